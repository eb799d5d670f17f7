"""Checks between reports that no one cell's rule can make: rows that are missing, and load with no known zone."""

from collections.abc import Iterator
from dataclasses import replace
from decimal import Decimal

import numpy as np

from ...parsers.problems import Problem, plural
from ...parsers.report import Array, ReportFile
from ...specs.formula import Gather, Number
from ...specs.model import ExpectedRows
from ..engine.context import Frame, Reason
from ..engine.evaluator import Evaluator
from ..engine.joins import group_rows, unreadable
from ..findings.finding import Finding, finding_of
from ..findings.identity import series_name
from ..runs.day import Day
from ..runs.zones import MeteredAndSettled, metered_and_settled
from .structure import describe_key


def link_findings(day: Day) -> Iterator[Finding]:
    """On the latest versions. Each may be worth money, and none can be priced."""
    for report in day.latest:
        for expected in report.spec.expected_rows if report.spec else ():
            yield from _missing_rows(day, report, expected)
    for sides in metered_and_settled(day.context):
        zoned = day.context.zoned.get((sides.settled.report, sides.metered.table))
        if zoned is not None and zoned.why_not and sides.settled.report in day.latest:
            yield from _total_load(sides, zoned.why_not)


def zone_notes(day: Day) -> Iterator[Finding]:
    """What was assumed of the zones, once for each metered file."""
    said = set()
    for sides in metered_and_settled(day.context):
        zoned = day.context.zoned.get((sides.settled.report, sides.metered.table))
        report = sides.metered.report
        if zoned is not None and zoned.how and report not in said and report in day.latest:
            said.add(report)
            yield finding_of(report, Problem("zones_assumed", "note", None, f"{zoned.how}."))


def _missing_rows(day: Day, report: ReportFile, expected: ExpectedRows) -> Iterator[Finding]:
    """One finding for each place, with all the intervals in which it has no row."""
    context = day.context
    partner, ours = context.report(expected.rows.report, report), report.tables.get(expected.section)
    if isinstance(partner, Reason) or ours is None or ours.partial or ours.short_of_trailer:
        return
    by = tuple((name, name) for name in expected.by)
    counting = Gather("count", expected.rows.report, expected.rows.section, Number(Decimal(1)), None, by)
    matched = context.match(counting, Frame(report, ours))
    if isinstance(matched, Reason) or any(ours.labels(name).bad is not None for name in expected.by):
        return
    theirs, match = matched
    test = Evaluator(context)(expected.rows.formula, theirs)
    is_readable = ~unreadable([theirs.table.labels(name) for name in expected.by], len(theirs))
    rows = np.flatnonzero(test.value & test.present & is_readable & ~np.isin(match.theirs, match.own))
    is_firm = expected.basis != "inferred" and (report, partner) not in context.doubtful_pairs
    for of_place in _by_place(theirs, rows, expected):
        first = int(of_place[0])
        message = f"{report.identity.report} has no row for {describe_key(theirs.table, first, expected.by)}"
        if len(of_place) > 1:
            message += f", nor for {plural(len(of_place) - 1, 'more row')} of that place"
        message += ", so these figures may not have been settled."
        # The place, and not its first row, which depends on the rows' order.
        place = series_name(theirs.table, first, _place_columns(theirs, expected))
        line, about = theirs.table.line(first), f"{report.identity.report}.{expected.section} {place}"
        finding = finding_of(
            partner, Problem("missing_row", "warning", line, message, theirs.table.name, row=first, about=about)
        )
        yield replace(
            finding,
            severity="error" if is_firm or day.settings.include_inferred else "warning",
            basis=expected.basis,
            why_not_priced=f"with no row in {report.identity.report}, there is no price for them",
        )


def _place_columns(theirs: Frame, expected: ExpectedRows) -> list[str]:
    return [name for name in expected.by if theirs.table.section.columns[name].type in ("id", "text")]


def _by_place(theirs: Frame, rows: Array, expected: ExpectedRows) -> list[Array]:
    table = theirs.table
    names = _place_columns(theirs, expected)
    (places,), _ = group_rows([[table.labels(name).take(rows) for name in names]], [len(rows)])
    return [rows[places == place] for place in np.unique(places).tolist()]


def _total_load(sides: MeteredAndSettled, what_to_add: str) -> Iterator[Finding]:
    """Without zones, each hour's figures can still be held against each other in total."""
    if any(frame.table.partial or frame.table.short_of_trailer for frame in (sides.metered, sides.settled)):
        return
    metered = sides.metered_by_hour(np.arange(len(sides.metered)))
    settled = sides.settled_by_hour(np.arange(len(sides.settled)))
    table, settled_hours = sides.settled.table, sides.hours[1]
    for hour in np.flatnonzero(np.abs(metered - settled) > sides.rounding).tolist():
        if hour not in settled_hours:
            continue
        row = int(np.argmax(np.where(settled_hours == hour, np.abs(sides.totals) + 1, 0)))
        message = (
            f"In {describe_key(table, row, sides.zoning.by)}, the load of all locations is {settled[hour]:,.3f}, "
            f"but {sides.zoning.rows.report} adds up to {metered[hour]:,.3f}."
        )
        about = series_name(table, row, sides.zoning.by)
        problem = Problem("total_load", "warning", table.line(row), message, table.name, row=row, about=about)
        finding = finding_of(sides.settled.report, problem)
        yield replace(finding, key={}, basis="inferred", why_not_priced=what_to_add)
