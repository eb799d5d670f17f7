"""Writing worksheets: an empty one to type into, and a filled one that keeps everything that was typed."""

import csv
import io
import re
from collections.abc import Iterator, Sequence
from decimal import Decimal
from typing import BinaryIO

from ..parsers.cells import CellError, Notation, read_number
from ..parsers.containers.document import Document
from ..parsers.containers.sources import Opener
from ..specs import Spec
from ..validators.fill.command import Filled
from .text import inert
from .workbook import new_book

Row = Sequence[str | Decimal]


def write_empty(spec: Spec, stream: BinaryIO, *, xlsx: bool) -> None:
    rows: list[Row] = [["Worksheet", spec.report], ["Date", ""]]
    for section in spec.sections.values():
        headers = [column.header for column in section.columns.values()]
        body: list[Row] = (
            [["Item", "Value"], *([header, ""] for header in headers)] if section.single_row else [headers, []]
        )
        rows += [[], [f"[{section.title}]"], *body]
    _write(rows, stream, ",", Notation(dash_is_zero=True), xlsx=xlsx)


def write_filled(filled: Filled, stream: BinaryIO, *, xlsx: bool) -> None:
    document = filled.document
    if xlsx and document.sheets:
        _fill_workbook(filled, stream)
    else:
        notation = Notation(document.notation().point or ".", dash_is_zero=True)
        _write(list(_rows(filled, document)), stream, document.delimiter, notation, xlsx=xlsx)


def _rows(filled: Filled, document: Document) -> Iterator[Row]:
    sheets = [(sheet.name, sheet.records) for sheet in document.sheets] or [("", list(document.records()))]
    by_line: dict[tuple[str, int], dict[int, Decimal]] = {}
    for (sheet, line, position), value in filled.figures.items():
        by_line.setdefault((sheet, line), {})[position] = value
    # In a CSV file, a sheet that stood for a block needs a title, and the Worksheet row must come first.
    sheets.sort(key=lambda sheet: not any(record.cells[0].casefold() == "worksheet" for record in sheet[1]))
    for name, records in sheets:
        last = 0
        for record in records:
            yield from [[]] * min(record.line - last - 1, 100)
            yield from (
                [f"[{title}]"] for sheet, line, title in filled.untitled if (sheet, line) == (name, record.line)
            )
            figures = by_line.get((name, record.line), {})
            cells = [*record.cells, *[""] * (max(figures, default=0) + 1 - len(record.cells))]
            yield [figures.get(at, cell) for at, cell in enumerate(cells)]
            last = record.line + sum(cell.count("\n") for cell in record.cells)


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


def _write(rows: Sequence[Row], stream: BinaryIO, delimiter: str, notation: Notation, *, xlsx: bool) -> None:
    if xlsx:
        with new_book(stream) as book:
            sheet = book.sheet("Worksheet")
            sheet.set_column(0, 0, 38)
            sheet.set_column(1, 12, 20)
            for at, row in enumerate(rows):
                for column, cell in enumerate(row):
                    number = _number(cell, notation) if isinstance(cell, str) and not re.match(r"0\d", cell) else None
                    style = {"num_format": "0.00##%"} if number is not None and "%" in str(cell) else {}
                    book.write(
                        sheet, at, column, cell if number is None else number, bold=str(row[0]).startswith("["), **style
                    )
        return
    text = io.StringIO()
    writer = csv.writer(text, delimiter=delimiter)
    for row in rows:
        writer.writerow(
            f"{cell:f}".replace(".", notation.point or ".")
            if isinstance(cell, Decimal)
            else cell
            if _number(cell, notation) is not None
            else inert(cell)
            for cell in row
        )
    stream.write(text.getvalue().encode("ascii" if text.getvalue().isascii() else "utf-8-sig"))
