"""Each row's time as the file writes it, from whichever columns give it."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import date
from typing import Literal

import numpy as np

from ...specs.headers import header_key
from ..clock import Clock, clock_named
from ..problems import InputError
from ..report import Array
from ..times.convention import YES
from ..times.moments import Edge
from ..times.placing import NO_FLAG, NO_OFFSET, Moments
from .headings import no_date
from .table import OwnTable
from .time_cells import TimeColumn, slot_column, time_column

# A flag may also say that a row is on daylight time. The rest of the day shows which it means.
_YES = YES | {"d", "daylight"}
HOUR_25_ENDS = 25 * 60
_OPEN_END = date(2199, 12, 31).toordinal()


@dataclass(frozen=True)
class WallTimes(Moments):
    """`day` is an ordinal, 0 where it cannot be read. `label` is minutes on the clock, or a number.

    A "period" runs from its day and label up to `until`, in minutes since day 0. `minutes` and `edge` are set where
    the file shows them. `hour` is the hour ending that another column gives. `source` is the column to quote in a
    message. `overrun` is the minutes by which a row's two ends are further apart on the clock than its length.
    """

    form: Literal["clock", "hour", "number", "period"]
    source: TimeColumn
    bad: Array
    until: Array | None = None
    hour: Array | None = None
    overrun: Array | None = None
    minutes: int | None = None
    edge: Edge | None = None
    timezone: str | None = None


def wall_times(table: OwnTable, market: Clock, per_hour: int | None = None) -> WallTimes:
    """A row whose time cannot be read gets an error on `table`, and is `bad`. With no dates, InputError is raised.

    `per_hour` is how many intervals the market numbers within an hour, which a file may show only the first few of.
    """
    columns = [time_column(table, heading, market.repeat_mark) for heading in table.header.with_role("time")]
    if table.slots is not None:
        columns.append(slot_column(table))
    dated = sorted((column for column in columns if column.has_dates), key=_preference)
    undated = sorted((column for column in columns if column.readable and not column.has_dates), key=_preference)
    if not dated:
        raise no_date(table.path, table.header.record.line)
    if dated[0].form == "date" and not undated:
        # A To column in which no period ends has no date to show that it is one of dates.
        dated += [column for column in columns if not column.readable and all(map(_is_no_end, column.cells.texts))]
    times, used = _from_columns(table, dated, undated, per_hour)
    times = _starts_after_the_change(times, market)
    bad = times.bad | table.broken
    for column in used:
        rows = np.flatnonzero(column.is_bad & ~table.broken)
        faults = [(int(table.lines[row]), column.fault(row)) for row in rows.tolist()]
        table.reject("bad_cell", faults, column.heading.text)
        bad[rows] = True
    timezone = next((column.heading.timezone for column in used if column.heading.timezone), table.header.timezone)
    return _with_flags(table, replace(times, bad=bad, timezone=timezone), market)


def _preference(column: TimeColumn) -> tuple[bool, bool, bool]:
    """Times that are the same on any clock come first, and starts before ends."""
    is_absolute = column.has_offsets or (column.heading.timezone or "").upper() in ("UTC", "GMT")
    return column.form == "date", not is_absolute, column.heading.edge == "end"


def _from_columns(
    table: OwnTable, dated: Sequence[TimeColumn], undated: Sequence[TimeColumn], per_hour: int | None
) -> tuple[WallTimes, list[TimeColumn]]:
    """The times, and the columns that they come from."""
    first = dated[0]
    if undated and _has_one_time_a_day(first):
        return _from_date_and_time(table, first, undated, per_hour)
    last = _partner(first, dated)
    times = _times_of(first, day=first.part("day"))
    if last is not None:
        return _with_ends(table, times, last)
    if first.form == "date" or (len(first.readable) and all(moment.label == 0 for moment in first.readable)):
        until = (times.day.astype(np.int64) + 1) * 1440
        if first.form == "date" or first.heading.edge is None:
            return replace(times, form="period", until=until), [first]
    hours = next((column for column in undated if column.form in ("hour", "number")), None)
    return replace(times, hour=_hours_ending(hours)), [first]


def _has_one_time_a_day(column: TimeColumn) -> bool:
    """Such a column is a date, though it may be written with its midnight, or with that midnight in UTC."""
    moments = column.readable
    return len({moment.day for moment in moments}) == len({(moment.day, moment.label) for moment in moments}) and (
        len(moments) < len(column.cells.codes) or all(moment.label == 0 for moment in moments)
    )


def _partner(first: TimeColumn, columns: Sequence[TimeColumn]) -> TimeColumn | None:
    """The ends that go with a column of starts."""
    if first.heading.edge != "start":
        return None
    ends = (
        column
        for column in columns
        if column.heading.edge == "end" and column.heading.timezone == first.heading.timezone
    )
    return next(ends, None)


def _times_of(column: TimeColumn, *, day: Array) -> WallTimes:
    form = column.form
    if form == "number" and (column.heading.counts_hours or column.has_dates):
        form = "hour"
    lengths = {moment.minutes for moment in column.readable}
    return WallTimes(
        form="clock" if form == "date" else form,
        source=column,
        day=day,
        label=column.part("label"),
        marked=column.part("marked").astype(bool),
        offset=column.part("offset", NO_OFFSET),
        flag=np.full(len(day), NO_FLAG, np.int8),
        bad=np.zeros(len(day), bool),
        minutes=lengths.pop() if len(lengths) == 1 else None,
        edge=column.edge,
        counted=form in ("hour", "number") or any(moment.label == HOUR_25_ENDS for moment in column.readable),
    )


def _from_date_and_time(
    table: OwnTable, dates: TimeColumn, undated: Sequence[TimeColumn], per_hour: int | None
) -> tuple[WallTimes, list[TimeColumn]]:
    day = dates.part("day")
    clocks = [column for column in undated if column.form == "clock"]
    hours = next((column for column in undated if column.form == "hour" or column.heading.counts_hours), None)
    numbers = next((column for column in undated if column.form == "number" and column is not hours), None)
    if hours is not None and numbers is not None and max(moment.label for moment in numbers.readable) <= 12:
        return _within_hours(table, _times_of(hours, day=day), hours, numbers, per_hour), [dates, hours, numbers]
    if clocks:
        finest = min(clocks, key=lambda column: all(moment.label % 60 == 0 for moment in column.readable))
        times = _times_of(finest, day=day)
        if (ends := _partner(finest, clocks)) is not None:
            lengths = (ends.part("label") - times.label) % 1440
            return _of_lengths(table, times, lengths), [dates, finest, ends]
        if hours is not None and hours is not finest:
            times = replace(times, hour=_hours_ending(hours), marked=times.marked | hours.part("marked").astype(bool))
        return times, [dates, finest]
    column = numbers or undated[0]
    if hours is not None and (numbers is None or len(numbers.readable) <= len(hours.readable)):
        column = hours
    return _times_of(column, day=day), [dates, column]


def _hours_ending(column: TimeColumn | None) -> Array | None:
    if column is None:
        return None
    hours = column.part("label") // (60 if column.form == "clock" else 1)
    begin = column.edge == "start" or (column.edge is None and any(moment.label == 0 for moment in column.readable))
    return np.asarray(hours + begin)


def _within_hours(
    table: OwnTable, times: WallTimes, hours: TimeColumn, numbers: TimeColumn, per_hour: int | None
) -> WallTimes:
    """An hour, and the number of an interval within it."""
    labels = {moment.label for moment in numbers.readable}
    count = max(max(labels) - min(min(labels), 1) + 1, per_hour or 1)
    if count not in (2, 4, 6, 12) and len(labels) > 1:
        cause = f"{numbers.heading.text} runs up to {max(labels)} within an hour, which fits no length of interval."
        raise InputError(table.path, cause, table.header.record.line)
    ending = _hours_ending(hours)
    assert ending is not None
    minutes = 60 // count
    label = (ending - 1) * 60 + (numbers.part("label") - min(min(labels), 1)) * minutes
    return replace(times, form="clock", label=label, minutes=minutes, edge="start", counted=True)


def _with_ends(table: OwnTable, times: WallTimes, last: TimeColumn) -> tuple[WallTimes, list[TimeColumn]]:
    """A bare To date is the period's last day, and a blank one, or one in 9999, leaves the period open."""
    first = times.source
    until = last.part("day").astype(np.int64) * 1440 + last.part("label")
    if last.form == "date":
        until += 1440
    lengths = until - times.wall
    if first.has_offsets and last.has_offsets:
        lengths -= (last.part("offset") - times.offset) // 60
    is_open = last.cells.where(map(_is_no_end, last.cells.texts))
    known = ~first.is_bad & ~last.is_bad
    if known.any() and 0 < np.median(lengths[known]) <= 60:
        return _of_lengths(table, times, np.where(known, lengths, 0)), [first, last]
    until[is_open] = _OPEN_END * 1440
    backwards = known & (lengths <= 0)
    faults = [(line, "The period ends before it begins.") for line in table.lines[backwards].tolist()]
    table.reject("bad_cell", faults, last.heading.text)
    unreadable = {code: cause for code, cause in last.faults.items() if not _is_no_end(last.cells.texts[code])}
    closed = replace(last, faults=unreadable)
    return replace(times, form="period", until=until, bad=backwards), [first, closed]


def _is_no_end(text: str) -> bool:
    return not text or "9999" in text


def _of_lengths(table: OwnTable, times: WallTimes, lengths: Array) -> WallTimes:
    """Rows that give both their ends. By the clock, an interval at a clock change is an hour longer or shorter."""
    by_clock = np.where(lengths % 60 == 0, 60, lengths % 60)
    minutes = int(np.bincount(by_clock).argmax())
    uneven = (lengths > 0) & ~np.isin((lengths - minutes) % 1440, (0, 60, 1380))
    if uneven.mean() > 0.1 and len(set(by_clock.tolist())) > 1:
        # Series of several lengths are in the file, and each will show its own.
        return replace(times, edge="start")
    cause = f"The interval is not {minutes} minutes long, as the others are."
    table.reject("bad_hour", [(line, cause) for line in table.lines[uneven].tolist()])
    return replace(times, minutes=minutes, edge="start", bad=uneven, overrun=(lengths - minutes) % 1440)


def _starts_after_the_change(times: WallTimes, market: Clock) -> WallTimes:
    """An interval that starts as the clocks change may have its start on the old time and its end on the new.

    So 02:00 to 01:15 is the second 01:00 of the long day, and 02:00 to 03:15 is 03:00 on the short day.
    """
    if times.overrun is None:
        return times
    label = times.label.copy()
    for row in np.flatnonzero((times.overrun != 0) & (times.day > 0) & (times.offset == NO_OFFSET)).tolist():
        _, hours, change = market.shape(date.fromordinal(times.day[row]))
        moved = (24 - hours) * 60
        if label[row] == change and times.overrun[row] == moved % 1440:
            label[row] += moved
    return replace(times, label=label)


def _with_flags(table: OwnTable, times: WallTimes, market: Clock) -> WallTimes:
    """A column of time zones, such as EDT and EST, gives offsets. One of yes and no may mark either pass of an hour."""
    for heading in (*table.header.with_role("timezone"), *table.header.with_role("flag")):
        cells = table.texts[heading.at]
        clocks = [clock_named(text, market.timezone) for text in cells.texts]
        named = {clock.name for clock in clocks if clock}
        is_flag = heading.role == "flag" and named <= {"standard", "daylight"}
        if is_flag:
            yes = cells.where(header_key(text) in _YES or text == "*" for text in cells.texts)
            times = replace(times, flag=yes.astype(np.int8))
        elif all(clock.timezone.utcoffset(None) is not None for clock in clocks if clock):
            offsets = np.array([clock.offset(0) if clock else NO_OFFSET for clock in clocks], np.int32)[cells.codes]
            times = replace(times, offset=np.where(times.offset == NO_OFFSET, offsets, times.offset))
        elif len(named) == 1:
            times = replace(times, timezone=named.pop())
    return times
