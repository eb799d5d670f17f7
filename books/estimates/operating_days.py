"""Instants as a market's operating days, and stretches of them in words."""

from collections.abc import Collection
from datetime import date, timedelta

import numpy as np

from ...parsers.clock import Clock, moment_at
from ...parsers.problems import plural
from ...parsers.report import Array

_MOST_STRETCHES = 4


class OperatingDays:
    """The days from the one that has the instant `start` to the one that has `end`. `midnights` has one more."""

    def __init__(self, clock: Clock, start: int, end: int) -> None:
        first, last = clock.day_of(start), clock.day_of(end)
        self.clock = clock
        self.dates = [first + timedelta(days=count) for count in range((last - first).days + 1)]
        self.midnights = np.array([clock.midnight(day) for day in (*self.dates, last + timedelta(days=1))], np.int64)

    def of(self, instants: Array) -> Array:
        """Each instant's position in `dates`."""
        return np.searchsorted(self.midnights, instants, side="right") - 1

    def among(self, instants: Array, dates: Collection[date]) -> Array:
        """A mask of the instants that are on any of the dates."""
        return np.asarray(np.array([day in dates for day in self.dates])[self.of(instants)])

    def dates_of(self, instants: Array) -> list[date]:
        return [self.dates[at] for at in np.unique(self.of(instants)).tolist()]

    def in_words(self, starts: Array, ends: Array) -> str:
        """Intervals in order of time, with those that touch run together."""
        reach = np.maximum.accumulate(ends)
        breaks = np.flatnonzero(starts[1:] > reach[:-1]) + 1
        stretches = list(
            zip(starts[np.append(0, breaks)].tolist(), reach[np.append(breaks - 1, -1)].tolist(), strict=True)
        )
        named = [self._stretch(start, end) for start, end in stretches[:_MOST_STRETCHES]]
        if len(stretches) > _MOST_STRETCHES:
            named.append(f"and {plural(len(stretches) - _MOST_STRETCHES, 'later stretch', 'later stretches')}")
        return "; ".join(named)

    def _stretch(self, start: int, end: int) -> str:
        opens, closes = (moment_at(instant, self.clock.timezone) for instant in (start, end))
        last_day = self.clock.day_of(end - 1)
        if start in self.midnights and end in self.midnights:
            return f"{last_day}" if opens.date() == last_day else f"{opens.date()} to {last_day}"
        until = "24:00" if end in self.midnights else f"{closes:%H:%M}"
        if last_day != opens.date():
            until = f"{last_day} {until}"
        since = f"{opens:%Y-%m-%d %H:%M}"
        if opens.tzname() != closes.tzname():
            since += f" {opens:%Z}"
        return f"{since} to {until} {closes:%Z}"
