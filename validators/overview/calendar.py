"""Which reports are at hand for each day, and which seem to be missing."""

from collections.abc import Iterator, Sequence
from datetime import date

from ...specs import Library
from ..invoice.groups import days_between
from ..ledger.entries import Ledger
from ..results.result import FileSummary
from .model import CalendarDay

# A report that comes on fewer of the days than this comes only when there is something to report.
_USUAL_SHARE = 0.5


def calendar(files: Sequence[FileSummary], ledger: Ledger, library: Library) -> Iterator[CalendarDay]:
    """Every day from a customer's first to its last, in the months for which it has any daily report."""
    by_customer: dict[str | None, dict[date, set[str]]] = {}
    for file in files:
        if file.date and file.report and _is_daily_statement(file, library):
            by_customer.setdefault(file.customer, {}).setdefault(file.date, set()).add(file.report)
    for customer in sorted(by_customer, key=lambda each: each or ""):
        by_day = by_customer[customer]
        usual = _usual_reports(list(by_day.values()))
        months = {(day.year, day.month) for day in by_day}
        for day in days_between(min(by_day), max(by_day)):
            if (day.year, day.month) in months:
                yield _day(customer, day, by_day.get(day, set()), usual, ledger)


def _is_daily_statement(file: FileSummary, library: Library) -> bool:
    if file.status == "own_data" or file.report is None:
        return False
    if file.report not in library:
        return file.customer is not None
    spec = library.spec(file.report)
    return spec.period == "day" and (file.customer is not None or bool(spec.line_items))


def _usual_reports(days: Sequence[set[str]]) -> set[str]:
    names = set().union(*days)
    return {name for name in names if sum(name in day for day in days) >= _USUAL_SHARE * len(days)}


def _day(customer: str | None, day: date, reports: set[str], usual: set[str], ledger: Ledger) -> CalendarDay:
    missing = usual - reports
    histories = ledger.histories_on(customer, day)
    for history in histories:
        in_earlier_runs = {name for entry in history[:-1] for name in entry.run.reports}
        missing |= in_earlier_runs - history[-1].run.reports.keys()
    resettlements = max((len(history) - 1 for history in histories), default=0)
    return CalendarDay(customer, day, tuple(sorted(reports)), tuple(sorted(missing)), resettlements)
