"""A run's reports as MIS files."""

from .clock import interval_starts
from .columns import ASSETS, FIGURES, HOUR, INTERVAL, POOL, SUBACCOUNT
from .model import HUB, ZONE
from .settlement import add_up

LOCATIONS = {
    ZONE: {"location_name": "INVENTED ZONE", "location_type": "LOAD ZONE"},
    HUB: {"location_name": "INVENTED HUB", "location_type": "HUB"},
}
FORMATS = {"MWh": ".3f", "$": ".2f"}


def report_file(run, report, rows):
    """The file's name and its text."""
    stamp = run.stamps[report]
    name = f"{report}_{run.customer.id}_{run.day:%Y%m%d}00_{stamp:%Y%m%d%H%M%S}.CSV"
    lines = [
        f"C,{report}",
        f"C,{name}",
        f"C,Customer {run.customer.id} (invented data)",
        f"C,Date: {run.day:%m/%d/%Y} and Version: {stamp:%m/%d/%Y %H:%M:%S} GMT",
    ]
    for columns, section in _sections(run, report, rows):
        lines.append("H," + ",".join(header for header, _, _ in columns))
        lines.append("H," + ",".join(unit for _, unit, _ in columns))
        for row in section:
            line = _line(columns, row)
            if report.endswith("5MIN"):
                lines += [line.format(interval=start) for start in interval_starts(run.day, row["hour"])]
            else:
                lines.append(line)
    lines.append(f"T,{sum(line.startswith('D') for line in lines)} lines")
    return name, "\n".join(lines) + "\n"


def _sections(run, report, rows):
    if report == "SD_RTLOAD":
        return [(ASSETS, [row | _about(row["asset"]) for row in rows])]
    hourly = report.removesuffix("5MIN")
    columns = (HOUR if report == hourly else INTERVAL) + FIGURES[hourly]
    pool = POOL if hourly == "SR_RTCUSTSUM" else []
    keys = ("hour", "location") if hourly.endswith("LOCSUM") else ("hour",)
    return [(columns + pool, add_up(rows, keys)), (SUBACCOUNT + columns, [row for row in rows if row["subaccount"]])]


def _about(asset):
    return {
        "asset_name": f"Invented asset {asset.id}",
        "asset_id": asset.id,
        "asset_type": "NORMAL",
        "share": asset.share,
        "subaccount": asset.subaccount,
        "location": ZONE,
    }


def _line(columns, row):
    name = f"Book {row['subaccount']}" if row["subaccount"] else ""
    cells = row | LOCATIONS[row["location"]] | {"subaccount_name": name, "interval": "{interval}", None: 0}
    return "D," + ",".join(format(cells[figure], FORMATS.get(unit, "")) for _, unit, figure in columns)
