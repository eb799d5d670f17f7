"""A month's close. Amounts are positive when the ISO owes the customer, so a cost is negative."""

from collections.abc import Sequence
from dataclasses import dataclass
from decimal import Decimal
from functools import cached_property

from ...validators.findings.dollars import ZERO
from ..bills.model import Bill
from ..review.model import Alike
from .journal import ChartOfAccounts, JournalLine, journal_of
from .record import Accrued, CloseRecord


@dataclass(frozen=True)
class CloseRow:
    """What a close puts in the books for one line item and operating month.

    `reversed` undoes what the close before had accrued for it, and falls on this month's first day.
    """

    operating_month: str
    customer: str
    line_item: str
    invoiced: Decimal
    settled: Decimal
    estimated: Decimal
    reversed: Decimal

    @property
    def total(self) -> Decimal:
        return self.invoiced + self.settled + self.estimated + self.reversed


@dataclass(frozen=True)
class Close:
    """`accrued_before` is the accrual of the close before. `bills` are the invoices that it books some of.

    `disputes` are the errors that are still unresolved. They are disclosed, and in no amount.
    """

    record: CloseRecord
    accrued_before: Sequence[Accrued]
    chart: ChartOfAccounts
    bills: Sequence[Bill]
    disputes: Sequence[Alike]

    @cached_property
    def journal(self) -> list[JournalLine]:
        return journal_of(self.record, self.chart)

    @cached_property
    def rows(self) -> list[CloseRow]:
        """By operating month, customer and line item."""
        invoiced: dict[tuple[str, str, str], Decimal] = {}
        for line in self.record.booked:
            invoiced[line.key[:3]] = invoiced.get(line.key[:3], ZERO) + line.amount
        now, before = (
            {accrued.key: accrued for accrued in part} for part in (self.record.accrued, self.accrued_before)
        )
        return [
            CloseRow(
                *key,
                invoiced=invoiced.get(key, ZERO),
                settled=now[key].settled if key in now else ZERO,
                estimated=now[key].estimated if key in now else ZERO,
                reversed=ZERO - before[key].amount if key in before else ZERO,
            )
            for key in sorted({*invoiced, *now, *before})
        ]

    @property
    def of_month(self) -> list[CloseRow]:
        return [row for row in self.rows if row.operating_month == self.record.month]

    @property
    def of_prior_periods(self) -> list[CloseRow]:
        return [row for row in self.rows if row.operating_month != self.record.month]

    @property
    def on_default_account(self) -> list[str]:
        """The line items that have no account of their own."""
        return sorted(
            {line.line_item for line in self.journal if line.line_item and not self.chart.account_of(line.line_item)}
        )
