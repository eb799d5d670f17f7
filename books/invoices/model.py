"""The result of tying invoices to the settlements."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import date, datetime
from decimal import Decimal
from typing import Literal

from ...parsers.invoices.model import InvoiceLine
from ...specs import Market
from ...specs.headers import id_key
from ...validators.billing.entries import Entry, Settlements
from ...validators.findings.dollars import ZERO, Account
from ...validators.findings.finding import Location
from ...validators.findings.identity import Subject, labelled_row
from ...validators.findings.result import CommandResult, Tally
from ...validators.findings.run_totals import Statement

TieOutcome = Literal["tied", "differs", "reversed", "not_checked"]
# What a positive amount on an invoice is.
InvoiceSign = Literal["charge", "credit"]


@dataclass(frozen=True)
class InvoiceId:
    """Which invoice something is on. One file may hold several. The ISO's own has a `version` and a `market`."""

    path: str
    number: str | None
    date: date | None
    customer: str | None
    version: datetime | None = None
    market: Market | None = field(default=None, compare=False, repr=False)

    @property
    def name(self) -> str:
        return self.number or dated_name(self.date, self.version) or self.path

    def subject(self, labels: Mapping[str, object]) -> Subject:
        """For the id of a finding on this invoice. A reissue has the same number or, lacking one, the same date."""
        return Subject(
            customer=id_key(self.customer or ""),
            invoice=id_key(self.number or str(self.date or "")),
            section="invoice",
            row=labelled_row({name: str(label or "") for name, label in labels.items()}),
        )


def dated_name(day: date | None, version: datetime | None) -> str:
    """What to call the ISO's own invoice where it has no number."""
    if day is None or version is None:
        return ""
    return f"{day} (version {version:%Y%m%d%H%M%S})"


@dataclass(frozen=True)
class Tie:
    """An invoice line against the settlements, over the operating days from `first` to `last`.

    `sign` is 1 if a positive amount on this invoice is owed by the customer, and otherwise -1. `expected` is in the
    invoice's own sense, and net of the lines `beside` this one, which are for the same item and period. `parts` are
    the entries that it is made of, each with the sign that it enters with.

    A difference is established unless `unconfirmed` or `why_not_priced` gives a reason. `billed_before` is the
    earlier line that billed some of the same days. `as_corrected` marks a line that would tie but for errors in the
    reports, which therefore were not billed. `statement` is the one that the line names, if it does.

    `warning` is the finding code for a line that ties only as its `remark` says.

    A line that was not checked has in `if_whole` the tie that it would have if no run were missing, and in
    `answered_by` the last of the lines that go with it. `billed_unseen` are the runs that it starts from, though no
    line that is given billed them. A line that `only_repays` ties once earlier errors are counted in.
    """

    line: InvoiceLine
    invoice: InvoiceId
    outcome: TieOutcome
    line_item: str | None = None
    first: date | None = None
    last: date | None = None
    sign: int = 1
    expected: Decimal | None = None
    parts: tuple[tuple[Entry, int], ...] = ()
    beside: tuple[InvoiceLine, ...] = ()
    missing: tuple[date, ...] = ()
    resettlement: bool = False
    remark: str = ""
    warning: str = ""
    unconfirmed: str = ""
    why_not_priced: str = ""
    billed_before: Location | None = None
    as_corrected: bool = False
    statement: Statement | None = None
    if_whole: Tie | None = None
    answered_by: int | None = None
    billed_unseen: tuple[Entry, ...] = ()
    only_repays: bool = False

    @property
    def overbilled(self) -> Decimal | None:
        """What the ISO owes the customer on this line, where that can be said."""
        if self.outcome != "differs" or self.why_not_priced or self.line.amount is None or self.expected is None:
            return None
        return (self.line.amount - self.expected) * self.sign


@dataclass(slots=True)
class Posting:
    """One account's dollars for one day, positive when the ISO pays. `invoiced` is None if no line is for it.

    `outstanding` are the established errors of invoices. `unexplained` is what could not be set against anything.
    With `is_in_doubt`, an invoice that was not given or not checked may have billed what is `not_yet_invoiced`.
    `is_apportioned` marks a share of a line that was split between months by its days.
    """

    settled: Decimal = ZERO
    invoiced: Decimal | None = None
    not_yet_invoiced: Decimal = ZERO
    outstanding: Decimal = ZERO
    unexplained: Decimal = ZERO
    is_in_doubt: bool = False
    is_apportioned: bool = False
    # What each invoice adds to `invoiced`, and the part of `unexplained` that invoices which are not given have billed.
    by_invoice: dict[InvoiceId, Decimal] = field(default_factory=dict)
    on_absent_invoices: Decimal = ZERO


@dataclass(frozen=True)
class Repayment:
    """The `line` of an `invoice` that gave back `amount`."""

    amount: Decimal
    invoice: InvoiceId
    line: int


@dataclass(frozen=True)
class TieOut(CommandResult):
    """`billed_on` gives the invoice that billed each run, by its account and its place in that account's history.

    `invoice_of` gives the invoice that each priced finding is about. `repaid_in_reports` has the days whose reports'
    errors an invoice has put right, though the reports were not reissued.
    """

    invoices: tuple[InvoiceId, ...]
    ties: tuple[Tie, ...]
    billed_on: Mapping[tuple[Account, int], InvoiceId]
    invoice_of: Mapping[Location, InvoiceId]
    # What was wrong with the files, before any line was tied.
    on_reading: Tally
    settlements: Settlements
    postings: Mapping[Account, Posting]
    repaid_in_reports: Mapping[Account, Repayment]

    @property
    def checked_something(self) -> bool:
        return any(tie.outcome != "not_checked" for tie in self.ties)
