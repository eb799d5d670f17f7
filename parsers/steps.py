"""The one form of a series: figures that each hold over a stretch of time, and their averages over other stretches."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np

from .groups import expand_ranges
from .report import Array

_ARRAYS = ("starts", "ends", "values", "lines", "origins")


@dataclass(frozen=True, eq=False)
class Steps:
    """Prices or quantities in order of time, each with its line. Times are seconds since 1970 in UTC. A blank is NaN.

    `origins` gives each figure's place in `paths`, which has a file for each series that was `joined`. Only such a
    whole may have steps that overlap.
    """

    starts: Array
    ends: Array
    values: Array
    lines: Array
    origins: Array
    paths: tuple[str, ...]

    def __len__(self) -> int:
        return len(self.starts)

    def take(self, chosen: Array | slice) -> Self:
        return replace(self, **{name: getattr(self, name)[chosen] for name in _ARRAYS})

    def later(self, seconds: int) -> Self:
        return replace(self, starts=self.starts + seconds, ends=self.ends + seconds)

    @cached_property
    def files(self) -> Array:
        return np.asarray(np.array(self.paths, object)[self.origins])

    def place(self, at: int) -> str:
        return f"{self.paths[self.origins[at]]}:{self.lines[at]}"


def steps_of(path: str, starts: Array, ends: Array, values: Array, lines: Array) -> Steps:
    return Steps(starts, ends, values, lines, np.zeros(len(starts), np.int32), (path,))


_NONE = np.zeros(0, np.int64)
NO_STEPS = Steps(_NONE, _NONE, np.zeros(0), _NONE, np.zeros(0, np.int32), ())


def joined(parts: Sequence[Steps]) -> Steps:
    paths: list[str] = []
    renumbered = [NO_STEPS]
    for part in parts:
        renumbered.append(replace(part, origins=part.origins + len(paths)))
        paths += part.paths
    order = np.argsort(np.concatenate([part.starts for part in renumbered]), kind="stable")
    arrays = {name: np.concatenate([getattr(part, name) for part in renumbered])[order] for name in _ARRAYS}
    return Steps(**arrays, paths=tuple(paths))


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
    """The average over each interval of steps that do not overlap, with each step weighted by its time inside it."""
    first = np.searchsorted(steps.ends, starts, side="right")
    past = np.maximum(np.searchsorted(steps.starts, ends, side="left"), first)
    interval, step = expand_ranges(first, past - first)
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


def finest_first(fine: Steps, coarse: Steps) -> Steps:
    """The fine steps, except that a coarse one stands wherever they leave a gap in it."""
    is_covered = sampled(fine, coarse.starts, coarse.ends).seconds == coarse.ends - coarse.starts
    filling = coarse.take(~is_covered & ~np.isnan(coarse.values))
    return joined([fine.take(sampled(filling, fine.starts, fine.ends).seconds == 0), filling])
