"""The ledger's entries: what each run billed, from which report, and what it changed."""

from datetime import date
from pathlib import Path

import pytest
from support import write
from toy_market import DUES, ENERGY, RENT, TOLL, june, kinds, said


def history(toy):
    return [(entry.amount, entry.change) for entry in toy.ledger().entries]


def sources(toy):
    return [Path(entry.file).name.split("_")[1] for entry in toy.ledger().entries]


def uplift(toy, stamp, north, south, **more):
    return toy.report("UPLIFT", stamp, f"{north:.2f},{south:.2f}", **more)


def rent(toy, stamp, amounts, day=1):
    rows = (f"{june(each):%m/%d/%Y},billed,{amount:.2f},{amount:.2f}" for each, amount in amounts.items())
    return toy.report("RENT", stamp, *rows, day=day)


def test_a_run_is_counted_once_from_its_highest_report(toy):
    toy.run("06-05", 10)
    toy.run("08-05", 12)
    assert (history(toy), sources(toy)) == ([(-100, -100), (-120, -20)], ["SUMMARY"] * 2)
    assert toy.diff().net_change == -20


def test_a_reissue_that_changed_nothing_is_a_run_with_no_change(toy):
    toy.run("06-05", 10)
    toy.run("06-09", 10)
    assert (history(toy), toy.diff().net_change) == ([(-100, -100), (-100, 0)], 0)


def test_entries_are_in_order_of_customer_day_and_line_item(toy):
    toy.summary("06-05", 1, customer=2, day=2)
    toy.summary("06-05", 2, day=3)
    uplift(toy, "06-05", 3, 0, day=2)
    toy.summary("06-06", 4, day=2)
    found = [(int(entry.customer), entry.date.day, entry.amount) for entry in toy.ledger().entries]
    assert found == [(1, 2, -40), (1, 2, 3), (1, 3, -20), (2, 2, -10)]


def test_runs_with_different_reports_of_the_whole_line_are_still_compared(toy):
    toy.detail("06-05", 10)
    toy.summary("08-05", 12)
    result = toy.diff()
    assert history(toy) == [(-100, -100), (-120, -20)]
    assert [(cause.kind, cause.amount, cause.report) for cause in result.causes] == [("unprinted", -20, "XX_SUMMARY")]
    assert result.net_change == -20


def test_like_is_compared_with_like_where_both_runs_have_it(toy):
    toy.detail("06-05", 10)
    toy.summary("06-05", 10, over=7)
    toy.detail("08-05", 12)
    assert history(toy) == [(-107, -107), (-120, -20)]


@pytest.mark.parametrize(
    ("rows", "lost", "remark"),
    [
        (["A,9.000,10.00,90.00"], 1, "may have lost rows"),
        (["A,9.000,10.00,"], 0, "has a blank or unreadable Amount"),
        (["A,9.000,10.00,ninety"], 0, "has a blank or unreadable Amount"),
        (["A,9.000,10.00,90.00"] * 2, 0, "has duplicate rows"),
    ],
)
def test_a_damaged_report_gives_no_amount_and_says_why(toy, rows, lost, remark):
    path = toy.report("DETAIL", "06-05", *rows, lost=lost)
    (entry,) = toy.ledger().entries
    assert (entry.amount, entry.change, entry.whole, entry.remark) == (None, None, False, f"{path} {remark}")


def test_a_report_without_its_billed_column_gives_no_amount(toy):
    path = toy.detail("06-05", 10)
    write(path, path.read_text().replace(",Amount", ",Other"))
    (entry,) = toy.ledger().entries
    assert (entry.amount, entry.remark) == (None, f"{path} lacks Amount")


def test_a_report_with_no_rows_bills_nothing(toy):
    toy.report("DETAIL", "06-05")
    assert history(toy) == [(0, 0)]


def test_a_sound_detail_stands_in_for_a_damaged_summary(toy):
    toy.detail("06-05", 10)
    toy.summary("06-05", 7, lost=1)
    (entry,) = toy.ledger().entries
    assert (entry.amount, entry.whole, entry.remark, sources(toy)) == (-100, True, "", ["DETAIL"])


def test_the_change_of_a_damaged_run_is_taken_in_by_the_next(toy):
    toy.summary("06-05", 10)
    toy.summary("07-05", 11, lost=1)
    toy.summary("08-05", 13)
    result = toy.diff()
    assert history(toy) == [(-100, -100), (None, None), (-130, -30)]
    assert (result.net_change, result.unpriced) == (-30, 0)


def test_a_damaged_last_run_is_a_change_that_is_not_priced(toy):
    toy.summary("06-05", 10)
    toy.summary("07-05", 11, lost=1)
    result = toy.diff()
    assert (result.net_change, result.unpriced, "partial_total" in said(result)) == (0, 1, True)


def test_after_a_damaged_first_run_the_whole_amount_is_no_change(toy):
    toy.summary("06-05", 10, lost=1)
    toy.summary("07-05", 11)
    result = toy.diff()
    assert history(toy) == [(None, None), (-110, -110)]
    assert (result.net_change, result.unpriced) == (0, 1)


def test_a_run_with_only_an_input_of_the_line_has_no_amount(toy):
    toy.detail("06-05", 10)
    toy.report("METER", "08-05", "A,12.000")
    last = toy.ledger().entries[-1]
    assert (last.amount, last.remark) == (None, f"the run of 2025-08-05 has no report with all of {ENERGY}")
    assert sources(toy) == ["DETAIL", "METER"]


def test_parts_add_up_but_are_not_the_whole_line(toy):
    toy.part("NORTH", "06-05", 5)
    toy.part("SOUTH", "06-05", 20)
    assert [(entry.amount, entry.whole) for entry in toy.ledger().entries] == [(25, False)]
    uplift(toy, "06-05", 5, 20)
    assert [(entry.amount, entry.whole) for entry in toy.ledger().entries] == [(25, True)]
    assert sources(toy) == ["UPLIFT"]


def test_a_part_is_compared_only_with_the_same_part(toy):
    toy.part("NORTH", "06-05", 5)
    toy.part("SOUTH", "06-05", 20)
    uplift(toy, "06-05", 5, 20)
    toy.part("NORTH", "08-05", 8)
    assert (history(toy), toy.diff().net_change) == ([(25, 25), (8, 3)], 3)


def test_a_whole_line_after_a_part_changes_by_that_part(toy):
    toy.part("NORTH", "06-05", 5)
    toy.part("NORTH", "08-05", 8)
    uplift(toy, "08-05", 8, 20)
    assert history(toy) == [(5, 5), (28, 3)]


def test_whole_amounts_are_compared_across_a_run_that_has_only_a_part(toy):
    for stamp, north, south in [("06-05", 5, 20), ("09-05", 9, 30)]:
        toy.part("NORTH", stamp, north)
        uplift(toy, stamp, north, south)
    toy.part("NORTH", "07-05", 8)
    result = toy.diff()
    assert history(toy) == [(25, 25), (8, None), (39, 14)]
    assert (result.net_change, result.unpriced) == (14, 0)


def test_parts_before_and_after_the_whole_runs_are_compared_as_parts(toy):
    for stamp, north in [("06-05", 1), ("07-05", 2), ("08-05", 4), ("09-05", 8), ("10-05", 16), ("11-05", 32)]:
        toy.part("NORTH", stamp, north)
    uplift(toy, "07-05", 2, 100)
    uplift(toy, "08-05", 4, 200)
    uplift(toy, "10-05", 16, 400)
    assert [change for _, change in history(toy)] == [1, 1, 102, None, 212, 16]


def test_runs_with_no_report_in_common_are_not_compared(toy):
    toy.part("NORTH", "06-05", 5)
    toy.part("SOUTH", "07-05", 20)
    result = toy.diff()
    assert history(toy) == [(5, 5), (20, None)]
    assert (result.net_change, result.unpriced) == (0, 1)


@pytest.mark.parametrize(("name", "change", "unpriced"), [("NORTH", 25, 1), ("SOUTH", 10, 2)])
def test_a_later_run_is_compared_with_whichever_run_has_its_part(toy, name, change, unpriced):
    toy.part("NORTH", "06-05", 5)
    toy.part("SOUTH", "07-05", 20)
    toy.part(name, "08-05", 30)
    assert (history(toy)[-1], toy.diff().unpriced) == ((30, change), unpriced)


def test_a_whole_run_that_cannot_be_compared_starts_the_history_afresh(toy):
    toy.part("NORTH", "06-05", 5)
    uplift(toy, "07-05", 6, 20)
    toy.part("NORTH", "08-05", 7)
    assert history(toy) == [(5, 5), (26, None), (7, None)]
    assert toy.ledger().entries[1].remark == "it has no report in common with the run before"


def test_a_file_of_several_days_has_an_entry_for_every_day_of_its_month(toy):
    rent(toy, "07-05", {2: 5, 4: 7})
    entries = toy.ledger().entries
    assert [entry.date for entry in entries] == [june(day) for day in range(1, 31)]
    assert {entry.date.day: entry.amount for entry in entries if entry.amount} == {2: 5, 4: 7}


def test_a_month_of_31_days_ends_on_the_31st(toy):
    rent(toy, "08-05", {date(2025, 7, 2): 5, date(2025, 7, 4): 7}, day=date(2025, 7, 1))
    assert [entry.date.day for entry in toy.ledger().entries] == list(range(1, 32))


@pytest.mark.parametrize("days", [[1], [2, 3]])
def test_a_file_that_is_not_a_months_covers_only_its_own_days(toy, days):
    rent(toy, "07-05", dict.fromkeys(days, 5), day=days[0])
    assert [entry.date.day for entry in toy.ledger().entries] == days


def test_a_monthly_file_resettles_a_daily_one_by_its_stamp(toy):
    rent(toy, "06-06", {4: 6}, day=4)
    rent(toy, "07-05", {2: 5, 4: 7})
    rent(toy, "08-05", {4: 10}, day=4)
    assert [entry.change for entry in toy.ledger().entries if entry.date == june(4)] == [6, 1, 3]


def test_only_the_rows_that_a_line_item_names_are_billed(toy):
    toy.report("RENT", "06-05", "06/03/2025,billed,5.00,5.00", "06/03/2025,memo,90.00,99.00")
    result = toy.ledger()
    assert [(entry.line_item, entry.amount) for entry in result.entries] == [(RENT, 5)]
    assert result.net_impact == 0


def test_a_row_whose_day_cannot_be_read_puts_the_amount_in_doubt(toy):
    toy.report("RENT", "06-05", "06/03/2025,billed,5.00,5.00", "soon,billed,9.00,9.00")
    (entry,) = toy.ledger().entries
    assert (entry.amount, entry.remark.endswith("has a row whose day is not known")) == (None, True)


def test_one_amount_for_a_month_is_entered_on_its_first_day(toy):
    toy.report("DUES", "07-05", "40.00,40.00", day=1)
    result = toy.ledger()
    assert [(entry.line_item, entry.date, entry.amount) for entry in result.entries] == [(DUES, june(1), -40)]
    assert kinds(result) == (0, 0, 0)


def test_a_confirmed_detail_is_taken_before_a_summary_whose_make_up_is_inferred(toy):
    toy.detail("06-05", 10)
    toy.report("NET", "06-05", "107.00")
    assert history(toy) == [(-100, -100)]


def test_a_days_runs_keep_their_order_though_a_summary_came_after_the_next_detail(toy):
    toy.detail("06-05 06:00", 10)
    toy.detail("06-05 11:00", 12)
    toy.summary("06-05 12:00", 10)
    assert history(toy) == [(-100, -100), (-120, -20)]


def test_a_blank_that_the_spec_allows_or_takes_as_zero_casts_no_doubt(toy):
    toy.report("RENT", "06-05", "06/03/2025,billed,0.00,")
    toy.report("DUES", "07-05", "0.00,", day=1)
    assert history(toy) == [(0, 0)] * 2


def test_a_row_that_does_not_say_whether_it_is_billed_is_not(toy):
    toy.report("RENT", "06-05", "06/03/2025,billed,5.00,5.00", "06/03/2025,,9.00,9.00")
    assert history(toy) == [(5, 5)]


def test_a_file_with_no_stamp_is_a_run_and_its_copy_changes_nothing(toy):
    toy.toll(50)
    assert history(toy) == [(-50, -50)]
    toy.toll(50, "toll2.csv")
    assert history(toy) == [(-50, -50)]


def test_two_files_with_no_stamp_give_no_amount_since_neither_is_known_to_be_later(toy):
    first, second = toy.toll(50), toy.toll(60, "toll2.csv")
    toy.bill("1", "06-10", (3, 3, -50, TOLL))
    result = toy.ledger()
    (entry,) = result.entries
    assert (entry.amount, result.net_impact) == (None, 0)
    assert entry.remark == f"{second} and {first} are for the same day, and do not say which is the later"
