"""A quick pass over an .xlsx sheet's XML, which readies it for calamine.

calamine reads values fast, but gives an error or an uncalculated formula as a blank, and knows no percentages. The
few cells of those kinds are rewritten here as the text that they stand for. It also sets aside memory for every cell
between the first and the last, and ends the process if there is too little. So it is given the rows in pieces, each
small and well filled.
"""

from __future__ import annotations

import codecs
import html
import re
from collections.abc import Iterator
from dataclasses import dataclass
from typing import IO

import numpy as np

from ... import limits
from ..records import MergedRange, cell_name
from .book import HEAD_ROWS, WorkbookError, check_cell_count, check_dimension
from .cell_text import UNCALCULATED, Shown, number_text, stamp_text

_PIECE_BYTES = 1 << 20
_HEAD_BYTES = 1 << 16
_LAST_ROW, _LAST_COLUMN = 1_048_576, 16_384
# A piece is halved while its area is more than this many times its cells, and more than a small area.
_SPARSEST, _SMALL_AREA = 16, 20_000

_ENCODING = re.compile(rb"<\?xml[^>]*encoding\s*=\s*[\"']([\w-]+)")
_SHEET_DATA = re.compile(rb"<([\w.-]+:|)sheetData\b[^>]*?(/?)>")
_DIMENSION = re.compile(rb"dimension\s+ref\s*=\s*[\"']([A-Z]{1,3}\d+:[A-Z]{1,3}\d+)[\"']")
_SHORTEST_CELL = b"<c><v>1</v></c>"
_MERGED = re.compile(rb"mergeCell\s[^>]*?\bref\s*=\s*[\"']([^\"']+)")
_ATTRIBUTE = re.compile(rb"([\w:]+)\s*=\s*[\"']([^\"']*)[\"']")
_CELL_NAME = re.compile(rb"\$?([A-Za-z]{1,3})\$?(\d+)")
_ROW_OR_CELL = re.compile(rb"<(row|c)(?=[\s/>])([^>]*?)(/?)>")
_UNUSUAL_CELL = re.compile(rb'<c(?! r=")[\s/>]')
_CELL = re.compile(rb'(<c r="\w+")([^>]*?(?:/>|>.*?</c\s*>))', re.DOTALL)
_VALUE = re.compile(rb"<v(?:\s[^>]*)?(?<!/)>(?:<!\[CDATA\[)?([^<]*?)(?:\]\]>)?</v")
_FORMULA = re.compile(rb"<f(?=[\s/>])([^>]*)>")
_ODD_TYPE = re.compile(rb"t=[\"'][bde][\"']")
_FORMULA_WITHOUT = rb"<f(?=[\s/>])[^>]*+(?:(?<=/)>|>[^<]*+</f>|>)(?![^<]*+<v>%b)"
_NO_VALUE = re.compile(_FORMULA_WITHOUT % rb"[^<\s]")
_NO_VALUE_OR_ZERO = re.compile(_FORMULA_WITHOUT % rb"[-0.]*+[^<\s]")


@dataclass(frozen=True)
class CellRules:
    """`shown` is by style, for those that show no plain number. `recalculates` is the workbook's `fullCalcOnLoad`."""

    shown: dict[int, Shown]
    from_1904: bool
    recalculates: bool


class SheetXml:
    """One sheet's rows. Once its `pieces` have all been taken, its `merged` and `uncalculated` ranges are known."""

    def __init__(self, stream: IO[bytes], rules: CellRules) -> None:
        self.merged: list[MergedRange] = []
        self.uncalculated: list[MergedRange] = []
        self._stream, self._rules = as_utf8(stream), rules
        self._line = 0
        self._rewritten: dict[bytes, bytes] = {}
        self._signs = [_ODD_TYPE, _NO_VALUE_OR_ZERO if rules.recalculates else _NO_VALUE]
        if 0 in rules.shown:
            self._signs = [re.compile(rb'<c r="')]
        elif rules.shown:
            self._signs.append(re.compile(rb"s=[\"'](?:%b)[\"']" % b"|".join(b"%d" % style for style in rules.shown)))

    def pieces(self, *, head: bool = False) -> Iterator[bytes]:
        """Runs of whole `row` elements with no prefix: all of them, or enough for the sheet's `head`."""
        count = 0
        for rows in self._rows(_HEAD_BYTES if head else _PIECE_BYTES):
            if _UNUSUAL_CELL.search(rows):
                rows = self._with_cell_names(rows)
            yield from self._well_filled(self._with_texts(rows))
            if head:
                count += sum(b"</v>" in row or b"</t>" in row for row in rows.split(b"</row>"))
                if count >= HEAD_ROWS:
                    return

    def _rows(self, size: int) -> Iterator[bytes]:
        text = b""
        while not (start := _SHEET_DATA.search(text)):
            text = text[-1000:] + self._more(size)
        prefix, text = start[1], text[start.end() :]
        row_end, data_end = b"</%brow>" % prefix, b"</%bsheetData" % prefix
        while not start[2]:
            end = text.find(data_end)
            if end >= 0:
                yield _without_prefix(text[:end], prefix)
                text = text[end:]
                break
            rows, separator, text = text.rpartition(row_end)
            if separator:
                yield _without_prefix(rows + separator, prefix)
            text += self._more(max(size, len(text)))
        text += b"".join(iter(lambda: self._stream.read(_PIECE_BYTES), b""))
        self.merged = [_area(name) for name in _MERGED.findall(text)]

    def _more(self, size: int) -> bytes:
        text = self._stream.read(size)
        if not text:
            raise WorkbookError("the workbook is corrupt (a sheet is cut off).")
        return text

    def _with_cell_names(self, rows: bytes) -> bytes:
        """Every cell with its name as its first attribute. A writer may leave out the name of the next row or cell."""
        column = 0

        def named(tag: re.Match[bytes]) -> bytes:
            nonlocal column
            attributes = dict(_ATTRIBUTE.findall(tag[2]))
            name = attributes.pop(b"r", None)
            if tag[1] == b"row":
                self._line, column = int(name or self._line + 1), 0
                return b'<row r="%d"%b>' % (self._line, tag[3])
            if name:
                self._line, column = _place(name)
            name = cell_name(self._line, column).encode()
            column += 1
            return b'<c r="%b"%b%b>' % (name, b"".join(b' %b="%b"' % pair for pair in attributes.items()), tag[3])

        return _ROW_OR_CELL.sub(named, rows)

    def _with_texts(self, rows: bytes) -> bytes:
        """The rows with each cell that calamine would misread as text. A sign only says where to look."""
        parts: list[bytes] = []
        done = 0
        for at in sorted(match.end() for sign in self._signs for match in sign.finditer(rows)):
            start = rows.rfind(b'<c r="', done, at)
            cell = _CELL.match(rows, start) if start >= 0 else None
            if cell:
                contents = cell[2]
                if contents not in self._rewritten:
                    self._rewritten[contents] = self._as_text(contents)
                parts += (rows[done : cell.end(1)], self._rewritten[contents])
                done = cell.end()
        if len(self._rewritten) > 100_000:
            self._rewritten.clear()
        return b"".join([*parts, rows[done:]])

    def _as_text(self, contents: bytes) -> bytes:
        """`contents` is all that follows a cell's name."""
        text = self._text(contents)
        if text is None:
            return contents
        return b' t="str"><v>%b</v></c>' % html.escape(text, quote=False).encode()

    def _text(self, contents: bytes) -> str | None:
        """None if the cell is best left as it is."""
        attributes = dict(_ATTRIBUTE.findall(contents.partition(b">")[0]))
        kind, shown = attributes.get(b"t", b"n"), self._rules.shown.get(int(attributes.get(b"s") or 0), "number")
        saved = _VALUE.search(contents)
        value = html.unescape(saved[1].decode()).strip() if saved else ""
        if (formula := _FORMULA.search(contents)) and self._is_uncalculated(kind, value, contents):
            details = dict(_ATTRIBUTE.findall(formula[1]))
            if details.get(b"t") == b"array" and b"ref" in details:
                # The other cells of its range hold the same stand-in or nothing, and no formula.
                self.uncalculated.append(_area(details[b"ref"]))
            return UNCALCULATED
        if not value or kind in (b"s", b"str", b"inlineStr"):
            return None
        if kind == b"b":
            return "FALSE" if value in ("0", "false") else "TRUE"
        if kind == b"d":
            return stamp_text(value, shown)
        if kind == b"e":
            return value
        return number_text(float(value), shown, from_1904=self._rules.from_1904)

    def _is_uncalculated(self, kind: bytes, value: str, contents: bytes) -> bool:
        """A writer that calculates nothing stores nothing, or stores 0 and asks Excel to calculate on opening."""
        if kind in (b"s", b"inlineStr"):
            return False
        if not value:
            # The result of a formula may be empty text.
            return kind != b"str" or b"<v" not in contents
        return self._rules.recalculates and kind != b"b" and "0" in value and not value.strip("-0.")

    def _well_filled(self, rows: bytes) -> Iterator[bytes]:
        lines, columns = _places(rows)
        if not len(lines):
            return
        if not 0 < lines.min() <= lines.max() <= _LAST_ROW or not 0 < columns.min() <= columns.max() <= _LAST_COLUMN:
            raise WorkbookError("the workbook is corrupt (a cell lies outside its sheet).")
        area = int(np.ptp(lines) + 1) * int(columns.max())
        if area <= max(_SMALL_AREA, _SPARSEST * len(lines)):
            self._line = int(lines[-1])
            yield rows
            return
        middle = max(rows.rfind(b"<row", 0, len(rows) // 2), 0)
        if middle <= rows.find(b"<row"):
            middle = rows.find(b"<row", rows.find(b"<row") + 1)
        if middle < 0:
            raise WorkbookError("the workbook is corrupt (a row has cells of other rows).")
        yield from self._well_filled(rows[:middle])
        yield from self._well_filled(rows[middle:])


def check_size(stream: IO[bytes], size: int) -> None:
    """Refuse a sheet of `size` bytes that has too many cells, long before reading them would show it."""
    if size <= limits.SHEET_CELLS * len(_SHORTEST_CELL):
        return
    stream = as_utf8(stream)
    text = stream.read(_PIECE_BYTES)
    start = _SHEET_DATA.search(text)
    # A cell that is only formatted has no end tag.
    cell_end = b"</%bc>" % (start[1] if start else b"")
    count = text.count(cell_end)
    if dimension := _DIMENSION.search(text):
        area = _area(dimension[1])
        stated = (area.last_line - area.first_line + 1) * (area.last_column - area.first_column + 1)
        check_dimension(stated, cells_in_sample=count, sample_bytes=len(text), sheet_bytes=size)
    # The dimension may be missing, or too small.
    check_cell_count(count)
    while more := stream.read(_PIECE_BYTES):
        text = text[1 - len(cell_end) :] + more
        count += text.count(cell_end)
        check_cell_count(count)


def as_utf8(stream: IO[bytes]) -> IO[bytes]:
    """A part of a package, which may be in another encoding."""
    head: bytes = stream.peek(200)  # type: ignore[attr-defined]
    encoding = "utf-8"
    if head.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        encoding = "utf-16"
    elif (declared := _ENCODING.match(head)) and not declared[1].lower().startswith(b"utf"):
        encoding = declared[1].decode()
    return stream if encoding == "utf-8" else codecs.EncodedFile(stream, "utf-8", encoding)


def _without_prefix(rows: bytes, prefix: bytes) -> bytes:
    if not prefix:
        return rows
    return rows.replace(b"<" + prefix, b"<").replace(b"</" + prefix, b"</")


def _place(name: bytes) -> tuple[int, int]:
    """A cell's line, and its column from 0."""
    match = _CELL_NAME.fullmatch(name)
    if not match:
        raise WorkbookError("the workbook is corrupt (a cell's name is unreadable).")
    column = 0
    for letter in match[1].upper():
        column = column * 26 + letter - ord("A") + 1
    return int(match[2]), column - 1


def _area(name: bytes) -> MergedRange:
    first, _, last = name.partition(b":")
    (first_line, first_column), (last_line, last_column) = _place(first), _place(last or first)
    return MergedRange(first_line, last_line, first_column, last_column)


def _places(rows: bytes) -> tuple[np.ndarray, np.ndarray]:
    """The line of each cell, and its column from 1. All the names are read together, a character at a time."""
    text = np.frombuffer(rows + bytes(20), np.uint8)
    tags = np.flatnonzero(text == ord("<"))
    tags = tags[text[1:].take(tags) == ord("c")]
    tags = tags[text[2:].take(tags) == ord(" ")]
    lines, columns = np.zeros((2, len(tags)), np.int64)
    in_name = np.ones(len(tags), bool)
    for step in range(len('<c r="'), len('<c r="$XFD$1048576"')):
        signs = text[step:].take(tags)
        in_name &= signs != ord('"')
        if not in_name.any():
            break
        if (is_letter := in_name & (signs >= ord("A"))).any():
            columns = np.where(is_letter, columns * 26 + (signs & 31), columns)
        if (is_digit := in_name & (signs >= ord("0")) & ~is_letter).any():
            lines = np.where(is_digit, lines * 10 + (signs & 15), lines)
    return lines, columns
