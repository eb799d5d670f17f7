"""Guessing whether an MIS report is monthly, and which column gives each row's own day."""

import re
from collections.abc import Sequence
from contextlib import suppress
from datetime import date

from ....parsers.cells import CellError, split_date
from ....parsers.report import Labels, Table
from ....specs.headers import header_key
from .model import DraftSection

# A section of one file, with that file's date.
DatedTable = tuple[date, Table]

_LONGEST_MONTH = 31
_DAY_HEADER = re.compile(r"(?:(?:trading|operating|settlement|market|local) )?(?:date|day)", re.IGNORECASE)
_OTHER_DATE = re.compile(r"\b(?:end|effective|due|issued?|created|updated|invoice|expir\w+)\b", re.IGNORECASE)


def is_monthly(title: str, sections: Sequence[tuple[DraftSection, Sequence[DatedTable]]]) -> bool:
    """Every file is dated the first, and either several months are given, or its title or its rows say so."""
    file_days = {day for _, tables in sections for day, _ in tables}
    if not file_days or any(day.day != 1 for day in file_days):
        return False
    if len(file_days) > 1 or re.search(r"\bmonthly\b", title, re.IGNORECASE):
        return True
    for section, tables in sections:
        for name in _columns_of_days(section, tables, ("date", "date_hour", "timestamp")):
            # The last interval of the first may be stamped midnight of the second.
            latest = 1 if section.columns[name]["type"] == "date" else 2
            if any(day.day > latest for _, table in tables for day in _days(table, section.columns[name]["header"])):
                return True
    return False


def day_column(section: DraftSection, tables: Sequence[DatedTable]) -> str | None:
    """The date column that says which day of its file's month a row is for. One that only names the month is none."""
    for name in _columns_of_days(section, tables, ("date",)):
        header = section.columns[name]["header"]
        by_file = [_days(table, header) for _, table in tables]
        is_past_the_first = any(day.day > 1 for days in by_file for day in days)
        if any(len(days) > 1 for days in by_file) or (is_past_the_first and _DAY_HEADER.fullmatch(header)):
            return name
    return None


def follows_file_date(header: str, tables: Sequence[DatedTable]) -> bool:
    """Whether a column's days are its file's, or a run around that. The day on which a contract began is not."""
    for file_day, table in tables:
        gaps = [abs((day - file_day).days) for day in _days(table, header)]
        if gaps and (min(gaps) > 1 or max(gaps) > _LONGEST_MONTH):
            return False
    return not _OTHER_DATE.search(header)


def _columns_of_days(section: DraftSection, tables: Sequence[DatedTable], types: Sequence[str]) -> list[str]:
    """Those whose every cell is in its file's month. One that is headed like an operating day comes first."""
    names = [
        name
        for name, keys in section.columns.items()
        if keys.get("type") in types
        and not _OTHER_DATE.search(keys["header"])
        and all(_is_within_month(table, keys, file_day) for file_day, table in tables)
    ]
    return sorted(names, key=lambda name: not _DAY_HEADER.fullmatch(section.columns[name]["header"]))


def _is_within_month(table: Table, keys: dict[str, str], file_day: date) -> bool:
    days = _days(table, keys["header"])
    if keys["type"] == "date" and "" in _texts(table, keys["header"]):
        return False
    outside = [day for day in days if day.replace(day=1) != file_day.replace(day=1)]
    # The month's last interval may be stamped midnight of the next.
    return not outside or (keys["type"] != "date" and len(outside) == 1 and outside[0].day == 1)


def _texts(table: Table, header: str) -> Sequence[str]:
    for name, cells in table.columns.items():
        if isinstance(cells, Labels) and header_key(table.headers[name]) == header_key(header):
            return cells.texts
    return ()


def _days(table: Table, header: str) -> set[date]:
    days = set()
    for text in _texts(table, header):
        with suppress(CellError):
            days.add(split_date(text)[0])
    return days
