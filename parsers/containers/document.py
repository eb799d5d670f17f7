"""The one way in: a file's bytes to records, whatever its encoding, delimiter and line endings."""

from __future__ import annotations

import codecs
import csv
import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from itertools import islice

from .. import limits
from ..cells import Notation, find_notation
from ..problems import InputError, Problem, quoted
from .encodings import as_utf8
from .markup import Markup, markup_of
from .records import Record, Sheet
from .sources import Opener, Source
from .workbook_kinds import BINARY_MAGIC, may_be_text_workbook, open_book, workbook_errors
from .workbooks.book import OpenWorkbook

# With the first byte of a page's header, which no text has.
PARQUET_MAGIC = b"PAR1\x15"

_DELIMITERS = ",;\t|"
_SEP_LINE = re.compile(rb'"?sep=([^\r\n"])"?[,;\t ]*(?=\r?\n|\Z)', re.IGNORECASE)
_LONE_CR = re.compile(rb"\r(?![\r\n])")
_QUOTED = re.compile(r'"[^"]*"')
_TYPED_RECORD = re.compile(r'\s*"?[CHDT]"?\s*([,;\t|])')
_OWN_JSON = re.compile(rb'\s*\{\s*"schema":\s*\d+,\s*"command":\s*"')
_HEAD_BYTES = 1 << 15
_CHUNK_BYTES = 1 << 18


@dataclass(frozen=True)
class Document:
    """A text file as UTF-8 `data`, or a workbook as the `sheets` that it shows and that hold anything.

    If the text is XML or JSON, `markup` says which. It then has no records, and is read by `chunks`. Of a large
    XML file `data` is only the start, and the rest is read from the source in its `streamed_encoding`.
    """

    source: Source
    data: bytes = b""
    delimiter: str = ","
    sheets: tuple[Sheet, ...] = ()
    hidden_sheets: tuple[str, ...] = ()
    markup: Markup | None = None
    streamed_encoding: str | None = None

    @property
    def path(self) -> str:
        return self.source.path

    def records(self) -> Iterator[Record]:
        """The records that hold anything, with their cells trimmed. Raises `no_spec()` for XML and JSON."""
        if self.markup:
            raise self.no_spec()
        if self.sheets:
            return (record for sheet in self.sheets for record in sheet.records)
        return split_records(self.data, self.delimiter, self.path)

    def chunks(self) -> Iterator[bytes]:
        """The text a piece at a time, from its start. It is UTF-8, whatever an XML declaration in it says."""
        if self.streamed_encoding is None:
            for start in range(0, len(self.data), _CHUNK_BYTES):
                yield self.data[start : start + _CHUNK_BYTES]
            return
        with Opener() as opener, opener.stream(self.source) as stream:
            chunks = iter(lambda: stream.read(_CHUNK_BYTES), b"")
            for text in codecs.iterdecode(chunks, self.streamed_encoding, errors="replace"):
                yield text.encode()

    def by_sheet(self) -> list[Document]:
        """A document for each sheet, cited as `book.xlsx!Sheet`."""
        return [Document(self.sheet_source(sheet.name), sheets=(sheet,)) for sheet in self.sheets]

    def sheet_source(self, name: str) -> Source:
        """One sheet, which may be skipped. Its share of the size keeps a workbook's sheets in one worker's task."""
        return replace(self.source, sheet=name, named=False, size=self.source.size // len(self.sheets))

    def with_hidden_sheets(self, wanted: Callable[[Sheet], bool]) -> Document:
        """The workbook with the hidden sheets that are `wanted` in their places. This reads its file again."""
        if not self.hidden_sheets:
            return self
        with Opener() as opener:
            book = book_in(self.source, text_or_workbook(opener.read(self.source), self.path))
        assert book is not None
        with workbook_errors(self.path):
            filled = [sheet for sheet in book.sheets(book.names) if sheet.records]
        left_out = tuple(sheet.name for sheet in filled if sheet.name in self.hidden_sheets and not wanted(sheet))
        sheets = tuple(sheet for sheet in filled if sheet.name not in left_out)
        return replace(self, sheets=sheets, hidden_sheets=left_out)

    def hidden_sheet_notes(self) -> list[Problem]:
        messages = (f"Skipped: the sheet {quoted(name)} is hidden." for name in self.hidden_sheets)
        return [Problem("skipped", "note", None, message) for message in messages]

    def no_spec(self) -> InputError:
        """The refusal of XML or JSON that no spec describes."""
        cause = f"it is {self.markup} with no spec, so nothing in it was read. Give the same figures as CSV or .xlsx."
        return InputError(self.path, cause, code="no_spec", foreign=True)

    def head(self, count: int = 60) -> list[Record]:
        return list(islice(self.records(), count))

    def notation(self) -> Notation:
        """How the file writes its numbers. Only a file that is not comma-separated can use a decimal comma."""
        if self.sheets or self.delimiter == ",":
            return Notation()
        return find_notation(self.data, self.delimiter)


def text_or_workbook(data: bytes, path: str) -> bytes:
    """A binary workbook as it is, text as UTF-8, and a Parquet file as the text of a CSV file."""
    if data.startswith(PARQUET_MAGIC):
        from .parquet import parquet_as_csv

        return parquet_as_csv(data, path)
    return data if data.startswith(BINARY_MAGIC) else as_utf8(data, path)


def book_in(source: Source, data: bytes) -> OpenWorkbook | None:
    """The workbook that a whole file is, if it is one. Text must be UTF-8 by now."""
    if not data.startswith(BINARY_MAGIC) and not may_be_text_workbook(source, data):
        return None
    with workbook_errors(source.path):
        return open_book(data, source.path)


def workbook_document(source: Source, book: OpenWorkbook, *, heads: bool = False) -> Document:
    """The sheet that the source names, or else all that are shown. With `heads`, their first rows may be all it has.

    Every cell becomes text, and a formula gives the value that was saved with it. A hidden sheet is read only if
    the user named it, or if the workbook shows no other.
    """
    shown = [name for name in book.names if name not in book.hidden] or book.names
    names, hidden = shown, tuple(name for name in book.names if name in book.hidden and shown is not book.names)
    if source.sheet is not None:
        if source.sheet not in book.names:
            raise InputError(source.path, "the workbook has no such sheet.")
        if source.sheet in hidden and not source.named:
            raise InputError(source.path, "the sheet is hidden.", code="skipped", foreign=True)
        names, hidden = [source.sheet], ()
    with workbook_errors(source.path):
        sheets = book.heads(names) if heads else book.sheets(names)
    filled = tuple(sheet for sheet in sheets if sheet.records)
    if filled:
        return Document(source, sheets=filled, hidden_sheets=hidden)
    if hidden:
        cause = f"the workbook is empty but for hidden sheets. To read one, give it as {source.path}!{hidden[0]}"
        raise InputError(source.path, cause)
    raise InputError(source.path, "the workbook is empty.", foreign=True)


def text_document(source: Source, data: bytes) -> Document:
    """UTF-8 text, or its start. Raises InputError for a web page, and for a line past the limit."""
    if _has_lone_returns(data):
        data = data.replace(b"\r\n", b"\n").replace(b"\r", b"\n")
    markup = markup_of(data)
    if markup == "HTML":
        raise _web_page(data, source.path)
    if markup == "JSON" and _OWN_JSON.match(data):
        raise _own_output(source.path)
    if markup:
        return Document(source, data, markup=markup)
    _check_text(data, source.path)
    if stated := _SEP_LINE.match(data):
        # The line stays, empty, so that line numbers hold.
        return Document(source, data[stated.end() :], stated[1].decode("latin-1"))
    return Document(source, data, _delimiter(data))


def _has_lone_returns(data: bytes) -> bool:
    if b"\r" not in data[:_HEAD_BYTES]:
        return False
    end = len(data)
    if end > _HEAD_BYTES:
        end = _HEAD_BYTES - 1
    return _LONE_CR.search(data, 0, end) is not None


def _own_output(path: str) -> InputError:
    return InputError(path, "it is one of Tieout's own outputs.", code="skipped", foreign=True)


def _web_page(data: bytes, path: str) -> InputError:
    if b'<meta name="generator" content="Tieout">' in data[:500]:
        return _own_output(path)
    cause = "it is a web page, perhaps a login page, and not a report. Sign in and download it again."
    return InputError(path, cause, 1, foreign=True)


def _check_text(data: bytes, path: str) -> None:
    if not data or data.isspace():
        raise InputError(path, "the file is empty.", foreign=True)
    start = 0
    while len(data) - start > limits.LINE_BYTES:
        end = data.rfind(b"\n", start, start + limits.LINE_BYTES + 1)
        if end < 0:
            cause = f"the line is longer than the limit of {limits.LINE_BYTES:,} bytes."
            raise InputError(path, cause, data.count(b"\n", 0, start) + 1, foreign=True)
        start = end + 1


def _delimiter(data: bytes) -> str:
    """The sign after a report's record types, or else the one that splits the most lines, then the most cells."""
    lines = data[:_HEAD_BYTES].decode(errors="replace").split("\n")[:60]
    typed = [match[1] for line in lines if (match := _TYPED_RECORD.match(line))]
    if len(typed) > 2:
        return max(_DELIMITERS, key=typed.count)
    bare = [_QUOTED.sub("", line) for line in lines]
    return max(_DELIMITERS, key=lambda sign: (sum(sign in line for line in bare), "".join(bare).count(sign)))


def split_records(data: bytes, delimiter: str, path: str, first_line: int = 1) -> Iterator[Record]:
    start, line = 0, first_line
    while start < len(data):
        end = _line_end(data, start)
        text = data[start:end].decode(errors="replace")
        cells, spanned, unclosed = _split(text, delimiter), 1, False
        if cells and cells[-1].endswith("\n"):
            if joined := _join(data, text, end, delimiter):
                cells, end, spanned = joined
            else:
                cells, unclosed = text.replace('"', "").split(delimiter), True
        cells = [cell.strip() for cell in cells]
        if any(cells):
            if len(cells) > limits.COLUMNS and any(cells[limits.COLUMNS :]):
                raise InputError(path, f"the row has more than the limit of {limits.COLUMNS:,} columns.", line)
            del cells[limits.COLUMNS :]
            yield Record(line, cells, unclosed)
        start, line = end + 1, line + spanned


def _line_end(data: bytes, start: int) -> int:
    end = data.find(b"\n", start)
    return len(data) if end < 0 else end


def _split(text: str, delimiter: str) -> list[str]:
    """The cells of some lines. The last ends in a line break if its quote is still open."""
    if '"' not in text:
        return text.split(delimiter)
    return next(csv.reader([text.replace("\r", "") + "\n"], delimiter=delimiter, skipinitialspace=True))


def _join(data: bytes, text: str, end: int, delimiter: str) -> tuple[list[str], int, int] | None:
    """Follow an open quote over line breaks. None if it does not close before the next record plainly starts."""
    width = len(_split(text, delimiter))
    for spanned in range(2, limits.QUOTED_LINES + 1):
        if end >= len(data):
            break
        start, end = end + 1, _line_end(data, end + 1)
        more = data[start:end].decode(errors="replace")
        inside = more.partition('"')[0]
        if _TYPED_RECORD.match(more) or inside.count(delimiter) >= max(width, 3) or end - start + len(text) > 120_000:
            break
        text += "\n" + more
        try:
            list(csv.reader([text.replace("\r", "") + "\n"], delimiter=delimiter, skipinitialspace=True, strict=True))
        except csv.Error:
            continue
        return _split(text, delimiter), end, spanned
    return None
