"""Twenty histories as a participant's accountant would meet them. They are invented, and model-written.

They were written apart from the simulator, and each answer was worked out before Tieout was run. A load's day d costs
36,000 + 1,200 d day-ahead and 4,800 + 120 d in real time. In a week with no holiday, Monday to Wednesday are billed on
the next Monday, and Thursday to Sunday on the next Wednesday.
"""

import zipfile
from datetime import date
from decimal import Decimal

import ercot_month
import pytest
from documented_month.schedule import days_billed_with, statement_for
from participant import DAY_AHEAD, REAL_TIME, Books, Participant
from support import write

MAY_4_TO_6, MAY_7_TO_10 = ("2026-05-04", "2026-05-06"), ("2026-05-07", "2026-05-10")
MAY_11_TO_13 = ("2026-05-11", "2026-05-13")
FEBRUARY = ("2026-02-01", "2026-02-28")


@pytest.fixture
def folder(tmp_path):
    return tmp_path / "downloads"


@pytest.fixture
def load(folder):
    return Participant(folder)


def test_the_one_day_invoice_after_thanksgiving_was_not_downloaded(folder, load):
    """The invoice of December 1 billed November 24 alone, so that day is neither owed nor accrued.

    December 1 to 3 are accrued: 3 x 40,800 + 1,320 x (1 + 2 + 3) = 130,320.
    """
    load.reports("2025-11-20", "2025-12-03")
    load.invoice("2025-11-26", *load.energy("2025-11-20", "2025-11-23"))
    load.invoice("2025-12-03", *load.energy("2025-11-25", "2025-11-30"))
    books = Books(folder)
    assert (books.established, books.send()) == (0, [])
    assert "2025-12-01" in books.said("missing_invoice")
    assert books.incomplete == {("2025-11", DAY_AHEAD), ("2025-11", REAL_TIME)}
    assert books.accrued == -130_320


def test_a_day_is_billed_again_after_memorial_day_and_only_its_day_ahead_part_comes_back(folder, load):
    """May 21 is billed on May 27 and on June 1: 61,200 + 7,320 = 68,520. June 3 gives back the 61,200."""
    load.reports("2026-05-18", "2026-05-27")
    load.invoice("2026-05-26", *load.energy("2026-05-18", "2026-05-20"))
    load.invoice("2026-05-27", *load.energy("2026-05-21", "2026-05-21"))
    load.invoice("2026-06-01", *load.energy("2026-05-21", "2026-05-27"))
    books = Books(folder)
    assert (books.established, books.accrued, books.send()) == (68_520, 0, [("2026-09-01", 68_520)])

    load.reports("2026-05-28", "2026-05-31")
    refund = (DAY_AHEAD, "2026-05-21", "2026-05-21", -61_200)
    load.invoice("2026-06-03", *load.energy("2026-05-28", "2026-05-31"), refund)
    books = Books(folder)
    assert (books.established, books.accrued, books.credits) == (7_320, 0, [("partly_credited", 61_200)])


def test_july_is_closed_on_the_first_friday_of_august(folder, load):
    """July 27 to 31 are 5 x 36,000 + 1,200 x 145 = 354,000 day-ahead, and 24,000 + 17,400 = 41,400 in real time.

    August 3 to 5 are accrued day-ahead: 108,000 + 14,400 = 122,400. Real time has come only for August 3 and 4:
    9,600 + 840 = 10,440, which is incomplete. Together they are 132,840.
    """
    load.day_ahead("2026-07-27", "2026-08-05")
    load.real_time("2026-07-27", "2026-08-04")
    load.invoice("2026-08-03", *load.energy("2026-07-27", "2026-07-29"))
    load.invoice("2026-08-05", *load.energy("2026-07-30", "2026-08-02"))
    books = Books(folder)
    july = [books.month("2026-07", line_item) for line_item in (DAY_AHEAD, REAL_TIME)]
    assert [(row["invoiced"], row["unbilled"]) for row in july] == [("-354000.00", "0.00"), ("-41400.00", "0.00")]
    assert (books.established, books.accrued, books.incomplete) == (0, -132_840, {("2026-08", REAL_TIME)})


def test_a_generator_is_paid_short_and_made_whole_in_two_parts(folder):
    """The remittance of May 11 is 1,800 short. 1,000 comes on May 13, leaving 800, and that comes on May 18."""
    plant = Participant(folder, generator=True)
    plant.reports(*MAY_4_TO_6)
    plant.typed(8801, "2026-05-11", *plant.energy(*MAY_4_TO_6, day_ahead=1_800))
    assert Books(folder).send() == [("2026-08-11", 1_800)]

    plant.reports(*MAY_7_TO_10)
    plant.typed(8802, "2026-05-13", *plant.energy(*MAY_7_TO_10), (f"{DAY_AHEAD} Adjustment", *MAY_4_TO_6, -1_000))
    books = Books(folder)
    assert (books.established, books.credits) == (800, [("partly_credited", 1_000)])

    plant.reports(*MAY_11_TO_13)
    rest = (f"Prior Period Correction - {DAY_AHEAD}", *MAY_4_TO_6, -800)
    plant.typed(8803, "2026-05-18", *plant.energy(*MAY_11_TO_13), rest)
    books = Books(folder)
    assert (books.established, books.accrued, books.credits) == (0, 0, [("credited", 1_800)])


def test_an_overcharge_is_refunded_twice(folder, load):
    """640 - 640 - 640 leaves 640 to give back. A reissue not held could explain it, so it may be unconfirmed."""
    load.reports(*MAY_4_TO_6)
    load.invoice("2026-05-11", *load.energy(*MAY_4_TO_6, real_time=640))
    assert Books(folder).send() == [("2026-08-11", 640)]

    load.reports("2026-05-07", "2026-05-13")
    refund = (REAL_TIME, *MAY_4_TO_6, -640)
    load.invoice("2026-05-13", *load.energy(*MAY_7_TO_10), refund)
    load.invoice("2026-05-18", *load.energy(*MAY_11_TO_13), refund)
    books = Books(folder)
    assert (books.established + books.result.unconfirmed_impact, books.accrued) == (-640, 0)
    assert books.credits == [("credited", 640)]


def test_an_undercharge_is_collected_inside_the_next_ordinary_line(folder, load):
    """Real time is 900 short on May 11 and 900 over on May 13. The account is square, so there is nothing to ask."""
    load.reports("2026-05-04", "2026-05-10")
    load.invoice("2026-05-11", *load.energy(*MAY_4_TO_6, real_time=-900))
    load.invoice("2026-05-13", *load.energy(*MAY_7_TO_10, real_time=900))
    books = Books(folder)
    assert (books.established, books.accrued, books.send()) == (0, 0, [])


def test_an_awarded_request_is_paid_months_later_as_a_billing_adjustment(folder, load):
    """2,215.75 too much on May 11 comes back to the cent on August 10, for the same days, naming no line item."""
    load.reports(*MAY_4_TO_6)
    load.invoice("2026-05-11", *load.energy(*MAY_4_TO_6, day_ahead=Decimal("2215.75")))
    assert Books(folder).send() == [("2026-08-11", Decimal("2215.75"))]

    load.reports("2026-08-03", "2026-08-05")
    award = ("Requested Billing Adjustment", *MAY_4_TO_6, Decimal("-2215.75"))
    load.invoice("2026-08-10", *load.energy("2026-08-03", "2026-08-05"), award)
    books = Books(folder)
    assert (books.established, books.accrued, books.credits) == (0, 0, [("credited", Decimal("2215.75"))])


def test_a_refund_goes_to_the_sister_company_in_a_folder_full_of_copies(folder, load):
    """The load is still owed its 1,250, once. The generator's 1,250 has no report behind it, and is nobody's claim."""
    plant = Participant(folder, "000050456", generator=True)
    for customer in (load, plant):
        customer.reports("2026-05-04", "2026-05-10")
    wrong = load.invoice("2026-05-11", *load.energy(*MAY_4_TO_6, day_ahead=1_250))
    plant.invoice("2026-05-11", *plant.energy(*MAY_4_TO_6))
    books = Books(folder)
    assert books.send() == [("2026-08-11", 1_250)]

    books.result.to_json(folder / "last week.json")
    load.typed(4410, "2026-05-11", *load.energy(*MAY_4_TO_6, day_ahead=1_250))
    write(folder / f"{wrong.stem} (1).CSV", wrong.read_bytes())
    with zipfile.ZipFile(folder / "for the auditors.zip", "w") as archive:
        for path in folder.glob("*_000050123_*.CSV"):
            archive.write(path, path.name)
    load.invoice("2026-05-13", *load.energy(*MAY_7_TO_10))
    plant.invoice("2026-05-13", *plant.energy(*MAY_7_TO_10), (DAY_AHEAD, *MAY_4_TO_6, -1_250))
    books = Books(folder)
    owed = {row["customer"]: Decimal(row["net_impact"]) for row in books.json["by_customer"]}
    assert (owed[load.customer], books.accrued, books.credits) == (1_250, 0, [("open", 0)])
    assert owed[plant.customer] in (0, -1_250)


def test_an_invoice_is_reissued_that_afternoon_with_one_of_its_two_errors_mended(folder, load):
    """300 + 450 = 750 is asked for. The second version drops the 300."""
    load.reports(*MAY_4_TO_6)
    load.invoice("2026-05-11", *load.energy(*MAY_4_TO_6, day_ahead=300, real_time=450))
    assert Books(folder).send() == [("2026-08-11", 750)]

    load.invoice("2026-05-11", *load.energy(*MAY_4_TO_6, real_time=450), time="20:10:00")
    books = Books(folder)
    assert (books.established, books.accrued, books.credits) == (450, 0, [("partly_credited", 300)])


def test_a_report_is_put_right_and_the_invoices_own_error_never_is(folder, load):
    """May 5's report charges 275 too much, and the invoice adds 130 in real time: 405. Only the 275 comes back."""
    load.reports(*MAY_4_TO_6)
    load.day_ahead("2026-05-05", "2026-05-05", overcharge=275)
    load.invoice("2026-05-11", *load.energy(*MAY_4_TO_6, day_ahead=275, real_time=130))
    books = Books(folder)
    assert (books.established, books.send()) == (405, [("2026-08-11", 405)])

    load.reports("2026-05-07", "2026-05-13")
    load.invoice("2026-05-13", *load.energy(*MAY_7_TO_10))
    load.day_ahead("2026-05-05", "2026-05-05", issued="2026-05-14")
    load.invoice("2026-05-18", *load.energy(*MAY_11_TO_13), (DAY_AHEAD, "2026-05-05", "2026-05-05", -275))
    books = Books(folder)
    assert (books.established, books.accrued, books.credits) == (130, 0, [("partly_credited", 275)])


def test_the_credit_for_a_reissued_report_is_keyed_with_two_digits_swapped(folder, load):
    """The reissue gives back 1,830, which is accrued until it is billed. The invoice credits 1,380: 450 short."""
    load.reports("2026-05-04", "2026-05-10")
    load.day_ahead("2026-05-06", "2026-05-06", overcharge=1_830)
    load.typed(3101, "2026-05-11", *load.energy(*MAY_4_TO_6, day_ahead=1_830))
    load.typed(3102, "2026-05-13", *load.energy(*MAY_7_TO_10))
    assert Books(folder).send() == [("2026-08-11", 1_830)]

    load.day_ahead("2026-05-06", "2026-05-06", issued="2026-05-14")
    books = Books(folder)
    assert (books.established, books.accrued) == (0, 1_830)

    load.reports(*MAY_11_TO_13)
    credit = (f"{DAY_AHEAD} Resettlement", "2026-05-06", "2026-05-06", -1_380)
    load.typed(3103, "2026-05-18", *load.energy(*MAY_11_TO_13), credit)
    books = Books(folder)
    assert (books.established, books.accrued, books.credits) == (450, 0, [("partly_credited", 1_380)])


def february_resettled(load, credit, overcharge=0):
    """Real time alone, resettled from 55 MWh to 54.5: 12 x (28 x 40 + 406) = 18,312 comes back on July 13.

    The `overcharge` is on the invoice of February 9.
    """
    days = days_billed_with(2026, 2)
    load.real_time(str(days[0]), str(days[-1]), reports=["SR_RTCUSTSUM"])
    for issued in {statement_for(day) for day in days}:
        billed = [str(day) for day in days if statement_for(day) == issued]
        _, line = load.energy(billed[0], billed[-1], real_time=overcharge * (issued == date(2026, 2, 9)))
        load.invoice(str(issued), line)
    load.real_time(*FEBRUARY, issued="2026-06-23", mwh=Decimal("54.5"), reports=["SR_RTCUSTSUM"])
    load.invoice("2026-07-13", (REAL_TIME, *FEBRUARY, -credit))


def test_one_report_of_a_resettled_month_was_not_downloaded(folder, load):
    """The credit is right. It exceeds the reports held by February 17's 12 x 57 = 684, which is no error."""
    february_resettled(load, credit=18_312)
    load.lose("SR_RTCUSTSUM_*_2026021700_20260623*")
    books = Books(folder)
    assert (books.established, books.accrued, books.send()) == (0, 0, [])
    assert "2026-02-17" in books.said("missing_days") + books.said("not_checked")
    assert ("2026-02", REAL_TIME) in books.incomplete


def test_a_month_is_overcharged_when_first_billed_and_credited_short_when_resettled(folder, load):
    """200 on February 9, and 18,312 - 18,000 = 312 on July 13: 512, in two requests with their own deadlines."""
    february_resettled(load, credit=18_000, overcharge=200)
    books = Books(folder)
    assert (books.established, books.accrued) == (512, 0)
    assert books.send() == [("2026-05-09", 200), ("2026-10-13", 312)]


def test_a_lost_report_hides_one_of_two_overcharges_until_it_is_fetched(folder, load):
    """Day-ahead is 410 over. Real time is 75 over, which only May 8's reports can show: then 485."""
    load.reports("2026-05-04", "2026-05-10")
    load.lose("SR_RTCUSTSUM_*_2026050800_*")
    load.lose("SR_RTLOCSUM_*_2026050800_*")
    load.invoice("2026-05-11", *load.energy(*MAY_4_TO_6))
    load.invoice("2026-05-13", *load.energy(*MAY_7_TO_10, day_ahead=410, real_time=75))
    books = Books(folder)
    assert (books.established, books.accrued, books.incomplete) == (410, 0, {("2026-05", REAL_TIME)})
    assert ("2026-05-08", "SR_RTCUSTSUM") in [(row["date"], row["report"]) for row in books.json["absent_reports"]]
    assert books.send() == [("2026-08-13", 410)]

    load.real_time("2026-05-08", "2026-05-08")
    books = Books(folder)
    assert (books.established, books.incomplete, books.credits) == (485, set(), [("open", 0)])


def test_the_extra_hour_of_november_is_left_off_and_partly_collected_later(folder, load):
    """The hour is 50 x 32 = 1,600 day-ahead and 5 x 42 = 210 in real time. November 10 collects only the 1,600."""
    load.reports("2025-10-30", "2025-11-02")
    load.invoice("2025-11-05", *load.energy("2025-10-30", "2025-11-02", day_ahead=-1_600, real_time=-210))
    assert Books(folder).established == -1_810

    load.reports("2025-11-03", "2025-11-05")
    load.invoice("2025-11-10", *load.energy("2025-11-03", "2025-11-05"), (DAY_AHEAD, "2025-11-02", "2025-11-02", 1_600))
    books = Books(folder)
    assert (books.established, books.accrued, books.send()) == (-210, 0, [("2026-02-05", -210)])


def test_a_line_is_left_off_before_juneteenth_and_billed_two_invoices_later(folder, load):
    """Real time for June 11 to 14 is 19,200 + 120 x 50 = 25,200. It is owed to the ISO until June 24 bills it."""
    load.reports("2026-06-08", "2026-06-16")
    day_ahead, left_off = load.energy("2026-06-11", "2026-06-14")
    load.invoice("2026-06-15", *load.energy("2026-06-08", "2026-06-10"))
    load.invoice("2026-06-17", day_ahead)
    load.invoice("2026-06-22", *load.energy("2026-06-15", "2026-06-16"))
    books = Books(folder)
    assert (books.established, books.accrued, books.said("missing_invoice")) == (-25_200, 0, "")

    load.reports("2026-06-17", "2026-06-21")
    load.invoice("2026-06-24", *load.energy("2026-06-17", "2026-06-21"), left_off)
    books = Books(folder)
    assert (books.established, books.accrued, books.incomplete, books.send()) == (0, 0, set(), [])


def test_a_refund_is_held_but_not_the_invoice_that_it_corrects(folder, load):
    """Invoice 5102 charged 500 too much and is lost. 5103 gives the 500 back, which is not a debt to the ISO."""
    load.reports("2026-05-04", "2026-05-13")
    load.typed(5101, "2026-05-11", *load.energy(*MAY_4_TO_6))
    load.typed(5103, "2026-05-18", *load.energy(*MAY_11_TO_13), (f"{REAL_TIME} Refund", *MAY_7_TO_10, -500))
    books = Books(folder)
    assert (books.established, books.send()) == (0, [])
    assert "5102" in books.said("missing_invoice")
    assert (books.accrued, books.incomplete) == (0, {("2026-05", DAY_AHEAD), ("2026-05", REAL_TIME)})


def test_an_invoice_is_added_up_wrong_and_the_next_one_gives_the_difference_back(folder, load):
    """The lines of 7001 are right, and its total is 1,000 more than their sum. 7002 refunds the 1,000."""
    load.reports(*MAY_4_TO_6)
    load.typed(7001, "2026-05-11", *load.energy(*MAY_4_TO_6), total_over=1_000)
    assert Books(folder).send() == [("2026-08-11", 1_000)]

    load.reports(*MAY_7_TO_10)
    load.typed(7002, "2026-05-13", *load.energy(*MAY_7_TO_10), ("Adjustment to invoice 7001", *MAY_4_TO_6, -1_000))
    books = Books(folder)
    assert (books.established, books.accrued, books.credits) == (0, 0, [("credited", 1_000)])


def ercot_statement(folder, day, dollars_an_interval, initial=None):
    """An initial statement for a day of February 2026, or the final that follows `initial`. It has 96 intervals."""
    amount = Decimal(96 * dollars_an_interval)
    statement = ercot_month.Statement(
        ercot_month.OperatingDay(date(2026, 2, day)),
        "RTM_FINAL" if initial else "RTM_INITIAL",
        [initial] if initial else [],
        intervals={"RTEIAMTQSETOT": [dollars_an_interval] * 96},
        amounts={"RTEIAMTQSETOT": amount},
        billed={"RTEIAMTQSETOT": amount - (initial.total if initial else 0)},
    )
    write(folder / f"{statement.id}.xml", ercot_month.statement_xml(statement))
    return statement


def ercot_invoice(folder, statement, overcharge=0):
    fault = {("line", statement.day.day, statement.run, None): overcharge}
    write(folder / f"{statement.invoice}.xml", ercot_month.invoice_xml([statement], fault))


def test_ercot_overbills_an_initial_statement_and_takes_it_off_the_finals_invoice(folder):
    """9,600 is billed as 9,950. The final adds 96 x 10 = 960, billed as 610. Both ways the day comes to 10,560."""
    initial = ercot_statement(folder, 4, 100)
    ercot_invoice(folder, initial, overcharge=350)
    assert [amount for _, amount in Books(folder, include_inferred=True).send()] == [350]

    ercot_invoice(folder, ercot_statement(folder, 4, 110, initial), overcharge=-350)
    books = Books(folder, include_inferred=True)
    assert (books.established, books.accrued, books.credits) == (0, 0, [("credited", 350)])


def test_ercots_final_statement_names_an_invoice_that_was_not_downloaded(folder):
    """February 5's initial 11,520 was on STL260210, as its final says. Only the final's 96 x 5 = 480 is accrued."""
    initials = [ercot_statement(folder, day, dollars) for day, dollars in [(4, 100), (5, 120), (6, 90)]]
    ercot_invoice(folder, initials[0])
    ercot_invoice(folder, initials[2])
    ercot_statement(folder, 5, 125, initials[1])
    books = Books(folder, include_inferred=True)
    assert (books.established, books.accrued, books.send()) == (0, -480, [])
    assert "STL260210" in books.said("missing_invoice")
