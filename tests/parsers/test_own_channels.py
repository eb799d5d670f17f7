"""Invented meter exports with rows for several channels, and with Smart Meter Texas's labels at a clock change."""

import tomllib
from datetime import timedelta

import pytest
from metered import LOCAL, Desk, by_hour, codes, finding, loads, starts, table, with_more, worth
from support import DAY, LONG_DAY, SHORT_DAY, write

import tieout

AT = 17
HEADER = "Date,Hour Ending,Asset ID,Load Reading,Kind"
NETTED = {"Consumption": "add", "Surplus Generation": "subtract"}


@pytest.fixture
def desk(tmp_path):
    desk = Desk(tmp_path)
    desk.settle(DAY, {"11": loads(DAY)})
    return desk


def channel(figures, *cells, day=DAY):
    return [[*row, *cells] for row in by_hour(day, 11, figures)]


def used(day=DAY, scale=1, more=0):
    """Positive, as a meter has it, and 4 MWh less than the ISO's in one hour."""
    return [(more - figure) * scale for figure in with_more(loads(day), AT, 4)]


def two_flows(inflow="Consumption", outflow="Surplus Generation", outflow_sign=1, day=DAY):
    surplus = [2 * outflow_sign] * len(loads(day))
    return channel(used(day, more=2), inflow, day=day) + channel(surplus, outflow, day=day)


def assert_owed(result, day=DAY):
    assert (codes(result), result.net_impact) == (["own_differs"], worth(day, AT, 4))


@pytest.mark.parametrize(
    ("rows", "column"),
    [
        (two_flows(), "Kind"),
        (two_flows()[::-1], "Kind"),
        (two_flows("kWh_del", "kWh_rec"), "Direction"),
        (two_flows("Import", "Export", -1), "Flow"),
        (two_flows("MWh Delivered", "MWh Received"), "Units"),
        (two_flows("Delivered", "Received"), "Energy Source"),
        (two_flows("E1", "B1"), "Suffix"),
        (two_flows("1", "2"), "Channel"),
        (two_flows("Delivered", "Received") + channel(used(), "Net"), "Kind"),
    ],
)
def test_the_message_names_the_column_and_its_settings_net_the_channels(desk, rows, column):
    result = desk.shadow(rows, HEADER.replace("Kind", column), sign="reversed")
    message = finding(result, "own_column").message
    assert (result.exit_code, result.net_impact or 0, message.startswith(f'"{column}" tells')) == (2, 0, True)
    advised = tomllib.loads(message.partition("To net them, state ")[2].replace(" and ", "\n"))
    assert_owed(desk.shadow(sign="reversed", series={"11": {"unit": "MWh"}}, **advised))


@pytest.mark.parametrize("day", [LONG_DAY, SHORT_DAY], ids=str)
def test_channels_that_take_turns_are_netted_through_a_clock_change(tmp_path, day):
    desk, rows = Desk(tmp_path), two_flows(day=day)
    desk.settle(day, {"11": loads(day)})
    half = len(rows) // 2
    in_turn = [row for pair in zip(rows[:half], rows[half:], strict=True) for row in pair]
    assert_owed(desk.shadow(in_turn, HEADER, sign="reversed", channels=NETTED), day)


def test_opposite_flows_are_asked_about_even_if_no_time_is_repeated(desk):
    rows = two_flows()
    assert desk.shadow(rows[:12] + rows[36:], HEADER, sign="reversed").exit_code == 2


def test_flows_of_different_meters_are_no_channels(desk):
    desk.settle(DAY, {"11": loads(DAY), "12": [-2] * 24})
    rows = channel(used(), "Load") + [[*row, "Generation"] for row in by_hour(DAY, 12, [2] * 24)]
    assert_owed(desk.shadow(rows, HEADER, sign="reversed"))


def test_a_name_that_only_looks_like_a_unit_is_not_passed_over(desk):
    assert desk.shadow(two_flows("Mill Power", "AMP"), HEADER, sign="reversed").exit_code == 2


def test_a_channel_that_the_settings_leave_out_is_asked_about(desk):
    result = desk.shadow(two_flows(), HEADER, sign="reversed", channels={"Consumption": "add"})
    assert finding(result, "own_column").message.endswith('state channels."Surplus Generation" = "subtract"')


@pytest.mark.parametrize("gap", ["no row", "blank", "all blank"])
def test_an_interval_that_one_channel_lacks_is_not_zero(desk, gap):
    rows = two_flows()
    for row in rows[24:] if gap == "all blank" else [rows[24 + AT]]:
        row[3] = ""
    rows = [row for row in rows if row[3] != "" or gap != "no row"]
    result = desk.shadow(rows, HEADER, sign="reversed", channels=NETTED)
    assert ("own_incomplete" in codes(result), "own_differs" in codes(result)) == (True, False)
    assert not result.net_impact


def test_a_channel_in_an_unknown_unit_takes_its_meter_with_it(desk):
    rows = [[*row, "MWh" if row[-1] == "Consumption" else "therms"] for row in two_flows()]
    result = desk.shadow(rows, f"{HEADER},Unit", sign="reversed", channels=NETTED)
    assert ("own_unit" in codes(result), "own_differs" in codes(result)) == (True, False)


def test_channels_side_by_side_are_asked_about_and_netted(desk):
    result = desk.shadow(channel(used(more=2), 2), "Date,Hour Ending,Asset ID,Delivered MWh,Received MWh")
    advised = finding(result, "own_column").message.partition("To net them, state ")[2]
    assert (result.exit_code, result.net_impact or 0) == (2, 0)
    assert_owed(desk.shadow(sign="reversed", **tomllib.loads(advised.replace(" and ", "\n"))))


def test_a_meter_with_nothing_to_subtract_gets_a_warning(desk):
    result = desk.shadow(channel(used(), "Consumption"), HEADER, sign="reversed", channels=NETTED)
    assert codes(result) == ["own_differs", "own_incomplete"]


def test_a_check_meter_is_not_advised_to_be_subtracted(desk):
    message = finding(desk.shadow(two_flows("Main", "Check"), HEADER), "own_column").message
    assert message.endswith('channels."Main" = "add" and channels."Check" = "ignore"')


def test_an_ignored_channel_is_left_out(desk):
    rows = channel(used(), "Main") + channel([9] * 24, "Check")
    assert_owed(desk.shadow(rows, HEADER, sign="reversed", channels={"main": "add", "Check": "ignore"}))


@pytest.mark.parametrize("column", ["Unit", "Channel", "Kind"])
@pytest.mark.parametrize("other", ["kVARh", "kVA", "Power Factor", "Volts", "kW"])
def test_what_is_not_energy_is_passed_over_with_a_note(desk, column, other):
    rows = channel(["n/a", *[900] * 23], other) + channel(used(scale=1000), "kWh")
    result = desk.shadow(rows, HEADER.replace("Kind", column), sign="reversed")
    assert_owed(result)
    assert f'24 rows of "{other}"' in finding(result, "own_passed_over").message


def test_demand_is_not_netted_with_the_energy_of_its_own_channel(desk):
    rows = [[*row, unit] for unit in ("MW", "MWh") for row in two_flows()]
    assert_owed(desk.shadow(rows, f"{HEADER},Unit", sign="reversed", channels=NETTED))


def test_columns_of_demand_and_reactive_power_are_passed_over(desk):
    rows = channel(used(scale=1000), 900, 300, 0.9)
    assert_owed(desk.shadow(rows, "Date,Hour Ending,Asset ID,kWh,kW,kVARh,Power Factor", sign="reversed"))


def test_a_share_beside_the_channels_is_not_netted(desk):
    rows = [[*row, 100] for row in two_flows()]
    assert_owed(desk.shadow(rows, f"{HEADER},Ownership Share", sign="reversed", channels=NETTED))


def test_every_repeated_row_is_counted_and_a_status_is_no_channel(desk):
    result = desk.shadow(channel(used(), "Estimated") + channel(used(), "Actual"), HEADER.replace("Kind", "Status"))
    assert codes(result).count("duplicate_key") == 24


@pytest.mark.parametrize("day", [LONG_DAY, SHORT_DAY], ids=str)
@pytest.mark.parametrize("minutes", [15, 60])
def test_a_start_on_the_clock_as_it_was_before_the_change(tmp_path, day, minutes):
    desk, step, rows = Desk(tmp_path), timedelta(minutes=minutes), []
    desk.settle(day, {"11": loads(day)})
    figures = with_more(loads(day), 2, 4)
    for at, start in enumerate(starts(day, minutes)):
        opens = "02:00" if at * minutes == 120 else f"{start.astimezone(LOCAL):%H:%M}"
        mwh = figures[at * minutes // 60] * minutes / 60
        rows.append([day, opens, f"{(start + step).astimezone(LOCAL):%H:%M}", 11, mwh])
    result = desk.shadow(rows, "USAGE_DATE,USAGE_START_TIME,USAGE_END_TIME,Asset ID,Load Reading")
    assert (codes(result), result.net_impact) == (["own_differs"], worth(day, 2, 4))


@pytest.mark.parametrize(("surplus_rows", "amount"), [(4, -180), (3, -135)])
def test_an_estimate_is_of_the_net(tmp_path, surplus_rows, amount):
    """Each quarter that has both channels is 1,000 kWh less 250 kWh, at $60."""
    header = "DeliveryDate,DeliveryHour,DeliveryInterval,SettlementPointName,SettlementPointType,SettlementPointPrice"
    rows = [f"06/03/2026,12,{at},LZ_C,{kind},60,N\n" for kind in ("LZ", "LZEW") for at in range(1, 5)]
    prices = write(tmp_path / "rt.csv", f"{header},DSTFlag\n" + "".join(rows))
    flows = [("Consumption", 1000, 4), ("Surplus Generation", 250, surplus_rows)]
    readings = [["2026-06-03", 12, at + 1, "LZ_C", kwh, name] for name, kwh, count in flows for at in range(count)]
    own = table(tmp_path / "own.csv", "Date,Hour Ending,Interval,Settlement Point,RTAML (kWh),Kind", readings)
    assert tieout.estimate(prices, own, parameters={"LAFF": 0}).exit_code == 2
    result = tieout.estimate(prices, own, parameters={"LAFF": 0}, own_settings={"channels": NETTED})
    assert ("own_incomplete" in codes(result), result.by_line_item["RTEIAMT"]) == (surplus_rows < 4, amount)
