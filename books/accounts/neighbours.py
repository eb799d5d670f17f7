"""What the lines for other days say of a line: a correction may be folded into the next line, or come out of turn."""

from bisect import bisect_left
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field
from datetime import date, timedelta

from ...validators.billing.entries import Settlements
from ..invoices.groups import days_between
from ..invoices.model import InvoiceId, Tie
from ..invoices.series import AbsentInvoices, InvoiceSeries
from .differences import Difference

_DAY = timedelta(days=1)


@dataclass
class _OnInvoice:
    """An account's lines on one invoice. `reach` is the last day that it or an earlier invoice billed."""

    invoice: InvoiceId
    reach: date
    ties: list[Tie] = field(default_factory=list)


class NeighbouringLines:
    """Each account's lines, invoice by invoice. The `differences` have been set against each other."""

    def __init__(
        self, ties: Sequence[Tie], differences: Sequence[Difference], settlements: Settlements, series: InvoiceSeries
    ) -> None:
        self._settlements, self._series = settlements, series
        self._explained = {id(tie) for difference in differences if difference.is_settled for tie in difference.ties}
        self._accounts: dict[tuple[str | None, str | None], list[_OnInvoice]] = defaultdict(list)
        self._at: dict[int, int] = {}
        # By the `id` of the invoice before, since every line that goes on from it has the same answer.
        self._gaps: dict[int, AbsentInvoices | None] = {}
        self._unchecked: dict[int, Tie | None] = {}
        for tie in sorted(ties, key=lambda line: series.place(line.invoice)):
            if tie.line_item is None or tie.line.statement or tie.first is None or tie.last is None:
                continue
            invoices = self._account(tie)
            if not invoices or series.place(invoices[-1].invoice) != series.place(tie.invoice):
                invoices.append(_OnInvoice(tie.invoice, invoices[-1].reach if invoices else date.min))
            invoices[-1].ties.append(tie)
            invoices[-1].reach = max(invoices[-1].reach, tie.last)
            self._at[id(tie)] = len(invoices) - 1

    def gap_before(self, tie: Tie) -> AbsentInvoices | None:
        """The absent invoice that billed the days just before, whose error this line may put right."""
        before = self._followed_by(tie)
        if before is None:
            return None
        if id(before) not in self._gaps:
            self._gaps[id(before)] = self._gap_after(before, tie)
        return self._gaps[id(before)]

    def _gap_after(self, before: _OnInvoice, tie: Tie) -> AbsentInvoices | None:
        assert tie.first is not None
        first = min(line.first or tie.first for line in self._own(tie).ties if _goes_on_from(line, before))
        days = days_between(before.reach + _DAY, first - _DAY)
        gap = self._series.gap_between(before.invoice, tie.invoice)
        if gap is None:
            return None
        if not days:
            # The line comes late if its first day was settled in time for the absent invoice.
            runs = self._settlements.history(tie.invoice.customer, first, tie.line_item or "")
            is_late = gap.due is not None and tie.invoice.version is not None and runs and runs[0].issued_by(gap.due)
            return gap if is_late else None
        has_reports = any(self._settlements.history(tie.invoice.customer, day, tie.line_item or "") for day in days)
        return gap if gap.is_one or has_reports else None

    def unchecked_before(self, tie: Tie) -> Tie | None:
        """A line of the invoice before that lacks a report, and whose error this line may put right."""
        before = self._followed_by(tie)
        if before is None:
            return None
        if id(before) not in self._unchecked:
            lines, at = list(before.ties), self._at[id(tie)]
            if at > 1:
                # That invoice may have billed these lines' days a second time.
                start = min(line.first or date.max for line in before.ties)
                lines += [line for line in self._account(tie)[at - 2].ties if line.last and line.last >= start]
            lacking = (line for line in lines if line.outcome == "not_checked" and line.missing)
            self._unchecked[id(before)] = next((line for line in lacking if id(line) not in self._explained), None)
        return self._unchecked[id(before)]

    def may_be_billed_before(self, tie: Tie, day: date) -> bool:
        """Whether the first line given for a day comes out of turn, and the day's turn was on an absent invoice."""
        assert tie.last is not None
        invoices, at = self._account(tie), self._at[id(tie)]
        turn = bisect_left(invoices, day, key=lambda on_invoice: on_invoice.reach)
        if turn == at and is_like_a_first_bill(tie):
            return False
        if turn == 0:
            return invoices[at].reach > tie.last or not (tie.resettlement or self._series.is_alone(tie.invoice))
        if turn < at and not tie.resettlement and not is_like_a_first_bill(tie):
            return True
        return self._series.gap_between(invoices[turn - 1].invoice, tie.invoice) is not None

    def _account(self, tie: Tie) -> list[_OnInvoice]:
        return self._accounts[tie.invoice.customer, tie.line_item]

    def _own(self, tie: Tie) -> _OnInvoice:
        return self._account(tie)[self._at[id(tie)]]

    def _followed_by(self, tie: Tie) -> _OnInvoice | None:
        """The account's invoice before, if this line goes on from it to new days."""
        at = self._at[id(tie)]
        if at == 0 or not _goes_on_from(tie, self._account(tie)[at - 1]):
            return None
        return self._account(tie)[at - 1]


def _goes_on_from(tie: Tie, before: _OnInvoice) -> bool:
    return not tie.resettlement and tie.first is not None and tie.first > before.reach


def is_like_a_first_bill(tie: Tie) -> bool:
    """Whether it is nearer to its days' whole amount than to nothing, and no line beside it goes the other way."""
    if any((line.amount or 0) * (tie.line.amount or 0) < 0 for line in tie.beside):
        return False
    if tie.resettlement or tie.expected is None or tie.line.amount is None:
        return not tie.resettlement
    return abs(tie.line.amount - tie.expected) < abs(tie.line.amount) or tie.outcome == "tied"
