"""The result of the `ledger` command. Amounts are positive when the ISO owes the customer."""

from __future__ import annotations

from dataclasses import dataclass
from datetime import date, datetime
from decimal import Decimal
from typing import Literal

from ...specs.today import today
from ...validators.findings.dollars import ZERO, Dollars
from ...validators.findings.result import CommandResult, market_of
from ..bills.model import Bill, Levels
from ..estimates.model import EstimatedAmount, EstimatedSum, added, lacks_inputs
from ..invoices.model import Tie
from ..requests.meter_deadlines import MeterSchedule, meter_schedule, schedules_of

RequestStatus = Literal["open", "partly_credited", "credited"]
Availability = Literal["not_due", "download", "ask", "too_old", "unknown"]


@dataclass(frozen=True)
class LedgerEntry:
    """One run of one day's line item, and the `invoice` that billed it. None is not known, and `remark` says why.

    `whole` is false if the run's reports hold only part of the line.
    """

    customer: str | None
    date: date
    line_item: str
    version: datetime | None
    amount: Decimal | None
    change: Decimal | None
    invoice: str | None
    whole: bool
    file: str
    remark: str


@dataclass(frozen=True)
class MonthRow:
    """One customer's line item over the operating days of a month. None stands where there is nothing to go by.

    `unbilled` is the accrual. `incomplete` counts the runs that are missing from these sums, in them only in part, or
    perhaps on an invoice that was not given or not checked. `estimated` is for the days that are not settled yet.
    `outstanding` and `unexplained` are as on `Posting`. With `apportioned`, `invoiced` has a share of a line.
    `levels` says how well the days' latest amounts were checked or, with no report, what was invoiced.
    """

    customer: str | None
    month: str
    line_item: str
    first_settled: Decimal | None = None
    resettled: Decimal | None = None
    invoiced: Decimal | None = None
    unbilled: Decimal | None = None
    in_error: Dollars = Dollars()  # noqa: RUF009
    incomplete: int = 0
    estimated: EstimatedSum | None = None
    outstanding: Decimal = ZERO
    unexplained: Decimal = ZERO
    apportioned: bool = False
    levels: Levels = Levels()  # noqa: RUF009

    @property
    def lacks_reports(self) -> bool:
        """Whether it was invoiced, though no report bills it."""
        return bool(self.invoiced) and self.first_settled is None


@dataclass(frozen=True)
class AbsentReport:
    """A report that is not at hand. It is missing once the day on which it is `due` is over.

    The server has it to `download_until`, and then one can `ask` for it to `ask_until`. None is not known.
    With `holidays_inferred`, these were counted in business days on a list that is not the ISO's own.
    """

    report: str
    status: Availability
    due: date | None = None
    download_until: date | None = None
    ask_until: date | None = None
    ask: str | None = None
    holidays_inferred: bool = False


@dataclass(frozen=True)
class CalendarDay:
    """`absent` are the reports that the customer has for other days, or that this day's latest run lacks."""

    customer: str | None
    date: date
    reports: tuple[str, ...]
    absent: tuple[AbsentReport, ...]
    resettlements: int

    @property
    def missing(self) -> tuple[str, ...]:
        return tuple(absent.report for absent in self.absent if absent.status != "not_due")

    @property
    def not_due(self) -> tuple[str, ...]:
        return tuple(absent.report for absent in self.absent if absent.status == "not_due")

    @property
    def state(self) -> Literal["absent", "lacking", "awaited", "complete"]:
        """A day is `awaited` if all that it lacks is not due yet."""
        if self.not_due and not self.missing:
            return "awaited"
        if not self.reports:
            return "absent"
        return "lacking" if self.missing else "complete"


@dataclass(frozen=True)
class TrackedRequest:
    """An earlier request, and how much of its `amount` later runs and invoices have `credited`.

    `meter_days` are the operating days of one about meter data.
    """

    file: str
    customer: str | None
    invoice: str | None
    deadline: date | None
    amount: Decimal
    credited: Decimal
    status: RequestStatus
    remark: str
    deadline_doubt: str | None = None
    meter_days: frozenset[date] = frozenset()

    @property
    def deadline_passed(self) -> bool:
        return self.deadline is not None and self.deadline < today()


@dataclass(frozen=True)
class Ledger(CommandResult):
    entries: tuple[LedgerEntry, ...]
    months: tuple[MonthRow, ...]
    calendar: tuple[CalendarDay, ...]
    requests: tuple[TrackedRequest, ...]
    ties: tuple[Tie, ...]
    bills: tuple[Bill, ...]
    estimates: tuple[EstimatedAmount, ...]
    # The results that it was put together from, which a request can be made of.
    grounds: tuple[CommandResult, ...]

    @property
    def estimated(self) -> EstimatedSum:
        return added(self.estimates)

    @property
    def meter_schedules(self) -> dict[tuple[str | None, date], MeterSchedule]:
        """By customer and month: for the differences from own data, and for meter requests that are not credited."""
        schedules = schedules_of(self)
        markets = {file.customer: market_of(file) for file in self.files if file.report}
        for request in self.requests:
            if request.status == "credited" or request.customer not in markets:
                continue
            for day in request.meter_days:
                if schedule := meter_schedule(markets[request.customer], day):
                    schedules[request.customer, schedule.month] = schedule
        return schedules

    def exit_code(self, *, strict: bool = False) -> int:
        if lacks_inputs(self):
            return 2
        return super().exit_code(strict=strict)

    @property
    def unbilled(self) -> Decimal:
        return sum((row.unbilled or ZERO for row in self.months), ZERO)

    @property
    def is_accrual_incomplete(self) -> bool:
        """Whether `unbilled` lacks a day, a run or a line item, or may hold dollars that an invoice has billed."""
        return any(row.incomplete or row.lacks_reports for row in self.months) or not all(
            day.reports for day in self.calendar
        )

    def unbilled_of(self, customer: str | None) -> Decimal:
        return sum((row.unbilled or ZERO for row in self.months if row.customer == customer), ZERO)

    @property
    def checked_something(self) -> bool:
        return bool(self.entries) or self.estimated.amount is not None or super().checked_something
