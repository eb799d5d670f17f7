"""The results of a shadow settlement and of an invoice tie-out."""

from __future__ import annotations

from dataclasses import dataclass
from datetime import date, datetime
from decimal import Decimal
from typing import TYPE_CHECKING, Literal

from ..results.result import CommandResult

if TYPE_CHECKING:
    from ...parsers.invoice import InvoiceLine

Outcome = Literal["tied", "differs", "reversed", "not_checked"]


@dataclass(frozen=True)
class ReportTotal:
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
    parts: tuple[tuple[ReportTotal, int], ...] = ()
    missing: tuple[date, ...] = ()
    resettlement: bool = False
    inferred: bool = False
    remark: str = ""
    beside: tuple[InvoiceLine, ...] = ()
    guessed: bool = False


@dataclass(frozen=True)
class TieOut(CommandResult):
    invoice: str
    ties: tuple[Tie, ...]
    invoice_date: date | None

    @property
    def checked_something(self) -> bool:
        return any(tie.outcome != "not_checked" for tie in self.ties)
