"""Writing worksheets: an empty one to type into, and a filled one that keeps everything that was typed."""

import csv
import io
import re
from collections.abc import Iterator, Sequence
from decimal import Decimal
from typing import BinaryIO

from ..parsers.cells import CellError, Notation, read_number
from ..parsers.containers.document import Document
from ..parsers.containers.records import Record
from ..parsers.containers.sources import Opener
from ..specs import Spec
from ..validators.fill.model import Filled
from .text import inert
from .workbook import new_book

_SheetRow = Sequence[str | Decimal]


def write_empty(spec: Spec, stream: BinaryIO, *, xlsx: bool) -> None:
    """Write a worksheet to type into, as CSV or xlsx, with a block for each of the spec's sections.

    A section of one row is laid out downwards, as items and values.
    """
    rows: list[_SheetRow] = [["Worksheet", spec.report], ["Date", ""]]
    for section in spec.sections.values():
        headers = [column.header for column in section.columns.values()]
        rows += [[], [f"[{section.title}]"]]
        if section.single_row:
            rows.append(["Item", "Value"])
            rows += [[header, ""] for header in headers]
        else:
            rows += [headers, []]
    notation = Notation(dash_is_zero=True)
    if xlsx:
        _write_workbook(rows, stream, notation)
    else:
        _write_csv(rows, stream, notation, delimiter=",")


def write_filled(filled: Filled, stream: BinaryIO, *, xlsx: bool) -> None:
    """Write the user's worksheet with the computed figures in it, as CSV or xlsx.

    A CSV file keeps its delimiter and decimal point. From workbook to workbook the source is read again, so it
    must still be there.
    """
    document = filled.document
    if xlsx and document.sheets:
        _fill_workbook(filled, stream)
        return
    notation = Notation(document.notation().point or ".", dash_is_zero=True)
    rows = list(_rows(filled, document))
    if xlsx:
        _write_workbook(rows, stream, notation)
    else:
        _write_csv(rows, stream, notation, delimiter=document.delimiter)


def _rows(filled: Filled, document: Document) -> Iterator[_SheetRow]:
    """The rows of every sheet as one list, with their blank lines kept."""
    figures_by_line: dict[tuple[str, int], dict[int, Decimal]] = {}
    for (sheet, line, position), value in filled.figures.items():
        figures_by_line.setdefault((sheet, line), {})[position] = value
    for name, records in _sheets(document):
        last_line = 0
        for record in records:
            blank_lines = min(record.line - last_line - 1, 100)
            yield from [[]] * blank_lines
            # Once the sheets are joined, one that stood for a block needs a title.
            for sheet, line, title in filled.untitled:
                if (sheet, line) == (name, record.line):
                    yield [f"[{title}]"]
            yield _with_figures(record, figures_by_line.get((name, record.line), {}))
            last_line = record.line + sum(cell.count("\n") for cell in record.cells)


def _sheets(document: Document) -> list[tuple[str, list[Record]]]:
    """Each sheet's name and records. The one with the Worksheet row is first, as a CSV file needs."""
    if not document.sheets:
        return [("", list(document.records()))]
    ordered = sorted(document.sheets, key=lambda sheet: not _has_worksheet_row(sheet.records))
    return [(sheet.name, sheet.records) for sheet in ordered]


def _has_worksheet_row(records: Sequence[Record]) -> bool:
    return any(record.cells[0].casefold() == "worksheet" for record in records)


def _with_figures(record: Record, figures: dict[int, Decimal]) -> _SheetRow:
    """A figure may belong beyond the last cell that was typed."""
    missing = max(figures, default=0) + 1 - len(record.cells)
    cells = record.cells + [""] * missing
    return [figures.get(position, cell) for position, cell in enumerate(cells)]


def _fill_workbook(filled: Filled, stream: BinaryIO) -> None:
    """The user's own workbook, with its formats. Its formulas become their values, which would otherwise be lost."""
    import openpyxl

    with Opener() as opener:
        book = openpyxl.load_workbook(io.BytesIO(opener.read(filled.document.source)), data_only=True)
    for (sheet, line, position), value in filled.figures.items():
        book[sheet].cell(line, position + 1).value = value
    book.save(stream)


def _number(text: str, notation: Notation) -> float | None:
    try:
        return read_number(text, notation)
    except CellError:
        return None


def _write_workbook(rows: Sequence[_SheetRow], stream: BinaryIO, notation: Notation) -> None:
    with new_book(stream) as book:
        sheet = book.sheet("Worksheet")
        sheet.set_column(0, 0, 38)
        sheet.set_column(1, 12, 20)
        for at, row in enumerate(rows):
            for column, cell in enumerate(row):
                is_title = str(row[0]).startswith("[")
                value, style = _workbook_cell(cell, notation)
                book.write(sheet, at, column, value, bold=is_title, **style)


def _workbook_cell(cell: str | Decimal, notation: Notation) -> tuple[object, dict[str, str]]:
    """A cell's value and format. A typed figure becomes a number, but an ID with leading zeros stays text."""
    if not isinstance(cell, str) or re.match(r"0\d", cell):
        return cell, {}
    number = _number(cell, notation)
    if number is None:
        return cell, {}
    if "%" in cell:
        return number, {"num_format": "0.00##%"}
    return number, {}


def _write_csv(rows: Sequence[_SheetRow], stream: BinaryIO, notation: Notation, *, delimiter: str) -> None:
    buffer = io.StringIO()
    writer = csv.writer(buffer, delimiter=delimiter)
    for row in rows:
        writer.writerow(_csv_cell(cell, notation) for cell in row)
    text = buffer.getvalue()
    # Without a byte-order mark, Excel misreads accents.
    stream.write(text.encode("ascii" if text.isascii() else "utf-8-sig"))


def _csv_cell(cell: str | Decimal, notation: Notation) -> str:
    if isinstance(cell, Decimal):
        return f"{cell:f}".replace(".", notation.point or ".")
    if _number(cell, notation) is None:
        return inert(cell)
    return cell
