"""How long a series' intervals are, and whether its labels are their starts or their ends."""

from dataclasses import dataclass, replace

import numpy as np

from ..report import Array
from ..times.moments import Edge
from .wall_times import HOUR_25_ENDS, WallTimes

_USUAL_MINUTES = (60, 30, 15, 5, 1)
_DAY_HOURS = (24, 25, 23)


@dataclass(frozen=True)
class Timing:
    """None is not known."""

    minutes: int | None = None
    edge: Edge | None = None


def minutes_shown(times: WallTimes) -> int | None:
    """The length of a series' intervals, if its labels leave no doubt of it."""
    if times.form == "hour":
        return 60
    if times.minutes is not None or not len(times.label):
        return times.minutes
    if times.form == "number":
        return _minutes_of_numbers(times.label)
    step = common_step(times.label)
    gaps = np.diff(np.sort(times.wall))
    return step if np.count_nonzero(gaps == step) >= (2 if step in _USUAL_MINUTES else 5) else None


def common_step(labels: Array) -> int:
    """The longest interval that every label is on an edge of."""
    return int(np.gcd.reduce(np.flatnonzero(np.bincount(labels % 60)), initial=60))


def usual_step(labels: Array) -> int:
    step = common_step(labels)
    return next(minutes for minutes in _USUAL_MINUTES if step % minutes == 0)


def _minutes_of_numbers(numbers: Array) -> int | None:
    """Only a whole day's numbers show their length: 37 to 48 could be half hours or quarters."""
    count = int(numbers.max()) + int(numbers.min() == 0)
    if count > 100:
        return 5
    if numbers.min() > 1:
        return None
    return next((minutes for minutes in (60, 30, 15) if count * minutes / 60 in _DAY_HOURS), None)


def edge_shown(times: WallTimes, minutes: int, to_local: tuple[int, int]) -> Edge | None:
    """Which edge the labels are, if they show it. `to_local` takes the first and last to the market's clock."""
    if not len(times.label):
        return None
    if times.form != "clock":
        if times.label.min() == 0:
            return "start"
        return "end" if times.form == "number" or times.label.max() >= 24 else None
    if runs_to_24(times) or midnights_that_end_the_day(times, minutes).any():
        return "end"
    if times.hour is not None and (edge := _edge_by_hours(times, to_local[0])):
        return edge
    wall = times.wall
    first, last = int(wall.min()), int(wall.max())
    is_unbroken = len(wall) > 1 and last - first == (len(wall) - 1) * minutes
    spans = [(1440, first, last), (1440, first + to_local[0], last + to_local[1])]
    if is_unbroken and minutes < 60:
        spans.append((60, first, last))
    for whole, start, end in spans:
        if start % whole == 0 and (end + minutes) % whole == 0:
            return "start"
        if (start - minutes) % whole == 0 and end % whole == 0:
            return "end"
    if first % 1440 == 0 and last % 1440 != 0:
        return "start"
    return None


def runs_to_24(times: WallTimes) -> bool:
    """Whether a clock shows 24:00, or 25:00, which can only be ends."""
    return times.form == "clock" and int(times.label.max(initial=0)) in (1440, HOUR_25_ENDS)


def _edge_by_hours(times: WallTimes, to_local: int) -> Edge | None:
    """A label on the hour is the end of the hour that is named beside it, or the start of that hour."""
    assert times.hour is not None
    on_hour = times.label % 60 == 0
    for shift in (to_local, 0):
        ahead = (times.hour[on_hour] - (times.label[on_hour] + shift) // 60) % 24
        for hours, edge in ((0, "end"), (1, "start")):
            if len(ahead) and np.mean(ahead == hours) > 0.5:
                return "end" if edge == "end" else "start"
    return None


def midnights_that_end_the_day(times: WallTimes, minutes: int) -> Array:
    """Some files end a day with 00:00 under that same day's date, right after 23:00 or 23:55."""
    ends = np.zeros(len(times.label), bool)
    follows_last = (times.label[:-1] == 1440 - minutes) & (times.day[:-1] == times.day[1:])
    ends[1:] = (times.label[1:] == 0) & follows_last
    return ends


def as_starts(times: WallTimes, minutes: int, edge: Edge) -> WallTimes:
    """The same times with each label as the minute of its day at which the interval starts."""
    label = times.label
    if times.form != "clock":
        return replace(times, label=(label - (edge == "end")) * minutes)
    if edge == "start":
        return times
    label = np.where(midnights_that_end_the_day(times, minutes), 1440, label) - minutes
    is_day_before = label < 0
    return replace(times, day=times.day - is_day_before, label=label + 1440 * is_day_before)
