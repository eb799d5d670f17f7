"""An invented file of each kind of public price, in the shape of the real one: its name and its lines."""

from datetime import UTC, date, timedelta

from ieso_files import adjustment_csv, day_ahead_csv, real_time_csv, zonal_xml
from later_price_samples import LATER_SAMPLES
from test_prices import (
    caiso,
    day_of,
    ercot_day_ahead,
    ercot_real_time,
    isone_final,
    isone_five_minute,
    isone_preliminary,
    miso,
    spp_real_time,
)

DAY = date(2025, 7, 15)
EASTERN, CENTRAL, PACIFIC = "America/New_York", "America/Chicago", "America/Los_Angeles"
NYISO_HEADER = "Time Stamp,Name,PTID,LBMP ($/MWHr),Marginal Cost Losses ($/MWHr),Marginal Cost Congestion ($/MWHr)"
NYISO_ZONES = {"CAPITL": 61757, "CENTRL": 61754, "WEST": 61752}


def nyiso(kind, day=DAY, places=NYISO_ZONES):
    stamps = day_of(day, EASTERN, 60)
    if kind == "realtime":
        stamps = [*day_of(day, EASTERN, 5)[1:], day_of(day + timedelta(1), EASTERN, 60)[0]]
    rows = [f"{stamp:%m/%d/%Y %H:%M},{name},{ptid},33,1,-2" for stamp in stamps for name, ptid in places.items()]
    return f"{day:%Y%m%d}{kind}_zone.csv", [NYISO_HEADER, *rows]


def nyiso_export(day=DAY):
    header = "Eastern Date Hour,Eastern Date Hour Time Zone,Zone Name,Zone PTID,DAM Zonal LBMP,DAM Zonal Losses"
    rows = [f"{start:%m/%d/%y %H:%M,%Z},N.Y.C.,61761,33,1,-2,1" for start in day_of(day, EASTERN, 60)]
    return "OASIS_Day-Ahead_Market_Zonal_LBMP.csv", [f"{header},DAM Zonal Congestion,DAM Zonal Price Version", *rows]


def pjm(name, minutes, *, nodes=1, hours=24):
    header = "datetime_beginning_utc,datetime_beginning_ept,pnode_id,pnode_name,voltage,equipment,type,zone"
    header += ",system_energy_price_{0},total_lmp_{0},congestion_price_{0},marginal_loss_price_{0}".format(name[:2])
    rows = [f"{header},row_is_current,version_nbr"]
    for start in day_of(DAY, EASTERN, minutes)[: hours * 60 // minutes]:
        stamps = ",".join(f"{stamp:%m/%d/%Y %I:%M:%S %p}" for stamp in (start.astimezone(UTC), start))
        rows += [f"{stamps},{node + 1},NODE {node},,,ZONE,,30,33,2,1,True,1" for node in range(nodes)]
    return name, rows


def caiso_intervals(run="RTM", minutes=5, day=DAY, figure_in="MW"):
    header = "INTERVALSTARTTIME_GMT,INTERVALENDTIME_GMT,OPR_DT,OPR_HR,NODE_ID_XML,NODE_ID,NODE,MARKET_RUN_ID,LMP_TYPE"
    rows = [f"{header},XML_DATA_ITEM,PNODE_RESMRID,GRP_TYPE,POS,{figure_in},OPR_INTERVAL,GROUP"]
    for part, figure in {"LMP": 33, "MCE": 30, "MCC": 2, "MCL": 1}.items():
        for start in day_of(day, PACIFIC, minutes)[: 4 * 60 // minutes]:
            edges = (start.astimezone(UTC), start.astimezone(UTC) + timedelta(minutes=minutes))
            stamps = ",".join(f"{edge:%Y-%m-%dT%H:%M:%S}-00:00" for edge in edges)
            hour, interval = 25 if start.fold else start.hour + 1, start.minute // minutes + 1
            rows.append(f"{stamps},{day},{hour:02},N1,N1,N1,{run},{part},{part}_PRC,N1,ALL,0,{figure},{interval},1")
    return f"{day:%Y%m%d}_{day:%Y%m%d}_PRC_INTVL_LMP_RTM_v1.csv", rows


def spp_day_ahead():
    ends = [start + timedelta(hours=1) for start in day_of(DAY, CENTRAL, 60)]
    rows = [f"{end:%m/%d/%Y %H:%M},{end.astimezone(UTC):%m/%d/%Y %H:%M},SPP,AEC,SOUC,33,1,2,30" for end in ends]
    return "DA-LMP-SL-202507150100.csv", [
        "INTERVAL,GMTINTERVALEND,BAA,SETTLEMENT_LOCATION,PNODE,LMP,MLC,MCC,MEC",
        *rows,
    ]


def miso_real_time(stage, prices=("33",)):
    _, (_, *heading, _, _, _) = miso(DAY, None)
    rows = ["Realtime Market LMPs", *heading]
    for node, price in enumerate(prices):
        for part, figure in {"LMP": price, "MCC": "2", "MLC": "1"}.items():
            rows.append(f"N{node},Hub,{part}," + ",".join([figure] * 24))
    return f"{DAY:%Y%m%d}_rt_lmp_{stage}.csv", rows


def reworded(sample, *changes):
    name, lines = sample
    for old, new in changes:
        name, lines = name.replace(old, new), [line.replace(old, new) for line in lines]
    return name, lines


ISONE_HOURLY = isone_final(DAY, day_of(DAY, EASTERN, 60))
ISONE_FIVE_MINUTE = isone_five_minute(DAY, day_of(DAY, EASTERN, 5)[:48])

SAMPLES = {
    **LATER_SAMPLES,
    "WW_DALMP_ISO": reworded(ISONE_HOURLY, ("lmp_rt_final", "WW_DALMP_ISO"), ("Real-Time", "Day-Ahead")),
    "LMP_RT_FINAL": ISONE_HOURLY,
    "LMP_RT_PRELIM": isone_preliminary(DAY, day_of(DAY, EASTERN, 60)),
    "LMP_5MIN": reworded(ISONE_FIVE_MINUTE, ("lmp_5min_", "lmp_5min_final")),
    "LMP_5MIN_PRELIM": reworded(ISONE_FIVE_MINUTE, ("lmp_5min_", "lmp_5min_prelim")),
    "ERCOT_DA_SPP": ercot_day_ahead(DAY, day_of(DAY, CENTRAL, 60)),
    "ERCOT_RT_SPP": ercot_real_time(DAY, day_of(DAY, CENTRAL, 15)),
    "NYISO_DA_LBMP": nyiso("damlbmp"),
    "NYISO_RT_HOURLY_LBMP": nyiso("rtlbmp"),
    "NYISO_RT_LBMP": nyiso("realtime"),
    "NYISO_DA_LBMP_EXPORT": nyiso_export(),
    "PJM_DA_LMP": pjm("da_hrl_lmps.csv", 60),
    "PJM_RT_LMP": pjm("rt_hrl_lmps.csv", 60),
    "PJM_RT_5MIN_LMP": pjm("rt_fivemin_hrl_lmps.csv", 5, hours=2),
    "CAISO_DA_LMP": ("20250715_20250716_PRC_LMP_DAM_v1.csv", caiso(DAY, day_of(DAY, PACIFIC, 60))[1]),
    "CAISO_RT_LMP": caiso_intervals(),
    "SPP_DA_LMP": spp_day_ahead(),
    "SPP_RT_LMP": spp_real_time(DAY, day_of(DAY, CENTRAL, 5)[:24]),
    "MISO_DA_LMP": miso(DAY, None),
    "MISO_RT_LMP": miso_real_time("final"),
    "MISO_RT_LMP_PRELIM": miso_real_time("prelim"),
    "IESO_DA_LMP": ("PUB_DAHourlyEnergyLMP_20250715.csv", day_ahead_csv(DAY).splitlines()),
    "IESO_RT_LMP": ("PUB_RealtimeEnergyLMP_2025071507.csv", real_time_csv(DAY, 7).splitlines()),
    "IESO_LFDA": ("PUB_HourlyLFDA.csv", adjustment_csv([DAY]).splitlines()),
    "IESO_DA_ZONAL_PRICE": ("PUB_DAHourlyOntarioZonalPrice_20250715.xml", zonal_xml(DAY).splitlines()),
}
