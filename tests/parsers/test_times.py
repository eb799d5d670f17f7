"""One spelling of a time means the same in a report, in own data and in an invoice's period. All data is invented."""

from datetime import UTC, date, datetime

import pytest
from book_files import document_at
from support import serious, write

import tieout
from tieout.parsers.invoices.reader import read_invoices

SPEC = """
report = "XX_TIMES"
layout = "table"
basis = "documented"
source = "Invented"
timezone = "America/New_York"

[[line_items]]
name = "Energy"
section = "rows"
columns = ["amount"]
positive = "charge"

[sections.rows]
key = ["day", "time"]
day = "day"

[sections.rows.columns]
day = { header = "Date", type = "date" }
time = { header = "When", %s }
flag = { header = "Again" }
mwh = { header = "Withdrawal", unit = "MWh" }
amount = { header = "Amount Due", unit = "$", formula = "mwh * 30" }
"""
HOURS, STAMPS = 'type = "hour_ending"', 'type = "timestamp", marks = "start", minutes = 60'
QUARTERS, QUARTER_ENDS = 'type = "interval", minutes = 15', 'type = "interval", minutes = 15, marks = "end"'
# New York is four hours behind UTC until 06:00 UTC on the long day, and five until 07:00 UTC on the short one.
USUAL, LONG, SHORT = "2025-11-01", "2025-11-02", "2025-03-09"


def report(tmp_path, column, day, *times, flag=""):
    specs = write(tmp_path / "specs/times.toml", SPEC % column).parent
    rows = "".join(f"{day},{time},{flag},2,60\n" for time in times)
    return write(tmp_path / "report.csv", f"Date,When,Again,Withdrawal,Amount Due\n{rows}"), specs


def starts(path, specs):
    return list(tieout.read(path, specs=specs).sections["rows"]["interval_start_utc"])


def in_utc(day, time):
    return datetime.fromisoformat(f"{day} {time}").replace(tzinfo=UTC)


@pytest.mark.parametrize(
    ("column", "day", "text", "start"),
    [
        *((HOURS, USUAL, text, "21:00") for text in ("HB17", "Hour 18", "6 PM", "1800", "17:00-18:00", "HE 18:00")),
        *((HOURS, LONG, text, "06:00") for text in ("2B", "02X", "2*", "2 (DST)", "HB01X")),
        (HOURS, LONG, "2A", "05:00"),
        (HOURS, SHORT, "HB01", "06:00"),
        (HOURS, SHORT, "HB03", "07:00"),
        *((STAMPS, USUAL, text, "21:00") for text in ("2025-11-01 17:00 EDT", "202511011700", "11/1/2025 5 PM")),
        (STAMPS, LONG, "2025-11-02 01:00 EST", "06:00"),
        (STAMPS, LONG, "2025-11-02 01:00*", "06:00"),
        *((QUARTERS, USUAL, text, "21:00") for text in ("17:00-17:15", "5 PM", "1700")),
        (QUARTER_ENDS, USUAL, "17:00-17:15", "21:00"),
        (QUARTERS, LONG, "01:15*", "06:15"),
    ],
)
def test_a_report_takes_the_spellings_of_own_data(tmp_path, column, day, text, start):
    assert starts(*report(tmp_path, column, day, text)) == [in_utc(day, start)]


@pytest.mark.parametrize("flag", ["Y", "R", "DST", "Repeated"])
def test_a_reports_flag_marks_the_repeated_hour(tmp_path, flag):
    assert starts(*report(tmp_path, f'{HOURS}, repeat_flag = "flag"', LONG, 2, flag=flag)) == [in_utc(LONG, "06:00")]


@pytest.mark.parametrize(
    ("column", "text", "code"),
    [
        *((HOURS, text, "bad_cell") for text in ("0.5", ".5", "-5", "17:30", "17:00-17:15")),
        (HOURS, "2B", "bad_hour"),
        *((STAMPS, f"2025-11-01 {text}", "bad_cell") for text in ("18", "HE18", "17:00-18:00", "17:00+15:00")),
        (STAMPS, "2025-11-01 17:00*", "bad_hour"),
        *((QUARTERS, text, "bad_cell") for text in ("17", "17:00-18:00")),
    ],
)
def test_a_report_refuses_what_is_no_one_interval(tmp_path, column, text, code):
    path, specs = report(tmp_path, column, USUAL, text)
    assert (code, 2, "When") in serious(tieout.check(path, specs=specs))


@pytest.mark.parametrize(
    "text", ["2025-11-01 17:00 EDT", "202511011700", "20251101T2100Z", "2025-11-01T17-00", "11/1/2025 5 PM"]
)
def test_own_data_takes_the_spellings_of_a_report(tmp_path, text):
    path, specs = report(tmp_path, HOURS, USUAL, 17, 18, 19)
    result = tieout.shadow(path, write(tmp_path / "own.csv", f"Hour Beginning,Withdrawal\n{text},2.5\n"), specs=specs)
    assert [finding.key["When"] for finding in result.findings if finding.code == "own_differs"] == ["18"]
    assert abs(result.net_impact) == 15


def test_own_hours_may_run_to_25_00(tmp_path):
    path, specs = report(tmp_path, HOURS, LONG, 1, 2, "2X", *range(3, 25))
    rows = "".join(f"{LONG},{hour}:00,{2.5 if hour == 25 else 2}\n" for hour in range(1, 26))
    result = tieout.shadow(path, write(tmp_path / "own.csv", f"Date,Time,Withdrawal\n{rows}"), specs=specs)
    assert [finding.key["When"] for finding in result.findings if finding.code == "own_differs"] == ["24"]


@pytest.mark.parametrize(
    ("start", "end"),
    [
        ("2025-10-06 00:00 EDT", "2025-10-07 23:59 EDT"),
        ("202510060000", "20251007235959"),
        ("20251006T0400Z", "2025-10-07_23-59"),
        ("2025-10-06 HB00", "2025-10-07 HB23"),
        ("2025-10-06 Hour 1", "2025-10-07 Hour 24"),
    ],
)
def test_an_invoices_period_takes_them_too(tmp_path, start, end):
    path = write(tmp_path / "invoice.csv", f"Line Item,From,To,Amount\nEnergy,{start},{end},60\n")
    _, (invoice,) = read_invoices(document_at(path))
    assert [(line.start, line.end) for line in invoice.lines] == [(date(2025, 10, 6), date(2025, 10, 7))]
