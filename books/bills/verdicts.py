"""From the ties and the findings to a bill for each invoice."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from datetime import date, time
from decimal import Decimal

from ...parsers.clock import clock_of
from ...specs import Library, Market
from ...specs.markets import no_market
from ...validators.findings.batch import Batch
from ...validators.findings.dollars import ZERO
from ...validators.findings.finding import Finding
from ...validators.findings.result import CommandResult, FileSummary, market_of
from ..invoices.groups import days_between
from ..invoices.model import InvoiceId, Tie, TieOut
from .errors import ErrorsByInvoice
from .levels import levels_of
from .model import Bill


def make_bills(
    results: Sequence[CommandResult],
    findings: Iterable[Finding | Batch],
    library: Library,
    estimated: Collection[tuple[str, int]] = (),
) -> tuple[Bill, ...]:
    """A bill for each invoice, oldest first.

    `results` are the check, the tie-out and any on own data, in that order. `findings` must be theirs with each dollar
    once, as `counted_once` gives them. `estimated` is as for `levels_of`.
    """
    checked, tied = results[:2]
    assert isinstance(tied, TieOut)
    if not tied.ties:
        return ()
    errors = ErrorsByInvoice(results, tied, library)
    errors.add(findings)
    markets = {file.customer: market_of(file) for file in checked.files if file.report and file.customer}
    reissued = {file.path for file in checked.files if file.status == "superseded" and file.cells.discrepancy}
    beyond_lines, unread = _totals_beyond_lines(tied), {file.path for file in tied.unread}

    bills = []
    for ties in _by_invoice(tied.ties):
        sheets = list(dict.fromkeys(tie.invoice for tie in ties))
        invoice, on_sheets = sheets[0], [errors.on[sheet] for sheet in sheets]
        billed = [entry.run for tie in ties for entry, sign in tie.parts if sign * tie.sign < 0]
        market = invoice.market or (billed[0].market if billed else markets.get(invoice.customer or "", no_market()))
        doubt = _doubt_of_amount(ties, unread)
        amount = sum(((tie.line.amount or ZERO) * tie.sign for tie in ties), ZERO)
        amount += sum(beyond_lines.get(sheet, ZERO) for sheet in sheets) * ties[0].sign
        due = None if doubt else _due(invoice, amount, market)
        levels, next_steps = levels_of(ties, estimated)
        bills.append(
            Bill(
                invoice=invoice,
                amount_due=None if doubt else amount,
                amount_doubt=doubt,
                due=due,
                holidays_inferred=bool(due and market.calendar and market.calendar.holidays_inferred),
                levels=levels,
                next_steps=next_steps,
                errors=tuple(errors.with_deadlines(sheets, market)),
                repaid=tuple(repaid for sheet in on_sheets for repaid in sheet.repaid),
                reissued_reports=len({total.file for run in billed for total in run.totals} & reissued),
                held_by_line={line: worth for sheet in on_sheets for line, worth in sheet.held_by_line.items()},
                repaid_lines=frozenset(line for sheet in on_sheets for line in sheet.repaid_lines),
                holds_established_errors=any(sheet.holds_established_errors for sheet in on_sheets),
            )
        )
    return tuple(bills)


def _by_invoice(ties: Iterable[Tie]) -> Iterable[list[Tie]]:
    """One invoice may run over several sheets."""
    invoices: dict[object, list[Tie]] = defaultdict(list)
    for tie in ties:
        invoice = tie.invoice
        invoices[(invoice.number, invoice.date, invoice.customer) if invoice.number else invoice].append(tie)
    return invoices.values()


def _totals_beyond_lines(tied: TieOut) -> dict[InvoiceId, Decimal]:
    """Where the amount to pay is not the sum of the lines, by how much. A wrong subtotal has no dollars."""
    beyond = {}
    for finding in tied.findings:
        is_amount_to_pay = finding.impact is not None or finding.repaid is not None or finding.knock_on
        if finding.code == "invoice_total" and is_amount_to_pay:
            beyond[tied.invoice_of[finding.location]] = -(finding.difference or ZERO)
    return beyond


def _doubt_of_amount(ties: Sequence[Tie], unread: Collection[str]) -> str:
    if any(tie.invoice.path in unread for tie in ties):
        return "the invoice could not be read in full"
    if any(tie.line.amount is None for tie in ties):
        return "a line's amount is blank or cannot be read"
    if any(tie.outcome == "reversed" for tie in ties):
        return "the invoice's sign is in doubt"
    return ""


def _due(invoice: InvoiceId, amount: Decimal, market: Market) -> date | None:
    if invoice.date is None or market.calendar is None or not amount:
        return None
    at: time | None = None
    if invoice.version is not None:
        issued = clock_of(market).local(int(invoice.version.timestamp()))
        at = issued.time() if issued.date() == invoice.date else None
    return market.calendar.payment_due(invoice.date, at, is_remittance=amount < 0)


def billed_files(tied: TieOut, files: Sequence[FileSummary]) -> set[str]:
    """The reports that some line bills or may bill, and those that they are worked out from."""
    settled_on: Mapping[str, Iterable[str]] = {file.path: file.paired_with.values() for file in files}
    billing = {total.file for entry in tied.settlements for total in entry.run.totals}
    paths = {path for tie in tied.ties for path in _reports_behind(tie, tied)}
    waiting = list(paths)
    while waiting:
        # A report that bills something is on an invoice by that, and not because another report reads it.
        inputs = set(settled_on.get(waiting.pop(), ())) - billing - paths
        paths |= inputs
        waiting += inputs
    return paths


def _reports_behind(tie: Tie, tied: TieOut) -> Iterator[str]:
    entries = [entry for entry, _ in tie.parts]
    if not entries and tie.line_item:
        days = days_between(tie.first, tie.last)
        entries = [
            entry for day in days for entry in tied.settlements.history(tie.invoice.customer, day, tie.line_item)
        ]
    for entry in entries:
        yield from [total.file for total in entry.run.totals] or entry.run.reports.values()
