"""Which rows of a plain table are figures, and which are totals, ruled lines or notes."""

import re
from collections.abc import Mapping, Sequence
from contextlib import suppress

from ..specs import Section, Spec
from ..specs.headers import header_key
from .blocks import NotPlainError
from .containers.document import Document
from .containers.records import Record
from .matching import match_headers
from .problems import InputError, Problem, plural
from .report import ReportFile, Table
from .sections import read_table
from .sheet_table import ONLY_TOTAL, TOTAL_WORD, SheetTable, is_note, is_only_total, says_total

_MANY_FIGURES = 10
_NUMBER_OR_TIME = re.compile(r"[-+$( ]*\.?\d[\d\W]*(?:[A-Za-z]{1,3}[\d\W]*)?")
_RULED = re.compile(r"[-=_ +|]+")
_MAY_BE_NO_DATA = re.compile(rf'\n[",;| \t]*+(?:[-=_][^\d.]|(?i:{ONLY_TOTAL}))'.encode())
_MAY_BE_WORDED = re.compile(rf'(?i){TOTAL_WORD}\b|\n"?(?:[#*]|note|(?:[^ \n]*+ ){{6}})'.encode())
_LABEL_TYPES = ("text", "id")


def read_under(report: ReportFile, sheet: SheetTable, section: Section) -> Table:
    """Type the rows of `sheet` as `section`, and add the table and its problems to `report`.

    Times are read on the clock of `report`. Unless a column of intervals `marks_end`, these rows alone decide whether
    its labels are starts or ends, and a few rows may not show it.
    """
    data, notation = sheet.document.data, sheet.document.notation()
    span = sheet.line_span()
    if span and not _MAY_BE_NO_DATA.search(data, span.start - 1, span.end):
        before = list(report.problems)
        with suppress(NotPlainError):
            table = read_table(report, sheet.block(span), section, notation)
            # A note, or a total with another label, shows as a fault, so only then is it worth a slow search.
            has_faults = any(problem.severity != "note" for problem in report.problems[len(before) :])
            if not (has_faults and _MAY_BE_WORDED.search(data, span.start - 1, span.end)):
                return table
        report.problems = before
    records, notes = table_rows(sheet, section, report.spec)
    report.problems += notes
    return read_table(report, sheet.block(records), section, notation)


def table_rows(sheet: SheetTable, section: Section, spec: Spec | None) -> tuple[list[Record], list[Problem]]:
    """A report's rows, less the totals, ruled lines and notes that people add to one, and a note of those."""
    figures = figure_positions(sheet.header.cells, section, spec)
    records = sheet.rows(figures, refuse_merged=True)
    names = match_headers(sheet.header.cells, section, spec.movable_words if spec else ())
    keys = {at: section.columns[name].type for at, name in enumerate(names) if name and name in section.key}
    keys |= {at: "text" for at, name in enumerate(names) if section.component_header and not name and at not in figures}
    totals = {record.line for record in records if _is_total_or_ruled(record.cells, keys)}
    notes = {record.line for record in records if record.line not in totals and _is_note(record)}
    left_out = totals | notes
    if not left_out:
        return records, []
    kinds = "totals, dashes or notes" if notes else "totals or dashes"
    message = f"Passed over, and not checked: {plural(len(left_out), 'row')} of {kinds}."
    kept = [record for record in records if record.line not in left_out]
    return kept, [Problem("rows_passed_over", "note", min(left_out), message, section.name)]


def _is_total_or_ruled(cells: Sequence[str], keys: Mapping[int, str]) -> bool:
    """`keys` has each key column's type, by its position. A row with a whole key is data, even if it is named Total."""
    first = next(filter(None, cells))
    if first[0].isdigit():
        return False
    if first[0] in "-=_":
        return all(_RULED.fullmatch(cell) for cell in cells if cell)
    if not says_total(first):
        return False
    texts = {at: cells[at] if at < len(cells) else "" for at in keys}
    times = [texts[at] for at, kind in keys.items() if kind not in _LABEL_TYPES]
    if is_only_total(first):
        return first in times or not all(texts.values())
    return first in times or (bool(times) and not any(times))


def _is_note(record: Record) -> bool:
    """A row that has lost its delimiters, or has an open quote, is also one long cell, but is full of figures."""
    first, *others = record.cells
    if any(others) or record.unclosed or not is_note(first):
        return False
    return sum(bool(_NUMBER_OR_TIME.fullmatch(word)) for word in re.split(r"[\s,;|]+", first)) < 2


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
