"""What each run bills, broken down as far as its own reports show.

A finer table is taken as it stands, and whatever the coarser one has beyond it becomes a piece of its own. So the
pieces always add up to the coarser table, which is the one that the ledger has.
"""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ...parsers.report import Array, Key, Labels, Numbers, ReportFile
from ...specs import LineItem
from ...specs.costs import CostColumns
from ...specs.formula import Cell
from ...specs.headers import id_key
from ..engine.context import Frame
from ..engine.evaluator import Evaluator
from ..engine.money import billed_cents
from ..runs.settlement_runs import stamp
from ..runs.zones import metered_and_settled
from .billing import BilledRun, Billing
from .entries import highest_totals
from .pieces import (
    ASSET,
    CENTS,
    DAY,
    GENERATION,
    HOUR,
    KEY,
    LOAD,
    LOCATION,
    MILLION,
    MWH,
    NET,
    NO_LABEL,
    NO_PRICE,
    OTHER,
    PRICE,
    SIDE,
    START,
    SUBACCOUNT,
    DayPieces,
    Label,
    added_up,
    blank_pieces,
    grouped,
    sums,
    without_empty,
)

_HOUR_SECONDS = 3600


def break_down(billing: Billing) -> DayPieces:
    """The pieces of every run of the day. Which run is in force is known only across days."""
    day, billed = _Breakdown(billing), {}
    for item, runs in billing.runs.items():
        for run in runs:
            sound = {total.file: report for report, total in run.totals.items() if not total.doubt}
            highest = highest_totals([run.totals[report] for report in sound.values()])
            for total in highest:
                details = _details(run, sound[total.file], [sound[other.file] for other in highest])
                billed[total.file, item] = day.of_summary(sound[total.file], details, item)
    metered = day.metered()
    return DayPieces(billing.day.reports[0].identity.customer, tuple(day.labels), billed, metered)


def _columns(report: ReportFile) -> CostColumns:
    assert report.spec is not None
    return report.spec.costs


def _has_places(report: ReportFile, item: str) -> bool:
    assert report.spec is not None
    places = {_columns(report).location[0], _columns(report).asset[0]}
    tables = (report.tables.get(entry.section) for entry in report.spec.bills(item))
    return any(places & table.columns.keys() for table in tables if table is not None)


def _details(run: BilledRun, summary: ReportFile, highest: Sequence[ReportFile]) -> list[ReportFile]:
    """The run's reports that say where a summary's dollars arose, less any that another of them adds up."""
    if _has_places(summary, run.line_item):
        return []
    top = run.totals[summary]
    parts = {
        report: total
        for report, total in run.totals.items()
        if not total.doubt and report not in highest and _has_places(report, run.line_item)
        if top.whole or total.report in top.stands_for
    }
    stood_for = {name for total in parts.values() for name in total.stands_for}
    return [report for report, total in parts.items() if total.report not in stood_for]


def _beyond(coarse: Array, fine: Array, unknown: Sequence[int]) -> Array:
    """What `coarse` has that `fine` lacks. The `unknown` columns are those that `coarse` does not tell apart."""
    taken = fine.copy()
    taken[:, [CENTS, MWH]] *= -1
    both = np.concatenate([coarse, taken])
    both[:, list(unknown)] = 0
    if SIDE in unknown:
        both[:, SIDE], both[:, MWH], both[:, PRICE] = OTHER, 0, NO_PRICE
    return without_empty(added_up(both))


def _untold(pieces: Array) -> list[int]:
    return [column for column in (START, HOUR, SUBACCOUNT, LOCATION, ASSET) if not pieces[:, column].any()]


def _figures(frame: Frame, name: str) -> Array | None:
    """None unless the column is there, with every cell."""
    cells = frame.table.columns.get(name)
    if not isinstance(cells, Numbers) or not np.isfinite(cells.values).all():
        return None
    return frame.of(cells.values)


def _millionths(figures: Array) -> Array:
    return np.asarray(np.rint(figures * MILLION), np.int64)


class _Breakdown:
    def __init__(self, billing: Billing) -> None:
        self._billing, self._context = billing, billing.day.context
        self.labels = [NO_LABEL]
        self._numbers: dict[tuple[int, Key], int] = {}
        self._hours: dict[int, int] = {0: 0}

    def of_summary(self, summary: ReportFile, details: Sequence[ReportFile], item: str) -> Array:
        pieces = self._of_report(summary, item)
        if not details:
            return pieces
        fine = np.concatenate([self._of_report(report, item) for report in details])
        return np.concatenate([fine, _beyond(pieces, fine, [*_untold(pieces), SIDE])])

    def _of_report(self, report: ReportFile, item: str) -> Array:
        parts = [blank_pieces(0)]
        for entry, frame, signs in self._billing.billed_rows(report):
            if entry.name != item or not signs.any():
                continue
            rows = np.flatnonzero(signs)
            pieces = self._of_rows(entry, frame if signs.all() else frame.take(rows), signs[rows])
            by_subaccount = [table for table in report.tables.values() if table.section.rolls_up == entry.section]
            if by_subaccount and len(by_subaccount[0]) and entry.when is None:
                frame_of_parts = Frame(report, by_subaccount[0])
                fine = self._of_rows(entry, frame_of_parts, np.full(len(frame_of_parts), entry.sign))
                unknown = [column for column in _untold(pieces) if column != SUBACCOUNT]
                pieces = np.concatenate([fine, _beyond(pieces, fine, [*unknown, SUBACCOUNT])])
            parts.append(pieces)
        return np.concatenate(parts)

    def _of_rows(self, item: LineItem, frame: Frame, signs: Array) -> Array:
        """One section's rows by the hour, with load and generation apart."""
        columns, rows = _columns(frame.report), self._placed(frame)
        firsts, groups = grouped(rows[:, KEY])
        hourly, count = rows[firsts], len(firsts)
        hourly[:, CENTS] = sums(groups, billed_cents(item, frame, signs), count)
        per_hour = self._per_hour(frame)

        def energy(name: str) -> Array | None:
            figures = _figures(frame, name)
            return None if figures is None else _millionths(sums(groups, figures / per_hour, count))

        mwh, load = energy(columns.mwh), energy(columns.load)
        if mwh is None:
            return without_empty(hourly)
        other = hourly.copy()
        not_for_energy = replace(item, columns=tuple(set(item.columns) & set(columns.not_for_energy)))
        other[:, CENTS] = sums(groups, billed_cents(not_for_energy, frame, signs), count)
        hourly[:, CENTS] -= other[:, CENTS]
        hourly[:, MWH], hourly[:, SIDE] = mwh, NET
        components = [figures for name in columns.price if (figures := _figures(frame, name)) is not None]
        if components and len(components) == len(columns.price):
            hourly[:, PRICE] = _millionths(np.bincount(groups, np.sum(components, axis=0)) / np.bincount(groups))
        if load is not None:
            hourly = self._by_side(hourly, frame, load, energy(columns.generation))
        return without_empty(np.concatenate([hourly, other]))

    def _by_side(self, hourly: Array, frame: Frame, load: Array, generation: Array | None) -> Array:
        """Load is valued at the hour's price. Generation takes the rest, since it moves within the hour."""
        mwh = hourly[:, MWH]
        before = self._load_settled_before(hourly, frame)
        if before is None:
            # Only the whole deviation is known, so it goes to the one side that the place has in that hour.
            if generation is not None:
                hourly[(generation == 0) & ((load != 0) | (mwh > 0)), SIDE] = LOAD
                hourly[(load == 0) & ((generation != 0) | (mwh < 0)), SIDE] = GENERATION
            return hourly
        load_mwh = load - before
        # The printed figures are each rounded, so a unit or two in the last place is no generation.
        is_only_load = (np.abs(mwh - load_mwh) <= MILLION // 500) & ((load != 0) | (before != 0))
        if generation is not None:
            is_only_load &= generation == 0
        hourly[is_only_load, SIDE] = LOAD
        hourly[~is_only_load & (load_mwh == 0), SIDE] = GENERATION
        has_both = (hourly[:, SIDE] == NET) & (hourly[:, PRICE] != NO_PRICE)
        of_load = hourly[has_both]
        of_load[:, SIDE], of_load[:, MWH] = LOAD, load_mwh[has_both]
        of_load[:, CENTS] = np.rint(of_load[:, MWH] / MILLION * of_load[:, PRICE] / MILLION * 100)
        hourly[has_both, SIDE] = GENERATION
        for column in (CENTS, MWH):
            hourly[has_both, column] -= of_load[:, column]
        return np.concatenate([hourly, of_load])

    def _load_settled_before(self, hourly: Array, frame: Frame) -> Array | None:
        """The load of each piece's hour and place that an earlier market has billed. None if that is not known."""
        name = _columns(frame.report).settled_before
        if not name:
            return np.zeros(len(hourly), np.int64)
        report = self._context.report(name, frame.report)
        if not isinstance(report, ReportFile) or report.cut_off or frame.table.name not in report.tables:
            return None
        earlier = Frame(report, report.tables[frame.table.name])
        load = _figures(earlier, _columns(report).load)
        if load is None:
            return None
        both = np.concatenate([hourly, self._placed(earlier)])
        firsts, groups = grouped(both[:, [START, SUBACCOUNT, LOCATION]])
        return np.asarray(sums(groups[len(hourly) :], _millionths(load), len(firsts))[groups[: len(hourly)]])

    def _per_hour(self, frame: Frame) -> Array | float:
        """What to divide a quantity by, to get its MWh."""
        column = frame.table.section.columns.get(_columns(frame.report).per_hour)
        if column is None:
            return 1.0
        figures = Evaluator(self._context)(Cell(column.name, column.header), frame)
        return np.where(figures.present & (figures.value != 0), figures.value, np.inf)

    def metered(self) -> Array:
        """The assets' load, from the latest report that settles any in zones, if its own run has their readings."""
        readers = [report for report in self._billing.day.reports if report.spec and report.spec.zonings]
        in_force = {biller.report for biller in self._billing.current()}.intersection(readers)
        pairs = [
            sides
            for sides in metered_and_settled(self._context)
            if sides.settled.report in in_force and not sides.metered.report.cut_off
            if (sides.settled.report, sides.metered.report) not in self._context.doubtful_pairs
        ]
        if not pairs:
            return blank_pieces(0)
        sides = max(pairs, key=lambda sides: stamp(sides.metered.report))
        if not np.isfinite(sides.parts).all():
            return blank_pieces(0)
        rows = self._placed(sides.metered)
        if zoned := self._context.zoned.get((sides.settled.report, sides.metered.table)):
            rows[:, LOCATION] = self._numbered(LOCATION, zoned.zones, None)
        rows[:, MWH] = _millionths(sides.parts)
        return without_empty(rows)

    def _placed(self, frame: Frame) -> Array:
        """A piece with no figures for each row."""
        table, columns, rows = frame.table, _columns(frame.report), blank_pieces(len(frame))
        days, day_of_row = frame.days()
        rows[:, DAY] = np.array([day.toordinal() if day else 0 for day in days], np.int64)[day_of_row]
        times = table.columns.get(table.section.time or "")
        if isinstance(times, Labels):
            time = table.section.columns[table.section.time or ""]
            if time.type != "timestamp" or time.timed:
                starts = [key - key % _HOUR_SECONDS if isinstance(key, int) else 0 for key in times.keys]
                hours = [self._hour(start, frame.report) for start in starts]
                rows[:, START] = frame.of(np.array(starts, np.int64)[times.codes])
                rows[:, HOUR] = frame.of(np.array(hours, np.int64)[times.codes])
        if subaccount := frame.report.identity.subaccount:
            rows[:, SUBACCOUNT] = self._number(id_key(subaccount), Label(SUBACCOUNT, id_key(subaccount)))
        places = {SUBACCOUNT: columns.subaccount, LOCATION: columns.location, ASSET: columns.asset}
        for column, (id_column, name_column) in places.items():
            ids, names = table.columns.get(id_column), table.columns.get(name_column)
            if isinstance(ids, Labels):
                rows[:, column] = frame.of(self._numbered(column, ids, names if isinstance(names, Labels) else None))
        return rows

    def _hour(self, start: int, report: ReportFile) -> int:
        if start not in self._hours:
            for text, its_start in report.clock.hours(report.clock.day_of(start)).items():
                self._hours[its_start] = self._number(text, Label(HOUR, text))
        return self._hours.get(start, 0)

    def _numbered(self, column: int, ids: Labels, names: Labels | None) -> Array:
        numbers = np.zeros(len(ids.keys), np.int64)
        codes, rows = np.unique(ids.codes, return_index=True)
        for code, row in zip(codes.tolist(), rows.tolist(), strict=True):
            if ids.keys[code]:
                label = Label(column, ids.texts[code], names.text(row) if names else "")
                numbers[code] = self._number(ids.keys[code], label)
        return np.asarray(numbers[ids.codes])

    def _number(self, key: Key, label: Label) -> int:
        number = self._numbers.setdefault((label.column, key), len(self.labels))
        if number == len(self.labels):
            self.labels.append(label)
        elif label.name and not self.labels[number].name:
            self.labels[number] = label
        return number
