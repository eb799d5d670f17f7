"""The rows under one header row: of a table, an invoice or the customer's own data."""

import re
from collections.abc import Collection, Mapping, Sequence
from contextlib import suppress

from ..specs import Section, Spec
from ..specs.headers import header_key
from ..specs.units import is_units_row
from .blocks import Block, LineSpan, NotPlainError, RawColumns
from .cells import Notation
from .containers.document import Document
from .containers.records import Record
from .matching import match_headers
from .merged_cells import unmerged
from .problems import InputError, Problem, plural
from .report import ReportFile, Table
from .sections import read_table

_MANY_FIGURES = 10
_NUMBER_OR_TIME = re.compile(r"[-+$( ]*\.?\d[\d\W]*(?:[A-Za-z]{1,3}[\d\W]*)?")
_RULED = re.compile(r"[-=_ +|]+")
_TOTAL = re.compile(r"(?:(?:grand|daily|sub)[ -]?)?(?:totals?|sum|average):?", re.IGNORECASE)
_MAY_BE_NO_DATA = re.compile(rb'\n[",;| \t]*+(?:[-=_][^\d.]|(?i:(?:(?:grand|daily|sub)[ -]?)?(?:total|sum|average)))')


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
    span = _line_span(document, units or header)
    if span and not _MAY_BE_NO_DATA.search(document.data, span.start - 1, span.end):
        problems = list(report.problems)
        try:
            block = Block(document, header.line, header.cells, unit_cells, spans=[span])
            return read_table(report, block, section, notation)
        except NotPlainError:
            report.problems = problems
    records, notes = table_rows(document, header, section, report.spec)
    report.problems += notes
    return read_table(
        report, Block(document, header.line, header.cells, unit_cells, records=records), section, notation
    )


def table_rows(
    document: Document, header: Record, section: Section, spec: Spec | None
) -> tuple[list[Record], list[Problem]]:
    """The `data_rows` of a report, less the totals and ruled lines that people add to one, and a note of those."""
    figures = figure_positions(header.cells, section, spec)
    records = unmerged(document, _rows_below(document, header), figures, refuse_figures=True)
    names = match_headers(header.cells, section, spec.movable_words if spec else ())
    keys = {at: section.columns[name].type for at, name in enumerate(names) if name and name in section.key}
    keys |= {at: "text" for at, name in enumerate(names) if section.component_header and not name and at not in figures}
    lines = [record.line for record in records if _is_no_data(record.cells, keys)]
    if not lines:
        return records, []
    message = f"Passed over, and not checked: {plural(len(lines), 'row')} of totals or dashes."
    left_out = set(lines)
    kept = [record for record in records if record.line not in left_out]
    return kept, [Problem("rows_passed_over", "note", lines[0], message, section.name)]


def _is_no_data(cells: Sequence[str], keys: Mapping[int, str]) -> bool:
    """`keys` has each key column's type, by its position. A row with a whole key is data, even if it is named Total."""
    first = next(filter(None, cells))
    if first[0].isdigit():
        return False
    if first[0] in "-=_":
        return all(_RULED.fullmatch(cell) for cell in cells if cell)
    if not _TOTAL.fullmatch(first):
        return False
    texts = [(cells[at] if at < len(cells) else "", kind) for at, kind in keys.items()]
    return any(not text or (text == first and kind not in ("text", "id")) for text, kind in texts)


def holds_figures(records: Sequence[Record]) -> bool:
    """Whether rows could be data: one has two numbers, dates or times, or many have one. Notes have fewer."""
    counts = [sum(bool(_NUMBER_OR_TIME.fullmatch(cell)) for cell in record.cells) for record in records]
    return max(counts, default=0) > 1 or sum(counts) >= _MANY_FIGURES


def refusal_of(document: Document, error: InputError) -> InputError:
    """What to say of own data or an invoice that raised `error`. Notes beside it, as in a readme, are only skipped."""
    if document.markup or not document.source.may_be_skipped or holds_figures(document.head()):
        return error
    kind = "file" if document.source.sheet is None else "sheet"
    return InputError(document.path, f"the {kind} holds notes, and no table of figures.", code="skipped", foreign=True)


def figure_positions(headers: Sequence[str], section: Section, spec: Spec | None) -> list[int]:
    """Which of `headers` are over figures. In a table that is reshaped, the figures have no column in the spec."""
    names = match_headers(headers, section, spec.movable_words if spec else ())
    if not section.component_header:
        return [at for at, name in enumerate(names) if name and section.columns[name].type == "number"]
    component = header_key(section.component_header)
    return [at for at, name in enumerate(names) if name is None and header_key(headers[at]) != component]


def cells_under(document: Document, header: Record, units: Record | None, numeric: Collection[int]) -> RawColumns:
    """The cells below a header and its `units` row, untyped but for the `numeric` columns where they are plain."""
    if span := _line_span(document, units or header):
        with suppress(NotPlainError):
            return Block(document, header.line, header.cells, spans=[span]).cells(numeric, needed=0)
    records = [record for record in _rows_below(document, header) if record != units]
    records = unmerged(document, records, numeric, refuse_figures=True)
    return Block(document, header.line, header.cells, records=records).cells(numeric, needed=0)


def units_row(document: Document, header: Record) -> Record | None:
    below = next((record for record in document.records() if record.line > header.line), None)
    if below is None or not is_units_row(below.cells):
        return None
    return below


def data_rows(document: Document, header: Record, figures: Collection[int] | None = None) -> list[Record]:
    """The rows below the header and its units, less the repeats of the header in files that were pasted together.

    A merged label is in each of its rows. A merged figure, in a column whose position is in `figures`, is only in its
    first. Without `figures`, any number is taken for a figure.
    """
    return unmerged(document, _rows_below(document, header), figures)


def _rows_below(document: Document, header: Record) -> list[Record]:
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
