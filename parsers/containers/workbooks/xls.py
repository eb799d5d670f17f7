"""An .xls workbook, as Excel wrote them up to 2003. xlrd reads it, since it keeps errors and formats."""

import io
import re
import struct
from collections.abc import Iterator, Sequence

import xlrd
from xlrd.compdoc import SIGNATURE, CompDoc

from ..records import MergedRange, Sheet
from .book import Grid, OpenWorkbook, WorkbookError
from .cell_text import UNCALCULATED, Shown, built_in_format, error_text, number_text, shown_by

_PROTECTED = "the workbook is protected by a password. Save it as .xlsx or CSV, with no password."
_FORMULA_RECORD, _END_RECORD = 0x06, 0x0A
_ZERO, _EMPTY_TEXT = bytes(8), b"\x03\0\0\0\0\0\xff\xff"
_MAY_BE_UNCALCULATED = re.compile(rb"\x06\0.{8}(?:%b|%b)" % (_ZERO, _EMPTY_TEXT), re.DOTALL)
_CALCULATE_ON_OPENING = 0x02
# A formula's tokens for "", and for a formula that it shares with other cells.
_EMPTY_TEXT_TOKEN, _SHARED_TOKEN = b"\x17\0\0", b"\x01"


class XlsBook(OpenWorkbook):
    def __init__(self, data: bytes) -> None:
        super().__init__()
        self._book = _open(data)
        self.names = self._book.sheet_names()
        # The public way to ask reads the whole sheet.
        self.hidden = {name for name, state in zip(self.names, self._book._sheet_visibility, strict=False) if state}
        self._shown = {at: self._shown_by(style.format_key) for at, style in enumerate(self._book.xf_list)}
        # LibreOffice, which signs as Calc, calculates every formula and still marks it to be calculated.
        self._is_in_doubt = self._book.user_name != "Calc" and bool(_MAY_BE_UNCALCULATED.search(self._book.mem or b""))

    def _shown_by(self, number: int) -> Shown:
        known = self._book.format_map.get(number)
        return shown_by(known.format_str) if known and known.format_str else built_in_format(number)

    def _read(self, names: Sequence[str]) -> list[Sheet]:
        return [self._sheet(name) for name in names]

    def _sheet(self, name: str) -> Sheet:
        sheet, grid = self._book.sheet_by_name(name), Grid(name)
        uncalculated = self._uncalculated(name)
        for row in range(sheet.nrows):
            cells = [self._text(cell) for cell in sheet.row(row)]
            for column in uncalculated.get(row, ()):
                cells[column] = UNCALCULATED
            grid.add_row(row + 1, cells)
        grid.merged = [MergedRange(top + 1, bottom, left, right - 1) for top, bottom, left, right in sheet.merged_cells]
        # xlrd reads a workbook from before Excel 5 all at once, and cannot read a sheet of it again.
        if self._book.on_demand:
            self._book.unload_sheet(name)
        return grid.sheet()

    def _uncalculated(self, name: str) -> dict[int, list[int]]:
        """The columns of a sheet's formulas, by row, if none was calculated. Nothing shows that of a single one."""
        if not self._is_in_doubt:
            return {}
        columns: dict[int, list[int]] = {}
        for formula in _formulas(self._book.mem, self._book._sh_abs_posn[self.names.index(name)]):
            if not _holds_stand_in(formula):
                return {}
            row, column = struct.unpack_from("<HH", formula)
            columns.setdefault(row, []).append(column)
        return columns

    def _text(self, cell: xlrd.sheet.Cell) -> str:
        match cell.ctype:
            case xlrd.XL_CELL_NUMBER | xlrd.XL_CELL_DATE:
                shown = self._shown.get(cell.xf_index, "number")
                return number_text(cell.value, shown, from_1904=bool(self._book.datemode))
            case xlrd.XL_CELL_BOOLEAN:
                return "TRUE" if cell.value else "FALSE"
            case xlrd.XL_CELL_ERROR:
                return error_text(cell.value)
        return str(cell.value).strip()


def _formulas(stream: bytes, at: int) -> Iterator[bytes]:
    """The formula records of the sheet that starts `at`. xlrd keeps only their values."""
    while at + 4 <= len(stream):
        kind, length = struct.unpack_from("<HH", stream, at)
        if kind == _END_RECORD:
            return
        if kind == _FORMULA_RECORD:
            yield stream[at + 4 : at + 4 + length]
        at += 4 + length


def _holds_stand_in(formula: bytes) -> bool:
    """A writer that calculates nothing stores 0 and asks Excel to calculate, or stores empty text, as xlwt does."""
    value, flags, tokens = formula[6:14], formula[14], formula[22:]
    if value == _ZERO:
        return bool(flags & _CALCULATE_ON_OPENING)
    return value == _EMPTY_TEXT and _EMPTY_TEXT_TOKEN not in tokens and not tokens.startswith(_SHARED_TOKEN)


def _require_workbook(data: bytes) -> None:
    """Other Office files, and an .xlsx workbook with a password, have the same outer form."""
    if "EncryptedPackage".encode("utf-16-le") in data:
        raise WorkbookError(_PROTECTED, foreign=True)
    if not any(name.encode("utf-16-le") in data for name in ("Workbook\0", "WORKBOOK\0", "Book\0", "BOOK\0")):
        raise WorkbookError(
            "it is an Office file, but no workbook that can be read. Save it as .xlsx or CSV.", foreign=True
        )
    _refuse_endless_stream(data)


def _open(data: bytes) -> xlrd.Book:
    is_bare = not data.startswith(SIGNATURE[:4])
    if not is_bare:
        _require_workbook(data)
    try:
        return xlrd.open_workbook(
            file_contents=data, formatting_info=True, on_demand=True, ragged_rows=True, logfile=io.StringIO()
        )
    except xlrd.XLRDError as error:
        if "encrypted" in str(error):
            raise WorkbookError(_PROTECTED) from None
        if is_bare:
            raise WorkbookError(
                "it is an old kind of workbook that cannot be read. Open it in Excel, and save it as .xlsx."
            ) from None
        if "Can't find workbook" in str(error):
            raise WorkbookError("it is an Office file, but not a workbook.", foreign=True) from None
        raise


def _refuse_endless_stream(data: bytes) -> None:
    """xlrd follows a small workbook's chain of sectors for ever, if damage has led it back to itself."""
    file = CompDoc(data, logfile=io.StringIO())
    visited = set()
    for entry in file.dirlist:
        if entry.name.lower() in ("workbook", "book") and entry.tot_size < file.min_size_std_stream:
            sector = entry.first_SID
            while sector >= 0:
                if sector in visited:
                    raise WorkbookError("the workbook is corrupt (its sectors form a loop).")
                visited.add(sector)
                sector = file.SSAT[sector]
