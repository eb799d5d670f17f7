"""One rule's verdict on printed figures. Floats decide what they safely can, and fractions decide the rest."""

from dataclasses import dataclass
from enum import IntEnum
from fractions import Fraction
from functools import cached_property
from typing import Any

import numpy as np

from ...parsers.report import Array
from ...specs import Rule
from ...specs.formula import Gather, Node
from .context import Frame, Rank
from .evaluator import Evaluator, is_worksheet
from .figures import FLOAT_ERROR, Figures, add, choose, extreme, first_gap, fractions, gap_where, round_exactly, tidy

# Taken where a damaged section hides how many subaccounts a row has.
_UNCOUNTED_SUBACCOUNTS = 10


class State(IntEnum):
    """PLAUSIBLE is agreement with an estimate or a range, which is not a pass."""

    EXACT = 0
    ROUNDING = 1
    FAILS = 2
    PLAUSIBLE = 3
    SKIPPED = 4


def count_states(states: Array) -> list[int]:
    if not states.any():
        return [len(states), 0, 0, 0, 0]
    return [int(np.count_nonzero(states == state)) for state in range(len(State))]


@dataclass
class Verdict:
    """For each row: its state, why it was not checked, and, unless it is exact, the formula's value in floats."""

    state: Array
    gap: Array
    value: Array

    @cached_property
    def counts(self) -> list[int]:
        """How many rows are in each state. To be read only once the verdict is final."""
        return count_states(self.state)

    @property
    def fails(self) -> Array:
        return np.asarray(self.state == State.FAILS.value)

    @property
    def agrees(self) -> Array:
        return np.asarray((self.state != State.FAILS) & (self.state != State.SKIPPED))


@np.errstate(all="ignore")
def judge(evaluate: Evaluator, rule: Rule, frame: Frame, against: Array | None = None) -> Verdict:
    """Judge the printed cells of the rule's column, or the figures `against` in their place."""
    printed, unreadable, blank = _printed(evaluate, rule, frame) if against is None else (against, None, None)
    # A worksheet's blank cells are computed, so its conditions are not safe in floats. Worksheets are small.
    verdict, undecided = _decide(evaluate.mode(exact=is_worksheet(frame)), rule, frame, printed)
    if undecided is not None and len(rows := np.flatnonzero(undecided)):
        settled, _ = _decide(evaluate.mode(exact=True), rule, frame.take(rows), printed[rows])
        verdict.state[rows], verdict.gap[rows], verdict.value[rows] = settled.state, settled.gap, settled.value
    if blank is not None:
        # A blank where the formula gives an amount is a missing amount. Where it gives zero, nothing was checked.
        unreadable = first_gap(unreadable, blank * ~verdict.fails)
    if unreadable is not None:
        verdict.gap = np.where(unreadable != 0, unreadable, verdict.gap)
        verdict.state[unreadable != 0] = State.SKIPPED
    return verdict


def _printed(evaluate: Evaluator, rule: Rule, frame: Frame) -> tuple[Array, Array | None, Array | None]:
    """The printed figures, the gaps of those that cannot be judged, and the gaps of blanks that should not be."""
    table, context = frame.table, evaluate.context
    cells, column = table.numbers(rule.column), table.section.columns[rule.column]
    values = frame.of(cells.values)
    if cells.all_present:
        return values, None, None
    bad = np.zeros(len(frame), bool) if cells.bad is None else frame.of(cells.bad)
    unreadable = gap_where(bad, context.because("the cell cannot be read", Rank.FAULT))
    text = "the cell is left blank, for 'tieout fill' to compute" if is_worksheet(frame) else "the cell is blank"
    blank = None if column.blank == "zero" else gap_where(np.isnan(values) & ~bad, context.because(text))
    unused = len(table) > 1 and np.isnan(cells.values).all()
    if column.blank == "allowed" or is_worksheet(frame) or unused:
        return np.nan_to_num(values), first_gap(unreadable, blank), None
    return np.nan_to_num(values), unreadable, blank


def _decide(evaluate: Evaluator, rule: Rule, frame: Frame, printed: Array) -> tuple[Verdict, Array | None]:
    """A verdict, and the rows on which floats could not be sure of it."""
    half = _half(evaluate, frame.table.section.columns[rule.column].decimals)
    printed = fractions(printed) if evaluate.exact else printed
    point = evaluate.rule(rule, frame)
    state = np.zeros(len(frame), np.int8)
    gap = np.zeros(len(frame), np.int32) if point.gap is None else point.gap.astype(np.int32)
    off = point.value - printed
    np.abs(off, out=off)
    margin = 0.0 if evaluate.exact else 2 * point.margin + half * FLOAT_ERROR
    if point.gap is None and rule.recomputes and not evaluate.exact and (off < half - margin).all():
        return Verdict(state, gap, printed), None
    present = point.present
    state[~present] = State.SKIPPED
    undecided, remaining = ~np.isfinite(point.sizes), present
    if rule.recomputes and evaluate.exact:
        remaining = present & ((off > half) | ((off == half) & (np.abs(printed) < np.abs(point.value))))
    elif rule.recomputes:
        # Near the half unit, the printed figure is about as large as the formula's, whose margin covers both.
        undecided |= present & ~(np.abs(off - half) > margin)
        remaining = present & (off > half)
    if len(rows := np.flatnonzero(remaining & ~undecided)):
        allowed = _allowed(evaluate, rule, frame.take(rows))
        beyond = allowed.low - printed[rows] - half
        if rule.kind != "range" or rule.bound is not None:
            beyond = np.maximum(beyond, printed[rows] - allowed.high - half)
        state[rows] = np.where(beyond > 0, State.FAILS, State.ROUNDING if rule.recomputes else State.PLAUSIBLE)
        if not rule.recomputes:
            gap[rows] = evaluate.context.because(_unproven(rule), Rank.ESTIMATE)
        if allowed.gap is not None:
            state[rows[~allowed.present]], gap[rows[~allowed.present]] = State.SKIPPED, allowed.gap[~allowed.present]
        if not evaluate.exact:
            undecided[rows] = ~(np.abs(beyond) > allowed.margin + np.abs(printed[rows]) * FLOAT_ERROR)
    return Verdict(state, gap, np.array(point.value, float)), undecided


def _unproven(rule: Rule) -> str:
    opening = "it can only be estimated" if rule.kind == "estimate" else "only its limits can be checked"
    return f"{opening}: {rule.reason}" if rule.reason else opening


def _allowed(evaluate: Evaluator, rule: Rule, frame: Frame) -> Figures:
    """The unrounded values that the rule admits. A total's operands are amounts as billed, so they do not vary."""
    spread = evaluate.mode(exact=evaluate.exact, spread=rule.kind != "total")
    figures = spread(rule.formula, frame)
    if rule.bound is not None:
        both = [figures, spread(rule.bound, frame)]
        lower, upper = extreme(np.minimum, both), extreme(np.maximum, both)
        figures = Figures(figures.value, lower.size, lower.gap, (lower.low, upper.high))
    if rule.allowance is not None:
        extra = evaluate.mode(exact=evaluate.exact)(rule.allowance, frame)
        width = np.abs(extra.value)
        figures = add(figures, Figures(width * 0, extra.size, extra.gap, (-width, width)))
    return _for_each_subaccount(evaluate, rule, frame, figures) if rule.kind == "rounded" else figures


def _for_each_subaccount(evaluate: Evaluator, rule: Rule, frame: Frame, figures: Figures) -> Figures:
    """A customer's row may be the sum of its subaccounts' rounded rows, and then holds each one's rounding."""
    section = frame.table.section
    total = next((each.formula for each in section.rules[rule.column] if each.rollup), None)
    if not isinstance(total, Gather) or total.function != "sum":
        return figures
    count = evaluate.mode(exact=evaluate.exact)(total.count(), frame)
    further = np.where(count.present, np.maximum(count.value - 1, 0), 0)
    if count.gap is not None:
        damaged = np.array([reason.rank == Rank.FAULT for reason in evaluate.context.reasons])[count.gap]
        further = np.where(damaged, _UNCOUNTED_SUBACCOUNTS - 1, further)
    half = _half(evaluate, section.columns[rule.column].decimals)
    low = figures.low - (figures.value - figures.low + half) * further
    high = figures.high + (figures.high - figures.value + half) * further
    return Figures(figures.value, figures.size * (1 + 2 * further.astype(float)), figures.gap, (low, high))


def _half(evaluate: Evaluator, decimals: int) -> Any:
    return Fraction(1, 2 * 10**decimals) if evaluate.exact else 0.5 / 10**decimals


@np.errstate(all="ignore")
def allowed_range(evaluate: Evaluator, rule: Rule, frame: Frame) -> tuple[Array, Array]:
    """The lowest and highest printed figures that would have passed, for display."""
    scale = 10.0 ** frame.table.section.columns[rule.column].decimals
    figures = _allowed(evaluate.mode(exact=is_worksheet(frame)), rule, frame)
    low, high = (tidy(np.array(end, float) * scale) for end in (figures.low, figures.high))
    unbounded = rule.kind == "range" and rule.bound is None
    return np.ceil(low - 0.5) / scale + 0.0, np.floor(high + 0.5) / scale + (np.inf if unbounded else 0.0)


@np.errstate(all="ignore")
def expected(evaluate: Evaluator, rule: Rule, frame: Frame, *, rounded: bool = True) -> Array:
    """What the rule gives, rounded exactly as the column is if asked. For a range, the limit nearest the cell."""
    decimals = frame.table.section.columns[rule.column].decimals
    figures = _nearest(evaluate.mode(exact=is_worksheet(frame)), rule, frame)
    value, scale = np.array(figures.value, float), 10.0**decimals
    units = np.abs(value) * scale
    undecided = ~np.isfinite(figures.sizes) | (figures.value.dtype == object)
    if rounded:
        undecided |= ~(np.abs(units - np.floor(units) - 0.5) > (figures.margin + np.abs(value) * FLOAT_ERROR) * scale)
    value = np.copysign(np.floor(units + 0.5), value) / scale + 0.0 if rounded else tidy(value, figures.sizes)
    if len(rows := np.flatnonzero(undecided)):
        settled = _nearest(evaluate.mode(exact=True), rule, frame.take(rows)).value
        value[rows] = [float(round_exactly(Fraction(each), decimals if rounded else 10)) for each in settled]
    return value


def _nearest(evaluate: Evaluator, rule: Rule, frame: Frame) -> Figures:
    first = evaluate(rule.formula, frame)
    bound: Node | None = rule.bound
    if bound is None:
        return first
    second, printed = evaluate(bound, frame), np.nan_to_num(frame.of(frame.table.numbers(rule.column).values))
    first_off, second_off = (np.abs(np.array(each.value, float) - printed) for each in (first, second))
    return choose(Figures(first_off <= second_off, 0.0), first, second)
