"""The IESO's prices and its estimate. Expected dollars and times are worked out here, from the files' own text."""

import csv
import json
import re
from collections import defaultdict
from datetime import UTC, date, datetime, time, timedelta, timezone
from decimal import Decimal
from fractions import Fraction
from zoneinfo import ZoneInfo

import pytest
from ieso_files import (
    HOURS,
    INTERVALS,
    NODES,
    adjustment,
    adjustment_csv,
    components,
    day_ahead_csv,
    real_time_csv,
    zonal_xml,
)
from support import cli, dollars, write

import tieout

EST = timezone(timedelta(hours=-5))
TORONTO = ZoneInfo("America/Toronto")
HOUR = timedelta(hours=1)
SUMMER, SPRING, AUTUMN = date(2026, 7, 15), date(2026, 3, 8), date(2025, 11, 2)
ZONAL, ADJUSTMENT = "Zonal Energy", "Load Forecast Deviation Adjustment"
ZONAL_NAME, NODAL_NAME = "PUB_DAHourlyOntarioZonalPrice_20260715", "PUB_DAHourlyEnergyLMP_20260715"


def start_of(day, hour):
    return (datetime.combine(day, time(), EST) + (hour - 1) * HOUR).astimezone(UTC)


def load_of(hour):
    return Decimal(1000 + hour * 7919 % 2011) / 1000


def amounts_of(result):
    return {amount["line_item"]: amount["amount"] for amount in json.loads(result.to_json())["amounts"]}


def codes(result):
    return [(finding.code, finding.severity) for finding in result.findings if finding.severity != "note"]


def hourly_meter(tmp_path, day):
    rows = "".join(f"{day},{hour},Ontario,{load_of(hour)}\n" for hour in HOURS)
    return write(tmp_path / "meter.csv", "Date,Hour Ending,Zone,Load MWh\n" + rows)


def zonal_cost(day, extra=0):
    return str(dollars(-sum(load_of(hour) * (components(day, hour)[0] + extra) for hour in HOURS)))


def adjustment_cost(day, hours=HOURS, extra=0):
    return str(dollars(-sum(load_of(hour) * (adjustment(day, hour) + extra) for hour in hours)))


def exported_prices(folder, tmp_path):
    assert cli("export", folder, "--out", tmp_path / "out").exit_code == 0
    with (tmp_path / "out/prices.csv").open(encoding="utf-8-sig") as file:
        rows = list(csv.DictReader(file))
    prices = {}
    for row in rows:
        start, end = (datetime.fromisoformat(row[f"interval_{edge}_utc"]) for edge in ("start", "end"))
        prices[row["location"], start.replace(tzinfo=UTC), end - start] = Decimal(row["price"])
    assert len(prices) == len(rows)
    return prices


def real_prices(folder):
    prices = {}
    for path in folder.glob("*.xml"):
        text = path.read_text()
        day = date.fromisoformat(re.search("<DeliveryDate>(.*?)<", text)[1])
        for hour, price in re.findall(r"<PricingHour>(\d+)</PricingHour>\s*<ZonalPrice>(.*?)<", text):
            prices["Ontario", start_of(day, int(hour)), HOUR] = Decimal(price)
    lines = (folder / "PUB_DAHourlyEnergyLMP_20260928.csv").read_text().splitlines()
    for hour, node, price, _, _ in csv.reader(lines[2:]):
        prices[node, start_of(date(2026, 9, 28), int(hour)), HOUR] = Decimal(price)
    return prices


# The real files


def test_the_real_files_pass_and_are_exported_at_their_times(shared, tmp_path):
    folder = shared / "prices/more/ieso"
    assert not tieout.check(folder).findings
    assert len(real_prices(folder)) == 120
    assert exported_prices(folder, tmp_path) == real_prices(folder)


@pytest.mark.parametrize("day", [date(2026, 5, 28), date(2026, 9, 28)])
def test_without_the_adjustment_the_real_zonal_part_still_shows(shared, tmp_path, day):
    folder = shared / "prices/more/ieso"
    prices = real_prices(folder)
    result = tieout.estimate(folder, hourly_meter(tmp_path, day))
    cost = sum(load_of(hour) * prices["Ontario", start_of(day, hour), HOUR] for hour in HOURS)
    assert amounts_of(result) == {ZONAL: str(dollars(-cost)), ADJUSTMENT: None}
    assert codes(result) == [("no_price", "error")]
    assert "Global Adjustment" in result.to_json()


def test_a_schedule_at_a_real_node(shared, tmp_path):
    folder, day, node = shared / "prices/more/ieso", date(2026, 9, 28), "ABKENORA-LT.AG"
    rows = "".join(f"{day},{hour},{node},{load_of(hour)},{load_of(hour)}\n" for hour in HOURS)
    own = write(tmp_path / "own.csv", "Date,Delivery Hour,Pricing Location,Day-Ahead MWh,Real-Time MWh\n" + rows)
    prices = real_prices(folder)
    paid = sum(load_of(hour) * prices[node, start_of(day, hour), HOUR] for hour in HOURS)
    assert amounts_of(tieout.estimate(folder, own)) == {
        "Day-Ahead Energy": str(dollars(paid)),
        "Real-Time Energy": None,
    }


# Invented files


@pytest.mark.parametrize("doc_id", ["PredispHourlyOntarioZonalPrice", "RealtimeOntarioZonalPrice", ""])
def test_another_xml_report_is_never_taken_for_the_zonal_price(tmp_path, doc_id):
    result = tieout.check(write(tmp_path / f"{ZONAL_NAME}.xml", zonal_xml(SUMMER, doc_id=doc_id)))
    assert [file.report for file in result.files] == [None]
    assert result.exit_code == 2


def test_pre_dispatch_prices_are_never_taken_for_day_ahead_ones(tmp_path):
    result = tieout.check(write(tmp_path / "PUB_PredispHourlyEnergyLMP_20260715.csv", day_ahead_csv(SUMMER)))
    assert [file.report for file in result.files] == [None]
    assert result.exit_code == 2


@pytest.mark.parametrize(
    ("name", "text", "severity"),
    [
        (f"{NODAL_NAME}.csv", day_ahead_csv(SUMMER), "error"),
        ("PUB_RealtimeEnergyLMP_2026071507.csv", real_time_csv(SUMMER, 7), "warning"),
    ],
    ids=["day-ahead", "real-time"],
)
def test_a_node_whose_energy_price_differs_is_found(tmp_path, name, text, severity):
    assert not codes(tieout.check(write(tmp_path / name, text)))
    lines = text.splitlines()
    cells = lines[4].split(",")
    cells[-3] = str(Decimal(cells[-3]) + Decimal("0.05"))
    lines[4] = ",".join(cells)
    result = tieout.check(write(tmp_path / name, "\n".join([*lines, ""])))
    assert [(finding.code, finding.severity, finding.line) for finding in result.findings] == [
        ("mismatch", severity, 5)
    ]


def test_a_lost_hour_of_the_zonal_price_is_named(tmp_path):
    text = re.sub(r".*<PricingHour>7<.*\n", "", zonal_xml(SUMMER))
    assert "missing_hours" in dict(codes(tieout.check(write(tmp_path / "zonal.xml", text))))


def test_the_zonal_file_that_was_created_last_counts(tmp_path):
    write(tmp_path / f"prices/{ZONAL_NAME}_v1.xml", zonal_xml(SUMMER))
    write(tmp_path / f"prices/{ZONAL_NAME}.xml", zonal_xml(SUMMER, created="14:00:00", extra=3))
    result = tieout.estimate(tmp_path / "prices", hourly_meter(tmp_path, SUMMER))
    assert amounts_of(result)[ZONAL] == zonal_cost(SUMMER, 3)


def test_the_adjustments_file_is_recognised(tmp_path):
    result = tieout.check(write(tmp_path / "PUB_HourlyLFDA.csv", adjustment_csv([SPRING], preliminary=[24])))
    assert ([file.report for file in result.files], codes(result)) == (["IESO_LFDA"], [])


@pytest.mark.parametrize("day", [SUMMER, SPRING, AUTUMN])
def test_a_plain_meter_on_torontos_clock_meets_the_standard_time_hours(tmp_path, day):
    rows = "".join(
        f"{start_of(day, hour).astimezone(TORONTO):%Y-%m-%d %H:%M},{load_of(hour) * 1000}\n" for hour in HOURS
    )
    meter = write(tmp_path / "meter.csv", "Interval Start,kWh\n" + rows)
    stated = 'columns.kWh = "Load MWh"\nfixed.Zone = "Ontario"\nzone = "America/Toronto"\n'
    write(tmp_path / "prices/zonal.xml", zonal_xml(day))
    write(tmp_path / "prices/PUB_HourlyLFDA.csv", adjustment_csv([day - 24 * HOUR, day, day + 24 * HOUR]))
    result = tieout.estimate(tmp_path / "prices", meter, own_settings=write(tmp_path / "own.toml", stated))
    assert amounts_of(result) == {ZONAL: zonal_cost(day), ADJUSTMENT: adjustment_cost(day)}
    assert not codes(result)


@pytest.mark.parametrize("day", [SUMMER, SPRING, AUTUMN])
def test_a_node_settles_its_schedule_day_ahead_and_its_differences_every_five_minutes(tmp_path, day):
    node, rows, expected = NODES[1], [], defaultdict(Fraction)
    write(tmp_path / f"prices/PUB_DAHourlyEnergyLMP_{day:%Y%m%d}.csv", day_ahead_csv(day))
    for hour in HOURS:
        write(tmp_path / f"prices/PUB_RealtimeEnergyLMP_{day:%Y%m%d}{hour:02}.csv", real_time_csv(day, hour))
        scheduled = Decimal(12 + hour % 5) / 100
        for interval in INTERVALS:
            metered = load_of(hour * 12 + interval) / 10
            start = (start_of(day, hour) + (interval - 1) * HOUR / 12).astimezone(TORONTO)
            rows.append(f"{start.isoformat()},{node},{scheduled},{metered}\n")
            expected["Day-Ahead Energy"] += Fraction(scheduled * components(day, hour, node)[0])
            expected["Real-Time Energy"] += Fraction((metered - scheduled) * components(day, hour, node, interval)[0])
    own = write(tmp_path / "own.csv", "Interval Start,Location,Day-Ahead MWh,Real-Time MWh\n" + "".join(rows))
    result = tieout.estimate(tmp_path / "prices", own)
    assert amounts_of(result) == {item: str(dollars(amount)) for item, amount in expected.items()}
    assert not codes(result)


def test_a_nodes_price_never_stands_in_for_the_zones_nor_the_zones_for_a_nodes(tmp_path):
    write(tmp_path / "prices/zonal.xml", zonal_xml(SUMMER))
    write(tmp_path / f"prices/{NODAL_NAME}.csv", day_ahead_csv(SUMMER))
    for header, cells in (
        ("Zone,Load MWh", f"{NODES[0]},5"),
        ("Location,Day-Ahead MWh,Real-Time MWh", "Ontario,-5,-6"),
    ):
        rows = "".join(f"{SUMMER},{hour},{cells}\n" for hour in HOURS)
        result = tieout.estimate(tmp_path / "prices", write(tmp_path / "own.csv", f"Date,Hour Ending,{header}\n{rows}"))
        assert list(amounts_of(result).values()) == [None, None]


def test_a_preliminary_adjustment_is_never_settled_on(tmp_path):
    write(tmp_path / "prices/zonal.xml", zonal_xml(SUMMER))
    write(tmp_path / "prices/PUB_HourlyLFDA_v1.csv", adjustment_csv([SUMMER], preliminary=[23, 24]))
    result = tieout.estimate(tmp_path / "prices", hourly_meter(tmp_path, SUMMER))
    assert amounts_of(result) == {ZONAL: zonal_cost(SUMMER), ADJUSTMENT: adjustment_cost(SUMMER, range(1, 23))}
    assert codes(result) == [("no_price", "error")]

    write(tmp_path / "prices/PUB_HourlyLFDA_v2.csv", adjustment_csv([SUMMER], extra=1))
    result = tieout.estimate(tmp_path / "prices", hourly_meter(tmp_path, SUMMER))
    assert (amounts_of(result)[ADJUSTMENT], codes(result)) == (adjustment_cost(SUMMER, extra=1), [])


@pytest.mark.parametrize("is_zonal", [True, False])
@pytest.mark.parametrize(
    ("files", "counts"),
    [
        ({"_v9": ("13:00:00", 1), "_v10": ("13:00:00", 2)}, 2),
        ({"_v1": ("13:00:00", 1), "": ("14:00:00", 2)}, 2),
        ({"_v2": ("14:00:00", 1), "": ("13:00:00", 2)}, 1),
        ({"_v1": ("13:00:00", 1), "_v2": ("14:00:00", 2), "": ("14:00:00", 2)}, 2),
        ({"_v1": ("13:00:00", 1), "": ("13:00:00", 2)}, None),
    ],
)
def test_a_reissue_replaces_the_file_before_it_and_files_in_no_order_are_a_doubt(tmp_path, is_zonal, files, counts):
    name, contents = (f"{ZONAL_NAME}{{}}.xml", zonal_xml) if is_zonal else (f"{NODAL_NAME}{{}}.csv", day_ahead_csv)
    for ending, (created, extra) in files.items():
        write(tmp_path / "prices" / name.format(ending), contents(SUMMER, created=created, extra=extra))
    header, cells = ("Zone,Load MWh", "Ontario,1") if is_zonal else ("Node,Day-Ahead MWh,RT MWh", f"{NODES[0]},-1,-1")
    rows = "".join(f"{SUMMER},{hour},{cells}\n" for hour in HOURS)
    result = tieout.estimate(tmp_path / "prices", write(tmp_path / "own.csv", f"Date,Hour Ending,{header}\n{rows}"))
    cost = counts and str(-sum(components(SUMMER, hour, None if is_zonal else NODES[0])[0] + counts for hour in HOURS))
    assert amounts_of(result)[ZONAL if is_zonal else "Day-Ahead Energy"] == cost
    assert ("version_conflict" in dict(codes(result))) == (counts is None)


def test_a_reissue_of_one_real_time_hour_leaves_the_others(tmp_path):
    name = "prices/PUB_RealtimeEnergyLMP_20260715{}.csv"
    write(tmp_path / name.format("07_v1"), real_time_csv(SUMMER, 7))
    write(tmp_path / name.format("07_v2"), real_time_csv(SUMMER, 7, minute=58, extra=1))
    write(tmp_path / name.format("08_v1"), real_time_csv(SUMMER, 8))
    assert exported_prices(tmp_path / "prices", tmp_path) == {
        (node, start_of(SUMMER, hour) + (n - 1) * HOUR / 12, HOUR / 12): components(SUMMER, hour, node, n)[0] + extra
        for hour, extra in ((7, 1), (8, 0))
        for node in NODES
        for n in INTERVALS
    }


@pytest.mark.parametrize(
    ("day", "stated", "is_doubted"),
    [(SUMMER, {}, True), (SUMMER, {"zone": "local"}, False), (date(2026, 1, 15), {}, False)],
)
def test_summer_stamps_that_name_no_clock_are_doubted(tmp_path, day, stated, is_doubted):
    rows = "".join(f"{day} {hour - 1:02}:00,Ontario,{load_of(hour)}\n" for hour in HOURS)
    meter = write(tmp_path / "meter.csv", "Interval Start,Zone,Load MWh\n" + rows)
    result = tieout.estimate(write(tmp_path / "zonal.xml", zonal_xml(day)), meter, own_settings=stated)
    assert amounts_of(result)[ZONAL] == zonal_cost(day)
    assert (("own_read_as", "warning") in codes(result)) == is_doubted
