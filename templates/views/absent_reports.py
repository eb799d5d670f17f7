"""What `ledger` says of the reports that are not at hand: when they are due, or how to get them."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import asdict, dataclass
from datetime import date

from ...books.ledger.model import AbsentReport, Availability, CalendarDay
from ...parsers.problems import plural
from ...validators.runs.dates import name_days
from .fields import PlainRecord

_BY_URGENCY: tuple[Availability, ...] = ("download", "ask", "too_old", "unknown", "not_due")
_LONGEST_LIST = 140


@dataclass(frozen=True)
class AbsentGroup:
    """Reports that are absent for the same days, and to be had in the same way."""

    status: Availability
    reports: str
    days: str
    advice: str


def absent_records(calendar: Iterable[CalendarDay]) -> Iterator[PlainRecord]:
    for day in calendar:
        for absent in day.absent:
            yield {"customer": day.customer, "date": day.date} | asdict(absent)


def absent_groups(calendar: Sequence[CalendarDay]) -> Iterator[AbsentGroup]:
    """For one customer's page, most urgent first."""
    for status in _BY_URGENCY:
        by_report: dict[str, dict[date, AbsentReport]] = {}
        for day, absent in _with_status(calendar, status):
            by_report.setdefault(absent.report, {})[day] = absent
        by_days: dict[tuple[str, str], list[str]] = {}
        for report, by_day in sorted(by_report.items()):
            by_days.setdefault((name_days(list(by_day)), _advice(list(by_day.values()))), []).append(report)
        for (days, advice), reports in by_days.items():
            yield AbsentGroup(status, ", ".join(reports), days, advice)


def absent_lines(calendar: Sequence[CalendarDay]) -> Iterator[str]:
    """For the screen: a line for each way to get them, over all customers."""
    for status in _BY_URGENCY:
        pairs = _with_status(calendar, status)
        if not pairs:
            continue
        label = "Not due yet" if status == "not_due" else "Missing"
        yield f"{label}: {_which(pairs)}. {_advice([absent for _, absent in pairs])}".rstrip()


def _which(pairs: Sequence[tuple[date, AbsentReport]]) -> str:
    """Each report with its days, or only counts if that would be long."""
    days_of: dict[str, set[date]] = {}
    for day, absent in pairs:
        days_of.setdefault(absent.report, set()).add(day)
    by_days: dict[str, list[str]] = {}
    for report, days in sorted(days_of.items()):
        by_days.setdefault(name_days(sorted(days)), []).append(report)
    text = "; ".join(f"{', '.join(reports)} for {days}" for days, reports in by_days.items())
    if len(text) <= _LONGEST_LIST:
        return text
    all_days = sorted({day for day, _ in pairs})
    span = f"from {all_days[0]} to {all_days[-1]}" if len(all_days) > 1 else f"for {all_days[0]}"
    return f"{plural(len(pairs), 'report')} {span}, which --html lists"


def _with_status(calendar: Iterable[CalendarDay], status: Availability) -> list[tuple[date, AbsentReport]]:
    return [(day.date, absent) for day in calendar for absent in day.absent if absent.status == status]


def _advice(reports: Sequence[AbsentReport]) -> str:
    """The reports all have one status."""
    status, where = reports[0].status, reports[0].ask or "the ISO"
    if status == "unknown":
        return ""
    if status == "not_due":
        advice = f"Due by {_span(report.due for report in reports)}"
    elif status == "download":
        advice = f"Still on the server: download by {_span(report.download_until for report in reports)}"
    elif status == "too_old":
        advice = (
            f"Gone from the server, and too old to be sent again since {_span(report.ask_until for report in reports)}"
        )
    else:
        advice = f"Gone from the server: request through {where}"
        if until := _span(report.ask_until for report in reports):
            advice += f" by {until}"
    if any(report.holidays_inferred for report in reports):
        advice += " (holidays are inferred)"
    return f"{advice}."


def _span(days: Iterable[date | None]) -> str:
    known = sorted({day for day in days if day is not None})
    if len(known) > 1:
        return f"{known[0]} for the first and {known[-1]} for the last"
    return str(known[0]) if known else ""
