"""The worksheet layout: a `Worksheet` row that names the spec, then blocks under `[Title]` rows."""

import re
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from datetime import date
from itertools import pairwise
from typing import NamedTuple

from ...specs import Section, Spec
from ...specs.errors import nearest, suggest
from ...specs.headers import header_key
from ..blocks import Block
from ..cells import CellError, read_date
from ..containers.document import Document
from ..containers.records import Record, Sheet
from ..containers.sources import Source
from ..matching import likeness, match_headers
from ..problems import InputError, Problem, quoted, row_holding
from ..report import Identity, ReportFile, Table
from ..rows import holds_figures
from ..sections import read_table, unknown_section
from .opening import Opening

NOTE_MARK = "# "
# The columns that a list may have after its items and values.
BINDING_HEADER = "Binding Term"
NOTE_HEADER = "Note"
_THOUSANDS = re.compile(r"\d{3}(?:\.\d*)?\)?")

# A sheet, a line and a position in the record.
CellPosition = tuple[str, int, int]


@dataclass
class Part:
    """The records under one title, less the `margin` of empty columns on their left."""

    title: str
    line: int
    records: list[Record] = field(default_factory=list)
    sheet: str = ""
    margin: int = 0


@dataclass
class SheetOutline:
    """What it takes to join a sheet to others.

    `untitled` gives, by its first line, the title of a block that only the sheet's name stands for. The `loose`
    lines are in no block.
    """

    margin: int
    untitled: dict[int, str]
    loose: set[int]


def naming_row(document: Document, head: Sequence[Record] = ()) -> Record | None:
    """The `Worksheet,<spec>` row, near the top of the file or of any sheet."""
    heads = [sheet.records[:10] for sheet in document.sheets] or [list(head[:10]) or document.head(10)]
    rows = (_trimmed(record) for head in heads for record in head)
    return next((row for row in rows if len(row.cells) == 2 and header_key(row.cells[0]) == "worksheet"), None)


def recognise(opening: Opening) -> bool:
    return naming_row(opening.document, opening.head) is not None or _moved_naming_row(opening) is not None


def _moved_naming_row(opening: Opening) -> Record | None:
    """The `Worksheet` row of a file whose columns were put in another order."""
    for record in opening.head[:10]:
        names = {cell.upper() for cell in record.cells if cell}
        if len(names) == 2 and "WORKSHEET" in names and names & set(opening.library.reports_in("worksheet")):
            return record
    return None


def _reordered(path: str, record: Record, first: str, second: str) -> InputError:
    cause = f"its columns are in another order, so it was not read. Put {first} first, and {second} right after it."
    return InputError(path, cause, record.line)


def identify(opening: Opening, load: Callable[[], Document]) -> dict[Source, Identity]:
    """Worksheets are small, and their date may be on any sheet, so the whole file is read."""
    return {opening.document.source: read(replace(opening, document=load())).identity}


def read(opening: Opening) -> ReportFile:
    """A block that is left out is not taken as empty, unless its spec says so."""
    document, library = opening.document, opening.library
    naming = naming_row(document, opening.head)
    if naming is None:
        moved = _moved_naming_row(opening)
        assert moved is not None
        raise _reordered(document.path, moved, "the column with Worksheet and the items", "that of their values")
    name = naming.cells[1].upper()
    if name not in library or library.spec(name).layout != "worksheet":
        known = library.reports_in("worksheet")
        cause = f"there is no worksheet spec {quoted(name)}{suggest(name, known)}"
        raise InputError(document.path, cause, naming.line, code="no_spec")
    spec = library.spec(name)
    document = with_hidden_blocks(document, spec)
    parts = list(_parts(document, spec))
    # A sheet of notes may have a date of its own, so the one beside the spec's name goes first.
    tops = [part for part in parts if not part.title]
    tops.sort(key=lambda part: naming not in map(_trimmed, part.records))
    top_rows = [_trimmed(record) for part in tops for record in part.records]
    report = ReportFile(document.source, Identity(name, date=_date(top_rows, document.path)), spec, title=spec.title)
    report.problems += document.hidden_sheet_notes()
    blocks = [part for part in parts if part.title and not _is_sheet_of_notes(part, spec)]
    for part in blocks:
        _read_part(report, document, spec, part)
    for top in tops[1:]:
        if not any(part.sheet == top.sheet for part in blocks):
            message = f"Skipped: the sheet {quoted(top.sheet)} holds no block."
            report.problems.append(Problem("skipped", "note", None, message, about=top.sheet))
    for section in spec.sections.values():
        if section.name in report.tables:
            continue
        if section.absent_is_empty:
            _read_part(report, document, spec, Part(section.title, naming.line))
        elif not section.optional:
            message = f"The block [{section.title}] is missing. What depends on it was not checked."
            report.problems.append(Problem("missing_section", "warning", None, message, section.name))
    return report


def _is_sheet_of_notes(part: Part, spec: Spec) -> bool:
    """A sheet with no title row, whose name is no block's, and that has no header and no table of figures."""
    if not part.records or part.line != part.records[0].line or holds_figures(part.records):
        return False
    return _section(part.title, spec) is None and not any(
        _is_list_header(record) or any(match_headers(record.cells, section, spec.movable_words))
        for record in part.records
        for section in spec.sections.values()
    )


def with_hidden_blocks(document: Document, spec: Spec) -> Document:
    """The workbook with each hidden sheet that holds a block. One that repeats a shown block is an old copy."""

    def blocks_on(sheet: Sheet) -> set[Section]:
        sections = (_section(part.title, spec) for part in _parts_of_sheet(sheet.name, sheet.records, spec))
        return set(filter(None, sections))

    if not document.hidden_sheets:
        return document
    shown = {section for sheet in document.sheets for section in blocks_on(sheet)}
    return document.with_hidden_sheets(lambda sheet: bool(blocks_on(sheet)) and shown.isdisjoint(blocks_on(sheet)))


def _trimmed(record: Record) -> Record:
    filled = [at for at, cell in enumerate(record.cells) if cell]
    return record._replace(cells=record.cells[filled[0] : filled[-1] + 1])


def _title(record: Record) -> str | None:
    cells = _trimmed(record).cells
    if len(cells) == 1 and cells[0].startswith("[") and cells[0].endswith("]"):
        return cells[0][1:-1].strip()
    return None


def _section(title: str, spec: Spec) -> Section | None:
    """Excel cuts a sheet's name at 31 characters."""
    key = header_key(title)
    names = ((section, (section.title, section.title[:31], section.name)) for section in spec.sections.values())
    return next((section for section, spellings in names if key in map(header_key, spellings)), None)


def _parts(document: Document, spec: Spec) -> Iterator[Part]:
    if not document.sheets:
        yield from _parts_of_sheet("", list(document.records()), spec)
    for sheet in document.sheets:
        yield from _parts_of_sheet(sheet.name, sheet.records, spec)


def _parts_of_sheet(name: str, records: Sequence[Record], spec: Spec) -> Iterator[Part]:
    """Records before any title are under the title '', unless their sheet stands for a block."""
    records = _without_notes(records, spec)
    margin = min(map(_first_filled, records), default=0)
    records = [record._replace(cells=record.cells[margin:]) for record in records]
    titles = [at for at, record in enumerate(records) if _title(record) is not None]
    top = records[: min(titles, default=len(records))]
    opening = [record for record in top if _is_opening(record)]
    yield Part("", 1, opening, sheet=name, margin=margin)
    rest = [record for record in top if record not in opening]
    if rest and (_section(name, spec) or not (opening or titles)):
        yield Part(name, rest[0].line, rest, sheet=name, margin=margin)
    for start, end in pairwise([*titles, len(records)]):
        title = _title(records[start]) or "?"
        yield Part(title, records[start].line, records[start + 1 : end], sheet=name, margin=margin)


def _without_notes(records: Sequence[Record], spec: Spec) -> list[Record]:
    kept: list[Record] = []
    for record in records:
        is_above_header = not kept or _title(kept[-1]) is not None
        if not _is_note(record, spec, is_above_header=is_above_header):
            kept.append(record)
    return kept


def _is_note(record: Record, spec: Spec, *, is_above_header: bool) -> bool:
    """A row that starts with the mark, unless it is an item or a header such as '# of Days'.

    Typed without quotes, a note falls into cells at its commas. Among a table's rows that could be data, and is read.
    """
    cells = _trimmed(record).cells
    if record.unclosed or not cells[0].startswith(NOTE_MARK) or (len(cells) > 1 and not is_above_header):
        return False
    for section in spec.sections.values():
        names = match_headers(cells, section, spec.movable_words)
        if names[0] is not None or (not section.single_row and likeness(cells, section, spec.movable_words)):
            return False
    return True


def _first_filled(record: Record) -> int:
    return next(at for at, cell in enumerate(record.cells) if cell)


def cell_places(document: Document, report: ReportFile) -> Iterator[tuple[Table, str, list[CellPosition]]]:
    """Each column of the worksheet, with the place of each of its cells."""
    for part, table in _parts_read(document, report):
        for at, name in enumerate(table.columns):
            position = part.margin + (1 if table.item_lines else at)
            yield table, name, [(part.sheet, table.line(row, name), position) for row in range(len(table))]


def binding_places(document: Document, report: ReportFile) -> dict[tuple[str, str], CellPosition]:
    """By section and column, each item's cell for the term that binds, in the lists that have such cells."""
    places: dict[tuple[str, str], CellPosition] = {}
    for part, table in _parts_read(document, report):
        headers = [header_key(cell) for cell in part.records[0].cells]
        if _is_list_header(part.records[0]) and header_key(BINDING_HEADER) in headers:
            position = part.margin + headers.index(header_key(BINDING_HEADER))
            places |= {(table.name, name): (part.sheet, line, position) for name, line in table.item_lines.items()}
    return places


def _parts_read(document: Document, report: ReportFile) -> Iterator[tuple[Part, Table]]:
    """Each block that became a table of the spec, which the repeat of a block does not."""
    assert report.spec is not None
    for part in _parts(document, report.spec):
        section = _section(part.title, report.spec)
        if not part.records or section is None or section.name not in report.tables:
            continue
        table = report.tables[section.name]
        if table.header_line in (part.line, part.records[0].line):
            yield part, table


def sheet_outlines(document: Document, spec: Spec) -> dict[str, SheetOutline]:
    """Each sheet's outline, by its name. A text file has none."""
    outlines = {}
    for sheet in document.sheets:
        opening, *blocks = _parts_of_sheet(sheet.name, sheet.records, spec)
        first_line = min((part.line for part in blocks), default=sheet.records[-1].line + 1)
        loose = {record.line for record in _without_notes(sheet.records, spec) if record.line < first_line}
        loose.update(record.line for record in opening.records)
        untitled = {part.line: part.title for part in blocks if part.records and part.line == part.records[0].line}
        outlines[sheet.name] = SheetOutline(opening.margin, untitled, loose)
    return outlines


def _is_list_header(record: Record) -> bool:
    return [header_key(cell) for cell in record.cells[:2]] == ["item", "value"]


def _is_opening(record: Record) -> bool:
    cells = _trimmed(record).cells
    return len(cells) <= 2 and header_key(cells[0]) in ("worksheet", "date")


def _date(opening: Sequence[Record], path: str) -> date | None:
    for record in opening:
        if header_key(record.cells[0]) == "date" and len(record.cells) > 1:
            try:
                return read_date(record.cells[1])
            except CellError as fault:
                raise InputError(path, f"{quoted(record.cells[1])} {fault}.", record.line) from None
    return None


def _read_part(report: ReportFile, document: Document, spec: Spec, part: Part) -> None:
    section = _section(part.title, spec)
    if section is None or section.name in report.tables:
        report.problems.append(_unchecked_block(part, spec, is_repeat=section is not None))
        section = replace(unknown_section(f"section_{len(report.tables) + 1}"), title=part.title)
    notation = replace(document.notation(), dash_is_zero=True)
    records = part.records
    is_list = bool(records) and _is_list_header(records[0])
    if records and section.single_row and not is_list and {"item", "value"} <= set(map(header_key, records[0].cells)):
        raise _reordered(document.path, records[0], "Item", "Value")
    if is_list or section.single_row:
        width = 2
        if is_list:
            width = len(_trimmed(records[0]).cells)
            records = _with_spills_marked(records, width, document)
        items = _items(report, records, width, section)
        row = Record(part.line, [item.value for item in items])
        block = Block(document, part.line, [item.name for item in items], records=[row])
        read_table(report, block, section, notation, item_lines=[item.line for item in items])
    elif records:
        read_table(report, Block(document, records[0].line, records[0].cells, records=records[1:]), section, notation)
    else:
        headers = [column.header for column in section.columns.values()]
        read_table(report, Block(document, part.line, headers), section, notation)


def _with_spills_marked(records: Sequence[Record], width: int, document: Document) -> list[Record]:
    """The rows under a list's header. Typed without quotes, 8,000 spills into the notes, and would pass as 8.

    Such a row is made too wide, as it would be in a list that has no notes.
    """
    header, *rows = records
    third = header_key("".join(header.cells[2:3]))
    if document.sheets or document.delimiter != "," or third not in map(header_key, (BINDING_HEADER, NOTE_HEADER)):
        return rows
    marked = []
    for record in rows:
        item, value, spill, *_ = *record.cells, "", ""
        if value[-1:].isdigit() and _THOUSANDS.fullmatch(spill):
            record = record._replace(cells=[item, value, *[""] * width, spill])
        marked.append(record)
    return marked


def _unchecked_block(part: Part, spec: Spec, *, is_repeat: bool) -> Problem:
    message = f"The block {quoted(part.title)} was not checked: "
    if is_repeat:
        return Problem("unknown_section", "error", part.line, message + "it appears twice.")
    message += "it is not in the spec."
    closest = nearest(part.title, [section.title for section in spec.sections.values()])
    if closest:
        message += f" Did you mean [{closest}]?"
    return Problem("unknown_section", "warning", part.line, message)


class _ListEntry(NamedTuple):
    line: int
    name: str
    value: str


def _items(report: ReportFile, records: Sequence[Record], width: int, section: Section) -> list[_ListEntry]:
    """A list's lines, names and values. A row with too many cells gets them all as its value, which is no number."""
    items = []
    for record in records:
        cells = [*record.cells, ""]
        if not cells[0]:
            message = "The row has a value but no item, and was not read."
            report.problems.append(
                Problem("bad_row", "error", record.line, message, section.name, about=row_holding(cells))
            )
        elif record.unclosed or any(cells[width:]):
            values = [cell for cell in cells[1:] if cell]
            if record.unclosed:
                values.append("...")
            items.append(_ListEntry(record.line, cells[0], " | ".join(values)))
        else:
            items.append(_ListEntry(record.line, cells[0], cells[1]))
    return items
