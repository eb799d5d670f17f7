"""The rows of long sheets, written straight as XML and set into the finished workbook.

XlsxWriter takes about ten microseconds over a cell, which for a year's tables is most of a run that has one new day.
"""

import io
import re
import zipfile
from collections.abc import Callable, Iterable, Mapping, Sequence
from datetime import date, datetime, time, timedelta
from decimal import Decimal
from typing import BinaryIO, NamedTuple

from xlsxwriter.utility import xl_col_to_name

_DAY_ZERO = datetime(1899, 12, 31)
# Excel has a 29 February 1900, which never was.
_LAST_TRUE_DAY = 59
# What XML cannot hold is written as _xHHHH_, so the first sign of a text in that shape is too.
_TO_ESCAPE = re.compile("_(?=x[0-9a-fA-F]{4}_)|[\x00-\x08\x0b-\x1f\ufffe\uffff]")
_DIMENSION = re.compile(rb'(<dimension ref=")[^"]*')
_MOST_REMEMBERED = 100_000


class LaterRows(NamedTuple):
    """The rows that follow those which a sheet has already, and the address of the sheet's `last_cell`."""

    xml: bytes
    last_cell: str


def cell_xml(value: str | bool | Decimal | float | date, style: int) -> str:
    """All of a cell that follows its address. `style` is its place among the workbook's."""
    if isinstance(value, str):
        text = _TO_ESCAPE.sub(lambda match: f"_x{ord(match[0]):04X}_", value)
        text = text.replace("&", "&amp;").replace("<", "&lt;").replace(">", "&gt;")
        return f' s="{style}" t="inlineStr"><is><t xml:space="preserve">{text}</t></is></c>'
    if isinstance(value, bool):
        return f' s="{style}" t="b"><v>{value:d}</v></c>'
    number = _serial(value) if isinstance(value, date) else float(value)
    return f' s="{style}"><v>{number:.16G}</v></c>'


def _serial(day: date) -> float:
    moment = day.replace(tzinfo=None) if isinstance(day, datetime) else datetime.combine(day, time())
    days = (moment - _DAY_ZERO) / timedelta(days=1)
    return days + 1 if days >= _LAST_TRUE_DAY + 1 else days


def rows_xml(rows: Iterable[Sequence[object]], first: int, xml_of: Callable[[object], str]) -> list[str]:
    """Each row, numbered from `first`. `xml_of` is as `cell_xml`, or empty for a blank."""
    starts: list[str] = []
    # 1 equals True and 1.0 equals 1.00, but each is shown in its own way.
    known: dict[tuple[type, object], str] = {}
    written = []
    for number, row in enumerate(rows, first):
        starts += [f'<c r="{xl_col_to_name(column)}' for column in range(len(starts), len(row))]
        cells, row_number = [f'<row r="{number}">'], f'{number}"'
        for start, value in zip(starts, row, strict=False):
            if value is None:
                continue
            kind = type(value)
            key = (kind, value if kind is str or kind is int or kind is date else str(value))
            if key not in known:
                known[key] = xml_of(value)
            if rest := known[key]:
                cells += (start, row_number, rest)
        written.append("".join(cells) + "</row>")
        if len(known) > _MOST_REMEMBERED:
            known.clear()
    return written


def write_with_rows(book: io.BytesIO, later: Mapping[int, LaterRows], stream: BinaryIO) -> None:
    """Write the finished `book` to `stream`, with the `later` rows of each sheet, by its number from 1."""
    by_name = {f"xl/worksheets/sheet{number}.xml": rows for number, rows in later.items()}
    whole = io.BytesIO()
    with zipfile.ZipFile(book) as parts, zipfile.ZipFile(whole, "w") as joined:
        for part in parts.infolist():
            content = parts.read(part)
            if rows := by_name.pop(part.filename, None):
                content = _DIMENSION.sub(rb"\1A1:" + rows.last_cell.encode(), content, count=1)
                before, after = content.split(b"</sheetData>")
                content = b"".join((before, rows.xml, b"</sheetData>", after))
            joined.writestr(part, content, compresslevel=3)
    if by_name:
        raise LookupError(f"the workbook has no {', '.join(by_name)}")
    stream.write(whole.getbuffer())
