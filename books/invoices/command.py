"""Each line of each invoice against the runs that it billed."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from datetime import date

from ...parsers.invoices.model import Invoice
from ...parsers.report import ReportFile
from ...specs import Library, TieoutError
from ...specs.headers import id_key
from ...specs.markets import no_market
from ...validators.billing.entries import Settlements
from ...validators.findings.finding import Finding, Location
from ...validators.findings.result import FileSummary, OutcomeCounts, Tally, Unchecked
from ...validators.findings.run_totals import RunTotals
from ...validators.runs.dates import settle_doubts
from ...validators.runs.day import summary_of
from ...workspace.settings import Settings
from .files import InvoiceFiles
from .findings import invoice_findings
from .groups import LineGroup, LineNames, days_between
from .model import InvoiceId, InvoiceSign, Tie, TieOut
from .skipped_days import skipped_days
from .statements import StatementHistory
from .ties import InvoiceHistory


@dataclass(frozen=True)
class _NamedInvoice:
    invoice: Invoice
    name: InvoiceId
    groups: list[LineGroup]

    def order(self) -> tuple[date, bool, str]:
        """Oldest first. One with no date goes by its period, and a resettlement after what it resettles."""
        last_day = max((line.end for line in self.invoice.lines if line.end), default=date.max)
        resettles = all(group.role != "original" for group in self.groups)
        return self.invoice.date or (date.max if resettles else last_day), resettles, self.name.name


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
    ties: list[Tie] = []
    by_period: list[Tie] = []
    findings: list[tuple[Finding, InvoiceId]] = []
    for each in invoices:
        # The ISO's own file may have been edited, so a reversed sign there is still a doubt and not a claim.
        is_known = each.invoice.positive is None and (sign is not None or each.invoice.sign_is_stated)
        if each.invoice.spec is None:
            found = history.tie(each.name, each.groups, sign=_sign(each, sign), sign_is_known=is_known)
            by_period += found
        else:
            is_inferred = each.invoice.is_inferred
            found = statements.tie(each.name, each.invoice.lines, sign=_sign(each, sign), is_inferred=is_inferred)
        ties += found
        on_invoice = invoice_findings(each.invoice, each.name, found, include_inferred=settings.include_inferred)
        findings += [(one, each.name) for one in on_invoice]
    findings += skipped_days(by_period, settlements, include_inferred=settings.include_inferred)
    tally.findings += statements.misnamed_invoices()

    invoice_of: dict[Location, InvoiceId] = {}
    for finding, name in findings:
        tally.findings.append(finding)
        invoice_of[finding.location] = name
    for file in files.files:
        own = [tie for tie in ties if tie.invoice.path == file.path]
        tally.files.append(_summary(file, own))
        ends = [day for tie in own for day in (tie.first, tie.last) if day]
        settle_doubts(tally, file.path, ends, {account.day for account in settlements.histories})
    return tally.close(
        "invoice",
        TieOut,
        invoices=tuple(each.name for each in invoices),
        ties=tuple(ties),
        billed_on=history.billed_on | statements.billed_on,
        invoice_of=invoice_of,
        on_reading=files.tally,
    )


def _named(
    invoices: Sequence[Invoice],
    names: LineNames,
    settlements: Settlements,
    statements: StatementHistory,
    settings: Settings,
    tally: Tally,
) -> Iterator[_NamedInvoice]:
    for invoice in invoices:
        groups = [] if invoice.spec else names.groups(invoice.lines)
        stated = next((line.customer for line in invoice.lines if line.customer), None)
        stated = statements.customer_of(invoice.lines) or stated
        if stated and settings.customer and id_key(stated) != id_key(settings.customer):
            message = f"The lines for customer {stated} were left out, since another was chosen."
            tally.findings.append(Finding("skipped", "note", invoice.path, message, invoice.lines[0].line))
            continue
        customer = _customer(invoice, stated, groups, settlements)
        name = InvoiceId(invoice.path, invoice.number, invoice.date, customer, invoice.version, invoice.market)
        yield _NamedInvoice(invoice, name, groups)


def _customer(
    invoice: Invoice, stated: str | None, groups: Sequence[LineGroup], settlements: Settlements
) -> str | None:
    """As the reports write it. An invoice that does not say is for the one customer whose reports it could bill."""
    known = {account.customer for account in settlements.histories}
    if stated is not None:
        if known == {None}:
            return None
        return next((each for each in known if each and id_key(each) == id_key(stated)), stated)
    billed = {(group.item, day) for group in groups for day in days_between(*group.period())}
    candidates = {account.customer for account in settlements.histories if (account.line_item, account.day) in billed}
    if len(candidates) > 1:
        listed = ", ".join(sorted(each or "unnamed" for each in candidates))
        raise TieoutError(
            f"{invoice.path} names no customer, and the reports are for several ({listed}): "
            "give it a Customer ID, or choose one with --customer."
        )
    possible = candidates or known
    return next(iter(possible)) if len(possible) == 1 else None


def _starts(invoices: Sequence[_NamedInvoice]) -> dict[tuple[str | None, str | None], set[date | None]]:
    starts: dict[tuple[str | None, str | None], set[date | None]] = {}
    for each in invoices:
        for group in each.groups:
            starts.setdefault((each.name.customer, group.item), set()).add(group.lines[-1].start)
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
