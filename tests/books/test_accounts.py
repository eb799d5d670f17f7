"""What is owed is a balance, and a missing file is never evidence. June 2 and 3 are $100 each unless a test says."""

from dataclasses import replace
from datetime import date
from decimal import Decimal

import pytest
from toy_market import ENERGY, REBILLED, RESETTLED, REVERSED, as_json, kinds, only, said

from tieout.books.accounts import history


@pytest.fixture
def june(toy):
    toy.settle("06-05", {2: 10, 3: 10})
    return toy


@pytest.fixture
def overbilled(june):
    june.bill("1", "06-10", (2, 3, 225))
    return june


def row(result, item=ENERGY, month="2025-06"):
    (figures,) = (row for row in as_json(result)["months"] if (row["month"], row["line_item"]) == (month, item))
    return figures


@pytest.mark.parametrize(
    "lines",
    [
        [(2, 3, -25, RESETTLED)],
        [(2, 3, -25)],
        [(2, 2, -25, "Goodwill")],
        [("", "", -25, "Refund, as agreed")],
        [(2, 3, -225, REVERSED), (2, 3, 200, REBILLED)],
        [(2, 3, -225, REVERSED), (2, 3, 200)],
        [(2, 3, -225), (2, 3, 200, REBILLED)],
        [(2, 3, -225, "Entered in error"), (2, 3, 200, REBILLED)],
    ],
)
def test_a_repaid_overcharge_is_history(overbilled, lines):
    overbilled.bill("2", "07-14", *lines)
    result = overbilled.ledger()
    (repaid,) = (finding for finding in result.findings if finding.repaid)
    assert (repaid.code, repaid.severity, repaid.repaid, repaid.repaid_on) == (
        "mismatch",
        "note",
        25,
        date(2025, 7, 14),
    )
    assert (kinds(result), result.unbilled, row(result)["invoiced"]) == ((0, 0, 0), 0, "-200.00")
    assert overbilled.dispute("--invoice", overbilled.invoices).stdout.startswith("There is nothing to dispute")


def test_a_finding_keeps_its_id_once_it_is_repaid(overbilled):
    before = only(overbilled.invoice()).id
    overbilled.bill("2", "07-14", (2, 3, -25, RESETTLED))
    assert [finding.id for finding in overbilled.invoice().findings if finding.repaid] == [before]


def test_a_correction_may_be_folded_into_the_next_period(overbilled):
    overbilled.summary("06-12", 10, day=4)
    overbilled.bill("2", "06-17", (4, 4, 75))
    result = overbilled.ledger()
    assert (said(result), kinds(result), result.unbilled, result.exit_code) == ([], (0, 0, 0), 0, 0)


@pytest.mark.parametrize("name", [REVERSED, ENERGY, "Entered in error"])
def test_a_reversal_and_its_rebill_may_be_on_two_invoices(overbilled, name):
    overbilled.bill("2", "06-17", (2, 3, -225, name))
    assert (kinds(overbilled.ledger()), overbilled.ledger().unbilled) == ((0, 0, 0), -200)
    overbilled.bill("3", "06-24", (2, 3, 200))
    assert (kinds(overbilled.ledger()), overbilled.ledger().unbilled) == ((0, 0, 0), 0)


def test_a_change_beside_a_reversal_is_not_taken_for_the_rebill(overbilled):
    """The $7 is for a run that is not given, and the rebill is yet to come."""
    overbilled.bill("2", "06-17", (2, 2, 7), (2, 3, -225, REVERSED))
    result = overbilled.ledger()
    assert (result.net_impact, [finding for finding in result.findings if finding.counted]) == (0, [])


def test_part_of_an_overcharge_may_be_repaid(overbilled):
    overbilled.bill("2", "07-14", (2, 3, -10, RESETTLED))
    finding = only(overbilled.invoice())
    assert (finding.impact, finding.counted, finding.repaid) == (15, True, 10)


@pytest.mark.parametrize("parts", [(-10, -15), (-12.5, -12.5)])
def test_a_refund_under_any_name_may_come_in_two_parts(overbilled, parts):
    overbilled.bill("2", "06-17", (2, 3, parts[0], "Goodwill"))
    overbilled.bill("3", "06-24", (2, 3, parts[1], "Goodwill"))
    assert kinds(overbilled.invoice()) == (0, 0, 0)


def test_a_change_to_a_skipped_day_leaves_its_first_run_unbilled(june):
    june.summary("06-08", 10, day=4)
    june.summary("06-20", 9, day=3)
    june.bill("1", "06-10", (2, 2, 100))
    june.bill("2", "06-24", (4, 4, 100), (3, 3, -10, RESETTLED))
    assert (kinds(june.ledger()), june.ledger().unbilled) == ((-100, 0, 0), 0)


def test_a_line_after_an_absent_invoice_may_have_its_correction_folded_in(june):
    june.summary("06-08", 10, day=4)
    june.bill("1", "06-10", (2, 2, 100))
    june.bill("3", "06-24", (4, 4, 75))
    assert kinds(june.invoice()) == (0, -25, 0)


def test_a_line_after_one_that_lacks_a_report_may_have_its_correction_folded_in(june):
    june.bill("1", "06-10", (1, 2, 225))
    june.bill("2", "06-17", (3, 3, 75))
    assert kinds(june.invoice()) == (0, -25, 0)


@pytest.mark.parametrize("lines", [[(2, 2, -25)], [(2, 2, -125), (2, 2, 100, REBILLED)]])
def test_a_line_out_of_turn_may_put_right_an_invoice_that_is_absent(june, lines):
    june.bill("2", "06-17", (3, 3, 100), *lines)
    assert june.invoice().net_impact == 0


def test_an_error_that_a_resettlement_carries_on_may_have_been_refunded_before_it(toy):
    toy.run("06-05", 10, over=25, day=2)
    toy.run("10-06", 9, over=25, day=2)
    toy.bill("1", "06-10", (2, 2, 125))
    toy.bill("2", "06-17", (2, 2, -25, "Goodwill"))
    toy.bill("3", "10-13", (2, 2, -10, RESETTLED))
    assert kinds(toy.ledger()) == (0, 0, 0)


def test_a_reversal_and_rebill_under_one_name_may_be_for_an_invoice_that_is_absent(june):
    june.bill("1", "06-10", (2, 2, 100))
    june.bill("3", "06-24", (3, 3, -125), (3, 3, 100))
    assert june.invoice().net_impact == 0


def test_a_change_to_a_reversed_day_is_not_taken_for_its_rebill(june):
    june.settle("10-06", {2: 9, 3: 9})
    june.bill("1", "06-10", (2, 3, 200))
    june.bill("2", "06-17", (2, 3, -200, REVERSED))
    june.bill("3", "10-13", (2, 3, -20, RESETTLED))
    assert june.invoice().net_impact == 0


def test_a_refund_that_overshoots_doubts_an_unchecked_line_before_it(overbilled):
    overbilled.bill("2", "06-17", (2, 3, -10, RESETTLED))
    overbilled.bill("3", "06-24", (2, 3, -225, REVERSED))
    overbilled.bill("4", "07-01", (2, 3, 200))
    assert overbilled.invoice().net_impact == 0


def test_skipped_days_may_be_caught_up_after_a_change_to_them_was_billed(june):
    june.summary("06-08", 10, day=4)
    june.summary("06-20", 9, day=3)
    june.bill("1", "06-10", (2, 2, 100))
    june.bill("2", "06-24", (4, 4, 100), (3, 3, -10, RESETTLED))
    june.bill("3", "07-01", (3, 3, 100))
    assert (kinds(june.ledger()), june.ledger().unbilled) == ((0, 0, 0), 0)


def test_an_unchecked_line_on_the_same_days_leaves_an_error_unconfirmed(overbilled):
    overbilled.bill("2", "10-13", (2, 3, -60, RESETTLED))
    assert kinds(overbilled.invoice()) == (0, 25, 0)


def test_a_fee_of_the_same_size_repays_nothing(june):
    june.bill("1", "06-10", (2, 2, 75), (2, 2, 25, "Membership"))
    june.bill("2", "06-17", (3, 3, 100), (3, 3, 25, "Membership"))
    assert kinds(june.invoice()) == (-25, 0, 0)


def test_a_second_billing_is_put_right_by_its_reversal(june):
    june.bill("1", "06-10", (2, 3, 200))
    june.bill("2", "06-17", (2, 3, 200))
    assert kinds(june.ledger()) == (200, 0, 0)
    june.bill("3", "06-24", (2, 3, -200, REVERSED))
    june.settle("10-06", {2: 9, 3: 9})
    june.bill("4", "10-13", (2, 3, -20, RESETTLED))
    result = june.ledger()
    assert (said(result), kinds(result), result.unbilled) == ([], (0, 0, 0), 0)


def test_the_reversal_of_a_line_that_starts_a_day_early_leaves_that_day_billed_once(june):
    june.bill("1", "06-10", (2, 2, 100))
    june.bill("2", "06-17", (2, 3, 200))
    june.bill("3", "06-24", (2, 3, -200, REVERSED), (3, 3, 100, REBILLED))
    assert (kinds(june.ledger()), june.ledger().unbilled) == ((0, 0, 0), 0)


def test_skipped_days_are_an_error_and_not_accrued_until_they_are_caught_up(june):
    june.settle("06-08", {4: 10, 5: 10})
    june.bill("1", "06-10", (2, 2, 100))
    june.bill("2", "06-17", (4, 4, 100))
    assert (kinds(june.ledger()), june.ledger().unbilled) == ((-100, 0, 0), -100)
    june.bill("3", "06-24", (5, 5, 200))
    result = june.ledger()
    assert (said(result), kinds(result), result.unbilled) == ([], (0, 0, 0), 0)


def test_an_invoice_that_is_left_out_is_named_and_marks_the_accrual(june):
    june.summary("06-08", 10, day=4)
    june.bill("A-08", "06-10", (2, 2, 100))
    june.bill("A-10", "06-24", (4, 4, 100))
    result = june.ledger()
    assert only(result).message.startswith("Invoice A-09 is not given")
    assert (kinds(result), result.unbilled, row(result)["incomplete"]) == ((0, 0, 0), 0, 1)


def test_numbers_that_are_dates_show_no_gap(june):
    june.bill("STL250610", "06-10", (2, 2, 100))
    june.bill("STL250617", "06-17", (3, 3, 100))
    assert "missing_invoice" not in {finding.code for finding in june.ledger().findings}


def test_a_first_run_that_is_not_held_leaves_its_resettlement_unchecked(toy):
    toy.summary("06-05", 10, day=2)
    toy.settle("10-06", {2: 9, 3: 9})
    toy.bill("1", "06-10", (2, 3, 200))
    toy.bill("2", "10-13", (2, 3, -20, RESETTLED))
    result = toy.ledger()
    assert (kinds(result), result.unbilled, said(result)) == ((0, 0, 0), 0, ["missing_days", "missing_days"])


def test_a_resettlement_that_is_not_called_one_is_not_billed_twice(june):
    june.bill("1", "06-10", (2, 3, 200))
    june.bill("2", "07-14", (2, 3, -20))
    assert (kinds(june.invoice()), said(june.invoice())) == ((0, 0, 0), ["missing_days"])


def test_a_run_and_its_invoice_that_are_both_absent_establish_nothing(june):
    """The absent run of August made each day $90."""
    june.settle("10-06", {2: 8, 3: 7})
    june.bill("1", "06-10", (2, 3, 200))
    june.bill("3", "10-13", (2, 3, -30, RESETTLED))
    assert (kinds(june.invoice()), said(june.invoice())) == ((0, 20, 0), ["missing_invoice", "mismatch"])


def test_the_accrual_holds_no_day_of_a_line_whose_period_cannot_be_read(june):
    june.bill("1", "06-10", (2, "06/03/2025 12:00", 150))
    figures = row(june.ledger())
    assert (figures["unbilled"], figures["incomplete"]) == ("0.00", 2)


def test_the_accrual_is_incomplete_where_a_day_lacks_a_line_item(june):
    june.report("UPLIFT", "06-05", "3.00,0.00", day=2)
    assert [figures["incomplete"] for figures in as_json(june.ledger())["months"]] == [0, 1]


def test_a_line_with_no_spec_is_split_at_the_months_end(june):
    june.bill("1", "07-07", (date(2025, 6, 30), date(2025, 7, 2), 100, "Capacity"))
    result = june.ledger()
    assert [row(result, "Capacity", month)["invoiced"] for month in ("2025-06", "2025-07")] == ["-33.33", "-66.67"]


def test_an_account_that_does_not_balance_establishes_nothing(overbilled, monkeypatch):
    restated = history._restated

    def a_dollar_more(finding, difference):
        return replace(restated(finding, difference), impact=finding.impact + Decimal(1))

    monkeypatch.setattr(history, "_restated", a_dollar_more)
    result = overbilled.invoice()
    assert (kinds(result), sorted(said(result))) == ((0, 0, 1), ["mismatch", "out_of_balance"])
