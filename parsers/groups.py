"""Two things that NumPy lacks: splitting rows into groups, and expanding ranges."""

import numpy as np

from .report import Array


def split_by(groups: Array, rows: Array | None = None) -> list[Array]:
    """The `rows`, or else the positions, of each distinct number in `groups`. Lowest first, and each in its order."""
    if not len(groups):
        return []
    order = np.argsort(groups, kind="stable")
    return np.split(order if rows is None else rows[order], np.flatnonzero(np.diff(groups[order])) + 1)


def spread(first: Array, past: Array) -> tuple[Array, Array]:
    """Every number in each of the ranges, after the position of its range."""
    counts = past - first
    owners = np.repeat(np.arange(len(counts)), counts)
    within = np.arange(len(owners)) - (np.cumsum(counts) - counts)[owners]
    return owners, first[owners] + within
