"""Sums, counts and look-ups over the matching rows of a section."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np

from ...parsers.report import Array
from ...specs.formula import Gather
from .context import Context, Frame, Rank, Reason
from .figures import Figures, doubt, first_gap, gap_where, reduce_groups
from .joins import Join

if TYPE_CHECKING:
    from .evaluator import Evaluator

MOST_PAIRS = 20_000_000


def gather(evaluate: Evaluator, node: Gather, frame: Frame) -> Figures:
    if len(frame) > len(frame.table):
        # Inside another gather the same rows recur, so each is worked out once.
        return gather(evaluate, node, Frame(frame.report, frame.table)).take(frame.indices)
    context = evaluate.context
    matched = context.match(node, frame)
    if isinstance(matched, Reason):
        return evaluate.constant(0, frame) if _is_nil(context, node, frame) else evaluate.nothing(matched, frame)
    source, join = matched
    if node.per_row and join.pair_count(frame.indices) > MOST_PAIRS:
        return evaluate.nothing(Reason("the rule compares too many pairs of rows"), frame)
    members, groups, slots, count = _members(node, frame, source, join)
    matched_counts = counts = join.counts if groups is join.theirs else np.bincount(groups, minlength=count)
    gap, undecided = None, 0.0
    if node.where is not None:
        test = evaluate.mode(exact=evaluate.exact)(node.where, members)
        undecided, gap = _group_size(doubt(test), groups, counts), _group_gap(test.gap, groups, count)
        kept = np.flatnonzero(test.value & test.present)
        members, groups = members.take(kept), groups[kept]
        counts = np.bincount(groups, minlength=count)
    body = evaluate(node.body, members)
    gaps = [gap, _group_gap(body.gap, groups, count)]
    if repeats := context.repeats(source.table):
        repeated = np.isin(members.indices, np.concatenate(repeats))
        shared_key = context.because("rows that it draws on share a key", Rank.FAULT)
        gaps.append(_group_gap(gap_where(repeated, shared_key), groups, count))
    title = f"{node.report or 'the'} {source.table.section.title.lower()} section"
    if source.table.short_of_trailer:
        # Any sum may lack a row, while a look-up that finds its row is sound.
        doubtful = (matched_counts == 0) | (node.function != "lookup")
        gaps.append(gap_where(doubtful, context.because(f"{title} may have lost rows", Rank.FAULT)))
    if node.function not in ("sum", "count"):
        gaps.append(gap_where(counts == 0, context.because(f"no row of {title} matches")))
    if node.function == "lookup":
        gaps.append(gap_where(counts > 1, context.because(f"several rows of {title} match")))

    def reduced(values: Array) -> Array:
        return reduce_groups(node.function, values, groups, counts)

    size, ends = (
        undecided + _group_size(body.size, groups, counts),
        body.ends and (reduced(body.low), reduced(body.high)),
    )
    result = Figures(reduced(body.value), size, first_gap(*gaps), ends).take(slots)
    if result.gap is not None and not result.gap.any():
        result.gap = None
    if join.doubtful is not None:
        unreadable = context.because("a row that it may draw on has a label that cannot be read", Rank.FAULT)
        result.gap = first_gap(gap_where(frame.of(join.doubtful), unreadable), result.gap)
    return result


def _group_size(size: Any, groups: Array, counts: Array) -> Any:
    """A long sum rounds once for each row, on top of its terms' own errors."""
    if np.ndim(size):
        return np.bincount(groups, size, len(counts)) * (1 + counts / 100)
    most = int(counts.max(initial=0))
    return float(size) * most * (1 + most / 100)


def _is_nil(context: Context, node: Gather, frame: Frame) -> bool:
    """An empty subaccount section may be switched off. If the customer's is empty too, there is nothing to add."""
    report = context.report(node.report, frame.report)
    if node.function not in ("sum", "count") or isinstance(report, Reason) or node.section not in report.tables:
        return False
    parts = report.tables[node.section]
    totals = report.tables.get(parts.section.rolls_up or "")
    return totals is not None and not (totals.section.optional or any(len(t) or t.partial for t in (parts, totals)))


def _members(node: Gather, frame: Frame, source: Frame, join: Join) -> tuple[Frame, Array, Array, int]:
    """The rows to gather, the group of each, the group of each gathering row, and the number of groups."""
    if node.per_row:
        positions, rows = join.pairs(frame.indices)
        members = Frame(source.report, source.table, rows, frame.take(positions))
        return members, positions, np.arange(len(frame)), len(frame)
    if frame.rows is None:
        return source, join.theirs, join.own, join.count
    wanted, slots = np.unique(join.own[frame.rows], return_inverse=True)
    renumbered = np.full(join.count, -1)
    renumbered[wanted] = np.arange(len(wanted))
    rows = np.flatnonzero(renumbered[join.theirs] >= 0)
    return source.take(rows), renumbered[join.theirs[rows]], slots, len(wanted)


def _group_gap(of_members: Array | None, groups: Array, count: int) -> Array | None:
    """A group has no value if any of its rows has none. The highest reason wins, whatever the order of rows."""
    if of_members is None:
        return None
    gap = np.zeros(count, np.int32)
    np.maximum.at(gap, groups, of_members)
    return gap


def matches(evaluate: Evaluator, node: Gather, frame: Frame, among: Array | None = None) -> tuple[Array, Frame] | None:
    """Each row that `node` draws on, with the position in `frame` that it serves. None if there are too many."""
    matched = evaluate.context.match(node, frame)
    if isinstance(matched, Reason) or (among is None and matched[1].pair_count(frame.indices) > MOST_PAIRS):
        return None
    source, join = matched
    positions, rows = join.pairs(frame.indices, among)
    return positions, Frame(source.report, source.table, rows, frame.take(positions))
