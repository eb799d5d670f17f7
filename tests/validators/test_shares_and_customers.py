"""Own data that is only the customer's share of an asset, or that has another customer's meters too."""

from fractions import Fraction

import pytest
from metered import Desk, by_hour, codes, finding, loads
from support import DAY, cli

import tieout

LOADS = loads(DAY)


def times(factor):
    return [round(load * Fraction(factor), 3) for load in LOADS]


@pytest.mark.parametrize(("share", "factor"), [(60, "0.6"), (25, "0.25"), (98, "0.98"), (60, "0.612")])
def test_the_share_of_a_reading_is_a_doubt_for_that_asset_alone(tmp_path, share, factor):
    desk = Desk(tmp_path)
    desk.settle(DAY, {"11": LOADS, "12": LOADS, "13": LOADS}, shares={"12": share, "13": 50})
    result = desk.shadow(by_hour(DAY, 11, LOADS) + by_hour(DAY, 12, times(factor)) + by_hour(DAY, 13, LOADS))
    assert (codes(result), result.net_impact, result.unconfirmed_impact) == (["own_scale"], 0, 0)
    doubt = finding(result, "own_scale")
    assert (
        f"of 12 differs from the ISO's, which is for the whole asset, but matches your ownership share of {share}%"
        in doubt.message
    )
    step = doubt.advice[0]
    mended = desk.shadow(series={step.series: {step.setting: step.value}})
    assert set(codes(mended)) == ({"own_differs"} if factor == "0.612" else set())


def test_a_shared_asset_that_really_differs_is_priced(tmp_path):
    desk = Desk(tmp_path)
    desk.settle(DAY, {"12": LOADS}, shares={"12": 60})
    assert set(codes(desk.shadow(by_hour(DAY, 12, times("0.8"))))) == {"own_differs"}


@pytest.mark.parametrize(("meter", "is_error"), [(12, False), (13, True)])
def test_another_customers_meter_is_no_error_but_nobodys_is(tmp_path, meter, is_error):
    desk = Desk(tmp_path)
    desk.settle(DAY, {"11": LOADS}, customer="000000077")
    desk.settle(DAY, {"12": times(2)}, customer="000000088")
    desk.write(by_hour(DAY, 11, LOADS) + by_hour(DAY, meter, times(2)))
    for command in (tieout.shadow, tieout.ledger):
        result = command(desk.reports, own=desk.own, customer="77", jobs=1)
        assert ("own_unmatched" in codes(result)) == is_error
    disputed = cli("dispute", desk.reports, "--own", desk.own, "--customer", "77", "--out", tmp_path / "out")
    assert ("has no row for" in disputed.output) == is_error, disputed.output
