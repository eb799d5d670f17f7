"""ISO New England's calendar. Expected dates are the ISO's own examples, or were counted on a calendar."""

import csv
from datetime import UTC, date, datetime, time, timedelta

import pytest
from documented_month import schedule
from support import write

from tieout.specs import Library, SpecError
from tieout.specs.markets import Markets

MARKET = Markets().named("ISO New England", "")
CALENDAR = MARKET.calendar
day = date.fromisoformat


def days(first, last):
    return [day(first) + timedelta(offset) for offset in range((day(last) - day(first)).days + 1)]


def own_market(tmp_path, keys, name="ISO New England"):
    folder = write(tmp_path / "specs/market.toml", f'name = "{name}"\n{keys}').parent
    return Library([folder]).markets.named(name, "")


def test_the_holidays_of_2024_are_those_of_the_finance_schedule():
    weekdays = [one for one in days("2024-01-01", "2024-12-31") if one.weekday() < 5]
    closed = " ".join(f"{one:%m-%d}" for one in weekdays if not CALENDAR.is_business_day(one))
    assert closed == "01-01 01-15 02-19 03-29 04-15 05-27 06-19 07-04 09-02 10-14 11-11 11-28 11-29 12-25"
    assert CALENDAR.holidays_inferred


@pytest.mark.parametrize("holiday", ["2021-12-31", "2022-06-20"])
def test_a_holiday_on_a_weekend_is_kept_on_the_nearest_weekday(holiday):
    assert not CALENDAR.is_business_day(day(holiday))


def test_the_statements_of_june_2023():
    issued = CALENDAR.invoices_between(day("2023-06-01"), day("2023-06-30"))
    assert [one.day for one in issued] == [5, 7, 12, 14, 20, 21, 26, 28]
    assert CALENDAR.invoices_between(day("2023-06-20"), day("2023-06-20")) == [day("2023-06-20")]


@pytest.mark.parametrize(
    ("report", "statement", "first", "last"),
    [
        ("SR_DALOCSUM", "2025-04-30", "2025-04-24", "2025-04-27"),
        ("SR_RTCUSTSUM", "2025-04-30", "2025-04-24", "2025-04-27"),
        ("SR_RTNCPCSTLMNTSUM", "2025-04-30", "2025-04-22", "2025-04-23"),
        ("SR_RTLOCSUM5MIN", "2025-05-05", "2025-04-28", "2025-04-30"),
        ("SR_DANCPCSTLMNTSUM", "2025-05-05", "2025-04-24", "2025-04-28"),
        ("SR_FCMDLYSTLSUM", "2025-05-05", "2025-04-24", "2025-04-28"),
        ("TR_SCH2TP", "2025-05-12", "2025-04-01", "2025-04-30"),
    ],
)
def test_the_days_on_the_timelines_example_bills(report, statement, first, last):
    billed = [one for one in days("2025-03-25", "2025-05-10") if CALENDAR.invoice_for(report, one) == day(statement)]
    assert billed == days(first, last)


@pytest.mark.parametrize(
    ("report", "due"),
    [
        ("SR_DALOCSUM", "2025-04-30"),
        ("SR_RTLOCSUMSUB", "2025-05-01"),
        ("SR_DANCPCSTLMNTSUM", "2025-05-01"),
        ("SR_REGSUMMARY", "2025-05-02"),
        ("SD_ARRAWDSUM", "2025-05-12"),
        ("XX_UNKNOWN", None),
    ],
)
def test_when_the_reports_of_monday_april_28_are_due(report, due):
    assert CALENDAR.report_due(report, day("2025-04-28")) == (due and day(due))


@pytest.mark.parametrize("statement", ["2025-11-10", "2025-06-16", "2025-10-14", "2024-11-12"])
def test_the_monthly_statement_is_on_the_monday_after_the_ninth_or_the_next_business_day(statement):
    assert CALENDAR.monthly_invoice_in(day(statement).replace(day=1)) == day(statement)


def test_april_is_resettled_in_september_and_again_in_march():
    statements = [CALENDAR.resettlement_invoice(day("2025-04-30"), run) for run in CALENDAR.resettlements]
    assert statements == [day("2025-09-15"), day("2026-03-16")]


def test_payment_is_due_on_the_second_business_day_or_a_day_later_after_eleven():
    wednesday = day("2025-04-30")
    assert CALENDAR.payment_due(wednesday) == CALENDAR.payment_due(wednesday, time(11)) == day("2025-05-02")
    assert CALENDAR.payment_due(wednesday, time(11, 1)) == day("2025-05-05")
    assert CALENDAR.payment_due(wednesday, is_remittance=True) == day("2025-05-06")
    assert CALENDAR.payment_due(day("2025-11-26")) == day("2025-12-02")


@pytest.mark.slow
def test_retention_agrees_with_the_isos_list(shared):
    with (shared / "isone/documents/mis-report-list.tsv").open(encoding="utf-8") as stream:
        listed = {row["report"]: row["retention days"] for row in csv.DictReader(stream, delimiter="\t")}
    issued = day("2025-01-01")
    kept = {name: str((until - issued).days) for name in listed if (until := CALENDAR.kept_until(name, issued))}
    assert kept == {name: listed[name] for name in kept}
    assert {name for name in listed if name in Library() or CALENDAR.service_of(name)} <= kept.keys()


@pytest.mark.parametrize(
    ("first", "last", "is_one_run"),
    [
        ("2025-06-06 14:00", "2025-06-09 16:00", True),
        ("2025-11-26 14:00", "2025-12-01 20:00", True),
        ("2025-06-06 14:00", "2025-06-11 14:00", True),
        ("2025-06-06 14:00", "2025-06-11 14:01", False),
        ("2025-06-09 14:00", "2025-06-12 15:00", False),
    ],
)
def test_weekends_and_holidays_do_not_count_towards_the_window_of_a_run(first, last, is_one_run):
    stamps = [datetime.fromisoformat(text).replace(tzinfo=UTC) for text in (first, last)]
    assert MARKET.may_be_one_run(*stamps) == MARKET.may_be_one_run(*reversed(stamps)) == is_one_run
    assert not Markets().implied("Mesa Grid", "mis").may_be_one_run(*stamps)


def test_a_user_can_add_a_holiday_and_a_reports_retention(tmp_path):
    calendar = own_market(tmp_path, "[calendar]\nmore_holidays = [2022-01-03]\nkept_days.SR_RTLOCSUM = 10").calendar
    assert calendar.invoices_between(day("2022-01-01"), day("2022-01-07")) == [day("2022-01-04"), day("2022-01-05")]
    kept = [calendar.kept_until(report, day("2025-06-01")) for report in ("SR_RTLOCSUM", "SR_RTCUSTSUM")]
    assert kept == [day("2025-06-11"), day("2025-07-01")]


@pytest.mark.parametrize(
    ("keys", "said"),
    [
        ("calendar.holiday = []", "calendar: unknown key 'holiday'"),
        ('calendar.statement_days = ["Mon"]', "statement_days"),
        ('calendar.yearly_holidays = [{ name = "A", on = "02-30" }]', "'02-30' is not a month and a day"),
        ('calendar.services.a = { reports = ["A"], isued = 2 }', "calendar.services.a: unknown key 'isued'"),
        ('calendar.services.a = { reports = ["A"], issued = 2 }', "give both 'issued' and 'billed'"),
    ],
)
def test_a_wrong_calendar_is_refused_with_its_key(tmp_path, keys, said):
    with pytest.raises(SpecError, match=f"market.toml: .*{said}"):
        own_market(tmp_path, keys, "Mesa Grid")


def test_the_calendar_agrees_with_the_invented_months_own():
    """That one lists its holidays by date, and was written without Tieout."""
    for one in days("2025-10-01", "2026-02-28"):
        assert CALENDAR.invoice_for("SR_RTCUSTSUM", one) == schedule.statement_for(one)
        assert CALENDAR.resettlement_invoice(one, CALENDAR.resettlements[0]) == schedule.resettlement_statement_for(one)
