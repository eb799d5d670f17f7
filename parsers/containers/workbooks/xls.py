"""An .xls workbook, as Excel wrote them up to 2003. xlrd reads it, since it keeps errors and formats."""

import io
from collections.abc import Sequence

import xlrd
from xlrd.compdoc import CompDoc

from ..records import MergedRange, Sheet
from .book import Grid, OpenWorkbook, WorkbookError
from .cell_text import Shown, built_in_format, error_text, number_text, shown_by

_PROTECTED = "the workbook is protected by a password. Save it as .xlsx or CSV, with no password."


class XlsBook(OpenWorkbook):
    def __init__(self, data: bytes) -> None:
        super().__init__()
        self._book = _open(data)
        self.names = self._book.sheet_names()
        # The public way to ask reads the whole sheet.
        self.hidden = {name for name, state in zip(self.names, self._book._sheet_visibility, strict=False) if state}
        self._shown = [self._shown_by(style.format_key) for style in self._book.xf_list]

    def _shown_by(self, number: int) -> Shown:
        known = self._book.format_map.get(number)
        return shown_by(known.format_str) if known and known.format_str else built_in_format(number)

    def _read(self, names: Sequence[str]) -> list[Sheet]:
        return [self._sheet(name) for name in names]

    def _sheet(self, name: str) -> Sheet:
        sheet, grid = self._book.sheet_by_name(name), Grid(name)
        for row in range(sheet.nrows):
            grid.add_row(row + 1, [self._text(cell) for cell in sheet.row(row)])
        grid.merged = [MergedRange(top + 1, bottom, left, right - 1) for top, bottom, left, right in sheet.merged_cells]
        self._book.unload_sheet(name)
        return grid.sheet()

    def _text(self, cell: xlrd.sheet.Cell) -> str:
        match cell.ctype:
            case xlrd.XL_CELL_NUMBER | xlrd.XL_CELL_DATE:
                return number_text(cell.value, self._shown[cell.xf_index], from_1904=bool(self._book.datemode))
            case xlrd.XL_CELL_BOOLEAN:
                return "TRUE" if cell.value else "FALSE"
            case xlrd.XL_CELL_ERROR:
                return error_text(cell.value)
        return str(cell.value).strip()


def _open(data: bytes) -> xlrd.Book:
    """Other Office files, and an .xlsx workbook with a password, have the same outer form."""
    if "EncryptedPackage".encode("utf-16-le") in data:
        raise WorkbookError(_PROTECTED, foreign=True)
    if not any(name.encode("utf-16-le") in data for name in ("Workbook\0", "WORKBOOK\0", "Book\0", "BOOK\0")):
        raise WorkbookError(
            "it is an Office file, but no workbook that can be read. Save it as .xlsx or CSV.", foreign=True
        )
    _refuse_endless_stream(data)
    try:
        return xlrd.open_workbook(
            file_contents=data, formatting_info=True, on_demand=True, ragged_rows=True, logfile=io.StringIO()
        )
    except xlrd.XLRDError as error:
        if "encrypted" in str(error):
            raise WorkbookError(_PROTECTED) from None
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
