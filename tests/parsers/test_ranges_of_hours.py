"""`2025-11-01 05:00-06:00` is a range of hours or a time with an offset, and its column tells which."""

import json

import pytest
from support import write

import tieout
from tieout.parsers.times.moments import read_hour, read_moment, with_ranges_shown

RANGES = [f"2025-11-01 {hour:02}:00-{(hour + 1) % 24:02}:00" for hour in range(24)]
OFFSETS = [f"2025-11-03 {hour:02}:00-06:00" for hour in range(24)]


def test_a_column_of_ranges_has_no_offsets():
    moments = map(read_moment, with_ranges_shown(RANGES))
    assert [(moment.label, moment.minutes, moment.offset) for moment in moments] == [
        (hour * 60, 60, None) for hour in range(24)
    ]


def test_the_one_stamp_that_looks_like_a_range_keeps_its_offset():
    assert {read_moment(text).offset for text in with_ranges_shown(OFFSETS)} == {-6 * 3600}


@pytest.mark.parametrize("kind", ["timestamp", "date_hour"])
def test_a_report_does_not_place_a_range_by_an_offset(tmp_path, kind):
    columns = f'time = {{ header = "Time", type = "{kind}" }}\nprice = {{ header = "Price", unit = "$" }}'
    spec = f'report = "XX"\nlayout = "table"\n[sections.rows]\nkey = ["time"]\n[sections.rows.columns]\n{columns}'
    write(tmp_path / "specs/xx.toml", spec)
    path = write(tmp_path / "xx.csv", "\n".join(["Time,Price", *(f"{text},1" for text in RANGES[4:7])]))
    findings = tieout.check(path, specs=[tmp_path / "specs"]).findings
    assert [(finding.code, finding.line) for finding in findings] == [("bad_cell", line) for line in (2, 3, 4)]


def test_positions_by_ranges_of_hours_are_on_the_markets_clock(tmp_path):
    """The price is the hour of the day in dollars, so 1 MWh in the hour from 05:00 costs $5."""
    header = "Time Stamp,Name,PTID,LBMP ($/MWHr),Marginal Cost Losses ($/MWHr),Marginal Cost Congestion ($/MWHr)"
    priced = [f"11/01/2025 {hour:02}:00,WEST,61752,{hour},0,0" for hour in range(24)]
    prices = write(tmp_path / "20251101damlbmp_zone.csv", "\n".join([header, *priced]))
    own = [f"{text},WEST,{-(hour == 5)}" for hour, text in enumerate(RANGES)]
    positions = write(tmp_path / "own.csv", "\n".join(["Time,Zone,Day-Ahead MWh", *own]))
    amounts = json.loads(tieout.estimate(prices, positions).to_json())["amounts"]
    assert {amount["line_item"]: amount["amount"] for amount in amounts}["Day-Ahead Energy"] == "-5.00"


def test_hours_ending_as_a_spreadsheet_saves_them_again():
    texts = ["01:00:00 AM", "12:00:00 PM", "11:00:00 PM", "24:00:00"]
    assert [read_hour(text, "X") for text in texts] == ["01", "12", "23", "24"]
