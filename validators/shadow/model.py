"""The result of a shadow settlement."""

from __future__ import annotations

from dataclasses import dataclass
from datetime import date
from decimal import Decimal

from ..results.finding import Location
from ..results.result import CommandResult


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
class Shadow(CommandResult):
    """`unlisted` differences, worth `unlisted_amount`, are under the thresholds: counted, but not in `findings`.

    `set_anew` are the derived cells whose printed figure was dropped, and with it any arithmetic error in it.
    """

    shadowed: tuple[Shadowed, ...]
    coverage: tuple[Coverage, ...]
    set_anew: frozenset[Location]
    unlisted: int
    unlisted_amount: Decimal

    @property
    def checked_something(self) -> bool:
        return any(each.covered for each in self.coverage)
