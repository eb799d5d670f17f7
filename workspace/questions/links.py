"""The links that a workspace's invoices and reports show."""

from ...books.invoices.files import InvoiceFiles
from ...books.links.lines import uncovered_lines
from ...books.links.search import FoundLink, find_links
from ...books.links.sums import column_sums
from ...specs import Library
from ...validators.findings.result import Tally
from ..workspace import Workspace


def new_links(workspace: Workspace) -> list[FoundLink]:
    """For the lines that no spec or link covers. No report is read unless there is such a line."""
    settings, survey, library = workspace.settings, workspace.survey, workspace.library
    files = InvoiceFiles(survey.invoices | survey.other_invoices, settings.invoice_date, library, settings.as_of)
    lines, covered = uncovered_lines(files.invoices, library, settings)
    names = {identity.report for identity in survey.reports.values() if identity.report and identity.customer}
    billed = {item.name for report in covered & library.built_in for item in library.spec(report).line_items}
    free = {name for name in names if lines and name in library and _may_be_billed(name, billed, library)}
    reports = {source: identity for source, identity in survey.reports.items() if identity.report in free}
    if not reports:
        return []
    days = workspace.each_day(column_sums, reports, Tally())
    return find_links(lines, (sums for of_day in days for sums in of_day), library)


def _may_be_billed(report: str, billed: set[str], library: Library) -> bool:
    """The energy reports are the largest by far, and their lines are known."""
    spec = library.spec(report)
    has_dollars = any(column.is_money for section in spec.sections.values() for column in section.columns.values())
    is_known = (library.parent_of(report) or report) in library.built_in and any(
        item.name in billed and item.basis != "inferred" for item in spec.line_items
    )
    return has_dollars and not is_known
