"""A public price file, given as own data."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from datetime import date

import numpy as np

from ...parsers.problems import InputError
from ...parsers.report import ReportFile, Table
from ...specs import Spec
from ..check.structure import duplicate_keys
from ..engine.context import Context
from ..runs.own import PublicPrices

_DAY = "day"


def public_prices(report: ReportFile, specs: Sequence[Spec]) -> list[tuple[date, PublicPrices]]:
    """Each day's prices for the reports that `specs` describe. Raises InputError if the file supplies none of them."""
    if report.spec and report.spec.prices and not report.spec.supplies:
        why = "which replace no report's" if report.spec.prices.final else "which are preliminary, and settle nothing"
        raise InputError(report.path, f"it has the prices of {report.spec.report}, {why}.")
    if report.spec is None or not report.spec.supplies:
        name = report.identity.report or "a report"
        raise InputError(report.path, f"it is {name}, not own data or a public price file.")
    found = []
    for table in (table for table in report.tables.values() if table.known):
        usable = _without_duplicates(report, table)
        for spec in (spec for spec in specs if spec.report in report.spec.supplies):
            for section in spec.sections.values():
                shared = [name for name, column in section.columns.items() if column.shared]
                names = tuple(name for name in table.columns if name in shared)
                if names and all(name in table.columns for name in (*section.key, _DAY)):
                    found.append(PublicPrices(report.path, spec.report, section.name, usable, names))
    if not found:
        supplied = " or ".join(report.spec.supplies)
        raise InputError(report.path, f"it has prices for {supplied}, which is not among the reports.")
    return [each for prices in found for each in _by_day(prices)]


def _without_duplicates(report: ReportFile, table: Table) -> Table:
    context = Context()
    for problem in duplicate_keys(table, context):
        report.problems.append(replace(problem, message=f"{problem.message} None of them was used."))
    repeats = context.repeats(table)
    return table.take(np.setdiff1d(np.arange(len(table)), np.concatenate(repeats))) if repeats else table


def _by_day(prices: PublicPrices) -> Iterator[tuple[date, PublicPrices]]:
    """The rows of each day. Those whose date cannot be read have a finding already."""
    days = prices.table.labels(prices.table.section.day or _DAY)
    ordinals = np.array([key if isinstance(key, int) else 0 for key in days.keys], np.int64)[days.codes]
    order = np.argsort(ordinals, kind="stable")
    for rows in np.split(order, np.flatnonzero(np.diff(ordinals[order])) + 1):
        if len(rows) and ordinals[rows[0]]:
            yield date.fromordinal(int(ordinals[rows[0]])), replace(prices, table=prices.table.take(rows))
