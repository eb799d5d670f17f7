"""The plain-table layout: optional title rows, one header, then data."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from datetime import date
from functools import cache, partial

from ...specs import Spec
from ...specs.model import Span
from ...specs.table_headers import fewest_columns
from ..cells import CellError
from ..containers.document import Document
from ..containers.records import Record
from ..containers.sources import Source
from ..matching import likeness, match_headers
from ..problems import InputError, Problem
from ..report import Identity, Labels, ReportFile, Table
from ..rows import holds_figures, read_under, table_rows
from ..sections import read_table, unknown_section
from ..sheet_table import Score, SheetTable, find_table
from ..times.moments import read_stamp
from .opening import Opening
from .proving import proven_spec
from .reshaping import fits_reshaped, read_reshaped
from .signs import TableSigns
from .spare_rows import drop_spare_rows
from .table_parts import TablePart, created_in_title, day_in_name, part_of, rows_by_identity


def recognise(opening: Opening) -> bool:
    """Only a table that a spec describes. `read_unknown` is for any other."""
    return _specs_and_sheet(opening) is not None


def identify(opening: Opening, load: Callable[[], Document]) -> dict[Source, Identity]:
    """A table whose spec names its customer or version is one report for each customer, day and version in it."""
    load = cache(load)
    spec, sheet = _known(opening, load)
    source = opening.document.source
    if spec.identity is None:
        return {source: Identity(spec.report)}
    parts, _ = rows_by_identity(SheetTable(load(), sheet.header), spec)
    if len(parts) == 1:
        return {source: next(iter(parts))}
    return {part_of(source, identity, count=len(parts)): identity for identity in parts}


def read(opening: Opening) -> ReportFile:
    spec, sheet = _known(opening, lambda: opening.document)
    document, header = sheet.document, sheet.header
    (section,) = spec.sections.values()
    if spec.identity is None:
        report = ReportFile(document.source, Identity(spec.report), spec, title=spec.title)
        if section.component_header:
            records, report.problems = table_rows(sheet, section, spec)
            table = read_reshaped(report, sheet, records)
        else:
            table = read_under(report, sheet, section)
        table = drop_spare_rows(report, table)
        report.identity = replace(report.identity, date=_only_day(report, table))
        return report
    parts, notes = rows_by_identity(sheet, spec)
    if isinstance(document.source, TablePart):
        identity = document.source.identity
    elif len(parts) == 1:
        (identity,) = parts
    else:
        raise InputError(document.path, f"it holds {len(parts)} reports where one is needed.")
    report = ReportFile(document.source, identity, spec, title=spec.title, created=created_in_title(sheet, spec))
    if identity == next(iter(parts)):
        report.problems += notes
    named_day = day_in_name(document, spec)
    if named_day is not None and all(part.date != named_day for part in parts):
        message = f"The rows are for {identity.date}, but the file's name says {named_day}. {identity.date} was used."
        report.problems.append(Problem("date_mismatch", "warning", header.line, message))
    if section.component_header:
        table = read_reshaped(report, sheet, parts[identity])
    else:
        table = read_table(report, sheet.block(parts[identity]), section, document.notation())
    drop_spare_rows(report, table)
    return report


def looks_like_table(opening: Opening) -> bool:
    """Whether it has a header over rows of figures, as a sheet of notes has not."""
    sheet = _unknown_sheet(opening)
    below = [record for record in opening.head if sheet and record.line > sheet.header.line]
    return sum(any(cell[-1:].isdigit() for cell in record.cells) for record in below) > 1 and holds_figures(below)


def read_unknown(opening: Opening) -> ReportFile | None:
    """A table that no spec describes, typed by its looks. None if it has no header."""
    sheet = _unknown_sheet(opening)
    if sheet is None:
        return None
    report = ReportFile(opening.document.source, Identity(), None)
    read_under(report, sheet, unknown_section("table"))
    return report


def _known(opening: Opening, load: Callable[[], Document]) -> tuple[Spec, SheetTable]:
    """The table's spec. Raises InputError if the specs that its header fits ask for a proof that it does not give."""
    specs_and_sheet = _specs_and_sheet(opening)
    assert specs_and_sheet is not None
    specs, sheet = specs_and_sheet
    ranks = {spec: _rank(opening, sheet.header, spec) for spec in specs}
    best = [spec for spec in specs if ranks[spec] == max(ranks.values())]
    choices = [spec for spec in best if spec.proof is None]
    # A user's spec may have the name of a built-in one that came after it.
    users = [spec for spec in specs if spec.proof is None and spec.report in opening.library.own_reports]
    if twins := [spec for spec in best if spec.proof is not None]:
        choices += [spec for spec in users if spec.is_named_by(opening.document.source.name)]
        others = [spec for spec in specs if spec.proof is not None and spec not in best]
        try:
            choices.append(proven_spec(TableSigns(SheetTable(load(), sheet.header)), twins, others))
        except InputError:
            # A spec that asks for no proof reads whatever has its header.
            choices = choices or users
            if not choices:
                raise
    return max(choices, key=partial(_preference, opening, sheet.header)), sheet


def _specs_and_sheet(opening: Opening) -> tuple[list[Spec], SheetTable] | None:
    """The specs whose key and most of whose other columns are in a row near the top, and the table under that row."""
    library = opening.library
    texts = {cell for record in opening.head for cell in record.cells}
    candidates = library.tables_headed_by(texts, library.reports_in("table"))
    if not candidates:
        return None

    def specs_for(row: Record) -> list[Spec]:
        return [library.spec(report) for report in library.tables_headed_by(row.cells, candidates)]

    def score(row: Record) -> Score:
        return max((_rank(opening, row, spec) for spec in specs_for(row)), default=())

    sheet = find_table(opening.document, score, among=opening.head)
    if sheet is None:
        return None
    return [spec for spec in specs_for(sheet.header) if _rank(opening, sheet.header, spec)], sheet


def _rank(opening: Opening, header: Record, spec: Spec) -> Score:
    fit = _fit([cell for cell in header.cells if cell], spec)
    if not fit:
        return ()
    # A user's spec for a file must go on reading it when a built-in one comes for the same file.
    is_users = spec.report not in opening.library.built_in
    return is_users, fit


def _preference(opening: Opening, header: Record, spec: Spec) -> Score:
    """Between specs that the header fits equally, where no proof rules any out."""
    at = opening.head.index(header)
    names = (opening.document.source.name, *(title.cells[0] for title in opening.head[:at]))
    is_named = any(map(spec.is_named_by, names))
    return is_named, is_named and spec.proof is not None, _step_that_fits(spec, header, opening.head[at + 1 :])


def _fit(headers: Sequence[str], spec: Spec) -> float:
    """0 unless the headers have the section's key and two in three of its columns."""
    (section,) = spec.sections.values()
    if section.component_header:
        return 2 * fits_reshaped(headers, section, spec)
    fit = likeness(headers, section, spec.movable_words)
    if fit <= 1:
        return 0
    required = sum(column.required_on(None) for column in section.columns.values() if column.span == Span())
    matched = set(match_headers(headers, section, spec.movable_words)) - {None}
    return fit if len(matched) >= fewest_columns(required) else 0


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


def _unknown_sheet(opening: Opening) -> SheetTable | None:
    """In a file that no spec describes, the header is the first row of words that is nearly as wide as any."""
    widest = max((sum(map(bool, record.cells)) for record in opening.head), default=0)

    def score(record: Record) -> Score:
        cells = [cell for cell in record.cells if cell]
        is_words = all(any(sign.isalpha() for sign in cell) for cell in cells)
        return (1,) if is_words and len(cells) >= max(2, widest - 1) else ()

    return find_table(opening.document, score, enough=(1,), among=opening.head[:-1])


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
