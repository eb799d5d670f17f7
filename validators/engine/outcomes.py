"""Every rule's verdict on a column, and the one outcome that each of its cells ends in."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ...parsers.report import Array, ReportFile
from ...specs import Rule
from ...specs.formula import Gather
from .context import Context, Frame, Rank
from .evaluator import Evaluator
from .figures import repeated
from .judge import State, Verdict, count_states, judge
from .revisions import Revision, revisions
from .rollups import adds_up_exactly
from .trace import derived_columns


@dataclass(eq=False)
class Judged:
    """The column `name` on the rows of `frame`, with the verdict of each of its rules, best rule first.

    `revisions` are the failures that were taken back, because a column that the spec lacks may account for them.
    They count as discrepancies, but no correction starts from them or passes through them.
    """

    frame: Frame
    name: str
    verdicts: dict[Rule, Verdict]
    revisions: Sequence[Revision] = ()

    @property
    def is_all_exact(self) -> bool:
        """Whether some rule applies, and each that does finds every cell exact."""
        if self.revisions:
            return False
        count = len(self.frame)
        counts = [verdict.counts for verdict in self.verdicts.values()]
        return {exact for exact, *_, skipped in counts if skipped < count} == {count}

    @property
    def counts(self) -> list[int]:
        """How many cells end in each `State`."""
        if self.is_all_exact:
            return [len(self.frame), 0, 0, 0, 0]
        return count_states(self.outcome)

    @cached_property
    def outcome(self) -> Array:
        """EXACT, ROUNDING, FAILS or SKIPPED. Any failure is a discrepancy; else the least exact pass is given.

        A figure that could only be estimated is not vouched for by adding up.
        """
        count = len(self.frame)
        if self.is_all_exact:
            return repeated(State.EXACT.value, count, np.int8)
        outcome = np.full(count, -1, np.int8)
        unproven = np.zeros(count, bool)
        for rule, verdict in self.verdicts.items():
            if not rule.recomputes:
                unproven |= (outcome < 0) & (verdict.state != State.SKIPPED)
            if rule.kind == "estimate":
                continue
            decided = verdict.state <= State.FAILS
            if rule.rollup:
                decided &= ~unproven | verdict.fails
            outcome = np.maximum(outcome, np.where(decided, verdict.state, -1))
        for revision in self.revisions:
            outcome[revision.rows] = State.FAILS
        outcome[outcome < 0] = State.SKIPPED
        return outcome

    def reasons(self, context: Context) -> Array:
        """For each cell that was not checked, the number of the best reason."""
        rows = np.flatnonzero(self.outcome == State.SKIPPED)
        # Number 0 stands for no reason, which any other beats.
        ranks = np.array([max(Rank) + 1, *(reason.rank for reason in context.reasons[1:])])
        best = np.zeros(len(rows), np.int32)
        for verdict in self.verdicts.values():
            best = np.where(ranks[verdict.gap[rows]] < ranks[best], verdict.gap[rows], best)
        return best


def judge_reports(context: Context, reports: list[ReportFile]) -> list[Judged]:
    """Judge every derived column that the reports have, against the printed operands.

    Operands come before the columns that they feed. A wrong figure can fail several columns: `diagnose` tells the
    cause from its knock-ons.
    """
    evaluate = Evaluator(context)
    judged = (judge_column(evaluate, frame, name) for frame, name in derived_columns(reports))
    return [column for column in judged if column.verdicts]


def judge_column(evaluate: Evaluator, frame: Frame, name: str) -> Judged:
    """Try each rule of the derived column `name`, which the table must have, on the rows of `frame`.

    Unlike `judge`, this skips an estimate on the rows where an earlier rule recomputed the cell.
    """
    verdicts: dict[Rule, Verdict] = {}
    revised: list[Revision] = []
    for rule in evaluate.context.rules(frame, name):
        if not evaluate.overlay and adds_up_exactly(evaluate.context, rule, frame):
            verdicts[rule] = Verdict.all_exact(frame.table.numbers(name).values)
            continue
        verdict = judge(evaluate, rule, frame)
        if rule.kind == "estimate":
            _skip_recomputed(evaluate.context, verdict, earlier=verdicts)
        if rule.rollup:
            _skip_without_subaccounts(evaluate, rule, frame, verdict)
        if verdict.counts[State.FAILS] and rule.kind != "estimate" and frame.rows is None:
            revised += _skip_revised(evaluate, rule, frame, verdict, earlier=revised)
        verdicts[rule] = verdict
    return Judged(frame, name, verdicts, revised)


def _skip_revised(
    evaluate: Evaluator, rule: Rule, frame: Frame, verdict: Verdict, earlier: Sequence[Revision]
) -> list[Revision]:
    """Returns the revisions, less the cells that an `earlier` rule's have."""
    kept = []
    for revision in list(revisions(evaluate, rule, frame, verdict)):
        taken_back = np.isin(frame.indices, revision.rows)
        verdict.skip(taken_back, evaluate.context.because("the report has a column that the spec lacks", Rank.ABSENT))
        rows = revision.rows
        for other in earlier:
            rows = np.setdiff1d(rows, other.rows)
        if len(rows):
            kept.append(replace(revision, rows=rows))
    return kept


def _skip_recomputed(context: Context, estimate: Verdict, earlier: dict[Rule, Verdict]) -> None:
    for rule, verdict in earlier.items():
        # Beside an approximate rule the estimate stays, to carry dollars where that rule is not heeded.
        if rule.carries_exactly:
            estimate.skip(verdict.state != State.SKIPPED.value, context.because("a firmer rule applies"))


def _skip_without_subaccounts(evaluate: Evaluator, rule: Rule, frame: Frame, verdict: Verdict) -> None:
    """A row with no subaccount rows at all has one finding, on its structure."""
    if isinstance(rule.formula, Gather) and verdict.counts[State.FAILS]:
        alone = verdict.fails & (evaluate(rule.formula.count(), frame).value == 0)
        verdict.skip(alone, evaluate.context.because("no subaccount row matches", Rank.FAULT))
