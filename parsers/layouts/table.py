"""The plain-table layout: optional title rows, one header, then data."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from datetime import date

from ...specs import Section, Spec
from ...specs.headers import header_key
from ..blocks import Block, LineSpan, NotPlainError
from ..cells import Notation
from ..containers.document import Document
from ..containers.records import Record
from ..matching import has_units, likeness, match_headers
from ..report import Identity, Labels, ReportFile, Table
from ..sections import read_table, unknown_section


def recognise(head: Sequence[Record], specs: Iterable[Spec], file_name: str) -> tuple[Spec, Record] | None:
    """The spec whose key and most of whose other columns are in a row near the top, and that row."""
    best: tuple[tuple[float, bool], Spec, Record] | None = None
    for spec in specs:
        (section,) = spec.sections.values()
        for record in head:
            headers = [cell for cell in record.cells if cell]
            fit = likeness(headers, section, spec.movable_words)
            found = set(match_headers(headers, section, spec.movable_words)) - {None}
            required = sum(column.required_on(None) for column in section.columns.values())
            if fit > 1 and len(found) * 3 >= required * 2:
                rank = (fit, spec.is_named_by(file_name))
                if best is None or rank > best[0]:
                    best = (rank, spec, record)
    return best and best[1:]


def find_header(head: Sequence[Record]) -> Record | None:
    """In a file that no spec describes: the first row that is nearly as wide as any and holds no figures."""
    widest = max((sum(map(bool, record.cells)) for record in head), default=0)
    for record in head[:-1]:
        cells = [cell for cell in record.cells if cell]
        if len(cells) >= max(2, widest - 1) and all(any(sign.isalpha() for sign in cell) for cell in cells):
            return record
    return None


def read_plain(document: Document, header: Record, spec: Spec | None) -> ReportFile:
    report = ReportFile(
        document.source, Identity(spec.report if spec else None), spec, title=spec.title if spec else ""
    )
    table = read_under(
        report, document, header, next(iter(spec.sections.values())) if spec else unknown_section("table")
    )
    report.identity = replace(report.identity, date=_only_day(report, table))
    return report


def read_under(
    report: ReportFile, document: Document, header: Record, section: Section, notation: Notation | None = None
) -> Table:
    """The rows below `header`, typed as `section`."""
    notation = notation or document.notation()
    below = next((record for record in document.records() if record.line > header.line), header)
    last = below if has_units(below.cells) else header
    units = below.cells if last is not header else None
    if span := _line_span(document, last):
        problems = list(report.problems)
        try:
            return read_table(
                report, Block(document, header.line, header.cells, units, spans=[span]), section, notation
            )
        except NotPlainError:
            report.problems = problems
    keys = [header_key(cell) for cell in header.cells]
    records = [
        record
        for record in document.records()
        # Files that were pasted together repeat the header.
        if record.line > last.line
        and (record.cells[0] != header.cells[0] or list(map(header_key, record.cells)) != keys)
    ]
    return read_table(report, Block(document, header.line, header.cells, units, records=records), section, notation)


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
    return LineSpan(start, end, header.line + 1, data.count(b"\n", start, end) + 1) if end > start else None


def _only_day(report: ReportFile, table: Table) -> date | None:
    """The operating day, if every row is on one. A stamp of midnight may end the day before."""
    section = table.section
    column = table.columns.get(section.day or section.time or "")
    if not isinstance(column, Labels):
        return None
    keys = sorted(key for key in column.keys if isinstance(key, int))
    if not keys:
        return None
    if section.day:
        return date.fromordinal(keys[0]) if keys[0] == keys[-1] else None
    if section.columns[section.time or ""].type != "timestamp":
        return None
    first, last = (report.clock.local(instant).date() for instant in (keys[0], max(keys[0], keys[-1] - 1)))
    return first if first == last else None
