"""The three kinds of dollars. They travel together and are never added to each other."""

from __future__ import annotations

from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from typing import Literal, NamedTuple

DollarKind = Literal["established", "unconfirmed", "not_priced"]

ZERO = Decimal("0.00")


def dollars(cents: int) -> Decimal:
    return Decimal(int(cents)).scaleb(-2)


@dataclass(frozen=True, slots=True)
class Dollars:
    """What some findings are worth, positive when the ISO owes the customer.

    `established` follows from confirmed rules on files that are known to belong together. `unconfirmed` rests on an
    inferred rule or link. `unpriced` counts the findings that may be worth money, but cannot be given a figure.
    """

    established: Decimal = ZERO
    unconfirmed: Decimal = ZERO
    unpriced: int = 0

    def __add__(self, other: Dollars) -> Dollars:
        return Dollars(
            established=self.established + other.established,
            unconfirmed=self.unconfirmed + other.unconfirmed,
            unpriced=self.unpriced + other.unpriced,
        )

    def __neg__(self) -> Dollars:
        return Dollars(ZERO - self.established, ZERO - self.unconfirmed, -self.unpriced)

    def __bool__(self) -> bool:
        return bool(self.established or self.unconfirmed or self.unpriced)


@dataclass(frozen=True, slots=True)
class NotPriced:
    """Why a finding has no figure. `casts_doubt` if the finding itself may be wrong or stale."""

    text: str
    casts_doubt: bool


class Account(NamedTuple):
    """Where dollars are owed. `line_item` is empty for a finding that could not be followed to one."""

    customer: str | None
    day: date | None
    line_item: str
