"""What is in doubt has no dollars, and what is only different is not in doubt."""

import json
from datetime import timedelta
from decimal import Decimal
from fractions import Fraction

import pytest
from metered import HEADER, NODE, Desk, by_hour, codes, finding, five_minute_report, loads, with_more, worth
from support import DAY, LONG_DAY, cli

LOADS = loads(DAY)
NEXT_DAY = DAY + timedelta(days=1)


@pytest.fixture
def desk(tmp_path):
    return Desk(tmp_path)


def times(factor, figures):
    return [round(each * Fraction(factor), 3) for each in figures]


def owed(day, ours, theirs):
    return sum(worth(day, at, own - iso) for at, (own, iso) in enumerate(zip(ours, theirs, strict=True)))


def assert_claimed(result, ours, theirs):
    """The report's amounts are each rounded to the cent."""
    assert set(codes(result)) == {"own_differs"}
    assert abs(result.net_impact - owed(DAY, ours, theirs)) <= Decimal("0.24")


def test_a_doubt_is_one_finding_with_no_dollars_and_no_request(desk):
    desk.settle(DAY, {"11": LOADS, "12": times(2, LOADS)})
    result = desk.shadow(by_hour(DAY, 11, times(-1, LOADS)) + by_hour(DAY, 12, times(-2, LOADS)))
    assert (codes(result), result.net_impact, result.unconfirmed_impact, result.unpriced) == (["own_sign"], 0, 0, 1)
    shown = cli("shadow", desk.reports, "--own", desk.own)
    assert (shown.exit_code != 0, "$0.00" in shown.stdout) == (True, False)
    assert "1 doubt about a sign, unit or time" in shown.stdout
    disputed = cli("dispute", desk.reports, "--own", desk.own, "--out", desk.folder / "out")
    assert (disputed.exit_code != 0, list(desk.folder.glob("out/**/*.*"))) == (True, [])
    assert "--own-sign reversed" in disputed.output


@pytest.mark.parametrize(
    ("ours", "code"),
    [
        (times(-1, LOADS), "own_sign"),
        (times(1000, LOADS), "own_scale"),
        (times(4, LOADS), "own_scale"),
        (LOADS[1:] + LOADS[:1], "own_shift"),
    ],
    ids=["sign", "thousand", "four", "shift"],
)
def test_data_that_is_right_as_it_stands_is_claimed_in_full(desk, ours, code):
    desk.settle(DAY, {"11": LOADS})
    assert codes(desk.shadow(by_hour(DAY, 11, ours))) == [code]
    result = desk.shadow(as_is=True)
    assert_claimed(result, ours, LOADS)
    cli("dispute", desk.reports, "--own", desk.own, "--own-as-is", "--out", desk.folder / "out")
    claim = json.loads((desk.folder / "out/claim.json").read_text("utf-8"))
    assert Decimal(claim["amount"]) == result.net_impact


def test_a_doubt_on_one_day_withholds_the_series_on_all_but_no_other_series(desk):
    rows = []
    for day, ours in ((DAY, with_more(LOADS, 3, 5)), (NEXT_DAY, times(-1, LOADS))):
        desk.settle(day, {"11": LOADS, "12": LOADS})
        rows += by_hour(day, 11, ours) + by_hour(day, 12, with_more(LOADS, 9, 2))
    result = desk.shadow(rows)
    assert codes(result) == ["own_differs", "own_differs", "own_sign"]
    assert result.net_impact == worth(DAY, 9, 2) + worth(NEXT_DAY, 9, 2)


@pytest.mark.parametrize("fault", [[DAY, 26, 11, -5], [DAY, "noon", 11, -5], [DAY, 7, 11, -5]], ids=str)
def test_a_day_with_a_rejected_hour_is_not_priced_and_the_next_is(desk, fault):
    rows = []
    for day in (DAY, NEXT_DAY):
        desk.settle(day, {"11": LOADS})
        rows += by_hour(day, 11, with_more(LOADS, 3, 5))
    result = desk.shadow([*rows, fault])
    assert (result.net_impact, result.unpriced) == (worth(NEXT_DAY, 3, 5), 1)
    assert str(DAY) in finding(result, "own_day_rejected").message
    assert "1 difference; 1 fault in your own data" in str(result)


FLAT, BLOCK, SOLAR = (loads(DAY, shape) for shape in ("flat", "block", "solar"))
REAL_DIFFERENCES = {
    "flat, one hour": (FLAT, with_more(FLAT, 5, 10)),
    "flat, the first hour": (FLAT, with_more(FLAT, 0, 10)),
    "flat, an hour at a quarter": (FLAT, with_more(FLAT, 5, 45)),
    "flat, an outage": (FLAT, [0] * 6 + FLAT[6:]),
    "flat, off all day": (FLAT, [0] * 24),
    "flat, a tenth less": (FLAT, times("0.9", FLAT)),
    "flat, half": (FLAT, times("0.5", FLAT)),
    "flat, three hours at a quarter": (FLAT, times("0.25", FLAT[:3]) + FLAT[3:]),
    "block, starts late": (BLOCK, BLOCK[:1] + BLOCK[:7] + BLOCK[8:]),
    "block, ends early": (BLOCK, BLOCK[:21] + BLOCK[:3]),
    "block, never came on": (BLOCK, BLOCK[:1] * 24),
    "block, 2% more": (BLOCK, times("1.02", BLOCK)),
    "solar, 1% less": (SOLAR, times("0.99", SOLAR)),
    "solar, station service at night": (SOLAR, [each or Fraction("0.05") for each in SOLAR]),
    "solar, ISO has nothing": ([0] * 24, SOLAR),
    "varied, 1.5% more": (LOADS, times("1.015", LOADS)),
    "varied, ISO has another day": (LOADS, loads(NEXT_DAY)),
    "varied, two hours swapped": (LOADS, [LOADS[1], LOADS[0], *LOADS[2:]]),
    "varied, ISO repeats an hour": (LOADS[:9] + LOADS[8:9] * 4 + LOADS[13:], LOADS),
}


@pytest.mark.parametrize("name", REAL_DIFFERENCES)
def test_a_real_difference_is_priced_and_not_doubted(desk, name):
    theirs, ours = REAL_DIFFERENCES[name]
    desk.settle(DAY, {"11": theirs})
    assert_claimed(desk.shadow(by_hour(DAY, 11, [f"{float(each):.3f}" for each in ours])), ours, theirs)


@pytest.mark.parametrize("shape", ["varied", "block", "solar"])
@pytest.mark.parametrize(
    ("factor", "late", "lines"),
    [
        (-1, 0, ['sign = "reversed"']),
        (1000, 0, ['unit = "kWh"']),
        (1, 1, ["shifted 1 hour earlier"]),
        (-1000, 1, ['sign = "reversed"', 'unit = "kWh"', "shifted 1 hour earlier"]),
    ],
)
def test_a_meter_that_is_a_little_off_does_not_hide_a_fault(desk, shape, factor, late, lines):
    theirs = loads(DAY, shape)
    desk.settle(DAY, {"11": theirs})
    ours = times(Fraction("1.017") * factor, theirs)
    result = desk.shadow(by_hour(DAY, 11, ours[:late] + ours[: 24 - late]))
    (doubt,) = (each for each in result.findings if each.severity != "note")
    assert [line for line in lines if line not in f"{doubt.message} {doubt.why_not_priced}"] == []
    assert result.net_impact == 0


def test_a_block_that_is_an_hour_late_at_both_ends_is_doubted(desk):
    desk.settle(DAY, {"11": BLOCK})
    assert codes(desk.shadow(by_hour(DAY, 11, BLOCK[:1] + BLOCK[:-1]))) == ["own_shift"]


@pytest.mark.parametrize("figures", [{"09:00": 50}, {"01:05": 40, "23:55": 41}], ids=str)
def test_a_few_round_figures_are_not_taken_for_others_of_the_day(desk, figures):
    five_minute_report(desk.reports, DAY)
    rows = [[DAY, interval, NODE, figure] for interval, figure in figures.items()]
    result = desk.shadow(rows, "Date,Trading Interval,Location ID,Revenue Metered Generation")
    assert set(codes(result)) == {"own_differs"}


class TestALongDayOf24Hours:
    THEIRS = loads(LONG_DAY)

    def shadow(self, desk, figures, **settings):
        desk.settle(LONG_DAY, {"11": self.THEIRS})
        return desk.shadow([[LONG_DAY, at + 1, 11, each] for at, each in enumerate(figures)], **settings)

    def test_on_standard_time_it_is_doubted_though_only_two_hours_differ(self, desk):
        ours = with_more(self.THEIRS, 1, 5)[1:]
        assert 'zone = "standard"' in finding(self.shadow(desk, ours), "own_shift").why_not_priced
        assert self.shadow(desk, ours, zone="standard").net_impact == worth(LONG_DAY, 1, 5)

    def test_counted_from_midnight_it_is_not_taken_for_a_shift(self, desk):
        ours = with_more(self.THEIRS, 9, 5)[:-1]
        assert "counted = true" in finding(self.shadow(desk, ours), "own_shift").why_not_priced
        assert self.shadow(desk, ours, counted=True).net_impact == worth(LONG_DAY, 9, 5)

    def test_with_only_the_repeated_hour_missing_it_is_priced(self, desk):
        ours = with_more(self.THEIRS, 9, 5)
        assert self.shadow(desk, ours[:2] + ours[3:]).net_impact == worth(LONG_DAY, 9, 5)


class TestOneSide:
    TEN = [-10] * 24
    WORTH = sum(worth(DAY, at, 10) for at in range(24))

    def test_a_meter_that_the_iso_lacks_is_an_error_with_an_estimate(self, desk):
        desk.settle(DAY, {"11": LOADS})
        result = desk.shadow(by_hour(DAY, 11, LOADS) + by_hour(DAY, 12, self.TEN))
        assert (codes(result), result.exit_code) == (["own_unmatched"], 1)
        assert (result.net_impact, result.unconfirmed_impact) == (0, -self.WORTH)
        (asset,) = json.loads(result.to_json())["assets"]
        assert (asset["only_in"], asset["name"], asset["mwh"]) == ("own", "Asset ID 12", "-240.000")
        assert "Own data covers: 50%" in cli("shadow", desk.reports, "--own", desk.own).stdout

    def test_an_idle_meter_that_the_iso_lacks_is_no_error(self, desk):
        desk.settle(DAY, {"11": LOADS})
        assert desk.shadow(by_hour(DAY, 11, LOADS) + by_hour(DAY, 12, [0] * 24)).exit_code == 0

    def test_an_asset_that_we_lack_is_named_with_an_estimate(self, desk):
        desk.settle(DAY, {"11": LOADS, "12": self.TEN})
        result = desk.shadow(by_hour(DAY, 11, LOADS), HEADER)
        assert (codes(result), result.net_impact) == (["not_in_own_data"], 0)
        (asset,) = json.loads(result.to_json())["assets"]
        assert (asset["only_in"], asset["mwh"], Decimal(asset["estimate"])) == ("iso", "-240.000", self.WORTH)
        shown = cli("shadow", desk.reports, "--own", desk.own).stdout
        assert "Own data covers: 50%" in shown
        assert "leaves out 1 asset that your data lacks" in shown
