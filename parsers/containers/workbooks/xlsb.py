"""An .xlsb workbook, whose parts are runs of binary records, each with a type and a length.

calamine loses its errors, percentages and merged cells. Finding those takes a pass over every record, and the same
pass gives the values.
"""

import struct
from collections.abc import Iterator, Sequence
from enum import IntEnum

from ... import limits
from ..records import MergedRange, Sheet
from .book import HEAD_ROWS, Grid, OpenWorkbook, WorkbookError, check_cell_count, check_dimension
from .cell_text import UNCALCULATED, Shown, built_in_format, error_text, number_text, shown_by
from .package import Package


class _Type(IntEnum):
    ROW = 0
    BLANK = 1
    SHORT_NUMBER = 2
    ERROR = 3
    BOOLEAN = 4
    NUMBER = 5
    TEXT = 6
    SHARED_TEXT = 7
    FORMULA_TEXT = 8
    FORMULA_NUMBER = 9
    FORMULA_BOOLEAN = 10
    FORMULA_ERROR = 11
    SHARED_STRING = 19
    NUMBER_FORMAT = 44
    STYLE = 47
    RICH_TEXT = 62
    END_OF_ROWS = 146
    DIMENSION = 148
    PROPERTIES = 153
    SHEET = 156
    CALCULATION = 157
    MERGED = 176
    CELL_STYLES = 617


# Types 12 to 18 are types 1 to 7 less the column, which is then the next one.
_NEXT_COLUMN = range(12, 19)
_NO_TEXT = 0xFFFFFFFF
_FILLED = frozenset((*range(_Type.SHORT_NUMBER, _Type.FORMULA_ERROR + 1), *_NEXT_COLUMN[1:], _Type.RICH_TEXT))
_SHORTEST_CELL_BYTES = 7
_SAMPLE_BYTES = 1 << 20


class XlsbBook(OpenWorkbook):
    def __init__(self, package: Package, main: str) -> None:
        super().__init__()
        self._package = package
        self._parts: dict[str, str] = {}
        self._from_1904 = self._recalculates = False
        links = package.links(main)
        for kind, body in self._records(main):
            if kind == _Type.PROPERTIES:
                self._from_1904 = bool(body[0] & 1)
            elif kind == _Type.CALCULATION:
                # The mark that an .xlsx workbook calls fullCalcOnLoad.
                self._recalculates = bool(int.from_bytes(body[24:26], "little") & 1)
            elif kind == _Type.SHEET:
                link_id, end = _string(body, 8)
                name, _ = _string(body, end)
                if link_id and links[link_id].kind == "worksheet":
                    self._parts[name] = links[link_id].part
                    if body[0]:
                        self.hidden.add(name)
        self.names = list(self._parts)
        strings = self._records(package.linked(main, "sharedStrings"))
        self._strings = [_string(body, 1)[0].strip() for kind, body in strings if kind == _Type.SHARED_STRING]
        self._shown = self._shown_by_style(package.linked(main, "styles"))

    def _shown_by_style(self, part: str | None) -> dict[int, Shown]:
        formats: dict[int, str] = {}
        shown: dict[int, Shown] = {}
        for kind, body in self._records(part):
            if kind == _Type.NUMBER_FORMAT:
                formats[int.from_bytes(body[:2], "little")] = _string(body, 2)[0]
            elif kind == _Type.CELL_STYLES:
                # The styles so far were the named ones, to which no cell refers.
                shown.clear()
            elif kind == _Type.STYLE:
                number = int.from_bytes(body[2:4], "little")
                shown[len(shown)] = shown_by(formats[number]) if number in formats else built_in_format(number)
        return shown

    def heads(self, names: Sequence[str]) -> list[Sheet]:
        return [self._sheet(name, head=True) for name in names]

    def _read(self, names: Sequence[str]) -> list[Sheet]:
        for name in names:
            self._check_size(self._parts[name])
        return [self._sheet(name, head=False) for name in names]

    def _check_size(self, part: str) -> None:
        """Refuse a sheet that has too many cells, long before reading them would show it."""
        size = self._package.size(part)
        if size <= limits.SHEET_CELLS * _SHORTEST_CELL_BYTES:
            return
        with self._package.open(part) as stream:
            sample = stream.read(_SAMPLE_BYTES)
        for kind, body in self._records(part):
            if kind == _Type.DIMENSION:
                top, bottom, left, right = struct.unpack_from("<4I", body)
                stated = (bottom - top + 1) * (right - left + 1)
                check_dimension(stated, cells_in_sample=_cell_count(sample), sample_bytes=len(sample), sheet_bytes=size)
            if kind in (_Type.DIMENSION, _Type.ROW):
                break
        # The dimension may be missing, or too small.
        check_cell_count(_cell_count(self._package.read(part)))

    def _sheet(self, name: str, *, head: bool) -> Sheet:
        grid = Grid(name)
        line, column, is_whole = 0, -1, False
        for kind, body in self._records(self._parts[name]):
            if kind == _Type.ROW:
                if head and len(grid) >= HEAD_ROWS:
                    return grid.sheet()
                line, column = int.from_bytes(body[:4], "little") + 1, -1
            elif kind <= _Type.FORMULA_ERROR or kind == _Type.RICH_TEXT:
                column = int.from_bytes(body[:4], "little")
                grid.add_cell(line, column, self._text(kind, body[4:]))
            elif kind in _NEXT_COLUMN:
                column += 1
                grid.add_cell(line, column, self._text(kind - _NEXT_COLUMN.start + _Type.BLANK, body))
            elif kind == _Type.MERGED:
                top, bottom, left, right = struct.unpack_from("<4I", body)
                grid.merged.append(MergedRange(top + 1, bottom + 1, left, right))
            elif kind == _Type.END_OF_ROWS:
                is_whole = True
        if not is_whole:
            raise WorkbookError("the workbook is corrupt (a sheet is cut off).")
        return grid.sheet()

    def _text(self, kind: int, cell: bytes) -> str:
        """`cell` is four bytes of style and flags, and then the value."""
        match kind:
            case _Type.SHORT_NUMBER:
                value = _short_number(cell[4:8])
            case _Type.NUMBER | _Type.FORMULA_NUMBER:
                (value,) = struct.unpack_from("<d", cell, 4)
                if kind == _Type.FORMULA_NUMBER and self._recalculates and value == 0:
                    return UNCALCULATED
            case _Type.SHARED_TEXT:
                return self._strings[int.from_bytes(cell[4:8], "little")]
            case _Type.TEXT | _Type.FORMULA_TEXT:
                return _string(cell, 4)[0].strip()
            case _Type.RICH_TEXT:
                return _string(cell, 5)[0].strip()
            case _Type.ERROR | _Type.FORMULA_ERROR:
                return error_text(cell[4])
            case _Type.BOOLEAN | _Type.FORMULA_BOOLEAN:
                return "TRUE" if cell[4] else "FALSE"
            case _:
                return ""
        shown = self._shown.get(int.from_bytes(cell[:3], "little"), "number")
        return number_text(value, shown, from_1904=self._from_1904)

    def _records(self, part: str | None) -> Iterator[tuple[int, bytes]]:
        data = self._package.read(part) if part else b""
        at = 0
        while at < len(data):
            kind, at = _varying(data, at)
            length, at = _varying(data, at)
            yield kind, data[at : at + length]
            at += length


def _cell_count(data: bytes) -> int:
    """The cells that hold anything, in records that may be cut off. Counting stops past the limit."""
    count = at = 0
    end, most = len(data) - _SHORTEST_CELL_BYTES, limits.SHEET_CELLS
    while at < end and count <= most:
        kind, length = data[at], data[at + 1]
        if kind < 0x80 and length < 0x80:
            at += 2 + length
        else:
            kind, at = _varying(data, at)
            length, at = _varying(data, at)
            at += length
        if kind in _FILLED:
            count += 1
    return count


def _varying(data: bytes, at: int) -> tuple[int, int]:
    """A number of up to four bytes, seven bits in each, and where it ends."""
    number = 0
    for shift in (0, 7, 14, 21):
        byte = data[at]
        at += 1
        number |= (byte & 0x7F) << shift
        if byte < 0x80:
            break
    return number, at


def _string(body: bytes, at: int) -> tuple[str, int]:
    """The text whose length is at `at`, and where it ends."""
    (length,) = struct.unpack_from("<I", body, at)
    end = at + 4 + (0 if length == _NO_TEXT else 2 * length)
    return body[at + 4 : end].decode("utf-16-le", errors="replace"), end


def _short_number(packed: bytes) -> float:
    """Thirty bits are a whole number or the top of a float. Two say which, and whether it is in hundredths."""
    bits = int.from_bytes(packed, "little", signed=True)
    value: float
    if bits & 2:
        value = bits >> 2
    else:
        (value,) = struct.unpack("<d", struct.pack("<ii", 0, bits & ~3))
    return value / 100 if bits & 1 else value
