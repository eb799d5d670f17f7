"""From files of positions and prices to dollars by day, location and line item."""

from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import date
from decimal import ROUND_HALF_UP, Decimal
from math import fsum

import numpy as np

from ...parsers.clock import HOUR, clock_of
from ...parsers.containers.sources import Source
from ...parsers.report import Array, Files, Identity
from ...parsers.steps import NO_STEPS
from ...specs import Library, Spec
from ...validators.findings.dollars import ZERO, Account
from ...validators.findings.finding import Finding
from ...validators.findings.result import Tally
from ...validators.runs.day import EachDay
from ...workspace.settings import Settings
from .asset_zones import in_zones
from .doubts import doubts
from .filling import fill_holdings
from .hedges import fill_unhedged
from .holdings import Holding, gather_holdings
from .model import POSITIONS, EstimatedAmount, Intervals
from .operating_days import OperatingDays
from .positions import PositionFiles, PositionReader
from .prices import read_prices
from .settling import Settler, Shortfall
from .shortfalls import part_days, shortfall_findings, spread_notes, taken_as_zero
from .zone_totals import jointly_owned, meters_in_no_zone, pooled_by_zone, stated_assets_with_no_meter


@dataclass(frozen=True)
class EstimateInputs:
    """`customers` are those of the reports at hand. The `settled` accounts need no estimate, nor any price.

    The `reports` may show which zone an asset is in.
    """

    spec: Spec
    prices: Mapping[Source, Identity]
    positions: Sequence[Source]
    customers: Collection[str | None] = ()
    settled: Collection[Account] = ()
    reports: Files = field(default_factory=dict)


def estimate_amounts(
    inputs: EstimateInputs, settings: Settings, library: Library, each_day: EachDay, tally: Tally
) -> list[EstimatedAmount]:
    """The amounts in order of customer, day, line item and location. `tally` gains the files and the findings.

    There are none if a file of positions cannot be read: its quantities would pass for columns that were left out.
    """
    reader = PositionReader(inputs.spec, settings.own_settings)
    positions = reader.read(inputs.positions, NO_STEPS.starts)
    if any(file.status != "own_data" for file in positions.tally.files):
        tally.absorb(positions.tally)
        return []
    located = in_zones(positions.series, settings.own_settings, inputs.reports, library, each_day)
    names = {text for position in located for texts in position.places for text in texts}
    prices = read_prices(inputs.prices, names, library, each_day, tally)
    clock = clock_of(inputs.spec.market, inputs.spec)
    if any(position.series.form.holds for position in positions.series) and len(priced := prices.starts()):
        positions = _over_priced_days(reader, inputs.positions, OperatingDays(clock, priced.min(), priced.max()))
        located = in_zones(positions.series, settings.own_settings, inputs.reports, library, each_day)
    tally.absorb(positions.tally)

    holdings = pooled_by_zone(gather_holdings(located, prices, inputs.customers, settings.customer), prices)
    every_series = [position.series for holding in holdings for position in holding.series]
    instants = [int(start) for series in every_series for start in (*series.starts[:1], *series.starts[-1:])]
    instants += [clock.midnight(day) for series in every_series for day in series.rejected]
    amounts: list[EstimatedAmount] = []
    findings: list[Finding] = []
    if instants:
        # An interval that starts on the last day may end in the next.
        days = OperatingDays(clock, min(instants), max(instants) + HOUR)
        findings += fill_holdings(holdings, prices, days)
        findings += meters_in_no_zone(holdings, prices, days)
        findings += jointly_owned(holdings, days)
        findings += stated_assets_with_no_meter(holdings, settings.own_settings)
        findings += fill_unhedged(holdings, prices, days, inputs.spec.market)
        findings += doubts(holdings, days)
        settler = Settler(inputs.spec, prices, days, settings.parameters)
        for customer in sorted({holding.customer for holding in holdings}, key=lambda customer: customer or ""):
            its_holdings = [holding for holding in holdings if holding.customer == customer]
            amounts += _of_customer(settler, its_holdings, inputs.settled, findings)
    tally.findings += [*findings, *prices.findings, *_outside_the_spec(inputs.spec, amounts)]
    tally.findings += prices.unused_files(clock, {amount.date for amount in amounts})
    return amounts


def _over_priced_days(reader: PositionReader, sources: Sequence[Source], days: OperatingDays) -> PositionFiles:
    """The positions again, with each period over the days from the first price to the last, and no further."""
    start, end = int(days.midnights[0]), int(days.midnights[-1])
    positions = reader.read(sources, np.arange(start - HOUR, end + 2 * HOUR - 1, HOUR))
    longer: dict[str, int] = {}
    for at, position in enumerate(positions.series):
        series = position.series
        is_inside = (series.starts >= start) & (series.starts < end)
        if series.form.holds and not is_inside.all():
            positions.series[at] = replace(position, series=series.take(is_inside))
            if not position.column.optional:
                longer.setdefault(series.form.path, int(series.lines[~is_inside][0]))
    for path, line in longer.items():
        message = f"This position also holds outside {days.dates[0]} to {days.dates[-1]}, the days of the prices. "
        message += "Only those days are in the estimate."
        positions.tally.findings.append(Finding("no_price", "warning", path, message, line, POSITIONS))
    return positions


def _of_customer(
    settler: Settler, holdings: Sequence[Holding], settled: Collection[Account], findings: list[Finding]
) -> list[EstimatedAmount]:
    spec, days, customer = settler.spec, settler.days, holdings[0].customer
    amounts: list[EstimatedAmount] = []
    shortfalls: list[Shortfall] = []
    for item in spec.line_items:
        leaving = {day for day in days.dates if Account(customer, day, item.name) in settled}
        for holding, intervals, lacking in settler.settle(item, holdings, leaving):
            amounts += _by_day(holding, item.name, intervals, days)
            shortfalls += lacking
    findings += shortfall_findings(shortfalls, settler.prices, days)

    span = {amount.date for amount in amounts}
    span |= {day for day in days.dates if span and min(span) < day < max(span) and not settled}
    in_part: dict[str, set[date]] = {name: set() for name in spec.sections}
    for holding in holdings:
        lacking_days, warnings = part_days(holding, span, days)
        in_part[holding.section.name] |= lacking_days | holding.unsound
        fixed = [column.minutes for column in holding.section.columns.values() if column.is_money and column.timed]
        findings += [*warnings, *spread_notes(holding, min(fixed, default=60))]
    findings += taken_as_zero(holdings)
    amounts = [
        replace(amount, whole_day=amount.date not in in_part[amount.intervals.rule.section]) for amount in amounts
    ]
    return sorted(amounts, key=lambda amount: amount.date)


def _by_day(holding: Holding, line_item: str, intervals: Intervals, days: OperatingDays) -> Iterator[EstimatedAmount]:
    edges = np.searchsorted(intervals.starts, days.midnights).tolist()
    for day, first, past in zip(days.dates, edges, edges[1:], strict=False):
        if first == past:
            continue
        rows = slice(first, past)
        is_unpriced = np.isnan(intervals.amounts[rows])
        priced = intervals.amounts[rows][~is_unpriced & ~intervals.idle[rows]]
        yield EstimatedAmount(
            customer=holding.customer,
            date=day,
            location=holding.location,
            line_item=line_item,
            amount=None if is_unpriced.any() and not len(priced) else to_the_cent(priced),
            priced=len(priced),
            unpriced=int(is_unpriced.sum()),
            whole_day=True,
            intervals=intervals,
            rows=rows,
        )


def to_the_cent(amounts: Array) -> Decimal:
    """The sum, half away from zero. The noise of floats goes first, or an exact half cent could round either way."""
    noise = Decimal(1).scaleb(Decimal(max(float(np.abs(amounts).sum()), 1.0)).adjusted() - 13)
    total = Decimal(fsum(amounts.tolist())).quantize(noise)
    return total.quantize(ZERO, ROUND_HALF_UP) + 0


def _outside_the_spec(spec: Spec, amounts: Sequence[EstimatedAmount]) -> Iterator[Finding]:
    outside = next((amount for amount in amounts if not spec.span.covers(amount.date)), None)
    if outside is not None:
        message = f"Its formulas are those in force {spec.span}. That they hold on {outside.date} is not confirmed."
        yield Finding("date_mismatch", "warning", spec.report, message)
