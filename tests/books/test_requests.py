"""Requests: one for each customer and invoice, with only what that invoice billed, and each dollar once."""

import re
from datetime import date, timedelta

import openpyxl
import pytest
from support import write
from toy_market import ENERGY, RESETTLED, UPLIFT

import tieout
from tieout.specs.today import as_of


def asked(toy):
    return [(claim["invoice"], claim["amount"]) for claim in toy.claims()]


def cited(toy):
    """The kinds of the files in the packet."""
    return sorted(re.sub(r"XX_|_0.*", "", path.name) for path in toy.out.glob("**/sources/*"))


def billed_cells(toy):
    """How many amounts the workbook lists, under its header."""
    return openpyxl.load_workbook(toy.out / "evidence.xlsx")["Amounts"].max_row - 1


def test_each_customer_and_invoice_has_its_own_request_and_deadline(toy):
    for customer, day, over in [(1, 2, 25), (1, 3, 7), (2, 2, -25)]:
        toy.run("06-05", 10, over=over, day=day, customer=customer)
    toy.bill("B", "06-10", (2, 2, 125), customer=1)
    toy.bill("A", "06-17", (3, 3, 110), customer=1)
    toy.bill("C", "06-09", (2, 2, 75), customer=2)
    said = toy.dispute("--invoice", toy.invoices, "--with-check").stdout
    assert sorted(
        (int(each["customer"]), each["invoice"], each["amount"], each["deadline"]) for each in toy.claims()
    ) == [
        (1, "A", "10.00", "2025-09-17"),
        (1, "B", "25.00", "2025-09-10"),
        (2, "C", "-25.00", "2025-09-09"),
    ]
    assert re.findall(r"invoice (\w):", said) == ["B", "A", "C"]


def test_claim_json_states_each_error(toy):
    detail, _ = toy.run("06-05", 10, over=25)
    with as_of(date(2025, 7, 1)):
        toy.dispute("--invoice-number", "N-1", "--invoice-date", "2025-06-10")
    (claim,) = toy.claims()
    (error,) = claim.pop("errors")
    assert claim.pop("deadline_source").startswith("section 6.3.1")
    assert claim == {
        "format": 1,
        "amount": "25.00",
        "market": "ISO New England",
        "customer": "000000001",
        "invoice": "N-1",
        "invoice_date": "2025-06-10",
        "deadline": "2025-09-10",
        "by_line_item": {ENERGY: "25.00"},
        "unpriced": 0,
        "meter_data": False,
        "kind": None,
        "missing_fields": [],
        "deadline_doubt": None,
        "next_deadline": "2025-09-10",
    }
    assert (error["file"], error["line"], error["key"], error["column"]) == (detail.name, 7, {"Unit": "A"}, "Amount")
    assert (error["version"], error["expected"], error["impact"]) == ("2025-06-05T12:00:00Z", "100.00", "25.00")


def test_a_request_cites_the_files_that_show_the_error_and_bill_it(toy):
    toy.report("METER", "06-05", "A,8.000")
    toy.run("06-05", 10)
    toy.run("06-05", 10, day=4)
    toy.run("06-05", 10, customer=0)
    toy.dispute()
    assert cited(toy) == ["DETAIL", "METER", "SUMMARY"]
    assert "Customer 1 (invented)" in (toy.out / "request.html").read_text("utf-8")


@pytest.mark.parametrize(("days_ago", "has_passed"), [(10, False), (100, True)])
def test_a_deadline_that_has_passed_is_pointed_out(toy, days_ago, has_passed):
    toy.run("06-05", 10, over=25)
    said = toy.dispute("--invoice-date", date.today() - timedelta(days=days_ago)).stdout
    assert ("has passed" in said) == ("could not reasonably have known" in said) == has_passed


def test_an_invoices_errors_are_disputed_alone_unless_with_check(toy):
    toy.run("06-05", 10, over=25)
    toy.dispute("--invoice", toy.bill("1", "06-10", (3, 3, 130)))
    assert (asked(toy), cited(toy)) == ([("1", "5.00")], ["1.csv", "SUMMARY"])


def test_every_kind_of_invoice_error_is_claimed(toy):
    for day in (1, 2, 3):
        toy.summary("06-05", day * 10, day=day)
    toy.bill("1", "06-10", (1, 1, 100))
    toy.bill("2", "06-17", (3, 3, 305), (1, 1, 100), ("", "", 412, "Total"))
    toy.dispute("--invoice", toy.invoices)
    (claim,) = toy.claims()
    found = {error["code"]: error["impact"] for error in claim["errors"]}
    assert found == {"billed_twice": "100.00", "invoice_total": "7.00", "mismatch": "5.00"}


def test_an_error_goes_with_the_invoice_that_first_billed_it(toy):
    toy.run("06-05", 10)
    toy.run("08-05", 12, over=25)
    toy.run("11-05", 15, over=25)
    toy.bill("1", "06-10", (3, 3, 100))
    toy.bill("2", "08-10", (3, 3, 45, RESETTLED))
    toy.bill("3", "11-10", (3, 3, 30, RESETTLED))
    toy.dispute("--invoice", toy.invoices, "--with-check")
    assert (asked(toy), cited(toy)) == ([("2", "25.00")], ["2.csv", "DETAIL", "SUMMARY"])


def test_an_error_in_a_reissue_that_changed_nothing_goes_with_the_first_invoice(toy):
    toy.summary("06-05", 10, over=25)
    toy.run("08-05", 10, over=25)
    toy.dispute("--invoice", toy.bill("1", "06-10", (3, 3, 125)), "--with-check")
    assert asked(toy) == [("1", "25.00")]


@pytest.mark.parametrize(("over", "claimed"), [(25, [("1", "7.00")]), (-25, [])])
def test_what_no_invoice_given_billed_is_left_out(toy, over, claimed):
    toy.run("06-05", 10, over=7)
    toy.run("08-05", 10, over=over)
    said = toy.dispute("--invoice", toy.bill("1", "06-10", (3, 3, 107)), "--with-check").stdout
    assert (asked(toy), "none of the invoices given billed it" in said) == (claimed, True)


def test_a_misprint_worth_nothing_goes_with_its_invoice_and_asks_for_nothing(toy):
    toy.detail("06-05", 10, over=25)
    toy.summary("06-05", 10)
    toy.dispute("--invoice", toy.bill("1", "06-10", (3, 3, 100)), "--with-check")
    assert asked(toy) == [("1", "0.00")]


def test_an_error_that_the_invoice_did_not_carry_is_not_claimed(toy):
    toy.run("06-05", 10, over=25)
    said = toy.dispute("--invoice", toy.bill("1", "06-10", (3, 3, 100)), "--with-check").stdout
    assert (asked(toy), "may not have been billed" in said, "it is in doubt" in said) == ([], True, True)


@pytest.mark.parametrize(
    ("dated", "amount", "words"),
    [
        ("06-04", None, "issued after the invoice of 2025-06-04"),
        ("06-05", "25.00", "issued after the invoice of 2025-06-05"),
        ("06-19", "32.00", "issued after the invoice of 2025-06-19"),
        ("06-20", "8.00", "issued on 2025-06-05, too early for the invoice of 2025-06-20"),
    ],
)
def test_an_invoices_date_takes_the_runs_of_the_14_days_up_to_it(toy, dated, amount, words):
    for day, stamp, over in [(3, "06-05", 25), (4, "06-19", 7), (5, "06-20", 1)]:
        toy.detail(stamp, 10, over=over, day=day)
    said = toy.dispute("--invoice-date", f"2025-{dated}").stdout
    assert (asked(toy), words in said) == ([(None, amount)] if amount else [], True)


@pytest.mark.parametrize(("last_run", "amounts"), [("09-19", ["25.00", "3.00"]), ("09-20", [])])
def test_resettlements_and_monthly_reports_may_be_45_days_older_than_the_last_run(toy, last_run, amounts):
    toy.detail("06-05", 10)
    toy.detail("08-05", 10, over=25)
    toy.report("DUES", "08-05", "40.00,43.00", day=1)
    toy.detail(last_run, 10, day=4)
    toy.dispute("--invoice-date", "2025-09-25")
    assert [error["impact"] for claim in toy.claims() for error in claim["errors"]] == amounts


def test_an_error_in_a_superseded_version_is_neither_claimed_nor_left_out(toy):
    toy.run("06-05", 10, over=25)
    toy.run("08-05", 10)
    assert toy.dispute().stdout.strip() == "There is nothing to dispute, so nothing was written."


def test_doubtful_errors_are_left_out_with_their_reasons(toy):
    toy.detail("06-05", 10, over=25)
    toy.summary("08-05", 10)
    toy.part("SOUTH", "06-05", 20)
    toy.report("UPLIFT", "06-05", "5.00,16.00")
    said = toy.dispute().stdout
    assert (asked(toy), "it is in doubt" in said, "pass --include-inferred" in said) == ([], True, True)
    toy.dispute("--include-inferred")
    assert [claim["by_line_item"] for claim in toy.claims()] == [{UPLIFT: "4.00"}]


def test_a_sure_error_with_no_figure_is_still_put_to_the_iso(toy):
    toy.report("METER", "06-05", "A,10.000")
    toy.dispute("--own", toy.own("Metered", "2025-06-03,A,7"))
    (claim,) = toy.claims()
    assert (claim["amount"], claim["unpriced"], cited(toy)) == ("0.00", 1, ["METER", "own.csv"])


def test_arithmetic_own_data_and_invoice_errors_go_in_together_each_dollar_once(toy):
    """Invoiced $130 for what should be 8 MWh at $10."""
    toy.run("06-05", 10, over=25)
    own, invoice = toy.own("Load", "2025-06-03,A,8"), toy.bill("1", "06-10", (3, 3, 130))
    toy.dispute("--own", own, "--invoice", invoice, "--with-check")
    assert asked(toy) == [("1", "50.00")]
    assert toy.ledger(own=own).net_impact == 50


def test_an_own_price_is_not_claimed_on_a_quantity_that_is_itself_in_error(toy):
    toy.report("METER", "06-05", "A,8.000")
    toy.run("06-05", 10)
    own = toy.own("Price", "2025-06-03,A,9")
    toy.dispute("--own", own, "--with-check")
    assert asked(toy) == [(None, "20.00")]


@pytest.mark.parametrize("form", ["{name}:7", "./reports/{name}", "{path}:7", "reports\\{name}:7"])
def test_a_finding_may_be_left_out_by_its_place(toy, form):
    path = toy.detail("06-05", 10, over=25)
    toy.detail("06-05", 10, over=7, day=4)
    said = toy.dispute("--leave-out", form.format(name=path.name, path=path)).stdout
    assert (asked(toy), "you left it out" in said) == ([(None, "7.00")], True)


def test_leave_out_may_repeat(toy):
    first, second = (toy.detail("06-05", 10, over=25, day=day) for day in (3, 4))
    toy.dispute("--leave-out", first.name, "--leave-out", second.name, "--leave-out", first.name)
    assert asked(toy) == []


@pytest.mark.parametrize("form", ["{}:8", "{}:", "0605120000.CSV:7"])
def test_leaving_out_a_place_with_no_error_is_refused(toy, form):
    result = toy.dispute("--leave-out", form.format(toy.detail("06-05", 10, over=25).name))
    assert (result.exit_code, "no error is there" in result.output, asked(toy)) == (2, True, [])


def test_one_invoice_number_is_refused_for_several_requests(toy):
    for customer in (1, 2):
        toy.detail("06-05", 10, over=25, customer=customer)
    result = toy.dispute("--invoice-number", "N-1")
    assert (result.exit_code, "there are 2 requests" in result.output, asked(toy)) == (2, True, [])


def test_an_invoice_option_given_twice_takes_both(toy):
    for day in (2, 3):
        toy.summary("06-05", 10, day=day)
    toy.dispute("--invoice", toy.bill("1", "06-10", (2, 2, 105)), "--invoice", toy.bill("2", "06-17", (3, 3, 107)))
    assert asked(toy) == [("1", "5.00"), ("2", "7.00")]


@pytest.mark.parametrize(
    ("option", "first", "second"),
    [
        ("--invoice-date", "2025-06-10", "2025-06-17"),
        ("--invoice-number", "1", "2"),
        ("--invoice-sign", "charge", "credit"),
        ("--customer", "1", "2"),
    ],
)
def test_two_values_of_an_option_that_decides_dollars_are_refused(toy, option, first, second):
    result = toy.dispute(option, first, f"{option}={second}")
    assert (result.exit_code, f"{option} is given more than once" in result.output) == (2, True)


def test_two_values_of_another_option_are_remarked_on(toy):
    toy.detail("06-05", 10)
    assert "--name is given more than once" in toy.dispute("--name", "A", "--name", "B").stderr
    assert toy.dispute("--name", "A", "--name", "A").stderr == ""


def test_results_that_could_claim_a_dollar_twice_or_wrongly_are_refused(toy):
    toy.detail("06-05", 10, over=25)
    toy.bill("1", "06-10", (3, 3, 130))
    checked, tied = toy.check(), toy.invoice()
    toy.detail("08-05", 10)
    for results, words in [
        ([checked, checked], "one result of each kind"),
        ([checked, toy.diff()], "and of no other"),
        ([toy.ledger(), checked], "one result of each kind"),
        ([toy.check(), tied], "of different reports"),
    ]:
        with pytest.raises(tieout.TieoutError, match=words):
            tieout.dispute(results, toy.out)


def test_errors_are_listed_largest_first(toy):
    for day, over in [(2, 7), (3, -25), (4, 12)]:
        toy.detail("06-05", 10, over=over, day=day)
    toy.dispute()
    assert [error["impact"] for error in toy.claims()[0]["errors"]] == ["-25.00", "12.00", "7.00"]


def test_each_request_is_to_its_own_customers_market(toy):
    toy.summary("06-05", 10)
    toy.toll(50)
    toy.bill("1", "06-10", (3, 3, 105), customer=1)
    toy.bill("2", "06-10", (3, 3, 8, "Postage"), ("", "", 9, "Total"), customer=7)
    toy.dispute("--invoice", toy.invoices)
    markets = {claim["invoice"]: claim["market"] for claim in toy.claims()}
    assert markets == {"1": "ISO New England", "2": "Other Grid (invented)"}


def test_an_error_in_a_public_file_is_in_no_request(toy):
    write(toy.reports / "index.csv", "Date,Half Index,Index\n2025-06-03,5.00,17.00\n")
    assert toy.check().exit_code == 1
    assert ("nothing to dispute" in toy.dispute().stdout, asked(toy)) == (True, [])


def test_own_data_goes_only_with_the_request_that_rests_on_it(toy):
    toy.run("06-05", 10)
    toy.dispute("--own", toy.own("Load", "2025-06-03,A,10"), "--invoice", toy.bill("1", "06-10", (3, 3, 105)))
    assert cited(toy) == ["1.csv", "SUMMARY"]


def test_an_error_that_only_the_customers_figure_shows_is_claimed_with_that_figure(toy):
    toy.report("SHARE", "06-05", "A,10.000,3.00,30.00,5.00,30.00")
    toy.dispute("--own", toy.own("Offer", "2025-06-03,A,9"))
    assert (asked(toy), cited(toy)) == ([(None, "4.00")], ["SHARE", "own.csv"])
    assert billed_cells(toy) == 1


def test_a_cell_that_check_and_own_data_both_correct_is_in_the_evidence_once(toy):
    toy.report("METER", "06-05", "A,8.000")
    toy.run("06-05", 10)
    toy.dispute("--own", toy.own("Load", "2025-06-03,A,8"), "--with-check")
    assert (asked(toy), billed_cells(toy)) == ([(None, "20.00")], 1)


def test_a_request_on_an_invoices_line_names_all_its_days(toy):
    toy.settle("06-05", {2: 10, 3: 10, 4: 10})
    toy.dispute("--invoice", toy.bill("1", "06-10", (2, 4, 305)))
    (days,) = re.findall("Operating days</th><td>(.*?)<", (toy.out / "request.html").read_text("utf-8"))
    assert days == "2025-06-02, 2025-06-03, 2025-06-04"
