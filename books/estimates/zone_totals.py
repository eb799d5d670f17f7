"""Meters by asset, added up to stand beside a position that is for their whole zone."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from ...parsers.groups import expand_ranges
from ...parsers.own.settings import WHERE_TO_STATE, OwnSettings, entry
from ...parsers.problems import Advice
from ...parsers.report import Array
from ...parsers.steps import Steps, joined, sampled
from ...specs import Column
from ...specs.estimates import asset_column, own_columns
from ...specs.headers import id_key
from ...validators.findings.advice import as_options
from ...validators.findings.finding import Finding
from ...validators.runs.dates import name_days
from .holdings import Holding
from .operating_days import OperatingDays
from .prices import PriceBook

_MOST_NAMED = 8


def pooled_by_zone(holdings: Sequence[Holding], prices: PriceBook) -> list[Holding]:
    """A holding that has only meters joins the one for its whole location, if that has the rest and no meter."""
    wholes: dict[tuple[object, ...], list[Holding]] = {}
    for holding in sorted(holdings, key=lambda holding: -len(holding.parts)):
        if holding.figures and not any(column.near for column in holding.figures):
            wholes.setdefault(holding.place, []).append(holding)
    kept = []
    for zone in _zones_with_only_meters(holdings, prices):
        wholes[zone.place] = [zone]
        kept.append(zone)
    for holding in holdings:
        whole = next((whole for whole in wholes.get(holding.place, ()) if _is_part_of(holding, whole)), None)
        if whole is None or not holding.is_only_metered:
            kept.append(holding)
            continue
        # A table that has both kinds of row leaves each blank in the other's column.
        whole.series = [
            position for position in whole.series if not position.column.near or position.part != whole.part
        ]
        whole.series += [position for position in holding.series if position.column.near]
    return sorted(kept, key=lambda holding: holding.is_only_metered)


def _zones_with_only_meters(holdings: Sequence[Holding], prices: PriceBook) -> Iterator[Holding]:
    """An empty holding for each, if the customer's other positions are by zone: all zones are added up alike."""
    by_zone = {holding.customer for holding in holdings if not holding.parts and not holding.is_only_metered}
    at_place: dict[tuple[object, ...], list[Holding]] = {}
    for holding in holdings:
        at_place.setdefault(holding.place, []).append(holding)
    for assets in at_place.values():
        first = assets[0]
        are_meters = all(asset.parts and _has_no_other_column(asset) and asset.is_placed(prices) for asset in assets)
        if are_meters and first.customer in by_zone:
            yield Holding(first.customer, first.section, first.places, first.names, "", {})


def _has_no_other_column(holding: Holding) -> bool:
    """Not even a blank one, which would be a position that was not filled in."""
    return holding.is_only_metered and all(position.column.near for position in holding.series)


def _is_part_of(holding: Holding, whole: Holding) -> bool:
    ours, theirs = ({(header, id_key(text)) for header, text in one.parts.items()} for one in (holding, whole))
    return theirs < ours


def added_up(holding: Holding, column: Column, meters: dict[str, Steps], days: OperatingDays) -> list[Finding]:
    """Give the holding the sum of its `meters`, which is blank wherever one of them lacks a figure."""
    every, seconds = joined(list(meters.values())), 60 * holding.minutes[column.name]
    first = every.starts // seconds
    step, slots = expand_ranges(first, -(-every.ends // seconds) - first)
    slots, leads = np.unique(slots, return_index=True)
    starts, ends = slots * seconds, (slots + 1) * seconds
    named = ", ".join(list(meters)[:_MOST_NAMED]) + (" and so on" if len(meters) > _MOST_NAMED else "")
    message = f"{column.header} at {holding.location} is the sum of {len(meters)}: {named}."
    findings = [holding.finding("own_read_as", "note", message, column)]
    total: Array = np.zeros(len(starts))
    for name, steps in meters.items():
        sample = sampled(steps, starts, ends)
        lacks = sample.seconds < seconds
        total += np.where(lacks, np.nan, sample.means)
        if lacks.any():
            message = f"{name} has no {column.header} for {days.in_words(starts[lacks], ends[lacks])}, "
            message += f"so {holding.location} has no total then. If there is none, give 0."
            findings.append(holding.finding("no_position", "warning", message, column))
    holding.given[column.name] = replace(every.take(step[leads]), starts=starts, ends=ends, values=total)
    return findings


def meters_in_no_zone(holdings: Sequence[Holding], prices: PriceBook, days: OperatingDays) -> Iterator[Finding]:
    """Such a meter may belong in any zone of its customer's, so no total of meters by asset is used on its days."""
    for stray in holdings:
        asset = asset_column(stray.section)
        if asset is None or not stray.is_only_metered or stray.is_placed(prices):
            continue
        zones = [zone for zone in holdings if zone.customer == stray.customer and zone is not stray]
        totals = [zone for zone in zones if any(position.part != zone.part for position in zone.series)]
        is_beside_a_hedge = any(not zone.is_only_metered for zone in zones)
        if not totals and (stray.series[0].has_location_column or not is_beside_a_hedge):
            continue
        dates = days.dates_of(np.concatenate([steps.starts for steps in stray.quantities]))
        for column in own_columns(stray.section):
            stray.withhold(column, dates)
        for zone in totals:
            for column in stray.figures:
                zone.withhold(column, dates)
        name = stray.parts.get(asset.header) or next(iter(stray.names.values()))
        line = entry("zones", f"{asset.header} {name}", "the zone's ID")
        message = f"The zone of {stray.location} is not known. "
        message += f"Give its zone in a column, or state {line} {WHERE_TO_STATE}."
        why = f"it may belong in any zone's total of meters, so none is used on {name_days(dates)}" if totals else None
        yield replace(stray.finding("no_position", "error", message), why_not_priced=why)


def jointly_owned(holdings: Sequence[Holding], days: OperatingDays) -> Iterator[Finding]:
    """Only the customer's share of an asset is settled, and a meter file may hold either that or the whole."""
    for holding in holdings:
        for position in holding.series:
            form = position.series.form
            if position.share == 1 or not position.column.near or form.stated.factor or form.stated.as_is:
                continue
            holding.withhold(position.column, days.dates_of(position.series.starts))
            whole = Advice("factor", round(position.share, 9), form.meter, "it is the whole asset's")
            advice = (whole, Advice("factor", 1, form.meter, "it is your share already"))
            why = "; ".join(f"if {choice.when}, {as_options([choice])}" for choice in advice)
            message = f"The reports give you {100 * position.share:.6g}% of {position.part}, so its {form.header} "
            finding = holding.finding("own_scale", "error", f"{message}may be more than is yours.", position.column)
            yield replace(finding, file=form.path, line=form.line, why_not_priced=why, advice=advice)


def stated_assets_with_no_meter(holdings: Sequence[Holding], settings: OwnSettings) -> Iterator[Finding]:
    """The user's map is the only list of a zone's assets, and so the only sign that a meter file was left out."""
    given = {
        id_key(settings.asset_of(text) or text)
        for holding in holdings
        for position in holding.series
        for text in position.parts.values()
    }
    for holding in holdings:
        asset = asset_column(holding.section)
        if asset is None or all(position.part == holding.part for position in holding.series):
            continue
        names, prefix = set(map(id_key, (*holding.places.values(), *holding.names.values()))), id_key(asset.header)
        lines = [line for line, zone in settings.zones.items() if id_key(zone) in names and line.startswith(prefix)]
        lacking = [name for line in lines if id_key(name := line.removeprefix(prefix).strip()) not in given]
        if lacking:
            message = f"The settings put {asset.header} {', '.join(lacking)} in {holding.location}, but no file has "
            yield holding.finding("no_position", "warning", f"{message}its meter, so it is not in the zone's total.")
