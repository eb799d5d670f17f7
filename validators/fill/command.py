"""`fill`: a worksheet's blank derived cells, computed."""

from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction

import numpy as np

from ...parsers.containers.document import Document
from ...parsers.containers.sources import Opener
from ...parsers.layouts.worksheet import cell_places, naming_row, untitled_blocks
from ...parsers.problems import InputError
from ...parsers.reader import load, only_file, read_report
from ...parsers.report import Numbers, Table
from ..check.command import check_day
from ..engine.context import Frame
from ..engine.evaluator import Evaluator
from ..engine.figures import round_exactly
from ..engine.trace import derived_columns
from ..results.finding import Finding
from ..results.result import CommandResult
from ..runs.day import Day
from ..runs.settings import Settings, open_library

CellPosition = tuple[str, int, int]


@dataclass(frozen=True)
class Filled:
    """`figures` are by sheet, line and position in the record. `run` is the check of the cells that were typed.

    `untitled` gives the sheet, first line and title of each block that only its sheet names.
    """

    document: Document
    figures: dict[CellPosition, Decimal]
    untitled: list[tuple[str, int, str]]
    left_blank: int
    result: CommandResult


def fill(path: str, settings: Settings) -> Filled:
    """Like a spreadsheet, each cell is computed from unrounded figures and only then rounded."""
    with Opener() as opener:
        document = load(only_file(path, opener), opener)
    if naming_row(document) is None:
        raise InputError(document.path, "it is not a worksheet, which starts with a row 'Worksheet,<spec>'.")
    report = read_report(document, open_library(settings))
    day = Day([report], settings)
    evaluate, tally = _unrounded(day), check_day(day)
    figures: dict[CellPosition, Decimal] = {}
    left: list[Finding] = []
    for table, name, places in cell_places(document, report):
        if name not in table.section.rules:
            continue
        cells, decimals, header = table.numbers(name), table.section.columns[name].decimals, table.header(name)
        computed = evaluate.computed(name, Frame(report, table))
        for row in np.flatnonzero(np.isnan(cells.values) & (cells.bad is None or ~cells.bad)).tolist():
            if computed.gap is not None and computed.gap[row]:
                message = f"{header} could not be computed: {day.context.reasons[computed.gap[row]].text}."
                left.append(
                    Finding(
                        "not_filled", "error", report.path, message, places[row][1], table.name, table.key(row), header
                    )
                )
            else:
                units = round_exactly(Fraction(computed.value[row]), decimals) * 10**decimals
                figures[places[row]] = Decimal(int(units)).scaleb(-decimals)
    tally.findings = [*(item for item in tally.findings if item.code != "not_checked"), *left]
    return Filled(document, figures, untitled_blocks(document, report), len(left), tally.close("fill", CommandResult))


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
