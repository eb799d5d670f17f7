"""The rate that holds on a day: the user's, or else the one that the spec knows. None is carried past its dates."""

import json
from collections.abc import Iterator, Sequence
from datetime import date
from math import nan

from ...parsers.own.settings import WHERE_TO_STATE, OwnSettings
from ...specs import Column, Spec
from ...specs.business_days import ONE_DAY, month_end
from ...specs.errors import suggest
from ...specs.headers import header_key, id_key
from ...validators.findings.finding import Finding
from ...validators.runs.dates import name_days
from ..invoices.groups import days_between


class RateBook:
    def __init__(self, settings: OwnSettings) -> None:
        self._stated = settings.rates
        self._rates: dict[tuple[Column, str, date, bool], float] = {}

    def rate(self, column: Column, zone: str, day: date, *, whole_month: bool) -> float:
        """NaN if there is none. For the `whole_month` from that day, one figure must hold throughout."""
        key = (column, zone, day, whole_month)
        if key not in self._rates:
            days = days_between(day, month_end(day)) if whole_month else [day]
            first, *others = {self._on(column, zone, one_day) for one_day in days}
            self._rates[key] = nan if others or first is None else first
        return self._rates[key]

    def _on(self, column: Column, zone: str, day: date) -> float | None:
        assert column.rate is not None
        stated = [rate for rate in self._stated if rate.name == column.name and rate.start <= day < rate.before]
        for wanted in (id_key(zone), None):
            for rate in stated:
                if rate.zone == wanted:
                    return float(rate.value)
        known = (float(value) for (start, before), value in column.rate.known.items() if start <= day < before)
        return next(known, None)


def how_to_state(column: Column, zone: str, days: list[date], *, monthly: bool) -> str:
    """What is lacking on these days, which are in order, and the setting that would give it."""
    last = month_end(days[-1]) if monthly else days[-1]
    when = ", ".join(f"{day:%Y-%m}" for day in days) if monthly else name_days(days)
    keys = [f"from = {days[0]}", f"before = {last + ONE_DAY}", "value = ..."]
    if zone:
        keys.insert(0, f"zone = {json.dumps(zone, ensure_ascii=False)}")
    lacking = f"no {column.header} is known for all of" if monthly else f"no {column.header} is known for"
    return (
        f"{lacking} {when}{f' in {zone}' if zone else ''}. State it in {column.unit}, in tieout.toml or "
        f"{WHERE_TO_STATE}, with a line for each of: [[rates.{column.name}]]; {'; '.join(keys)}"
    )


def settings_that_name_nothing(settings: OwnSettings, specs: Sequence[Spec]) -> Iterator[Finding]:
    """A misspelt rate would leave the built-in one in force."""
    columns = (column for spec in specs for section in spec.sections.values() for column in section.columns.values())
    rates = {column.name: column.rate for column in columns if column.rate}
    items = [item.name for spec in specs for item in spec.line_items]
    items += [joint.name for spec in specs for joint in spec.billed_together]
    messages = []
    for stated in settings.rates:
        if stated.name not in rates:
            messages.append(f"No estimate has a rate '{stated.name}'{suggest(stated.name, rates)}")
        elif stated.zone is not None and rates[stated.name].by is None:
            messages.append(f"The rate '{stated.name}' is the same in every zone, so one with a zone was not used.")
    for name in settings.line_names:
        if header_key(name) not in map(header_key, items):
            messages.append(f"line_names: no estimate has a line '{name}'{suggest(name, items)}")
    for message in dict.fromkeys(messages):
        yield Finding("own_settings", "warning", settings.place, message)
