"""What the user states of their own data, and the tables whose columns are not the report's."""

from datetime import timedelta
from fractions import Fraction

import pytest
from metered import HEADER, Desk, by_hour, codes, finding, loads, table, with_more, worth
from support import DAY, cli, cli_json, write

import tieout

LOADS = loads(DAY)
HALVES = [each / 2 for each in LOADS]
# Five MWh less load in the hour ending 18.
OURS = with_more(LOADS, 17, 5)
OWED = worth(DAY, 17, 5)
NEXT_DAY = DAY + timedelta(days=1)


@pytest.fixture
def desk(tmp_path):
    desk = Desk(tmp_path)
    desk.settle(DAY, {"11": LOADS})
    return desk


def assert_owed(result, amount=OWED):
    assert (codes(result), result.net_impact) == (["own_differs"], amount)


def test_options_and_a_settings_file_say_the_same_and_an_option_wins(desk):
    desk.write(by_hour(DAY, 11, [-1000 * each for each in OURS]))
    right = write(desk.folder / "right.toml", 'unit = "kWh"\nsign = "reversed"\n')
    wrong = write(desk.folder / "wrong.toml", 'unit = "Wh"\nsign = "reversed"\n')
    for options in (
        ["--own-unit", "kwh", "--own-sign", "reversed"],
        ["--own-settings", right],
        ["--own-settings", wrong, "--own-unit", "kWh"],
    ):
        exit_code, found = cli_json("shadow", desk.reports, "--own", desk.own, *options)
        assert (exit_code, found["net_impact"]) == (1, str(OWED))


@pytest.mark.parametrize(
    ("line", "said"),
    [
        ('unit = "kwhh"', "kWh"),
        ('zone = "Boston"', "no time zone"),
        ('sing = "reversed"', "sing"),
        ("minutes = 7", "minutes"),
        ("factor = 0", "factor"),
        ('series."11".unit = "BTU"', "no unit"),
        ("unit = kWh", "own.toml"),
    ],
)
def test_a_setting_that_cannot_be_obeyed_stops_the_run(desk, line, said):
    settings = write(desk.folder / "own.toml", line)
    result = cli("shadow", desk.reports, "--own", desk.write(by_hour(DAY, 11, OURS)), "--own-settings", settings)
    assert (result.exit_code, said in result.output) == (2, True)


def test_the_file_outranks_a_general_setting_and_a_series_setting_outranks_the_file(desk):
    rows, header = by_hour(DAY, 11, OURS), f"{HEADER} (MWh)"
    assert_owed(desk.shadow(rows, header, unit="kWh"))
    assert_owed(desk.shadow(rows, f"{HEADER} (kWh)", series={"11": {"unit": "MWh"}}))


def test_each_series_may_have_settings_of_its_own(desk):
    desk.settle(DAY, {"11": LOADS, "12": HALVES})
    rows = by_hour(DAY, 11, OURS) + by_hour(DAY, 12, [-1000 * each for each in HALVES])
    assert_owed(desk.shadow(rows, series={"12": {"unit": "kWh", "sign": "reversed"}}))


def test_settings_for_a_series_that_is_not_there_are_pointed_out(desk):
    result = desk.shadow(by_hour(DAY, 11, LOADS), series={"mill": {"unit": "kWh"}})
    assert codes(result) == ["own_settings"]


def test_columns_and_meters_are_renamed(desk):
    columns = {"Tag": "Date", "Stunde": "Hour Ending", "Zähler": "Asset ID", "Bezug": "Load Reading"}
    rows = by_hour(DAY, "Mill", [1000 * each for each in OURS])
    assert_owed(desk.shadow(rows, "Tag,Stunde,Zähler,Bezug (kWh)", columns=columns, meters={"mill": 11}))


def test_a_file_of_one_meter_takes_its_asset_from_the_settings(desk):
    rows = [[day, hour, figure] for day, hour, _, figure in by_hour(DAY, 11, OURS)]
    header = "Date,Hour Ending,Load Reading"
    assert 'fixed."Asset ID" = ' in desk.shadow(rows, header).findings[0].message
    assert_owed(desk.shadow(rows, header, fixed={"Asset ID": 11}))


def test_a_meter_with_the_energy_of_an_asset_is_offered_as_that_asset(desk):
    result = desk.shadow(by_hour(DAY, "M-7", LOADS), "Date,Hour Ending,Meter,Load Reading")
    assert 'meters."M-7" = "11"' in finding(result, "own_unmatched").why_not_priced
    assert (result.net_impact, result.exit_code) == (0, 2)


class TestSummedMeters:
    HEADER = "Date,Hour Ending,Meter,Load Reading"
    NORTH = by_hour(DAY, "North", HALVES)
    SOUTH = by_hour(DAY, "South", with_more(HALVES, 17, 5))

    def shadow(self, desk, rows, **more):
        return desk.shadow(rows, self.HEADER, meters={"North": 11, "South": 11}, **more)

    def test_they_are_added_up(self, desk):
        assert_owed(self.shadow(desk, self.NORTH + self.SOUTH))

    def test_they_are_added_up_when_only_one_has_a_unit_stated(self, desk):
        south = [[*row[:3], row[3] * 1000] for row in self.SOUTH]
        assert_owed(self.shadow(desk, self.NORTH + south, unit="MWh", series={"South": {"unit": "kWh"}}))

    def test_half_of_an_asset_is_not_compared_with_the_whole(self, desk):
        result = self.shadow(desk, self.NORTH)
        assert ("own_meters" in codes(result), result.net_impact, result.exit_code != 0) == (True, 0, True)

    def test_an_hour_that_one_lacks_is_not_compared(self, desk):
        result = self.shadow(desk, self.NORTH[1:] + self.SOUTH)
        assert (codes(result), result.net_impact) == (["own_differs", "own_incomplete"], OWED)

    def test_the_settings_that_a_doubt_prints_reach_every_meter(self, desk):
        desk.settle(DAY, {"11": LOADS, "12": LOADS})
        rows = [[*row[:3], -row[3]] for row in self.NORTH + self.SOUTH] + by_hour(DAY, 12, LOADS)
        assert 'series."11".sign = "reversed"' in finding(self.shadow(desk, rows), "own_sign").why_not_priced
        assert_owed(self.shadow(desk, rows, series={"11": {"sign": "reversed"}}))


def test_a_customer_column_keeps_each_customers_meters_to_its_reports(desk):
    desk.settle(DAY, {"11": HALVES}, customer="000000077")
    rows = [[99901, *row] for row in by_hour(DAY, 11, OURS)] + [[77, *row] for row in by_hour(DAY, 11, HALVES)]
    assert_owed(desk.shadow(rows, f"Customer ID,{HEADER}"))


def test_a_channel_column_says_what_each_row_measures(desk):
    rows = [[*row, "Load Reading (kWh)"] for row in by_hour(DAY, 11, [1000 * each for each in OURS])]
    rows += [[*row, "kVARh"] for row in by_hour(DAY, 11, HALVES)]
    result = desk.shadow(rows, "Date,Hour Ending,Asset ID,Value,Channel")
    assert (codes(result), result.net_impact) == (["own_differs"], OWED)


def test_a_unit_that_is_no_energy_is_not_used(desk):
    result = desk.shadow([[*row, "kVARh"] for row in by_hour(DAY, 11, OURS)], f"{HEADER},UOM")
    assert (codes(result), result.net_impact, result.exit_code != 0) == (["own_unit"], 0, True)


def test_a_file_with_no_figures_says_so(desk):
    result = desk.shadow(by_hour(DAY, 11, [""] * 24))
    assert (result.exit_code, "no figures" in finding(result, "unreadable").message) == (2, True)


def test_two_files_that_disagree_about_an_hour_price_neither(desk):
    files = [table(desk.folder / f"{at}.csv", HEADER, by_hour(DAY, 11, each)) for at, each in enumerate((OURS, LOADS))]
    result = tieout.shadow(desk.reports, files)
    assert (codes(result), result.net_impact) == (["duplicate_key"], 0)


class TestShares:
    """The ISO has 60% of a flat 100 MWh."""

    @pytest.fixture
    def desk(self, tmp_path):
        desk = Desk(tmp_path)
        for day in (DAY, NEXT_DAY):
            desk.settle(day, {"11": [-100] * 24}, shares={"11": 60})
        return desk

    @staticmethod
    def ten_points_less(*days):
        return sum(worth(day, at, 10) for day in days for at in range(24))

    @pytest.mark.parametrize("share", ["60", "0.6", "60%", "60.00"])
    def test_a_fraction_and_a_percentage_agree(self, desk, share):
        result = desk.shadow([[DAY, 11, share]], "Date,Asset ID,Ownership Share")
        assert (codes(result), result.exit_code) == ([], 0)

    @pytest.mark.parametrize("share", ["50", "0.5", "50%"])
    def test_a_share_with_no_hour_holds_for_the_day(self, desk, share):
        result = desk.shadow([[DAY, 11, share]], "Date,Asset ID,Ownership Share")
        assert (set(codes(result)), result.net_impact) == ({"own_differs"}, self.ten_points_less(DAY))

    @pytest.mark.parametrize(
        ("periods", "days"),
        [
            ([["2025-01-01", "2025-12-31", 50]], [DAY, NEXT_DAY]),
            ([["2025-01-01", DAY, 60], [NEXT_DAY, "", 50]], [NEXT_DAY]),
            ([["2024-01-01", "2024-12-31", 70], ["2025-01-01", DAY, 50], [NEXT_DAY, "12/31/9999", 60]], [DAY]),
        ],
    )
    def test_a_share_holds_from_one_date_to_another(self, desk, periods, days):
        result = desk.shadow([[11, *period] for period in periods], "Asset ID,From,To,Ownership Share")
        assert (set(codes(result)) - {"own_unmatched"}, result.net_impact) == (
            {"own_differs"},
            self.ten_points_less(*days),
        )

    def test_periods_that_overlap_are_not_priced(self, desk):
        result = desk.shadow([[11, DAY, NEXT_DAY, 50], [11, DAY, "", 55]], "Asset ID,From,To,Ownership Share")
        assert ("duplicate_key" in codes(result), result.net_impact) == (True, 0)

    def test_the_general_sign_and_unit_leave_a_share_alone(self, desk):
        rows = [[*row, 60] for row in by_hour(DAY, 11, [100_000] * 24)]
        assert codes(desk.shadow(rows, f"{HEADER},Ownership Share", sign="reversed", unit="kWh")) == []

    def test_a_days_total_is_not_taken_for_each_hours_reading(self, desk):
        result = desk.shadow([[DAY, 11, -2400]], "Date,Asset ID,Load Reading")
        assert (codes(result), result.net_impact) == (["own_scale"], 0)


@pytest.mark.parametrize("decimals", [0, 1, 2])
def test_figures_with_fewer_decimals_are_no_differences(desk, decimals):
    rounded = [f"{float(each):.{decimals}f}" for each in LOADS]
    result = desk.shadow(by_hour(DAY, 11, rounded))
    assert (codes(result), result.exit_code) == ([], 0)
    assert "rounded" in finding(result, "own_rounded").message
    rounded[17] = "-10"
    assert_owed(desk.shadow(by_hour(DAY, 11, rounded)), worth(DAY, 17, -10 - LOADS[17]))


def test_half_of_the_isos_last_decimal_is_no_difference(desk):
    desk.settle(DAY, {"11": [Fraction("-18.5435") - at for at in range(24)]})
    rows = by_hour(DAY, 11, [Fraction("-18543.5") - 1000 * at for at in range(24)])
    assert codes(desk.shadow(rows, unit="kWh")) == []


def test_the_last_decimal_counts_where_the_file_has_it(desk):
    result = desk.shadow(by_hour(DAY, 11, with_more(LOADS, 17, Fraction("0.01"))))
    assert_owed(result, worth(DAY, 17, "0.01"))
