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
    """The sheets that hold anything, or only the one that the source names."""
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            if not any(name.startswith("xl/") for name in archive.namelist()):
                raise InputError(source.path, "it is not an .xlsx workbook. Save it as .xlsx or CSV.", foreign=True)
            check_packing(len(data), sum(entry.file_size for entry in archive.infolist()), source.path)
            unsaved = any(_has_unsaved(archive, name) for name in archive.namelist() if "/worksheets/" in name)
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            # openpyxl, because it keeps error cells such as #VALUE! and shows which cells are percentages.
            book = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True)
            wanted = [sheet for sheet in book.worksheets if source.sheet in (None, sheet.title)]
            formulas: Any = openpyxl.load_workbook(io.BytesIO(data), read_only=True) if unsaved else {}
            sheets = [
                Sheet(each.title, _records(each, unsaved and formulas[each.title], source.path)) for each in wanted
            ]
    except InputError:
        raise
    except Exception as error:  # openpyxl lets through whatever its zip and XML readers raise.
        raise InputError(source.path, f"the workbook is corrupt ({type(error).__name__}).") from None
    if not any(sheet.records for sheet in sheets):
        raise InputError(source.path, "the workbook is empty.", foreign=True)
    return tuple(sheet for sheet in sheets if sheet.records)


def _has_unsaved(archive: zipfile.ZipFile, name: str) -> bool:
    """Whether a sheet has a formula with no saved value, as when a script wrote it."""
    with archive.open(name) as sheet:
        return any(_UNSAVED.search(chunk) for chunk in iter(partial(sheet.read, 1 << 22), b""))


def _rows(sheet: Any) -> Any:
    # The size that a sheet states can be wrong, and rows beyond it would be lost.
    sheet.reset_dimensions()
    return sheet.iter_rows()


def _records(sheet: Any, formulas: Any, path: str) -> list[Record]:
    """`formulas` is the same sheet with its formulas in place of their values, if any value is not saved."""
    written = _rows(formulas) if formulas else repeat(())
    records, total = [], 0
    for line, (row, typed) in enumerate(zip(_rows(sheet), written, strict=False), 1):
        total += len(row)
        if total > limits.SHEET_CELLS or line > _SHEET_ROWS:
            raise InputError(path, f"the sheet has more than the limit of {limits.SHEET_CELLS:,} cells.", line)
        cells = [_text(cell) for cell in row]
        for at, cell in enumerate(typed):
            if cell.data_type == "f" and not cells[at] and row[at].data_type == "n":
                cells[at] = "a formula with no saved value: open and save it in Excel"
        if any(cells[limits.COLUMNS :]):
            raise InputError(path, f"the row has more than the limit of {limits.COLUMNS:,} columns.", line)
        if any(cells):
            records.append(Record(line, cells[: limits.COLUMNS]))
    width = max((len(record.cells) for record in records), default=0)
    if width * len(records) > limits.SHEET_CELLS:
        raise InputError(path, f"the sheet has more than the limit of {limits.SHEET_CELLS:,} cells.")
    for record in records:
        record.cells.extend([""] * (width - len(record.cells)))
    return records


def _text(cell: Any) -> str:
    value = cell.value
    match value:
        case None:
            return ""
        case bool():
            return str(value).upper()
        case int() | float():
            # Excel keeps 15 digits; the rest are noise from binary fractions.
            figure = f"{value:.15g}"
            return f"{Decimal(figure).scaleb(2):f}%" if "%" in (cell.number_format or "") else figure
        case datetime():
            value = (value + timedelta(milliseconds=500)).replace(microsecond=0)
            if value.year <= 1900:
                return _duration(value - datetime(1899, 12, 31))
            # Whether midnight is shown matters at the end of an invoice's period.
            timed = value.time() != time() or "h" in (cell.number_format or "").lower()
            return value.isoformat(" ") if timed else value.date().isoformat()
        case date():
            return value.isoformat()
        case time():
            return _duration(datetime.combine(date.min, value) - datetime.min)
        case timedelta():
            return _duration(value)
    return str(value).strip()


def _duration(span: timedelta) -> str:
    minutes, seconds = divmod(round(span.total_seconds()), 60)
    return f"{minutes // 60:02}:{minutes % 60:02}" + (f":{seconds:02}" if seconds else "")
