"""What has been paid back of a request's errors on invoices, and what a later invoice has charged again."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from datetime import date
from decimal import Decimal
from typing import NamedTuple

from ...specs.headers import header_key, id_key
from ...validators.findings.dollars import ZERO, Account
from ...validators.findings.finding import Addend, Finding, Location, dollars_of, evidence_of
from ...validators.findings.ranking import RankedFindings
from ..invoices.findings import priced
from ..invoices.model import InvoiceId, Tie, TieOut
from ..requests.claim_file import ClaimedError, ClaimFile
from ..requests.stored import PrintedPlace, printed_place


class LooseLine(NamedTuple):
    """Dollars that a line bills beyond its runs and that repay no known error, positive when the ISO owes them.

    `is_checked` is false where that holds only if no run is missing. `period` is as in a finding's key.
    """

    location: Location
    invoice: InvoiceId
    line_item: str | None
    period: Mapping[str, str]
    amount: Decimal
    is_checked: bool


class InvoiceAccounts:
    """The invoices' lines and findings, by what a stored request says of them."""

    def __init__(self, tied: TieOut) -> None:
        self._findings: dict[tuple[PrintedPlace, str], Finding] = {}
        self._postings = tied.postings
        self._by_id: dict[str, Finding] = {}
        self._loose: dict[str | None, list[LooseLine]] = {}
        self._ties: dict[tuple[str | None, str], list[Tie]] = {}
        for finding in tied.findings:
            invoice = tied.invoice_of.get(finding.location)
            if invoice is None or (finding.reported is None and finding.expected is None):
                continue
            self._by_id[finding.id] = finding
            self._findings[printed_place(finding.customer, finding), _name_of(invoice)] = finding
            if finding.impact and finding.code in ("mismatch", "billed_twice"):
                line = LooseLine(finding.location, invoice, finding.line_item, finding.key, finding.impact, True)
                self._loose.setdefault(invoice.customer, []).append(line)
        for tie in tied.ties:
            self._ties.setdefault((tie.invoice.customer, _name_of(tie.invoice)), []).append(tie)
            if tie.outcome == "not_checked" and (amount := _beyond_runs(tie)):
                location = Location(tie.invoice.path, tie.line.line, None)
                line = LooseLine(location, tie.invoice, tie.line_item, _period(tie), amount, False)
                self._loose.setdefault(tie.invoice.customer, []).append(line)

    def _name(self, claim: ClaimFile) -> str:
        """The user may have given the request a number that its invoice does not print."""
        number = id_key(claim.invoice or "")
        return number if (claim.customer, number) in self._ties else id_key(str(claim.invoice_date))

    def has_invoice(self, claim: ClaimFile) -> bool:
        return (claim.customer, self._name(claim)) in self._ties

    def standing(self, claim: ClaimFile, error: ClaimedError) -> Finding | None:
        """The claimed error as the invoices show it today, though it may be history."""
        by_place = self._findings.get((printed_place(claim.customer, error), self._name(claim)))
        return self._by_id.get(error.id or "") or by_place

    def is_as_claimed(self, claim: ClaimFile, error: ClaimedError) -> bool:
        """Whether the invoice still has the line, for the same amount."""
        printed = header_key(error.key.get("Line Item", "")), error.reported
        lines = self._lines_for(claim, error)
        return any((header_key(tie.line.item), tie.line.amount) == printed for tie in lines)

    def all_tie(self, claim: ClaimFile, error: ClaimedError) -> bool:
        """Whether all that the invoice bills for the error's line item and days ties to the reports."""
        return all(tie.outcome == "tied" for tie in self._lines_for(claim, error))

    def are_days_billed(self, claim: ClaimFile, error: ClaimedError) -> bool:
        """Days that were skipped also cease to be a finding when the invoice before them is not given."""
        if error.code != "days_skipped":
            return True
        postings = (self._postings.get(Account(claim.customer, error.date, item)) for item in error.by_line_item)
        return all(posting is not None and posting.invoiced is not None for posting in postings)

    def _lines_for(self, claim: ClaimFile, error: ClaimedError) -> Iterator[Tie]:
        printed = header_key(error.key.get("Line Item", ""))
        for tie in self._ties.get((claim.customer, self._name(claim)), ()):
            is_its_item = tie.line_item in error.by_line_item or header_key(tie.line.item) == printed
            if is_its_item and (overlap(_period(tie), error.key) or not (tie.first and tie.last)):
                yield tie

    def lines_after(self, customer: str | None, day: date | None, but: str = "") -> Iterator[LooseLine]:
        """Those on invoices issued after a day. Where a date is not known, those on any invoice `but` one."""
        for line in self._loose.get(customer, ()):
            issued = line.invoice.date
            if issued > day if issued and day else id_key(but) != _name_of(line.invoice):
                yield line


def less_repayments(tied: TieOut, repaying: Mapping[Location, tuple[Decimal, str]]) -> TieOut:
    """What a line repays of a request is not owed to the ISO, though the invoice that it puts right is not given."""
    if not repaying:
        return tied
    tally, postings = tied.as_tally(), dict(tied.postings)
    for at, finding in enumerate(tally.findings):
        if isinstance(finding, Finding) and finding.impact and finding.location in repaying:
            tally.findings[at] = rest = _rest_of(finding, *repaying[finding.location])
            account = Account(finding.customer, finding.date, finding.line_item or "")
            if moved := dollars_of(finding).established - dollars_of(rest).established:
                posting = postings[account]
                postings[account] = replace(
                    posting, outstanding=posting.outstanding - moved, unexplained=posting.unexplained + moved
                )
    return replace(tied, postings=postings, findings=RankedFindings(tally.findings), amounts=tally.amounts())


def _rest_of(finding: Finding, paid: Decimal, request: str) -> Finding:
    finding = replace(finding, message=f"{finding.message} Of that, {abs(paid):,.2f} repays the request in {request}.")
    left, evidence = (finding.impact or ZERO) + paid, evidence_of(finding)
    if not left or evidence is None:
        return replace(finding, severity="note", impact=None, counted=False, unconfirmed_impact=None)
    is_charge_positive = (finding.difference or ZERO) * left < 0
    repayment = Addend("Set against an earlier request", "", None, paid, -paid if is_charge_positive else paid)
    return priced(finding, left, [*evidence.addends, repayment], established=finding.counted)


def _name_of(invoice: InvoiceId) -> str:
    """A reissue keeps its number or, lacking one, its date."""
    return id_key(invoice.number or str(invoice.date))


def _beyond_runs(tie: Tie) -> Decimal:
    expected = tie.if_whole.expected if tie.if_whole else None
    return ((tie.line.amount or ZERO) - (expected or ZERO)) * tie.sign


def _period(tie: Tie) -> dict[str, str]:
    return {"From": str(tie.first or ""), "To": str(tie.last or "")}


def overlap(first: Mapping[str, str], second: Mapping[str, str]) -> bool:
    """Whether two invoice lines' periods have a day in common. ISO dates sort as text."""
    starts, ends = ([key.get(edge, "") for key in (first, second)] for edge in ("From", "To"))
    return max(starts) <= min(ends)
