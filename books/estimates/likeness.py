"""Whether one day's metered figures look like the day-ahead ones with another sign, unit or time.

A hedge may be any part of a load, so a ratio alone shows little. These thresholds are Tieout's own.
"""

from dataclasses import dataclass

import numpy as np

from ...parsers.clock import HOUR
from ...parsers.report import Array
from ...parsers.steps import Steps, sampled
from ...validators.runs.own import (
    ABSURD,
    FEWEST_ALIKE,
    HALF_TO_DOUBLE,
    NEARLY_ALL,
    ROUGH_SHIFT_FIGURES,
    SHIFT_GAIN,
    typical_errors,
)

KILO = 1000
# A unit that trips draws its station's load, which is less than this share of what it sold.
_STATION_LOAD = 0.2
# Nobody hedges as little as one part in this many, and a meter in kWh is more times its hedge.
_TOKEN_HEDGE = 300
# No unit that could trip, and no plant that could shut, is this many MW.
_LARGEST_SITE = 5000
# Up to the hours between UTC and the Pacific coast.
_SHIFTS = tuple(sign * hours for hours in range(1, 9) for sign in (1, -1))
# A shape that is nearer than this as it was read needs no shift, and one that is further when shifted is no match.
_SAME_SHAPE, _OTHER_SHAPE = 0.02, 0.05
_FEWEST_TURNS = 3


@dataclass(frozen=True)
class Likeness:
    """The meter would be like the day-ahead position times `factor`, which holds the sign, and `later` by minutes."""

    factor: float = 1
    later: int = 0


def likeness_of(metered: Steps, cleared: Steps) -> Likeness | None:
    """`metered` is one day's, and both are in MW. None if too few intervals have both to tell."""
    beside = sampled(cleared, metered.starts, metered.ends).means
    is_pair = (np.nan_to_num(metered.values) != 0) & (np.nan_to_num(beside) != 0)
    if is_pair.sum() < FEWEST_ALIKE:
        return None
    ratios = metered.values[is_pair] / beside[is_pair]
    scale = _scale(ratios, beside[is_pair])
    sign = -1 if _is_reversed(ratios * scale, metered.values, beside[is_pair]) else 1
    return Likeness(sign * scale, _minutes_late(metered, cleared))


def mostly_near(ratios: Array, factor: float, within: float) -> bool:
    return _nearly_all((ratios / factor >= 1 / within) & (ratios / factor <= within))


def _nearly_all(holds: Array) -> bool:
    return bool(np.mean(holds) >= NEARLY_ALL)


def _scale(ratios: Array, cleared: Array) -> float:
    if _nearly_all(np.abs(ratios) >= _TOKEN_HEDGE):
        return 1 / KILO
    # A little of the other sign, or next to nothing, is no doubt: that is a unit that has tripped.
    is_thousandth = (ratios >= 1 / KILO / HALF_TO_DOUBLE) & (ratios <= 1 / _TOKEN_HEDGE)
    is_no_site = (np.abs(ratios) <= 1 / ABSURD) & (np.abs(cleared) >= _LARGEST_SITE)
    return KILO if _nearly_all(is_thousandth | is_no_site) else 1


def _is_reversed(ratios: Array, metered: Array, cleared: Array) -> bool:
    if mostly_near(ratios, -1, HALF_TO_DOUBLE):
        return True
    # A site with solar may export in all the hours that it bought for, but it draws power in the others.
    goes_one_way = _has_one_sign(metered[np.nan_to_num(metered) != 0])
    return _nearly_all(ratios <= -_STATION_LOAD) and (goes_one_way or not _has_one_sign(cleared))


def _has_one_sign(figures: Array) -> bool:
    return _nearly_all(figures > 0) or _nearly_all(figures < 0)


@np.errstate(all="ignore")
def _minutes_late(metered: Steps, cleared: Steps) -> int:
    """The shift that gives the meter the position's shape, whatever part of it is hedged, or else 0."""
    hours = np.unique(metered.starts // HOUR) * HOUR
    meter = np.abs(sampled(metered, hours, hours + HOUR).means)
    moved = (hours + shift * HOUR for shift in (0, *_SHIFTS))
    positions = np.abs([sampled(cleared, starts, starts + HOUR).means for starts in moved])
    ratios = meter / positions
    for row in ratios:
        pairs = row[np.isfinite(row) & (row != 0)]
        row /= np.median(pairs) if len(pairs) else 1
    errors, counts = typical_errors(ratios)
    fits = (counts >= ROUGH_SHIFT_FIGURES) & (errors * SHIFT_GAIN < errors[0]) & (errors < _OTHER_SHAPE)
    if errors[0] < _SAME_SHAPE or not fits.any() or not _has_shape(positions[0]) or not _has_shape(meter):
        return 0
    return 60 * _SHIFTS[int(np.argmin(np.where(fits, errors.round(3), np.inf))) - 1]


def _has_shape(figures: Array) -> bool:
    """A block or a steady ramp is like itself at other times too."""
    changes = np.diff(figures[~np.isnan(figures)])
    return bool(min((changes > 0).sum(), (changes < 0).sum()) >= _FEWEST_TURNS)
