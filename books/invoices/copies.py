"""Telling when two invoices are one: a copy, a later version, or a table typed from the ISO's own file."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from ...parsers.invoices.model import Invoice
from ...specs.headers import id_key
from ...validators.findings.finding import Finding
from .model import dated_name


def copy_of(invoice: Invoice, taken: Sequence[Invoice], in_other_files: Sequence[Invoice]) -> Finding | None:
    """What to say of an invoice that has been `taken` already. None if it is a new one."""
    # Within one file, a number that comes again with other lines goes on with the same invoice.
    alike = (other for other in taken if other.number == invoice.number and other.date == invoice.date)
    copies = [other for other in alike if _contents(other) == _contents(invoice)]
    first = next((other for other in (*copies, *in_other_files) if _is_same_invoice(invoice, other)), None)
    if first is None:
        return None
    are_named = (invoice.version and first.version) or (invoice.number and first.number)
    if not are_named:
        message = f"This has the same lines as {first.path}, and counts once."
        doubt = "if it is a second invoice, its days were billed twice: give each its Invoice Number"
        return Finding("copy", "warning", invoice.path, message, why_not_priced=doubt)
    name = first.number or dated_name(first.date, first.version)
    if _contents(invoice) == _contents(first):
        return Finding("copy", "note", invoice.path, f"This is a copy of invoice {name} in {first.path}.")
    message = f"{first.path} is invoice {name} too, with other lines. Only that one was checked."
    return Finding("version_conflict", "error", invoice.path, message, why_not_priced="give only the one that stands")


def replaced(invoices: Sequence[Invoice]) -> Iterator[tuple[Invoice, Finding]]:
    """The invoices for which one of the ISO's own files stands, each with a note that says so."""
    newest_first = sorted(
        (candidate for candidate in invoices if candidate.version),
        key=lambda candidate: str(candidate.version),
        reverse=True,
    )
    for invoice in invoices:
        standing = next((issued for issued in newest_first if _stands_for(issued, invoice)), None)
        if standing is not None:
            what = "a later version" if invoice.version else "the ISO's own file"
            message = f"{standing.path} is {what} of this invoice, and only that one was checked."
            yield invoice, Finding("copy", "note", invoice.path, message)


def _stands_for(issued: Invoice, invoice: Invoice) -> bool:
    """One day may have two statements, but those have no line in common."""
    assert issued.version is not None
    if invoice.spec is not None or not _customers(invoice) <= _customers(issued):
        return False
    if invoice.version is not None and invoice.version >= issued.version:
        return False
    if issued.number and invoice.number:
        return id_key(issued.number) == id_key(invoice.number)
    if invoice.date is None:
        return bool(invoice.lines) and _amounts(invoice) <= _amounts(issued)
    if invoice.date != issued.date:
        return False
    periods = {(line.item.casefold(), line.start) for line in issued.lines}
    has_common_line = any((line.item.casefold(), line.start) in periods for line in invoice.lines)
    return has_common_line or (invoice.version is None and bool(_amounts(invoice) & _amounts(issued)))


def _amounts(invoice: Invoice) -> set[tuple[object, ...]]:
    """A typed table may have other names and the other sign."""
    return {(line.start, abs(line.amount or 0)) for line in invoice.lines}


def _customers(invoice: Invoice) -> set[str]:
    return {id_key(line.customer) for line in invoice.lines if line.customer}


def _contents(invoice: Invoice) -> list[str]:
    return sorted(
        repr(replace(line, line=0, comments=(), amount=line.amount and line.amount.normalize()))
        for line in invoice.lines
    )


def _is_same_invoice(invoice: Invoice, other: Invoice) -> bool:
    if invoice.path == other.path:
        return False
    if invoice.version or other.version:
        return (invoice.date, invoice.version, _customers(invoice)) == (other.date, other.version, _customers(other))
    if invoice.number is None or other.number is None:
        return invoice.date == other.date and _contents(invoice) == _contents(other)
    return invoice.number == other.number and _customers(invoice) == _customers(other)
