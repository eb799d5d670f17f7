"""Which invoice billed an error in a report. It is the one that billed the first run to have that error."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from datetime import date, timedelta
from decimal import Decimal

from ...validators.billing.entries import Entry, Settlements
from ...validators.findings.dollars import ZERO, Account
from ...validators.findings.finding import Finding, Location
from ...validators.findings.result import CommandResult, FileSummary, market_of
from ...validators.shadow.model import Shadow
from ..invoices.model import InvoiceId, TieOut
from .model import claimed_by_line_item, part_in


class BilledOn:
    """With invoices among the `results`, those say what each billed. Otherwise the date `issued` has to tell."""

    def __init__(self, results: Sequence[CommandResult], files: Mapping[str, FileSummary], issued: date | None) -> None:
        self.files = files
        settled_again = (result for result in results if isinstance(result, Shadow))
        self.moved_since = {cell: moves for result in settled_again for cell, moves in result.moved_since.items()}
        self.issued = issued
        self.tie_outs = [result for result in results if isinstance(result, TieOut)]
        self.settlements = Settlements(results[0].run_totals)
        # How far off each error is in every version that has it, by its id and its place there.
        self.differences: dict[str, dict[Location, Decimal | None]] = {}
        if any(file.status == "superseded" for file in files.values()):
            for finding in (finding for result in results for finding in result.findings):
                if finding.code == "mismatch":
                    self.differences.setdefault(finding.id, {})[finding.location] = finding.difference
        self.last_issued: dict[str | None, date] = {}
        for entry in self.settlements:
            customer, day = entry.run.customer, entry.run.issued
            if day is not None and entry.issued_by(issued):
                self.last_issued[customer] = max(day, self.last_issued.get(customer, day))

    def parts(self, error: Finding) -> Iterator[tuple[Finding, InvoiceId | str | None]]:
        """An error with its invoice; or why it is on none that is being disputed; or None if no invoice is given.

        One that moves line items of different invoices, or that grew in a reissue, comes once for each invoice.
        """
        for tie_out in self.tie_outs:
            if error.location in tie_out.invoice_of:
                yield error, tie_out.invoice_of[error.location]
                return
        shares: dict[InvoiceId | str | None, dict[str, Decimal]] = {}
        before: dict[InvoiceId | str | None, dict[str, Decimal]] = {}
        for item, amount in claimed_by_line_item(error).items():
            so_far = ZERO
            for first, reached in self._growth(replace(error, line_item=item), amount):
                invoice = self._invoice(error, first)
                billed = shares.setdefault(invoice, {})
                billed[item] = billed.get(item, ZERO) + reached - so_far
                before.setdefault(invoice, {}).setdefault(item, so_far)
                so_far = reached
        if len(shares) < 2:
            yield error, next(iter(shares)) if shares else self._invoice(error, self._first_billed(error))
            return
        earlier = [cell for cell, difference in self._by_version(error).items() if difference != error.difference]
        for invoice, billed in shares.items():
            yield part_in(error, billed, billed_before=before[invoice], other_sizes=earlier), invoice

    def _invoice(self, error: Finding, first: tuple[Account, int] | None) -> InvoiceId | str | None:
        if not self.tie_outs:
            return self._why_not_on_dated_invoice(error, first)
        for tie_out in self.tie_outs:
            if first is not None and first in tie_out.billed_on:
                return tie_out.billed_on[first]
        return "none of the invoices given billed it"

    def _growth(self, error: Finding, amount: Decimal) -> list[tuple[tuple[Account, int] | None, Decimal]]:
        """The runs that brought the dollars of an error that still stand, each with how many it had brought them to.

        An earlier version's are today's, in proportion to how far off its figure was.
        """
        first = self._first_billed(error)
        versions = {cell.file: difference or ZERO for cell, difference in self._by_version(error).items()}
        if first is None or not versions or not error.difference:
            return [(first, amount)]
        account, place = first
        history = self.settlements.histories[account]
        growth: list[tuple[tuple[Account, int] | None, Decimal]] = [(first, amount)]
        share = Decimal(1)
        for earlier in reversed(range(place)):
            version = next((versions[path] for path in history[earlier].run.reports.values() if path in versions), None)
            if version is None and history[earlier + 1].change != 0:
                break
            if version is not None:
                share = min(share, version / error.difference)
            reached = (amount * share).quantize(ZERO)
            if share <= 0 or not reached:
                break
            if reached == growth[-1][1]:
                growth.pop()
            growth.append(((account, earlier), reached))
        return growth[::-1]

    def _first_billed(self, error: Finding) -> tuple[Account, int] | None:
        """The first run to have the error at its present size."""
        history = self._history(error)
        if not history:
            return None
        files = {cell.file for cell, difference in self._by_version(error).items() if difference == error.difference}
        place = len(history) - 1
        while place and (history[place].change == 0 or files & set(history[place - 1].run.reports.values())):
            place -= 1
        return history[place].account, place

    def _by_version(self, error: Finding) -> Mapping[Location, Decimal | None]:
        """How far off the error's cell is in the versions of its report."""
        if error.code == "own_differs":
            moves = self.moved_since.get(error.location, {})
            return {cell: (error.difference or ZERO) + moved for cell, moved in moves.items()}
        return self.differences.get(error.id, {}) if self.differences else {}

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
