"""Earlier requests, and how much of each has been credited since."""

from collections.abc import Iterator, Mapping, Sequence
from datetime import date
from decimal import Decimal
from pathlib import Path

import msgspec

from ...parsers.problems import InputError
from ...specs.headers import header_key, id_key
from ...validators.billing.entries import Entry, Settlements
from ...validators.findings.dollars import ZERO, Account
from ...validators.findings.finding import Finding, evidence_of
from ...validators.findings.result import CommandResult, FileSummary, Tally
from ...validators.runs.day import refuse
from ...validators.runs.settlement_runs import SAME_DAY
from ..invoices.model import TieOut
from ..requests.claim_file import FILE_NAME, FORMAT, ClaimedError, ClaimFile
from .model import RequestStatus, TrackedRequest

# An estimate is credited when the ISO's own figure comes this near to it.
_ESTIMATE_SHARE = Decimal("0.9")


def read_requests(paths: Sequence[str], tally: Tally, customer: str | None) -> dict[str, ClaimFile]:
    """Each claim.json behind `paths`, once, and only a chosen `customer`'s. `tally` gains one that cannot be read."""
    claims: dict[str, ClaimFile] = {}
    for path in map(Path, paths):
        files = sorted(path.rglob(FILE_NAME)) if path.is_dir() else [path]
        if not files:
            refuse(tally, InputError(str(path), f"there is no {FILE_NAME} in the folder. 'tieout dispute' writes one."))
        for file in files:
            try:
                claim = _read(file)
            except InputError as error:
                refuse(tally, error)
                continue
            is_theirs = customer is None or id_key(claim.customer or "") == id_key(customer)
            if is_theirs and claim not in claims.values():
                claims[str(file)] = claim
    return claims


def _read(path: Path) -> ClaimFile:
    try:
        claim = msgspec.json.decode(path.read_bytes().removeprefix(b"\xef\xbb\xbf"), type=ClaimFile)
    except OSError as error:
        raise InputError(str(path), f"it cannot be read: {error.strerror}.") from None
    except (msgspec.DecodeError, UnicodeDecodeError) as error:
        raise InputError(str(path), f"it is not a request's {FILE_NAME}: {error}.") from None
    if claim.format != FORMAT:
        raise InputError(str(path), f"format {claim.format} is not known; this release reads format {FORMAT}.")
    return claim


class Credits:
    """Sets later runs and invoices against requests. A credit that one error has taken is not there for the next.

    `results` are those of check and, if they were given, of own data and invoices, all on today's files.
    """

    def __init__(self, settlements: Settlements, results: Sequence[CommandResult]) -> None:
        self.settlements = settlements
        self.latest: dict[tuple[object, ...], FileSummary] = {
            (file.customer, file.date, file.report): file for file in results[0].files if file.status == "checked"
        }
        # A report may have a latest file for each subaccount.
        current = {file.path for file in results[0].files if file.status == "checked"}
        self.by_id: dict[str, Finding] = {}
        self.by_printed_place: dict[tuple[object, ...], Finding] = {}
        self.repaid: dict[tuple[object, ...], Finding] = {}
        self.on_invoices: list[tuple[Finding, date | None, str | None]] = []
        for result in results:
            for finding in result.findings:
                if finding.file in current:
                    self.by_id[finding.id] = finding
                    self.by_printed_place[_printed_place(finding.customer, finding)] = finding
                if finding.repaid:
                    self.repaid[_printed_place(finding.customer, finding)] = finding
                elif isinstance(result, TieOut) and finding.counted and finding.location in result.invoice_of:
                    invoice = result.invoice_of[finding.location]
                    self.on_invoices.append((finding, invoice.date, invoice.number))
        self.taken: dict[object, Decimal] = {}

    def track(self, path: str, claim: ClaimFile) -> TrackedRequest:
        credits = [self._credit(claim, error) for error in claim.errors]
        pairs = list(zip(claim.errors, credits, strict=True))
        status: RequestStatus = "open"
        if all(self._is_settled(claim, error, credit) for error, credit in pairs if error.impact or not claim.amount):
            status = "credited"
        elif any(credits):
            status = "partly_credited"
        by_amount = any(credit and not self._is_checked_again(claim, error) for error, credit in pairs)
        return TrackedRequest(
            file=path,
            customer=claim.customer,
            invoice=claim.invoice,
            deadline=claim.deadline,
            amount=claim.amount,
            credited=sum(credits, ZERO),
            status=status,
            remark="matched by amount, so a change for another reason would look the same" if by_amount else "",
            deadline_doubt=claim.deadline_doubt,
            meter_days=frozenset(error.date for error in claim.errors if claim.meter_data and error.date),
        )

    def _standing(self, claim: ClaimFile, error: ClaimedError) -> Finding | None:
        """The claimed error, if the latest version still has it."""
        if error.id is None:
            return self.by_printed_place.get(_printed_place(claim.customer, error))
        return self.by_id.get(error.id)

    def _is_settled(self, claim: ClaimFile, error: ClaimedError, credit: Decimal) -> bool:
        if not error.impact:
            return self._is_checked_again(claim, error) and self._standing(claim, error) is None
        return abs(credit) >= abs(error.impact) * (_ESTIMATE_SHARE if error.estimated else 1)

    def _credit(self, claim: ClaimFile, error: ClaimedError) -> Decimal:
        if error.report is None:
            return self._take(error.impact, self._later_invoices(claim, error))
        still = self._standing(claim, error)
        if still is not None and still.impact is None:
            return ZERO
        if error.of_run:
            # A later statement bills only its own change, so it gives this back only by erring the other way.
            if still is None or not self._is_checked_again(claim, error):
                return ZERO
            return _towards(error.impact, -(still.impact or ZERO))
        put_right = _towards(error.impact, error.impact - _in_same_items(still, error)) if still else error.impact
        if self._is_checked_again(claim, error):
            # The cell itself shows what was corrected, whatever else the run changed.
            self._take(put_right, self._later_runs(claim, error))
            return put_right
        return self._take(put_right, self._later_runs(claim, error))

    def _is_checked_again(self, claim: ClaimFile, error: ClaimedError) -> bool:
        """Whether a later version has been held to the same rule."""
        latest = self.latest.get((claim.customer, error.date, error.report))
        if error.code != "mismatch" or latest is None or latest.version is None or error.version is None:
            return False
        has_faults = any(gap.needs is None and error.column in gap.columns for gap in latest.not_checked)
        return latest.version > error.version and set(error.reads) <= latest.paired_with.keys() and not has_faults

    def _later_runs(self, claim: ClaimFile, error: ClaimedError) -> Iterator[tuple[object, Decimal]]:
        for item in error.by_line_item:
            history = self.settlements.history(claim.customer, error.date, item)
            later = [entry for entry in history if error.version and _is_after(entry, error)]
            # The first entry's change is its whole amount, so it is no credit.
            changes = [entry.change for entry in later if entry.compared and entry.change is not None]
            yield Account(claim.customer, error.date, item), sum(changes, ZERO)

    def _later_invoices(self, claim: ClaimFile, error: ClaimedError) -> Iterator[tuple[object, Decimal]]:
        """A later line for the same item and days that bills less than its reports is giving something back."""
        place = _printed_place(claim.customer, error)
        if repaid := self.repaid.get(place):
            if (repaid.repaid_on or date.max) > (claim.invoice_date or date.min):
                yield place, repaid.repaid or ZERO
            return
        for finding, issued, number in self.on_invoices:
            is_later = issued > claim.invoice_date if issued and claim.invoice_date else number != claim.invoice
            same_days = _overlap(finding.key, error.key)
            if (
                is_later
                and same_days
                and finding.customer == claim.customer
                and finding.line_item in error.by_line_item
            ):
                yield finding.location, -(finding.impact or ZERO)

    def _take(self, wanted: Decimal, offers: Iterator[tuple[object, Decimal]]) -> Decimal:
        credited = ZERO
        for source, amount in offers:
            part = _towards(wanted - credited, amount - self.taken.get(source, ZERO))
            self.taken[source] = self.taken.get(source, ZERO) + part
            credited += part
        return credited


def _in_same_items(still: Finding, error: ClaimedError) -> Decimal:
    """What a standing finding is worth in the line items that were claimed. Its others may be in another request."""
    evidence = evidence_of(still)
    if evidence is None or not evidence.by_line_item or not error.by_line_item:
        return still.impact or ZERO
    return sum((evidence.by_line_item.get(item, ZERO) for item in error.by_line_item), ZERO)


def _is_after(entry: Entry, error: ClaimedError) -> bool:
    """Whether a run is later than the one that the error was in, whose reports may have come hours apart."""
    assert error.version is not None
    own_version = next((total.version for total in entry.run.totals if total.report == error.report), None)
    if own_version is not None:
        return own_version > error.version
    return entry.stamp - error.version > SAME_DAY


def _overlap(first: Mapping[str, str], second: Mapping[str, str]) -> bool:
    """Whether two invoice lines' periods have a day in common. ISO dates sort as text."""
    starts, ends = ([key.get(edge, "") for key in (first, second)] for edge in ("From", "To"))
    return max(starts) <= min(ends)


def _printed_place(customer: str | None, error: Finding | ClaimedError) -> tuple[object, ...]:
    """All that a claim.json with no ids says of which error it means."""
    key = map(id_key, error.key.values())
    return customer, error.date, error.code, error.report, error.section, *key, header_key(error.column or "")


def _towards(wanted: Decimal, amount: Decimal) -> Decimal:
    """As much of `amount` as lies between nothing and `wanted`."""
    return min(max(amount, min(wanted, ZERO)), max(wanted, ZERO))
