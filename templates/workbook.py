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

from ..validators.diff.model import Comparison
from ..validators.results.result import CommandResult
from .headline import headline
from .records import CHANGE, FINDING, flatten, tables
from .text import as_number, clipped, visible

_SHEET_ROWS = 1_048_575
_CELL_CHARACTERS = 32_000


@dataclass(frozen=True)
class Formula:
    """A live formula, with the value that shows until a spreadsheet works it out."""

    text: str
    value: Decimal | str | None


class Book:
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
        shown = value.value if isinstance(value, Formula) else value
        if isinstance(shown, Decimal):
            places = min(10, max(0, -int(shown.as_tuple().exponent)))
            options = {"num_format": "#,##0" + ("." + "0" * places if places else "")} | options
        elif isinstance(shown, date):
            options = {"num_format": "yyyy-mm-dd hh:mm:ss" if isinstance(shown, datetime) else "yyyy-mm-dd"} | options
        style = self.style(**options) if options else None
        if isinstance(value, Formula):
            sheet.write_formula(
                row, column, f"={value.text}", style, float(shown) if isinstance(shown, Decimal) else shown
            )
        elif isinstance(value, bool):
            sheet.write_boolean(row, column, value, style)
        elif isinstance(value, Decimal | int | float):
            sheet.write_number(row, column, float(value), style)
        elif isinstance(value, date):
            sheet.write_datetime(
                row, column, value.replace(tzinfo=None) if isinstance(value, datetime) else value, style
            )
        elif value:
            text = clipped(visible(str(value)), _CELL_CHARACTERS)
            # XlsxWriter takes text in this shape for markup of its own.
            sheet.write_string(row, column, f"{text} " if text.startswith("<r>") else text, style)

    def table(self, name: str, header: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
        """Rows beyond what a sheet holds go on to another."""
        remaining = iter(rows)
        for page in range(1, 1000):
            first = list(islice(remaining, 200))
            if page > 1 and not first:
                return
            sheet, count = self.sheet(name if page == 1 else f"{name[:26]} {page}"), 0
            for column, title in enumerate(header):
                self.write(
                    sheet, 0, column, title, bold=True, bg_color="#E8ECF1", bottom=1, text_wrap=True, valign="top"
                )
                widest = max((_width(row[column]) for row in first), default=0)
                sheet.set_column(column, column, min(60, max(widest, min(len(title), 18), 8) + 3))
            for count, row in enumerate(islice(chain(first, remaining), _SHEET_ROWS), 1):
                for column, value in enumerate(row):
                    self.write(sheet, count, column, value)
            sheet.freeze_panes(1, 0)
            sheet.autofilter(0, 0, count, len(header) - 1)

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


def _width(value: object) -> int:
    shown = value.value if isinstance(value, Formula) else value
    return 0 if shown is None else len(str(shown)) + 2 * isinstance(shown, Decimal)


@contextmanager
def new_book(stream: BinaryIO) -> Iterator[Book]:
    # Built in memory, so that a full disk shows as the stream's own error.
    buffer = io.BytesIO()
    book = Book(buffer)
    yield book
    book.book.close()
    stream.write(buffer.getbuffer())


def write_xlsx(result: CommandResult, stream: BinaryIO) -> None:
    top = headline(result)
    net, *facts = top.facts
    amount = result.net_change if isinstance(result, Comparison) else result.net_impact
    rows: list[Sequence[object]] = [("Files", top.subject), ("Result", top.verdict), (net.label, amount, net.detail)]
    with new_book(stream) as book:
        book.summary(top.title, [*rows, *((fact.label, fact.value, fact.detail) for fact in facts)])
        for name, records in tables(result).items():
            flat = map(flatten, records)
            if (first := next(flat, None)) is None and name not in ("findings", "changes"):
                continue
            names = list(first or (CHANGE if name == "changes" else FINDING))
            cells = (
                [as_number(v) if k in ("old", "new") else v for k, v in row.items()]
                for row in chain(filter(None, [first]), flat)
            )
            book.table(
                name.capitalize(), [each.replace("_", " ").capitalize().replace("Iso", "ISO") for each in names], cells
            )
