"""The clocks that times are kept on, and the shape of their days. An instant is seconds since 1970 in UTC."""

import re
from dataclasses import dataclass
from datetime import UTC, date, datetime, timedelta, timezone, tzinfo
from functools import lru_cache
from typing import NamedTuple
from zoneinfo import ZoneInfo, available_timezones

from ..specs import Market, Spec
from ..specs.markets import timezone_letters

HOUR = 3600
DAY_MINUTES = 1440
DAY_SECONDS = 24 * HOUR
EPOCH_DAY = date(1970, 1, 1).toordinal()
# In an array of instants, a row that has none. It is long before any date that is read.
NO_TIME = -(1 << 40)
FARTHEST_OFFSET = 14 * HOUR

_EPOCH = datetime(1970, 1, 1, tzinfo=UTC)
_ABBREVIATION = re.compile(r"([A-Z])([SDP]?)T")
_OFFSET = re.compile(r"(?:UTC|GMT)? ?([-+])(\d\d?)(?::?([0-5]\d))?")
_SYNONYMS = {"prevailing": "local", "lpt": "local", "lst": "standard"}


def moment_at(instant: int, info: tzinfo = UTC) -> datetime:
    """As datetime.fromtimestamp, which fails on Windows before 1970 and after 3000, as for a date of 1/1/1900."""
    return (_EPOCH + timedelta(seconds=int(instant))).astimezone(info)


def wall_time(day: date, minutes: int = 0) -> datetime:
    """What a clock shows at so many minutes past a day's 00:00."""
    return datetime(day.year, day.month, day.day) + timedelta(minutes=minutes)


class DayShape(NamedTuple):
    """`change` is the minute at which the clock changes, as it showed it just before: 120 for 02:00. Else it is 0."""

    midnight: int
    hours: int
    change: int


@dataclass(frozen=True)
class Clock:
    """A market's time, or the one that a file is kept on. `name` is how a user would state it.

    Among a market's hour labels, a 23-hour day lacks `short_day_drops`, and a 25-hour day marks its repeated hour.
    """

    name: str
    timezone: tzinfo
    short_day_drops: int = 2
    repeat_mark: str = "X"

    def instant(self, local: datetime, *, repeated: bool = False) -> int:
        return int(local.replace(tzinfo=self.timezone, fold=repeated).timestamp())

    def local(self, instant: int) -> datetime:
        return moment_at(instant, self.timezone).replace(tzinfo=None)

    def day_of(self, instant: int) -> date:
        return moment_at(instant, self.timezone).date()

    def offset(self, instant: int) -> int:
        """Seconds ahead of UTC."""
        return int((moment_at(instant, self.timezone).utcoffset() or timedelta()).total_seconds())

    def midnight(self, day: date) -> int:
        return self.instant(wall_time(day))

    def shape(self, day: date) -> DayShape:
        return _shape(self, day)

    def hours(self, day: date) -> dict[str, int]:
        """Each hour-ending label of the day with its start."""
        return _hours(self, day)

    def comes_twice(self, local: datetime) -> bool:
        return self.instant(local, repeated=True) > self.instant(local)

    def interval_start(self, day: date, minutes: int, *, repeated: bool) -> int | None:
        """The start of the interval that is labelled as starting `minutes` after midnight, if the day has it.

        Which labels an ISO prints around a clock change is not confirmed, so both habits are read. A skipped time is
        the hour before it, and the repeated hour may be labelled as itself or as the hour after.
        """
        if not 0 <= minutes < DAY_MINUTES:
            return None
        local = wall_time(day, minutes)
        if not repeated:
            return min(self.instant(local), self.instant(local, repeated=True))
        for meant in (local, local - timedelta(hours=1)):
            if self.comes_twice(meant):
                return self.instant(meant, repeated=True)
        return None


@lru_cache(maxsize=4096)
def _shape(clock: Clock, day: date) -> DayShape:
    midnight = clock.midnight(day)
    hours = (clock.midnight(day + timedelta(days=1)) - midnight) // HOUR
    if hours == 24:
        return DayShape(midnight, hours, 0)
    changed = (hour for hour in range(25) if clock.offset(midnight + hour * HOUR) != clock.offset(midnight))
    return DayShape(midnight, hours, next(changed, 0) * 60)


@lru_cache(maxsize=512)
def _hours(clock: Clock, day: date) -> dict[str, int]:
    midnight, hours, change = clock.shape(day)
    labels = [f"{hour:02}" for hour in range(1, 25)]
    if hours == 23:
        labels.remove(f"{clock.short_day_drops:02}")
    elif hours == 25:
        labels.insert(change // 60, labels[change // 60 - 1] + clock.repeat_mark)
    return dict(zip(labels, range(midnight, midnight + hours * HOUR, HOUR), strict=True))


def clock_of(market: Market, spec: Spec | None = None) -> Clock:
    """A spec may differ from its market, as public price files do."""
    stated = spec or market.clock
    return Clock("local", ZoneInfo(stated.timezone), stated.short_day_drops, market.clock.repeat_mark)


def fixed_clock(offset: int) -> Clock:
    info = timezone(timedelta(seconds=offset))
    return Clock(str(info), info)


@lru_cache(maxsize=256)
def clock_named(text: str, local: tzinfo = UTC) -> Clock | None:
    """UTC, an offset, an abbreviation such as EST or EPT, or a time zone's name. None if the text is none of them.

    "local", "standard" and "daylight" are those of the market whose time zone is `local`.
    """
    name = text.strip().casefold().removesuffix(" time")
    name = _SYNONYMS.get(name, name)
    if name == "local":
        return Clock(name, local)
    if name in ("standard", "daylight"):
        offsets = [datetime(date.today().year, month, 1, tzinfo=local).utcoffset() or timedelta() for month in (1, 7)]
        return Clock(name, timezone(min(offsets) if name == "standard" else max(offsets)))
    if name in ("utc", "gmt", "z"):
        return fixed_clock(0)
    if (letters := _ABBREVIATION.fullmatch(name.upper())) and letters[1] in timezone_letters():
        region, hours = timezone_letters()[letters[1]]
        if letters[2] in ("", "P"):
            return Clock(name.upper(), ZoneInfo(region))
        return Clock(name.upper(), timezone(timedelta(hours=hours + (letters[2] == "D"))))
    if offset := _OFFSET.fullmatch(name.upper()):
        seconds = int(offset[2]) * HOUR + int(offset[3] or 0) * 60
        return fixed_clock(-seconds if offset[1] == "-" else seconds) if seconds <= FARTHEST_OFFSET else None
    if "/" in text and text.strip() in available_timezones():
        return Clock(text.strip(), ZoneInfo(text.strip()))
    return None


def is_timezone(text: str) -> bool:
    return clock_named(text) is not None
