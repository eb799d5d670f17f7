"""Explaining a resettlement: each changed cell is put down to its operands, as far as a rule allows."""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np

from ...parsers.report import Array, Labels, Numbers
from ...specs import Column, Rule
from ..engine.context import Context, Frame
from ..engine.evaluator import is_worksheet
from ..engine.judge import State, judge
from ..engine.money import Worth, billed_rows, cents, worth
from ..engine.partial import carriers
from ..engine.slopes import ColumnKey
from ..engine.trace import Move, Trace
from ..results.finding import Finding, dollars
from .align import differs
from .merge import Merged, MergedTable
from .model import Cause, CauseKind

_INPUT, _UNPRINTED, _UNEXPLAINED = 0, 1, 2
_ROUNDINGS = 12.5


@dataclass
class Attribution:
    """For one report: its own net change, the part that counts by line item, in cents, and where changes start."""

    net: int = 0
    counted: Counter[str] = field(default_factory=Counter)
    causes: list[Cause] = field(default_factory=list)
    unexplained: list[Finding] = field(default_factory=list)


def attribute(context: Context, versions: Sequence[Merged]) -> dict[Merged, Attribution]:
    """Reports that were resettled together are traced together, so that a dollar counts once."""
    trace = Trace(context)
    starts: dict[ColumnKey, Array] = {}
    for merged in sorted(versions, key=lambda each: each.report.spec.depth() if each.report.spec else 0):
        for part, name in _in_order(merged):
            if (found := _move(trace, Frame(merged.report, part.table), part, name)) is not None:
                starts[part.table, name] = found
    worths = worth(trace, [merged.report for merged in versions], as_invoiced=True)
    return {merged: _sum_up(trace, merged, starts, worths) for merged in versions}


def _in_order(merged: Merged) -> list[tuple[MergedTable, str]]:
    order = {cell: at for at, cell in enumerate(merged.report.spec.order if merged.report.spec else ())}
    columns = [(part, name) for part in merged.tables for name in part.new if name not in part.table.section.key]
    return sorted(columns, key=lambda column: order.get((column[0].table.name, column[1]), -1))


def _move(trace: Trace, frame: Frame, part: MergedTable, name: str) -> Array | None:
    """Enter a column's changes in the trace. For each cell, why any part of its change starts there."""
    old, new, everything = part.table.columns[name], part.new[name], np.arange(len(frame))
    changed = differs(old, new, (everything, everything))
    if not changed.any():
        return None
    move, starts = trace.open(frame, name), np.zeros(len(frame), np.int8)
    if isinstance(new, Labels) or isinstance(old, Labels):
        trace.set(move, everything[changed], np.ones(int(changed.sum())))
        trace.close(move, new)
        return starts
    for cells in (old, new):
        # Nothing is known of a cell that cannot be read, or that a worksheet leaves to be computed.
        changed &= ~np.isnan(cells.values) if is_worksheet(frame) else cells.bad is None or ~cells.bad
    rows = everything[changed]
    trace.set(move, rows, np.nan_to_num(new.values[rows]))
    rows = rows[part.paired[rows] & (move.delta[rows] != 0)]
    if len(rows):
        _explain(trace, move, rows, starts)
    trace.close(move, new)
    return starts


def _explain(trace: Trace, move: Move, rows: Array, starts: Array) -> None:
    """A rule that both versions obey explains a change whole. Failing one, the nearest rule explains its share."""
    frame, is_money = move.frame, move.frame.table.section.columns[move.name].is_money
    waiting, left = np.zeros(len(frame), bool), np.full(len(frame), np.inf)
    waiting[rows] = True
    nearest: list[tuple[Rule, Array, Array]] = []
    for rule, has_every_term in carriers(trace.context, frame, move.name):
        rows = np.flatnonzero(waiting)
        before = judge(trace.before, rule, frame.take(rows))
        after = judge(trace.after, rule, frame.take(rows), move.new[rows])
        usable = (before.state != State.SKIPPED) & (after.state != State.SKIPPED)
        rows, obeyed = rows[usable], (before.agrees & after.agrees)[usable] & has_every_term & rule.recomputes
        step = trace.step(rule, frame.take(rows))
        pushed = trace.blame(rule, frame.take(rows)) >= 0
        if has_every_term and (is_money or not rule.rollup):
            # With no formula of its own, a quantity that subaccounts do not explain is simply an input.
            first = starts[rows] == _INPUT
            starts[rows[first]] = np.where(pushed[first] & (not rule.recomputes), _UNPRINTED, _UNEXPLAINED)
        remainder = np.abs(move.delta[rows] - step)
        if rule.kind == "estimate":
            # What an estimate misses by a few roundings is not a cause of its own.
            obeyed = remainder <= _ROUNDINGS * 10.0 ** -frame.table.section.columns[move.name].decimals
        done = rows[obeyed & pushed]
        trace.set(move, done, move.new[done], rule, move.delta[done])
        waiting[done] = False
        better = pushed & ~obeyed & (remainder < left[rows])
        left[rows[better]] = remainder[better]
        nearest.append((rule, rows[better], step[better]))
    for rule, rows, step in nearest:
        trace.set(move, rows[waiting[rows]], move.new[rows[waiting[rows]]], rule, step[waiting[rows]])


def _sum_up(
    trace: Trace, merged: Merged, starts: Mapping[ColumnKey, Array], worths: Mapping[str, Worth]
) -> Attribution:
    found = Attribution()
    for line_item, frame, signs in billed_rows(trace.before, merged.report):
        moves = filter(None, (trace.moves.get((frame.table, name)) for name in line_item.columns))
        found.net += sum(int(cents(move.delta * signs).sum()) for move in moves)
    for part in merged.tables:
        for item, each in worths.items():
            found.counted[item] += sum(
                int(amounts.sum()) for (table, _), amounts in each.billed.items() if table is part.table
            )
            found.causes += _causes(merged, part, item, each, starts)
        for name in part.new:
            if (key := (part.table, name)) in starts:
                rows = np.flatnonzero((starts[key] == _UNEXPLAINED) & (trace.moves[key].own != 0))
                found.unexplained += [_unexplained(merged, part, trace.moves[key], row) for row in rows.tolist()]
    found.counted = Counter({item: amount for item, amount in found.counted.items() if amount})
    return found


def _causes(
    merged: Merged, part: MergedTable, item: str, worth: Worth, starts: Mapping[ColumnKey, Array]
) -> Iterator[Cause]:
    table, identity, paired = part.table, merged.new.identity, part.paired
    whole_rows = np.zeros(len(table), np.int64)

    def cause(kind: CauseKind, amount: int, row: int, name: str | None = None) -> Cause:
        file = (merged.old if kind == "removed" else merged.new).path
        where = (identity.report, identity.date, file, table.line(row, name), table.name, table.key(row))
        if name is None:
            return Cause(kind, dollars(amount), item, *where, None, None, None)
        cell = (table.header(name), table.columns[name].text(row), part.new[name].text(row))
        return Cause(kind, dollars(amount), item, *where, *cell, bool(worth.estimated[table, name][row]))

    for name in (name for name in part.new if (table, name) in worth.causes):
        amounts = worth.causes[table, name]
        whole_rows += amounts * ~paired
        kinds: tuple[CauseKind, ...] = (_kind(table.section.columns[name]), "unprinted", "unexplained")
        for row in np.flatnonzero(amounts * paired).tolist():
            yield cause(kinds[starts[table, name][row]], amounts[row], row, name)
    for row in np.flatnonzero(whole_rows).tolist():
        yield cause("added" if part.old_rows[row] < 0 else "removed", whole_rows[row], row)


def _kind(column: Column) -> CauseKind:
    if column.type != "number":
        return "text"
    if column.unit in ("%", "ratio"):
        return "share"
    return "price" if "/" in column.unit else "amount" if column.is_money else "quantity"


def _unexplained(merged: Merged, part: MergedTable, move: Move, row: int) -> Finding:
    table, name = part.table, move.name
    old, new = table.columns[name], part.new[name]
    assert isinstance(old, Numbers)
    why = (
        "none of its inputs changed" if move.own[row] == move.delta[row] else "its inputs account for only part of that"
    )
    message = f"{table.header(name)} went from {old.text(row) or 'blank'} to {new.text(row) or 'blank'}, but {why}."
    identity = merged.new.identity
    where = (table.line(row, name), table.name, table.key(row), table.header(name))
    return Finding(
        "unexplained", "warning", merged.new.path, message, *where, report=identity.report, date=identity.date
    )
