"""The public prices of the places that the positions name."""

from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import date, timedelta
from fnmatch import fnmatchcase
from functools import reduce

import numpy as np

from ...parsers.clock import Clock
from ...parsers.containers.sources import Source
from ...parsers.groups import split_by_group
from ...parsers.problems import Problem, plural
from ...parsers.report import Array, Identity, Labels, ReportFile
from ...parsers.steps import NO_STEPS, Steps, finest_first, merged
from ...specs import Library
from ...specs.headers import id_key
from ...specs.model import PublicPrice
from ...validators.check.command import see_check
from ...validators.check.counts import summarise
from ...validators.check.usable_prices import usable_prices
from ...validators.engine.outcomes import judge_reports
from ...validators.findings.finding import Finding, finding_of
from ...validators.findings.result import Tally
from ...validators.runs.day import Day, EachDay, summary_of
from ...validators.runs.price_files import FilePrices, file_prices
from ...validators.runs.prices import price_tables
from ...validators.runs.prices_in_force import prices_in_force


@dataclass(frozen=True)
class PlacePrices:
    """One file's prices of one variant at one place. `kind` is the file's report."""

    kind: str
    timeframe: str
    place: str
    name: str
    variant: str
    steps: Steps


class PriceBook:
    """Prices by place. A place is known by its ID, in the form of `id_key`. `findings` gains each clash that is met."""

    def __init__(self, prices: Iterable[PlacePrices]) -> None:
        self.findings: list[Finding] = []
        self._by_place: dict[str, list[PlacePrices]] = {}
        self._by_name: dict[str, set[str]] = {}
        self._series: dict[tuple[str, str, str, str | None], Steps] = {}
        for at_place in prices:
            self._by_place.setdefault(id_key(at_place.place), []).append(at_place)
            if at_place.name:
                self._by_name.setdefault(id_key(at_place.name), set()).add(id_key(at_place.place))

    def places_named(self, text: str) -> list[str]:
        """The place with this ID or, failing one, each place with this name."""
        if id_key(text) in self._by_place:
            return [id_key(text)]
        return sorted(self._by_name.get(id_key(text), ()))

    def has_real_time(self, places: Iterable[str]) -> bool:
        return all(
            any(at_place.timeframe == "real_time" for at_place in self._by_place.get(place, ())) for place in places
        )

    def starts(self) -> Array:
        """The start of every price."""
        every = (at_place.steps.starts for prices in self._by_place.values() for at_place in prices)
        return np.concatenate([NO_STEPS.starts, *every])

    def series(self, wanted: PublicPrice, place: str) -> Steps:
        """Where two kinds of file have it, as a five-minute and an hourly one may, the finer comes first."""
        key = (place, wanted.timeframe, wanted.variant, wanted.other_than)
        if key not in self._series:
            by_kind: dict[str, list[Steps]] = {}
            for at_place in self._by_place.get(place, ()):
                if at_place.timeframe == wanted.timeframe and _is_variant(at_place.variant, wanted):
                    by_kind.setdefault(at_place.kind, []).append(at_place.steps)
            kinds = [self._without_clashes(parts) for parts in by_kind.values()]
            kinds = sorted(filter(len, kinds), key=lambda steps: float(np.median(steps.ends - steps.starts)))
            self._series[key] = reduce(finest_first, kinds) if kinds else NO_STEPS
        return self._series[key]

    def unused_files(self, clock: Clock, days: Collection[date]) -> Iterator[Finding]:
        """A note for each file that gave no price on `days`. To be asked once they have been settled."""
        midnights = sorted({clock.midnight(day + timedelta(later)) for day in days for later in (0, 1)})
        opening = {clock.midnight(day) for day in days}
        is_wanted = np.array([False, *(midnight in opening for midnight in midnights)])

        def files_on_the_days(steps: Steps) -> set[str]:
            origins = steps.origins[is_wanted[np.searchsorted(midnights, steps.starts, side="right")]]
            return {steps.paths[origin] for origin in np.unique(origins).tolist()}

        given = [at_place.steps for prices in self._by_place.values() for at_place in prices]
        of_the_days = {path for steps in given for path in files_on_the_days(steps)}
        used = {path for steps in self._series.values() for path in files_on_the_days(steps)}
        with_figures = {path for steps in given if np.isfinite(steps.values).any() for path in steps.paths}
        for path in sorted(with_figures - used):
            why = "they are for no day that was estimated"
            if path in of_the_days:
                why = "no position needs them, or another file has the same prices or finer ones"
            yield Finding("prices_not_used", "note", path, f"These prices were not used: {why}.")

    def _without_clashes(self, parts: Sequence[Steps]) -> Steps:
        steps, clashes = merged(parts, copies_agree=True)
        if len(clashes):
            message = f"{clashes.place(1)} has another price for the same place and time. Neither was used."
            self.findings.append(
                Finding("version_conflict", "warning", clashes.files[0], message, int(clashes.lines[0]))
            )
        return steps


def _is_variant(variant: str, wanted: PublicPrice) -> bool:
    text = variant.casefold()
    is_other = wanted.other_than is not None and fnmatchcase(text, wanted.other_than.casefold())
    return fnmatchcase(text, wanted.variant.casefold()) and not is_other


def read_prices(
    files: Mapping[Source, Identity],
    names: Collection[str],
    library: Library,
    each_day: EachDay,
    tally: Tally,
    component: str = "price",
) -> PriceBook:
    """The final prices in `files` of the places with these IDs or `names`. What there is to say goes on `tally`.

    Files that print names are read first, since they give the IDs to look for in the others. For a `component` of the
    price, a file that does not print it has blanks.
    """
    wanted = set(map(id_key, names))
    kept: list[FilePrices] = []
    for with_names in (True, False):
        chosen = {source: identity for source, identity in files.items() if _has_names(identity, library) == with_names}
        for prices in each_day(_PriceReader(frozenset(wanted), component), chosen, tally):
            kept += prices
        wanted |= {id_key(text) for prices in kept for text in (*prices.places.texts, *prices.names.texts) if text}
    kept = _with_ids(kept)
    in_force = prices_in_force(kept)
    tally.findings += in_force.findings
    by_place: list[PlacePrices] = []
    for file, replaced, in_doubt in zip(kept, in_force.replaced, in_force.in_doubt, strict=True):
        by_place += _by_place(file, ~replaced & ~in_doubt)
    return PriceBook(by_place)


def _with_ids(files: Sequence[FilePrices]) -> list[FilePrices]:
    """Where one file knows a place only by the name that another prints beside its ID, it gets that ID."""
    ids: dict[str, set[str]] = {}
    for file in files:
        for place, name in np.unique([file.places.codes, file.names.codes], axis=1).T.tolist():
            for text in (file.names.texts[name], file.places.texts[place]) if file.columns.name else ():
                ids.setdefault(id_key(text), set()).add(id_key(file.places.texts[place]))
    only_id = {name: min(places) for name, places in ids.items() if len(places) == 1}
    renamed = []
    for file in files:
        texts = [only_id.get(id_key(text), text) for text in file.places.texts]
        renamed.append(replace(file, places=Labels(file.places.codes, texts, list(map(id_key, texts)))))
    return renamed


def _by_place(file: FilePrices, is_in_force: Array) -> Iterator[PlacePrices]:
    """A place none of whose prices is in force is still a place."""
    every_label = (file.places, file.names, file.variants)
    groups = np.zeros(len(file), np.int64)
    for labels in every_label:
        groups = groups * len(labels.texts) + labels.codes
    for rows in split_by_group(np.arange(len(file)), groups):
        place, name, variant = (labels.text(int(rows[0])) for labels in every_label)
        steps = file.steps(rows[is_in_force[rows]])
        yield PlacePrices(file.report, file.columns.timeframe, place, name, variant, steps)


def _has_names(identity: Identity, library: Library) -> bool:
    columns = library.spec(identity.report or "").prices
    return columns is not None and columns.name is not None


@dataclass(frozen=True)
class _PriceReader:
    """Only the wanted places are kept: a year of a market's prices would not fit in memory."""

    wanted: frozenset[str]
    component: str

    def __call__(self, day: Day) -> tuple[Tally, list[FilePrices]]:
        tally, kept, findings = day.tally, list[FilePrices](), list[Finding]()
        for report in day.reports:
            tally.files.append(summary_of(report, day.status(report)))
            if report.cut_off:
                findings += [finding_of(report, problem) for problem in report.problems if problem.severity == "error"]
        usable = dict(usable_prices(day, findings))
        for report in day.latest:
            if report not in usable:
                kept += self._without_figures(report)
        for report, table in usable.items():
            findings += _faults(day, report)
            prices = file_prices(report, table)
            prices = replace(prices, values=table.figures.get(self.component, np.full(len(prices), np.nan)))
            is_wanted = self._is_wanted(prices.places) | self._is_wanted(prices.names)
            if not prices.columns.final:
                message = "These prices are preliminary. Nothing is settled on them, so they were not used."
                findings.append(finding_of(report, Problem("prices_not_used", "warning", None, message)))
            elif not is_wanted.any():
                message = "These prices were not used: they are for no place that a position names."
                findings.append(finding_of(report, Problem("prices_not_used", "note", None, message)))
            else:
                kept.append(prices.take(np.flatnonzero(is_wanted & ~table.advisory)))
                findings += _long_intervals(kept[-1], report)
        tally.findings += findings
        return tally, kept

    def _without_figures(self, report: ReportFile) -> Iterator[FilePrices]:
        """A file that cannot be used still shows which prices have a later version, and so are not to be settled on."""
        for table in price_tables(report):
            prices = file_prices(report, table)
            is_ranked = ~np.isnan(prices.versions) | (prices.columns.corrects is not None)
            rows = np.flatnonzero(is_ranked & (self._is_wanted(prices.places) | self._is_wanted(prices.names)))
            if prices.columns.final and len(rows):
                yield replace(prices.take(rows), values=np.full(len(rows), np.nan))

    def _is_wanted(self, labels: Labels) -> Array:
        return labels.where(bool(key) and key in self.wanted for key in labels.keys)


def _faults(day: Day, report: ReportFile) -> Iterator[Finding]:
    """A figure that is needed and cannot be read shows as a missing price. The others are for `check`."""
    errors = [problem for problem in report.problems if problem.severity == "error"]
    if errors:
        message = f"{errors[0].message} 'tieout check' lists the faults of this file."
        yield finding_of(report, Problem("see_check", "warning", errors[0].line, message))
    yield from see_check(summarise(day, report, judge_reports(day.context, [report])))


def _long_intervals(prices: FilePrices, report: ReportFile) -> Iterator[Finding]:
    long = np.flatnonzero(prices.doubtful_length)
    if len(long):
        minutes = (prices.ends - prices.starts)[long[0]] // 60
        message = (
            f"This price was taken to hold for the {minutes} minutes since the stamp before it. "
            f"Rows may be missing: the file has {plural(len(np.unique(prices.ends[long])), 'such interval')}."
        )
        yield finding_of(report, Problem("long_interval", "warning", int(prices.lines[long[0]]), message))
