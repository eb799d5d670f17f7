"""Telling causes from knock-ons: correct each failing cell in turn, and see what still fails further down."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from ...parsers.report import Array
from ...specs import Rule
from .context import Context, Frame
from .judge import allowed_range, expected, judge
from .outcomes import Judged
from .slopes import ColumnKey, Edge
from .trace import Move, Trace

# Keeps a float's error from deciding a figure that is exactly at the end of its leeway.
_NOISE = 1e-7


@dataclass(frozen=True)
class Failure:
    """Cells that fail one rule. Knock-ons have `origin`, the number of each one's cause in the trace."""

    frame: Frame
    rule: Rule
    origin: Array | None = None


def diagnose(
    context: Context, judged: Sequence[Judged], heeded: Callable[[Rule, Frame], bool]
) -> tuple[Trace, list[Failure]]:
    """The corrections that the `heeded` rules call for, and one failure for each cell that fails any of them.

    `judged` must have operands first, as `judge_reports` gives them. A cell is a cause if it still fails once its
    operands are corrected, and otherwise a knock-on. The trace also moves cells that pass only because they were
    worked out from a wrong operand; those are not failures.
    """
    trace = Trace(context)
    leeway: dict[ColumnKey, Array] = {}
    columns = []
    for column in judged:
        rules = [rule for rule in column.verdicts if heeded(rule, column.frame)]
        columns.append(_ColumnDiagnosis(trace, column, rules, leeway))
    for diagnosis in columns:
        diagnosis.correct()
    # A cross-check may read a later column, so failures wait until every column is corrected.
    return trace, [failure for diagnosis in columns for failure in diagnosis.failures()]


class _ColumnDiagnosis:
    def __init__(self, trace: Trace, judged: Judged, rules: list[Rule], leeway: dict[ColumnKey, Array]) -> None:
        self.trace = trace
        # How far each corrected cell's true figure may be from its correction, which is from rounded operands.
        self.leeway = leeway
        self.judged = judged
        self.frame = judged.frame
        self.rules = rules
        # The rule under which each cell is a cause, by its place in `rules`.
        self.cause = np.full(len(self.frame), -1, np.int8)
        self.move: Move | None = None

    def _fails(self, rule: Rule) -> Array:
        """An estimate that is far off proves nothing wrong."""
        return self.judged.verdicts[rule].fails & (rule.kind != "estimate")

    def correct(self) -> None:
        trace, frame = self.trace, self.frame
        rules = [rule for rule in self.rules if not rule.cross_check]
        if not any(self._fails(rule).any() or trace.touches(rule, frame) for rule in rules):
            return
        self.move = move = trace.open(frame, self.judged.name)
        self.leeway[move.key] = leeway = np.zeros(len(frame))
        for rule in rules:
            self._correct_causes(move, rule)
            self._carry(move, rule)
        leeway += self._leeway_along(move.edges)
        trace.close(move)

    def _still_failing(self, rule: Rule) -> Array:
        """The rows that are no cause yet, and fail the rule even with their operands corrected."""
        rows = np.flatnonzero(self._fails(rule) & (self.cause < 0))
        if len(rows) and self.trace.touches(rule, self.frame):
            rows = rows[judge(self.trace.after, rule, self.frame.take(rows)).fails]
            rows = rows[~self._is_within_leeway(rule, rows)]
        if self.move is None:
            return rows
        carried = rows[self.move.delta[rows] != 0]
        if len(carried):
            explained = ~judge(self.trace.after, rule, self.frame.take(carried), self.move.new[carried]).fails
            rows = np.setdiff1d(rows, carried[explained])
        return rows

    def _leeway_along(self, edges: Sequence[Edge]) -> Array:
        leeway = np.zeros(len(self.frame))
        for edge in edges:
            leeway += np.bincount(edge.targets, np.abs(edge.slope) * self.leeway[edge.source][edge.rows], len(leeway))
        return leeway

    def _is_within_leeway(self, rule: Rule, rows: Array) -> Array:
        """Which of these cells would pass if their operands were corrected to other figures that pass too."""
        if not len(rows) or not rule.recomputes:
            return np.zeros(len(rows), bool)
        leeway = self._leeway_along(self.trace.operands_moved(rule, self.frame))[rows]
        low, high = allowed_range(self.trace.after, rule, self.frame.take(rows))
        printed = self.frame.table.numbers(rule.column).values[rows]
        beyond = np.maximum(low - printed, printed - high)
        return np.asarray((leeway > 0) & (beyond <= leeway + _NOISE))

    def _correct_causes(self, move: Move, rule: Rule) -> None:
        rows = self._still_failing(rule)
        if not len(rows):
            return
        trace, frame = self.trace, self.frame.take(rows)
        self.cause[rows] = self.rules.index(rule)
        values = expected(trace.after, rule, frame, rounded=frame.table.section.columns[rule.column].is_money)
        step = None
        if trace.touches(rule, frame):
            step = trace.step(rule, frame)
        trace.set(move, rows, values, rule=rule, step=step)
        move.origin[rows] = move.cells(rows)
        move.estimated[rows] = False
        move.afresh[rows] = True
        # A figure outside a range is corrected to its edge, but may truly lie anywhere within it.
        low, high = allowed_range(trace.after, rule, frame)
        self.leeway[move.key][rows] = np.nan_to_num(np.maximum(high - values, values - low), posinf=0).clip(0)

    def _carry(self, move: Move, rule: Rule) -> None:
        """Follow a wrong operand into cells that were worked out from it, and so are nearer to it than to the truth."""
        rows, old, new = self.trace.shifted(rule, self.frame)
        printed = np.nan_to_num(move.new[rows])
        agrees = self.judged.verdicts[rule].agrees[rows]
        unmoved = move.rule[rows] < 0
        nearer_to_wrong = np.abs(printed - old) <= np.abs(printed - new)
        self.trace.carry(move, rule, rows[agrees & unmoved & nearer_to_wrong])

    def failures(self) -> Iterator[Failure]:
        for at, rule in enumerate(self.rules):
            if rule.cross_check:
                self.cause[self._still_failing(rule)] = at
        unreported = self.cause < 0
        for at, rule in enumerate(self.rules):
            causes = self.cause == at
            rows = np.flatnonzero(self._fails(rule) & unreported)
            if len(rows):
                unreported[rows] = False
                origin = self._origins(rule, rows)
                traced = origin >= 0
                # A failure that leads back to no other cell is a cause after all.
                causes[rows[~traced]] = True
                if traced.any():
                    yield Failure(self.frame.take(rows[traced]), rule, origin[traced])
            if causes.any():
                yield Failure(self.frame.take(np.flatnonzero(causes)), rule)

    def _origins(self, rule: Rule, rows: Array) -> Array:
        """The cause behind each row's operands, or else behind the cell's own move, or else -1."""
        origin = self.trace.blame(rule, self.frame.take(rows))
        if self.move is None:
            return origin
        return np.where(origin < 0, self.move.origin[rows], origin)
