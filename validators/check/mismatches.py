"""A day's failed cells as findings, with their causes and their dollars."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from ...parsers.problems import Severity
from ...parsers.report import Array
from ...specs import Rule
from ..engine.causes import Failure, diagnose
from ..engine.context import Frame
from ..engine.evaluator import Evaluator
from ..engine.judge import State
from ..engine.money import worth
from ..engine.outcomes import Judged
from ..engine.slopes import ColumnKey
from ..results.batch import Batch
from ..results.evidence import causes_of, impacts_of, moved_cells_of, recomputed
from ..results.result import Tally
from ..runs.day import Day

_GIVES = "{column} is {reported}, but {formula} gives {expected}."
_LIES = "{column} is {reported}, but must be {formula}. The nearest such figure is {expected}."
_KNOCK_ON = " This follows from {cause.column} on line {cause.line}."
_GUESS = " The rule is not confirmed, so this may be no fault of the ISO's."
_ESTIMATE = "{column} is {reported}, far from the estimate of {expected} ({formula}). It cannot be recomputed."


@dataclass
class _CellsWithFindings:
    """The cells that have a finding, since each gets only one."""

    cells: dict[ColumnKey, Array] = field(default_factory=dict)

    def claim(self, frame: Frame, name: str) -> Array:
        """The positions in `frame` that had none."""
        taken = self.cells.setdefault((frame.table, name), np.zeros(len(frame.table), bool))
        free = np.flatnonzero(~frame.of(taken))
        taken[frame.indices] = True
        return free


def report_mismatches(day: Day, judged: Sequence[Judged]) -> Tally:
    """Errors are diagnosed first and without the inferred rules, so that no error or dollar rests on a guess."""
    tally, reported, context = Tally(), _CellsWithFindings(), day.context
    failing = [
        (rule, each.frame) for each in judged for rule, verdict in each.verdicts.items() if verdict.counts[State.FAILS]
    ]
    guessed = {context.is_guess(rule, frame.report) for rule, frame in failing if rule.kind != "estimate"}
    if day.settings.include_inferred:
        if guessed:
            _diagnose(day, judged, tally, reported, guesses=True, counted=True)
    else:
        for guesses in sorted(guessed):
            _diagnose(day, judged, tally, reported, guesses=guesses, counted=not guesses)
    tally.findings += _far_estimates(day, judged, reported)
    return tally


def _diagnose(
    day: Day, judged: Sequence[Judged], tally: Tally, reported: _CellsWithFindings, *, guesses: bool, counted: bool
) -> None:
    def heeded(rule: Rule, frame: Frame) -> bool:
        return guesses or not day.context.is_guess(rule, frame.report)

    trace, failures = diagnose(day.context, judged, heeded)
    worths = worth(trace, day.latest)
    for failure in failures:
        rule, free = failure.rule, reported.claim(failure.frame, failure.rule.column)
        if not len(free):
            continue
        frame, is_guess = failure.frame.take(free), day.context.is_guess(rule, failure.frame.report)
        severity: Severity = "warning" if is_guess else "error"
        message = _message(failure) + (_GUESS if is_guess else "")
        if failure.origin is None:
            batch = recomputed("mismatch", severity, message, trace.after, rule, frame)
            billed = any(report.spec and report.spec.line_items for report in day.latest)
            impacts = impacts_of(worths, frame, rule.column, counted=counted) if billed else None
            tally.findings.append(replace(batch, impacts=impacts))
        else:
            causes = causes_of(trace, failure.origin[free])
            tally.findings.append(recomputed("mismatch", severity, message, trace.before, rule, frame, causes=causes))
    if counted:
        tally.moved_cells += moved_cells_of(trace, worths)
        tally.cents.update({item: each.total for item, each in worths.items()})


def _message(failure: Failure) -> str:
    return (_GIVES if failure.rule.recomputes else _LIES) + ("" if failure.origin is None else _KNOCK_ON)


def _far_estimates(day: Day, judged: Sequence[Judged], reported: _CellsWithFindings) -> Iterator[Batch]:
    """Warnings for cells beyond an estimate's band, unless they or the figures that it uses have a finding."""
    for column in judged:
        for rule, verdict in column.verdicts.items():
            if rule.kind != "estimate" or not verdict.counts[State.FAILS]:
                continue
            far = verdict.fails.copy()
            for _, table, name in day.context.operands(rule, column.frame.report):
                if table is column.frame.table and (table, name) in reported.cells:
                    far &= ~reported.cells[table, name]
            frame = column.frame.take(np.flatnonzero(far))
            frame = frame.take(reported.claim(frame, column.name))
            yield recomputed("far_from_estimate", "warning", _ESTIMATE, Evaluator(day.context), rule, frame)
