"""Public prices in one form, whichever market's file they came from, and whichever command they are for."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from datetime import date

import numpy as np

from ...parsers.clock import NO_TIME
from ...parsers.groups import split_by_group
from ...parsers.report import Array, Labels, ReportFile, Table
from ...parsers.steps import Steps, steps_of
from ...parsers.times.intervals import interval_bounds
from ...specs import Section
from ...specs.formula import Cell
from ...specs.prices import PriceColumns
from ..engine.context import Context, Frame
from ..engine.evaluator import Evaluator
from ..engine.figures import tidy
from ..engine.joins import repeated_rows, unreadable

# The column that gives a row's day, in a section that names none.
_DAY = "day"


@dataclass(frozen=True)
class PriceTable:
    """The sound rows of a public file: one for each location and interval. Times are seconds since 1970 in UTC.

    `rows` has the cells, under the spec's names, and `columns` says which is what. `figures` has the price and, where
    the market gives them, the energy, congestion and loss components, which add up to it. NaN is not known. `lines`
    are those of the prices.

    A spec that only `supplies` reports has no `columns` and so no `figures`, and its times may be NO_TIME.
    """

    path: str
    report: str
    market: str
    supplies: tuple[str, ...]
    columns: PriceColumns | None
    rows: Table
    starts: Array
    ends: Array
    figures: Mapping[str, Array]
    lines: Array

    def labels(self, role: str) -> Labels | None:
        """Each row's "location", "name" or "variant", if the file has it."""
        name = getattr(self.columns, role, None)
        return self.rows.labels(name) if name in self.rows.columns else None

    def steps(self, rows: Array) -> Steps:
        """The whole price of some rows."""
        return steps_of(self.path, self.starts[rows], self.ends[rows], self.figures["price"][rows], self.lines[rows])

    def supplied(self, report: str, section: Section) -> list[str]:
        """The columns of a report's section that these prices replace. They go by name, as its key does."""
        if report not in self.supplies or any(name not in self.rows.columns for name in (*section.key, _DAY)):
            return []
        return [name for name in self.rows.columns if name in section.columns and section.columns[name].shared]

    def by_day(self) -> Iterator[tuple[date, "PriceTable"]]:
        days = self.rows.labels(self.rows.section.day or _DAY)
        dates = days.dates()
        ordinals = np.array([day.toordinal() if day else 0 for day in dates], np.int64)[days.codes]
        for rows in split_by_group(np.arange(len(ordinals)), ordinals):
            if day := dates[days.codes[rows[0]]]:
                yield day, self.take(rows)

    def take(self, rows: Array) -> "PriceTable":
        """`rows` must be rising."""
        if len(rows) == len(self.rows):
            return self
        return replace(
            self,
            rows=self.rows.take(rows),
            starts=self.starts[rows],
            ends=self.ends[rows],
            figures={name: values[rows] for name, values in self.figures.items()},
            lines=self.lines[rows],
        )


def price_tables(report: ReportFile) -> Iterator[PriceTable]:
    """One for a price file, and none for any other. Rows that cannot be placed, or that share a key, are left out.

    A spec that only `supplies` reports may have several sections, and gives a table for each.
    """
    spec = report.spec
    if spec is None or not (spec.prices or spec.supplies):
        return
    for table in (table for table in report.tables.values() if table.known):
        bounds = interval_bounds(table, report.market.clock.interval_minutes)
        if spec.prices and (bounds is None or spec.prices.location not in table.columns):
            continue
        starts, ends = bounds or np.full((2, len(table)), NO_TIME)
        is_sound = ~unreadable([cells for cells in table.columns.values() if isinstance(cells, Labels)], len(table))
        if spec.prices:
            is_sound &= starts != NO_TIME
        for repeats in repeated_rows(table):
            is_sound[repeats] = False
        figures, lines = _figures(spec.prices, Frame(report, table)) if spec.prices else ({}, table.lines)
        whole = PriceTable(
            report.path,
            spec.report,
            report.market.name,
            spec.supplies,
            spec.prices,
            table,
            starts,
            ends,
            figures,
            lines,
        )
        yield whole.take(np.flatnonzero(is_sound))


def _figures(columns: PriceColumns, frame: Frame) -> tuple[dict[str, Array], Array]:
    """Each row's figures, and the line of its price."""
    figures = {}
    for name, formula in columns.figures.items():
        worked_out = Evaluator(Context())(formula, frame)
        figures[name] = np.where(worked_out.present, tidy(worked_out.value, worked_out.sizes), np.nan)
    price = columns.figures["price"]
    return figures, frame.table.lines_of(np.arange(len(frame)), price.name if isinstance(price, Cell) else "")
