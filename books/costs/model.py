"""The result of the `costs` command. Amounts are positive when the ISO owes, and the MWh of load are negative."""

from dataclasses import dataclass
from decimal import ROUND_HALF_UP, Decimal

from ...validators.findings.result import CommandResult

UNALLOCATED_LABEL = "unallocated"


def per_mwh(amount: Decimal, mwh: Decimal) -> Decimal | None:
    return (amount / mwh).quantize(Decimal("0.01"), ROUND_HALF_UP) if mwh else None


@dataclass(frozen=True)
class CostRow:
    """One side of one customer's month. What the view is not by is None.

    `side` is load, generation, net or other, and `basis` is reported, shared, unallocated or invoiced.
    """

    month: str
    customer: str | None
    line_item: str | None
    subaccount: str | None
    subaccount_name: str | None
    location: str | None
    location_name: str | None
    asset: str | None
    asset_name: str | None
    side: str
    basis: str
    mwh: Decimal
    amount: Decimal

    @property
    def price(self) -> Decimal | None:
        """Dollars for each MWh."""
        return per_mwh(self.amount, self.mwh)


@dataclass(frozen=True)
class Mover:
    """How much one side of a line item changed at one location, and why."""

    customer: str | None
    line_item: str
    location: str | None
    location_name: str | None
    side: str
    price: Decimal
    volume: Decimal
    other: Decimal
    total: Decimal


@dataclass(frozen=True)
class Bridge:
    """From the amount of the `against` months to that of the months asked for. `movers` are largest first."""

    price: Decimal
    volume: Decimal
    other: Decimal
    total: Decimal
    movers: tuple[Mover, ...]


@dataclass(frozen=True)
class Caution:
    """Something that a month's figures lack. `code` is missing_days, incomplete or no_quantities."""

    month: str
    customer: str | None
    code: str
    message: str


@dataclass(frozen=True)
class Costs(CommandResult):
    """It has no findings of its own: those are the run's."""

    months: tuple[str, ...]
    against: tuple[str, ...]
    by: tuple[str, ...]
    rows: tuple[CostRow, ...]
    against_rows: tuple[CostRow, ...]
    bridge: Bridge | None
    cautions: tuple[Caution, ...]

    @property
    def total(self) -> Decimal:
        return sum((row.amount for row in self.rows), Decimal("0.00"))

    @property
    def checked_something(self) -> bool:
        return bool(self.rows)

    def exit_code(self, *, strict: bool = False) -> int:
        return int(strict and bool(self.cautions))
