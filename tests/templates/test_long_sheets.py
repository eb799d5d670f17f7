"""A long table's later rows are not written by XlsxWriter, and must read back as its own do."""

import io
from datetime import UTC, date, datetime
from decimal import Decimal

import openpyxl
import pytest
from python_calamine import CalamineWorkbook

from tieout.templates import workbook

ROW = [
    *("=1+1", " padded ", 'a & <b>\n"c" ]]>', "_x0041_", "<r>x</r>", "bell \a", "\uffff", "é€😀", "1", ""),
    *(None, True, False, 1, 0, 1.0, 1e-20, float("inf"), ["a"], []),
    *(Decimal("1"), Decimal("1.00"), Decimal("-1234567.891"), Decimal("NaN")),
    *(
        date(2025, 11, 2),
        date(1900, 2, 28),
        date(1900, 3, 1),
        date(1899, 1, 1),
        datetime(2025, 11, 2, 1, 30, 5, tzinfo=UTC),
    ),
]


def written(rows):
    stream = io.BytesIO()
    with workbook.new_book(stream) as book:
        book.summary("Long", [])
        book.table("Rows", [f"Column {place}" for place in range(len(ROW))], rows, has_formulas=False)
    return stream


@pytest.fixture(autouse=True)
def one_row_by_xlsxwriter(monkeypatch):
    monkeypatch.setattr(workbook, "_ROWS_MEASURED", 1)


def test_later_rows_have_the_same_values_and_formats():
    stream = written([ROW] * 3)
    sheet = openpyxl.load_workbook(stream)["Rows"]
    # openpyxl takes the escape off only a shared text.
    _, first, *later = (
        [(cell.value, cell.data_type, cell.number_format) for cell in row if cell.column != 4] for row in sheet
    )
    assert later == [first, first]
    assert (first[0][:2], sheet.auto_filter.ref) == (("=1+1", "s"), "A1:AC4")
    assert openpyxl.load_workbook(stream, read_only=True)["Rows"].calculate_dimension() == "A1:AC4"
    stream.seek(0)
    _, first, *later = CalamineWorkbook.from_filelike(stream).get_sheet_by_name("Rows").to_python()
    assert later == [first, first]


def test_rows_go_on_to_another_sheet(monkeypatch):
    monkeypatch.setattr(workbook, "SHEET_ROWS", 3)
    _, *sheets = openpyxl.load_workbook(written([[number, *ROW[1:]] for number in range(8)]))
    assert [[cell.value for cell in sheet["A"][1:]] for sheet in sheets] == [[0, 1, 2], [3, 4, 5], [6, 7]]
