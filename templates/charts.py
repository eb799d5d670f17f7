"""The geometry of the pages' charts and calendars, for the templates to draw."""

from __future__ import annotations

from calendar import Calendar
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from typing import TYPE_CHECKING, Literal

from ..parsers.clock import clock_of
from ..validators.findings.result import CommandResult, market_of
from .text import customer_label

if TYPE_CHECKING:
    from ..books.ledger.model import CalendarDay

MOST_BARS = 12
MOST_DAYS = 62
_SHADES = 4


@dataclass(frozen=True)
class Bar:
    """`start` and `width` are percentages of the plot."""

    label: str
    amount: Decimal
    start: float
    width: float


@dataclass(frozen=True)
class Bars:
    bars: list[Bar]
    zero: float
    left_out: int = 0


@dataclass(frozen=True)
class Square:
    """`shade` is 0 for an hour with no finding, and up to 4 for the most dollars, or else the most findings."""

    column: int
    hour: str
    count: int
    amount: Decimal
    shade: int


@dataclass(frozen=True)
class HeatMap:
    hours: list[str]
    days: dict[date, list[Square]]
    days_left_out: int
    by_dollars: bool


@dataclass(frozen=True)
class GridDay:
    """`reports` is None for a day before the customer's first report or after its last."""

    date: date
    reports: CalendarDay | None

    @property
    def state(self) -> Literal["outside", "absent", "lacking", "awaited", "complete"]:
        if self.reports is None:
            return "outside"
        return self.reports.state


@dataclass(frozen=True)
class MonthGrid:
    """Weeks run from Monday, with None for the days of another month."""

    first: date
    weeks: list[list[GridDay | None]]


def bars(amounts: Mapping[str, Decimal]) -> Bars | None:
    """A bar for each amount that is not zero, largest first, or None if there is none.

    Beyond MOST_BARS the smallest are added into one bar, in which they may cancel.
    """
    ranked = _largest_first(amounts)
    if len(ranked) > MOST_BARS:
        rest = ranked[MOST_BARS - 1 :]
        ranked[MOST_BARS - 1 :] = [(f"{len(rest)} others", sum((amount for _, amount in rest), Decimal(0)))]
    return _plotted(ranked)


def waterfall(first: tuple[str, Decimal], steps: Mapping[str, Decimal], last: str) -> Bars:
    """A total, then each step from where the one before it ended, then the total that they lead to."""
    spans = [(first[0], Decimal(0), first[1])]
    for label, amount in steps.items():
        reached = spans[-1][2]
        spans.append((label, reached, reached + amount))
    spans.append((last, Decimal(0), spans[-1][2]))
    ends = [0.0, *(float(end) for _, _, end in spans)]
    low = min(ends)
    scale = 100 / (max(ends) - low or 1)
    plotted = [
        Bar(label, end - start, (float(min(start, end)) - low) * scale, abs(float(end - start)) * scale)
        for label, start, end in spans
    ]
    return Bars(plotted, -low * scale)


def bars_by_customer(result: CommandResult) -> Bars | None:
    """The established dollars of each customer's line items. The smallest are left out, since they cannot be added."""
    amounts: dict[str, Decimal] = {}
    for account, worth in result.amounts.items():
        label = f"{customer_label(account.customer)}: {account.line_item}"
        amounts[label] = amounts.get(label, Decimal(0)) + worth.established
    ranked = _largest_first(amounts)
    return _plotted(ranked[:MOST_BARS], left_out=len(ranked[MOST_BARS:]))


def _largest_first(amounts: Mapping[str, Decimal]) -> list[tuple[str, Decimal]]:
    return sorted(((label, amount) for label, amount in amounts.items() if amount), key=lambda bar: -abs(bar[1]))


def _plotted(ranked: list[tuple[str, Decimal]], left_out: int = 0) -> Bars | None:
    if not ranked:
        return None
    ends = [0.0, *(float(amount) for _, amount in ranked)]
    low, high = min(ends), max(ends)
    scale = 100 / (high - low)
    bars = [
        Bar(label, amount, (min(float(amount), 0) - low) * scale, abs(float(amount)) * scale)
        for label, amount in ranked
    ]
    return Bars(bars, -low * scale, left_out)


def heat_map(result: CommandResult) -> HeatMap | None:
    """The findings by day and hour, or None if none has an hour. Several customers' go by number, not dollars."""
    by_hour = result.findings.by_hour()
    if not by_hour:
        return None
    by_dollars = len(result.by_customer) < 2 and any(amount for _, amount in by_hour.values())
    sizes = {place: abs(amount) if by_dollars else Decimal(count) for place, (count, amount) in by_hour.items()}
    worst = list(dict.fromkeys(day for day, _ in sorted(sizes, key=lambda place: -sizes[place])))
    days = _days_shown(result, worst)
    clock = clock_of(market_of(next(file for file in result.files if file.report)))
    hours_of = {day: {*clock.hours(day), *(hour for its_day, hour in by_hour if its_day == day)} for day in days}
    hours, largest = sorted({hour for labels in hours_of.values() for hour in labels}), max(sizes.values())

    def square(day: date, column: int, hour: str) -> Square:
        count, amount = by_hour.get((day, hour), (0, Decimal(0)))
        shade = 0
        if count:
            shade = min(_SHADES, 1 + int(sizes[day, hour] * _SHADES / largest))
        return Square(column=column, hour=hour, count=count, amount=amount, shade=shade)

    rows = {day: [square(day, at, hour) for at, hour in enumerate(hours) if hour in hours_of[day]] for day in days}
    return HeatMap(hours, rows, days_left_out=len(set(worst) - set(days)), by_dollars=by_dollars)


def _days_shown(result: CommandResult, worst_first: list[date]) -> list[date]:
    """Clean days are shown too, where there is room."""
    every_day = {file.date for file in result.files if file.date}.union(worst_first)
    if len(every_day) <= MOST_DAYS // 2:
        return sorted(every_day)
    return sorted(worst_first[:MOST_DAYS])


def month_grids(days: Iterable[CalendarDay]) -> list[MonthGrid]:
    """One customer's calendar: the months that have any of its days, oldest first."""
    known = {day.date: day for day in days}
    grids = []
    for first in sorted({day.replace(day=1) for day in known}):
        weeks = Calendar().monthdatescalendar(first.year, first.month)
        cells = [[GridDay(day, known.get(day)) if day.month == first.month else None for day in week] for week in weeks]
        grids.append(MonthGrid(first, cells))
    return grids
