"""Columns of hours, interval labels and time stamps, keyed by when they are in UTC."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from datetime import date
from typing import TypeVar

import numpy as np

from .cells import AmbiguousError, CellError, read_hour, read_interval, read_moment, split_date
from .clock import DAY_MINUTES, HOUR, Clock
from .report import Array, Key, Labels

T = TypeVar("T")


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


def hours(raw: Labels, days: Labels | date | None, clock: Clock) -> TypedLabels:
    """Hour-ending labels, on the file's one day or on each row's own."""

    def read(item: tuple[str, date | None]) -> tuple[str, Key]:
        text, day = item
        label = read_hour(text, clock.repeat_mark)
        if day is None:
            return label, _hour_of_any_day(label, clock)
        if label not in clock.hours(day):
            raise NoSuchTimeError(f"is not an hour of {day}, which has {len(clock.hours(day))} hours")
        return label, clock.hours(day)[label]

    return convert(*_with_days(raw, days), read)


def _hour_of_any_day(label: str, clock: Clock) -> int:
    """With no day there is no clock change to know of, so a small offset stands in for the time."""
    hour, repeated = int(label[:2]), label.endswith(clock.repeat_mark)
    if not 1 <= hour <= 24 or (repeated and hour != 2):
        raise NoSuchTimeError("is not an hour of any day")
    return (hour - 1) * HOUR + (HOUR // 2 if repeated else 0)


@dataclass(frozen=True)
class Labelling:
    """How a column labels intervals of `minutes`: by their end or their start, and whether a day's end is 00:00."""

    minutes: int
    by_end: bool = False
    ends_at_zero: bool = False


def find_labelling(raw: Labels, minutes: int, unit: str, hour_column: Labels | None, clock: Clock) -> Labelling:
    """From the label at midnight, or else from the units row. With neither, labels are taken as starts."""
    on_clock = [_minutes(text, minutes, clock) for text in raw.texts]
    if DAY_MINUTES in on_clock:
        return Labelling(minutes, by_end=True)
    if 0 not in on_clock:
        return Labelling(minutes, by_end="end" in unit.casefold())
    midnight = raw.where(each == 0 for each in on_clock)
    if hour_column is None:
        ends_at_zero = bool(midnight[-1] and on_clock[int(raw.codes[0])] == minutes)
    else:
        ends_at_zero = bool(hour_column.where(text == "24" for text in hour_column.texts)[midnight].all())
    return Labelling(minutes, by_end=ends_at_zero, ends_at_zero=ends_at_zero)


def _minutes(text: str, length: int, clock: Clock) -> int | None:
    try:
        return read_interval(text, length, clock.repeat_mark)[0]
    except CellError:
        return None


def intervals(raw: Labels, days: Labels | date | None, clock: Clock, labelling: Labelling) -> TypedLabels:
    """Labels of the form hh:mm, each keyed by its interval's start."""

    def read(item: tuple[str, date | None]) -> tuple[str, Key]:
        text, day = item
        minutes, repeated = read_interval(text, labelling.minutes, clock.repeat_mark)
        label = f"{minutes // 60:02}:{minutes % 60:02}"
        if repeated:
            label += clock.repeat_mark
        if labelling.ends_at_zero and minutes == 0:
            minutes = DAY_MINUTES
        if labelling.by_end:
            minutes -= labelling.minutes
        if day is None:
            return label, minutes * 60 + repeated
        start = clock.interval_start(day, minutes, repeated=repeated)
        if start is None:
            raise NoSuchTimeError(f"is not an interval of {day}")
        return label, start

    return convert(*_with_days(raw, days), read)


def date_hours(raw: Labels, clock: Clock) -> TypedLabels:
    """A date and an hour-ending label, as in "09/15/2014 02", or a date and a time of day."""

    def read(text: str) -> tuple[str, Key]:
        day, rest = split_date(text)
        if not rest or ":" in rest:
            return _stamp(text, clock)
        label = read_hour(rest, clock.repeat_mark)
        if label not in clock.hours(day):
            raise NoSuchTimeError(f"is not an hour of {day}")
        return f"{day} {label}", clock.hours(day)[label]

    return convert(raw.codes, raw.texts, raw.texts, read)


def _stamp(text: str, clock: Clock, repeated: bool = False) -> tuple[str, Key]:
    local = read_moment(text)
    instant = clock.instant(local, repeated=repeated)
    if clock.local(instant) != local:
        raise NoSuchTimeError(f"is skipped by the clock change of {local.date()}")
    return local.isoformat(" ", "seconds" if local.second else "minutes") + (" (repeated)" if repeated else ""), instant


def timestamps(raw: Labels, series: Sequence[Labels], clock: Clock) -> TypedLabels:
    """Local time stamps. In the repeated hour, a series is in its second pass once its stamps stop rising."""
    typed = convert(raw.codes, raw.texts, raw.texts, lambda text: _stamp(text, clock))
    first = typed.labels
    if any(isinstance(fault, AmbiguousError) for fault in typed.faults.values()):
        return typed
    twice = {
        code: second
        for code, key in enumerate(first.keys)
        if isinstance(key, int) and (second := _stamp(raw.texts[code], clock, True))[1] != key
    }
    if not twice:
        return typed
    codes, second_code = first.codes.copy(), {code: len(first.keys) + at for at, code in enumerate(twice)}
    latest: dict[tuple[Key, ...], float] = {}
    for row in np.flatnonzero(np.isin(codes, list(twice))).tolist():
        code, key = int(codes[row]), first.key(row)
        assert isinstance(key, int)
        name = (first.texts[code][:10], *(column.key(row) for column in series))
        # A series that lacks its first pass goes by the row before it.
        if key <= latest.get(name, -np.inf) or (row and codes[row - 1] >= len(first.keys)):
            codes[row], latest[name] = second_code[code], np.inf
        else:
            latest[name] = key
    texts, keys = zip(*twice.values(), strict=True)
    return TypedLabels(Labels(codes, [*first.texts, *texts], [*first.keys, *keys]), typed.faults)
