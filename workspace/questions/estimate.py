"""`estimate`: energy dollars from the customer's positions and public prices, and how the bill compares."""

from ...books.estimates.amounts import EstimateInputs, estimate_amounts
from ...books.estimates.billed import BilledComparison
from ...books.estimates.model import Estimate
from ...validators.billing.entries import Settlements
from ...validators.findings.finding import Finding
from ...validators.findings.result import FileSummary
from ...validators.shadow.own_files import unused_settings
from ..own_roles import billing_reports
from ..workspace import Workspace


def estimate(workspace: Workspace) -> Estimate:
    """Any reports and invoices are what was billed. Raises TieoutError unless the prices are of one known market."""
    survey, roles = workspace.survey, workspace.own_roles
    assert roles.spec is not None
    tally = workspace.checked(with_errors=False)
    reports = billing_reports(survey, roles, workspace.library)
    used = reports | roles.prices
    message = f"Skipped: it is no report of {roles.spec.market.name}, whose prices these are."
    tally.findings += [Finding("skipped", "note", file.path, message) for file in survey.reports if file not in used]

    amounts = []
    if not survey.own_absent:
        customers = {run.customer for run in tally.run_totals}
        inputs = EstimateInputs(roles.spec, roles.prices, roles.positions, customers, reports=reports)
        amounts = estimate_amounts(inputs, workspace.settings, workspace.library, workspace.each_day, tally)
    tally.findings += unused_settings(workspace.settings.own_settings)

    comparison, tied = BilledComparison(roles.spec, amounts), workspace.every_invoice
    against = [*comparison.with_reports(Settlements(tally.run_totals)), *comparison.with_invoices(tied.ties)]
    # How an invoice ties to the reports is for `invoice` to say.
    tally.absorb(tied.on_reading)
    tally.files += [
        FileSummary(file.path, "invoice", rows=file.rows) for file in tied.files if file.status == "invoice"
    ]
    tally.findings += comparison.findings
    return tally.close("estimate", Estimate, spec=roles.spec, estimated=tuple(amounts), against_billed=tuple(against))
