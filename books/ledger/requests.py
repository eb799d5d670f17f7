"""Earlier requests, and how much of each has been credited since."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date, datetime, timedelta
from decimal import Decimal

import msgspec

from ...parsers.problems import InputError
from ...specs.headers import id_key
from ...validators.billing.entries import Entry
from ...validators.findings.dollars import ZERO, Account
from ...validators.findings.finding import Finding, Location
from ...validators.findings.result import CommandResult, FileSummary, Tally
from ...validators.runs.day import refuse
from ...validators.runs.settlement_runs import SAME_DAY
from ...workspace.settings import Settings
from ..invoices.model import TieOut
from ..requests.claim_file import ClaimedError, ClaimFile
from ..requests.model import claimed_by_line_item, towards
from ..requests.overlaps import kept_apart
from ..requests.refunds import Refunds
from ..requests.stored import error_names, printed_place, stored_requests
from .invoice_credits import InvoiceAccounts, LooseLine, overlap
from .model import RequestStatus, TrackedRequest

# An estimate is credited when the ISO's own figure comes this near to it.
_ESTIMATE_SHARE = Decimal("0.9")
_BY_AMOUNT = "matched by amount, so a change for another reason would look the same"


def read_requests(settings: Settings, tally: Tally) -> dict[str, ClaimFile]:
    """Each claim.json among the requests, once, and only a chosen customer's. `tally` gains one that cannot be read."""
    customer, as_of = settings.customer, settings.as_of or date.max
    claims: dict[bytes, tuple[str, ClaimFile]] = {}
    for entry in (entry for path in settings.requests for entry in stored_requests(path, settings.root)):
        if isinstance(entry, InputError):
            refuse(tally, entry)
            continue
        _, claim = entry
        if (claim.invoice_date or date.min) > as_of:
            continue
        if customer is None or id_key(claim.customer or "") == id_key(customer):
            claims.setdefault(msgspec.json.encode(claim), entry)
    return dict(claims.values())


@dataclass
class _Credit:
    """What one error of one request has been paid. `name` is the error's in every request.

    `elsewhere` was paid for it too, but went to another request that holds it.
    """

    path: str
    claim: ClaimFile
    error: ClaimedError
    name: object
    amount: Decimal = ZERO
    elsewhere: Decimal = ZERO
    remarks: list[str] = field(default_factory=list)

    @property
    def wanted(self) -> Decimal:
        return self.error.impact - self.amount


class Credits:
    """Sets later runs and invoices against `requests`, which are by path. Each dollar goes to one, oldest first.

    `results` are those of check, the invoices (`tied`) and, if it was given, own data, all on today's files.
    """

    def __init__(self, requests: Mapping[str, ClaimFile], tied: TieOut, results: Sequence[CommandResult]) -> None:
        self.settlements = tied.settlements
        self.invoices, self.refunds = InvoiceAccounts(tied), Refunds(results)
        self.latest: dict[tuple[object, ...], FileSummary] = {
            (file.customer, file.date, file.report): file for file in results[0].files if file.status == "checked"
        }
        # A report may have a latest file for each subaccount.
        current = {file.path for file in results[0].files if file.status == "checked"}
        # By id, and by printed place. An error in a superseded version stands while a line item's last run rests on it.
        self.standing: dict[object, Finding] = {}
        self.in_earlier_version: dict[object, Finding] = {}
        for finding in (finding for result in kept_apart(results) for finding in result.findings):
            if finding.file in current or (finding.report and finding.counted and finding.impact):
                findings = self.standing if finding.file in current else self.in_earlier_version
                findings[finding.id] = findings[printed_place(finding.customer, finding)] = finding
        # What has been credited from each account, line or error, and to which request first.
        self.taken: dict[object, Decimal] = defaultdict(Decimal)
        self.taken_by: dict[object, str] = {}
        # The lines that repay a request whose invoice is not given: how much, and which request.
        self.repaying: dict[Location, tuple[Decimal, str]] = {}
        self.requests = requests
        self.credits = {
            path: [_Credit(path, claim, error, name) for error, name in zip(claim.errors, names, strict=True)]
            for (path, claim), names in zip(requests.items(), error_names(requests.values()), strict=True)
        }
        for credit in sorted((credit for credits in self.credits.values() for credit in credits), key=self._turn):
            if credit.error.report is None:
                self._credit_on_invoice(credit)
            else:
                self._credit_in_report(credit)

    def _turn(self, credit: _Credit) -> tuple[bool, date]:
        """What a corrected cell accounts for is not there to be matched by amount."""
        return not self._is_checked_again(credit.claim, credit.error), credit.claim.invoice_date or date.max

    def tracked(self) -> Iterator[TrackedRequest]:
        for path, claim in self.requests.items():
            credits = self.credits[path]
            status: RequestStatus = "open"
            if all(self._is_settled(credit) for credit in credits if credit.error.impact or not claim.amount):
                status = "credited"
            elif any(credit.amount for credit in credits):
                status = "partly_credited"
            yield TrackedRequest(
                file=path,
                customer=claim.customer,
                invoice=claim.invoice,
                deadline=claim.deadline,
                amount=claim.amount,
                credited=sum((credit.amount for credit in credits), ZERO),
                status=status,
                remark="; ".join(dict.fromkeys(remark for credit in credits for remark in credit.remarks)),
                deadline_doubt=claim.deadline_doubt,
                meter_days=frozenset(error.date for error in claim.errors if claim.meter_data and error.date),
            )

    def _is_settled(self, credit: _Credit) -> bool:
        claim, error = credit.claim, credit.error
        if not error.impact:
            return self._is_checked_again(claim, error) and self.standing.get(_key(credit)) is None
        return abs(credit.amount + credit.elsewhere) >= abs(error.impact) * (_ESTIMATE_SHARE if error.estimated else 1)

    def _credit_in_report(self, credit: _Credit) -> None:
        claim, error = credit.claim, credit.error
        still, is_checked_again = self.standing.get(_key(credit)), self._is_checked_again(claim, error)
        if still is not None and still.impact is None:
            return
        if error.of_run:
            # A later statement bills only its own change, so it gives this back only by erring the other way.
            if still is not None and is_checked_again:
                self._share(credit, credit.name, error.impact, -(still.impact or ZERO))
            return
        for item, asked in error.by_line_item.items():
            account, before = Account(claim.customer, error.date, item), error.billed_before.get(item, ZERO)
            left = _worth_in(still or self.in_earlier_version.get(_key(credit)), item)
            refund = self.refunds.of(account) if error.code == "mismatch" else None
            if refund is not None:
                day = dict.fromkeys(("From", "To"), str(error.date))
                left = self._charged_again(credit, item, day, refund.amount, refund.invoice.date, most=left)
            put_right = asked + before - left
            later = [entry for entry in self.settlements.history(*account) if error.version and _is_after(entry, error)]
            # The first entry's change is its whole amount, so it is no credit.
            change = sum((entry.change or ZERO for entry in later if entry.compared), ZERO)
            if refund is None and change:
                put_right -= self._billed_short(credit, account, later[0].run.issued, most=towards(asked, put_right))
            if refund is not None or (is_checked_again and self._is_resettled(claim, error, later)):
                # The cell itself shows what was corrected, whatever else the run changed.
                paid = self._share(credit, (credit.name, item), asked, put_right, before=before)
                self._take(account, paid, change)
            elif paid := self._take(account, towards(asked, put_right), change):
                credit.amount += paid
                credit.remarks.append(_BY_AMOUNT)
            elif is_checked_again and still is None:
                credit.remarks.append(f"the report is corrected, but no run that is given has resettled {item}")

    def _billed_short(self, credit: _Credit, account: Account, resettled: date | None, *, most: Decimal) -> Decimal:
        """How much of what a later run gave back the invoices since have not passed on."""
        if resettled is None:
            return ZERO
        since = max(resettled - timedelta(days=1), credit.claim.invoice_date or date.min)
        day, short = dict.fromkeys(("From", "To"), str(account.day)), ZERO
        for line in self.invoices.lines_after(account.customer, since):
            if line.is_checked and line.line_item == account.line_item and overlap(line.period, day):
                short += self._take(("short", line.location), most - short, line.amount)
        if short:
            credit.remarks.append(f"the invoice for its resettlement fell short by {abs(short):,.2f}")
        return short

    def _credit_on_invoice(self, credit: _Credit) -> None:
        claim, error = credit.claim, credit.error
        still = self.invoices.standing(claim, error)
        if still is not None:
            self._share(credit, credit.name, error.impact, self._put_right(credit, still))
        elif not self.invoices.has_invoice(claim):
            self._match_later_lines(credit)
        elif self.invoices.is_as_claimed(claim, error):
            credit.remarks.append("its invoice is unchanged, but the files that are given do not show the error")
        elif self.invoices.all_tie(claim, error) and self.invoices.are_days_billed(claim, error):
            # The invoice was reissued.
            self._share(credit, credit.name, error.impact, error.impact)

    def _put_right(self, credit: _Credit, still: Finding) -> Decimal:
        """By a reissue that has the error at another size, and by later lines, since the request was written."""
        error, reissued = credit.error, ZERO
        if still.reported is not None and error.reported is not None and error.expected is not None:
            is_charge_positive = (error.reported - error.expected) * error.impact > 0
            reissued = (error.reported - still.reported) * (1 if is_charge_positive else -1)
        if not still.repaid or (still.repaid_on or date.max) <= (credit.claim.invoice_date or date.min):
            return reissued
        repaid, item = still.repaid - error.repaid, still.line_item or ""
        return reissued + repaid - self._charged_again(credit, item, error.key, repaid, still.repaid_on, most=repaid)

    def _charged_again(
        self, credit: _Credit, item: str, period: Mapping[str, str], repaid: Decimal, day: date | None, *, most: Decimal
    ) -> Decimal:
        """How much of a repayment the invoices after its `day` have taken back."""
        if day is None:
            return ZERO
        lines = self.invoices.lines_after(credit.claim.customer, day)
        on_its_days = (line for line in lines if line.line_item in (item, None) and overlap(line.period, period))
        charged = towards(
            most, sum((line.amount for line in on_its_days if line.is_checked or line.amount == repaid), ZERO)
        )
        if charged:
            credit.remarks.append(f"a later invoice took back {abs(charged):,.2f}")
        return charged

    def _match_later_lines(self, credit: _Credit) -> None:
        """The request stands in for its invoice: a later line that bills less than its reports gives it back."""
        claim, error = credit.claim, credit.error
        lines = list(self.invoices.lines_after(claim.customer, claim.invoice_date, but=claim.invoice or ""))
        giving_back = [line for line in lines if _gives_back(line, error)]
        for line in giving_back:
            wanted = towards(credit.wanted, error.impact - self.taken[credit.name])
            if paid := self._take(line.location, wanted, -line.amount):
                self.taken[credit.name] += paid
                self.repaying[line.location] = (self.taken[line.location], credit.path)
                credit.amount += paid
        if credit.amount:
            credit.remarks.append(_BY_AMOUNT)
            item, day = next(iter(error.by_line_item), ""), giving_back[0].invoice.date
            credit.amount -= self._charged_again(credit, item, error.key, credit.amount, day, most=credit.amount)

    def _is_checked_again(self, claim: ClaimFile, error: ClaimedError) -> bool:
        """Whether a later version has been held to the same rule."""
        latest = self.latest.get((claim.customer, error.date, error.report))
        if error.code != "mismatch" or latest is None:
            return False
        return is_checked_again(latest, error.version, error.column, error.reads)

    def _is_resettled(self, claim: ClaimFile, error: ClaimedError, later: Sequence[Entry]) -> bool:
        """Whether a line item has had a run that can rest on the corrected report. Its first may be older than that."""
        corrected = self.latest[claim.customer, error.date, error.report].version
        assert corrected is not None
        return any(entry.compared or corrected - entry.stamp <= SAME_DAY for entry in later)

    def _share(
        self, credit: _Credit, source: object, asked: Decimal, put_right: Decimal, *, before: Decimal = ZERO
    ) -> Decimal:
        """Credit what was put right of an error, less what other requests that hold it have had.

        Of an error that grew, the request asks only for the dollars beyond `before`.
        """
        its_part = source, before
        paid = self._take(source, towards(asked, asked - self.taken[its_part]), put_right)
        self.taken[its_part] += paid
        credit.amount += paid
        if paid:
            self.taken_by.setdefault(source, credit.path)
        elsewhere = towards(asked - paid, put_right - before - paid)
        if elsewhere and source in self.taken_by:
            credit.elsewhere += elsewhere
            credit.remarks.append(f"what it shares with {self.taken_by[source]} is credited there")
        return paid

    def _take(self, source: object, wanted: Decimal, offered: Decimal) -> Decimal:
        part = towards(wanted, offered - self.taken[source])
        self.taken[source] += part
        return part


def is_checked_again(latest: FileSummary, version: datetime | None, column: str | None, reads: Iterable[str]) -> bool:
    """Whether `latest` is a later version, in which a column was checked with the other reports that its rule reads."""
    if latest.version is None or version is None:
        return False
    has_faults = any(gap.needs is None and column in gap.columns for gap in latest.not_checked)
    return latest.version > version and set(reads) <= latest.paired_with.keys() and not has_faults


def _key(credit: _Credit) -> object:
    return credit.error.id or printed_place(credit.claim.customer, credit.error)


def _worth_in(finding: Finding | None, item: str) -> Decimal:
    """Its other line items may be in another request."""
    if finding is None:
        return ZERO
    by_line_item = claimed_by_line_item(finding) or {finding.line_item or "": finding.impact or ZERO}
    return by_line_item.get(item, ZERO)


def _gives_back(line: LooseLine, error: ClaimedError) -> bool:
    """Only the exact amount will do on other days, or on a line that was not checked."""
    if line.line_item not in (*error.by_line_item, None):
        return False
    return line.amount == -error.impact or (
        line.is_checked and line.amount * error.impact < 0 and overlap(line.period, error.key)
    )


def _is_after(entry: Entry, error: ClaimedError) -> bool:
    """Whether a run is later than the one that the error was in, whose reports may have come hours apart."""
    assert error.version is not None
    own_version = next((total.version for total in entry.run.totals if total.report == error.report), None)
    if own_version is not None:
        return own_version > error.version
    return entry.stamp - error.version > SAME_DAY
