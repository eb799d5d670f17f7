"""Every rule's verdict on a column, and the one outcome that each of its cells ends in."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ...parsers.report import Array, ReportFile
from ...specs import Rule
from ...specs.formula import Gather
from .context import Context, Frame, Rank
from .evaluator import Evaluator
from .judge import State, Verdict, judge
from .trace import derived_columns


@dataclass(eq=False)
class Judged:
    frame: Frame
    name: str
    verdicts: dict[Rule, Verdict]

    @cached_property
    def outcome(self) -> Array:
        """EXACT, ROUNDING, FAILS or SKIPPED. Any failure is a discrepancy; else the least exact pass is given.

        A figure that could only be estimated is not vouched for by adding up.
        """
        count = len(self.frame)
        spoken = [verdict for verdict in self.verdicts.values() if verdict.counts[State.SKIPPED] < count]
        if spoken and all(verdict.counts[State.EXACT] == count for verdict in spoken):
            return spoken[0].state
        outcome, unproven = np.full(count, -1, np.int8), np.zeros(count, bool)
        for rule, verdict in self.verdicts.items():
            if not rule.recomputes:
                unproven |= (outcome < 0) & (verdict.state != State.SKIPPED)
            counts = verdict.state <= State.FAILS if rule.kind != "estimate" else np.zeros(count, bool)
            if rule.rollup:
                counts &= ~unproven | verdict.fails
            outcome = np.maximum(outcome, np.where(counts, verdict.state, -1))
        outcome[outcome < 0] = State.SKIPPED
        return outcome

    def reasons(self, context: Context) -> Array:
        """For each cell that was not checked, the number of the best reason."""
        rows = np.flatnonzero(self.outcome == State.SKIPPED)
        ranks = np.array([99, *(reason.rank for reason in context.reasons[1:])])
        best = np.zeros(len(rows), np.int32)
        for verdict in self.verdicts.values():
            best = np.where(ranks[verdict.gap[rows]] < ranks[best], verdict.gap[rows], best)
        return best


def judge_reports(context: Context, reports: list[ReportFile]) -> list[Judged]:
    """Operands come before the columns that they feed."""
    evaluate = Evaluator(context)
    return [judge_column(evaluate, frame, name) for frame, name in derived_columns(reports)]


def judge_column(evaluate: Evaluator, frame: Frame, name: str) -> Judged:
    verdicts: dict[Rule, Verdict] = {}
    for rule in frame.table.section.rules[name]:
        verdict = judge(evaluate, rule, frame)
        if rule.kind == "estimate":
            for recomputed in (each.state != State.SKIPPED for other, each in verdicts.items() if other.recomputes):
                verdict.state[recomputed] = State.SKIPPED
                verdict.gap[recomputed] = evaluate.context.because("a firmer rule applies")
        if rule.rollup and isinstance(rule.formula, Gather) and verdict.state.any() and verdict.fails.any():
            # A row with no subaccount rows at all has one finding, on its structure.
            alone = verdict.fails & (evaluate(rule.formula.count(), frame).value == 0)
            verdict.state[alone] = State.SKIPPED
            verdict.gap[alone] = evaluate.context.because("no subaccount row matches", Rank.FAULT)
        verdicts[rule] = verdict
    return Judged(frame, name, verdicts)
