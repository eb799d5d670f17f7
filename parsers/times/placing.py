"""From the minutes that a clock showed to UTC, through the days on which it changes."""

from dataclasses import dataclass, replace
from datetime import date
from typing import Self

import numpy as np

from ..clock import DAY_SECONDS, EPOCH_DAY, NO_TIME
from ..report import Array
from .convention import TimeConvention

NO_OFFSET = 1 << 20
NO_FLAG = -1


@dataclass(frozen=True)
class Moments:
    """The parts of a `Moment` for each row, with NO_OFFSET for none. `flag` is 1, 0 or NO_FLAG.

    Labels that are `counted` are numbers, and so may run on through a clock change.
    """

    day: Array
    label: Array
    marked: Array
    offset: Array
    flag: Array
    counted: bool

    @property
    def wall(self) -> Array:
        """Minutes since day 0, as the clock showed them."""
        return np.asarray(self.day.astype(np.int64) * 1440 + self.label)

    def take(self, rows: Array) -> Self:
        arrays = {name: value[rows] for name, value in vars(self).items() if isinstance(value, np.ndarray)}
        return replace(self, **arrays)  # type: ignore[arg-type]


def place(times: Moments, values: Array, convention: TimeConvention) -> Array:
    """Each start in UTC, or NO_TIME. The labels are starts, and the rows are one series' in the file's order.

    On a day that lacks an hour, the rows of a filler hour are those that get NO_TIME.
    """
    is_naive = times.offset == NO_OFFSET
    starts = (times.day.astype(np.int64) - EPOCH_DAY) * DAY_SECONDS + times.label * 60 - times.offset
    if not is_naive.any():
        return np.asarray(starts)
    days, day_of_row = _distinct(times.day)
    shapes = [convention.clock.shape(date.fromordinal(day)) for day in days.tolist()]
    elapsed = np.where((times.label < 1440) & (times.label >= 0) & ~times.marked, times.label, -1)
    for at, (_, hours, change) in enumerate(shapes):
        if hours == 24:
            continue
        rows = np.flatnonzero(day_of_row == at)
        if convention.counted:
            elapsed[rows] = np.where(times.label[rows] < hours * 60, times.label[rows], -1)
        else:
            on_the_day = _long_day if hours > 24 else _short_day
            elapsed[rows] = on_the_day(times.take(rows), values[rows], change, convention)
    midnights = np.array([midnight for midnight, _, _ in shapes], np.int64)[day_of_row]
    return np.where(is_naive, np.where(elapsed < 0, NO_TIME, midnights + elapsed * 60), starts)


def _distinct(days: Array) -> tuple[Array, Array]:
    """As np.unique with its inverse, without the sort."""
    first = days.min()
    present = np.bincount(days - first) > 0
    return np.flatnonzero(present) + first, (np.cumsum(present) - 1)[days - first]


def _long_day(times: Moments, values: Array, change: int, convention: TimeConvention) -> Array:
    """Minutes since midnight, or -1. The hour before `change` comes twice."""
    label, repeated_from = times.label, change - 60
    hour_25 = (label >= 1440) & (label < 1500) & ~np.isnan(values)
    is_repeated_hour = (label >= repeated_from) & (label < change)
    runs_to_25 = times.counted and hour_25.any() and not times.marked.any() and not _repeats(label[is_repeated_hour])
    if not runs_to_25:
        return _by_the_clock(times, change, convention)
    if convention.hour_25 == "repeated" or (convention.hour_25 is None and _comes_early(hour_25, label)):
        as_marked = replace(times, label=np.where(hour_25, label - 1440 + repeated_from, label), marked=hour_25)
        return _by_the_clock(as_marked, change, convention)
    return np.where(label < 1500, label, -1)


def _comes_early(hour_25: Array, label: Array) -> bool:
    """Whether the rows run 1, 2, 25, 3 and so on."""
    runs_backwards = label[0] >= 1440
    last_of_the_others = label == label[~hour_25].max(initial=0)
    return bool(not runs_backwards and np.argmax(hour_25) < np.argmax(last_of_the_others))


def _by_the_clock(times: Moments, change: int, convention: TimeConvention) -> Array:
    """The long day, where a mark, a flag or the order of the rows tells the `second` pass of an hour from the first."""
    label, marked, repeated_from = times.label, times.marked, change - 60
    # End labels may be what the clock showed: 01:00, 01:00, 02:00.
    may_repeat_from = repeated_from - convention.minutes * convention.by_end
    may_repeat = (label >= may_repeat_from) & (label < change)
    second = may_repeat & (marked | _flagged(times, label, repeated_from, change))
    only_order_tells = _repeats(label[may_repeat & second]) or _repeats(label[may_repeat & ~second])
    if only_order_tells:
        if not _is_in_order(label[~may_repeat]):
            return np.where(may_repeat, -1, label + 60 * (label >= change))
        second = may_repeat & _is_later_of_two(label)
    ends_as_the_clock_showed = (second & (label < repeated_from)).any()
    if ends_as_the_clock_showed:
        # Then 02:00 comes once, and ends the second pass.
        second |= label == change - convention.minutes
    elapsed = label + 60 * (second | (label >= change))

    # Or the repeated hour may be labelled as the hour after it.
    hour_after = (label >= change) & (label < change + 60)
    if not second.any() and _repeats(label[hour_after]) and not marked[hour_after].any():
        marked = marked | (hour_after & ~_is_later_of_two(label))
    elapsed = np.where(hour_after & marked, label, elapsed)
    has_no_place = (label >= 1440) | (marked & ~may_repeat & ~hour_after)
    return np.where(has_no_place, -1, elapsed)


def _repeats(labels: Array) -> bool:
    return len(np.unique(labels)) < len(labels)


def _is_in_order(labels: Array) -> bool:
    steps = np.diff(labels)
    # Hour 25, left empty, may stand anywhere.
    steps = steps[(labels[1:] < 1440) & (labels[:-1] < 1440)]
    return bool((steps >= 0).all() or (steps <= 0).all())


def _is_later_of_two(labels: Array) -> Array:
    """In a file that runs backwards, the row that comes first is the later."""
    runs_backwards = labels[0] > labels[-1] and (np.diff(labels) < 0).mean() > 0.5
    order = np.arange(len(labels))[:: -1 if runs_backwards else 1]
    later = np.ones(len(labels), bool)
    later[order[np.unique(labels[order], return_index=True)[1]]] = False
    return later


def _flagged(times: Moments, label: Array, repeated_from: int, change: int) -> Array:
    """A flag may mean "repeated" or "on daylight time". The rest of the day shows which."""
    if (times.flag == NO_FLAG).all():
        return np.zeros(len(label), bool)
    before = times.flag[label == label.min()][:1] if label.min() < repeated_from else times.flag[:0]
    after = times.flag[label >= change]
    if len(before) and len(after) and before[0] != after[-1]:
        return np.asarray(times.flag == after[-1])
    others = np.concatenate([before, after])
    return np.asarray(times.flag == (1 - others[0] if len(others) else 1))


def _short_day(times: Moments, values: Array, change: int, convention: TimeConvention) -> Array:
    """Minutes since midnight, or -1. The hour from `change` is skipped, but its label may stand for the hour before."""
    label = times.label
    given = ~np.isnan(values)
    real = given & (values != 0)
    hour_before = (label >= change - 60) & (label < change)
    skipped = (label >= change) & (label < change + 60)
    last_hour = label >= 1380
    elapsed = np.where(times.marked | (label >= 1440), -1, label - 60 * (label >= change))
    if not np.isin(elapsed[skipped], elapsed[hour_before]).any():
        return elapsed

    if times.counted and given[hour_before].any() and given[skipped].any():
        stops_at_23 = given[label >= 1320].any() and not given[last_hour].any()
        if stops_at_23 or (real[hour_before].any() and real[skipped].any() and not real[last_hour].any()):
            return np.where(times.marked | last_hour, -1, label)
    before_is_filler = not given[hour_before].any() or (real[skipped].any() and not real[hour_before].any())
    return np.where(hour_before if before_is_filler else skipped, -1, elapsed)
