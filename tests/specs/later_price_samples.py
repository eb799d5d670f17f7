"""Invented files of corrections, and tables as the gridstatus library saves them: each one's name and its lines."""

from datetime import date, timedelta

from test_prices import day_of

DAY = date(2025, 7, 15)
PARTS = {"LMP": 33, "Energy": 30, "Congestion": 2, "Loss": 1}
ERCOT_ZONE = {"Location": "LZ_WEST", "Location Type": "Load Zone"}
CORRECTED = {"SPP Original": 60, "SPP Corrected": 160, "Price Correction Time": "2025-07-17 16:00:00-05:00"}
HOURLY, FIVE_MINUTE = {"RT": ("REAL_TIME_HOURLY", 60)}, {"5MIN": ("REAL_TIME_5_MIN", 5)}
# Each market's time zone, its columns, and its tables beside the day-ahead one.
MARKETS = {
    "ERCOT": ("America/Chicago", ERCOT_ZONE | {"SPP": 33}, {"RT": ("REAL_TIME_15_MIN", 15)}),
    "ISONE": (
        "America/New_York",
        {"Location": ".Z.MAINE", "Location Id": 4001, "Location Type": "LOAD ZONE", **PARTS},
        HOURLY | FIVE_MINUTE,
    ),
    "NYISO": ("America/New_York", {"Location": "WEST", "Location Type": "Zone", **PARTS}, HOURLY | FIVE_MINUTE),
    "PJM": (
        "America/New_York",
        {"Location Id": 1, "Location Name": "RTO", "Location Short Name": "RTO", "Location Type": "ZONE", **PARTS},
        HOURLY,
    ),
    "MISO": (
        "Etc/GMT+5",
        {"Location": "ILLINOIS.HUB", "Location Type": "Hub", **PARTS},
        {"RT": ("REAL_TIME_HOURLY_FINAL", 60), "RT_PRELIM": ("REAL_TIME_HOURLY_PRELIM", 60)},
    ),
    "CAISO": ("America/Los_Angeles", {"Location": "N1", "Location Type": "Node", **PARTS, "GHG": 0}, FIVE_MINUTE),
    "SPP": ("America/Chicago", {"Location": "AEC", "Location Type": "Hub", "PNode": "SOUC", **PARTS}, FIVE_MINUTE),
}


def gridstatus(timezone, minutes, cells):
    fixed = ",".join(map(str, cells.values()))
    rows = [f"{start},{start + timedelta(minutes=minutes)},{fixed}" for start in day_of(DAY, timezone, minutes)[:24]]
    return "saved.csv", [",".join(["Interval Start", "Interval End", *cells]), *rows]


def ercot_correction(headers, cells):
    header = f"DeliveryDate,{headers},SPPOriginal,SPPCorrected,PriceCorrectionTime,DSTFlag"
    return "pricecorrection.csv", [header, f"07/15/2025,{cells},60,160,07/17/2025 16:00:00,N"]


LATER_SAMPLES = {
    "ERCOT_DA_SPP_CORRECTION": ercot_correction("HourEnding,SettlementPoint", "18:00,LZ_WEST"),
    "ERCOT_RT_SPP_CORRECTION": ercot_correction(
        "DeliveryHour,DeliveryInterval,SettlementPointName,SettlementPointType", "18,1,LZ_WEST,LZ"
    ),
    "ERCOT_GRIDSTATUS_DA_CORRECTION": gridstatus("America/Chicago", 60, ERCOT_ZONE | CORRECTED),
    "ERCOT_GRIDSTATUS_RT_CORRECTION": gridstatus("America/Chicago", 15, ERCOT_ZONE | CORRECTED),
    **{
        f"{iso}_GRIDSTATUS_{kind}": gridstatus(timezone, minutes, {"Market": market, **cells})
        for iso, (timezone, cells, tables) in MARKETS.items()
        for kind, (market, minutes) in {"DA": ("DAY_AHEAD_HOURLY", 60), **tables}.items()
    },
}
