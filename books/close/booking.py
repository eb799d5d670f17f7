"""What a close books: the invoices that no earlier close has, and an accrual for whatever is not invoiced."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from datetime import date
from decimal import Decimal

from msgspec.structs import replace

from ...specs.headers import id_key
from ...validators.billing.entries import Entry
from ...validators.findings.dollars import ZERO, Account
from ...validators.findings.identity import bare_name
from ...validators.findings.result import FileSummary
from ..estimates.model import EstimatedAmount
from ..invoices.model import InvoiceId, Posting, TieOut
from .months import first_day, month_of
from .record import Accrued, Booked, CloseRecord

BookedKey = tuple[str, str, str, str]


class Booking:
    """For the close of `month`, after the `earlier` ones, oldest first. `digests` are today's inputs', by path.

    What was issued before the first closed month began is taken to be in the user's books already.
    """

    def __init__(self, month: str, earlier: Sequence[CloseRecord], tied: TieOut, digests: Mapping[str, str]) -> None:
        self._month, self._tied, self._digests = month, tied, digests
        self.first_month = earlier[0].first_month if earlier else month
        self._start = first_day(self.first_month)
        closed = (line for record in earlier for part in (record.booked, record.accrued) for line in part)
        self._spellings = {id_key(line.customer): line.customer for line in closed}
        self._before = _added(line for record in earlier for line in record.booked)
        every_line = list(self._invoiced())
        self._now = _added(line for line in every_line if not self._is_before_the_books(line))
        self.left_out = sum((line.amount for line in every_line if self._is_before_the_books(line)), ZERO)

    def customer(self, written: str | None) -> str:
        """As the earlier closes have it, since a typed invoice may lack the zeros that a later report has."""
        return self._spellings.get(id_key(written or ""), written or "")

    def _key_of(self, account: Account) -> tuple[str, str, str]:
        assert account.day is not None
        return month_of(account.day), self.customer(account.customer), account.line_item

    def _invoiced(self) -> Iterator[Booked]:
        for account, posting in self._tied.postings.items():
            for invoice, amount in posting.by_invoice.items():
                month = month_of(account.day or invoice.date or first_day(self._month))
                if month <= self._month:
                    file = invoice.path if invoice.path in self._digests else invoice.path.partition("!")[0]
                    yield Booked(
                        customer=self.customer(account.customer),
                        invoice=invoice_name(invoice),
                        invoice_date=invoice.date,
                        line_item=account.line_item,
                        operating_month=month,
                        amount=amount.quantize(ZERO),
                        file=file,
                        sha256=self._digests.get(file, ""),
                    )

    def _is_before_the_books(self, line: Booked) -> bool:
        return line.operating_month < self.first_month and (line.invoice_date or date.min) < self._start

    def gone(self) -> list[Booked]:
        """The lines that were booked from invoices whose files are no longer here. They stay booked."""
        at_hand = {(line.customer, line.invoice) for line in self._now.values()}
        digests = set(self._digests.values())
        return [
            line
            for line in self._before.values()
            if line.amount and (line.customer, line.invoice) not in at_hand and line.sha256 not in digests
        ]

    def booked(self) -> list[Booked]:
        """What each invoice comes to now, less what was booked of it. So a reissue books only its change."""
        kept, changes = {line.key for line in self.gone()}, []
        for key in sorted({*self._now, *self._before} - kept):
            now, before = self._now.get(key), self._before.get(key)
            change = (now.amount if now else ZERO) - (before.amount if before else ZERO)
            if change and (line := now or before):
                changes.append(replace(line, amount=change))
        return changes

    def accrued(self, estimates: Sequence[EstimatedAmount]) -> list[Accrued]:
        settled: dict[tuple[str, str, str], Decimal] = defaultdict(lambda: ZERO)
        estimated: dict[tuple[str, str, str], Decimal] = defaultdict(lambda: ZERO)
        for account, posting in self._tied.postings.items():
            if account.day is not None and month_of(account.day) <= self._month:
                settled[self._key_of(account)] += self._not_invoiced(account, posting)
        for estimate in estimates:
            if self.first_month <= month_of(estimate.date) <= self._month:
                account = Account(estimate.customer, estimate.date, estimate.line_item)
                estimated[self._key_of(account)] += estimate.amount or ZERO
        # An invoice that is gone has billed its days all the same.
        for line in self.gone():
            key = (line.operating_month, line.customer, line.line_item)
            if settled[key]:
                settled[key] -= line.amount
        return [
            Accrued(
                customer=key[1],
                line_item=key[2],
                operating_month=key[0],
                settled=settled[key],
                estimated=estimated[key],
            )
            for key in sorted({*settled, *estimated})
            if settled[key] or estimated[key]
        ]

    def _not_invoiced(self, account: Account, posting: Posting) -> Decimal:
        """A run that an absent invoice has billed is a cost all the same, and stays accrued until that is given."""
        amount = posting.not_yet_invoiced + posting.on_absent_invoices
        if not amount or account.day is None or account.day >= self._start:
            return amount
        later = (entry for entry in self._unbilled(account) if (entry.run.issued or date.min) >= self._start)
        return sum((entry.change or ZERO for entry in later), ZERO)

    def _unbilled(self, account: Account) -> list[Entry]:
        history = enumerate(self._tied.settlements.history(*account))
        return [entry for place, entry in history if (account, place) not in self._tied.billed_on]

    def accrued_from(self, files: Sequence[FileSummary]) -> dict[str, str]:
        """The reports that the accrual rests on: each one's file, by its `issue_name`."""
        paths: set[str] = set()
        for account, posting in self._tied.postings.items():
            if account.day and month_of(account.day) <= self._month and self._not_invoiced(account, posting):
                paths.update(source.file for entry in self._unbilled(account) for source in entry.sources)
        return {issue_name(file): file.path for file in files if file.path in paths}


def issue_name(file: FileSummary) -> str:
    """One version of one report, however its file is named or packed."""
    return f"{file.report} {id_key(file.customer or '')} {file.date} {file.version}"


def invoice_name(invoice: InvoiceId) -> str:
    """A reissue has the same."""
    return invoice.number or str(invoice.date or bare_name(invoice.path))


def _added(lines: Iterator[Booked]) -> dict[BookedKey, Booked]:
    """Each sum has the file and the date of its last line."""
    sums: dict[BookedKey, Booked] = {}
    for line in lines:
        so_far = sums[line.key].amount if line.key in sums else ZERO
        sums[line.key] = replace(line, amount=so_far + line.amount)
    return sums
