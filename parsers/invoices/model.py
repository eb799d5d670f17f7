"""What an invoice says, before anything is tied to it. None is blank or unreadable."""

import datetime
from dataclasses import dataclass
from decimal import Decimal
from typing import Literal

from ...specs import Market, Spec


@dataclass(frozen=True)
class InvoiceLine:
    """One billed amount.

    `start` and `end` are the dates as printed: with `ends_at_midnight`, To had the time 00:00 and no day has been
    taken off it. `amount` is as printed, except that a credit is negative and a charge positive where the file says
    which it is. `kind` is the text of the Type cell. A line that bills one statement gives its number and `run`.
    `comments` are the row's other cells, and the heading that it stands under.
    """

    line: int
    item: str
    kind: str
    start: datetime.date | None
    end: datetime.date | None
    ends_at_midnight: bool
    amount: Decimal | None
    customer: str | None
    statement: str = ""
    run: str = ""
    comments: tuple[str, ...] = ()


@dataclass(frozen=True)
class InvoiceTotal:
    """A subtotal or a total.

    `expected` is what the lines that it covers add up to, in the same sense as `amount`, or None if that cannot be
    known. `is_final` marks the one row that is the amount to pay, which covers every line of the invoice.
    `on_other_sheets` is the part of `expected` that is not on this row's sheet.
    """

    line: int
    label: str
    amount: Decimal
    expected: Decimal | None
    is_final: bool
    on_other_sheets: Decimal = Decimal("0.00")


@dataclass(frozen=True)
class Invoice:
    """One customer's invoice.

    With `sign_is_stated` the file itself tells charges from credits, so a positive amount is owed by the customer.
    An invoice has a `spec` if its lines each bill a statement. The ISO's own file has a `version`, and its `market`
    says what a `positive` amount in it is.

    The rest is known only beside the other invoices. A reissue has in `first_issued` the number and date of the one
    that it replaces. `doubt` says why it is unclear whether the `doubted_lines`, its own or another's, stand.
    """

    path: str
    number: str | None
    date: datetime.date | None
    sign_is_stated: bool
    lines: tuple[InvoiceLine, ...]
    totals: tuple[InvoiceTotal, ...]
    spec: Spec | None = None
    version: datetime.datetime | None = None
    market: Market | None = None
    positive: Literal["charge", "credit"] | None = None
    first_issued: tuple[str | None, datetime.date | None] | None = None
    doubt: str = ""
    doubted_lines: tuple[InvoiceLine, ...] = ()

    @property
    def as_first_issued(self) -> tuple[str | None, datetime.date | None]:
        return self.first_issued or (self.number, self.date)

    @property
    def is_inferred(self) -> bool:
        """Whether it is only inferred how its figures add up."""
        return self.spec is not None and any(rule.basis == "inferred" for rule in self.spec.rules)
