"""Each line of each invoice against the runs that it billed."""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import date

from ...parsers.invoices.model import Invoice
from ...parsers.report import ReportFile
from ...specs import Library, Market, TieoutError
from ...specs.headers import id_key
from ...specs.markets import no_market
from ...validators.billing.entries import Settlements
from ...validators.findings.finding import Finding
from ...validators.findings.result import FileSummary, OutcomeCounts, Tally, Unchecked
from ...validators.findings.run_totals import RunTotals
from ...validators.runs.dates import settle_doubts
from ...validators.runs.day import summary_of
from ...workspace.settings import Settings
from ..invoices.doubts import InvoiceDoubts
from ..invoices.files import InvoiceFiles
from ..invoices.findings import invoice_findings
from ..invoices.groups import LineGroup, LineNames, days_between
from ..invoices.model import InvoiceId, InvoiceSign, Tie, TieOut
from ..invoices.repeats import billed_twice_unchecked
from ..invoices.series import InvoiceSeries, missing_invoice
from ..invoices.skipped_days import skipped_days
from ..invoices.statements import StatementHistory
from ..invoices.ties import InvoiceHistory
from .reconcile import reconcile


@dataclass(frozen=True)
class _NamedInvoice:
    invoice: Invoice
    name: InvoiceId
    groups: list[LineGroup]

    @property
    def as_first_issued(self) -> InvoiceId:
        """A reissue keeps the place of the invoice that it replaces."""
        number, issued = self.invoice.as_first_issued
        return replace(self.name, number=number, date=issued)

    def order(self) -> tuple[date, bool, str]:
        """Oldest first. One with no date goes by its period, and a resettlement after what it resettles."""
        last_day = max((line.end for line in self.invoice.lines if line.end), default=date.max)
        resettles = all(group.role != "original" for group in self.groups)
        first = self.as_first_issued
        return first.date or (date.max if resettles else last_day), resettles, first.name


def tie_invoices(files: InvoiceFiles, runs: Sequence[RunTotals], settings: Settings, library: Library) -> TieOut:
    """Tie invoices to what the `runs` bill. The result has only the invoices' own files and findings.

    Raises TieoutError if an invoice that names no customer could be for several.
    """
    settlements, sign, tally = Settlements(runs), settings.invoice_sign, Tally()
    names = LineNames(library, runs)
    statements = StatementHistory(settlements)
    tally.absorb(files.tally)
    invoices = sorted(_named(files.invoices, names, settlements, statements, settings, tally), key=_NamedInvoice.order)
    history = InvoiceHistory(settlements, _starts(invoices))
    doubts = InvoiceDoubts(names)
    ties: list[Tie] = []
    by_period: list[Tie] = []
    findings: list[tuple[Finding, InvoiceId]] = []
    for named in invoices:
        # The ISO's own file may have been edited, so a reversed sign there is still a doubt and not a claim.
        is_known = named.invoice.positive is None and (sign is not None or named.invoice.sign_is_stated)
        if named.invoice.spec is None:
            its_ties = history.tie(named.name, named.groups, sign=_sign(named, sign), sign_is_known=is_known)
            by_period += its_ties
        else:
            is_inferred = named.invoice.is_inferred
            its_ties = statements.tie(named.name, named.invoice.lines, sign=_sign(named, sign), is_inferred=is_inferred)
        ties += its_ties
        doubts.add(named.invoice, named.name, its_ties)
        on_invoice = invoice_findings(named.invoice, named.name, its_ties, include_inferred=settings.include_inferred)
        findings += [(finding, named.name) for finding in on_invoice]
    series = InvoiceSeries({named.name: named.as_first_issued for named in invoices}, _markets(invoices))
    skipped, gaps = skipped_days(by_period, settlements, series, include_inferred=settings.include_inferred)
    findings = list(doubts.on_findings([*findings, *skipped, *billed_twice_unchecked(by_period, names)]))
    ties = list(doubts.on_ties(ties))
    books = reconcile(runs, settlements, ties, findings, history.billed_on | statements.billed_on, series)

    tally.findings += [finding for finding, _ in books.findings]
    tally.findings += [*books.faults, *doubts.findings, *statements.misnamed_invoices()]
    tally.findings += statements.absent_invoices(series)
    tally.findings += [missing_invoice(gap, matters=gap in gaps or gap in books.gaps) for gap in series.gaps()]
    by_file: dict[str, list[Tie]] = {}
    for tie in books.ties:
        by_file.setdefault(tie.invoice.path, []).append(tie)
    reported = {account.day for account in settlements.histories}
    in_doubt = {file.path for file in files.files for problem in file.problems if problem.code == "ambiguous_date"}
    for file in files.files:
        own = by_file.get(file.path, [])
        tally.files.append(_summary(file, own))
        if file.path in in_doubt:
            ends = [day for tie in own for day in (tie.first, tie.last) if day]
            settle_doubts(tally, file.path, ends, reported)
    return tally.close(
        "invoice",
        TieOut,
        invoices=tuple(named.name for named in invoices),
        ties=tuple(books.ties),
        billed_on=history.billed_on | statements.billed_on,
        invoice_of={finding.location: invoice for finding, invoice in books.findings},
        on_reading=files.tally,
        settlements=books.settlements,
        postings=books.postings,
        repaid_in_reports=books.repaid_in_reports,
    )


def _named(
    invoices: Sequence[Invoice],
    names: LineNames,
    settlements: Settlements,
    statements: StatementHistory,
    settings: Settings,
    tally: Tally,
) -> Iterator[_NamedInvoice]:
    billers: dict[tuple[str | None, date | None], set[str | None]] = {}
    for account in settlements.histories:
        billers.setdefault((account.line_item, account.day), set()).add(account.customer)
    known = {name and id_key(name): name for customers in billers.values() for name in customers}
    for invoice in invoices:
        groups = [] if invoice.spec else names.groups(invoice.lines)
        stated = next((line.customer for line in invoice.lines if line.customer), None)
        stated = statements.customer_of(invoice.lines) or stated
        if stated and settings.customer and id_key(stated) != id_key(settings.customer):
            message = f"The lines for customer {stated} were left out, since another was chosen."
            tally.findings.append(Finding("skipped", "note", invoice.path, message, invoice.lines[0].line))
            continue
        customer = _customer(invoice, stated, groups, known, billers)
        name = InvoiceId(invoice.path, invoice.number, invoice.date, customer, invoice.version, invoice.market)
        yield _NamedInvoice(invoice, name, groups)


def _customer(
    invoice: Invoice,
    stated: str | None,
    groups: Sequence[LineGroup],
    known: Mapping[str | None, str | None],
    billers: Mapping[tuple[str | None, date | None], set[str | None]],
) -> str | None:
    """As the reports write it. An invoice that does not say is for the one customer whose reports it could bill.

    `known` has the reports' customers by `id_key`, and `billers` those of each line item and day.
    """
    if stated is not None:
        if known.keys() == {None}:
            return None
        return known.get(id_key(stated), stated)
    billed = {(group.item, day) for group in groups for day in days_between(*group.period())}
    candidates = {customer for item_and_day in billed for customer in billers.get(item_and_day, ())}
    if len(candidates) > 1:
        listed = ", ".join(sorted(name or "unnamed" for name in candidates))
        raise TieoutError(
            f"{invoice.path} names no customer, and the reports are for several ({listed}): "
            "give it a Customer ID, or choose one with --customer."
        )
    possible = candidates or known.values()
    return next(iter(possible)) if len(possible) == 1 else None


def _markets(invoices: Sequence[_NamedInvoice]) -> dict[InvoiceId, Market]:
    return {named.name: group.spec.market for named in invoices for group in named.groups if group.spec}


def _starts(invoices: Sequence[_NamedInvoice]) -> dict[tuple[str | None, str | None], set[date | None]]:
    starts: dict[tuple[str | None, str | None], set[date | None]] = {}
    for named in invoices:
        for group in named.groups:
            starts.setdefault((named.name.customer, group.item), set()).add(group.lines[-1].start)
    return starts


def _sign(invoice: _NamedInvoice, stated: InvoiceSign | None) -> int:
    """Marks in the file and the ISO's word on its own files come before the user's, and that before a habit."""
    if invoice.invoice.sign_is_stated:
        return 1
    specs = (invoice.invoice.spec, *(group.spec for group in invoice.groups))
    market = next((spec.market for spec in specs if spec), no_market())
    return 1 if (invoice.invoice.positive or stated or market.invoice.positive) == "charge" else -1


def _summary(file: ReportFile, ties: Sequence[Tie]) -> FileSummary:
    outcomes = Counter(tie.outcome for tie in ties)
    cells = OutcomeCounts(
        exact=outcomes["tied"],
        discrepancy=outcomes["differs"] + outcomes["reversed"],
        not_checked=outcomes["not_checked"],
    )
    reasons = Counter(tie.remark for tie in ties if tie.outcome == "not_checked")
    unchecked = tuple(Unchecked(reason, count, ("Amount",)) for reason, count in reasons.items())
    return replace(summary_of(file, "invoice"), cells=cells, not_checked=unchecked)
