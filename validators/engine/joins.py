"""Matching the rows of two sections on their labels."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ...parsers.report import Array, Key, Labels, Table


def group_rows(sides: Sequence[Sequence[Labels]], lengths: Sequence[int]) -> tuple[list[Array], int]:
    """Number the rows of each side so that rows with equal labels get equal numbers, below the count returned."""
    combined, count = np.zeros(sum(lengths), np.int64), 1
    for columns in zip(*sides, strict=True):
        index: dict[Key, int] = {}
        codes = [
            np.array([index.setdefault(key, len(index)) for key in column.keys], np.int64)[column.codes]
            for column in columns
        ]
        combined, count = combined * len(index) + np.concatenate(codes), count * len(index)
        if count > 4 * len(combined) + 1024:
            distinct, combined = np.unique(combined, return_inverse=True)
            count = len(distinct)
    return np.split(combined, np.cumsum(lengths)[:-1]), max(count, 1)


def unreadable(columns: Sequence[Labels], length: int) -> Array:
    mask = np.zeros(length, bool)
    for column in columns:
        if (bad := column.bad) is not None:
            mask |= bad
    return mask


def repeated_rows(table: Table) -> list[Array]:
    """For each key that several rows have, those rows."""
    key = table.section.key
    if not (key or table.section.single_row) or any(name not in table.columns for name in key):
        return []
    columns = [table.labels(name) for name in key]
    (groups,), count = group_rows([columns], [len(table)])
    rows = np.flatnonzero(~unreadable(columns, len(table)))
    rows = rows[np.bincount(groups[rows], minlength=count)[groups[rows]] > 1]
    rows = rows[np.argsort(groups[rows], kind="stable")]
    return np.split(rows, np.flatnonzero(np.diff(groups[rows])) + 1) if len(rows) else []


@dataclass
class Join:
    """Each row's group, on both sides. `doubtful` marks own rows whose match depends on an unreadable label."""

    own: Array
    theirs: Array
    count: int
    doubtful: Array | None

    @cached_property
    def _by_group(self) -> Array:
        return np.argsort(self.theirs, kind="stable")

    @cached_property
    def counts(self) -> Array:
        """How many of their rows each group has."""
        return np.bincount(self.theirs, minlength=self.count)

    def pair_count(self, rows: Array) -> int:
        return int(self.counts[self.own[rows]].sum())

    def pairs(self, rows: Array, among: Array | None = None) -> tuple[Array, Array]:
        """Every match of `rows`, as a position in `rows` and a row of theirs. `among` masks their rows."""
        ordered = self._by_group if among is None else self._by_group[among[self._by_group]]
        sizes = np.bincount(self.theirs[ordered], minlength=self.count)
        starts, lengths = (np.cumsum(sizes) - sizes)[self.own[rows]], sizes[self.own[rows]]
        positions = np.repeat(np.arange(len(rows)), lengths)
        offsets = np.arange(len(positions)) - np.repeat(np.cumsum(lengths) - lengths, lengths)
        return positions, ordered[starts[positions] + offsets]


def join(own: Table, theirs: Table, by: Sequence[tuple[str, str]]) -> Join:
    ours, others = [own.labels(name) for _, name in by], [theirs.labels(name) for name, _ in by]
    (own_groups, their_groups), count = group_rows([ours, others], [len(own), len(theirs)])
    doubtful = unreadable(ours, len(own))
    lost = np.flatnonzero(unreadable(others, len(theirs)))
    if len(lost):
        # A row with an unreadable label could belong to any row that agrees with its readable ones.
        patterns = np.array([unreadable([column], len(theirs))[lost] for column in others]).T
        for pattern in np.unique(patterns, axis=0):
            rows, readable = lost[(patterns == pattern).all(axis=1)], np.flatnonzero(~pattern)
            sides = [[ours[at] for at in readable], [others[at].take(rows) for at in readable]]
            (candidates, wanted), _ = group_rows(sides, [len(own), len(rows)])
            doubtful |= np.isin(candidates, wanted)
    return Join(own_groups, their_groups, count, doubtful if doubtful.any() else None)
