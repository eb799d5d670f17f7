"""Which reports are at hand for each day, which seem to be missing, and how those can still be had."""

from collections.abc import Iterator, Mapping, Sequence
from datetime import date
from zoneinfo import ZoneInfo

from ...specs import Library, Market
from ...specs.today import today
from ...validators.billing.entries import Settlements
from ...validators.findings.result import FileSummary, market_of
from ..invoices.groups import days_between
from .model import AbsentReport, Availability, CalendarDay

# A report that comes on fewer of the days than this comes only when there is something to report.
_USUAL_SHARE = 0.5
_DAYS_IN_WEEK = 7

FilesByDay = Mapping[date, Sequence[FileSummary]]


def calendar(files: Sequence[FileSummary], settlements: Settlements, library: Library) -> Iterator[CalendarDay]:
    """Every day from a customer's first to its last, in the months for which it has any daily report."""
    by_customer: dict[str | None, dict[date, list[FileSummary]]] = {}
    for file in files:
        if file.date and file.report and _is_daily_statement(file, library):
            by_customer.setdefault(file.customer, {}).setdefault(file.date, []).append(file)
    for customer in sorted(by_customer, key=lambda customer: customer or ""):
        by_day = by_customer[customer]
        markets = {file.report or "": market_of(file) for of_day in by_day.values() for file in of_day}
        usual = {report for report, market in markets.items() if _is_usual(report, market, by_day)}
        months = {(day.year, day.month) for day in by_day}
        for day in days_between(min(by_day), max(by_day)):
            if (day.year, day.month) in months:
                yield _day(customer, day, by_day.get(day, ()), usual, markets, settlements)


def _is_daily_statement(file: FileSummary, library: Library) -> bool:
    if file.status in ("own_data", "invoice") or file.report is None:
        return False
    if file.report not in library:
        return file.customer is not None
    spec = library.spec(file.report)
    return spec.period == "day" and (file.customer is not None or bool(spec.line_items))


def _is_usual(report: str, market: Market, by_day: FilesByDay) -> bool:
    """A day for which the report is not due yet says nothing against it."""
    lacking = [day for day, files in by_day.items() if all(file.report != report for file in files)]
    if len(lacking) > _DAYS_IN_WEEK and all(day.day == 1 for day in by_day.keys() - lacking):
        # A monthly report whose spec was learned, and does not say so.
        return False
    overdue = sum(_absence(report, day, market, by_day[day]).status != "not_due" for day in lacking)
    at_hand = len(by_day) - len(lacking)
    return at_hand >= _USUAL_SHARE * (at_hand + overdue)


def _day(
    customer: str | None,
    day: date,
    files: Sequence[FileSummary],
    usual: set[str],
    markets: Mapping[str, Market],
    settlements: Settlements,
) -> CalendarDay:
    reports = {file.report for file in files if file.report}
    lacking = {report: markets[report] for report in usual - reports}
    histories = settlements.histories_on(customer, day)
    for history in histories:
        in_earlier_runs = {name for entry in history[:-1] for name in entry.run.reports}
        lacking |= dict.fromkeys(in_earlier_runs - history[-1].run.reports.keys(), history[-1].run.market)
    absent = tuple(_absence(report, day, lacking[report], files) for report in sorted(lacking))
    resettlements = max((len(history) - 1 for history in histories), default=0)
    return CalendarDay(customer, day, tuple(sorted(reports)), absent, resettlements)


def _absence(report: str, day: date, market: Market, files: Sequence[FileSummary]) -> AbsentReport:
    """`files` are the day's. The report is taken to come with the latest of its own service, or else when it is due."""
    schedule = market.calendar
    # The name of a run's report may have its subaccount after it.
    name = report.partition(" ")[0]
    due = schedule.report_due(name, day) if schedule else None
    if schedule is None or due is None:
        return AbsentReport(report, "unknown")
    service = schedule.service_of(name)
    stamps = [file.version for file in files if file.version and schedule.service_of(file.report or "") is service]
    issued = max(stamps).astimezone(ZoneInfo(market.clock.timezone)).date() if stamps else due
    download_until, ask_until = schedule.kept_until(name, issued), schedule.resent_until(issued)
    due = max(due, issued)
    status = _availability(due, download_until, ask_until)
    by_schedule = not stamps or (status == "not_due" and due > issued)
    return AbsentReport(
        report,
        status,
        due=due,
        download_until=download_until,
        ask_until=ask_until,
        ask=schedule.resending.ask if schedule.resending else None,
        holidays_inferred=schedule.holidays_inferred and by_schedule,
    )


def _availability(due: date, download_until: date | None, ask_until: date | None) -> Availability:
    if today() <= due:
        return "not_due"
    if download_until is None:
        return "unknown"
    if today() <= download_until:
        return "download"
    if ask_until is None or today() <= ask_until:
        return "ask"
    return "too_old"
