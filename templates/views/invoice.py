"""What the result of `invoice` says."""

from collections import Counter
from collections.abc import Iterable, Iterator
from decimal import Decimal
from functools import cached_property

from ...books.bills.model import TieOutWithBills
from ...books.invoices.model import Tie
from ...parsers.problems import plural
from ...validators.findings.dollars import Dollars
from ..text import clipped, dollars_text, money
from .base import Fact, View
from .bills import BillsView, held_text
from .fields import PlainRecord

_MOST_LINES = 8


class InvoiceView(View[TieOutWithBills]):
    title = "Invoice tie-out"

    @cached_property
    def bills(self) -> BillsView:
        return BillsView(self.result.bills)

    def found_text(self) -> str | None:
        if not self.result.holds_established_errors:
            return super().found_text()
        holding = [tie for tie in self.result.ties if self.bills.held_by(tie).established]
        held = "errors" if len(self._held_by_customer()) > 1 else held_text(self._held())
        if self.result.findings.count_of("error") or any(self.result.findings.owed):
            return "; ".join(filter(None, (super().found_text(), f"the reports billed hold {held}")))
        if self._has_line_that_differs():
            return f"Not every line ties, and the reports billed hold {held}"
        if len(holding) == 1 and holding[0].outcome == "tied":
            return f"1 line ties, but holds {held}"
        if holding and all(tie.outcome == "tied" for tie in holding):
            return f"{len(holding):,} lines tie, but hold {held}"
        return f"The reports billed hold {held}"

    def clean_text(self) -> str:
        if self._has_line_that_differs():
            return "Not every line ties, though the differences are not confirmed"
        if self._held_by_customer():
            return "The reports billed hold discrepancies whose dollars are not established"
        if any(bill.repaid for bill in self.result.bills):
            return "No errors outstanding in what was checked: those found have been put right"
        return super().clean_text()

    def _has_line_that_differs(self) -> bool:
        return any(tie.outcome == "differs" and not self.bills.is_repaid(tie) for tie in self.result.ties)

    def _held(self) -> Dollars:
        return sum((bill.in_reports for bill in self.result.bills), Dollars())

    def _held_by_customer(self) -> set[str | None]:
        holding = (bill for bill in self.result.bills if bill.in_reports or bill.holds_established_errors)
        return {bill.invoice.customer for bill in holding}

    def dollars_fact(self) -> Fact:
        """The reports' errors are not in the net impact, so it must not pass for all that is owed."""
        fact = super().dollars_fact()
        customers = self._held_by_customer()
        if not customers:
            return fact
        held = "the errors" if len(customers) > 1 or not self._held() else dollars_text(self._held())
        if not self.result.dollars and not any(self.result.findings.owed):
            return Fact(fact.label, fact.value, f"in tying the lines; not counting {held} in the reports billed")
        return fact

    def nothing_owed_text(self) -> str:
        if self.bills.levels.not_checked:
            return "nothing found to be owed on the lines that were checked"
        return super().nothing_owed_text()

    def found_fact(self) -> Fact:
        outcomes = Counter(tie.outcome for tie in self.result.ties)
        checked = len(self.result.ties) - outcomes["not_checked"]
        tied = outcomes["tied"]
        return Fact(label="Checked", value=plural(checked, "line"), detail=f"{tied:,} tied, {checked - tied:,} not")

    def extent_fact(self) -> Fact:
        skipped = [tie.line for tie in self.result.ties if tie.outcome == "not_checked"]
        amount = sum((abs(line.amount) for line in skipped if line.amount), Decimal(0))
        return Fact(
            label="Not checked",
            value=f"{len(skipped):,} of {plural(len(self.result.ties), 'line')}",
            detail=f"{money(amount)} as invoiced",
        )

    def leading_lines(self, *, everything: bool) -> Iterator[str]:
        return self.bills.lines(everything=everything)

    def lines_before_findings(self) -> Iterator[str]:
        ties = list(self.result.ties)
        if len(ties) > _MOST_LINES:
            ties = self.bills.looked_at_first(ties)
        for tie in ties[:_MOST_LINES]:
            outcome = "repaid" if self.bills.is_repaid(tie) else tie.outcome.replace("_", " ")
            held = self.bills.held_by(tie)
            holds = f", {'but' if tie.outcome == 'tied' else 'and'} holds {held_text(held)}" if held else ""
            invoiced = "" if tie.line.amount is None else money(tie.line.amount)
            on = f"  ({clipped(tie.invoice.name, 50)})" if len(self.result.invoices) > 1 else ""
            yield f"{outcome:<12}{invoiced:>16}  {clipped(tie.line.item, 50)}{on}{holds}"
        if len(ties) > _MOST_LINES:
            yield f"... and {plural(len(ties) - _MOST_LINES, 'other line')}"

    def extra_totals(self) -> PlainRecord:
        return self.bills.totals()

    def summary_rows(self) -> list[tuple[object, ...]]:
        return self.bills.summary_rows()

    def tables(self) -> dict[str, Iterable[PlainRecord]]:
        return {
            "lines": (tie_record(tie, self.bills) for tie in self.result.ties),
            "findings": self.finding_records(),
            "bills": self.bills.records(),
        }

    def page_values(self) -> dict[str, object]:
        return self.bills.page_values()


def tie_record(tie: Tie, bills: BillsView) -> PlainRecord:
    line = tie.line
    return {
        "line": line.line,
        "line_item": line.item,
        "from": tie.first,
        "to": tie.last,
        "amount": line.amount,
        "expected": tie.expected,
        "outcome": tie.outcome,
        "resettlement": tie.resettlement,
        "missing_days": tie.missing,
        "remark": tie.remark or tie.why_not_priced,
        "files": [total.file for entry, _ in tie.parts for total in entry.sources],
        "file": tie.invoice.path,
        "invoice": tie.invoice.number,
        "invoice_date": tie.invoice.date,
        "customer": tie.invoice.customer,
        **bills.line_record(tie),
    }
