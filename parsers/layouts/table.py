"""The plain-table layout: optional title rows, one header, then data."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from datetime import date

from ...specs import Spec
from ...specs.model import Span
from ...specs.table_headers import fewest_columns
from ..blocks import Block
from ..cells import CellError, read_stamp
from ..containers.document import Document
from ..containers.records import Record
from ..containers.sources import Source
from ..matching import likeness, match_headers
from ..problems import InputError, Problem
from ..report import Identity, Labels, ReportFile, Table
from ..rows import holds_figures, read_under, table_rows, units_row
from ..sections import read_table, unknown_section
from .opening import Opening
from .reshaping import fits_reshaped, read_reshaped
from .spare_rows import drop_spare_rows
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
    parts, _ = rows_by_identity(load(), header, spec)
    if len(parts) == 1:
        return {source: next(iter(parts))}
    return {part_of(source, identity, count=len(parts)): identity for identity in parts}


def read(opening: Opening) -> ReportFile:
    spec, header = _spec_and_header(opening)
    document = opening.document
    (section,) = spec.sections.values()
    if spec.identity is None:
        report = ReportFile(document.source, Identity(spec.report), spec, title=spec.title)
        if section.component_header:
            records, report.problems = table_rows(document, header, section, spec)
            table = read_reshaped(report, document, header, records)
        else:
            table = read_under(report, document, header, section)
        table = drop_spare_rows(report, table)
        report.identity = replace(report.identity, date=_only_day(report, table))
        return report
    parts, notes = rows_by_identity(document, header, spec)
    if isinstance(document.source, TablePart):
        identity = document.source.identity
    elif len(parts) == 1:
        (identity,) = parts
    else:
        raise InputError(document.path, f"it holds {len(parts)} reports where one is needed.")
    report = ReportFile(document.source, identity, spec, title=spec.title)
    if identity == next(iter(parts)):
        report.problems += notes
    named_day = day_in_name(document, spec)
    if named_day is not None and all(part.date != named_day for part in parts):
        message = f"The rows are for {identity.date}, but the file's name says {named_day}. {identity.date} was used."
        report.problems.append(Problem("date_mismatch", "warning", header.line, message))
    if section.component_header:
        table = read_reshaped(report, document, header, parts[identity])
    else:
        units = units_row(document, header)
        block = Block(document, header.line, header.cells, units.cells if units else None, records=parts[identity])
        table = read_table(report, block, section, document.notation())
    drop_spare_rows(report, table)
    return report


def looks_like_table(opening: Opening) -> bool:
    """Whether it has a header over rows of figures, as a sheet of notes has not."""
    header = _likely_header(opening.head)
    below = [record for record in opening.head if header and record.line > header.line]
    return sum(any(cell[-1:].isdigit() for cell in record.cells) for record in below) > 1 and holds_figures(below)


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
    best, best_rank = None, (False, 0.0, False, 0)
    headers = [[cell for cell in record.cells if cell] for record in opening.head]
    for spec in map(opening.library.spec, opening.library.tables_headed_by({cell for row in headers for cell in row})):
        for at, record in enumerate(opening.head):
            fit = _fit(headers[at], spec)
            if not fit:
                continue
            names = (opening.document.source.name, *(title.cells[0] for title in opening.head[:at]))
            step = _step_that_fits(spec, record, opening.head[at + 1 :])
            # A user's spec for a file must go on reading it when a built-in one comes for the same file.
            is_users = spec.report in opening.library.own_reports and spec.report not in opening.library.built_in
            rank = (is_users, fit, any(map(spec.is_named_by, names)), step)
            if rank > best_rank:
                best, best_rank = (spec, record), rank
    return best


def _fit(headers: Sequence[str], spec: Spec) -> float:
    """0 unless the headers have the section's key and two in three of its columns."""
    (section,) = spec.sections.values()
    if section.component_header:
        return 2 * fits_reshaped(headers, section, spec)
    fit = likeness(headers, section, spec.movable_words)
    if fit <= 1:
        return 0
    required = sum(column.required_on(None) for column in section.columns.values() if column.span == Span())
    found = set(match_headers(headers, section, spec.movable_words)) - {None}
    return fit if len(found) >= fewest_columns(required) else 0


def _step_that_fits(spec: Spec, header: Record, rows: Sequence[Record]) -> int:
    """Between specs with one header and no telling name, the longest interval that the first stamps are all on."""
    (section,) = spec.sections.values()
    names = match_headers(header.cells, section, spec.movable_words)
    column = section.columns.get(section.time or "")
    if column is None or column.name not in names or column.type != "timestamp" or not column.timed:
        return 0
    at = names.index(column.name)
    try:
        stamps = [read_stamp(row.cells[at]) for row in rows if at < len(row.cells)]
    except CellError:
        return 0
    return -1 if any(stamp.minute % column.minutes for stamp in stamps) else column.minutes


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
