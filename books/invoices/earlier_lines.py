"""Lines that reverse or repeat an earlier one, as their amount and period show, whatever they are called."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from datetime import date
from decimal import Decimal

from ...validators.billing.entries import Settlements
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
        marked = (self._as_reversal(invoice, group, sign) or group for group in groups)
        parted = (part for group in marked for part in self._repeat_apart(invoice, group, sign))
        return sorted(parted, key=lambda group: group.role != "reversal")

    def _as_reversal(self, invoice: InvoiceId, group: LineGroup, sign: int) -> LineGroup | None:
        earlier = self._groups.get((invoice.customer, *group.period(), -group.amount * sign))
        if earlier is None or group.item not in (None, earlier.item) or self._is_resettled_to_nothing(invoice, earlier):
            return None
        return replace(earlier, lines=group.lines, role="reversal")

    def _is_resettled_to_nothing(self, invoice: InvoiceId, group: LineGroup) -> bool:
        histories = (
            self._settlements.history(invoice.customer, day, group.item or "") for day in days_between(*group.period())
        )
        in_force = ([entry for entry in history if entry.issued_by(invoice.date)] for history in histories)
        return all(history and history[-1].billable == 0 for history in in_force)

    def _repeat_apart(self, invoice: InvoiceId, group: LineGroup, sign: int) -> Iterator[LineGroup]:
        """Beside a repeat, a line for the same days is a change, whose run may be missing."""
        amounts = [line.amount for line in group.lines]
        for line in group.lines if group.role == "original" and len(set(amounts)) > 1 else ():
            if line.amount is None or -line.amount in amounts:
                continue
            earlier = self._groups.get((invoice.customer, *group.period(), line.amount * sign))
            if earlier is not None and earlier.item == group.item:
                yield replace(group, lines=tuple(other for other in group.lines if other is not line))
                yield replace(group, lines=(line,))
                return
        yield group
