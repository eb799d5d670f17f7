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
