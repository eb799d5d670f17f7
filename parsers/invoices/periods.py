"""The days that a row bills: from From and To, or from one cell."""

import calendar
import re
from dataclasses import dataclass
from datetime import date
from zoneinfo import ZoneInfo

from ..cells import AmbiguousError, CellError, unwrap
from ..clock import DAY_MINUTES, fixed_clock, moment_at, wall_time
from ..containers.records import Record
from ..problems import Problem
from ..times.moments import first_of_month, read_moment, split_stamp
from .layout import InvoiceLayout

_LAST_MINUTE = 23 * 60 + 59
_BETWEEN = re.compile(r"\s(?:to|through|thru|until)\s|[\u2010-\u2015\u2212]|\s-\s", re.IGNORECASE)
_LONGEST_PERIOD = 100


@dataclass(frozen=True)
class BilledPeriod:
    """Both dates as printed. None is blank or unreadable."""

    start: date | None = None
    end: date | None = None
    ends_at_midnight: bool = False


def period_texts(layout: InvoiceLayout, record: Record) -> tuple[str, str]:
    """The text of each end. A cell with one date or one month gives it for both."""
    if "period" not in layout.positions:
        return layout.cell(record, "start"), layout.cell(record, "end")
    text = unwrap(layout.cell(record, "period"))
    if len(text) > _LONGEST_PERIOD:
        return text, text
    halves = _BETWEEN.split(text)
    if len(halves) == 2 and all(half.strip() for half in halves):
        return halves[0].strip(), halves[1].strip()
    for hyphen in re.finditer("-", text):
        start, end = text[: hyphen.start()].strip(), text[hyphen.end() :].strip()
        if _is_date(start) and _is_date(end):
            return start, end
    return text, text


def has_period(layout: InvoiceLayout, record: Record) -> bool:
    """Whether either end looks like a date, and not like a label or a figure that has strayed there."""
    return any(_is_date(text) or first_of_month(text) for text in period_texts(layout, record))


def read_period(layout: InvoiceLayout, record: Record, problems: list[Problem]) -> BilledPeriod:
    """A row's period. A bad cell is added to `problems`, but a date that could be day-first raises InputError."""
    start_text, end_text = period_texts(layout, record)
    if "period" in layout.positions:
        end_column = "period"
        period = _from_one_cell(layout, record, problems)
    else:
        end_column = "end"
        start, _ = _read_cell(layout, record.line, "start", start_text, problems)
        end, at_midnight = _read_cell(layout, record.line, "end", end_text, problems)
        if layout.to_is_stamp and start and end and start < end and not _has_time(end_text):
            at_midnight = True
        period = BilledPeriod(start, end, at_midnight)
    if period.start and period.end and period.end < period.start:
        message = "The period ends before it starts."
        problems.append(layout.problem("bad_cell", "error", record.line, message, end_column))
        return BilledPeriod(start=period.start)
    return period


def _from_one_cell(layout: InvoiceLayout, record: Record, problems: list[Problem]) -> BilledPeriod:
    whole = unwrap(layout.cell(record, "period"))
    if not whole:
        return BilledPeriod()
    start_text, end_text = period_texts(layout, record)
    try:
        start = first_of_month(start_text) or _read_day(start_text, layout, is_end=False)[0]
        if month := first_of_month(end_text):
            return BilledPeriod(start, month.replace(day=calendar.monthrange(month.year, month.month)[1]))
        if start_text == whole:
            return BilledPeriod(start, start)
        return BilledPeriod(start, *_read_day(end_text, layout, is_end=True))
    except AmbiguousError as fault:
        raise layout.ambiguous(record.line, "period", whole, fault) from None
    except CellError:
        fault_text = "is not a period of whole days. Write it as 2025-10-06 to 2025-10-07"
        problems.append(layout.bad_cell(record.line, "period", whole, fault_text))
        return BilledPeriod()


def _read_cell(
    layout: InvoiceLayout, line: int, name: str, text: str, problems: list[Problem]
) -> tuple[date | None, bool]:
    if not text:
        return None, False
    try:
        return _read_day(text, layout, is_end=name == "end")
    except AmbiguousError as fault:
        raise layout.ambiguous(line, name, text, fault) from None
    except CellError as fault:
        problems.append(layout.bad_cell(line, name, text, fault))
        return None, False


def _read_day(text: str, layout: InvoiceLayout, *, is_end: bool) -> tuple[date, bool]:
    """The date, and whether it was printed with the time 00:00."""
    day, _, offset = split_stamp(text)
    moment = read_moment(text).on_a_minute()
    if moment.form == "date":
        return day, False
    minutes = moment.label
    if moment.form != "clock":
        # The ISO's hours end: a day is hour 1 to hour 24.
        hour_ending = moment.label + (moment.edge == "start" and moment.label > 0)
        minutes = 0 if hour_ending == 1 and not is_end else hour_ending * 60
    if offset is not None and 0 < minutes < _LAST_MINUTE:
        local = moment_at(fixed_clock(offset).instant(wall_time(day, minutes)), ZoneInfo(layout.timezone))
        day, minutes = local.date(), local.hour * 60 + local.minute
    if minutes and not (is_end and _LAST_MINUTE <= minutes <= DAY_MINUTES):
        raise CellError("is not at the start or the end of a day")
    return day, not minutes


def _has_time(text: str) -> bool:
    return bool(split_stamp(text)[1])


def _is_date(text: str) -> bool:
    try:
        split_stamp(text)
    except CellError as fault:
        return isinstance(fault, AmbiguousError)
    return True
