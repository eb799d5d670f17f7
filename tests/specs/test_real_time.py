"""Today's real-time reports: zones, demand reduction, bilaterals, and ties to other reports and days."""

from datetime import date, timedelta
from decimal import Decimal
from fractions import Fraction

import pytest
from formula_pages import Sample
from load_day import ENERGY, HOURS, metered, mis, reading, settled
from support import DAY, EVERYTHING, HOURLY, cli, dollars, reports, save, text_of, with_cell, write

import tieout
from tieout.examples.market import WIND, ZONE, Market

DOMAINS = {"11": "601", "12": "602", "13": "603", "14": "603"}
TWO_ZONES = {"11": "4001", "12": "4002", "13": "4002", "14": "4002"}
ONE_ZONE = dict.fromkeys(DOMAINS, "4001")


def found(result):
    return [(each.code, each.column) for each in result.findings if each.severity != "note" and not each.knock_on]


def notes(result, code):
    return " ".join(each.message for each in result.findings if each.code == code)


def load_day(folder, zones, **options):
    return [mis(folder, "SD_RTLOAD", metered(DOMAINS)), mis(folder, "SR_RTLOCSUM", settled(zones, **options))]


def meter(folder, asset, more):
    rows = [["Date", "Hour Ending", "Asset ID", "Load Reading"], ["2025-10-06", 18, asset, reading(asset, 18) + more]]
    return write(folder / "own.csv", text_of(rows))


# Zones


@pytest.mark.parametrize(
    ("zones", "said", "price"), [(ONE_ZONE, "4001, the only one", 60), (TWO_ZONES, "602 in zone 4002", 45)]
)
def test_a_meter_at_a_domain_is_priced_in_its_zone(tmp_path, zones, said, price):
    paths = load_day(tmp_path, zones)
    assert found(clean := tieout.check(paths)) == []
    assert said in notes(clean, "zones_assumed")
    assert tieout.shadow(paths, meter(tmp_path, "12", 10)).net_impact == 10 * price


def test_a_wrong_hour_does_not_hide_the_zones(tmp_path):
    result = tieout.check(load_day(tmp_path, TWO_ZONES, more={("01", "4002"): -10}), include_inferred=True)
    (finding,) = (each for each in result.findings if each.severity != "note")
    assert (finding.column, finding.key["Location ID"], finding.difference) == ("Revenue Metered Load", "4002", 10)
    # Without the day-ahead report, nothing shows that the deviation followed it.
    assert (result.net_impact, result.unpriced) == (0, 1)


def test_with_no_zones_the_total_is_tied_and_nothing_is_priced(tmp_path):
    swapped = {(hour, zone): change for hour in HOURS for zone, change in (("4001", 2), ("4002", -2))}
    paths = load_day(tmp_path, TWO_ZONES, more=swapped | {("07", "4001"): -3})
    result = tieout.check(paths)
    assert (found(result), result.net_impact, result.unpriced) == ([("total_load", None)], 0, 1)
    shadowed = tieout.shadow(paths, meter(tmp_path, "12", 10))
    (difference,) = (each for each in shadowed.findings if each.code == "own_differs")
    assert (shadowed.net_impact, shadowed.unpriced) == (0, 1)
    assert 'zones."Location ID 601" = ' in difference.why_not_priced


def test_the_users_map_names_assets_or_domains_and_an_asset_wins(tmp_path):
    paths = load_day(tmp_path / "r", TWO_ZONES | {"14": "4001"})
    lines = 'zones."Location ID 601" = 4001\nzones.602 = "4002"\nzones.603 = 4002\nzones."Asset ID 14" = 4001'
    settings = write(tmp_path / "mine.toml", lines)
    assert tieout.shadow(paths, meter(tmp_path, "14", 10)).unpriced == 1
    assert tieout.shadow(paths, meter(tmp_path, "14", 10), own_settings=settings).net_impact == 600
    assert cli("check", tmp_path / "r", "--own-settings", settings, "--strict").exit_code == 0


def test_load_that_has_no_real_time_row_is_found(tmp_path):
    rows = [row for row in settled(ONE_ZONE) if row["Trading Interval"] != "05"]
    result = tieout.check(mis(tmp_path, "SD_RTLOAD", metered(DOMAINS)), mis(tmp_path, "SR_RTLOCSUM", rows))
    assert {code for code, _ in found(result)} == {"missing_row"}
    assert (result.net_impact, "Trading Interval 05" in notes(result, "missing_row")) == (0, True)


def test_a_day_ahead_position_that_has_no_real_time_row_is_found(tmp_path):
    files = reports()
    for _, rows in files["SR_RTLOCSUM"].sections.values():
        rows[:] = [row for row in rows if row["location"] != WIND]
    result = tieout.check(save(tmp_path, files, "SR_DALOCSUM", "SR_RTLOCSUM"))
    assert (found(result), result.unpriced) == ([("missing_row", None)], 1)


# Hourly dollars


def with_energy_off(folder, amount, *, kind="LOAD ZONE", **dates):
    rows = settled(ONE_ZONE, kind=kind)
    rows[17][ENERGY] -= amount
    return tieout.check(mis(folder, "SR_RTLOCSUM", rows, **dates))


def test_forty_dollars_in_a_load_zones_hour_are_found_and_priced(tmp_path):
    result = with_energy_off(tmp_path, 40)
    assert (found(result), result.net_impact, result.unconfirmed_impact) == ([("mismatch", ENERGY)], 40, 0)


def test_before_five_minute_settlement_any_hour_is_recomputed(tmp_path):
    result = with_energy_off(tmp_path, 40, kind="NETWORK NODE", day="2017-02-28", issued="2017-03-04")
    assert (found(result), result.net_impact) == ([("mismatch", ENERGY)], 40)
    assert found(with_energy_off(tmp_path, 40, kind="NETWORK NODE", day="2017-03-01", issued="2017-03-05")) == []


def test_the_band_catches_15600_printed_for_600(tmp_path):
    rows = settled(ONE_ZONE, kind="NETWORK NODE")
    rows[0] |= dict.fromkeys(
        [header for header, value in rows[0].items() if value == rows[0]["Revenue Metered Load"]], -1000
    )
    rows[0] |= {"Adjusted Net Interchange Deviation": -10, ENERGY: -15600}
    assert found(tieout.check(mis(tmp_path, "SR_RTLOCSUM", rows))) == [("far_from_estimate", ENERGY)]


# The ISO's samples of 2026


@pytest.fixture
def current(shared):
    (path,) = shared.glob("isone/current/SR_RTLOCSUM_*")
    return Sample(path.read_text(encoding="utf-8")).only([1])


def test_the_samples_of_2026_give_no_error(shared):
    result = tieout.check(list(shared.glob("isone/current/SR_??LOCSUM_*")))
    doubts = {(each.code, each.key["Location ID"]) for each in result.findings if each.severity != "note"}
    assert (result.exit_code, doubts) == (0, {("far_from_estimate", "421")})


@pytest.mark.parametrize(
    ("location", "column", "code"),
    [
        (401, "Real Time Demand Reduction Credit", "mismatch"),
        (7101, "Real Time Demand Reduction Credit", None),
        (404, "Real Time Demand Reduction Charge", "mismatch"),
        (408, "Real Time Demand Reduction Charge", "mismatch"),
        (608, ENERGY, "mismatch"),
        (11001, "Real Time Adjusted Net Interchange", "mismatch"),
    ],
)
def test_a_large_error_in_the_new_columns_is_found(current, tmp_path, location, column, code):
    row = current.row(1, {"Trading Interval": 3, "Location ID": location})
    right = row.number(column)
    row.add(column, 100_000)
    result = tieout.check(current.recount().write(tmp_path))
    (finding,) = (each for each in result.findings if each.key.get("Location ID") not in (None, "421"))
    assert (finding.line, finding.column, abs(finding.expected - right) < 1) == (row.line, column, True)
    assert finding.code == code or code is None


# Bilaterals


def with_day_ahead_purchase():
    """30 MWh bought at the zone in hour 05. Dollars are left aside, so the prices are zero."""
    files = reports()
    for name in ("SR_DALOCSUM", "SR_RTLOCSUM"):
        columns, rows = files[name].sections["customer"]
        renamed = []
        for key, header, unit in columns:
            if header == "Day Ahead Internal Bilateral For Purchases":
                key = "bought"
            elif "Adjusted Load" in header:
                key = "adjusted"
            elif unit.startswith("$"):
                key = "zero"
            renamed.append((key, header, unit))
        for row in rows:
            row["bought"] = Fraction(30 * ((row["hour"], row["location"]) == ("05", ZONE)))
            row["adjusted"] = row["load_obligation"] + row["bought"]
            row["net"] += row["bought"]
        files[name].sections = {"customer": (renamed, rows)}
    return files


def test_day_ahead_bilaterals_are_further_terms_of_the_adjusted_load(tmp_path):
    files = with_day_ahead_purchase()
    paths = save(tmp_path, files, "SR_DALOCSUM", "SR_RTLOCSUM")
    assert [each for each in found(tieout.check(paths)) if each[0] == "mismatch"] == []
    assert found(tieout.check(paths[1])) == []
    files["SR_RTLOCSUM"].row("customer", hour="05", location=ZONE)["adjusted"] -= 30
    paths = save(tmp_path, files, "SR_DALOCSUM", "SR_RTLOCSUM")
    assert found(tieout.check(paths)) == [("mismatch", "Real Time Adjusted Load Obligation")]


# Other reports and days


def test_five_minute_load_that_is_not_the_meters_is_priced(tmp_path):
    right, wrong = reports(), reports(shifts={("reading", "18", "501"): -12})
    save(tmp_path, right, "SR_DALOCSUM", "SD_RTLOAD")
    save(tmp_path, wrong, "SR_RTLOCSUM5MIN")
    rows = [
        row
        for row in right["SR_RTLOCSUM5MIN"].sections["customer"][1]
        if (row["hour"], row["location"]) == ("18", ZONE)
    ]
    worth = dollars(sum(row[f"{name}_price"] for row in rows for name in ("energy", "congestion", "loss")))
    result = tieout.check(tmp_path)
    assert {column for _, column in found(result)} == {"Revenue Metered Load"}
    # Each of 36 amounts is rounded to the cent.
    assert abs(result.unconfirmed_impact - worth) <= Decimal("0.36")


@pytest.mark.parametrize(
    ("report", "name", "column"),
    [
        ("SR_RTLOCSUM5MIN", "congestion_price", "Real Time Congestion Component"),
        ("SR_RTCUSTSUM5MIN", "energy", ENERGY),
    ],
)
def test_an_hour_is_held_against_its_five_minute_rows(tmp_path, report, name, column):
    files = reports()
    assert found(tieout.check(save(tmp_path / "all", files, *EVERYTHING))) == []
    files[report].sections["customer"][1][0][name] += 120
    hourly, _ = paths = save(tmp_path / "two", files, report.removesuffix("5MIN"), report)
    ties = [each for each in tieout.check(paths).findings if each.file == str(hourly) and each.severity != "note"]
    assert column in {each.column for each in ties}
    assert not any(each.impact for each in ties)


def test_prices_are_held_against_the_public_file(tmp_path):
    files = reports()
    save(tmp_path, files, *HOURLY[:1])
    public = write(tmp_path / "prices.csv", Market(DAY).public_prices())
    assert found(tieout.check(tmp_path)) == []
    write(public, Market(DAY, {("da_energy_price", "05", WIND): 10}).public_prices())
    result = tieout.check(tmp_path)
    assert found(result) == [("mismatch", "Day Ahead Energy Component")]
    assert result.unconfirmed_impact == dollars(
        10 * files["SR_DALOCSUM"].row("customer", hour="05", location=WIND)["net"]
    )
    write(public, with_cell(Market(DAY).public_prices(), 7, "Energy Component", "999"))
    assert {each.file for each in tieout.check(tmp_path).findings if each.severity != "note"} == {str(public)}


def schedule_3(folder, kwh):
    row = {"Description": "RT NCP Load Obligation", "Day/Hour": "", "Rate": "0.25", "Amount": kwh, "Charges": kwh / 4}
    return mis(folder, "TR_SCH3P2", [row], day="2025-02-01", issued="2025-03-20")


@pytest.mark.slow
def test_schedule_3s_peak_is_the_months_highest_hour(tmp_path):
    for offset in range(28):
        day = date(2025, 2, 1) + timedelta(days=offset)
        rows = settled(ONE_ZONE, more={("18", "4001"): -100 * (offset == 9)})[16:19]
        last = mis(tmp_path, "SR_RTLOCSUM", rows, day=str(day), issued=str(day + timedelta(days=4)))
    peak = int((100 - sum(reading(asset, 18) for asset in ONE_ZONE)) * 1000)
    schedule_3(tmp_path, peak)
    assert found(tieout.check(tmp_path)) == []
    schedule_3(tmp_path, peak + 4000)
    assert tieout.check(tmp_path).unconfirmed_impact == 1000
    last.unlink()
    assert found(tieout.check(tmp_path)) == []
    schedule_3(tmp_path, peak - 4000)
    assert found(tieout.check(tmp_path)) == [("mismatch", "Amount")]
