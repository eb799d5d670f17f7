"""Where it is unclear which of two invoices stands, no difference that depends on them has dollars."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from datetime import date
from decimal import Decimal

from ...parsers.invoices.model import Invoice
from ...specs.headers import header_key
from ...validators.findings.dollars import ZERO, Account
from ...validators.findings.finding import Finding
from .groups import LineNames, days_between
from .matching import ties
from .model import InvoiceId, Tie


class InvoiceDoubts:
    """Add the invoices oldest first, each with its ties. Then pass every tie and finding through."""

    def __init__(self, names: LineNames) -> None:
        self._names = names
        self._of_account: dict[Account, str] = {}
        self._of_invoice: dict[InvoiceId, str] = {}
        # By customer and by its lines' names and periods, the last invoice that had them, with its ties.
        self._last_alike: dict[object, tuple[Invoice, Sequence[Tie]]] = {}
        self.findings: list[Finding] = []

    def add(self, invoice: Invoice, name: InvoiceId, its_ties: Sequence[Tie]) -> None:
        if invoice.doubt:
            for group in self._names.groups(invoice.doubted_lines):
                self._doubt_days(name, group.item, days_between(*group.period()), invoice.doubt)
            if not set(invoice.lines).isdisjoint(invoice.doubted_lines):
                self._of_invoice[name] = invoice.doubt
        if its_ties and invoice.spec is None:
            key = (name.customer, frozenset(map(_line_key, its_ties)))
            if key in self._last_alike:
                self._compare(*self._last_alike[key], invoice, its_ties)
            self._last_alike[key] = (invoice, its_ties)

    def _compare(self, old: Invoice, old_ties: Sequence[Tie], new: Invoice, new_ties: Sequence[Tie]) -> None:
        """An invoice under any number may be a reissue, if it has the same lines and puts a wrong figure right."""
        earlier, later = old_ties[0].invoice, new_ties[0].invoice
        is_same = (earlier.number, earlier.date) == (later.number, later.date) and bool(later.number)
        if is_same or not (_rights_a_line(old_ties, new_ties) or _rights_the_total(old, new)):
            return
        doubt = f"invoice {later.name} may be a reissue of invoice {earlier.name}: if so, leave the earlier one out"
        self._of_invoice |= {earlier: doubt, later: doubt}
        for tie in new_ties:
            self._doubt_days(later, tie.line_item, days_between(tie.first, tie.last), doubt)
        message = (
            f"Invoice {later.name} repeats all the lines and periods of invoice {earlier.name}, with a wrong figure "
            "now right. It may be a reissue, or a second bill."
        )
        subject = later.subject({})
        self.findings.append(
            Finding("possible_reissue", "warning", later.path, message, customer=later.customer, _subject=subject)
        )

    def _doubt_days(self, invoice: InvoiceId, item: str | None, days: Iterable[date], doubt: str) -> None:
        if item is not None:
            self._of_account |= {Account(invoice.customer, day, item): doubt for day in days}

    def _doubt_on(self, invoice: InvoiceId, item: str | None, first: date | None, last: date | None) -> str:
        if invoice in self._of_invoice or not self._of_account:
            return self._of_invoice.get(invoice, "")
        accounts = (Account(invoice.customer, day, item or "") for day in days_between(first, last))
        return next((self._of_account[account] for account in accounts if account in self._of_account), "")

    def on_ties(self, every_tie: Iterable[Tie]) -> Iterator[Tie]:
        for tie in every_tie:
            doubt = tie.outcome == "differs" and self._doubt_on(tie.invoice, tie.line_item, tie.first, tie.last)
            yield replace(tie, why_not_priced=doubt) if doubt else tie

    def on_findings(self, findings: Iterable[tuple[Finding, InvoiceId]]) -> Iterator[tuple[Finding, InvoiceId]]:
        for finding, invoice in findings:
            first, last = (_day(finding.key.get(edge)) for edge in ("From", "To"))
            doubt = finding.impact is not None and self._doubt_on(invoice, finding.line_item, first, last)
            yield (_unpriced(finding, doubt) if doubt else finding), invoice


def _unpriced(finding: Finding, doubt: str) -> Finding:
    no_dollars = replace(finding, impact=None, counted=False, unconfirmed_impact=ZERO, _evidence=None)
    return replace(no_dollars, severity="warning", why_not_priced=doubt)


def _day(text: str | None) -> date | None:
    return date.fromisoformat(text) if text else None


def _line_key(tie: Tie) -> object:
    return tie.line_item or header_key(tie.line.item), tie.line.start, tie.line.end


def _rights_a_line(old_ties: Sequence[Tie], new_ties: Sequence[Tie]) -> bool:
    """A new line that ties is a resettlement or a repayment, and bills nothing again."""
    right: dict[object, Decimal] = defaultdict(Decimal)
    billed: dict[object, Decimal] = defaultdict(Decimal)
    for tie in old_ties:
        right[_line_key(tie)] += (tie.line.amount or ZERO) if tie.expected is None else tie.expected
    for tie in new_ties:
        billed[_line_key(tie)] += tie.line.amount or ZERO
    wrong = {_line_key(tie) for tie in old_ties if tie.outcome == "differs"}
    billed_again = {_line_key(tie) for tie in new_ties if tie.outcome != "tied"}
    return any(ties(billed[key], right[key]) for key in wrong & billed_again)


def _rights_the_total(old: Invoice, new: Invoice) -> bool:
    wrong = (total for total in old.totals if total.is_final and not ties(total.amount, total.expected))
    return any(total.is_final and ties(total.amount, before.expected) for before in wrong for total in new.totals)
