"""The words and records for the verdict on each invoice."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from datetime import date
from decimal import Decimal

from ...books.bills.model import Bill, BillError, Levels
from ...books.invoices.model import Tie
from ...parsers.problems import plural
from ...validators.findings.dollars import ZERO, Dollars
from ..text import clipped, customer_label, dollars_text, money, other_kinds
from .billed import percent
from .fields import PlainRecord, dollars_record, pick

LEVELS = ("recomputed", "tied", "estimated", "not_checked")
_MOST_BILLS = 2
_MOST_ERRORS = 3
_MOST_CUSTOMERS = 4
_MOST_BILLS_ON_PAGE = 100
_MOST_STEPS_ON_PAGE = 4
_WHERE = {
    "invoice": "on the invoice itself",
    "reports": "in the reports that it bills",
    "own_data": "against your own data",
    "estimate": "against the estimate",
}


@dataclass(frozen=True)
class BillWords:
    """One bill for any format. `errors` is never empty: with none, it says how much that covers."""

    bill: Bill
    name: str
    payment: str
    levels: str
    errors: list[str]
    history: list[str]
    next_steps: list[str]


class BillsView:
    """What `invoice` and `ledger` both say of their bills."""

    def __init__(self, bills: Sequence[Bill]) -> None:
        self.bills = bills
        self.levels = sum((bill.levels for bill in bills), Levels())
        self._has_several_customers = len({bill.invoice.customer for bill in bills}) > 1
        self._held = {place: worth for bill in bills for place, worth in bill.held_by_line.items()}
        self._repaid = {place for bill in bills for place in bill.repaid_lines}

    def held_by(self, tie: Tie) -> Dollars:
        """The errors in the reports that a line billed."""
        return self._held.get((tie.invoice.path, tie.line.line), Dollars())

    def is_repaid(self, tie: Tie) -> bool:
        return (tie.invoice.path, tie.line.line) in self._repaid

    def count_repaid(self, ties: Iterable[Tie]) -> int:
        return sum(map(self.is_repaid, ties))

    def needs_a_look(self, tie: Tie) -> bool:
        is_wrong = tie.outcome in ("differs", "reversed") and not self.is_repaid(tie)
        return is_wrong or bool(self.held_by(tie))

    def looked_at_first(self, ties: Iterable[Tie]) -> list[Tie]:
        """For a list that has no room for all."""
        return sorted(ties, key=lambda tie: not self.needs_a_look(tie))

    def words(self, most: int | None = None) -> list[BillWords]:
        """Those that need action first."""
        return [self._words(bill) for bill in sorted(self.bills, key=Bill.urgency)[:most]]

    def _words(self, bill: Bill) -> BillWords:
        invoice = bill.invoice
        name = f"Invoice {clipped(invoice.name, 60)}"
        if invoice.date and str(invoice.date) not in name:
            name += f" of {invoice.date}"
        if self._has_several_customers and invoice.customer:
            name += f", customer {invoice.customer}"
        return BillWords(
            bill=bill,
            name=name,
            payment=_payment_text(bill),
            levels=levels_text(bill.levels),
            errors=[_error_text(error) for error in bill.errors] or [_no_error_text(bill)],
            history=list(_history(bill)),
            next_steps=[f"{step.action} (up to {money(step.dollars)})" for step in bill.next_steps],
        )

    def in_all(self) -> list[tuple[str, str]]:
        """With several invoices, what each customer pays, and last what the company does."""
        if len(self.bills) < 2:
            return []
        by_customer: dict[str | None, list[Bill]] = defaultdict(list)
        for bill in self.bills if self._has_several_customers else ():
            by_customer[bill.invoice.customer].append(bill)
        customers = sorted(by_customer, key=lambda customer: customer or "")
        rows = [(customer_label(customer), _sum_text(by_customer[customer])) for customer in customers]
        return [*rows, ("In all", f"{_sum_text(self.bills)}; {levels_text(self.levels)}")]

    def lines(self, *, everything: bool) -> Iterator[str]:
        listed = self.words(None if everything else _MOST_BILLS)
        for words in listed:
            yield f"{words.name}: {words.payment}"
            yield f"  Checked: {words.levels}"
            errors = words.errors if everything else words.errors[:_MOST_ERRORS]
            yield from (f"  In error: {text}" for text in errors)
            if len(errors) < len(words.errors):
                yield f"  ... and more, {dollars_text(words.bill.in_error)} in all"
            if words.history:
                yield f"  History: {'; '.join(words.history if everything else words.history[:_MOST_ERRORS])}"
            yield from (f"  To check more: {text}" for text in words.next_steps[: None if everything else 1])
        if others := len(self.bills) - len(listed):
            in_error = sum(bool(bill.errors) for bill in self.bills) - sum(bool(words.bill.errors) for words in listed)
            yield f"... and {plural(others, 'other invoice')}, {in_error:,} with errors found: see --all or --html."
        sums = self.in_all()
        if not everything and len(sums) > _MOST_CUSTOMERS + 1:
            sums = sums[-1:]
        yield from (f"{label}: {text}" for label, text in sums)

    def summary_rows(self) -> list[tuple[object, ...]]:
        """For a workbook's first sheet. Its Bills sheet has them all."""
        rows: list[tuple[object, ...]] = []
        for words in self.words(_MOST_BILLS_ON_PAGE):
            rows += [(words.name, words.payment), ("  Checked", words.levels)]
            rows += [("  In error", text) for text in words.errors]
            rows += [("  History", text) for text in words.history]
            rows += [("  To check more", text) for text in words.next_steps[:1]]
        return [*rows, *self.in_all()]

    def totals(self) -> PlainRecord:
        return {"bill": pick(self.levels, ("invoiced", *LEVELS))}

    def records(self) -> Iterator[PlainRecord]:
        return map(_bill_record, self.bills)

    def line_record(self, tie: Tie) -> PlainRecord:
        """What a line's record gains from its bill."""
        return {"in_reports": self.held_by(tie).established, "repaid": self.is_repaid(tie)}

    def page_values(self) -> dict[str, object]:
        return {
            "bills": self,
            "listed_bills": self.words(_MOST_BILLS_ON_PAGE),
            "levels": LEVELS,
            "held_text": held_text,
            "most_steps": _MOST_STEPS_ON_PAGE,
        }


def levels_text(levels: Levels) -> str:
    gross = levels.invoiced
    if not gross:
        return "it has no dollars"
    amounts = ((level.replace("_", " "), getattr(levels, level)) for level in LEVELS)
    shares = ", ".join(f"{percent(amount, gross)} {level}" for level, amount in amounts if amount)
    return f"{shares}, of {money(gross)} gross"


def held_text(worth: Dollars) -> str:
    """As in "it holds $500.00 of errors"."""
    if not worth:
        return "errors that cancel out"
    if not worth.established:
        return f"discrepancies ({', '.join(other_kinds(worth))})"
    text = f"{money(abs(worth.established))} of errors"
    return text if worth.established > 0 else f"{text} that underbill"


def _payment_text(bill: Bill) -> str:
    if bill.amount_due is None:
        return f"amount not known, since {bill.amount_doubt}"
    if not bill.amount_due:
        return "nothing to pay"
    amount = money(abs(bill.amount_due))
    text = f"{amount} to pay" if bill.amount_due > 0 else f"a remittance of {amount} to receive"
    if bill.due is None:
        return text
    return f"{text}, due {bill.due}{' (holidays inferred)' if bill.holidays_inferred else ''}"


def _sum_text(bills: Sequence[Bill]) -> str:
    """Each invoice is paid by itself, so remittances are named beside the payments before they are netted."""
    amounts = [bill.amount_due for bill in bills if bill.amount_due is not None]
    if not amounts:
        return f"amount not known, on {plural(len(bills), 'invoice')}"
    to_pay = sum((amount for amount in amounts if amount > 0), ZERO)
    to_receive = to_pay - sum(amounts)
    text = f"{money(to_pay)} to pay"
    if to_receive and to_pay:
        net = f"{money(abs(to_pay - to_receive))} to {'pay' if to_pay >= to_receive else 'receive'}"
        text += f" and {money(to_receive)} to receive, net {net},"
    elif to_receive:
        text = f"{money(to_receive)} to receive"
    text += f" on {plural(len(amounts), 'invoice')}"
    if len(amounts) < len(bills):
        text += f", without {len(bills) - len(amounts):,} whose amount is not known"
    return text


def _error_text(error: BillError) -> str:
    worth = dollars_text(error.worth) if error.worth else held_text(error.worth)
    text = f"{worth} {_WHERE[error.source]}; "
    if error.deadline is None:
        return f"{text}the deadline to dispute is not known"
    if error.deadline_passed:
        text += f"the deadline to dispute, {error.deadline}, has passed"
    else:
        text += f"dispute by {error.deadline}"
    return f"{text}. {error.deadline_doubt}" if error.deadline_doubt else text


def _no_error_text(bill: Bill) -> str:
    levels = bill.levels
    none = "none outstanding" if bill.repaid or bill.reissued_reports else "none found"
    if levels.recomputed == levels.invoiced and not bill.amount_doubt:
        return none
    if levels.recomputed:
        return f"{none} in the {money(levels.recomputed)} that was recomputed"
    if levels.tied:
        return f"not known: {money(levels.tied)} ties to reports that were not recomputed"
    if levels.estimated:
        return f"not known: {money(levels.estimated)} agrees with an estimate"
    return "not checked"


def _history(bill: Bill) -> Iterator[str]:
    by_day: dict[tuple[date | None, bool], Decimal] = defaultdict(Decimal)
    for repaid in bill.repaid:
        by_day[repaid.repaid_on, repaid.amount > 0] += abs(repaid.amount)
    for (day, was_overbilled), amount in by_day.items():
        what = "overbilled was repaid" if was_overbilled else "underbilled was collected"
        yield f"{money(amount)} {what}{f' on {day}' if day else ''}"
    if bill.reissued_reports:
        yield f"it billed {plural(bill.reissued_reports, 'report')} with discrepancies, since reissued"


def _bill_record(bill: Bill) -> PlainRecord:
    invoice = bill.invoice
    errors = [
        {"source": error.source}
        | dollars_record(error.worth)
        | pick(error, ("deadline", "deadline_passed", "deadline_doubt"))
        for error in bill.errors
    ]
    return {
        "invoice": invoice.number,
        "invoice_date": invoice.date,
        "customer": invoice.customer,
        "file": invoice.path,
        **pick(bill, ("amount_due", "amount_doubt", "due", "holidays_inferred")),
        **pick(bill.levels, ("invoiced", *LEVELS)),
        "in_error": bill.in_error.established,
        "in_reports": bill.in_reports.established,
        "unconfirmed_impact": bill.in_error.unconfirmed,
        "unpriced": bill.in_error.unpriced,
        "deadline": bill.deadline,
        "errors": errors,
        "repayments": _records(bill.repaid, ("amount", "repaid_on")),
        "next_steps": _records(bill.next_steps, ("action", "dollars")),
    }


def _records(items: Iterable[object], names: Sequence[str]) -> list[PlainRecord]:
    return [pick(item, names) for item in items]
