"""An .xlsx workbook's sheets as records of text, so that they are read as a CSV file would be."""

import io
import re
import warnings
import zipfile
from datetime import date, datetime, time, timedelta
from decimal import Decimal
from functools import partial
from itertools import repeat
from typing import Any

import openpyxl

from .. import limits
from ..problems import InputError
from .records import Record, Sheet
from .sources import Source, check_packing

_SHEET_ROWS = 1_048_576
_UNSAVED = re.compile(rb"</f>(?:<v ?/>|<v></v>)?</c>")


def read_sheets(source: Source, data: bytes) -> tuple[Sheet, ...]:
    """The sheets in a workbook's bytes that hold anything, or only the one that the source names.

    Every cell becomes text, and a formula gives the value that was saved with it. A workbook that is corrupt, empty
    or too large raises InputError.
    """
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            _check_archive(archive, packed=len(data), path=source.path)
            has_unsaved = any(_has_unsaved(archive, name) for name in archive.namelist() if "/worksheets/" in name)
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            sheets = _load_sheets(source, data, has_unsaved=has_unsaved)
    except InputError:
        raise
    except Exception as error:  # openpyxl lets through whatever its zip and XML readers raise.
        raise InputError(source.path, f"the workbook is corrupt ({type(error).__name__}).") from None
    filled = tuple(sheet for sheet in sheets if sheet.records)
    if source.sheet is not None and not sheets:
        raise InputError(source.path, "the workbook has no such sheet.")
    if not filled:
        raise InputError(source.path, "the workbook is empty.", foreign=True)
    return filled


def _check_archive(archive: zipfile.ZipFile, *, packed: int, path: str) -> None:
    if not any(name.startswith("xl/") for name in archive.namelist()):
        raise InputError(path, "it is not an .xlsx workbook. Save it as .xlsx or CSV.", foreign=True)
    unpacked = sum(entry.file_size for entry in archive.infolist())
    check_packing(packed=packed, unpacked=unpacked, path=path)


def _load_sheets(source: Source, data: bytes, *, has_unsaved: bool) -> list[Sheet]:
    # openpyxl, because it keeps error cells such as #VALUE! and shows which cells are percentages.
    values = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True)
    formulas = {}
    if has_unsaved:
        # It gives either values or formulas, so telling an unsaved value from a blank takes a second reading.
        book = openpyxl.load_workbook(io.BytesIO(data), read_only=True)
        formulas = {sheet.title: sheet for sheet in book.worksheets}
    return [
        Sheet(sheet.title, _records(sheet, formulas=formulas.get(sheet.title), path=source.path))
        for sheet in values.worksheets
        if source.sheet in (None, sheet.title)
    ]


def _has_unsaved(archive: zipfile.ZipFile, name: str) -> bool:
    """Whether a sheet has a formula with no saved value, as when a script wrote it."""
    with archive.open(name) as sheet:
        return any(_UNSAVED.search(chunk) for chunk in iter(partial(sheet.read, 1 << 22), b""))


def _rows(sheet: Any) -> Any:
    # The size that a sheet states can be wrong, and rows beyond it would be lost.
    sheet.reset_dimensions()
    return sheet.iter_rows()


def _records(sheet: Any, *, formulas: Any, path: str) -> list[Record]:
    """`formulas` is the same sheet with its formulas in place of their values, or None if every value is saved."""
    formula_rows = _rows(formulas) if formulas else repeat(())
    records = []
    cell_count = 0
    for line, (row, formula_row) in enumerate(zip(_rows(sheet), formula_rows, strict=False), 1):
        cell_count += len(row)
        if cell_count > limits.SHEET_CELLS or line > _SHEET_ROWS:
            raise InputError(path, f"the sheet has more than the limit of {limits.SHEET_CELLS:,} cells.", line)
        cells = _row_texts(row, formula_row)
        if any(cells[limits.COLUMNS :]):
            raise InputError(path, f"the row has more than the limit of {limits.COLUMNS:,} columns.", line)
        if any(cells):
            records.append(Record(line, cells[: limits.COLUMNS]))
    _pad_to_one_width(records, path)
    return records


def _row_texts(row: Any, formula_row: Any) -> list[str]:
    texts = [_text(cell) for cell in row]
    for at, cell in enumerate(formula_row):
        if cell.data_type == "f" and not texts[at] and row[at].data_type == "n":
            texts[at] = "a formula with no saved value: open and save it in Excel"
    return texts


def _pad_to_one_width(records: list[Record], path: str) -> None:
    width = max((len(record.cells) for record in records), default=0)
    if width * len(records) > limits.SHEET_CELLS:
        raise InputError(path, f"the sheet has more than the limit of {limits.SHEET_CELLS:,} cells.")
    for record in records:
        record.cells.extend([""] * (width - len(record.cells)))


def _text(cell: Any) -> str:
    value = cell.value
    match value:
        case None:
            return ""
        case bool():
            return str(value).upper()
        case int() | float():
            return _number_text(value, cell.number_format or "")
        case datetime():
            return _datetime_text(value, cell.number_format or "")
        case date():
            return value.isoformat()
        case time():
            return _duration(datetime.combine(date.min, value) - datetime.min)
        case timedelta():
            return _duration(value)
    return str(value).strip()


def _number_text(value: float, number_format: str) -> str:
    # Excel keeps 15 digits; the rest are noise from binary fractions.
    figure = f"{value:.15g}"
    if "%" in number_format:
        return f"{Decimal(figure).scaleb(2):f}%"
    return figure


def _datetime_text(value: datetime, number_format: str) -> str:
    rounded = (value + timedelta(milliseconds=500)).replace(microsecond=0)
    if rounded.year <= 1900:
        # Excel holds a time of 24:00 or more as a day at the start of its calendar.
        return _duration(rounded - datetime(1899, 12, 31))
    # Whether midnight is shown matters at the end of an invoice's period.
    if rounded.time() != time() or "h" in number_format.lower():
        return rounded.isoformat(" ")
    return rounded.date().isoformat()


def _duration(span: timedelta) -> str:
    minutes, seconds = divmod(round(span.total_seconds()), 60)
    text = f"{minutes // 60:02}:{minutes % 60:02}"
    if seconds:
        text += f":{seconds:02}"
    return text
