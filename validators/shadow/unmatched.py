"""Over all the days: which own figures were used, and what there is to say of the rest and of the ISO's."""

from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass, replace
from datetime import date

import numpy as np

from ...parsers.clock import Clock
from ...parsers.groups import split_by_group
from ...parsers.own.settings import WHERE_TO_STATE, entry
from ...parsers.problems import Advice, plural
from ...parsers.report import Array
from ...specs.headers import id_key
from ..findings.advice import as_options
from ..findings.dollars import ZERO
from ..findings.finding import Finding
from ..runs.dates import hint, name_days
from ..runs.own import OwnReadings
from .model import UnmatchedAsset
from .own_tally import OwnDataTally


@dataclass(frozen=True)
class ReadingsUse:
    """What became of one file's `readings`. `times` counts the reports that used each figure.

    `others` marks the figures that no report used because they are another customer's.
    """

    readings: OwnReadings
    own_tallies: Sequence[OwnDataTally]
    times: Array
    clock: Clock
    others: Array

    @classmethod
    def of(
        cls, readings: OwnReadings, own_tallies: Sequence[OwnDataTally], clock: Clock, others: Array | None
    ) -> "ReadingsUse":
        times = np.zeros(len(readings), np.int16)
        for own_tally in own_tallies:
            is_used = _marked([places for number, places in own_tally.used if number == readings.number], readings)
            times += is_used
        others = np.zeros(len(readings), bool) if others is None else others & (times == 0)
        return cls(readings, own_tallies, times, clock, others)

    @property
    def unused(self) -> Array:
        """Less the series in doubt, which have their finding, and other customers' figures."""
        is_withheld = np.isin(self.readings.series, list(self.readings.withheld))
        return np.asarray((self.times == 0) & ~is_withheld & ~self.others)

    def days_of(self, places: Array) -> list[date]:
        hours = np.unique(self.readings.starts[places] // 900) * 900
        return sorted({self.clock.day_of(start) for start in hours.tolist()})

    def _warning(self, code: str, message: str, places: Array) -> Finding:
        form = self.readings.form
        return Finding(code, "warning", form.path, message, int(self.readings.lines[places].min()), "own")

    def warnings(self, reported: Collection[date]) -> Iterator[Finding]:
        """On the figures that were used twice, that fill part of an interval, or that no report was there for."""
        readings, unused = self.readings, self.unused
        twice = np.flatnonzero(self.times > 1)
        if len(twice):
            message = f"Rows for {name_days(self.days_of(twice))} match the reports of several customers. "
            yield self._warning(
                "own_unmatched", f"{message}They were used for each: choose one with --customer.", twice
            )
        others = np.flatnonzero(self.others)
        if len(others):
            message = f"Passed over as another customer's: {plural(len(others), 'figure')} of {readings.form.header}."
            yield replace(self._warning("own_passed_over", message, others), severity="note")
        if not unused.any():
            return
        explained = [
            places
            for own_tally in self.own_tallies
            for number, places in own_tally.incomplete
            if number == readings.number
        ]
        partly = np.flatnonzero(unused & _marked(explained, readings))
        if len(partly):
            message = f"{plural(len(partly), 'figure')} of {readings.form.minutes} minutes, on "
            message += (
                f"{name_days(self.days_of(partly))}, fill only part of a report's interval and were not compared."
            )
            yield self._warning("own_incomplete", message, partly)
        explained += [
            unsettled.places
            for tally in self.own_tallies
            for unsettled in tally.unsettled
            if unsettled.readings == readings.number
        ]
        rest = np.flatnonzero(unused & ~_marked(explained, readings))
        if len(rest):
            days = self.days_of(rest)
            reports = " or ".join(dict.fromkeys(target.report for target in readings.targets))
            subject = f"No {reports} with rows of this kind" if any(day in reported for day in days) else "No report"
            message = f"{subject} is for {name_days(days)}, so {plural(len(rest), 'figure')} matched nothing."
            yield self._warning(
                "own_unmatched", message + hint([day for day in days if day not in reported], reported), rest
            )

    def only_ours(self) -> Iterator[UnmatchedAsset]:
        """Each series' figures that met no row, though a report for their day was there."""
        readings = self.readings
        parts = [
            unsettled
            for tally in self.own_tallies
            for unsettled in tally.unsettled
            if unsettled.readings == readings.number
        ]
        if not parts:
            return
        mwh, dollars = np.full((2, len(readings)), np.nan)
        for part in parts:
            mwh[part.places] = np.nan if part.mwh is None else part.mwh
            dollars[part.places] = part.dollars
        places = np.flatnonzero(self.unused & _marked([part.places for part in parts], readings))
        ever_used = set(np.flatnonzero(np.bincount(readings.series[self.times > 0])).tolist())
        customers = {part.customer for part in parts}
        for ours in split_by_group(places, readings.series[places]):
            series = int(readings.series[ours[0]])
            form, keys = readings.forms[series], readings.targets[0].keys
            key = keys.key(series)
            yield UnmatchedAsset(
                only_in="own",
                name=", ".join(f"{header} {text or '(blank)'}" for header, text in key.items()) or form.header,
                key=key,
                column=form.header,
                report=parts[0].report,
                customer=next(iter(customers)) if len(customers) == 1 else None,
                file=form.path,
                line=int(readings.lines[ours].min()),
                days=tuple(self.days_of(ours)),
                total_mwh=float(mwh[ours].sum()),
                total_dollars=float(dollars[ours].sum()),
                is_telling=bool(np.nan_to_num(mwh[ours]).any()),
                meter=form.meter,
                some_intervals=len(ours) if series in ever_used else 0,
            )


def _marked(places: Sequence[Array], readings: OwnReadings) -> Array:
    mask = np.zeros(len(readings), bool)
    for chosen in places:
        mask[chosen] = True
    return mask


def only_the_isos(own_tallies: Sequence[OwnDataTally], readings: Sequence[OwnReadings]) -> list[UnmatchedAsset]:
    """Each asset once, with all its days. One whose own figures were all refused is not missing from the own data."""
    refused = set(_with_no_figures(readings))
    assets: dict[tuple[object, ...], UnmatchedAsset] = {}
    for asset in (asset for own_tally in own_tallies for asset in own_tally.not_ours):
        if (asset.report, *map(id_key, asset.key.values())) in refused:
            continue
        name = (asset.customer, asset.report, asset.column, asset.name)
        if name in assets:
            earlier = assets[name]
            asset = replace(
                earlier,
                days=tuple(sorted({*earlier.days, *asset.days})),
                total_mwh=earlier.total_mwh + asset.total_mwh,
                total_dollars=earlier.total_dollars + asset.total_dollars,
                is_telling=earlier.is_telling or asset.is_telling,
            )
        assets[name] = asset
    return list(assets.values())


def _with_no_figures(readings: Sequence[OwnReadings]) -> Iterator[tuple[str, ...]]:
    """The report and the labels of each series that has no figure left."""
    for of_file in readings:
        for series in np.flatnonzero(np.bincount(of_file.series, minlength=len(of_file.forms)) == 0).tolist():
            for target in of_file.targets:
                yield (target.report, *map(id_key, target.keys.key(series).values()))


def asset_findings(
    ours: Sequence[UnmatchedAsset], theirs: Sequence[UnmatchedAsset], *, any_used: bool
) -> Iterator[Finding]:
    """With nothing `any_used`, the names are likelier to be wrong than the ISO's settlement, so no figure is given."""
    by_mwh = {abs(asset.mwh): asset for asset in theirs if asset.mwh}
    for asset in ours:
        yield _only_ours(asset, twin=by_mwh.get(abs(asset.mwh or ZERO)), any_used=any_used)
    for asset in theirs:
        message = f"{asset.report} has {asset.name}, and your data does not: {_extent(asset)}."
        if asset.estimate is not None:
            message += f" If it is not yours, about {_owed(asset)}."
        finding = replace(_finding(asset, "not_in_own_data", message), report=asset.report)
        yield finding if asset.is_telling else replace(finding, severity="note")


def _finding(asset: UnmatchedAsset, code: str, message: str) -> Finding:
    return Finding(
        code, "warning", asset.file, message, asset.line, key=asset.key, customer=asset.customer, date=asset.days[0]
    )


def _extent(asset: UnmatchedAsset) -> str:
    days = name_days(list(asset.days))
    return f"{asset.column} for {days}" if asset.mwh is None else f"{asset.mwh:,} MWh on {days}"


def _owed(asset: UnmatchedAsset) -> str:
    assert asset.estimate is not None
    return f"${abs(asset.estimate):,.2f} would be owed to {'you' if asset.estimate > 0 else 'the ISO'}"


def _only_ours(asset: UnmatchedAsset, *, twin: UnmatchedAsset | None, any_used: bool) -> Finding:
    where = f" in {plural(asset.some_intervals, 'interval')}" if asset.some_intervals else ""
    message = f"{asset.report} has no row for {asset.name}{where}, so your figures matched nothing: {_extent(asset)}."
    finding = replace(_finding(asset, "own_unmatched", message), section="own")
    if not asset.is_telling:
        return finding if asset.mwh is None else replace(finding, severity="note")
    if twin is not None:
        advice = (Advice("meters", list(twin.key.values())[-1], asset.meter, f"{twin.name} is this meter"),)
        why = f"{twin.name} has the same MWh. If that is this meter, {as_options(advice)}"
        return replace(finding, severity="error" if any_used else "warning", why_not_priced=why, advice=advice)
    if not any_used:
        line = entry("meters", asset.meter, "the ISO's ID")
        return replace(finding, why_not_priced=f"if the ISO has another name for it, state {line} {WHERE_TO_STATE}")
    if asset.estimate is None:
        return replace(finding, severity="error", why_not_priced="the reports have no price for it to go by")
    return replace(
        finding,
        severity="error",
        message=f"{message} At the prices of the other rows, about {_owed(asset)}.",
        impact=asset.estimate,
        unconfirmed_impact=asset.estimate,
        estimated=True,
    )
