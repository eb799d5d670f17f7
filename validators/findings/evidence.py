"""Taking from the engine what a finding must keep: its operands, its cause and its dollars."""

from collections.abc import Mapping
from dataclasses import replace
from itertools import product
from typing import Any

import numpy as np

from ...parsers.problems import Severity
from ...parsers.report import Array, Labels
from ...specs import Rule
from ...specs.calculation import read_calculation
from ...specs.formula import Cell, Gather, Inspect, Node, ReportDate, Term, terms
from ...specs.wording import TIGHTEST, term_in_words, write
from ..engine.context import Frame, is_worksheet
from ..engine.evaluator import Evaluator
from ..engine.figures import tidy
from ..engine.gather import matches
from ..engine.judge import allowed_range, expected
from ..engine.money import Worth
from ..engine.trace import Move, Trace
from .batch import Batch, Impacts, Locations, OperandColumn, WorkingColumns


def batch_of(code: str, severity: Severity, message: str, frame: Frame, name: str, values: Array, **more: Any) -> Batch:
    """Findings on `frame`'s cells of column `name`, whose expected figures are `values`.

    `more` are the optional fields of `Batch`. Like `values`, they have an entry for each row of `frame`, not of its
    table. `message` is a format, so text from a file must not be written into it.
    """
    table, rows = frame.table, frame.indices
    reported = table.numbers(name).values[rows] if name in table.columns else np.full(len(rows), np.nan)
    if len(rows) * 4 < len(table):
        # A few findings must not keep all of a report in memory.
        table = table.take(rows)
        rows = np.arange(len(rows))
    return Batch(
        code=code,
        severity=severity,
        message=message,
        file=frame.report.path,
        report=frame.report.identity.report,
        day=frame.report.identity.date,
        table=table,
        rows=rows,
        name=name,
        reported=reported,
        expected=values,
        customer=frame.report.identity.customer,
        subaccount=frame.report.identity.subaccount,
        **more,
    )


@np.errstate(all="ignore")
def workings_of(evaluate: Evaluator, rule: Rule, frame: Frame) -> WorkingColumns:
    """The rule's operands and allowed range on each row of `frame`.

    Where `evaluate` has an overlay, an operand is the changed figure, and keeps the printed one beside it.
    """
    used = terms(rule.formula)
    if rule.bound is not None:
        used += terms(rule.bound)
    operands = {term: _operand(evaluate, term, frame) for term in used}
    low, high = allowed_range(evaluate, rule, frame)
    decimals = frame.table.section.columns[rule.column].decimals
    return WorkingColumns(rule, operands, low=low, high=high, decimals=decimals)


def _values(evaluate: Evaluator, node: Node, frame: Frame) -> Array:
    """Numbers as floats, and labels as the file shows them."""
    if isinstance(node, ReportDate) and frame.report.identity.date:
        return np.full(len(frame), frame.report.identity.date.isoformat(), object)
    if isinstance(node, Cell):
        cells = evaluate.column(frame.table, node.name)
        if isinstance(cells, Labels):
            shown: Array = np.array(cells.texts, object)[frame.of(cells.codes)]
            return shown
    figures = evaluate.mode(exact=is_worksheet(frame))(node, frame)
    if figures.value.dtype == bool:
        return np.where(figures.value, "yes", "no").astype(object)
    if figures.value.dtype == object and any(isinstance(value, str) for value in figures.value):
        return np.where(figures.present, figures.value, np.array(None))
    values = np.array(figures.value, float)
    is_printed = isinstance(node, Cell) and not is_worksheet(frame)
    if not is_printed:
        values = tidy(values)
    return np.where(figures.present, values, np.nan)


def _operand(evaluate: Evaluator, term: Term, frame: Frame) -> OperandColumn:
    values = _values(evaluate, term, frame)
    printed = None
    if evaluate.overlay and values.dtype == float:
        printed = _values(Evaluator(evaluate.context), term, frame)
    operand = OperandColumn(term_in_words(term), values=values, printed=printed)
    match term:
        case Cell():
            lines = frame.table.lines_of(frame.indices, term.name)
            return replace(operand, name=frame.table.header(term.name), file=frame.report.path, lines=lines)
        case Inspect():
            lines = frame.table.lines_of(frame.indices, term.cell.name)
            return replace(operand, file=frame.report.path, lines=lines, texts=_calculations(evaluate, term, frame))
        case Gather():
            return _with_parts(operand, evaluate, term, frame)
    return operand


def _calculations(evaluate: Evaluator, term: Inspect, frame: Frame) -> Array | None:
    """For `calculation()`, the arithmetic that was read from each row's text."""
    if term.function != "calculation" or term.cell.name not in frame.table.columns:
        return None
    trees = (read_calculation(text) for text in _values(evaluate, term.cell, frame))
    return np.array([write(tree, term_in_words, TIGHTEST) if tree else "" for tree in trees], object)


def _with_parts(operand: OperandColumn, evaluate: Evaluator, term: Gather, frame: Frame) -> OperandColumn:
    """A sum or look-up, with the rows that it drew on."""
    matched = matches(evaluate, term, frame)
    if matched is None:
        return operand
    positions, members = matched
    if term.where is not None:
        kept = np.flatnonzero(evaluate(term.where, members).value)
        positions = positions[kept]
        members = members.take(kept)
    name = operand.name
    column = ""
    if isinstance(term.body, Cell):
        column = term.body.name
        if members.table.section.single_row and term.function == "lookup":
            name = members.table.header(column)
            if members.table.section.columns[column].type == "date" and len(members) == len(frame):
                # As the file shows it, and not as a count of days.
                operand = replace(operand, values=_values(evaluate, term.body, members))
    return replace(
        operand,
        name=name,
        file=members.report.path,
        starts=np.searchsorted(positions, np.arange(len(frame) + 1)),
        part_lines=members.table.lines_of(members.indices, column),
        part_values=_values(evaluate, term.body, members),
    )


def causes_of(trace: Trace, origins: Array) -> Locations:
    """The file, column and line of each of `origins`, which are cell numbers of this trace. None may be -1."""
    places: list[tuple[str, str]] = []
    place = np.zeros(len(origins), np.int32)
    lines = np.zeros(len(origins), np.int64)
    for move, positions, rows in trace.places(origins):
        place[positions] = len(places)
        lines[positions] = move.frame.table.lines_of(rows, move.name)
        places.append((move.frame.report.path, move.frame.table.header(move.name)))
    return Locations(places, place=place, lines=lines)


def cents_by_item(worths: Mapping[str, Worth], items: list[str], frame: Frame, name: str) -> Array:
    """What `frame`'s cells of column `name` are worth as causes: a row for each of `items`, a column for each cell."""
    key = (frame.table, name)
    cents = np.zeros((len(items), len(frame)), np.int64)
    for at, item in enumerate(items):
        if item in worths and key in worths[item].causes:
            cents[at] = frame.of(worths[item].causes[key])
    return cents


def impacts_of(worths: Mapping[str, Worth], frame: Frame, name: str) -> Impacts:
    """What `frame`'s cells of column `name` are worth as causes, all of it taken as established."""
    key = (frame.table, name)
    items = [item for item, worth in worths.items() if key in worth.causes]
    estimated = np.zeros(len(frame), bool)
    for item in items:
        estimated |= frame.of(worths[item].estimated[key])
    cents = cents_by_item(worths, items, frame, name)
    return Impacts(items, cents, np.zeros_like(cents), estimated, why_not_priced=np.full(len(frame), None))


def moved_cells_of(trace: Trace, worths: Mapping[str, Worth]) -> list[Batch]:
    """Notes on the billed cells that the trace moved, each naming its main cause.

    Their impacts are the causes' dollars over again, so they go in no total. A cell whose move was all counted at an
    earlier billed cell is left out.
    """
    batches = []
    for item, worth in worths.items():
        for key, cents in worth.billed.items():
            move = trace.moves[key]
            changed = cents != 0
            # A batch has one rule and one code.
            for rule_number, afresh in product(np.unique(move.rule[changed]).tolist(), (True, False)):
                rows = np.flatnonzero(changed & (move.rule == rule_number) & (move.afresh == afresh))
                if not len(rows):
                    continue
                moved = cents[np.newaxis, rows]
                impacts = Impacts([item], moved, np.zeros_like(moved), move.estimated[rows], np.full(len(rows), None))
                batches.append(_moved_batch(trace, move, rows, impacts))
    return batches


def _moved_batch(trace: Trace, move: Move, rows: Array, impacts: Impacts) -> Batch:
    """`rows` were all moved in the same way, by the same rule or by none."""
    frame = move.frame.take(rows)
    rule_number = int(move.rule[rows[0]])
    workings = None
    basis = None
    if rule_number >= 0:
        rule = move.rules[rule_number]
        workings = workings_of(trace.after, rule, frame)
        basis = rule.basis
    if move.inferred[rows].any():
        basis = "inferred"
    return batch_of(
        "recomputed" if move.afresh[rows[0]] else "moved",
        severity="note",
        message="{column} is {reported} and would be {expected}.",
        frame=frame,
        name=move.name,
        values=move.new[rows],
        workings=workings,
        basis=basis,
        causes=causes_of(trace, move.origin[rows]),
        impacts=impacts,
    )


def recomputed(
    code: str, severity: Severity, message: str, evaluate: Evaluator, rule: Rule, frame: Frame, **more: Any
) -> Batch:
    """Findings that set the cells of `frame` against what a rule gives, with its working.

    Nothing is judged here: every row becomes a finding. The other arguments are those of `batch_of`.
    """
    values = expected(evaluate, rule, frame)
    workings = workings_of(evaluate, rule, frame)
    return batch_of(code, severity, message, frame, rule.column, values, workings=workings, basis=rule.basis, **more)
