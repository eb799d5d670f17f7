"""What the result of `invoice` says."""

from collections import Counter
from collections.abc import Iterable, Iterator
from decimal import Decimal

from ...books.invoices.model import Tie, TieOut
from ...parsers.problems import plural
from ..text import clipped, money
from .base import Fact, View
from .fields import PlainRecord

_MOST_LINES = 8


class InvoiceView(View[TieOut]):
    title = "Invoice tie-out"

    def clean_text(self) -> str:
        if any(tie.outcome == "differs" for tie in self.result.ties):
            return "Not every line ties, though the differences are not confirmed"
        return super().clean_text()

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

    def lines_before_findings(self) -> Iterator[str]:
        ties = self.result.ties
        for tie in ties[:_MOST_LINES]:
            outcome = tie.outcome.replace("_", " ")
            invoiced = "" if tie.line.amount is None else money(tie.line.amount)
            on = f"  ({clipped(tie.invoice.name, 50)})" if len(self.result.invoices) > 1 else ""
            yield f"{outcome:<12}{invoiced:>16}  {clipped(tie.line.item, 50)}{on}"
        if len(ties) > _MOST_LINES:
            yield f"... and {plural(len(ties) - _MOST_LINES, 'other line')}"

    def tables(self) -> dict[str, Iterable[PlainRecord]]:
        return {"lines": map(tie_record, self.result.ties), "findings": self.finding_records()}


def tie_record(tie: Tie) -> PlainRecord:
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
    }
