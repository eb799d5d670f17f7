"""One line item at one place, worked out for every hour, day or month of the rows of a term table."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import date
from functools import cache

import numpy as np

from ...parsers.clock import HOUR, Clock, clock_of
from ...parsers.containers.sources import Source
from ...parsers.report import Array, Identity, Labels, Numbers, ReportFile, Table
from ...parsers.steps import NO_STEPS, Sample, Steps, sampled
from ...specs import Column, LineItem, Rule, Spec
from ...specs.business_days import ONE_DAY, OnPeak, month_end
from ...specs.headers import id_key
from ...specs.terms import HourClass, TermKeys
from ...validators.engine.context import Context, Frame
from ...validators.engine.evaluator import Evaluator
from ..invoices.groups import days_between
from .model import EstimateOperand, Intervals
from .prices import PriceBook
from .rates import RateBook
from .term_tables import TermRow

_HALF_CENT = 0.005
_DAY_MINUTES = 24 * 60
# No column of a spec can have this name. Dated rules go by it.
_DAY = "operating day"


@dataclass(frozen=True)
class Slots:
    """Each hour, day or month of each row, in order of time. `rows` and `days` are positions in those two lists."""

    term_rows: Sequence[TermRow]
    dates: Sequence[date]
    rows: Array
    days: Array
    starts: Array
    in_class: Array

    def __len__(self) -> int:
        return len(self.rows)

    def by_row(self, figure: Callable[[TermRow], float]) -> Array:
        return np.asarray(np.array(list(map(figure, self.term_rows)), float)[self.rows])

    def by_day(self, figure: Callable[[date], float]) -> Array:
        return np.asarray(np.array(list(map(figure, self.dates)), float)[self.days])


@dataclass(frozen=True)
class Settled:
    """`lacking` has, for each column, a mask of the slots that have no figure for want of it."""

    slots: Slots
    intervals: Intervals
    lacking: Mapping[Column, Array]


@cache
def _hours_of(clock: Clock, on_peak: OnPeak | None, hour_class: HourClass | None, day: date) -> tuple[Array, Array]:
    """The start of each of a day's hours, and whether it is of the class."""
    starts = np.arange(clock.midnight(day), clock.midnight(day + ONE_DAY), HOUR)
    if hour_class is None or on_peak is None:
        return starts, np.ones(len(starts), bool)
    is_peak = np.array([on_peak.has(day, clock.local(start).hour + 1) for start in starts.tolist()])
    return starts, is_peak == (hour_class == "on_peak")


@cache
def class_hours(spec: Spec, hour_class: HourClass | None, first: date, last: date) -> int:
    clock, on_peak = clock_of(spec.market, spec), spec.market.on_peak
    return sum(int(_hours_of(clock, on_peak, hour_class, day)[1].sum()) for day in days_between(first, last))


def rule_of(spec: Spec, item: LineItem) -> Rule:
    return spec.sections[item.section].rules[item.columns[0]][0]


def columns_read(spec: Spec, item: LineItem) -> list[Column]:
    read = {address.column for address in rule_of(spec, item).reads}
    return [column for column in spec.sections[item.section].columns.values() if column.name in read]


@dataclass(frozen=True)
class TermSettler:
    """Works out one line `item` of `spec`. `prices` are by their component."""

    spec: Spec
    item: LineItem
    rates: RateBook
    prices: Mapping[str, PriceBook]

    @property
    def term(self) -> TermKeys:
        term = self.spec.sections[self.item.section].term
        assert term is not None
        return term

    @property
    def every(self) -> str:
        return self.term.every

    def settle(self, days_of: Mapping[TermRow, Sequence[date]]) -> Settled:
        """The rows are of one place, each with the days to settle. A month goes by its first day."""
        slots, rule = self._slots(days_of), rule_of(self.spec, self.item)
        numbers = [column for column in columns_read(self.spec, self.item) if column.type == "number"]
        operands = {column: self._operand(column, slots) for column in numbers}
        values = {column: operand.values for column, operand in operands.items()}
        evaluator, frame = Evaluator(Context()), self._frame(slots, values)
        figures, idle = evaluator.rule(rule, frame), ~slots.in_class
        amounts = np.where(idle, 0, np.where(figures.gaps != 0, np.nan, figures.value * self.item.sign))
        allowances = np.full(len(slots), _HALF_CENT)
        if rule.allowance is not None:
            allowances += np.nan_to_num(evaluator(rule.allowance, frame).value)
        shown = tuple(operand for operand in operands.values() if np.nan_to_num(operand.values, nan=1).any())
        minutes = 60 if self.every == "hour" else _DAY_MINUTES
        intervals = Intervals(rule, minutes, slots.starts, amounts, idle, np.where(idle, 0, allowances), shown)
        return Settled(slots, intervals, dict(self._lacking(slots, values, np.isnan(amounts))))

    def _slots(self, days_of: Mapping[TermRow, Sequence[date]]) -> Slots:
        clock, rows = clock_of(self.spec.market, self.spec), list(days_of)
        dates = sorted({day for days in days_of.values() for day in days})
        place_of = {day: at for at, day in enumerate(dates)}
        pairs, starts, in_class = [], [], []
        for at, row in enumerate(rows):
            for day in days_of[row]:
                hours, is_of_class = _hours_of(clock, self.spec.market.on_peak, row.hour_class, day)
                pairs.append((at, place_of[day]))
                if self.every != "hour":
                    hours, is_of_class = hours[:1], np.array([self.every == "month" or is_of_class.any()])
                starts.append(hours)
                in_class.append(is_of_class)
        every_start = np.concatenate(starts)
        order = np.argsort(every_start, kind="stable")
        positions = np.repeat(pairs, list(map(len, starts)), axis=0)[order]
        return Slots(rows, dates, positions[:, 0], positions[:, 1], every_start[order], np.concatenate(in_class)[order])

    def _operand(self, column: Column, slots: Slots) -> EstimateOperand:
        if column.price is not None:
            book = self.prices[column.price.component]
            places = book.places_named(slots.term_rows[0].labels[column.price.at])
            steps = book.series(column.price, places[0]) if len(places) == 1 else NO_STEPS
            sample = sampled(steps, slots.starts, slots.starts + HOUR)
            values = np.where(sample.seconds == HOUR, sample.means, np.nan)
            return EstimateOperand(column.header, column.unit, True, values, sample)
        absent = 0.0 if column.absent_is_zero else np.nan
        values = slots.by_row(lambda row: row.figures.get(column.name, absent))
        is_given = not np.isnan(values).all() and any(column.name in row.figures for row in slots.term_rows)
        if column.counts is not None:
            values = self._counted(column, slots)
        elif column.rate is not None:
            zone = slots.term_rows[0].labels.get(column.rate.by or "", "")
            stated = slots.by_day(lambda day: self.rates.rate(column, zone, day, whole_month=self.every == "month"))
            values = np.where(np.isnan(values), stated, values)
        return EstimateOperand(column.header, column.unit, False, values, _lines_of(slots, values, is_given=is_given))

    def _counted(self, column: Column, slots: Slots) -> Array:
        if column.counts == "days_in_month":
            return slots.by_day(lambda day: month_end(day).day)
        if column.counts == "class_hours_in_term":
            return slots.by_row(lambda row: class_hours(self.spec, row.hour_class, row.first, row.last))
        pairs = zip(slots.rows.tolist(), map(slots.dates.__getitem__, slots.days.tolist()), strict=True)
        return np.array([class_hours(self.spec, slots.term_rows[at].hour_class, day, day) for at, day in pairs], float)

    def _frame(self, slots: Slots, values: Mapping[Column, Array]) -> Frame:
        section = self.spec.sections[self.item.section]
        cells: dict[str, Numbers | Labels] = {column.name: Numbers(figures) for column, figures in values.items()}
        for column in section.columns.values():
            if column.type != "number":
                texts = [
                    row.labels.get(column.name, column.choices[0] if column.choices else "") for row in slots.term_rows
                ]
                cells[column.name] = Labels(slots.rows, texts, list(map(id_key, texts)))
        cells[_DAY] = Labels(slots.days, list(map(str, slots.dates)), [day.toordinal() for day in slots.dates])
        table = Table(replace(section, day=_DAY), 0, np.zeros(len(slots), np.int64), cells, {})
        report = ReportFile(Source(self.spec.path), Identity(self.spec.report), self.spec, {section.name: table})
        return Frame(report, table)

    def _lacking(self, slots: Slots, values: Mapping[Column, Array], unpriced: Array) -> Iterator[tuple[Column, Array]]:
        """A formula may do without a column, as it does without a tier's rate. So each is tried as the only gap."""
        if not unpriced.any():
            return
        rule = rule_of(self.spec, self.item)
        filled = {column: np.nan_to_num(figures, nan=1.0) for column, figures in values.items()}
        for column, figures in values.items():
            is_blank = unpriced & np.isnan(figures)
            if is_blank.any():
                alone = Evaluator(Context()).rule(rule, self._frame(slots, filled | {column: figures}))
                if (is_needed := is_blank & (alone.gaps != 0)).any():
                    yield column, is_needed


def _lines_of(slots: Slots, values: Array, *, is_given: bool) -> Sample:
    """Each slot's own line, or none for a figure that is not from the table."""
    count = len(slots)
    seconds, is_level = np.zeros(count), np.ones(count, bool)
    if not is_given:
        return Sample(NO_STEPS, np.zeros(count, np.int64), np.zeros(count, np.int64), seconds, values, is_level)
    paths = tuple(dict.fromkeys(row.path for row in slots.term_rows))
    lines = slots.by_row(lambda row: row.line).astype(np.int64)
    origins = slots.by_row(lambda row: paths.index(row.path)).astype(np.int32)
    steps = Steps(slots.starts, slots.starts, values, lines, origins, paths)
    return Sample(steps, np.arange(count), np.arange(1, count + 1), seconds, values, is_level)
