"""How many of a day's billed dollars were recomputed, only estimated, or taken on trust.

Each billed cell starts with its own gross cents. A cell that merely adds others up hands them down to those, in
proportion to their sizes, until they reach a cell that a rule recomputed or estimated, or one that no rule did.
"""

from collections import defaultdict
from collections.abc import Sequence

import numpy as np

from ...parsers.report import Array, ReportFile
from ...specs import Rule
from ..billing.billing import BilledRun, Billing
from ..billing.entries import highest_totals
from ..engine.context import Context, Frame
from ..engine.evaluator import Evaluator
from ..engine.judge import State
from ..engine.money import billed_rows, cents
from ..engine.outcomes import Judged
from ..engine.slopes import ColumnKey
from ..findings.coverage import BilledDollars, DollarCoverage, TrustedColumn
from ..findings.dollars import dollars
from ..findings.run_totals import Proof
from .addends import added_cells, only_adds

# The two rows of an array of stakes: each cell's cents, and the part that came to it through an inferred rule.
_ALL, _INFERRED = 0, 1


def measure_coverage(billing: Billing, judged: Sequence[Judged]) -> DollarCoverage:
    """The day's billed dollars, each once, in the reports that each line item's latest amount is taken from.

    Every run's totals in `billing` gain their proof, since an invoice may have billed an earlier one. `judged` must
    have operands first, as `judge_reports` gives them.
    """
    coverage = DollarCoverage()
    for item, runs in billing.runs.items():
        # As in the settlements, but a last run with no amounts still leaves dollars to be accounted for.
        latest = next((run for run in reversed(runs) if run.totals), None)
        if latest is None:
            coverage.by_line_item[item] = BilledDollars()
        for run in runs:
            for report in _billed_from(run):
                stakes = _Stakes(billing.day.context, item)
                stakes.bill(report)
                for column in reversed(judged):
                    stakes.settle(column)
                of_report = stakes.close()
                billing.record_proof(run, report, _proof(of_report))
                if run is latest:
                    coverage.absorb(of_report)
    return coverage


def _billed_from(run: BilledRun) -> list[ReportFile]:
    """A damaged report stands in where the run has no other."""
    sound = [total for total in run.totals.values() if not total.doubt]
    highest = highest_totals(sound or list(run.totals.values()))
    return [report for report, total in run.totals.items() if total in highest]


def _proof(coverage: DollarCoverage) -> Proof:
    total = coverage.total
    if not total.billed:
        return Proof()
    wanted = tuple((report, float(dollars(part) / total.billed)) for report, part in coverage.wanted.items() if part)
    return Proof(float(total.recomputed / total.billed), wanted)


class _Stakes:
    """One line item's billed cents, on their way down to the cells that they rest on."""

    def __init__(self, context: Context, line_item: str) -> None:
        self.context = context
        self.evaluate = Evaluator(context)
        self.line_item = line_item
        self.waiting: dict[ColumnKey, tuple[Frame, Array]] = {}
        self.billed = 0
        self.recomputed = np.zeros(2)
        self.estimated = 0.0
        self.trusted: dict[TrustedColumn, float] = defaultdict(float)
        self.wanted: dict[str, float] = defaultdict(float)

    def bill(self, report: ReportFile) -> None:
        for item, frame, signs in billed_rows(self.evaluate, report, only=self.line_item):
            for name in item.columns:
                if name in frame.table.columns:
                    gross = np.abs(cents(frame.table.numbers(name).values * signs))
                    self.billed += int(gross.sum())
                    self._waiting_at(frame, name)[_ALL] += gross

    def _waiting_at(self, frame: Frame, name: str) -> Array:
        key = (frame.table, name)
        if key not in self.waiting:
            self.waiting[key] = Frame(frame.report, frame.table), np.zeros((2, len(frame.table)))
        return self.waiting[key][1]

    def settle(self, column: Judged) -> None:
        """Give each cell's cents to the best rule that decided it. Every total that adds it must be settled first."""
        if (column.frame.table, column.name) not in self.waiting:
            return
        frame, stakes = self.waiting.pop((column.frame.table, column.name))
        is_open = stakes[_ALL] > 0
        for rule in self._best_first(column):
            verdict = column.verdicts[rule]
            if verdict.counts[State.SKIPPED] == len(frame):
                continue
            rows = np.flatnonzero(is_open & (verdict.state != State.SKIPPED.value))
            if not len(rows):
                continue
            is_open[rows] = False
            taken = stakes.take(rows, axis=1)
            if self.context.is_guess(rule, frame.report):
                taken[_INFERRED] = taken[_ALL]
            if rule.kind == "estimate":
                self.estimated += taken[_ALL].sum()
                self._note_absent_reports(column, rows, taken[_ALL])
            elif only_adds(rule.formula):
                self._hand_down(rule, frame.take(rows), taken, fails=verdict.fails[rows])
            else:
                self.recomputed += taken.sum(axis=1)
        rows = np.flatnonzero(is_open)
        if len(rows):
            self._trust(frame, column.name, stakes[_ALL, rows].sum())
            self._note_absent_reports(column, rows, stakes[_ALL, rows])

    def _best_first(self, column: Judged) -> list[Rule]:
        """A range proves no amount. Nor does a cross-check that only adds, since it may lead in a circle."""

        def weakness(rule: Rule) -> tuple[bool, bool, bool, bool]:
            is_guess = self.context.is_guess(rule, column.frame.report)
            return rule.rollup, rule.kind == "estimate", is_guess, only_adds(rule.formula)

        rules = [rule for rule in column.verdicts if rule.kind != "range"]
        return sorted((rule for rule in rules if not (rule.cross_check and only_adds(rule.formula))), key=weakness)

    def _hand_down(self, rule: Rule, frame: Frame, stakes: Array, *, fails: Array) -> None:
        terms = added_cells(self.evaluate, rule.formula, frame)
        gross = np.zeros(len(frame))
        for term in terms:
            gross += np.bincount(term.totals, term.sizes, len(frame))
        # What a wrong total has beyond all of its terms rests on none of them: the rule found it.
        printed = np.abs(np.nan_to_num(frame.of(frame.table.numbers(rule.column).values)))
        whole = np.where(fails, np.maximum(gross, printed), gross)
        for_each_dollar = np.divide(stakes, whole, out=np.zeros_like(stakes), where=whole > 0)
        self.recomputed += stakes[:, whole == 0].sum(axis=1) + (for_each_dollar * (whole - gross)).sum(axis=1)
        for term in terms:
            if not term.sizes.any():
                continue
            shares = for_each_dollar.take(term.totals, axis=1) * term.sizes
            if term.name is None:
                self.recomputed += shares.sum(axis=1)
                continue
            waiting = self._waiting_at(term.frame, term.name)
            for kind in (_ALL, _INFERRED):
                waiting[kind] += np.bincount(term.frame.indices, shares[kind], len(term.frame.table))

    def _trust(self, frame: Frame, name: str, amount: float) -> None:
        header = frame.table.section.columns[name].header
        self.trusted[TrustedColumn(self.line_item, frame.report.identity.report or "", header)] += amount

    def _note_absent_reports(self, column: Judged, rows: Array, amounts: Array) -> None:
        lacking: dict[str, Array] = {}
        for rule, verdict in column.verdicts.items():
            if not rule.recomputes:
                continue
            gaps = verdict.gap[rows]
            for number in np.flatnonzero(np.bincount(gaps)).tolist():
                report = self.context.reasons[number].needs
                if report:
                    lacking[report] = lacking.get(report, False) | (gaps == number)
        for report, cells in lacking.items():
            self.wanted[report] += amounts[cells].sum()

    def close(self) -> DollarCoverage:
        """What is still waiting is in columns that have no rule. The odd cent goes to the largest part."""
        for (_, name), (frame, stakes) in self.waiting.items():
            self._trust(frame, name, stakes[_ALL].sum())
        parts = [round(part) for part in (self.recomputed[_ALL], self.estimated, sum(self.trusted.values()))]
        parts[parts.index(max(parts))] += self.billed - sum(parts)
        recomputed, estimated, not_checked = parts
        inferred = min(round(self.recomputed[_INFERRED]), recomputed)
        coverage = DollarCoverage()
        coverage.by_line_item[self.line_item] = BilledDollars(
            recomputed=dollars(recomputed),
            estimated=dollars(estimated),
            not_checked=dollars(not_checked),
            inferred=dollars(inferred),
        )
        coverage.trusted.update({column: round(amount) for column, amount in self.trusted.items()})
        coverage.wanted.update({report: round(amount) for report, amount in self.wanted.items()})
        return coverage
