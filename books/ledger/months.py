"""The ledger added up by customer, month and line item."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from datetime import date
from decimal import Decimal

from ...validators.billing.entries import Entry, Settlements
from ...validators.findings.dollars import ZERO, Account, Dollars
from ..estimates.model import EstimatedAmount, added
from ..invoices.model import InvoiceId, Tie
from .model import MonthRow

_NO_ITEM = "Not followed to a line item"


def month_rows(
    settlements: Settlements,
    billed_on: Mapping[tuple[Account, int], InvoiceId],
    ties: Sequence[Tie],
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
        rows[key] = _with_history(row, history, [(account, place) in billed_on for place in range(len(history))])
    for account, amount in (each for tie in ties for each in _invoiced(tie)):
        key, row = row_of(account)
        rows[key] = replace(row, invoiced=_plus(row.invoiced, amount))
    for account, worth in errors.items():
        if worth:
            key, row = row_of(account)
            rows[key] = replace(row, in_error=row.in_error + worth)
    unsettled: dict[Account, list[EstimatedAmount]] = {}
    for each in estimates:
        unsettled.setdefault(Account(each.customer, each.date.replace(day=1), each.line_item), []).append(each)
    for account, amounts in unsettled.items():
        key, row = row_of(account)
        rows[key] = replace(row, estimated=added(amounts))
    return [rows[key] for key in sorted(rows)]


def _plus(total: Decimal | None, amount: Decimal) -> Decimal:
    return (total or ZERO) + amount


def _with_history(row: MonthRow, history: Sequence[Entry], is_billed: Sequence[bool]) -> MonthRow:
    incomplete = sum(entry.is_unpriced or (not entry.whole and entry.change is not None) for entry in history)
    priced = [entry for entry in history if entry.change is not None]
    if not priced:
        return replace(row, incomplete=row.incomplete + len(history))
    first, *later = (entry.change or ZERO for entry in priced)
    unbilled = sum((entry.change or ZERO for entry, billed in zip(history, is_billed, strict=True) if not billed), ZERO)
    if not any(is_billed) and history[-1].billable is not None:
        # The latest amount is all that is owed, even where a change on the way to it is not known.
        unbilled = history[-1].billable
    return replace(
        row,
        first_settled=_plus(row.first_settled, first),
        resettled=_plus(row.resettled, sum(later, ZERO)),
        unbilled=_plus(row.unbilled, unbilled),
        incomplete=row.incomplete + incomplete,
    )


def _invoiced(tie: Tie) -> Iterator[tuple[Account, Decimal]]:
    """A line's amount by day. What the reports do not account for goes to its first day, as its error does."""
    if tie.line.amount is None:
        return
    left = -tie.line.amount * tie.sign
    for entry, sign in tie.parts:
        amount = -(entry.amount or ZERO) * sign * tie.sign
        left -= amount
        yield entry.account, amount
    day: date | None = tie.first or tie.invoice.date
    # A statement's line is spread over its line items, and needs a row of its own only for what is left.
    if left or tie.statement is None:
        yield Account(tie.invoice.customer, day, tie.line_item or tie.line.item), left
