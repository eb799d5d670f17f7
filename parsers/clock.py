"""An operating day's trading intervals: the ISO's labels and their starts, as seconds since 1970 in UTC."""

from dataclasses import dataclass
from datetime import UTC, date, datetime, timedelta, tzinfo
from functools import lru_cache
from zoneinfo import ZoneInfo

from ..specs import Market, Spec

HOUR = 3600
DAY_MINUTES = 1440
_EPOCH = datetime(1970, 1, 1, tzinfo=UTC)


def moment_at(instant: int, zone: tzinfo = UTC) -> datetime:
    """As datetime.fromtimestamp, which fails on Windows before 1970 and after 3000, as for a date of 1/1/1900."""
    return (_EPOCH + timedelta(seconds=int(instant))).astimezone(zone)


@dataclass(frozen=True)
class Clock:
    """A market's local time. A 23-hour day lacks the label `short_day_drops`; a 25-hour day marks its repeated hour."""

    timezone: str
    short_day_drops: int
    repeat_mark: str

    def instant(self, local: datetime, *, repeated: bool = False) -> int:
        return int(local.replace(tzinfo=ZoneInfo(self.timezone), fold=repeated).timestamp())

    def local(self, instant: int) -> datetime:
        return moment_at(instant, ZoneInfo(self.timezone)).replace(tzinfo=None)

    def midnight(self, day: date) -> int:
        return self.instant(datetime(day.year, day.month, day.day))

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
        local = datetime(day.year, day.month, day.day) + timedelta(minutes=minutes)
        if not repeated:
            return min(self.instant(local), self.instant(local, repeated=True))
        for meant in (local, local - timedelta(hours=1)):
            if self.comes_twice(meant):
                return self.instant(meant, repeated=True)
        return None


def clock_of(market: Market, spec: Spec | None = None) -> Clock:
    """A spec may differ from its market, as public price files do."""
    if spec is None:
        return Clock(market.clock.timezone, market.clock.short_day_drops, market.clock.repeat_mark)
    return Clock(spec.timezone, spec.short_day_drops, market.clock.repeat_mark)


@lru_cache(maxsize=512)
def _hours(clock: Clock, day: date) -> dict[str, int]:
    starts = range(clock.midnight(day), clock.midnight(day + timedelta(days=1)) - HOUR + 1, HOUR)
    labels = [f"{hour:02}" for hour in range(1, 25)]
    if len(starts) == 23:
        labels.remove(f"{clock.short_day_drops:02}")
    elif len(starts) == 25:
        first_pass = next(at for at, start in enumerate(starts) if clock.comes_twice(clock.local(start)))
        labels.insert(first_pass + 1, labels[first_pass] + clock.repeat_mark)
    return dict(zip(labels, starts, strict=True))
