"""One cell's text to a number or a date, as people and spreadsheets write them. `times.moments` builds on it."""

import re
from collections.abc import Iterable
from dataclasses import dataclass
from datetime import date, datetime, timedelta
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
_GROUPED_WHOLE = re.compile(r"[1-9][0-9]{0,2}([,.\s])[0-9]{3}(?:\1[0-9]{3})*")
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
    match = _FORMULA_TEXT.fullmatch(text)
    return match[1].strip() if match else text


def ungrouped(text: str, notation: Notation) -> str:
    """A whole number without the signs that a spreadsheet put between its thousands. Other text is left alone."""
    match = _GROUPED_WHOLE.fullmatch(text)
    return text.replace(match[1], "") if match and match[1] != notation.point else text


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


def most_decimals(texts: Iterable[str], notation: Notation) -> int:
    """The most that any of these figures is printed with."""
    most = 0
    for text in texts:
        _, point, ending = text.rpartition(notation.point or ".")
        decimals = ending.rstrip(" )-$€£")
        if point and decimals.isdigit():
            most = max(most, len(decimals))
    return most


def _signed_figure(text: str, notation: Notation) -> Decimal:
    match = _DRESSED.fullmatch(_GROUPING_SPACE.sub("", text))
    if not match:
        raise CellError("is not a number")
    sign = _SIGNS.get((re.sub("[$ ]", "", match["before"]), re.sub("[$% ]", "", match["after"])))
    digits, fault = match["digits"], "is not a number"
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
    match = next(filter(None, (pattern.fullmatch(text) for pattern in _DATES)), None)
    if not match:
        raise CellError("is not a date")
    year, month, day = _year(match["year"]), _month(match["month"]), int(match["day"])
    sign = match.groupdict().get("sign")
    if sign and day <= 12 and month != day and (12 < month <= 31 or sign == "."):
        raise AmbiguousError(_DAY_FIRST)
    try:
        if 1950 <= year <= 2199:
            return date(year, month, day), (match["rest"] or "").strip()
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
    match = _DATES[1].fullmatch(unwrap(text))
    return match is not None and int(match["day"]) <= 12 and int(match["day"]) != int(match["month"])


@lru_cache(maxsize=256)
def read_date(text: str) -> date:
    """A cell as a date. Raises CellError if it is none, or has a time of day other than midnight.

    Figures with slashes are month-first in every market: 03/06/2025 is March 6, and 13/06/2025 is an AmbiguousError.
    """
    day, rest = split_date(text)
    if rest and read_time_of_day(rest):
        raise CellError("has a time of day, but only a date belongs here")
    return day


def read_time_of_day(text: str) -> timedelta:
    """A time of day, up to 24:00."""
    match = _CLOCK.fullmatch(text)
    if match:
        hour, minute, second = int(match[1]), int(match[2]), int(match[3] or 0)
        if match[4] and hour <= 12:
            hour %= 12
            if match[4].upper() == "PM":
                hour += 12
        if minute < 60 and second < 60 and (hour, minute, second) <= (24, 0, 0):
            return timedelta(hours=hour, minutes=minute, seconds=second)
    raise CellError("is not a time of day")
