"""One rule's verdict on printed figures. Floats decide what they safely can, and fractions decide the rest."""

from dataclasses import dataclass, field
from enum import IntEnum
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np

from ...parsers.report import Array
from ...specs import Rule
from ...specs.formula import Gather
from .context import Frame, Rank, is_worksheet
from .evaluator import Evaluator
from .figures import (
    FLOAT_ERROR,
    Figures,
    add,
    choose,
    extreme,
    first_gap,
    fractions,
    gap_where,
    half_unit,
    is_decided,
    repeated,
    round_exactly,
    tidy,
)
from .ties import surely_zero

# Taken where a damaged section hides how many subaccounts a row has.
_ASSUMED_SUBACCOUNTS = 10
# As many as `tidy` keeps.
_UNROUNDED_DECIMALS = 10


class State(IntEnum):
    """PLAUSIBLE is agreement with an estimate or a range, which is not a pass."""

    EXACT = 0
    ROUNDING = 1
    FAILS = 2
    PLAUSIBLE = 3
    SKIPPED = 4


def count_states(states: Array) -> list[int]:
    """How many rows are in each `State`, in the order of its members."""
    if not np.count_nonzero(states):
        return [len(states), 0, 0, 0, 0]
    counts: list[int] = np.bincount(states, minlength=len(State)).tolist()
    return counts


@dataclass
class Verdict:
    """For each row: its state, why it was not checked, and, unless it is exact, the formula's value in floats."""

    state: Array
    gap: Array
    value: Array
    _counts: list[int] | None = field(default=None, init=False)

    @classmethod
    def all_exact(cls, printed: Array) -> "Verdict":
        """The usual verdict, which takes no memory and no counting. Its arrays cannot be written to."""
        count = len(printed)
        verdict = cls(state=repeated(0, count, np.int8), gap=repeated(0, count, np.int32), value=printed)
        verdict._counts = [count, 0, 0, 0, 0]
        return verdict

    @classmethod
    def all_skipped(cls, gap: Array) -> "Verdict":
        """As cheap as `all_exact`, for a rule that decides no row."""
        count = len(gap)
        verdict = cls(state=repeated(State.SKIPPED.value, count, np.int8), gap=gap, value=repeated(0.0, count, float))
        verdict._counts = [0, 0, 0, 0, count]
        return verdict

    @property
    def counts(self) -> list[int]:
        """How many rows are in each state."""
        if self._counts is None:
            self._counts = count_states(self.state)
        return self._counts

    def skip(self, mask: Array, gap: Array | int) -> None:
        """Take back the verdict on some rows, for the reason that `gap` numbers."""
        self.state = np.where(mask, np.int8(State.SKIPPED), self.state)
        self.gap = np.where(mask, gap, self.gap)
        self._counts = None

    @property
    def fails(self) -> Array:
        return np.asarray(self.state == State.FAILS.value)

    @property
    def agrees(self) -> Array:
        return np.asarray((self.state != State.FAILS.value) & (self.state != State.SKIPPED.value))


@np.errstate(all="ignore")
def judge(evaluate: Evaluator, rule: Rule, frame: Frame, against: Array | None = None) -> Verdict:
    """Judge the printed cells of the rule's column, or the figures `against` in their place.

    The verdict has an entry for each row of `frame`. Operands come from `evaluate`, overlay and all, but the cells
    that are judged are the file's own. A row that does not fail may have been skipped: `agrees` tells them apart.
    """
    printed = _printed(evaluate, rule, frame) if against is None else _Printed(against)
    in_worksheet = is_worksheet(frame)
    if in_worksheet and printed.gap is not None and printed.gap.all():
        # The whole column is left for `fill`, so there is nothing to judge.
        return Verdict.all_skipped(printed.gap)
    # A worksheet's blank cells are computed, so its conditions are not safe in floats. Worksheets are small.
    verdict, undecided = _decide(evaluate.mode(exact=in_worksheet), rule, frame, printed.values)
    if undecided is not None and undecided.any():
        rows = np.flatnonzero(undecided)
        settled, _ = _decide(evaluate.mode(exact=True), rule, frame.take(rows), printed.values[rows])
        verdict.state[rows] = settled.state
        verdict.gap[rows] = settled.gap
        verdict.value[rows] = settled.value

    gap = printed.gap
    if printed.blank_gap is not None:
        # A blank where the formula gives an amount is a missing amount. Where it gives zero, nothing was checked.
        gap = first_gap(gap, np.where(verdict.fails, 0, printed.blank_gap))
    if gap is not None:
        verdict.skip(gap != 0, gap)
    return verdict


class _Printed(NamedTuple):
    """The figures to judge. `gap` marks those that cannot be, and `blank_gap` the blanks that are judged as zero."""

    values: Array
    gap: Array | None = None
    blank_gap: Array | None = None


def _printed(evaluate: Evaluator, rule: Rule, frame: Frame) -> _Printed:
    table, context = frame.table, evaluate.context
    cells = table.numbers(rule.column)
    values = frame.of(cells.values)
    if cells.all_present:
        return _Printed(values)
    bad = np.zeros(len(frame), bool)
    if cells.bad is not None:
        bad = frame.of(cells.bad)
    unreadable = gap_where(bad, context.because("the cell cannot be read", Rank.FAULT))
    column = table.section.columns[rule.column]
    if column.blank == "zero":
        return _Printed(np.nan_to_num(values), gap=unreadable)

    text = "the cell is blank"
    if is_worksheet(frame):
        text = "the cell is left blank, for 'tieout fill' to compute"
    blank = gap_where(np.isnan(values) & ~bad, context.because(text))
    unused = len(table) > 1 and np.isnan(cells.values).all()
    if column.blank == "allowed" or is_worksheet(frame) or unused:
        return _Printed(np.nan_to_num(values), gap=first_gap(unreadable, blank))
    return _Printed(np.nan_to_num(values), gap=unreadable, blank_gap=blank)


def _decide(evaluate: Evaluator, rule: Rule, frame: Frame, printed: Array) -> tuple[Verdict, Array | None]:
    """A verdict, and a mask of the rows on which floats could not be sure of it."""
    half = _half(evaluate, rule, frame)
    if evaluate.exact:
        printed = fractions(printed)
    computed = evaluate.rule(rule, frame)
    if computed.all_missing and is_decided(computed.size):
        # The rule applies to no row, as most that are for rare rows do.
        return Verdict.all_skipped(computed.gaps.astype(np.int32, copy=False)), None
    distance = computed.value - printed
    np.abs(distance, out=distance)

    # First, which cells are simply the formula's value, rounded?
    if not rule.recomputes:
        inexact = computed.present
        undecided = ~np.isfinite(computed.sizes)
    elif evaluate.exact:
        # A tie rounds away from zero.
        wrong_side_of_tie = (distance == half) & (np.abs(printed) < np.abs(computed.value))
        inexact = computed.present & ((distance > half) | wrong_side_of_tie)
        undecided = ~np.isfinite(computed.sizes)
    else:
        # Near the half unit, the printed figure is about as large as the formula's, whose margin covers both.
        margin = 2 * computed.margin + half * FLOAT_ERROR
        is_exact = distance < half - margin
        are_all_exact = np.count_nonzero(is_exact) == len(is_exact)
        if not are_all_exact:
            rows = np.flatnonzero(~is_exact & (distance <= half + margin))
            is_exact[rows] = _is_rounded_tie(evaluate, rule, frame.take(rows), computed.take(rows), printed[rows])
            are_all_exact = is_exact.all()
        if are_all_exact and computed.all_present:
            return Verdict.all_exact(printed), None
        is_open = computed.present & ~is_exact
        inexact = is_open & (distance > half)
        near_tie = is_open & ~(distance > half + margin)
        undecided = ~np.isfinite(computed.sizes) | near_tie
    state = np.zeros(len(frame), np.int8)
    state[~computed.present] = State.SKIPPED
    verdict = Verdict(state=state, gap=computed.gaps.astype(np.int32), value=np.array(computed.value, float))

    # Then, which of the others does the rule still admit?
    rows = np.flatnonzero(inexact & ~undecided)
    if len(rows):
        state[rows], verdict.gap[rows], undecided[rows] = _decide_inexact(
            evaluate, rule, frame.take(rows), printed[rows]
        )
    return verdict, undecided


def _is_rounded_tie(evaluate: Evaluator, rule: Rule, frame: Frame, computed: Figures, printed: Array) -> Array:
    """A mask of the rows where floats can show that the formula gives a tie, which is printed away from zero."""
    if not len(frame):
        return np.zeros(0, bool)
    half = _half(evaluate, rule, frame)
    excess = computed.value + np.copysign(half, computed.value) - printed
    return surely_zero(evaluate, rule, frame, printed, excess, error=2 * computed.margin + half * FLOAT_ERROR)


def _decide_inexact(evaluate: Evaluator, rule: Rule, frame: Frame, printed: Array) -> tuple[Array, Array, Array]:
    """Set figures against the range that the rule admits: each one's state, its gap, and whether it is undecided."""
    half = _half(evaluate, rule, frame)
    allowed = _allowed(evaluate, rule, frame)
    beyond = allowed.low - printed - half
    if _has_ceiling(rule):
        beyond = np.maximum(beyond, printed - allowed.high - half)

    undecided = np.zeros(len(frame), bool)
    if not evaluate.exact:
        error = allowed.margin + np.abs(printed) * FLOAT_ERROR
        # Written with ~ so that a NaN is undecided too.
        undecided = ~(np.abs(beyond) > error)
        if rule.kind == "total" and rule.bound is None and undecided.any():
            # A total of two rounded parts is often off by just what it may be.
            on_the_limit = surely_zero(evaluate, rule, frame, printed, excess=beyond, error=error)
            beyond[on_the_limit] = 0
            undecided &= ~on_the_limit

    gap = np.zeros(len(frame), np.int32)
    if rule.recomputes:
        state = np.where(beyond > 0, State.FAILS, State.ROUNDING)
    else:
        state = np.where(beyond > 0, State.FAILS, State.PLAUSIBLE)
        gap[:] = evaluate.context.because(_unproven(rule), Rank.ESTIMATE)
    if allowed.gap is not None:
        no_range = ~allowed.present
        state[no_range] = State.SKIPPED
        gap[no_range] = allowed.gap[no_range]
    return state, gap, undecided


def _has_ceiling(rule: Rule) -> bool:
    return rule.kind != "range" or rule.bound is not None


def _unproven(rule: Rule) -> str:
    text = "only its limits can be checked"
    if rule.kind == "estimate":
        text = "it can only be estimated"
    if rule.reason:
        text += f": {rule.reason}"
    return text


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
    if rule.kind == "rounded":
        return _for_each_subaccount(evaluate, rule, frame, figures)
    return figures


def _for_each_subaccount(evaluate: Evaluator, rule: Rule, frame: Frame, figures: Figures) -> Figures:
    """A customer's row may be the sum of its subaccounts' rounded rows, and then holds each one's rounding."""
    section = frame.table.section
    total = next((other.formula for other in section.rules[rule.column] if other.rollup), None)
    if not isinstance(total, Gather) or total.function != "sum":
        return figures
    count = evaluate.mode(exact=evaluate.exact)(total.count(), frame)
    further = np.where(count.present, np.maximum(count.value - 1, 0), 0)
    if count.gap is not None:
        damaged = np.array([reason.rank == Rank.FAULT for reason in evaluate.context.reasons])[count.gap]
        further = np.where(damaged, _ASSUMED_SUBACCOUNTS - 1, further)
    half = _half(evaluate, rule, frame)
    low = figures.low - (figures.value - figures.low + half) * further
    high = figures.high + (figures.high - figures.value + half) * further
    return Figures(figures.value, figures.size * (1 + 2 * further.astype(float)), figures.gap, (low, high))


def _half(evaluate: Evaluator, rule: Rule, frame: Frame) -> Any:
    return half_unit(frame.table.section.columns[rule.column].decimals, exact=evaluate.exact)


@np.errstate(all="ignore")
def allowed_range(evaluate: Evaluator, rule: Rule, frame: Frame) -> tuple[Array, Array]:
    """The lowest and highest printed figures that would have passed, on each row.

    They are floats for display: only `judge` decides a cell. A rule that sets only a floor has no finite highest.
    """
    scale = 10.0 ** frame.table.section.columns[rule.column].decimals
    figures = _allowed(evaluate.mode(exact=is_worksheet(frame)), rule, frame)
    low_units = tidy(np.array(figures.low, float) * scale)
    high_units = tidy(np.array(figures.high, float) * scale)
    # Adding zero turns -0.0 into 0.0.
    low = np.ceil(low_units - 0.5) / scale + 0.0
    high = np.floor(high_units + 0.5) / scale + 0.0
    if not _has_ceiling(rule):
        high += np.inf
    return low, high


@np.errstate(all="ignore")
def expected(evaluate: Evaluator, rule: Rule, frame: Frame, *, rounded: bool = True) -> Array:
    """What the rule gives on each row, as floats. For a range, that is the limit nearest the cell.

    With `rounded`, they are rounded exactly as the column is. Neither the rule's condition nor gaps are looked at,
    so pass only rows on which the rule gives a value.
    """
    figures = _nearest(evaluate.mode(exact=is_worksheet(frame)), rule, frame)
    value = np.array(figures.value, float)
    undecided = ~np.isfinite(figures.sizes) | (figures.value.dtype == object)
    if rounded:
        decimals = frame.table.section.columns[rule.column].decimals
        scale = 10.0**decimals
        units = np.abs(value) * scale
        margin = (figures.margin + np.abs(value) * FLOAT_ERROR) * scale
        clear_of_tie = np.abs(units - np.floor(units) - 0.5) > margin
        undecided |= ~clear_of_tie
        value = np.copysign(np.floor(units + 0.5), value) / scale + 0.0
    else:
        decimals = _UNROUNDED_DECIMALS
        value = tidy(value, figures.sizes)
    rows = np.flatnonzero(undecided)
    if len(rows):
        settled = _nearest(evaluate.mode(exact=True), rule, frame.take(rows)).value
        value[rows] = [float(round_exactly(Fraction(figure), decimals)) for figure in settled]
    return value


def _nearest(evaluate: Evaluator, rule: Rule, frame: Frame) -> Figures:
    first = evaluate(rule.formula, frame)
    if rule.bound is None:
        return first
    second = evaluate(rule.bound, frame)
    printed = np.nan_to_num(frame.of(frame.table.numbers(rule.column).values))
    first_distance = np.abs(np.array(first.value, float) - printed)
    second_distance = np.abs(np.array(second.value, float) - printed)
    return choose(Figures(first_distance <= second_distance, 0.0), yes=first, no=second)
