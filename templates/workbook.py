"""Workbooks: real numbers and dates, frozen headers and filters. Text is only ever written as text."""

import io
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from datetime import date, datetime
from decimal import Decimal
from itertools import chain, islice
from typing import Any, BinaryIO

import xlsxwriter

from ..validators.results.result import CommandResult
from .headline import headline
from .records import flatten, tables
from .text import as_number, clipped, visible
from .views import view_of
from .views.fields import PlainRecord

_SHEET_ROWS = 1_048_575
_CELL_CHARACTERS = 32_000
_ROWS_MEASURED = 200


@dataclass(frozen=True)
class CellFormula:
    """A live formula, with the value that shows until a spreadsheet works it out."""

    text: str
    value: Decimal | str | None


class Book:
    """A workbook that is being written. Get one from `new_book`."""

    def __init__(self, stream: BinaryIO) -> None:
        self.book = xlsxwriter.Workbook(stream, {"in_memory": True})
        # A fixed date, so that the same result gives the same bytes.
        self.book.set_properties({"created": datetime(2000, 1, 1)})
        self._formats: dict[tuple[tuple[str, Any], ...], Any] = {}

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
            saved = float(shown) if isinstance(shown, Decimal) else shown
            sheet.write_formula(row, column, f"={value.text}", style, saved)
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

    def table(self, name: str, header: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
        """Add a sheet with a header and filters. Rows beyond what a sheet holds go on to `name 2`, and so on."""
        remaining = iter(rows)
        for page in range(1, 1000):
            first_rows = list(islice(remaining, _ROWS_MEASURED))
            if page == 1:
                sheet = self.sheet(name)
            elif first_rows:
                sheet = self.sheet(f"{name[:26]} {page}")
            else:
                return
            self._write_header(sheet, header, first_rows)
            last_row = 0
            for last_row, row in enumerate(islice(chain(first_rows, remaining), _SHEET_ROWS), 1):
                for column, value in enumerate(row):
                    self.write(sheet, last_row, column, value)
            sheet.freeze_panes(1, 0)
            sheet.autofilter(0, 0, last_row, len(header) - 1)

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


def _number_format(value: object) -> str | None:
    if isinstance(value, Decimal):
        places = min(10, -int(value.as_tuple().exponent))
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
                book.table(
                    name.replace("_", " ").capitalize(), _titles(first), map(_record_cells, chain([first], flat))
                )
            elif name in columns_when_empty:
                book.table(name.replace("_", " ").capitalize(), _titles(columns_when_empty[name]), [])


def _titles(fields: Iterable[str]) -> list[str]:
    return [field.replace("_", " ").capitalize().replace("Iso", "ISO") for field in fields]


def _record_cells(record: PlainRecord) -> list[object]:
    """A change keeps its old and new values as text, which a workbook should hold as numbers."""
    return [as_number(value) if name in ("old", "new") else value for name, value in record.items()]
