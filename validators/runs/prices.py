"""Public prices in one form, whichever market's file they came from, and whichever command they are for."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from datetime import date

import numpy as np

from ...parsers.clock import HOUR, NO_TIME
from ...parsers.groups import split_by_group
from ...parsers.report import Array, Labels, ReportFile, Table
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
    are those of the prices. A correction also has the "original" price. The `advisory` rows are forecasts.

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
    advisory: Array

    def labels(self, role: str) -> Labels | None:
        """Each row's "location", "name" or "variant", if the file has it."""
        if self.columns is not None and role in self.columns.fixed:
            texts = [self.columns.fixed[role]]
            return Labels(np.zeros(len(self.lines), np.int32), texts, texts)
        name = getattr(self.columns, role, None)
        labels = self.rows.labels(name) if name in self.rows.columns else None
        columns = self.columns
        if role == "name" or columns is None or columns.variant or not columns.variant_ending:
            return labels
        # With no column for it, the variant is the end of the location.
        places, ending = self.rows.labels(columns.location or ""), columns.variant_ending
        if role == "location":
            texts = [text.removesuffix(f"_{ending}") for text in places.texts]
        else:
            texts = [ending if text.endswith(f"_{ending}") else "" for text in places.texts]
        return Labels(places.codes, texts, texts)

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
            advisory=self.advisory[rows],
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
        if spec.prices and (bounds is None or spec.prices.location not in (None, *table.columns)):
            continue
        starts, ends = bounds or np.full((2, len(table)), NO_TIME)
        is_sound = ~unreadable([cells for cells in table.columns.values() if isinstance(cells, Labels)], len(table))
        if spec.prices:
            is_sound &= starts != NO_TIME
        for repeats in repeated_rows(table):
            is_sound[repeats] = False
        if spec.prices and spec.prices.when is not None:
            holds = Evaluator(Context())(spec.prices.when, Frame(report, table))
            is_sound &= (holds.value != 0) & holds.present
        advisory = np.zeros(len(table), bool)
        if spec.prices and has_only_ends(report) and is_sound.any():
            stamps = np.unique(ends[starts != NO_TIME])
            starts = _common_starts(starts, ends, stamps, report)
            advisory = np.isin(ends, _advisory_stamps(stamps, spec.prices.advisory_minutes, report))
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
            advisory,
        )
        yield whole.take(np.flatnonzero(is_sound))


def has_only_ends(report: ReportFile) -> bool:
    """Whether each interval is taken to run from the stamp before it, so that a lost row would lengthen the next."""
    assert report.spec is not None
    (section,) = report.spec.sections.values()
    time = section.columns[section.time or ""]
    return time.type == "timestamp" and time.marks_end and not time.timed


def _common_starts(starts: Array, ends: Array, stamps: Array, report: ReportFile) -> Array:
    """Each interval from the stamp before it at any place, and the file's first from a midnight shortly before."""
    opening = report.clock.midnight(report.clock.day_of(int(stamps[0]) - 1))
    if stamps[0] - opening > HOUR:
        opening = int(starts[starts != NO_TIME].min())
    before = np.append(opening, stamps)[np.searchsorted(stamps, ends)]
    return np.where(ends == stamps[0], opening, np.maximum(starts, before))


def _advisory_stamps(stamps: Array, minutes: int | None, report: ReportFile) -> list[int]:
    """The last stamps of each day, as far back as they are `minutes` apart and on that grid.

    A gap that is followed by the usual stamps is no forecast. The stamp that opens the run is one only if it comes
    late itself: at its usual time, nothing in the file tells it from a price that was dispatched.
    """
    if minutes is None:
        return []
    step, usual = minutes * 60, (report.market.clock.interval_minutes or minutes) * 60
    gaps = np.diff(stamps, prepend=stamps[0])
    is_on_grid = stamps % step == 0
    is_spaced = is_on_grid & (gaps == step)
    advisory = []
    for at in np.flatnonzero(is_spaced).tolist():
        day = report.clock.day_of(int(stamps[at]) - 1)
        if at + 1 < len(stamps) and report.clock.day_of(int(stamps[at + 1]) - 1) == day:
            continue
        first = at
        while is_spaced[first - 1]:
            first -= 1
        if usual < gaps[first - 1] < step:
            first -= 1
        advisory += stamps[first : at + 1].tolist()
    return advisory


def _figures(columns: PriceColumns, frame: Frame) -> tuple[dict[str, Array], Array]:
    """Each row's figures, and the line of its price."""
    figures = {}
    originals = {} if columns.corrects is None else {"original": columns.corrects}
    for name, formula in {**columns.figures, **originals}.items():
        worked_out = Evaluator(Context())(formula, frame)
        figures[name] = np.where(worked_out.present, tidy(worked_out.value, worked_out.sizes), np.nan)
    price = columns.figures["price"]
    return figures, frame.table.lines_of(np.arange(len(frame)), price.name if isinstance(price, Cell) else "")
