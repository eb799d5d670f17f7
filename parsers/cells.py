"""One cell's text to a number, a date or a time, as people and spreadsheets write them."""

import re
from dataclasses import dataclass
from datetime import date, datetime, timedelta, timezone
from decimal import Decimal
from functools import lru_cache

from . import limits


class CellError(ValueError):
    """Text that is not what its column holds. The message completes a sentence that starts with the text."""


class AmbiguousError(CellError):
    """Text that casts doubt on how the whole file was written."""


@dataclass(frozen=True)
class Notation:
    """`point` is the decimal sign, or None if the file does not show which it is. `dash_is_zero` is accountants'."""

    point: str | None = "."
    dash_is_zero: bool = False


_PLAIN = re.compile(r"-?\d{1,13}(?:\.\d+)?", re.ASCII)
_MINUS = str.maketrans(dict.fromkeys("\u2010\u2011\u2012\u2013\u2014\u2212", "-"))
_SPACES = re.compile(r"\s+")
_GROUPING_SPACE = re.compile(r"(?<=\d)[ '\u2019](?=\d{3}(?!\d))")
_DRESSED = re.compile(r"(?P<before>[-+$( ]*)(?P<digits>[\d.,]+(?:[eE][-+]?\d{1,3})?)(?P<after>[-%$) ]*)", re.ASCII)
_SIGNS = {("", ""): 1, ("+", ""): 1, ("-", ""): -1, ("", "-"): -1, ("(", ")"): -1}
_DIGITS = re.compile(r"(?:\d+|[1-9]\d{0,2}(?:,\d{3})+)(?:\.\d*)?(?:[eE].*)?|\.\d+(?:[eE].*)?", re.ASCII)
_EITHER_WAY = re.compile(r"[1-9]\d{0,2},\d{3}")
_SWAP = str.maketrans(".,", ",.")
_FORMULA_TEXT = re.compile(r'="(.*)"')


def find_notation(data: bytes, delimiter: str) -> Notation:
    """The decimal sign that the file's unambiguous figures use."""
    sample = data if len(data) < 1 << 21 else data[: 1 << 20] + data[-(1 << 20) :]
    edge = re.escape(delimiter.encode()) + rb"\r\n"

    def votes(point: bytes, group: bytes) -> int:
        decimal = rb"\d*P(?:\d{1,2}|\d{4,})(?:[eE][-+]?\d+)?|(?:0?|\d{4,})P\d{3}"
        grouped = rb"\d{1,3}(?:G\d{3})+P\d+|\d{1,3}(?:G\d{3}){2,}"
        figure = (decimal + b"|" + grouped).replace(b"P", re.escape(point)).replace(b"G", re.escape(group))
        return len(re.findall(rb'[%b][-"$( ]{0,6}(?:%b)[-"$%%) ]{0,6}(?=[%b]|\Z)' % (edge, figure, edge), sample))

    dots, commas = votes(b".", b","), votes(b",", b".")
    if not dots and not commas and delimiter == ";" and not re.search(rb"\d\.\d{3}(?![\d.])", sample):
        # Spreadsheets separate with semicolons exactly where the comma is the decimal sign.
        commas = len(re.findall(rb"\d,\d", sample))
    if commas > dots:
        return Notation(",")
    if dots:
        return Notation(".")
    return Notation(None)


def unwrap(text: str) -> str:
    """A cell without the ="..." that exports use to keep leading zeros."""
    if not text.startswith("="):
        return text
    found = _FORMULA_TEXT.fullmatch(text)
    return found[1].strip() if found else text


def read_number(text: str, notation: Notation, unit: str = "") -> float:
    """A cell as a number, with any currency sign, brackets and grouping. Raises CellError if it is none.

    A percent sign is the unit in a column of percentages, and a hundredth in a column of ratios.
    """
    if notation.point != "," and _PLAIN.fullmatch(text):
        return float(text) + 0.0
    tidy = _SPACES.sub(" ", unwrap(text).translate(_MINUS)).strip()
    if notation.dash_is_zero and tidy.strip("$ ") == "-":
        return 0.0
    value = _signed_figure(tidy, notation)
    if "%" in tidy and unit != "%":
        if unit not in ("ratio", ""):
            raise CellError(f"is a percentage, but the column holds {unit}")
        value /= 100
    if abs(value) >= limits.LARGEST_FIGURE:
        raise CellError("is too large to be held to the cent")
    return float(value) + 0.0


def _signed_figure(text: str, notation: Notation) -> Decimal:
    found = _DRESSED.fullmatch(_GROUPING_SPACE.sub("", text))
    if not found:
        raise CellError("is not a number")
    sign = _SIGNS.get((re.sub("[$ ]", "", found["before"]), re.sub("[$% ]", "", found["after"])))
    digits, fault = found["digits"], "is not a number"
    if notation.point == ",":
        digits = digits.translate(_SWAP)
        fault += " with a decimal comma"
    if sign is None or not _DIGITS.fullmatch(digits) or text.count("%") + text.count("$") > 1:
        raise CellError(fault)
    if notation.point is None and _EITHER_WAY.fullmatch(digits):
        raise AmbiguousError("could have a decimal comma or a thousands comma. Save the file comma-separated")
    return Decimal(digits.replace(",", "")) * sign


_MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
_DATES = [
    re.compile(pattern + r"(?:(?:[ ,]+|T)(?P<rest>.*))?", re.ASCII | re.IGNORECASE)
    for pattern in (
        r"(?P<year>\d{4})[-/.](?P<month>\d\d?)[-/.](?P<day>\d\d?)",
        r"(?P<month>\d\d?)(?P<sign>[-/.])(?P<day>\d\d?)(?P=sign)(?P<year>\d{4}|\d\d)",
        r"(?P<day>\d\d?)[- ](?P<month>[a-z]{3,9})\.?[- ,]+(?P<year>\d{4}|\d\d)",
        r"(?:[a-z]{3,9},? )?(?P<month>[a-z]{3,9})\.? (?P<day>\d\d?),? (?P<year>\d{4})",
        r"(?P<year>(?:19|20)\d\d)(?P<month>\d\d)(?P<day>\d\d)",
    )
]
_SERIAL = re.compile(r"[2-7]\d{4}(?:[.,]\d+)?", re.ASCII)
_CLOCK = re.compile(r"(\d\d?):(\d\d)(?::(\d\d)(?:\.0*)?)? ?([AP]M)?", re.ASCII | re.IGNORECASE)
_DAY_FIRST = "could be day-first. Write dates month-first (06/13/2015) or as 2015-06-13"


def split_date(text: str) -> tuple[date, str]:
    """The date that a cell starts with, and whatever follows it. Figures with slashes are month-first."""
    text = _SPACES.sub(" ", unwrap(text))
    if _SERIAL.fullmatch(text):
        return _split_serial(text)
    found = next(filter(None, (pattern.fullmatch(text) for pattern in _DATES)), None)
    if not found:
        raise CellError("is not a date")
    year, month, day = _year(found["year"]), _month(found["month"]), int(found["day"])
    sign = found.groupdict().get("sign")
    if sign and day <= 12 and month != day and (12 < month <= 31 or sign == "."):
        raise AmbiguousError(_DAY_FIRST)
    try:
        if 1950 <= year <= 2199:
            return date(year, month, day), (found["rest"] or "").strip()
    except ValueError:
        pass
    raise CellError("is not a date")


def _split_serial(text: str) -> tuple[date, str]:
    """A spreadsheet's count of days."""
    moment = datetime(1899, 12, 30) + timedelta(seconds=round(float(text.replace(",", ".")) * 86400))
    if moment.hour or moment.minute or moment.second:
        return moment.date(), f"{moment:%H:%M:%S}"
    return moment.date(), ""


def _year(digits: str) -> int:
    year = int(digits)
    if len(digits) > 2:
        return year
    if year < 90:
        return 2000 + year
    return 1900 + year


def _month(text: str) -> int:
    """0 for a word that is no month."""
    if text.isdigit():
        return int(text)
    name = text[:3].lower()
    if name in _MONTHS:
        return _MONTHS.index(name) + 1
    return 0


def could_be_day_first(text: str) -> bool:
    """Whether a date would be another real date if its day came first."""
    found = _DATES[1].fullmatch(unwrap(text))
    return found is not None and int(found["day"]) <= 12 and int(found["day"]) != int(found["month"])


@lru_cache(maxsize=256)
def read_date(text: str) -> date:
    """A cell as a date. Raises CellError if it is none, or has a time of day other than midnight.

    Figures with slashes are month-first in every market: 03/06/2025 is March 6, and 13/06/2025 is an AmbiguousError.
    """
    day, rest = split_date(text)
    if rest and read_clock(rest):
        raise CellError("has a time of day, but only a date belongs here")
    return day


def read_clock(text: str) -> timedelta:
    """A time of day, up to 24:00."""
    found = _CLOCK.fullmatch(text)
    if found:
        hour, minute, second = int(found[1]), int(found[2]), int(found[3] or 0)
        if found[4] and hour <= 12:
            hour %= 12
            if found[4].upper() == "PM":
                hour += 12
        if minute < 60 and second < 60 and (hour, minute, second) <= (24, 0, 0):
            return timedelta(hours=hour, minutes=minute, seconds=second)
    raise CellError("is not a time of day")


def read_moment(text: str) -> datetime:
    """A date and a time of day, on the local clock. A date alone is its midnight."""
    day, rest = split_date(text)
    midnight = datetime(day.year, day.month, day.day)
    if not rest:
        return midnight
    return midnight + read_clock(rest)


_COMPACT_STAMP = re.compile(r"(\d{4})-?(\d\d)-?(\d\d)[T_-]?(\d\d)-?(\d\d)-?(\d\d)?", re.ASCII)
_ZONE = re.compile(r"\s*(?:Z|UTC|GMT)$|(?<=:\d\d)\s*([-+])(\d\d):?(\d\d)?$", re.ASCII | re.IGNORECASE)


@lru_cache(maxsize=256)
def read_stamp(text: str) -> datetime:
    """A date and time, with its zone if the text gives one (Z, UTC, GMT or an offset), and otherwise naive."""
    text, zone = unwrap(text), None
    if found := _ZONE.search(text):
        offset = timedelta(hours=int(found[2] or 0), minutes=int(found[3] or 0))
        if offset > timedelta(hours=14):
            raise CellError("has no real offset from UTC")
        zone = timezone(-offset if found[1] == "-" else offset)
        text = text[: found.start()]
    if compact := _COMPACT_STAMP.fullmatch(text):
        text = "{}-{}-{} {}:{}:{}".format(*compact.groups("00"))
    return read_moment(text).replace(tzinfo=zone)


_HOUR = re.compile(r"(?:HE ?)?0?(\d\d?)(?:[.,]0+|:00(?::00)?)?", re.ASCII)
_DAY_FRACTION = re.compile(r"(?:[01]?[.,]\d+|[01])(?:E-\d\d?)?", re.ASCII)
_EXCEL_MIDNIGHT = re.compile(r"(?:0?1/0?1/1900|1900-01-01|1899-12-31)(?: (?:0?0:00|12:00)(?::00)?(?: AM)?)?")


def _without_mark(text: str, mark: str) -> tuple[str, bool]:
    label = unwrap(text).upper()
    return label.replace(mark, "", 1).strip(), mark in label


@lru_cache(maxsize=256)
def read_hour(text: str, mark: str) -> str:
    """An hour-ending label as two digits, followed by the market's `mark` if it is the repeated hour."""
    if text.endswith("*"):
        text = text[:-1].strip() + mark
    bare, repeated = _without_mark(text, mark)
    found = _HOUR.fullmatch(bare)
    if not found or (repeated and not unwrap(text).upper().endswith(mark)):
        raise CellError("is not an hour")
    label = f"{int(found[1]):02}"
    return label + mark if repeated else label


def interval_name(minutes: int) -> str:
    return "five-minute" if minutes == 5 else f"{minutes}-minute"


@lru_cache(maxsize=2048)
def read_interval(text: str, length: int, mark: str) -> tuple[int, bool]:
    """The label of an interval of `length` minutes: its minutes on the clock, and whether it has the `mark`."""
    bare, repeated = _without_mark(text, mark)
    if _EXCEL_MIDNIGHT.fullmatch(bare):
        minutes = 1440.0
    elif _DAY_FRACTION.fullmatch(bare):
        minutes = float(bare.replace(",", ".")) * 1440
    else:
        minutes = read_clock(bare).total_seconds() / 60
    nearest = length * round(minutes / length)
    # A fraction of a day with four decimals is within 0.08 of its minute.
    if abs(minutes - nearest) > 0.1 or nearest > 1440:
        raise CellError(f"is not a {interval_name(length)} interval")
    return nearest, repeated
