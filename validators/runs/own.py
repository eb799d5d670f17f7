"""The customer's own figures, as they travel to each day's reports."""

from dataclasses import dataclass, replace

import numpy as np

from ...parsers.own.series import SeriesForm
from ...parsers.report import Array, Table

# The label of a series that says whose it is.
CUSTOMER = "Customer ID"


@dataclass(frozen=True)
class PublicPrices:
    """A public file's figures for some `columns` of one report's section. `table` has that section's key too."""

    path: str
    report: str
    section: str
    table: Table
    columns: tuple[str, ...]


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


@dataclass(frozen=True)
class OwnReadings:
    """The series of one file that are alike in their column and their timing, as one run of figures in time order.

    `series` gives each figure's place in `forms`. `number` tells these readings from others, and `first` is where
    this part of them begins in the whole. The `withheld` series are in doubt, and are not to be settled.
    """

    number: int
    forms: tuple[SeriesForm, ...]
    targets: tuple[Target, ...]
    series: Array
    starts: Array
    values: Array
    lines: Array
    first: int = 0
    withheld: frozenset[int] = frozenset()

    def __len__(self) -> int:
        return len(self.starts)

    @property
    def form(self) -> SeriesForm:
        """For what the series have in common: the file, the column, the customer and the timing."""
        return self.forms[0]

    def between(self, start: int, end: int) -> "OwnReadings":
        low, high = np.searchsorted(self.starts, [start, end]).tolist()
        return replace(
            self,
            series=self.series[low:high],
            starts=self.starts[low:high],
            values=self.values[low:high],
            lines=self.lines[low:high],
            first=self.first + low,
        )


OwnFigures = PublicPrices | OwnReadings
