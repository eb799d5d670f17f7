"""Days that fall between two invoices, and are on neither."""

from collections.abc import Sequence
from dataclasses import replace
from datetime import date, timedelta
from itertools import pairwise

from ...specs.headers import header_key
from ...validators.billing.entries import Entry, Settlements
from ...validators.findings.dollars import ZERO, Account
from ...validators.findings.finding import Finding
from ...validators.runs.dates import name_days
from .findings import addends_of, finding_on, priced
from .groups import days_between
from .model import InvoiceId, Tie
from .series import AbsentInvoices, InvoiceSeries

_DAY = timedelta(days=1)
_FEWEST_PAUSES = 3


def skipped_days(
    ties: Sequence[Tie], settlements: Settlements, series: InvoiceSeries, *, include_inferred: bool
) -> tuple[list[tuple[Finding, InvoiceId]], set[AbsentInvoices]]:
    """A finding for each break in a line item's periods, on the first line after it, with that line's invoice.

    Where an invoice between the two is not given, there is no finding: that gap is returned, if the days have reports.
    """
    covering: dict[tuple[str | None, str], dict[date, Tie]] = {}
    on_any_line: set[tuple[InvoiceId, date]] = set()
    for tie in ties:
        if tie.line_item is None or tie.resettlement:
            continue
        for day in days_between(tie.first, tie.last):
            covering.setdefault((tie.invoice.customer, tie.line_item), {})[day] = tie
            on_any_line.add((tie.invoice, day))
    # A line that billed a later change to a skipped day left only the run before that change unbilled.
    changed_from = {entry.account: entry for tie in reversed(ties) for entry in tie.billed_unseen}
    findings, gaps = [], set()
    for (customer, item), by_day in covering.items():
        billed_days = sorted(by_day)
        for at, (earlier, later) in enumerate(pairwise(billed_days)):
            before, after = by_day[earlier], by_day[later]
            days = days_between(earlier + _DAY, later - _DAY)
            older, newer = sorted((before.invoice, after.invoice), key=series.place)
            if not days or series.place(older) == series.place(newer):
                continue
            if older == after.invoice:
                # The line before came out of turn, so the days' own invoice may be further back.
                previous = (by_day[billed_days[back]].invoice for back in range(at, -1, -1))
                older = next((invoice for invoice in previous if series.place(invoice) < series.place(older)), older)
            histories = {day: settlements.history(customer, day, item) for day in days}
            for day, history in histories.items():
                if unbilled := changed_from.get(Account(customer, day, item)):
                    histories[day] = [entry for entry in history if entry.stamp <= unbilled.stamp]
            if gap := series.gap_between(older, newer):
                if any(histories.values()):
                    gaps.add(gap)
                continue
            if not any(histories.values()) and _comes_on_some_days(customer, item, billed_days, settlements):
                continue
            others_cover = all((older, day) in on_any_line or (newer, day) in on_any_line for day in days)
            is_sure = others_cover or series.is_unbroken(older, newer)
            finding = _skipped(before, after, histories, is_sure=is_sure, include_inferred=include_inferred)
            if finding is not None:
                findings.append((finding, after.invoice))
    return findings, gaps


def _comes_on_some_days(customer: str | None, item: str, billed: Sequence[date], settlements: Settlements) -> bool:
    """Whether a line item's reports stop and start again just as its lines do, time after time."""

    def has_report(day: date) -> bool:
        return bool(settlements.history(customer, day, item))

    pauses = [(earlier, later) for earlier, later in pairwise(billed) if later - earlier > _DAY]
    in_step = [
        pause
        for pause in pauses
        if all(map(has_report, pause)) and not any(map(has_report, days_between(*pause)[1:-1]))
    ]
    return len(in_step) >= _FEWEST_PAUSES


def _skipped(
    before: Tie, after: Tie, histories: dict[date, list[Entry]], *, is_sure: bool, include_inferred: bool
) -> Finding | None:
    days = list(histories)
    message = f"{after.line_item} for {name_days(days)} is on neither this invoice nor the one before."
    key = {"Line Item": after.line.item, "From": str(days[0]), "To": str(days[-1])}
    subject = after.invoice.subject({"item": header_key(after.line.item), "from": days[0], "to": days[-1]})
    finding = replace(
        finding_on(after, "days_skipped", message),
        key=key,
        column="From",
        line_item=after.line_item,
        date=days[0],
        _subject=subject,
    )
    if any(tie.outcome in ("not_checked", "reversed") or tie.why_not_priced for tie in (before, after)):
        return replace(finding, why_not_priced="a line beside the gap is in doubt, and may hold these days")
    if any(entry.run.monthly for entry, _ in after.parts):
        days = [day for day in days if day.day == 1]
    in_force = [[entry for entry in histories[day] if entry.issued_by(after.invoice.date)] for day in days]
    if not all(history and history[-1].billable is not None for history in in_force):
        return replace(finding, why_not_priced="the reports that bill those days are not all given")
    parts = [(history[-1], -after.sign) for history in in_force]
    owed_to_customer = sum((entry.billable or ZERO for entry, _ in parts), ZERO)
    if not owed_to_customer:
        return None
    expected = -owed_to_customer * after.sign
    finding = replace(finding, reported=ZERO, expected=expected, difference=expected)
    if not is_sure:
        finding = replace(finding, basis="inferred", message=f"{message} An invoice between them may not be given.")
    elif any(total.inferred for entry, _ in parts for total in entry.sources):
        finding = replace(finding, basis="inferred", message=f"{message} What makes up this line is not confirmed.")
    else:
        finding = replace(finding, severity="error")
    established = is_sure and (include_inferred or finding.basis is None)
    return priced(finding, owed_to_customer, addends_of(parts), established=established)
