"""The geometry of the charts that set an own series against the ISO's."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date

import numpy as np

from ..parsers.report import Array
from ..validators.shadow.model import Plot, Plotted

MOST_SERIES = 60
WIDTH, HEIGHT = 480, 120
_MOST_DAYS = 7
_MOST_STEPS = 600


@dataclass(frozen=True)
class SeriesChart:
    """`own` and `iso` are SVG paths, and `differing` is one that covers the intervals that differ.

    `days` has the left edge of each day that is shown.
    """

    title: str
    unit: str
    in_doubt: bool
    own: str
    iso: str
    differing: str
    low: float
    high: float
    days: dict[date, float]
    days_left_out: int
    count: int


def series_charts(plots: Sequence[Plot]) -> list[SeriesChart]:
    """Those that differ most come first, each on the days on which it differs most."""
    ranked = sorted(plots, key=lambda plot: -sum(map(_gap, plot.days)))
    return [_chart(plot) for plot in ranked[:MOST_SERIES]]


def _gap(day: Plotted) -> float:
    return float(np.abs(day.own - day.iso)[day.differs].sum())


def _chart(plot: Plot) -> SeriesChart:
    room = min(_MOST_DAYS, max(1, _MOST_STEPS // len(plot.days[0].own)))
    shown = sorted(sorted(plot.days, key=_gap, reverse=True)[:room], key=lambda plotted: plotted.day)
    own, iso, differs = (
        np.concatenate([getattr(plotted, name) for plotted in shown]) for name in ("own", "iso", "differs")
    )
    low, high = float(np.nanmin([own, iso])), float(np.nanmax([own, iso]))
    edges = np.linspace(0, WIDTH, len(own) + 1)
    first_steps = np.cumsum([0, *(len(plotted.own) for plotted in shown[:-1])])

    def heights(figures: Array) -> Array:
        return np.asarray(HEIGHT - (figures - low) / (high - low) * HEIGHT)

    return SeriesChart(
        title=plot.title,
        unit=shown[0].unit,
        in_doubt=plot.in_doubt,
        own=_steps(edges, heights(own)),
        iso=_steps(edges, heights(iso)),
        differing=_bands(edges, differs),
        low=low,
        high=high,
        days={plotted.day: float(edges[at]) for plotted, at in zip(shown, first_steps, strict=True)},
        days_left_out=len(plot.days) - len(shown),
        count=sum(int(plotted.differs.sum()) for plotted in plot.days),
    )


def _steps(edges: Array, heights: Array) -> str:
    """A level for each interval, broken where there is no figure."""
    path, is_drawing = [], False
    for left, right, height in zip(edges[:-1].tolist(), edges[1:].tolist(), heights.tolist(), strict=True):
        has_figure = not np.isnan(height)
        if has_figure:
            path.append(f"V{height:.0f}" if is_drawing else f"M{left:.1f} {height:.0f}")
            path.append(f"H{right:.1f}")
        is_drawing = has_figure
    return "".join(path)


def _bands(edges: Array, differs: Array) -> str:
    turns = edges[np.flatnonzero(np.diff(differs, prepend=False, append=False))].tolist()
    return "".join(
        f"M{left:.1f} 0H{right:.1f}V{HEIGHT}H{left:.1f}Z" for left, right in zip(turns[::2], turns[1::2], strict=True)
    )
