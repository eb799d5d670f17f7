"""`check`: the structure of each report, and every derived figure in it."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from decimal import Decimal

from ...parsers.problems import Problem, plural
from ...parsers.report import Identity, ReportFile
from ...workspace.survey import InputPaths, bundle, find_reports
from ...workspace.workers import Workers, work_through
from ..billing.billing import Billing
from ..billing.statements import statement_findings
from ..engine.context import Reason
from ..engine.outcomes import Judged, judge_reports
from ..findings.batch import Batch
from ..findings.dollars import ZERO
from ..findings.finding import Finding, finding_of
from ..findings.identity import report_subject
from ..findings.result import CommandResult, FileSummary, Tally
from ..runs.day import Day, no_spec
from ..runs.settings import Settings, open_library
from .counts import rounding_cents, summarise, tally_rules
from .coverage import measure_coverage
from .links import link_findings, zone_notes
from .mismatches import report_mismatches
from .month_figures import CustomerDay, month_figures
from .revisions import revision_findings
from .structure import check_structure


def check(paths: InputPaths, settings: Settings, workers: Workers) -> CommandResult:
    """Check every report behind `paths`, against itself and the others of its customer and day.

    A file that cannot be read is a finding, not an exception. Only bad usage or a bad spec raises TieoutError.
    """
    library = open_library(settings)
    files, tally = find_reports(paths, settings, library)
    checker = _Checker(month_figures(files, library))
    work_through(checker, bundle(files), settings, library, workers, tally)
    return tally.close("check", CommandResult)


@dataclass(frozen=True)
class _Checker:
    month_figures: Mapping[CustomerDay, Mapping[str, Decimal]]

    def __call__(self, day: Day) -> tuple[Tally, None]:
        """A parameter that the user gave comes before one from the daily reports."""
        for identity in (report.identity for report in day.reports[:1]):
            parameters = {**self.month_figures.get((identity.customer, identity.date), {}), **day.settings.parameters}
            day = replace(day, settings=replace(day.settings, parameters=parameters))
        return check_day(day), None


def check_day(day: Day) -> Tally:
    """Everything that `check` has to say of one customer's day, with what the ledger needs of it."""
    billing, judged = Billing(day), judge_reports(day.context, day.reports)
    mismatches = report_mismatches(billing, judged)
    mismatches.dollar_coverage = measure_coverage(billing, judged)
    for finding in (*link_findings(day), *statement_findings(day), *revision_findings(day, judged)):
        mismatches.add_priced(finding)
    return _with_counts(mismatches, billing, judged, in_error=_in_error(mismatches))


def check_structure_only(billing: Billing, judged: Sequence[Judged]) -> Tally:
    """For a command that takes the ISO's arithmetic as it stands: the checks on structure, and a pointer to `check`."""
    tally = _with_counts(Tally(), billing, judged, in_error=_in_error(report_mismatches(billing, judged)))
    tally.findings += [finding for file in tally.files for finding in see_check(file)]
    return tally


def _in_error(mismatches: Tally) -> dict[str, Decimal]:
    """Of either kind: it only serves to cast doubt on an invoice line that is off by this much."""
    found: dict[str, Decimal] = {}
    for account, worth in mismatches.amounts.items():
        found[account.line_item] = found.get(account.line_item, ZERO) + worth.established + worth.unconfirmed
    return found


def see_check(file: FileSummary) -> Iterator[Finding]:
    if file.cells.discrepancy and file.status == "checked":
        found = plural(file.cells.discrepancy, "discrepancy", "discrepancies")
        message = f"'tieout check' finds {found} in this file, which this result does not count."
        subject = report_subject(Identity(file.report, file.customer, file.date), file.path)
        yield Finding("see_check", "warning", file.path, message, report=file.report, date=file.date, _subject=subject)


def _with_counts(tally: Tally, billing: Billing, judged: Sequence[Judged], *, in_error: dict[str, Decimal]) -> Tally:
    day = billing.day
    tally.findings += structure_findings(day, tally.findings)
    tally.findings += zone_notes(day)
    tally.add_rules(tally_rules(judged))
    tally.absorb(day.tally)
    tally.run_totals += billing.run_totals(in_error)
    for report in day.reports:
        columns = [column for column in judged if column.frame.report is report]
        summary = summarise(day, report, columns)
        tally.files.append(summary)
        tally.findings += _absent_partners(day, report, summary, columns)
        tally.findings += _warnings_on_file(billing, report, summary)
        if report in day.latest:
            tally.rounding_cents += rounding_cents(day, report, columns)
    return tally


def structure_findings(day: Day, mismatches: Sequence[Finding | Batch] = ()) -> list[Finding]:
    """What is wrong with the day's files apart from their figures. A blank among the `mismatches` is not repeated."""
    found = [no_spec(report) for report in day.reports if report.spec is None]
    for report in day.reports:
        found += [finding_of(report, each) for each in (*report.problems, *check_structure(report, day.context))]
    if not any(finding.code == "blank_cell" for finding in found):
        return found
    batches = (item for item in mismatches if isinstance(item, Batch))
    wrong = {(batch.file, line, batch.column) for batch in batches for line in batch.lines.tolist()}
    return [each for each in found if each.code != "blank_cell" or (each.file, each.line, each.column) not in wrong]


def _absent_partners(day: Day, report: ReportFile, summary: FileSummary, judged: Sequence[Judged]) -> Iterator[Finding]:
    """A note for each absent report that a rule would have used."""
    rules = (rule for column in judged for rule in column.verdicts if rule.span.covers(report.identity.date))
    wanted = {address.report for rule in rules for address in rule.reads if address.report}
    cells = {each.needs: each.cells for each in summary.not_checked}
    given = {each.identity.report for each in day.reports}
    for name, partner in sorted(day.context.partners.get(report, {}).items()):
        if isinstance(partner, Reason) and partner.needs in wanted:
            extent = plural(cells[name], "figure") if name in cells else "the tie between the two reports"
            code = "not_paired" if name in given else "not_checked"
            message = f"not checked: {partner.text} ({extent})."
            yield finding_of(report, Problem(code, "note", None, message, about=name))


def _warnings_on_file(billing: Billing, report: ReportFile, summary: FileSummary) -> Iterator[Finding]:
    if report.identity.report in billing.day.settings.learned:
        message = "Its formulas were learned from the files themselves. 'tieout specs learn' writes them out."
        yield finding_of(report, Problem("learned", "note", None, message))
    if summary.cells.total and not summary.cells.checked:
        message = f"No figure in this file could be checked: {summary.not_checked[0].reason}."
        yield finding_of(report, Problem("not_checked", "warning", None, message))
    if summary.cells.discrepancy and report in billing.day.latest:
        later = billing.later_run(report)
        if later is not None:
            path = next(iter(later.reports.values())).path
            message = f"{path} is from a later settlement run, which may have corrected this file's errors."
            yield finding_of(report, Problem("later_run", "warning", None, message))
