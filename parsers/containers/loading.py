"""A source to its document, reading no more of it than is needed, and opening a workbook only once."""

from dataclasses import replace

from .. import limits
from .document import PARQUET_MAGIC, Document, book_in, text_document, text_or_workbook, workbook_document
from .encodings import as_utf8, xml_encoding
from .sources import Opener, Source, out_of_memory
from .workbook_kinds import BINARY_MAGIC, may_be_text_workbook

_PEEK_BYTES = 1 << 14
_LARGE_BYTES = 1 << 24
# A day's reports may be one sheet from each of several workbooks.
_OPEN_BOOKS = 12


def load(source: Source, opener: Opener) -> Document:
    """A file's contents, unpacked and decoded. Raises InputError if it is no text or workbook, or is past a limit."""
    if _LARGE_BYTES < source.size <= limits.FILE_BYTES:
        # What its start shows to be unreadable is refused before it takes any memory.
        head = opener.read(source, 4 * limits.LINE_BYTES)
        start = _text_start(source, head)
        if start and start.markup == "XML":
            return replace(start, streamed_encoding=xml_encoding(head))
    return _whole(source, opener, heads=False)


def peek(source: Source, opener: Opener) -> Document:
    """At least the first rows of a file, or of each sheet of a workbook. Raises InputError as `load` does."""
    head = opener.read(source, _PEEK_BYTES)
    document = _text_start(source, head) or _whole(source, opener, heads=True)
    if not document.markup:
        # A first row that is past the limit on columns is refused here, like any other unreadable start.
        document.head(1)
    return document


def _text_start(source: Source, head: bytes) -> Document | None:
    """None for what may be a workbook or a Parquet file, which cannot be opened from its start alone."""
    if head.startswith((*BINARY_MAGIC, PARQUET_MAGIC)):
        return None
    text = as_utf8(head, source.path)
    return None if may_be_text_workbook(source, text) else text_document(source, text)


def _whole(source: Source, opener: Opener, *, heads: bool) -> Document:
    key = (source.file, source.members)
    book = opener.books.pop(key, None)
    if book is None:
        try:
            data = text_or_workbook(opener.read(source), source.path)
            book = book_in(source, data)
            if book is None:
                return text_document(source, data)
        except MemoryError:
            raise out_of_memory(source.path) from None
    # Of workbooks with one sheet only the latest can be wanted again.
    others = [(place, other) for place, other in opener.books.items() if len(other.names) > 1]
    opener.books = dict([*others[-_OPEN_BOOKS:], (key, book)])
    return workbook_document(source, book, heads=heads)
