"""Invoice workbooks of several sheets, against the examples' reports."""

import json
from decimal import Decimal

import pytest
from openpyxl import Workbook
from support import EXAMPLES, cli

import tieout

REPORTS = sorted((EXAMPLES / "reports").glob("SR_DALOCSUM_*_2025110[13]00_*"))
HEADER = ["Line Item", "From", "To", "Amount"]
TITLE = [["Invoice Number", "B-1"], ["Invoice Date", "11/10/2025"]]
# As in docs/reference/invoices.md.
FIRST = ["Day-Ahead Energy", "11/01/2025", "11/01/2025", 22124.40]
THIRD = ["Day-Ahead Energy", "11/03/2025", "11/03/2025", 13534.26]
TOO_HIGH = [*THIRD[:3], 13784.26]


def book(path, sheets, hidden=(), merged=()):
    workbook = Workbook()
    workbook.remove(workbook.active)
    for name, rows in sheets.items():
        sheet = workbook.create_sheet(name)
        sheet.sheet_state = "hidden" if name in hidden else "visible"
        for row in rows:
            sheet.append(row)
    for cells in merged:
        workbook.worksheets[0].merge_cells(cells)
    workbook.save(path)
    return path


def said(result):
    findings = (each for each in result.findings if "book.xlsx" in each.file)
    return sorted((each.code, each.severity, each.file.rpartition("book.xlsx")[2]) for each in findings)


def test_every_sheet_is_read_or_named(tmp_path):
    sheets = {
        "Old": [HEADER, [*FIRST[:3], 1]],
        "Notes": [["Ask about line 4"]],
        "One": [*TITLE, HEADER, FIRST],
        "Two": [HEADER, TOO_HIGH],
        "Working": [["Item", "Day", "Sum"], ["a", 1, 2], ["b", 3, 4]],
    }
    result = tieout.invoice(book(tmp_path / "book.xlsx", sheets, hidden=["Old"]), REPORTS)
    assert (result.exit_code, result.net_impact) == (1, 250)
    assert said(result) == [
        ("mismatch", "error", "!Two"),
        ("not_checked", "warning", ""),
        ("skipped", "note", ""),
        ("skipped", "note", ""),
    ]


def test_a_sheet_that_lacks_one_column_is_refused(tmp_path):
    sheets = {"One": [HEADER, FIRST], "Two": [[*HEADER[:3], "Sum"], THIRD]}
    result = tieout.invoice(book(tmp_path / "book.xlsx", sheets), REPORTS)
    assert (result.exit_code, said(result)) == (2, [("unreadable", "error", "!Two")])


@pytest.mark.parametrize(("total", "owed"), [(35658.66, 0), (13534.26, 0), (35758.66, 100)])
def test_a_total_may_cover_the_sheets_before(tmp_path, total, owed):
    sheets = {
        "One": [*TITLE, HEADER, FIRST, ["Total", None, None, FIRST[3]]],
        "Two": [*TITLE, HEADER, THIRD, ["Total", None, None, total]],
    }
    result = tieout.invoice(book(tmp_path / "book.xlsx", sheets), REPORTS)
    assert (result.net_impact, len(said(result))) == (owed, bool(owed))


def test_a_merged_period_holds_for_each_row(tmp_path):
    rows = [HEADER, [*FIRST[:3], 22000], [FIRST[0], None, None, 374.40]]
    result = tieout.invoice(book(tmp_path / "book.xlsx", {"One": rows}, merged=["B2:B3", "C2:C3"]), REPORTS)
    assert result.net_impact == 250


def test_one_invoice_is_one_request_that_cites_each_sheet(tmp_path):
    sheets = {"One": [*TITLE, HEADER, [*FIRST[:3], 22134.40]], "Two": [HEADER, TOO_HIGH]}
    cli("dispute", *REPORTS, "--invoice", book(tmp_path / "book.xlsx", sheets), "--out", tmp_path / "out")
    letter = (tmp_path / "out/request.html").read_text("utf-8")
    assert Decimal(json.loads((tmp_path / "out/claim.json").read_text())["amount"]) == 260
    assert ", sheet One, line 4" in letter
    assert ", sheet Two, line 2" in letter
