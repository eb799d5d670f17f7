"""Which days several invoices billed, twice or not at all, and invoices whose sign or To day is in doubt."""

from datetime import date
from decimal import Decimal

import pytest
from support import cli, write
from toy_market import (
    DUES,
    RESETTLED,
    SPECS,
    TOLL,
    UPLIFT,
    as_json,
    kinds,
    only,
    outcomes,
    said,
    why_not_priced,
)


@pytest.fixture
def week(toy):
    """June 1 to 7, each day at $100 times its number."""
    toy.settle("06-09", {day: day * 10 for day in range(1, 8)})
    return toy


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
    ("numbers", "dollars", "code"),
    [
        (("2025-07", "2025-08"), (-300, 0, 0), "days_skipped"),
        (("2025-07", "2025-09"), (0, 0, 0), "missing_invoice"),
        (("7", "9"), (0, 0, 0), "missing_invoice"),
        (("2025-07", "2025-06"), (0, -300, 0), "days_skipped"),
        (("A", "B"), (0, -300, 0), "days_skipped"),
        (("A", "7"), (0, -300, 0), "days_skipped"),
    ],
)
@pytest.mark.parametrize("include_inferred", [False, True])
def test_skipped_days_are_established_only_if_no_invoice_can_be_absent(week, numbers, dollars, code, include_inferred):
    week.bill(numbers[0], "06-10", (1, 2, 300))
    week.bill(numbers[1], "06-17", (4, 5, 900))
    result = week.invoice(include_inferred=include_inferred)
    assert (kinds(result), only(result).code) == (dollars, code)


def test_a_gap_is_sure_where_another_line_covers_its_days(week):
    week.bill("A", "06-10", (1, 1, 100), (1, 2, 5, UPLIFT))
    week.bill("B", "06-17", (3, 3, 300))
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
    toy.settle("06-05", {1: 10, 3: 30})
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
        assert words in why_not_priced(week.invoice())
    else:
        assert kinds(week.invoice()) == (-405, 0, 0)


def test_a_lone_line_that_is_much_nearer_with_its_sign_reversed_is_not_priced(week):
    week.bill("1", "06-10", (2, 2, -205))
    assert "is nearer to the reports with its sign reversed" in why_not_priced(week.invoice())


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
    assert "if its To day is billed too" in why_not_priced(week.invoice())
    week.bill("2", "06-17", (3, "2025-06-04 00:00", 300))
    assert kinds(week.invoice()) == (290, 0, 0)


def test_a_copy_of_an_invoice_counts_once(week):
    first = week.bill("1", "06-10", (1, 2, 305))
    write(week.invoices / "again.csv", first.read_bytes())
    assert kinds(week.invoice()) == (5, 0, 0)


def test_a_day_billed_three_times_is_each_time_set_against_its_first_line(week):
    week.bill("1", "06-10", (1, 1, 100))
    week.bill("2", "06-17", (2, 2, 200), (1, 1, 100))
    week.bill("3", "06-24", (1, 1, 100))
    result = week.invoice()
    messages = [each.message for each in result.findings if each.code == "billed_twice"]
    assert (result.net_impact, ["line 2 of an earlier invoice" in each for each in messages]) == (200, [True, True])


def test_a_skipped_day_whose_run_in_force_is_damaged_is_not_priced(week):
    week.summary("06-12", 25, day=2, lost=1)
    week.bill("1", "06-10", (1, 1, 100))
    week.bill("2", "06-17", (3, 3, 300))
    assert kinds(week.invoice()) == (0, 0, 1)


def test_a_line_with_no_report_stays_unchecked_on_an_invoice_of_the_other_sign(week):
    week.bill("1", "06-10", (7, 7, -700), (8, 8, -800))
    assert outcomes(week.invoice()) == ["reversed", "not_checked"]


def test_each_market_has_its_own_sign(toy):
    toy.toll(50)
    toy.bill("1", "06-10", (3, 3, -50, TOLL))
    assert outcomes(toy.invoice()) == ["tied"]
    toy.bill("1", "06-10", (3, 3, 50, TOLL))
    (line,) = as_json(toy.invoice())["lines"]
    assert (line["outcome"], "with its sign reversed" in line["remark"]) == ("reversed", True)
