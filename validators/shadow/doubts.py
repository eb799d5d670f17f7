"""Whether a series differs from the ISO's only by a sign, a factor or a shift. Only the user knows whose it is."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Literal

import numpy as np

from ...parsers.own.units import UNITS
from ...parsers.report import Array
from .lining_up import LinedUp
from .retimings import Statements, in_spans, retimings

_USUAL_FACTORS = (1000, 100, 12, 4)
# No real difference is this many times the ISO's figure, throughout a day.
_ABSURD = 30
# With fewer figures than these, a likeness that is only rough could be chance.
_ROUGH_FACTOR_FIGURES = 6
_ROUGH_SHIFT_FIGURES = 12
_TELLING_DIGITS = 4


@dataclass(frozen=True)
class Doubt:
    """Own figures times `factor` would be the ISO's, given the `statements`, which hold that factor too.

    A doubt of the kind "assumed" has found no fit: most figures differ, and the statements are what was assumed.
    A "total" has no hour, and is far larger than any hour's figure.
    """

    kind: Literal["fits", "assumed", "total"]
    statements: Statements
    factor: float = 1
    zone_hours: int = field(default=0, compare=False)


@dataclass(frozen=True)
class _SeriesDay:
    """One series on one day. `timed` has a row of own figures for each retiming, the first being as read."""

    iso: Array
    timed: Array
    differs: Array
    compared: Array
    own_rounding: float
    iso_rounding: float
    is_quantity: bool


@np.errstate(all="ignore")
def doubt_of(lined_up: LinedUp, series: int) -> Doubt | None:
    """For a series that differs from the ISO's somewhere in the day."""
    form = lined_up.readings.forms[series]
    if form.stated.as_is:
        return None
    candidates = retimings(lined_up, series)
    day = _SeriesDay(
        iso=lined_up.iso[series],
        timed=in_spans(lined_up, candidates),
        differs=lined_up.differs[series],
        compared=lined_up.compared[series],
        own_rounding=float(lined_up.own_rounding[series]),
        iso_rounding=lined_up.iso_rounding,
        is_quantity=lined_up.mwh_per_row is not None,
    )
    ratio = _size_of(day.iso[day.compared]) / _size_of(day.timed[0][day.compared])
    if form.holds and day.is_quantity and 1 / _ABSURD / 2 < ratio < 1 / 3 and lined_up.span_count > 1:
        return Doubt("total", ())
    factors = list(_factors(lined_up, series, ratio))
    fit = _best(_exact_fits(day, factors)) or _best(_rough_fits(day, factors)) or _plainly_wrong(day, ratio)
    if fit is not None:
        at, factor = fit
        statements = (*_statements_of(lined_up, series, factor), *candidates[at].statements)
        return Doubt("fits", statements, factor, candidates[at].zone_hours)
    return _assumption_in_doubt(lined_up, series, day)


def _size_of(figures: Array) -> float:
    """What a typical figure comes to, wherever in the day it falls."""
    sizes = np.abs(figures[figures != 0])
    return np.median(sizes) if len(sizes) else np.float64("nan")


def _unit_factors(lined_up: LinedUp, series: int) -> dict[float, str]:
    """What the figures would be multiplied by in each other unit, with the first unit that gives it."""
    form = lined_up.readings.forms[series]
    unit = lined_up.own_unit(form)
    factors: dict[float, str] = {}
    for other in UNITS:
        if unit is not None and other.converts_to(unit):
            factors.setdefault(_rounded(other.level(form.minutes) / unit.level(form.minutes), 9), other.name)
    return factors


def _rounded(factor: float, digits: int) -> float:
    return float(f"{factor:.{digits}g}")


def _factors(lined_up: LinedUp, series: int, ratio: float) -> Iterator[float]:
    usual = [_rounded(each**power, 9) for each in _USUAL_FACTORS for power in (1, -1)]
    for size in dict.fromkeys([1.0, *_unit_factors(lined_up, series), *usual]):
        if size == 1 or 1 / 3 < size / ratio < 3:
            yield from (size, -size)


Fit = tuple[float, int, float]


def _best(fits: Iterator[Fit]) -> tuple[int, float] | None:
    """Each fit is how badly it misses, its retiming and its factor. Of equals, the first is the simplest."""
    best = min(fits, key=lambda fit: fit[:2], default=None)
    return None if best is None else (best[1], best[2])


def _exact_fits(day: _SeriesDay, factors: list[float]) -> Iterator[Fit]:
    """Two in three of the differences go, net of any that come. A shift must also show on figures that tell."""
    agreed = day.compared & ~day.differs
    for factor in factors:
        gaps = np.abs(day.timed * factor - day.iso)
        # A figure with no decimals, times a large factor, would agree with almost anything.
        rounding = np.minimum(day.own_rounding * abs(factor), np.maximum(day.own_rounding, np.abs(day.iso) / 50))
        agrees = gaps <= rounding + day.iso_rounding
        comparable = (~np.isnan(gaps)).sum(axis=1)
        misses = comparable - agrees.sum(axis=1)
        gained = agrees & ~agreed
        is_fit = (misses * 3 <= day.differs.sum()) & (comparable * 2 >= day.compared.sum()) & gained.any(axis=1)
        for at in np.flatnonzero(is_fit).tolist():
            figures = day.iso[gained[at]]
            if at:
                is_telling = _tells(figures, day.iso)
            else:
                is_telling = factor != 1 and figures.any() and _is_no_chance(factor, figures, day.iso)
            if is_telling:
                yield float(misses[at]), at, factor


def _is_no_chance(factor: float, gained: Array, iso: Array) -> bool:
    """One round figure may well be a quarter of another: 25 where the ISO has 100."""
    size = max(abs(factor), 1 / abs(factor))
    return factor < 0 or size > _ABSURD or len(gained) > 1 or _tells(gained, iso)


def _tells(gained: Array, iso: Array) -> bool:
    """A flat series agrees with itself at any time, so it takes two figures, or one that is like no other."""
    distinct = np.unique(gained)
    if len(distinct) > 1:
        return True
    digits = f"{abs(distinct[0]):.9f}".replace(".", "").strip("0")
    return len(digits) >= _TELLING_DIGITS and np.count_nonzero(iso == distinct[0]) == 1


def _rough_fits(day: _SeriesDay, factors: list[float]) -> Iterator[Fit]:
    """A meter may be a few percent off the ISO's figures, for losses, and have one of these faults as well."""
    for factor in factors:
        size = max(abs(factor), 1 / abs(factor))
        ratios = day.timed * factor / day.iso
        is_pair = np.isfinite(ratios) & (ratios != 0)
        pairs = is_pair.sum(axis=1)
        errors = np.where(is_pair, np.abs(np.log(np.where(ratios > 0, ratios, np.inf))), np.inf)
        # The error that two in three of the pairs are within.
        typical = np.sort(errors, axis=1)[np.arange(len(errors)), (np.ceil(pairs * 2 / 3) - 1).clip(0).astype(int)]
        enough = pairs * 2 >= max(day.differs.sum(), 1)
        shifted = enough & (pairs >= _ROUGH_SHIFT_FIGURES) & (typical * 4 < typical[0])
        if factor == 1:
            has_shape = len(np.unique(day.iso[is_pair[0]])) >= _ROUGH_FACTOR_FIGURES
            fits = shifted & has_shape & (day.differs.sum() * 2 > pairs[0])
        else:
            is_glaring = (size == 1 or size > 100) and day.is_quantity
            band = math.log(2 if is_glaring else _how_near(size))
            enough &= is_glaring | (pairs >= _ROUGH_FACTOR_FIGURES)
            fits = enough & (typical <= band) & (shifted | (np.arange(len(pairs)) == 0))
        yield from ((float(typical[at]), at, factor) for at in np.flatnonzero(fits).tolist())


def _how_near(size: float) -> float:
    """A real difference could be near 2 times the ISO's figure, or 4, far sooner than near 100."""
    if size > _ABSURD:
        return 2
    return 1.25 if size > 3 else 1.05


def _plainly_wrong(day: _SeriesDay, ratio: float) -> tuple[int, float] | None:
    """Nothing fits, but nearly every figure has the other sign, or the sizes are worlds apart."""
    products = (day.timed[0] * day.iso)[day.compared]
    products = products[products != 0]
    is_enough = len(products) >= (1 if day.is_quantity else _ROUGH_FACTOR_FIGURES)
    if not is_enough or len(products) * 2 < day.differs.sum():
        return None
    sign = -1 if np.mean(products < 0) >= 0.8 else 1
    if len(products) >= _ROUGH_FACTOR_FIGURES and not 1 / _ABSURD < ratio < _ABSURD:
        return 0, sign * _rounded(ratio, 2)
    return (0, -1) if sign < 0 else None


def _statements_of(lined_up: LinedUp, series: int, factor: float) -> Statements:
    form = lined_up.readings.forms[series]
    statements: list[tuple[str, str | float]] = []
    if factor < 0:
        statements.append(("sign", "reversed" if form.factor > 0 else "same"))
    unit = _unit_factors(lined_up, series).get(abs(factor))
    if abs(factor) != 1:
        statements.append(("unit", unit) if unit else ("factor", _rounded(abs(factor * form.factor), 9)))
    return tuple(statements)


def _assumption_in_doubt(lined_up: LinedUp, series: int, day: _SeriesDay) -> Doubt | None:
    """Figures that agree bear out what was assumed of their times. Where most differ, nothing does."""
    form = lined_up.readings.forms[series]
    telling = day.compared & ((day.iso != 0) | (day.timed[0] != 0))
    statements: list[tuple[str, str | float]] = []
    if "labels" in form.assumed and day.differs.sum() * 2 > telling.sum():
        statements.append(("labels", form.edge))
    far_off = np.abs(day.timed[0] - day.iso) > np.abs(day.iso) / 10
    if "minutes" in form.assumed and (day.differs & far_off).sum() * 2 > telling.sum():
        statements.append(("minutes", form.minutes))
    return Doubt("assumed", tuple(statements)) if statements else None
