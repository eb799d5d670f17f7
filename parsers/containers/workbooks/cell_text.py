"""A cell's value as text. A workbook holds dates, times and percentages as numbers, which only their format tells."""

from __future__ import annotations

import math
import operator
import re
from datetime import datetime, timedelta
from decimal import Decimal
from functools import lru_cache
from typing import Literal, NamedTuple

_Kind = Literal["number", "percent", "date", "date and time", "duration"]


class _Condition(NamedTuple):
    """A format such as `[<1]0%;0`, in which the value decides how it is shown."""

    sign: str
    bound: float
    then: Shown
    otherwise: Shown


Shown = _Kind | _Condition

# Excel keeps 15 digits; the rest are noise from binary fractions.
FIGURE = ".15g"
UNCALCULATED = "a formula with no saved value: open and save it in Excel"

_BUILT_IN: dict[int, Shown] = {
    **dict.fromkeys((9, 10), "percent"),
    **dict.fromkeys((*range(14, 18), *range(27, 32), 36, *range(50, 59)), "date"),
    **dict.fromkeys((*range(18, 23), *range(32, 36), 45, 47), "date and time"),
    46: "duration",
}
_ERRORS = {0: "#NULL!", 7: "#DIV/0!", 15: "#VALUE!", 23: "#REF!", 29: "#NAME?", 36: "#NUM!"}
# Quoted and escaped text, padding, and a colour, condition or locale in brackets.
_LITERAL = re.compile(r'"[^"]*"|[\\_*].|\[(?!(?:h+|m+|s+)\])[^\]]*\]')
_SECTION = re.compile(r'(?:"[^"]*"|[\\_*].|[^;])+')
_CONDITION = re.compile(r"\[(<>|[<>]=?|=) *(-?\d*\.?\d+)\]")
_COMPARE = {
    "<": operator.lt,
    "<=": operator.le,
    "=": operator.eq,
    ">=": operator.ge,
    ">": operator.gt,
    "<>": operator.ne,
}
_DAY_SECONDS = 86_400
_LAST_DAY = 2_957_000
# No report is from a calendar's first year. Excel holds a time of 24:00 or more as a day in it.
_FIRST_YEAR_DAYS = 367


def built_in_format(number: int) -> Shown:
    return _BUILT_IN.get(number, "number")


@lru_cache(maxsize=1000)
def shown_by(number_format: str) -> Shown:
    """What a format such as `0.0%` makes of a number. In `0.0"%"` the sign is only text, and multiplies nothing."""
    # A section that is only text, as for the zero in `[=0]"-";0%`, says nothing of what the number is.
    sections = [
        (_CONDITION.search(section), _kind_of(codes))
        for section in _SECTION.findall(number_format.lower())[:3]
        if re.search("[0#?%a-z]", codes := _LITERAL.sub("", section))
    ]
    shown: Shown = sections[-1][1] if sections else "number"
    for condition, kind in reversed(sections[:-1]):
        if condition and kind != shown:
            shown = _Condition(condition[1], float(condition[2]), kind, shown)
        else:
            shown = kind
    return shown


def _kind_of(codes: str) -> _Kind:
    if "%" in codes:
        return "percent"
    has_digits = re.search("[0#?]", re.sub(r"s\]?[.,]0+", "", codes))
    if has_digits or codes == "standard" or not re.search("[dmyhs]", codes):
        return "number"
    if "[" in codes:
        return "duration"
    return "date and time" if "h" in codes else "date"


def error_text(code: int) -> str:
    """The error that a binary workbook holds as `code`."""
    return _ERRORS.get(code, "#N/A")


def number_text(value: float, shown: Shown = "number", *, from_1904: bool = False) -> str:
    """`from_1904` is set for a workbook whose calendar starts in 1904, not in 1900."""
    while isinstance(shown, _Condition):
        shown = shown.then if _COMPARE[shown.sign](value, shown.bound) else shown.otherwise
    figure = format(value + 0.0, FIGURE)
    if shown == "percent" and math.isfinite(value):
        return f"{Decimal(figure).scaleb(2):f}%"
    if shown in ("number", "percent") or not 0 <= value < _LAST_DAY:
        return figure
    seconds = round(value * _DAY_SECONDS)
    if shown == "duration" or value < _FIRST_YEAR_DAYS:
        return _duration(seconds)
    start = datetime(1904, 1, 1) if from_1904 else datetime(1899, 12, 30)
    moment = start + timedelta(seconds=seconds)
    # Whether midnight is shown matters at the end of an invoice's period.
    if seconds % _DAY_SECONDS or shown == "date and time":
        return moment.isoformat(" ")
    return moment.date().isoformat()


def stamp_text(stamp: str, shown: Shown) -> str:
    """A date or time that is held as ISO 8601 text, as Strict Open XML and Excel 2003's XML hold them."""
    try:
        is_time_alone = stamp.lstrip("T")[2:3] == ":"
        moment = datetime.fromisoformat(f"1899-12-31T{stamp.lstrip('T')}" if is_time_alone else stamp)
    except ValueError:
        return stamp
    days = (moment.replace(tzinfo=None) - datetime(1899, 12, 30)) / timedelta(days=1)
    if 1 <= days < 61:
        # Excel counts a 29 February 1900, so the days before it are one fewer.
        days -= 1
    return number_text(days, "date" if shown in ("number", "percent") else shown)


def _duration(seconds: int) -> str:
    minutes, seconds = divmod(seconds, 60)
    text = f"{minutes // 60:02}:{minutes % 60:02}"
    if seconds:
        text += f":{seconds:02}"
    return text
