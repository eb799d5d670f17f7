"""What `shadow` and `ledger` say of the deadlines for meter data."""

from collections.abc import Iterator, Mapping
from dataclasses import asdict
from datetime import date

from ...books.requests.meter_deadlines import MeterSchedule, next_in_words
from ...parsers.problems import plural
from .fields import PlainRecord

Schedules = Mapping[tuple[str | None, date], MeterSchedule]
_MOST_LINES = 2


def by_urgency(schedules: Schedules) -> list[MeterSchedule]:
    """One for each month, whichever customers have it. Those with no deadline left come last, newest first."""
    months = {(schedule.month, schedule.request): schedule for schedule in schedules.values()}
    return sorted(months.values(), key=lambda schedule: (schedule.next_deadline or date.max, date.max - schedule.month))


def deadline_lines(schedules: Schedules) -> Iterator[str]:
    months = by_urgency(schedules)
    yield from map(next_in_words, months[:_MOST_LINES])
    if len(months) > _MOST_LINES:
        yield f"... and the meter data of {plural(len(months) - _MOST_LINES, 'other month')}: see --html or --xlsx."


def deadline_records(schedules: Schedules) -> Iterator[PlainRecord]:
    for customer, month in sorted(schedules, key=lambda key: (key[0] or "", key[1])):
        schedule = schedules[customer, month]
        for step in schedule.deadlines:
            standing = {"passed": step.passed, "next": step in schedule.upcoming}
            yield {"customer": customer, "month": f"{month:%Y-%m}"} | asdict(step) | standing
