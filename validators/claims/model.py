"""The results of a shadow settlement and of an invoice tie-out."""

from __future__ import annotations

from dataclasses import dataclass
from datetime import date, datetime
from decimal import Decimal
from typing import TYPE_CHECKING, Literal

from ..results import Run

if TYPE_CHECKING:
    from ...parsers.invoice import InvoiceLine

Outcome = Literal["tied", "differs", "reversed", "not_checked"]


@dataclass(frozen=True)
class Shadowed:
    """What the ISO billed for a line item, day and place, and how the shadow settlement differs."""

    line_item: str
    date: date | None
    place: str
    iso: Decimal
    difference: Decimal
    estimated: bool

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
class Shadow(Run):
    """`unlisted` differences, worth `unlisted_amount`, are under the thresholds: counted, but not in `findings`."""

    shadowed: tuple[Shadowed, ...]
    coverage: tuple[Coverage, ...]
    unlisted: int
    unlisted_amount: Decimal

    @property
    def checked_something(self) -> bool:
        return any(each.covered for each in self.coverage)


@dataclass(frozen=True)
class Billed:
    """One report's total for a line item, positive when the ISO pays. `doubt` says why it cannot be relied on."""

    line_item: str
    file: str
    report: str
    customer: str | None
    version: datetime
    issued: date
    date: date
    amount: Decimal
    doubt: str = ""


@dataclass(frozen=True)
class Tie:
    """An invoice line against the reports. `parts` are the reports used, each with the sign that it enters with.

    `expected` is in the invoice's sense: positive when the customer owes it. It is net of the lines `beside` this
    one, which are for the same item and period. `guessed` marks a resettlement that does not say it is one.
    """

    line: InvoiceLine
    outcome: Outcome
    line_item: str | None = None
    expected: Decimal | None = None
    parts: tuple[tuple[Billed, int], ...] = ()
    missing: tuple[date, ...] = ()
    resettlement: bool = False
    inferred: bool = False
    remark: str = ""
    beside: tuple[InvoiceLine, ...] = ()
    guessed: bool = False


@dataclass(frozen=True)
class TieOut(Run):
    invoice: str
    ties: tuple[Tie, ...]
    invoice_date: date | None

    @property
    def checked_something(self) -> bool:
        return any(tie.outcome != "not_checked" for tie in self.ties)
