"""One customer's day: the structure of each report, and every derived figure in it."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from decimal import Decimal

from ...parsers.problems import Problem, Severity, plural
from ...parsers.report import Identity, ReportFile
from ..billing.billing import Billing
from ..billing.statements import statement_findings
from ..engine.context import Reason
from ..engine.outcomes import Judged, judge_reports
from ..findings.batch import Batch
from ..findings.dollars import ZERO
from ..findings.finding import Finding, Location, finding_of
from ..findings.identity import report_subject
from ..findings.result import FileSummary, Tally
from ..runs.day import Day, no_spec
from .counts import rounding_cents, summarise, tally_rules
from .coverage import measure_coverage
from .guessed import allowing_for_guesses
from .links import link_findings, zone_notes
from .mismatches import report_mismatches
from .revisions import revision_findings
from .structure import check_structure


@dataclass(frozen=True)
class CheckedDay:
    """`structure` has the files, their counts, what they bill, and what is wrong with them apart from their figures.

    `errors` has the figures that fail, and how many of the dollars were checked.
    """

    structure: Tally
    errors: Tally

    def whole(self) -> Tally:
        """All that `check` has to say of the day. A blank that fails its rule is said once."""
        tally = Tally()
        tally.absorb(self.errors)
        tally.absorb(self.structure)
        if any(item.code == "blank_cell" for item in self.structure.findings):
            batches = (item for item in self.errors.findings if isinstance(item, Batch))
            wrong = {Location(batch.file, line, batch.column) for batch in batches for line in batch.lines.tolist()}
            tally.findings = [item for item in tally.findings if not _is_blank_among(item, wrong)]
        return tally

    def structure_only(self) -> Tally:
        """For a command that takes the ISO's arithmetic as it stands, and only points to `check`."""
        tally = Tally()
        tally.absorb(self.structure)
        tally.findings += [finding for file in tally.files for finding in see_check(file)]
        return tally


def _is_blank_among(item: Finding | Batch, cells: set[Location]) -> bool:
    return isinstance(item, Finding) and item.code == "blank_cell" and item.location in cells


def check_day(billing: Billing) -> CheckedDay:
    """Judge the reports of `billing`'s day against themselves and each other."""
    day = billing.day
    judged = judge_reports(day.context, day.reports)
    errors = report_mismatches(billing, judged)
    errors.dollar_coverage = measure_coverage(billing, judged)
    errors.findings += [*link_findings(day), *statement_findings(day), *revision_findings(day, judged)]
    return CheckedDay(_structure(billing, judged, in_error=_in_error(errors)), errors)


def _in_error(mismatches: Tally) -> dict[str, Decimal]:
    """Of either kind: it only serves to cast doubt on an invoice line that is off by this much."""
    found: dict[str, Decimal] = {}
    for account, worth in mismatches.amounts().items():
        found[account.line_item] = found.get(account.line_item, ZERO) + worth.established + worth.unconfirmed
    return found


def see_check(file: FileSummary) -> Iterator[Finding]:
    if file.cells.discrepancy and file.status == "checked":
        found = plural(file.cells.discrepancy, "discrepancy", "discrepancies")
        message = f"'tieout check' finds {found} in this file, which this result does not count."
        subject = report_subject(Identity(file.report, file.customer, file.date), file.path)
        yield Finding("see_check", "warning", file.path, message, report=file.report, date=file.date, _subject=subject)


def _structure(billing: Billing, judged: Sequence[Judged], *, in_error: dict[str, Decimal]) -> Tally:
    day, tally = billing.day, Tally()
    tally.findings += structure_findings(day)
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


def structure_findings(day: Day) -> list[Finding]:
    """What is wrong with the day's files apart from their figures."""
    findings = [no_spec(report) for report in day.reports if report.spec is None]
    for report in day.reports:
        problems = (*report.problems, *check_structure(report, day.context))
        findings += [finding_of(report, allowing_for_guesses(report, problem)) for problem in problems]
    return findings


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
        if report.spec is not None and report.spec.notes:
            message += f" {report.spec.notes}"
        yield finding_of(report, Problem("learned", "note", None, message))
    if summary.cells.total and not summary.cells.checked:
        message = f"No figure in this file could be checked: {summary.not_checked[0].reason}."
        # With no formula at all, that is so of every such file, and nothing is amiss with this one.
        severity: Severity = "warning" if report.spec is None or report.spec.rules else "note"
        yield finding_of(report, Problem("not_checked", severity, None, message))
    if summary.cells.discrepancy and report in billing.day.latest:
        later = billing.later_run(report)
        if later is not None:
            path = next(iter(later.reports.values())).path
            message = f"{path} is from a later settlement run, which may have corrected this file's errors."
            yield finding_of(report, Problem("later_run", "warning", None, message))
