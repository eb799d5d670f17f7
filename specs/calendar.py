"""A market's calendar: when reports and invoices are issued, when they are paid, and how long they are kept.

An invoice here is the bill of one day, even if it is a remittance advice. Every date is what the schedule leads one
to expect, and no evidence that anything was issued.
"""

from collections.abc import Iterable
from datetime import date, datetime, time, timedelta, tzinfo
from fnmatch import fnmatchcase
from typing import Annotated

import msgspec

from .business_days import ONE_DAY, BusinessDays, Count, Weekday, months_after, weekday_from


class Service(msgspec.Struct, frozen=True, kw_only=True):
    """Reports that are settled together, by wildcards for their names.

    An operating day's reports are out by its `issued`-th business day, and it joins the first invoice from its
    `billed`-th. A service with neither is monthly.
    """

    reports: tuple[str, ...]
    issued: Count | None = None
    billed: Count | None = None

    def __post_init__(self) -> None:
        if (self.issued is None) != (self.billed is None):
            raise ValueError("give both 'issued' and 'billed', or for a monthly service neither")


class MonthlyInvoice(msgspec.Struct, frozen=True, kw_only=True):
    """It is scheduled for the first `weekday` from that day of the month."""

    weekday: Weekday
    from_day: Annotated[int, msgspec.Meta(ge=1, le=22)]

    def scheduled_in(self, month: date) -> date:
        """Before any holiday moves it."""
        return weekday_from(month.replace(day=self.from_day), self.weekday)


class Payment(msgspec.Struct, frozen=True, kw_only=True):
    """Business days from an invoice to its payment. One that is issued after `late_after` has a day more."""

    invoice: Count
    remittance: Count
    late_after: time | None = None


class Resettlement(msgspec.Struct, frozen=True, kw_only=True):
    """A month is settled again, and billed on the monthly invoice so many months later."""

    name: str
    billed_after_months: Count
    reported_after_months: Count | None = None


class Resending(msgspec.Struct, frozen=True, kw_only=True):
    """Where to `ask` for a report that the server no longer has, and for how many `months` from its issue."""

    ask: str
    months: Count


class Calendar(BusinessDays, frozen=True, kw_only=True):
    """Each method gives None where the market's data does not say. A `month` is any day of that month.

    With `holidays_inferred`, whatever shows a date that was counted in business days must say so.
    """

    holidays_inferred: bool = False
    statement_days: tuple[Weekday, ...] = ()
    monthly_statement: MonthlyInvoice | None = None
    payment: Payment | None = None
    services: dict[str, Service] = msgspec.field(default_factory=dict)
    resettlements: tuple[Resettlement, ...] = ()
    kept_days: dict[str, Count] = msgspec.field(default_factory=dict)
    resending: Resending | None = None

    # Invoices

    def invoices_between(self, first: date, last: date) -> list[date]:
        """The days on which an invoice is issued, ends included. One on a holiday moves to the next business day."""
        # An invoice of the week before may be moved into the span.
        days = (first + timedelta(days=offset) for offset in range(-7, (last - first).days + 1))
        issued = {self.business_day_from(day) for day in days if self._is_scheduled(day)}
        return sorted(day for day in issued if first <= day <= last)

    def _is_scheduled(self, day: date) -> bool:
        if self.monthly_statement is not None and day == self.monthly_statement.scheduled_in(day):
            return True
        return any(weekday_from(day, weekday) == day for weekday in self.statement_days)

    def monthly_invoice_in(self, month: date) -> date | None:
        """The one that is issued in that month, and so bills the month before."""
        if self.monthly_statement is None:
            return None
        return self.business_day_from(self.monthly_statement.scheduled_in(month))

    def invoice_for(self, report: str, day: date) -> date | None:
        """The invoice that first bills what a report settles for an operating day."""
        service = self.service_of(report)
        if service is None:
            return None
        if service.billed is None:
            return self.monthly_invoice_in(months_after(day, 1))
        settled = self.add_business_days(day, service.billed)
        return min(self.invoices_between(settled, months_after(settled, 2)), default=None)

    def resettlement_invoice(self, month: date, resettlement: Resettlement) -> date | None:
        """The invoice that bills one of the `resettlements` of an operating month."""
        return self.monthly_invoice_in(months_after(month, resettlement.billed_after_months))

    def payment_due(self, issued: date, at: time | None = None, *, is_remittance: bool = False) -> date | None:
        """When an invoice is to be paid. `at` is on the market's clock, and without it the earlier day is given."""
        if self.payment is None:
            return None
        business_days = self.payment.remittance if is_remittance else self.payment.invoice
        if at is not None and self.payment.late_after is not None and at > self.payment.late_after:
            business_days += 1
        return self.add_business_days(issued, business_days)

    # Reports

    def service_of(self, report: str) -> Service | None:
        by_pattern = {pattern: service for service in self.services.values() for pattern in service.reports}
        pattern = _best_fit(report, by_pattern)
        return None if pattern is None else by_pattern[pattern]

    def report_due(self, report: str, day: date) -> date | None:
        """The day by which an operating day's report is first issued. A monthly one is out by its invoice."""
        service = self.service_of(report)
        if service is None or service.issued is None:
            return self.invoice_for(report, day)
        return self.add_business_days(day, service.issued)

    def kept_until(self, report: str, issued: date) -> date | None:
        """The day on which the server deletes a report."""
        pattern = _best_fit(report, self.kept_days)
        return None if pattern is None else issued + timedelta(days=self.kept_days[pattern])

    def resent_until(self, issued: date) -> date | None:
        """The last day to ask for a report again."""
        return None if self.resending is None else months_after(issued, self.resending.months)

    def is_within(self, span: timedelta, first: datetime, last: datetime, timezone: tzinfo) -> bool:
        """Whether no more than `span` of business days' time passes between two moments. Days are in `timezone`."""
        moment, end = (stamp.astimezone(timezone).replace(tzinfo=None) for stamp in sorted((first, last)))
        passed = timedelta()
        while moment < end and passed <= span:
            midnight = datetime.combine(moment.date() + ONE_DAY, time())
            if self.is_business_day(moment.date()):
                passed += min(midnight, end) - moment
            moment = midnight
        return passed <= span


def _best_fit(report: str, patterns: Iterable[str]) -> str | None:
    """The wildcard that spells out most of the name, so that one report can be an exception to its family."""
    fitting = [pattern for pattern in patterns if fnmatchcase(report.upper(), pattern.upper())]
    return max(fitting, key=lambda pattern: (len(pattern.replace("*", "")), "*" not in pattern), default=None)
