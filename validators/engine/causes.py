"""Telling causes from knock-ons: correct each failing cell in turn, and see what still fails further down."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from ...parsers.report import Array
from ...specs import Rule
from .context import Context, Frame
from .judge import expected, judge
from .outcomes import Judged
from .trace import Move, Trace


@dataclass(frozen=True)
class Failure:
    """Cells that fail one rule. Knock-ons have `origin`, the number of each one's cause in the trace."""

    frame: Frame
    rule: Rule
    origin: Array | None = None


def diagnose(
    context: Context, judged: Sequence[Judged], heeded: Callable[[Rule, Frame], bool]
) -> tuple[Trace, list[Failure]]:
    """The corrections that the `heeded` rules call for, and one failure for each cell that fails any of them."""
    trace = Trace(context)
    columns = [
        _ColumnDiagnosis(trace, each, [rule for rule in each.verdicts if heeded(rule, each.frame)]) for each in judged
    ]
    for column in columns:
        column.correct()
    return trace, [failure for column in columns for failure in column.failures()]


class _ColumnDiagnosis:
    def __init__(self, trace: Trace, judged: Judged, rules: list[Rule]) -> None:
        self.trace, self.judged, self.frame, self.rules = trace, judged, judged.frame, rules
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
        for rule in rules:
            self._correct_causes(move, rule)
            self._carry(move, rule)
        trace.close(move)

    def _still_failing(self, rule: Rule) -> Array:
        """The rows that are no cause yet, and fail the rule even with their operands corrected."""
        rows = np.flatnonzero(self._fails(rule) & (self.cause < 0))
        if len(rows) and self.trace.touches(rule, self.frame):
            rows = rows[judge(self.trace.after, rule, self.frame.take(rows)).fails]
        if self.move is not None and len(carried := rows[self.move.delta[rows] != 0]):
            explained = ~judge(self.trace.after, rule, self.frame.take(carried), self.move.new[carried]).fails
            rows = np.setdiff1d(rows, carried[explained])
        return rows

    def _correct_causes(self, move: Move, rule: Rule) -> None:
        rows = self._still_failing(rule)
        if not len(rows):
            return
        trace, frame = self.trace, self.frame.take(rows)
        self.cause[rows] = self.rules.index(rule)
        values = expected(trace.after, rule, frame, rounded=frame.table.section.columns[rule.column].is_money)
        trace.set(move, rows, values, rule, trace.step(rule, frame) if trace.touches(rule, frame) else None)
        move.origin[rows], move.estimated[rows], move.afresh[rows] = move.cells(rows), False, True

    def _carry(self, move: Move, rule: Rule) -> None:
        """Follow a wrong operand into cells that were worked out from it, and so are nearer to it than to the truth."""
        rows, old, new = self.trace.shifted(rule, self.frame)
        verdict, printed = self.judged.verdicts[rule], np.nan_to_num(move.new[rows])
        follows = verdict.agrees[rows] & (move.rule[rows] < 0) & (np.abs(printed - old) <= np.abs(printed - new))
        self.trace.carry(move, rule, rows[follows])

    def failures(self) -> Iterator[Failure]:
        for at, rule in enumerate(self.rules):
            if rule.cross_check:
                self.cause[self._still_failing(rule)] = at
        open_rows = self.cause < 0
        for at, rule in enumerate(self.rules):
            causes, rows = self.cause == at, np.flatnonzero(self._fails(rule) & open_rows)
            if len(rows):
                open_rows[rows] = False
                origin = self.trace.blame(rule, self.frame.take(rows))
                if self.move is not None:
                    origin = np.where(origin < 0, self.move.origin[rows], origin)
                causes[rows[origin < 0]] = True
                if (origin >= 0).any():
                    yield Failure(self.frame.take(rows[origin >= 0]), rule, origin[origin >= 0])
            if causes.any():
                yield Failure(self.frame.take(np.flatnonzero(causes)), rule)
