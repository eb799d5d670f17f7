"""What the result of `ledger` says."""

from collections.abc import Iterable, Iterator
from dataclasses import asdict, fields
from decimal import Decimal

from ...parsers.problems import counted
from ...validators.overview.model import LedgerEntry, MonthRow, Overview, TrackedRequest
from ..text import customer_label, dollars_text, money
from .base import Fact, View
from .fields import FINDING_FIELDS, PlainRecord, dollars_record, pick
from .invoice import tie_record

_ENTRY_FIELDS = tuple(field.name for field in fields(LedgerEntry))
_MONTH_FIELDS = ("customer", "month", "line_item", "first_settled", "resettled", "invoiced", "unbilled", "incomplete")
_MOST_MONTH_ROWS = 12
_MOST_REQUESTS = 5


class LedgerView(View[Overview]):
    title = "Ledger"

    def found_fact(self) -> Fact:
        result = self.result
        if len({row.customer for row in result.months}) > 1:
            return Fact(label="Not yet invoiced", value="by customer", detail="see each one's months")
        if not any(row.unbilled is not None for row in result.months):
            return Fact(label="Not yet invoiced", value="not known", detail="no report bills anything")
        detail = "to be paid to the customer" if result.unbilled > 0 else "to be paid by the customer"
        if not result.ties:
            detail += "; no invoice was given"
        if any(row.incomplete for row in result.months):
            detail += "; incomplete"
        return Fact(label="Not yet invoiced", value=money(abs(result.unbilled)), detail=detail)

    def extent_fact(self) -> Fact:
        days = self.result.calendar
        absent = sum(not day.reports for day in days)
        lacking = sum(bool(day.reports and day.missing) for day in days)
        value = f"{len(days) - absent - lacking:,} of {len(days):,}"
        return Fact(label="Days with all reports", value=value, detail=f"{absent:,} with none, {lacking:,} with some")

    def lines_before_findings(self) -> Iterator[str]:
        months, requests = self.result.months, self.result.requests
        yield from self._month_lines(months[-_MOST_MONTH_ROWS:])
        if len(months) > _MOST_MONTH_ROWS:
            yield f"... and {counted(len(months) - _MOST_MONTH_ROWS, 'other row')}: see --html or --xlsx."
        yield from map(_request_line, requests[:_MOST_REQUESTS])
        if len(requests) > _MOST_REQUESTS:
            yield f"... and {counted(len(requests) - _MOST_REQUESTS, 'other request')}"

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
            yield f"{row.month:<8}{row.line_item[:19]:<20}{figures}{_cell(row.unbilled):>15}  {in_error}".rstrip()

    def extra_totals(self) -> PlainRecord:
        return {"unbilled": self.result.unbilled}

    def customer_records(self) -> Iterator[PlainRecord]:
        for record in super().customer_records():
            yield record | {"unbilled": self.result.unbilled_of(record["customer"])}

    def tables(self) -> dict[str, Iterable[PlainRecord]]:
        result = self.result
        return {
            "months": (pick(row, _MONTH_FIELDS) | dollars_record(row.in_error) for row in result.months),
            "entries": self._entry_records(),
            "calendar": map(asdict, result.calendar),
            "requests": (asdict(each) | {"deadline_passed": each.deadline_passed} for each in result.requests),
            "lines": map(tie_record, result.ties),
            "findings": self.finding_records(),
        }

    def main_table(self) -> tuple[tuple[str, ...], Iterator[PlainRecord]]:
        return _ENTRY_FIELDS, self._entry_records()

    def columns_when_empty(self) -> dict[str, tuple[str, ...]]:
        return {"entries": _ENTRY_FIELDS, "findings": FINDING_FIELDS}

    def _entry_records(self) -> Iterator[PlainRecord]:
        return (pick(entry, _ENTRY_FIELDS) for entry in self.result.entries)


def _cell(amount: Decimal | None) -> str:
    return "-" if amount is None else money(amount)


def _request_line(request: TrackedRequest) -> str:
    text = f"request {request.invoice or request.file}: {request.status.replace('_', ' ')}"
    text += f", {money(request.credited)} of {money(request.amount)}"
    if request.deadline and request.status != "credited":
        text += f"; deadline {request.deadline}"
        if request.deadline_passed:
            text += ", passed"
    return text
