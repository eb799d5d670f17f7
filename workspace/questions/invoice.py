"""`invoice`: each line of each invoice against the runs that it billed."""

from dataclasses import fields

from ...books.bills.model import TieOutWithBills
from ...books.bills.verdicts import billed_files, make_bills
from ...books.requests.overlaps import counted_once
from ...validators.findings.finding import Finding
from ...validators.findings.result import CommandResult
from ..workspace import Workspace


def invoice(workspace: Workspace) -> TieOutWithBills:
    """Only the invoices that the user gave as such. The errors in the reports that they billed are in the bills."""
    tied = workspace.tie_out(workspace.survey.invoices)
    results = [workspace.checked(with_errors=True).close("check", CommandResult), tied]
    findings = (item for part in counted_once(results) for item in part.findings)
    bills = make_bills(results, findings, workspace.library)

    tally = workspace.checked(with_errors=False)
    billed = billed_files(tied, tally.files)
    tally.findings = [item for item in tally.findings if item.code != "see_check" or item.file in billed]
    message = "Skipped: it is another invoice. 'tieout ledger' ties them all."
    tally.findings += [Finding("skipped", "note", source.path, message) for source in workspace.survey.other_invoices]
    whole = tied.including(tally)
    return TieOutWithBills(**{field.name: getattr(whole, field.name) for field in fields(whole)}, bills=bills)
