"""Taking from the engine what a finding must keep: its operands, its cause and its dollars."""

from collections.abc import Mapping
from itertools import product
from typing import Any

import numpy as np

from ...parsers.problems import Severity
from ...parsers.report import Array, Labels
from ...specs import Rule
from ...specs.calculation import read_calculation
from ...specs.formula import Cell, Gather, Inspect, Node, Term, terms
from ...specs.wording import term_in_words, write
from ..engine.context import Frame
from ..engine.evaluator import Evaluator, is_worksheet
from ..engine.figures import tidy
from ..engine.gather import matches
from ..engine.judge import allowed_range, expected
from ..engine.money import Worth
from ..engine.trace import Trace
from .batch import Batch, Impacts, Locations, OperandColumn, WorkingColumns


def batch_of(code: str, severity: Severity, message: str, frame: Frame, name: str, values: Array, **more: Any) -> Batch:
    """Findings on `frame`'s cells of column `name`, whose expected figures are `values`."""
    table, rows, identity = frame.table, frame.indices, frame.report.identity
    reported = table.numbers(name).values[rows] if name in table.columns else np.full(len(rows), np.nan)
    if len(rows) * 4 < len(table):
        # A few findings must not keep a whole report in memory.
        table, rows = table.take(rows), np.arange(len(rows))
    where = (frame.report.path, identity.report, identity.date, table, rows, name)
    return Batch(code, severity, message, *where, reported, values, **more)


@np.errstate(all="ignore")
def workings_of(evaluate: Evaluator, rule: Rule, frame: Frame) -> WorkingColumns:
    nodes = [term for node in (rule.formula, rule.bound) if node for term in terms(node)]
    operands = {term: _operand(evaluate, term, frame) for term in nodes}
    return WorkingColumns(
        rule, operands, *allowed_range(evaluate, rule, frame), frame.table.section.columns[rule.column].decimals
    )


def _values(evaluate: Evaluator, node: Node, frame: Frame) -> Array:
    """Numbers as floats, and labels as the file shows them."""
    cells = evaluate.column(frame.table, node.name) if isinstance(node, Cell) else None
    if isinstance(cells, Labels):
        shown: Array = np.array(cells.texts, object)[frame.of(cells.codes)]
        return shown
    figures = evaluate.mode(exact=is_worksheet(frame))(node, frame)
    if figures.value.dtype == bool:
        return np.where(figures.value, "yes", "no").astype(object)
    if figures.value.dtype == object and any(isinstance(each, str) for each in figures.value):
        return np.where(figures.present, figures.value, np.array(None))
    values = np.array(figures.value, float)
    is_printed = isinstance(node, Cell) and not is_worksheet(frame)
    return np.where(figures.present, values if is_printed else tidy(values), np.nan)


def _operand(evaluate: Evaluator, term: Term, frame: Frame) -> OperandColumn:
    values, name = _values(evaluate, term, frame), term_in_words(term)
    printed = _values(Evaluator(evaluate.context), term, frame) if evaluate.overlay and values.dtype == float else None
    if isinstance(term, Cell | Inspect):
        cell = term if isinstance(term, Cell) else term.cell
        name = frame.table.header(cell.name) if term is cell else name
        lines, texts = frame.table.lines_of(frame.indices, cell.name), None
        if isinstance(term, Inspect) and term.function == "calculation" and cell.name in frame.table.columns:
            trees = (read_calculation(text) for text in _values(evaluate, cell, frame))
            texts = np.array([write(tree, term_in_words, 8) if tree else "" for tree in trees], object)
        return OperandColumn(name, values, printed, frame.report.path, lines, texts=texts)
    found = matches(evaluate, term, frame) if isinstance(term, Gather) else None
    if found is None or not isinstance(term, Gather):
        return OperandColumn(name, values, printed)
    positions, members = found
    if term.where is not None:
        kept = np.flatnonzero(evaluate(term.where, members).value)
        positions, members = positions[kept], members.take(kept)
    starts = np.searchsorted(positions, np.arange(len(frame) + 1))
    lines = members.table.lines_of(members.indices, term.body.name if isinstance(term.body, Cell) else "")
    if members.table.section.single_row and term.function == "lookup" and isinstance(term.body, Cell):
        name = members.table.header(term.body.name)
    return OperandColumn(
        name, values, printed, members.report.path, None, starts, lines, _values(evaluate, term.body, members)
    )


def causes_of(trace: Trace, origins: Array) -> Locations:
    places: list[tuple[str, str]] = []
    place, lines = np.zeros(len(origins), np.int32), np.zeros(len(origins), np.int64)
    for move, positions, rows in trace.places(origins):
        place[positions], lines[positions] = len(places), move.frame.table.lines_of(rows, move.name)
        places.append((move.frame.report.path, move.frame.table.header(move.name)))
    return Locations(places, place, lines)


def impacts_of(worths: Mapping[str, Worth], frame: Frame, name: str, *, counted: bool) -> Impacts:
    """What the cells are worth as causes."""
    key, count = (frame.table, name), len(frame)
    items = [item for item, worth in worths.items() if key in worth.causes]
    by_item = np.array([np.zeros(count, np.int64), *(frame.of(worths[item].causes[key]) for item in items)])
    estimated = np.any([np.zeros(count, bool), *(frame.of(worths[item].estimated[key]) for item in items)], axis=0)
    return Impacts(by_item.sum(axis=0), items, np.abs(by_item).argmax(axis=0) - 1, estimated, counted)


def moved_cells_of(trace: Trace, worths: Mapping[str, Worth], *, counted: bool = True) -> list[Batch]:
    """The billed cells that the trace moved. Their impacts add up to its worth."""
    batches = []
    for item, worth in worths.items():
        for key, cents in worth.billed.items():
            move = trace.moves[key]
            for at, afresh in product(np.unique(move.rule[cents != 0]).tolist(), (True, False)):
                rows = np.flatnonzero((cents != 0) & (move.rule == at) & (move.afresh == afresh))
                if not len(rows):
                    continue
                frame, rule = move.frame.take(rows), move.rules[at] if at >= 0 else None
                impacts = Impacts(cents[rows], [item], np.zeros(len(rows), np.int8), move.estimated[rows], counted)
                batch = batch_of(
                    "recomputed" if afresh else "moved",
                    "note",
                    "{column} is {reported} and would be {expected}.",
                    frame,
                    move.name,
                    move.new[rows],
                    workings=rule and workings_of(trace.after, rule, frame),
                    basis="inferred" if move.inferred[rows].any() else rule and rule.basis,
                    causes=causes_of(trace, move.origin[rows]),
                    impacts=impacts,
                )
                batches.append(batch)
    return batches


def recomputed(
    code: str, severity: Severity, message: str, evaluate: Evaluator, rule: Rule, frame: Frame, **more: Any
) -> Batch:
    """Findings that set cells against what a rule gives."""
    values, workings = expected(evaluate, rule, frame), workings_of(evaluate, rule, frame)
    return batch_of(code, severity, message, frame, rule.column, values, workings=workings, basis=rule.basis, **more)
