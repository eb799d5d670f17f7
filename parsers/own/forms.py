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
from .series import SeriesForm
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
class FoundSeries:
    """A series before it is read. `names` are all that the user may call it, and `unit_text` is from a Unit column."""

    figures: FigureColumn
    column: str
    labels: Mapping[str, str]
    meter: str
    names: Sequence[str]
    unit_text: str
    given: SeriesRows


class UnknownUnitError(ValueError):
    """A series in a unit that cannot be turned into the report's."""


class Forms:
    """The forms of one table's series. A series that is too short to show its timing takes that of the others."""

    def __init__(self, table: OwnTable, found: Sequence[FoundSeries], settings: OwnSettings, market: OwnMarket) -> None:
        self.table, self.settings, self.market = table, settings, market
        self.stated = {id(each): self._particular(each) for each in found}
        self.shown = {id(each): self._timing_shown(each) for each in found}
        self.of_file = Timing(
            minutes=_if_agreed({timing.minutes for timing in self.shown.values()}),
            edge=_if_agreed({timing.edge for timing in self.shown.values()}),
        )
        self.decimals = {id(each): _decimals(each.given.values) for each in found}
        self.column_decimals: dict[tuple[int, str, str], int] = {}
        for each in found:
            key = (each.figures.heading.at, each.column, each.unit_text)
            self.column_decimals[key] = max(self.column_decimals.get(key, 0), self.decimals[id(each)])

    def _particular(self, found: FoundSeries) -> Stated:
        heading = found.figures.heading
        return self.settings.particular(self.table.path, [heading.text, heading.name, found.column], found.names)

    def of(self, found: FoundSeries, wanted: ReportInput) -> SeriesForm:
        """Raises UnknownUnitError, or InputError if the length of numbered intervals is not known."""
        particular = self.stated[id(found)]
        stated = particular.over(self.settings.general)
        times, assumed = found.given.times, set[str]()
        unit = self._unit(found, wanted, assumed)
        report_unit = read_unit(wanted.unit)
        # The general sign and factor are for quantities, and would ruin a price or a share beside them.
        is_quantity = report_unit.is_quantity if report_unit else wanted.unit not in ("$", "%")
        scaling = stated if is_quantity else particular
        factor = (scaling.factor or 1) * (-1 if scaling.sign == "reversed" else 1)
        as_report = wanted.minutes.get(header_key(times.source.heading.meaning))
        minutes = self._minutes(found, wanted, as_report, assumed)
        edge = self._edge(found)
        follows_report = edge is None and as_report is not None
        if edge is None and not follows_report:
            assumed.add("labels")
        is_hour = times.form == "hour" or (follows_report and minutes == 60)
        return SeriesForm(
            path=self.table.path,
            line=int(self.table.lines[found.given.rows[0]]),
            header=found.column if found.figures.heading.role == "slot" else found.figures.heading.text,
            column=found.column,
            labels=found.labels,
            meter=found.meter,
            unit=unit,
            factor=factor,
            rounding=self._rounding(found, unit or report_unit) * abs(factor),
            minutes=minutes,
            edge=edge or ("end" if is_hour else "start"),
            clock=self._clock(found),
            stated=stated,
            is_quantity=is_quantity,
            has_own_settings=particular != Stated(),
            holds=times.form == "period",
            counted=times.counted,
            runs_to_24=runs_to_24(times),
            labelled_as_report=follows_report and not is_hour,
            assumed=frozenset(assumed) if times.form != "period" else frozenset(assumed & {"unit"}),
            from_file=self._from_file(found),
        )

    def _from_file(self, found: FoundSeries) -> frozenset[str]:
        times = found.given.times
        said = {
            "unit": found.unit_text or found.figures.heading.unit or self.table.header.unit,
            "zone": times.timezone or (times.offset != NO_OFFSET).any(),
            "labels": times.edge,
        }
        return frozenset(key for key, value in said.items() if value)

    # Units

    def _unit(self, found: FoundSeries, wanted: ReportInput, assumed: set[str]) -> Unit | None:
        report_unit = read_unit(wanted.unit)
        if report_unit is None:
            return None
        heading = found.figures.heading
        for_the_series = [read_unit(self.stated[id(found)].unit or ""), PERCENT if found.figures.percent else None]
        for_the_file = [self.table.header.unit, read_unit(self.settings.general.unit or "")]
        if not any(for_the_series):
            self._refuse_strange_unit(found, report_unit)
        for unit in (*for_the_series, read_unit(found.unit_text), heading.unit, *for_the_file):
            if unit is not None and unit.converts_to(report_unit):
                return unit
        if report_unit == PERCENT and np.nanmax(np.abs(found.given.values), initial=0) <= 1:
            assumed.add("unit")
            return FRACTION
        return None

    def _refuse_strange_unit(self, found: FoundSeries, report_unit: Unit) -> None:
        """A Unit column is taken to speak of the quantities, and not of a share or a price beside them."""
        heading = found.figures.heading
        texts = [heading.unit.name if heading.unit else ""]
        if report_unit.is_quantity:
            texts.append(found.unit_text)
            if heading.unit is None and header_key(self.table.header.unit_text(heading)) != "number":
                texts.append(self.table.header.unit_text(heading))
        for text in filter(None, texts):
            unit = read_unit(text)
            if unit is None or not unit.converts_to(report_unit):
                raise UnknownUnitError(f"{found.column} is in {quoted(text)}, which cannot be made {report_unit.name}")

    def _rounding(self, found: FoundSeries, unit: Unit | None) -> float:
        values = found.given.values
        decimals = self.decimals[id(found)]
        if len(np.unique(values[:500])) < _TELLING_FIGURES:
            key = (found.figures.heading.at, found.column, found.unit_text)
            decimals = max(self.column_decimals[key], found.figures.decimals)
        if not np.nan_to_num(values).any():
            return 0
        rounding = 0.5 / 10.0**decimals
        if unit is not None and unit.measure == "share":
            return min(rounding, _COARSEST_SHARE / unit.size)
        return rounding

    # Times

    def _clock(self, found: FoundSeries) -> Clock:
        times, stated = found.given.times, self.stated[id(found)].zone
        offsets = times.offset[~times.bad]
        if stated is None and len(offsets) and offsets.min() == offsets.max() != NO_OFFSET:
            return fixed_clock(int(offsets[0]))
        clock = clock_named(
            stated or times.timezone or self.settings.general.zone or "local", self.market.clock.timezone
        )
        assert clock is not None
        return clock

    def _timing_shown(self, found: FoundSeries) -> Timing:
        times = found.given.times
        if times.form == "period":
            return Timing(60, "start")
        if times.bad.any():
            times = times.take(np.flatnonzero(~times.bad))
        if not len(times.label):
            return Timing()
        minutes = minutes_shown(times)
        to_local = self._to_local(times, self._clock(found))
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

    def _minutes(self, found: FoundSeries, wanted: ReportInput, as_report: int | None, assumed: set[str]) -> int:
        times, shown = found.given.times, self.shown[id(found)].minutes
        if times.form in ("hour", "period"):
            return 60
        stated = self.stated[id(found)].minutes or times.minutes or self.settings.general.minutes
        if stated:
            return stated
        if times.form == "number":
            return self._minutes_of_numbers(found, shown, assumed)
        if shown:
            return shown
        step = common_step(times.label[~times.bad])
        for minutes in (self.of_file.minutes, as_report):
            if minutes and step % minutes == 0:
                return minutes
        if usual_step(times.label[~times.bad]) > min(wanted.minutes.values(), default=60):
            assumed.add("minutes")
        return usual_step(times.label[~times.bad])

    def _minutes_of_numbers(self, found: FoundSeries, shown: int | None, assumed: set[str]) -> int:
        minutes, times = shown or self.of_file.minutes, found.given.times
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

    def _edge(self, found: FoundSeries) -> Edge | None:
        times, shown = found.given.times, self.shown[id(found)].edge
        if times.form == "number":
            return self.stated[id(found)].labels or shown
        if times.form == "hour" and shown and not times.edge:
            return self.stated[id(found)].labels or shown
        return self.stated[id(found)].labels or times.edge or self.settings.general.labels or shown or self.of_file.edge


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
