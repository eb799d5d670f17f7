"""`estimate`: dollars from the customer's positions, public prices and rates, and how the bill compares."""

from collections.abc import Sequence
from dataclasses import replace

from ...books.estimates.amounts import EstimateInputs, estimate_amounts
from ...books.estimates.billed import BilledComparison, against_term_lines
from ...books.estimates.model import Estimate, EstimatedAmount
from ...books.estimates.term_amounts import TermEstimate, TermInputs, add_price_files, in_order
from ...books.estimates.term_lines import TermLines
from ...validators.billing.entries import Settlements
from ...validators.findings.finding import Finding
from ...validators.findings.result import FileSummary, Tally
from ...validators.shadow.own_files import unused_settings
from ..own_roles import billing_reports
from ..workspace import Workspace


def estimate(workspace: Workspace) -> Estimate:
    """Any reports and invoices are what was billed. Raises TieoutError unless the prices are of one known market."""
    survey, roles = workspace.survey, workspace.own_roles
    tally = workspace.checked(with_errors=False)
    reports = billing_reports(survey, roles, workspace.library)
    used = reports | roles.prices
    message = f"Skipped: it is no report of {roles.specs[0].market.name}, whose prices these are."
    tally.findings += [Finding("skipped", "note", file.path, message) for file in survey.reports if file not in used]

    amounts = []
    if roles.spec is not None and roles.positions and not survey.own_absent:
        customers = {run.customer for run in tally.run_totals}
        inputs = EstimateInputs(roles.spec, roles.prices, roles.positions, customers, reports=reports)
        amounts = estimate_amounts(inputs, workspace.settings, workspace.library, workspace.each_day, tally)
    tally.findings += unused_settings(workspace.settings.own_settings)

    tied, settlements = workspace.every_invoice, Settlements(tally.run_totals)
    comparison = BilledComparison(roles.specs[0], amounts)
    against = [*comparison.with_reports(settlements), *comparison.with_invoices(tied.ties)]
    leaves_out, inferred_names = roles.specs[0].leaves_out, tuple[str, ...]()
    if roles.term_tables and not survey.own_absent:
        lines = TermLines(roles.term_specs, workspace.settings.own_settings.line_names)
        from_tables = _from_term_tables(workspace, amounts, tally)
        rows, differences = against_term_lines(lines, from_tables, settlements, tied.ties)
        amounts, against = list(in_order([*amounts, *from_tables])), [*against, *rows]
        tally.findings += differences
        leaves_out, inferred_names = lines.leaves_out(roles.spec, amounts), lines.inferred_names(amounts)
    # How an invoice ties to the reports is for `invoice` to say.
    tally.absorb(tied.on_reading)
    tally.files += [
        FileSummary(file.path, "invoice", rows=file.rows) for file in tied.files if file.status == "invoice"
    ]
    tally.findings += comparison.findings
    return tally.close(
        "estimate",
        Estimate,
        specs=roles.specs,
        estimated=tuple(amounts),
        against_billed=tuple(against),
        leaves_out=leaves_out,
        inferred_names=inferred_names,
    )


def _from_term_tables(workspace: Workspace, energy: Sequence[EstimatedAmount], tally: Tally) -> list[EstimatedAmount]:
    """Beside energy, a long term is settled only over the days of that energy and of the bills at hand."""
    roles, ties = workspace.own_roles, workspace.every_invoice.ties
    customers = {run.customer for run in tally.run_totals} or {amount.customer for amount in energy}
    inputs = TermInputs(roles.term_specs, roles.term_tables, roles.prices, customers)
    if energy:
        days = [*(amount.date for amount in energy), *(day for tie in ties for day in (tie.first, tie.last) if day)]
        inputs = replace(inputs, within=(min(days), max(days)))
    terms = TermEstimate(inputs, workspace.settings, workspace.library, workspace.each_day)
    findings: list[Finding] = []
    amounts = terms.amounts(findings)
    tally.absorb(terms.tally)
    tally.findings += findings
    add_price_files(terms, amounts, tally, with_notes=True)
    return amounts
