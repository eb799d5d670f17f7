"""Positions that cannot be right, or that look reversed or in another unit. Each day is judged alone."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date

import numpy as np

from ...parsers.clock import HOUR
from ...parsers.groups import split_by_group
from ...parsers.own.settings import WHERE_TO_STATE, setting_line
from ...parsers.problems import plural
from ...parsers.report import Array
from ...parsers.steps import sampled
from ...specs import Column
from ...specs.units import read_unit
from ...validators.findings.finding import Finding
from ...validators.runs.dates import name_days
from ...validators.runs.own import A_QUARTER_OFF, FEWEST_ALIKE, HALF_TO_DOUBLE, NEARLY_ALL
from .holdings import Holding, on_step
from .operating_days import OperatingDays


@dataclass(frozen=True)
class _Likeness:
    """How a quantity looks beside its neighbour, and the `setting` that would mend one of them, if that is sure."""

    code: str
    looks: str
    setting: tuple[str, object] | None


def doubts(holding: Holding, days: OperatingDays) -> Iterator[Finding]:
    """What is found is withheld on the holding, unless it is only a warning."""
    for column in map(holding.section.columns.__getitem__, holding.given):
        yield from _beyond_limits(holding, column, days)
        if column.near in holding.given and not holding.as_is:
            yield from _unlike_its_neighbour(holding, column, holding.section.columns[column.near], days)


def _beyond_limits(holding: Holding, column: Column, days: OperatingDays) -> Iterator[Finding]:
    steps, limits, unit = holding.given[column.name], column.limits, read_unit(column.unit)
    if limits is None or not len(steps):
        return
    values = steps.values / (unit.level(holding.minutes[column.name]) if unit else 1)
    beyond = np.flatnonzero((values < float(limits.least)) | (values > float(limits.most)))
    if not len(beyond):
        return
    first = int(beyond[0])
    limit = f"below {limits.least:,f}" if values[first] < limits.least else f"above {limits.most:,f}"
    message = f"{column.header} at {holding.location} is {limit} in {plural(len(beyond), 'interval')}. Check its sign."
    if limits.inferred:
        yield on_step(holding.finding("out_of_range", "warning", message, column), steps, first)
        return
    dates = days.dates_of(steps.starts[beyond])
    holding.withhold(column, dates)
    why = f"it is left out for {name_days(dates)}"
    yield on_step(holding.finding("out_of_range", "error", message, column), steps, first, why)


def _unlike_its_neighbour(
    holding: Holding, column: Column, neighbour: Column, days: OperatingDays
) -> Iterator[Finding]:
    """With no report to compare with, the customer's other quantity is the only witness to a wrong sign or unit."""
    steps = holding.given[column.name]
    beside = sampled(holding.given[neighbour.name], steps.starts, steps.ends).means
    pairs = np.flatnonzero((np.nan_to_num(steps.values) != 0) & (np.nan_to_num(beside) != 0))
    rows_by_likeness: dict[_Likeness, dict[date, int]] = {}
    for rows in split_by_group(pairs, days.of(steps.starts[pairs])):
        if len(rows) >= FEWEST_ALIKE:
            likeness = _likeness(steps.values[rows] / beside[rows], steps.starts[rows], holding, column, neighbour)
            if likeness is not None:
                rows_by_likeness.setdefault(likeness, {})[days.dates_of(steps.starts[rows[:1]])[0]] = int(rows[0])
    for likeness, first_rows in rows_by_likeness.items():
        dates, first = list(first_rows), min(first_rows.values())
        message = f"{column.header} at {holding.location} looks like {neighbour.header}, {likeness.looks}"
        message += f", on {name_days(dates)}."
        if likeness.setting is None:
            yield on_step(holding.finding(likeness.code, "warning", message, column), steps, first)
            continue
        holding.withhold(column, dates)
        holding.withhold(neighbour, dates)
        line = setting_line(*likeness.setting, of="<its header>")
        why = f"mend the one that is wrong, or state {line} {WHERE_TO_STATE}. If both are right, give --own-as-is"
        yield on_step(holding.finding(likeness.code, "error", message, column), steps, first, why)


def _likeness(ratios: Array, starts: Array, holding: Holding, column: Column, neighbour: Column) -> _Likeness | None:
    if _mostly_near(ratios, -1, HALF_TO_DOUBLE):
        return _Likeness("own_sign", "with its sign reversed", ("sign", "reversed"))
    # A little of the other sign is no doubt: a unit that trips draws its station's load.
    if _mostly_near(abs(ratios), 1000, HALF_TO_DOUBLE) or _mostly_near(ratios, 0.001, HALF_TO_DOUBLE):
        return _Likeness("own_scale", "but 1,000 times apart", ("unit", "kWh"))
    per_hour = 60 // holding.minutes[column.name]
    if per_hour < 4:
        return None
    if _mostly_near(ratios, 1 / per_hour, A_QUARTER_OFF) and holding.minutes[neighbour.name] < 60:
        hours = starts // HOUR * HOUR
        if not neighbour.timed and sampled(holding.given[neighbour.name], hours, hours + HOUR).is_level.all():
            return _Likeness("own_scale", "if that repeats the hour's figure on each of its rows", ("unit", "MW"))
    if _mostly_near(ratios, per_hour, A_QUARTER_OFF) or _mostly_near(ratios, 1 / per_hour, A_QUARTER_OFF):
        return _Likeness("own_scale", f"but {per_hour} times apart, as MW and MWh would be", None)
    return None


def _mostly_near(ratios: Array, factor: float, within: float) -> bool:
    return bool(np.mean((ratios / factor >= 1 / within) & (ratios / factor <= within)) >= NEARLY_ALL)
