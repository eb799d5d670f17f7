"""An own table's cells, with one row for each time however the file was laid out."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from ...specs.headers import header_key
from ...specs.units import Unit, read_unit
from ..cells import AmbiguousError, CellError, Notation, read_number
from ..containers.document import Document
from ..containers.records import Record
from ..problems import InputError, Problem, Severity, plural, quoted, row_holding
from ..report import Array, Labels
from ..sheet_table import SheetTable, is_note, is_only_total, says_total
from .headings import OwnColumn, ReportHeaders, Role, find_headings, said_in_titles
from .settings import OwnSettings

_MOST_FAULTS = 50


@dataclass(frozen=True)
class OwnHeader:
    """A table as far as its header shows. `units` is its units row, and `unit` and `timezone` are from its titles."""

    document: Document
    record: Record
    headings: Sequence[OwnColumn]
    units: Sequence[str]
    unit: Unit | None
    timezone: str | None

    def with_role(self, role: Role) -> list[OwnColumn]:
        return [heading for heading in self.headings if heading.role == role]

    def first_cells(self, heading: OwnColumn) -> list[str]:
        """The texts of a column in the first few rows."""
        rows = [record.cells for record in self.document.head() if record.line > self.record.line]
        return [
            cells[heading.at] for cells in rows[bool(self.units) :] if heading.at < len(cells) and cells[heading.at]
        ]

    def unit_text(self, heading: OwnColumn) -> str:
        return self.units[heading.at] if heading.at < len(self.units) else ""


def read_header(document: Document, reports: ReportHeaders, settings: OwnSettings, mark: str) -> OwnHeader:
    sheet, headings = find_headings(document, reports, settings, mark)
    units = sheet.units.cells if sheet.units else []
    unit, timezone = said_in_titles(sheet)
    return OwnHeader(
        document, sheet.header, [_with_units(heading, units) for heading in headings], units, unit, timezone
    )


def _with_units(heading: OwnColumn, units: Sequence[str]) -> OwnColumn:
    text = units[heading.at] if heading.at < len(units) else ""
    if heading.role == "time" and heading.edge is None and "end" in header_key(text):
        return replace(heading, edge="end")
    return replace(heading, unit=heading.unit or read_unit(text))


@dataclass(frozen=True)
class FigureColumn:
    """NaN is blank or `unreadable`. `decimals` are those printed in the first rows, `percent` a sign seen in it."""

    heading: OwnColumn
    values: Array
    unreadable: Array
    decimals: int
    percent: bool


@dataclass
class OwnTable:
    """`texts` are by each heading's position. In a wide table, a line is a row for each of its `slots`.

    `problems` gathers what there is to say of the file. `broken` marks the rows whose cells may have slipped.
    """

    header: OwnHeader
    lines: Array
    texts: dict[int, Labels]
    figures: list[FigureColumn]
    broken: Array
    slots: Array | None = None
    problems: list[Problem] = field(default_factory=list)

    def __len__(self) -> int:
        return len(self.lines)

    @property
    def path(self) -> str:
        return self.header.document.path

    def say(self, code: str, severity: Severity, line: int | None, message: str, column: str | None = None) -> None:
        self.problems.append(Problem(code, severity, line, message, "own", column))

    def labels_on(self, line: int) -> str:
        """What a line is known by in a finding's id: its time and its names."""
        first = int(np.searchsorted(self.lines, self.lines.dtype.type(line)))
        rows = [first] if first < len(self) and self.lines[first] == line else []
        return row_holding(sorted(cells.text(row) for row in rows for cells in self.texts.values()))

    def reject(self, code: str, faults: Sequence[tuple[int, str]], column: str | None = None) -> None:
        """An error for each line and message. A column that is all wrong needs no more than the first few."""
        distinct = list(dict.fromkeys(faults))
        for line, message in distinct[:_MOST_FAULTS]:
            self.problems.append(Problem(code, "error", line, message, "own", column, about=self.labels_on(line)))
        if len(distinct) > _MOST_FAULTS:
            rest = plural(len(distinct) - _MOST_FAULTS, "more fault")
            self.say(code, "error", distinct[_MOST_FAULTS][0], f"From here on there are {rest} like these.", column)


def read_rows(header: OwnHeader, figures: dict[OwnColumn, str]) -> OwnTable:
    """`figures` are the columns to read as numbers, each with the report's unit. Totals and notes are left out."""
    document, notation = header.document, header.document.notation()
    numeric = {heading.at for heading in figures} if notation.point != "," else set()
    raw = SheetTable(document, header.record).cells(numeric)
    cells = dict(enumerate(raw.columns))
    figure_cells = {heading: cells.pop(heading.at) for heading in figures}
    texts = {at: column for at, column in cells.items() if isinstance(column, Labels)}
    broken = np.zeros(len(raw.lines), bool)
    broken[list(raw.broken)] = True
    table = OwnTable(header, raw.lines, texts, [], broken)

    passed_over = _totals_and_notes(table, list(figure_cells.values()))
    if passed_over.any():
        _say_passed_over(table, table.lines[passed_over].tolist())
    kept = np.flatnonzero(~passed_over)
    faults = [(int(raw.lines[row]), f"The row {cause}.") for row, cause in raw.broken.items() if not passed_over[row]]
    table.reject("bad_row", faults)
    if passed_over.any():
        table = _take(table, kept)
        figure_cells = {heading: column.take(kept) for heading, column in figure_cells.items()}
    table.figures = [
        _figures(table, heading, column, figures[heading], notation) for heading, column in figure_cells.items()
    ]
    return _one_row_a_slot(table) if header.with_role("slot") else table


def _take(table: OwnTable, rows: Array) -> OwnTable:
    texts = {at: column.take(rows) for at, column in table.texts.items()}
    return replace(table, lines=table.lines[rows], texts=texts, broken=table.broken[rows])


def _totals_and_notes(table: OwnTable, figures: Sequence[Array | Labels]) -> Array:
    """A total says that it is one, or has figures alone. A note has neither a time nor a figure."""
    has_total_word, has_total_label, has_text = np.zeros((3, len(table)), bool)
    every_time, any_time = np.ones(len(table), bool), np.zeros(len(table), bool)
    for at, column in table.texts.items():
        has_text |= column.where(map(bool, column.texts))
        totals = [says_total(text) for text in column.texts]
        if any(totals):
            has_total_word |= column.where(totals)
            has_total_label |= column.where(map(is_only_total, column.texts))
        if table.header.headings[at].role == "time":
            is_time = column.where(map(_may_be_time, column.texts, totals))
            every_time &= is_time
            any_time |= is_time
    has_figure = np.zeros(len(table), bool)
    for cells in figures:
        has_figure |= cells.where(map(_has_digit, cells.texts)) if isinstance(cells, Labels) else ~np.isnan(cells)
    return np.asarray(has_total_label | (has_total_word & ~every_time) | ~has_text | (~any_time & ~has_figure))


def _has_digit(text: str) -> bool:
    return any(map(str.isdigit, text))


def _may_be_time(text: str, is_total: bool) -> bool:
    return not is_total and _has_digit(text) and not is_note(text)


def _say_passed_over(table: OwnTable, lines: Sequence[int]) -> None:
    named = ", ".join(map(str, lines[:8])) + (" and others" if len(lines) > 8 else "")
    message = (
        f"Passed over as totals or notes: {plural(len(lines), 'row')} ({'lines' if lines[1:] else 'line'} {named})."
    )
    table.say("own_passed_over", "note", lines[0], message)


def _figures(table: OwnTable, heading: OwnColumn, cells: Array | Labels, unit: str, notation: Notation) -> FigureColumn:
    point = notation.point or "."
    printed = [
        len(match[1]) for text in table.header.first_cells(heading) if (match := re.search(rf"\{point}(\d+)", text))
    ]
    if not isinstance(cells, Labels):
        return FigureColumn(heading, cells, np.zeros(len(cells), bool), max(printed, default=0), percent=False)
    values = np.full(len(cells.texts), np.nan)
    faults: dict[int, CellError] = {}
    for code, text in enumerate(cells.texts):
        try:
            if text:
                values[code] = read_number(text, notation, unit)
        except CellError as fault:
            faults[code] = fault
    rejected = []
    unreadable = np.isin(cells.codes, list(faults))
    for row in np.flatnonzero(unreadable & ~table.broken).tolist():
        cause = faults[int(cells.codes[row])]
        message = f"{heading.text}: {quoted(cells.text(row))} {cause}."
        if isinstance(cause, AmbiguousError):
            raise InputError(table.path, message, int(table.lines[row]), code="ambiguous")
        rejected.append((int(table.lines[row]), message))
    table.reject("bad_cell", rejected, heading.text)
    percent = unit == "%" and any("%" in text for text in cells.texts)
    return FigureColumn(heading, values[cells.codes], unreadable, max(printed, default=0), percent)


def _one_row_a_slot(table: OwnTable) -> OwnTable:
    slots = [column for column in table.figures if column.heading.role == "slot"]
    others = [column for column in table.figures if column.heading.role != "slot"]
    rows = np.repeat(np.arange(len(table)), len(slots))
    melted = FigureColumn(
        heading=slots[0].heading,
        values=np.column_stack([slot.values for slot in slots]).ravel(),
        unreadable=np.column_stack([slot.unreadable for slot in slots]).ravel(),
        decimals=max(slot.decimals for slot in slots),
        percent=any(slot.percent for slot in slots),
    )
    figures = [
        melted,
        *(replace(other, values=other.values[rows], unreadable=other.unreadable[rows]) for other in others),
    ]
    return replace(_take(table, rows), figures=figures, slots=np.tile(np.arange(len(slots)), len(table)))
