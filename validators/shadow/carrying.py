"""Carrying own figures through every formula of one day's reports."""

from collections.abc import Iterator, Mapping
from functools import cached_property

import numpy as np

from ...parsers.problems import plural
from ...parsers.report import Array
from ...specs import Rule
from ...specs.formula import Cell, terms
from ..billing.billing import Billing
from ..engine.causes import diagnose
from ..engine.context import Reason
from ..engine.judge import judge
from ..engine.money import Biller
from ..engine.outcomes import judge_reports
from ..engine.partial import carriers
from ..engine.slopes import ColumnKey
from ..engine.trace import Move, Trace, derived_columns
from ..findings.finding import Finding
from ..runs.day import Day
from .own_cells import OwnCells


class _Misprints:
    """Wrong cells that another report has right, by a tie that is not confirmed. Found only if they are asked for."""

    def __init__(self, day: Day) -> None:
        self.day = day

    @cached_property
    def rows(self) -> dict[ColumnKey, list[int]]:
        context = self.day.context
        trace, failures = diagnose(context, judge_reports(context, self.day.reports), lambda _rule, _frame: True)
        rows_by_column: dict[ColumnKey, list[int]] = {}
        for failure in failures:
            if failure.origin is None or not context.is_guess(failure.rule, failure.frame.report):
                continue
            for move, _, rows in trace.places(failure.origin):
                if failure.frame.report is not move.frame.report:
                    rows_by_column.setdefault(move.key, []).extend(rows.tolist())
        return rows_by_column


def follow(day: Day, own_cells: Mapping[ColumnKey, OwnCells], *, keep_errors: bool) -> tuple[Trace, list[Finding]]:
    """The differences, carried from the inputs down, and a warning for each column that they could not get into.

    With `keep_errors`, an arithmetic error that the own figures do not explain stays in its cell.
    """
    trace, warnings = Trace(day.context), list[Finding]()
    derived, misprints = derived_columns(day.latest), _Misprints(day)
    inputs = [
        (cells.frame, cells.name) for cells in own_cells.values() if cells.name not in cells.frame.table.section.rules
    ]
    for frame, name in (*inputs, *derived):
        own = own_cells.get((frame.table, name))
        rules = [
            (rule, has_every_term)
            for rule, has_every_term in carriers(day.context, frame, name)
            if trace.touches(rule, frame)
        ]
        if own is None and not rules:
            continue
        move, free = trace.open(frame, name), np.ones(len(frame), bool)
        if own is not None:
            free = np.isnan(own.values)
            _replace(trace, move, own)
        reached, followed = np.zeros(len(frame), bool), ~free
        for rule, has_every_term in rules:
            refuted = _settle(
                trace, move, rule, free, misprints, has_every_term=has_every_term, keep_errors=keep_errors
            )
            touched = trace.blame(rule, frame) >= 0
            reached |= touched
            usable = trace.before.rule(rule, frame).present & trace.after.rule(rule, frame).present
            # A quantity times a price of zero moves nothing, and that is an answer too.
            followed |= usable & ~refuted & (touched | _reads_moved_cell(trace, move, rule))
        warnings += _not_carried(trace, move, np.flatnonzero(reached & ~followed))
        trace.close(move)
    return trace, warnings


def _replace(trace: Trace, move: Move, own: OwnCells) -> None:
    half = 0.5 / 10 ** move.frame.table.section.columns[move.name].decimals
    # A difference that was spread may be under half a unit in each of its rows.
    is_same = np.abs(own.values - move.new) <= np.where(own.spread, 0, half * (1 + 1e-6))
    rows = np.flatnonzero(~np.isnan(own.values) & ~is_same)
    trace.set(move, rows, own.values[rows])
    move.origin[rows] = move.cells(own.lead[rows])
    move.estimated[rows] = own.spread[rows]


def _reads_moved_cell(trace: Trace, move: Move, rule: Rule) -> Array:
    """The rows in which the rule's formula reads a cell of the same row that has moved."""
    table = move.frame.table
    reads_moved = np.zeros(len(table), bool)
    for term in terms(rule.formula):
        if isinstance(term, Cell) and (table, term.name) in trace.moves:
            reads_moved |= trace.moves[table, term.name].delta != 0
    return reads_moved


def _settle(
    trace: Trace, move: Move, rule: Rule, free: Array, misprints: _Misprints, *, has_every_term: bool, keep_errors: bool
) -> Array:
    """Move the `free` cells whose operands have moved. Returns those where the file shows an inferred rule to be wrong.

    A cell that did not follow from its printed operands is worked out afresh: the own figure may be what it was
    really settled on. One that may never have been billed keeps its error, which is then no part of the difference.
    """
    frame, rows = move.frame, trace.shifted(rule, move.frame)[0]
    rows = rows[free[rows] & (_blank_is_zero(move) | ~np.isnan(move.new[rows]))]
    wrong = np.zeros(len(frame), bool)
    if has_every_term and rule.recomputes:
        wrong[rows] = judge(trace.before, rule, frame.take(rows)).fails
    is_guess = trace.context.is_guess(rule, frame.report)
    if wrong.any() and not is_guess:
        wrong[misprints.rows.get(move.key, [])] = False
        if keep_errors:
            wrong[rows] &= ~judge(trace.after, rule, frame.take(rows)).fails
    trace.carry(move, rule, rows[~wrong[rows]])
    if is_guess:
        free[rows[~wrong[rows]]] = False
        return wrong
    trace.recompute(move, rule, rows[wrong[rows]])
    free[rows] = False
    return np.zeros(len(frame), bool)


def _blank_is_zero(move: Move) -> bool:
    return move.frame.table.section.columns[move.name].blank == "zero"


def _not_carried(trace: Trace, move: Move, rows: Array) -> Iterator[Finding]:
    if len(rows):
        frame, header, first = move.frame, move.frame.table.header(move.name), move.frame.take(rows[:1])
        gaps = (
            side.rule(rule, first).gap
            for rule, _ in carriers(trace.context, frame, move.name)
            for side in (trace.before, trace.after)
        )
        reasons = (trace.context.reasons[gap[0]] for gap in gaps if gap is not None and gap[0])
        reason = min(
            reasons, key=lambda reason: reason.rank, default=Reason("its rule is inferred, and the file belies it")
        )
        message = f"Own data changes what goes into {header} on {plural(len(rows), 'row')}, but cannot be carried "
        message += f"into it, so the total may be short: {reason.text}."
        where = (frame.table.line(rows[0], move.name), frame.table.name, frame.table.key(rows[0]), header)
        yield Finding("not_carried", "warning", frame.report.path, message, *where, report=frame.report.identity.report)


def billers_of(billing: Billing, trace: Trace) -> list[Biller]:
    """The reports in which the differences count.

    As a rule that is all of them, so that each dollar shows at its own location. But where a summary did not follow
    from its detail and was worked out afresh, the two move by different amounts, and it is the summary that was billed.
    """
    afresh = {move.frame.report for move in trace.opened if move.afresh.any()}
    from_the_top = set()
    for item, runs in billing.runs.items():
        totals = runs[-1].totals
        given = {total.report for total in totals.values()}
        if any(report in afresh and total.stands_for & given for report, total in totals.items()):
            from_the_top.add(item)
    billers = [entry for entry in billing.current() if entry.line_item not in from_the_top]
    if from_the_top:
        billers += [entry for entry in billing.highest(guesses=True) if entry.line_item in from_the_top]
    return billers
