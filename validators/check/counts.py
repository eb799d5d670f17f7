"""Counting outcomes: by file, by rule, and by the reason that a cell was not checked."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import lru_cache
from operator import add

import numpy as np

from ...parsers.report import Array, ReportFile, Table
from ...specs import Rule, Section, Spec
from ...specs.currencies import is_currency
from ...specs.formula import Gather
from ...specs.wording import in_words, rule_in_words
from ..engine.context import Context, Rank, Reason
from ..engine.evaluator import Evaluator
from ..engine.judge import State, Verdict
from ..engine.money import billed_rows
from ..engine.outcomes import Judged
from ..findings.result import FileSummary, OutcomeCounts, RuleTally, Unchecked
from ..runs.day import Day, summary_of


def as_cells(counts: Sequence[int]) -> OutcomeCounts:
    exact, rounding, fails, plausible, skipped = counts
    return OutcomeCounts(exact=exact, rounding=rounding, discrepancy=fails, not_checked=plausible + skipped)


def summarise(day: Day, report: ReportFile, judged: Sequence[Judged]) -> FileSummary:
    """A file's status, its cells by outcome, and the reasons for those that were not checked.

    `judged` must hold this report's columns only. The cells of a derived column that the file lacks count as not
    checked, so the total can exceed what is printed.
    """
    by_state = [0] * len(State)
    skipped: list[tuple[Reason, str, int]] = []
    for column in judged:
        if _has_only_subaccounts_to_add(column):
            continue
        counts = column.counts
        by_state = list(map(add, by_state, counts))
        if counts[State.SKIPPED]:
            skipped += _skipped(day.context, column)
    cells = as_cells(by_state)
    for reason, header, count in (*_absent(report), *_dollars_without_formula(report)):
        cells += OutcomeCounts(not_checked=count)
        skipped.append((reason, header, count))

    status = day.status(report)
    damaged = any(reason.rank == Rank.FAULT for reason, _, _ in skipped)
    if status == "checked" and damaged and not cells.checked:
        status = "not_checked"
    paired = _paired_with(day.context, report)
    return replace(summary_of(report, status), cells=cells, not_checked=_by_reason(skipped), paired_with=paired)


def _has_only_subaccounts_to_add(column: Judged) -> bool:
    """Such a column is an input like any other for a customer with no subaccounts, whose section of them is empty."""
    tables = column.frame.report.tables
    for rule in column.verdicts:
        if not rule.rollup or not isinstance(rule.formula, Gather) or rule.formula.function != "sum":
            return False
        parts = tables.get(rule.formula.section)
        if parts is None or len(parts) or parts.partial or parts.short_of_trailer or not parts.section.optional:
            return False
    return True


def _paired_with(context: Context, report: ReportFile) -> dict[str, str]:
    partners = context.partners.get(report, {})
    return {name: partner.path for name, partner in sorted(partners.items()) if isinstance(partner, ReportFile)}


def _by_reason(skipped: Sequence[tuple[Reason, str, int]]) -> tuple[Unchecked, ...]:
    """The reason with most cells comes first."""
    counts: Counter[Reason] = Counter()
    headers: dict[Reason, list[str]] = {}
    for reason, header, count in skipped:
        counts[reason] += count
        headers.setdefault(reason, []).append(header)
    reasons = sorted(counts, key=lambda reason: (-counts[reason], reason.text))
    return tuple(
        Unchecked(reason.text, cells=counts[reason], columns=tuple(dict.fromkeys(headers[reason])), needs=reason.needs)
        for reason in reasons
    )


def _skipped(context: Context, column: Judged) -> Iterator[tuple[Reason, str, int]]:
    """Each reason that cells of a column were not checked, with the column's header and the number of cells."""
    header = column.frame.table.section.columns[column.name].header
    for number, count in enumerate(np.bincount(column.reasons(context)).tolist()):
        if count:
            yield context.reasons[number], header, count


def _absent(report: ReportFile) -> Iterator[tuple[Reason, str, int]]:
    """The derived columns that the file should have and lacks, and how many figures each would have had."""
    if report.spec is None:
        return
    for section in report.spec.sections.values():
        table = report.tables.get(section.name)
        count = _rows_due(section, table)
        if not count:
            continue
        for name in section.rules:
            if table is not None and name in table.columns:
                continue
            column = section.columns[name]
            if column.required_on(report.identity.date) and not column.absent_is_zero:
                yield Reason("the column is missing", Rank.FAULT), column.header, count


def _dollars_without_formula(report: ReportFile) -> Iterator[tuple[Reason, str, int]]:
    """A guessed spec does not know which of its dollars are inputs, so any of them may have a formula that it lacks."""
    if report.spec is None or not report.spec.guessed:
        return
    for table in (table for table in report.tables.values() if table.known):
        for name, column in report.spec.sections[table.name].columns.items():
            is_amount = column.type == "number" and is_currency(column.unit)
            if is_amount and name in table.columns and name not in table.section.rules:
                count = int(np.count_nonzero(~np.isnan(table.numbers(name).values)))
                if count:
                    yield Reason(f"no formula was found for {column.header}"), column.header, count


def _rows_due(section: Section, table: Table | None) -> int:
    """Of a missing section, the number of rows is known only if it must have exactly one."""
    if table is not None:
        return len(table)
    if section.single_row and not section.optional:
        return 1
    return 0


@lru_cache(maxsize=4096)
def describe_rule(spec: Spec, rule: Rule) -> RuleTally:
    """One of the spec's rules in words, with its place in the spec, as a tally that has counted nothing.

    The result is cached and shared, so counts go in a copy.
    """
    section = spec.sections[rule.section]
    formula = rule_in_words(rule)
    if rule.when:
        formula += f", when {in_words(rule.when)}"
    if str(rule.span):
        formula += f" ({rule.span})"
    allowance = rule.reason
    if rule.allowance and not rule.rollup:
        allowance = f"{in_words(rule.allowance)}: {rule.reason}"
    place = (
        list(spec.sections).index(rule.section),
        list(section.columns).index(rule.column),
        section.rules[rule.column].index(rule),
    )
    return RuleTally(
        report=spec.report,
        section=section.title,
        column=section.columns[rule.column].header,
        formula=formula,
        kind=rule.kind,
        basis=rule.basis,
        source=rule.source,
        allowance=allowance,
        place=place,
    )


def _gaps(column: Judged, verdict: Verdict, rows: Array) -> Array:
    """Expected less reported, in cents. These are shown, not claimed, so floats will do."""
    value = verdict.value[rows] * 100
    # A little over a half, so that a tie which floats leave just short still rounds away from zero.
    expected = np.trunc(value + np.copysign(0.500001, value))
    printed = np.nan_to_num(column.frame.table.numbers(column.name).values[rows] * 100)
    return np.asarray(np.rint(expected - printed), np.int64)


def tally_rules(judged: Sequence[Judged]) -> Iterator[tuple[RuleTally, list[int]]]:
    """Each rule with its four counts and its gap in cents."""
    for column in judged:
        spec = column.frame.report.spec
        assert spec is not None
        is_money = column.frame.table.section.columns[column.name].is_money
        for rule, verdict in column.verdicts.items():
            exact, rounding, fails, plausible, skipped = verdict.counts
            if rule.kind == "estimate":
                counts = [0, 0, 0, len(verdict.state)]
                inexact = State.PLAUSIBLE
            else:
                counts = [exact, rounding, fails, plausible + skipped]
                inexact = State.ROUNDING
            gap = 0
            if is_money and verdict.counts[inexact]:
                gap = int(_gaps(column, verdict, np.flatnonzero(verdict.state == inexact)).sum())
            yield describe_rule(spec, rule), [*counts, gap]


def rounding_cents(day: Day, report: ReportFile, judged: Sequence[Judged]) -> int:
    """The net of the billed cells that passed as rounding, each under the first rule that found it so."""
    columns = {(column.frame.table, column.name): column for column in judged}
    total = 0
    for item, frame, signs in billed_rows(Evaluator(day.context), report):
        for name in item.columns:
            if (frame.table, name) in columns:
                total += _rounding_in(columns[frame.table, name], signs)
    return total


def _rounding_in(column: Judged, signs: Array) -> int:
    if not column.counts[State.ROUNDING]:
        return 0
    uncounted = column.outcome == State.ROUNDING.value
    total = 0
    for verdict in column.verdicts.values():
        rows = np.flatnonzero(uncounted & (verdict.state == State.ROUNDING))
        total += int((_gaps(column, verdict, rows) * signs[rows]).sum())
        uncounted[rows] = False
    return total
