"""A day's failed cells as findings, with their causes and their dollars."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field

import numpy as np

from ...parsers.problems import Severity
from ...parsers.report import Array
from ...specs import Rule
from ..billing.billing import Billing
from ..engine.causes import Failure
from ..engine.context import Frame
from ..engine.evaluator import Evaluator
from ..engine.judge import State
from ..engine.outcomes import Judged
from ..engine.slopes import ColumnKey
from ..findings.batch import Batch, Impacts
from ..findings.dollars import NotPriced
from ..findings.evidence import causes_of, moved_cells_of, recomputed
from ..findings.result import Tally
from ..runs.day import Day
from .pricing import Diagnosis, Pricing
from .repeats import mark_repeats

_GIVES = "{column} is {reported}, but {formula} gives {expected}."
_LIES = "{column} is {reported}, but must be {formula}. The nearest such figure is {expected}."
_KNOCK_ON = " This follows from {cause.column} on line {cause.line}."
_GUESS = " The rule is not confirmed, so this may be no fault of the ISO's."
_OTHER_RUN = (
    " The two files may be of different settlement runs, so this may be no fault of the ISO's."
    " Look for a later version of the older one."
)
_ESTIMATE = "{column} is {reported}, far from the estimate of {expected} ({formula}). It cannot be recomputed."
_ONLY_ESTIMATED = NotPriced("an estimate cannot say what the figure should be", casts_doubt=True)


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


def report_mismatches(billing: Billing, judged: Sequence[Judged]) -> Tally:
    """A finding for each cell that fails a rule, with its cause or its dollars.

    Errors are diagnosed first and without the inferred rules, so that no error or established dollar rests on a guess.
    """
    day, tally, reported = billing.day, Tally(), _CellsWithFindings()
    if any(_fails(column, rule) for column in judged for rule in column.verdicts):
        firm = Diagnosis(billing, judged, guesses=day.settings.include_inferred)
        full = firm
        if not day.settings.include_inferred and _guesses_matter(judged, firm):
            full = Diagnosis(billing, judged, guesses=True)
        pricing = Pricing(judged, firm=firm, full=full)
        batches = []
        for diagnosis in dict.fromkeys((firm, full)):
            for failure in diagnosis.failures:
                free = reported.claim(failure.frame, failure.rule.column)
                if len(free):
                    batches.append(_findings(_only(failure, free), diagnosis, pricing))
        for batch in mark_repeats(batches):
            tally.findings.append(batch)
        tally.moved_cells += moved_cells_of(firm.trace, firm.worths)
    for batch in mark_repeats(list(_far_estimates(day, judged, reported))):
        tally.findings.append(batch)
    return tally


def _fails(column: Judged, rule: Rule) -> bool:
    return rule.kind != "estimate" and column.verdicts[rule].counts[State.FAILS] > 0


def _guesses_matter(judged: Sequence[Judged], firm: Diagnosis) -> bool:
    """Whether an inferred rule fails or could carry a correction further, or an inferred line item stands higher."""
    if firm.billing.highest(guesses=True) != firm.billers:
        return True
    for column in judged:
        for rule, verdict in column.verdicts.items():
            applies = verdict.counts[State.SKIPPED] < len(column.frame)
            if not applies or not firm.trace.context.is_guess(rule, column.frame.report):
                continue
            if _fails(column, rule) or firm.trace.touches(rule, column.frame):
                return True
    return False


def _only(failure: Failure, positions: Array) -> Failure:
    origin = None if failure.origin is None else failure.origin[positions]
    return Failure(failure.frame.take(positions), failure.rule, origin)


def _findings(failure: Failure, diagnosis: Diagnosis, pricing: Pricing) -> Batch:
    rule, frame, trace = failure.rule, failure.frame, diagnosis.trace
    message = _GIVES if rule.recomputes else _LIES
    if failure.origin is not None:
        message += _KNOCK_ON
    severity: Severity = "error"
    if trace.context.is_guess(rule, frame.report):
        severity = "warning"
        message += _OTHER_RUN if trace.context.reads_doubtful_partner(rule, frame.report) else _GUESS
    if failure.origin is not None:
        causes = causes_of(trace, failure.origin)
        return recomputed("mismatch", severity, message, trace.before, rule, frame, causes=causes)
    impacts = pricing.of(failure, found_by=diagnosis)
    return recomputed("mismatch", severity, message, trace.after, rule, frame, impacts=impacts)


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
            impacts = None
            if frame.table.section.columns[column.name].is_money and frame.report in day.latest:
                impacts = Impacts.not_priced(len(frame), _ONLY_ESTIMATED)
            evaluate = Evaluator(day.context)
            yield recomputed("far_from_estimate", "warning", _ESTIMATE, evaluate, rule, frame, impacts=impacts)
