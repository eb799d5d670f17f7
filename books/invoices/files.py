"""Reading the invoices, each once."""

from dataclasses import replace
from datetime import date

from ...parsers.containers.document import Document
from ...parsers.containers.sources import Opener, Source
from ...parsers.invoices.from_mis import read_issued_invoice, refuse_bare_table
from ...parsers.invoices.from_xml import invoice_in
from ...parsers.invoices.model import Invoice
from ...parsers.invoices.sheets import InvoiceBook, read_invoice_book
from ...parsers.layouts.mis import refuse_reordered
from ...parsers.layouts.opening import opening_of
from ...parsers.problems import InputError
from ...parsers.reader import load, read_report
from ...parsers.report import Files, Identity, ReportFile
from ...parsers.rows import refusal_of
from ...specs import Library
from ...specs.market import InvoiceFile
from ...validators.findings.finding import Finding, finding_of
from ...validators.findings.result import Tally
from ...validators.runs.day import refuse
from .copies import GivenInvoice, given_in, without_copies, without_superseded
from .groups import LineNames
from .reissues import without_reissued


class InvoiceFiles:
    """`issued` is the date that the user gave. What cannot be read or used is recorded in `tally`.

    Invoices that are dated after `as_of` are left out, and nothing is said of a file that holds no others.
    """

    def __init__(self, files: Files, issued: date | None, library: Library, as_of: date | None = None) -> None:
        self._as_of = as_of
        self.tally = Tally()
        self.files: list[ReportFile] = []
        self._given: list[GivenInvoice] = []
        with Opener() as opener:
            for source, identity in files.items():
                self._read(source, opener, library, library.invoice_form(identity.report))
        notes: list[Finding] = []
        self._given = without_copies(self._given, notes)
        if issued is not None:
            self._date_them(issued)
        standing = without_reissued(without_superseded(self._given, notes), LineNames(library, []), notes)
        self.invoices: list[Invoice] = [part for invoice in standing for part in invoice.parts]
        self.tally.findings += notes

    def _read(self, source: Source, opener: Opener, library: Library, form: InvoiceFile | None) -> None:
        try:
            document = load(source, opener)
            if form:
                book = read_issued_invoice(document, read_report(document, library), form, library)
            else:
                book = _book_of(document, library)
        except InputError as error:
            refuse(self.tally, error, source)
            return
        if self._as_of is not None:
            book = _dated_by(book, self._as_of)
        self.files += book.files
        self.tally.findings += [finding_of(file, problem) for file in book.files for problem in file.problems]
        self.tally.findings += [finding_of(ReportFile(source, Identity(), None), problem) for problem in book.problems]
        for refusal in book.refused:
            refuse(self.tally, refusal)
        if book.invoices and not any(invoice.lines for invoice in book.invoices):
            message = "The invoice has a header but no lines under it, so nothing in it was tied."
            self.tally.findings.append(Finding("not_checked", "warning", source.path, message))
        notes: list[Finding] = []
        self._given += given_in(book.invoices, len(self.files), notes)
        self.tally.findings += notes

    def _date_them(self, issued: date) -> None:
        """One invoice takes the user's date over its own. Among several, it is for those that have none."""
        heads = [invoice.head for invoice in self._given]
        names = {(head.number, head.date, head.path if head.number is None else "") for head in heads}
        is_only = len(heads) == 1 or (len(names) == 1 and len(self.files) > 1)
        for invoice, head in zip(self._given, heads, strict=True):
            if head.version is not None:
                continue
            if head.date not in (None, issued):
                used = issued if is_only else head.date
                message = f"The invoice is dated {head.date}, and the date given is {issued}. {used} was used."
                self.tally.findings.append(Finding("date_mismatch", "warning", head.path, message))
            if head.date is None or is_only:
                invoice.parts = [replace(part, date=issued) for part in invoice.parts]


def _dated_by(book: InvoiceBook, day: date) -> InvoiceBook:
    """An invoice with a version stamp has been chosen by that already."""
    earlier = [invoice for invoice in book.invoices if invoice.version or invoice.date is None or invoice.date <= day]
    if book.invoices and not earlier:
        return InvoiceBook()
    later_sheets = {invoice.path for invoice in book.invoices} - {invoice.path for invoice in earlier}
    return replace(book, invoices=earlier, files=[file for file in book.files if file.path not in later_sheets])


def _book_of(document: Document, library: Library) -> InvoiceBook:
    if not document.markup:
        try:
            return read_invoice_book(document)
        except InputError as error:
            refuse_reordered(opening_of(document, library))
            refuse_bare_table(document, library)
            raise refusal_of(document, error) from None
    file = read_report(document, library)
    return InvoiceBook(files=[file], invoices=[invoice_in(file)])
