"""Days that fall between two invoices, and are on neither."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from datetime import date, timedelta
from itertools import pairwise

from ...parsers.problems import Severity
from ...specs.headers import header_key, id_key
from ...validators.billing.entries import Entry, Settlements
from ...validators.findings.dollars import ZERO
from ...validators.findings.finding import Finding
from ...validators.findings.identity import Subject
from ...validators.runs.dates import name_days
from .findings import addends_of, finding_on, priced
from .groups import days_between
from .model import InvoiceId, Tie

_DAY = timedelta(days=1)
# The shortest gap that looks like an invoice's worth, where nothing else shows that one was left out.
_INVOICE_DAYS = 3


def skipped_days(
    ties: Sequence[Tie], settlements: Settlements, *, include_inferred: bool
) -> Iterator[tuple[Finding, InvoiceId]]:
    """A finding for each gap in a line item's periods, on the first line after it, with that line's invoice.

    Where the market's calendar has an invoice between the two that is not given, the finding is that invoice.
    """
    given = {(tie.invoice.customer, tie.invoice.date) for tie in ties}
    absent: dict[InvoiceId, Finding] = {}
    covering: dict[tuple[str | None, str], dict[date, Tie]] = {}
    on_any_line: set[tuple[str | None, date]] = set()
    for tie in ties:
        if tie.line_item is None or tie.resettlement:
            continue
        for day in days_between(tie.first, tie.last):
            covering.setdefault((tie.invoice.customer, tie.line_item), {})[day] = tie
            on_any_line.add((tie.invoice.customer, day))
    for (customer, item), by_day in covering.items():
        for earlier, later in pairwise(sorted(by_day)):
            before, after = by_day[earlier], by_day[later]
            days = days_between(earlier + _DAY, later - _DAY)
            if not days or _is_one_invoice(before.invoice, after.invoice):
                continue
            histories = {day: settlements.history(customer, day, item) for day in days}
            due = _due_between(before.invoice, after.invoice)
            if missing := [day for day in due or () if (customer, day) not in given]:
                if after.invoice not in absent or any(histories.values()):
                    absent[after.invoice] = _missing(after.invoice, missing, has_reports=any(histories.values()))
                continue
            others_cover = all((customer, day) in on_any_line for day in days)
            is_sure = others_cover or due == [] or not _invoice_may_be_absent(before, after, len(days))
            finding = _gap(before, after, histories, is_sure=is_sure, include_inferred=include_inferred)
            if finding is not None:
                yield finding, after.invoice
    yield from ((finding, invoice) for invoice, finding in absent.items())


def _due_between(earlier: InvoiceId, later: InvoiceId) -> list[date] | None:
    """The days on which the ISO issues a bill, between two of its own files. None where that is not known."""
    calendar = later.market.calendar if later.market else None
    if calendar is None or not calendar.statement_days or earlier.date is None or later.date is None:
        return None
    return calendar.invoices_between(earlier.date + _DAY, later.date - _DAY)


def _missing(invoice: InvoiceId, days: Sequence[date], *, has_reports: bool) -> Finding:
    """Only a note where no report is given for its days, since no total then depends on it."""
    which = f"The invoice of {days[0]} is"
    if len(days) > 1:
        which = f"The {len(days)} invoices of {days[0]} to {days[-1]} are"
    message = f"{which} not given, by the ISO's calendar. Days billed there count here as not yet invoiced."
    severity: Severity = "warning" if has_reports else "note"
    subject = Subject(customer=id_key(invoice.customer or ""), invoice=str(days[0]), section="invoice")
    return Finding(
        "missing_invoice", severity, invoice.path, message, customer=invoice.customer, date=days[0], _subject=subject
    )


def _is_one_invoice(first: InvoiceId, second: InvoiceId) -> bool:
    """One invoice may run over several sheets."""
    return first == second or (first.number is not None and (first.number, first.date) == (second.number, second.date))


def _invoice_may_be_absent(before: Tie, after: Tie, gap: int) -> bool:
    if gap < min(len(days_between(tie.first, tie.last)) for tie in (before, after)):
        return False
    numbers = [re.findall(r"\d{1,18}", tie.invoice.number or "") for tie in (before, after)]
    if all(numbers):
        return int(numbers[1][-1]) - int(numbers[0][-1]) != 1
    return gap >= _INVOICE_DAYS


def _gap(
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
    established = include_inferred or finding.basis is None
    return priced(finding, owed_to_customer, addends_of(parts), established=established)
