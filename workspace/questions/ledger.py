"""`ledger`: everything that is known of each month, in one result."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from datetime import date

from ...books.estimates.amounts import EstimateInputs, estimate_amounts
from ...books.estimates.billed import BilledComparison, against_term_lines
from ...books.estimates.model import AgainstBilled
from ...books.estimates.term_amounts import TermEstimate, TermInputs, add_price_files, in_order
from ...books.estimates.term_lines import TermLines
from ...books.invoices.model import Tie
from ...books.ledger.command import UnsettledDays, keep_ledger, settled_accounts
from ...books.ledger.model import Ledger
from ...books.ledger.requests import read_requests
from ...specs.today import today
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
    if settings.own and workspace.own_roles.term_tables:
        unsettled = _with_term_tables(workspace, unsettled or UnsettledDays((), Tally(), frozenset(), ()))
    if settings.own:
        tally.findings += unused_settings(settings.own_settings)
    requests = read_requests(settings, tally)
    checked = tally.close("check", CommandResult)
    return keep_ledger(checked, tied, on_own_data, unsettled, requests, workspace.library)


def _unsettled(workspace: Workspace, settlements: Settlements) -> UnsettledDays | None:
    roles, ties, on_own_data = workspace.own_roles, workspace.every_invoice.ties, workspace.days.on_own_data
    if roles.spec is None or not roles.positions:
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
    return _lines_compared(list(comparison.with_invoices(lacking)), lacking), tuple(comparison.findings)


def _with_term_tables(workspace: Workspace, energy: UnsettledDays) -> UnsettledDays:
    """The `energy` and the lines from term tables. A long term runs from the first day at hand to today."""
    roles, tied, tally = workspace.own_roles, workspace.every_invoice, energy.tally
    market = roles.term_specs[0].market.name
    entries = [entry for entry in tied.settlements if entry.run.market.name == market]
    customers = {entry.run.customer for entry in entries} or {tie.invoice.customer for tie in tied.ties}
    customers = customers or {amount.customer for amount in energy.amounts}
    days = [*(entry.date for entry in entries), *(amount.date for amount in energy.amounts)]
    days += [tie.first for tie in tied.ties if tie.first and not tie.resettlement]
    within = (min(days, default=date.min), today())
    inputs = TermInputs(roles.term_specs, roles.term_tables, roles.prices, customers, within)
    terms = TermEstimate(inputs, workspace.settings, workspace.library, workspace.each_day)
    tally.absorb(terms.tally)
    if workspace.survey.own_absent:
        return energy

    lines = TermLines(roles.term_specs, workspace.settings.own_settings.line_names)
    whose = {row.customer for row in terms.rows}
    findings: list[Finding] = []
    settled = set(lines.settled_accounts(tied.settlements, tied.ties, whose))
    unbilled = terms.amounts(findings, lambda account: account not in settled)
    lacking = lines.ties_for([tie for tie in tied.ties if tie.outcome == "not_checked" and _has_no_report(tie)])
    invoiced = set(lines.settled_accounts(Settlements([]), lacking, whose))
    on_billed: list[Finding] = []
    billed = terms.amounts(on_billed, invoiced.__contains__)
    # What a billed day lacks only leaves its line not checked, and so is no error.
    said = {finding.message for finding in findings}
    findings += [
        replace(finding, severity="warning") if finding.severity == "error" else finding
        for finding in on_billed
        if finding.message not in said
    ]
    rows, differences = against_term_lines(lines, billed, Settlements([]), lacking)
    tally.findings += [*findings, *lines.perhaps_billed(unbilled, tied.ties)]
    add_price_files(terms, [*unbilled, *billed], tally, with_notes=False)
    return UnsettledDays(
        in_order([*energy.amounts, *unbilled]),
        tally,
        energy.estimated_lines | _lines_compared(rows, lacking),
        (*energy.differences, *differences),
    )


def _has_no_report(tie: Tie) -> bool:
    return bool(tie.missing) or tie.line_item is None


def _lines_compared(rows: Sequence[AgainstBilled], lacking: Sequence[Tie]) -> frozenset[tuple[str, int]]:
    compared = {(row.file, row.line) for row in rows if row.outcome != "not_compared"}

    def period(tie: Tie) -> object:
        return tie.invoice.customer, tie.line_item or tie.line.kind, tie.first, tie.last

    # Lines for one item and period are compared together, under the first of them.
    periods = {period(tie) for tie in lacking if (tie.invoice.path, tie.line.line) in compared}
    return frozenset((tie.invoice.path, tie.line.line) for tie in lacking if period(tie) in periods)


def _if_positions(findings: Sequence[Finding | Batch]) -> Iterator[Finding]:
    for finding in findings:
        if isinstance(finding, Finding) and (finding.code, finding.severity) == ("own_column", "error"):
            message = "If these are positions to estimate, give their market's public prices too."
            yield Finding("not_estimated", "note", finding.file, message)
