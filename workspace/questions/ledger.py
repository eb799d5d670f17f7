"""`ledger`: everything that is known of each month, in one result."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from ...books.estimates.amounts import EstimateInputs, estimate_amounts
from ...books.estimates.billed import BilledComparison
from ...books.invoices.model import Tie
from ...books.ledger.command import UnsettledDays, keep_ledger, settled_accounts
from ...books.ledger.model import Ledger
from ...books.ledger.requests import read_requests
from ...validators.billing.entries import Settlements
from ...validators.findings.batch import Batch
from ...validators.findings.finding import Finding
from ...validators.findings.result import CommandResult, Tally
from ...validators.shadow.own_files import unused_settings
from ..own_roles import billing_reports
from ..workspace import Workspace


def ledger(workspace: Workspace) -> Ledger:
    """The reports' errors, the invoices, the own data and the earlier requests together, with each dollar once.

    Own files that hold positions give an estimate of the days that are not settled yet, if there are prices too.
    """
    settings, tally = workspace.settings, workspace.checked(with_errors=True)
    tied, on_own_data = workspace.every_invoice, workspace.days.on_own_data
    unsettled = _unsettled(workspace, tied.settlements) if settings.own else None
    if on_own_data is not None and unsettled is None:
        tally.findings += _if_positions(on_own_data.findings.items)
    if settings.own:
        tally.findings += unused_settings(settings.own_settings)
    requests = read_requests(settings, tally)
    checked = tally.close("check", CommandResult)
    return keep_ledger(checked, tied, on_own_data, unsettled, requests, workspace.library)


def _unsettled(workspace: Workspace, settlements: Settlements) -> UnsettledDays | None:
    roles, ties, on_own_data = workspace.own_roles, workspace.every_invoice.ties, workspace.days.on_own_data
    if roles.spec is None:
        return None
    customers = {entry.run.customer for entry in settlements if entry.run.market.name == roles.spec.market.name}
    customers = customers or {tie.invoice.customer for tie in ties}
    settled = set(settled_accounts(roles.spec, settlements, ties))
    reports = billing_reports(workspace.survey, roles, workspace.library)
    inputs, tally = EstimateInputs(roles.spec, roles.prices, roles.positions, customers, settled, reports), Tally()
    amounts = estimate_amounts(inputs, workspace.settings, workspace.library, workspace.each_day, tally)
    if workspace.survey.own_absent or (on_own_data is not None and on_own_data.unread):
        # An own file that could not be read may hold more of the positions.
        return UnsettledDays((), tally, frozenset(), ())
    with_reports = replace(inputs, settled=set(settled_accounts(roles.spec, settlements, ())))
    return UnsettledDays(tuple(amounts), tally, *_lines_against_estimate(workspace, with_reports, ties))


def _lines_against_estimate(
    workspace: Workspace, inputs: EstimateInputs, ties: Sequence[Tie]
) -> tuple[frozenset[tuple[str, int]], tuple[Finding, ...]]:
    """The lines with no report that the positions can be held against, and the findings on those that differ."""
    lacking = [tie for tie in ties if tie.outcome == "not_checked" and tie.missing]
    if not lacking:
        return frozenset(), ()
    # Its findings are dropped: a price that these days lack only leaves their lines not checked.
    amounts = estimate_amounts(inputs, workspace.settings, workspace.library, workspace.each_day, Tally())
    comparison = BilledComparison(inputs.spec, amounts)
    compared = {(row.file, row.line) for row in comparison.with_invoices(lacking) if row.outcome != "not_compared"}

    def period(tie: Tie) -> object:
        return tie.invoice.customer, tie.line_item or tie.line.kind, tie.first, tie.last

    # Lines for one item and period are compared together, under the first of them.
    periods = {period(tie) for tie in lacking if (tie.invoice.path, tie.line.line) in compared}
    lines = frozenset((tie.invoice.path, tie.line.line) for tie in lacking if period(tie) in periods)
    return lines, tuple(comparison.findings)


def _if_positions(findings: Sequence[Finding | Batch]) -> Iterator[Finding]:
    for finding in findings:
        if isinstance(finding, Finding) and (finding.code, finding.severity) == ("own_column", "error"):
            message = "If these are positions to estimate, give their market's public prices too."
            yield Finding("not_estimated", "note", finding.file, message)
