"""Finding and reading the invoices behind the user's paths, each once."""

from collections.abc import Sequence
from dataclasses import replace
from datetime import date

from ...parsers.containers.document import Document
from ...parsers.containers.sources import Opener, Source, find_sources
from ...parsers.invoices.from_xml import invoice_in
from ...parsers.invoices.model import Invoice
from ...parsers.invoices.sheets import InvoiceBook, read_invoice_book
from ...parsers.problems import InputError
from ...parsers.reader import identify, load, read_report
from ...parsers.report import ReportFile
from ...parsers.rows import refusal_of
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
            book = _book_of(load(source, opener), library)
        except InputError as error:
            refuse(self.tally, error, source)
            return
        self.files += book.files
        self.tally.findings += [finding_of(file, problem) for file in book.files for problem in file.problems]
        self.tally.findings += [Finding(each.code, each.severity, source.path, each.message) for each in book.problems]
        for refusal in book.refused:
            refuse(self.tally, refusal)
        in_other_files = list(self.invoices)
        for invoice in book.invoices:
            # Within one file, a number that comes again with other lines goes on with the same invoice.
            alike = (other for other in self.invoices if other.number == invoice.number and other.date == invoice.date)
            copies = [other for other in alike if _contents(other) == _contents(invoice)]
            twin = next((other for other in (*copies, *in_other_files) if _is_same_invoice(invoice, other)), None)
            if twin is None:
                self.invoices.append(invoice)
            else:
                self.tally.add_priced(_second_copy(invoice, twin))

    def _date_them(self, issued: date) -> None:
        """One invoice takes the user's date over its own. Among several, it is for those that have none."""
        names = {(each.number, each.date, each.path if each.number is None else "") for each in self.invoices}
        is_only = len(self.invoices) == 1 or (len(names) == 1 and len(self.files) > 1)
        for at, invoice in enumerate(self.invoices):
            if invoice.date not in (None, issued):
                used = issued if is_only else invoice.date
                message = f"The invoice is dated {invoice.date}, and the date given is {issued}. {used} was used."
                self.tally.findings.append(Finding("date_mismatch", "warning", invoice.path, message))
            if invoice.date is None or is_only:
                self.invoices[at] = replace(invoice, date=issued)


def _book_of(document: Document, library: Library) -> InvoiceBook:
    if not document.markup:
        try:
            return read_invoice_book(document)
        except InputError as error:
            raise refusal_of(document, error) from None
    file = read_report(document, library)
    return InvoiceBook(files=[file], invoices=[invoice_in(file)])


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
