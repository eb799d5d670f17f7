"""What a history is made of."""

from dataclasses import dataclass, field
from datetime import date, datetime
from decimal import Decimal

DAY_AHEAD, REAL_TIME = "Day-Ahead Energy", "Real-Time Energy"
ITEMS = (DAY_AHEAD, REAL_TIME)
SUMMARY = {DAY_AHEAD: "SR_DACUSTSUM", REAL_TIME: "SR_RTCUSTSUM"}

# Load is metered in the zone. The hub has only virtual bids, so its hourly real-time dollars can be recomputed.
ZONE, HUB = "99101", "99100"
# The bid of the first hour is whole MWh in each five minutes, so that none of its amounts is rounded.
EXACT_HOUR, ROUNDED_HOUR = "03", "18"


@dataclass(frozen=True)
class Asset:
    id: str
    subaccount: str  # Empty if the customer has none.
    share: int  # The percentage that the customer owns.


@dataclass(frozen=True)
class Customer:
    id: str
    assets: tuple[Asset, ...]
    five_minute: bool
    day_ahead_summary: bool

    @property
    def subaccounts(self):
        return sorted({asset.subaccount for asset in self.assets})


@dataclass
class Inputs:
    """What a run is settled on. Every figure is for five minutes, and is the same through its hour."""

    cleared: dict  # Day-ahead MWh by hour, subaccount and location.
    prices: dict  # Energy, congestion and loss, by hour and location.
    readings: dict  # Metered MWh by hour and asset.
    pool: dict  # Day-ahead loss revenue, real-time loss revenue and inadvertent dollars, by hour.

    def copy(self):
        return Inputs(dict(self.cleared), dict(self.prices), dict(self.readings), dict(self.pool))


@dataclass(frozen=True)
class Slip:
    """A mistake of the ISO's: `by` is added to one cell, in the row of the customer's first subaccount."""

    report: str
    column: str
    hour: str
    location: str
    by: Decimal
    carried: bool = True  # Whether the summary, and so the bill, is worked out from the wrong cell.


@dataclass(eq=False)
class Run:
    """One customer's reports of one line item and operating day that were issued together."""

    customer: Customer
    day: date
    item: str
    occasion: str
    stamps: dict[str, datetime]  # When each report was issued.
    inputs: Inputs
    slip: Slip | None = None
    missing: str | None = None  # The report that was not downloaded.

    @property
    def issued(self):
        return max(self.stamps.values()).date()


@dataclass
class Line:
    item: str
    first: date
    last: date
    amount: Decimal  # Positive when the customer owes it.
    type: str = "Initial"  # Or Resettlement, Reversal or Rebill.


@dataclass(frozen=True)
class Style:
    """How a customer's invoices are laid out."""

    titles: bool  # The number, date and customer are title rows, not columns.
    pairs: bool  # A resettlement is a reversal and a rebill, not one line for the change.
    daily: bool  # A line for each day, not for each period.
    wide: bool  # A line for the change names every day billed before, resettled or not.
    subtotals: bool
    total: str  # The label of the last row, or empty for none.


@dataclass
class Invoice:
    number: str
    customer: Customer
    date: date
    style: Style
    days: list[date]  # The operating days that it is the first to bill.
    lines: list[Line] = field(default_factory=list)
    runs: list[Run] = field(default_factory=list)  # The runs whose changes it bills.
    excess: Decimal = Decimal(0)  # How far its total is above its lines.


@dataclass(frozen=True)
class Fault:
    command: str  # The one of check, shadow and invoice that finds it when nothing is missing.
    customer: Customer
    worth: Decimal
    confirmed: bool = True  # Whether it breaks a confirmed rule.
    runs: tuple[Run, ...] = ()  # The runs that hold it, if it is in the reports.
    invoices: tuple[Invoice, ...] = ()  # Those that a request may name, if it is on an invoice.


@dataclass
class History:
    days: list[date]
    customers: list[Customer]
    runs: list[Run]  # Those of one customer, day and line item are in the order of issue.
    invoices: list[Invoice]  # Each customer's are in the order of issue.
    meters: dict  # The customers' own readings by day, hour and asset, for five minutes.
    fault: Fault | None = None

    def runs_of(self, customer, day, item):
        return [run for run in self.runs if (run.customer, run.day, run.item) == (customer, day, item)]

    def series(self):
        """The successive runs of each customer, day and line item."""
        return [self.runs_of(customer, day, item) for customer in self.customers for day in self.days for item in ITEMS]

    def invoices_of(self, customer):
        return [invoice for invoice in self.invoices if invoice.customer == customer]

    @property
    def complete(self):
        return not any(run.missing for run in self.runs)
