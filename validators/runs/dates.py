"""Days in the customer's own tables: naming them, and telling from the reports whether they are month-first."""

from collections.abc import Collection, Iterable
from datetime import date

from ..findings.finding import Finding
from ..findings.result import Tally


def day_first(days: Iterable[date], reported: Collection[date | None]) -> list[date]:
    """The days with reports that some of `days` would be if their day and month changed places."""
    swapped = (date(day.year, day.day, day.month) for day in days if day.month != day.day <= 12)
    return [day for day in swapped if day in reported]


def hint(days: Iterable[date], reported: Collection[date | None]) -> str:
    """For days that have no report."""
    swapped = day_first(days, reported)
    return f" There is one for {swapped[0]}: if the dates are day-first, write them as {swapped[0]}." if swapped else ""


def settle_doubts(tally: Tally, path: str, days: Collection[date], reported: Collection[date | None]) -> None:
    """Withdraw the warning about a file's dates if they fit the reports only when read month-first."""
    if any(day in reported for day in days) and not day_first(days, reported):
        doubt = ("ambiguous_date", path)
        tally.findings = [
            finding
            for finding in tally.findings
            if not isinstance(finding, Finding) or (finding.code, finding.file) != doubt
        ]


def name_days(days: list[date]) -> str:
    """Every day is named, a long stretch by its ends."""
    stretches: list[list[date]] = []
    for day in days:
        if stretches and (day - stretches[-1][-1]).days == 1:
            stretches[-1].append(day)
        else:
            stretches.append([day])
    return ", ".join(map(_name_stretch, stretches))


def _name_stretch(days: list[date]) -> str:
    return f"{days[0]} to {days[-1]}" if len(days) > 7 else ", ".join(map(str, days))
