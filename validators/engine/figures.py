"""Arithmetic a column at a time. The same code serves float64, for screening, and exact fractions."""

from __future__ import annotations

import math
import operator
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import lru_cache, reduce
from typing import Any

import numpy as np

from ...parsers.report import Array, exact

# A float result is within `size` times this of the exact one: 900 roundings, more than a formula may hold.
FLOAT_ERROR = 1e-13
_ORDINARY = 1e5

_COMPARISONS: dict[str, Callable[[Any, Any], Any]] = {
    "==": operator.eq,
    "!=": operator.ne,
    "<": operator.lt,
    "<=": operator.le,
    ">": operator.gt,
    ">=": operator.ge,
}


@dataclass(slots=True)
class Figures:
    """A formula's value on each row: numbers, texts or conditions.

    `size` bounds the magnitudes that went into a value, and so its float error; one bound may serve for all rows. It
    is infinite where floats could not decide a condition. `gap` is nonzero where there is no value, and numbers the
    reason. `ends` holds the lowest and highest values that operands which print the same could give, when those were
    asked for.
    """

    value: Array
    size: Any
    gap: Array | None = None
    ends: tuple[Array, Array] | None = None

    @property
    def low(self) -> Array:
        if self.ends is None:
            return self.value
        return self.ends[0]

    @property
    def high(self) -> Array:
        if self.ends is None:
            return self.value
        return self.ends[1]

    @property
    def margin(self) -> Any:
        return self.size * FLOAT_ERROR

    @property
    def sizes(self) -> Array:
        """`size`, with an entry for each row."""
        if _is_per_row(self.size):
            return np.asarray(self.size)
        return np.full(len(self.value), self.size)

    @property
    def gaps(self) -> Array:
        """`gap`, with an entry for each row."""
        if self.gap is None:
            return np.zeros(len(self.value), np.int32)
        return self.gap

    @property
    def present(self) -> Array:
        if self.gap is None:
            return np.ones(len(self.value), bool)
        return np.asarray(self.gap == 0)

    @property
    def all_present(self) -> bool:
        return self.gap is None or not np.count_nonzero(self.gap)

    @property
    def all_missing(self) -> bool:
        return self.gap is not None and np.count_nonzero(self.gap) == len(self.gap)

    def take(self, rows: Array) -> Figures:
        taken = Figures(self.value[rows], self.size)
        if _is_per_row(self.size):
            taken.size = self.size[rows]
        if self.gap is not None:
            taken.gap = self.gap[rows]
        if self.ends is not None:
            taken.ends = (self.low[rows], self.high[rows])
        return taken


def _is_per_row(size: Any) -> bool:
    return isinstance(size, np.ndarray) and size.ndim > 0


def is_decided(size: Any) -> bool:
    """Whether floats could decide every condition that went into the figures of this `size`."""
    if isinstance(size, np.ndarray):
        return bool(np.isfinite(size).all())
    return math.isfinite(size)


@lru_cache(maxsize=512)
def repeated(value: float | str, length: int, kind: type) -> Array:
    """A column with one value on every row. It takes no memory, and cannot be written to."""
    return np.broadcast_to(np.array(value, kind), length)


def concatenate(parts: Sequence[Figures], *, with_ends: bool) -> Figures:
    joined = Figures(
        value=np.concatenate([part.value for part in parts]),
        size=np.concatenate([part.sizes for part in parts]),
        gap=np.concatenate([part.gaps for part in parts]),
    )
    if with_ends:
        joined.ends = (np.concatenate([part.low for part in parts]), np.concatenate([part.high for part in parts]))
    return joined


def half_unit(decimals: int, *, exact: bool) -> Any:
    """The most that rounding to `decimals` can move a figure, as a fraction or a float."""
    if exact:
        return Fraction(1, 2 * 10**decimals)
    return 0.5 / 10**decimals


def fractions(values: Array) -> Array:
    """Floats as the decimals that they were read from."""
    return np.array([_fraction(value) for value in values.tolist()], object)


@lru_cache(maxsize=1 << 14)
def _fraction(value: float) -> Fraction:
    return Fraction(exact(value))


def magnitude(values: Array, largest: float = np.inf) -> Any:
    """The `size` of figures as they were read."""
    if values.dtype == object:
        # Exact arithmetic has no error to bound.
        return 0.0
    if largest < _ORDINARY:
        return largest
    # One huge figure must not widen the margin of every row.
    return np.abs(values)


def first_gap(*gaps: Array | None) -> Array | None:
    """On each row, the first of the gaps that is not zero."""
    first = None
    for gap in gaps:
        if first is None:
            first = gap
        elif gap is not None:
            first = np.where(first != 0, first, gap)
    return first


def gap_where(mask: Array, reason: int) -> Array | None:
    if not np.count_nonzero(mask):
        return None
    return mask * np.int32(reason)


def add(a: Figures, b: Figures) -> Figures:
    ends = None
    if a.ends or b.ends:
        ends = (a.low + b.low, a.high + b.high)
    return Figures(a.value + b.value, a.size + b.size, first_gap(a.gap, b.gap), ends)


def negate(a: Figures) -> Figures:
    ends = None
    if a.ends:
        ends = (-a.high, -a.low)
    return Figures(-a.value, a.size, a.gap, ends)


def multiply(a: Figures, b: Figures) -> Figures:
    ends = None
    if a.ends or b.ends:
        corners = (a.low * b.low, a.low * b.high, a.high * b.low, a.high * b.high)
        ends = (reduce(np.minimum, corners), reduce(np.maximum, corners))
    return Figures(a.value * b.value, a.size * b.size, first_gap(a.gap, b.gap), ends)


def divide(a: Figures, b: Figures, may_be_zero: int) -> Figures:
    """`may_be_zero` is the gap for rows whose divisor could have been rounded from zero."""
    zero = (b.low <= 0) & (b.high >= 0)
    one: Any
    size: Any
    if b.value.dtype == object:
        one = Fraction(1)
        size = 0.0
    else:
        one = 1.0
        least = np.minimum(np.abs(b.low), np.abs(b.high))
        size = np.where(zero, 0, 2 * b.size / np.where(zero, 1, least) ** 2)
        # A divisor that floats cannot tell from zero is left to exact arithmetic.
        size = np.where((least <= 4 * b.margin) & (b.size != 0), np.inf, size)

    def inverse(values: Array) -> Array:
        return np.asarray(one / np.where(zero, 1, values))

    reciprocal = Figures(inverse(b.value), size, first_gap(b.gap, gap_where(zero, may_be_zero)))
    if b.ends:
        reciprocal.ends = (inverse(b.high), inverse(b.low))
    return multiply(a, reciprocal)


def absolute(a: Figures) -> Figures:
    ends = None
    if a.ends:
        nearest_zero = np.maximum(np.maximum(a.low, -a.high), 0)
        ends = (nearest_zero, np.maximum(-a.low, a.high))
    return Figures(np.abs(a.value), a.size, a.gap, ends)


def extreme(pick: np.ufunc, operands: Sequence[Figures]) -> Figures:
    ends = None
    if any(operand.ends for operand in operands):
        ends = (
            reduce(pick, (operand.low for operand in operands)),
            reduce(pick, (operand.high for operand in operands)),
        )
    size = reduce(np.maximum, (operand.size for operand in operands))
    value = reduce(pick, (operand.value for operand in operands))
    gap = first_gap(*(operand.gap for operand in operands))
    return Figures(value, size, gap, ends)


def doubt(figures: Figures) -> Any:
    """Only the undecided part of `size`."""
    if is_decided(figures.size):
        return 0.0
    return np.where(np.isfinite(figures.sizes), 0.0, np.inf)


def compare(sign: str, a: Figures, b: Figures, *, as_printed: bool) -> Figures:
    """Conditions go by the printed figures. Floats compare those exactly, but not the results of arithmetic."""
    size = doubt(a) + doubt(b)
    if not as_printed and a.value.dtype != object:
        size = np.where(np.abs(a.value - b.value) < a.margin + b.margin, np.inf, size)
    return Figures(np.asarray(_COMPARISONS[sign](a.value, b.value), bool), size, first_gap(a.gap, b.gap))


def combine(word: str, operands: Sequence[Figures]) -> Figures:
    """`and` or `or`. One operand that settles the answer makes up for others that have no value."""
    size = sum(operand.size for operand in operands)
    gap = first_gap(*(operand.gap for operand in operands))
    if gap is None and is_decided(size):
        joined = np.logical_or if word == "or" else np.logical_and
        return Figures(reduce(joined, (operand.value for operand in operands)), size)

    # A true operand settles `or`, and a false one settles `and`.
    settling_value = word == "or"
    settled, surely_settled = np.zeros((2, len(operands[0].value)), bool)
    for operand in operands:
        settles = (operand.value == settling_value) & operand.present
        settled |= settles
        surely_settled |= settles & np.isfinite(operand.size)
    if gap is not None:
        gap = np.where(settled, 0, gap)
    if not is_decided(size):
        # Nor does it matter there that floats cannot decide the others.
        size = np.where(surely_settled, 0.0, size)
    return Figures(settled == settling_value, size, gap)


def choose(test: Figures, yes: Figures, no: Figures) -> Figures:
    def pick(first: Any, second: Any) -> Array:
        return np.asarray(np.where(test.value, first, second))

    gap = None
    if yes.gap is not None or no.gap is not None:
        gap = pick(yes.gaps, no.gaps)
    ends = None
    if yes.ends or no.ends:
        ends = (pick(yes.low, no.low), pick(yes.high, no.high))
    return Figures(pick(yes.value, no.value), pick(yes.size, no.size) + test.size, first_gap(test.gap, gap), ends)


def with_gap(figures: Figures, *gaps: Array | None) -> Figures:
    """`gaps` take precedence over the figures' own."""
    return Figures(figures.value, figures.size, first_gap(*gaps, figures.gap), figures.ends)


def reduce_groups(function: str, values: Array, groups: Array, counts: Array) -> Array:
    """One value for each group, given each value's group and each group's size. An empty group gives zero."""
    if function in ("sum", "count"):
        return _group_sums(values, groups, len(counts))
    if function == "mean":
        divisors = np.maximum(counts, 1)
        if values.dtype == object:
            divisors = divisors.astype(object)
        return np.asarray(_group_sums(values, groups, len(counts)) / divisors)
    result = _zeros(len(counts), like=values)
    if function == "lookup":
        result[groups] = values
        return result
    # In order of group and then of value, each group is a slice from its least value to its greatest.
    by_value = np.argsort(values, kind="stable")
    ordered = values[by_value[np.argsort(groups[by_value], kind="stable")]]
    filled = counts > 0
    stops = np.cumsum(counts)[filled]
    first = stops - counts[filled]
    last = stops - 1
    if function == "median":
        result[filled] = (ordered[(first + last) // 2] + ordered[(first + last + 1) // 2]) / 2
    elif function == "min":
        result[filled] = ordered[first]
    else:
        result[filled] = ordered[last]
    return result


def _group_sums(values: Array, groups: Array, count: int) -> Array:
    if values.dtype != object:
        return np.bincount(groups, weights=values, minlength=count).astype(float, copy=False)
    sums = _zeros(count, like=values)
    np.add.at(sums, groups, values)
    return sums


def _zeros(count: int, *, like: Array) -> Array:
    if like.dtype == object:
        return np.full(count, Fraction(0), object)
    return np.zeros(count)


def round_exactly(value: Fraction, decimals: int) -> Fraction:
    """Half away from zero, as the ISOs round."""
    scale = 10**decimals
    units = int(abs(value) * scale + Fraction(1, 2))
    if value < 0:
        units = -units
    return Fraction(units, scale)


def tidy(values: Array, scale_of: Array | None = None) -> Array:
    """Floats without the noise of their arithmetic: rounded to 14 digits of `scale_of`, and at most 10 decimals."""
    if scale_of is None:
        scale_of = values
    largest = np.maximum(np.abs(np.nan_to_num(scale_of)), 1)
    scale = 10.0 ** np.clip(13 - np.floor(np.log10(largest)), 2, 10)
    tidied: Array = np.rint(values * scale) / scale + 0.0
    return tidied
