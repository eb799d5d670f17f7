"""Sorting a day's reports into settlement runs, and what may be established on a pair of them."""

import pytest
from support import write
from toy_market import as_json, kinds, only, said


def partners(toy, reader="SUMMARY", partner="DETAIL"):
    """For each version of `reader`, oldest first, the stamp of the file that it was held against."""
    files = {file.path: file for file in toy.check().files}
    readers = sorted((file for file in files.values() if file.report == f"XX_{reader}"), key=lambda file: file.version)
    paired = (files.get(file.paired_with.get(f"XX_{partner}")) for file in readers)
    return [file and f"{file.version:%m-%d %H:%M}" for file in paired]


def amounts(toy):
    return [entry.amount for entry in toy.ledger().entries]


def fee(toy, stamp, mwh):
    return toy.report("FEE", stamp, f"A,{mwh:.3f},{mwh * 2:.2f}")


def meter(toy, stamp, mwh):
    return toy.report("METER", stamp, f"A,{mwh:.3f}")


@pytest.mark.parametrize(("stamp", "runs"), [("06-10 12:00", 1), ("06-10 12:01", 2), ("06-02 12:00", 1)])
def test_reports_are_of_one_run_up_to_72_hours_apart_less_the_weekend(toy, stamp, runs):
    toy.detail("06-05", 10, day=1)
    toy.summary(stamp, 10, day=1)
    assert amounts(toy) == [-100] * runs


def test_two_runs_in_one_day_with_summaries_hours_behind_their_detail(toy):
    toy.detail("06-05 08:00", 10)
    toy.summary("06-05 13:00", 10)
    toy.detail("06-05 14:00", 12)
    toy.summary("06-05 19:00", 12)
    assert partners(toy) == ["06-05 08:00", "06-05 14:00"]
    assert (said(toy.check()), amounts(toy)) == ([], [-100, -120])


def test_two_pairs_that_agree_outweigh_one_that_is_only_stamped_together(toy):
    toy.detail("06-05 08:00", 10)
    toy.summary("06-05 13:55", 10)
    toy.detail("06-05 14:00", 12)
    toy.summary("06-05 19:00", 12)
    assert partners(toy) == ["06-05 08:00", "06-05 14:00"]


def test_a_pair_that_is_stamped_together_and_agrees_outweighs_two_that_do_not(toy):
    toy.detail("06-05 08:00", 10)
    toy.run("06-05 14:00", 12)
    toy.summary("06-05 20:00", 15)
    assert partners(toy) == ["06-05 14:00", None]
    assert amounts(toy) == [-100, -120, -150]


@pytest.mark.parametrize(
    ("earlier", "later", "chosen"),
    [
        ("06-09 11:50", "06-10 12:15", "06-10 12:15"),  # together, against more than a day
        ("06-10 11:44", "06-10 12:15", "06-10 12:15"),  # together, against just not
        ("06-10 11:40", "06-10 12:16", "06-10 11:40"),  # a summary follows its detail
        ("06-09 12:00", "06-10 13:00", "06-09 12:00"),  # by as much as a day
        ("06-09 11:59", "06-10 13:00", "06-10 13:00"),  # and beyond that, the nearer
        ("06-08 12:00", "06-13 11:00", "06-08 12:00"),
        ("06-10 11:55", "06-10 12:10", "06-10 11:55"),
        ("06-10 11:50", "06-10 12:05", "06-10 12:05"),
    ],
)
def test_where_the_figures_cannot_tell_the_stamps_choose_the_detail(toy, earlier, later, chosen):
    toy.detail(earlier, 10)
    toy.detail(later, 10)
    toy.summary("06-10 12:00", 10)
    assert partners(toy) == [chosen]


def test_the_figures_choose_between_versions_that_are_about_as_near(toy):
    toy.detail("06-05 06:00", 10)
    toy.detail("06-05 11:00", 12)
    toy.summary("06-05 12:00", 10)
    assert (partners(toy), amounts(toy)) == (["06-05 06:00"], [-100, -120])


def test_the_figures_choose_between_two_summaries_of_one_detail(toy):
    toy.detail("06-05 06:00", 10)
    toy.summary("06-05 07:00", 12)
    toy.summary("06-05 12:00", 10)
    assert partners(toy) == [None, "06-05 06:00"]


def test_runs_that_each_lack_a_different_report_stay_apart_and_in_order(toy):
    toy.summary("06-05", 10)
    toy.detail("07-05", 11)
    toy.run("08-05", 13)
    toy.summary("09-05", 16)
    toy.detail("10-05", 20)
    assert partners(toy) == [None, "08-05 12:00", None]
    assert [entry.change for entry in toy.ledger().entries] == [-100, -10, -20, -30, -40]


def test_a_missing_partner_is_asked_for_by_its_run(toy):
    toy.summary("08-05", 12)
    (file,) = toy.check().files
    assert "XX_DETAIL" in file.not_checked[0].reason
    assert "settlement run of" not in file.not_checked[0].reason
    toy.detail("06-05", 10)
    file = next(file for file in toy.check().files if file.report == "XX_SUMMARY")
    assert "settlement run of 2025-08-05 (the files given are of 2025-06-05)" in file.not_checked[0].reason


def test_parts_of_one_line_share_a_run_though_neither_reads_the_other(toy):
    toy.part("NORTH", "06-05 18:00", 5)
    toy.part("NORTH", "06-07 06:00", 6)
    toy.part("SOUTH", "06-06 14:00", 20)
    assert amounts(toy) == [5, 26]


def test_reports_with_nothing_between_them_are_resettled_apart(toy):
    toy.run("06-05", 10)
    toy.part("NORTH", "06-05", 5)
    toy.part("NORTH", "08-05", 6)
    toy.report("UNKNOWN", "06-05", "A,1")
    assert amounts(toy) == [-100, 5, 6]


def test_a_meter_report_joins_a_summary_through_the_detail_that_is_absent(toy):
    meter(toy, "06-05", 10)
    toy.summary("06-05", 10)
    toy.summary("08-05", 12)
    (day,) = as_json(toy.ledger())["calendar"]
    assert day["missing"] == ["XX_METER"]


def test_files_with_one_stamp_and_other_contents_are_one_run_in_doubt(toy):
    first = toy.detail("06-05", 10)
    write(toy.reports / "again" / first.name, first.read_text().replace("10.000,10.00,100", "11.000,10.00,110"))
    result = toy.ledger()
    assert "version_conflict" in said(result)
    (entry,) = result.entries
    assert (entry.amount, "same version stamp" in entry.remark) == (None, True)


@pytest.mark.parametrize(
    ("stamp", "mwh", "over", "expected"),
    [
        ("06-05 12:15", 12, 0, (20, 0, 0)),  # stamped together, whatever the figures
        ("06-05 12:16", 12, 0, (0, 20, 0)),  # quantity and dollars both moved, as in a resettlement
        ("06-06 12:00", 10, 20, (20, 0, 0)),  # only the dollars, as in a misprint
        ("06-06 12:01", 10, 20, (0, 20, 0)),
    ],
)
def test_a_difference_is_established_only_on_a_pair_that_is_surely_of_one_run(toy, stamp, mwh, over, expected):
    toy.detail("06-05", 10)
    toy.summary(stamp, mwh, over=over)
    assert kinds(toy.check()) == expected


def test_a_pair_that_agrees_is_of_one_run_though_days_apart(toy):
    toy.detail("06-05", 10, over=25)
    toy.summary("06-07", 10, over=25)
    assert kinds(toy.check()) == (25, 0, 0)


@pytest.mark.parametrize(("rival", "established"), [("06-09 12:00", 0), ("06-09 11:59", 20)])
def test_a_lone_detail_within_a_day_of_the_summary_puts_the_pair_in_doubt(toy, rival, established):
    toy.detail(rival, 9)
    toy.detail("06-10 10:00", 10)
    toy.summary("06-10 12:00", 10, over=20)
    assert kinds(toy.check()) == (established, 20 - established, 0)


def test_a_lone_summary_near_the_detail_puts_the_pair_in_doubt(toy):
    toy.summary("06-10 02:00", 9)
    toy.detail("06-10 10:00", 10)
    toy.summary("06-10 12:00", 10, over=20)
    assert kinds(toy.check()) == (0, 20, 0)


@pytest.mark.parametrize(("summary", "established"), [("06-10 09:44", 20), ("06-10 09:45", 0)])
def test_a_version_with_a_partner_of_its_own_is_a_rival_only_if_stamped_together(toy, summary, established):
    toy.detail("06-10 09:40", 9)
    toy.summary(summary, 9)
    toy.detail("06-10 10:00", 10)
    toy.summary("06-10 12:00", 10, over=20)
    assert kinds(toy.check()) == (established, 20 - established, 0)


def test_a_run_without_either_report_is_no_rival_and_hides_none(toy):
    meter(toy, "06-04", 9)
    toy.detail("06-10 02:00", 9)
    toy.detail("06-10 10:00", 10)
    toy.summary("06-10 12:00", 10, over=20)
    assert kinds(toy.check()) == (0, 20, 0)


@pytest.mark.parametrize(
    ("stamp", "mwh", "chosen"),
    [
        ("08-05 12:15", 9, "08-05 12:15"),  # stamped together, so in force whatever it says
        ("08-05 12:16", 9, "06-06 12:00"),
        ("08-08 12:00", 12, "08-08 12:00"),  # a little later, and the figures show it
        ("08-08 12:01", 12, "06-06 12:00"),
    ],
)
def test_a_standing_report_stays_in_force_unless_a_later_one_fits(toy, stamp, mwh, chosen):
    meter(toy, "06-04", 7)
    meter(toy, "06-05", 8)
    meter(toy, "06-06", 10)
    meter(toy, stamp, mwh)
    meter(toy, "08-08 13:00", 12)
    fee(toy, "08-05", 12)
    assert partners(toy, "FEE", "METER") == [chosen]


def test_of_two_standing_versions_that_fit_the_one_in_force_is_taken(toy):
    meter(toy, "06-05", 12)
    meter(toy, "08-06", 12)
    fee(toy, "08-05", 12)
    assert partners(toy, "FEE", "METER") == ["06-05 12:00"]


@pytest.mark.parametrize(
    ("stamps", "severity"),
    [
        (["07-05"], "error"),
        (["06-05"], "warning"),  # the fee is of a resettlement, which may have reissued the meter
        (["06-05", "08-06 12:01"], "error"),
        (["06-05", "08-06 12:00"], "warning"),
        (["06-05", "08-05 14:00", "08-07"], "warning"),
        (["08-07"], "warning"),
    ],
)
def test_a_standing_report_is_in_doubt_if_another_came_within_a_day_or_none_came_before(toy, stamps, severity):
    for stamp in stamps:
        meter(toy, stamp, 10)
    fee(toy, "08-05", 12)
    assert only(toy.check()).severity == severity


@pytest.mark.parametrize(("first_mwh", "dollars"), [(10, (0, 4, 0)), (12, (4, 0, 0))])
def test_a_standing_report_is_in_doubt_if_only_its_readers_reissue_disagrees(toy, first_mwh, dollars):
    meter(toy, "06-05", 10)
    fee(toy, "06-06", first_mwh)
    fee(toy, "06-20", 12)
    assert kinds(toy.check()) == dollars


def test_a_standing_report_that_was_issued_long_after_is_no_partner(toy):
    meter(toy, "09-05", 10)
    fee(toy, "08-05", 12)
    assert (partners(toy, "FEE", "METER"), said(toy.check())) == ([None], [])


def test_a_pair_that_is_stamped_together_is_not_parted_by_a_misprint(toy):
    toy.detail("06-05 06:00", 10)
    toy.detail("06-05 12:00", 12)
    toy.summary("06-05 12:00", 10)
    assert partners(toy) == ["06-05 12:00"]


def test_a_summary_may_be_a_little_ahead_of_the_detail_that_it_agrees_with(toy):
    toy.detail("06-05 02:00", 10)
    toy.detail("06-05 13:00", 12)
    toy.summary("06-05 12:00", 12)
    assert partners(toy) == ["06-05 13:00"]


def test_a_resettlement_does_not_lack_the_reports_of_another_line(toy):
    toy.summary("06-05", 10)
    toy.part("NORTH", "06-05", 5)
    toy.part("NORTH", "08-05", 6)
    (day,) = as_json(toy.ledger())["calendar"]
    assert day["missing"] == []


def test_a_report_with_no_spec_does_not_keep_the_others_from_pairing(toy):
    toy.report("ANOTHER", "06-05", "A,1")
    toy.run("06-05", 10)
    assert partners(toy) == ["06-05 12:00"]


def test_a_long_weekend_does_not_part_a_run_nor_make_a_claim_of_two_runs(toy):
    toy.detail("07-03", 10, day=30)
    toy.summary("07-07 14:00", 10, day=30)
    assert amounts(toy) == [-100]
    toy.summary("07-07 14:00", 12, day=30)
    assert toy.check().net_impact == 0
