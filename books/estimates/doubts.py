"""Positions that cannot be right, or that look reversed, shifted or in another unit."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from datetime import date

import numpy as np

from ...parsers.clock import HOUR
from ...parsers.groups import split_by_group
from ...parsers.own.series import SeriesForm
from ...parsers.problems import Advice, plural
from ...parsers.steps import NO_STEPS, Steps, sampled
from ...specs import Column
from ...specs.headers import header_key
from ...specs.units import UNITS, read_unit
from ...validators.findings.advice import as_options
from ...validators.findings.finding import Finding
from ...validators.runs.dates import name_days
from ...validators.runs.own import A_QUARTER_OFF, FEWEST_ALIKE
from ...validators.shadow.advice import names_for, shift_in_words
from ...validators.shadow.retimings import SettingValues
from .holdings import Holding, on_step
from .likeness import Likeness, likeness_of, mostly_near
from .operating_days import OperatingDays

_AS_READ = Likeness()


@dataclass(frozen=True, eq=False)
class _MeteredDay:
    """One day of a holding's metered `column`. `likeness` is None with no day-ahead position to hold it against."""

    holding: Holding
    column: Column
    day: date
    steps: Steps
    likeness: Likeness | None

    @property
    def neighbour(self) -> Column:
        return self.holding.section.columns[self.column.near or ""]

    @property
    def source(self) -> tuple[str, str]:
        return self.steps.files[0], self.column.name


def doubts(holdings: Sequence[Holding], days: OperatingDays) -> Iterator[Finding]:
    """What is in doubt is withheld on its holding, unless it is only a warning.

    With no report to compare with, the customer's other quantity is the only witness. Each day is judged alone.
    """
    metered: list[_MeteredDay] = []
    for holding in holdings:
        for column in map(holding.section.columns.__getitem__, holding.given):
            yield from _beyond_limits(holding, column, days)
            if column.near and not holding.as_is:
                metered += _metered_days(holding, column, days)
    every_form = [position.series.form for holding in holdings for position in holding.series]
    alike: dict[tuple[Holding, Column, Likeness | None], list[_MeteredDay]] = {}
    for day in metered:
        alike.setdefault((day.holding, day.column, day.likeness), []).append(day)
    for (_, _, likeness), its_days in alike.items():
        if likeness == _AS_READ:
            yield from _power_for_energy(its_days, every_form)
        elif likeness is not None:
            yield _unlike_its_neighbour(its_days, likeness, every_form)
    yield from _with_no_witness(metered)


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


def _metered_days(holding: Holding, column: Column, days: OperatingDays) -> Iterator[_MeteredDay]:
    steps, cleared = holding.given[column.name], holding.given.get(column.near or "", NO_STEPS)
    if not len(steps):
        return
    for rows in split_by_group(np.arange(len(steps)), days.of(steps.starts)):
        of_day = steps.take(rows)
        yield _MeteredDay(holding, column, days.dates_of(of_day.starts[:1])[0], of_day, likeness_of(of_day, cleared))


def _unlike_its_neighbour(
    metered: Sequence[_MeteredDay], likeness: Likeness, every_form: Sequence[SeriesForm]
) -> Finding:
    """Either of the two may be the wrong one, so the advice has a choice for each."""
    first, ways = metered[0], []
    if likeness.factor < 0:
        ways.append("with its sign reversed")
    if abs(likeness.factor) != 1:
        ways.append("some 1,000 times apart, as kWh and MWh are")
    if likeness.later:
        ways.append(f"if shifted {shift_in_words(likeness.later)}")
    code = "own_sign" if likeness.factor < 0 else "own_scale" if likeness.factor != 1 else "own_shift"
    opposite = Likeness(1 / likeness.factor, -likeness.later)
    choices = []
    for column, mending in ((first.column, likeness), (first.neighbour, opposite)):
        forms = _forms(metered, column)
        # A figure that is too small beside the other is seldom in GWh.
        if abs(mending.factor) <= 1:
            choices.append(_choice(column, forms, _settings(mending, forms[0], column), every_form))
    return _withheld(metered, code, " and ".join(ways), choices)


def _forms(metered: Sequence[_MeteredDay], column: Column) -> list[SeriesForm]:
    """Those of the series that have figures on these days."""
    start, end = metered[0].steps.starts[0], metered[-1].steps.ends[-1]
    given = [position.series for position in metered[0].holding.series if position.column is column]
    on_the_days = [series for series in given if ((series.starts < end) & (series.ends > start)).any()]
    return [series.form for series in on_the_days or given]


def _settings(mending: Likeness, form: SeriesForm, column: Column) -> SettingValues:
    settings: list[tuple[str, str | float]] = []
    if mending.factor < 0:
        settings.append(("sign", "reversed" if form.factor > 0 else "same"))
    size, unit = abs(mending.factor), form.unit or read_unit(column.unit)
    if size != 1:
        others = (other for other in UNITS if unit and other.measure == unit.measure)
        name = next((other.name for other in others if unit and np.isclose(other.size / unit.size, size)), None)
        settings.append(("unit", name) if name else ("factor", size * abs(form.factor)))
    if mending.later:
        settings.append(("shift_minutes", mending.later + (form.stated.shift_minutes or 0)))
    return tuple(settings)


def _choice(
    column: Column, forms: Sequence[SeriesForm], settings: SettingValues, every_form: Sequence[SeriesForm]
) -> list[Advice]:
    when = f"{column.header} is the one that is so"
    return [Advice(key, value, name, when) for name in names_for(forms, every_form) for key, value in settings]


def _finding(metered: Sequence[_MeteredDay], code: str, looks: str) -> Finding:
    first, dates = metered[0], name_days([day.day for day in metered])
    message = f"{first.column.header} at {first.holding.location} looks like {first.neighbour.header}, {looks}"
    return on_step(first.holding.finding(code, "error", f"{message}, on {dates}.", first.column), first.steps, 0)


def _withheld(metered: Sequence[_MeteredDay], code: str, looks: str, choices: Sequence[list[Advice]]) -> Finding:
    first = metered[0]
    for column in (first.column, first.neighbour):
        first.holding.withhold(column, (day.day for day in metered))
    choices = [*choices, [Advice("as_is", True, None, "both are right")]]
    why = "; ".join(f"if {choice[0].when}, {as_options(choice)}" for choice in choices)
    advice = tuple(step for choice in choices for step in choice)
    return replace(_finding(metered, code, looks), why_not_priced=why, advice=advice)


def _power_for_energy(metered: Sequence[_MeteredDay], every_form: Sequence[SeriesForm]) -> Iterator[Finding]:
    """In intervals of a quarter hour or less, MW that are taken for MWh are several times too large."""
    holding, column, neighbour = metered[0].holding, metered[0].column, metered[0].neighbour
    per_hour, cleared = 60 // holding.minutes[column.name], holding.given[neighbour.name]
    if per_hour < 4:
        return
    may_repeat = holding.minutes[neighbour.name] < 60 and not neighbour.timed
    repeated, apart = [], []
    for day in metered:
        beside = sampled(cleared, day.steps.starts, day.steps.ends).means
        is_pair = (np.nan_to_num(day.steps.values) != 0) & (np.nan_to_num(beside) != 0)
        ratios, hours = day.steps.values[is_pair] / beside[is_pair], day.steps.starts[is_pair] // HOUR * HOUR
        is_smaller = len(ratios) >= FEWEST_ALIKE and mostly_near(ratios, 1 / per_hour, A_QUARTER_OFF)
        if is_smaller and may_repeat and sampled(cleared, hours, hours + HOUR).is_level.all():
            repeated.append(day)
        elif is_smaller or mostly_near(ratios, per_hour, A_QUARTER_OFF):
            apart.append(day)
    if repeated:
        choice = _choice(neighbour, _forms(repeated, neighbour), (("unit", "MW"),), every_form)
        yield _withheld(repeated, "own_scale", "if that repeats the hour's figure on each of its rows", [choice])
    if apart and not all(_has_its_own_unit(form, column) for form in _forms(apart, column)):
        # A load that is a quarter hedged looks the same.
        finding = _finding(apart, "own_scale", f"but {per_hour} times apart, as MW and MWh would be")
        yield replace(finding, severity="warning")


def _has_its_own_unit(form: SeriesForm, column: Column) -> bool:
    """One that was chosen, and is not just the end of the usual header."""
    is_usual_header = header_key(form.header) in map(header_key, (column.header, *column.aliases))
    return form.stated.unit is not None or (form.unit is not None and not is_usual_header)


def _with_no_witness(metered: Sequence[_MeteredDay]) -> Iterator[Finding]:
    """An unhedged day or zone shares the doubt of its file's column, unless another day there bears the column out."""
    verdicts: dict[tuple[object, ...], set[bool]] = {}
    for day in metered:
        if day.likeness is not None:
            for key in (day.source, (day.holding, *day.source)):
                verdicts.setdefault(key, set()).add(day.likeness == _AS_READ)
    sharing: dict[tuple[Holding, Column], list[_MeteredDay]] = {}
    for day in metered:
        witnesses = verdicts.get((day.holding, *day.source)) or verdicts.get(day.source)
        if day.likeness is None and witnesses == {False} and np.nan_to_num(day.steps.values).any():
            sharing.setdefault((day.holding, day.column), []).append(day)
    for (holding, column), its_days in sharing.items():
        dates = [day.day for day in its_days]
        holding.withhold(column, dates)
        message = f"{column.header} at {holding.location} is left out for {name_days(dates)}."
        why = "its file's column is in doubt wherever there is a day-ahead position to hold it against"
        yield on_step(holding.finding("not_estimated", "error", message, column), its_days[0].steps, 0, why)
