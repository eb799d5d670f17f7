"""The ISO's own books: the right answers for a history."""

from dataclasses import dataclass
from decimal import Decimal

from .model import Run
from .settlement import amount_of, detail_amount_of


@dataclass(frozen=True)
class Entry:
    run: Run
    amount: Decimal
    change: Decimal
    invoice: str | None  # The invoice that billed the change, though a reissue may have come before it.

    @property
    def detail_amount(self):
        return detail_amount_of(self.run)


class Books:
    def __init__(self, history):
        self.billed_by = {run: invoice.number for invoice in history.invoices for run in invoice.runs}
        self.entries = []
        for runs in history.series():
            before = 0
            for run in runs:
                amount = amount_of(run)
                self.entries.append(Entry(run, amount, amount - before, self.billed_by.get(run)))
                before = amount

    @property
    def net_change(self):
        return sum(entry.change for entry in self.entries if entry.run.occasion != "first")

    @property
    def unbilled(self):
        return sum(entry.change for entry in self.entries if entry.invoice is None)

    def entry_at(self, customer, day, item, version):
        """The entry of the run that issued a report at that moment."""
        for entry in self.entries:
            run = entry.run
            if (run.customer.id, run.day, run.item) == (customer, day, item) and version in run.stamps.values():
                return entry
        raise LookupError(f"no run of {item} for {customer} on {day} has the version {version}")

    def invoices_with(self, fault):
        """The numbers of the invoices that a request for the fault may name. None stands for no invoice yet.

        A later run that keeps a fault does not bill it again, since only its change is invoiced. But if a run
        with the fault lacks a report, the files may first show it in a later one.
        """
        if any(run.missing for run in fault.runs):
            return {self.billed_by.get(run) for run in fault.runs}
        if fault.runs:
            return {self.billed_by.get(fault.runs[0])}
        return {invoice.number for invoice in fault.invoices}
