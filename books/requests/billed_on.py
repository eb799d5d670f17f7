"""Which invoice billed an error in a report. It is the one that billed the first run to have that error."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from datetime import date, timedelta
from decimal import Decimal

from ...validators.billing.entries import Entry, Settlements
from ...validators.findings.dollars import ZERO, Account
from ...validators.findings.finding import Finding, evidence_of
from ...validators.findings.result import CommandResult, FileSummary, market_of
from ...validators.shadow.model import Shadow
from ..invoices.model import InvoiceId, TieOut
from .model import claimed_by_line_item


def part_in(error: Finding, items: Sequence[str]) -> Finding:
    evidence = evidence_of(error)
    assert evidence is not None
    part = replace(
        evidence,
        by_line_item={item: evidence.by_line_item[item] for item in items},
        billed_elsewhere={item: amount for item, amount in evidence.by_line_item.items() if item not in items},
    )
    return replace(
        error,
        impact=sum(part.by_line_item.values(), ZERO),
        line_item=max(items, key=lambda item: abs(part.by_line_item[item])),
        unconfirmed_impact=error.unconfirmed_impact if error.line_item in items else ZERO,
        _evidence=lambda: part,
    )


class BilledOn:
    """With invoices among the `results`, those say what each billed. Otherwise the date `issued` has to tell."""

    def __init__(self, results: Sequence[CommandResult], files: Mapping[str, FileSummary], issued: date | None) -> None:
        self.files = files
        settled_again = (result for result in results if isinstance(result, Shadow))
        self.same_in = {cell: paths for result in settled_again for cell, paths in result.same_in.items()}
        self.issued = issued
        self.tie_outs = [result for result in results if isinstance(result, TieOut)]
        self.settlements = Settlements(results[0].run_totals)
        self.files_with: dict[tuple[str, Decimal | None], set[str]] = {}
        if any(file.status == "superseded" for file in files.values()):
            for finding in (finding for result in results for finding in result.findings):
                if finding.code == "mismatch":
                    self.files_with.setdefault((finding.id, finding.difference), set()).add(finding.file)
        self.last_issued: dict[str | None, date] = {}
        for entry in self.settlements:
            customer, day = entry.run.customer, entry.run.issued
            if day is not None and entry.issued_by(issued):
                self.last_issued[customer] = max(day, self.last_issued.get(customer, day))

    def parts(self, error: Finding) -> Iterator[tuple[Finding, InvoiceId | str | None]]:
        """An error with its `invoice`. One that moves line items of different invoices comes once for each."""
        items: dict[InvoiceId | str | None, list[str]] = {}
        for item in claimed_by_line_item(error):
            items.setdefault(self.invoice(replace(error, line_item=item)), []).append(item)
        if len(items) < 2:
            yield error, self.invoice(error)
            return
        for invoice, billed in items.items():
            yield part_in(error, billed), invoice

    def invoice(self, error: Finding) -> InvoiceId | str | None:
        """The invoice; or why the error is on none that is being disputed; or None if no invoice file is given."""
        for tie_out in self.tie_outs:
            if error.location in tie_out.invoice_of:
                return tie_out.invoice_of[error.location]
        first = self._first_billed(error)
        if not self.tie_outs:
            return self._why_not_on_dated_invoice(error, first)
        for tie_out in self.tie_outs:
            if first is not None and first in tie_out.billed_on:
                return tie_out.billed_on[first]
        return "none of the invoices given billed it"

    def _first_billed(self, error: Finding) -> tuple[Account, int] | None:
        history = self._history(error)
        if not history:
            return None
        files = self.files_with.get((error.id, error.difference), set())
        if error.code == "own_differs":
            files = set(self.same_in.get(error.location, ()))
        place = len(history) - 1
        while place and (history[place].change == 0 or files & set(history[place - 1].run.reports.values())):
            place -= 1
        return history[place].account, place

    def _history(self, error: Finding) -> list[Entry]:
        """Of the error's line item or, if it is worth nothing, of one that its file bears on."""
        if error.line_item:
            return self.settlements.history(error.customer, error.date, error.line_item)
        histories = self.settlements.histories_on(error.customer, error.date)
        return next(
            (history for history in histories if any(error.file in one.run.reports.values() for one in history)), []
        )

    def _why_not_on_dated_invoice(self, error: Finding, first: tuple[Account, int] | None) -> str | None:
        """An invoice is taken to bill the last runs before its date, and those within one cycle of them."""
        file = self.files[error.file]
        if self.issued is None or file.version is None:
            return None
        issued, is_daily = file.version.date(), True
        if first is not None:
            account, place = first
            run = self.settlements.histories[account][place].run
            issued, is_daily = run.issued or issued, place == 0 and not run.monthly
            if error.file not in run.reports.values() and error.why_not_priced:
                issued = file.version.date()
        if issued > self.issued:
            return f"it was issued after the invoice of {self.issued}, so it was billed on a later one"
        habits = market_of(file).invoice
        cycle = timedelta(days=habits.daily_cycle_days if is_daily else habits.monthly_cycle_days)
        if self.last_issued.get(error.customer, issued) - issued > cycle:
            return (
                f"it was issued on {issued}, too early for the invoice of {self.issued}: "
                "give its own invoice's date, or the invoices themselves with --invoice"
            )
        return None
