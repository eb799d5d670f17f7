"""The public prices of the places that the positions name."""

from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from fnmatch import fnmatchcase
from functools import reduce

import numpy as np

from ...parsers.clock import HOUR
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
from ...validators.engine.outcomes import judge_reports
from ...validators.findings.finding import Finding, finding_of
from ...validators.findings.result import Tally
from ...validators.runs.day import Day, EachDay, summary_of
from ...validators.runs.prices import PriceTable, price_tables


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
) -> PriceBook:
    """The final prices in `files` of the places with these IDs or `names`. What there is to say goes on `tally`.

    Files that print names are read first, since they give the IDs to look for in the others.
    """
    wanted = set(map(id_key, names))
    kept: list[PlacePrices] = []
    for with_names in (True, False):
        chosen = {source: identity for source, identity in files.items() if _has_names(identity, library) == with_names}
        for prices in each_day(_PriceReader(frozenset(wanted)), chosen, tally):
            kept += prices
        wanted |= {id_key(at_place.place) for at_place in kept}
    return PriceBook(kept)


def _has_names(identity: Identity, library: Library) -> bool:
    columns = library.spec(identity.report or "").prices
    return columns is not None and columns.name is not None


@dataclass(frozen=True)
class _PriceReader:
    """Only the wanted places are kept: a year of a market's prices would not fit in memory."""

    wanted: frozenset[str]

    def __call__(self, day: Day) -> tuple[Tally, list[PlacePrices]]:
        tally, kept = day.tally, list[PlacePrices]()
        for report in day.reports:
            tally.files.append(summary_of(report, day.status(report)))
        for report in day.latest:
            tally.findings += _faults(day, report)
            table = next(price_tables(report), None)
            if table is None or table.columns is None:
                continue
            if not table.columns.final:
                message = "These prices are preliminary. Nothing is settled on them, so they were not used."
                tally.findings.append(finding_of(report, Problem("prices_not_used", "warning", None, message)))
                continue
            timed = _with_common_starts(table, report) if _has_only_ends(report) else table
            prices = list(self._by_place(timed, table.columns.timeframe))
            tally.findings += _long_intervals(prices, report)
            kept += prices
        return tally, kept

    def _by_place(self, table: PriceTable, timeframe: str) -> Iterator[PlacePrices]:
        locations, names, variants = map(table.labels, ("location", "name", "variant"))
        rows = np.flatnonzero(self._is_wanted(locations) | self._is_wanted(names))
        groups = np.zeros(len(rows), np.int64)
        for labels in filter(None, (locations, names, variants)):
            groups = groups * len(labels.texts) + labels.codes[rows]
        for part in split_by_group(rows, groups):
            place, name, variant = (
                labels.text(int(part[0])) if labels else "" for labels in (locations, names, variants)
            )
            yield PlacePrices(table.report, timeframe, place, name, variant, table.steps(part))

    def _is_wanted(self, labels: Labels | None) -> Array:
        if labels is None:
            return np.zeros(1, bool)
        return labels.where(id_key(text) in self.wanted for text in labels.texts)


def _faults(day: Day, report: ReportFile) -> Iterator[Finding]:
    """A fault in a row that is needed shows as a missing price. The others are for `check`."""
    errors = [problem for problem in report.problems if problem.severity == "error"]
    if report.cut_off:
        yield from (finding_of(report, problem) for problem in errors)
    elif errors:
        message = f"{errors[0].message} 'tieout check' lists the faults of this file."
        yield finding_of(report, Problem("see_check", "warning", errors[0].line, message))
    yield from see_check(summarise(day, report, judge_reports(day.context, [report])))


def _has_only_ends(report: ReportFile) -> bool:
    """Whether each interval is taken to run from the stamp before it, so that a lost row would lengthen the next."""
    assert report.spec is not None
    (section,) = report.spec.sections.values()
    time = section.columns[section.time or ""]
    return time.type == "timestamp" and time.marks_end and not time.timed


def _with_common_starts(table: PriceTable, report: ReportFile) -> PriceTable:
    """Each interval from the stamp before it at any place, and the file's first from a midnight shortly before."""
    stamps = np.unique(table.ends)
    if not len(stamps):
        return table
    opening = report.clock.midnight(report.clock.day_of(int(stamps[0]) - 1))
    if stamps[0] - opening > HOUR:
        opening = int(table.starts.min())
    before = np.append(opening, stamps)[np.searchsorted(stamps, table.ends)]
    return replace(table, starts=np.where(table.ends == stamps[0], opening, np.maximum(table.starts, before)))


def _long_intervals(prices: Sequence[PlacePrices], report: ReportFile) -> Iterator[Finding]:
    usual = report.market.clock.interval_minutes
    if usual is None or not _has_only_ends(report):
        return
    for at_place in prices[:1]:
        lengths = at_place.steps.ends - at_place.steps.starts
        long = np.flatnonzero(lengths >= 2 * 60 * usual)
        if len(long):
            message = (
                f"This price was taken to hold for the {lengths[long[0]] // 60} minutes since the stamp before it. "
                f"Rows may be missing: the file has {plural(len(long), 'such interval')}."
            )
            yield finding_of(report, Problem("long_interval", "warning", int(at_place.steps.lines[long[0]]), message))
