"""Sums, counts and look-ups over the matching rows of a section."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Any, Protocol

import numpy as np

from ...parsers.report import Array, Table
from ...specs.formula import Gather, Node
from .context import Context, Frame, Rank, Reason, section_in_words
from .figures import Figures, doubt, first_gap, gap_where, reduce_groups
from .joins import Join

MOST_PAIRS = 20_000_000


class Evaluates(Protocol):
    """What gathering needs of an evaluator, which in turn calls `gather` for each sum or look-up that it meets."""

    @property
    def context(self) -> Context: ...

    @property
    def exact(self) -> bool: ...

    def __call__(self, node: Node, frame: Frame) -> Figures: ...

    def mode(self, *, exact: bool) -> Evaluates: ...

    def constant(self, value: int, frame: Frame) -> Figures: ...

    def nothing(self, reason: Reason, frame: Frame) -> Figures: ...


@dataclass(slots=True)
class _Groups:
    """The rows to gather, in groups that each give one value. Gathering rows with equal labels share a group."""

    members: Frame
    of_member: Array
    of_gathering_row: Array
    counts: Array
    # No group has more rows than this.
    most: int

    def keeping(self, positions: Array) -> _Groups:
        of_member = self.of_member[positions]
        counts = np.bincount(of_member, minlength=len(self.counts))
        return replace(self, members=self.members.take(positions), of_member=of_member, counts=counts)

    def reduce(self, function: str, values: Array) -> Array:
        return reduce_groups(function, values, groups=self.of_member, counts=self.counts)

    def size(self, of_members: Any) -> Any:
        """A long sum rounds once for each row, on top of its terms' own errors."""
        if isinstance(of_members, np.ndarray) and of_members.ndim:
            sums = np.bincount(self.of_member, weights=of_members, minlength=len(self.counts))
            return sums * (1 + self.counts / 100)
        return float(of_members) * self.most * (1 + self.most / 100)

    def gap(self, of_members: Array | None) -> Array | None:
        """A group has no value if any of its rows has none. The highest reason wins, whatever the order of rows."""
        if of_members is None:
            return None
        gap = np.zeros(len(self.counts), np.int32)
        np.maximum.at(gap, self.of_member, of_members)
        return gap


def gather(evaluate: Evaluates, node: Gather, frame: Frame) -> Figures:
    """The sum, count or look-up `node`, for each row of `frame`."""
    if len(frame) > len(frame.table):
        # Inside another gather the same rows recur, so each is worked out once.
        return gather(evaluate, node, Frame(frame.report, frame.table)).take(frame.indices)
    context = evaluate.context
    matched = context.match(node, frame)
    if isinstance(matched, Reason):
        if _has_nothing_to_add(context, node, frame):
            return evaluate.constant(0, frame)
        return evaluate.nothing(matched, frame)
    source, join = matched
    if _is_of_only_row(node, source):
        return evaluate(node.body, source).take(np.zeros(len(frame), np.intp))
    if node.per_row and join.pair_count(frame.indices) > MOST_PAIRS:
        return evaluate.nothing(Reason("the rule compares too many pairs of rows"), frame)

    groups = _group(node, frame, source=source, join=join)
    result = _value_of_groups(evaluate, node, groups).take(groups.of_gathering_row)
    if result.gap is not None and not result.gap.any():
        result.gap = None
    if join.doubtful is not None:
        unreadable = context.because("a row that it may draw on has a label that cannot be read", Rank.FAULT)
        result.gap = first_gap(gap_where(frame.of(join.doubtful), unreadable), result.gap)
    return result


def _is_of_only_row(node: Gather, source: Frame) -> bool:
    """Whether it looks up a section's one row, as most of a worksheet's operands do. That needs no grouping."""
    is_plain = node.function == "lookup" and node.where is None and not node.by and not node.per_row
    return is_plain and len(source) == 1


def _has_nothing_to_add(context: Context, node: Gather, frame: Frame) -> bool:
    """An empty subaccount section may be switched off. If the customer's is empty too, there is nothing to add."""
    if node.function not in ("sum", "count"):
        return False
    report = context.report(node.report, frame.report)
    if isinstance(report, Reason) or node.section not in report.tables:
        return False
    parts = report.tables[node.section]
    totals = report.tables.get(parts.section.rolls_up or "")
    if totals is None or totals.section.optional:
        return False
    return _is_surely_empty(parts) and _is_surely_empty(totals)


def _is_surely_empty(table: Table) -> bool:
    return len(table) == 0 and not table.partial


def _group(node: Gather, frame: Frame, *, source: Frame, join: Join) -> _Groups:
    if node.per_row:
        # The body reads the gathering row, so no two of those can share a group.
        positions, rows = join.pairs(frame.indices)
        return _Groups(
            members=Frame(source.report, source.table, rows, outer=frame.take(positions)),
            of_member=positions,
            of_gathering_row=np.arange(len(frame)),
            counts=np.bincount(positions, minlength=len(frame)),
            most=join.most,
        )
    if frame.rows is None:
        return _Groups(source, of_member=join.theirs, of_gathering_row=join.own, counts=join.counts, most=join.most)
    # Only the groups that these few rows draw on are evaluated.
    wanted, of_gathering_row = np.unique(join.own[frame.rows], return_inverse=True)
    renumbered = np.full(join.count, -1)
    renumbered[wanted] = np.arange(len(wanted))
    rows = np.flatnonzero(renumbered[join.theirs] >= 0)
    return _Groups(
        members=source.take(rows),
        of_member=renumbered[join.theirs[rows]],
        of_gathering_row=of_gathering_row,
        counts=join.counts[wanted],
        most=join.most,
    )


def _value_of_groups(evaluate: Evaluates, node: Gather, matched: _Groups) -> Figures:
    kept = matched
    where_gap = None
    undecided = 0.0
    if node.where is not None:
        test = evaluate.mode(exact=evaluate.exact)(node.where, matched.members)
        undecided = matched.size(doubt(test))
        where_gap = matched.gap(test.gap)
        kept = matched.keeping(np.flatnonzero(test.value & test.present))
    body = evaluate(node.body, kept.members)
    row_gap = _gap_from_rows(evaluate.context, node, matched=matched, kept=kept)
    result = Figures(
        value=kept.reduce(node.function, body.value),
        size=undecided + kept.size(body.size),
        gap=first_gap(where_gap, kept.gap(body.gap), row_gap),
    )
    if body.value.dtype == bool:
        # A condition that is looked up is still one.
        result.value = result.value.astype(bool)
    if body.ends:
        result.ends = (kept.reduce(node.function, body.low), kept.reduce(node.function, body.high))
    return result


def _gap_from_rows(context: Context, node: Gather, *, matched: _Groups, kept: _Groups) -> Array | None:
    """A gap for each group whose rows are repeated, too few or too many. `kept` is `matched` after `where`."""
    table = matched.members.table
    repeats = context.repeats(table)
    if node.function in ("sum", "count") and not repeats and not table.short_of_trailer:
        return None
    title = section_in_words(node, table.section)
    gaps = []
    if repeats:
        repeated = np.isin(kept.members.indices, np.concatenate(repeats))
        shared_key = context.because("rows that it draws on share a key", Rank.FAULT)
        gaps.append(kept.gap(gap_where(repeated, shared_key)))
    if table.short_of_trailer:
        # Any sum may lack a row, while a look-up that finds its row is sound.
        doubtful = (matched.counts == 0) | (node.function != "lookup")
        gaps.append(gap_where(doubtful, context.because(f"{title} may have lost rows", Rank.FAULT)))
    if node.function not in ("sum", "count"):
        gaps.append(gap_where(kept.counts == 0, context.because(f"no row of {title} matches")))
    if node.function == "lookup":
        gaps.append(gap_where(kept.counts > 1, context.because(f"several rows of {title} match")))
    return first_gap(*gaps)


def matches(evaluate: Evaluates, node: Gather, frame: Frame, among: Array | None = None) -> tuple[Array, Frame] | None:
    """The rows that `node` draws on: for each, the position in `frame` that it serves; and the rows themselves.

    `among` masks the rows to consider. The node's `where` is not applied. None if the section cannot be used, or if
    there are too many pairs to list.
    """
    matched = evaluate.context.match(node, frame)
    if isinstance(matched, Reason):
        return None
    source, join = matched
    if among is None and join.pair_count(frame.indices) > MOST_PAIRS:
        return None
    positions, rows = join.pairs(frame.indices, among)
    return positions, Frame(source.report, source.table, rows, outer=frame.take(positions))
