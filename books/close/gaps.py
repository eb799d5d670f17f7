"""What is missing from a month: what stops its close, and what only has to be said."""

from collections.abc import Iterator, Sequence
from datetime import date

from ...parsers.problems import plural
from ...specs import Library
from ...validators.findings.dollars import ZERO
from ...validators.findings.result import market_of
from ...validators.runs.dates import name_days
from ..estimates.model import EstimatedAmount
from ..invoices.groups import days_between
from ..invoices.model import TieOut
from ..review.model import Run
from .booking import Booking, invoice_name, issue_name
from .months import first_day, last_day, month_after, month_of
from .record import CloseRecord


def stops(month: str, run: Run, tied: TieOut, booking: Booking, earlier: Sequence[CloseRecord]) -> Iterator[str]:
    """Each would make the journal wrong by an amount that cannot be told."""
    customers = _customers(month, run)
    for customer in customers:
        if days := _days_with_nothing(month, customer, run, tied):
            whose = f" for customer {customer}" if len(customers) > 1 else ""
            yield f"There is neither a report nor an estimate{whose} for {name_days(days)}."
    for bill in run.bills:
        if bill.amount_doubt and _bills_up_to(month, bill.invoice.path, run):
            yield f"The amount of invoice {invoice_name(bill.invoice)} is not known, since {bill.amount_doubt}."
    for invoice, file in sorted({(line.invoice, line.file) for line in booking.gone()}):
        yield f"Invoice {invoice} was booked from {file}, which is gone."
    at_hand = set(map(issue_name, run.files))
    accrued_from = earlier[-1].accrued_from if earlier else {}
    if gone := [file for name, file in accrued_from.items() if name not in at_hand]:
        others = f", and so are {plural(len(gone) - 1, 'more report')}" if len(gone) > 1 else ""
        yield f"The last close accrued from {gone[0]}, which is gone{others}."
    if any(finding.code == "out_of_balance" for finding in tied.findings.items):
        yield "Tieout's own account does not balance, so its accrual cannot be relied on."


def _customers(month: str, run: Run) -> list[str | None]:
    """Those who had a run in this month or the one before. With none, every day is missing."""
    recent = (month_after(month, -1), month)
    customers = {entry.customer for entry in run.entries if month_of(entry.date) in recent}
    customers = customers or {estimate.customer for estimate in run.estimates} or {None}
    return sorted(customers, key=lambda customer: customer or "")


def _days_with_nothing(month: str, customer: str | None, run: Run, tied: TieOut) -> list[date]:
    """A monthly report stands for its days only if the customer has no daily ones."""
    entries = [entry for entry in tied.settlements if entry.run.customer == customer and entry.amount is not None]
    estimates = [
        amount for amount in run.estimates if amount.customer in (customer, None) and amount.amount is not None
    ]
    days = {entry.date for entry in entries if not entry.run.monthly}
    days |= {amount.date for amount in estimates if amount.is_energy}
    if not days and any(month_of(entry.date) == month for entry in entries):
        return []
    return [day for day in days_between(first_day(month), last_day(month)) if day not in days]


def _bills_up_to(month: str, path: str, run: Run) -> bool:
    return any(tie.invoice.path == path and (tie.first or date.min) <= last_day(month) for tie in run.ties)


def missing(month: str, run: Run, tied: TieOut, booking: Booking, library: Library) -> Iterator[str]:
    """What the close goes on without."""
    yield from _monthly_invoice_to_come(month, run)
    if unlinked := _new_reports_with_no_line(month, run, library):
        yield f"No invoice line is linked yet to {', '.join(unlinked)}, so what they bill is not accrued."
    yield from _estimated_days(month, run, booking)
    yield from _reports_not_at_hand(month, run)
    for row in run.months:
        if row.month == month and row.estimated and not row.estimated.complete:
            yield f"The estimate of {row.line_item} lacks some prices or positions."
    for finding in run.findings.items:
        if finding.code == "missing_invoice":
            yield finding.message
    yield from _lines_not_billed_yet(month, run)
    on_absent = sum(
        (
            posting.on_absent_invoices
            for account, posting in tied.postings.items()
            if account.day and booking.first_month <= month_of(account.day) <= month
        ),
        ZERO,
    )
    if on_absent:
        yield f"The accrual has {on_absent:,.2f} that invoices which are not at hand seem to have billed."
    for file in sorted({member.finding.file for member in run.damaged}):
        yield f"{file} is damaged or cannot be reached."
    if booking.left_out and booking.first_month == month:
        yield f"Invoices from before {month}, of {booking.left_out:,.2f}, are taken to be in your books already."


def _estimated_days(month: str, run: Run, booking: Booking) -> Iterator[str]:
    """An earlier month's estimate is accrued again by each close, until its reports come."""
    by_month: dict[str, list[EstimatedAmount]] = {}
    for amount in run.estimates:
        if amount.amount is not None and booking.first_month <= month_of(amount.date) <= month:
            by_month.setdefault(month_of(amount.date), []).append(amount)
    for operating_month, amounts in sorted(by_month.items()):
        days = name_days(sorted({day for amount in amounts for day in amount.days}))
        line_items = ", ".join(sorted({amount.line_item for amount in amounts}))
        lead = "Estimated" if operating_month == month else "Still only estimated"
        yield f"{lead}: {line_items} for {days}. Any other line of those days is accrued only if it has a report."


def _monthly_invoice_to_come(month: str, run: Run) -> Iterator[str]:
    schedules = (market_of(file).calendar for file in run.files if file.customer and file.report)
    schedule = next(filter(None, schedules), None)
    due = schedule.monthly_invoice_in(first_day(month_after(month))) if schedule else None
    if due and due > run.today:
        yield f"The monthly invoice is due on {due}. Its lines are accrued only if they have a report or an estimate."


def _new_reports_with_no_line(month: str, run: Run, library: Library) -> list[str]:
    """An older report that no line was linked to is taken for the detail of another."""
    firsts: dict[str, date] = {}
    for file in run.files:
        if file.report and file.date and file.customer and file.status not in ("own_data", "invoice"):
            firsts[file.report] = min(file.date, firsts.get(file.report, file.date))
    new = sorted(report for report, day in firsts.items() if month_of(day) == month)
    specs = {report: library.spec(report) if report in library else None for report in new}
    return [report for report, spec in specs.items() if spec is None or (spec.guessed and not spec.line_items)]


def _reports_not_at_hand(month: str, run: Run) -> Iterator[str]:
    """The calendar ends with the last report, and counts no report that is estimated as at hand."""
    days_of: dict[tuple[str | None, str], list[date]] = {}
    for day in run.calendar:
        for absent in day.absent if month_of(day.date) == month else ():
            days_of.setdefault((day.customer, absent.report), []).append(day.date)
    by_days: dict[tuple[str | None, str], list[str]] = {}
    for (customer, report), days in days_of.items():
        by_days.setdefault((customer, name_days(days)), []).append(report)
    for (customer, days_named), reports in by_days.items():
        whose = f" of customer {customer}" if len(run.by_customer) > 1 else ""
        yield f"Not at hand{whose}, and so accrued only if estimated: {', '.join(sorted(reports))} for {days_named}."


def _lines_not_billed_yet(month: str, run: Run) -> Iterator[str]:
    """A monthly charge comes on a later invoice, and so is easily left out of its month."""
    present = {(row.customer, row.line_item) for row in run.months if row.month == month}
    for row in run.months:
        amount = row.invoiced if row.first_settled is None else row.first_settled
        if row.month == month_after(month, -1) and amount and (row.customer, row.line_item) not in present:
            yield f"{row.line_item} has no report, invoice or estimate yet. The month before, it was {amount:,.2f}."
