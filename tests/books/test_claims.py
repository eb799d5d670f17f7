"""What a request asks for, and which versions an invoice is held against."""

from dataclasses import replace
from datetime import datetime

import pytest
from small_report import small_report, small_spec
from support import billed, cli, cli_json, dollars, reports, save, write

import tieout
from tieout.examples.market import CHARGES, WIND
from tieout.examples.mis import CUSTOMER

COLUMNS = """
mwh = { header = "Quantity", unit = "MWh", exact = true }
amount = { header = "Payment", unit = "$", formula = "mwh * 100" }
memo = { header = "Memorandum", unit = "$", formula = "amount", kind = "total" }
"""


def request_for(folder, *rows):
    path = small_report(folder, "Unit,Quantity,Payment,Memorandum", *rows)
    result = tieout.check(path, specs=small_spec(folder, COLUMNS))
    return result, (tieout.dispute(result, folder / "out") / "request.html").read_text("utf-8")


def test_a_knock_on_is_not_claimed(tmp_path):
    """The memorandum is right, and fails only because the payment that it repeats is wrong."""
    result, request = request_for(tmp_path, "ALPHA,10,925.00,1000.00")
    assert [(each.column, each.knock_on) for each in result.findings] == [("Payment", False), ("Memorandum", True)]
    assert ("$75.00" in request, "Payment" in request, "Memorandum" in request) == (True, True, False)


def test_the_largest_error_comes_first_whoever_it_favours(tmp_path):
    _, request = request_for(tmp_path, "ALPHA,10,995,995", "BRAVO,10,1700,1700", "CHARLIE,10,960,960")
    assert sorted(["ALPHA", "BRAVO", "CHARLIE"], key=request.index) == ["BRAVO", "CHARLIE", "ALPHA"]


def test_two_customers_are_never_netted_in_one_request(tmp_path):
    owed = {CUSTOMER: 700, "000099902": -40}
    for customer, amount in owed.items():
        file = reports(shifts={("da_energy", "07", f"101/{WIND}"): -amount})["SR_DALOCSUM"]
        write(tmp_path / "in" / file.name.replace(CUSTOMER, customer), file.text().replace(CUSTOMER, customer))
    result = cli("dispute", tmp_path / "in", "--out", tmp_path / "both")
    requests = [path.read_text("utf-8") for path in tmp_path.glob("both/**/request.html")]
    # Either each gets a request, or the user is told that there is none.
    assert (result.exit_code, len(requests)) in [(0, 2), (2, 0)]
    assert [text for text in requests if "$660.00" in text or all(customer in text for customer in owed)] == []
    for customer, amount in owed.items():
        cli("dispute", tmp_path / "in", "--out", tmp_path / customer, "--customer", customer)
        request = (tmp_path / customer / "request.html").read_text("utf-8")
        assert (f"${abs(amount)}.00" in request, "$660.00" in request) == (True, False)


@pytest.mark.parametrize(("invoice_date", "billed_version"), [("2025-06-08", 0), ("2025-06-09", 1), ("2025-06-10", 1)])
def test_a_version_counts_from_the_day_that_it_was_issued(invoice_date, billed_version, tmp_path):
    reissued = reports(shifts={("da_generation", "07", f"101/{WIND}"): 10})["SR_DALOCSUM"]
    versions = [reports()["SR_DALOCSUM"], replace(reissued, version=datetime(2025, 6, 9, 12))]
    paths = save(tmp_path / "in", dict(enumerate(versions)))
    amount = dollars(-billed(versions[billed_version], *CHARGES))
    bill = write(tmp_path / "bill.csv", f"Line Item,From,To,Amount\nDay-Ahead Energy,06/03/2025,06/03/2025,{amount}")
    code, found = cli_json("invoice", bill, tmp_path / "in", "--invoice-date", invoice_date)
    (line,) = found["lines"]
    assert (code, line["outcome"], line["files"]) == (0, "tied", [str(paths[billed_version])])


def test_a_line_does_not_tie_to_a_version_issued_after_its_invoice(tmp_path):
    reissued = reports(shifts={("da_generation", "07", f"101/{WIND}"): 10})["SR_DALOCSUM"]
    save(tmp_path / "in", {0: reports()["SR_DALOCSUM"], 1: replace(reissued, version=datetime(2025, 6, 9, 12))})
    amount = dollars(-billed(reissued, *CHARGES))
    bill = write(tmp_path / "bill.csv", f"Line Item,From,To,Amount\nDay-Ahead Energy,06/03/2025,06/03/2025,{amount}")
    _, found = cli_json("invoice", bill, tmp_path / "in", "--invoice-date", "2025-06-08")
    assert found["lines"][0]["outcome"] != "tied"
