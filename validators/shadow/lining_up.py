"""Own series beside one day of one report: on the same intervals, and in the report's unit."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from datetime import date, timedelta
from functools import cached_property

import numpy as np

from ...parsers.clock import HOUR, NO_TIME
from ...parsers.own.series import CUSTOMER, SeriesForm
from ...parsers.report import Array, Labels, ReportFile
from ...specs.headers import id_key
from ...specs.units import PERCENT, Unit, read_unit
from ..engine.context import Frame
from ..engine.joins import join, unreadable
from ..runs.own import OwnReadings, Target

# Own figures this far either side of a day are at hand, to try them under other clocks.
MARGIN = 25 * HOUR


def targets_in(reports: Sequence[ReportFile], readings: OwnReadings) -> list[tuple[Frame, Target]]:
    """Of the sections at hand, those whose intervals suit the readings best."""
    present = []
    for target in readings.targets:
        for report in (file for file in reports if file.identity.report == target.report and _is_for(readings, file)):
            table = report.tables.get(target.section)
            if table is not None and len(table) and all(name in table.columns for name in table.section.key):
                suits = _how_it_suits(readings.form, target, table.section.columns[target.column].unit)
                if suits is not None:
                    present.append((suits, Frame(report, table), target))
    best = min((suits for suits, _, _ in present), default=None)
    return [(frame, target) for suits, frame, target in present if suits == best]


def _is_for(readings: OwnReadings, report: ReportFile) -> bool:
    ours, theirs = readings.form.labels.get(CUSTOMER), report.identity.customer
    return not ours or not theirs or id_key(ours) == id_key(theirs)


def _how_it_suits(form: SeriesForm, target: Target, unit: str) -> tuple[int, int] | None:
    """Lower is better: the same intervals, then adding the figures up, and only then spreading them."""
    if form.holds:
        return 0, target.minutes or 0
    if target.minutes == form.minutes:
        return 0, 0
    if target.minutes is None or read_unit(unit) is None:
        return None
    if target.minutes % form.minutes == 0:
        return 1, target.minutes
    if form.minutes % target.minutes == 0:
        return 2, -target.minutes
    return None


def row_starts(frame: Frame, time: str) -> Array:
    """When each row's interval starts, in UTC."""
    labels = frame.table.labels(time)
    return np.array([key if isinstance(key, int) else NO_TIME for key in labels.keys], np.int64)[labels.codes]


def as_the_report_labels(readings: OwnReadings, frame: Frame, target: Target) -> OwnReadings:
    """Times that are copied from a report, and show nothing themselves, are starts or ends as the report's are."""
    if not readings.form.labelled_as_report or target.time is None or target.minutes != readings.form.minutes:
        return readings
    if not _labels_are_ends(frame, frame.table.labels(target.time)):
        return readings
    forms = tuple(replace(form, edge="end") for form in readings.forms)
    return replace(readings.later(-60 * readings.form.minutes), forms=forms)


def _labels_are_ends(frame: Frame, labels: Labels) -> bool:
    clock = frame.report.clock
    starts = [(text, key) for text, key in zip(labels.texts, labels.keys, strict=True) if isinstance(key, int)]
    return sum(text.startswith(f"{clock.local(key):%H:%M}") for text, key in starts) * 2 < len(starts)


@dataclass(frozen=True, eq=False)
class LinedUp:
    """Arrays have a row for each series. A *span* is the longer of an own interval and one of the report's.

    Figures are what a row of the report would hold on average over a span, so that finer ones are averaged.
    """

    readings: OwnReadings
    frame: Frame
    target: Target
    day: date

    @cached_property
    def midnight(self) -> int:
        return self.frame.report.clock.midnight(self.day)

    @cached_property
    def _day_seconds(self) -> int:
        return self.frame.report.clock.midnight(self.day + timedelta(days=1)) - self.midnight

    @property
    def own_seconds(self) -> int:
        return 60 * self.readings.form.minutes

    @property
    def row_seconds(self) -> int:
        return 60 * self.target.minutes if self.target.minutes else self._day_seconds

    @property
    def span_seconds(self) -> int:
        return max(self.own_seconds, self.row_seconds)

    @property
    def own_per_span(self) -> int:
        return self.span_seconds // self.own_seconds

    @property
    def rows_per_span(self) -> int:
        return self.span_seconds // self.row_seconds

    @property
    def span_count(self) -> int:
        return self._day_seconds // self.span_seconds

    @property
    def is_printed(self) -> bool:
        """False for a figure that only the customer has."""
        return self.target.column in self.frame.table.columns

    @cached_property
    def report_unit(self) -> Unit | None:
        """A file's units row may say MW where its spec says MWh."""
        table, name = self.frame.table, self.target.column
        of_spec, of_file = read_unit(table.section.columns[name].unit), read_unit(table.units.get(name, ""))
        return of_file if of_spec and of_file and of_file.is_quantity and of_spec.is_quantity else of_spec

    @property
    def mwh_per_row(self) -> float | None:
        """The MWh that a figure of 1 in a row of the report stands for."""
        if self.report_unit is None or not self.report_unit.is_quantity:
            return None
        return self.report_unit.level(self.target.minutes or 60) * self.row_seconds / HOUR

    def own_unit(self, form: SeriesForm) -> Unit | None:
        """A figure with no unit is in the report's. On other intervals, a report's MW is no guide, but the spec is."""
        if form.unit is not None:
            return form.unit
        if self.own_seconds == self.row_seconds:
            return self.report_unit
        return read_unit(self.frame.table.section.columns[self.target.column].unit)

    # The report's side

    @cached_property
    def pairs(self) -> tuple[Array, Array]:
        """The report's rows that have a series' labels, on any day, and that series."""
        table, keys = self.frame.table, self.target.keys
        sure = np.flatnonzero(~unreadable([table.labels(name) for name in table.section.key], len(table)))
        positions, series = join(table, keys, [(name, name) for name in keys.section.key]).pairs(sure)
        return sure[positions], series

    @cached_property
    def slot_of_row(self) -> Array:
        """Each row's place among the day's intervals, or -1 if it is of another day."""
        if self.target.time is None:
            days, day_of_row = self.frame.days()
            return np.array([0 if day == self.day else -1 for day in days])[day_of_row]
        slots = (row_starts(self.frame, self.target.time) - self.midnight) // self.row_seconds
        return np.where((slots >= 0) & (slots < self.span_count * self.rows_per_span), slots, -1)

    @cached_property
    def rows(self) -> Array:
        """The report's rows, or -1, by series, span and place in the span."""
        rows, series = self.pairs
        today = self.slot_of_row[rows] >= 0
        grid = np.full((len(self.readings.forms), self.span_count * self.rows_per_span), -1)
        grid[series[today], self.slot_of_row[rows[today]]] = rows[today]
        return grid.reshape(len(grid), self.span_count, self.rows_per_span)

    @cached_property
    def has_rows(self) -> Array:
        return np.asarray((self.rows >= 0).all(axis=2))

    @cached_property
    def printed(self) -> Array:
        """Shaped like `rows`. A blank is zero."""
        if not self.is_printed:
            return np.zeros(self.rows.shape)
        return np.nan_to_num(self.frame.table.numbers(self.target.column).values)[self.rows]

    @cached_property
    def iso(self) -> Array:
        return np.where(self.has_rows, self.printed.mean(axis=2), np.nan)

    # Our side

    @property
    def margin_slots(self) -> int:
        return MARGIN // self.own_seconds

    @cached_property
    def _places(self) -> Array:
        """Where each own figure is in the readings, or -1, by series and own interval from a margin before midnight."""
        count = 2 * self.margin_slots + self.span_count * self.own_per_span
        slots, off_step = np.divmod(self.readings.starts - (self.midnight - MARGIN), self.own_seconds)
        at = np.flatnonzero((slots >= 0) & (slots < count) & (off_step == 0))
        grid = np.full((len(self.readings.forms), count), -1, np.int32)
        grid[self.readings.series[at], slots[at]] = at
        return grid

    @cached_property
    def places(self) -> Array:
        """Those of the day itself, by series, span and place in the span."""
        today = self._places[:, self.margin_slots : -self.margin_slots]
        return today.reshape(len(today), self.span_count, self.own_per_span)

    @cached_property
    def _values(self) -> Array:
        return np.append(self.readings.values, np.nan)

    def window(self, series: int) -> Array:
        """A series' figures, own interval by own interval, with the margins."""
        return np.asarray(self._values[self._places[series]] * self.scales[series])

    @cached_property
    def scales(self) -> Array:
        """What turns each series' figures into the report's unit."""
        scales = np.ones(len(self.readings.forms))
        if self.report_unit is None:
            return scales
        per_row = self.report_unit.level(self.target.minutes or 60)
        for at, form in enumerate(self.readings.forms):
            unit = self.own_unit(form)
            assert unit is not None
            scales[at] = unit.level(form.minutes) / per_row
            if "unit" in form.assumed and self._is_small_percentage(at):
                scales[at] = PERCENT.size
        return scales

    def _is_small_percentage(self, series: int) -> bool:
        """0.07 is a fraction beside the ISO's 7%, and a percentage beside its 0.07%."""
        own, iso = np.nansum(self._values[self.places[series]].mean(axis=1)), self.iso[series]
        return bool(0 < np.nansum(iso[(self.places[series] >= 0).all(axis=1)]) < own * 10)

    @cached_property
    def _unrounded(self) -> Array:
        return np.asarray(self._values[self.places].mean(axis=2) * self.scales[:, np.newaxis])

    @cached_property
    def own(self) -> Array:
        """NaN where any of a span's intervals is lacking. What was converted has no more decimals than the ISO's."""
        own = self._unrounded
        is_converted = (self.scales != 1) | (self.own_per_span > 1)
        return np.where(is_converted[:, np.newaxis], np.round(own, self.decimals), own)

    @property
    def decimals(self) -> int:
        return self.frame.table.section.columns[self.target.column].decimals

    # Both

    @property
    def iso_rounding(self) -> float:
        return 0.5 / 10.0**self.decimals * (1 + 1e-6)

    @cached_property
    def own_rounding(self) -> Array:
        return np.asarray(np.array([form.rounding for form in self.readings.forms]) * self.scales * (1 + 1e-6))

    @cached_property
    def tolerance(self) -> Array:
        """One figure may be the other rounded. Sums, and figures between energy and power, are each rounded apart."""
        units = (self.own_unit(form) for form in self.readings.forms)
        is_like = np.array(
            [not unit or not self.report_unit or unit.measure == self.report_unit.measure for unit in units]
        )
        if self.readings.form.holds or self.row_seconds == HOUR:
            is_like[:] = True
        if self.own_seconds != self.row_seconds and not self.readings.form.holds:
            is_like[:] = False
        return np.where(
            is_like, np.maximum(self.own_rounding, self.iso_rounding), self.own_rounding + self.iso_rounding
        )

    @cached_property
    def compared(self) -> Array:
        return np.asarray(self.has_rows & ~np.isnan(self.own))

    @cached_property
    def differs(self) -> Array:
        """Before rounding: 18,543.5 kWh is 18.543 MWh or 18.544, whichever way the ISO rounds a half."""
        is_apart = np.abs(self._unrounded - self.iso) > self.tolerance[:, np.newaxis]
        return np.asarray(self.compared & self.is_printed & is_apart)


def line_up(reports: Sequence[ReportFile], readings: OwnReadings) -> Iterator[LinedUp]:
    """The readings beside each day of each section that they are for. A day with no own figure is left out."""
    for frame, target in targets_in(reports, readings):
        timed = as_the_report_labels(readings, frame, target)
        for day in frame.report.days:
            lined_up = LinedUp(timed, frame, target, day)
            if len(timed.between(lined_up.midnight, frame.report.clock.midnight(day + timedelta(days=1)))):
                yield lined_up
