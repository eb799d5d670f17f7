"""Whether a series differs from the ISO's only by a sign, a factor or a shift. Only the user knows whose it is."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from typing import Literal, NamedTuple

import numpy as np

from ...parsers.clock import HOUR
from ...parsers.report import Array
from ...specs.units import UNITS
from ..runs.own import (
    A_QUARTER_OFF,
    ABSURD,
    FEWEST_ALIKE,
    HALF_TO_DOUBLE,
    NEARLY_ALL,
    ROUGH_SHIFT_FIGURES,
    SHIFT_GAIN,
    typical_errors,
)
from .lining_up import LinedUp
from .retimings import SettingValues, in_spans, retimings
from .shares import shares_of

_USUAL_FACTORS = (1000, 100, 12, 4)
_ROUND_SHIFT_FIGURES = 4
_TELLING_DIGITS = 4
# Losses and a meter's own error come to less than this share of a figure.
_METERING_ERROR = 0.04
# A block load steps up or down by more than this share.
_STEP = 0.1


@dataclass(frozen=True)
class Doubt:
    """Own figures times `factor` would be the ISO's, given the `settings`, which hold that factor too.

    A doubt of the kind "assumed" has found no fit: most figures differ, and the settings are what was assumed.
    A "total" has no hour, and is far larger than any hour's figure. A "gap" lacks the repeated hour, and differs
    beside it. A "share" is the customer's part of the ISO's figure, and has no settings if that part changes in the
    day. `as_good` are the other doubts that fit the day as well: another day may tell them apart.
    """

    kind: Literal["fits", "assumed", "total", "gap", "share"]
    settings: SettingValues
    factor: float = 1
    clock_hours: int = field(default=0, compare=False)
    as_good: tuple["Doubt", ...] = field(default=(), compare=False)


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
    if form.holds and day.is_quantity and 1 / ABSURD / 2 < ratio < 1 / 3 and lined_up.span_count > 1:
        return Doubt("total", ())
    factors = list(_factors(lined_up, series, ratio))
    shares = shares_of(lined_up, series)
    if shares is not None:
        to_whole = _factor_to_whole(shares[day.compared])
        if _is_the_share(day, shares):
            settings: SettingValues = (("factor", _rounded(to_whole * abs(form.factor), 12)),) if to_whole else ()
            return Doubt("share", settings, to_whole or 1)
        if to_whole and to_whole > 1 + _STEP:
            # It may be the share, and reversed or shifted as well.
            factors += [to_whole, -to_whole]
    fits = (
        _best(_exact_fits(day, factors))
        or _best(_fits_of_steps(day, factors))
        or _best(_rough_fits(day, factors))
        or _plainly_wrong(day, ratio)
    )
    doubts = []
    for _, at, factor in fits:
        settings = (*_settings_of(lined_up, series, factor), *candidates[at].settings)
        doubts.append(Doubt("fits", settings, factor, candidates[at].clock_hours))
    # One shift for the whole day would misplace the hours on one side of the gap.
    is_explained = doubts and "shift_minutes" not in dict(doubts[0].settings)
    if not is_explained and _differs_beside_a_gap(lined_up, series):
        return Doubt("gap", ())
    if doubts:
        return replace(doubts[0], as_good=tuple(doubts[1:]))
    return _assumption_in_doubt(lined_up, series, day)


def _factor_to_whole(shares: Array) -> float | None:
    """None unless there is one share all day."""
    distinct = np.unique(shares)
    return _rounded(1 / distinct[0], 12) if len(distinct) == 1 and distinct[0] > 0 else None


def _is_the_share(day: _SeriesDay, shares: Array) -> bool:
    """Two in three of the figures are the share. A meter's error is allowed for where the share is far from all."""
    part = day.iso * shares
    telling = day.compared & (day.iso != 0) & (shares > 0) & (shares < 1)
    may_be_rough = (shares < 1 - _STEP) & (telling.sum() >= FEWEST_ALIKE)
    metering_error = np.where(may_be_rough, np.abs(part) * _METERING_ERROR, 0)
    agrees = np.abs(day.timed[0] - part) <= day.own_rounding + day.iso_rounding + metering_error
    return bool((agrees & telling & day.differs).any() and (agrees & telling).sum() * 3 >= telling.sum() * 2)


def _differs_beside_a_gap(lined_up: LinedUp, series: int) -> bool:
    """A series that runs through the long day with no repeated hour may never have changed its clock."""
    form = lined_up.readings.forms[series]
    _, hours, change = form.clock.shape(lined_up.day)
    if hours != 25 or form.stated.zone or form.holds or lined_up.span_seconds > HOUR:
        return False
    has_figure = (lined_up.places[series] >= 0).reshape(hours, -1).any(axis=1)
    differs = lined_up.differs[series].reshape(hours, -1).any(axis=1)
    repeated = change // 60
    if has_figure[repeated] or not (has_figure[repeated - 1] and has_figure[repeated + 1]):
        return False
    return bool(differs[: repeated + 2].any())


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
    usual = [_rounded(factor**power, 9) for factor in _USUAL_FACTORS for power in (1, -1)]
    for size in dict.fromkeys([1.0, *_unit_factors(lined_up, series), *usual]):
        if size == 1 or 1 / 3 < size / ratio < 3:
            yield from (size, -size)


class Fit(NamedTuple):
    """How badly the figures miss the ISO's, under the retiming at a place in the list and times a factor."""

    miss: float
    retiming: int
    factor: float


def _best(fits: Iterator[Fit]) -> list[Fit]:
    """Those that miss least, the simplest first."""
    ranked = sorted(fits, key=lambda fit: (fit.miss, fit.retiming))
    return [fit for fit in ranked if fit.miss == ranked[0].miss]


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
                # A round 50 is within its rounding of some figure of the day or other, so it takes several such.
                to_the_last_decimal = day.iso[gained[at] & (gaps[at] <= day.iso_rounding)]
                is_telling = _tells(to_the_last_decimal, day.iso) or len(np.unique(figures)) >= _ROUND_SHIFT_FIGURES
            else:
                is_telling = factor != 1 and figures.any() and _is_no_chance(factor, figures, day.iso)
            if is_telling:
                yield Fit(float(misses[at]), at, factor)


def _is_no_chance(factor: float, gained: Array, iso: Array) -> bool:
    """One round figure may well be a quarter of another: 25 where the ISO has 100."""
    size = max(abs(factor), 1 / abs(factor))
    return factor < 0 or size > ABSURD or len(gained) > 1 or _tells(gained, iso)


def _tells(gained: Array, iso: Array) -> bool:
    """A flat series agrees with itself at any time, so it takes two figures, or one that is like no other."""
    distinct = np.unique(gained)
    if len(distinct) != 1:
        return len(distinct) > 1
    digits = f"{abs(distinct[0]):.9f}".replace(".", "").strip("0")
    return len(digits) >= _TELLING_DIGITS and np.count_nonzero(iso == distinct[0]) == 1


def _fits_of_steps(day: _SeriesDay, factors: list[float]) -> Iterator[Fit]:
    """A block load shows a shift only where it steps up and where it steps down, which may be at the day's edge."""
    for factor in factors:
        gaps = np.abs(day.timed * factor - day.iso)
        is_near = gaps <= np.abs(day.iso) * _METERING_ERROR
        was_far = gaps[0] > np.abs(day.iso) * _STEP
        is_all_near = (is_near | np.isnan(gaps)).all(axis=1) & (is_near.sum(axis=1) >= ROUGH_SHIFT_FIGURES)
        for at in np.flatnonzero(is_all_near).tolist():
            if len(np.unique(day.iso[was_far])) > 1 and (was_far & is_near[at]).any():
                # Rounded, so that an hour more or less at the day's edge does not rank equal fits.
                yield Fit(round(float(np.nanmean(gaps[at]) / _size_of(day.iso[day.compared])), 2), at, factor)


def _rough_fits(day: _SeriesDay, factors: list[float]) -> Iterator[Fit]:
    """A meter may be a few percent off the ISO's figures, for losses, and have one of these faults as well."""
    for factor in factors:
        size = max(abs(factor), 1 / abs(factor))
        ratios = day.timed * factor / day.iso
        typical, pairs = typical_errors(ratios)
        enough = pairs * 2 >= max(day.differs.sum(), 1)
        shifted = enough & (pairs >= ROUGH_SHIFT_FIGURES) & (typical * SHIFT_GAIN < typical[0])
        if factor == 1:
            has_shape = len(np.unique(day.iso[np.isfinite(ratios[0]) & (ratios[0] != 0)])) >= FEWEST_ALIKE
            fits = shifted & has_shape & (day.differs.sum() * 2 > pairs[0])
        else:
            is_glaring = (size == 1 or size > 100) and day.is_quantity
            band = math.log(HALF_TO_DOUBLE if is_glaring else _how_near(size))
            enough &= is_glaring | (pairs >= FEWEST_ALIKE)
            fits = enough & (typical <= band) & (shifted | (np.arange(len(pairs)) == 0))
        yield from (Fit(float(typical[at]), at, factor) for at in np.flatnonzero(fits).tolist())


def _how_near(size: float) -> float:
    """A real difference could be near 2 times the ISO's figure, or 4, far sooner than near 100."""
    if size > ABSURD:
        return HALF_TO_DOUBLE
    return A_QUARTER_OFF if size > 3 else 1.05


def _plainly_wrong(day: _SeriesDay, ratio: float) -> list[Fit]:
    """Nothing fits, but nearly every figure has the other sign, or the sizes are worlds apart."""
    products = (day.timed[0] * day.iso)[day.compared]
    products = products[products != 0]
    is_enough = len(products) >= (1 if day.is_quantity else FEWEST_ALIKE)
    if not is_enough or len(products) * 2 < day.differs.sum():
        return []
    sign = -1 if np.mean(products < 0) >= NEARLY_ALL else 1
    if len(products) >= FEWEST_ALIKE and not 1 / ABSURD < ratio < ABSURD:
        return [Fit(0, 0, sign * _rounded(ratio, 2))]
    return [Fit(0, 0, -1)] if sign < 0 else []


def _settings_of(lined_up: LinedUp, series: int, factor: float) -> SettingValues:
    form = lined_up.readings.forms[series]
    settings: list[tuple[str, str | float]] = []
    if factor < 0:
        settings.append(("sign", "reversed" if form.factor > 0 else "same"))
    unit = _unit_factors(lined_up, series).get(abs(factor))
    if abs(factor) != 1:
        settings.append(("unit", unit) if unit else ("factor", _rounded(abs(factor * form.factor), 9)))
    return tuple(settings)


def _assumption_in_doubt(lined_up: LinedUp, series: int, day: _SeriesDay) -> Doubt | None:
    """Figures that agree bear out what was assumed of their times. Where most differ, nothing does."""
    form = lined_up.readings.forms[series]
    telling = day.compared & ((day.iso != 0) | (day.timed[0] != 0))
    settings: list[tuple[str, str | float]] = []
    if "labels" in form.assumed and day.differs.sum() * 2 > telling.sum():
        settings.append(("labels", form.edge))
    far_off = np.abs(day.timed[0] - day.iso) > np.abs(day.iso) * _METERING_ERROR
    if "minutes" in form.assumed and (day.differs & far_off).sum() * 2 > telling.sum():
        settings.append(("minutes", form.minutes))
    return Doubt("assumed", tuple(settings)) if settings else None
