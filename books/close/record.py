"""close.json: what one close booked, which later closes go by. Amounts are positive when the ISO owes the customer."""

from datetime import date, datetime
from decimal import Decimal

import msgspec

FILE_NAME = "close.json"
FORMAT = 1


class Booked(msgspec.Struct, frozen=True, kw_only=True):
    """One invoice's dollars for a line item and an operating month. `invoice` is its number or, lacking one, its date.

    `file` and `sha256` are of the file on disk that held it.
    """

    customer: str
    invoice: str
    invoice_date: date | None
    line_item: str
    operating_month: str
    amount: Decimal
    file: str
    sha256: str

    @property
    def key(self) -> tuple[str, str, str, str]:
        return self.operating_month, self.customer, self.line_item, self.invoice


class Accrued(msgspec.Struct, frozen=True, kw_only=True):
    """What no invoice at hand had billed of a line item and an operating month."""

    customer: str
    line_item: str
    operating_month: str
    settled: Decimal
    estimated: Decimal

    @property
    def key(self) -> tuple[str, str, str]:
        return self.operating_month, self.customer, self.line_item

    @property
    def amount(self) -> Decimal:
        return self.settled + self.estimated


class CloseRecord(msgspec.Struct, frozen=True, kw_only=True):
    """`first_month` is the first that was closed. `overruled` has what would have stopped this close.

    `accrued_from` gives the file of each report that the accrual rests on, by its name, customer, day and version.
    """

    format: int = FORMAT
    month: str
    first_month: str
    as_of: date
    closed_by: str
    closed_at: datetime
    note: str
    version: str
    checksum: str
    overruled: tuple[str, ...]
    missing: tuple[str, ...]
    booked: tuple[Booked, ...]
    accrued: tuple[Accrued, ...]
    accrued_from: dict[str, str]
