"""Which public price counts. Files are invented unless they come from `shared`, and dollars are worked out here."""

import csv
from datetime import UTC, date, datetime, timedelta
from decimal import Decimal
from fractions import Fraction
from zoneinfo import ZoneInfo

import numpy as np
import pandas as pd
import pytest
from support import EXAMPLES, dollars, write

import tieout
from tieout.books.estimates.prices import PlacePrices, PriceBook
from tieout.parsers.clock import Clock
from tieout.parsers.steps import steps_of
from tieout.specs.model import PublicPrice

EASTERN, CENTRAL = ZoneInfo("America/New_York"), ZoneInfo("America/Chicago")
HOUR = timedelta(hours=1)
REAL_TIME = "Real-Time Energy"
NYISO = "Time Stamp,Name,PTID,LBMP ($/MWHr),Marginal Cost Losses ($/MWHr),Marginal Cost Congestion ($/MWHr)"
MIDNIGHT = datetime(2025, 7, 15)


def save(path, header, rows):
    return write(path, "\n".join([header, *rows]) + "\n")


def codes(result):
    return sorted(finding.code for finding in result.findings if finding.severity != "note")


def said(result, code):
    return [finding for finding in result.findings if finding.code == code]


def load(folder, place):
    """10 MWh are bought in real time in each hour."""
    rows = [f"07/15/2025,{hour},{place},0,-10" for hour in range(1, 25)]
    return save(folder / "own.csv", "Date,Hour Ending,Location,Day-Ahead MWh,Real-Time MWh", rows)


def real_time(folder, place):
    result = tieout.estimate(folder / "p", load(folder, place))
    return result.by_line_item.get(REAL_TIME), result


# PJM


def pjm(folder, name, hour_18=(60, True, 1), market="rt", node="1,ZONE"):
    figures = ("system_energy_price", "total_lmp", "congestion_price", "marginal_loss_price")
    header = "datetime_beginning_utc,pnode_id,pnode_name," + ",".join(f"{figure}_{market}" for figure in figures)
    rows = []
    for hour in range(24):
        price, current, version = hour_18 if hour == 17 else (60, True, 1)
        rows.append(f"{MIDNIGHT + (hour + 4) * HOUR},{node},{price},{price},0,0,{current},{version}")
    return save(folder / "p" / f"{market}_hrl_lmps{name}.csv", header + ",row_is_current,version_nbr", rows)


@pytest.mark.parametrize(("earlier", "later"), [("a", "b"), ("b", "a")])
def test_the_higher_version_counts_whichever_file_has_it(tmp_path, earlier, later):
    pjm(tmp_path, "", market="da")
    old, new = pjm(tmp_path, earlier, (60, True, 9)), pjm(tmp_path, later, (160, True, 10))
    amount, result = real_time(tmp_path, "ZONE")
    assert (amount, codes(result)) == (-10 * (23 * 60 + 160), [])
    for run in (result, tieout.check([old, new])):
        (note,) = said(run, "prices_replaced")
        assert (note.file, note.line, f"{new}:19" in note.message) == (str(old), 19, True)


@pytest.mark.parametrize(
    ("downloads", "code"),
    [
        ([(60, False, 1)], "prices_not_used"),
        ([(60, True, 1), (60, False, 1)], "prices_not_used"),
        ([(60, True, 1), (160, True, 1)], "version_conflict"),
    ],
)
def test_a_price_that_is_withdrawn_or_has_a_rival_gives_no_figure(tmp_path, downloads, code):
    pjm(tmp_path, "", market="da")
    for number, hour_18 in enumerate(downloads):
        pjm(tmp_path, str(number), hour_18)
    amount, result = real_time(tmp_path, "ZONE")
    assert (amount, set(codes(result)), result.exit_code) == (-10 * 23 * 60, {code, "no_price"}, 2)
    assert code in codes(tieout.check(tmp_path / "p"))


def test_the_exported_prices_are_those_in_force(tmp_path):
    from tieout.workspace.questions.export import export
    from tieout.workspace.settings import Settings
    from tieout.workspace.workspace import Workspace

    paths = (pjm(tmp_path, "a"), pjm(tmp_path, "b", (160, True, 2)))
    prices = export(Workspace(Settings(paths=tuple(map(str, paths)))))[1]["prices"]
    assert list(prices[prices["source_line"] == 19]["price"]) == [160]


@pytest.mark.parametrize("stamp", ["2025-07-15 09:20:00", "2025-07-15 10:00:00", "soon"])
def test_a_file_with_one_bad_time_gives_no_dollars(tmp_path, stamp):
    pjm(tmp_path, "", market="da")
    path = pjm(tmp_path, "")
    path.write_text(path.read_text().replace("2025-07-15 09:00:00", stamp))
    amount, result = real_time(tmp_path, "ZONE")
    (refusal,) = said(result, "prices_not_used")
    assert (amount, refusal.file, refusal.severity, result.exit_code) == (None, str(path), "error", 2)


def test_a_later_version_in_a_faulty_file_still_withdraws_the_earlier(tmp_path):
    pjm(tmp_path, "a")
    later = pjm(tmp_path, "b", (160, True, 2))
    later.write_text(later.read_text().replace("2025-07-15 09:00:00", "soon"))
    assert real_time(tmp_path, "ZONE")[0] == -10 * 23 * 60


def test_a_file_of_another_day_is_said_not_to_be_used(tmp_path):
    clock = Clock("Eastern", EASTERN)
    starts = np.array([clock.midnight(date(2025, 7, day)) for day in (15, 16)])
    steps = [
        steps_of(path, at, at + 3600, np.ones(1), np.ones(1)) for path, at in zip("ab", starts[:, None], strict=True)
    ]
    book = PriceBook(PlacePrices("PJM_RT_LMP", "real_time", "1", "", "", part) for part in steps)
    book.series(PublicPrice("real_time", "location", "*", None), "1")
    assert [note.file for note in book.unused_files(clock, {date(2025, 7, 15)})] == ["b"]


def test_a_figure_that_cannot_be_read_costs_only_its_hour(tmp_path):
    pjm(tmp_path, "", ("sixty", True, 1))
    assert real_time(tmp_path, "ZONE")[0] == -10 * 23 * 60


def test_a_file_of_another_place_is_said_not_to_be_used(tmp_path):
    pjm(tmp_path, "")
    other = pjm(tmp_path, "_other", node="2,ELSEWHERE")
    assert [note.file for note in said(real_time(tmp_path, "ZONE")[1], "prices_not_used")] == [str(other)]


def test_shadow_names_the_prices_that_it_does_not_use(tmp_path):
    text = (EXAMPLES / "own/WW_DALMP_ISO_20251102.csv").read_text()
    faulty = write(tmp_path / "WW_DALMP_ISO_20251102.csv", text.replace('"05"', '"04"', 1))
    beside = EXAMPLES / "prices/lmp_rt_final_20251102.csv"
    reports = sorted(EXAMPLES.rglob("SR_DALOCSUM*2025110200*"))[:1]
    result = tieout.shadow([*reports, beside], faulty)
    named = {finding.file: finding.severity for finding in said(result, "prices_not_used")}
    assert named == {str(faulty): "error", str(beside): "note"}


# NYISO


def nyiso(folder, kind, prices):
    rows = [f"{MIDNIGHT + timedelta(minutes=at):%m/%d/%Y %H:%M:%S},WEST,61752,{price},0,0" for at, price in prices]
    return save(folder / "p" / f"20250715{kind}_zone.csv", NYISO, rows)


def test_an_advisory_tail_is_not_settled_on(tmp_path):
    dispatched, forecast = range(5, 1321, 5), range(1335, 1441, 15)
    path = nyiso(tmp_path, "realtime", [*((at, 60) for at in dispatched), *((at, 300) for at in forecast)])
    amount, result = real_time(tmp_path, "WEST")
    assert (amount, [finding.line for finding in said(result, "advisory_prices")]) == (-10 * 22 * 60, [266])
    assert "advisory_prices" in codes(tieout.check(path))


def test_gaps_inside_the_day_are_not_advisory(tmp_path):
    nyiso(tmp_path, "realtime", [(at, 60) for at in range(5, 1441, 5) if at % 15 == 0 or not 600 < at < 660])
    amount, result = real_time(tmp_path, "WEST")
    assert (amount, said(result, "advisory_prices")) == (-10 * 24 * 60, [])


def test_an_hour_on_which_two_files_disagree_has_no_figure(tmp_path):
    nyiso(tmp_path, "realtime", [(at, 60) for at in range(5, 1441, 5)])
    nyiso(tmp_path, "rtlbmp", [(hour * 60, {3: 60.01, 17: 60.02}.get(hour, 60)) for hour in range(24)])
    amount, result = real_time(tmp_path, "WEST")
    assert amount == -10 * 23 * 60
    for run in (result, tieout.check(tmp_path / "p")):
        assert [(finding.severity, finding.line) for finding in said(run, "prices_disagree")] == [("error", 19)]


def city_prices(path):
    rows = [row for row in csv.reader(path.read_text().splitlines()) if row[1] == "N.Y.C."]
    stamps = (pd.Timestamp(row[0]).to_pydatetime().replace(tzinfo=EASTERN).astimezone(UTC) for row in rows)
    return dict(zip(stamps, (Fraction(Decimal(row[3])) for row in rows), strict=True))


@pytest.mark.parametrize(("day", "hours"), [("20240715", 24), ("20240310", 23)])
def test_nyisos_hourly_and_five_minute_files_agree_and_equal_decimal_arithmetic(shared, tmp_path, day, hours):
    hourly, fine = (shared / f"prices/more/nyiso/{day}{kind}_zone.csv" for kind in ("rtlbmp", "realtime"))
    by_hour, by_end = city_prices(hourly), city_prices(fine)
    megawatts = {start: -100 - 7 * count for count, start in enumerate(by_hour)}
    rows = [f"{start.isoformat()},N.Y.C.,0,{power}" for start, power in megawatts.items()]
    own = save(tmp_path / "own.csv", "Interval Start,Location,Day-Ahead MWh,Real-Time MWh", rows)
    on_hourly = sum(megawatts[start] * price for start, price in by_hour.items())
    on_fine = sum(
        megawatts[start.replace(minute=0, second=0)] * by_end[end] * Fraction((end - start).seconds, 3600)
        for start, end in zip([min(by_hour), *by_end], by_end, strict=False)
    )
    assert len(by_hour) == hours
    assert abs(on_hourly - on_fine) <= Fraction(5, 1000) * -sum(megawatts.values())
    for files, expected in (([hourly], on_hourly), ([fine], on_fine), ([hourly, fine], on_fine)):
        assert tieout.estimate(files, own).by_line_item[REAL_TIME] == dollars(expected)
    assert codes(tieout.check([hourly, fine])) == []


# ERCOT


def starts_of(day, zone, minutes):
    first, last = (datetime.combine(day + timedelta(n), datetime.min.time(), zone).astimezone(UTC) for n in (0, 1))
    step = timedelta(minutes=minutes)
    return [(first + step * count).astimezone(zone) for count in range((last - first) // step)]


def ercot(folder, day=date(2026, 7, 15), flags=("N", "Y")):
    """90 MW are bought at $40, and 10 MWh more at $60, or at $100 in a repeated hour."""
    hours, quarters = starts_of(day, CENTRAL, 60), starts_of(day, CENTRAL, 15)
    rows = [f"{day:%m/%d/%Y},{at.hour + 1:02}:00,LZ_WEST,40,{flags[at.fold]}" for at in hours]
    save(folder / "p/dam.csv", "DeliveryDate,HourEnding,SettlementPoint,SettlementPointPrice,DSTFlag", rows)
    rows = [
        f"{day:%m/%d/%Y},{at.hour + 1},{at.minute // 15 + 1},LZ_WEST,{kind},{60 + 40 * at.fold},{flags[at.fold]}"
        for at in quarters
        for kind in ("LZ", "LZEW")
    ]
    save(folder / "p/rt.csv", f"{ERCOT_KEY},SettlementPointPrice,DSTFlag", rows)
    rows = [f"{at.isoformat()},LZ_WEST,90,100" for at in hours]
    save(folder / "own.csv", "Interval Start,Settlement Point,DAEP,RTAML", rows)


ERCOT_KEY = "DeliveryDate,DeliveryHour,DeliveryInterval,SettlementPointName,SettlementPointType"
CORRECTED = "SPPOriginal,SPPCorrected,PriceCorrectionTime,DSTFlag"


def correct(folder, name, original, price, day):
    rows = [
        f"07/15/2026,18,{quarter},LZ_WEST,{kind},{original},{price},07/{day}/2026 16:00:00,False"
        for quarter in range(1, 5)
        for kind in ("LZ", "LZEW")
    ]
    save(folder / "p" / name, f"{ERCOT_KEY},{CORRECTED}", rows)


def ercot_amounts(folder):
    result = tieout.estimate(folder / "p", folder / "own.csv", parameters={"LAFF": 0})
    return result.by_line_item["DAEPAMT"], result.by_line_item["RTEIAMT"], codes(result)


def test_ercots_flags_may_be_true_and_false(tmp_path):
    ercot(tmp_path, date(2026, 11, 1), ("False", "true"))
    assert ercot_amounts(tmp_path) == (-25 * 90 * 40, -10 * (24 * 60 + 100), [])


def test_ercots_latest_correction_counts(tmp_path):
    ercot(tmp_path)
    correct(tmp_path, "a.csv", 160, 90, day=20)
    correct(tmp_path, "b.csv", 60, 160, day=17)
    row = "07/15/2026,18:00,LZ_WEST,40,45,07/17/2026 10:00:00,N"
    save(tmp_path / "p/c.csv", f"DeliveryDate,HourEnding,SettlementPoint,{CORRECTED}", [row])
    assert ercot_amounts(tmp_path) == (-90 * (23 * 40 + 45), -10 * (23 * 60 + 90), [])
    (tmp_path / "p/b.csv").unlink()
    assert ercot_amounts(tmp_path)[1:] == (-10 * (23 * 60 + 90), ["prices_disagree"])


# Tables saved from gridstatus


def gridstatus(market, minutes, zone, places, day=date(2026, 11, 1)):
    starts = pd.to_datetime(starts_of(day, zone, minutes), utc=True).tz_convert(zone)
    times = {"Time": starts, "Interval Start": starts, "Interval End": starts + timedelta(minutes=minutes)}
    return pd.concat([pd.DataFrame({**times, "Market": market, **place}) for place in places])


def test_ercots_tables_from_gridstatus_take_corrections(tmp_path):
    day, zone = date(2026, 7, 15), {"Location": "LZ_WEST", "Location Type": "Load Zone"}
    weighted = {"Location": "LZ_WEST_EW", "Location Type": "Load Zone Energy Weighted", "SPP": 61}
    ercot(tmp_path)
    gridstatus("DAY_AHEAD_HOURLY", 60, CENTRAL, [zone | {"SPP": 40}], day).to_csv(tmp_path / "p/dam.csv")
    (tmp_path / "p/rt.csv").unlink()
    gridstatus("REAL_TIME_15_MIN", 15, CENTRAL, [zone | {"SPP": 60}, weighted], day).to_parquet(
        tmp_path / "p/r.parquet"
    )
    assert ercot_amounts(tmp_path) == (-24 * 90 * 40, 24 * (90 * 60 - 100 * 61), [])
    correct(tmp_path, "a.csv", 60, 160, day=17)
    assert ercot_amounts(tmp_path)[1] == 23 * (90 * 60 - 100 * 61) - 10 * 160


COLUMNS = {
    "ISONE": {"Location": ".Z.MAINE", "Location Id": 4001, "Location Type": "LOAD ZONE"},
    "NYISO": {"Location": "WEST", "Location Type": "Zone"},
    "PJM": {"Location Id": 1, "Location Name": "PJM-RTO", "Location Short Name": "PJM-RTO", "Location Type": "ZONE"},
    "CAISO": {"Location": "TH_NP15_GEN-APND", "Location Type": "Trading Hub", "GHG": 0.0},
    "SPP": {"Location": "SPPNORTH_HUB", "Location Type": "Hub", "PNode": "SPPNORTH_H"},
    "MISO": {"Location": "ILLINOIS.HUB", "Location Type": "Hub"},
}
MARKETS = {"DA": ("DAY_AHEAD_HOURLY", 60), "RT": ("REAL_TIME_HOURLY", 60), "5MIN": ("REAL_TIME_5_MIN", 5)}
REFUSED = {("PJM", "5MIN"), ("CAISO", "RT"), ("SPP", "RT"), ("MISO", "RT"), ("MISO", "5MIN")}


@pytest.mark.parametrize("kind", MARKETS)
@pytest.mark.parametrize("iso", COLUMNS)
def test_a_table_from_gridstatus_is_its_own_markets_or_is_refused(tmp_path, iso, kind):
    place = COLUMNS[iso] | {"LMP": 33.3, "Energy": 33.3 - 2.1 - 0.7, "Congestion": 2.1, "Loss": 0.7}
    zone = {"CAISO": ZoneInfo("America/Los_Angeles"), "SPP": CENTRAL}.get(iso, EASTERN)
    gridstatus(*MARKETS[kind], zone, [place]).to_csv(tmp_path / "lmp.csv", index=False)
    result = tieout.check(tmp_path / "lmp.csv")
    if (iso, kind) in REFUSED:
        assert ([file.status for file in result.files], result.exit_code) == (["unreadable"], 2)
    else:
        assert ([file.report for file in result.files], codes(result)) == ([f"{iso}_GRIDSTATUS_{kind}"], [])


def test_a_place_that_gridstatus_only_names_is_the_one_in_nyisos_file(tmp_path):
    place = COLUMNS["NYISO"] | {"LMP": 40, "Energy": 40, "Congestion": 0, "Loss": 0}
    nyiso(tmp_path, "realtime", [(at, 60) for at in range(5, 1441, 5)])
    gridstatus("DAY_AHEAD_HOURLY", 60, EASTERN, [place], MIDNIGHT.date()).to_csv(tmp_path / "p/da.csv", index=False)
    amount, result = real_time(tmp_path, "WEST")
    assert (amount, codes(result)) == (-10 * 24 * 60, [])


# The IESO


@pytest.mark.parametrize(("first", "code"), [("_v9", "prices_replaced"), ("", "version_conflict")])
def test_a_reissue_is_told_by_the_number_in_its_name(tmp_path, first, code):
    header = "CREATED AT 2026/09/27 12:31:00 FOR 2026/09/28\n"
    header += "Delivery Hour,Pricing Location,LMP,Energy Loss Price,Energy Congestion Price"
    for ending, price in ((first, 40), ("_v10", 45)):
        rows = [f"{hour},{node}-LT.G1:LMP,{price},0,0" for hour in range(1, 25) for node in "ABC"]
        save(tmp_path / f"PUB_DAHourlyEnergyLMP_20260928{ending}.csv", header, rows)
    (finding,) = tieout.check(tmp_path).findings
    assert (finding.code, finding.file.endswith(f"20260928{first}.csv")) == (code, True)
