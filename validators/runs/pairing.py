"""Which version of one report belongs with which version of another."""

from collections.abc import Iterable, Sequence
from datetime import UTC, datetime, timedelta

from ...parsers.report import ReportFile
from ..engine.context import Reason, needs

# One settlement run's reports are stamped up to a day or so apart, and its resettlement comes months later.
SAME_RUN = timedelta(days=3)


def stamp(report: ReportFile) -> datetime:
    return report.identity.version or datetime(1970, 1, 1, tzinfo=UTC)


def versions_of(name: str | None, reports: Iterable[ReportFile]) -> list[ReportFile]:
    """Oldest first."""
    return sorted((report for report in reports if report.identity.report == name), key=stamp)


def nearest(report: ReportFile, candidates: Sequence[ReportFile]) -> ReportFile:
    """The candidate whose stamp is closest. Of two with one stamp, the one that counts: the last."""
    return min(reversed(candidates), key=lambda other: (abs(stamp(other) - stamp(report)), stamp(other)))


def same_run(report: ReportFile, other: ReportFile, reports: Sequence[ReportFile]) -> bool:
    """A later `other` belongs to a later run if it is nearer to another version of `report`."""
    if abs(stamp(other) - stamp(report)) > SAME_RUN:
        return False
    claimant = nearest(other, versions_of(report.identity.report, reports))
    return stamp(other) <= stamp(report) or stamp(claimant) <= stamp(report)


def pair(reports: Sequence[ReportFile]) -> dict[ReportFile, dict[str, ReportFile | Reason]]:
    """For each of one customer's reports for one day, the file of each report that it reads, or why there is none."""
    return {
        report: {name: _partner(report, name, reports) for name in report.spec.partners}
        for report in reports
        if report.spec
    }


def _partner(report: ReportFile, name: str, reports: Sequence[ReportFile]) -> ReportFile | Reason:
    assert report.spec is not None
    versions = versions_of(name, reports)
    if together := [other for other in versions if same_run(report, other, reports)]:
        return nearest(report, together)
    earlier = [other for other in versions if stamp(other) < stamp(report)]
    if earlier and name in report.spec.standing:
        return earlier[-1]
    if not versions:
        return needs(name, report)
    dates = ", ".join(f"{stamp(other):%Y-%m-%d}" for other in versions)
    return needs(name, report, f" from the settlement run of {stamp(report):%Y-%m-%d} (the files given are of {dates})")


def resettled_since(report: ReportFile, reports: Sequence[ReportFile]) -> ReportFile | None:
    """A report of a later run that is settled on this one, and so shows that this one has a later version too."""
    name = report.identity.report or ""
    readers = (each for each in reports if each.spec and name in each.spec.partners.keys() - each.spec.standing)
    return next((each for each in readers if stamp(each) - stamp(report) > SAME_RUN), None)
