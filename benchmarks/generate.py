"""Large invented reports. Each figure is an integer of its smallest unit, so the arithmetic is exact."""

from collections.abc import Sequence
from datetime import date, datetime, timedelta
from pathlib import Path

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from tieout.examples import layouts
from tieout.examples.mis import Column, MisFile, hours, records

Units = NDArray[np.int64]
CHARGES = ("energy", "congestion", "loss")
FIRST_DAY = date(2018, 7, 1)


def _divide(numerator: Units, denominator: int) -> Units:
    """Half away from zero."""
    return np.sign(numerator) * ((2 * np.abs(numerator) + denominator) // (2 * denominator))


def _printed(units: Units, decimals: int, excel: bool) -> pa.Array:
    whole, part = (pa.array(each).cast(pa.string()) for each in np.divmod(np.abs(units), 10**decimals))
    text = pc.binary_join_element_wise(
        pc.if_else(units < 0, "-", ""), whole, ".", pc.utf8_lpad(part, decimals, "0"), ""
    )
    return pc.utf8_rtrim(pc.utf8_rtrim(text, "0"), ".") if excel else text


def _write(
    folder: Path, file: MisFile, columns: Sequence[Column], cells: dict[str, Units | list[str]], excel: bool
) -> Path:
    """The customer section, and the same rows again for its one subaccount."""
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
    lines += [line.replace('"', quote) for line in records([*layouts.SUBACCOUNT, *columns], [])]
    start = '"D","9001","Unassigned activity"'.replace('"', quote)
    lines += [f"{start},{row}" for row in rows]
    lines += [f"{quote}T{quote},{quote}{2 * len(rows)} lines{quote}", ""]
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


def five_minute(folder: Path, day: date, locations: int) -> Path:
    cells, made, used = _frame(day, [hour for hour in hours(day) for _ in range(12)], locations, False)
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
