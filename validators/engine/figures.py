"""Arithmetic on whole columns. The same code serves float64, for screening, and exact fractions."""

from __future__ import annotations

import operator
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import reduce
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

    `size` bounds the magnitudes that went into a value, and so its float error; one bound may serve for
    all rows. It is infinite where floats could
    not decide a condition. `gap` is nonzero where there is no value, and numbers the reason. `ends` holds the lowest
    and highest values that operands which print the same could give, when those were asked for.
    """

    value: Array
    size: Any
    gap: Array | None = None
    ends: tuple[Array, Array] | None = None

    @property
    def low(self) -> Array:
        return self.value if self.ends is None else self.ends[0]

    @property
    def high(self) -> Array:
        return self.value if self.ends is None else self.ends[1]

    @property
    def margin(self) -> Any:
        return self.size * FLOAT_ERROR

    @property
    def sizes(self) -> Array:
        return (
            self.size if isinstance(self.size, np.ndarray) and self.size.ndim else np.full(len(self.value), self.size)
        )

    @property
    def present(self) -> Array:
        return np.ones(len(self.value), bool) if self.gap is None else self.gap == 0

    def take(self, rows: Array) -> Figures:
        ends = self.ends and (self.ends[0][rows], self.ends[1][rows])
        size = self.size[rows] if isinstance(self.size, np.ndarray) and self.size.ndim else self.size
        return Figures(self.value[rows], size, None if self.gap is None else self.gap[rows], ends)


def fractions(values: Array) -> Array:
    """Floats as the decimals that they were read from."""
    return np.array([Fraction(exact(value)) if value else Fraction(0) for value in values.tolist()], object)


def magnitude(values: Array, largest: float = np.inf) -> Any:
    """Exact arithmetic has no error to bound. One huge figure must not widen the margin of every row."""
    return 0.0 if values.dtype == object else largest if largest < _ORDINARY else np.abs(values)


def first_gap(*gaps: Array | None) -> Array | None:
    first = None
    for gap in gaps:
        if gap is not None:
            first = gap if first is None else np.where(first != 0, first, gap)
    return first


def gap_where(mask: Array | None, reason: int) -> Array | None:
    return mask * np.int32(reason) if mask is not None and mask.any() else None


def add(a: Figures, b: Figures) -> Figures:
    ends = (a.low + b.low, a.high + b.high) if a.ends or b.ends else None
    return Figures(a.value + b.value, a.size + b.size, first_gap(a.gap, b.gap), ends)


def negate(a: Figures) -> Figures:
    return Figures(-a.value, a.size, a.gap, a.ends and (-a.high, -a.low))


def multiply(a: Figures, b: Figures) -> Figures:
    ends = None
    if a.ends or b.ends:
        corners = (a.low * b.low, a.low * b.high, a.high * b.low, a.high * b.high)
        ends = (reduce(np.minimum, corners), reduce(np.maximum, corners))
    return Figures(a.value * b.value, a.size * b.size, first_gap(a.gap, b.gap), ends)


def divide(a: Figures, b: Figures, may_be_zero: int) -> Figures:
    zero = (b.low <= 0) & (b.high >= 0)
    value, low, high = (np.where(zero, 1, each) for each in (b.value, b.low, b.high))
    one: Any = Fraction(1) if value.dtype == object else 1.0
    size: Any = 0.0
    if value.dtype != object:
        least = np.minimum(np.abs(b.low), np.abs(b.high))
        # A divisor that floats cannot tell from zero is left to exact arithmetic.
        size = np.where((least <= 4 * b.margin) & (b.size != 0), np.inf, np.where(zero, 0, 2 * b.size / least**2))
    gap = first_gap(b.gap, gap_where(zero, may_be_zero))
    return multiply(a, Figures(one / value, size, gap, b.ends and (one / high, one / low)))


def absolute(a: Figures) -> Figures:
    ends = a.ends and (np.maximum(np.maximum(a.low, -a.high), 0), np.maximum(-a.low, a.high))
    return Figures(np.abs(a.value), a.size, a.gap, ends)


def extreme(pick: np.ufunc, operands: Sequence[Figures]) -> Figures:
    ends = None
    if any(each.ends for each in operands):
        ends = (reduce(pick, (each.low for each in operands)), reduce(pick, (each.high for each in operands)))
    size = reduce(np.maximum, (each.size for each in operands))
    return Figures(reduce(pick, (each.value for each in operands)), size, first_gap(*(e.gap for e in operands)), ends)


def doubt(figures: Figures) -> Any:
    """Only the undecided part of `size`."""
    return 0.0 if np.isfinite(figures.size).all() else np.where(np.isfinite(figures.sizes), 0.0, np.inf)


def compare(sign: str, a: Figures, b: Figures, *, as_printed: bool) -> Figures:
    """Conditions go by the printed figures. Floats compare those exactly, but not the results of arithmetic."""
    size = doubt(a) + doubt(b)
    if not as_printed and a.value.dtype != object:
        size = np.where(np.abs(a.value - b.value) < a.margin + b.margin, np.inf, size)
    return Figures(np.asarray(_COMPARISONS[sign](a.value, b.value), bool), size, first_gap(a.gap, b.gap))


def combine(word: str, operands: Sequence[Figures]) -> Figures:
    """`and` or `or`. One operand that settles the answer makes up for others that have no value."""
    settling = word == "or"
    settles = ((each.value == settling) & (each.gap is None or each.gap == 0) for each in operands)
    settled = reduce(np.logical_or, settles)
    gap = first_gap(*(each.gap for each in operands))
    size = reduce(np.add, (each.size for each in operands))
    return Figures(settled == settling, size, None if gap is None else gap * ~settled)


def choose(test: Figures, yes: Figures, no: Figures) -> Figures:
    def pick(first: Any, second: Any) -> Array:
        return np.asarray(np.where(test.value, first, second))

    gap = None
    if yes.gap is not None or no.gap is not None:
        gap = pick(*(0 if each.gap is None else each.gap for each in (yes, no)))
    ends = (pick(yes.low, no.low), pick(yes.high, no.high)) if yes.ends or no.ends else None
    return Figures(pick(yes.value, no.value), pick(yes.size, no.size) + test.size, first_gap(test.gap, gap), ends)


def with_gap(figures: Figures, *gaps: Array | None) -> Figures:
    """`gaps` take precedence over the figures' own."""
    return Figures(figures.value, figures.size, first_gap(*gaps, figures.gap), figures.ends)


def reduce_groups(function: str, values: Array, groups: Array, counts: Array) -> Array:
    """One value for each group. An empty group gives zero."""
    is_exact = values.dtype == object
    if function in ("sum", "count") and not is_exact:
        return np.bincount(groups, values, len(counts)).astype(float, copy=False)
    result = np.full(len(counts), Fraction(0) if is_exact else 0.0, object if is_exact else float)
    if function in ("sum", "count", "mean"):
        np.add.at(result, groups, values)
        divisors = np.maximum(counts, 1)
        return result / (divisors.astype(object) if is_exact else divisors) if function == "mean" else result
    if function == "lookup":
        result[groups] = values
        return result
    by_value = np.argsort(values, kind="stable")
    ordered = values[by_value[np.argsort(groups[by_value], kind="stable")]]
    filled = counts > 0
    first, last = (np.cumsum(counts) - counts)[filled], np.cumsum(counts)[filled] - 1
    if function == "median":
        result[filled] = (ordered[(first + last) // 2] + ordered[(first + last + 1) // 2]) / 2
    else:
        result[filled] = ordered[first if function == "min" else last]
    return result


def round_exactly(value: Fraction, decimals: int) -> Fraction:
    """Half away from zero, as the ISOs round."""
    scale = 10**decimals
    units = int(abs(value) * scale + Fraction(1, 2))
    return Fraction(units if value >= 0 else -units, scale)


def tidy(values: Array, scale_of: Array | None = None) -> Array:
    """Floats without the noise of their arithmetic: rounded to 14 digits of `scale_of`, and at most 10 decimals."""
    largest = np.maximum(np.abs(np.nan_to_num(values if scale_of is None else scale_of)), 1)
    scale = 10.0 ** np.clip(13 - np.floor(np.log10(largest)), 2, 10)
    tidied: Array = np.rint(values * scale) / scale + 0.0
    return tidied
