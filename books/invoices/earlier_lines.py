"""Lines that reverse or repeat an earlier one, as their amount and period show, whatever they are called."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from datetime import date
from decimal import Decimal

from ...validators.billing.entries import Settlements
from ...validators.findings.dollars import ZERO
from .groups import LineGroup, days_between
from .model import InvoiceId, Tie

_Billed = tuple[str | None, date | None, date | None, Decimal]


class EarlierLines:
    """The lines that billed their days' whole amount, by customer, period and what the customer owed for them."""

    def __init__(self, settlements: Settlements) -> None:
        self._settlements = settlements
        self._groups: dict[_Billed, LineGroup] = {}

    def add(self, group: LineGroup, tie: Tie) -> None:
        if group.role == "original" and group.amount and not (group.remark or tie.resettlement):
            self._groups[tie.invoice.customer, *group.period(), group.amount * tie.sign] = group

    def regrouped(self, invoice: InvoiceId, groups: Sequence[LineGroup], sign: int) -> list[LineGroup]:
        """An invoice's groups with each reversal marked as one, and first, and each repeated line by itself."""
        marked = [self._as_reversal(invoice, group, sign) or group for group in groups]
        joined = self._changes_together(invoice, marked, sign)
        parted = (part for group in joined for part in self._repeat_apart(invoice, group, sign))
        return sorted(parted, key=lambda group: group.role != "reversal")

    def _as_reversal(self, invoice: InvoiceId, group: LineGroup, sign: int) -> LineGroup | None:
        earlier = self._groups.get((invoice.customer, *group.period(), -group.amount * sign))
        if earlier is None or group.item not in (None, earlier.item):
            return None
        if self._whole_amount(invoice, earlier) == 0:
            # Its days were resettled to nothing.
            return None
        return replace(earlier, lines=group.lines, role="reversal")

    def _changes_together(self, invoice: InvoiceId, groups: Sequence[LineGroup], sign: int) -> list[LineGroup]:
        """Beside a resettlement of its period, an ordinary line that is nothing like a first bill is a part of that."""
        changes = {
            (group.item, group.period(), group.parts): at
            for at, group in enumerate(groups)
            if group.role == "resettlement" and not group.remark
        }
        joined = dict(enumerate(groups))
        for at, group in enumerate(groups):
            change = changes.get((group.item, group.period(), group.parts))
            if change is None or group.role != "original" or group.remark or group.parts:
                continue
            whole, owed = self._whole_amount(invoice, group), group.amount * sign
            if whole is not None and abs(owed - whole) >= abs(owed):
                lines = sorted((*joined.pop(at).lines, *joined[change].lines), key=lambda line: line.line)
                joined[change] = replace(joined[change], lines=tuple(lines))
        return list(joined.values())

    def _whole_amount(self, invoice: InvoiceId, group: LineGroup) -> Decimal | None:
        """What the customer owes for the group's days, by the runs in force. None if one is not known."""
        owed = ZERO
        for day in days_between(*group.period()):
            history = self._settlements.history(invoice.customer, day, group.item or "")
            amounts = [entry.billable for entry in history if entry.issued_by(invoice.date)]
            if not amounts or amounts[-1] is None:
                return None
            owed -= amounts[-1]
        return owed

    def _repeat_apart(self, invoice: InvoiceId, group: LineGroup, sign: int) -> Iterator[LineGroup]:
        """Beside a repeat, a line for the same days is a change, whose run may be missing."""
        amounts = {line.amount for line in group.lines}
        for line in group.lines if group.role == "original" and len(amounts) > 1 else ():
            if line.amount is None or -line.amount in amounts:
                continue
            earlier = self._groups.get((invoice.customer, *group.period(), line.amount * sign))
            if earlier is not None and earlier.item == group.item:
                yield replace(group, lines=tuple(other for other in group.lines if other is not line))
                yield replace(group, lines=(line,))
                return
        yield group
