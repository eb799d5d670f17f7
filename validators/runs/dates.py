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
    found = day_first(days, reported)
    return f" There is one for {found[0]}: if the dates are day-first, write them as {found[0]}." if found else ""


def settle_doubts(tally: Tally, path: str, days: Collection[date], reported: Collection[date | None]) -> None:
    """Withdraw the warning about a file's dates if they fit the reports only when read month-first."""
    if any(day in reported for day in days) and not day_first(days, reported):
        doubt = ("ambiguous_date", path)
        tally.findings = [
            each for each in tally.findings if not isinstance(each, Finding) or (each.code, each.file) != doubt
        ]


def name_days(days: list[date]) -> str:
    """Every day is named, a long stretch by its ends."""
    stretches: list[list[date]] = []
    for day in days:
        if stretches and (day - stretches[-1][-1]).days == 1:
            stretches[-1].append(day)
        else:
            stretches.append([day])
    return ", ".join(f"{each[0]} to {each[-1]}" if len(each) > 7 else ", ".join(map(str, each)) for each in stretches)
