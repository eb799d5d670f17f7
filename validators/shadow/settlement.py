"""Settling one day again on the customer's own figures."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from decimal import Decimal

import numpy as np

from ...parsers.problems import counted
from ...parsers.report import Array, Numbers
from ...specs import Rule
from ..check.command import check_structure_only
from ..check.mismatches import report_mismatches
from ..engine.context import Reason
from ..engine.judge import judge
from ..engine.money import Worth, worth
from ..engine.outcomes import judge_reports
from ..engine.partial import carriers
from ..engine.slopes import ColumnKey
from ..engine.trace import Move, Trace, derived_columns
from ..ledger.billing import Billing
from ..ledger.unpriced import BrokenWays
from ..results.batch import Locations
from ..results.evidence import batch_of, impacts_of, moved_cells_of
from ..results.finding import Finding, Location
from ..results.result import Tally
from ..runs.day import Day
from .own_cells import OwnCells, OwnDataTally, match_own
from .side_by_side import side_by_side

_DIFFERS = "{column} is {reported}, but the customer's own figure is {expected} ({own})."


@dataclass(frozen=True)
class ShadowSettlement:
    """Differences worth less than `min_dollars`, or smaller than `min_quantity`, are counted but not listed."""

    min_dollars: Decimal = Decimal(0)
    min_quantity: Decimal = Decimal(0)

    def __call__(self, day: Day) -> tuple[Tally, OwnDataTally]:
        own_tally, matching = OwnDataTally(), Tally()
        own_cells = match_own(day, own_tally, matching)
        billing = Billing(day)
        tally = check_structure_only(billing, judge_reports(day.context, day.reports))
        tally.absorb(matching)
        supplied = {key: each for key, each in own_cells.items() if each.frame.table.section.columns[each.name].own}
        if supplied:
            tally.absorb(_check_with(billing, supplied))
        replaced = {key: each for key, each in own_cells.items() if key not in supplied and each.name in key[0].columns}
        trace = _follow(day, replaced, tally)
        worths = worth(trace, billing.current())
        broken_ways = BrokenWays(billing, trace)
        for each in replaced.values():
            self._add_differences(each, worths, broken_ways, tally, own_tally)
        tally.findings += _caveats(trace, replaced.values(), worths, broken_ways)
        tally.moved_cells += moved_cells_of(trace, worths)
        own_tally.shadowed += side_by_side(billing, trace, worths)
        own_tally.set_anew.update(_set_anew(trace))
        return tally, own_tally

    def _add_differences(
        self,
        own_cells: OwnCells,
        worths: Mapping[str, Worth],
        broken_ways: BrokenWays,
        tally: Tally,
        own_tally: OwnDataTally,
    ) -> None:
        name = own_cells.name
        move = broken_ways.trace.moves.get((own_cells.frame.table, name))
        if move is None:
            return
        frame = own_cells.frame.take(np.flatnonzero(~np.isnan(own_cells.values) & (move.delta != 0)))
        impacts = impacts_of(worths, frame, name)
        worthless = np.flatnonzero(~impacts.established.any(axis=0))
        impacts.why_not_priced[worthless] = broken_ways.reasons(frame.take(worthless), name)
        is_about_money = bool(broken_ways.billing.runs) or impacts.unpriced.any()

        small = np.zeros(len(frame), bool)
        if is_about_money:
            small |= ~impacts.unpriced & (np.abs(impacts.cents) < int(self.min_dollars * 100))
        if frame.table.section.columns[name].unit in ("MW", "MWh"):
            small |= np.abs(frame.of(move.delta)) < float(self.min_quantity)
        own_tally.unlisted += int(small.sum())
        own_tally.unlisted_cents += int(impacts.cents[small].sum())
        identity = frame.report.identity
        tally.add_impacts(impacts, identity.customer, identity.date)

        listed = frame.take(np.flatnonzero(~small))
        differences = batch_of(
            "own_differs",
            "error",
            _DIFFERS,
            listed,
            name,
            listed.of(own_cells.values),
            impacts=impacts.take(np.flatnonzero(~small)) if is_about_money else None,
            own=Locations(own_cells.places, listed.of(own_cells.place), listed.of(own_cells.lines)),
        )
        tally.findings.append(differences)


def _set_anew(trace: Trace) -> Iterator[Location]:
    """The derived cells whose printed figure is not kept, so that an arithmetic error in them is put right too."""
    for move in trace.moves.values():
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


def _check_with(billing: Billing, supplied: Mapping[ColumnKey, OwnCells]) -> Tally:
    """Judge the rules that only the customer's own figures can feed."""
    day = billing.day
    for (table, name), each in supplied.items():
        table.columns[name], table.headers[name] = Numbers(each.values), table.section.columns[name].header
    judged = [
        column
        for column in judge_reports(day.context, day.reports)
        if any(
            (table, name) in supplied
            for rule in column.verdicts
            for _, table, name in day.context.operands(rule, column.frame.report)
        )
    ]
    return report_mismatches(billing, judged)


def _follow(day: Day, own_cells: Mapping[ColumnKey, OwnCells], tally: Tally) -> Trace:
    """Carry the differences through every formula, from the inputs down."""
    trace = Trace(day.context)
    derived = derived_columns(day.latest)
    inputs = [(each.frame, each.name) for each in own_cells.values() if each.name not in each.frame.table.section.rules]
    for frame, name in (*inputs, *derived):
        own = own_cells.get((frame.table, name))
        rules = [
            (rule, has_every_term)
            for rule, has_every_term in carriers(day.context, frame, name)
            if trace.touches(rule, frame)
        ]
        if own is None and not rules:
            continue
        move, free = trace.open(frame, name), np.ones(len(frame), bool)
        if own is not None:
            free = np.isnan(own.values)
            half = 0.5 / 10 ** frame.table.section.columns[name].decimals
            rows = np.flatnonzero(~free & ~(np.abs(own.values - move.new) <= half * (1 + 1e-6)))
            trace.set(move, rows, own.values[rows])
        reached, followed = np.zeros(len(frame), bool), ~free
        for rule, has_every_term in rules:
            refuted = _settle(trace, move, rule, free, has_every_term=has_every_term)
            touched = trace.blame(rule, frame) >= 0
            reached |= touched
            usable = trace.before.rule(rule, frame).present & trace.after.rule(rule, frame).present
            followed |= touched & usable & ~refuted
        tally.findings += _not_carried(trace, move, np.flatnonzero(reached & ~followed))
        trace.close(move)
    return trace


def _settle(trace: Trace, move: Move, rule: Rule, free: Array, *, has_every_term: bool) -> Array:
    """Move the `free` cells whose operands have moved. Returns those where the file shows an inferred rule to be wrong.

    A cell that did not follow from its printed operands is worked out afresh: the own figure may be what it was
    really settled on.
    """
    frame, rows = move.frame, trace.shifted(rule, move.frame)[0]
    rows = rows[free[rows] & (_blank_is_zero(move) | ~np.isnan(move.new[rows]))]
    wrong = np.zeros(len(frame), bool)
    if has_every_term and rule.recomputes:
        wrong[rows] = judge(trace.before, rule, frame.take(rows)).fails
    trace.carry(move, rule, rows[~wrong[rows]])
    if trace.context.is_guess(rule, frame.report):
        free[rows[~wrong[rows]]] = False
        return wrong
    trace.recompute(move, rule, rows[wrong[rows]])
    free[rows] = False
    return np.zeros(len(frame), bool)


def _blank_is_zero(move: Move) -> bool:
    return move.frame.table.section.columns[move.name].blank == "zero"


def _not_carried(trace: Trace, move: Move, rows: Array) -> Iterator[Finding]:
    if len(rows):
        frame, header, first = move.frame, move.frame.table.header(move.name), move.frame.take(rows[:1])
        gaps = (
            side.rule(rule, first).gap
            for rule, _ in carriers(trace.context, frame, move.name)
            for side in (trace.before, trace.after)
        )
        reasons = (trace.context.reasons[gap[0]] for gap in gaps if gap is not None and gap[0])
        reason = min(
            reasons, key=lambda each: each.rank, default=Reason("its rule is inferred, and the file belies it")
        )
        message = f"Own data changes what goes into {header} on {counted(len(rows), 'row')}, but cannot be carried "
        message += f"into it, so the total may be short: {reason.text}."
        where = (frame.table.line(rows[0], move.name), frame.table.name, frame.table.key(rows[0]), header)
        yield Finding("not_carried", "warning", frame.report.path, message, *where, report=frame.report.identity.report)
