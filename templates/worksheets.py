"""Writing worksheets: an empty one to type into, and a filled one that keeps everything that was typed."""

import csv
import io
import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from decimal import Decimal
from pathlib import Path
from typing import Literal

from ..parsers.cells import CellError, Notation, read_number
from ..parsers.containers.document import Document
from ..parsers.containers.records import Record
from ..parsers.containers.sources import Opener
from ..parsers.containers.workbook_kinds import workbook_errors
from ..parsers.layouts.worksheet import BINDING_HEADER, NOTE_HEADER, NOTE_MARK, CellPosition
from ..specs import Column, Section, Spec
from ..specs.wording import rule_in_words
from ..validators.fill.model import Filled
from .files import OutputError
from .fill_text import binding_terms
from .text import inert, visible
from .workbook import new_book
from .workbook_edit import EditableBook, Refusal, editable_book

Form = Literal["csv", "tsv", "xlsx", "xlsm"]
_SheetRow = Sequence[str | Decimal]
_Values = Mapping[CellPosition, Decimal | str]

_FORMS: dict[str, Form] = {".xlsx": "xlsx", ".xlsm": "xlsm", ".tsv": "tsv"}
# Any other ending, such as .txt or none, promises no more than text.
_OTHER_FORMATS = re.compile(
    r"\.(xl\w{1,2}|f?o[dt][st]|numbers|pdf|docx?|json|xml|html?|parquet|zip|gz|tgz|tar|bz2|xz|7z|rar|toml)"
)
_MOST_BLANK_LINES = 100


@dataclass(frozen=True)
class FilledFile:
    """A filled worksheet's bytes. `remarks` say what became of the rest of the user's workbook.

    `refusals` are the cells of that workbook that could not take their figure.
    """

    data: bytes
    remarks: list[str] = field(default_factory=list)
    refusals: list[Refusal] = field(default_factory=list)


def form_of(out: str, *, macros: bool = False) -> Form:
    """What to write under the name `out`. An ending that names a format which cannot be written raises OutputError.

    .xlsm is one of those, unless there may be `macros` to keep.
    """
    ending = Path(out).suffix.lower()
    if ending in _FORMS and (macros or ending != ".xlsm"):
        return _FORMS[ending]
    if _OTHER_FORMATS.fullmatch(ending):
        raise OutputError(f"{out}: --out must be .csv or .xlsx, not {ending}. Nothing was written.")
    return "csv"


def empty_worksheet(spec: Spec, form: Form) -> bytes:
    """A worksheet to type into, with a block for each of the spec's sections.

    A section of one row is laid out downwards, as items and values. If the spec has notes, they are written in, and
    each result is marked as one.
    """
    sections = spec.sections.values()
    with_notes = any(section.note or any(column.note for column in section.columns.values()) for section in sections)
    rows: list[_SheetRow] = [["Worksheet", spec.report], ["Date", ""]]
    for section in sections:
        rows += [[], [f"[{section.title}]"]]
        rows += [[NOTE_MARK + line] for line in section.note.splitlines() if line]
        if section.single_row:
            rows += _empty_list(section, with_notes=with_notes)
        else:
            rows += _empty_table(section, with_notes=with_notes)
    notation = Notation(dash_is_zero=True)
    if form == "xlsx":
        return _workbook({"Worksheet": rows}, notation)
    return _text(rows, notation, delimiter="\t" if form == "tsv" else ",")


def _empty_list(section: Section, *, with_notes: bool) -> Iterator[_SheetRow]:
    header = ["Item", "Value"]
    if any(column.headline for column in section.columns.values()):
        header.append(BINDING_HEADER)
    blanks = [""] * (len(header) - 1)
    if with_notes:
        header.append(NOTE_HEADER)
    yield header
    for column in section.columns.values():
        row = [column.header, *blanks]
        if with_notes:
            row.append(_note(section, column))
        yield row


def _empty_table(section: Section, *, with_notes: bool) -> Iterator[_SheetRow]:
    for column in section.columns.values():
        note = _note(section, column)
        if with_notes and note:
            yield [f"{NOTE_MARK}{column.header}. {note}"]
    yield [column.header for column in section.columns.values()]
    yield []


def _note(section: Section, column: Column) -> str:
    sentences = []
    if column.choices:
        sentences.append(f"One of: {', '.join(column.choices)}.")
    sentences.append(column.note)
    for rule in section.rules.get(column.name, [])[:1]:
        sentences.append(f"Computed: {rule_in_words(rule)}.")
    return " ".join(filter(None, sentences))


def filled_worksheet(filled: Filled, out: str) -> FilledFile:
    """The user's worksheet with the computed figures in it, in the form that the name `out` asks for.

    Nothing is written, so a fault here leaves no file behind. A CSV file keeps its delimiter and decimal point. A
    workbook is read again, so it must still be there.
    """
    document = filled.document
    values: _Values = {**_binding_cells(filled), **filled.figures}
    if document.sheets:
        return _from_workbook(filled, values, out)
    form = form_of(out)
    notation = Notation(document.notation().point or ".", dash_is_zero=True)
    rows = _rows("", list(document.records()), values)
    if form == "xlsx":
        return FilledFile(_workbook({"Worksheet": rows}, notation))
    return FilledFile(_text(rows, notation, delimiter="\t" if form == "tsv" else document.delimiter))


def _binding_cells(filled: Filled) -> dict[CellPosition, str]:
    """Each is written even if nothing binds, so that none is left over from an earlier filling."""
    cells = {}
    for main in filled.main_figures:
        if main.binding_place is not None:
            cells[main.binding_place] = visible(binding_terms(main.bindings))
    return cells


def _from_workbook(filled: Filled, values: _Values, out: str) -> FilledFile:
    document = filled.document
    with Opener() as opener:
        data = opener.read(document.source)
    with workbook_errors(document.path):
        book = editable_book(data)
    form = form_of(out, macros=book is not None and book.allows_macros)
    if book is not None and form in ("xlsx", "xlsm"):
        with workbook_errors(document.path):
            return _edited(book, values, filled, out, macros=form == "xlsm")

    notation = Notation(dash_is_zero=True)
    remark = f"{out} has only the cells' values, and not the workbook's {', '.join(_left_behind(book, document))}."
    if form == "xlsx":
        sheets = {sheet.name: _rows(sheet.name, sheet.records, values) for sheet in document.sheets}
        return FilledFile(_workbook(sheets, notation), [f"{remark} To keep them, save it as .xlsx before filling."])
    rows = _joined_sheets(filled, values)
    return FilledFile(_text(rows, notation, delimiter="\t" if form == "tsv" else ","), [remark])


def _left_behind(book: EditableBook | None, document: Document) -> Iterator[str]:
    """What a file of values lacks. Only an editable workbook can be searched for what it has."""
    yield "formats"
    if book is None or book.has_formulas:
        yield "formulas"
    if book is None:
        yield "pictures or other objects"
    else:
        yield from book.extras()
    if document.hidden_sheets:
        yield "hidden sheets"
    if document.source.sheet is not None:
        yield "other sheets"


def _edited(book: EditableBook, values: _Values, filled: Filled, out: str, *, macros: bool) -> FilledFile:
    remarks = []
    if not macros and "macros" in book.extras():
        remarks.append(f"{out} lacks the workbook's macros. To keep them, end --out with .xlsm.")
    book.set_kind(macros=macros)
    refusals = [
        refusal for refusal in book.set_cells(values, filled.document.sheets) if refusal.place in filled.figures
    ]
    if book.has_formulas:
        book.recalculate_on_opening()
        remarks.append("Your formulas are kept. Any that use a computed cell are out of date until recalculated.")
    return FilledFile(book.to_bytes(), remarks, refusals)


def _rows(sheet: str, records: Sequence[Record], values: _Values) -> list[_SheetRow]:
    """A sheet's rows with the values in them, and its blank lines kept."""
    return [row for _, row in _numbered_rows(sheet, records, values)]


def _numbered_rows(sheet: str, records: Sequence[Record], values: _Values) -> Iterator[tuple[int, _SheetRow]]:
    """A blank line has the number 0."""
    by_line: dict[int, dict[int, Decimal | str]] = {}
    for (name, line, position), value in values.items():
        if name == sheet:
            by_line.setdefault(line, {})[position] = value
    last_line = 0
    for record in records:
        yield from [(0, [])] * min(record.line - last_line - 1, _MOST_BLANK_LINES)
        yield record.line, _with_values(record, by_line.get(record.line, {}))
        last_line = record.line
        if not sheet:
            # In a text file, a quoted cell may run over several lines.
            last_line += sum(cell.count("\n") for cell in record.cells)


def _with_values(record: Record, values: Mapping[int, Decimal | str]) -> _SheetRow:
    """A value may belong beyond the last cell that was typed."""
    missing = max(values, default=0) + 1 - len(record.cells)
    cells = record.cells + [""] * missing
    return [values.get(position, cell) for position, cell in enumerate(cells)]


def _joined_sheets(filled: Filled, values: _Values) -> list[_SheetRow]:
    """Every sheet's rows as one list that reads as the workbook did.

    Rows that are in no block go to the top, or they would join the last block of the sheet before. A sheet that
    stood for a block gets a title, and each loses its margin.
    """
    top: list[_SheetRow] = []
    blocks: list[_SheetRow] = []
    for sheet in sorted(filled.document.sheets, key=lambda candidate: not _has_worksheet_row(candidate.records)):
        outline = filled.outlines[sheet.name]
        blank_lines: list[_SheetRow] = []
        for line, row in _numbered_rows(sheet.name, sheet.records, values):
            if not line:
                blank_lines.append(row)
                continue
            target = top if line in outline.loose else blocks
            target += blank_lines
            blank_lines = []
            if line in outline.untitled:
                target.append([f"[{outline.untitled[line]}]"])
            # A note may stand in the margin.
            target.append(row if any(row[: outline.margin]) else row[outline.margin :])
    return top + blocks


def _has_worksheet_row(records: Sequence[Record]) -> bool:
    return any(cell.casefold() == "worksheet" for record in records[:10] for cell in record.cells)


def _number(text: str, notation: Notation) -> float | None:
    try:
        return read_number(text, notation)
    except CellError:
        return None


def _workbook(sheets: Mapping[str, Sequence[_SheetRow]], notation: Notation) -> bytes:
    buffer = io.BytesIO()
    with new_book(buffer) as book:
        for name, rows in sheets.items():
            sheet = book.sheet(name)
            sheet.set_column(0, 0, 38)
            sheet.set_column(1, 12, 20)
            for at, row in enumerate(rows):
                for column, cell in enumerate(row):
                    is_title = str(row[0]).startswith("[")
                    value, style = _workbook_cell(cell, notation)
                    book.write(sheet, at, column, value, bold=is_title, **style)
    return buffer.getvalue()


def _workbook_cell(cell: str | Decimal, notation: Notation) -> tuple[object, dict[str, str]]:
    """A cell's value and format. A typed figure becomes a number, but an ID with leading zeros stays text."""
    if not isinstance(cell, str) or re.match(r"0\d", cell):
        return cell, {}
    number = _number(cell, notation)
    if number is None:
        return cell, {}
    if "%" in cell:
        return number, {"num_format": "0.00##%"}
    return number, {}


def _text(rows: Sequence[_SheetRow], notation: Notation, *, delimiter: str) -> bytes:
    buffer = io.StringIO()
    writer = csv.writer(buffer, delimiter=delimiter)
    for row in rows:
        writer.writerow(_csv_cell(cell, notation) for cell in row)
    text = buffer.getvalue()
    # Without a byte-order mark, Excel misreads accents.
    return text.encode("ascii" if text.isascii() else "utf-8-sig")


def _csv_cell(cell: str | Decimal, notation: Notation) -> str:
    if isinstance(cell, Decimal):
        return f"{cell:f}".replace(".", notation.point or ".")
    if _number(cell, notation) is None:
        return inert(cell)
    return cell
