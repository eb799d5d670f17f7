"""What an account's history is made of. A charge is positive when the customer owes it."""

from dataclasses import dataclass, field
from datetime import date
from decimal import Decimal

from .schedule import days_from

ENERGY, UPLIFT = "Invented Energy", "Invented Uplift"
PRICE = 60


@dataclass(eq=False)
class Report:
    """One version of a day's report. Its change from the version before is to be billed on `billed_on`."""

    day: date
    issued: date
    billed_on: date
    mwh: Decimal
    uplift: Decimal
    error: Decimal = Decimal(0)  # How far its energy charge is above MWh times the price.

    def charge(self, item):
        return self.mwh * PRICE + self.error if item == ENERGY else self.uplift


@dataclass(eq=False)
class Line:
    name: str
    first: date | None
    last: date | None
    charge: Decimal
    is_first_bill: bool = False

    @property
    def days(self):
        return days_from(self.first, self.last) if self.first else []


@dataclass(eq=False)
class Invoice:
    date: date
    number: int
    lines: list[Line] = field(default_factory=list)
    is_reissue: bool = False


@dataclass
class Mistake:
    """`worth` is what the ISO owed for it. `line` is on `invoice`, unless the mistake was to leave it off.

    The files that were issued by `shows_on` are enough to find it. `corrected_on` are the invoices that put it right.
    """

    worth: Decimal
    invoice: Invoice
    line: Line
    shows_on: date
    report: Report | None = None
    days_early: int = 0  # How far too early the line's period starts.
    corrected_on: list[Invoice] = field(default_factory=list)


@dataclass
class AccountHistory:
    form: str
    correction: str | None
    items: tuple[str, ...]
    reports: list[Report]  # In the order of issue, as are the invoices.
    invoices: list[Invoice]
    mistake: Mistake | None = None

    @property
    def worth(self):
        return self.mistake.worth if self.mistake else 0

    @property
    def owed(self):
        """By the ISO, once every invoice is out."""
        return 0 if self.correction else self.worth

    @property
    def accrual(self):
        """What is settled and not yet due on any invoice, positive when the ISO pays."""
        last = self.invoices[-1].date
        days = {report.day for report in self.reports}
        return sum(self.charge(day, item, last) - self.charge(day, item) for day in days for item in self.items)

    def versions(self, day):
        return [report for report in self.reports if report.day == day]

    def charge(self, day, item, billed_by=date.max):
        """What the invoices up to a date should have billed for a day, in all."""
        due = [report for report in self.versions(day) if report.billed_on <= billed_by]
        return due[-1].charge(item) if due else 0

    def invoices_after(self, invoice):
        return [later for later in self.invoices if later.date > invoice.date]
