"""The one way in: a file's bytes to records, whatever its encoding, delimiter and line endings."""

from __future__ import annotations

import codecs
import csv
import re
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import islice

from .. import limits
from ..cells import Notation, find_notation
from ..problems import InputError
from .markup import Markup, markup_of
from .records import Record, Sheet
from .sources import ZIP_MAGIC, Source

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_DELIMITERS = ",;\t|"
_SEP_LINE = re.compile(rb'"?sep=([^\r\n"])"?[,;\t ]*(?=\r?\n|\Z)', re.IGNORECASE)
_LONE_CR = re.compile(rb"\r(?![\r\n])")
_QUOTED = re.compile(r'"[^"]*"')
_TYPED_RECORD = re.compile(r'\s*"?[CHDT]"?\s*([,;\t|])')
_HEAD_BYTES = 1 << 15
_CHUNK_BYTES = 1 << 18


@dataclass(frozen=True)
class Document:
    """A text file as UTF-8 `data`, or a workbook as `sheets`.

    If the text is XML or JSON, `markup` says which. It then has no records, and is read by `chunks`.
    """

    source: Source
    data: bytes = b""
    delimiter: str = ","
    sheets: tuple[Sheet, ...] = ()
    markup: Markup | None = None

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
        for start in range(0, len(self.data), _CHUNK_BYTES):
            yield self.data[start : start + _CHUNK_BYTES]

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


def open_document(source: Source, data: bytes) -> Document:
    """The bytes of `source`, or its first bytes, as a document with the same line numbers.

    Raises InputError for what is neither text nor a workbook, and for a web page saved in place of a report.
    """
    if data.startswith(ZIP_MAGIC):
        from .workbook import read_sheets

        return Document(source, sheets=read_sheets(source, data))
    data = _as_utf8(data, source.path)
    if _has_lone_returns(data):
        data = data.replace(b"\r\n", b"\n").replace(b"\r", b"\n")
    markup = markup_of(data)
    if markup == "HTML":
        raise _web_page(data, source.path)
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


def _wide_encoding(data: bytes) -> str | None:
    """UTF-16 or UTF-32, by the byte order mark or else by where the zero bytes are."""
    for mark, name in _MARKS:
        if data.startswith(mark):
            return name
    head = data[:200]
    if head.count(0) * 3 <= len(head):
        return None
    if head[1::2].count(0) > head[::2].count(0):
        return "utf-16-le"
    return "utf-16-be"


def _as_utf8(data: bytes, path: str) -> bytes:
    if data.startswith(b"\xd0\xcf\x11\xe0"):
        cause = "it is an old or password-protected Office file. Save it as .xlsx or CSV, with no password."
        raise InputError(path, cause, foreign=True)
    encoding = _wide_encoding(data)
    if encoding:
        data = data.decode(encoding, errors="replace").encode()
    if data.startswith(b"%PDF") or b"\0" in data[:2000].rstrip(b"\0"):
        raise InputError(path, "it is not a text file or an .xlsx workbook.", foreign=True)
    while data.startswith(codecs.BOM_UTF8):
        data = data[len(codecs.BOM_UTF8) :]
    if data.endswith((b"\x1a", b"\0")):
        data = data.rstrip(b"\x1a\0")
    if not data.isascii():
        try:
            # Not final: the head of a file, or a cut-off one, may end inside a character.
            codecs.getincrementaldecoder("utf-8")().decode(data)
        except UnicodeDecodeError:
            text = data.decode(errors="replace")
            stray = text.count("\ufffd")
            # UTF-8 with a damaged byte still has more good letters beyond ASCII than bad ones.
            mostly_utf8 = len(text) - len(text.encode("ascii", "ignore")) > 2 * stray
            if not mostly_utf8:
                text = data.decode("cp1252", errors="replace")
            return text.encode()
    return data


def _web_page(data: bytes, path: str) -> InputError:
    if b'<meta name="generator" content="Tieout">' in data[:500]:
        return InputError(path, "it is one of Tieout's own outputs.", code="skipped", foreign=True)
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
    typed = [found[1] for line in lines if (found := _TYPED_RECORD.match(line))]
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
