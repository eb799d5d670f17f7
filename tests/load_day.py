"""A load customer's hourly real-time reports, small enough to work out by hand. Written without Tieout's code."""

from decimal import Decimal

from support import text_of, write

HOURS = [f"{hour:02}" for hour in range(1, 25)]
PRICES = {"4001": 60, "4002": 45}
LOAD_HEADERS = [
    *("Trading Interval", "Asset Name", "Asset ID", "Asset Sub-Type", "Location ID", "Location Name", "Location Type"),
    *("Load Reading", "Ownership Share", "Share of Load Reading", "Subaccount ID", "Subaccount Name"),
]
_BILATERAL = "Real Time Internal Bilateral For Market"
ZEROS = [
    *("Revenue Metered Generation", "Scheduled Imports", "Real Time Generation Obligation", "Scheduled Exports"),
    *("Internal Bilateral For Load", f"{_BILATERAL} Purchases", f"{_BILATERAL} Sales"),
    *(f"{_BILATERAL} Purchases Impacting MLRLO", f"{_BILATERAL} Sales Impacting MLRLO"),
    *("Real Time Congestion Component", "Real Time Marginal Loss Component", "Real Time Congestion Charge/Credit"),
    *("Real Time Loss Charge/Credit", "Real Time Generation Obligation For Charge Allocation"),
]
SAME_AS_LOAD = [
    *("Revenue Metered Load", "Real Time Load Obligation", "Real Time Adjusted Load Obligation"),
    *("Real Time Adjusted Net Interchange", "Adjusted Net Interchange Deviation"),
    *("Marginal Loss Revenue Load Obligation (MLRLO)", "Real Time Load Obligation For Charge Allocation"),
    "Real Time Adjusted Net Interchange For Charge Allocation",
]
ENERGY = "Real Time Energy Charge/Credit"


def reading(asset, hour):
    """Each asset has a shape of its own."""
    return -Decimal(int(asset) * 3 + int(hour) * int(asset) % 7) - Decimal("0.125") * (int(asset) % 5)


def mis(folder, report, rows, *, day="2025-10-06", issued="2025-10-10"):
    """`rows` are by header."""
    name = f"{report}_000000077_{day.replace('-', '')}00_{issued.replace('-', '')}140000.CSV"
    dates = (f"{each[5:7]}/{each[8:]}/{each[:4]}" for each in (day, issued))
    heading = ["Invented", name, "Invented Power", "Date: {} and Version: {} 14:00:00 GMT".format(*dates)]
    records = [["C", text] for text in heading]
    records += [["H", *rows[0]], ["H", *["String"] * len(rows[0])], *(["D", *row.values()] for row in rows)]
    return write(folder / name, text_of([*records, ["T", f"{len(rows)} lines"]]))


def metered(domain_of_asset):
    rows = []
    for hour in HOURS:
        for asset, domain in domain_of_asset.items():
            load = reading(asset, hour)
            cells = [hour, "Load", asset, "NORMAL", domain, "Town", "METERING DOMAIN", load, 100, load, "", ""]
            rows.append(dict(zip(LOAD_HEADERS, cells, strict=True)))
    return rows


def settled(zone_of_asset, *, more=None, kind="LOAD ZONE"):
    """Nothing was bought day-ahead. `more` adds to the load of an hour and zone, and to all that follows from it."""
    rows = []
    for hour in HOURS:
        for zone in dict.fromkeys(zone_of_asset.values()):
            load = sum(reading(asset, hour) for asset in zone_of_asset if zone_of_asset[asset] == zone)
            load += (more or {}).get((hour, zone), 0)
            row = {"Trading Interval": hour, "Location ID": zone, "Location Name": "Zone", "Location Type": kind}
            row |= dict.fromkeys(ZEROS, 0) | dict.fromkeys(SAME_AS_LOAD, load)
            energy = (load * PRICES[zone]).quantize(Decimal("0.01"), "ROUND_HALF_UP")
            rows.append(row | {"Real Time Energy Component": PRICES[zone], ENERGY: energy})
    return rows
