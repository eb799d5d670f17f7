"""Comparing two files, or a day's successive versions."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import pairwise

from ...parsers.problems import Problem
from ...parsers.report import ReportFile
from ...specs import TieoutError
from ..billing.billing import Billing
from ..billing.entries import Settlements
from ..check.command import check_day
from ..findings.dollars import ZERO
from ..findings.finding import Finding, finding_of
from ..findings.identity import report_subject
from ..findings.result import Tally
from ..runs.day import Day, same_contents, summary_of
from ..runs.settlement_runs import stamp, versions_of
from .align import apply_key, check_key, layout_changes
from .history import compare_versions
from .model import Comparison, Step
from .net_change import changes_without_steps, new_subaccounts, unpriced_changes

_ADVICE = "Name the columns that tell its rows apart with --key, or write a spec ('tieout specs draft')."


def compare_files(day: Day, key: Sequence[str]) -> Comparison:
    """The day's first report against its second. With fewer, the day's tally says why.

    Of two days' files only the layouts are compared. Raises TieoutError if those are the same, or if the files are not
    of one report and customer.
    """
    reports, tally = day.reports, day.tally
    if len(reports) < 2:
        return check_day(Billing(day)).whole().close("diff", Comparison, steps=())
    old, new = reports
    if layouts := _layouts_of_two_days(old, new):
        return layouts
    _refuse_unrelated(old, new)
    if new.spec is None and not key:
        raise TieoutError(f"{new.path}: there is no spec for {new.identity.report or 'this file'}. {_ADVICE}")
    key = _split(key, reports)
    used = apply_key(old, key) | apply_key(new, key)
    if new.spec is None:
        check_key(reports, key, used)
    tally.findings += _stamp_findings(old, new)
    distinct = [new] if old.path == new.path else reports
    tally, steps = _compare(Day(distinct, day.settings, tally), [(old, new)], by_settlements=False)
    return tally.close("diff", Comparison, steps=tuple(steps))


def _layouts_of_two_days(old: ReportFile, new: ReportFile) -> Comparison | None:
    """None unless the files are one report's for different days, in different layouts."""
    is_worksheet = new.spec is not None and new.spec.layout == "worksheet"
    if is_worksheet or old.identity.date == new.identity.date or old.identity.report != new.identity.report:
        return None
    notes = layout_changes(old, new)
    if not notes:
        return None
    files = [summary_of(report, "one_version") for report in (old, new)]
    findings = [finding_of(new, note) for note in notes]
    days = f"{old.identity.date} and {new.identity.date}"
    message = f"The files are for different days ({days}), so only their layouts were compared."
    findings.append(finding_of(new, Problem("not_checked", "note", None, message)))
    step = Step(
        files[0],
        files[1],
        (),
        tuple(note.message for note in notes),
        ZERO,
        counted={},
        causes=(),
        priced=False,
        discrepancies=(),
    )
    return Tally(files=files, findings=[*findings]).close("diff", Comparison, steps=(step,))


def _stamp_findings(old: ReportFile, new: ReportFile) -> Iterator[Finding]:
    report, version = new.identity.report, new.identity.version
    subject = report_subject(new.identity, new.path)
    if stamp(old) > stamp(new):
        message = f"The files were given newest first: this version, of {stamp(new):%Y-%m-%d %H:%M:%S}, is older than "
        message += f"{old.path}. Changes are shown in the order given."
        yield Finding("newest_first", "warning", new.path, message, new.date_line, report=report, _subject=subject)
    elif version and old.identity.version == version and not same_contents(old, new):
        message = f"{old.path} has the same version stamp but other contents."
        yield Finding("version_conflict", "error", new.path, message, new.date_line, report=report, _subject=subject)


def _split(key: Sequence[str], reports: Sequence[ReportFile]) -> list[str]:
    """Key columns may be listed with commas, unless the comma is part of a header."""
    known = {header for report in reports for table in report.tables.values() for header in table.headers.values()}
    return [part.strip() for each in key for part in ([each] if each in known else each.split(","))]


def _refuse_unrelated(old: ReportFile, new: ReportFile) -> None:
    dated = new.spec is None or new.spec.layout != "worksheet"
    fields = {"reports": "report", "customers": "customer", "subaccounts": "subaccount"}
    if dated:
        fields["days"] = "date"
    for what, name in fields.items():
        first, second = (getattr(report.identity, name) for report in (old, new))
        if first != second:
            raise TieoutError(
                f"{old.path} and {new.path} are for different {what} ({first or 'unknown'} and {second or 'unknown'}), "
                f"so they are not versions of one report.{' Their layouts are the same.' if name == 'date' else ''}"
            )


def conclude_history(tally: Tally, steps: Sequence[Step]) -> Comparison:
    """Every day's steps, held to what the runs bill. `tally` has those days' checks."""
    steps = sorted(steps, key=_order)
    settlements = Settlements(tally.run_totals)
    for finding in (*unpriced_changes(settlements), *new_subaccounts(settlements)):
        tally.findings.append(finding)
    other_causes = tuple(changes_without_steps(settlements, steps))
    return tally.close("diff", Comparison, steps=tuple(steps), other_causes=other_causes)


def _order(step: Step) -> tuple[str, ...]:
    return tuple(str(each) for each in (step.new.customer, step.new.date, step.new.report, step.new.version))


@dataclass(frozen=True)
class DayHistory:
    """The work on one day: each report's successive versions."""

    key: tuple[str, ...]

    def __call__(self, day: Day) -> tuple[Tally, list[Step]]:
        names = [report.identity.report for report in day.reports]
        if len(set(names)) == len(names):
            # With one version of each report there is nothing to compare, and checking them is for `check`.
            day.tally.files += [summary_of(report, "one_version") for report in day.reports]
            day.tally.run_totals += Billing(day).run_totals({})
            return day.tally, []
        key = _split(self.key, day.reports)
        keyed = [report for report in day.reports if apply_key(report, key) or report.spec]
        if key and not keyed:
            check_key(day.reports, key, set())
        pairs = [pair for name in dict.fromkeys(names) for pair in _successive(versions_of(name, keyed))]
        return _compare(day, pairs, by_settlements=True)


def _successive(versions: list[ReportFile]) -> Iterator[tuple[ReportFile, ReportFile]]:
    """A cut-off version would break the chain between two intact ones, so it is passed over."""
    intact = [report for report in versions if not report.cut_off]
    return pairwise(intact if len(intact) > 1 else versions)


def _compare(
    day: Day, versions: list[tuple[ReportFile, ReportFile]], *, by_settlements: bool
) -> tuple[Tally, list[Step]]:
    tally = check_day(Billing(day)).whole()
    _excuse_no_spec(tally, compared={report.path for pair in versions for report in pair})
    settlements = Settlements(tally.run_totals) if by_settlements else None
    return tally, compare_versions(day, versions, tally, settlements)


def _excuse_no_spec(tally: Tally, *, compared: set[str]) -> None:
    """Without a spec a file cannot be checked, but with a key it has been compared, which is what was asked."""
    for at, file in enumerate(tally.files):
        if file.status == "no_spec" and file.path in compared:
            tally.files[at] = replace(file, status="checked")
    for at, item in enumerate(tally.findings):
        if not isinstance(item, Finding) or item.code != "no_spec":
            continue
        if item.file in compared:
            message = "There is no spec for this file: its cells were compared, but none was checked or priced."
            tally.findings[at] = replace(item, severity="warning", message=message)
        else:
            tally.findings[at] = replace(item, message=f"There is no spec for {item.report or 'this file'}. {_ADVICE}")
