"""Matching the rows of two sections on their labels."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import accumulate, pairwise

import numpy as np

from ...parsers.groups import expand_ranges, split_by_group
from ...parsers.report import Array, Key, Labels, Table


def group_rows(sides: Sequence[Sequence[Labels]], lengths: Sequence[int]) -> tuple[list[Array], int]:
    """Number the rows of several tables, the sides, so that rows with equal labels get equal numbers.

    Each side gives the same label columns in the same order, and its number of rows in `lengths`. Returns each side's
    numbers and a count that they are all below; not every number is used. Unreadable labels count as equal to each
    other, so mask them with `unreadable`.
    """
    combined, count = np.zeros(sum(lengths), np.int64), 1
    parts = [slice(*ends) for ends in pairwise(accumulate(lengths, initial=0))]
    for columns in zip(*sides, strict=True):
        index: dict[Key, int] = {}
        numbers = [[index.setdefault(key, len(index)) for key in column.keys] for column in columns]
        combined *= len(index)
        for part, column, of_code in zip(parts, columns, numbers, strict=True):
            combined[part] += np.array(of_code, np.int64).take(column.codes)
        count *= len(index)
        if count > 4 * len(combined) + 1024:
            # Renumbering costs a sort, so it waits until most numbers are unused.
            distinct, combined = np.unique(combined, return_inverse=True)
            count = len(distinct)
    return [combined[part] for part in parts], max(count, 1)


def unreadable(columns: Sequence[Labels], length: int) -> Array:
    """A mask of the `length` rows: those where any of the columns has a label that cannot be read."""
    mask = np.zeros(length, bool)
    for column in columns:
        bad = column.bad
        if bad is not None:
            mask |= bad
    return mask


def repeated_rows(table: Table) -> list[Array]:
    """For each key that several rows have, those rows, unless the section tells them apart by other columns."""
    key = table.section.key
    if not (key or table.section.single_row) or any(name not in table.columns for name in key):
        return []
    columns = [table.labels(name) for name in (*key, *table.section.told_apart_by) if name in table.columns]
    (groups,), count = group_rows([columns], [len(table)])
    if np.count_nonzero(np.bincount(groups)) == len(table):
        return []
    rows = np.flatnonzero(~unreadable(columns, len(table)))
    group_sizes = np.bincount(groups[rows], minlength=count)
    rows = rows[group_sizes[groups[rows]] > 1]
    return split_by_group(rows, groups[rows])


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

    @cached_property
    def most(self) -> int:
        """The number of their rows in the largest group."""
        return int(self.counts.max(initial=0))

    def pair_count(self, rows: Array) -> int:
        return int(self.counts[self.own[rows]].sum())

    def pairs(self, rows: Array, among: Array | None = None) -> tuple[Array, Array]:
        """Every match of `rows`, as a position in `rows` and a row of theirs. `among` masks their rows."""
        ordered = self._by_group
        if among is not None:
            ordered = ordered[among[ordered]]
        sizes = np.bincount(self.theirs[ordered], minlength=self.count)
        groups = self.own[rows]
        positions, places = expand_ranges(starts=(np.cumsum(sizes) - sizes)[groups], lengths=sizes[groups])
        return positions, ordered[places]


def join(own: Table, theirs: Table, by: Sequence[tuple[str, str]]) -> Join:
    """Match the rows of two tables on label columns, which both must have.

    Each pair in `by` names their column first, then the own one. With no pairs, every row matches every row.
    """
    own_labels = [own.labels(name) for _, name in by]
    their_labels = [theirs.labels(name) for name, _ in by]
    (own_groups, their_groups), count = group_rows([own_labels, their_labels], [len(own), len(theirs)])
    doubtful = unreadable(own_labels, len(own))
    lost = np.flatnonzero(unreadable(their_labels, len(theirs)))
    if len(lost):
        doubtful |= _may_match(own_labels, [column.take(lost) for column in their_labels])
    return Join(own=own_groups, theirs=their_groups, count=count, doubtful=doubtful if doubtful.any() else None)


def _may_match(own: Sequence[Labels], lost: Sequence[Labels]) -> Array:
    """A mask of own rows. A row with an unreadable label could belong to any that agrees with its readable ones."""
    own_count = len(own[0].codes)
    mask = np.zeros(own_count, bool)
    # For each lost row, which of its labels cannot be read.
    patterns = np.array([unreadable([column], len(column.codes)) for column in lost]).T
    for pattern in np.unique(patterns, axis=0):
        rows = np.flatnonzero((patterns == pattern).all(axis=1))
        readable = np.flatnonzero(~pattern).tolist()
        sides = [[own[at] for at in readable], [lost[at].take(rows) for at in readable]]
        (own_groups, lost_groups), _ = group_rows(sides, [own_count, len(rows)])
        mask |= np.isin(own_groups, lost_groups)
    return mask
