"""Positions as desks keep them: in other units, partly hedged, by zone beside meters by asset, and as a block.

The prices and quantities are invented. Expected dollars are worked out here, in decimals.
"""

from datetime import date, timedelta
from decimal import ROUND_HALF_UP, Decimal

import pytest
from metered import hourly_reports
from support import rows_of, workbook, write

import tieout

FRIDAY = date(2025, 6, 6)
WEEKEND = [FRIDAY + timedelta(days=count) for count in range(4)]
HOURS, ON_PEAK = range(1, 25), range(8, 24)
SHAPE = [62, 58, 56, 55, 57, 64, 78, 90, 96, 99, 103, 108, 112, 117, 121, 126, 131, 128, 119, 110, 101, 90, 78, 69]
BOTH = "Date,Hour Ending,Location,Day-Ahead MWh,Real-Time MWh\n"
CLEARED = "Date,Hour Ending,Zone,Day-Ahead MWh\n"
BY_ASSET = "Date,Hour Ending,Asset ID,Real-Time MWh\n"
WITH_ZONE = "Date,Hour Ending,Asset ID,Load Zone,Real-Time MWh\n"
ZONES = {"Asset ID 11": 4001, "Asset ID 12": 4001, "Asset ID 13": 4002}


def price(market, zone, day, hour):
    return Decimal(3000 + 977 * (market == "rt") + (zone * 31 + day.day * 173 + hour * 419) % 2500) / 100


def reading(asset, hour):
    return -Decimal(SHAPE[hour - 1] * (asset * 37 % 101 + 200) + hour * asset % 7) / 1000


def prices(folder, days):
    kinds = {"da": ("Day-Ahead Energy Market Hourly LMP", "WW_DALMP_ISO")}
    kinds["rt"] = ("Real-Time Energy Market Hourly Final LMP", "lmp_rt_final")
    for market, (title, stem) in kinds.items():
        for day in days:
            name, stamp = f"{stem}_{day:%Y%m%d}.csv", f"{day:%m/%d/%Y}"
            text = f"C,{title} Report\nC,Filename: {name}\nC,Report for: {stamp} - {stamp}\n"
            text += "C,Report generated: 07/01/2025 13:05:00 EDT\nH,Date,Hour Ending,Location ID,Location Name,"
            text += "Location Type,Locational Marginal Price,Energy Component,Congestion Component,"
            text += "Marginal Loss Component\nH,Date,HE,Number,String,String,$,$,$,$\n"
            for hour in HOURS:
                for zone in (4001, 4002, 4003):
                    lmp = price(market, zone, day, hour)
                    text += f"D,{stamp},{hour:02},{zone},ZONE {zone},LOAD ZONE,{lmp},{lmp},0,0\n"
            write(folder / "prices" / name, text + "T,72 lines\n")
    return folder / "prices"


def estimate(folder, *texts, days=(FRIDAY,), more=(), **settings):
    own = [write(folder / f"own{count}.csv", text) for count, text in enumerate(texts)]
    return tieout.estimate([prices(folder, days), *more], own, own_settings=settings, jobs=1)


def owed(zone, cleared, metered, days=(FRIDAY,)):
    """`cleared` and `metered` give a day's and an hour's MWh. Each day's two line items are rounded apart."""
    total = Decimal(0)
    for day in days:
        day_ahead = sum(cleared(day, hour) * price("da", zone, day, hour) for hour in HOURS)
        real_time = sum((metered(day, hour) - cleared(day, hour)) * price("rt", zone, day, hour) for hour in HOURS)
        total += sum(amount.quantize(Decimal("0.01"), ROUND_HALF_UP) for amount in (day_ahead, real_time))
    return total


def faults(result):
    return {finding.code for finding in result.findings if finding.severity != "note"}


def said(result):
    return " ".join(f"{finding.message} {finding.why_not_priced}" for finding in result.findings)


def both(cleared, metered, header=BOTH):
    return header + "".join(f"{FRIDAY},{hour},4001,{cleared[hour - 1]},{metered[hour - 1]}\n" for hour in HOURS)


def owed_on(cleared, metered):
    return owed(4001, lambda _, hour: Decimal(cleared[hour - 1]), lambda _, hour: Decimal(metered[hour - 1]))


def times(factor, figures=SHAPE):
    return [Decimal(factor) * figure for figure in figures]


def hedge(zone=4001, days=(FRIDAY,), hours=HOURS):
    return "".join(f"{day},{hour},{zone},-25\n" for day in days for hour in hours)


def meters(assets, days=(FRIDAY,), sign=1):
    """`assets` has each one's zone, or None for a file with no such column."""
    return "".join(
        f"{day},{hour},{asset},{f'{zone},' if zone else ''}{sign * reading(asset, hour)}\n"
        for day in days
        for hour in HOURS
        for asset, zone in assets.items()
    )


def load_of(*assets):
    return lambda _, hour: sum(reading(asset, hour) for asset in assets)


def flat(mwh):
    return lambda *_: Decimal(mwh)


# Units


@pytest.mark.parametrize(
    ("header", "suffix", "settings"),
    [
        ("Date,Hour Ending,Location,Generated\n,,,kW\n", "", {}),
        ("Date,Hour Ending,Location,Real-Time MWh\n,,,kWh\n", "", {}),
        ("Interval data in kW\nDate,Hour Ending,Location,Generated\n", "", {}),
        ("Date,Hour Ending,Location,Generated (kW)\n", "", {}),
        ("Date,Hour Ending,Location,Generated,Unit\n", ",kWh", {}),
        ("Date,Hour Ending,Location,Generated\n", "", {"unit": "kW"}),
        ("Date,Hour Ending,Location,Generated\n,,,kW\n", "", {"unit": "kW"}),
        ("Date,Hour Ending,Location,Generated\n", "", {"series": {"Generated": {"unit": "kW"}}}),
    ],
)
def test_a_unit_is_read_wherever_it_is_given(tmp_path, header, suffix, settings):
    meter = header + "".join(f"{FRIDAY},{hour},4001,500{suffix}\n" for hour in HOURS)
    cleared = CLEARED + hedge().replace("-25", "0")
    result = estimate(tmp_path, cleared, meter, columns={"Generated": "Real-Time MWh"}, **settings)
    assert (result.total, faults(result)) == (owed(4001, flat(0), flat("0.5")), set())


def test_a_renamed_row_keeps_the_unit_beside_it(tmp_path):
    rows = "".join(f"{FRIDAY},{hour},4001,Generated,500,kWh\n" for hour in HOURS)
    meter = "Date,Hour Ending,Location,Item,Value,Unit\n" + rows
    result = estimate(tmp_path, meter, columns={"Generated": "Real-Time MWh"}, unhedged=True)
    assert (result.total, faults(result)) == (owed(4001, flat(0), flat("0.5")), set())


def test_a_title_that_the_headers_contradict_gives_no_figure(tmp_path):
    result = estimate(tmp_path, "Units: kWh\n" + both(times(-900), times(-1000)))
    assert (result.total, "title says kWh" in said(result)) == (None, True)


# Doubts

LOAD = times(-1)


@pytest.mark.parametrize(
    ("cleared", "metered", "code"),
    [
        ([-40] * 24, times(1), "own_sign"),
        ([-3] * 24, times(1), "own_sign"),
        ([-40] * 24, times(-1000), "own_scale"),
        ([-3] * 24, times(1000), "own_sign"),
        (times("-0.4"), LOAD[1:] + LOAD[:1], "own_shift"),
        (times("-0.9"), LOAD[-4:] + LOAD[:-4], "own_shift"),
        ([-40_000] * 24, LOAD, "own_scale"),
    ],
)
def test_a_doubt_about_partly_hedged_load_has_no_figure_until_its_advice_is_taken(tmp_path, cleared, metered, code):
    result = estimate(tmp_path, both(cleared, metered))
    assert (result.total, faults(result)) == (None, {code})
    advice = next(finding.advice for finding in result.findings if finding.code == code)
    series = {advice[0].series: {step.setting: step.value for step in advice if step.when == advice[0].when}}
    mended = estimate(tmp_path, both(cleared, metered), series=series)
    assert code not in faults(mended)
    if code != "own_shift":
        assert mended.total == owed_on([-40] * 24 if cleared[0] == -40_000 else cleared, LOAD)


BATTERY = [0] + [-10] * 5 + [0] * 10 + [9] * 5 + [0] * 3
SOLAR = [-20] * 7 + [5, 20, 35, 50, 60, 62, 58, 45, 30, 12] + [-25] * 7


@pytest.mark.parametrize(
    ("cleared", "metered"),
    [
        ([-1] * 24, LOAD),
        (times("-0.05"), LOAD),
        ([0] * 24, SHAPE),
        ([400] * 24, [-8] * 24),
        ([400] * 24, [400] * 3 + ["-0.4"] * 21),
        (BATTERY, BATTERY[1:] + BATTERY[:1]),
        (times(1, BATTERY), [0] * 24),
        ([-50] * 12 + [50] * 12, [0] * 24),
        ([-10] * 24, SOLAR),
        ([0] * 8 + [-5] * 8 + [0] * 8, SOLAR),
    ],
)
def test_an_unusual_position_is_no_doubt(tmp_path, cleared, metered):
    result = estimate(tmp_path, both(cleared, metered))
    assert (result.total, faults(result)) == (owed_on(cleared, metered), set())


def test_unhedged_days_and_zones_share_their_files_doubt(tmp_path):
    unsigned = WITH_ZONE + meters({11: 4001, 13: 4002}, WEEKEND[:2], sign=-1)
    result = estimate(tmp_path, CLEARED + hedge(hours=ON_PEAK), unsigned, days=WEEKEND[:2])
    assert (result.by_line_item.get("Real-Time Energy"), "own_sign" in faults(result)) == (None, True)


# Zones and assets

TWO_ZONES = owed(4001, flat(-25), load_of(11, 12)) + owed(4002, flat(0), load_of(13))


@pytest.mark.parametrize(
    ("meter_file", "settings"),
    [
        (WITH_ZONE + meters({11: 4001, 12: "ZONE 4001", 13: 4002}), {}),
        (BY_ASSET + meters(dict.fromkeys([11, 12, 13])), {"zones": ZONES}),
        (BY_ASSET.replace("Asset ID", "Site") + meters(dict.fromkeys([11, 12, 13])), {"zones": ZONES}),
        (WITH_ZONE + meters({11: 601, 12: 601, 13: 601}), {"zones": {"Location ID 601": 4001, "13": 4002}}),
    ],
)
def test_assets_add_up_in_their_zone_and_a_zone_with_no_hedge_settles_in_real_time(tmp_path, meter_file, settings):
    result = estimate(tmp_path, CLEARED + hedge(), meter_file, **settings)
    assert (result.total, faults(result), result.complete) == (TWO_ZONES, set(), True)
    assert "All of it settles in real time" in said(result)


def test_assets_add_up_in_a_zone_with_no_hedge_too(tmp_path):
    result = estimate(tmp_path, CLEARED + hedge(), WITH_ZONE + meters({11: 4001, 12: 4002, 13: 4002}))
    assert result.total == owed(4001, flat(-25), load_of(11)) + owed(4002, flat(0), load_of(12, 13))
    assert "at 4002 is the sum of 2: Asset ID 12, Asset ID 13" in said(result)


def test_a_zone_beside_a_location_does_not_move_it(tmp_path):
    text = both([-40] * 24, LOAD, BOTH.replace("Location", "Zone,Location")).replace(",4001,", ",4002,4001,")
    assert estimate(tmp_path, text).total == owed_on([-40] * 24, LOAD)


def test_the_reports_give_an_assets_zone_and_put_a_shared_one_in_doubt(tmp_path):
    earlier = FRIDAY - timedelta(days=7)
    report = hourly_reports(tmp_path / "reports", earlier, {"11": [-1] * 24, "12": [-2] * 24}, {"12": 60})[0]
    rows = rows_of(report.read_text())
    at = next(row for row in rows if "Location ID" in row).index("Location ID")
    zones = {f"Location ID {next(row for row in rows if row[0] == 'D')[at]}": 4001}
    texts = CLEARED + hedge(), BY_ASSET + meters({11: None, 12: None})
    result = estimate(tmp_path, *texts, more=[report], zones=zones)
    assert (result.by_line_item.get("Real-Time Energy"), 'series."12".factor = 0.6' in said(result)) == (None, True)
    settings = {"zones": zones, "series": {"12": {"factor": 0.6}}}
    stated = estimate(tmp_path, *texts, more=[report], **settings)
    own = [tmp_path / "own0.csv", tmp_path / "own1.csv"]
    assert (
        tieout.ledger([tmp_path / "prices", report], own=own, own_settings=settings, jobs=1).estimated == stated.total
    )
    assert stated.total == owed(4001, flat(-25), lambda _, hour: reading(11, hour) + reading(12, hour) * 6 / 10)


@pytest.mark.parametrize(
    ("texts", "settings"),
    [
        ([CLEARED + hedge(), WITH_ZONE + meters({11: 4001, 12: "ZONE 401"})], {}),
        ([CLEARED + hedge(), BY_ASSET + meters({11: None, 4002: None})], {"zones": {"11": 4001}}),
        ([CLEARED + hedge("ZONE 401"), WITH_ZONE + meters({11: 4001})], {}),
        ([CLEARED + hedge(4003), WITH_ZONE + meters({11: 4001})], {}),
        ([WITH_ZONE + meters({11: 4001})], {}),
    ],
    ids=["a meter's zone misspelt", "an asset in no zone", "the hedge's misspelt", "another zone", "no file"],
)
def test_a_misspelt_zone_or_a_missing_file_gives_no_real_time_figure(tmp_path, texts, settings):
    result = estimate(tmp_path, *texts, **settings)
    assert (result.by_line_item.get("Real-Time Energy"), result.exit_code) == (None, 2)


def test_where_each_zone_has_a_file_one_may_be_missing(tmp_path):
    texts = [CLEARED + hedge(), CLEARED + hedge(4002), WITH_ZONE + meters({11: 4001, 12: 4002, 13: 4003})]
    result = estimate(tmp_path, *texts)
    assert (result.complete, 'series."4003".unhedged = true' in said(result)) == (False, True)
    hedged = owed(4001, flat(-25), load_of(11)) + owed(4002, flat(-25), load_of(12))
    stated = estimate(tmp_path, *texts, series={"4003": {"unhedged": True}})
    assert (stated.total, faults(stated)) == (hedged + owed(4003, flat(0), load_of(13)), set())


def test_a_zone_has_no_total_where_one_of_its_meters_has_no_figure(tmp_path):
    rows = meters({11: 4001, 12: 4001}).splitlines(True)
    result = estimate(tmp_path, CLEARED + hedge(), WITH_ZONE + "".join(rows[:-1]))
    assert (result.exit_code, "Asset ID 12 has no Real-Time MWh for 2025-06-06 23:00" in said(result)) == (2, True)
    lacking = estimate(tmp_path, CLEARED + hedge(), BY_ASSET + meters({11: None}), zones=ZONES)
    assert "Asset ID 12 in 4001, but no file has its meter" in said(lacking)


# Blocks


def block(days, hours):
    return lambda day, hour: Decimal(-25 if day in days and hour in hours else 0)


def test_an_on_peak_block_is_zero_at_night_and_at_the_weekend(tmp_path):
    weekdays = WEEKEND[::3]
    texts = CLEARED + hedge(days=weekdays, hours=ON_PEAK), WITH_ZONE + meters({11: 4001, 13: 4002}, WEEKEND)
    result = estimate(tmp_path, *texts, days=WEEKEND)
    expected = owed(4001, block(weekdays, ON_PEAK), load_of(11), WEEKEND) + owed(4002, flat(0), load_of(13), WEEKEND)
    assert (result.total, faults(result), result.complete) == (expected, set(), True)
    assert "just hours ending 8 to 23" in said(result)


@pytest.mark.parametrize(
    ("hedged", "hours"),
    [(WEEKEND[::3], range(1, 20)), (WEEKEND[::3], set(ON_PEAK) - {12}), (WEEKEND[::3], HOURS), (WEEKEND[:1], ON_PEAK)],
    ids=["cut short", "a hole", "whole days lost", "a weekday lost"],
)
def test_lost_rows_are_no_block_unless_that_is_stated(tmp_path, hedged, hours):
    texts = CLEARED + hedge(days=hedged, hours=sorted(hours)), WITH_ZONE + meters({11: 4001}, WEEKEND)
    result = estimate(tmp_path, *texts, days=WEEKEND)
    assert (result.exit_code, 'series."own0.csv".block = true' in said(result)) == (2, True)
    stated = estimate(tmp_path, *texts, days=WEEKEND, series={"own0.csv": {"block": True}})
    assert (stated.total, faults(stated)) == (owed(4001, block(hedged, hours), load_of(11), WEEKEND), set())


# As people save them

PLAIN = both(times("-0.45"), LOAD)


@pytest.mark.parametrize(
    "text",
    [
        PLAIN.replace(",", "\t"),
        PLAIN.replace(",", ";").replace(".", ","),
        PLAIN.replace("2025-06-06", "6/6/25"),
        PLAIN.replace("2025-06-06", "06-Jun-2025"),
        "Positions for June\nPrepared by the desk\n\n" + PLAIN,
        None,
    ],
    ids=["tabs", "decimal commas", "a short date", "a month's name", "titles", "Excel"],
)
def test_positions_as_people_save_them(tmp_path, text):
    titled = [["Positions for June"], [], *rows_of(PLAIN)]
    own = write(tmp_path / "own.csv", text) if text else workbook(tmp_path / "own.xlsx", ("June", titled))
    result = tieout.estimate(prices(tmp_path, [FRIDAY]), own, jobs=1)
    assert (result.total, faults(result)) == (owed_on(times("-0.45"), LOAD), set())


def test_dates_that_are_day_first_are_named_as_the_cause(tmp_path):
    monday = WEEKEND[-1]
    result = estimate(tmp_path, PLAIN.replace("2025-06-06", "09/06/2025"), days=[monday])
    assert (result.total, "dates are day-first" in said(result)) == (None, True)
