"""A workbook of invoices: each sheet is read or named, and one invoice may run over several."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from decimal import Decimal

from ..containers.document import Document
from ..problems import InputError, Problem, quoted, row_holding
from ..report import ReportFile
from ..rows import holds_figures
from .layout import missing_columns
from .model import Invoice, InvoiceTotal
from .reader import read_invoices

_ZERO = Decimal("0.00")


@dataclass
class InvoiceBook:
    """What one file gave. `files` has a report for each sheet that was read, and `refused` why an invoice's was not.

    `problems` name the sheets that hold no invoice.
    """

    files: list[ReportFile] = field(default_factory=list)
    invoices: list[Invoice] = field(default_factory=list)
    problems: list[Problem] = field(default_factory=list)
    refused: list[InputError] = field(default_factory=list)


def read_invoice_book(document: Document) -> InvoiceBook:
    """The invoices in a text file or a workbook. Raises InputError as `read_invoices` does, if there is one table.

    With several sheets, each is cited by its name.
    """
    book = InvoiceBook(problems=document.hidden_sheet_notes())
    sheets = document.by_sheet() if len(document.sheets) > 1 else [document]
    if all(missing_columns(sheet) for sheet in sheets):
        sheets = [min(sheets, key=lambda sheet: len(missing_columns(sheet)))]
    if len(sheets) == 1:
        file, book.invoices = read_invoices(sheets[0])
        book.files.append(file)
        return book
    for sheet in sheets:
        missing = missing_columns(sheet)
        if len(missing) > 1:
            book.problems.append(_left_out(sheet, missing))
            continue
        try:
            file, invoices = read_invoices(sheet)
        except InputError as error:
            book.refused.append(error)
            continue
        book.files.append(file)
        book.invoices += [_continuing(book.invoices[-1], invoice) if book.invoices else invoice for invoice in invoices]
    book.invoices = list(_with_totals_over_sheets(book.invoices))
    return book


def _left_out(sheet: Document, missing: Sequence[str]) -> Problem:
    """Rows of figures may be lines under other headers, and so get more than a note."""
    name, about = quoted(sheet.source.sheet or ""), row_holding([sheet.source.sheet or ""])
    if holds_figures(sheet.head()):
        message = f"The sheet {name} has figures, and was not read: it lacks the columns {', '.join(missing)}."
        return Problem("not_checked", "warning", None, message, about=about)
    return Problem("skipped", "note", None, f"Skipped: the sheet {name} holds no invoice.", about=about)


def _continuing(before: Invoice, invoice: Invoice) -> Invoice:
    """A sheet that names no invoice, or the same one, goes on with that of the sheet before."""
    if invoice.number not in (None, before.number) or invoice.date not in (None, before.date):
        return invoice
    customer = _customer(before)
    if _customer(invoice) not in (None, customer):
        return invoice
    lines = tuple(replace(line, customer=customer) for line in invoice.lines)
    return replace(invoice, number=before.number, date=before.date, lines=lines)


def _customer(invoice: Invoice) -> str | None:
    return next((line.customer for line in invoice.lines if line.customer), None)


def _with_totals_over_sheets(invoices: Sequence[Invoice]) -> Iterator[Invoice]:
    """A total is of its own sheet, of those up to it or of them all, whichever it is nearest to."""
    wholes: dict[tuple[object, ...], list[Invoice]] = {}
    for invoice in invoices:
        wholes.setdefault((invoice.number, invoice.date, _customer(invoice)), []).append(invoice)
    for parts in wholes.values():
        sums = [sum((line.amount or _ZERO for line in part.lines), _ZERO) for part in parts]
        widened = []
        for at, part in enumerate(parts):
            choices = (_ZERO, sum(sums[:at], _ZERO), sum(sums, _ZERO) - sums[at])
            widened.append([_nearest(total, choices) for total in part.totals])
        covering = [total for totals in widened for total in totals if total.is_final and total.on_other_sheets]
        for part, totals in zip(parts, widened, strict=True):
            if covering:
                totals = [replace(total, is_final=total is covering[-1]) for total in totals]
            yield replace(part, totals=tuple(totals))


def _nearest(total: InvoiceTotal, choices: Sequence[Decimal]) -> InvoiceTotal:
    own = total.expected
    if own is None:
        return total
    more = min(choices, key=lambda choice: abs(total.amount - own - choice))
    return replace(total, expected=own + more, on_other_sheets=more)
