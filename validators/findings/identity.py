"""What a finding is about, and the `id` that follows from that.

Users store ids, so NOTHING HERE MAY CHANGE what an id comes to: not a field's name, nor how a text is reduced. A new
field is safe if it is empty for every finding that exists, since empty fields are left out.

An id is "t" and the first 16 hex digits of the SHA-256 of a JSON object: the code, and the subject's fields that are
not empty, with sorted keys, no spaces and only ASCII. Paths, lines, messages and amounts stay out of it. There are
three last resorts, for what has no other name:

- A file that does not say which day it is for, as an unreadable one or the user's own, goes by its name, without its
  folder or its extensions.
- A row whose key is unreadable, or is another wrong row's too, goes by all that it holds.
- Findings that are alike in all of this are numbered in the order of their files and lines.
"""

import hashlib
import json
import re
from collections.abc import Iterable, Mapping
from datetime import UTC, date, datetime, timedelta
from typing import NamedTuple

from ...parsers.report import Identity, Labels, Table
from ...specs.headers import header_key, id_key

_EPOCH = datetime(1970, 1, 1, tzinfo=UTC)
# A time with no day has a key that counts from midnight, and so is less than this.
_NO_DAY_SECONDS = 1_000_000
_EXTENSIONS = re.compile(r"\.(?:csv|tsv|txt|xls[xmb]?|ods|xml|json|toml|gz|zip)\b")
_FOLDER_OR_ARCHIVE = re.compile(r"[/\\]|\.(?:zip|tar|tgz|gz)!")
_DATED_TYPES = ("date", "timestamp", "date_hour")

RowName = tuple[tuple[str, str], ...]


class Subject(NamedTuple):
    """What a finding is about, in texts that do not depend on how a file was spelled, sorted or saved.

    `section`, `column` and the names in `row` are the spec's. `about` tells apart findings on one place, as by the
    report that is absent. `nth` is 0 but for the second and later of findings that nothing else tells apart.
    """

    customer: str = ""
    subaccount: str = ""
    report: str = ""
    day: str = ""
    invoice: str = ""
    section: str = ""
    row: RowName = ()
    column: str = ""
    about: str = ""
    file: str = ""
    nth: int = 0


def finding_id(code: str, subject: Subject) -> str:
    parts = {name: part for name, part in zip(Subject._fields, subject, strict=True) if part}
    text = json.dumps({"code": code, **parts}, sort_keys=True, separators=(",", ":"))
    return "t" + hashlib.sha256(text.encode("ascii")).hexdigest()[:16]


def report_subject(
    identity: Identity,
    path: str,
    table: Table | None = None,
    row: int | None = None,
    column: str = "",
    *,
    shares_key: bool = False,
) -> Subject:
    """A report, or a section, row, column or cell of it. `column` is the spec's name, as in `table.columns`."""
    day = identity.date
    row_name: RowName = ()
    has_dated_key = False
    if table is not None and row is not None:
        day = table.day(row, day)
        row_name = _row_name(table, row, shares_key=shares_key)
        has_dated_key = any(table.section.columns[name].type in _DATED_TYPES for name in table.section.key)
    says_what_it_is = identity.report and (day or has_dated_key)
    return Subject(
        customer=id_key(identity.customer or ""),
        subaccount=id_key(identity.subaccount or ""),
        report=identity.report or "",
        day=day.isoformat() if day else "",
        section="" if table is None else table.name,
        row=row_name,
        column=_column_name(column),
        file="" if says_what_it_is else bare_name(path),
    )


def column_named(table: Table | None, header: str) -> str:
    """The spec's name for a header as the file spells it, or as the spec does if the file lacks it."""
    if table is not None:
        of_spec = ((name, column.header) for name, column in table.section.columns.items())
        for name, spelled in (*table.headers.items(), *of_spec):
            if spelled == header:
                return name
    return f"?{header}"


def labelled_row(labels: Mapping[str, str]) -> RowName:
    """For a row that is in no report's table, from its labels by header."""
    return tuple(sorted((header_key(header), id_key(text)) for header, text in labels.items() if text))


def series_name(table: Table, row: int, names: Iterable[str]) -> str:
    """For `Problem.about`, where a problem is of all the rows that have this one's labels in the columns `names`."""
    return ", ".join(f"{name}={_cell_text(table, name, row)}" for name in sorted(names) if name != table.section.day)


def bare_name(path: str) -> str:
    """A file's name as it stays when the file is moved, zipped or saved as a workbook."""
    name = _FOLDER_OR_ARCHIVE.split(path.casefold())[-1]
    return _EXTENSIONS.sub("", name)


def _column_name(name: str) -> str:
    return f"?{header_key(name)}" if name.startswith("?") else name


def _row_name(table: Table, row: int, *, shares_key: bool) -> RowName:
    """The day is left out, so that it may be in the file's heading or in a column. So are blank cells."""
    names = [name for name in table.section.key if name in table.columns]
    key_cells = (table.columns[name] for name in names)
    is_unreadable = any(isinstance(cells, Labels) and cells.key(row) is None for cells in key_cells)
    if is_unreadable or shares_key or len(names) < len(table.section.key):
        names = list(table.columns)
    cells = ((_column_name(name), _cell_text(table, name, row)) for name in names if name != table.section.day)
    return tuple(sorted(cell for cell in cells if cell[1]))


def _cell_text(table: Table, name: str, row: int) -> str:
    """A time is its instant in UTC, however it was labelled. In a file with no day, it is its label."""
    cells = table.columns[name]
    key = cells.key(row) if isinstance(cells, Labels) else None
    if not isinstance(key, int):
        return id_key(cells.text(row))
    if table.section.columns[name].type == "date":
        return date.fromordinal(key).isoformat()
    if key < _NO_DAY_SECONDS:
        return id_key(cells.text(row))
    return (_EPOCH + timedelta(seconds=key)).isoformat()
