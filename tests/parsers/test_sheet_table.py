"""Reports, own data and invoices find their table in one way. All files here are invented."""

from datetime import date, timedelta

import pytest
from book_files import document_at
from support import write

import tieout
from tieout.parsers.cells import Notation
from tieout.parsers.invoices.reader import read_invoices
from tieout.parsers.sheet_table import doubt_day_first

SPEC = """report = "FEES"
layout = "table"
basis = "documented"
[sections.rows]
key = ["unit", "day"]
[sections.rows.columns]
unit = { header = "Unit" }
day = { header = "Date", type = "date" }
energy = { header = "Energy", unit = "MWh" }
fee = { header = "Fee", unit = "$", formula = "energy * 2" }
"""


def checked(folder, count, above=(), below=()):
    rows = [f"North,{date(2015, 1, 1) + timedelta(days)},10.000,20.00" for days in range(count)]
    path = write(folder / "fees.csv", "\n".join(["Unit,Date,Energy,Fee", *above, *rows, *below]))
    return tieout.check(path, specs=write(folder / "fees.toml", SPEC))


@pytest.mark.parametrize("count", [2, 2000])
@pytest.mark.parametrize(
    "row",
    [
        "Monthly total,,20.000,40.00",
        "Avg,,10.000,20.00",
        "Total for June,,20.000,40.00",
        "North subtotal,,20.000,40.00",
        "Note: figures are preliminary,,,",
        "These are the figures as they stood in 2015,,,",
        "* preliminary",
    ],
)
def test_a_report_passes_over_the_totals_and_notes_that_own_data_does(tmp_path, count, row):
    result = checked(tmp_path, count, below=[row])
    assert [(finding.code, finding.line) for finding in result.findings] == [("rows_passed_over", count + 2)]


@pytest.mark.parametrize(
    "row", ["Total Energy LLC,2014-01-01,10.000,21.00", "North East Unit 2014-01-01 10.000 20.00 and more", "North"]
)
def test_data_is_not_taken_for_a_total_or_a_note(tmp_path, row):
    findings = checked(tmp_path, 2, below=[row]).findings
    assert {finding.line for finding in findings if finding.severity == "error"} == {4}


def test_a_report_knows_the_units_that_own_data_does(tmp_path):
    result = checked(tmp_path, 2, above=[",,GWh,"])
    assert [finding.code for finding in result.findings if finding.code in ("bad_cell", "bad_row")] == []


@pytest.mark.parametrize("label", ["Sum", "Grand sum:"])
def test_an_invoices_sum_is_its_total(tmp_path, label):
    lines = ["Line Item,From,To,Amount", "Energy,2025-06-01,2025-06-02,10.00", "Lump sum,2025-06-01,2025-06-02,5.00"]
    _, (invoice,) = read_invoices(document_at(write(tmp_path / "bill.csv", "\n".join([*lines, f"{label},,,16.00"]))))
    assert [(total.amount, total.expected) for total in invoice.totals] == [(16, 15)]


@pytest.mark.parametrize(
    ("texts", "doubted"),
    [
        (["01/01/2025", "01/02/2025"], "01/02/2025"),
        (["2025-06-13", "01/02/2025"], "01/02/2025"),
        (["01/02/2025", "01/13/2025"], None),
        (["01/01/2025"], None),
    ],
)
def test_only_a_date_that_must_be_month_first_ends_the_doubt(texts, doubted):
    doubt = doubt_day_first(texts, Notation(point=","))
    assert (doubt and doubt.text) == doubted
