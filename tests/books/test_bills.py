"""The verdict on each invoice. In the toy market a MWh is $10, and a summary alone is taken on trust."""

import json
from datetime import date
from decimal import Decimal
from pathlib import Path

import openpyxl
import pytest
from support import cli, write
from toy_market import RESETTLED, SPECS, as_json, said

import tieout

EXAMPLES = Path(__file__).parents[2] / "examples"
LEVELS = ("recomputed", "tied", "estimated", "not_checked")


def bills(result):
    return {bill["invoice"]: bill for bill in as_json(result)["bills"]}


def levels(bill):
    amounts = [Decimal(bill[level]) for level in LEVELS]
    assert sum(amounts) == Decimal(bill["invoiced"])
    return amounts


def screen(toy, command, *options):
    paths = (toy.invoices, toy.reports) if command == "invoice" else (toy.folder,)
    return cli(command, *paths, "--specs", SPECS, *options).stdout


def test_every_dollar_has_one_level(toy):
    toy.run("06-05", 30, day=2)
    toy.summary("06-05", 10, day=3)
    toy.bill("1", "06-10", (2, 3, 400), (2, 3, -7, "Goodwill"))
    for result in (toy.invoice(), toy.ledger()):
        bill = bills(result)["1"]
        assert (levels(bill), bill["amount_due"]) == ([300, 100, 0, 7], "393.00")
        assert bill["next_steps"][0] == {"action": "download XX_DETAIL", "dollars": "100.00"}
        assert as_json(result)["bill"] == {key: bill[key] for key in ("invoiced", *LEVELS)}
    assert "none found in the $300.00 that was recomputed" in screen(toy, "invoice")


def test_a_line_has_the_level_of_the_run_that_it_billed(toy):
    toy.summary("06-05", 10)
    toy.run("07-05", 12)
    toy.bill("1", "06-10", (3, 3, 100))
    toy.bill("2", "07-14", (3, 3, 20, RESETTLED))
    assert [levels(bill) for bill in bills(toy.ledger()).values()] == [[0, 100, 0, 0], [0, 20, 0, 0]]
    toy.detail("06-05", 10)
    assert [levels(bill) for bill in bills(toy.ledger()).values()] == [[100, 0, 0, 0], [20, 0, 0, 0]]


@pytest.fixture
def wrong_report(toy):
    toy.run("06-05", 10, day=2, over=5)
    toy.run("06-12", 10, day=3)
    toy.bill("1", "06-10", (2, 2, 105))
    toy.bill("2", "06-17", (3, 3, 100))
    return toy


def test_a_line_that_ties_to_a_wrong_report_is_not_clean(wrong_report):
    result = wrong_report.invoice()
    assert (result.exit_code, result.net_impact) == (1, 0)
    assert [(line["outcome"], line["in_reports"]) for line in as_json(result)["lines"]] == [
        ("tied", "5.00"),
        ("tied", "0.00"),
    ]
    text = screen(wrong_report, "invoice")
    assert "1 line ties, but holds $5.00 of errors" in text
    assert "nothing found to be owed" not in text


def test_an_invoice_is_not_warned_of_a_report_that_it_does_not_bill(wrong_report):
    result = tieout.invoice(wrong_report.invoices / "2.csv", wrong_report.reports, specs=SPECS)
    assert (result.exit_code, said(result), bills(result)["2"]["errors"]) == (0, [], [])


def test_a_bills_errors_and_deadline_are_those_of_its_request(wrong_report):
    wrong_report.bill("1", "06-10", (2, 2, 107))
    tieout.dispute([wrong_report.check(), wrong_report.invoice()], wrong_report.out)
    (claim,) = wrong_report.claims()
    for result in (wrong_report.invoice(), wrong_report.ledger()):
        bill = bills(result)["1"]
        assert (bill["in_error"], bill["in_reports"], bill["deadline"]) == ("7.00", "5.00", claim["deadline"])
    assert (claim["amount"], wrong_report.invoice().net_impact, wrong_report.ledger().net_impact) == ("7.00", 2, 7)


def test_errors_that_cancel_out_still_fail_the_invoice(toy):
    toy.run("06-05", 10, day=2, over=5)
    toy.run("06-05", 10, day=3, over=-5)
    toy.bill("1", "06-10", (2, 3, 200))
    assert toy.invoice().exit_code == 1
    assert "errors that cancel out" in screen(toy, "invoice")


def test_an_error_that_a_reissue_carries_stays_on_the_first_invoice(toy):
    toy.run("06-05", 10, over=5)
    toy.run("07-05", 12, over=5)
    toy.bill("1", "06-10", (3, 3, 105))
    toy.bill("2", "07-14", (3, 3, 20, RESETTLED))
    assert [bill["in_error"] for bill in bills(toy.invoice()).values()] == ["5.00", "0.00"]


@pytest.mark.parametrize("over", [0, 25], ids=["on the invoice", "in the report"])
def test_a_repaid_error_is_history(toy, over):
    toy.run("06-05", 10, over=over)
    toy.bill("1", "06-10", (3, 3, 125))
    toy.bill("2", "07-14", (3, 3, -25, "Refund"))
    for result in (toy.invoice(), toy.ledger()):
        bill = bills(result)["1"]
        assert (bill["errors"], bill["repayments"]) == ([], [{"amount": "25.00", "repaid_on": "2025-07-14"}])
        assert result.exit_code == 0
    text = screen(toy, "invoice")
    assert "$25.00 overbilled was repaid on 2025-07-14" in text
    assert "a remittance of $25.00 to receive" in text
    assert "differs" not in text


def test_the_amount_due_is_the_invoices_own_total(toy):
    toy.run("06-05", 10)
    toy.bill("1", "06-10", (3, 3, 100), ("", "", 110, "Total"))
    bill = bills(toy.invoice())["1"]
    assert (bill["amount_due"], bill["invoiced"], bill["in_error"]) == ("110.00", "100.00", "10.00")


def test_no_amount_is_given_where_a_line_cannot_be_read(toy):
    toy.run("06-05", 10)
    toy.bill("1", "06-10", (3, 3, 100), (4, 4, "1O0"))
    assert bills(toy.invoice())["1"]["amount_due"] is None


def test_a_market_with_no_rule_gives_no_due_date():
    ercot = bills(tieout.invoice(EXAMPLES / "ercot/invoices", EXAMPLES / "ercot/statements"))
    assert {(bill["due"], bill["holidays_inferred"]) for bill in ercot.values()} == {(None, False)}
    assert [number for number, bill in ercot.items() if bill["errors"]] == ["STL260504"]


def test_payments_are_due_by_the_markets_calendar(tmp_path):
    """Two business days from Monday, November 10 pass Veterans Day. A remittance takes four."""
    paths = [EXAMPLES / name for name in ("reports", "resettled", "invoice.csv", "invoice-resettlement.csv")]
    cli("ledger", *paths, "--json", tmp_path / "l.json", "--xlsx", tmp_path / "l.xlsx")
    records = json.loads((tmp_path / "l.json").read_text("utf-8"))["bills"]
    assert [(bill["amount_due"], bill["due"], bill["holidays_inferred"], bill["deadline"]) for bill in records] == [
        ("64033.79", "2025-11-13", True, "2026-02-10"),
        ("-1220.80", "2026-03-20", True, None),
    ]
    book = openpyxl.load_workbook(tmp_path / "l.xlsx")
    assert "Invoice A-17 of 2025-11-10" in [cell.value for cell in book.worksheets[0]["A"]]
    assert book["Bills"]["E2"].value == 64033.79


def test_a_line_with_no_report_is_held_against_the_positions(tmp_path):
    """The examples' positions reach November 4, and their reports do not."""
    header = "Invoice Number,Invoice Date,Line Item,From,To,Amount\n"
    invoice = write(tmp_path / "i.csv", f"{header}9,2025-11-12,Day-Ahead Energy,2025-11-04,2025-11-04,99000.00\n")
    reports = EXAMPLES / "reports"
    assert levels(bills(tieout.ledger(reports, invoices=invoice))["9"]) == [0, 0, 0, 99000]
    bill = bills(tieout.ledger([reports, EXAMPLES / "prices"], invoices=invoice, own=EXAMPLES / "positions.csv"))["9"]
    assert levels(bill) == [0, 0, 99000, 0]
    assert ([error["source"] for error in bill["errors"]], bill["in_error"]) == (["estimate"], "0.00")


def test_none_found_is_said_only_of_recomputed_dollars(toy):
    toy.summary("06-05", 10)
    toy.bill("1", "06-10", (3, 3, 100))
    text = screen(toy, "ledger")
    assert "no dollar was recomputed.\n  Net impact: not checked" in text
    assert "Download next: XX_DETAIL" in text
    assert "none found" not in text + toy.ledger().to_html()
    toy.detail("06-05", 10)
    assert "In error: none found\n" in screen(toy, "ledger")


def test_customers_are_shown_apart_and_in_all(toy):
    for customer, amount in ((1, 110), (2, 90)):
        toy.run("06-05", 10, customer=customer)
        toy.bill(f"{customer}", "06-10", (3, 3, amount), customer=customer)
    text = screen(toy, "invoice")
    for words in ("Worth +$10.00.", "Worth -$10.00.", "000000002: $90.00 to pay", "In all: $200.00 to pay"):
        assert words in text
    assert "$0.00 in all" not in text


def test_of_many_invoices_the_one_in_error_leads(toy):
    for day in range(1, 13):
        toy.run(f"06-{day + 2:02}", 10, day=day)
        toy.bill(str(day), f"06-{day + 3:02}", (day, day, 101 if day == 6 else 100))
    lines = screen(toy, "invoice").splitlines()
    named = [line.split()[1] for line in lines if line.startswith("Invoice ") and "to pay" in line]
    assert (named, len(lines) <= 30) == (["6", "12"], True)
    assert screen(toy, "invoice", "--all").count("  In error: ") == 12


def test_an_incomplete_accrual_is_marked_in_row_total_and_headline(toy):
    toy.run("06-05", 10, day=2)
    toy.run("06-05", 10, day=3)
    toy.report("FEE", "06-05", "A,10.000,5.00", day=2)
    marked = [line.split()[0] for line in screen(toy, "ledger").splitlines() if line.rstrip(")").endswith("incomplete")]
    assert (marked, as_json(toy.ledger())["unbilled_incomplete"]) == (["Not", "2025-06", "Total"], True)


def test_a_line_split_between_months_says_so(toy):
    toy.run("06-05", 10)
    toy.bill("1", "07-10", (3, 3, 100), (30, date(2025, 7, 2), 30, "Capacity"))
    rows = [row for row in as_json(toy.ledger())["months"] if row["apportioned"]]
    assert [(row["invoiced"], row["unexplained"], row["outstanding"]) for row in rows] == [
        ("-10.00", "10.00", "0.00"),
        ("-20.00", "20.00", "0.00"),
    ]
    assert screen(toy, "ledger").count("split between months") == 2
    assert "split between months" in toy.ledger().to_html()
