"""How long there is to dispute each error, and to fetch the reports that are not at hand."""

from collections.abc import Iterator, Mapping, Sequence
from datetime import date, timedelta
from zoneinfo import ZoneInfo

from ...specs import Library, Market
from ...specs.markets import no_market
from ...specs.today import today
from ...validators.findings.codes import CODES
from ...validators.findings.finding import Finding
from ...validators.findings.result import CommandResult, FileSummary, market_of
from ..bills.errors import ErrorsByInvoice
from ..invoices.model import InvoiceId, TieOut
from ..ledger.model import CalendarDay, Ledger
from ..requests.cautions import holiday_doubts
from ..requests.meter_deadlines import next_in_words
from ..requests.model import Claim
from .model import Expiring, NextDeadline

# A deadline this near leads the summary. It leaves a week's holiday, and then a week to act in.
NEAR = timedelta(days=14)
_DAY = timedelta(days=1)
_LONGEST_WARNING = timedelta(days=31)
_NO_INVOICE = "No invoice at hand has billed it, so this is counted from the report's date. The true deadline is later."


class Deadlines:
    """`tied` is the ledger's tie-out, even one of no invoices. `files` are the ledger's, by path."""

    def __init__(self, ledger: Ledger, tied: TieOut, files: Mapping[str, FileSummary], library: Library) -> None:
        results: list[CommandResult] = [result for result in ledger.grounds if not isinstance(result, TieOut)]
        self._errors = ErrorsByInvoice([*results, tied], tied, library)
        self._files = files
        self._markets = {file.customer: market_of(file) for file in files.values() if file.report and file.customer}
        self._known: dict[tuple[object, ...], NextDeadline | None] = {}

    def of(self, error: Finding) -> NextDeadline | None:
        """None if nothing can be claimed for it, or its market's procedure is not known."""
        file = self._files.get(error.file)
        if file is None or not CODES[error.code].claimable:
            return None
        market = market_of(file) if error.report else self._markets.get(error.customer or "", no_market())
        issued = file.version.astimezone(ZoneInfo(market.clock.timezone)).date() if file.version else None
        stand_in = InvoiceId("", None, issued, error.customer)
        deadlines = [self._deadline(claim) for claim in self._errors.claims_of(error, market, stand_in)]
        known = sorted(filter(None, deadlines), key=lambda deadline: deadline.day)
        return next((deadline for deadline in known if deadline.day >= today()), known[-1] if known else None)

    def _deadline(self, claim: Claim) -> NextDeadline | None:
        statements = tuple(statement.file for statement in claim.statements)
        key = (claim.market.name, claim.invoice_file, claim.invoice_date, tuple(claim.days), statements)
        if key not in self._known:
            self._known[key] = _deadline_of(claim)
        return self._known[key]


def _deadline_of(claim: Claim) -> NextDeadline | None:
    day = claim.next_deadline or claim.deadline
    if day is None:
        return None
    if claim.meter_schedules:
        return NextDeadline(day, next_in_words(claim.meter_schedules[0]))
    if not claim.invoice_file and not claim.statements:
        return NextDeadline(day, _NO_INVOICE, is_earliest=True)
    return NextDeadline(day, " ".join(filter(None, (claim.deadline_doubt, *holiday_doubts(claim)))))


def expiring(ledger: Ledger, last_fetch: date | None, *, has_server: bool) -> Iterator[Expiring]:
    """For each customer, the missing reports that the server is about to delete, or has begun to.

    A report that was due before the `last_fetch` was not on the server, so that another fetch would not bring it.
    A workspace with no server may be an archive, so there the warning ends a month after the deleting began.
    """
    markets = {file.customer: market_of(file) for file in ledger.files if file.report and file.customer}
    for customer, market in sorted(markets.items(), key=lambda entry: entry[0] or ""):
        days = [day for day in ledger.calendar if day.customer == customer]
        missing = [
            (absent.download_until, day.date, absent.report)
            for day in days
            for absent in day.absent
            if absent.status == "download" and absent.download_until and _may_be_there(absent.due, last_fetch)
        ]
        missing += _after_the_last(days, market, last_fetch)
        near = sorted(entry for entry in missing if entry[0] <= today() + NEAR)
        if near and (has_server or near[-1][0] >= today() - _LONGEST_WARNING):
            reports = tuple(sorted({report for _, _, report in near}))
            yield Expiring(customer, reports, first=min(day for _, day, _ in near), until=near[0][0])


def _may_be_there(due: date | None, last_fetch: date | None) -> bool:
    return last_fetch is None or due is None or due >= last_fetch


def _after_the_last(
    days: Sequence[CalendarDay], market: Market, last_fetch: date | None
) -> Iterator[tuple[date, date, str]]:
    """The calendar ends at the last day that has a report, so it cannot show that downloading has stopped."""
    if not days or market.calendar is None:
        return
    last = days[-1]
    for report in (*last.reports, *(absent.report for absent in last.absent)):
        day = max(last.date + _DAY, (last_fetch or date.min + NEAR) - NEAR)
        while (due := market.calendar.report_due(report, day)) and not _may_be_there(due, last_fetch):
            day += _DAY
        until = due and market.calendar.kept_until(report, due)
        if due and until and due < today():
            yield until, day, report
