"""Which invoice each error is on, and how long there is to dispute it."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date
from functools import cached_property
from typing import NamedTuple

from ...specs import Library, Market
from ...validators.findings.batch import Batch
from ...validators.findings.dollars import Account, Dollars
from ...validators.findings.finding import Finding, dollars_of
from ...validators.findings.result import CommandResult, FileSummary, worth_by_account
from ...validators.findings.run_totals import Statement
from ..invoices.model import InvoiceId, Tie, TieOut
from ..requests.billed_on import BilledOn
from ..requests.cautions import holiday_doubts
from ..requests.meter_data import is_meter_data
from ..requests.model import Claim, claimed_by_line_item, is_of_run
from ..requests.statements import kind_of
from .model import BillError, ErrorSource, RepaidError

_SOURCES: Mapping[str, ErrorSource] = {"own_differs": "own_data", "estimate_differs": "estimate"}


class _Grounds(NamedTuple):
    """What decides a deadline: the `month` of meter data, or the file of a `statement`, or else the invoice's date."""

    source: ErrorSource
    month: date | None = None
    statement: str | None = None


@dataclass
class InvoiceErrors:
    """What is on one invoice, or on one sheet of it. The lines are as on `Bill`."""

    worth: dict[_Grounds, Dollars] = field(default_factory=lambda: defaultdict(Dollars))
    held_by_line: dict[tuple[str, int], Dollars] = field(default_factory=lambda: defaultdict(Dollars))
    repaid: list[RepaidError] = field(default_factory=list)
    repaid_lines: set[tuple[str, int]] = field(default_factory=set)
    holds_established_errors: bool = False


class ErrorsByInvoice:
    """`results` are as for a request, the check's first. `on` gains the findings that are given to `add`."""

    def __init__(self, results: Sequence[CommandResult], tied: TieOut, library: Library) -> None:
        self.on: dict[InvoiceId, InvoiceErrors] = defaultdict(InvoiceErrors)
        self._results, self._tied, self._library = results, tied, library
        self._statements = {run.statement.file: run.statement for run in results[0].run_totals if run.statement}
        self._at_place = {(tie.invoice.path, tie.line.line): tie for tie in tied.ties}
        self._of_statement = {tie.statement.file: tie for tie in tied.ties if tie.statement and tie.parts}
        self._of_account = {(tie.invoice, entry.account): tie for tie in tied.ties for entry, _ in tie.parts}

    @cached_property
    def _billed_on(self) -> BilledOn:
        files: dict[str, FileSummary] = {file.path: file for result in self._results for file in result.files}
        return BilledOn(self._results, files, None)

    def add(self, findings: Iterable[Finding | Batch]) -> None:
        """No dollar may be in two of the findings."""
        for item in findings:
            if isinstance(item, Finding):
                self._add_finding(item)
            elif item.impacts is not None and item.causes is None:
                self._add_batch(item)

    def _add_batch(self, batch: Batch) -> None:
        assert batch.impacts is not None
        histories = self._tied.settlements.histories_on(batch.customer, batch.day)
        if batch.file in self._statements or batch.impacts.unpriced.any() or any(len(runs) > 1 for runs in histories):
            for index in batch.problems.tolist():
                self._add_finding(batch.at(index))
            return
        # A day with one run has one invoice for each line item, so its findings need not be built one by one.
        grounds = self._grounds(batch.at(0))
        # Each direction is posted apart, so that errors which cancel out are not taken for none.
        for in_direction in (batch.impacts.cents > 0, batch.impacts.cents <= 0):
            for account, worth in worth_by_account(batch.impacts.take(in_direction), batch.customer, batch.day):
                if invoice := self._tied.billed_on.get((account, 0)):
                    self._post(invoice, grounds, worth, self._of_account.get((invoice, account)))

    def _add_finding(self, finding: Finding) -> None:
        if finding.knock_on or not (dollars_of(finding) or finding.repaid):
            return
        place = (finding.file, finding.line or 0)
        tie = self._at_place.get(place)
        invoice = self._tied.invoice_of.get(finding.location) or (tie and tie.invoice)
        if invoice:
            self._post(invoice, _Grounds(_SOURCES.get(finding.code, "invoice")), dollars_of(finding), None)
            self._post_repaid(invoice, finding)
            if finding.repaid and finding.severity == "note":
                self.on[invoice].repaid_lines.add(place)
            return
        for number, (part, billed_on) in enumerate(self._parts(finding)):
            if isinstance(billed_on, InvoiceId):
                self._post_in_reports(billed_on, part)
                if number == 0:
                    self._post_repaid(billed_on, finding)

    def _parts(self, error: Finding) -> Iterable[tuple[Finding, InvoiceId | str | None]]:
        statement = self._statements.get(error.file)
        if statement is not None and is_of_run(error, statement):
            tie = self._of_statement.get(error.file)
            return [(error, tie.invoice if tie else None)]
        return self._billed_on.parts(error)

    def _post_in_reports(self, invoice: InvoiceId, error: Finding) -> None:
        """Each line item's dollars go to its own line. What is not established goes with the largest."""
        worth, largest = dollars_of(error), error.line_item or ""
        by_item = {item: Dollars(amount) for item, amount in claimed_by_line_item(error).items()}
        by_item[largest] = by_item.get(largest, Dollars()) + worth + -sum(by_item.values(), Dollars())
        grounds, of_statement = self._grounds(error), self._of_statement.get(error.file)
        for item, part in by_item.items():
            tie = self._of_account.get((invoice, Account(error.customer, error.date, item)))
            if of_statement is not None and of_statement.invoice == invoice:
                tie = of_statement
            self._post(invoice, grounds, part, tie)

    def _grounds(self, error: Finding) -> _Grounds:
        month = error.date.replace(day=1) if error.date and is_meter_data(error, self._library) else None
        statement = error.file if error.file in self._statements else None
        return _Grounds(_SOURCES.get(error.code, "reports"), month, statement)

    def _post(self, invoice: InvoiceId, grounds: _Grounds, worth: Dollars, tie: Tie | None) -> None:
        if not worth:
            return
        self.on[invoice].worth[grounds] += worth
        if grounds.source != "reports":
            return
        self.on[invoice].holds_established_errors |= bool(worth.established)
        if tie is not None:
            self.on[invoice].held_by_line[invoice.path, tie.line.line] += worth

    def _post_repaid(self, invoice: InvoiceId, finding: Finding) -> None:
        if finding.repaid:
            self.on[invoice].repaid.append(RepaidError(finding.repaid, finding.repaid_on))

    def claims_of(self, error: Finding, market: Market, stand_in: InvoiceId) -> Iterator[Claim]:
        """For its deadline on each invoice that billed it. Dollars that none has billed are put on the `stand_in`."""
        tie = self._at_place.get((error.file, error.line or 0))
        invoice = self._tied.invoice_of.get(error.location) or (tie and tie.invoice)
        if invoice:
            yield _claim(invoice, invoice.market or market, _Grounds("invoice"), None)
            return
        for part, billed_on in self._parts(error):
            invoice = billed_on if isinstance(billed_on, InvoiceId) else stand_in
            yield _claim(invoice, market, self._grounds(part), self._statements.get(error.file))

    def with_deadlines(self, sheets: Sequence[InvoiceId], market: Market) -> Iterator[BillError]:
        """The errors of one invoice, added up for each source and deadline."""
        added: dict[tuple[ErrorSource, date | None, str], Dollars] = defaultdict(Dollars)
        for sheet in sheets:
            for grounds, worth in self.on[sheet].worth.items():
                claim = _claim(sheet, market, grounds, self._statements.get(grounds.statement or ""))
                doubt = " ".join(filter(None, (claim.deadline_doubt, *holiday_doubts(claim))))
                added[grounds.source, claim.deadline, doubt] += worth
        for source, deadline, doubt in sorted(added, key=lambda key: (key[1] or date.max, key[0])):
            yield BillError(source, added[source, deadline, doubt], deadline, doubt)


def _claim(invoice: InvoiceId, market: Market, grounds: _Grounds, statement: Statement | None) -> Claim:
    """As much of a request as its deadline rests on."""
    procedure = market.meter_dispute if grounds.month else market.dispute
    is_on_invoice = grounds.source in ("invoice", "estimate")
    return Claim(
        market=market,
        customer=invoice.customer or "",
        customer_name="",
        invoice_number=invoice.number or "",
        invoice_date=invoice.date,
        invoice_file=invoice.path,
        errors=(),
        moved_cells=(),
        files=(),
        days=[grounds.month] if grounds.month else [],
        is_meter_data=grounds.month is not None,
        kind=kind_of(procedure, statement) if statement or is_on_invoice else None,
        statements=[statement] if statement else [],
    )
