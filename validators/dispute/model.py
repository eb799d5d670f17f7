"""What a dispute comes to: a claim for each customer and invoice, and what was left out of them."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import date
from decimal import Decimal

from ...specs import Market
from ...specs.market import Procedure
from ..results.dollars import ZERO, Dollars
from ..results.finding import Finding, dollars_of, evidence_of
from ..results.result import FileSummary


@dataclass(frozen=True)
class Contact:
    """Who a request is from. Anything left out is a visible blank."""

    name: str = ""
    company: str = ""
    email: str = ""
    phone: str = ""


@dataclass(frozen=True)
class MovedCell:
    """A billed cell that the errors move. `sign` turns its change into dollars owed to the customer."""

    cell: Finding
    sign: int


@dataclass(frozen=True)
class LeftOut:
    """An error that is in no request, and why."""

    finding: Finding
    reason: str


@dataclass(frozen=True)
class Claim:
    """One request. Its `errors` are largest first, and only their established dollars are asked for.

    `files` are those that it cites. `cautions` are for its author, and never go in the letter. `warnings`
    are those of them that say why it may be refused. A request `is_meter_data` throughout, or not at all.
    """

    market: Market
    customer: str
    customer_name: str
    invoice_number: str
    invoice_date: date | None
    invoice_file: str | None
    errors: Sequence[Finding]
    moved_cells: Sequence[MovedCell]
    files: Sequence[FileSummary]
    days: Sequence[date]
    cautions: Sequence[str] = ()
    warnings: Sequence[str] = ()
    is_meter_data: bool = False

    @property
    def procedure(self) -> Procedure | None:
        if self.is_meter_data:
            return self.market.meter_dispute
        return self.market.dispute

    @property
    def deadline(self) -> date | None:
        procedure = self.procedure
        if self.invoice_date is None or procedure is None or procedure.deadline is None:
            return None
        return procedure.deadline.after(self.invoice_date)

    @property
    def dollars(self) -> Dollars:
        return sum(map(dollars_of, self.errors), Dollars())

    @property
    def amount(self) -> Decimal:
        return self.dollars.established

    @property
    def is_priced_in_full(self) -> bool:
        return all(error.impact_kind in ("established", None) and not error.unconfirmed_impact for error in self.errors)

    @property
    def for_customer(self) -> Decimal:
        return sum((max(claimed(error), ZERO) for error in self.errors), ZERO)

    @property
    def for_iso(self) -> Decimal:
        return self.for_customer - self.amount

    @property
    def estimated(self) -> Decimal:
        return sum((claimed(error) for error in self.errors if error.estimated), ZERO)

    @property
    def by_line_item(self) -> dict[str, Decimal]:
        totals: dict[str, Decimal] = {}
        for error in self.errors:
            for item, amount in claimed_by_line_item(error).items():
                totals[item] = totals.get(item, ZERO) + amount
        return dict(sorted(totals.items()))


@dataclass(frozen=True)
class Dispute:
    """`cautions` are the warnings that bear on no one claim. It is `in_doubt` if some own data was withheld."""

    claims: Sequence[Claim]
    left_out: Sequence[LeftOut]
    cautions: Sequence[Finding]
    in_doubt: bool


def claimed(error: Finding) -> Decimal:
    return dollars_of(error).established


def billed_elsewhere(error: Finding) -> Mapping[str, Decimal]:
    evidence = evidence_of(error)
    return evidence.billed_elsewhere if evidence else {}


def claimed_by_line_item(error: Finding) -> Mapping[str, Decimal]:
    evidence = evidence_of(error)
    return evidence.by_line_item if evidence else {}
