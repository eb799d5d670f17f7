"""Settling one day again on the customer's own figures."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, replace
from decimal import Decimal

import numpy as np

from ...parsers.problems import Problem
from ...parsers.report import Array, Numbers, Table
from ..billing.billing import Billing
from ..billing.unpriced import BrokenWays
from ..check.mismatches import report_mismatches
from ..engine.context import Frame
from ..engine.joins import join
from ..engine.judge import State
from ..engine.money import Worth, worth
from ..engine.outcomes import Judged, judge_reports
from ..engine.slopes import ColumnKey
from ..engine.trace import Trace
from ..findings.batch import Batch, Impacts, Locations, figure
from ..findings.evidence import batch_of, impacts_of, moved_cells_of
from ..findings.finding import Finding, Location, finding_of
from ..findings.result import Tally, worth_by_account
from ..runs.day import Day
from ..runs.settlement_runs import versions_of
from .carrying import billers_of, follow
from .one_sided import note_one_sided
from .own_cells import OwnCells, match_own
from .own_tally import OwnDataTally
from .side_by_side import side_by_side

_DIFFERS = "{column} is {reported}, but the customer's own figure is {expected} ({own})."
_DIFFERS_SPREAD = (
    "{column} is {reported} SPAN, but the customer's own figure is {expected} ({own}). "
    "The difference was spread evenly over them."
)


@dataclass(frozen=True)
class SettledDay:
    """What the own data adds to one day's check. `moved_since` and `apart` are as on `Shadow`."""

    tally: Tally
    own_tally: OwnDataTally
    moved_since: Mapping[Location, Mapping[Location, Decimal]]
    apart: "SettledDay | None" = None


def settle_day(billing: Billing, *, keep_errors: bool = False) -> SettledDay:
    """Settle the latest versions of `billing`'s day on its own figures. The day's reports are left as they are."""
    as_given = billing
    if _supplies_a_column(billing.day):
        billing = Billing(_with_own_tables(billing.day))
    day, tally, own_tally = billing.day, Tally(), OwnDataTally()
    own_cells = match_own(day, own_tally, tally)
    supplied = {key: cells for key, cells in own_cells.items() if cells.frame.table.section.columns[cells.name].own}
    if supplied:
        tally.absorb(_check_with(billing, supplied))
    replaced = {key: cells for key, cells in own_cells.items() if key not in supplied and cells.name in key[0].columns}
    trace, warnings = follow(day, replaced, keep_errors=keep_errors)
    worths = worth(trace, billers_of(billing, trace))
    broken_ways = BrokenWays(billing, trace)
    for cells in replaced.values():
        _add_differences(cells, worths, broken_ways, tally, own_tally)
    for cells in own_cells.values():
        note_one_sided(billing, cells, own_tally)
    tally.findings += [*warnings, *_caveats(trace, replaced.values(), worths, broken_ways)]
    tally.findings += _parts_of_lines(billing, worths)
    tally.moved_cells += moved_cells_of(trace, worths)
    own_tally.shadowed += side_by_side(billing, trace, worths)
    own_tally.set_anew.update(_set_anew(trace))
    moved_since = {cell: moves for cells in replaced.values() for cell, moves in _moved_since(day, cells, trace)}
    holds_errors = not keep_errors and any(move.afresh.any() for move in trace.opened)
    return SettledDay(tally, own_tally, moved_since, settle_day(as_given, keep_errors=True) if holds_errors else None)


def _supplies_a_column(day: Day) -> bool:
    """Whether a report has a column that only own data can give."""
    tables = (table for report in day.latest for table in report.tables.values())
    return bool(day.own) and any(column.own for table in tables for column in table.section.columns.values())


def _with_own_tables(day: Day) -> Day:
    """A copy of the day to which columns can be added."""

    def copied(table: Table) -> Table:
        return replace(table, columns=dict(table.columns), headers=dict(table.headers))

    reports = [
        replace(report, tables={name: copied(table) for name, table in report.tables.items()}) for report in day.reports
    ]
    return replace(day, reports=reports)


def _moved_since(day: Day, own_cells: OwnCells, trace: Trace) -> Iterator[tuple[Location, dict[Location, Decimal]]]:
    """Each cell that the own data disputes, with its figure now less its figure in each superseded version."""
    report, table, name = own_cells.frame.report, own_cells.frame.table, own_cells.name
    earlier = [version for version in versions_of(report.identity.report, day.reports) if version is not report]
    if not earlier or (table, name) not in trace.moves:
        return
    rows = np.unique(own_cells.lead[trace.moves[table, name].delta != 0])
    moves: dict[int, dict[Location, Decimal]] = {}
    for version in earlier:
        theirs = version.tables.get(table.name)
        if theirs is None or not {name, *table.section.key} <= theirs.columns.keys() & table.columns.keys():
            continue
        positions, their_rows = join(table, theirs, [(key, key) for key in table.section.key]).pairs(rows)
        for row, their_row in zip(rows[positions].tolist(), their_rows.tolist(), strict=True):
            now, then = figure(table.numbers(name).values[row]), figure(theirs.numbers(name).values[their_row])
            if now is not None and then is not None:
                cell = Location(version.path, theirs.line(their_row, name), theirs.header(name))
                moves.setdefault(row, {})[cell] = now - then
    for row, by_cell in moves.items():
        yield Location(report.path, table.line(row, name), table.header(name)), by_cell


def _add_differences(
    own_cells: OwnCells,
    worths: Mapping[str, Worth],
    broken_ways: BrokenWays,
    tally: Tally,
    own_tally: OwnDataTally,
) -> None:
    """Those worth less than `min_dollars`, or smaller than `min_quantity`, are counted but not listed."""
    name, settings = own_cells.name, broken_ways.billing.day.settings
    move = broken_ways.trace.moves.get((own_cells.frame.table, name))
    if move is None:
        return
    differing = ~np.isnan(own_cells.values) & (move.delta != 0)
    frame = own_cells.frame.take(np.unique(own_cells.lead[differing]))
    impacts = _by_own_figure(impacts_of(worths, own_cells.frame, name), own_cells).take(frame.indices)
    worthless = np.flatnonzero(~impacts.established.any(axis=0))
    impacts.why_not_priced[worthless] = broken_ways.reasons(frame.take(worthless), name)
    is_about_money = bool(broken_ways.billing.runs) or impacts.unpriced.any()

    small = np.zeros(len(frame), bool)
    if is_about_money:
        small |= ~impacts.unpriced & (np.abs(impacts.cents) < int(settings.min_dollars * 100))
    if frame.table.section.columns[name].unit in ("MW", "MWh"):
        small |= np.abs(frame.of(_over_each_span(move.delta, own_cells))) < float(settings.min_quantity)
    own_tally.unlisted += int(small.sum())
    own_tally.unlisted_cents += int(impacts.cents[small].sum())
    identity = frame.report.identity
    tally.unlisted += worth_by_account(impacts.take(np.flatnonzero(small)), identity.customer, identity.date)

    for is_spread in (False, True):
        listed = np.flatnonzero(~small & (frame.of(own_cells.spread) == is_spread))
        if len(listed):
            priced = impacts.take(listed) if is_about_money else None
            batch = _differences(own_cells, frame.take(listed), priced)
            if broken_ways.billing.later_run(frame.report):
                # The version that is missing may well have the customer's figure.
                batch = replace(batch, severity="warning")
            tally.findings.append(batch)


def _by_own_figure(impacts: Impacts, own_cells: OwnCells) -> Impacts:
    """The dollars of a figure that was spread go to the first of its rows, and are an estimate."""
    if not own_cells.spread.any():
        return impacts
    cents = np.zeros_like(impacts.established)
    for at, by_row in enumerate(impacts.established):
        np.add.at(cents[at], own_cells.lead, by_row)
    return replace(impacts, established=cents, estimated=impacts.estimated | own_cells.spread)


def _over_each_span(figures: Array, own_cells: OwnCells) -> Array:
    """At each lead row, what the rows that it leads come to."""
    if not own_cells.spread.any():
        return figures
    totals = np.bincount(own_cells.lead, np.nan_to_num(figures), len(figures))
    if not own_cells.adds_up:
        totals = totals / np.bincount(own_cells.lead, minlength=len(figures)).clip(1)
    decimals = own_cells.frame.table.section.columns[own_cells.name].decimals
    return np.where(own_cells.spread, np.round(totals, decimals), figures)


def _differences(own_cells: OwnCells, frame: Frame, impacts: Impacts | None) -> Batch:
    """The rows of `frame` all lead rows over which a figure was spread, or none does."""
    expected = frame.of(_over_each_span(own_cells.values, own_cells))
    own = Locations(own_cells.places, frame.of(own_cells.place), frame.of(own_cells.lines))
    batch = batch_of("own_differs", "error", _DIFFERS, frame, own_cells.name, expected, impacts=impacts, own=own)
    first = int(frame.indices[0])
    if not own_cells.spread[first]:
        return batch
    rows = np.count_nonzero(own_cells.lead == first)
    span = f"{'in all' if own_cells.adds_up else 'on average'} over the {rows} intervals from this one"
    printed = frame.table.numbers(own_cells.name).values
    reported = frame.of(_over_each_span(printed, own_cells))
    return replace(batch, message=_DIFFERS_SPREAD.replace("SPAN", span), reported=reported, span=span)


def _set_anew(trace: Trace) -> Iterator[Location]:
    """The derived cells whose printed figure is not kept, so that an arithmetic error in them is put right too."""
    for move in trace.opened:
        table = move.frame.table
        if move.name in table.section.rules:
            rows = np.flatnonzero(move.afresh | ((move.rule < 0) & (move.delta != 0)))
            for line in table.lines_of(rows, move.name).tolist():
                yield Location(move.frame.report.path, line, table.header(move.name))


def _caveats(
    trace: Trace, own_cells: Iterable[OwnCells], worths: Mapping[str, Worth], broken_ways: BrokenWays
) -> Iterator[Finding]:
    """Differences that reach no report that bills, and dollars that pass through an inferred rule."""
    differing = (each.frame.report for each in own_cells if (each.frame.table, each.name) in trace.moves)
    for report in dict.fromkeys(differing):
        reason = broken_ways.of_file(report)
        if reason:
            yield Finding("not_carried", "warning", report.path, f"Its differences were not priced: {reason.text}.")
    billed = ((trace.moves[key], cents) for each in worths.values() for key, cents in each.billed.items())
    for report in dict.fromkeys(move.frame.report for move, cents in billed if move.inferred[cents != 0].any()):
        message = "Own data reaches this file's dollars through a rule that is inferred, not confirmed."
        yield Finding("through_inferred", "note", report.path, message, report=report.identity.report)


def _parts_of_lines(billing: Billing, worths: Mapping[str, Worth]) -> Iterator[Finding]:
    """A summary that is absent is taken as unchanged, though what only it holds may move too, and either way."""
    for item, moved in worths.items():
        totals = billing.runs[item][-1].totals
        if moved.total and not any(total.whole for total in totals.values()):
            report = next(iter(totals))
            message = f"The dollars in {item} leave out what only its summary report holds, such as shares of pool "
            message += "amounts, so they may be too high or too low: add the summary of the same settlement run."
            yield finding_of(report, Problem("part_of_line", "note", None, message))


def _check_with(billing: Billing, supplied: Mapping[ColumnKey, OwnCells]) -> Tally:
    """Judge the rules that only the customer's own figures can feed."""
    day = billing.day
    for (table, name), each in supplied.items():
        table.columns[name], table.headers[name] = Numbers(each.values), table.section.columns[name].header
    judged = []
    for column in judge_reports(day.context, day.reports):
        operands = (each for rule in column.verdicts for each in day.context.operands(rule, column.frame.report))
        reads_own_figure = any((table, name) in supplied for _, table, name in operands)
        judged.append(column if reads_own_figure else _without_failures(column))
    return report_mismatches(billing, judged)


def _without_failures(column: Judged) -> Judged:
    """Such a column still carries a correction on to the bill, but its own errors are for `check` to report."""
    verdicts = {
        rule: replace(verdict, state=np.where(verdict.fails, State.SKIPPED, verdict.state))
        for rule, verdict in column.verdicts.items()
    }
    return replace(column, verdicts=verdicts)
