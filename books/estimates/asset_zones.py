"""Which zone each asset's positions settle in: as the user states, or their file says, or the reports show."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from ...parsers.own.settings import OwnSettings
from ...parsers.report import Files
from ...specs import Library, Section
from ...specs.estimates import asset_column, place_columns
from ...specs.headers import header_key, id_key, text_key
from ...validators.findings.result import Tally
from ...validators.runs.day import Day, EachDay
from ...validators.shadow.shares import share_column
from .positions import PositionSeries


class _Listing(NamedTuple):
    """Where a report has an asset, and the fraction of it that is the customer's."""

    location: str
    share: float


def in_zones(
    positions: Sequence[PositionSeries], settings: OwnSettings, reports: Files, library: Library, each_day: EachDay
) -> list[PositionSeries]:
    """The positions, each at its zone where that is known. The `reports` are read only for an asset that has none."""
    placed = [_as_stated(position, settings) for position in positions]
    loose = [position for position in placed if _has_no_zone(position)]
    if not loose:
        return placed
    reader = _LocationReader(loose[0].section)
    locations: dict[str, set[_Listing]] = {}
    # Their findings are made when they are checked.
    for pairs in each_day(reader, reader.reports_among(reports, library), Tally()):
        for asset, listing in pairs:
            locations.setdefault(asset, set()).add(listing)
    return [_as_reported(position, locations, settings) if _has_no_zone(position) else position for position in placed]


def _has_no_zone(position: PositionSeries) -> bool:
    return not position.has_location_column and asset_column(position.section) is not None


def _asset_names(position: PositionSeries, settings: OwnSettings) -> list[str]:
    """The ISO's ID first. With no column of locations, the meter's name was read as one."""
    column = asset_column(position.section)
    names = [position.parts.get(column.header, "")] if column else []
    if not position.has_location_column:
        names += position.places[0]
    return [settings.asset_of(name) or name for name in names if name]


def _as_stated(position: PositionSeries, settings: OwnSettings) -> PositionSeries:
    """An asset's line comes before its location's."""
    column = asset_column(position.section)
    if column is None:
        return position
    assets = _asset_names(position, settings)
    zone = _stated_zone(settings, [column.header], assets)
    if zone is None and position.has_location_column:
        zone = _zone_of_location(settings, position.section, position.places[0])
    return position if zone is None else _at(position, zone, assets)


def _zone_of_location(settings: OwnSettings, section: Section, names: Sequence[str]) -> str | None:
    (location,) = place_columns(section)
    return _stated_zone(settings, [location.header, *location.aliases], names)


def _stated_zone(settings: OwnSettings, headers: Sequence[str], names: Sequence[str]) -> str | None:
    lines = (line for name in map(id_key, names) for line in (*(f"{text_key(h)} {name}" for h in headers), name))
    return next((settings.zones[line] for line in lines if line in settings.zones), None)


def _as_reported(
    position: PositionSeries, locations: Mapping[str, set[_Listing]], settings: OwnSettings
) -> PositionSeries:
    """An asset that the reports have in two places is left without one."""
    assets = _asset_names(position, settings)
    reported = next((locations[id_key(name)] for name in assets if id_key(name) in locations), set())
    zones = {_zone_of_location(settings, position.section, [location]) or location for location, _ in reported}
    if len(zones) != 1:
        return position
    return replace(_at(position, zones.pop(), assets), share=min(listing.share for listing in reported))


def _at(position: PositionSeries, zone: str, assets: Sequence[str]) -> PositionSeries:
    column = asset_column(position.section)
    parts = dict(position.parts)
    if column and assets:
        parts.setdefault(column.header, assets[0])
    return replace(position, places=((zone,),), parts=parts, has_location_column=True, is_located=True)


@dataclass(frozen=True)
class _LocationReader:
    """Gives a day's pairs of an asset and its listing, from the sections that name both as `positions` do."""

    positions: Section

    def reports_among(self, reports: Files, library: Library) -> Files:
        """Those that list assets, and those that show which zone a metering domain is in."""
        names = {identity.report for identity in reports.values() if identity.report and identity.report in library}
        specs = map(library.spec, names)
        wanted = {spec.report for spec in specs if spec.zonings or any(map(self._columns, spec.sections.values()))}
        return {source: identity for source, identity in reports.items() if identity.report in wanted}

    def _columns(self, section: Section) -> tuple[str, str] | None:
        asset, (location,) = asset_column(self.positions), place_columns(self.positions)
        assert asset is not None
        names = {header_key(column.header): column.name for column in section.columns.values() if column.type == "id"}
        theirs = (names.get(header_key(header)) for header in (location.header, *location.aliases))
        its_asset, its_location = names.get(header_key(asset.header)), next(filter(None, theirs), None)
        return (its_asset, its_location) if its_asset and its_location else None

    def __call__(self, day: Day) -> tuple[Tally, list[tuple[str, _Listing]]]:
        return Tally(), list(self._pairs(day))

    def _pairs(self, day: Day) -> Iterator[tuple[str, _Listing]]:
        zoned = {table: zoned.zones for (_, table), zoned in day.context.zoned.items()}
        for table in (table for report in day.latest for table in report.tables.values()):
            names = self._columns(table.section)
            if names is None or not set(names) <= table.columns.keys():
                continue
            assets, locations = table.labels(names[0]), zoned.get(table, table.labels(names[1]))
            share = next(filter(None, (share_column(table, name) for name in table.columns)), None)
            shares = np.nan_to_num(table.numbers(share).values / 100, nan=1) if share else np.ones(len(table))
            rows = zip(assets.codes.tolist(), locations.codes.tolist(), shares.tolist(), strict=True)
            for asset, location, fraction in set(rows):
                if assets.keys[asset] and locations.keys[location]:
                    yield id_key(assets.texts[asset]), _Listing(id_key(locations.texts[location]), fraction)
