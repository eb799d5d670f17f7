"""The ledger added up by customer, month and line item."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from datetime import date
from decimal import Decimal

from ...validators.billing.entries import Entry, Settlements
from ...validators.findings.dollars import ZERO, Account, Dollars
from ..estimates.model import EstimatedAmount, added
from ..invoices.groups import days_between
from ..invoices.model import Posting
from .model import MonthRow

_NO_ITEM = "Not followed to a line item"


def month_rows(
    settlements: Settlements,
    postings: Mapping[Account, Posting],
    errors: Mapping[Account, Dollars],
    estimates: Sequence[EstimatedAmount],
) -> list[MonthRow]:
    """Amounts go to the month of their operating day, whenever they were settled or invoiced."""
    rows: dict[tuple[str, str, str], MonthRow] = {}

    def row_of(account: Account) -> tuple[tuple[str, str, str], MonthRow]:
        month, item = f"{account.day:%Y-%m}" if account.day else "", account.line_item or _NO_ITEM
        key = (account.customer or "", month, item)
        return key, rows.get(key) or MonthRow(account.customer, month, item)

    for account, history in settlements.histories.items():
        key, row = row_of(account)
        rows[key] = _with_history(row, history, postings[account])
    for account, posting in postings.items():
        if posting.invoiced is not None:
            key, row = row_of(account)
            invoiced, apportioned = _plus(row.invoiced, posting.invoiced), row.apportioned or posting.is_apportioned
            rows[key] = replace(row, invoiced=invoiced, apportioned=apportioned)
    for account, posting in postings.items():
        key, row = row_of(account)
        if key in rows:
            outstanding, unexplained = row.outstanding + posting.outstanding, row.unexplained + posting.unexplained
            rows[key] = replace(row, outstanding=outstanding, unexplained=unexplained)
    for account in _days_without_a_run(settlements):
        key, row = row_of(account)
        rows[key] = replace(row, incomplete=row.incomplete + 1)
    for account, worth in errors.items():
        if worth:
            key, row = row_of(account)
            rows[key] = replace(row, in_error=row.in_error + worth)
    unsettled: dict[Account, list[EstimatedAmount]] = {}
    for amount in estimates:
        unsettled.setdefault(Account(amount.customer, amount.date.replace(day=1), amount.line_item), []).append(amount)
    for account, amounts in unsettled.items():
        key, row = row_of(account)
        rows[key] = replace(row, estimated=added(amounts))
    return [rows[key] for key in sorted(rows)]


def _plus(total: Decimal | None, amount: Decimal) -> Decimal:
    return (total or ZERO) + amount


def _with_history(row: MonthRow, history: Sequence[Entry], posting: Posting) -> MonthRow:
    incomplete = sum(entry.is_unpriced or (not entry.whole and entry.change is not None) for entry in history)
    priced = [entry for entry in history if entry.change is not None]
    if not priced:
        return replace(row, incomplete=row.incomplete + len(history))
    first, *later = (entry.change or ZERO for entry in priced)
    return replace(
        row,
        first_settled=_plus(row.first_settled, first),
        resettled=_plus(row.resettled, sum(later, ZERO)),
        unbilled=_plus(row.unbilled, posting.not_yet_invoiced),
        incomplete=row.incomplete + (incomplete or posting.is_in_doubt),
    )


def _days_without_a_run(settlements: Settlements) -> Iterator[Account]:
    """For a line item that the customer has on at least half of its days, each of the other days."""
    by_item: dict[tuple[str | None, str], dict[str, set[date]]] = {}
    for account, (first, *_) in settlements.histories.items():
        if not first.run.monthly:
            items = by_item.setdefault((account.customer, first.run.market.name), {})
            items.setdefault(account.line_item, set()).add(first.date)
    for (customer, _), items in by_item.items():
        reported = set().union(*items.values())
        # A month with no report at all is not in the ledger.
        months = {day.replace(day=1) for day in reported}
        every_day = [day for day in days_between(min(reported), max(reported)) if day.replace(day=1) in months]
        for item, days in items.items():
            if 2 * len(days) >= len(reported):
                yield from (Account(customer, day, item) for day in every_day if day not in days)
