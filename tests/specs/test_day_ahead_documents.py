"""SR_DALOCSUM against Market Rule 1 and Manual M-28, on invented files. Every MWh is worth $43."""

from decimal import Decimal

import pytest
from documented_files import day_ahead_row as row
from documented_files import mis, verdicts
from support import write

import tieout

LOAD, GENERATION = "Day Ahead Load Obligation", "Day Ahead Generation Obligation"
IMPORT, EXPORT = row(4010, "EXT. NODE", imports=50), row(4011, "EXT. NODE", exports=-30)


@pytest.fixture
def check(tmp_path):
    return lambda *rows, **options: tieout.check(mis(tmp_path, "SR_DALOCSUM", rows), **options)


@pytest.mark.parametrize(
    "rows",
    [
        [row(1, bids=-10, sunk=-50), IMPORT],
        [row(1, generation=10, sourced=30), EXPORT],
        [row(1, sunk=-20, sourced=5, purchases=7), row(4000, "HUB", sunk=-30), IMPORT, EXPORT],
    ],
)
def test_up_to_congestion_legs_raise_no_alarm_and_are_not_called_checked(check, rows):
    run = check(*rows)
    assert verdicts(run) == []
    assert any("up-to-congestion" in gap.reason for gap in run.files[0].not_checked)


@pytest.mark.parametrize(
    ("rows", "column", "expected", "owed"),
    [
        # No transaction, one of the wrong kind, or one in another hour.
        ([row(1, bids=-10, sunk=-5)], LOAD, -10, 215),
        ([row(1, bids=-10, sunk=-5), EXPORT], LOAD, -10, 215),
        ([row(1, generation=10, sourced=5), IMPORT], GENERATION, 10, -215),
        ([row(1, hour=2, bids=-10, sunk=-5), IMPORT], LOAD, -10, 215),
        # A leg only ever adds to an obligation.
        ([row(1, bids=-10, sunk=5), IMPORT], LOAD, -10, -215),
        ([row(1, generation=10, sourced=-5), EXPORT], GENERATION, 10, 215),
        # An external node, even one that is known for one only by another hour.
        ([row(4010, imports=50, sunk=-5)], LOAD, 0, 215),
        ([row(4012, sunk=-5), row(4012, hour=2, exports=-1), IMPORT], LOAD, 0, 215),
        ([row(7102, "DRR AGGREGATION ZONE", sunk=-5), IMPORT], LOAD, 0, 215),
        # Only the obligation is misprinted, so nothing was billed.
        ([row(1, bids=-10) | {LOAD: -15}, IMPORT], LOAD, -10, None),
        ([row(1, generation=10) | {GENERATION: 15}, EXPORT], GENERATION, 10, None),
        ([row(1, bids=-10, sunk=-20) | {LOAD: -35}, IMPORT], LOAD, -30, None),
        ([row(1, bids=-10, sunk=-20) | {LOAD: -10}, IMPORT], LOAD, -30, None),
    ],
)
def test_an_excess_that_no_transaction_can_explain_is_an_error(check, rows, column, expected, owed):
    assert verdicts(check(*rows)) == [("error", 7, column, expected, owed)]


def test_an_excess_in_a_load_zone_is_only_a_warning(check):
    assert verdicts(check(row(4001, "LOAD ZONE", bids=-10, sunk=-5), IMPORT)) == [("warning", 7, LOAD, -10, 215)]


def test_an_excess_beyond_the_hours_transactions_has_no_price(check):
    run = check(row(1, sunk="-50.05"), row(2, sunk=-20), row(3, sourced="30.05"), IMPORT, EXPORT)
    assert sorted(verdicts(run)) == [("error", 7, LOAD, -30, None), ("error", 9, GENERATION, 30, None)]
    assert (run.net_impact, run.unpriced) == (0, 2)


def test_two_locations_cannot_both_have_the_same_import(check):
    run = check(row(1, sunk=-30), row(2, sunk=-25), IMPORT)
    assert verdicts(run) == [("error", 7, LOAD, -25, None), ("error", 8, LOAD, -20, None)]


def test_a_wrong_charge_on_a_row_with_a_leg_keeps_its_price(check):
    wrong = row(1, sunk=-50) | {"Day Ahead Energy Charge / Credit": -2100}
    assert verdicts(check(wrong, IMPORT)) == [("error", 7, "Day Ahead Energy Charge / Credit", -2000, 100)]


def test_own_data_is_carried_past_a_leg(tmp_path):
    path = mis(tmp_path, "SR_DALOCSUM", [row(1, bids=-10, sunk=-20), IMPORT])
    own = write(
        tmp_path / "own.csv", "Date,Trading Interval,Location ID,Day Ahead Cleared Demand Bids\n2024-06-03,1,1,-8"
    )
    assert tieout.shadow(path, own).net_impact == 86


def test_a_bilateral_is_a_documented_term(check):
    run = check(row(1, bids=-10, purchases=4) | {"Day Ahead Internal Bilateral For Purchases": 6})
    assert verdicts(run) == [("error", 7, "Day Ahead Adjusted Load Obligation", -4, 86)]


def test_demand_reductions_share_one_loss_factor(check):
    rows, column = [row(7102, hour=hour, reduction=200) for hour in (1, 2, 3)], "Day Ahead Demand Reduction Obligation"
    honest = check(*rows)
    assert verdicts(honest) == []
    assert any("loss_factor" in gap.reason for gap in honest.files[0].not_checked)
    assert verdicts(check(row(7103, reduction=200, factor=1), *rows)) == [("error", 7, column, 211, 473)]
    given = check(rows[0], parameters={"demand_reduction_loss_factor": Decimal("1.06")})
    assert verdicts(given) == [("error", 7, column, 212, 43)]
