"""One line item, worked out interval by interval at each of a customer's locations."""

from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import date
from decimal import Decimal

import numpy as np

from ...parsers.containers.sources import Source
from ...parsers.groups import expand_ranges
from ...parsers.report import Array, Identity, Labels, Numbers, ReportFile, Table, labels_of
from ...parsers.steps import NO_STEPS, Steps, sampled
from ...specs import Column, LineItem, Spec
from ...specs.estimates import own_columns
from ...specs.units import read_unit
from ...validators.engine.context import Context, Frame, Reason
from ...validators.engine.evaluator import Evaluator
from .holdings import Holding
from .model import EstimateOperand, Intervals
from .operating_days import OperatingDays
from .prices import PriceBook

_HALF_CENT = 0.005
# No column of a spec can have this name. Dated rules and parameters go by it.
_DAY = "operating day"


@dataclass(frozen=True)
class Shortfall:
    """Intervals of a holding that have no figure, for want of a `column` or else for `reason`."""

    holding: Holding
    line_item: str
    starts: Array
    ends: Array
    column: Column | None
    reason: Reason


@dataclass(frozen=True)
class Settler:
    """Works out the line items of `spec`, on the `prices` and the user's `parameters`."""

    spec: Spec
    prices: PriceBook
    days: OperatingDays
    parameters: Mapping[str, Decimal]

    def settle(
        self, item: LineItem, holdings: Sequence[Holding], leaving: Collection[date]
    ) -> Iterator[tuple[Holding, Intervals, list[Shortfall]]]:
        """`holdings` are one customer's. Those with no part in the item are passed over, as are the days `leaving`."""
        section = self.spec.sections[item.section]
        amount, (rule,) = section.columns[item.columns[0]], section.rules[item.columns[0]]
        read = {address.column for address in rule.reads}
        columns = [column for column in section.columns.values() if column.name in read and column.type == "number"]
        quantities = [column for column in own_columns(section) if column in columns and not column.optional]
        holdings = [holding for holding in holdings if holding.section is section and _takes_part(holding, quantities)]
        if not holdings:
            return
        minutes = amount.minutes if amount.timed else _shortest_interval(holdings, quantities)
        starts = [self._starts(holding, minutes, leaving) for holding in holdings]
        operands = [
            {column: self._operand(holding, column, its_starts, minutes) for column in columns}
            for holding, its_starts in zip(holdings, starts, strict=True)
        ]
        frame = self._frame(holdings, starts, operands)
        evaluator = Evaluator(Context(parameters=self.parameters))
        figures = evaluator.rule(rule, frame)
        idle = np.all([frame.table.numbers(column.name).values == 0 for column in quantities], axis=0)
        gaps = np.where(idle, 0, figures.gaps)
        amounts = np.where(gaps != 0, np.nan, np.where(idle, 0, figures.value * item.sign))
        allowances = np.full(len(frame), _HALF_CENT)
        if rule.allowance is not None:
            allowances += evaluator(rule.allowance, frame).value
        lacking = {f"{column.header} {fault}": column for column in columns for fault in ("is blank", "cannot be read")}

        end = 0
        for holding, its_starts, its_operands in zip(holdings, starts, operands, strict=True):
            rows, end = slice(end, end + len(its_starts)), end + len(its_starts)
            shortfalls = []
            for gap in filter(None, np.unique(gaps[rows]).tolist()):
                reason, unpriced = evaluator.context.reasons[gap], its_starts[gaps[rows] == gap]
                shortfalls.append(
                    Shortfall(holding, item.name, unpriced, unpriced + 60 * minutes, lacking.get(reason.text), reason)
                )
            shown = tuple(operand for operand in its_operands.values() if len(operand.sample.steps))
            yield (
                holding,
                Intervals(rule, minutes, its_starts, amounts[rows], idle[rows], allowances[rows], shown),
                shortfalls,
            )

    def _starts(self, holding: Holding, minutes: int, leaving: Collection[date]) -> Array:
        """The intervals in which the holding has any row, and the holes between them within a day."""
        origin, seconds = int(self.days.midnights[0]), 60 * minutes
        given = [*holding.quantities, self._whole_days(holding.unsound)]
        first = np.concatenate([steps.starts for steps in given]) - origin
        past = np.concatenate([steps.ends for steps in given]) - origin
        first_slots, past_slots = first // seconds, -(-past // seconds)
        slots = np.unique(expand_ranges(first_slots, past_slots - first_slots)[1])
        if len(slots) and holding.section.every_interval is not None and not holding.as_is:
            breaks = np.flatnonzero(np.diff(self.days.of(origin + slots * seconds))) + 1
            opening, closing = slots[np.append(0, breaks)], slots[np.append(breaks - 1, -1)]
            slots = expand_ranges(opening, closing + 1 - opening)[1]
        starts = origin + slots * seconds
        return np.asarray(starts[~self.days.among(starts, leaving)])

    def _whole_days(self, dates: Collection[date]) -> Steps:
        midnights = self.days.midnights
        chosen = np.flatnonzero(self.days.among(midnights[:-1], dates))
        return replace(NO_STEPS, starts=midnights[chosen], ends=midnights[chosen + 1])

    def _operand(self, holding: Holding, column: Column, starts: Array, minutes: int) -> EstimateOperand:
        """A column's figure in each interval. It is NaN unless the whole interval has one."""
        if column.price is not None:
            steps = self.prices.series(column.price, holding.places[column.price.at])
        else:
            steps = holding.given.get(column.name, NO_STEPS)
        if column.timed:
            # One figure is for the whole of its hour, on however many rows it is printed.
            seconds = 60 * column.minutes
            opening = starts - (starts - self.days.midnights[0]) % seconds
            sample = sampled(steps, opening, opening + seconds)
            values = np.where(sample.is_level, sample.means, np.nan)
        else:
            sample = sampled(steps, starts, starts + 60 * minutes)
            values = np.where(sample.seconds == 60 * minutes, sample.means, np.nan)
        unit = read_unit(column.unit)
        if column.price is None and unit is not None:
            values = values / unit.level(minutes)
        if column.price is None:
            values = _with_zeros(values, holding, column, has_no_row=sample.first == sample.past)
        if holding.withheld.get(column.name):
            values = np.where(self.days.among(starts, holding.withheld[column.name]), np.nan, values)
        return EstimateOperand(column.header, column.unit, column.price is not None, values, sample)

    def _frame(
        self, holdings: Sequence[Holding], starts: Sequence[Array], operands: Sequence[Mapping[Column, EstimateOperand]]
    ) -> Frame:
        """All the holdings as one section, so that a formula can add up over locations."""
        section, counts = holdings[0].section, list(map(len, starts))
        every_start = np.concatenate(starts)
        times, codes = np.unique(every_start, return_inverse=True)
        cells: dict[str, Numbers | Labels] = {section.time or "": Labels(codes, [""] * len(times), times.tolist())}
        for name in holdings[0].places:
            places = labels_of(holding.places[name] for holding in holdings)
            cells[name] = places.take(np.repeat(np.arange(len(holdings)), counts))
        for column in operands[0]:
            values = np.concatenate([operand[column].values for operand in operands])
            # Nothing may stand in for a figure that is withheld, or for an optional one that is given at other times.
            is_owed = [
                bool(holding.withheld.get(column.name)) or (column.optional and column.name in holding.given)
                for holding in holdings
            ]
            bad = np.isnan(values) & np.repeat(is_owed, counts)
            cells[column.name] = Numbers(values, bad if bad.any() else None)
        ordinals = [day.toordinal() for day in self.days.dates]
        cells[_DAY] = Labels(self.days.of(every_start), list(map(str, self.days.dates)), ordinals)
        table = Table(replace(section, day=_DAY), 0, np.zeros(len(every_start), np.int64), cells, {})
        report = ReportFile(Source(self.spec.path), Identity(self.spec.report), self.spec, {section.name: table})
        return Frame(report, table)


def _with_zeros(values: Array, holding: Holding, column: Column, *, has_no_row: Array) -> Array:
    """Zero where the spec takes a column that is left out as zero, or a time with no row has no position."""
    if not column.absent_is_zero:
        return values
    if column.name not in holding.given:
        return np.zeros(len(values))
    # A meter that has no row has not been read.
    if (holding.as_is or holding.section.every_interval is None) and column.near is None:
        return np.where(has_no_row, 0.0, values)
    return values


def _takes_part(holding: Holding, quantities: Sequence[Column]) -> bool:
    return any(column.name in holding.given or not column.absent_is_zero for column in quantities)


def _shortest_interval(holdings: Sequence[Holding], quantities: Sequence[Column]) -> int:
    lengths = [holding.minutes.get(column.name, 60) for holding in holdings for column in quantities]
    return int(np.gcd.reduce([60, *lengths]))
