"""`check`: the structure of each report, and every derived figure in it."""

from ...validators.check.price_files import price_findings
from ...validators.findings.result import CommandResult
from ..day_results import DayWork
from ..workspace import Workspace


def check(workspace: Workspace) -> CommandResult:
    """Every report against itself and the others of its customer and day. An invoice with a spec has sums too."""
    tally = workspace.checked(with_errors=True)
    spans = [span for result in workspace.days.results for span in result.price_spans]
    tally.findings += price_findings(spans, workspace.survey.reports, workspace.each_day)
    with_spec, notes = workspace.invoices_as_reports()
    tally.findings += notes
    for result in workspace.each_day(DayWork({}, with_own_data=False), with_spec, tally):
        tally.absorb(result.checked.whole())
    return tally.close("check", CommandResult)
