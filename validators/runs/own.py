"""The customer's own figures, as they travel to each day's reports."""

from dataclasses import dataclass, replace

import numpy as np

from ...parsers.own.series import SeriesForm
from ...parsers.report import Array, Table
from ...parsers.steps import Steps
from .prices import PriceTable

# When a series is taken to be another times a factor, in a shadow settlement and an estimate alike. These are Tieout's
# own thresholds. With fewer figures than these, a likeness that is only rough could be chance.
FEWEST_ALIKE = 6
# The share of the figures that must show it, to be nearly all of them.
NEARLY_ALL = 0.8
# How far off a figure may be: for a reversed sign or a factor such as 1,000, and for one such as 4 or 12.
HALF_TO_DOUBLE = 2
A_QUARTER_OFF = 1.25
# No real difference is this many times the other figure, throughout a day.
ABSURD = 30
# With fewer figures than these, a shift that fits only roughly could be chance.
ROUGH_SHIFT_FIGURES = 12
# A shift must cut the typical error by this many times.
SHIFT_GAIN = 4


def typical_errors(ratios: Array) -> tuple[Array, Array]:
    """For each row of ratios, how far from 1 two in three of them are at most, as a logarithm, and their number.

    A ratio that is zero or not finite had no pair of figures, and is left out. A negative one is infinitely far.
    """
    is_pair = np.isfinite(ratios) & (ratios != 0)
    pairs = is_pair.sum(axis=1)
    errors = np.where(is_pair, np.abs(np.log(np.where(ratios > 0, ratios, np.inf))), np.inf)
    two_in_three = (np.ceil(pairs * 2 / 3) - 1).clip(0).astype(int)
    return np.sort(errors, axis=1)[np.arange(len(errors)), two_in_three], pairs


@dataclass(frozen=True)
class Target:
    """A column of a report that own series may replace. `keys` has a row for each series, with the section's labels.

    `time` is the section's column of intervals, and `minutes` their length. Both are None for a figure of the day.
    """

    report: str
    section: str
    column: str
    keys: Table
    time: str | None
    minutes: int | None


@dataclass(frozen=True, eq=False)
class OwnReadings(Steps):
    """The series of one file that are alike in their column and their timing, `joined` in order of time.

    `number` tells these readings from others, and `first` is where this part of them begins in the whole.
    The `withheld` series are in doubt, and are not to be settled.
    """

    number: int
    forms: tuple[SeriesForm, ...]
    targets: tuple[Target, ...]
    first: int = 0
    withheld: frozenset[int] = frozenset()

    @property
    def series(self) -> Array:
        """Each figure's place in `forms`."""
        return self.origins

    @property
    def form(self) -> SeriesForm:
        """For what the series have in common: the file, the column, the customer and the timing."""
        return self.forms[0]

    def between(self, start: int, end: int) -> "OwnReadings":
        low, high = np.searchsorted(self.starts, [start, end]).tolist()
        return replace(self.take(slice(low, high)), first=self.first + low)


OwnFigures = PriceTable | OwnReadings
