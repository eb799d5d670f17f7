"""review.csv as a spreadsheet has left it: its encoding, separator and columns, and more rows in the same form."""

import codecs
import csv
import io
import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from datetime import datetime
from operator import itemgetter

from ...parsers.cells import Notation, find_notation
from ...parsers.containers.workbook_kinds import BINARY_MAGIC
from ...parsers.problems import InputError
from .review_rows import COLUMNS, Cells, Row, read_stamp

FILE_NAME = "review.csv"

_NAMES = tuple(column.lower() for column in COLUMNS)
_NEW_FILE = codecs.BOM_UTF8 + ",".join(COLUMNS).encode() + b"\r\n"
_SEPARATOR_LINE = re.compile(r'"?sep=.?"?[,;\t\s]*', re.IGNORECASE)
# Bytes that are not UTF-8 are Windows' own, also where two programs have left both kinds in one file.
_STRAY_BYTES = {0xDC00 + byte: bytes([byte]).decode("cp1252", "replace") for byte in range(128, 256)}
_STRAY_BYTE = re.compile("[\udc80-\udcff]")


@dataclass(frozen=True)
class ReviewSheet:
    """The file's `data`, and how it is written. `header` has the names of all its columns, in lower case."""

    data: bytes = b""
    lines: Sequence[str] = ()
    encoding: str = "utf-8"
    separator: str = ","
    header: tuple[str, ...] = _NAMES
    notation: Notation = field(default_factory=Notation)

    def rows(self) -> Iterator[tuple[int, Cells | None]]:
        """Each row that says anything of a decision, with its line. None is for a line whose quotes do not pair."""
        width = len(self.header)
        pick = itemgetter(*(self.header.index(name) if name in self.header else -1 for name in _NAMES))
        for line, texts in _records(self.lines, self.separator):
            if texts is None:
                yield line, None
                continue
            # The last of these blanks stands for any column that the file lacks.
            texts += [""] * max(1, width + 1 - len(texts))
            cells = Cells._make(map(str.strip, pick(texts)))
            is_header = cells.id.lower() == "id" and cells.status.lower() == "status"
            if (cells.id or cells.status or cells.note) and not is_header:
                yield line, cells

    def addition(self, rows: Iterable[Row]) -> bytes:
        """What to append so that the file has these rows too."""
        text = "".join(map(self._line, rows))
        if _NEW_FILE.startswith(self.data):
            return _NEW_FILE[len(self.data) :] + text.encode()
        if not self.lines:
            text = ",".join(COLUMNS) + "\r\n" + text
        elif not self.lines[-1].endswith("\n"):
            text = "\r\n" + text
        padding = b"\0" * (len(self.data) % len("\n".encode(self.encoding)))
        return padding + text.encode(self.encoding, "replace")

    def completion(self, copies: Iterable[Row]) -> bytes:
        """The rest of the row that the file stops in the middle of, as it does after a kill. Most often empty."""
        if not self.lines or self.data.endswith("\r\n".encode(self.encoding)):
            return b""
        first_lines: dict[tuple[str, datetime | None], int] = {}
        for line, cells in self.rows():
            if cells:
                first_lines.setdefault((cells.id.lower(), read_stamp(cells.when)[0]), line)
        last_line = max(first_lines.values(), default=0)
        for copy in copies:
            first_line = first_lines.get((copy.id, copy.stamp))
            if first_line not in (None, last_line):
                continue
            whole = self._line(copy).encode(self.encoding, "replace")
            written = self._written_part(whole)
            # Rows of one finding start alike, so the part may also fit a row that is whole further up.
            if written and first_line in (None, self._line_at(len(self.data) - written)):
                return whole[written:]
        return b""

    def _written_part(self, whole: bytes) -> int:
        """How many of a row's first bytes the file ends with. A note's line breaks put its start further back."""
        newline = "\n".encode(self.encoding)
        end = len(self.data)
        for _ in range(whole.count(newline)):
            end = self.data.rfind(newline, 0, end)
            if end < 0:
                break
            part = self.data[end + len(newline) :]
            if part and whole.startswith(part):
                return len(part)
        return 0

    def _line_at(self, offset: int) -> int:
        return self.data[:offset].decode(self.encoding, "replace").count("\n") + 1

    def _line(self, row: Row) -> str:
        point = self.notation.point or ("," if self.separator == ";" else ".")
        cells = dict(zip(_NAMES, row.sheet_cells(point), strict=True))
        return self.separator.join(_quoted(cells.pop(name, "")) for name in self.header) + "\r\n"


def read_sheet(data: bytes) -> ReviewSheet:
    """Raises InputError for a file that must not be written into: a workbook, or text with no header."""
    if _NEW_FILE.startswith(data):
        return ReviewSheet(data)
    text, encoding = _decoded(data)
    if data.startswith(BINARY_MAGIC) or text.lstrip().startswith("<"):
        raise InputError(FILE_NAME, "it has been saved as a workbook. Open it, and save it as CSV UTF-8.")
    if not text.strip():
        return ReviewSheet(data, encoding=encoding)
    lines = io.StringIO(text, newline=None).readlines()
    if _SEPARATOR_LINE.fullmatch(lines[0]):
        lines[0] = "\n"
    separator, header = _find_header(lines)
    notation = Notation() if separator == "," else find_notation(text.encode(), separator)
    return ReviewSheet(data, lines, encoding, separator, header, notation)


def _decoded(data: bytes) -> tuple[str, str]:
    """The text, and the encoding in which to add to it."""
    # A kill may have cut the last letter in two.
    pairs = data[: len(data) // 2 * 2]
    if data.startswith(codecs.BOM_UTF16_LE) or data[1:4:2] == b"\0\0":
        return pairs.decode("utf-16-le", "replace").lstrip("\ufeff"), "utf-16-le"
    if data.startswith(codecs.BOM_UTF16_BE) or data[0:4:2] == b"\0\0":
        return pairs.decode("utf-16-be", "replace").lstrip("\ufeff"), "utf-16-be"
    text, used = codecs.utf_8_decode(data, "surrogateescape", False)
    is_utf8 = data.startswith(codecs.BOM_UTF8) or not _STRAY_BYTE.search(text)
    text += data[used:].decode(errors="surrogateescape")
    text = _STRAY_BYTE.sub(lambda stray: stray[0].translate(_STRAY_BYTES), text)
    return text.lstrip("\ufeff").rstrip("\0\x1a"), "utf-8" if is_utf8 else "cp1252"


def _find_header(lines: Sequence[str]) -> tuple[str, tuple[str, ...]]:
    """The separator and the columns' names. A sort may have moved them to any line."""
    for number, line in enumerate(lines):
        if "status" not in line.lower():
            continue
        for separator in ",;\t|":
            _, names = next(_records(lines[number : number + 10], separator))
            header = tuple(name.strip().lower() for name in names or ())
            if {"id", "status", "note"} <= set(header):
                return separator, header
    raise InputError(FILE_NAME, f"it has lost its header. Put back the first row: {', '.join(COLUMNS)}.", 1)


def _records(lines: Sequence[str], separator: str) -> Iterator[tuple[int, list[str] | None]]:
    """A quote that never closes costs its own line and no other."""
    done = 0
    while done < len(lines):
        start = done
        reader = csv.reader(map(lines.__getitem__, range(start, len(lines))), delimiter=separator, strict=True)
        try:
            for texts in reader:
                yield done + 1, texts
                done = start + reader.line_num
        except csv.Error:
            done += 1
            yield done, None


def _quoted(text: str) -> str:
    """LibreOffice splits at commas, semicolons and tabs alike, unless it is told otherwise."""
    if any(sign in text for sign in ',;\t|"\n'):
        return '"' + text.replace('"', '""') + '"'
    return text
