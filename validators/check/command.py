"""`check`: the structure of each report, and every derived figure in it."""

from collections.abc import Iterator, Sequence

from ...parsers.problems import Severity, counted
from ...parsers.report import ReportFile
from ..engine.context import Reason
from ..engine.outcomes import Judged, judge_reports
from ..results.batch import Batch
from ..results.finding import Finding, finding_of
from ..results.result import CommandResult, FileSummary, Tally
from ..runs.day import Day, no_spec
from ..runs.pairing import resettled_since
from ..runs.settings import Settings, open_library
from ..runs.survey import InputPaths, bundle, find_reports
from ..runs.workers import Workers, work_through
from .counts import rounding_cents, summarise, tally_rules
from .mismatches import report_mismatches
from .structure import check_structure


def check(paths: InputPaths, settings: Settings, workers: Workers) -> CommandResult:
    """Check every report behind `paths`, against itself and the others of its customer and day.

    A file that cannot be read is a finding, not an exception. Only bad usage or a bad spec raises TieoutError.
    """
    library = open_library(settings)
    files, tally = find_reports(paths, settings, library)
    work_through(_work, bundle(files), settings, library, workers, tally)
    return tally.close("check", CommandResult)


def _work(day: Day) -> tuple[Tally, None]:
    return check_day(day), None


def check_day(day: Day) -> Tally:
    judged = judge_reports(day.context, day.reports)
    return with_counts(report_mismatches(day, judged), day, judged)


def check_structure_only(day: Day, judged: Sequence[Judged]) -> Tally:
    """For a command that takes the ISO's arithmetic as it stands: the checks on structure, and a pointer to `check`."""
    tally = with_counts(Tally(), day, judged)
    tally.findings += [finding for file in tally.files for finding in see_check(file)]
    return tally


def see_check(file: FileSummary) -> Iterator[Finding]:
    if file.cells.discrepancy and file.status == "checked":
        found = counted(file.cells.discrepancy, "discrepancy", "discrepancies")
        message = f"'tieout check' finds {found} in this file, which this result does not count."
        yield Finding("see_check", "warning", file.path, message, report=file.report, date=file.date)


def with_counts(tally: Tally, day: Day, judged: Sequence[Judged]) -> Tally:
    tally.findings += structure_findings(day, tally.findings)
    tally.add_rules(tally_rules(judged))
    tally.absorb(day.tally)
    for report in day.reports:
        own = [column for column in judged if column.frame.report is report]
        tally.files.append(summary := summarise(day, report, own))
        tally.findings += _not_checked(day, report, summary, own)
        tally.rounding_cents += rounding_cents(day, report, own) if report in day.latest else 0
    return tally


def structure_findings(day: Day, mismatches: Sequence[Finding | Batch] = ()) -> list[Finding]:
    found = [no_spec(report) for report in day.reports if report.spec is None]
    for report in day.reports:
        found += [finding_of(report, each) for each in (*report.problems, *check_structure(report, day.context))]
    if any(finding.code == "blank_cell" for finding in found):
        # A blank where an amount belongs is a mismatch, and needs no second finding.
        batches = (item for item in mismatches if isinstance(item, Batch))
        wrong = {(batch.file, line, batch.column) for batch in batches for line in batch.lines.tolist()}
        found = [
            each for each in found if each.code != "blank_cell" or (each.file, each.line, each.column) not in wrong
        ]
    return found


def _not_checked(day: Day, report: ReportFile, summary: FileSummary, judged: Sequence[Judged]) -> list[Finding]:
    """A note for each absent report that a rule would have used, and a warning if nothing at all was checked."""
    day_of = report.identity.date
    wanted = {
        address.report
        for column in judged
        for rule in column.verdicts
        if rule.span.covers(day_of)
        for address in rule.reads
    }
    cells = {each.needs: each.cells for each in summary.not_checked}
    versions = {each.identity.report for each in day.reports}
    notes: list[tuple[str, Severity, str]] = []
    for name, partner in sorted(day.context.partners.get(report, {}).items()):
        if isinstance(partner, Reason) and partner.needs in wanted - {None}:
            extent = counted(cells[name], "figure") if name in cells else "the tie between the two reports"
            code = "not_paired" if name in versions else "not_checked"
            notes.append((code, "note", f"not checked: {partner.text} ({extent})."))
    if summary.cells.total and not summary.cells.checked:
        notes.append(
            ("not_checked", "warning", f"No figure in this file could be checked: {summary.not_checked[0].reason}.")
        )
    if summary.cells.discrepancy and report in day.latest and (later := resettled_since(report, day.reports)):
        message = f"{later.path} is from a later settlement run, which may have corrected this file's errors."
        notes.append(("later_run", "warning", message))
    return [Finding(*note[:2], report.path, note[2], report=report.identity.report, date=day_of) for note in notes]
