"""The plain-table layout: optional title rows, one header, then data."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from datetime import date

from ...specs import Spec
from ...specs.model import Span
from ..blocks import Block
from ..containers.document import Document
from ..containers.records import Record
from ..containers.sources import Source
from ..matching import likeness, match_headers
from ..problems import InputError, Problem
from ..report import Identity, Labels, ReportFile, Table
from ..rows import read_under, units_row
from ..sections import read_table, unknown_section
from .opening import Opening
from .table_parts import TablePart, day_in_name, part_of, rows_by_identity


def recognise(opening: Opening) -> bool:
    """Only a table that a spec describes. `read_unknown` is for any other."""
    return _best_spec(opening) is not None


def identify(opening: Opening, load: Callable[[], Document]) -> dict[Source, Identity]:
    """A table whose spec names its customer or version is one report for each customer, day and version in it."""
    spec, header = _spec_and_header(opening)
    source = opening.document.source
    if spec.identity is None:
        return {source: Identity(spec.report)}
    parts = rows_by_identity(load(), header, spec)
    if len(parts) == 1:
        return {source: next(iter(parts))}
    return {part_of(source, identity, count=len(parts)): identity for identity in parts}


def read(opening: Opening) -> ReportFile:
    spec, header = _spec_and_header(opening)
    document = opening.document
    (section,) = spec.sections.values()
    if spec.identity is None:
        report = ReportFile(document.source, Identity(spec.report), spec, title=spec.title)
        table = read_under(report, document, header, section)
        report.identity = replace(report.identity, date=_only_day(report, table))
        return report
    parts = rows_by_identity(document, header, spec)
    if isinstance(document.source, TablePart):
        identity = document.source.identity
    elif len(parts) == 1:
        (identity,) = parts
    else:
        raise InputError(document.path, f"it holds {len(parts)} reports where one is needed.")
    report = ReportFile(document.source, identity, spec, title=spec.title)
    named_day = day_in_name(document, spec)
    if named_day is not None and all(part.date != named_day for part in parts):
        message = f"The rows are for {identity.date}, but the file's name says {named_day}. {identity.date} was used."
        report.problems.append(Problem("date_mismatch", "warning", header.line, message))
    units = units_row(document, header)
    block = Block(document, header.line, header.cells, units.cells if units else None, records=parts[identity])
    read_table(report, block, section, document.notation())
    return report


def read_unknown(opening: Opening) -> ReportFile | None:
    """A table that no spec describes, typed by its looks. None if it has no header."""
    header = _likely_header(opening.head)
    if header is None:
        return None
    report = ReportFile(opening.document.source, Identity(), None)
    read_under(report, opening.document, header, unknown_section("table"))
    return report


def _spec_and_header(opening: Opening) -> tuple[Spec, Record]:
    found = _best_spec(opening)
    assert found is not None
    return found


def _best_spec(opening: Opening) -> tuple[Spec, Record] | None:
    """The spec whose key and most of whose other columns are in a row near the top, and that row."""
    best, best_rank = None, (0.0, False)
    for spec in opening.library.with_layout("table"):
        (section,) = spec.sections.values()
        undated = [column for column in section.columns.values() if column.span == Span()]
        required = sum(column.required_on(None) for column in undated)
        for record in opening.head:
            headers = [cell for cell in record.cells if cell]
            fit = likeness(headers, section, spec.movable_words)
            found = set(match_headers(headers, section, spec.movable_words)) - {None}
            if fit <= 1 or len(found) * 3 < required * 2:
                continue
            rank = (fit, spec.is_named_by(opening.document.source.name))
            if rank > best_rank:
                best, best_rank = (spec, record), rank
    return best


def _likely_header(head: Sequence[Record]) -> Record | None:
    """In a file that no spec describes: the first row that is nearly as wide as any and holds no figures."""
    widest = max((sum(map(bool, record.cells)) for record in head), default=0)
    for record in head[:-1]:
        cells = [cell for cell in record.cells if cell]
        if len(cells) >= max(2, widest - 1) and all(any(sign.isalpha() for sign in cell) for cell in cells):
            return record
    return None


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
