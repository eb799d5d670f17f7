"""The functions that move in steps: rounding up, and dates."""

from fractions import Fraction

import numpy as np

from ...parsers.report import Array
from .context import Context, Frame, Rank
from .figures import Figures, doubt, fractions, gap_where

# As a number, a date is its ordinal, in which this is day 1.
_FIRST_DAY = np.datetime64("0001-01-01")
_LAST_ORDINAL = 3_652_059


def step(function: str, figures: Figures) -> Figures:
    """`ceil`, `month` or `day_of_month` of each row's figure, in the same arithmetic as the figures."""
    if function == "ceil":
        return _round_up(figures)
    ordinals = np.clip(np.nan_to_num(np.array(figures.value, float)), 1, _LAST_ORDINAL).astype(np.int64)
    days = _FIRST_DAY + (ordinals - 1)
    months = days.astype("datetime64[M]")
    if function == "month":
        parts = months.astype(np.int64) % 12 + 1
    else:
        parts = (days - months).astype(np.int64) + 1
    return _whole_numbers(parts, figures.gap, exact=figures.value.dtype == object, undecided=doubt(figures))


def report_date(context: Context, frame: Frame, *, exact: bool) -> Figures:
    """The day that the frame's file is for, on each row."""
    day = frame.report.identity.date
    undated = np.full(len(frame), day is None)
    gap = gap_where(undated, context.because("the file gives no Date", Rank.FAULT))
    ordinal = day.toordinal() if day else 1
    return _whole_numbers(np.full(len(frame), ordinal), gap, exact=exact)


def _whole_numbers(values: Array, gap: Array | None, *, exact: bool, undecided: Array | float = 0.0) -> Figures:
    if exact:
        return Figures(fractions(values.astype(float)), 0.0, gap)
    return Figures(values.astype(float), values + undecided, gap)


def _round_up(figures: Figures) -> Figures:
    if figures.value.dtype == object:
        value, low, high = (_ceilings(values) for values in (figures.value, figures.low, figures.high))
        return Figures(value, 0.0, figures.gap, (low, high) if figures.ends else None)

    # Floats cannot tell 3 from just over 3, which rounds up to 4. Such a row is left to exact arithmetic.
    undecided = np.zeros(len(figures.value), bool)
    rounded = []
    for values in (figures.value, figures.low, figures.high):
        nearest = np.rint(values)
        is_near = np.abs(values - nearest) <= figures.margin
        undecided |= is_near
        rounded.append(np.where(is_near, nearest, np.ceil(values)))
    value, low, high = rounded
    size = np.where(undecided, np.inf, figures.sizes + 1)
    return Figures(value, size, figures.gap, (low, high) if figures.ends else None)


def _ceilings(values: Array) -> Array:
    return np.array([Fraction(-(-value // 1)) for value in values], object)
