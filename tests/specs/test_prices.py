"""Public price files: each is known as it comes, and each interval gets its own start in UTC.

The files that are written here are invented, in the shape of the real ones.
"""

import csv
import io
import zipfile
from datetime import UTC, date, datetime, timedelta
from decimal import Decimal
from zoneinfo import ZoneInfo

import openpyxl
import pytest
from support import DAY, cli, reports, save, write

from tieout import check
from tieout.workspace.questions.export import export
from tieout.workspace.settings import Settings
from tieout.workspace.workspace import Workspace

HOUR = timedelta(hours=1)
CLOCK_CHANGES = [date(2025, 3, 9), date(2025, 11, 2)]
CAISO = "caiso/20191101_20191201_PRC_LMP_DAM_20200603_00_24_23_v1.csv"
SPP = "spp/RTBM-LMP-SL-202503310840.csv"

# Each real file with an identity: its spec, and the line and field of one price.
REAL = {
    "isone/WW_DALMP_ISO_20260604.csv": ("WW_DALMP_ISO", 900, 6),
    "isone/lmp_rt_final_20260602.csv": ("LMP_RT_FINAL", 900, 6),
    "pjm/da_hrl_lmps.csv": ("PJM_DA_LMP", 50, 9),
    "pjm/rt_hrl_lmps.csv": ("PJM_RT_LMP", 50, 9),
    CAISO: ("CAISO_DA_LMP", 3, 14),
    SPP: ("SPP_RT_LMP", 50, 4),
    "miso/miso_da_expost.csv": ("MISO_DA_LMP", 7, 10),
}


def faults(run):
    return [(each.code, each.line) for each in run.findings if each.severity in ("error", "warning")]


def exported(path):
    return export(Workspace(Settings((str(path),))))[1]


def prices(path):
    return exported(path)["prices"]


def starts_by_line(path):
    table = prices(path)
    return dict(zip(table["source_line"], table["interval_start_utc"], strict=True))


def with_cents_added(path, folder, line, field, cents):
    lines = path.read_text().splitlines(keepends=True)
    cells = lines[line - 1].split(",")
    cells[field] = str(Decimal(cells[field]) + Decimal(cents) / 100)
    lines[line - 1] = ",".join(cells)
    return write(folder / path.name, "".join(lines))


@pytest.mark.slow
@pytest.mark.parametrize("name", REAL)
def test_a_real_file_is_clean_and_25_cents_on_one_price_is_one_finding(shared, tmp_path, name):
    report, line, field = REAL[name]
    path = shared / "prices" / name
    run = check([path])
    assert ([file.report for file in run.files], faults(run), run.exit_code) == ([report], [], 0)
    assert faults(check([with_cents_added(path, tmp_path, line, field, 25)])) == [("mismatch", line)]


def test_ercots_hub_average_is_held_against_its_four_hubs(shared, tmp_path):
    path = shared / "prices/ercot/np6-905-cd.csv"
    line = next(number for number, text in enumerate(path.read_text().splitlines(), 1) if "HB_HUBAVG" in text)
    assert faults(check([path])) == []
    assert faults(check([with_cents_added(path, tmp_path, line, 5, 25)])) == [("mismatch", line)]


def test_one_cent_in_a_new_england_price_is_an_error(shared, tmp_path):
    run = check([with_cents_added(shared / "prices/isone/lmp_rt_final_20260602.csv", tmp_path, 900, 6, 1)])
    assert [(each.severity, each.line) for each in run.findings if each.code == "mismatch"] == [("error", 900)]


@pytest.mark.parametrize(
    ("name", "column", "read"),
    [
        ("pjm/da_hrl_lmps.csv", "datetime_beginning_utc", "%m/%d/%Y %I:%M:%S %p"),
        ("pjm/rt_hrl_lmps.csv", "datetime_beginning_utc", "%m/%d/%Y %I:%M:%S %p"),
        (CAISO, "INTERVALSTARTTIME_GMT", "%Y-%m-%dT%H:%M:%S-00:00"),
    ],
)
def test_starts_are_those_of_the_files_own_utc_column(shared, name, column, read):
    path = shared / "prices" / name
    rows = enumerate(csv.DictReader(io.StringIO(path.read_text())), 2)
    own = {line: row[column] for line, row in rows if row.get("LMP_TYPE", "LMP") == "LMP"}
    assert starts_by_line(path) == {
        line: datetime.strptime(text, read).replace(tzinfo=UTC) for line, text in own.items()
    }


def test_a_missing_component_is_a_missing_row_and_no_wrong_price(shared, tmp_path):
    lines = (shared / "prices" / CAISO).read_text().splitlines(keepends=True)
    lines.remove(next(line for line in lines if ",MCE," in line))
    run = check([write(tmp_path / "caiso.csv", "".join(lines))])
    assert [code for code, _ in faults(run)] == ["missing_row"]


def test_a_description_that_differs_does_not_part_a_price_from_its_components(shared, tmp_path):
    text = (shared / "prices/miso/miso_da_expost.csv").read_text().replace("Hub,LMP", "Trading hub,LMP")
    assert faults(check([write(tmp_path / "miso.csv", text)])) == []


def test_a_corrected_hour_replaces_the_first(shared, tmp_path):
    header, first, second = (shared / "prices/pjm/rt_hrl_lmps.csv").read_text().splitlines()[:3]
    corrected = first.replace("18.320000,5.890000", "19.320000,6.890000").replace("True,1", "True,2")
    path = write(tmp_path / "rt.csv", "\n".join([header, corrected, first.replace("True", "False"), second]))
    assert faults(check([path])) == []
    assert list(prices(path)["price"]) == [6.89, 4.70]


def test_a_local_stamp_that_is_not_the_utc_one_is_a_finding(shared, tmp_path):
    header, first, second = (shared / "prices/pjm/da_hrl_lmps.csv").read_text().splitlines()[:3]
    path = write(tmp_path / "da.csv", "\n".join([header, first, second.replace(" 1:00:00 AM", " 2:00:00 AM")]))
    assert [line for _, line in faults(check([path]))] == [3]


def test_the_public_ftr_file_is_read_whole(shared):
    (path,) = (shared / "isone/current").glob("mon*")
    rows = sum(line.startswith(('"D"', "D,")) for line in path.read_text().splitlines())
    assert sum(map(len, exported(path).values())) == rows > 0


# The two days on which the clocks change. Each writer gives a file's name and rows, one for each start.


def day_of(day, zone, minutes):
    """Each interval's start, on the local clock."""
    first, last = (
        datetime(each.year, each.month, each.day, tzinfo=ZoneInfo(zone)).astimezone(UTC)
        for each in (day, day + timedelta(1))
    )
    step = timedelta(minutes=minutes)
    return [(first + step * count).astimezone(ZoneInfo(zone)) for count in range((last - first) // step)]


def mis(title, name, day, header, rows):
    comments = [title, f"Filename: {name}", f"Report for: {day:%m/%d/%Y} - {day:%m/%d/%Y}"]
    comments.append(f"Report generated: {day + timedelta(1):%m/%d/%Y} 12:36:13 EST")
    lines = [*(f'"C","{text}"' for text in comments), f"H,{header}", *(f"D,{row}" for row in rows)]
    return name, [*lines, f'"T","{len(rows)} lines"']


def isone_hour(start):
    return f"{start.hour + 1:02}{'X' * start.fold}"


def isone_final(day, starts):
    header = "Date,Hour Ending,Location ID,Location Name,Location Type,Locational Marginal Price,Energy Component"
    header += ",Congestion Component,Marginal Loss Component"
    rows = [f"{day:%m/%d/%Y},{isone_hour(each)},4000,.H.INTERNAL_HUB,HUB,30.50,30.00,0.0,0.50" for each in starts]
    return mis("Real-Time Energy Market Hourly LMP Report", f"lmp_rt_final_{day:%Y%m%d}.csv", day, header, rows)


def isone_preliminary(day, starts):
    header = "Date,Hour Ending,Location,LMP,Energy,Congestion,Loss"
    rows = [f"{day:%m/%d/%Y},{isone_hour(each)},4000,30.50,30.00,0.0,0.50" for each in starts]
    return mis("Real-Time Energy Market Hourly LMP Report", f"lmp_rt_prelim_{day:%Y%m%d}.csv", day, header, rows)


def isone_five_minute(day, starts):
    header = "Location ID,Local Time,Energy Component,Congestion Component,Loss Component,LMP"
    rows = [f"4000,{each:%H:%M:%S},30.00,0.00,0.50,30.50" for each in starts]
    return mis("Five-Minute Locational Marginal Prices", f"lmp_5min_{day:%Y%m%d}_00-04.csv", day, header, rows)


def ercot_day_ahead(day, starts):
    rows = [f"{day:%m/%d/%Y},{each.hour + 1:02}:00,HB_NORTH, 28.4,{'NY'[each.fold]}" for each in starts]
    return "da.csv", ["DeliveryDate,HourEnding,SettlementPoint,SettlementPointPrice,DSTFlag", *rows]


def ercot_real_time(day, starts):
    header = "DeliveryDate,DeliveryHour,DeliveryInterval,SettlementPointName,SettlementPointType,SettlementPointPrice"
    rows = [
        f"{day:%m/%d/%Y},{each.hour + 1},{each.minute // 15 + 1},A_RN,RN,22.42,{'NY'[each.fold]}" for each in starts
    ]
    return "rt.csv", [f"{header},DSTFlag", *rows]


def spp_real_time(day, starts):
    rows = []
    for start in starts:
        end = start.astimezone(UTC) + timedelta(minutes=5)
        rows.append(f"{end.astimezone(start.tzinfo):%m/%d/%Y %H:%M:%S},{end:%m/%d/%Y %H:%M:%S},AEC,SOUC,33,1,2,30")
    return f"RTBM-LMP-SL-{day:%Y%m%d}0005.csv", [
        "Interval,GMTIntervalEnd,Settlement Location,Pnode,LMP,MLC,MCC,MEC",
        *rows,
    ]


def caiso(day, starts):
    header = "INTERVALSTARTTIME_GMT,INTERVALENDTIME_GMT,OPR_DT,OPR_HR,OPR_INTERVAL,NODE_ID_XML,NODE_ID,NODE"
    rows = [f"{header},MARKET_RUN_ID,LMP_TYPE,XML_DATA_ITEM,PNODE_RESMRID,GRP_TYPE,POS,MW,GROUP"]
    for start in starts:
        stamps = ",".join(f"{start.astimezone(UTC) + gap:%Y-%m-%dT%H:%M:%S}-00:00" for gap in (0 * HOUR, HOUR))
        hour = 25 if start.fold else start.hour + 1
        for group, (part, figure) in enumerate({"LMP": 33, "MCE": 30, "MCC": 2, "MCL": 1}.items()):
            rows.append(f"{stamps},{day},{hour},0,N1,N1,N1,DAM,{part},{part}_PRC,N1,ALL,1,{figure},{group}")
    return "caiso.csv", rows


def miso(day, starts):
    rows = [
        "Day Ahead Market ExPost LMPs",
        f"{day:%m/%d/%Y}",
        "",
        ",,,All Hours-Ending are Eastern Standard Time (EST)",
    ]
    rows.append("Node,Type,Value," + ",".join(f"HE {hour}" for hour in range(1, 25)))
    for part, figure in {"LMP": "33", "MCC": "2", "MLC": "1"}.items():
        rows.append(f"ILLINOIS.HUB,Hub,{part}," + ",".join([figure] * 24))
    return f"{day:%Y%m%d}_da_expost_lmp.csv", rows


@pytest.mark.parametrize("day", CLOCK_CHANGES, ids=str)
@pytest.mark.parametrize(
    ("writer", "zone", "minutes"),
    [
        (isone_final, "America/New_York", 60),
        (isone_preliminary, "America/New_York", 60),
        (isone_five_minute, "America/New_York", 5),
        (ercot_day_ahead, "America/Chicago", 60),
        (ercot_real_time, "America/Chicago", 15),
        (spp_real_time, "America/Chicago", 5),
        (caiso, "America/Los_Angeles", 60),
        (miso, "Etc/GMT+5", 60),
    ],
)
def test_each_interval_of_a_clock_change_has_its_own_start(tmp_path, writer, zone, minutes, day):
    starts = day_of(day, zone, minutes)
    if writer is isone_five_minute:
        starts = [each for each in starts if each.hour < 4]
    name, lines = writer(day, starts)
    path = write(tmp_path / name, "\n".join(lines) + "\n")
    # With one node, ERCOT's and MISO's files have nothing to recompute, and say so.
    assert faults(check([path])) == [("not_checked", None)] * (writer in (ercot_real_time, miso))
    table = prices(path)
    assert list(table["interval_start_utc"]) == [each.astimezone(UTC) for each in starts]
    assert set(table["interval_end_utc"] - table["interval_start_utc"]) == {timedelta(minutes=minutes)}
    assert set(table["final"]) == {writer is not isone_preliminary}


def test_a_missing_hour_in_new_englands_prices_is_an_error(tmp_path):
    day = date(2025, 6, 3)
    name, lines = isone_final(day, [each for each in day_of(day, "America/New_York", 60) if each.hour != 6])
    assert check([write(tmp_path / name, "\n".join(lines))]).exit_code == 1


def test_preliminary_prices_are_never_settled_on(tmp_path):
    name, lines = isone_preliminary(DAY, day_of(DAY, "America/New_York", 60))
    (report,) = save(tmp_path / "reports", reports(), "SR_RTLOCSUM")
    result = cli("shadow", report, "--own", write(tmp_path / name, "\n".join(lines)))
    assert result.exit_code == 2
    assert "preliminary" in result.output


def test_two_days_of_miso_are_not_versions_of_one(tmp_path):
    for day in CLOCK_CHANGES:
        name, lines = miso(day, None)
        write(tmp_path / name, "\n".join(lines))
    assert prices(tmp_path)["interval_start_utc"].nunique() == 48


def test_one_sheet_of_ercots_yearly_workbook_can_be_named(shared, tmp_path):
    with zipfile.ZipFile(shared / "prices/ercot/NP4-180-ER_DAMLZHBSPP_2016.zip") as archive:
        path = write(tmp_path / "year.xlsx", archive.read(archive.namelist()[0]))
    november = next(name for name in openpyxl.load_workbook(path, read_only=True).sheetnames if "Nov" in name)
    table = prices(f"{path}!{november}")
    first = datetime(2016, 11, 1, 5, tzinfo=UTC)
    starts = table.loc[table["location"] == "HB_NORTH", "interval_start_utc"]
    assert list(starts) == [first + HOUR * count for count in range(30 * 24 + 1)]


def test_a_workbook_of_unknown_tables_is_said_to_have_no_spec(tmp_path):
    book = openpyxl.Workbook()
    for sheet in (book.active, book.create_sheet("Other")):
        for row in [("Date", "Unit", "Payment"), ("2025-06-03", "A", 5), ("2025-06-04", "A", 6)]:
            sheet.append(row)
    book.save(tmp_path / "payments.xlsx")
    result = cli("check", tmp_path / "payments.xlsx")
    assert result.exit_code == 2
    assert "spec" in result.output
    assert "skipped" not in result.output
