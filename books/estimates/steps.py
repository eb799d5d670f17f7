"""Figures that each hold over a stretch of time, and their averages over other stretches."""

from collections.abc import Sequence
from dataclasses import dataclass, fields

import numpy as np

from ...parsers.report import Array


@dataclass(frozen=True, eq=False)
class Steps:
    """Prices, or quantities in MW, in order of time, each with its file and line. A blank is NaN.

    Times are seconds since 1970 in UTC. Except on the way into `merged`, no two steps overlap.
    """

    starts: Array
    ends: Array
    values: Array
    files: Array
    lines: Array

    def __len__(self) -> int:
        return len(self.starts)

    def take(self, chosen: Array) -> "Steps":
        return Steps(*(getattr(self, each.name)[chosen] for each in fields(self)))

    def place(self, at: int) -> str:
        return f"{self.files[at]}:{self.lines[at]}"


def steps_of(path: str, starts: Array, ends: Array, values: Array, lines: Array) -> Steps:
    return Steps(starts, ends, values, np.full(len(starts), path, object), lines)


NO_STEPS = steps_of("", np.zeros(0, np.int64), np.zeros(0, np.int64), np.zeros(0), np.zeros(0, np.int64))


def joined(parts: Sequence[Steps]) -> Steps:
    whole = Steps(
        *(np.concatenate([getattr(part, each.name) for part in (NO_STEPS, *parts)]) for each in fields(Steps))
    )
    return whole.take(np.argsort(whole.starts, kind="stable"))


def merged(parts: Sequence[Steps], *, copies_agree: bool) -> tuple[Steps, Steps]:
    """One series from several, and the steps that were left out of it because they are for the same time.

    A blank gives way to a figure. With `copies_agree`, the same figure for the same stretch counts once.
    """
    every = joined(parts)
    is_blank = np.isnan(every.values)
    figures, blanks = every.take(~is_blank), every.take(is_blank)
    if copies_agree:
        figures = _without_copies(figures)
    clashes = _overlapping(figures)
    kept = figures.take(~clashes)
    blanks = blanks.take(sampled(kept, blanks.starts, blanks.ends).seconds == 0)
    return joined([kept, blanks.take(~_overlaps_earlier(blanks))]), figures.take(clashes)


def _without_copies(steps: Steps) -> Steps:
    is_copy = np.zeros(len(steps), bool)
    is_copy[1:] = (np.diff(steps.starts) == 0) & (np.diff(steps.ends) == 0) & (np.diff(steps.values) == 0)
    return steps.take(~is_copy)


def _overlaps_earlier(steps: Steps) -> Array:
    overlaps = np.zeros(len(steps), bool)
    overlaps[1:] = steps.starts[1:] < np.maximum.accumulate(steps.ends)[:-1]
    return overlaps


def _overlapping(steps: Steps) -> Array:
    overlaps = _overlaps_earlier(steps)
    overlaps[:-1] |= steps.ends[:-1] > steps.starts[1:]
    return overlaps


@dataclass(frozen=True, eq=False)
class Sample:
    """A series over some intervals. Interval i draws on the steps from `first[i]` up to `past[i]`.

    `seconds` is how much of each has a figure, and `means` the average over that time: NaN if there is none.
    """

    steps: Steps
    first: Array
    past: Array
    seconds: Array
    means: Array
    is_level: Array


def sampled(steps: Steps, starts: Array, ends: Array) -> Sample:
    """The average over each interval, with each step weighted by its time inside it."""
    first = np.searchsorted(steps.ends, starts, side="right")
    past = np.maximum(np.searchsorted(steps.starts, ends, side="left"), first)
    interval, step = spread(first, past)
    has_figure = ~np.isnan(steps.values[step])
    interval, step = interval[has_figure], step[has_figure]
    inside = np.minimum(steps.ends[step], ends[interval]) - np.maximum(steps.starts[step], starts[interval])
    seconds = np.bincount(interval, inside, len(starts))

    # As a distance from one of its figures, so that the average of equal figures is exactly that figure.
    base = np.full(len(starts), np.nan)
    base[interval] = steps.values[step]
    distances = steps.values[step] - base[interval]
    means = base + np.bincount(interval, distances * inside, len(starts)) / np.maximum(seconds, 1)
    is_level = np.bincount(interval, distances != 0, len(starts)) == 0
    return Sample(steps, first, past, seconds, means, is_level)


def spread(first: Array, past: Array) -> tuple[Array, Array]:
    """Every number in each of the ranges, after the position of its range."""
    counts = past - first
    owners = np.repeat(np.arange(len(counts)), counts)
    within = np.arange(len(owners)) - (np.cumsum(counts) - counts)[owners]
    return owners, first[owners] + within


def finest_first(fine: Steps, coarse: Steps) -> Steps:
    """The fine steps, except that a coarse one stands wherever they leave a gap in it."""
    is_covered = sampled(fine, coarse.starts, coarse.ends).seconds == coarse.ends - coarse.starts
    filling = coarse.take(~is_covered & ~np.isnan(coarse.values))
    return joined([fine.take(sampled(filling, fine.starts, fine.ends).seconds == 0), filling])
