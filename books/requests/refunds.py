"""Errors in reports that an invoice line has repaid, though the report was not reissued."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from ...validators.findings.batch import Batch
from ...validators.findings.dollars import ZERO, Account
from ...validators.findings.finding import Finding, Location
from ...validators.findings.result import CommandResult
from ..invoices.model import Repayment, TieOut
from .model import claimed_by_line_item, part_in


class Refunds:
    """Those that the invoices among some results show."""

    def __init__(self, results: Sequence[CommandResult]) -> None:
        self._by_account: dict[Account, Repayment] = {}
        for tie_out in (result for result in results if isinstance(result, TieOut)):
            for account, repayment in tie_out.repaid_in_reports.items():
                # A month's report is one run for all its days.
                for day in tie_out.settlements.history(*account)[-1].run.days:
                    self._by_account[account._replace(day=day)] = repayment

    def of(self, account: Account) -> Repayment | None:
        return self._by_account.get(account)

    def restated(self, error: Finding) -> Finding:
        """The finding with what is left of it. With nothing left, it is a note."""
        if not self._by_account or error.code != "mismatch" or error.report is None or not error.impact:
            return error
        amounts = claimed_by_line_item(error) or {error.line_item or "": error.impact}
        accounts = (Account(error.customer, error.date, item) for item in amounts)
        repayments = {account.line_item: repayment for account in accounts if (repayment := self.of(account))}
        if not repayments:
            return error
        repaid = sum((amounts[item] for item in repayments), ZERO)
        left = [item for item in amounts if item not in repayments]
        extent = f"Of that, {abs(repaid):,.2f} was" if left else "That was"
        lines = " and ".join(dict.fromkeys(map(in_words, repayments.values())))
        error = replace(
            error,
            message=f"{error.message} {extent} put right by {lines}, though the report was not reissued.",
            repaid=repaid,
            repaid_on=max(filter(None, (repayment.invoice.date for repayment in repayments.values())), default=None),
        )
        if left:
            return part_in(error, {item: amounts[item] for item in left})
        return replace(error, severity="note", impact=None, counted=False, unconfirmed_impact=None, _evidence=None)

    def as_history(self, items: list[Finding | Batch]) -> list[Finding | Batch]:
        """A check's findings, `restated`. What follows from an error that is history, or repeats it, is a note too."""
        if not self._by_account:
            return items
        days = {(account.customer, account.day) for account in self._by_account}
        kept: list[Finding | Batch] = []
        touched: dict[Batch, list[Finding]] = {}
        for item in items:
            if isinstance(item, Batch) and item.code == "mismatch" and (item.customer, item.day) in days:
                touched[item] = [self.restated(item.at(index)) for index in range(len(item))]
            else:
                kept.append(item)
        restated = (finding for findings in touched.values() for finding in findings)
        history = {finding.location for finding in restated if finding.repaid and finding.severity == "note"}
        for batch, findings in touched.items():
            kept += _batch_or_singles(batch, findings, history)
        return kept


def _batch_or_singles(batch: Batch, findings: Sequence[Finding], history: set[Location]) -> Iterator[Finding | Batch]:
    follows = [finding.cause in history or finding.repeat_of in history for finding in findings]
    if all(follows):
        yield replace(batch, severity="note")
    elif any(follows) or any(finding.repaid for finding in findings):
        for finding, is_history in zip(findings, follows, strict=True):
            yield replace(finding, severity="note") if is_history else finding
    else:
        yield batch


def in_words(repayment: Repayment) -> str:
    invoice = repayment.invoice
    dated = f" of {invoice.date}" if invoice.date and str(invoice.date) not in invoice.name else ""
    return f"line {repayment.line} of invoice {invoice.name}{dated}"
