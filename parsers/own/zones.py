"""The clocks that own data is kept on."""

import re
from dataclasses import dataclass
from datetime import UTC, date, datetime, timedelta, timezone, tzinfo
from functools import lru_cache
from zoneinfo import ZoneInfo, available_timezones

from ...specs.markets import zone_letters
from ..clock import moment_at

DAY_SECONDS = 86400
EPOCH_DAY = date(1970, 1, 1).toordinal()
# These three mean nothing until the market is known.
OF_THE_MARKET = ("local", "standard", "daylight")

_ABBREVIATION = re.compile(r"([A-Z])([SDP]?)T")
_OFFSET = re.compile(r"(?:UTC|GMT)? ?([-+])(\d\d?)(?::?([0-5]\d))?")
_SYNONYMS = {"prevailing": "local", "lpt": "local", "lst": "standard"}


@dataclass(frozen=True)
class Zone:
    """`name` is how a user would state it."""

    name: str
    info: tzinfo

    def offset(self, instant: int) -> int:
        """Seconds ahead of UTC."""
        offset = moment_at(instant, self.info).utcoffset()
        assert offset is not None
        return int(offset.total_seconds())

    def instant(self, day: int, minute: int = 0) -> int:
        """Of a time on the day with the ordinal `day`."""
        local = datetime.fromordinal(day) + timedelta(minutes=minute)
        return int(local.replace(tzinfo=self.info).timestamp())

    def day_of(self, instant: int) -> int:
        return moment_at(instant, self.info).toordinal()


def fixed_zone(seconds: int) -> Zone:
    info = timezone(timedelta(seconds=seconds))
    return Zone(str(info), info)


def is_zone(text: str) -> bool:
    return read_zone(text, "UTC") is not None


@lru_cache(maxsize=256)
def read_zone(text: str, market_timezone: str) -> Zone | None:
    """UTC, an offset, an abbreviation such as EST or EPT, a zone's name, or one of `OF_THE_MARKET`. Else None."""
    name = text.strip().casefold().removesuffix(" time")
    name = _SYNONYMS.get(name, name)
    if name in OF_THE_MARKET:
        return _of_the_market(name, ZoneInfo(market_timezone))
    if name in ("utc", "gmt", "z"):
        return Zone("UTC", UTC)
    if (found := _ABBREVIATION.fullmatch(name.upper())) and found[1] in zone_letters():
        region, hours = zone_letters()[found[1]]
        if found[2] in ("", "P"):
            return Zone(name.upper(), ZoneInfo(region))
        return Zone(name.upper(), timezone(timedelta(hours=hours + (found[2] == "D"))))
    if (found := _OFFSET.fullmatch(name.upper())) and int(found[2]) <= 14:
        seconds = int(found[2]) * 3600 + int(found[3] or 0) * 60
        return fixed_zone(-seconds if found[1] == "-" else seconds)
    if "/" in text and text.strip() in available_timezones():
        return Zone(text.strip(), ZoneInfo(text.strip()))
    return None


def _of_the_market(name: str, local: ZoneInfo) -> Zone:
    if name == "local":
        return Zone(name, local)
    offsets = [datetime(date.today().year, month, 1, tzinfo=local).utcoffset() or timedelta() for month in (1, 7)]
    return Zone(name, timezone(min(offsets) if name == "standard" else max(offsets)))
