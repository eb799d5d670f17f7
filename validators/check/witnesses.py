"""When a total disagrees with its parts: whether other reports bear the total out."""

from collections.abc import Iterator, Mapping

import numpy as np

from ...parsers.report import Array, Numbers
from ...specs import Rule
from ..engine.context import Context, Frame
from ..engine.evaluator import Evaluator
from ..engine.judge import State, judge
from ..engine.outcomes import Judged
from ..engine.slopes import ColumnKey
from .addends import added_cells, only_adds


class Witnesses:
    """What the rest of a day's figures, as printed, say of a total that fails."""

    def __init__(self, context: Context, judged: Mapping[ColumnKey, Judged]) -> None:
        self.context = context
        self.evaluate = Evaluator(context)
        self.judged = judged

    def side_with_total(self, rule: Rule, frame: Frame) -> Array:
        """Which of the cells that fail `rule` agree with another report, and add a part that nothing recomputed."""
        if not rule.recomputes or not only_adds(rule.formula):
            return np.zeros(len(frame), bool)
        in_doubt = self._has_unproven_part(rule, frame)
        if not in_doubt.any():
            return in_doubt
        total = self.judged[frame.table, rule.column]
        borne_out = self._agrees_further_on(total)
        for other, agrees in _passes(total):
            if _reads_another_report(other):
                borne_out |= agrees
        return np.asarray(in_doubt & frame.of(borne_out))

    def side_with_result(self, rule: Rule, frame: Frame) -> Array:
        """Which of the cells that fail `rule` would pass on the operands that a cross-check gives.

        A cross-check corrects nothing, so the operand that it faults would otherwise be taken as right.
        """
        overlay = {}
        for _, table, name in self.context.operands(rule, frame.report):
            operand = self.judged.get((table, name))
            for other, verdict in operand.verdicts.items() if operand else ():
                if other.cross_check and other.recomputes and verdict.counts[State.FAILS]:
                    cells = table.numbers(name)
                    overlay[table, name] = Numbers(np.where(verdict.fails, verdict.value, cells.values), cells.bad)
        if not overlay or rule.cross_check:
            return np.zeros(len(frame), bool)
        return judge(Evaluator(self.context, overlay), rule, frame).agrees

    def _has_unproven_part(self, rule: Rule, frame: Frame) -> Array:
        flagged = np.zeros(len(frame), bool)
        for term in added_cells(self.evaluate, rule.formula, frame):
            if term.name is None or term.name not in term.frame.table.columns:
                continue
            part = self.judged.get((term.frame.table, term.name))
            if part is None:
                flagged[term.totals] = True
            else:
                flagged[term.totals[term.frame.of(part.outcome) == State.SKIPPED]] = True
        return flagged

    def _agrees_further_on(self, total: Judged) -> Array:
        """The cells that go into a further total which holds in two ways, one of them across reports.

        One way is not enough: a wrong figure that was carried forward agrees with what it was carried into.
        """
        flagged = np.zeros(len(total.frame), bool)
        for reader in self.judged.values():
            if len(reader.verdicts) < 2:
                continue
            for rule in reader.verdicts:
                if self._adds(rule, reader, total):
                    frame = reader.frame.take(np.flatnonzero(_holds_twice(reader, rule)))
                    for term in added_cells(self.evaluate, rule.formula, frame):
                        if term.frame.table is total.frame.table and term.name == total.name:
                            flagged[term.frame.indices] = True
        return flagged

    def _adds(self, rule: Rule, reader: Judged, total: Judged) -> bool:
        operands = self.context.operands(rule, reader.frame.report)
        return any(table is total.frame.table and name == total.name for _, table, name in operands)


def _passes(column: Judged) -> Iterator[tuple[Rule, Array]]:
    for rule, verdict in column.verdicts.items():
        if rule.recomputes:
            yield rule, verdict.agrees


def _holds_twice(column: Judged, rule: Rule) -> Array:
    second_way = np.zeros(len(column.frame), bool)
    for other, agrees in _passes(column):
        if other is not rule and (_reads_another_report(rule) or _reads_another_report(other)):
            second_way |= agrees
    return np.asarray(second_way & column.verdicts[rule].agrees & rule.recomputes)


def _reads_another_report(rule: Rule) -> bool:
    return any(address.report for address in rule.reads)
