"""Which price files may be used at all, whichever command they are for."""

from collections.abc import Iterator

import numpy as np

from ...parsers.containers.sources import Source
from ...parsers.problems import Problem, plural
from ...parsers.report import Numbers, ReportFile
from ..findings.finding import Finding, finding_of
from ..findings.result import Tally
from ..runs.day import Day, summary_of
from ..runs.prices import PriceTable, price_tables
from ..runs.settlement_runs import versions_of
from .structure import check_structure


def why_not_used(day: Day, report: ReportFile) -> Finding | None:
    """For a price file that a reissue replaces, or whose times or structure have an error. None for a sound one.

    One error is enough: a stamp that cannot be placed, or two prices for one time, is often the only sign that the
    other rows are placed wrongly too.
    """
    latest = versions_of(report.identity.report, day.reports)[-1]
    if latest.identity.version != report.identity.version:
        message = f"These prices were not used: {latest.path} is a later version."
        return finding_of(report, Problem("prices_replaced", "note", None, message))
    fault = next(_faults(day, report), None)
    if fault is None:
        return None
    message = f"None of this file's prices was used, since its times or structure have an error. {fault.message}"
    return finding_of(report, Problem("prices_not_used", "error", fault.line, message))


def _faults(day: Day, report: ReportFile) -> Iterator[Problem]:
    """A figure that cannot be read is no such fault: it only leaves its own interval without a price."""
    assert report.spec is not None
    for problem in report.problems:
        if problem.severity == "error" and not _is_of_a_figure(problem, report):
            yield problem
    yield from (problem for problem in check_structure(report, day.context) if problem.severity == "error")
    if report.spec.prices and not any(np.isfinite(table.figures["price"]).any() for table in price_tables(report)):
        yield from (problem for problem in report.problems if problem.code == "missing_column")


def _is_of_a_figure(problem: Problem, report: ReportFile) -> bool:
    table = report.tables.get(problem.section or "")
    if table is None or problem.code not in ("bad_cell", "blank_cell"):
        return False
    return any(
        isinstance(cells, Numbers) and table.headers.get(name) == problem.column
        for name, cells in table.columns.items()
    )


def usable_prices(day: Day, findings: list[Finding]) -> Iterator[tuple[ReportFile, PriceTable]]:
    """The day's price files that may be used. `findings` gains one for each of the others, and for any forecasts."""
    for report in day.reports:
        if report.spec is None or report.spec.prices is None:
            continue
        refusal, table = why_not_used(day, report), next(price_tables(report), None)
        if refusal is None and table is not None and len(table.lines):
            findings += advisory_findings(report, table)
            yield report, table
        else:
            empty = Problem("prices_not_used", "warning", None, "This file holds no prices.")
            findings.append(refusal or finding_of(report, empty))


def unusable_prices(day: Day) -> tuple[Tally, list[Source]]:
    """The day's price files that may not be used, each with its finding and its place in the list of files."""
    tally, sources = Tally(), []
    for report in day.reports:
        if report.spec and report.spec.prices and (refusal := why_not_used(day, report)):
            tally.findings.append(refusal)
            if refusal.severity == "error":
                tally.findings += [finding_of(report, fault) for fault in _faults(day, report)]
            tally.files.append(summary_of(report, "unreadable" if refusal.severity == "error" else "superseded"))
            sources.append(report.source)
    return tally, sources


def advisory_findings(report: ReportFile, table: PriceTable) -> Iterator[Finding]:
    if not table.advisory.any() or table.columns is None:
        return
    since = report.clock.local(int(table.starts[table.advisory].min()))
    message = (
        f"After {since:%Y-%m-%d %H:%M} the day's stamps are {table.columns.advisory_minutes} minutes apart "
        f"({plural(int(table.advisory.sum()), 'row')}). These look like advisory prices, the forecasts that end a file "
        "fetched during its own day, so nothing is settled on them. The price just before them may be one too. "
        "Download the file again once the day is over."
    )
    yield finding_of(report, Problem("advisory_prices", "warning", int(table.lines[table.advisory].min()), message))
