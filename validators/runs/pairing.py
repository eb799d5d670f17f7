"""Which file stands for each report that another one reads, and whether that is beyond doubt."""

from collections.abc import Mapping, Sequence
from decimal import Decimal

from ...parsers.report import ReportFile
from ..engine.context import Context, Reason, needs
from .agreement import Agreement
from .settlement_runs import SAME_DAY, TOGETHER, SettlementRun, name_of, stamp, versions_of


def pair(
    reports: Sequence[ReportFile],
    runs: Sequence[SettlementRun],
    agreement: Agreement,
    parameters: Mapping[str, Decimal],
) -> Context:
    """The context in which one customer's reports for one day are judged.

    A report's partner is the one in its run, or for a standing report the version in force. A pair that may be of
    two runs is still judged, but marked, so that nothing is established on it.
    """
    partners: dict[ReportFile, dict[str, ReportFile | Reason]] = {}
    doubtful = set()
    for report in reports:
        if report.spec is None:
            continue
        partners[report] = {}
        for name in report.spec.partners:
            versions = versions_of(name, reports)
            if name in report.spec.standing:
                partner, is_sure = _in_force(report, versions, agreement)
                if (
                    partner is not None
                    and partner is versions[-1]
                    and _may_be_outdated(report, partner, reports, agreement)
                ):
                    is_sure = False
            else:
                partner = _run_of(report, runs).reports.get(name)
                is_sure = partner is None or _is_of_same_run(report, partner, runs, agreement)
            partners[report][name] = partner or _why_absent(report, name, versions)
            if partner is not None and not is_sure:
                doubtful.add((report, partner))
    return Context(partners, parameters, doubtful)


def _run_of(report: ReportFile, runs: Sequence[SettlementRun]) -> SettlementRun:
    """By its stamp, since a file that conflicts with another of the same stamp is in no run itself."""
    name = name_of(report)
    return next(run for run in runs if name in run.reports and stamp(run.reports[name]) == stamp(report))


def _is_of_same_run(
    reader: ReportFile, partner: ReportFile, runs: Sequence[SettlementRun], agreement: Agreement
) -> bool:
    gap = abs(stamp(reader) - stamp(partner))
    if gap <= TOGETHER or agreement.agree(reader, partner):
        return True
    if gap > SAME_DAY or agreement.look_resettled(reader, partner):
        return False
    if _has_rival(reader, partner, runs) or _has_rival(partner, reader, runs):
        return False
    return not _fits_across(reader, partner, runs, agreement)


def _fits_across(reader: ReportFile, partner: ReportFile, runs: Sequence[SettlementRun], agreement: Agreement) -> bool:
    """Whether another pair disagrees too, and a file of each agree within a day: both may be paired one run out."""
    for run in runs:
        other_reader, other_partner = run.reports.get(name_of(reader)), run.reports.get(name_of(partner))
        if other_reader is None or other_partner is None or agreement.agree(other_reader, other_partner):
            continue
        for across in ((reader, other_partner), (other_reader, partner)):
            if abs(stamp(across[0]) - stamp(across[1])) <= SAME_DAY and agreement.agree(*across):
                return True
    return False


def _has_rival(report: ReportFile, other: ReportFile, runs: Sequence[SettlementRun]) -> bool:
    """Whether a second version of `report` could be the one that goes with `other`."""
    for run in runs:
        rival = run.reports.get(name_of(report))
        if rival is None or stamp(rival) == stamp(report):
            continue
        is_alone = name_of(other) not in run.reports
        if abs(stamp(rival) - stamp(other)) <= (SAME_DAY if is_alone else TOGETHER):
            return True
    return False


def _in_force(
    reader: ReportFile, versions: Sequence[ReportFile], agreement: Agreement
) -> tuple[ReportFile | None, bool]:
    """The last version issued by the reader's time, and whether it surely is the one.

    One that was issued a little later may be of the same resettlement, and is taken if the figures say so.
    """
    earlier = [version for version in versions if stamp(version) <= stamp(reader) + TOGETHER]
    later = [
        version for version in versions[len(earlier) :] if reader.market.may_be_one_run(stamp(reader), stamp(version))
    ]
    if not later:
        return (earlier[-1] if earlier else None), True
    candidates = [*earlier[-1:], later[0]]
    for candidate in candidates:
        if agreement.agree(reader, candidate):
            return candidate, True
    return candidates[0], bool(earlier) and stamp(later[0]) - stamp(reader) > SAME_DAY


def _may_be_outdated(
    reader: ReportFile, partner: ReportFile, reports: Sequence[ReportFile], agreement: Agreement
) -> bool:
    """Whether a standing report may have been reissued with its reader's resettlement, in a file that is not given.

    A disagreement that the reader's earlier versions had too is no sign of that.
    """
    since = [version for version in versions_of(name_of(reader), reports) if stamp(version) >= stamp(partner)]
    earlier = [version for version in since if stamp(version) < stamp(reader)]
    if not earlier and (stamp(reader) - stamp(partner)).days <= reader.market.invoice.monthly_cycle_days:
        return False
    return not agreement.agree(reader, partner) and all(agreement.agree(version, partner) for version in earlier)


def _why_absent(report: ReportFile, name: str, versions: Sequence[ReportFile]) -> Reason:
    if not versions:
        return needs(name, report)
    dates = ", ".join(f"{stamp(other):%Y-%m-%d}" for other in versions)
    return needs(name, report, f" from the settlement run of {stamp(report):%Y-%m-%d} (the files given are of {dates})")
