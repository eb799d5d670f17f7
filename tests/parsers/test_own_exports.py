"""Meter files as meter systems, portals and spreadsheets give them, read once their names are stated."""

from datetime import UTC, date, datetime, time, timedelta

import pytest
from metered import HOUR, LOCAL, Desk, by_hour, cell, codes, loads, mean_megawatts, starts, with_more, worth
from support import DAY, LONG_DAY, SHORT_DAY, text_of, workbook, write

import tieout

QUARTER = timedelta(minutes=15)
AT = 17


def quarters(day):
    """Each quarter-hour's local start and end, and its kWh as a meter has it: positive, and 4 MWh less in one hour."""
    for at, start in enumerate(starts(day, 15)):
        kwh = mean_megawatts("varied", start, 15) * 250 - 1000 * (at // 4 == AT)
        yield start.astimezone(LOCAL), (start + QUARTER).astimezone(LOCAL), kwh


def meter_system(day):
    yield ["Recorder ID", "Date", "Time", "Channel", "UOM", "Value", "Status"]
    for _, end, kwh in quarters(day):
        clock = "2400" if end.date() > day else f"{end:%H%M}"
        yield ["MILL", f"{day:%m/%d/%y}", clock, 1, "KWH", cell(kwh), "A"]


def portal(day):
    yield from (["Name", "Example Mill"], ["Address", "1 Main St, Anytown"], ["Account Number", "5500123"], [])
    yield ["TYPE", "DATE", "START TIME", "END TIME", "USAGE", "UNITS", "COST", "NOTES"]
    for start, _, kwh in quarters(day):
        last_minute = start + timedelta(minutes=14)
        yield ["Electric usage", day, f"{start:%H:%M}", f"{last_minute:%H:%M}", cell(kwh), "kWh", "$1.00", ""]


def portal_with_both_stamps(day):
    yield ["Meter Number", "Start Date/Time", "End Date/Time", "Consumption (kWh)"]
    for start, end, kwh in quarters(day):
        yield ["MILL", f"{start:%m/%d/%Y %I:%M:%S %p}", f"{end:%m/%d/%Y %I:%M:%S %p}", f"{float(kwh):,.1f}"]


def hour_interval_and_flag(day):
    yield ["DeliveryDate", "DeliveryHour", "DeliveryInterval", "Meter", "kWh", "DSTFlag"]
    for start, _, kwh in quarters(day):
        yield [f"{day:%m/%d/%Y}", start.hour + 1, start.minute // 15 + 1, "MILL", cell(kwh), "NY"[start.fold]]


def historian(day):
    yield ["timestamp_utc", "meter_id", "demand_kw"]
    for start, _, kwh in reversed(list(quarters(day))):
        yield [f"{start.astimezone(UTC):%Y-%m-%dT%H:%M:%S}.000Z", "MILL", cell(kwh * 4)]


def zone_column(day):
    yield ["Meter", "Interval Ending", "Time Zone", "Delivered kWh"]
    for _, end, kwh in quarters(day):
        yield ["MILL", f"{end:%Y-%m-%d %H:%M}", end.tzname(), cell(kwh)]


def a_column_a_meter(day):
    yield ["Interval Start", "MILL (kWh)"]
    for start, _, kwh in quarters(day):
        yield [f"{start:%Y-%m-%d %H:%M}", cell(kwh)]


EXPORTS = {
    meter_system: {},
    portal: {"fixed": {"Asset ID": 11}},
    portal_with_both_stamps: {},
    hour_interval_and_flag: {},
    historian: {},
    zone_column: {},
    a_column_a_meter: {"fixed": {"Asset ID": 11}, "columns": {"MILL": "Load Reading"}},
}


def settled(tmp_path, day):
    desk = Desk(tmp_path)
    desk.settle(day, {"11": loads(day)})
    return desk


def assert_owed(result, day):
    assert (codes(result), result.net_impact) == (["own_differs"], worth(day, AT, 4))


@pytest.mark.parametrize("day", [LONG_DAY, SHORT_DAY], ids=str)
@pytest.mark.parametrize("export", EXPORTS, ids=lambda export: export.__name__)
def test_an_export_is_read(tmp_path, export, day):
    desk = settled(tmp_path, day)
    write(desk.own, text_of(export(day)))
    result = desk.shadow(sign="reversed", figures="Load Reading", meters={"MILL": 11}, **EXPORTS[export])
    unused = [each.column for each in result.findings if each.code == "own_column"]
    assert unused == {portal: ["COST"]}.get(export, [])
    assert (codes(result)[len(unused) :], result.net_impact) == (["own_differs"], worth(day, AT, 4))


def test_figures_that_could_be_any_quantity_are_asked_about(tmp_path):
    desk = settled(tmp_path, DAY)
    write(desk.own, text_of(historian(DAY)))
    result = desk.shadow()
    assert (result.exit_code, 'columns."demand_kw" = "Load Reading"' in result.findings[0].message) == (2, True)


@pytest.mark.parametrize("form", ["date and time", "stamp", "wide"])
def test_a_workbook_with_real_dates_and_times_is_read(tmp_path, form):
    desk = settled(tmp_path, DAY)
    readings = [(end.replace(tzinfo=None), -float(kwh)) for _, end, kwh in quarters(DAY)]
    rows = {
        "date and time": [["Date", "Time", "Asset ID", "kWh"], *([DAY, end.time(), 11, kwh] for end, kwh in readings)],
        "stamp": [["Timestamp", "Asset ID", "kWh"], *([end, 11, kwh] for end, kwh in readings)],
        "wide": [
            ["Date", "Asset ID", "Unit", *(end.time() for end, _ in readings), "Total"],
            [DAY, 11, "kWh", *(kwh for _, kwh in readings), 1],
        ],
    }
    assert_owed(tieout.shadow(desk.reports, workbook(tmp_path / "own.xlsx", ("Meter", rows[form]))), DAY)


def test_semicolons_and_decimal_commas_are_read(tmp_path):
    desk = settled(tmp_path, DAY)
    figures = [cell(each).replace(".", ",") for each in with_more(loads(DAY), AT, 4)]
    desk.write(by_hour(DAY, 11, figures), delimiter=";")
    assert_owed(desk.shadow(), DAY)


def test_of_several_months_only_the_reported_day_is_compared(tmp_path):
    desk = settled(tmp_path, DAY)
    rows = []
    for day in (date(2025, 3, 1) + timedelta(days=at) for at in range(250)):
        figures = with_more(loads(DAY), AT, 4) if day == DAY else [-50] * len(starts(day))
        rows += by_hour(day, 11, figures)
    result = desk.shadow(rows)
    assert (codes(result), result.net_impact) == (["own_differs", "own_unmatched"], worth(DAY, AT, 4))


def test_hourly_stamps_in_part_of_a_day_say_which_edge_was_assumed(tmp_path):
    desk = settled(tmp_path, DAY)
    ends = [datetime.combine(DAY, time(9)) + at * HOUR for at in range(4)]
    rows = [[f"{end}", 11, each * 2] for end, each in zip(ends, loads(DAY)[8:12], strict=True)]
    result = desk.shadow(rows, "Timestamp,Asset ID,Load Reading")
    assert (len(codes(result)), result.net_impact, result.unpriced) == (1, 0, 1)
