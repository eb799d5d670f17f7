"""A report's columns of hours, interval labels and time stamps, keyed by when they are in UTC."""

import re
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from datetime import date, datetime, timedelta
from functools import lru_cache
from typing import TypeVar

import numpy as np

from ..cells import CellError
from ..clock import DAY_MINUTES, HOUR, Clock, wall_time
from ..report import Array, Key, Labels
from .convention import TimeConvention
from .moments import read_hour, read_interval, read_moment, read_stamp, split_stamp, with_ranges_shown

T = TypeVar("T")
_ON_THE_CLOCK = re.compile(r":|[AP]M|^\d{4}$")


class NoSuchTimeError(CellError):
    """A well-formed label for a time that its day does not have."""


@dataclass(frozen=True)
class TypedLabels:
    """A typed column, with the fault of each label that has one, by its code."""

    labels: Labels
    faults: dict[int, CellError]


def convert(
    codes: Array, texts: Sequence[str], items: Sequence[T], read: Callable[[T], tuple[str, Key]]
) -> TypedLabels:
    """Read each distinct item once, into its display text and its key."""
    shown: list[str] = []
    keys: list[Key] = []
    faults: dict[int, CellError] = {}
    for code, (text, item) in enumerate(zip(texts, items, strict=True)):
        key: Key = ""
        try:
            if text:
                text, key = read(item)
        except CellError as fault:
            faults[code], key = fault, None
        shown.append(text)
        keys.append(key)
    return TypedLabels(Labels(codes, shown, keys), faults)


def _with_days(raw: Labels, days: Labels | date | None) -> tuple[Array, list[str], list[tuple[str, date | None]]]:
    """The distinct pairs of a label and the day that it is on."""
    if not isinstance(days, Labels):
        return raw.codes, list(raw.texts), [(text, days) for text in raw.texts]
    pairs, codes = np.unique(days.codes.astype(np.int64) * len(raw.texts) + raw.codes, return_inverse=True)
    dates = days.dates()
    items = [(raw.texts[pair % len(raw.texts)], dates[pair // len(raw.texts)]) for pair in pairs.tolist()]
    return codes, [text for text, _ in items], items


def hours(raw: Labels, days: Labels | date | None, convention: TimeConvention) -> TypedLabels:
    """Hour-ending labels, on the file's one day or on each row's own."""
    clock = convention.clock
    codes, texts, items = _with_days(raw, days)
    relabelled = _hours_to_25(codes, items, clock, convention.hour_25)

    def read(item: tuple[str, date | None]) -> tuple[str, Key]:
        text, day = item
        label = read_hour(text, clock.repeat_mark)
        if day is None:
            return label, _hour_of_any_day(label, clock)
        return _hour_of(day, relabelled.get(day, {}).get(label, label), text, clock)

    return convert(codes, texts, items, read)


def _hour_of(day: date, label: str, text: str, clock: Clock) -> tuple[str, int]:
    """The day's label for the hour that `text` was read as, and its start."""
    starts = clock.hours(day)
    is_skipped = len(starts) == 23 and label == f"{clock.short_day_drops:02}" == f"{clock.shape(day).change // 60:02}"
    if is_skipped and read_moment(text, clock.repeat_mark).edge == "start":
        # In this market the hour that begins at 01:00 ends at 3.
        label = f"{clock.short_day_drops + 1:02}"
    if label not in starts:
        raise NoSuchTimeError(f"is not an hour of {day}, {_hours_in_words(day, clock)}")
    return label, starts[label]


def _hours_in_words(day: date, clock: Clock) -> str:
    labels = list(clock.hours(day))
    if len(labels) == 24:
        return "which has 24 hours"
    return f"whose {len(labels)} hours are labelled {', '.join(labels[:4])} and so on to 24"


def _hours_to_25(
    codes: Array, items: Sequence[tuple[str, date | None]], clock: Clock, hour_25: str | None
) -> dict[date, dict[str, str]]:
    """For each long day that has an hour 25, the clock's label for each of its own.

    Unless the spec says which hour that is, the rows must: it is the repeated hour if it follows hour 2, and the
    last if the hours run from 1 to 25.
    """
    relabelled = {}
    for day in {day for text, day in items if day and "25" in text and len(clock.hours(day)) == 25}:
        first_rows: dict[str, int] = {}
        for code, (text, its_day) in enumerate(items):
            with suppress(CellError):
                if its_day == day:
                    first_rows[read_hour(text, clock.repeat_mark)] = int(np.argmax(codes == code))
        labels = list(clock.hours(day))
        repeated = next(label for label in labels if label.endswith(clock.repeat_mark))
        if "25" not in first_rows or repeated in first_rows:
            continue
        in_order = sorted(first_rows, key=lambda label: first_rows[label])
        follows = in_order[in_order.index("25") - 1]
        if hour_25 == "repeated" or (hour_25 is None and follows == repeated[:2]):
            relabelled[day] = {"25": repeated}
        elif hour_25 == "last" or in_order == sorted(in_order):
            relabelled[day] = {f"{number:02}": label for number, label in enumerate(labels, 1)}
    return relabelled


def numbered_intervals(
    raw: Labels, within: Labels | date | None, convention: TimeConvention, *, are_days: bool
) -> TypedLabels:
    """Intervals numbered from 1 `within` each row's hour or, if those labels `are_days`, its day."""
    clock, minutes = convention.clock, convention.minutes
    outer = within if isinstance(within, Labels) else Labels(np.zeros(len(raw.codes), int), [""], [None])
    pairs, codes = np.unique(outer.codes.astype(np.int64) * len(raw.texts) + raw.codes, return_inverse=True)
    items = [(raw.texts[pair % len(raw.texts)], outer.keys[pair // len(raw.texts)]) for pair in pairs.tolist()]

    def read(item: tuple[str, Key]) -> tuple[str, Key]:
        text, start = item
        if not text.removesuffix(".0").isdecimal():
            raise CellError("is not an interval's number")
        number, count = int(text.removesuffix(".0")), 60 // minutes
        day = date.fromordinal(start) if are_days and isinstance(start, int) else within
        if isinstance(day, date):
            start, count = clock.midnight(day), count * len(clock.hours(day))
        if not isinstance(start, int):
            # The row's hour or day cannot be read, and has that finding.
            return str(number), None
        if not 1 <= number <= count:
            raise NoSuchTimeError(f"is not one of the {count} intervals of its {'day' if are_days else 'hour'}")
        return str(number), start + (number - 1) * minutes * 60

    return convert(codes, [text for text, _ in items], items, read)


def _hour_of_any_day(label: str, clock: Clock) -> int:
    """With no day there is no clock change to know of, so a small offset stands in for the time."""
    hour, repeated = int(label[:2]), label.endswith(clock.repeat_mark)
    if not 1 <= hour <= 24 or (repeated and hour != 2):
        raise NoSuchTimeError("is not an hour of any day")
    start = (hour - 1) * HOUR
    if repeated:
        return start + HOUR // 2
    return start


def with_edge_shown(raw: Labels, stated: TimeConvention, unit: str, hour_column: Labels | None) -> TimeConvention:
    """Ends or starts, by the label at midnight, or else by the units row. With neither, labels are starts."""
    clock, minutes = stated.clock, stated.minutes
    on_clock = [_minutes(text, minutes, clock) for text in raw.texts]
    if DAY_MINUTES in on_clock:
        return replace(stated, by_end=True)
    if 0 not in on_clock:
        return replace(stated, by_end="end" in unit.casefold())
    midnight = raw.where(minute == 0 for minute in on_clock)
    if hour_column is None:
        ends_at_zero = bool(midnight[-1] and on_clock[int(raw.codes[0])] == minutes)
    else:
        ends_at_zero = bool(hour_column.where(text == "24" for text in hour_column.texts)[midnight].all())
    return replace(stated, by_end=ends_at_zero, ends_at_zero=ends_at_zero)


def _minutes(text: str, length: int, clock: Clock) -> int | None:
    try:
        return read_interval(text, length, clock.repeat_mark)[0]
    except CellError:
        return None


def intervals(raw: Labels, days: Labels | date | None, convention: TimeConvention) -> TypedLabels:
    """Labels of the form hh:mm, each keyed by its interval's start."""
    codes, _, items = _with_days(raw, days)
    distinct = _distinct_intervals(tuple(items), convention)
    return TypedLabels(replace(distinct.labels, codes=codes), dict(distinct.faults))


@lru_cache(maxsize=2)
def _distinct_intervals(items: tuple[tuple[str, date | None], ...], convention: TimeConvention) -> TypedLabels:
    """With a row for each pair of a label and its day. Kept, because each section of a day has the same."""
    clock = convention.clock
    wall_clock_days: set[date] = set()
    if convention.by_end:
        wall_clock_days = _days_by_wall_clock(items, convention.minutes, clock)

    def read(item: tuple[str, date | None]) -> tuple[str, Key]:
        text, day = item
        minutes, repeated = read_interval(text, convention.minutes, clock.repeat_mark, by_end=convention.by_end)
        label = f"{minutes // 60:02}:{minutes % 60:02}"
        if repeated:
            label += clock.repeat_mark
        if convention.ends_at_zero and minutes == 0:
            minutes = DAY_MINUTES
        if day is not None and day in wall_clock_days:
            return label, clock.instant(wall_time(day, minutes), repeated=repeated) - convention.minutes * 60
        if convention.by_end:
            minutes -= convention.minutes
        if day is None:
            return label, minutes * 60 + int(repeated)
        start = clock.interval_start(day, minutes, repeated=repeated)
        if start is None:
            raise NoSuchTimeError(f"is not an interval of {day}")
        return label, start

    return convert(np.arange(len(items)), [text for text, _ in items], items, read)


def _days_by_wall_clock(items: Sequence[tuple[str, date | None]], length: int, clock: Clock) -> set[date]:
    """The long days whose end labels are what the clock showed at that moment.

    If 02:00 goes back to 01:00, those run 01:30, 01:00X, 01:30X, 02:00. Others run 01:30, 02:00, 01:30X, 02:00X.
    """
    marked: dict[date, list[datetime]] = {}
    for text, day in items:
        with suppress(CellError):
            minutes, repeated = read_interval(text, length, clock.repeat_mark, by_end=True)
            if day is not None and repeated:
                marked.setdefault(day, []).append(wall_time(day, minutes))
    days = set()
    for day, ends in marked.items():
        first_start = min(ends) - timedelta(minutes=length)
        if all(map(clock.comes_twice, ends)) and not clock.comes_twice(first_start):
            days.add(day)
    return days


def operating_days(stamps: Labels, clock: Clock, *, marks_end: bool) -> list[date | None]:
    """The day of each key of a column of time stamps. Midnight, as an end, belongs to the day before."""
    return [clock.day_of(key - marks_end) if isinstance(key, int) else None for key in stamps.keys]


def date_hours(raw: Labels, clock: Clock) -> TypedLabels:
    """A date and an hour-ending label, as in "09/15/2014 02", or a date and a time of day."""

    def read(text: str) -> tuple[str, Key]:
        day, rest, offset = split_stamp(text)
        if not rest or offset is not None or _ON_THE_CLOCK.search(rest):
            return _stamp(text, clock)
        label, start = _hour_of(day, read_hour(rest, clock.repeat_mark), rest, clock)
        return f"{day} {label}", start

    return convert(raw.codes, raw.texts, with_ranges_shown(raw.texts), read)


def _stamp(text: str, clock: Clock, *, marks_end: bool = False) -> tuple[str, int]:
    """A stamp with no offset of its own is on `clock`, and in the first pass of a repeated hour unless marked."""
    stamp = read_stamp(text, clock.repeat_mark)
    label = stamp.isoformat(" ", "seconds" if stamp.second else "minutes")
    if stamp.tzinfo is not None:
        return label, int(stamp.timestamp())
    if stamp.fold:
        if not clock.comes_twice(stamp):
            raise NoSuchTimeError("is marked as the repeated hour, but is not in it")
        return f"{label} (repeated)", clock.instant(stamp, repeated=True)
    instant = clock.instant(stamp)
    if not shows(clock, instant, stamp, marks_end=marks_end):
        raise NoSuchTimeError(f"is skipped by the clock change of {stamp.date()}")
    return label, instant


def shows(clock: Clock, instant: int, local: datetime, *, marks_end: bool) -> bool:
    """Whether a clock reads `local` at that instant. An interval may end at 02:00 just as the clock leaves it."""
    return clock.local(instant) == local or (marks_end and clock.local(instant - 1) + timedelta(seconds=1) == local)


def with_timezones(raw: Labels, timezones: Labels) -> Labels:
    """Each stamp followed by its row's time zone, such as EDT, if that is one that the column may hold."""
    pairs, codes = np.unique(raw.codes.astype(np.int64) * len(timezones.texts) + timezones.codes, return_inverse=True)
    texts = []
    for pair in pairs.tolist():
        stamp, timezone = divmod(pair, len(timezones.texts))
        suffix = f" {timezones.texts[timezone]}" if raw.texts[stamp] and timezones.keys[timezone] else ""
        texts.append(raw.texts[stamp] + suffix)
    return Labels(codes, texts, texts)


def timestamps(raw: Labels, convention: TimeConvention, *, on_steps: bool) -> TypedLabels:
    """Time stamps, which with `on_steps` must be at the edges of intervals. See `repeated_hour` for a second pass."""
    clock, minutes = convention.clock, convention.minutes

    def read(text: str) -> tuple[str, Key]:
        label, instant = _stamp(text, clock, marks_end=convention.by_end)
        if on_steps and instant % (minutes * 60) and (instant % 60 or clock.local(instant).minute % minutes):
            raise NoSuchTimeError(f"is not on the edge of a {minutes}-minute interval")
        return label, instant

    return convert(raw.codes, raw.texts, with_ranges_shown(raw.texts), read)
