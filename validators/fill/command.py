"""`fill`: a worksheet's blank derived cells, computed."""

from collections import defaultdict
from collections.abc import Iterator
from decimal import Decimal
from typing import NamedTuple

import numpy as np

from ...parsers.containers.document import Document
from ...parsers.containers.sources import Opener
from ...parsers.layouts.worksheet import (
    CellPosition,
    binding_places,
    cell_places,
    naming_row,
    sheet_outlines,
    with_hidden_blocks,
)
from ...parsers.problems import InputError, plural
from ...parsers.reader import load, only_file, read_report
from ...parsers.report import Numbers, ReportFile, Table
from ...specs.formula import Cell
from ...workspace.settings import Settings, open_library
from ..billing.billing import Billing
from ..check.command import check_day
from ..check.limits import outside_limits
from ..engine.context import Frame
from ..engine.evaluator import Evaluator
from ..engine.trace import derived_columns
from ..findings.binding import as_decimal, bindings
from ..findings.finding import Finding
from ..findings.result import CommandResult
from ..runs.day import Day
from .blanks import BlankSearch, blank_cells
from .model import Filled, MainFigure


class _LeftBlank(NamedTuple):
    table: Table
    name: str
    row: int
    reason: str


def fill(path: str, settings: Settings) -> Filled:
    """The figures for the blank derived cells of the worksheet at `path`. Nothing is written.

    Like a spreadsheet, each cell is computed from unrounded figures and only then rounded. A typed cell is checked
    and never replaced, so a wrong one is carried into the cells that use it. A cell that cannot be computed is
    reported in the result; a file that is not a worksheet, or has a figure outside its limits, raises `InputError`.
    """
    with Opener() as opener:
        document = load(only_file(path, opener), opener)
    if naming_row(document) is None:
        raise InputError(document.path, "it is not a worksheet, which starts with a row 'Worksheet,<spec>'.")
    report = read_report(document, open_library(settings))
    assert report.spec is not None
    document = with_hidden_blocks(document, report.spec)
    _refuse_outside_limits(report)
    day = Day([report], settings)
    evaluate = _unrounded(day)
    tally = check_day(Billing(day)).whole()
    # A blank is "not checked", which is no news once it is filled or reported as not filled.
    tally.findings = [item for item in tally.findings if item.code != "not_checked"]

    figures, left_blank = _compute_blanks(evaluate, document, report)
    search = BlankSearch(evaluate)
    for cell in left_blank:
        search.follow(cell.name, Frame(report, cell.table, np.array([cell.row])))
    return Filled(
        spec=report.spec,
        document=document,
        outlines=sheet_outlines(document, report.spec),
        figures=figures,
        main_figures=list(_main_figures(evaluate, document, report)),
        not_filled=list(_by_reason(left_blank, report)),
        left_blank=len(left_blank),
        needed=search.needed(),
        result=tally.close("fill", CommandResult),
    )


def _refuse_outside_limits(report: ReportFile) -> None:
    """Whatever is computed from an impossible figure would look as sound as the rest."""
    problems = list(outside_limits(report))
    if problems:
        first, *others = problems
        messages = [first.message, *(f"Line {each.line}: {each.message}" for each in others), "Nothing was filled."]
        raise InputError(report.path, " ".join(messages), first.line)


def _compute_blanks(
    evaluate: Evaluator, document: Document, report: ReportFile
) -> tuple[dict[CellPosition, Decimal], list[_LeftBlank]]:
    """A figure for each blank derived cell that can be computed, and the reason for each of the others."""
    figures: dict[CellPosition, Decimal] = {}
    left_blank = []
    for table, name, places in cell_places(document, report):
        if name not in table.section.rules:
            continue
        computed = evaluate.computed(name, Frame(report, table))
        gaps = computed.gaps
        for row in np.flatnonzero(blank_cells(table, name)).tolist():
            if gaps[row]:
                left_blank.append(_LeftBlank(table, name, row, evaluate.context.reasons[gaps[row]].text))
            else:
                figures[places[row]] = as_decimal(computed.value[row], table.section.columns[name].decimals)
    return figures, left_blank


def _by_reason(left_blank: list[_LeftBlank], report: ReportFile) -> Iterator[Finding]:
    """One blank input can hold up dozens of cells, so each reason is given once, on the first of them."""
    cells: dict[str, list[_LeftBlank]] = defaultdict(list)
    for cell in left_blank:
        cells[cell.reason].append(cell)
    for reason, ((table, name, row, _), *others) in cells.items():
        message = f"{table.header(name)} could not be computed: {reason}."
        if others:
            message += f" Nor could {plural(len(others), 'other cell')}."
        yield Finding(
            code="not_filled",
            severity="error",
            file=report.path,
            message=message,
            line=table.line(row, name),
            section=table.name,
            key=table.key(row),
            column=table.header(name),
        )


def _main_figures(evaluate: Evaluator, document: Document, report: ReportFile) -> Iterator[MainFigure]:
    places = binding_places(document, report)
    for table in report.tables.values():
        for name in table.columns:
            if table.section.columns[name].headline and name in table.section.rules:
                for row in range(len(table)):
                    frame = Frame(report, table, np.array([row]))
                    yield _main_figure(evaluate, name, frame, places.get((table.name, name)))


def _main_figure(evaluate: Evaluator, name: str, row: Frame, binding_place: CellPosition | None) -> MainFigure:
    column = row.table.section.columns[name]
    used = evaluate(Cell(name, column.header), row)
    computed = evaluate.computed(name, row)
    value = None
    if used.present[0]:
        value = as_decimal(used.value[0], column.decimals)
    follows_formula = bool(used.present[0] and computed.present[0] and computed.value[0] == used.value[0])
    return MainFigure(
        column=column,
        key=row.table.key(int(row.indices[0])),
        value=value,
        is_typed=value is not None and not follows_formula,
        bindings=bindings(evaluate, name, row) if follows_formula else (),
        binding_place=binding_place,
    )


def _unrounded(day: Day) -> Evaluator:
    """Reads a typed result that is right as if it were blank, so that its rounding is not passed on."""
    overlay: dict[tuple[Table, str], Numbers] = {}
    evaluate = Evaluator(day.context, overlay, exact=True)
    for frame, name in derived_columns(day.reports):
        cells, computed = frame.table.numbers(name), evaluate.computed(name, frame)
        half = 0.5 / 10 ** frame.table.section.columns[name].decimals
        right = computed.present & (np.abs(np.array(computed.value, float) - cells.values) <= half)
        overlay[frame.table, name] = Numbers(np.where(right, np.nan, cells.values), cells.bad)
    return evaluate
