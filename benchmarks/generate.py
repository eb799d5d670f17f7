"""Large invented reports. Each figure is an integer of its smallest unit, so the arithmetic is exact."""

import csv
from collections.abc import Sequence
from contextlib import suppress
from datetime import date, datetime, timedelta
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
import xlsxwriter
from numpy.typing import NDArray

import tieout.specs
from tieout.examples import layouts
from tieout.examples.market import Market
from tieout.examples.mis import Column, MisFile, hours, records

Units = NDArray[np.int64]
CHARGES = ("energy", "congestion", "loss")
FIRST_DAY = date(2018, 7, 1)
MONTH = [FIRST_DAY + timedelta(days=offset) for offset in range(31)]
LOAD_ZONES = 8
_TABLE_SPEC = """report = "MY_TABLE_#"
layout = "table"
basis = "inferred"

[sections.rows]
key = ["day", "hour", "asset"]

[sections.rows.columns]
day = { header = "Date", type = "date" }
hour = { header = "Hour Ending", type = "hour_ending" }
asset = { header = "Asset ID", type = "id" }
quantity = { header = "Service # Quantity", unit = "MWh" }
rate = { header = "Service # Rate", unit = "$/MWh" }
amount = { header = "Service # Amount", unit = "$", formula = "quantity * rate" }
"""


def _divide(numerator: Units, denominator: int) -> Units:
    """Half away from zero."""
    return np.sign(numerator) * ((2 * np.abs(numerator) + denominator) // (2 * denominator))


def _printed(units: Units, decimals: int, excel: bool) -> pa.Array:
    whole, part = (pa.array(digits).cast(pa.string()) for digits in np.divmod(np.abs(units), 10**decimals))
    text = pc.binary_join_element_wise(
        pc.if_else(units < 0, "-", ""), whole, ".", pc.utf8_lpad(part, decimals, "0"), ""
    )
    return pc.utf8_rtrim(pc.utf8_rtrim(text, "0"), ".") if excel else text


def _write(
    folder: Path, file: MisFile, columns: Sequence[Column], cells: dict[str, Units | list[str]], excel: bool
) -> Path:
    """The customer section, and the same rows again for its one subaccount, unless they name it themselves."""
    quote = "" if excel else '"'
    texts: dict[str, pa.Array | str] = {"zero": "0", "location_type": f"{quote}NETWORK NODE{quote}"}
    for name, _, unit in columns:
        if name not in texts:
            values = cells[name]
            is_text = isinstance(values, list)
            texts[name] = (
                pc.binary_join_element_wise(quote, pa.array(values), quote, "")
                if is_text
                else _printed(values, 2 if unit == "$" else 3, excel)
            )
    rows = pc.binary_join_element_wise(*(texts[name] for name, _, _ in columns), ",").to_pylist()
    comments, padding = file.text().splitlines()[:4], ",," * excel
    lines = [line.replace('"', quote) + padding for line in (*comments, *records(columns, []))]
    lines += [f"{quote}D{quote},{row}{padding}" for row in rows]
    count = len(rows)
    if "subaccount" not in cells:
        lines += [line.replace('"', quote) for line in records([*layouts.SUBACCOUNT, *columns], [])]
        start = '"D","9001","Unassigned activity"'.replace('"', quote)
        lines += [f"{start},{row}" for row in rows]
        count += len(rows)
    lines += [f"{quote}T{quote},{quote}{count} lines{quote}", ""]
    folder.mkdir(parents=True, exist_ok=True)
    (folder / file.name).write_bytes("\r\n".join(lines).encode())
    return folder / file.name


def _frame(
    day: date, labels: list[str], locations: int, excel: bool
) -> tuple[dict[str, Units | list[str]], Units, Units]:
    """Labels and prices for each interval and location, with generation and load in thousandths."""
    count, draw = len(labels) * locations, np.random.default_rng(day.toordinal()).integers
    cells: dict[str, Units | list[str]] = {
        "hour": [label.lstrip("0") if excel else label for label in labels for _ in range(locations)],
        "location": [str(number) for number in range(1, locations + 1)] * len(labels),
        "location_name": [f"Node {number}" for number in range(1, locations + 1)] * len(labels),
        "energy_price": np.repeat(draw(1000, 9000, len(labels)), locations),
        "congestion_price": draw(-500, 500, count),
        "loss_price": draw(-200, 200, count),
    }
    return cells, draw(0, 300_000, count), -draw(0, 300_000, count)


def day_ahead(
    folder: Path, day: date, locations: int, *, excel: bool = False, wrong: bool = False, resettled: bool = False
) -> Path:
    """`wrong` leaves every energy payment $5 short. `resettled` is a later version with 1 MWh more on 1% of rows."""
    cells, made, used = _frame(day, hours(day), locations, excel)
    made[::100] += 1000 * resettled
    cells |= {
        "generation": made,
        "generation_obligation": made,
        "demand": used,
        "load_obligation": used,
        "net": made + used,
    }
    cells |= {
        name: _divide((made + used) * cells[f"{name}_price"], 1000) - 500 * (wrong and name == "energy")
        for name in CHARGES
    }
    columns = [
        ("zero" if name in ("increments", "decrements") else name, *rest)
        for name, *rest in (*layouts.HOUR, *layouts.DAY_AHEAD)
    ]
    version = datetime(day.year, day.month, day.day, 12) + timedelta(days=120 if resettled else 2)
    return _write(folder, MisFile("SR_DALOCSUM", "Invented day-ahead report", day, version, {}), columns, cells, excel)


def five_minute(folder: Path, day: date, locations: int, loads: Units | None = None) -> Path:
    """`loads` are in kW, by interval and then location. Without them, they are drawn."""
    cells, made, used = _frame(day, [hour for hour in hours(day) for _ in range(12)], locations, False)
    if loads is not None:
        used = loads
    cells["interval"] = [
        f"{minute // 60:02}:{minute % 60:02}" for minute in range(0, 1440, 5) for _ in range(locations)
    ]
    cells |= {"generation": made, "load": used, "load_obligation": used, "net": made + used, "deviation": made + used}
    cells |= {name: _divide((made + used) * cells[f"{name}_price"], 12_000) for name in CHARGES}
    file = MisFile(
        "SR_RTLOCSUM5MIN",
        "Invented five-minute report",
        day,
        datetime(day.year, day.month, day.day) + timedelta(days=4),
        {},
    )
    return _write(folder, file, [*layouts.INTERVAL, *layouts.real_time("MW")], cells, False)


def archive(folder: Path, days: int, locations: int) -> None:
    for offset in range(days):
        day_ahead(folder, FIRST_DAY + timedelta(days=offset), locations)


def six_a_day(folder: Path, days: int) -> None:
    """The examples' customer, with each day's six energy reports, two of them by five-minute interval."""
    folder.mkdir(parents=True, exist_ok=True)
    for offset in range(days):
        for file in Market(FIRST_DAY + timedelta(days=offset)).reports().values():
            (folder / file.name).write_bytes(file.text().encode())


def workbook(folder: Path, days: int, locations: int) -> None:
    """One workbook with a sheet for each day's report, which holds its figures as numbers, as Excel would."""
    folder.mkdir(parents=True, exist_ok=True)
    with TemporaryDirectory() as scratch, xlsxwriter.Workbook(folder / "reports.xlsx") as book:
        for offset in range(days):
            day = FIRST_DAY + timedelta(days=offset)
            sheet = book.add_worksheet(day.isoformat())
            lines = day_ahead(Path(scratch), day, locations).read_text().splitlines()
            for row, cells in enumerate(csv.reader(lines)):
                sheet.write_row(row, 0, [_as_excel_reads(cell) for cell in cells])


def _as_excel_reads(cell: str) -> str | float:
    with suppress(ValueError):
        return float(cell)
    return cell


def copied_specs(folder: Path, count: int) -> None:
    """The day-ahead report's spec, which is a large one, under other names."""
    folder.mkdir(parents=True, exist_ok=True)
    text = (Path(tieout.specs.__file__).parent / "isone/sr_dalocsum.toml").read_text(encoding="utf-8")
    for number in range(count):
        copy = text.replace('report = "SR_DALOCSUM"', f'report = "MY_REPORT_{number}"')
        (folder / f"my_report_{number}.toml").write_text(copy, encoding="utf-8")


def table_specs(folder: Path, count: int) -> None:
    """Specs for plain tables that share their labels, and each have figures of their own."""
    folder.mkdir(parents=True, exist_ok=True)
    for number in range(count):
        (folder / f"my_table_{number}.toml").write_text(_TABLE_SPEC.replace("#", str(number)), encoding="utf-8")


def table(folder: Path) -> None:
    """One day of the first of the `table_specs`."""
    folder.mkdir(parents=True, exist_ok=True)
    rows = [f"{FIRST_DAY},{hour},1,{hour}.000,2.00,{2 * hour}.00" for hour in range(1, 25)]
    header = "Date,Hour Ending,Asset ID,Service 0 Quantity,Service 0 Rate,Service 0 Amount"
    (folder / "table.csv").write_text("\n".join([header, *rows, ""]), encoding="utf-8")


def invoice(path: Path) -> None:
    """A line for each day of the month, whose amount is not the reports'."""
    lines = [f"Day-Ahead Energy,{day},{day},100.00" for day in MONTH]
    path.write_text("\n".join(["Line Item,From,To,Amount", *lines, ""]), encoding="utf-8")


def _metered(day: date, meters: int) -> Units:
    """The kWh that the ISO settled, by five-minute interval and meter. Load is negative."""
    return -np.random.default_rng([day.toordinal(), meters]).integers(500, 5000, (288, meters))


def meter_file(path: Path, meters: int, id_header: str, load_header: str) -> None:
    """A month of five-minute readings, meter by meter. On every sixth day, one of them is 1 MWh less load."""
    readings = np.stack([_metered(day, meters) for day in MONTH])
    for planted, offset in enumerate(range(0, len(MONTH), 6)):
        readings[offset, 210, planted * 17 % meters] += 1000
    midnight = datetime(FIRST_DAY.year, FIRST_DAY.month, FIRST_DAY.day)
    ends = [f"{midnight + timedelta(minutes=5 * (at + 1)):%Y-%m-%d %H:%M}" for at in range(288 * len(MONTH))]
    lines = [f"{id_header},Interval End,{load_header} (kWh)"]
    for meter, series in enumerate(readings.reshape(-1, meters).T.tolist(), start=1):
        lines += [f"{meter},{end},{reading}" for end, reading in zip(ends, series, strict=True)]
    path.write_bytes("\r\n".join([*lines, ""]).encode())


def hourly_month(folder: Path, assets: int) -> None:
    """Each day's load assets, spread over the load zones, and those zones' day-ahead and real-time reports."""
    zone_of_asset = np.arange(assets) % LOAD_ZONES
    for day in MONTH:
        readings = _metered(day, assets).reshape(24, 12, assets).sum(axis=1)
        by_zone = np.column_stack([readings[:, zone_of_asset == zone].sum(axis=1) for zone in range(LOAD_ZONES)])
        day_ahead(folder, day, LOAD_ZONES)
        _load_assets(folder, day, readings, zone_of_asset)
        _real_time(folder, day, by_zone.ravel())


def _real_time_file(report: str, day: date) -> MisFile:
    version = datetime(day.year, day.month, day.day, 12) + timedelta(days=4)
    return MisFile(report, "Invented real-time report", day, version, {})


def _load_assets(folder: Path, day: date, readings: Units, zone_of_asset: Units) -> Path:
    count, assets = readings.size, range(1, len(zone_of_asset) + 1)
    cells: dict[str, Units | list[str]] = {
        "hour": [hour for hour in hours(day) for _ in assets],
        "asset": [str(asset) for asset in assets] * 24,
        "asset_name": [f"Asset {asset}" for asset in assets] * 24,
        "asset_type": ["NORMAL"] * count,
        "location": [str(zone + 1) for zone in zone_of_asset] * 24,
        "location_name": [f"Node {zone + 1}" for zone in zone_of_asset] * 24,
        "reading": readings.ravel(),
        "share": np.full(count, 100_000),
        "load": readings.ravel(),
        "subaccount": ["9001"] * count,
        "subaccount_name": ["Unassigned activity"] * count,
    }
    return _write(folder, _real_time_file("SD_RTLOAD", day), layouts.LOAD, cells, False)


def _real_time(folder: Path, day: date, loads: Units) -> Path:
    """Generation and prices are as they were day-ahead, so only the load deviates."""
    cells, made, cleared = _frame(day, hours(day), LOAD_ZONES, False)
    deviation = loads - cleared
    cells |= {"generation": made, "load": loads, "load_obligation": loads, "net": made + loads, "deviation": deviation}
    cells |= {name: _divide(deviation * cells[f"{name}_price"], 1000) for name in CHARGES}
    return _write(folder, _real_time_file("SR_RTLOCSUM", day), [*layouts.HOUR, *layouts.real_time("MWh")], cells, False)


def five_minute_month(folder: Path, locations: int) -> None:
    for day in MONTH:
        five_minute(folder, day, locations, loads=12 * _metered(day, locations).ravel())
