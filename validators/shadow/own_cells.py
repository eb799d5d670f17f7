"""The customer's own figure for each cell of one day's reports."""

from collections.abc import Iterator
from dataclasses import dataclass, field

import numpy as np

from ...parsers.report import Array
from ..engine.context import Frame
from ..engine.joins import join, unreadable
from ..engine.slopes import ColumnKey
from ..findings.batch import Locations
from ..findings.finding import Finding
from ..findings.result import Tally
from ..runs.day import Day
from ..runs.own import OwnReadings
from ..runs.prices import PriceTable
from .doubts import doubt_of
from .lining_up import LinedUp, line_up
from .model import Plotted
from .own_tally import OwnDataTally, SeriesId


@dataclass
class OwnCells:
    """Own figures for one column of a report, NaN where there is none, with the own file and line of each.

    Where one own figure was spread over several rows, `lead` gives each the first of them, and `spread` marks them
    all. `adds_up` if the rows' figures add up to the own one, and do not average to it.
    """

    frame: Frame
    name: str
    values: Array
    place: Array
    lines: Array
    lead: Array
    spread: Array
    adds_up: bool = False
    places: list[tuple[str, str]] = field(default_factory=list)
    lined_up: list[LinedUp] = field(default_factory=list)

    @classmethod
    def blank(cls, frame: Frame, name: str) -> "OwnCells":
        count = len(frame)
        place, lines = np.zeros((2, count), np.int64)
        return cls(frame, name, np.full(count, np.nan), place, lines, np.arange(count), np.zeros(count, bool))


@dataclass(frozen=True)
class _Offer:
    """Figures from one column of an own file for some `rows` of a report."""

    path: str
    header: str
    rows: Array
    values: Array
    lines: Array


def match_own(day: Day, own_tally: OwnDataTally, tally: Tally) -> dict[ColumnKey, OwnCells]:
    """The own figures by the report's column. A series that is in doubt gives none."""
    own_cells: dict[ColumnKey, OwnCells] = {}
    offers: dict[ColumnKey, list[_Offer]] = {}

    def cells_of(frame: Frame, name: str) -> OwnCells:
        if (frame.table, name) not in own_cells:
            own_cells[frame.table, name] = OwnCells.blank(frame, name)
        return own_cells[frame.table, name]

    for report in day.latest:
        for table in report.tables.values():
            own_tally.rows[report.identity.report or "", table.name] += len(table)
    for own in day.own:
        if isinstance(own, OwnReadings):
            for lined_up in line_up(day.latest, own):
                cells = cells_of(lined_up.frame, lined_up.target.column)
                offers.setdefault((cells.frame.table, cells.name), []).append(_offer(lined_up, cells, own_tally))
        else:
            for frame, name, offer in _public_offers(day, own, own_tally):
                offers.setdefault((frame.table, cells_of(frame, name).name), []).append(offer)
    for key, cells in own_cells.items():
        tally.findings += _enter(cells, offers[key])
        table = cells.frame.table
        place = (cells.frame.report.identity.report or "", table.name, table.section.columns[cells.name].header)
        own_tally.covered[place] += int((~np.isnan(cells.values)).sum())
    return own_cells


def _public_offers(day: Day, prices: PriceTable, own_tally: OwnDataTally) -> Iterator[tuple[Frame, str, _Offer]]:
    for report in day.latest:
        for table in report.tables.values():
            key, names = table.section.key, prices.supplied(report.identity.report or "", table.section)
            if not names or any(name not in table.columns for name in key):
                continue
            sure = np.flatnonzero(~unreadable([table.labels(name) for name in key], len(table)))
            positions, own_rows = join(table, prices.rows, [(name, name) for name in key]).pairs(sure)
            if len(positions):
                own_tally.prices_used.update((prices.path, reported) for reported in report.days)
            for name in names:
                values, lines = prices.rows.numbers(name).values[own_rows], prices.rows.lines[own_rows]
                offer = _Offer(prices.path, prices.rows.header(name), sure[positions], values, lines)
                yield Frame(report, table), name, offer


def _offer(lined_up: LinedUp, cells: OwnCells, own_tally: OwnDataTally) -> _Offer:
    """A figure that agrees within rounding is given as the ISO printed it. A difference is spread evenly."""
    readings = lined_up.readings
    trusted = _trusted_series(lined_up, own_tally)[:, np.newaxis]
    used = lined_up.compared & trusted
    own_tally.note_use(lined_up, used, trusted)
    cells.lined_up.append(lined_up)

    own, rows = lined_up.own[used][:, np.newaxis], lined_up.rows[used]
    values = np.broadcast_to(own, rows.shape)
    if lined_up.is_printed:
        printed, differs = lined_up.printed[used], lined_up.differs[used][:, np.newaxis]
        if lined_up.rows_per_span > 1:
            values = np.round(printed + own - lined_up.iso[used][:, np.newaxis], lined_up.decimals + 6)
            cells.lead[rows], cells.spread[rows] = rows[:, :1], True
            cells.adds_up = lined_up.report_unit is not None and lined_up.report_unit.measure == "energy"
        values = np.where(differs, values, printed)
    lines = np.repeat(readings.lines[lined_up.places[:, :, 0][used]], lined_up.rows_per_span)
    return _Offer(readings.form.path, readings.form.header, rows.ravel(), values.ravel(), lines)


def _trusted_series(lined_up: LinedUp, own_tally: OwnDataTally) -> Array:
    """A mask of the series that are in no doubt. The others, and all that differ, are kept to be plotted."""
    readings = lined_up.readings
    trusted = np.ones(len(readings.forms), bool)
    trusted[list(readings.withheld)] = False
    for series in np.flatnonzero(lined_up.differs.any(axis=1)).tolist():
        name = SeriesId(readings.number, series)
        doubt = doubt_of(lined_up, series)
        if doubt is not None:
            own_tally.doubts.append((name, lined_up.day, doubt))
            trusted[series] = False
        own_tally.plotted.append((name, _plotted(lined_up, series)))
    return trusted


def _plotted(lined_up: LinedUp, series: int) -> Plotted:
    adds_up = lined_up.report_unit is not None and lined_up.report_unit.measure == "energy"
    rows = lined_up.rows_per_span if adds_up else 1
    column = lined_up.frame.table.section.columns[lined_up.target.column]
    return Plotted(
        day=lined_up.day,
        unit=lined_up.report_unit.name if lined_up.report_unit else column.unit,
        own=(lined_up.own[series] * rows).astype(np.float32),
        iso=(lined_up.iso[series] * rows).astype(np.float32),
        differs=lined_up.differs[series].copy(),
    )


def _enter(cells: OwnCells, offers: list[_Offer]) -> Iterator[Finding]:
    """Where two own figures disagree about one cell, neither is used."""
    table = cells.frame.table
    half = 0.5 / 10 ** table.section.columns[cells.name].decimals
    disputed = np.zeros(len(table), bool)
    for offer in offers:
        given = ~np.isnan(offer.values)
        rows, values, lines = offer.rows[given], offer.values[given], offer.lines[given]
        # Backwards, so that of two figures for one row the first is written last.
        new = np.flatnonzero(np.isnan(cells.values[rows]))[::-1]
        cells.values[rows[new]] = values[new]
        cells.place[rows[new]], cells.lines[rows[new]] = len(cells.places), lines[new]
        cells.places.append((offer.path, offer.header))
        clashes = np.flatnonzero(np.abs(cells.values[rows] - values) > half)
        disputed[rows[clashes]] = True
        for at in clashes[np.unique(lines[clashes], return_index=True)[1]].tolist():
            other = Locations(cells.places, cells.place, cells.lines).at(rows[at])
            message = f"{offer.header} disagrees with {other}, so neither was used."
            key = table.key(rows[at])
            yield Finding("duplicate_key", "error", offer.path, message, int(lines[at]), "own", key, offer.header)
        if cells.name not in table.columns and not table.section.columns[cells.name].own:
            message = f"{cells.frame.report.path} has no {offer.header}, so it was not used."
            yield Finding("own_column", "warning", offer.path, message, column=offer.header)
            disputed[:] = True
    cells.values[disputed] = np.nan
