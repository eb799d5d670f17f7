"""The rows under one header row: of a table, an invoice or the customer's own data."""

from collections.abc import Collection
from contextlib import suppress

from ..specs import Section
from ..specs.headers import header_key
from .blocks import Block, LineSpan, NotPlainError, RawColumns
from .cells import Notation
from .containers.document import Document
from .containers.records import Record
from .matching import has_units
from .report import ReportFile, Table
from .sections import read_table


def read_under(
    report: ReportFile, document: Document, header: Record, section: Section, notation: Notation | None = None
) -> Table:
    """Type the rows below `header` as `section`, and add the table and its problems to `report`.

    Times are read on the clock of `report`. Unless a column of intervals `marks_end`, these rows alone decide whether
    its labels are starts or ends, and a few rows may not show it.
    """
    notation = notation or document.notation()
    units = units_row(document, header)
    unit_cells = units.cells if units else None
    if span := _line_span(document, units or header):
        problems = list(report.problems)
        try:
            block = Block(document, header.line, header.cells, unit_cells, spans=[span])
            return read_table(report, block, section, notation)
        except NotPlainError:
            report.problems = problems
    block = Block(document, header.line, header.cells, unit_cells, records=data_rows(document, header))
    return read_table(report, block, section, notation)


def cells_under(document: Document, header: Record, units: Record | None, numeric: Collection[int]) -> RawColumns:
    """The cells below a header and its `units` row, untyped but for the `numeric` columns where they are plain."""
    if span := _line_span(document, units or header):
        with suppress(NotPlainError):
            return Block(document, header.line, header.cells, spans=[span]).cells(numeric, needed=0)
    records = [record for record in data_rows(document, header) if record != units]
    return Block(document, header.line, header.cells, records=records).cells(numeric, needed=0)


def units_row(document: Document, header: Record) -> Record | None:
    below = next((record for record in document.records() if record.line > header.line), None)
    if below is None or not has_units(below.cells):
        return None
    return below


def data_rows(document: Document, header: Record) -> list[Record]:
    """The rows below the header and its units, less the repeats of the header in files that were pasted together."""
    last_line = (units_row(document, header) or header).line
    keys = [header_key(cell) for cell in header.cells]

    def repeats_header(record: Record) -> bool:
        return record.cells[0] == header.cells[0] and [header_key(cell) for cell in record.cells] == keys

    return [record for record in document.records() if record.line > last_line and not repeats_header(record)]


def _line_span(document: Document, header: Record) -> LineSpan | None:
    """The lines below the header, if the file is large enough for pyarrow to pay and has no blank rows."""
    data = document.data
    if len(data) < 50_000:
        return None
    start = end = 0
    for _ in range(header.line):
        end, start = start, data.find(b"\n", start) + 1
    blank_row = b"\n" + document.delimiter.encode() * 2
    if not start or blank_row in data or data.find(data[end:start].strip(), start) >= 0:
        return None
    end = len(data.rstrip())
    if end <= start:
        return None
    return LineSpan(start, end, header.line + 1, count=data.count(b"\n", start, end) + 1)
