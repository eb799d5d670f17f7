"""One text as a date, a time or both. Every spelling of a time is known here, and nowhere else.

`read_moment` takes any of them. The other readers are for a column that is known to hold one kind.
"""

import re
from collections.abc import Sequence
from contextlib import suppress
from datetime import date, datetime, timedelta, timezone
from functools import lru_cache
from typing import Literal, NamedTuple

from ..cells import AmbiguousError, CellError, read_time_of_day, split_date, unwrap
from ..clock import DAY_MINUTES, FARTHEST_OFFSET, clock_named, wall_time

Form = Literal["date", "clock", "hour", "number"]
Edge = Literal["start", "end"]

_NUMBER = re.compile(
    r"(?P<word>HE|HB|(?:H|HR|HOUR)(?:[ _]?(?:END(?:ING)?|BEG(?:IN(?:NING)?)?|START(?:ING)?))?|I|INT|INTERVAL|P|PERIOD)?"
    r"(?(word)[ _.-]?)(?P<number>\d{1,4})(?:[.,]0+|(?<=25):00(?::00)?)?",
    re.ASCII,
)
_REPEATED = re.compile(r"(?<=\d) ?(?:\*|B|R|_?DST|\((?:DST|R|REPEAT(?:ED)?|2)\))$|(?<=[A-Z]2|02)[._][12]$", re.ASCII)
_FIRST_PASS = re.compile(r"(?<=\d)A$", re.ASCII)
_TIMEZONE = re.compile(r"(?: ?(?:Z|UTC|GMT)| [A-Z][SD]T|(?<=:\d\d)(?: ?(?:UTC|GMT))? ?[-+]\d\d:?(?:\d\d)?)$", re.ASCII)
_COMPACT_STAMP = re.compile(r"(\d{4})-?(\d\d)-?(\d\d)[T_-]?(\d\d)(?:-?(\d\d)-?(\d\d)?)?", re.ASCII)
_RANGE = re.compile(r"(\d\d?:\d\d(?: ?[AP]M)?) ?(?:-|\u2013|TO) ?(\d\d?:\d\d(?: ?[AP]M)?)", re.ASCII)
_RANGE_OR_OFFSET = re.compile(r"(.*\d[ T])(\d\d?):(\d\d) ?- ?(\d\d?):(\d\d)", re.ASCII)
_BARE_HOUR = re.compile(r"(\d\d?) ?([AP]M)", re.ASCII)
_EDGE_WORD = re.compile(r"(?P<word>HE|HB|HOUR END(?:ING)?|HOUR BEGINNING)[ _]?(?=\d\d?:)", re.ASCII)
_LAST_SECOND = re.compile(r"(?<=:59)\.9+$")
_DAY_FRACTION = re.compile(r"(?:[01]?[.,]\d+|[01])(?:E-\d\d?)?", re.ASCII | re.IGNORECASE)
_EXCEL_MIDNIGHT = re.compile(r"(?:0?1/0?1/1900|1900-01-01|1899-12-31)(?: (?:0?0:00|12:00)(?::00)?(?: AM)?)?")
_MONTHS = (
    (re.compile(r"([a-z]{3,9})\.?[-, ]+(\d{4})", re.IGNORECASE), r"1 \1 \2"),
    (re.compile(r"(\d{4})[-/](\d\d?)"), r"\1-\2-01"),
    (re.compile(r"(\d\d?)[-/](\d{4})"), r"\2-\1-01"),
)
# A fraction of a day with four decimals is within 0.08 of its minute.
_NEAR_A_MINUTE = 0.1
_NOT_A_TIME = "is not a date, an hour or a time"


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
    second: int = 0

    def on_a_minute(self) -> "Moment":
        """Raises CellError if it is not. An interval's last second counts as its last minute: 00:59:59 is 00:59."""
        if self.second not in (0, 59):
            raise CellError("is not on a whole minute")
        return self


def read_moment(text: str, mark: str = "X") -> Moment:
    """Raises CellError if the text is neither a date nor a time. `mark` is the market's for the repeated hour."""
    if len(text) >= 16 and text[4] == "-" and (quick := _iso_stamp(text)):
        return quick
    text = _tidy(text)
    if not text:
        raise CellError("is blank")
    try:
        day, rest, offset = split_stamp(text)
    except AmbiguousError:
        raise
    except CellError:
        return _time(text, mark)
    time = _time(rest, mark) if rest else Moment("date")
    return time._replace(day=day.toordinal(), offset=offset)


def with_ranges_shown(texts: Sequence[str]) -> Sequence[str]:
    """A column's texts, with `2025-11-01 05:00-06:00` as `2025-11-01 05:00 to 06:00` if the column holds ranges.

    Alone, that text may as well be 05:00 at six hours behind UTC, and the readers here take it so. In a column of
    ranges the second time follows the first by an hour or less, which an offset does in one hour of the day.
    """
    matches = [_RANGE_OR_OFFSET.fullmatch(text) for text in texts]
    lengths = [_minutes_between(match) for match in matches if match]
    if sum(0 < length <= 60 for length in lengths) * 2 <= len(lengths):
        return texts
    pairs = zip(texts, matches, strict=True)
    return [match.expand(r"\1\2:\3 to \4:\5") if match else text for text, match in pairs]


def _minutes_between(match: re.Match[str]) -> int:
    start_hour, start_minute, end_hour, end_minute = map(int, match.groups()[1:])
    return ((end_hour - start_hour) * 60 + end_minute - start_minute) % DAY_MINUTES


def _tidy(text: str) -> str:
    return " ".join(unwrap(text).upper().split())


def split_stamp(text: str) -> tuple[date, str, int | None]:
    """A text's date, its time as yet unread, and the offset of its time zone. Raises CellError if it has no date."""
    text, offset = _tidy(text), None
    if (suffix := _TIMEZONE.search(text)) and (clock := clock_named(suffix[0].rstrip(":"))):
        text, offset = text[: suffix.start()], clock.offset(0)
    if compact := _COMPACT_STAMP.fullmatch(text):
        year, month, day, *time = compact.groups()
        text = f"{year}-{month}-{day} {':'.join(filter(None, time))}"
    return *split_date(text), offset


def _iso_stamp(text: str) -> Moment | None:
    """A month of five-minute stamps has 8,928 texts, and most files write them this way."""
    if text[11:13] == "24":
        # From 3.14 on, Python would make it the next day's midnight.
        return None
    try:
        stamp = datetime.fromisoformat(text)
    except ValueError:
        return None
    ahead = stamp.utcoffset()
    offset = None if ahead is None else int(ahead.total_seconds())
    # Python would find an offset in the range 17:00-18:00, and in the compact time T17-05.
    is_no_offset = abs(offset or 0) > FARTHEST_OFFSET or (text[10], text[13:-2]) == ("T", "-")
    if is_no_offset or stamp.microsecond or not 1950 <= stamp.year <= 2199:
        return None
    return Moment("clock", stamp.toordinal(), stamp.hour * 60 + stamp.minute, offset=offset, second=stamp.second)


def _time(text: str, mark: str) -> Moment:
    bare = _REPEATED.sub("", text)
    if bare == text and mark in text:
        sign = re.escape(mark)
        bare = re.sub(rf"(?:(?<=\d)|(?<=[AP]M)) ?{sign}(?=$|:| ?[AP]M)|^{sign} ?(?=\d+:)", "", text, count=1)
    marked = bare != text
    bare = _FIRST_PASS.sub("", bare)
    if number := _NUMBER.fullmatch(bare):
        word = number["word"] or ""
        form: Form = "hour" if word.startswith("H") else "number"
        return Moment(form, label=int(number["number"]), marked=marked, edge=_edge_of(word))
    if both_ends := _RANGE.fullmatch(bare):
        start, end = (_seconds(time) // 60 for time in both_ends.groups())
        length = (end + (end % 5 == 4) - start) % DAY_MINUTES
        return Moment("clock", label=start, marked=marked, edge="start", minutes=length)
    edge = None
    if prefix := _EDGE_WORD.match(bare):
        bare, edge = bare[prefix.end() :], _edge_of(prefix["word"])
    minute, second = divmod(_seconds(bare), 60)
    return Moment("clock", label=minute, marked=marked, edge=edge, second=second)


def _edge_of(word: str) -> Edge | None:
    if word == "HE" or "END" in word:
        return "end"
    if word == "HB" or "BEG" in word or "START" in word:
        return "start"
    return None


def _seconds(text: str) -> int:
    """Since 00:00, for a time of day as a person or a spreadsheet writes it."""
    if _EXCEL_MIDNIGHT.fullmatch(text):
        return DAY_MINUTES * 60
    if _DAY_FRACTION.fullmatch(text):
        minutes = float(text.replace(",", ".")) * DAY_MINUTES
        if abs(minutes - round(minutes)) > _NEAR_A_MINUTE or round(minutes) > DAY_MINUTES:
            raise CellError(_NOT_A_TIME)
        return round(minutes) * 60
    if hour := _BARE_HOUR.fullmatch(text):
        text = f"{hour[1]}:00 {hour[2]}"
    try:
        return int(read_time_of_day(_LAST_SECOND.sub("", text)).total_seconds())
    except CellError:
        raise CellError(_NOT_A_TIME) from None


# Columns of a known kind


def _time_alone(text: str, mark: str, fault: str) -> Moment:
    """A time with no date. Four digits are a time on the clock, as in 0115."""
    try:
        moment = _time(_tidy(text), mark)
    except CellError:
        raise CellError(fault) from None
    if len(text) == 4 and text.isdecimal() and moment.label % 100 < 60:
        return Moment("clock", label=moment.label // 100 * 60 + moment.label % 100)
    return moment


@lru_cache(maxsize=256)
def read_stamp(text: str, mark: str = "X") -> datetime:
    """A date and a time of day, which is naive unless the text gives a time zone. A date alone is its midnight.

    The mark of the repeated hour sets `fold`. The name of an hour or a range is refused, as it is no one instant.
    """
    day, rest, offset = split_stamp(text)
    time = _time_alone(rest or "0:00", mark, "is not a time of day")
    if time.form != "clock" or time.edge or time.label > DAY_MINUTES:
        raise CellError("is not a time of day")
    info = None if offset is None else timezone(timedelta(seconds=offset))
    return wall_time(day, time.label).replace(second=time.second, tzinfo=info, fold=time.marked)


@lru_cache(maxsize=256)
def read_hour(text: str, mark: str) -> str:
    """An hour-ending label as two digits, followed by the market's `mark` if it is the repeated hour. HB17 is 18."""
    moment = _time_alone(text, mark, "is not an hour")
    hour, is_whole = moment.label, True
    if moment.form == "clock":
        hour, minute = divmod(moment.label, 60)
        # 0.5 may be noon or half past midnight.
        is_whole = not (minute or moment.second or _DAY_FRACTION.fullmatch(text)) and moment.minutes in (None, 60)
    if not is_whole or hour > 99:
        raise CellError("is not an hour")
    return f"{hour + (moment.edge == 'start'):02}" + mark * moment.marked


def interval_name(minutes: int) -> str:
    return "five-minute" if minutes == 5 else f"{minutes}-minute"


@lru_cache(maxsize=2048)
def read_interval(text: str, length: int, mark: str, *, by_end: bool = False) -> tuple[int, bool]:
    """The label of an interval of `length` minutes: its minutes on the clock, and whether it has the `mark`.

    A text that names its own edge, as 00:00-00:05 does, is given by its start or `by_end`, like the rest.
    """
    moment = _time_alone(text, mark, "is not a time of day")
    minutes, edge = moment.label + moment.second / 60, moment.edge
    if moment.form == "number" and moment.label <= 1:
        # A spreadsheet's 00:00 and 24:00.
        minutes *= DAY_MINUTES
    elif moment.form == "hour" and length == 60:
        minutes, edge = minutes * 60, edge or "end"
    elif moment.form != "clock":
        raise CellError("is not a time of day")
    nearest = length * round(minutes / length)
    if abs(minutes - nearest) > _NEAR_A_MINUTE or nearest > DAY_MINUTES or moment.minutes not in (None, length):
        raise CellError(f"is not a {interval_name(length)} interval")
    if edge is not None:
        nearest += length * (by_end - (edge == "end"))
    return nearest, moment.marked


def first_of_month(text: str) -> date | None:
    """None unless the text is a month with a year of four digits: Oct-25 could be a day."""
    for pattern, as_date in _MONTHS:
        if month := pattern.fullmatch(text):
            with suppress(CellError):
                return split_date(month.expand(as_date))[0]
    return None
