"""An operating day's trading intervals: the ISO's labels and their starts, as seconds since 1970 in UTC."""

from dataclasses import dataclass
from datetime import UTC, date, datetime, timedelta
from functools import lru_cache
from zoneinfo import ZoneInfo

HOUR, FIVE_MINUTES = 3600, 300


@dataclass(frozen=True)
class Clock:
    """`short_day_drops` is the hour-ending label that a 23-hour day lacks. A 25-hour day adds 02X."""

    timezone: str = "America/New_York"
    short_day_drops: int = 2

    def instant(self, local: datetime, *, repeated: bool = False) -> int:
        return int(local.replace(tzinfo=ZoneInfo(self.timezone), fold=repeated).timestamp())

    def local(self, instant: int) -> datetime:
        return datetime.fromtimestamp(instant, UTC).astimezone(ZoneInfo(self.timezone)).replace(tzinfo=None)

    def midnight(self, day: date) -> int:
        return self.instant(datetime(day.year, day.month, day.day))

    def hours(self, day: date) -> dict[str, int]:
        """Each hour-ending label of the day with its start."""
        return _hours(self, day)

    def five_minute_start(self, day: date, minutes: int, repeated: bool) -> int | None:
        """The start of the interval that is labelled as starting `minutes` after midnight, if the day has it."""
        length, (hour, minute) = len(self.hours(day)), divmod(minutes, 60)
        if not 0 <= hour < 24 or (repeated and (length != 25 or hour not in (1, 2))):
            return None
        if repeated:
            hour = 2
        elif hour >= 2:
            # On the short day 01:xx and 02:xx both name its second hour: which the ISO prints is not confirmed.
            hour += length - 24
        return self.midnight(day) + hour * HOUR + minute * 60


@lru_cache(maxsize=512)
def _hours(clock: Clock, day: date) -> dict[str, int]:
    start = clock.midnight(day)
    length = (clock.midnight(day + timedelta(days=1)) - start) // HOUR
    labels = [f"{hour:02}" for hour in range(1, 25) if length != 23 or hour != clock.short_day_drops]
    if length == 25:
        labels.insert(2, "02X")
    return {label: start + index * HOUR for index, label in enumerate(labels)}
