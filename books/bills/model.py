"""A bill: one invoice, with all that is known of it."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from typing import Literal

from ...specs.today import today
from ...validators.findings.dollars import ZERO, Dollars
from ..invoices.model import InvoiceId, TieOut

# Where an error lies: in the invoice's own lines and totals, in the reports that it billed, or against own figures.
ErrorSource = Literal["invoice", "reports", "own_data", "estimate"]


@dataclass(frozen=True, slots=True)
class Levels:
    """Gross dollars, by how well they were checked. A line that fails its check keeps the level of that check."""

    recomputed: Decimal = ZERO
    tied: Decimal = ZERO
    estimated: Decimal = ZERO
    not_checked: Decimal = ZERO

    @property
    def invoiced(self) -> Decimal:
        return self.recomputed + self.tied + self.estimated + self.not_checked

    def __add__(self, other: Levels) -> Levels:
        return Levels(
            recomputed=self.recomputed + other.recomputed,
            tied=self.tied + other.tied,
            estimated=self.estimated + other.estimated,
            not_checked=self.not_checked + other.not_checked,
        )


@dataclass(frozen=True)
class NextStep:
    """What would raise the level of up to `dollars`. Two steps may be for the same dollars."""

    action: str
    dollars: Decimal


@dataclass(frozen=True)
class BillError:
    """What a bill's errors from one `source` are worth, and the last day to dispute them, if that is known."""

    source: ErrorSource
    worth: Dollars
    deadline: date | None
    deadline_doubt: str

    @property
    def deadline_passed(self) -> bool:
        return self.deadline is not None and self.deadline < today()


@dataclass(frozen=True)
class RepaidError:
    """An error, or a part of one, that the invoice of `repaid_on` put right. Positive if the ISO gave it back."""

    amount: Decimal
    repaid_on: date | None


@dataclass(frozen=True)
class Bill:
    """`amount_due` is what the invoice asks of the customer, right or wrong. It is negative on a remittance.

    It is None if `amount_doubt` says why. `reissued_reports` counts the reports that it billed with discrepancies, and
    that a later version has replaced. `held_by_line` has the errors of the reports that each line billed, and
    `repaid_lines` the lines whose own errors are history. Both go by the file and the line. It
    `holds_established_errors` if those reports have any, even ones that cancel out.
    """

    invoice: InvoiceId
    amount_due: Decimal | None
    amount_doubt: str
    due: date | None
    holidays_inferred: bool
    levels: Levels
    next_steps: tuple[NextStep, ...]
    errors: tuple[BillError, ...]
    repaid: tuple[RepaidError, ...]
    reissued_reports: int
    held_by_line: Mapping[tuple[str, int], Dollars]
    repaid_lines: frozenset[tuple[str, int]]
    holds_established_errors: bool

    @property
    def in_error(self) -> Dollars:
        return sum((error.worth for error in self.errors), Dollars())

    @property
    def in_reports(self) -> Dollars:
        return sum((error.worth for error in self.errors if error.source == "reports"), Dollars())

    @property
    def deadline(self) -> date | None:
        """The first that has not passed or, if all have, the last."""
        deadlines = [error.deadline for error in self.errors if error.deadline]
        return min((day for day in deadlines if day >= today()), default=max(deadlines, default=None))

    def urgency(self) -> tuple[int, int]:
        """For sorting: errors that can still be disputed, payments to come, other errors, unchecked lines, the rest."""
        if any(not error.deadline_passed for error in self.errors):
            is_open = self.deadline is not None and self.deadline >= today()
            return 0, (self.deadline if self.deadline and is_open else date.max).toordinal()
        if self.due is not None and self.due >= today():
            return 1, self.due.toordinal()
        newest_first = -(self.invoice.date or date.min).toordinal()
        if self.errors:
            return 2, newest_first
        return (3 if self.levels.not_checked else 4), newest_first


@dataclass(frozen=True)
class TieOutWithBills(TieOut):
    """The result of `invoice`. Its `bills` are oldest first.

    The errors of the reports that they billed fail it, but are not among its findings or in its `net_impact`. Those
    are `check`'s, so that the two results can be added up or disputed together.
    """

    bills: tuple[Bill, ...]

    @property
    def holds_established_errors(self) -> bool:
        return any(bill.holds_established_errors for bill in self.bills)

    @property
    def found_something(self) -> bool:
        return super().found_something or self.holds_established_errors
