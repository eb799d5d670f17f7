"""How each series is to be read: by what the user states of it, then by the file, then by the general settings."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from datetime import date
from typing import TypeVar

import numpy as np

from ...specs.headers import header_key
from ...specs.units import FRACTION, PERCENT, Unit, read_unit
from ..clock import Clock, clock_named, fixed_clock, wall_time
from ..problems import InputError, quoted
from ..report import Array
from ..times.moments import Edge
from ..times.placing import NO_OFFSET
from .placing import SeriesRows
from .series import Channel, SeriesForm
from .settings import WHERE_TO_STATE, OwnSettings, Stated, setting_line
from .table import FigureColumn, OwnTable
from .timing import Timing, common_step, edge_shown, minutes_shown, runs_to_24, usual_step
from .wall_times import WallTimes

T = TypeVar("T")

_MOST_DECIMALS = 9
# A series with fewer distinct figures may lack decimals by chance, as 100, 100, 90 does.
_TELLING_FIGURES = 10
# A share is a term of a contract, and not a measurement: 0.6 is not 64% rounded.
_COARSEST_SHARE = 0.05


@dataclass(frozen=True)
class ReportInput:
    """What the reports have for a column: its unit, and their shortest interval under each time header.

    `hour_headers` are those under which a report numbers its hours. Headers are as `header_key` gives them.
    """

    unit: str
    minutes: Mapping[str, int]
    hour_headers: frozenset[str]


@dataclass(frozen=True)
class OwnMarket:
    """The market that own data is for. `wanted` looks up a column by its header.

    `per_hour` is set if the market numbers so many intervals within each hour.
    """

    clock: Clock
    wanted: Callable[[str], ReportInput | None]
    per_hour: int | None = None


@dataclass(frozen=True)
class RawSeries:
    """A series before it is read. `names` are all that the user may call it, and `unit_text` is from a Unit column.

    With a `channel`, it is to be netted with the others that have its labels.
    """

    figures: FigureColumn
    column: str
    labels: Mapping[str, str]
    meter: str
    names: Sequence[str]
    unit_text: str
    given: SeriesRows
    channel: Channel | None = None


class UnknownUnitError(ValueError):
    """A series in a unit that cannot be turned into the report's."""


class Forms:
    """The forms of one table's series. A series that is too short to show its timing takes that of the others."""

    def __init__(self, table: OwnTable, unread: Sequence[RawSeries], settings: OwnSettings, market: OwnMarket) -> None:
        self.table, self.settings, self.market = table, settings, market
        self.stated = {id(raw): self._particular(raw) for raw in unread}
        self.shown = {id(raw): self._timing_shown(raw) for raw in unread}
        self.of_file = Timing(
            minutes=_if_agreed({timing.minutes for timing in self.shown.values()}),
            edge=_if_agreed({timing.edge for timing in self.shown.values()}),
        )
        self.decimals = {id(raw): _decimals(raw.given.values) for raw in unread}
        self.column_decimals: dict[tuple[int, str, str], int] = {}
        for raw in unread:
            key = (raw.figures.heading.at, raw.column, raw.unit_text)
            self.column_decimals[key] = max(self.column_decimals.get(key, 0), self.decimals[id(raw)])

    def _particular(self, raw: RawSeries) -> Stated:
        heading = raw.figures.heading
        return self.settings.particular(self.table.path, [heading.text, heading.name, raw.column], raw.names)

    def of(self, raw: RawSeries, wanted: ReportInput) -> SeriesForm:
        """Raises UnknownUnitError, or InputError if the length of numbered intervals is not known."""
        particular = self.stated[id(raw)]
        stated = particular.over(self.settings.general)
        times, assumed = raw.given.times, set[str]()
        unit = self._unit(raw, wanted, assumed)
        report_unit = read_unit(wanted.unit)
        # The general sign and factor are for quantities, and would ruin a price or a share beside them.
        is_quantity = report_unit.is_quantity if report_unit else wanted.unit not in ("$", "%")
        scaling = stated if is_quantity else particular
        factor = (scaling.factor or 1) * (-1 if scaling.sign == "reversed" else 1)
        as_report = wanted.minutes.get(header_key(times.source.heading.meaning))
        minutes = self._minutes(raw, wanted, as_report, assumed)
        edge = self._edge(raw)
        follows_report = edge is None and as_report is not None
        if edge is None and not follows_report:
            assumed.add("labels")
        is_hour = times.form == "hour" or (follows_report and minutes == 60)
        return SeriesForm(
            path=self.table.path,
            line=int(self.table.lines[raw.given.rows[0]]),
            header=raw.column if raw.figures.heading.role == "slot" else raw.figures.heading.text,
            column=raw.column,
            labels=raw.labels,
            meter=raw.meter,
            unit=unit,
            factor=factor,
            rounding=self._rounding(raw, unit or report_unit) * abs(factor),
            minutes=minutes,
            edge=edge or ("end" if is_hour else "start"),
            clock=self._clock(raw),
            stated=stated,
            is_quantity=is_quantity,
            has_own_settings=particular != Stated(),
            holds=times.form == "period",
            counted=times.counted,
            runs_to_24=runs_to_24(times),
            by_hour_number=times.form == "hour",
            labelled_as_report=follows_report and not is_hour,
            assumed=frozenset(assumed) if times.form != "period" else frozenset(assumed & {"unit"}),
            from_file=self._from_file(raw),
        )

    def _from_file(self, raw: RawSeries) -> frozenset[str]:
        times = raw.given.times
        said = {
            "unit": raw.unit_text or raw.figures.heading.unit or self.table.header.unit,
            "zone": times.timezone or (times.offset != NO_OFFSET).any(),
            "labels": times.edge,
        }
        return frozenset(key for key, value in said.items() if value)

    # Units

    def _unit(self, raw: RawSeries, wanted: ReportInput, assumed: set[str]) -> Unit | None:
        report_unit = read_unit(wanted.unit)
        if report_unit is None:
            return None
        heading = raw.figures.heading
        for_the_series = [read_unit(self.stated[id(raw)].unit or ""), PERCENT if raw.figures.percent else None]
        for_the_file = [self.table.header.unit, read_unit(self.settings.general.unit or "")]
        if not any(for_the_series):
            self._refuse_strange_unit(raw, report_unit)
        for unit in (*for_the_series, read_unit(raw.unit_text), heading.unit, *for_the_file):
            if unit is not None and unit.converts_to(report_unit):
                return unit
        if report_unit == PERCENT and np.nanmax(np.abs(raw.given.values), initial=0) <= 1:
            assumed.add("unit")
            return FRACTION
        return None

    def _refuse_strange_unit(self, raw: RawSeries, report_unit: Unit) -> None:
        """A Unit column is taken to speak of the quantities, and not of a share or a price beside them."""
        heading = raw.figures.heading
        texts = [heading.unit.name if heading.unit else ""]
        if report_unit.is_quantity:
            texts.append(raw.unit_text)
            if heading.unit is None and header_key(self.table.header.unit_text(heading)) != "number":
                texts.append(self.table.header.unit_text(heading))
        for text in filter(None, texts):
            unit = read_unit(text)
            if unit is None or not unit.converts_to(report_unit):
                raise UnknownUnitError(f"{raw.column} is in {quoted(text)}, which cannot be made {report_unit.name}")

    def _rounding(self, raw: RawSeries, unit: Unit | None) -> float:
        values = raw.given.values
        decimals = self.decimals[id(raw)]
        if len(np.unique(values[:500])) < _TELLING_FIGURES:
            key = (raw.figures.heading.at, raw.column, raw.unit_text)
            decimals = max(self.column_decimals[key], raw.figures.decimals)
        if not np.nan_to_num(values).any():
            return 0
        rounding = 0.5 / 10.0**decimals
        if unit is not None and unit.measure == "share":
            return min(rounding, _COARSEST_SHARE / unit.size)
        return rounding

    # Times

    def _clock(self, raw: RawSeries) -> Clock:
        times, stated = raw.given.times, self.stated[id(raw)].zone
        offsets = times.offset[~times.bad]
        if stated is None and len(offsets) and offsets.min() == offsets.max() != NO_OFFSET:
            return fixed_clock(int(offsets[0]))
        clock = clock_named(
            stated or times.timezone or self.settings.general.zone or "local", self.market.clock.timezone
        )
        assert clock is not None
        return clock

    def _timing_shown(self, raw: RawSeries) -> Timing:
        times = raw.given.times
        if times.form == "period":
            return Timing(60, "start")
        if times.bad.any():
            times = times.take(np.flatnonzero(~times.bad))
        if not len(times.label):
            return Timing()
        minutes = minutes_shown(times)
        to_local = self._to_local(times, self._clock(raw))
        return Timing(minutes, edge_shown(times, minutes or usual_step(times.label), to_local))

    def _to_local(self, times: WallTimes, clock: Clock) -> tuple[int, int]:
        """The minutes to add to the first and the last label, for the market's clock."""
        wall = times.wall
        shifts = []
        for at in (int(wall.argmin()), int(wall.argmax())):
            own = clock if times.offset[at] == NO_OFFSET else fixed_clock(int(times.offset[at]))
            instant = own.instant(wall_time(date.fromordinal(times.day[at]), int(times.label[at])))
            shifts.append((self.market.clock.offset(instant) - own.offset(instant)) // 60)
        return shifts[0], shifts[1]

    def _minutes(self, raw: RawSeries, wanted: ReportInput, as_report: int | None, assumed: set[str]) -> int:
        times, shown = raw.given.times, self.shown[id(raw)].minutes
        if times.form in ("hour", "period"):
            return 60
        stated = self.stated[id(raw)].minutes or times.minutes or self.settings.general.minutes
        if stated:
            return stated
        if times.form == "number":
            return self._minutes_of_numbers(raw, shown, assumed)
        if shown:
            return shown
        step = common_step(times.label[~times.bad])
        for minutes in (self.of_file.minutes, as_report):
            if minutes and step % minutes == 0:
                return minutes
        if usual_step(times.label[~times.bad]) > min(wanted.minutes.values(), default=60):
            assumed.add("minutes")
        return usual_step(times.label[~times.bad])

    def _minutes_of_numbers(self, raw: RawSeries, shown: int | None, assumed: set[str]) -> int:
        minutes, times = shown or self.of_file.minutes, raw.given.times
        heading = times.source.heading
        if heading.role == "slot" and times.label.max() <= 25:
            # Columns 1 to 24 are hours. Those from 7 to 22 most likely are.
            if minutes is None:
                assumed.add("minutes")
            return 60
        if minutes is None:
            subject = "The columns number" if heading.role == "slot" else f"{heading.text} numbers"
            cause = (
                f"{subject} the intervals of only part of a day, so their length is not known. "
                f"State it {WHERE_TO_STATE}, as {setting_line('minutes', 15)}"
            )
            raise InputError(self.table.path, cause, self.table.header.record.line)
        if minutes > 5:
            # 1 to 48 is a day of half hours, but also half a day of quarters.
            assumed.add("minutes")
        return minutes

    def _edge(self, raw: RawSeries) -> Edge | None:
        times, shown = raw.given.times, self.shown[id(raw)].edge
        if times.form == "number":
            return self.stated[id(raw)].labels or shown
        if times.form == "hour" and shown and not times.edge:
            return self.stated[id(raw)].labels or shown
        return self.stated[id(raw)].labels or times.edge or self.settings.general.labels or shown or self.of_file.edge


def _if_agreed(values: set[T | None]) -> T | None:
    values = values - {None}
    return values.pop() if len(values) == 1 else None


def _decimals(values: Array) -> int:
    """The fewest that show every figure. Trailing zeros are lost in reading, as they are in a spreadsheet."""
    left = values[~np.isnan(values)]
    for decimals in range(_MOST_DECIMALS):
        left = left[np.round(left, decimals) != left]
        if not len(left):
            return decimals
    return _MOST_DECIMALS
