"""`fill`: a worksheet's blank derived cells, computed."""

from decimal import Decimal
from fractions import Fraction

import numpy as np

from ...parsers.containers.document import Document
from ...parsers.containers.sources import Opener
from ...parsers.layouts.worksheet import cell_places, naming_row, untitled_blocks
from ...parsers.problems import InputError
from ...parsers.reader import load, only_file, read_report
from ...parsers.report import Numbers, ReportFile, Table
from ..check.command import check_day
from ..check.limits import outside_limits
from ..engine.context import Frame
from ..engine.evaluator import Evaluator
from ..engine.figures import round_exactly
from ..engine.trace import derived_columns
from ..results.finding import Finding
from ..results.result import CommandResult
from ..runs.day import Day
from ..runs.settings import Settings, open_library
from .model import CellPosition, Filled


def fill(path: str, settings: Settings) -> Filled:
    """The figures for the blank derived cells of the worksheet at `path`. Nothing is written.

    Like a spreadsheet, each cell is computed from unrounded figures and only then rounded. A typed cell is checked
    and never replaced, so a wrong one is carried into the cells that use it. A cell that cannot be computed is an
    error in the result; a file that is not a worksheet, or has a figure outside its limits, raises `InputError`.
    """
    with Opener() as opener:
        document = load(only_file(path, opener), opener)
    if naming_row(document) is None:
        raise InputError(document.path, "it is not a worksheet, which starts with a row 'Worksheet,<spec>'.")
    report = read_report(document, open_library(settings))
    _refuse_outside_limits(report)
    day = Day([report], settings)
    evaluate = _unrounded(day)
    tally = check_day(day)
    figures, not_filled = _compute_blanks(evaluate, document, report)
    # A blank is "not checked", which is no news once it is filled or reported as not filled.
    tally.findings = [item for item in tally.findings if item.code != "not_checked"]
    tally.findings += not_filled
    return Filled(
        document=document,
        figures=figures,
        untitled=untitled_blocks(document, report),
        left_blank=len(not_filled),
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
) -> tuple[dict[CellPosition, Decimal], list[Finding]]:
    """A figure for each blank derived cell that can be computed, and a finding for each of the others."""
    figures: dict[CellPosition, Decimal] = {}
    not_filled = []
    for table, name, places in cell_places(document, report):
        if name not in table.section.rules:
            continue
        computed = evaluate.computed(name, Frame(report, table))
        gaps = computed.gaps
        for row in _blank_rows(table.numbers(name)):
            if not gaps[row]:
                figures[places[row]] = _rounded(computed.value[row], table.section.columns[name].decimals)
                continue
            _, line, _ = places[row]
            reason = evaluate.context.reasons[gaps[row]]
            finding = Finding(
                code="not_filled",
                severity="error",
                file=report.path,
                message=f"{table.header(name)} could not be computed: {reason.text}.",
                line=line,
                section=table.name,
                key=table.key(row),
                column=table.header(name),
            )
            not_filled.append(finding)
    return figures, not_filled


def _blank_rows(cells: Numbers) -> list[int]:
    blank = np.isnan(cells.values)
    if cells.bad is not None:
        blank &= ~cells.bad
    return list(np.flatnonzero(blank).tolist())


def _rounded(value: Fraction, decimals: int) -> Decimal:
    units = round_exactly(Fraction(value), decimals) * 10**decimals
    return Decimal(int(units)).scaleb(-decimals)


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
