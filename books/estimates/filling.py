"""Each of a holding's columns as one series, whichever files and meters it came from."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from ...parsers.steps import NO_STEPS, Steps, joined, merged
from ...specs import Column
from ...specs.estimates import own_columns
from ...specs.headers import id_key
from ...validators.findings.finding import Finding
from ...validators.runs.dates import name_days
from .holdings import Holding, on_step
from .operating_days import OperatingDays
from .positions import PositionSeries
from .prices import PriceBook
from .zone_totals import added_up


def fill_holdings(holdings: Sequence[Holding], prices: PriceBook, days: OperatingDays) -> Iterator[Finding]:
    """Give each holding its columns, each as one series."""
    for holding in holdings:
        for column in dict.fromkeys(position.column for position in holding.series):
            yield from _fill(holding, column, prices, days)
    given = {(holding.customer, holding.section, name) for holding in holdings for name in holding.given}
    for holding in holdings:
        for column in own_columns(holding.section):
            is_given_elsewhere = (holding.customer, holding.section, column.name) in given
            if is_given_elsewhere and not holding.as_is and _is_expected(holding, column, prices):
                holding.given.setdefault(column.name, NO_STEPS)


def _fill(holding: Holding, column: Column, prices: PriceBook, days: OperatingDays) -> Iterator[Finding]:
    parts = [position for position in holding.series if position.column is column]
    meters = dict(_by_meter(parts))
    steps, clashes = next(iter(meters.values()))
    if len(meters) > 1:
        clashes = joined([clashing for _, clashing in meters.values()])
    rejected = sorted({day for position in parts for day in position.series.rejected})
    is_all_blank = np.isnan(steps.values).all() and not len(clashes) and not rejected
    if is_all_blank and len(meters) == 1 and _may_be_blank(holding, column, prices):
        return
    holding.given[column.name] = steps
    holding.minutes[column.name] = int(np.gcd.reduce([position.series.form.minutes for position in parts]))
    if len(meters) > 1:
        yield from added_up(holding, column, {name: steps for name, (steps, _) in meters.items()}, days)
    lost = [*rejected, *days.dates_of(clashes.starts)]
    holding.withhold(column, lost)
    holding.unsound.update(lost)
    if len(clashes):
        message = f"{clashes.place(1)} gives {column.header} at {holding.location} for the same time."
        why = f"it is left out for {name_days(days.dates_of(clashes.starts))}"
        yield on_step(holding.finding("duplicate_key", "error", message, column), clashes, 0, why)
    if rejected:
        message = f"{column.header} at {holding.location} is left out for {name_days(rejected)}."
        finding = holding.finding("own_day_rejected", "warning", message, column)
        yield replace(finding, why_not_priced="a row of that day cannot be placed in time, or comes twice")


def _is_expected(holding: Holding, column: Column, prices: PriceBook) -> bool:
    price = holding.section.columns[column.wherever].price if column.wherever else None
    return price is not None and len(prices.series(price, holding.places[price.at])) > 0


def _may_be_blank(holding: Holding, column: Column, prices: PriceBook) -> bool:
    """Whether a column that is blank throughout at one location is only a wide table's way of leaving it out."""
    if column.wherever:
        return prices.has_real_time(holding.places.values()) and not _is_expected(holding, column, prices)
    return column.optional or (column.absent_is_zero and holding.as_is)


def _by_meter(positions: Sequence[PositionSeries]) -> Iterator[tuple[str, tuple[Steps, Steps]]]:
    """Each asset's one series, and its figures that are for the same time."""
    alike: dict[tuple[str, ...], list[PositionSeries]] = {}
    for position in positions:
        alike.setdefault(tuple(map(id_key, position.parts.values())), []).append(position)
    for of_meter in alike.values():
        yield of_meter[0].part, merged([position.steps for position in of_meter], copies_agree=False)
