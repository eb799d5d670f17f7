"""What the result of `ledger` says."""

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, fields
from datetime import date
from decimal import Decimal
from functools import cached_property
from itertools import groupby

from ...books.bills.model import Levels
from ...books.estimates.model import EstimatedAmount, added
from ...books.invoices.groups import days_between
from ...books.ledger.model import Ledger, LedgerEntry, MonthRow, TrackedRequest
from ...parsers.problems import plural
from ...validators.findings.dollars import ZERO, Dollars
from ...validators.runs.dates import name_days
from ..charts import MonthGrid, month_grids
from ..text import customer_label, dollars_text, money
from .absent_reports import AbsentGroup, absent_groups, absent_lines, absent_records
from .base import Fact, Tone, View
from .billed import billed_fact, download_text, percent
from .bills import BillsView
from .estimate import paid_by, sum_text
from .estimate_records import amount_record
from .fields import FINDING_FIELDS, PlainRecord, dollars_record, pick
from .invoice import tie_record
from .meter_deadlines import by_urgency, deadline_lines, deadline_records

_ENTRY_FIELDS = tuple(field.name for field in fields(LedgerEntry))
_MONTH_FIELDS = ("customer", "month", "line_item", "first_settled", "resettled", "invoiced", "unbilled", "incomplete")
_BALANCE_FIELDS = ("outstanding", "unexplained", "apportioned")
_DAY_FIELDS = ("customer", "date", "reports", "missing", "resettlements", "not_due")
_REQUEST_FIELDS = (
    "file",
    "customer",
    "invoice",
    "deadline",
    "amount",
    "credited",
    "status",
    "remark",
    "deadline_passed",
    "deadline_doubt",
)
_MOST_MONTH_ROWS = 12
_MOST_REQUESTS = 5
_MOST_CUSTOMERS_ON_PAGE = 20
_MOST_LINES_NAMED = 2
_MOST_MONTHS_ON_PAGE = 24
_AMOUNTS = ("first_settled", "resettled", "invoiced", "unbilled")


@dataclass(frozen=True)
class Sum:
    """`amount` is None if none of its terms is known."""

    amount: Decimal | None
    is_incomplete: bool


@dataclass(frozen=True)
class MonthFigures:
    """A row of the page's table: a line item, or the total of several. `sums` are in the order of `_AMOUNTS`."""

    label: str
    sums: list[Sum]
    in_error: Dollars
    incomplete_runs: int
    estimated: Sum
    levels: Levels
    apportioned: bool

    @property
    def has_reports(self) -> bool:
        return self.sums[0].amount is not None

    @property
    def no_error_text(self) -> str:
        """The lack of an error says something only of the dollars that were recomputed."""
        if self.has_reports and self.levels.recomputed == self.levels.invoiced:
            return "none found"
        if self.levels.recomputed:
            return f"none in the {percent(self.levels.recomputed, self.levels.invoiced)} recomputed"
        return "not checked"


@dataclass(frozen=True)
class Month:
    """`absent_days` have no report at all, and are in none of the settled amounts."""

    name: str
    items: list[MonthFigures]
    total: MonthFigures
    absent_days: int


@dataclass(frozen=True)
class CustomerLedger:
    """One customer's part of the page. `months` are the latest, newest first, and `total` is over all of them.

    `empty_days` names the days that have no report, though one is due.
    """

    customer: str | None
    name: str
    months: list[Month]
    months_left_out: int
    total: MonthFigures
    grids: list[MonthGrid]
    empty_days: str
    absent: list[AbsentGroup]


class LedgerView(View[Ledger]):
    title = "Ledger"

    @cached_property
    def bills(self) -> BillsView:
        return BillsView(self.result.bills)

    def _is_all_on_trust(self) -> bool:
        total = self.result.dollar_coverage.total
        return bool(total.billed) and total.not_checked == total.billed

    def verdict(self) -> tuple[Tone, str]:
        tone, text = super().verdict()
        if tone != "bad" and self._is_all_on_trust():
            return "warn", f"{text}; no dollar was recomputed"
        return tone, text

    def _no_single_figure(self) -> tuple[str, str] | None:
        instead, result = super()._no_single_figure(), self.result
        if instead is not None or result.found_something:
            return instead
        if self._is_all_on_trust():
            return "not checked", "none of the reports' dollars could be recomputed"
        return None

    def nothing_owed_text(self) -> str:
        if self.result.dollar_coverage.total.not_checked or self.bills.levels.not_checked:
            return "nothing found to be owed in what was checked"
        return super().nothing_owed_text()

    def found_fact(self) -> Fact:
        result = self.result
        incomplete = "; incomplete" if result.is_accrual_incomplete else ""
        if len({row.customer for row in result.months}) > 1:
            in_all = f"{money(abs(result.unbilled))} in all, to be {'received' if result.unbilled > 0 else 'paid'}"
            return Fact(label="Not yet invoiced", value="by customer", detail=in_all + incomplete)
        if not any(row.unbilled is not None for row in result.months):
            return Fact(label="Not yet invoiced", value="not known", detail="no report bills anything")
        detail = "to be paid to the customer" if result.unbilled > 0 else "to be paid by the customer"
        if not result.unbilled:
            detail = "on the runs given"
        if not result.ties:
            detail += "; no invoice was given"
        return Fact(label="Not yet invoiced", value=money(abs(result.unbilled)), detail=detail + incomplete)

    def extent_fact(self) -> Fact:
        days = self.result.calendar
        states = Counter(day.state for day in days)
        detail = f"{states['absent']:,} with none, {states['lacking']:,} with some"
        if states["awaited"]:
            detail += f", {states['awaited']:,} with some not due yet"
        return Fact(label="Days with all reports", value=f"{states['complete']:,} of {len(days):,}", detail=detail)

    def lines_under_facts(self, *, everything: bool) -> Iterator[str]:
        yield from self._estimate_lines()
        yield from self._coverage_lines()

    def _coverage_lines(self) -> Iterator[str]:
        """Of the reports, invoiced or not. Nothing needs saying if all their dollars were recomputed."""
        coverage = self.result.dollar_coverage
        if coverage.total.recomputed != coverage.total.billed:
            fact = billed_fact(coverage.total)
            yield f"{fact.label}: {fact.value} ({fact.detail})"
            if download := download_text(coverage):
                yield f"Download next: {download}"

    def leading_lines(self, *, everything: bool) -> Iterator[str]:
        return self.bills.lines(everything=everything)

    def _estimate_lines(self) -> Iterator[str]:
        estimates = self.result.estimates
        for customer, amounts in groupby(estimates, key=lambda amount: amount.customer):
            whose = f", {customer_label(customer)}" if estimates[0].customer != estimates[-1].customer else ""
            yield f"Not yet settled{whose}: {_estimate_text(list(amounts))}"

    def lines_before_findings(self) -> Iterator[str]:
        months, requests = self.result.months, self.result.requests
        yield from self._month_lines(months[-_MOST_MONTH_ROWS:])
        if len(months) > _MOST_MONTH_ROWS:
            yield f"... and {plural(len(months) - _MOST_MONTH_ROWS, 'other row')}: see --html or --xlsx."
        yield from self._total_line()
        yield from map(_request_line, requests[:_MOST_REQUESTS])
        if len(requests) > _MOST_REQUESTS:
            yield f"... and {plural(len(requests) - _MOST_REQUESTS, 'other request')}"
        yield from deadline_lines(self.result.meter_schedules)
        yield from absent_lines(self.result.calendar)

    def _month_lines(self, rows: Iterable[MonthRow]) -> Iterator[str]:
        has_several = len({row.customer for row in self.result.months}) > 1
        yield f"{'':<28}{'First settled':>15}{'Resettled':>14}{'Invoiced':>15}{'Not invoiced':>15}  In error"
        customer: object = self
        for row in rows:
            if has_several and row.customer != customer:
                yield customer_label(row.customer)
            customer = row.customer
            figures = f"{_cell(row.first_settled):>15}{_cell(row.resettled):>14}{_cell(row.invoiced):>15}"
            in_error = dollars_text(row.in_error) if row.in_error else ""
            about = "about " if row.estimated and row.estimated.amount is not None else ""
            estimate = f"not yet settled: {about}{sum_text(row.estimated)}" if row.estimated else ""
            if not in_error and row.levels.recomputed != row.levels.invoiced:
                in_error = _figures("", [row], lacks_days=False).no_error_text
            incomplete = "sums incomplete" if row.incomplete else ""
            split = "a line is split between months by its days" if row.apportioned else ""
            remarks = "; ".join(filter(None, (in_error, incomplete, split, estimate)))
            yield f"{row.month:<8}{row.line_item[:19]:<20}{figures}{_cell(row.unbilled):>15}  {remarks}".rstrip()

    def _total_line(self) -> Iterator[str]:
        """Of every row, listed or not."""
        result = self.result
        if len(result.months) > 1:
            total = _figures("Total", result.months, lacks_days=result.is_accrual_incomplete)
            first, resettled, invoiced, unbilled = (_cell(column.amount) for column in total.sums)
            remark = "sums incomplete" if total.sums[-1].is_incomplete else ""
            yield f"{total.label:<28}{first:>15}{resettled:>14}{invoiced:>15}{unbilled:>15}  {remark}".rstrip()

    def extra_totals(self) -> PlainRecord:
        result = self.result
        return {
            "unbilled": result.unbilled,
            "estimated": result.estimated.amount,
            "unbilled_incomplete": result.is_accrual_incomplete,
            **self.bills.totals(),
        }

    def summary_rows(self) -> list[tuple[object, ...]]:
        facts = (tuple(line.split(": ", 1)) for line in self.lines_under_facts(everything=True))
        return [*facts, *self.bills.summary_rows()]

    def customer_records(self) -> Iterator[PlainRecord]:
        for record in super().customer_records():
            yield record | {"unbilled": self.result.unbilled_of(record["customer"])}

    def tables(self) -> dict[str, Iterable[PlainRecord]]:
        result = self.result
        return {
            "months": map(_month_record, result.months),
            "entries": self._entry_records(),
            "estimates": (amount_record(amount) for amount in result.estimates if not amount.is_idle),
            "calendar": (pick(day, _DAY_FIELDS) for day in result.calendar),
            "absent_reports": absent_records(result.calendar),
            "requests": (pick(request, _REQUEST_FIELDS) for request in result.requests),
            "meter_deadlines": deadline_records(result.meter_schedules),
            "lines": (tie_record(tie, self.bills) for tie in result.ties),
            "findings": self.finding_records(),
            "bills": self.bills.records(),
        }

    def main_table(self) -> tuple[tuple[str, ...], Iterator[PlainRecord]]:
        return _ENTRY_FIELDS, self._entry_records()

    def columns_when_empty(self) -> dict[str, tuple[str, ...]]:
        return {"entries": _ENTRY_FIELDS, "findings": FINDING_FIELDS}

    def _entry_records(self) -> Iterator[PlainRecord]:
        return (pick(entry, _ENTRY_FIELDS) for entry in self.result.entries)

    def page_values(self) -> dict[str, object]:
        result = self.result
        named = {row.customer for row in result.months} | {day.customer for day in result.calendar}
        customers = sorted(named, key=lambda customer: customer or "")
        return {
            "ledgers": [_customer_ledger(result, customer) for customer in customers[:_MOST_CUSTOMERS_ON_PAGE]],
            "customers_left_out": len(customers[_MOST_CUSTOMERS_ON_PAGE:]),
            "requests": sorted(result.requests, key=_urgency),
            "meter_schedules": by_urgency(result.meter_schedules),
            "unsettled": list(self._estimate_lines()),
            "recomputed": list(self._coverage_lines()),
            **self.bills.page_values(),
            "changes": _changing_runs(result.entries),
        }


def _month_record(row: MonthRow) -> PlainRecord:
    estimated = {"estimated": row.estimated.amount if row.estimated else None}
    return pick(row, _MONTH_FIELDS) | dollars_record(row.in_error) | estimated | pick(row, _BALANCE_FIELDS)


def _estimated_lines(amounts: Sequence[EstimatedAmount]) -> str:
    *others, last = dict.fromkeys("energy" if amount.is_energy else amount.line_item for amount in amounts)
    if len(others) > _MOST_LINES_NAMED:
        items = plural(len({amount.line_item for amount in amounts if not amount.is_energy}), "line item")
        return f"energy and {items}" if "energy" in (*others, last) else items
    return f"{', '.join(others)} and {last}" if others else last


def _estimate_text(amounts: Sequence[EstimatedAmount]) -> str:
    total, days = added(amounts), name_days(sorted({day for amount in amounts for day in amount.days}))
    if total.amount is None:
        return f"not priced (for {days})"
    days_of: dict[str, set[date]] = {}
    for amount in amounts:
        days_of.setdefault("" if amount.is_energy else amount.line_item, set()).update(amount.days)
    when = "for" if len(set(map(frozenset, days_of.values()))) == 1 else "each for its own days within"
    detail = f"{paid_by(total.amount)}; an estimate of {_estimated_lines(amounts)} alone, {when} {days}"
    if not total.complete or not all(amount.whole_day for amount in amounts):
        detail += "; incomplete"
    return f"{money(abs(total.amount))} ({detail})"


def _customer_ledger(result: Ledger, customer: str | None) -> CustomerLedger:
    rows = [row for row in result.months if row.customer == customer]
    days = [day for day in result.calendar if day.customer == customer]
    reported = {day.date for day in days if day.reports}
    span = days_between(min(reported, default=None), max(reported, default=None))
    absent = [day for day in span if day not in reported]
    awaited = {day.date for day in days if day.state == "awaited"}
    months = [_month(name, list(items), absent) for name, items in groupby(rows, key=lambda row: row.month)]
    return CustomerLedger(
        customer=customer,
        name=next((file.customer_name for file in result.files if file.customer == customer), ""),
        months=months[::-1][:_MOST_MONTHS_ON_PAGE],
        months_left_out=len(months[_MOST_MONTHS_ON_PAGE:]),
        total=_figures("All months", rows, lacks_days=bool(absent)),
        grids=month_grids(days)[-_MOST_MONTHS_ON_PAGE:],
        empty_days=name_days([day for day in absent if day not in awaited]),
        absent=list(absent_groups(days)),
    )


def _month(name: str, rows: Sequence[MonthRow], absent: Iterable[date]) -> Month:
    absent_days = sum(f"{day:%Y-%m}" == name for day in absent)
    items = [_figures(row.line_item, [row], lacks_days=absent_days > 0) for row in rows]
    return Month(name, items, _figures("Total", rows, lacks_days=absent_days > 0), absent_days)


def _figures(label: str, rows: Sequence[MonthRow], *, lacks_days: bool) -> MonthFigures:
    """What was invoiced is known from the invoices alone. The other sums need the reports of every run and line."""
    incomplete_runs = sum(row.incomplete for row in rows)
    lacks_lines = any(row.lacks_reports for row in rows)
    lacks_reports = lacks_days or lacks_lines or incomplete_runs > 0
    sums = []
    for name in _AMOUNTS:
        known = [amount for row in rows if (amount := getattr(row, name)) is not None]
        sums.append(Sum(sum(known, ZERO) if known else None, is_incomplete=lacks_reports and name != "invoiced"))
    estimates = [row.estimated for row in rows if row.estimated]
    priced = [amount.amount for amount in estimates if amount.amount is not None]
    estimated = Sum(
        sum(priced, ZERO) if priced else None, is_incomplete=not all(amount.complete for amount in estimates)
    )
    return MonthFigures(
        label=label,
        sums=sums,
        in_error=sum((row.in_error for row in rows), Dollars()),
        incomplete_runs=incomplete_runs,
        estimated=estimated,
        levels=sum((row.levels for row in rows), Levels()),
        apportioned=any(row.apportioned for row in rows),
    )


def _urgency(request: TrackedRequest) -> tuple[bool, date]:
    return request.status == "credited", request.deadline or date.max


def _changing_runs(entries: Iterable[LedgerEntry]) -> list[LedgerEntry]:
    """The runs after a day's first that changed its amount, or may have. The latest operating day comes first."""
    histories = groupby(entries, key=lambda entry: (entry.customer, entry.date, entry.line_item))
    changing = (entry for _, history in histories for entry in list(history)[1:] if entry.change != 0)
    return sorted(changing, key=lambda entry: entry.date, reverse=True)


def _cell(amount: Decimal | None) -> str:
    return "-" if amount is None else money(amount)


def _request_line(request: TrackedRequest) -> str:
    text = f"request {request.invoice or request.file}: {request.status.replace('_', ' ')}"
    text += f", {money(request.credited)} of {money(request.amount)}"
    if request.deadline and request.status != "credited":
        text += f"; deadline {request.deadline}"
        if request.deadline_passed:
            text += ", passed"
        if request.deadline_doubt:
            text += f". {request.deadline_doubt}"
    return text
