"""Invoices whose lines each name the statement that they bill."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from decimal import Decimal

from ...parsers.invoices.model import InvoiceLine
from ...parsers.layouts.xml_rows import same_run
from ...specs.headers import header_key, id_key
from ...validators.billing.entries import Entry, Settlements
from ...validators.findings.dollars import ZERO, Account
from ...validators.findings.finding import Finding, Location
from ...validators.findings.identity import Subject
from ...validators.findings.run_totals import Statement
from .matching import ties
from .model import InvoiceId, Tie
from .series import InvoiceSeries, digits_of

_INFERRED = "What the invoice's elements mean is inferred."
# A shorter one could be within a statement's number by chance.
_SHORTEST_ID = 6


@dataclass(eq=False)
class _Issued:
    """A statement with its entries, each at its place in its account's history, and the first line that billed it."""

    statement: Statement
    entries: list[tuple[Entry, int]] = field(default_factory=list)
    billed_by: Tie | None = None

    @property
    def first(self) -> Entry:
        return self.entries[0][0]


class StatementHistory:
    """Give it the invoices oldest first. `billed_on` is as on `TieOut`."""

    def __init__(self, settlements: Settlements) -> None:
        self.billed_on: dict[tuple[Account, int], InvoiceId] = {}
        self._by_file: dict[str, _Issued] = {}
        for history in settlements.histories.values():
            for place, entry in enumerate(history):
                if statement := entry.run.statement:
                    self._by_file.setdefault(statement.file, _Issued(statement)).entries.append((entry, place))
        self._by_number: dict[str, list[_Issued]] = {}
        for issued in self._by_file.values():
            self._by_number.setdefault(id_key(issued.statement.number), []).append(issued)

    def customer_of(self, lines: Sequence[InvoiceLine]) -> str | None:
        """As the statements write it, if those that the lines name are all one customer's.

        An invoice may give the account another id than they do. But two customers' statements may also share numbers,
        so something else must agree.
        """
        named = [(line, candidate) for line in lines for candidate in self._named_by(line, line.customer, or_any=True)]
        customers = {candidate.first.run.customer for _, candidate in named}
        if len(customers) == 1 and any(_may_be_one_customer(line, candidate.statement) for line, candidate in named):
            return customers.pop()
        return None

    def _named_by(self, line: InvoiceLine, customer: str | None, *, or_any: bool) -> list[_Issued]:
        """Should one number serve several statements, the line's other cells choose."""
        numbered = self._by_number.get(id_key(line.statement), []) if line.statement else []
        candidates = [candidate for candidate in numbered if candidate.first.run.customer == customer]
        if or_any and not candidates:
            candidates = numbered
        candidates = [candidate for candidate in candidates if candidate.first.date == line.start] or candidates
        candidates = [
            candidate for candidate in candidates if same_run(candidate.statement.run, line.run)
        ] or candidates
        return [
            candidate for candidate in candidates if header_key(candidate.statement.kind) == header_key(line.kind)
        ] or candidates

    def tie(self, invoice: InvoiceId, lines: Sequence[InvoiceLine], *, sign: int, is_inferred: bool) -> list[Tie]:
        """A tie for each line. If the lines tie only with their signs reversed, none is priced."""
        line_ties = [self._tie_line(invoice, line, sign, is_inferred=is_inferred) for line in lines]
        telling = [tie for tie in line_ties if tie.outcome != "not_checked" and tie.line.amount]
        if telling and all(ties(-(tie.line.amount or ZERO), tie.expected) for tie in telling):
            remark = "it ties only with its sign reversed"
            lines_told = {tie.line for tie in telling}
            return [
                replace(tie, outcome="reversed", remark=remark) if tie.line in lines_told else tie for tie in line_ties
            ]
        return line_ties

    def _tie_line(self, invoice: InvoiceId, line: InvoiceLine, sign: int, *, is_inferred: bool) -> Tie:
        tie = Tie(line, invoice, "not_checked", first=line.start, last=line.end, sign=sign)
        named = self._named_by(line, invoice.customer, or_any=invoice.customer is None)
        if not named:
            missing = (line.start,) if line.start else ()
            return replace(tie, remark=f"needs that statement, for {line.start or 'its day'}", missing=missing)
        if len(named) > 1:
            return replace(tie, remark=f"{named[0].statement.file} and {named[1].statement.file} both have its number")
        issued = named[0]
        statement, day = issued.statement, issued.first.date
        if _is_for_another(line, issued, sign):
            remark = f"needs run {line.run or statement.run} of that statement, for {line.start or day}"
            return replace(tie, remark=remark, missing=(line.start or day,))
        tie = replace(
            tie, line_item=statement.total_item or None, first=day, last=day, resettlement=bool(statement.earlier)
        )
        earlier = issued.billed_by
        if earlier is None:
            issued.billed_by = tie
            self.billed_on |= {(entry.account, place): invoice for entry, place in issued.entries}
        if line.amount is None or statement.billed is None:
            return replace(tie, remark="its amount, or the statement's, is blank or cannot be read")
        tie = replace(tie, unconfirmed=_INFERRED if is_inferred or statement.is_inferred else "", statement=statement)
        if earlier is not None:
            before = Location(earlier.invoice.path, earlier.line.line, None)
            return replace(tie, outcome="differs" if line.amount else "tied", expected=ZERO, billed_before=before)
        return _against(replace(tie, parts=tuple(_parts(issued, sign))), statement, line.amount)

    def absent_invoices(self, series: InvoiceSeries) -> Iterator[Finding]:
        """Those that a later statement names for a run that is given and on no invoice, unless a gap names them."""
        unbilled: dict[tuple[object, ...], list[str]] = {}
        for issued in self._by_file.values():
            if issued.billed_by is None:
                unbilled.setdefault(_day_of(issued), []).append(issued.statement.run)
        named = {(gap.later.customer, gap.first) for gap in series.gaps()}
        for issued in self._by_file.values():
            customer = issued.first.run.customer
            for run in issued.statement.earlier:
                is_unbilled = any(same_run(run.run, other) for other in unbilled.get(_day_of(issued), ()))
                if is_unbilled and series.lacks(customer, run.invoice) and (customer, id_key(run.invoice)) not in named:
                    named.add((customer, id_key(run.invoice)))
                    yield Finding(
                        "missing_invoice",
                        "note",
                        issued.statement.file,
                        f"Invoice {run.invoice} is not given. It billed run {run.run}, which is therefore not accrued.",
                        run.line,
                        customer=customer,
                        _subject=Subject(
                            customer=id_key(customer or ""), invoice=id_key(run.invoice), section="invoice"
                        ),
                    )

    def misnamed_invoices(self) -> Iterator[Finding]:
        """Where a later statement says that an earlier run was on another invoice than the one that has it."""
        billed: dict[tuple[object, ...], list[tuple[Statement, InvoiceId]]] = {}
        for issued in self._by_file.values():
            if issued.billed_by is not None:
                billed.setdefault(_day_of(issued), []).append((issued.statement, issued.billed_by.invoice))
        for issued in self._by_file.values():
            for run in issued.statement.earlier:
                for statement, invoice in billed.get(_day_of(issued), ()):
                    are_both_named = run.invoice and invoice.number and same_run(run.run, statement.run)
                    if are_both_named and digits_of(run.invoice) != digits_of(invoice.number or ""):
                        message = f"Run {run.run} is said to be on invoice {run.invoice}, but {invoice.name} billed it."
                        yield Finding(
                            "other_invoice",
                            "warning",
                            issued.statement.file,
                            message,
                            run.line,
                            report=issued.statement.report,
                            date=issued.first.date,
                            customer=issued.first.run.customer,
                        )


def _may_be_one_customer(line: InvoiceLine, statement: Statement) -> bool:
    """Whether one id is part of the other, the statement's number holds its customer's, or the amounts agree."""
    stated, own = id_key(line.customer or ""), id_key(statement.customer or "")
    is_named_within = len(own) >= _SHORTEST_ID and own in id_key(statement.number)
    if stated in own or own in stated or is_named_within:
        return True
    return bool(line.amount) and ties(abs(line.amount or ZERO), abs(statement.billed or ZERO))


def _is_for_another(line: InvoiceLine, issued: _Issued, sign: int) -> bool:
    """Whether the line is for a statement that is not given, whose number serves other runs or days too.

    If the amount ties all the same, and no other line has billed it, the line's run or day is only misprinted.
    """
    statement = issued.statement
    if same_run(line.run or statement.run, statement.run) and line.start in (None, issued.first.date):
        return False
    if issued.billed_by is not None or not line.amount or statement.billed is None:
        return True
    return not ties(line.amount, ZERO - statement.billed * sign)


def _day_of(issued: _Issued) -> tuple[object, ...]:
    return issued.statement.customer, issued.statement.day, issued.statement.report


def _parts(issued: _Issued, sign: int) -> Iterator[tuple[Entry, int]]:
    """Each line item with the change that the statement itself gives, which needs no earlier run."""
    for entry, _ in issued.entries:
        change = issued.statement.changes.get(entry.run.line_item)
        if change is not None and entry.sources:
            sources = tuple(replace(total, amounts={entry.date: change}) for total in entry.sources)
            yield replace(entry, amount=change, sources=sources), -sign


def _against(tie: Tie, statement: Statement, amount: Decimal) -> Tie:
    assert statement.billed is not None
    tie = replace(tie, expected=ZERO - statement.billed * tie.sign)
    by_items = sum((sign * (entry.amount or ZERO) for entry, sign in tie.parts), ZERO)
    warning = remark = ""
    if not ties(amount, tie.expected):
        if None in statement.changes.values() or not ties(amount, by_items):
            return replace(tie, outcome="differs")
        warning, remark = "other_report", "it ties to the statement's line items, and not to its total"
        tie = replace(tie, expected=by_items, as_corrected=True)
    elif tie.line.start not in (None, tie.first):
        warning, remark = "date_mismatch", f"it is for {tie.line.start}, but its statement is for {tie.first}"
    elif tie.line.run and statement.run and not same_run(tie.line.run, statement.run):
        warning, remark = "other_run", f"it is for run {tie.line.run}, but its statement is run {statement.run}"
    return replace(tie, outcome="tied", warning=warning, remark=remark)
