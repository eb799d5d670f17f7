"""No figure is more than was billed, where a run's reports disagree or some of them are missing."""

from decimal import Decimal

import pytest
from support import write
from toy_market import ENERGY, FEE, RESETTLED, SPECS, as_json, kinds, only, outcomes, said, why_not_priced

import tieout


def net(toy, stamp, amount):
    """A summary of which it is only inferred that the invoice is made from it."""
    return toy.report("NET", stamp, f"{amount:.2f}")


def meter(toy, stamp, mwh):
    return toy.report("METER", stamp, f"A,{mwh:.3f}")


def invoices_of_entries(toy):
    return [entry.invoice for entry in toy.ledger().entries]


def test_a_line_that_ties_to_any_whole_report_of_its_run_is_tied_and_the_ledger_follows_it(toy):
    toy.detail("06-05", 10)
    net(toy, "06-06", 120)
    toy.bill("N-1", "06-10", (3, 3, 120))
    result = toy.invoice()
    assert (kinds(result), outcomes(result), "other_report" in said(result)) == ((0, 0, 0), ["tied"], True)
    assert [entry.amount for entry in toy.ledger().entries] == [-120]


def test_a_resettlement_of_some_of_its_days_may_tie_to_another_report_too(toy):
    toy.detail("06-05", 5, day=2)
    toy.detail("06-05", 10)
    toy.detail("10-05", 12, over=25)
    net(toy, "10-05", 120)
    toy.bill("N-2", "10-10", (2, 3, 20, RESETTLED))
    assert outcomes(toy.invoice()) == ["tied"]


def test_a_line_that_ties_to_neither_of_two_reports_that_disagree_is_not_priced(toy):
    toy.detail("06-05", 10)
    net(toy, "06-06", 120)
    toy.bill("N-1", "06-10", (3, 3, 150))
    result = toy.invoice()
    assert kinds(result) == (0, 0, 1)
    assert "disagree for 2025-06-03" in next(each.why_not_priced for each in result.findings if each.why_not_priced)


def test_reports_that_are_a_rounding_apart_leave_a_wrong_line_priced(toy):
    toy.detail("06-05", 10)
    net(toy, "06-05", 100.02)
    toy.bill("N-1", "06-10", (3, 3, 150))
    assert kinds(toy.invoice()) == (50, 0, 0)


@pytest.mark.parametrize(("over", "errors"), [(0.04, ["XX_DETAIL"]), (0.2, ["XX_DETAIL", "XX_SUMMARY"])])
def test_a_summary_within_the_rounding_of_its_corrected_detail_is_no_second_error(toy, over, errors):
    toy.detail("06-05", 10, over=25)
    toy.summary("06-05", 10, over=over)
    result = toy.check()
    assert sorted(each.report for each in result.findings if each.code == "mismatch" and not each.knock_on) == errors
    assert result.net_impact == (0 if len(errors) == 1 else Decimal("0.20"))


@pytest.mark.parametrize(("summary", "expected"), [(100, (0, 0, 1)), (125, (25, 0, 0))])
def test_an_error_is_established_only_if_an_inferred_summary_carried_it(toy, summary, expected):
    toy.detail("06-05", 10, over=25)
    net(toy, "06-05", summary)
    assert kinds(toy.check()) == expected


@pytest.mark.parametrize(("detail", "summary", "owed"), [(25, 0, 20), (25, 25, 45), (0, 7, 27), (0, -20, 0)])
def test_own_data_is_set_against_what_the_summary_billed(toy, detail, summary, owed):
    toy.detail("06-05", 10, over=detail)
    toy.summary("06-05", 10, over=summary)
    assert toy.shadow(toy.own("Load", "2025-06-03,A,8")).net_impact == owed


def test_own_data_does_not_claim_a_misprint_that_an_inferred_summary_did_not_carry(toy):
    toy.detail("06-05", 10, over=25)
    net(toy, "06-05", 100)
    assert toy.shadow(toy.own("Load", "2025-06-03,A,8")).net_impact == 20


@pytest.mark.parametrize(("printed_net", "owed"), [(35, 4), (39, 0)])
def test_a_figure_that_only_the_customer_has_is_followed_to_the_bill(toy, printed_net, owed):
    toy.report("SHARE", "06-05", f"A,10.000,3.00,30.00,5.00,{printed_net}.00")
    spec = (SPECS / "share.toml").read_text("utf-8")
    through_net = spec.replace('["net", "award"]', '["net"]').replace('formula = "share"', 'formula = "share + award"')
    specs = write(toy.folder / "specs" / "share.toml", through_net).parent
    assert tieout.shadow(toy.reports, toy.own("Offer", "2025-06-03,A,9"), specs=specs).net_impact == owed


def test_own_data_against_a_superseded_report_is_no_error(toy):
    meter(toy, "06-05", 10)
    toy.run("06-05", 10)
    toy.run("08-05", 8)
    result = toy.shadow(toy.own("Metered", "2025-06-03,A,8"))
    (difference,) = (each for each in result.findings if each.code == "own_differs")
    assert (difference.severity, "add XX_METER" in difference.why_not_priced) == ("warning", True)


def test_own_data_that_is_priced_without_the_summary_says_what_is_left_out(toy):
    toy.part("NORTH", "06-05", 5)
    own = toy.own("Due", "2025-06-03,A,8")
    result = toy.shadow(own)
    assert (result.net_impact, "part_of_line" in {each.code for each in result.findings}) == (3, True)
    toy.dispute("--own", own)
    assert "The amount leaves out" in next(toy.out.rglob("request.html")).read_text("utf-8")
    toy.report("UPLIFT", "06-05", "5.00,20.00")
    assert "part_of_line" not in {each.code for each in toy.shadow(own).findings}


@pytest.mark.parametrize(("first_reading", "invoices"), [(10, ["N-1"]), (9, ["N-1", "N-2"])])
def test_a_reading_is_disputed_on_the_invoice_that_first_billed_it(toy, first_reading, invoices):
    """In the end 2 MWh too much are billed at $11. A first reading of 9 had billed one of them."""
    meter(toy, "06-05", first_reading)
    toy.run("06-05", first_reading)
    meter(toy, "08-05", 10)
    toy.report("DETAIL", "08-05", "A,10.000,11.00,110.00")
    toy.summary("08-05", 10, over=10)
    toy.bill("N-1", "06-10", (3, 3, first_reading * 10))
    toy.bill("N-2", "08-10", (3, 3, 110 - first_reading * 10, RESETTLED))
    toy.dispute("--own", toy.own("Metered", "2025-06-03,A,8"), "--invoice", toy.invoices)
    assert [claim["invoice"] for claim in toy.claims()] == invoices
    assert sum(float(claim["amount"]) for claim in toy.claims()) == 22


def test_a_change_in_part_of_a_line_keeps_its_figure_and_is_marked_incomplete(toy):
    old, new = toy.part("NORTH", "06-05", 5), toy.part("NORTH", "08-05", 8)
    result = toy.diff()
    assert (result.net_change, only(result).code, result.unpriced) == (3, "partial_total", 1)
    named = tieout.diff(old, new, specs=SPECS)
    assert (named.net_change, named.unpriced) == (3, 0)


def test_a_change_between_files_with_no_stamp_is_not_priced(toy):
    toy.toll(50)
    toy.toll(60, "toll2.csv")
    assert "which is the later" in why_not_priced(toy.diff())


def test_summaries_are_not_each_paired_with_the_detail_of_the_run_before(toy):
    toy.detail("06-05 08:00", 10)
    toy.detail("06-05 13:00", 12)
    toy.report("SUMMARY", "06-05 16:00", "12.000,120.00")
    toy.report("SUMMARY", "06-06 11:00", "12.000,150.00")
    result = toy.check()
    assert (said(result), kinds(result)) == ([], (0, 0, 0))


@pytest.mark.parametrize(("reissued", "invoice"), [("06-07", "N-1"), ("06-12", "N-2")])
def test_an_unchanged_reissue_goes_to_the_first_invoice_after_it(toy, reissued, invoice):
    for stamp, mwh in [("06-05", 10), (reissued, 10), ("10-05", 12)]:
        toy.summary(stamp, mwh)
    toy.bill("N-1", "06-10", (3, 3, 100))
    toy.bill("N-2", "10-10", (3, 3, 20, RESETTLED))
    assert invoices_of_entries(toy) == ["N-1", invoice, "N-2"]


def test_a_reissue_that_has_no_amount_goes_to_the_first_invoice_after_it(toy):
    toy.summary("06-04", 10)
    meter(toy, "06-09 18:00", 10)
    toy.summary("10-05", 12)
    toy.bill("N-1", "06-10", (3, 3, 100))
    toy.bill("N-2", "10-10", (3, 3, 20, RESETTLED))
    assert invoices_of_entries(toy) == ["N-1", "N-1", "N-2"]


def test_an_error_on_two_invoices_is_claimed_and_credited_in_parts(toy):
    meter(toy, "06-05", 10)
    toy.run("06-05", 10)
    toy.report("FEE", "06-05", "A,10.000,20.00")
    toy.bill("N-1", "06-10", (3, 3, 100))
    toy.bill("N-2", "06-20", (3, 3, 20, FEE))
    toy.dispute("--own", toy.own("Metered", "2025-06-03,A,7"), "--invoice", toy.invoices)
    claimed = {claim["invoice"]: claim["by_line_item"] for claim in toy.claims()}
    assert claimed == {"N-1": {ENERGY: "30.00"}, "N-2": {FEE: "6.00"}}

    meter(toy, "08-05", 8)
    toy.run("08-05", 8)
    toy.report("FEE", "08-05", "A,8.000,16.00")
    requests = as_json(toy.ledger(own=toy.folder / "own.csv", requests=toy.out))["requests"]
    assert {row["invoice"]: row["credited"] for row in requests} == {"N-1": "20.00", "N-2": "4.00"}
