"""One column of times in a section, typed by what its spec states and by the row's other labels."""

from dataclasses import dataclass, replace
from datetime import date
from zoneinfo import ZoneInfo

from ...specs import Column
from ..clock import Clock
from ..report import Labels, ReportFile, Table
from . import columns, repeated_hour
from .columns import TypedLabels
from .convention import TimeConvention


def reading_order(column: Column) -> int:
    """Hours need the row's day, intervals and stamps the other labels, and a local time the stamp beside it."""
    if column.same_as:
        return 3
    return {"hour_ending": 1, "timestamp": 2, "interval": 2}.get(column.type, 0)


@dataclass(frozen=True)
class TimeReader:
    """`table` has the columns that come before this one in `reading_order`."""

    report: ReportFile
    table: Table
    column: Column

    @property
    def clock(self) -> Clock:
        clock = self.report.clock
        return replace(clock, timezone=ZoneInfo(self.column.timezone)) if self.column.timezone else clock

    @property
    def days(self) -> Labels | date | None:
        return self._labels(self.table.section.day) or self.report.identity.date

    def _labels(self, name: str | None) -> Labels | None:
        cells = self.table.columns.get(name or "")
        return cells if isinstance(cells, Labels) else None

    @property
    def _hours(self) -> Labels | None:
        stated = self.table.section.columns
        return self._labels(next((name for name in self.table.columns if stated[name].type == "hour_ending"), None))

    def convention(self, raw: Labels) -> TimeConvention:
        """As the spec states it. Only whether labels of the form hh:mm are ends may be left to the file."""
        column = self.column
        stated = TimeConvention(self.clock, column.minutes, column.marks_end, column.marks_end, column.hour_25)
        if column.type != "interval" or column.marks_end or column.numbered:
            return stated
        return columns.with_edge_shown(raw, stated, self.table.units.get(column.name, ""), self._hours)

    def read(self, raw: Labels) -> TypedLabels:
        column, section, clock = self.column, self.table.section, self.clock
        if timezones := self._labels(column.timezone_in):
            raw = columns.with_timezones(raw, timezones)
        typed = self._as_labelled(raw)
        if sure := self._labels(column.same_as):
            return repeated_hour.by_stamp(typed, sure, section.columns[column.same_as or ""], column, clock)
        if flags := self._labels(column.repeat_flag):
            return repeated_hour.by_flag(typed, flags, column, clock)
        if isinstance(self.days, date) and column.type != "timestamp" and len(clock.hours(self.days)) == 24:
            # No hour of the file's day comes twice.
            return typed
        is_flagged = any(other.repeat_flag in self.table.columns for other in section.columns.values())
        tells_rows_apart = column.name == section.time and column.name in section.key
        if is_flagged or not (tells_rows_apart or column.type == "timestamp"):
            return typed
        others = (self._labels(name) for name in section.key if section.columns[name].type != "hour_ending")
        return repeated_hour.by_order(typed, list(filter(None, others)), column, clock)

    def _as_labelled(self, raw: Labels) -> TypedLabels:
        column, convention = self.column, self.convention(raw)
        if column.type == "hour_ending":
            return columns.hours(raw, self.days, convention)
        if column.type == "date_hour":
            return columns.date_hours(raw, self.clock)
        if column.type == "timestamp":
            return columns.timestamps(raw, convention, on_steps=column.timed)
        if column.numbered:
            return columns.numbered_intervals(raw, self._hours or self.days, convention, are_days=not self._hours)
        return columns.intervals(raw, self.days, convention)
