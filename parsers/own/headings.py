"""The header row of an own table, and what each of its columns is for."""

import re
from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace
from typing import Literal

from ...specs.headers import header_key
from ...specs.units import Unit, read_unit, split_unit
from ..cells import CellError
from ..clock import is_timezone
from ..containers.document import Document
from ..containers.records import Record
from ..merged_cells import unmerged
from ..problems import InputError
from ..sheet_table import FEWEST_HOURS_ACROSS, Score, SheetTable, find_table
from ..times.moments import Edge, Moment, read_moment
from .settings import OwnSettings

# A "slot" is one hour's or interval's column in a wide table. "other" is a label or a figure.
Role = Literal["time", "flag", "timezone", "unit", "slot", "total", "other"]

_START = {"start", "starting", "begin", "beginning", "beg", "hb", "from"}
_END = {"end", "ending", "ends", "he", "to", "thru", "through", "until"}
_HOURS = {"hour", "hr", "he", "hb"}
_WHEN = _START | _END | _HOURS | {"date", "day", "dt", "time", "timestamp", "datetime", "stamp", "interval", "period"}
_QUALIFIERS = {
    *("trading", "trade", "operating", "opr", "settlement", "delivery", "market", "flow", "business", "service"),
    *("read", "reading", "meter", "usage", "effective", "valid", "of", "number", "no", "num", "index", "at"),
}
_FLAG = re.compile(r"dst|repeat|duplicate|daylight|^fold$")
_TIMEZONE = {"timezone", "tz", "utcoffset", "offset"}
_UNIT = {"unit", "units", "uom", "unitofmeasure", "unitsofmeasure", "measurementunit"}
_TOTAL = re.compile(r"(?:daily|day|grand|row)?(?:total|sum|average|avg|peak|max|min)")
_WORD = re.compile(r"(?:UTC|GMT) ?[-+]\d[\d:]*|[A-Z]+(?![a-z])|[A-Za-z][a-z]*|\d+")


@dataclass(frozen=True)
class ReportHeaders:
    """What the reports call things, as `header_key`s. A `kept` header is one of their other keys, or a figure."""

    days: Collection[str]
    times: Collection[str]
    kept: Collection[str]


@dataclass(frozen=True)
class OwnColumn:
    """`text` is as the file has it, `meaning` as the user renamed it, and `name` is that without its unit."""

    at: int
    text: str
    meaning: str
    name: str
    role: Role = "other"
    unit: Unit | None = None
    edge: Edge | None = None
    timezone: str | None = None
    counts_hours: bool = False
    slot: Moment | None = None


def find_headings(
    document: Document, reports: ReportHeaders, settings: OwnSettings, mark: str
) -> tuple[SheetTable, list[OwnColumn]]:
    """The table and its columns. Raises InputError if no row near the top names a date or a time."""

    def headings_in(record: Record) -> list[OwnColumn]:
        return _with_slots([_heading(at, text, reports, settings, mark) for at, text in enumerate(record.cells)])

    def score_tier(record: Record) -> Score:
        return (1,) if {"time", "slot"} <= {heading.role for heading in headings_in(record)} else ()

    def score(record: Record) -> Score:
        """A title such as "Date, 06/03/2025" is no header, and one of two cells gives way to a wider row."""
        headings = headings_in(record)
        has_a_date = any(heading.slot and heading.slot.day for heading in headings)
        if has_a_date or not any(heading.role == "time" for heading in headings):
            return ()
        return (sum(map(bool, record.cells)) > 2,)

    head = document.head()
    sheet = find_table(document, score_tier, enough=(1,), among=_lower_tiers(document, head))
    sheet = sheet or find_table(document, score, enough=(1,), among=head)
    if sheet is None:
        raise no_date(document.path, head[0].line if head else None)
    units = sheet.units.cells if sheet.units else []
    return sheet, [_under_units_row(heading, units, reports) for heading in headings_in(sheet.header)]


def _under_units_row(heading: OwnColumn, units: Sequence[str], reports: ReportHeaders) -> OwnColumn:
    """A header that is the report's own had to be written so, whatever the unit. A units row did not."""
    unit = read_unit(units[heading.at]) if heading.at < len(units) else None
    if unit is not None and header_key(heading.text) in reports.kept:
        return replace(heading, unit=unit)
    return heading


def _lower_tiers(document: Document, head: list[Record]) -> list[Record]:
    """The rows that merged cells reach down to, with those cells' texts. A wide table's hours may be in such a tier."""
    return [filled for filled, record in zip(unmerged(document, head, None), head, strict=True) if filled != record]


def no_date(path: str, line: int | None) -> InputError:
    cause = (
        "own data needs a header row with Date or a time stamp, the report's key columns and the inputs to replace. "
        'If yours has another name for one, state it in an --own-settings file: columns."Your header" = "Date"'
    )
    return InputError(path, cause, line)


def _with_slots(headings: Sequence[OwnColumn]) -> list[OwnColumn]:
    if sum(heading.slot is not None for heading in headings) < FEWEST_HOURS_ACROSS:
        return list(headings)
    with_roles = []
    for heading in headings:
        if heading.slot is not None:
            heading = replace(heading, role="slot")
        elif heading.role == "other" and _TOTAL.fullmatch(header_key(heading.name)):
            heading = replace(heading, role="total")
        with_roles.append(heading)
    return with_roles


def _heading(at: int, text: str, reports: ReportHeaders, settings: OwnSettings, mark: str) -> OwnColumn:
    own_name, own_unit = split_unit(text)
    meaning = settings.renamed(text) or settings.renamed(own_name) or text
    name, unit = split_unit(meaning)
    key = header_key(meaning)
    if key in reports.kept:
        # A unit that is only part of the report's header says nothing of this file.
        unit = own_unit
    heading = OwnColumn(at, text, meaning, name, unit=unit or own_unit)
    if not key or (key in reports.kept and key not in reports.days):
        return heading
    timed = _as_time(heading, is_known=key in reports.days or key in reports.times)
    if timed is not None:
        return timed
    try:
        return replace(heading, slot=read_moment(name, mark))
    except CellError:
        pass
    if key in _TIMEZONE:
        return replace(heading, role="timezone")
    if key in _UNIT:
        return replace(heading, role="unit")
    if _FLAG.search(key):
        return replace(heading, role="flag")
    return heading


def _as_time(heading: OwnColumn, *, is_known: bool) -> OwnColumn | None:
    """A header of only words of time, perhaps with a time zone: "Interval Start (UTC)", "datetime_beginning_ept"."""
    spelled = _WORD.findall(heading.meaning)
    timezones = [word for word in spelled if word.casefold() not in _QUALIFIERS and is_timezone(word)]
    words = {word.casefold() for word in spelled if word not in timezones}
    if not is_known and not (words & _WHEN and words <= _WHEN | _QUALIFIERS):
        return None
    edge: Edge | None = None
    if words & _START:
        edge = "start"
    elif words & _END:
        edge = "end"
    # In "Local Standard Time" the later word is the more exact.
    timezone = timezones[-1] if timezones else None
    return replace(heading, role="time", edge=edge, timezone=timezone, counts_hours=bool(words & _HOURS))


_UNIT_IN_TITLE = re.compile(r"(?:\b(?:units?|uom)\b\W*|\bin |\()([kMG]?Wh?)\b", re.IGNORECASE)
_TIMEZONE_IN_TITLE = re.compile(
    r"\b(?:time ?zone|times?|hours?)\b(?: are| is| in| on|\W)*\b([A-Za-z]{3}\b|\w+/\w+)", re.I
)


def said_in_titles(sheet: SheetTable) -> tuple[Unit | None, str | None]:
    """The unit and the time zone that the rows above the header give, as in "Units: kWh" and "All times are UTC"."""
    titles = [" ".join(record.cells) for record in sheet.titles]
    units = {read_unit(text) for title in titles for text in _UNIT_IN_TITLE.findall(title)} - {None}
    timezones = {text for title in titles for text in _TIMEZONE_IN_TITLE.findall(title) if is_timezone(text)}
    return (units.pop() if len(units) == 1 else None), (timezones.pop() if len(timezones) == 1 else None)
