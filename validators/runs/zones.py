"""Putting rows that are metered in one place into the zone that they are settled in. No report says which that is."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ...parsers.own.settings import WHERE_TO_STATE, entry
from ...parsers.report import Array, Key, Labels, ReportFile
from ...specs.formula import Node
from ...specs.headers import id_key, text_key
from ...specs.model import Zoning
from ..engine.context import Context, Frame, Zoned
from ..engine.evaluator import Evaluator
from ..engine.joins import group_rows

# Every subset of the places is tried, which for more than this would take too long.
_MOST_PLACES = 18
_TRIAL_HOURS = 4
# A few hours may be wrong: those are what a check is for.
_SHARE_THAT_ADDS_UP = 0.75
_HALF_UNIT = 0.0005
_MOST_NAMED = 4


def place_in_zones(context: Context, stated: Mapping[str, str]) -> None:
    """Fill in `context.zoned`, before any formula is evaluated in it. `stated` is the user's map to zones."""
    for sides in metered_and_settled(context):
        zoned = _zoned(sides, stated)
        if zoned is not None:
            context.zoned[sides.settled.report, sides.metered.table] = zoned


@dataclass(frozen=True)
class MeteredAndSettled:
    """The two sides of a `zoning`, where both are at hand."""

    zoning: Zoning
    metered: Frame
    settled: Frame
    evaluate: Evaluator

    def holds(self, condition: Node, frame: Frame) -> Array:
        test = self.evaluate(condition, frame)
        return np.asarray(test.value & test.present)

    def _figures(self, formula: Node, frame: Frame) -> Array:
        figures = self.evaluate(formula, frame)
        return np.where(figures.present, figures.value, np.nan)

    @cached_property
    def parts(self) -> Array:
        return self._figures(self.zoning.part, self.metered)

    @cached_property
    def totals(self) -> Array:
        return self._figures(self.zoning.total, self.settled)

    @cached_property
    def hours(self) -> tuple[Array, Array, int]:
        """A number for each metered row's hour and each settled row's, and how many there are."""
        frames = (self.metered, self.settled)
        sides = [[frame.table.labels(name) for name in self.zoning.by] for frame in frames]
        (metered, settled), count = group_rows(sides, [len(frame) for frame in frames])
        return metered, settled, count

    def metered_by_hour(self, rows: Array) -> Array:
        return np.bincount(self.hours[0][rows], self.parts[rows], self.hours[2])

    def settled_by_hour(self, rows: Array) -> Array:
        return np.bincount(self.hours[1][rows], self.totals[rows], self.hours[2])

    @cached_property
    def rounding(self) -> float:
        """How far rounding alone can part the two sides in an hour."""
        return _HALF_UNIT * (int(np.bincount(self.hours[0]).max()) + int(np.bincount(self.hours[1]).max())) * 1.001


def metered_and_settled(context: Context) -> Iterator[MeteredAndSettled]:
    for reader in context.partners:
        for zoning in reader.spec.zonings if reader.spec else ():
            partner = context.report(zoning.rows.report, reader)
            if not isinstance(partner, ReportFile):
                continue
            metered, settled = partner.tables.get(zoning.rows.section), reader.tables.get(zoning.section)
            labels = {zoning.label, *zoning.by}
            if metered and settled and labels <= metered.columns.keys() and labels <= settled.columns.keys():
                yield MeteredAndSettled(zoning, Frame(partner, metered), Frame(reader, settled), Evaluator(context))


def _zoned(sides: MeteredAndSettled, stated: Mapping[str, str]) -> Zoned | None:
    zoning, table = sides.zoning, sides.metered.table
    places, settled_at = table.labels(zoning.label), sides.settled.table.labels(zoning.label)
    zones = np.array(places.keys, object)[places.codes]
    is_stated = _apply_stated(sides, stated, zones)
    is_settled_there = places.where(key in settled_at.keys for key in places.keys)
    loose = sides.holds(zoning.rows.formula, sides.metered) & ~is_stated & ~is_settled_there & (zones != None)  # noqa: E711
    if not loose.any():
        return Zoned(zoning.label, _labels(zones)) if is_stated.any() else None

    candidates = _candidates(sides)
    header = table.header(zoning.label)
    if len(candidates) == 1:
        zones[loose] = candidates[0]
        named = _named(places.texts[code] for code in np.unique(places.codes[loose]).tolist())
        how = f"{header} {named} was taken to be in zone {candidates[0]}, the only one with load"
        return Zoned(zoning.label, _labels(zones), how)
    assignment = _only_assignment(sides, zones, loose, candidates)
    if assignment is None:
        first = int(np.argmax(loose))
        line = entry("zones", f"{header} {places.text(first)}", "the zone's ID")
        why_not = f"the zone of each {header} in {zoning.rows.report} is not known: state {line} {WHERE_TO_STATE}"
        return Zoned(zoning.label, places, why_not=f"{why_not}, and so on for the others")
    placed = zones.copy()
    for place, zone in assignment.items():
        placed[loose & (zones == place)] = zone
    pairs = _named(f"{place} in zone {zone}" for place, zone in assignment.items())
    return Zoned(zoning.label, _labels(placed), f"{header} {pairs} is the one way in which the hours add up")


def _apply_stated(sides: MeteredAndSettled, stated: Mapping[str, str], zones: Array) -> Array:
    """Write the user's zones into `zones`, and return a mask of those rows. The first of `named_by` wins."""
    table = sides.metered.table
    is_stated = np.zeros(len(table), bool)
    for name in reversed([name for name in sides.zoning.named_by if name in table.columns and stated]):
        labels, header = table.labels(name), text_key(table.section.columns[name].header)
        for code, key in enumerate(labels.keys):
            zone = stated.get(f"{header} {key}") or stated.get(str(key))
            if zone is not None:
                zones[labels.codes == code] = id_key(zone)
                is_stated |= labels.codes == code
    return is_stated


def _labels(keys: Array) -> Labels:
    numbers: dict[Key, int] = {}
    codes = np.fromiter((numbers.setdefault(key, len(numbers)) for key in keys), np.int32, len(keys))
    return Labels(codes, [str(key) for key in numbers], list(numbers))


def _named(names: Iterator[str]) -> str:
    listed = list(names)
    return ", ".join(listed[:_MOST_NAMED]) + (" and so on" if listed[_MOST_NAMED:] else "")


def _candidates(sides: MeteredAndSettled) -> list[Key]:
    """The zones with load. A customer may have rows in other zones for its trades alone."""
    settled_at = sides.settled.table.labels(sides.zoning.label)
    is_zone = sides.holds(sides.zoning.among, sides.settled)
    has_load = is_zone & (np.nan_to_num(sides.totals) != 0)
    codes = np.unique(settled_at.codes[has_load if has_load.any() else is_zone])
    return list(dict.fromkeys(settled_at.keys[code] for code in codes.tolist()))


def _only_assignment(
    sides: MeteredAndSettled, zones: Array, loose: Array, candidates: Sequence[Key]
) -> dict[Key, Key] | None:
    """Each place's zone, if just one choice makes the hours add up. A place with no load could be in any."""
    by_place = {place: sides.metered_by_hour(loose & (zones == place)) for place in dict.fromkeys(zones[loose])}
    places = [place for place, hourly in by_place.items() if hourly.any()]
    if len(places) > _MOST_PLACES or not candidates:
        return None
    parts = np.array([by_place[place] for place in places]).reshape(len(places), sides.hours[2])
    settled_at = sides.settled.table.labels(sides.zoning.label)
    choices = []
    for zone in candidates:
        in_zone = settled_at.where(key == zone for key in settled_at.keys)
        left = sides.settled_by_hour(in_zone) - sides.metered_by_hour(~loose & (zones == zone))
        choices.append(_subsets_that_add_up(parts, left, sides.rounding))
    covers = _covers(choices, everything=(1 << len(places)) - 1)
    if len(covers) != 1:
        return None
    return {
        place: zone
        for zone, subset in zip(candidates, covers[0], strict=True)
        for at, place in enumerate(places)
        if subset >> at & 1
    }


def _subsets_that_add_up(parts: Array, totals: Array, rounding: float) -> list[int]:
    """Subsets of the rows of `parts`, as bits. They are sought in a few hours, and then held against all."""
    hours = np.flatnonzero(parts.any(axis=0) | (totals != 0))
    if not len(hours):
        return [0]
    adds_up_once = np.zeros(1 << len(parts), bool)
    for hour in hours[np.linspace(0, len(hours) - 1, _TRIAL_HOURS).astype(int)].tolist():
        sums = np.zeros(1)
        for part in parts[:, hour].tolist():
            sums = np.concatenate([sums, sums + part])
        adds_up_once |= np.abs(sums - totals[hour]) <= rounding
    subsets = np.flatnonzero(adds_up_once)
    members = subsets[:, np.newaxis] >> np.arange(len(parts)) & 1
    adds_up = np.abs(members @ parts[:, hours] - totals[hours]) <= rounding
    return subsets[adds_up.mean(axis=1) >= _SHARE_THAT_ADDS_UP].tolist()  # type: ignore[no-any-return]


def _covers(choices: Sequence[Sequence[int]], everything: int) -> list[tuple[int, ...]]:
    """Ways to take one subset for each zone so that each place is in one. Two are enough to know of several."""
    ways: dict[int, list[tuple[int, ...]]] = {0: [()]}
    for subsets in choices:
        extended: dict[int, list[tuple[int, ...]]] = {}
        for taken, earlier in ways.items():
            for subset in (subset for subset in subsets if not subset & taken):
                longer = extended.setdefault(taken | subset, [])
                longer += [(*way, subset) for way in earlier][: 2 - len(longer)]
        if len(extended) > 1000:
            return []
        ways = extended
    return ways.get(everything, [])
