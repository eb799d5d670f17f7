"""Public prices in one form, whichever market's file they came from."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from ...parsers.clock import NO_TIME
from ...parsers.report import Array, Labels, ReportFile
from ...parsers.times.intervals import interval_bounds
from ...specs.formula import Cell
from ..engine.context import Context, Frame
from ..engine.evaluator import Evaluator
from ..engine.figures import tidy
from ..engine.joins import unreadable


@dataclass(frozen=True)
class PriceTable:
    """One file's prices, a row for each location and interval. Times are seconds since 1970 in UTC.

    `figures` has the price and, where the market gives them, the energy, congestion and loss components, which add up
    to it. NaN is not known. `lines` are those of the prices.
    """

    market: str
    timeframe: str
    final: bool
    path: str
    locations: Labels
    names: Labels | None
    variants: Labels | None
    starts: Array
    ends: Array
    figures: Mapping[str, Array]
    lines: Array


def price_table(report: ReportFile) -> PriceTable | None:
    """None for a file that is no price file. Rows that cannot be placed, or that share a key, are left out."""
    columns = report.spec.prices if report.spec else None
    table = next((table for table in report.tables.values() if table.known), None)
    if columns is None or table is None or columns.location not in table.columns:
        return None
    bounds = interval_bounds(table, report.market.clock.interval_minutes)
    if bounds is None:
        return None
    context = Context()
    labels = [cells for cells in table.columns.values() if isinstance(cells, Labels)]
    is_sound = (bounds[0] != NO_TIME) & ~unreadable(labels, len(table))
    for repeats in context.repeats(table):
        is_sound[repeats] = False
    rows = np.flatnonzero(is_sound)
    figures = {}
    for name, formula in columns.figures.items():
        found = Evaluator(context)(formula, Frame(report, table, rows))
        figures[name] = np.where(found.present, tidy(found.value, found.sizes), np.nan)

    def taken(name: str | None) -> Labels | None:
        return table.labels(name).take(rows) if name and name in table.columns else None

    price = columns.figures["price"]
    return PriceTable(
        market=report.market.name,
        timeframe=columns.timeframe,
        final=columns.final,
        path=report.path,
        locations=table.labels(columns.location).take(rows),
        names=taken(columns.name),
        variants=taken(columns.variant),
        starts=bounds[0][rows],
        ends=bounds[1][rows],
        figures=figures,
        lines=table.lines_of(rows, price.name if isinstance(price, Cell) else ""),
    )
