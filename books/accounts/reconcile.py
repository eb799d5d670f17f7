"""From each line's tie to what is owed on each account."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from decimal import Decimal

from ...specs.headers import header_key, id_key
from ...validators.billing.entries import Settlements
from ...validators.findings.dollars import ZERO, Account
from ...validators.findings.finding import Finding
from ...validators.findings.identity import Subject
from ...validators.findings.run_totals import RunTotals
from ..invoices.model import InvoiceId, Posting, Repayment, Tie
from ..invoices.series import AbsentInvoices, InvoiceSeries
from .differences import Difference, differences_of, errors_in_reports, set_off
from .history import restated_findings, restated_ties
from .postings import Books, out_of_balance
from .spans import doubt_differences

_AT_FAULT = "its account does not balance, which is Tieout's fault"


@dataclass(frozen=True)
class Reconciled:
    """`gaps` are those on which a difference depends. The other fields are those of `TieOut`."""

    ties: list[Tie]
    findings: list[tuple[Finding, InvoiceId]]
    gaps: set[AbsentInvoices]
    settlements: Settlements
    postings: dict[Account, Posting]
    repaid_in_reports: dict[Account, Repayment]
    faults: list[Finding]


def reconcile(
    runs: Sequence[RunTotals],
    settlements: Settlements,
    ties: Sequence[Tie],
    findings: Sequence[tuple[Finding, InvoiceId]],
    billed_on: Mapping[tuple[Account, int], InvoiceId],
    series: InvoiceSeries,
) -> Reconciled:
    """Set repayments against errors, withhold what a missing document could explain, and prove each account.

    The `findings` that go in each see one line alone, so their dollars must not be shown.
    """
    differences = [*differences_of(ties, findings), *errors_in_reports(ties, settlements)]
    set_off(differences, series)
    gaps = doubt_differences(differences, ties, settlements, series)
    restated = list(restated_findings(findings, differences))

    settlements = _as_invoiced(runs, ties) or settlements
    books = Books(settlements, billed_on, series)
    books.post(ties, differences, (finding for finding, _ in restated))
    misses = out_of_balance(books.postings)
    return Reconciled(
        ties=list(restated_ties(ties, differences)),
        findings=[(_withheld(finding, misses), invoice) for finding, invoice in restated],
        gaps=gaps,
        settlements=settlements,
        postings=dict(books.postings),
        repaid_in_reports=dict(_repaid_in_reports(differences)),
        faults=list(_faults(misses, ties)),
    )


def _as_invoiced(runs: Sequence[RunTotals], ties: Sequence[Tie]) -> Settlements | None:
    """Where a run's reports disagree, the one that an invoice ties to is the one that was billed, and so goes first."""
    entries = (entry for tie in ties if tie.warning == "other_report" for entry, _ in tie.parts)
    billed = {(total.file, entry.run.line_item) for entry in entries for total in entry.sources}
    if not billed:
        return None
    reordered = []
    for run in runs:
        first = [total for total in run.totals if (total.file, run.line_item) in billed]
        reordered.append(replace(run, totals=(*first, *(total for total in run.totals if total not in first))))
    return Settlements(reordered)


def _repaid_in_reports(differences: Sequence[Difference]) -> Iterator[tuple[Account, Repayment]]:
    for difference in differences:
        if difference.in_reports and difference.is_settled:
            later, _ = difference.repaid_by[-1]
            yield difference.account, Repayment(difference.amount, later.invoice, later.ties[-1].line.line)


def _withheld(finding: Finding, misses: Mapping[tuple[str | None, str], Decimal]) -> Finding:
    if finding.impact is None or (finding.customer, finding.line_item) not in misses:
        return finding
    return replace(
        finding, impact=None, counted=False, unconfirmed_impact=ZERO, why_not_priced=_AT_FAULT, _evidence=None
    )


def _faults(misses: Mapping[tuple[str | None, str], Decimal], ties: Sequence[Tie]) -> Iterator[Finding]:
    for (customer, item), miss in misses.items():
        yield Finding(
            "out_of_balance",
            "error",
            next((tie.invoice.path for tie in ties if tie.invoice.customer == customer), ""),
            f"Tieout's own account of {item} is out by {abs(miss):,.2f}. That is its fault, and not the ISO's. "
            "No invoice error on it is priced, and its accrual cannot be relied on. Please report this.",
            customer=customer,
            _subject=Subject(customer=id_key(customer or ""), section="invoice", about=header_key(item)),
        )
