"""Sorting one customer's reports for one day into settlement runs: the sets that were issued together."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from datetime import UTC, datetime, timedelta
from functools import cache
from heapq import merge

from ...parsers.report import ReportFile, partners_first
from ...specs import Spec
from .agreement import Agreement

# Reports stamped this close came out of one job, and within a day they are very likely of one run.
TOGETHER = timedelta(minutes=15)
SAME_DAY = timedelta(hours=24)

# How much each sign counts for a version being of a run. One pair that is stamped together and agrees outweighs two
# that are a day apart and do not, while two that are hours apart and agree outweigh one that is only stamped together.
_STAMPED_TOGETHER = 5.0
_STAMPED_SAME_DAY = 3.0
_STAMPED_IN_WINDOW = 1.0
_FIGURES_AGREE = 2.0
# Two pairs that are hours apart and disagree must not outweigh one that agrees.
_FIGURES_DISAGREE = -0.75


@dataclass(eq=False)
class SettlementRun:
    """At most one version of each report, by its name. A report that was not given is simply absent."""

    reports: dict[str, ReportFile]

    @property
    def first_stamp(self) -> datetime:
        return min(map(stamp, self.reports.values()))


def stamp(report: ReportFile) -> datetime:
    return report.identity.version or datetime(1970, 1, 1, tzinfo=UTC)


def name_of(report: ReportFile) -> str:
    return report.identity.report or ""


def versions_of(name: str | None, reports: Iterable[ReportFile]) -> list[ReportFile]:
    """Oldest first."""
    return sorted((report for report in reports if report.identity.report == name), key=stamp)


def form_runs(reports: Sequence[ReportFile], agreement: Agreement) -> list[SettlementRun]:
    """The runs of one customer and day. Those of reports that bear on each other are in order, oldest first.

    Reports with nothing between them, such as the day-ahead and the real-time ones, are never in one run. Of two
    files with the same stamp only the last is in a run, and a file with no spec is in none.
    """
    day_runs: list[SettlementRun] = []
    for family in _families([report for report in reports if report.spec]):
        runs: list[SettlementRun] = []
        for name in dict.fromkeys(map(name_of, partners_first(family))):
            versions = list({stamp(report): report for report in versions_of(name, family)}.values())
            runs = _with_versions(runs, versions, agreement)
        day_runs += runs
    return day_runs


def _families(reports: Sequence[ReportFile]) -> list[list[ReportFile]]:
    """Reports that are settled on one another, even through one that is absent, or that bill the same line."""
    if len(reports) == 1:
        return [list(reports)]
    families: list[tuple[set[str], list[ReportFile]]] = []
    for report in reports:
        assert report.spec is not None
        ties, members = _ties_of(report.spec), [report]
        for family in list(families):
            if family[0] & ties:
                families.remove(family)
                ties, members = ties | family[0], family[1] + members
        families.append((ties, members))
    return [[report for report in reports if report in members] for _, members in families]


def _ties_of(spec: Spec) -> set[str]:
    # A statement's own names for its line items, and its total, tie it to no other report.
    ties = {spec.report, *(f"bills {item.name}" for item in spec.line_items if item.columns and not item.named_by)}
    for partner in spec.settled_on():
        ties |= _ties_of(partner)
    return ties


def _with_versions(
    runs: Sequence[SettlementRun], versions: Sequence[ReportFile], agreement: Agreement
) -> list[SettlementRun]:
    """Give each version of one report to a run, or a run of its own, keeping both in order."""
    is_choice = len(runs) > 1 or len(versions) > 1
    fits = [[_fit(version, run, agreement if is_choice else None) for version in versions] for run in runs]
    matches = _best_matches(fits, len(versions))
    merged: list[SettlementRun] = []
    at_run = at_version = 0
    for next_run, next_version in [*matches, (len(runs), len(versions))]:
        alone = [SettlementRun({name_of(version): version}) for version in versions[at_version:next_version]]
        merged += merge(runs[at_run:next_run], alone, key=lambda run: run.first_stamp)
        if next_run < len(runs):
            version = versions[next_version]
            merged.append(SettlementRun(runs[next_run].reports | {name_of(version): version}))
        at_run, at_version = next_run + 1, next_version + 1
    return merged


def _best_matches(fits: list[list[float]], version_count: int) -> list[tuple[int, int]]:
    """The pairs of a run and a version, in order and not crossing, whose fits add up to most."""

    @cache
    def best(run: int, version: int) -> tuple[float, tuple[tuple[int, int], ...]]:
        if run == len(fits) or version == version_count:
            return 0.0, ()
        choices = [best(run + 1, version), best(run, version + 1)]
        if fits[run][version]:
            score, later = best(run + 1, version + 1)
            choices.append((score + fits[run][version], ((run, version), *later)))
        return max(choices, key=lambda choice: choice[0])

    return list(best(0, 0)[1])


def _fit(version: ReportFile, run: SettlementRun, agreement: Agreement | None) -> float:
    """How likely a version is to be of a run. 0 if it cannot be."""
    assert version.spec is not None
    read = [report for name, report in run.reports.items() if name in version.spec.partners]
    lags = [stamp(version) - stamp(report) for report in read or run.reports.values()]
    lag, window = min(lags, key=abs), version.market.runs.window
    if not version.market.may_be_one_run(stamp(version), stamp(version) - lag):
        return 0
    if abs(lag) <= TOGETHER:
        fit = _STAMPED_TOGETHER
    elif abs(lag) <= SAME_DAY and (lag > timedelta() or not read):
        # A summary may be hours behind its detail, but is seldom ahead of it.
        fit = _STAMPED_SAME_DAY
    else:
        fit = _STAMPED_IN_WINDOW
    if agreement and read:
        if all(agreement.agree(version, report) for report in read):
            fit += _FIGURES_AGREE
        elif fit == _STAMPED_SAME_DAY:
            fit += _FIGURES_DISAGREE
    # Other things being equal, the nearer wins.
    return fit - min(abs(lag), window) / (window + TOGETHER) / 2
