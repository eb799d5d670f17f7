"""Established, unconfirmed and not priced: each dollar is of one kind, and is counted once."""

from decimal import Decimal

import pytest
from toy_market import ENERGY, FEE, RESETTLED, as_json, kinds, only, said

from tieout.validators.findings.dollars import Dollars
from tieout.validators.findings.finding import evidence_of


def test_each_kind_adds_only_to_its_own():
    assert Dollars(Decimal(7), Decimal(20), 3) + Dollars(Decimal(5), Decimal(-6), 5) == Dollars(12, 14, 8)
    assert -Dollars(Decimal(7), Decimal(-20), 3) == Dollars(-7, 20, -3)


def test_nothing_has_no_sign_and_any_kind_is_something():
    assert (str((-Dollars()).established), bool(Dollars())) == ("0.00", False)
    assert all([Dollars(established=Decimal(1)), Dollars(unconfirmed=Decimal(1)), Dollars(unpriced=1)])


@pytest.mark.parametrize("over", [25, -25])
def test_an_error_that_the_summary_carried_is_established_once(toy, over):
    toy.run("06-05", 10, over=over)
    result = toy.check()
    assert (kinds(result), only(result).report, only(result).impact_kind) == ((over, 0, 0), "XX_DETAIL", "established")


def test_a_misprint_that_the_summary_did_not_carry_is_an_error_worth_nothing(toy):
    toy.detail("06-05", 10, over=25)
    toy.summary("06-05", 10)
    result = toy.check()
    assert (kinds(result), only(result).impact, result.exit_code) == ((0, 0, 0), 0, 1)


def test_an_error_in_the_detail_and_another_in_the_summary_each_have_their_own_dollars(toy):
    toy.detail("06-05", 10, over=25)
    toy.summary("06-05", 10, over=32)
    assert {each.report: each.impact for each in toy.check().findings} == {"XX_DETAIL": 25, "XX_SUMMARY": 7}


def test_a_wrong_quantity_is_priced_through_the_reports_that_follow_from_it(toy):
    toy.report("METER", "06-05", "A,8.000")
    toy.run("06-05", 10)
    result = toy.check()
    assert (kinds(result), only(result).column, only(result).line_item) == ((20, 0, 0), "Load", ENERGY)


def test_an_error_counts_in_the_detail_where_the_summary_is_damaged(toy):
    toy.detail("06-05", 10, over=25)
    toy.summary("06-05", 10, over=25, lost=1)
    assert toy.check().net_impact == 25


def test_an_error_that_a_later_run_put_right_is_worth_nothing_now(toy):
    toy.run("06-05", 10, over=25)
    toy.run("08-05", 10)
    assert kinds(toy.check()) == (0, 0, 0)


def test_an_error_that_stands_in_two_runs_counts_once(toy):
    toy.run("06-05", 10, over=25)
    toy.run("08-05", 12, over=25)
    assert kinds(toy.check()) == (25, 0, 0)


def test_an_error_is_not_priced_if_the_day_was_settled_again_without_its_report(toy):
    toy.run("06-05", 10, over=25)
    toy.summary("07-05", 10)
    toy.summary("08-05", 10)
    result = toy.check()
    (error,) = (each for each in result.findings if each.code == "mismatch")
    assert (kinds(result), error.impact, error.impact_kind) == ((0, 0, 1), None, "not_priced")
    assert error.why_not_priced == "the day was settled again on 2025-08-05: add XX_DETAIL from that run"


def test_a_resettlement_of_another_line_leaves_an_error_established(toy):
    toy.run("06-05", 10, over=25)
    toy.part("NORTH", "06-05", 5)
    toy.part("NORTH", "08-05", 6)
    assert kinds(toy.check()) == (25, 0, 0)


def test_errors_in_two_parts_of_a_line_both_count(toy):
    toy.part("NORTH", "06-05", 5, due=8)
    toy.part("SOUTH", "06-05", 20, due=30)
    assert kinds(toy.check()) == (13, 0, 0)
    toy.report("UPLIFT", "06-05", "5.00,20.00")
    assert kinds(toy.check()) == (13, 0, 0)


def test_a_parts_misprint_is_worth_nothing_if_the_summary_surely_did_not_carry_it(toy):
    toy.part("NORTH", "06-05", 5, due=8)
    toy.report("UPLIFT", "06-05", "8.00,20.00")
    assert kinds(toy.check()) == (0, 0, 0)


def test_an_error_is_not_priced_if_an_inferred_rule_says_that_it_was_not_billed(toy):
    toy.part("SOUTH", "06-05", 20, due=30)
    toy.report("UPLIFT", "06-05", "5.00,30.00")
    assert kinds(toy.check()) == (0, 0, 1)


def test_an_inferred_rule_gives_unconfirmed_dollars_unless_it_is_asked_to_count(toy):
    toy.part("SOUTH", "06-05", 20)
    toy.report("UPLIFT", "06-05", "5.00,16.00")
    result = toy.check()
    assert (kinds(result), only(result).impact_kind, result.exit_code) == ((0, 4, 0), "unconfirmed", 0)
    assert kinds(toy.check(include_inferred=True)) == (4, 0, 0)


def test_every_output_keeps_the_kinds_and_the_customers_apart(toy):
    toy.run("06-05", 10, over=25)
    toy.run("06-05", 10, over=-25, customer=2)
    toy.part("SOUTH", "06-05", 20, customer=2)
    toy.report("UPLIFT", "06-05", "5.00,16.00", customer=2)
    toy.detail("06-05", 10, over=9, day=4)
    toy.summary("08-05", 10, day=4)
    for result in (toy.check(), toy.ledger()):
        rows = as_json(result)["by_customer"]
        found = [(row["net_impact"], row["unconfirmed_impact"], row["unpriced"]) for row in rows]
        assert found == [("25.00", "0.00", 1), ("-25.00", "4.00", 0)]


def test_one_meter_reading_is_priced_in_each_line_that_it_is_billed_in(toy):
    toy.report("METER", "06-05", "A,10.000")
    toy.run("06-05", 10)
    toy.report("FEE", "06-05", "A,10.000,20.00")
    result = toy.shadow(toy.own("Metered", "2025-06-03,A,7"))
    assert as_json(result)["by_line_item"] == {ENERGY: "30.00", FEE: "6.00"}


def test_a_difference_with_no_report_to_bill_it_is_not_priced_and_names_that_report(toy):
    toy.report("METER", "06-05", "A,10.000")
    result = toy.shadow(toy.own("Metered", "2025-06-03,A,7"))
    assert kinds(result) == (0, 0, 1)
    assert result.findings[-1].why_not_priced.startswith("it is billed through XX_DETAIL: add that report")


def test_a_difference_in_a_row_that_no_billed_row_reads_is_not_priced(toy):
    toy.report("METER", "06-05", "A,10.000", "B,5.000")
    toy.run("06-05", 10)
    result = toy.shadow(toy.own("Metered", "2025-06-03,A,10\n2025-06-03,B,4"))
    assert kinds(result) == (0, 0, 1)
    assert only(result).why_not_priced == "no rule carries it from this row to a billed amount"


def test_a_resettled_meter_reading_is_the_one_cause_of_the_change(toy):
    for stamp, mwh in [("06-05", 10), ("08-05", 13)]:
        toy.report("METER", stamp, f"A,{mwh:.3f}")
        toy.run(stamp, mwh)
    result = toy.diff()
    assert [(cause.report, cause.amount) for cause in result.causes] == [("XX_METER", -30)]
    assert (result.net_change, said(result)) == (-30, [])


@pytest.mark.parametrize("sign", [1, -1])
def test_causes_are_whole_cents_that_add_up_to_what_is_billed(toy, sign):
    """0.4 and 0.3 of a cent, which the report rounds to one cent. It goes to the larger."""
    toy.report("DETAIL", "06-05", f"A,1.000,{sign:.3f},{sign:.2f}")
    toy.report("DETAIL", "08-05", f"A,1.004,{sign * 1.003:.3f},{sign * 1.01:.2f}")
    result = toy.diff()
    assert result.net_change == sum(cause.amount for cause in result.causes) == Decimal("-0.01") * sign


@pytest.mark.parametrize(
    ("over", "net", "expected"),
    [(25, "125.00", (25, 0, 0)), (25, "100.00", (0, 0, 1)), (0, "107.00", (0, 7, 0))],
)
def test_a_summary_whose_make_up_is_inferred_establishes_nothing_but_may_cast_doubt(toy, over, net, expected):
    toy.detail("06-05", 10, over=over)
    toy.report("NET", "06-05", net)
    assert kinds(toy.check()) == expected


@pytest.mark.parametrize("rate", [3, -3])
def test_dollars_that_pass_through_an_estimate_are_marked(toy, rate):
    toy.report("SHARE", "06-05", f"A,10.000,{rate}.00,{rate * 10}.00,0.00,{rate * 10}.00")
    found = only(toy.shadow(toy.own("Served", "2025-06-03,A,12")))
    assert (found.impact, found.estimated) == (2 * rate, True)


def test_dollars_that_are_recomputed_all_the_way_are_no_estimate(toy):
    toy.run("06-05", 10)
    found = only(toy.shadow(toy.own("Load", "2025-06-03,A,7")))
    assert (found.impact, found.estimated) == (30, False)


def test_an_error_that_own_data_sets_anew_is_taken_out_of_the_totals_once(toy):
    toy.report("METER", "06-05", "A,8.000")
    toy.detail("06-05", 10)
    toy.summary("06-05", 8, over=20)
    result = toy.ledger(own=toy.own("Load", "2025-06-03,A,8"))
    assert (result.net_impact, said(result).count("counted_elsewhere")) == (20, 1)


@pytest.mark.parametrize(("sign", "word"), [(1, "charge"), (-1, "credit")])
def test_the_working_of_an_invoices_error_adds_up_to_what_was_expected(toy, sign, word):
    toy.settle("06-05", {1: 10, 2: 20, 3: 30})
    toy.summary("06-12", 13, day=1)
    toy.bill("1", "06-10", (1, 1, 60 * sign), (1, 1, 45 * sign))
    toy.bill("2", "06-17", (3, 3, 300 * sign), (1, 1, 31 * sign, RESETTLED))
    errors = [each for each in toy.invoice(invoice_sign=word).findings if each.severity == "error"]
    assert [[addend.used * sign for addend in evidence_of(each).addends] for each in errors] == [
        [100, -60],
        [200],
        [130, -100],
    ]
    assert [each.impact for each in errors] == [5, -200, 1]
