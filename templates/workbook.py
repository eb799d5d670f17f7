"""Workbooks: real numbers and dates, frozen headers and filters. Text is only ever written as text."""

import io
import math
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from datetime import date, datetime
from decimal import Decimal
from itertools import chain, count, islice
from typing import Any, BinaryIO

import xlsxwriter
from xlsxwriter.utility import quote_sheetname, xl_rowcol_to_cell

from ..validators.findings.result import CommandResult
from .headline import headline
from .long_sheets import LaterRows, cell_xml, rows_xml, write_with_rows
from .records import flatten, tables
from .text import as_number, clipped, visible
from .views import view_of
from .views.fields import PlainRecord

# Excel's limits. A sheet's first row is its header.
SHEET_ROWS = 1_048_575
_FIRST_YEAR = 1900
_CELL_CHARACTERS = 32_000
_ROWS_MEASURED = 200


@dataclass(frozen=True)
class CellFormula:
    """A live formula, with the value that shows until a spreadsheet works it out. None if that is not known."""

    text: str
    value: Decimal | str | None


@dataclass(frozen=True)
class TableSheets:
    """Where the rows of a table lie: on the sheet `name`, then on `name 2`, and so on. An `index` counts from 0."""

    name: str

    def sheet(self, index: int) -> str:
        earlier = index // SHEET_ROWS
        if not earlier:
            return self.name
        return f"{self.name[:26]} {earlier + 1}"

    def row(self, index: int) -> int:
        """Its number on its own sheet."""
        return index % SHEET_ROWS + 2

    def cell(self, column: str, index: int) -> str:
        """An address that holds on any sheet, such as `'Operands 2'!F7`."""
        return f"{quote_sheetname(self.sheet(index))}!{column}{self.row(index)}"

    def ranges(self, column: str, start: int, stop: int) -> list[str]:
        """A column's cells from `start` up to but not including `stop`, as one range for each sheet."""
        ranges = []
        while start < stop:
            end = min(stop, (start // SHEET_ROWS + 1) * SHEET_ROWS)
            ranges.append(f"{self.cell(column, start)}:{column}{self.row(end - 1)}")
            start = end
        return ranges


class Book:
    """A workbook that is being written. Get one from `new_book`."""

    def __init__(self, stream: BinaryIO) -> None:
        self.book = xlsxwriter.Workbook(stream, {"in_memory": True})
        # A fixed date, so that the same result gives the same bytes.
        self.book.set_properties({"created": datetime(2000, 1, 1)})
        self._formats: dict[tuple[tuple[str, Any], ...], Any] = {}
        self.later_rows: dict[int, LaterRows] = {}

    def style(self, **options: Any) -> Any:
        key = tuple(sorted(options.items()))
        if key not in self._formats:
            self._formats[key] = self.book.add_format(options)
        return self._formats[key]

    def sheet(self, name: str) -> Any:
        return self.book.add_worksheet(name[:31])

    def write(self, sheet: Any, row: int, column: int, value: object, **options: Any) -> None:
        """Write one cell by its value's type. `row` and `column` count from 0, and `options` are XlsxWriter's.

        Only a CellFormula becomes a formula: a string that starts with = stays text.
        """
        shown = _shown_value(value)
        number_format = _number_format(shown)
        if number_format:
            options.setdefault("num_format", number_format)
        style = self.style(**options) if options else None
        if isinstance(value, CellFormula):
            sheet.write_formula(row, column, f"={value.text}", style, _saved_result(value))
        elif _is_out_of_range(value):
            sheet.write_string(row, column, _cell_text(value), style)
        elif isinstance(value, bool):
            sheet.write_boolean(row, column, value, style)
        elif isinstance(value, Decimal | int | float):
            sheet.write_number(row, column, float(value), style)
        elif isinstance(value, datetime):
            sheet.write_datetime(row, column, value.replace(tzinfo=None), style)
        elif isinstance(value, date):
            sheet.write_datetime(row, column, value, style)
        elif value:
            sheet.write_string(row, column, _cell_text(value), style)

    def table(
        self, name: str, header: Sequence[str], rows: Iterable[Sequence[object]], *, has_formulas: bool = True
    ) -> None:
        """Add a sheet with a header and filters. Rows beyond what a sheet holds go on to `name 2`, and so on.

        A long table is written much sooner if it is known to hold no CellFormula.
        """
        remaining = iter(rows)
        for start in count(0, SHEET_ROWS):
            first_rows = list(islice(remaining, min(_ROWS_MEASURED, SHEET_ROWS)))
            if start and not first_rows:
                return
            sheet = self.sheet(TableSheets(name).sheet(start))
            self._write_header(sheet, header, first_rows)
            last_row = 0
            later = islice(remaining, SHEET_ROWS - len(first_rows))
            for last_row, row in enumerate(chain(first_rows, later) if has_formulas else first_rows, 1):
                for column, value in enumerate(row):
                    self.write(sheet, last_row, column, value)
            if xml := rows_xml(later, last_row + 2, self._xml_of):
                last_row += len(xml)
                last_cell = xl_rowcol_to_cell(last_row, len(header) - 1)
                self.later_rows[len(self.book.worksheets())] = LaterRows("".join(xml).encode(), last_cell)
            sheet.freeze_panes(1, 0)
            sheet.autofilter(0, 0, last_row, len(header) - 1)

    def _xml_of(self, value: object) -> str:
        """The cell that `write` would give a value."""
        if _is_out_of_range(value) or not isinstance(value, Decimal | int | float | date):
            return cell_xml(_cell_text(value), self._style_number(value)) if value else ""
        return cell_xml(value, self._style_number(value))

    def _style_number(self, value: object) -> int:
        number_format = _number_format(value)
        return int(self.style(num_format=number_format)._get_xf_index()) if number_format else 0

    def _write_header(self, sheet: Any, header: Sequence[str], first_rows: Sequence[Sequence[object]]) -> None:
        """Each column is made wide enough for `first_rows`. A long title wraps."""
        for column, title in enumerate(header):
            self.write(sheet, 0, column, title, bold=True, bg_color="#E8ECF1", bottom=1, text_wrap=True, valign="top")
            widest = max((_width(row[column]) for row in first_rows), default=0)
            width = max(widest, min(len(title), 18), 8) + 3
            sheet.set_column(column, column, min(60, width))

    def summary(self, title: str, rows: Iterable[Sequence[object]]) -> None:
        sheet = self.sheet("Summary")
        sheet.set_column(0, 0, 30)
        sheet.set_column(1, 1, 26)
        sheet.set_column(2, 2, 70)
        self.write(sheet, 0, 0, "Tieout", bold=True, font_size=14)
        self.write(sheet, 0, 1, title, bold=True, font_size=14)
        for at, row in enumerate(rows, 2):
            for column, value in enumerate(row):
                self.write(sheet, at, column, value, bold=column == 0, align="left")


def _shown_value(value: object) -> object:
    if isinstance(value, CellFormula):
        return value.value
    return value


def _saved_result(formula: CellFormula) -> float | str:
    if isinstance(formula.value, Decimal):
        return float(formula.value)
    # XlsxWriter would save None as that word, which Excel takes for damage.
    return _cell_text(formula.value or "")


def _is_out_of_range(value: object) -> bool:
    """Whether it is a date or a number that no cell can hold as one."""
    if isinstance(value, date):
        return value.year < _FIRST_YEAR
    return isinstance(value, Decimal | float) and not math.isfinite(value)


def _number_format(value: object) -> str | None:
    if isinstance(value, Decimal):
        places = min(10, -int(value.as_tuple().exponent)) if value.is_finite() else 0
        if places > 0:
            return "#,##0." + "0" * places
        return "#,##0"
    if isinstance(value, datetime):
        return "yyyy-mm-dd hh:mm:ss"
    if isinstance(value, date):
        return "yyyy-mm-dd"
    return None


def _cell_text(value: object) -> str:
    text = clipped(visible(str(value)), _CELL_CHARACTERS)
    if text.startswith("<r>"):
        # XlsxWriter takes text in this shape for markup of its own.
        return f"{text} "
    return text


def _width(value: object) -> int:
    shown = _shown_value(value)
    if shown is None:
        return 0
    if isinstance(shown, Decimal):
        # With room for the thousands separators.
        return len(str(shown)) + 2
    return len(str(shown))


@contextmanager
def new_book(stream: BinaryIO) -> Iterator[Book]:
    """A workbook to fill, which is written to `stream` only if the `with` block ends without an error."""
    # Built in memory, so that a full disk shows as the stream's own error.
    buffer = io.BytesIO()
    book = Book(buffer)
    yield book
    book.book.close()
    if book.later_rows:
        write_with_rows(buffer, book.later_rows, stream)
    else:
        stream.write(buffer.getbuffer())


def write_xlsx(result: CommandResult, stream: BinaryIO) -> None:
    """Write a result to an open binary stream: a summary sheet, then a sheet for each of its tables.

    Most tables get no sheet when they are empty. Unlike the JSON and the CSV, it is all held in memory.
    """
    view = view_of(result)
    top = headline(result)
    dollars, *other_facts = top.facts
    amount = view.net_amount()
    summary: list[Sequence[object]] = [
        ("Files", top.subject),
        ("Result", top.verdict),
        (dollars.label, dollars.value if amount is None else amount, dollars.detail),
    ]
    summary += [(fact.label, fact.value, fact.detail) for fact in (*top.by_customer, *other_facts)]
    summary += view.summary_rows()
    columns_when_empty = view.columns_when_empty()
    with new_book(stream) as book:
        book.summary(top.title, summary)
        for name, records in tables(result).items():
            flat = map(flatten, records)
            first = next(flat, None)
            if first is not None:
                rows = map(_record_cells, chain([first], flat))
                book.table(name.replace("_", " ").capitalize(), _titles(first), rows, has_formulas=False)
            elif name in columns_when_empty:
                book.table(name.replace("_", " ").capitalize(), _titles(columns_when_empty[name]), [])


def _titles(fields: Iterable[str]) -> list[str]:
    return [field.replace("_", " ").capitalize().replace("Iso", "ISO") for field in fields]


def _record_cells(record: PlainRecord) -> list[object]:
    """A change keeps its old and new values as text, which a workbook should hold as numbers."""
    cells = []
    for name, value in record.items():
        # A step has a "new" too: its count of new discrepancies.
        if name in ("old", "new") and isinstance(value, str):
            value = as_number(value)
        cells.append(value)
    return cells
