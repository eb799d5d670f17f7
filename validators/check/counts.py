"""Counting outcomes: by file, by rule, and by the reason that a cell was not checked."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import lru_cache

import numpy as np

from ...parsers.report import Array, ReportFile
from ...specs import Rule, Spec
from ...specs.wording import in_words, rule_in_words
from ..engine.context import Rank, Reason
from ..engine.evaluator import Evaluator
from ..engine.judge import State, Verdict, count_states
from ..engine.money import billed_rows
from ..engine.outcomes import Judged
from ..results.result import FileSummary, OutcomeCounts, RuleTally, Unchecked
from ..runs.day import Day, summary_of


def as_cells(counts: Sequence[int]) -> OutcomeCounts:
    exact, rounding, fails, plausible, skipped = counts
    return OutcomeCounts(exact, rounding, fails, plausible + skipped)


def summarise(day: Day, report: ReportFile, judged: Sequence[Judged]) -> FileSummary:
    cells, context = OutcomeCounts(), day.context
    counts: Counter[Reason] = Counter()
    columns: dict[Reason, dict[str, None]] = {}
    for column in judged:
        outcomes = as_cells(count_states(column.outcome))
        cells += outcomes
        for number, count in enumerate(np.bincount(column.reasons(context)).tolist() if outcomes.not_checked else ()):
            if count:
                reason, section = context.reasons[number], column.frame.table.section
                counts[reason] += count
                columns.setdefault(reason, {})[section.columns[column.name].header] = None
    for reason, header, count in _absent(report):
        cells += OutcomeCounts(not_checked=count)
        counts[reason] += count
        columns.setdefault(reason, {})[header] = None
    unchecked = tuple(
        Unchecked(reason.text, count, tuple(columns[reason]), reason.needs)
        for reason, count in sorted(counts.items(), key=lambda entry: (-entry[1], entry[0].text))
    )
    partners = context.partners.get(report, {})
    paired = {name: partner.path for name, partner in sorted(partners.items()) if isinstance(partner, ReportFile)}
    status = day.status(report)
    if status == "checked" and cells.total and not cells.checked and any(each.rank == Rank.FAULT for each in counts):
        status = "not_checked"
    return replace(summary_of(report, status), cells=cells, not_checked=unchecked, paired_with=paired)


def _absent(report: ReportFile) -> Iterator[tuple[Reason, str, int]]:
    """The derived columns that the file should have and lacks, and how many figures each would have had."""
    for section in report.spec.sections.values() if report.spec else ():
        table = report.tables.get(section.name)
        count = len(table) if table is not None else int(section.single_row and not section.optional)
        for column in (section.columns[name] for name in section.rules if table is None or name not in table.columns):
            if count and column.required_on(report.identity.date) and not column.absent_is_zero:
                yield Reason("the column is missing", Rank.FAULT), column.header, count


@lru_cache(maxsize=4096)
def describe_rule(spec: Spec, rule: Rule) -> RuleTally:
    section = spec.sections[rule.section]
    formula = rule_in_words(rule) + (f", when {in_words(rule.when)}" if rule.when else "")
    formula += f" ({rule.span})" if str(rule.span) else ""
    allowance = f"{in_words(rule.allowance)}: {rule.reason}" if rule.allowance and not rule.rollup else rule.reason
    place = (
        list(spec.sections).index(rule.section),
        list(section.columns).index(rule.column),
        section.rules[rule.column].index(rule),
    )
    header = section.columns[rule.column].header
    return RuleTally(spec.report, section.title, header, formula, rule.kind, rule.basis, rule.source, allowance, place)


def _gaps(column: Judged, verdict: Verdict, rows: Array) -> Array:
    """Expected less reported, in cents. These are shown, not claimed, so floats will do."""
    value, printed = verdict.value[rows] * 100, column.frame.table.numbers(column.name).values[rows] * 100
    return np.asarray(np.rint(np.trunc(value + np.copysign(0.500001, value)) - np.nan_to_num(printed)), np.int64)


def tally_rules(judged: Sequence[Judged]) -> Iterator[tuple[RuleTally, list[int]]]:
    """Each rule with its four counts and its gap in cents."""
    for column in judged:
        spec = column.frame.report.spec
        assert spec is not None
        is_money = column.frame.table.section.columns[column.name].is_money
        for rule, verdict in column.verdicts.items():
            exact, rounding, fails, plausible, skipped = verdict.counts
            inexact = State.PLAUSIBLE if rule.kind == "estimate" else State.ROUNDING
            gap = 0
            if is_money and verdict.counts[inexact]:
                gap = int(_gaps(column, verdict, np.flatnonzero(verdict.state == inexact)).sum())
            counts = (
                [0, 0, 0, len(verdict.state)]
                if rule.kind == "estimate"
                else [exact, rounding, fails, plausible + skipped]
            )
            yield describe_rule(spec, rule), [*counts, gap]


def rounding_cents(day: Day, report: ReportFile, judged: Sequence[Judged]) -> int:
    """The net of the billed cells that passed as rounding, each under the first rule that found it so."""
    total, columns = 0, {(column.frame.table, column.name): column for column in judged}
    for item, frame, signs in billed_rows(Evaluator(day.context), report):
        for column in filter(None, (columns.get((frame.table, name)) for name in item.columns)):
            left = column.outcome == State.ROUNDING
            for verdict in column.verdicts.values() if left.any() else ():
                rows = np.flatnonzero(left & (verdict.state == State.ROUNDING))
                total += int((_gaps(column, verdict, rows) * signs[rows]).sum())
                left[rows] = False
    return total
