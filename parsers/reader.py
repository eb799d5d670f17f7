"""A source to a report, in whichever layout it has."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import islice
from pathlib import Path

from ..specs import Library
from . import limits
from .containers.document import Document, open_document
from .containers.records import Record
from .containers.sources import ZIP_MAGIC, Opener, Source, find_sources
from .layouts.mis import read_mis
from .layouts.mis_heading import read_heading, type_offset
from .layouts.table import find_header, read_plain, recognise
from .layouts.worksheet import naming_row, read_worksheet
from .problems import InputError
from .report import Identity, ReportFile

_PEEK_BYTES = 1 << 14
_LARGE_BYTES = 1 << 24
# The first row of the tables that Tieout itself writes, which often lie beside the reports.
OWN_OUTPUTS = (["report", "date", "severity", "code"], ["report", "date", "kind", "section"], ["Tieout"])


def load(source: Source, opener: Opener) -> Document:
    if _LARGE_BYTES < source.size <= limits.FILE_BYTES:
        head = opener.read(source, 4 * limits.LINE_BYTES)
        # What its start shows to be unreadable is refused before it takes any memory.
        if not head.startswith(ZIP_MAGIC):
            open_document(source, head)
    return open_document(source, opener.read(source))


def _opening(document: Document) -> list[Record]:
    """Enough of a file's first records to tell its layout. An MIS file shows its own by its first header."""
    head: list[Record] = []
    for record in islice(document.records(), 60):
        head.append(record)
        if record.cells[0] == "H" and head[0].cells[0] == "C":
            break
    return head


def read_report(document: Document, library: Library) -> ReportFile:
    """Raises InputError if the file is in no known layout."""
    head = _opening(document)
    if not head:
        raise InputError(document.path, "the file is empty.", foreign=True)
    if naming := naming_row(document, head):
        return read_worksheet(document, naming, library)
    if (offset := type_offset(head)) is not None:
        return read_mis(document, head, offset, library)
    if found := recognise(head, library.with_layout("table"), document.source.name):
        return read_plain(document, found[1], found[0])
    if any(head[0].cells[: len(start)] == start for start in OWN_OUTPUTS):
        raise InputError(document.path, "it is one of Tieout's own outputs.", code="skipped", foreign=True)
    header = find_header(head)
    if header is None or document.source.may_be_skipped:
        raise InputError(document.path, "it is not a report, a worksheet or a table with a header.", foreign=True)
    return read_plain(document, header, None)


def identify(source: Source, opener: Opener, library: Library) -> Iterator[tuple[Source, Identity]]:
    """What a file says that it is, from its first lines. A workbook of several reports gives one for each sheet.

    A file that cannot be read has no identity; reading it whole will say why.
    """
    try:
        data = opener.read(source, _PEEK_BYTES)
        if data.startswith(ZIP_MAGIC) or len(data) < _PEEK_BYTES:
            document = load(source, opener)
        else:
            document = open_document(source, data)
        documents = [document]
        if len(document.sheets) > 1 and not naming_row(document):
            documents = [
                Document(replace(source, sheet=sheet.name, named=False), sheets=(sheet,)) for sheet in document.sheets
            ]
            if document.sheets[0].records[0].cells[0] == OWN_OUTPUTS[-1][0]:
                documents = [document]
    except InputError:
        yield source, Identity()
        return
    for each in documents:
        yield each.source, _identity(each, library)


def _identity(document: Document, library: Library) -> Identity:
    try:
        head = _opening(document)
        if (offset := type_offset(head)) is not None:
            return read_heading(head, offset, document.path, document.source.name, library).identity
    except InputError:
        pass
    return Identity()


def read_one(path: str, library: Library) -> ReportFile:
    """The one report at `path`."""
    with Opener() as opener:
        return read_report(load(only_source(path, opener, library), opener), library)


def only_source(path: str, opener: Opener, library: Library) -> Source:
    """The one report at `path`: a file, an archive or workbook that holds one, or `archive.zip!member`."""
    outer = path
    if not Path(path).exists():
        outer = next((path[:at] for at, sign in enumerate(path) if sign == "!" and Path(path[:at]).is_file()), path)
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
        advice = f" Name one, such as {sources[0].path}" if sources else ""
        raise InputError(path, f"it holds {len(sources)} files where one is needed.{advice}")
    return replace(sources[0], named=True)
