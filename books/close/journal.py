"""A close as a balanced journal on the user's accounts."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from datetime import date, timedelta
from decimal import Decimal

import msgspec

from ...specs.headers import header_key
from ...validators.findings.dollars import ZERO
from .months import first_day, last_day
from .record import Booked, CloseRecord

JOURNAL_HEADER = ("Date", "Entry", "Account", "Debit", "Credit", "Customer", "Line Item", "Operating Month", "Memo")


class ChartOfAccounts(msgspec.Struct, frozen=True, kw_only=True):
    """The `[accounts]` of tieout.toml. A line item that is not among `line_items` goes to the `default`."""

    payable: str | int = "Accounts payable"
    accrued: str | int = "Accrued liabilities"
    default: str | int = "Market settlements"
    line_items: Mapping[str, str | int] = {}

    def account_of(self, line_item: str) -> str | None:
        named = (account for name, account in self.line_items.items() if header_key(name) == header_key(line_item))
        return next(map(str, named), None)


@dataclass(frozen=True)
class JournalLine:
    """`debit` is negative for a credit. A cost to the customer is a debit."""

    date: date
    entry: str
    account: str
    debit: Decimal
    customer: str
    line_item: str
    operating_month: str
    memo: str

    def cells(self) -> tuple[object, ...]:
        """In the order of `JOURNAL_HEADER`."""
        sides = (max(self.debit, ZERO) + ZERO, max(-self.debit, ZERO) + ZERO)
        return (
            self.date,
            self.entry,
            self.account,
            *sides,
            self.customer,
            self.line_item,
            self.operating_month,
            self.memo,
        )


@dataclass(frozen=True)
class _Cost:
    line_item: str
    operating_month: str
    debit: Decimal
    memo: str


def journal_of(record: CloseRecord, chart: ChartOfAccounts) -> list[JournalLine]:
    """An entry for each invoice, and for each customer an accrual at the month's end and its reversal the next day.

    An invoice keeps its own date if that is in the month, and otherwise takes the month's nearest day.
    """
    lines: list[JournalLine] = []
    for number, (day, customer, balancing, memo, costs) in enumerate(_entries(record, chart), 1):
        entry = f"ISO-{record.month}-{number:03}"
        for cost in costs:
            account = chart.account_of(cost.line_item) or str(chart.default)
            lines.append(
                JournalLine(day, entry, account, cost.debit, customer, cost.line_item, cost.operating_month, cost.memo)
            )
        if total := sum((cost.debit for cost in costs), ZERO):
            lines.append(JournalLine(day, entry, balancing, -total, customer, "", "", memo))
    return lines


def _entries(record: CloseRecord, chart: ChartOfAccounts) -> Iterator[tuple[date, str, str, str, Sequence[_Cost]]]:
    start, end = first_day(record.month), last_day(record.month)

    def cost(line_item: str, month: str, amount: Decimal, memo: str) -> _Cost:
        return _Cost(line_item, month, -amount, memo if month == record.month else f"{memo}; prior period")

    invoices: dict[tuple[date, str, str], list[Booked]] = {}
    for line in record.booked:
        day = min(max(line.invoice_date or end, start), end)
        invoices.setdefault((day, line.customer, line.invoice), []).append(line)
    for (day, customer, name), booked in sorted(invoices.items()):
        issued = booked[0].invoice_date
        memo = f"Invoice {name}" if issued is None or str(issued) == name else f"Invoice {name} of {issued}"
        costs = [cost(line.line_item, line.operating_month, line.amount, memo) for line in booked]
        yield day, customer, str(chart.payable), memo, costs

    for day, sign, memo in ((end, 1, "Accrual"), (end + timedelta(days=1), -1, "Reversal of the accrual")):
        for customer in sorted({accrued.customer for accrued in record.accrued}):
            costs = [
                cost(accrued.line_item, accrued.operating_month, sign * amount, f"{memo}: {kind}")
                for accrued in record.accrued
                if accrued.customer == customer
                for kind, amount in (("settled, not yet invoiced", accrued.settled), ("estimated", accrued.estimated))
                if amount
            ]
            yield day, customer, str(chart.accrued), f"{memo} of {record.month}", costs
