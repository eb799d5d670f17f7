"""One column of times in a section, typed with the help of the row's other labels."""

from dataclasses import dataclass, replace
from datetime import date

from ..specs import Column
from . import repeated_hour, time_columns
from .clock import Clock
from .report import Labels, ReportFile, Table
from .time_columns import Labelling, TypedLabels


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
        return replace(clock, timezone=self.column.timezone) if self.column.timezone else clock

    @property
    def days(self) -> Labels | date | None:
        return self._labels(self.table.section.day) or self.report.identity.date

    def _labels(self, name: str | None) -> Labels | None:
        cells = self.table.columns.get(name or "")
        return cells if isinstance(cells, Labels) else None

    @property
    def _hours(self) -> Labels | None:
        columns = self.table.section.columns
        return self._labels(next((name for name in self.table.columns if columns[name].type == "hour_ending"), None))

    def labelling(self, raw: Labels) -> Labelling:
        """For a column of intervals that are labelled hh:mm."""
        column = self.column
        if column.marks_end:
            return Labelling(column.minutes, by_end=True, ends_at_zero=True)
        unit = self.table.units.get(column.name, "")
        return time_columns.find_labelling(raw, column.minutes, unit, self._hours, self.clock)

    def read(self, raw: Labels) -> TypedLabels:
        column, section, clock = self.column, self.table.section, self.clock
        typed = self._as_labelled(raw)
        if sure := self._labels(column.same_as):
            return repeated_hour.by_stamp(typed, sure, section.columns[column.same_as or ""], column, clock)
        if flags := self._labels(column.repeat_flag):
            return repeated_hour.by_flag(typed, flags, column, clock)
        if isinstance(self.days, date) and column.type != "timestamp" and len(clock.hours(self.days)) == 24:
            # No hour of the file's day comes twice.
            return typed
        is_flagged = any(each.repeat_flag in self.table.columns for each in section.columns.values())
        tells_rows_apart = column.name == section.time and column.name in section.key
        if is_flagged or not (tells_rows_apart or column.type == "timestamp"):
            return typed
        others = (self._labels(name) for name in section.key if section.columns[name].type != "hour_ending")
        return repeated_hour.by_order(typed, [each for each in others if each], column, clock)

    def _as_labelled(self, raw: Labels) -> TypedLabels:
        column, clock = self.column, self.clock
        if column.type == "hour_ending":
            return time_columns.hours(raw, self.days, clock, column.hour_25)
        if column.type == "date_hour":
            return time_columns.date_hours(raw, clock)
        if column.type == "timestamp":
            minutes = column.minutes if column.timed else None
            return time_columns.timestamps(raw, clock, marks_end=column.marks_end, minutes=minutes)
        if column.numbered:
            within = self._hours or self.days
            return time_columns.numbered_intervals(raw, within, clock, column.minutes, are_days=not self._hours)
        return time_columns.intervals(raw, self.days, clock, self.labelling(raw))
