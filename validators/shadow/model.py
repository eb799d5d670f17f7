"""The result of a shadow settlement."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace
from datetime import date
from decimal import Decimal
from typing import Literal, Self

from ...parsers.report import Array
from ..findings.finding import Location
from ..findings.result import CommandResult, Tally


@dataclass(frozen=True)
class Shadowed:
    """What the ISO billed for a line item, day and place, and how the shadow settlement differs."""

    line_item: str
    date: date | None
    place: str
    iso: Decimal
    difference: Decimal
    estimated: bool
    customer: str | None

    @property
    def shadow(self) -> Decimal:
        return self.iso + self.difference

    @property
    def size(self) -> Decimal:
        return abs(self.difference)


@dataclass(frozen=True)
class Coverage:
    """Of the `rows` that the reports have for a column, how many the own data gave a figure for."""

    report: str
    section: str
    column: str
    covered: int
    rows: int


@dataclass(frozen=True)
class UnmatchedAsset:
    """An asset that only one side has, or the `some_intervals` of one of ours for which the ISO has no row.

    The totals are NaN where they are not known. `is_telling` if it may well be an error: ours has energy, or the
    ISO's is missing from own data that is given for whole days.
    """

    only_in: Literal["own", "iso"]
    name: str
    key: Mapping[str, str]
    column: str
    report: str
    customer: str | None
    file: str
    line: int
    days: tuple[date, ...]
    total_mwh: float
    total_dollars: float
    is_telling: bool
    meter: str = ""
    some_intervals: int = 0

    @property
    def mwh(self) -> Decimal | None:
        return None if math.isnan(self.total_mwh) else Decimal(f"{self.total_mwh:.3f}") + 0

    @property
    def estimate(self) -> Decimal | None:
        """What would be owed to the customer if the own data is right."""
        return None if math.isnan(self.total_dollars) else Decimal(f"{self.total_dollars:.2f}") + 0


@dataclass(frozen=True)
class Plotted:
    """One day of a series beside the ISO's, interval by interval. NaN is no figure."""

    day: date
    unit: str
    own: Array
    iso: Array
    differs: Array


@dataclass(frozen=True)
class Plot:
    """The days on which a series differs."""

    title: str
    days: tuple[Plotted, ...]
    in_doubt: bool


@dataclass(frozen=True)
class Shadow(CommandResult):
    """`unlisted` differences, worth `unlisted_amount`, are under the thresholds: counted, but not in `findings`.

    `set_anew` are the derived cells whose printed figure was dropped, and with it any arithmetic error in it.
    `own_figures` counts those of the user's own tables. It is `in_doubt` if a series, or a day of one, was withheld.

    A difference takes in the ISO's arithmetic errors in the cells that it reaches. Where it has, `apart` is the result
    without them, which is the one for a request: those errors have a procedure and a deadline of their own.
    """

    shadowed: tuple[Shadowed, ...]
    coverage: tuple[Coverage, ...]
    own_figures: int
    own_figures_used: int
    assets: tuple[UnmatchedAsset, ...]
    plots: tuple[Plot, ...]
    in_doubt: bool
    set_anew: frozenset[Location]
    # For each difference, its cell in each earlier version of its report, and how far the figure has moved since.
    moved_since: Mapping[Location, Mapping[Location, Decimal]]
    unlisted: int
    unlisted_amount: Decimal
    apart: Shadow | None = None

    def including(self, checked: Tally) -> Self:
        return replace(super().including(checked), apart=self.apart and self.apart.including(checked))

    @property
    def checked_something(self) -> bool:
        return any(column.covered for column in self.coverage)
