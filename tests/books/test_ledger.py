"""The `ledger` command: months, the accrual, the calendar, and what became of earlier requests."""

import json
from datetime import date
from decimal import Decimal

import pytest
from support import cli, write
from toy_market import ENERGY, RESETTLED, SPECS, UPLIFT, as_json, said

SUMS = ("first_settled", "resettled", "invoiced", "unbilled")


def months(toy, *columns, **options):
    rows = as_json(toy.ledger(**options))["months"]
    return [tuple(row[name] and Decimal(row[name]) for name in columns or SUMS) for row in rows]


def calendar(toy):
    return [(row["date"][5:], row["missing"], row["resettlements"]) for row in as_json(toy.ledger())["calendar"]]


def requests(toy, **options):
    return as_json(toy.ledger(requests=toy.out, **options))["requests"]


def standing(toy, **options):
    return [(row["status"], Decimal(row["credited"])) for row in requests(toy, **options)]


def edit_claim(toy, **changes):
    (claim,) = toy.claims()
    claim["errors"][0] |= changes
    write(toy.out / "claim.json", json.dumps(claim))


@pytest.fixture
def disputed(toy):
    """A request for the $20 too much that the first run charged."""
    toy.run("06-05", 10, over=20)
    toy.dispute("--invoice-number", "N-1", "--invoice-date", "2025-06-10")
    return toy


@pytest.fixture
def metered(toy):
    """A request for $30, since the customer's meter shows 7 MWh and not 10."""
    toy.run("06-05", 10)
    toy.dispute("--own", toy.own("Load", "2025-06-03,A,7"))
    return toy


@pytest.fixture
def overbilled(toy):
    """A request for the $20 by which an invoice exceeds its reports. A resettlement of $30 a day follows."""
    for day in (2, 3, 4):
        toy.summary("06-05", 10, day=day)
        toy.summary("08-05", 13, day=day)
    toy.dispute("--invoice", toy.bill("1", "06-10", (2, 2, 100), (3, 3, 120), (4, 4, 100)))
    return toy


def test_a_month_shows_what_was_settled_resettled_invoiced_and_is_still_to_come(toy):
    for stamp, mwh in [("06-05", 10), ("08-05", 13), ("11-05", 20)]:
        toy.summary(stamp, mwh)
    toy.summary("06-06", 50, day=4)
    assert months(toy) == [(-600, -100, None, -700)]
    toy.bill("1", "06-05", (3, 3, 100))
    toy.bill("2", "08-10", (3, 3, 30, RESETTLED))
    assert (months(toy), toy.ledger().unbilled) == ([(-600, -100, -130, -570)], -570)


@pytest.mark.parametrize(("sign", "word"), [(1, "charge"), (-1, "credit")])
def test_an_invoice_over_two_months_is_split_by_day_and_its_error_goes_to_the_first(toy, sign, word):
    toy.summary("07-03", 10, day=30)
    toy.summary("07-03", 25, day=date(2025, 7, 1))
    toy.bill("1", "07-10", (30, "2025-07-01", 357 * sign))
    assert months(toy, "invoiced", "unbilled", "net_impact", invoice_sign=word) == [(-107, 0, 7), (-250, 0, 0)]


def test_rows_are_by_customer_month_and_line_item(toy):
    toy.summary("06-05", 1, customer=2)
    toy.summary("07-05", 2, day=date(2025, 7, 1))
    toy.report("UPLIFT", "06-05", "3.00,0.00")
    toy.summary("06-05", 4)
    result = as_json(toy.ledger())
    assert [(int(row["customer"]), row["month"], row["line_item"], row["unbilled"]) for row in result["months"]] == [
        (1, "2025-06", ENERGY, "-40.00"),
        (1, "2025-06", UPLIFT, "3.00"),
        (1, "2025-07", ENERGY, "-20.00"),
        (1, "2025-07", UPLIFT, None),
        (2, "2025-06", ENERGY, "-10.00"),
    ]
    assert [row["unbilled"] for row in result["by_customer"]] == ["-57.00", "-10.00"]


def test_a_line_that_no_report_bills_is_still_shown_as_invoiced(toy):
    toy.summary("06-05", 10)
    toy.bill("1", "07-10", (3, 3, 100), ("", "", 8, "Postage"), (4, 4, "", "Unknown"))
    rows = [
        (row["month"], row["line_item"], row["first_settled"], row["invoiced"])
        for row in as_json(toy.ledger())["months"]
    ]
    assert rows == [("2025-06", ENERGY, "-100.00", "-100.00"), ("2025-07", "Postage", None, "-8.00")]


def test_errors_of_each_kind_are_summed_apart_in_their_month(toy):
    toy.run("06-05", 10, over=25)
    toy.run("06-05", 10, over=7, day=2)
    toy.detail("06-05", 10, day=4)
    toy.summary("06-07", 10, over=4, day=4)
    assert months(toy, "net_impact", "unconfirmed_impact") == [(32, 4)]


def test_runs_that_are_missing_from_the_sums_are_counted(toy):
    for day in (1, 2, 3):
        toy.summary("06-05", 10, day=day, lost=day > 1)
        toy.summary("08-05", 12, day=day, lost=1)
    toy.part("NORTH", "06-05", 5)
    assert months(toy, "first_settled", "unbilled", "incomplete") == [(-100, -100, 5), (5, 5, 1)]


def test_the_accrual_is_the_latest_amount_even_where_a_change_is_not_known(toy):
    toy.part("NORTH", "06-05", 5)
    toy.part("NORTH", "07-05", 6)
    toy.report("UPLIFT", "08-05", "7.00,20.00")
    assert months(toy, *SUMS, "incomplete") == [(5, 1, None, 27, 3)]


def test_the_calendar_shows_missing_days_and_reports(toy):
    toy.run("06-09", 10, day=1)
    toy.summary("06-09", 10, day=3)
    toy.run("06-09", 10, day=4)
    toy.part("NORTH", "06-09", 5, day=4)
    toy.summary("08-05", 12, day=4)
    toy.report("DUES", "07-05", "40.00,40.00", day=1)
    assert calendar(toy) == [
        ("06-01", [], 0),
        ("06-02", ["XX_DETAIL", "XX_SUMMARY"], 0),
        ("06-03", ["XX_DETAIL"], 0),
        ("06-04", ["XX_DETAIL"], 1),
    ]


def test_the_calendar_leaves_out_months_with_no_reports(toy):
    toy.summary("09-05", 10, day=30)
    toy.summary("09-05", 10, day=date(2025, 8, 1))
    assert calendar(toy) == [("06-30", [], 0), ("08-01", [], 0)]


def test_the_command_writes_its_page_and_workbook(disputed):
    page, book = disputed.folder / "ledger.html", disputed.folder / "ledger.xlsx"
    options = ["--specs", SPECS, "--requests", disputed.out, "--html", page, "--xlsx", book]
    result = cli("ledger", disputed.reports, *options)
    assert (result.exit_code, book.exists()) == (1, True)
    assert "$120.00" in page.read_text("utf-8")
    assert all(words in result.stdout for words in (ENERGY, "N-1", "2025-09-10"))


def test_a_request_is_open_until_a_later_run_comes(disputed):
    (row,) = requests(disputed)
    assert (row["invoice"], row["deadline"], row["amount"]) == ("N-1", "2025-09-10", "20.00")
    assert (row["status"], row["credited"], row["remark"]) == ("open", "0.00", "")


@pytest.mark.parametrize(
    ("mwh", "over", "expected"),
    [
        (10, 0, ("credited", 20)),
        (15, 0, ("credited", 20)),  # though the bill rose for another reason
        (10, -5, ("credited", 20)),
        (10, 1, ("partly_credited", 19)),
        (5, 20, ("open", 0)),  # though the bill fell for another reason
        (10, 30, ("open", 0)),
    ],
)
def test_the_cell_in_a_later_run_shows_what_was_credited(disputed, mwh, over, expected):
    disputed.run("08-05", mwh, over=over)
    (row,) = requests(disputed)
    assert (row["status"], Decimal(row["credited"]), row["remark"]) == (*expected, "")


def test_an_error_in_the_isos_favour_is_settled_by_a_charge(toy):
    toy.run("06-05", 10, over=-20)
    toy.dispute()
    toy.run("08-05", 10, over=-5)
    assert standing(toy) == [("partly_credited", -15)]
    toy.run("11-05", 10)
    assert standing(toy) == [("credited", -20)]


def test_a_request_is_credited_only_when_all_its_errors_are(toy):
    toy.detail("06-05", 10, over=20)
    toy.detail("06-05", 10, over=7, day=4)
    toy.dispute()
    toy.detail("08-05", 10, day=4)
    assert standing(toy) == [("partly_credited", 7)]


def test_a_misprint_worth_nothing_is_settled_when_it_is_printed_right(toy):
    toy.detail("06-05", 10, over=20)
    toy.summary("06-05", 10)
    toy.dispute()
    assert standing(toy) == [("open", 0)]
    toy.detail("07-05", 10, over=20)
    toy.summary("07-05", 10)
    assert standing(toy) == [("open", 0)]
    toy.run("08-05", 10)
    assert standing(toy) == [("credited", 0)]


def test_a_later_run_that_cannot_check_the_cell_again_credits_only_by_amount(toy):
    toy.report("METER", "06-05", "A,8.000")
    toy.detail("06-05", 10)
    toy.dispute()
    toy.detail("08-05", 9.5)
    (row,) = requests(toy)
    assert (row["status"], row["credited"], "matched by amount" in row["remark"]) == ("partly_credited", "5.00", True)


def test_an_error_that_stands_in_the_last_version_given_is_not_credited(disputed):
    disputed.summary("08-05", 10)
    assert standing(disputed) == [("open", 0)]


@pytest.mark.parametrize(
    ("mwh", "expected"),
    [(7, ("credited", 30)), (5, ("credited", 30)), (7.2, ("partly_credited", 28)), (11, ("open", 0))],
)
def test_a_request_on_own_data_is_matched_by_amount(metered, mwh, expected):
    metered.run("08-05", mwh)
    assert standing(metered) == [expected]


def test_with_the_own_data_at_hand_a_fall_for_another_reason_is_no_credit(metered):
    metered.report("DETAIL", "08-05", "A,10.000,10.00,100.00", "B,-5.000,10.00,-50.00")
    metered.summary("08-05", 5)
    assert standing(metered, own=metered.folder / "own.csv") == [("open", 0)]


@pytest.mark.parametrize(("mwh", "status"), [(7, "credited"), (7.3, "credited"), (7.4, "partly_credited")])
def test_an_estimate_is_credited_at_nine_tenths(metered, mwh, status):
    edit_claim(metered, estimated=True)
    metered.run("08-05", mwh)
    assert requests(metered)[0]["status"] == status


def test_a_run_before_the_request_is_no_credit(toy):
    toy.run("06-05", 20)
    toy.run("07-05", 10)
    toy.dispute("--own", toy.own("Load", "2025-06-03,A,7"))
    assert standing(toy) == [("open", 0)]


def test_one_credit_does_not_settle_two_requests(metered):
    (claim,) = metered.claims()
    write(metered.out / "second/claim.json", json.dumps(claim | {"invoice": "2"}))
    write(metered.out / "second/copy/claim.json", "\ufeff" + json.dumps(claim))
    metered.run("08-05", 6)
    assert standing(metered) == [("credited", 30), ("partly_credited", 10)]


@pytest.mark.parametrize(
    ("line", "expected"),
    [
        ((3, 3, 25), ("partly_credited", 5)),
        ((2, 4, 85), ("partly_credited", 5)),
        ((3, 3, 10), ("credited", 20)),
        ((3, 3, 30), ("open", 0)),
        ((2, 2, 25), ("open", 0)),
        ((4, 4, 25), ("open", 0)),
    ],
)
def test_a_later_invoice_that_bills_less_for_the_same_days_gives_it_back(overbilled, line, expected):
    overbilled.bill("2", "08-10", (*line, RESETTLED))
    assert standing(overbilled) == [expected]


def test_only_the_chosen_customers_requests_are_listed(disputed):
    disputed.summary("06-05", 10, customer=2)
    assert [len(requests(disputed, customer=each)) for each in ("1", "2")] == [1, 0]


@pytest.mark.parametrize(
    ("contents", "words"),
    [
        (None, "no claim.json in the folder"),
        ("{}", "not a request's claim.json"),
        (b'{"market": "\xff"}', "not a request's"),
    ],
)
def test_a_request_that_cannot_be_read_is_an_error(toy, contents, words):
    toy.summary("06-05", 10)
    write(toy.out / ("claim.json" if contents else "notes.txt"), contents or "")
    result = toy.ledger(requests=toy.out)
    assert (said(result), result.exit_code) == (["unreadable"], 2)
    assert any(words in each.message for each in result.findings)


@pytest.mark.parametrize("number", [0, 2])
def test_a_request_in_an_unknown_format_does_not_hide_the_others(disputed, number):
    write(disputed.out / "a/claim.json", json.dumps(disputed.claims()[0] | {"format": number}))
    result = disputed.ledger(requests=[disputed.out, disputed.folder / "gone.json"])
    assert (said(result).count("unreadable"), len(as_json(result)["requests"])) == (2, 1)


def test_a_months_share_of_an_invoice_keeps_its_cents(toy):
    toy.summary("07-03", 10, day=30)
    toy.summary("07-03", 25, over=0.75, day=date(2025, 7, 1))
    toy.bill("1", "07-10", (30, "2025-07-01", "350.75"))
    assert months(toy, "invoiced") == [(-100,), (Decimal("-250.75"),)]


def test_a_later_summary_alone_may_credit_a_request(metered):
    metered.summary("08-05", 7)
    assert standing(metered) == [("credited", 30)]


def test_a_reissue_within_hours_may_credit_a_request(metered):
    metered.run("06-05 15:00", 7)
    assert standing(metered) == [("credited", 30)]


def test_a_file_with_the_same_stamp_as_the_disputed_one_credits_nothing(disputed):
    disputed.run("06-05", 10)
    assert standing(disputed) == [("open", 0)]


def test_a_request_for_nothing_is_not_credited_just_by_asking_for_nothing(toy):
    toy.report("METER", "06-05", "A,10.000")
    toy.dispute("--own", toy.own("Metered", "2025-06-03,A,7"))
    assert standing(toy) == [("open", 0)]


@pytest.mark.parametrize("dated", ["08-10", "08-17"])
def test_an_invoice_that_is_no_later_than_the_disputed_one_gives_nothing_back(overbilled, dated):
    (claim,) = overbilled.claims()
    write(overbilled.out / "claim.json", json.dumps(claim | {"invoice_date": f"2025-{dated}"}))
    overbilled.bill("2", "08-10", (3, 3, 10, RESETTLED))
    assert standing(overbilled) == [("open", 0)]


def test_several_invoices_give_back_no_more_than_was_asked(toy):
    for stamp, mwh in [("06-05", 10), ("08-05", 20), ("11-05", 50)]:
        toy.settle(stamp, {2: mwh, 3: mwh})
    toy.dispute("--invoice", toy.bill("1", "06-10", (2, 3, 220)))
    toy.bill("2", "08-10", (2, 3, 200 - 15, RESETTLED))
    toy.bill("3", "11-10", (2, 3, 600 - 15, RESETTLED))
    assert standing(toy) == [("credited", 20)]
