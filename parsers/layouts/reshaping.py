"""A table with a row for each component, and perhaps a column for each hour, as one with a column for each."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace

import numpy as np

from ...specs import Section, Spec
from ...specs.headers import header_key
from ..blocks import Block
from ..cells import CellError
from ..containers.records import Record
from ..matching import match_headers
from ..problems import Problem, row_holding
from ..report import ReportFile, Table
from ..sections import read_table
from ..sheet_table import FEWEST_HOURS_ACROSS, SheetTable
from ..times.moments import read_hour

# Each component's figure as text, and its line.
Components = dict[str, tuple[str, int]]


def _position(headers: Sequence[str], *wanted: str | None) -> int | None:
    keys = {header_key(header) for header in wanted if header}
    return next((at for at, text in enumerate(headers) if header_key(text) in keys), None)


def _hour_positions(headers: Sequence[str], spec: Spec) -> list[int]:
    positions = []
    for at, text in enumerate(headers):
        with suppress(CellError):
            read_hour(text, spec.market.clock.repeat_mark)
            positions.append(at)
    return positions


def _label_positions(headers: Sequence[str], section: Section, spec: Spec) -> dict[int, str]:
    names = match_headers(headers, section, spec.movable_words)
    return {at: name for at, name in enumerate(names) if name and section.columns[name].type != "number"}


def fits_reshaped(headers: Sequence[str], section: Section, spec: Spec) -> bool:
    """Whether a row is the header of a table that `section` reshapes."""
    if _position(headers, section.component_header) is None:
        return False
    if not {*_label_positions(headers, section, spec).values(), section.hours_across} >= set(section.key):
        return False
    if section.hours_across:
        return len(_hour_positions(headers, spec)) >= FEWEST_HOURS_ACROSS
    return _position(headers, *section.figure_headers) is not None


def read_reshaped(report: ReportFile, sheet: SheetTable, records: Sequence[Record]) -> Table:
    """Each figure keeps its own line. The file's other columns, which differ between components, are left aside."""
    assert report.spec is not None
    (section,) = report.spec.sections.values()
    document, header = sheet.document, sheet.header
    labels = _label_positions(header.cells, section, report.spec)
    rows = _by_labels(report, section, _figures(report, header, records, labels))
    components = list(dict.fromkeys(component for row in rows.values() for component in row))
    headers = [header.cells[at] for at in labels]
    if section.hours_across:
        headers.append(section.columns[section.hours_across].header)
    wide = [
        Record(
            min(line for _, line in row.values()), [*key, *(row.get(component, ("", 0))[0] for component in components)]
        )
        for key, row in rows.items()
    ]
    before = len(report.problems)
    block = Block(document, header.line, headers + components, records=wide)
    table = read_table(report, block, section, document.notation())
    for name, component in table.headers.items():
        if component in components:
            lines = (row.get(component, ("", first.line))[1] for row, first in zip(rows.values(), wide, strict=True))
            table.cell_lines[name] = np.fromiter(lines, np.int64, len(rows))
    report.problems[before:] = [_on_its_line(problem, table) for problem in report.problems[before:]]
    report.problems += _missing(table, list(rows.values()))
    return table


def _figures(
    report: ReportFile, header: Record, records: Sequence[Record], labels: Mapping[int, str]
) -> Iterator[tuple[tuple[str, ...], str, str, int]]:
    """Each figure with its row's labels, its component and its line."""
    assert report.spec is not None
    (section,) = report.spec.sections.values()
    component_at = _position(header.cells, section.component_header) or 0
    figure_at = _position(header.cells, *section.figure_headers)
    hours = _hour_positions(header.cells, report.spec) if section.hours_across else []
    width = len(header.cells)
    # A mere description, such as a node's type, must not part a price from its components.
    columns = {at: section.columns[name] for at, name in labels.items()}
    telling = [
        at for at, column in columns.items() if column.name in section.key or column.type != "text" or column.choices
    ]
    first_labels: dict[tuple[str, ...], tuple[str, ...]] = {}
    for record in records:
        cells = record.cells + [""] * (width - len(record.cells))
        if any(cells[width:]) or record.unclosed or not cells[component_at]:
            message = "The row does not fit the header, or names no component, so its figures were not read."
            report.problems.append(
                Problem("bad_row", "error", record.line, message, section.name, about=row_holding(cells))
            )
            continue
        place = tuple(cells[at].casefold() for at in telling)
        key = first_labels.setdefault(place, tuple(cells[at] for at in labels))
        if figure_at is not None:
            yield key, cells[component_at], cells[figure_at], record.line
        for at in hours:
            yield (*key, header.cells[at]), cells[component_at], cells[at], record.line


def _by_labels(
    report: ReportFile, section: Section, figures: Iterator[tuple[tuple[str, ...], str, str, int]]
) -> dict[tuple[str, ...], Components]:
    """Of a component that is given twice, neither figure is used, so that neither is called a wrong price."""
    rows: dict[tuple[str, ...], Components] = {}
    twice: dict[tuple[int, int], str] = {}
    for key, component, figure, line in figures:
        row = rows.setdefault(key, {})
        if component in row:
            twice[row[component][1], line], figure = component, ""
        row[component] = (figure, line)
    for (first, line), component in twice.items():
        message = f"Lines {first} and {line} give {component} for the same place and time."
        report.problems.append(Problem("duplicate_key", "error", line, message, section.name, other_lines=(first,)))
    return rows


def _on_its_line(problem: Problem, table: Table) -> Problem:
    name = next((name for name, header in table.headers.items() if header == problem.column), None)
    return problem if problem.row is None else replace(problem, line=table.line(problem.row, name))


def _missing(table: Table, rows: Sequence[Components]) -> Iterator[Problem]:
    """Once for each line that a component should be beside, which in a table of hours is once for all 24."""
    said = set()
    for name in (name for name in table.cell_lines if not name.startswith("?")):
        component = table.headers[name]
        for at in np.flatnonzero(np.isnan(table.numbers(name).values)).tolist():
            figure, line = rows[at].get(component, ("", table.line(at)))
            if not figure and (line, component) not in said:
                said.add((line, component))
                labels = ", ".join(table.key(at).values())
                message = f"There is no {component} for {labels}, so what depends on it was not checked."
                yield Problem("missing_row", "error", line, message, table.name, component, at)
