"""What the days that were settled on own data come to together: doubts, coverage and what met no report."""

from collections import Counter
from collections.abc import Collection, Iterator, Sequence
from dataclasses import replace
from datetime import date

import numpy as np

from ...parsers.clock import clock_of, fixed_clock
from ...specs import Spec
from ..findings.batch import Batch
from ..findings.dollars import dollars
from ..findings.finding import Finding
from ..findings.result import Tally
from ..runs.dates import settle_doubts
from ..runs.own import OwnReadings
from .advice import doubt_findings, how_read, rejected_days
from .model import Coverage, Plot, Plotted, Shadow
from .own_files import OwnFiles
from .own_tally import OwnDataTally, SeriesId
from .settlement import SettledDay
from .unmatched import ReadingsUse, asset_findings, only_the_isos


def withhold_doubted(own: OwnFiles, own_tallies: Sequence[OwnDataTally]) -> bool:
    """A series that is in doubt on any day is settled on none. Returns whether a day has been settled on one."""
    doubted = {name for own_tally in own_tallies for name, _, _ in own_tally.doubts}
    own.readings = [_withholding(readings, doubted) for readings in own.readings]
    return any(_used_any(own_tally, own.readings) for own_tally in own_tallies)


def _withholding(readings: OwnReadings, doubted: Collection[SeriesId]) -> OwnReadings:
    return replace(readings, withheld=frozenset(name.series for name in doubted if name.readings == readings.number))


def _used_any(own_tally: OwnDataTally, readings: Sequence[OwnReadings]) -> bool:
    """Whether a day was settled on a series that another day has put in doubt."""
    return any(
        np.isin(readings[number].series[places], list(readings[number].withheld)).any()
        for number, places in own_tally.used
        if readings[number].withheld
    )


def conclude(
    own: OwnFiles, days: Sequence[SettledDay], specs: Sequence[Spec], reported: set[date], customers: Collection[str]
) -> Shadow:
    """What the own data adds to the check of some reports: those that `specs` describe, for the `reported` days."""
    tally, own_tallies = Tally(), [day.own_tally for day in days]
    for part in (own.tally, *(day.tally for day in days)):
        tally.absorb(part)
    clock = clock_of(specs[0].market, specs[0]) if specs else fixed_clock(0)
    uses = [
        ReadingsUse.of(readings, own_tallies, clock, own.of_others.get(readings.number)) for readings in own.readings
    ]
    used = sum(int(np.count_nonzero(use.times)) for use in uses)
    ours = [asset for use in uses for asset in use.only_ours()]
    theirs = only_the_isos(own_tallies, own.readings)
    signs = specs[0].market.quantity_signs if specs else ""
    doubts = [*doubt_findings(own.readings, own_tallies, signs), *rejected_days(own.rejected)]
    only_customer = next(iter(customers)) if len(customers) == 1 else None
    for finding in (*doubts, *asset_findings(ours, theirs, any_used=bool(used))):
        tally.findings.append(replace(finding, customer=finding.customer or only_customer))
    tally.findings += _unused_prices(own, own_tallies, reported)
    for use in uses:
        tally.findings += [*use.warnings(reported), *how_read(use.readings, own_tallies)]
    if any(isinstance(finding, Finding) and finding.code == "ambiguous_date" for finding in tally.findings):
        for use in uses:
            settle_doubts(tally, use.readings.form.path, use.days_of(np.arange(len(use.readings))), reported)
    tally.findings = _each_once(tally)
    apart = None
    if any(day.apart for day in days):
        apart = conclude(own, [day.apart or day for day in days], specs, reported, customers)
    return tally.close(
        "shadow",
        Shadow,
        apart=apart,
        shadowed=tuple(
            sorted(
                (each for own_tally in own_tallies for each in own_tally.shadowed),
                key=lambda each: (each.line_item, str(each.date)),
            )
        ),
        coverage=_coverage(own_tallies),
        own_figures=sum(int(np.count_nonzero(~use.others)) for use in uses)
        + sum(each.rejected_figures for each in own.rejected),
        own_figures_used=used,
        assets=(*ours, *theirs),
        plots=tuple(_plots(own.readings, own_tallies)),
        in_doubt=bool(doubts),
        set_anew=frozenset(cell for own_tally in own_tallies for cell in own_tally.set_anew),
        moved_since={cell: moves for day in days for cell, moves in day.moved_since.items()},
        unlisted=sum(own_tally.unlisted for own_tally in own_tallies),
        unlisted_amount=dollars(sum(own_tally.unlisted_cents for own_tally in own_tallies)),
    )


def _each_once(tally: Tally) -> list[Finding | Batch]:
    """A file's columns each have the same to say of a day that has no report."""
    said = set()
    kept: list[Finding | Batch] = []
    for item in tally.findings:
        if isinstance(item, Finding) and item.section == "own":
            if (item.location, item.message) in said:
                continue
            said.add((item.location, item.message))
        kept.append(item)
    return kept


def _unused_prices(own: OwnFiles, own_tallies: Sequence[OwnDataTally], reported: set[date]) -> Iterator[Finding]:
    used = {each for own_tally in own_tallies for each in own_tally.prices_used}
    given = {(prices.path, day) for day in reported for prices in own.prices.get(day, ())}
    for path, day in sorted(given - used):
        yield Finding("own_unmatched", "warning", path, f"No price for {day} is for a location in the reports.")


def _coverage(own_tallies: Sequence[OwnDataTally]) -> tuple[Coverage, ...]:
    rows: Counter[tuple[str, str]] = Counter()
    covered: Counter[tuple[str, str, str]] = Counter()
    for own_tally in own_tallies:
        rows.update(own_tally.rows)
        covered.update(own_tally.covered)
    return tuple(Coverage(*place, count, rows[place[:2]]) for place, count in sorted(covered.items()))


def _plots(readings: Sequence[OwnReadings], own_tallies: Sequence[OwnDataTally]) -> Iterator[Plot]:
    days: dict[SeriesId, dict[date, Plotted]] = {}
    for name, plotted in (each for own_tally in own_tallies for each in own_tally.plotted):
        days.setdefault(name, {})[plotted.day] = plotted
    for name, by_day in sorted(days.items()):
        each = readings[name.readings]
        labels = (f"{header} {text}" for header, text in each.targets[0].keys.key(name.series).items())
        title = ", ".join([*labels, each.form.column])
        yield Plot(title, tuple(by_day[day] for day in sorted(by_day)), in_doubt=name.series in each.withheld)
