"""Which runs an invoice's line billed: originals, resettlements, reversals and rebills."""

from decimal import Decimal

import pytest
from toy_market import (
    DUES,
    ENERGY,
    FEE,
    REBILLED,
    RESETTLED,
    REVERSED,
    UPLIFT,
    as_json,
    kinds,
    only,
    outcomes,
    said,
    why_not_priced,
)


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
    toy.settle("06-05", {2: 10, 3: 10})
    toy.settle("08-05", {2: 11, 3: 12})
    toy.settle("11-05", {3: 16})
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
    assert words in why_not_priced(thrice.invoice())


def test_a_difference_that_no_other_run_is_nearer_to_is_established(thrice):
    thrice.bill("1", "08-10", (3, 3, 115))
    assert kinds(thrice.invoice()) == (-15, 0, 0)


def test_with_no_date_a_difference_is_established_where_there_is_but_one_reading(toy):
    toy.settle("06-05", {2: 10, 3: 10})
    toy.settle("08-05", {2: 10, 3: 13})
    toy.bill("1", "", (2, 2, 101), (3, 3, 32, RESETTLED))
    assert kinds(toy.invoice()) == (3, 0, 0)


def test_two_runs_in_one_cycle_need_the_earlier_invoice_to_price_a_difference(toy):
    for stamp, mwh in [("06-05", 10), ("08-01", 13), ("08-05", 20)]:
        toy.summary(stamp, mwh)
    toy.bill("2", "08-10", (3, 3, 104, RESETTLED))
    assert "give the earlier invoices too" in why_not_priced(toy.invoice())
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
        ((3, 4, 77, RESETTLED), "needs XX_SUMMARY for 2025-06-04, as issued by 2025-08-10"),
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


@pytest.mark.parametrize(("amount", "codes", "worth"), [(30, ["billed_twice"], 30), (31, ["not_checked"], 0)])
def test_a_resettlement_with_no_new_run_is_a_repeat_only_if_its_amount_is(thrice, amount, codes, worth):
    thrice.bill("1", "08-10", (3, 3, 30, RESETTLED))
    thrice.bill("2", "08-17", (3, 3, amount, RESETTLED))
    result = thrice.invoice()
    assert (said(result), result.net_impact) == (codes, worth)


def test_a_line_with_a_missing_day_has_still_billed_its_other_days(toy):
    toy.summary("06-05", 10)
    toy.bill("1", "06-10", (2, 3, 900))
    assert [entry.invoice for entry in toy.ledger().entries] == ["1"]


def test_a_plain_line_for_days_already_billed_is_taken_as_their_resettlement(thrice):
    thrice.bill("1", "06-10", (3, 3, 100))
    thrice.bill("2", "08-10", (3, 3, 30))
    assert said(thrice.invoice()) == []


def test_a_plain_line_that_only_ties_as_a_resettlement_says_so(thrice):
    thrice.bill("2", "08-10", (3, 3, 30))
    assert said(thrice.invoice()) == ["taken_as_resettlement"]


@pytest.mark.parametrize("name", [ENERGY, REBILLED])
def test_a_wrong_rebill_of_the_same_run_is_not_billed_twice(toy, name):
    toy.summary("06-05", 10)
    toy.bill("1", "06-10", (3, 3, 100))
    toy.bill("2", "06-17", (3, 3, -100, REVERSED))
    toy.bill("3", "06-24", (3, 3, 104, name))
    result = toy.invoice()
    assert (said(result), kinds(result)) == (["mismatch"], (4, 0, 0))


def test_a_reversed_day_may_be_billed_again_within_a_longer_line(thrice):
    thrice.summary("08-05", 40, day=4)
    thrice.bill("1", "06-10", (3, 3, 100))
    thrice.bill("2", "08-10", (3, 3, -100, REVERSED), (3, 4, 530))
    assert said(thrice.invoice()) == []


def test_a_resettlement_as_large_as_its_original_is_no_repeat_of_it(toy):
    toy.summary("06-05", 10)
    toy.bill("1", "06-10", (3, 3, 100))
    toy.bill("2", "08-10", (3, 3, 100, RESETTLED))
    result = toy.invoice()
    assert (said(result), result.net_impact) == (["missing_days"], 0)


def test_an_error_in_the_latest_run_may_explain_a_line_that_bills_it(toy):
    toy.run("06-05", 50)
    toy.run("06-08", 10, over=30)
    toy.bill("1", "06-10", (3, 3, 100))
    assert kinds(toy.invoice()) == (0, 0, 1)


def test_a_line_is_tied_to_the_cent(toy):
    toy.summary("06-05", 10, over=0.75)
    toy.report("DUES", "06-05", "40.00,40.00", day=1)
    toy.bill("1", "06-10", (3, 3, "100.75"), (1, 30, "40.01", DUES))
    result = toy.invoice()
    assert (outcomes(result), kinds(result)) == (["tied", "differs"], (Decimal("0.01"), 0, 0))
