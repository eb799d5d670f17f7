"""Explaining a resettlement: each changed cell is put down to its operands, as far as a rule allows."""

from collections import Counter
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import date
from functools import partial

import numpy as np

from ...parsers.report import Array, Labels, Numbers, Table
from ...specs import Column, Rule
from ...specs.model import TIME_TYPES
from ..engine.context import Context, Frame, is_worksheet
from ..engine.judge import State, allowed_range, judge
from ..engine.money import Biller, Worth, billed_rows, cents, worth
from ..engine.partial import carriers
from ..engine.slopes import TINY_SLOPE, ColumnKey
from ..engine.trace import Move, Trace
from ..findings.dollars import dollars
from ..findings.finding import Finding
from ..findings.identity import report_subject
from .align import differs
from .merge import Merged, MergedTable
from .model import Cause, CauseKind

# Why a change starts in a cell: it is an input, it rests on data that is not printed, or it breaks its rule.
_INPUT, _UNPRINTED, _UNEXPLAINED = 0, 1, 2
# How far an estimate may miss, in units of the column's last decimal.
_ROUNDINGS = 12.5


@dataclass
class Attribution:
    """For one report: its own net change, the part that counts by line item, in cents, and where changes start."""

    net: int = 0
    counted: Counter[str] = field(default_factory=Counter)
    causes: list[Cause] = field(default_factory=list)
    unexplained: list[Finding] = field(default_factory=list)


def attribute(context: Context, versions: Sequence[Merged], billers: Collection[Biller]) -> dict[Merged, Attribution]:
    """For each pair of versions, the change in what it bills and the cells where that change starts.

    Pass all the reports that were resettled together in one call, so that a change is followed from one into
    another. Dollars are counted, and given causes, only in `billers`.
    """
    trace = Trace(context, least_factor=TINY_SLOPE)
    starts: dict[ColumnKey, Array] = {}
    for merged in sorted(versions, key=_depth):
        for part, name in _in_order(merged):
            reasons = _enter_changes(trace, Frame(merged.report, part.table), part, name)
            if reasons is not None:
                starts[part.table, name] = reasons
    worths = worth(trace, billers)
    return {merged: _sum_up(trace, merged, starts, worths) for merged in versions}


def _depth(merged: Merged) -> int:
    """Sorts a report after those that it reads."""
    if not merged.report.spec:
        return 0
    return merged.report.spec.depth()


def _in_order(merged: Merged) -> list[tuple[MergedTable, str]]:
    """Every column but the keys: the inputs first, and each derived column after its operands."""
    order = {}
    if merged.report.spec:
        order = {column: at for at, column in enumerate(merged.report.spec.order)}
    columns = [(part, name) for part in merged.tables for name in part.new if name not in part.table.section.key]
    return sorted(columns, key=lambda column: order.get((column[0].table.name, column[1]), -1))


def _enter_changes(trace: Trace, frame: Frame, part: MergedTable, name: str) -> Array | None:
    """Enter a column's changes in the trace. For each cell, why any part of its change starts there."""
    old, new = part.table.columns[name], part.new[name]
    all_rows = np.arange(len(frame))
    changed = differs(old, new, (all_rows, all_rows))
    if not changed.any():
        return None
    move = trace.open(frame, name)
    starts = np.full(len(frame), _INPUT, np.int8)
    if isinstance(new, Labels) or isinstance(old, Labels):
        trace.set(move, all_rows[changed], np.ones(int(changed.sum())))
        trace.close(move, new)
        return starts
    for cells in (old, new):
        # Nothing is known of a cell that cannot be read, or that a worksheet leaves to be computed.
        if is_worksheet(frame):
            changed &= ~np.isnan(cells.values)
        elif cells.bad is not None:
            changed &= ~cells.bad
    rows = all_rows[changed]
    trace.set(move, rows, np.nan_to_num(new.values[rows]))
    rows = rows[part.paired[rows] & (move.delta[rows] != 0)]
    if len(rows):
        _explain(trace, move, rows, starts)
    trace.close(move, new)
    return starts


def _explain(trace: Trace, move: Move, rows: Array, starts: Array) -> None:
    """Put the changes in `rows` down to their operands, and note in `starts` why any part is left over.

    A rule that both versions obey explains all of a change. Failing one, the nearest rule explains its share.
    """
    frame = move.frame
    column = frame.table.section.columns[move.name]
    waiting = np.zeros(len(frame), bool)
    waiting[rows] = True
    least_remainder = np.full(len(frame), np.inf)
    nearest: list[tuple[Rule, Array, Array]] = []
    for rule, has_every_term in carriers(trace.context, frame, move.name):
        rows, both_agree = _judge_both_versions(trace, move, rule, np.flatnonzero(waiting))
        step = trace.step(rule, frame.take(rows))
        operands_moved = trace.blame(rule, frame.take(rows)) >= 0
        # With no formula of its own, a quantity that subaccounts do not explain is simply an input.
        if has_every_term and (column.is_money or not rule.rollup):
            _note_reasons(starts, rule, rows=rows, operands_moved=operands_moved)

        remainder = np.abs(move.delta[rows] - step)
        if rule.kind == "estimate":
            # What an estimate misses by a few roundings is not a cause of its own.
            obeyed = remainder <= _ROUNDINGS * 10.0**-column.decimals + _from_rounded_operands(trace, rule, frame, rows)
        else:
            obeyed = both_agree & has_every_term & rule.recomputes
        explained = rows[obeyed & operands_moved]
        trace.set(move, explained, move.new[explained], rule, move.delta[explained])
        waiting[explained] = False

        nearer = operands_moved & ~obeyed & (remainder < least_remainder[rows])
        least_remainder[rows[nearer]] = remainder[nearer]
        nearest.append((rule, rows[nearer], step[nearer]))
    # A later entry for a row is nearer, and replaces the earlier.
    for rule, rows, step in nearest:
        still_waiting = waiting[rows]
        partly_explained = rows[still_waiting]
        trace.set(move, partly_explained, move.new[partly_explained], rule, step[still_waiting])


def _from_rounded_operands(trace: Trace, rule: Rule, frame: Frame, rows: Array) -> Array:
    """How much an estimate's change may miss because a price or a quantity was rounded for printing."""
    as_formula = replace(rule, kind="rounded", allowance=None)
    widths = []
    for evaluate in (trace.before, trace.after):
        low, high = allowed_range(evaluate, as_formula, frame.take(rows))
        widths.append(np.nan_to_num(high - low, posinf=0) / 2)
    return np.asarray(np.abs(widths[0] - widths[1]))


def _judge_both_versions(trace: Trace, move: Move, rule: Rule, rows: Array) -> tuple[Array, Array]:
    """Those of `rows` that the rule applies to in both versions, and for each whether both agree with it."""
    before = judge(trace.before, rule, move.frame.take(rows))
    after = judge(trace.after, rule, move.frame.take(rows), move.new[rows])
    applies = (before.state != State.SKIPPED) & (after.state != State.SKIPPED)
    return rows[applies], (before.agrees & after.agrees)[applies]


def _note_reasons(starts: Array, rule: Rule, *, rows: Array, operands_moved: Array) -> None:
    """The first rule that applies to a cell gives the reason for whatever is left of its change."""
    is_first = starts[rows] == _INPUT
    if rule.recomputes:
        starts[rows[is_first]] = _UNEXPLAINED
    else:
        starts[rows[is_first]] = np.where(operands_moved[is_first], _UNPRINTED, _UNEXPLAINED)


def _sum_up(
    trace: Trace, merged: Merged, starts: Mapping[ColumnKey, Array], worths: Mapping[str, Worth]
) -> Attribution:
    counted: Counter[str] = Counter()
    causes: list[Cause] = []
    unexplained: list[Finding] = []
    net = _net_cents(trace, merged)
    for part in merged.tables:
        for item, item_worth in worths.items():
            counted[item] += _counted_cents(item_worth, part)
            causes += _causes(merged, part, item, item_worth, starts)
        unexplained += _unexplained_cells(trace, merged, part, starts)
    counted = Counter({item: amount for item, amount in counted.items() if amount})
    return Attribution(net=net, counted=counted, causes=causes, unexplained=unexplained)


def _net_cents(trace: Trace, merged: Merged) -> int:
    """The change in all that the report bills, whether or not another report counts it."""
    net = 0
    for line_item, frame, signs in billed_rows(trace.before, merged.report):
        for name in line_item.columns:
            move = trace.moves.get((frame.table, name))
            if move:
                net += int(cents(move.delta * signs).sum())
    return net


def _counted_cents(item_worth: Worth, part: MergedTable) -> int:
    return sum(int(amounts.sum()) for (table, _), amounts in item_worth.billed.items() if table is part.table)


def _causes(
    merged: Merged, part: MergedTable, item: str, item_worth: Worth, starts: Mapping[ColumnKey, Array]
) -> Iterator[Cause]:
    """A cause for each changed cell that moves the line item. An added or removed row is one cause, not one a cell."""
    table, paired = part.table, part.paired
    identity = merged.new.identity
    cause = partial(
        Cause,
        customer=identity.customer,
        line_item=item,
        report=identity.report,
        date=identity.date,
        section=table.name,
        time_headers=_time_headers(table),
    )
    unpaired_cents = np.zeros(len(table), np.int64)
    for name in part.new:
        if (table, name) not in item_worth.causes:
            continue
        amounts = item_worth.causes[table, name]
        unpaired_cents += amounts * ~paired
        kinds: dict[int, CauseKind] = {
            _INPUT: _input_kind(table.section.columns[name]),
            _UNPRINTED: "unprinted",
            _UNEXPLAINED: "unexplained",
        }
        for row in np.flatnonzero(amounts * paired).tolist():
            yield cause(
                kind=kinds[int(starts[table, name][row])],
                amount=dollars(amounts[row]),
                file=merged.new.path,
                line=table.line(row, name),
                key=table.key(row),
                column=table.header(name),
                old=table.columns[name].text(row),
                new=part.new[name].text(row),
                estimated=bool(item_worth.estimated[table, name][row]),
                unit=table.section.columns[name].unit,
                row_day=_row_day(table, row),
            )
    for row in np.flatnonzero(unpaired_cents).tolist():
        kind: CauseKind
        if part.old_rows[row] < 0:
            kind, file = "added", merged.new.path
        else:
            kind, file = "removed", merged.old.path
        yield cause(
            kind=kind,
            amount=dollars(unpaired_cents[row]),
            file=file,
            line=table.line(row),
            key=table.key(row),
            column=None,
            old=None,
            new=None,
            row_day=_row_day(table, row),
        )


def _time_headers(table: Table) -> tuple[str, ...]:
    section = table.section
    names = [name for name in section.key if name in table.columns]
    timed = (*TIME_TYPES, "date", "date_hour")
    return tuple(table.headers[name] for name in names if section.columns[name].type in timed)


def _row_day(table: Table, row: int) -> date | None:
    section = table.section
    days = table.columns.get(section.day or "")
    if not isinstance(days, Labels) or section.columns[section.day or ""].type != "date":
        return None
    ordinal = days.key(row)
    return date.fromordinal(ordinal) if isinstance(ordinal, int) else None


def _input_kind(column: Column) -> CauseKind:
    if column.type != "number":
        return "text"
    if column.unit in ("%", "ratio"):
        return "share"
    if "/" in column.unit:
        return "price"
    if column.is_money:
        return "amount"
    return "quantity"


def _unexplained_cells(
    trace: Trace, merged: Merged, part: MergedTable, starts: Mapping[ColumnKey, Array]
) -> Iterator[Finding]:
    for name in part.new:
        column = (part.table, name)
        if column not in starts:
            continue
        move = trace.moves[column]
        for row in np.flatnonzero((starts[column] == _UNEXPLAINED) & (move.own != 0)).tolist():
            if not _is_left_out(part, name, row):
                yield _unexplained(merged, part, move, row)


def _is_left_out(part: MergedTable, name: str, row: int) -> bool:
    """Whether one version only leaves out a figure that is optional, and that no dollars rest on."""
    column = part.table.section.columns[name]
    is_blank = not part.table.columns[name].text(row) or not part.new[name].text(row)
    return is_blank and column.blank == "allowed" and column.unit == "count"


def _unexplained(merged: Merged, part: MergedTable, move: Move, row: int) -> Finding:
    table, name = part.table, move.name
    old, new = table.columns[name], part.new[name]
    assert isinstance(old, Numbers)
    if move.own[row] == move.delta[row]:
        why = "none of its inputs changed"
    else:
        why = "its inputs account for only part of that"
    header = table.header(name)
    return Finding(
        code="unexplained",
        severity="warning",
        file=merged.new.path,
        message=f"{header} went from {old.text(row) or 'blank'} to {new.text(row) or 'blank'}, but {why}.",
        line=table.line(row, name),
        section=table.name,
        key=table.key(row),
        column=header,
        report=merged.new.identity.report,
        date=merged.new.identity.date,
        _subject=report_subject(merged.new.identity, merged.new.path, table, row, name),
    )
