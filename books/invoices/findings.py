"""What there is to say of an invoice's lines and totals, and what each error is worth."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from datetime import date
from decimal import Decimal
from functools import partial

from ...parsers.invoices.model import Invoice, InvoiceTotal
from ...parsers.problems import Advice, plural, quoted
from ...specs.headers import header_key
from ...validators.billing.entries import Entry
from ...validators.findings.advice import as_options
from ...validators.findings.dollars import ZERO
from ...validators.findings.finding import Addend, Evidence, Finding
from .matching import ties
from .model import InvoiceId, Tie

TOTAL_ITEM = "Invoice total"
_CENT = Decimal("0.01")


def cents(amount: Decimal) -> Decimal:
    """Findings and accounts must round alike, or an account would not balance."""
    return amount.quantize(_CENT) + ZERO


def finding_on(tie: Tie, code: str, message: str) -> Finding:
    """A warning on a tie's line."""
    key = {"Line Item": tie.line.item, "From": str(tie.first or ""), "To": str(tie.last or "")}
    line = tie.line
    # As printed, since how a line is taken depends on which reports are given.
    printed = {
        "item": header_key(line.item),
        "from": line.start,
        "to": line.end,
        "type": line.kind,
        "statement": line.statement,
    }
    return Finding(
        code,
        "warning",
        tie.invoice.path,
        message,
        line=tie.line.line,
        section="invoice",
        key=key,
        customer=tie.invoice.customer,
        _subject=tie.invoice.subject(printed),
    )


def priced(finding: Finding, overbilled: Decimal, addends: Iterable[Addend], *, established: bool) -> Finding:
    """`overbilled` is positive when the ISO owes it to the customer."""
    impact = cents(overbilled)
    by_line_item = {finding.line_item or "": impact} if established else {}
    return replace(
        finding,
        impact=impact,
        counted=established,
        unconfirmed_impact=ZERO if established else impact,
        _evidence=partial(Evidence, {}, addends=tuple(addends), by_line_item=by_line_item),
    )


def addends_of(parts: Iterable[tuple[Entry, int]]) -> Iterator[Addend]:
    for entry, sign in parts:
        for total in entry.sources:
            amount = total.amounts.get(entry.date, ZERO)
            yield Addend(f"{entry.run.line_item}, {entry.date}", total.file, None, amount, amount * sign)


def invoice_findings(
    invoice: Invoice, name: InvoiceId, ties_of_invoice: Sequence[Tie], *, include_inferred: bool
) -> Iterator[Finding]:
    """What is wrong with one invoice's lines, then with its totals."""
    on_lines = list(_line_findings(ties_of_invoice, include_inferred=include_inferred))
    yield from on_lines
    counts = include_inferred or not invoice.is_inferred
    cause = _misprinted_line(invoice, on_lines)
    for finding in _total_findings(invoice, name, ties_of_invoice, established=counts):
        if invoice.is_inferred:
            finding = replace(finding, basis="inferred", severity="error" if counts else "warning")
        if cause is not None and finding.difference == -(cause.difference or ZERO):
            message = f"{finding.message} This follows from line {cause.line}, whose error is not in this total."
            no_dollars = replace(finding, impact=None, counted=False, unconfirmed_impact=None, why_not_priced=None)
            finding = replace(no_dollars, knock_on=True, cause=cause.location, message=message)
        yield finding


def _misprinted_line(invoice: Invoice, on_lines: Sequence[Finding]) -> Finding | None:
    """On an invoice of statements, the one wrong line, which may be all that is wrong with its totals."""
    wrong = [finding for finding in on_lines if finding.difference]
    return wrong[0] if invoice.spec is not None and len(wrong) == 1 else None


def _line_findings(ties_of_invoice: Sequence[Tie], *, include_inferred: bool) -> Iterator[Finding]:
    for tie in ties_of_invoice:
        item = quoted(tie.line.item)
        if tie.outcome == "differs":
            yield _difference(tie, include_inferred=include_inferred)
        elif tie.outcome == "not_checked":
            code = "missing_days" if tie.missing else "not_checked"
            yield finding_on(tie, code, f"{item} was not checked: {tie.remark}.")
            if tie.billed_before:
                message = f"{item} is billed on {tie.billed_before} too, for some of the same days."
                yield replace(finding_on(tie, "billed_twice", message), why_not_priced=tie.remark)
        elif tie.warning:
            yield finding_on(tie, tie.warning, f"{item}: {tie.remark}.")
    reversed_lines = [tie for tie in ties_of_invoice if tie.outcome == "reversed"]
    if reversed_lines:
        yield _sign_reversed(reversed_lines)


def _difference(tie: Tie, *, include_inferred: bool) -> Finding:
    assert tie.line.amount is not None
    assert tie.expected is not None
    counts = include_inferred or not tie.unconfirmed
    finding = replace(
        finding_on(tie, "mismatch", _difference_in_words(tie)),
        severity="error" if counts else "warning",
        column="Amount",
        reported=tie.line.amount,
        expected=tie.expected,
        difference=tie.expected - tie.line.amount,
        line_item=tie.line_item,
        basis="inferred" if tie.unconfirmed else None,
        date=tie.first,
    )
    if tie.billed_before:
        same_file = tie.billed_before.file == tie.invoice.path and tie.billed_before.line is not None
        finding = replace(finding, code="billed_twice", other_lines=(tie.billed_before.line or 0,) if same_file else ())
    if tie.overbilled is None:
        return replace(finding, why_not_priced=tie.why_not_priced)
    addends = list(addends_of(tie.parts))
    if tie.statement is not None and sum(addend.used for addend in addends) != tie.expected:
        addends = [Addend(tie.statement.total_item, tie.statement.file, None, tie.expected, tie.expected)]
    for line in tie.beside:
        amount = line.amount or ZERO
        addends.append(Addend("The same item and period on the invoice", tie.invoice.path, line.line, amount, -amount))
    return priced(finding, tie.overbilled, addends, established=counts)


def _difference_in_words(tie: Tie) -> str:
    opening = f"{tie.line.item} is invoiced at {tie.line.amount:,.2f}, but"
    if tie.billed_before:
        earlier = f"line {tie.billed_before.line}"
        if tie.billed_before.file != tie.invoice.path:
            earlier += " of an earlier invoice"
        text = f"{opening} {earlier} billed some of the same days, which leaves {tie.expected:,.2f}."
    elif tie.statement is not None:
        text = f"{opening} that statement bills {tie.expected:,.2f}."
    else:
        basis = "the difference between the versions of" if tie.resettlement else "the sum of"
        reports = plural(len({entry.date for entry, _ in tie.parts}), "report")
        if tie.beside:
            reports += f", less the same item and period on line {', '.join(str(other.line) for other in tie.beside)},"
        text = f"{opening} {basis} {reports} gives {tie.expected:,.2f}."
    return f"{text} {tie.unconfirmed}".strip()


def _sign_reversed(lines: Sequence[Tie]) -> Finding:
    """Either a convention or a very large error, so it is neither passed nor priced."""
    first = lines[0]
    taken_as, if_so = ("charge", "credit") if first.sign < 0 else ("credit", "charge")
    advice: tuple[Advice, ...] = (Advice("invoice_sign", if_so, None, f"it is a {if_so}"),)
    what_to_do = f"if it is a {if_so}, {as_options(advice)}"
    if first.invoice.version is not None:
        advice = ()
        what_to_do = "that is the ISO's rule for this file, so give it as it was downloaded"
    return Finding(
        "sign_reversed",
        "error",
        first.invoice.path,
        f"{plural(len(lines), 'line')} would tie with the sign reversed, and none ties as it is.",
        line=first.line.line,
        customer=first.invoice.customer,
        why_not_priced=f"a positive amount was taken as a {taken_as}; {what_to_do}",
        advice=advice,
        _subject=first.invoice.subject({}),
    )


def _total_findings(
    invoice: Invoice, name: InvoiceId, ties_of_invoice: Sequence[Tie], *, established: bool
) -> Iterator[Finding]:
    """The amount to pay is worth what it is off by. A subtotal is worth nothing beside that."""
    has_final = any(total.is_final for total in invoice.totals)
    is_reversed = any(tie.outcome == "reversed" for tie in ties_of_invoice)
    last_day = max((tie.last for tie in ties_of_invoice if tie.last), default=name.date)
    last_to = max((tie.line.end for tie in ties_of_invoice if tie.line.end), default=None)
    for total in invoice.totals:
        if total.expected is None or ties(total.amount, total.expected):
            continue
        finding = _wrong_total(total, name, last_day, last_to)
        if is_reversed:
            yield replace(finding, why_not_priced="the invoice's sign is in doubt")
        elif total.is_final:
            sign = ties_of_invoice[0].sign if ties_of_invoice else 1
            amounts = ((line, line.amount or ZERO) for line in invoice.lines)
            addends = [Addend(line.item, invoice.path, line.line, amount, amount) for line, amount in amounts]
            if more := total.on_other_sheets:
                addends.append(Addend("The lines on the other sheets", invoice.path, None, more, more))
            yield priced(finding, (total.amount - total.expected) * sign, addends, established=established)
        elif has_final:
            yield finding
        else:
            yield replace(finding, why_not_priced="the invoice has no total to pay, to show whether this was billed")


def _wrong_total(total: InvoiceTotal, name: InvoiceId, last_day: date | None, last_to: date | None) -> Finding:
    """`last_to` is as printed, for the id."""
    assert total.expected is not None
    return Finding(
        "invoice_total",
        "error",
        name.path,
        f"{quoted(total.label)} is {total.amount:,.2f}, but its lines add up to {total.expected:,.2f}.",
        line=total.line,
        section="invoice",
        key={"Line Item": total.label},
        column="Amount",
        reported=total.amount,
        expected=total.expected,
        difference=total.expected - total.amount,
        line_item=TOTAL_ITEM,
        customer=name.customer,
        date=last_day,
        _subject=name.subject({"item": header_key(total.label), "to": last_to}),
    )
