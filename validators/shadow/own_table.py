"""Reading the customer's own figures, and working out which report's inputs they stand for."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from datetime import date

import numpy as np

from ...parsers.cells import interval_name
from ...parsers.containers.document import Document
from ...parsers.containers.records import Record
from ...parsers.layouts.mis_heading import find_dialect
from ...parsers.matching import match_headers
from ...parsers.problems import InputError, Problem, quoted
from ...parsers.reader import read_report
from ...parsers.report import Identity, ReportFile, Table
from ...parsers.rows import read_under
from ...specs import Column, Library, Section, Spec
from ...specs.errors import nearest
from ...specs.formula import addresses
from ...specs.headers import header_key
from ..check.structure import duplicate_keys
from ..engine.context import Context
from ..runs.day import OwnFigures

DAY = Column("day", "Date", "date", aliases=("Trading Date", "Operating Day", "Settlement Date"))
ReportSection = tuple[Spec, Section]


def read_own(document: Document, specs: Sequence[Spec], library: Library) -> tuple[ReportFile, list[OwnFigures]]:
    """A table of inputs for the reports that `specs` describe, or a public file that supplies some."""
    head = document.head()
    if find_dialect(head, library) is not None:
        return _public(read_report(document, library), specs)
    dates = {header_key(header) for header in (DAY.header, *DAY.aliases)}
    header = next(
        (row for row in head if dates & set(map(header_key, row.cells)) and sum(map(bool, row.cells)) > 2), None
    )
    header = header or next((row for row in head if dates & set(map(header_key, row.cells))), None)
    if header is None:
        cause = "own data needs a header row with Date, the report's key columns and the inputs to replace."
        raise InputError(document.path, cause, head[0].line if head else None)
    report = ReportFile(document.source, Identity(), None)
    below = next((row for row in head if row.line > header.line), header)
    targets = _targets(report, header, below, specs)
    found: list[OwnFigures] = []
    for (spec, section), names in targets.items():
        table = _read(report, document, header, spec, section, names)
        found.append(OwnFigures(document.path, spec.report, section.name, table, tuple(names)))
    report.problems = list(dict.fromkeys(report.problems))
    return report, found


def _public(report: ReportFile, specs: Sequence[Spec]) -> tuple[ReportFile, list[OwnFigures]]:
    if report.spec is None or not report.spec.supplies:
        raise InputError(
            report.path, f"it is {report.identity.report or 'a report'}, not own data or a public price file."
        )
    found = []
    for table in (table for table in report.tables.values() if table.known):
        usable = _without_duplicates(report, table)
        for spec in (spec for spec in specs if spec.report in report.spec.supplies):
            for section in spec.sections.values():
                names = tuple(
                    name for name in table.columns if name in section.columns and section.columns[name].shared
                )
                if names and all(name in table.columns for name in (*section.key, DAY.name)):
                    found.append(OwnFigures(report.path, spec.report, section.name, usable, names, public=True))
    if not found:
        raise InputError(
            report.path, f"it has prices for {' or '.join(report.spec.supplies)}, which is not among the reports."
        )
    return report, found


def is_input(section: Section, name: str) -> bool:
    """Whether the report takes a figure as given, or from another report or section, rather than working it out."""
    rules = (rule for rule in section.rules.get(name, []) if not rule.rollup and not rule.cross_check)
    reads = (each for rule in rules for each in addresses(rule.formula, (None, section.name)))
    return not any((each.report, each.section) == (None, section.name) for each in reads)


def _targets(
    report: ReportFile, header: Record, below: Record, specs: Sequence[Spec]
) -> dict[ReportSection, list[str]]:
    """The sections that the table gives inputs for, each with the spec's names for those inputs.

    A column that replaces nothing gets a warning on `report`. If none replaces anything, InputError is raised.
    """
    sections = [(spec, section) for spec in specs for section in spec.sections.values()]
    targets: dict[ReportSection, list[str]] = {}
    refusals: list[str] = []
    for at, text in enumerate(header.cells):
        candidates = list(_candidates(at, header, below, sections))
        inputs = [each for each in candidates if each.is_replaceable]
        if inputs:
            best = max(each.rank for each in inputs)
            for each in inputs:
                if each.rank == best:
                    targets.setdefault((each.spec, each.section), []).append(each.column.name)
        elif not _is_label(text, candidates):
            refusals.append(f"{quoted(text)} {_why_unused(text, candidates, sections)}.")
            message = f"{refusals[-1]} It was not used."
            report.problems.append(Problem("own_column", "warning", header.line, message, column=text))
    if not targets:
        cause = " ".join(["no column replaces an input of the reports.", *refusals])
        raise InputError(report.path, cause, header.line, code="own_column")
    for (_, section), names in targets.items():
        _require_all_or_none(section, names, report.path, header.line)
    return targets


@dataclass(frozen=True)
class _Candidate:
    """A column of a report that a header of the own table names. `lacking` is the part of its key that is not given."""

    spec: Spec
    section: Section
    column: Column
    lacking: list[str]

    @property
    def is_replaceable(self) -> bool:
        return self.column.type == "number" and not self.lacking and is_input(self.section, self.column.name)

    @property
    def rank(self) -> int:
        """The longest key wins. But a price is the same for every subaccount, so it belongs to the customer section."""
        if self.column.shared and self.section.rolls_up:
            return 0
        return len(self.section.key)


def _candidates(at: int, header: Record, below: Record, sections: Sequence[ReportSection]) -> Iterator[_Candidate]:
    for spec, section in sections:
        names = match_headers(header.cells, section, spec.movable_words)
        name = names[at]
        if name is not None:
            yield _Candidate(spec, section, section.columns[name], _lacking(section, names, below))


def _is_label(text: str, candidates: Sequence[_Candidate]) -> bool:
    """Whether a header is blank, or names a key or the day rather than a figure."""
    if not text or header_key(text) in map(header_key, (DAY.header, *DAY.aliases)):
        return True
    return bool(candidates) and all(each.column.type != "number" for each in candidates)


def _why_unused(text: str, candidates: Sequence[_Candidate], sections: Sequence[ReportSection]) -> str:
    figures = [each for each in candidates if each.column.type == "number"]
    if not figures:
        close = nearest(text, {column.header for _, section in sections for column in section.columns.values()})
        return "is in none of the reports given" + (f". The nearest is {quoted(close)}" if close else "")
    closest = min(figures, key=lambda each: len(each.lacking))
    if closest.lacking:
        return f"needs {closest.spec.report}'s key too: {', '.join(closest.lacking)}"
    return "is worked out by the report. Give the inputs that it comes from"


def _require_all_or_none(section: Section, names: list[str], path: str, line: int) -> None:
    """Figures that only the customer has feed one rule together."""
    only_own = [column for column in section.columns.values() if column.own]
    lacking = [column.header for column in only_own if column.name not in names]
    if 0 < len(lacking) < len(only_own):
        raise InputError(path, f"give {' and '.join(lacking)} too.", line, code="own_column")


def _lacking(section: Section, names: list[str | None], below: Record) -> list[str]:
    """The key columns that the own table lacks. Hours and shorter intervals share a header, but not a look."""
    cells = dict(zip(names, below.cells, strict=False))
    lacking = []
    for name in section.key:
        column, cell = section.columns[name], cells.get(name, "")
        if name == section.day:
            continue
        if name not in names:
            lacking.append(column.header)
        elif cell and column.type == "hour_ending" and _looks_like_interval(cell):
            lacking.append(f"{column.header} as an hour")
        elif cell and column.type == "interval" and not _looks_like_interval(cell):
            lacking.append(f"{column.header} as a {interval_name(column.minutes)} interval")
    return lacking


def _looks_like_interval(cell: str) -> bool:
    """A time of day, or the fraction of a day that a spreadsheet makes of one."""
    return cell == "0" or (any(sign in cell for sign in ":.,") and not cell.endswith(".0"))


def _read(
    report: ReportFile, document: Document, header: Record, spec: Spec, section: Section, names: list[str]
) -> Table:
    """Type the table as the section would be. A blank cell replaces nothing."""
    day = section.day or DAY.name
    own_cells = match_headers(header.cells, section, spec.movable_words)
    # With subaccounts in the table, a customer's price repeats without being a duplicate.
    wider = (
        other.columns[name] for other in spec.sections.values() if other.rolls_up == section.name for name in other.key
    )
    extra = {
        column.name: column
        for column in wider
        if any(match_headers(header.cells, replace(section, columns={column.name: column})))
    }
    columns = extra | {
        name: section.columns[name]
        for name in own_cells
        if name and (name in section.key or section.columns[name].type == "hour_ending")
    }
    columns |= {name: replace(section.columns[name], blank="allowed") for name in names} | {day: replace(DAY, name=day)}
    shape = Section("own", "Own data", tuple(dict.fromkeys((day, *extra, *section.key))), columns, day=day)
    typed = ReportFile(document.source, Identity(), spec)
    table = read_under(typed, document, header, shape)
    table = _without_duplicates(typed, table)
    report.tables |= typed.tables
    report.problems += [problem for problem in typed.problems if problem.code != "unknown_column"]
    return table


def _without_duplicates(report: ReportFile, table: Table) -> Table:
    context = Context()
    for problem in duplicate_keys(table, context):
        report.problems.append(replace(problem, message=f"{problem.message} None of them was used."))
    repeats = context.repeats(table)
    return table.take(np.setdiff1d(np.arange(len(table)), np.concatenate(repeats))) if repeats else table


def by_day(own: OwnFigures) -> Iterator[tuple[date, OwnFigures]]:
    """The rows of each day. Those whose date cannot be read have a finding already."""
    days = own.table.labels(own.table.section.day or DAY.name)
    ordinals = np.array([key if isinstance(key, int) else 0 for key in days.keys], np.int64)[days.codes]
    order = np.argsort(ordinals, kind="stable")
    for rows in np.split(order, np.flatnonzero(np.diff(ordinals[order])) + 1):
        if len(rows) and ordinals[rows[0]]:
            yield date.fromordinal(int(ordinals[rows[0]])), replace(own, table=own.table.take(rows))
