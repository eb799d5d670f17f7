"""One cell, or one header of a table with a column for each hour, as a date, a time or both."""

import re
from datetime import datetime
from typing import Literal, NamedTuple

from ..cells import AmbiguousError, CellError, read_clock, read_interval, split_date, unwrap
from .settings import Edge
from .zones import read_zone

Form = Literal["date", "clock", "hour", "number"]

_NUMBER = re.compile(
    r"(?P<word>HE|HB|(?:H|HR|HOUR)(?:[ _]?(?:END(?:ING)?|BEG(?:IN(?:NING)?)?|START(?:ING)?))?|I|INT|INTERVAL|P|PERIOD)?"
    r"[ _.-]?(?P<number>\d{1,4})(?:[.,]0+)?",
    re.ASCII,
)
_REPEATED = re.compile(r"(?<=\d) ?(?:\*|B|R|_?DST|\((?:DST|R|REPEAT(?:ED)?|2)\))$|(?<=[A-Z]2|02)[._][12]$", re.ASCII)
_FIRST_PASS = re.compile(r"(?<=\d)A$", re.ASCII)
_ZONE = re.compile(r"(?:(?<=\d)Z| (?:UTC|GMT|[A-Z][SD]T)|(?<=:\d\d)(?: ?(?:UTC|GMT))? ?[-+]\d\d(?::?\d\d)?)$")
_RANGE = re.compile(r"(\d\d?:\d\d(?: ?[AP]M)?) ?(?:-|\u2013|TO) ?(\d\d?:\d\d(?: ?[AP]M)?)", re.ASCII)
_BARE_HOUR = re.compile(r"(\d\d?) ?([AP]M)", re.ASCII)
_EDGE_WORD = re.compile(r"(?P<word>HE|HB|HOUR END(?:ING)?|HOUR BEGINNING)[ _]?(?=\d\d?:)", re.ASCII)
_LAST_SECOND = re.compile(r"(?<=:59)\.9+$")


class Moment(NamedTuple):
    """`day` is an ordinal, or 0 with no date. `label` is minutes on the clock, or the number of an hour or interval.

    `marked` is the mark of the repeated hour. `offset` is in seconds ahead of UTC. `edge` and `minutes` are set where
    the text itself shows them, as HE01 and 00:00-00:15 do.
    """

    form: Form
    day: int = 0
    label: int = 0
    marked: bool = False
    offset: int | None = None
    edge: Edge | None = None
    minutes: int | None = None


def read_moment(text: str, mark: str) -> Moment:
    """Raises CellError if the text is neither a date nor a time. `mark` is the market's for the repeated hour."""
    if len(text) >= 16 and text[4] == "-" and (quick := _iso_stamp(text)):
        return quick
    text = " ".join(unwrap(text).upper().split())
    if not text:
        raise CellError("is blank")
    try:
        day, rest = split_date(text)
    except AmbiguousError:
        raise
    except CellError:
        return _time(text, mark)
    if not rest:
        return Moment("date", day.toordinal())
    offset = None
    if (found := _ZONE.search(rest)) and (zone := read_zone(found[0], "UTC")):
        rest, offset = rest[: found.start()], zone.offset(0)
    return _time(rest, mark)._replace(day=day.toordinal(), offset=offset)


def _iso_stamp(text: str) -> Moment | None:
    """A month of five-minute stamps has 8,928 texts, and most files write them this way."""
    try:
        stamp = datetime.fromisoformat(text)
    except ValueError:
        return None
    if stamp.second or stamp.microsecond or not 1950 <= stamp.year <= 2199:
        return None
    offset = stamp.utcoffset()
    seconds = None if offset is None else int(offset.total_seconds())
    return Moment("clock", stamp.toordinal(), stamp.hour * 60 + stamp.minute, offset=seconds)


def _time(text: str, mark: str) -> Moment:
    bare = _REPEATED.sub("", text)
    if bare == text:
        bare = re.sub(rf"(?<=\d) ?{re.escape(mark.upper())}(?=$|:)", "", text)
    marked = bare != text
    bare = _FIRST_PASS.sub("", bare)
    if found := _NUMBER.fullmatch(bare):
        word = found["word"] or ""
        form: Form = "hour" if word.startswith("H") else "number"
        return Moment(form, label=int(found["number"]), marked=marked, edge=_edge_of(word))
    if found := _RANGE.fullmatch(bare):
        start, end = map(_minutes, found.groups())
        length = (end + (end % 5 == 4) - start) % 1440
        return Moment("clock", label=start, marked=marked, edge="start", minutes=length)
    edge = None
    if found := _EDGE_WORD.match(bare):
        bare, edge = bare[found.end() :], _edge_of(found["word"])
    return Moment("clock", label=_minutes(bare), marked=marked, edge=edge)


def _edge_of(word: str) -> Edge | None:
    if word == "HE" or "END" in word:
        return "end"
    if word == "HB" or "BEG" in word or "START" in word:
        return "start"
    return None


def _minutes(text: str) -> int:
    """An interval's last second counts as its last minute: 00:59:59 is 00:59."""
    if found := _BARE_HOUR.fullmatch(text):
        text = f"{found[1]}:00 {found[2]}"
    try:
        if ":" not in text:
            return read_interval(text, 1, "\0")[0]
        minutes, seconds = divmod(int(read_clock(_LAST_SECOND.sub("", text)).total_seconds()), 60)
    except CellError:
        raise CellError("is not a date, an hour or a time") from None
    if seconds not in (0, 59):
        raise CellError("is not on a whole minute")
    return minutes
