"""A source to a report, in whichever layout it has."""

import os
import re
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial

from ..specs import Library
from .containers.disk import is_file
from .containers.document import Document
from .containers.loading import load as load
from .containers.loading import peek
from .containers.sources import Opener, Source, find_sources
from .invoices.layout import missing_columns
from .layouts import layout_of, table
from .layouts.opening import opening_of
from .layouts.worksheet import naming_row
from .own.upload_blocks import is_upload
from .problems import InputError
from .report import Content, Identity, ReportFile

_ANSWER_BYTES = 1000
_XML_BYTES = 1 << 15
_FEWEST_ELEMENTS = 5
_END_TAG = re.compile(rb"</[\w:.-]+>")
_TAG_STARTS_LINE = re.compile(rb"^[ \t]*<[\w?]", re.MULTILINE)
# How the first row of each table that Tieout writes begins. They often lie beside the inputs.
_OWN_TABLES: dict[tuple[str, ...], Content] = {
    ("Tieout",): "output",
    ("report", "date", "severity", "code"): "output",
    ("report", "date", "kind", "section"): "output",
    ("customer", "date", "line_item", "version", "amount"): "output",
    ("customer", "date", "location", "line_item", "amount", "intervals"): "output",
    ("Date", "Entry", "Account", "Debit", "Credit", "Customer", "Line Item", "Operating Month"): "output",
    ("month", "customer", "line_item", "subaccount", "subaccount_name"): "output",
    ("customer", "invoice", "invoice_date", "line_item", "from"): "output",
    ("customer", "operating_day", "version", "latest"): "export",
    ("market", "timeframe", "final", "location", "location_name"): "export",
}


def read_report(document: Document, library: Library) -> ReportFile:
    """A document as a typed report, whose `spec` is None if none covers it.

    Raises InputError if it is in no known layout. Faults in its rows do not raise: they are the report's `problems`.
    """
    opening = opening_of(document, library)
    _refuse_meter_upload(document, library)
    if document.markup:
        layout = layout_of(opening)
        if layout is None:
            raise document.no_spec()
        return layout.read(opening)
    if not opening.head:
        raise InputError(document.path, "the file is empty.", foreign=True)
    _refuse_no_report(document, library)
    if layout := layout_of(opening):
        return layout.read(opening)
    if _written_by_tieout(document) == "output":
        raise InputError(document.path, "it is one of Tieout's own outputs.", code="skipped", foreign=True)
    _refuse_damaged_xml(document)
    report = None if document.source.may_be_skipped else table.read_unknown(opening)
    if report is None:
        raise InputError(document.path, "it is not a report, a worksheet or a table with a header.", foreign=True)
    return report


def _is_meter_upload(document: Document, library: Library) -> bool:
    return any(is_upload(document, market.meter_upload) for market in library.markets if market.meter_upload)


def _refuse_meter_upload(document: Document, library: Library) -> None:
    """One that only lies beside the reports is skipped."""
    if _is_meter_upload(document, library):
        cause = "it is a meter upload, which is own data. Give it to shadow, estimate or ledger with --own."
        code = "unreadable" if document.source.named else "skipped"
        raise InputError(document.path, cause, code=code, foreign=True)


def _written_by_tieout(document: Document) -> Content | None:
    """A worksheet that `fill` wrote is meant to be read again, and is none of these."""
    if document.markup:
        return None
    first = next(document.records(), None)
    if first is None:
        return None
    return next((kind for start, kind in _OWN_TABLES.items() if tuple(first.cells[: len(start)]) == start), None)


def _refuse_damaged_xml(document: Document) -> None:
    """As a table, it would have every text copied into the outputs, even an invoice's bank details."""
    head = document.data[:_XML_BYTES]
    is_mostly_elements = len(_END_TAG.findall(head)) >= max(_FEWEST_ELEMENTS, head.count(b"\n") / 3)
    if is_mostly_elements and _TAG_STARTS_LINE.search(head):
        cause = "it holds XML, but does not start as XML does, so none of it was read. Download it again."
        raise InputError(document.path, cause, 1, foreign=not document.source.name.lower().endswith(".xml"))


def _refuse_no_report(document: Document, library: Library) -> None:
    """An ISO's site may answer a download with a sentence, which is then saved under the report's name."""
    if len(document.data) >= _ANSWER_BYTES:
        return
    for market in library.markets:
        for text in market.no_report_texts:
            if text.rstrip(".").lower().encode() in document.data.lower():
                raise InputError(document.path, f'it holds no report, only the ISO\'s answer "{text}"', 1)


def identify(source: Source, opener: Opener, library: Library) -> Iterator[tuple[Source, Identity]]:
    """What a file says that it is, mostly from its first lines. A file of several reports gives one entry for each.

    Nothing is raised: a file that cannot be read has an empty identity, and reading it will say why.
    """
    try:
        document = peek(source, opener)
    except InputError:
        yield source, Identity()
        return
    if written := _written_by_tieout(document):
        yield source, Identity(content=written)
        return
    if not document.sheets:
        yield from _identities(document, library, partial(load, source, opener)).items()
        return
    parts = _reports_in_workbook(document)
    found = [_identities(sheets, library, partial(load, sheets.source, opener)) for sheets in parts]
    has_report = any(identity.report for identities in found for identity in identities.values())
    is_only_tables = len(parts) > 1 and not has_report and not source.may_be_skipped
    for sheets, identities in zip(parts, found, strict=True):
        is_only_sheet = len(parts) == 1 and sheets is not document and not source.may_be_skipped
        if is_only_sheet or (is_only_tables and table.looks_like_table(opening_of(sheets, library))):
            # Beside a report, such a sheet is somebody's working. Alone, it is what was to be checked.
            identities = {replace(each, named=True): identity for each, identity in identities.items()}
        yield from identities.items()
    if parts[0] is not document:
        # Reading one says that it is hidden, and was skipped.
        yield from ((document.sheet_source(name), Identity()) for name in document.hidden_sheets)


def _reports_in_workbook(document: Document) -> list[Document]:
    """Each sheet is a report, unless together they are a worksheet."""
    if len(document.sheets) + len(document.hidden_sheets) == 1 or naming_row(document):
        return [document]
    return document.by_sheet()


def _identities(document: Document, library: Library, load_all: Callable[[], Document]) -> dict[Source, Identity]:
    try:
        opening = opening_of(document, library)
        if _is_meter_upload(document, library):
            return {document.source: Identity(content="meters")}
        if layout := layout_of(opening):
            return layout.identify(opening, load_all)
        if not document.markup and not missing_columns(document):
            return {document.source: Identity(content="invoice")}
    except InputError:
        pass
    return {document.source: Identity()}


def read_one(path: str, library: Library) -> ReportFile:
    """The one report at `path`, typed by its spec in `library`.

    Raises InputError if there are several, as in an archive or a table of several days.
    """
    with Opener() as opener:
        return read_report(load(only_source(path, opener, library), opener), library)


def only_source(path: str, opener: Opener, library: Library) -> Source:
    """The one report at `path`: a file, an archive or workbook that holds one, or `archive.zip!member`."""
    outer = path
    if not os.path.lexists(path):
        outer = next((path[:at] for at, sign in enumerate(path) if sign == "!" and is_file(path[:at])), path)
    found = [each for source in _files(outer, opener) for each in identify(source, opener, library)]
    found = [each for each in found if outer == path or each[0].path == path]
    reports = [source for source, identity in found if identity.report or not source.may_be_skipped]
    return _only(path, reports or [source for source, _ in found])


def only_file(path: str, opener: Opener) -> Source:
    files = _files(path, opener)
    return _only(path, [source for source in files if not source.may_be_skipped] or files)


def _files(path: str, opener: Opener) -> list[Source]:
    files = []
    for found in find_sources([path], opener):
        if isinstance(found, InputError):
            raise found
        files.append(found)
    return files


def _only(path: str, sources: list[Source]) -> Source:
    if len(sources) != 1:
        cause = f"it holds {len(sources)} files where one is needed."
        if sources:
            cause += f" Name one, such as {sources[0].path}"
        raise InputError(path, cause)
    return replace(sources[0], named=True)
