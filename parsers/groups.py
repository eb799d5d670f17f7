"""Two things that NumPy lacks: splitting rows into groups, and expanding ranges."""

import numpy as np

from .report import Array


def split_by_group(rows: Array, groups: Array) -> list[Array]:
    """`rows` in one array for each group, lowest group first and in their own order. `groups` has each one's group."""
    if not len(rows):
        return []
    order = np.argsort(groups, kind="stable")
    return np.split(rows[order], np.flatnonzero(np.diff(groups[order])) + 1)


def expand_ranges(starts: Array, lengths: Array) -> tuple[Array, Array]:
    """For every number of every range, which range it is in, and the number.

    Starts of 5 and 9 with lengths of 2 and 1 give [0, 0, 1] and [5, 6, 9].
    """
    ranges = np.repeat(np.arange(len(lengths)), lengths)
    return ranges, np.repeat(starts - np.cumsum(lengths) + lengths, lengths) + np.arange(len(ranges))
