"""Finding and reading the invoices behind the user's paths, each once."""

from collections.abc import Sequence
from dataclasses import replace
from datetime import date

from ...parsers.containers.sources import Opener, Source, find_sources
from ...parsers.invoices.from_xml import invoice_in
from ...parsers.invoices.model import Invoice
from ...parsers.invoices.reader import read_invoices
from ...parsers.problems import InputError
from ...parsers.reader import identify, load, read_report
from ...parsers.report import ReportFile
from ...specs import Library
from ..results.finding import Finding, finding_of
from ..results.result import Tally
from ..runs.day import refuse


class InvoiceFiles:
    """`issued` is the date that the user gave. What cannot be read or used is recorded in `tally`."""

    def __init__(self, paths: Sequence[str], issued: date | None, library: Library) -> None:
        self.tally = Tally()
        self.sources: list[Source] = []
        self.files: list[ReportFile] = []
        self.invoices: list[Invoice] = []
        with Opener() as opener:
            for source in find_sources(paths, opener):
                if isinstance(source, InputError):
                    refuse(self.tally, source)
                elif source.named or not _is_report(source, opener, library):
                    self._read(source, opener, library)
        if issued is not None:
            self._date_them(issued)

    def _read(self, source: Source, opener: Opener, library: Library) -> None:
        self.sources.append(source)
        try:
            document = load(source, opener)
            if document.markup:
                file = read_report(document, library)
                invoices = [invoice_in(file)]
            else:
                file, invoices = read_invoices(document)
        except InputError as error:
            refuse(self.tally, error, source)
            return
        self.files.append(file)
        self.tally.findings += [finding_of(file, problem) for problem in file.problems]
        for invoice in invoices:
            twin = next((other for other in self.invoices if _is_same_invoice(invoice, other)), None)
            if twin is None:
                self.invoices.append(invoice)
            else:
                self.tally.add_priced(_second_copy(invoice, twin))

    def _date_them(self, issued: date) -> None:
        """One invoice takes the user's date over its own. Among several, it is for those that have none."""
        for at, invoice in enumerate(self.invoices):
            if invoice.date not in (None, issued):
                used = issued if len(self.invoices) == 1 else invoice.date
                message = f"The invoice is dated {invoice.date}, and the date given is {issued}. {used} was used."
                self.tally.findings.append(Finding("date_mismatch", "warning", invoice.path, message))
            if invoice.date is None or len(self.invoices) == 1:
                self.invoices[at] = replace(invoice, date=issued)


def _is_report(source: Source, opener: Opener, library: Library) -> bool:
    """Invoices and reports may share a folder."""
    reports = [identity.report for _, identity in identify(source, opener, library) if identity.report]
    return any(report not in library or not library.spec(report).is_invoice for report in reports)


def _contents(invoice: Invoice) -> list[str]:
    return sorted(repr(replace(line, line=0, amount=line.amount and line.amount.normalize())) for line in invoice.lines)


def _is_same_invoice(invoice: Invoice, other: Invoice) -> bool:
    if invoice.path == other.path:
        return False
    if invoice.number is None or other.number is None:
        return invoice.date == other.date and _contents(invoice) == _contents(other)
    customers = [{line.customer for line in each.lines} for each in (invoice, other)]
    return invoice.number == other.number and customers[0] == customers[1]


def _second_copy(invoice: Invoice, first: Invoice) -> Finding:
    if invoice.number is None or first.number is None:
        message = f"This has the same lines as {first.path}, and counts once."
        doubt = "if it is a second invoice, its days were billed twice: give each its Invoice Number"
        return Finding("copy", "warning", invoice.path, message, why_not_priced=doubt)
    if _contents(invoice) == _contents(first):
        return Finding("copy", "note", invoice.path, f"This is a copy of invoice {first.number} in {first.path}.")
    message = f"{first.path} is invoice {first.number} too, with other lines. Only that one was checked."
    return Finding("version_conflict", "error", invoice.path, message, why_not_priced="give only the one that stands")
