"""A section before typing: its headers, and its rows as records or as a span of the file's bytes."""

from __future__ import annotations

from collections.abc import Collection, Sequence
from dataclasses import dataclass, field

import numpy as np

from . import limits
from .containers.document import Document, split_records
from .containers.records import Record
from .plain_rows import IrregularError, RowShape, read_plain_rows
from .report import Array, Labels, labels_of

_MANY_ROWS = 20


@dataclass(frozen=True)
class LineSpan:
    """`count` lines of a document, from byte `start` to `end`, each of which should be one plain record."""

    start: int
    end: int
    line: int
    count: int


@dataclass(frozen=True)
class RawColumns:
    """A block's columns, as floats where they were plain and as text otherwise.

    `broken` says why a row is unusable. `largest` has, by position, the largest magnitude in each column of floats
    that pyarrow read, or NaN if it has a blank.
    """

    lines: Array
    columns: list[Array | Labels]
    broken: dict[int, str] = field(default_factory=dict)
    largest: dict[int, float] = field(default_factory=dict)


class NotPlainError(Exception):
    """A span of lines that must be read record by record."""


@dataclass
class Block:
    """A section as a layout found it: its headers on `line`, and its rows as `records`, `spans` or both.

    `skip` is the number of cells before the first column, such as the record type. `cut_line` is the line in which
    a cut-off file stops.
    """

    document: Document
    line: int
    headers: list[str]
    units: list[str] | None = None
    records: list[Record] = field(default_factory=list)
    spans: list[LineSpan] = field(default_factory=list)
    skip: int = 0
    cut_line: int | None = None

    def __post_init__(self) -> None:
        while self.headers and not self.headers[-1]:
            self.headers = self.headers[:-1]

    def __len__(self) -> int:
        return len(self.records) + sum(span.count for span in self.spans)

    def cells(self, numeric: Collection[int], needed: int) -> RawColumns:
        """The columns, with floats tried for those whose positions are in `numeric`.

        A numeric column can still come back as text, as when a figure has a thousands separator. A row may end early
        after `needed` cells, since spreadsheets drop trailing blanks. NotPlainError means that a span was not one
        record to a line, and the file must be read again record by record.
        """
        if len(self.spans) == 1 and not self.records:
            columns = self._by_arrow(self.spans[0], numeric)
            if columns is None:
                columns = self._by_arrow(self.spans[0], numeric=())
            if columns is not None:
                return columns
        records = [record for span in self.spans for record in self._split(span)] + self.records
        if self.spans:
            records.sort()
        return self._by_records(records, needed, numeric if self.document.sheets else ())

    def _split(self, span: LineSpan) -> list[Record]:
        document = self.document
        records = list(
            split_records(document.data[span.start : span.end], document.delimiter, document.path, span.line)
        )
        if len(records) != span.count or records[-1].unclosed:
            raise NotPlainError
        return records

    def _by_records(self, records: Sequence[Record], needed: int, numeric: Collection[int]) -> RawColumns:
        width = len(self.headers)
        rows = []
        broken = {}
        for index, record in enumerate(records):
            row = record.cells[self.skip :]
            if record.line == self.cut_line:
                broken[index] = "is where the file stops, perhaps in the middle of a figure"
            elif record.unclosed:
                broken[index] = "has a quote that is never closed"
            elif len(row) < needed:
                broken[index] = self._wrong_width(len(row))
            elif any(row[width:]):
                broken[index] = self._wrong_width(_cells_used(row))
            rows.append(row + [""] * (width - len(row)))
        texts = list(zip(*rows, strict=False)) or [()] * width
        columns: list[Array | Labels] = []
        for at in range(width):
            figures = _plain_figures(texts[at]) if at in numeric and len(rows) >= _MANY_ROWS and not broken else None
            columns.append(labels_of(texts[at]) if figures is None else figures)
        return RawColumns(np.array([record.line for record in records], np.int64), columns, broken)

    def _wrong_width(self, cells: int) -> str:
        return f"has {cells} cells where the header on line {self.line} has {len(self.headers)}"

    def _by_arrow(self, span: LineSpan, numeric: Collection[int]) -> RawColumns | None:
        """The columns as pyarrow reads them. None if a row is irregular or a number is not plain."""
        first, width = self._first_record(span), len(self.headers)
        if first is None or len(first.cells) < self.skip + width:
            return None
        positions = tuple(at for at in range(width) if at in numeric)
        shape = RowShape(len(first.cells), self.skip, positions, self.document.delimiter)
        try:
            columns, largest = read_plain_rows(self.document.data, span.start, span.end, span.count, shape)
        except IrregularError:
            return None
        if any(isinstance(column, Labels) and any(column.texts) for column in columns[width:]):
            # Only blanks may follow the last header.
            return None
        return RawColumns(np.arange(span.line, span.line + span.count), columns[:width], largest=largest)

    def _first_record(self, span: LineSpan) -> Record | None:
        document = self.document
        end = document.data.find(b"\n", span.start, span.end)
        if end < 0:
            end = span.end
        return next(split_records(document.data[span.start : end], document.delimiter, document.path, span.line), None)


def _plain_figures(texts: Sequence[str]) -> Array | None:
    """A sheet's column as floats, with NaN for a blank. None if a cell is not a plain number, or is too large."""
    if "".join(texts).encode().translate(None, b"0123456789.-e"):
        return None
    if "" in texts:
        texts = [text or "nan" for text in texts]
    try:
        figures = np.fromiter(map(float, texts), np.float64, len(texts))
    except ValueError:
        return None
    return None if (np.abs(figures) >= limits.LARGEST_FIGURE).any() else figures


def _cells_used(row: Sequence[str]) -> int:
    """The row's length without its trailing blanks."""
    return max(at for at, cell in enumerate(row) if cell) + 1
