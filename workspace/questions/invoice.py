"""`invoice`: each line of each invoice against the runs that it billed."""

from ...books.invoices.model import TieOut
from ...validators.findings.finding import Finding
from ..workspace import Workspace


def invoice(workspace: Workspace) -> TieOut:
    """Only the invoices that the user gave as such. The reports' own arithmetic is taken as it stands."""
    tally = workspace.checked(with_errors=False)
    message = "Skipped: it is another invoice. 'tieout ledger' ties them all."
    tally.findings += [Finding("skipped", "note", source.path, message) for source in workspace.survey.other_invoices]
    return workspace.tie_out(workspace.survey.invoices).including(tally)
