"""Spans of days that no line crosses. A difference is established only where its span's evidence is whole."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from datetime import date

from ...parsers.problems import quoted
from ...validators.billing.entries import Settlements
from ..invoices.groups import days_between
from ..invoices.model import Tie
from ..invoices.series import AbsentInvoices, InvoiceSeries
from .differences import Difference
from .neighbours import NeighbouringLines, is_like_a_first_bill


def doubt_differences(
    differences: Sequence[Difference], ties: Sequence[Tie], settlements: Settlements, series: InvoiceSeries
) -> set[AbsentInvoices]:
    """Give a `doubt` to each difference that a missing document could explain. Returns the gaps that did that."""
    by_line = {(tie.invoice, tie.line.line): one for one in differences for tie in one.ties}
    gaps = set()
    neighbours = NeighbouringLines(ties, differences, settlements, series)
    for span in _spans(ties):
        open_ones = [by_line[key] for tie in span if (key := (tie.invoice, tie.line.line)) in by_line]
        open_ones = [one for one in dict.fromkeys(open_ones) if one.left or not one.repays]
        lacking = [one for one in open_ones if one.is_unchecked or one.ties[-1].missing]
        answered_for = {(tie.invoice, line.line) for tie in span for line in tie.beside}
        answering = [tie for tie in span if (tie.invoice, tie.line.line) not in answered_for]
        billed_first, billed_last = _billed_first(answering, series), _billed_last(answering, series)
        for difference in (one for one in open_ones if one.left and one.is_priced):
            tie = difference.ties[-1]
            suspects = [*lacking, *_unchecked_refunds_before(difference)]
            if other := next((one for one in suspects if one is not difference), None):
                difference.doubt = _lacks_run(other.ties[-1])
            elif gap := _gap_before(tie, billed_last, series) or neighbours.gap_before(tie):
                gaps.add(gap)
                difference.doubt = f"It may follow from a line that is not here: {gap.text}."
            elif _lacks_first_bill(tie, billed_first, neighbours, series):
                difference.doubt = "It may put right the invoice that first billed these days, which is not given."
            elif _changes_reversed_days(tie, was_billed=id(tie) in billed_last):
                difference.doubt = "Some of its days were reversed, and no line that bills them again is given."
            elif unchecked := neighbours.unchecked_before(tie):
                difference.doubt = (
                    f"It may put right line {unchecked.line.line} of invoice {unchecked.invoice.name}, "
                    f"which was not checked: {unchecked.remark}."
                )
        _pass_doubts_on(open_ones, series)
    return gaps


def _pass_doubts_on(differences: Sequence[Difference], series: InvoiceSeries) -> None:
    """What a line leaves billed is in doubt with it, and so is a later change to the same days."""
    doubts: dict[date, str] = {}
    for difference in sorted(differences, key=lambda one: series.place(one.invoice)):
        if difference.left and difference.ties[-1].resettlement and not difference.doubt:
            difference.doubt = next((doubts[day] for day in difference.days if day in doubts), "")
        if difference.doubt:
            doubts |= dict.fromkeys(difference.days, difference.doubt)


def _unchecked_refunds_before(difference: Difference) -> Iterator[Difference]:
    """If it gives back too much, a line that was taken for a part of the refund may be a resettlement after all."""
    for earlier, _ in difference.repays:
        yield from (refund for refund, _ in earlier.repaid_by if refund.is_unchecked)


def _changes_reversed_days(tie: Tie, *, was_billed: bool) -> bool:
    """Whether it is too small to be the rebill that is due, and so is a change to a rebill that is not given."""
    if not _bills_from_nothing(tie) or tie.line.amount is None or tie.expected is None:
        return False
    return (tie.resettlement or was_billed) and abs(tie.line.amount - tie.expected) > abs(tie.line.amount)


def _bills_from_nothing(tie: Tie) -> bool:
    """Whether it adds more runs than it takes off."""
    return sum(sign for _, sign in tie.parts) * tie.sign < 0


def _spans(ties: Sequence[Tie]) -> Iterator[list[Tie]]:
    """A line that names a statement stands by itself, and is in none."""
    accounts: dict[tuple[str | None, str], list[tuple[date, date, Tie]]] = defaultdict(list)
    for tie in ties:
        if tie.line_item and not tie.line.statement and tie.first and tie.last and tie.first <= tie.last:
            accounts[tie.invoice.customer, tie.line_item].append((tie.first, tie.last, tie))
    for lines in accounts.values():
        span: list[Tie] = []
        reach = date.min
        for first, last, tie in sorted(lines, key=lambda line: line[0]):
            if span and first > reach:
                yield span
                span = []
            span.append(tie)
            reach = max(reach, last)
        yield span


def _billed_first(span: Sequence[Tie], series: InvoiceSeries) -> dict[date, Tie]:
    """Each day's first line. On one invoice, a resettlement comes after what it resettles."""
    in_order = sorted(span, key=lambda line: (series.place(line.invoice), line.resettlement))
    return {day: tie for tie in reversed(in_order) for day in days_between(tie.first, tie.last)}


def _billed_last(span: Sequence[Tie], series: InvoiceSeries) -> dict[int, Tie]:
    """For a line that bills days again, by its tie's `id`: the oldest of the lines that last billed one of them."""
    last: dict[date, Tie] = {}
    before = {}
    for tie in sorted(span, key=lambda line: series.place(line.invoice)):
        days = days_between(tie.first, tie.last)
        earlier = [last[day] for day in days if day in last]
        if earlier and (len(earlier) == len(days) or not is_like_a_first_bill(tie)):
            before[id(tie)] = min(earlier, key=lambda line: series.place(line.invoice))
        last |= dict.fromkeys(days, tie)
    return before


def _gap_before(tie: Tie, billed_last: dict[int, Tie], series: InvoiceSeries) -> AbsentInvoices | None:
    """What a resettlement or a rebill should be depends on every line since its days were last billed."""
    earlier = billed_last.get(id(tie))
    if earlier is None:
        return None
    if not tie.resettlement and tie.line.amount == earlier.line.amount:
        # Nobody reverses a line only to bill the same amount again.
        return None
    gap = series.gap_between(earlier.invoice, tie.invoice)
    if gap is not None and not gap.is_one and _is_first_scheduled_resettlement(tie):
        # Few people hold every invoice of the five months between. One that is absent from a series is another matter.
        return None
    return gap


def _lacks_first_bill(
    tie: Tie, billed_first: dict[date, Tie], neighbours: NeighbouringLines, series: InvoiceSeries
) -> bool:
    days = days_between(tie.first, tie.last)
    if _is_first_scheduled_resettlement(tie):
        days = [day for day in days if billed_first[day].invoice != tie.invoice]
    elif tie.billed_unseen and not series.is_alone(tie.invoice):
        return True
    for first in (billed_first[day] for day in days):
        if first is not tie and first.outcome == "differs" and not (first.resettlement or is_like_a_first_bill(first)):
            # That line may be a change whose run is missing.
            return True
    return any(neighbours.may_be_billed_before(billed_first[day], day) for day in days)


def _is_first_scheduled_resettlement(tie: Tie) -> bool:
    """By the market's calendar, no invoice before this one then bills its days a second time."""
    calendar = tie.parts[0][0].run.market.calendar if tie.parts and tie.resettlement else None
    if calendar is None or not calendar.resettlements or tie.first is None:
        return False
    if _bills_from_nothing(tie):
        # It follows a reversal, and not the first bill.
        return False
    first = min(calendar.resettlements, key=lambda resettlement: resettlement.billed_after_months)
    return tie.invoice.date is not None and tie.invoice.date == calendar.resettlement_invoice(tie.first, first)


def _lacks_run(tie: Tie) -> str:
    line = f"{quoted(tie.line.item)} on invoice {tie.invoice.name} is for some of the same days"
    if tie.outcome == "not_checked":
        return f"{line}, and may put it right. That line was not checked: {tie.remark}."
    return f"{line}, and a run that it bills may be missing."
