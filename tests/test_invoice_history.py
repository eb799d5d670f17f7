"""Several invoices, and the several ways in which a line could have billed its days."""

from datetime import date
from decimal import Decimal

import pytest
from support import cli, write
from toy_market import DUES, ENERGY, FEE, SPECS, UPLIFT, as_json, kinds, only, said

RESETTLED, REVERSED, REBILLED = (f"{ENERGY} {word}" for word in ("Resettlement", "Reversal", "Rebill"))


def settle(toy, stamp, mwh_by_day):
    for day, mwh in mwh_by_day.items():
        toy.summary(stamp, mwh, day=day)


def outcomes(result):
    return [line["outcome"] for line in as_json(result)["lines"]]


def why_not_priced(toy, **options):
    result = toy.invoice(**options)
    assert kinds(result) == (0, 0, 1)
    return only(result).why_not_priced


@pytest.fixture
def week(toy):
    """June 1 to 7, each day at $100 times its number."""
    settle(toy, "06-09", {day: day * 10 for day in range(1, 8)})
    return toy


@pytest.fixture
def thrice(toy):
    """June 3 at $100, then $130, then $200."""
    for stamp, mwh in [("06-05", 10), ("08-05", 13), ("11-05", 20)]:
        toy.summary(stamp, mwh)
    return toy


def test_each_invoice_ties_to_the_run_that_it_billed(thrice):
    thrice.bill("C", "06-10", (3, 3, 100))
    thrice.bill("B", "08-10", (3, 3, 30, RESETTLED))
    thrice.bill("A", "11-10", (3, 3, 70, RESETTLED))
    result = thrice.ledger()
    assert (said(result), [entry.invoice for entry in result.entries], result.unbilled) == ([], ["C", "B", "A"], 0)


@pytest.mark.parametrize(("dated", "amount"), [("08-04", 100), ("08-05", 130)])
def test_a_reissue_is_billed_from_the_day_that_it_was_issued(thrice, dated, amount):
    thrice.bill("1", dated, (3, 3, amount))
    assert said(thrice.invoice()) == []


def test_a_second_resettlement_of_some_days_does_not_recount_the_first(toy):
    settle(toy, "06-05", {2: 10, 3: 10})
    settle(toy, "08-05", {2: 11, 3: 12})
    settle(toy, "11-05", {3: 16})
    toy.bill("1", "11-10", (2, 3, 40, RESETTLED))
    assert said(toy.invoice()) == []
    toy.bill("1", "11-10", (2, 3, 41, RESETTLED))
    result = toy.invoice()
    assert (kinds(result), "2025-06-02, so one may be missing" in only(result).message) == ((0, 1, 0), True)


@pytest.mark.parametrize("over", [5, -5])
def test_a_wrong_resettlement_is_worth_what_it_is_off_by(thrice, over):
    thrice.bill("1", "11-10", (3, 3, 70 + over, RESETTLED))
    assert kinds(thrice.invoice()) == (over, 0, 0)


def test_a_line_beside_its_own_resettlement_bills_the_run_before(thrice):
    thrice.bill("1", "08-10", (3, 3, 100), (3, 3, 30, RESETTLED))
    assert said(thrice.invoice()) == []


@pytest.mark.parametrize(
    ("dated", "line", "code", "words"),
    [
        ("08-10", (3, 3, 100), "other_run", "up to 2025-06-05, and not to the latest."),
        ("", (3, 3, 130), "other_run", "up to 2025-08-05, and not to the latest: give --invoice-date"),
        ("08-10", (3, 3, 30), "taken_as_resettlement", "difference between two runs"),
        ("11-10", (3, 3, 30, RESETTLED), "other_run", "up to 2025-08-05, and not to the latest."),
        ("11-10", (3, 3, 100, RESETTLED), "other_run", "up to 2025-11-05"),
        ("11-10", (3, 3, -100, REVERSED), "other_run", "up to 2025-06-05"),
    ],
)
def test_a_line_that_ties_to_other_runs_says_so_and_establishes_nothing(thrice, dated, line, code, words):
    thrice.bill("1", dated, line)
    result = thrice.invoice()
    assert (outcomes(result), kinds(result), only(result).code) == (["tied"], (0, 0, 0), code)
    assert words in only(result).message


@pytest.mark.parametrize(
    ("dated", "line", "words"),
    [
        ("06-10", (3, 3, 130), "ties to the run of 2025-08-05, which is after the invoice's date"),
        ("", (3, 3, 205), "several runs, and it ties to none"),
        ("08-10", (3, 3, 114), "nearer to the 100.00 that the runs up to 2025-06-05 would give"),
        ("08-10", (3, 3, 130, RESETTLED), "their reversal may be on another invoice"),
        ("", (3, 3, 71, RESETTLED), "resettled more than once"),
    ],
)
def test_a_difference_that_another_run_may_explain_is_not_priced(thrice, dated, line, words):
    thrice.bill("1", dated, line)
    assert words in why_not_priced(thrice)


def test_a_difference_that_no_other_run_is_nearer_to_is_established(thrice):
    thrice.bill("1", "08-10", (3, 3, 115))
    assert kinds(thrice.invoice()) == (-15, 0, 0)


def test_with_no_date_a_difference_is_established_where_there_is_but_one_reading(toy):
    settle(toy, "06-05", {2: 10, 3: 10})
    settle(toy, "08-05", {2: 10, 3: 13})
    toy.bill("1", "", (2, 2, 101), (3, 3, 32, RESETTLED))
    assert kinds(toy.invoice()) == (3, 0, 0)


def test_two_runs_in_one_cycle_need_the_earlier_invoice_to_price_a_difference(toy):
    for stamp, mwh in [("06-05", 10), ("08-01", 13), ("08-05", 20)]:
        toy.summary(stamp, mwh)
    toy.bill("2", "08-10", (3, 3, 104, RESETTLED))
    assert "give the earlier invoices too" in why_not_priced(toy)
    toy.bill("1", "06-10", (3, 3, 100))
    assert kinds(toy.invoice()) == (4, 0, 0)


@pytest.mark.parametrize(("dated", "outcome"), [("09-19", "differs"), ("09-20", "not_checked")])
def test_a_resettlement_is_not_held_against_runs_more_than_45_days_old(thrice, dated, outcome):
    thrice.bill("1", dated, (3, 3, 35, RESETTLED))
    assert outcomes(thrice.invoice()) == [outcome]


@pytest.mark.parametrize(
    ("line", "remark"),
    [
        ((2, 4, 900), "needs XX_SUMMARY for 2025-06-04, as issued by 2025-08-10"),
        ((2, 3, 77, RESETTLED), "needs two versions of XX_SUMMARY for 2025-06-02, as issued by 2025-08-10"),
        ((2, 2, 0, RESETTLED), "needs two versions of XX_SUMMARY for 2025-06-02, as issued by 2025-08-10"),
        ((3, 3, 9, UPLIFT), "needs XX_UPLIFT for 2025-06-03, from the run of 2025-06-05"),
        ((3, "2025-06-03 00:00", 9), "its period is empty: a To with the time 00:00 ends as that day begins"),
        ((2, 30, 9, DUES), "XX_DUES is monthly, and the period is not whole months"),
        ((1, 29, 9, DUES), "XX_DUES is monthly, and the period is not whole months"),
    ],
)
def test_a_line_that_cannot_be_checked_says_what_it_needs(thrice, line, remark):
    thrice.summary("06-05", 50, day=2)
    thrice.part("NORTH", "06-05", 5)
    thrice.bill("1", "08-10", line)
    result = thrice.invoice()
    assert [(each["outcome"], each["remark"]) for each in as_json(result)["lines"]] == [("not_checked", remark)]
    assert result.net_impact == 0


def test_a_line_on_a_damaged_report_names_that_report(toy):
    path = toy.summary("06-05", 10, lost=1)
    toy.bill("1", "06-10", (3, 3, 120))
    assert as_json(toy.invoice())["lines"][0]["remark"] == f"{path} may have lost rows"


@pytest.mark.parametrize(("amount", "expected"), [(100, (0, 0, 1)), (109, (0, 0, 1)), (110, (-20, 0, 0))])
def test_a_line_that_is_nearer_to_the_corrected_reports_is_not_priced(toy, amount, expected):
    toy.run("06-05", 10, over=30)
    toy.bill("1", "06-10", (3, 3, amount))
    assert kinds(toy.invoice()) == expected


def test_a_line_whose_make_up_is_inferred_is_unconfirmed(toy):
    toy.report("FEE", "06-05", "A,10.000,20.00")
    toy.bill("1", "06-10", (3, 3, 23, FEE))
    assert (kinds(toy.invoice()), kinds(toy.invoice(include_inferred=True))) == ((0, 3, 0), (3, 0, 0))


@pytest.mark.parametrize("over", [0, 4])
def test_a_reversal_and_its_rebill_are_one_resettlement(thrice, over):
    thrice.bill("1", "06-10", (3, 3, 100))
    thrice.bill("2", "08-10", (3, 3, -100, REVERSED), (3, 3, 130 + over, REBILLED))
    result = thrice.invoice()
    assert (kinds(result), outcomes(result)) == ((over, 0, 0), ["tied", "tied", "differs" if over else "tied"])


@pytest.mark.parametrize("name", [ENERGY, REBILLED])
def test_a_reversal_may_be_rebilled_on_a_later_invoice(thrice, name):
    thrice.bill("1", "06-10", (3, 3, 100))
    thrice.bill("2", "08-10", (3, 3, -100, REVERSED))
    thrice.bill("3", "08-17", (3, 3, 130, name))
    assert said(thrice.invoice()) == []


def test_a_reversal_that_gives_back_too_little_is_worth_the_rest(thrice):
    thrice.bill("1", "06-10", (3, 3, 100))
    thrice.bill("2", "08-10", (3, 3, -96, REVERSED))
    result = thrice.invoice()
    assert (kinds(result), said(result)) == ((4, 0, 0), ["mismatch"])


@pytest.mark.parametrize(("line", "worth"), [((2, 3, 500), 200), ((1, 2, 300), 300)])
def test_days_on_two_invoices_are_worth_what_was_billed_again(week, line, worth):
    week.bill("1", "06-10", (1, 2, 300))
    second = week.bill("2", "06-17", line)
    result = week.invoice()
    assert (kinds(result), only(result).code, only(result).file) == ((worth, 0, 0), "billed_twice", str(second))


def test_periods_that_overlap_are_right_if_the_amount_leaves_the_day_out(week):
    week.bill("1", "06-10", (1, 2, 300))
    week.bill("2", "06-17", (2, 3, 300))
    assert said(week.invoice()) == []


def test_a_day_billed_twice_is_found_without_its_report_but_not_priced(toy):
    toy.bill("1", "06-10", (2, 2, 200))
    toy.bill("2", "06-17", (2, 3, 500))
    toy.summary("06-05", 30)
    result = toy.invoice()
    assert ("billed_twice" in said(result), kinds(result)) == (True, (0, 0, 1))


@pytest.mark.parametrize(("amount", "codes", "worth"), [(30, ["billed_twice"], 30), (31, ["not_checked"], 0)])
def test_a_resettlement_with_no_new_run_is_a_repeat_only_if_its_amount_is(thrice, amount, codes, worth):
    thrice.bill("1", "08-10", (3, 3, 30, RESETTLED))
    thrice.bill("2", "08-17", (3, 3, amount, RESETTLED))
    result = thrice.invoice()
    assert (said(result), result.net_impact) == (codes, worth)


def test_the_same_days_of_two_customers_are_not_billed_twice(toy):
    for customer in (1, 2):
        toy.summary("06-05", 10 * customer, customer=customer)
        toy.bill(f"N{customer}", "06-10", (3, 3, 100 * customer), customer=customer)
    assert said(toy.invoice()) == []


def test_days_between_two_invoices_are_owed_to_the_iso(week):
    week.bill("1", "06-10", (1, 2, 300))
    second = week.bill("2", "06-17", (5, 6, 1100))
    result = week.invoice()
    found = only(result)
    assert (kinds(result), found.code, found.severity) == ((-700, 0, 0), "days_skipped", "error")
    assert (found.file, found.date.day, found.reported, found.expected) == (str(second), 3, 0, 700)
    assert (found.key["From"], found.key["To"]) == ("2025-06-03", "2025-06-04")


@pytest.mark.parametrize(
    ("numbers", "first", "second", "is_sure"),
    [
        (("2025-07", "2025-08"), (1, 1), (5, 5), True),
        (("2025-07", "2025-09"), (1, 1), (3, 3), False),
        (("2025-07", "2025-06"), (1, 1), (3, 3), False),
        (("7", "9"), (1, 2), (4, 5), True),  # too short a gap to be an invoice
        (("7", "9"), (1, 2), (5, 7), False),
        (("A", "B"), (1, 1), (4, 4), True),
        (("A", "7"), (1, 1), (5, 5), False),
    ],
)
def test_a_gap_is_unconfirmed_where_an_invoice_may_not_have_been_given(week, numbers, first, second, is_sure):
    for number, dated, (start, end) in zip(numbers, ["06-10", "06-17"], [first, second], strict=True):
        week.bill(number, dated, (start, end, 100 * sum(range(start, end + 1))))
    gap = -100 * sum(range(first[1] + 1, second[0]))
    assert kinds(week.invoice()) == ((gap, 0, 0) if is_sure else (0, gap, 0))
    assert kinds(week.invoice(include_inferred=True)) == (gap, 0, 0)


def test_a_gap_is_sure_where_another_line_covers_its_days(week):
    week.bill("1", "06-10", (1, 1, 100), (1, 2, 5, UPLIFT))
    week.bill("5", "06-17", (3, 3, 300))
    assert kinds(week.invoice()) == (-200, 0, 0)


def test_a_gap_within_one_invoice_or_before_a_resettlement_is_no_finding(week):
    week.summary("08-05", 71, day=7)
    week.bill("1", "06-10", (1, 1, 100), (3, 3, 300))
    week.bill("2", "08-10", (7, 7, 10, RESETTLED))
    assert said(week.invoice()) == []


@pytest.mark.parametrize(
    ("runs", "expected"),
    [({}, (0, 0, 1)), ({"06-05": 0}, (0, 0, 0)), ({"06-05": 1, "06-09": 2, "06-12": 4, "08-05": 8}, (-40, 0, 0))],
)
def test_a_skipped_day_is_worth_its_run_in_force(toy, runs, expected):
    settle(toy, "06-05", {1: 10, 3: 30})
    for stamp, mwh in runs.items():
        toy.summary(stamp, mwh, day=2)
    toy.bill("1", "06-10", (1, 1, 100))
    toy.bill("2", "06-17", (3, 3, 300))
    assert kinds(toy.invoice()) == expected


def test_a_gap_beside_a_line_in_doubt_is_not_priced(week):
    week.bill("1", "06-10", (1, 2, 300))
    week.bill("2", "06-17", (4, 8, 9000))
    assert kinds(week.invoice()) == (0, 0, 1)


def test_a_skipped_month_is_worth_its_one_amount(toy):
    for month, dues in [(4, 10), (5, 20), (6, 40)]:
        toy.report("DUES", f"0{month + 1}-05", f"{dues}.00,{dues}.00", day=date(2025, month, 1))
    toy.bill("1", "05-10", ("2025-04-01", "2025-04-30", 10, DUES))
    toy.bill("2", "07-10", (1, 30, 40, DUES))
    assert kinds(toy.invoice()) == (-20, 0, 0)


def test_a_total_above_its_lines_is_worth_the_excess(week):
    week.bill("1", "06-10", (1, 1, 100), (2, 2, 200), ("", "", "312.50", "Net Amount Due"))
    result = week.invoice()
    assert (kinds(result), said(result)) == ((Decimal("12.50"), 0, 0), ["invoice_total"])


def test_a_real_error_does_not_hide_that_the_sign_is_reversed(week):
    week.bill("1", "06-10", (1, 1, -100), (2, 2, -200), (3, 3, -305))
    result = week.invoice()
    assert (outcomes(result), kinds(result)) == (["reversed", "reversed", "differs"], (0, 0, 2))
    stated = cli("invoice", week.invoices, week.reports, "--specs", SPECS, "--invoice-sign", "credit", "--json", "-")
    assert '"net_impact":"5.00"' in stated.stdout.replace(" ", "")


def test_a_stated_sign_is_not_second_guessed(week):
    week.bill("1", "06-10", (1, 1, -100))
    assert kinds(week.invoice(invoice_sign="charge")) == (-200, 0, 0)


@pytest.mark.parametrize(("amount", "words"), [(-200, "it ties with its sign reversed"), (-205, None)])
def test_one_line_of_the_other_sign_is_in_doubt_only_if_it_would_tie(week, amount, words):
    week.bill("1", "06-10", (1, 1, 100), (2, 2, amount))
    if words:
        assert words in why_not_priced(week)
    else:
        assert kinds(week.invoice()) == (-405, 0, 0)


def test_a_lone_line_that_is_much_nearer_with_its_sign_reversed_is_not_priced(week):
    week.bill("1", "06-10", (2, 2, -205))
    assert "is nearer to the reports with its sign reversed" in why_not_priced(week)


@pytest.mark.parametrize(
    ("end", "amount", "words"),
    [("2025-06-03 00:00", 600, "if its To day is billed too"), ("2025-06-03", 300, "if its To day is left out")],
)
def test_a_line_that_ties_with_its_to_day_read_the_other_way_says_so(week, end, amount, words):
    week.bill("1", "06-10", (1, end, amount))
    result = week.invoice()
    assert (kinds(result), only(result).code, words in only(result).message) == ((0, 0, 0), "period_end", True)


def test_a_real_error_does_not_hide_that_the_to_day_is_billed(week):
    week.bill("1", "06-10", (1, "2025-06-02 00:00", 300), (3, "2025-06-04 00:00", 705))
    result = week.invoice()
    assert (outcomes(result), kinds(result)) == (["tied", "differs"], (0, 0, 1))


def test_a_to_at_midnight_is_in_doubt_until_another_line_takes_over_from_it(week):
    week.bill("1", "06-10", (1, "2025-06-03 00:00", 590))
    assert "if its To day is billed too" in why_not_priced(week)
    week.bill("2", "06-17", (3, "2025-06-04 00:00", 300))
    assert kinds(week.invoice()) == (290, 0, 0)


def test_a_copy_of_an_invoice_counts_once(week):
    first = week.bill("1", "06-10", (1, 2, 305))
    write(week.invoices / "again.csv", first.read_bytes())
    assert kinds(week.invoice()) == (5, 0, 0)
