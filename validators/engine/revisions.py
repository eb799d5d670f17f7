"""A revised report: columns of figures that the spec lacks, and the gaps that they may explain.

A rule cannot be held against a row once the ISO may have added a term to it.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from ...parsers.report import Array, ReportFile, Table
from ...specs import Rule
from .context import Frame
from .evaluator import Evaluator
from .joins import join
from .judge import Verdict, allowed_range

# A rule that holds on fewer rows than this, beside a new column's figures, may do so by chance.
_FEWEST_WITNESSES = 3


@dataclass(frozen=True)
class Revision:
    """The `rows` that fail a `rule` where the unknown columns `headers` have figures.

    If they `explain` it, the gap on each of those rows equals them.
    """

    rule: Rule
    rows: Array
    headers: tuple[str, ...]
    explain: bool


@dataclass(frozen=True)
class _NewTerm:
    """One or more unknown columns, added up for each row that is being judged."""

    headers: tuple[str, ...]
    values: Array


def revisions(evaluate: Evaluator, rule: Rule, frame: Frame, verdict: Verdict) -> Iterator[Revision]:
    """The failures of a rule that an unknown column explains, then those that it might. `frame` has all its rows."""
    fails, agrees = verdict.fails, verdict.agrees
    printed = np.nan_to_num(frame.table.numbers(rule.column).values)
    terms = list(_new_terms(evaluate, rule, frame))
    if not terms:
        return
    low, high = allowed_range(evaluate, rule, frame)
    # The new term was rounded too.
    slack = 1.001 * 10.0 ** -frame.table.section.columns[rule.column].decimals
    in_doubt = np.zeros(len(frame), bool)
    suspects: list[str] = []
    for term in terms:
        has_figure = term.values != 0
        witnesses = int((agrees & (np.abs(term.values) > slack) & (printed != 0)).sum())
        without_term = (printed - term.values, printed + term.values)
        fits = [fails & has_figure & (low - slack <= rest) & (rest <= high + slack) for rest in without_term]
        equal: Array = fits[int(np.argmax([fit.sum() for fit in fits]))]
        if equal.any() and not witnesses:
            yield Revision(rule, np.flatnonzero(equal), term.headers, explain=True)
            fails = fails & ~equal
        is_ruled_out = witnesses >= max(_FEWEST_WITNESSES, int((fails & has_figure).sum()) + 1)
        suspected = fails & (equal if is_ruled_out else has_figure)
        if suspected.any():
            in_doubt |= suspected
            suspects += term.headers
    if (in_doubt & fails).any():
        yield Revision(rule, np.flatnonzero(in_doubt & fails), tuple(dict.fromkeys(suspects)), explain=False)


def _new_terms(evaluate: Evaluator, rule: Rule, frame: Frame) -> Iterator[_NewTerm]:
    """From the rule's own file and the sections that it reads: each unknown column, and those of one unit together."""
    is_quantity = frame.table.section.columns[rule.column].unit in ("MW", "MWh")
    tables: dict[Table, ReportFile] = dict.fromkeys(frame.report.tables.values(), frame.report)
    tables |= {table: report for report, table, _ in evaluate.context.operands(rule, frame.report)}
    for table, report in tables.items():
        by_unit: dict[str, list[_NewTerm]] = {}
        for name in report.new_columns(table):
            unit = table.section.columns[name].unit
            if not (is_quantity and unit == "$"):
                term = _NewTerm((table.headers[name],), _for_each_row(frame.table, table, name))
                by_unit.setdefault(unit, []).append(term)
        for alike in by_unit.values():
            if len(alike) > 1:
                headers = tuple(header for term in alike for header in term.headers)
                yield _NewTerm(headers, np.sum([term.values for term in alike], axis=0))
            yield from alike


def _for_each_row(own: Table, theirs: Table, name: str) -> Array:
    """A column's figures, added up over the rows that have the same key as far as the two sections share it."""
    values = np.nan_to_num(theirs.numbers(name).values)
    if theirs is own:
        return values
    shared = [key for key in own.section.key if key in own.columns and key in theirs.columns]
    matched = join(own, theirs, [(key, key) for key in shared])
    return np.asarray(np.bincount(matched.theirs, values, matched.count)[matched.own])
