"""Each report's sections and columns, in the order of the ISO's descriptions and spelled as in its samples.

No sample of SR_RTCUSTSUM or of a five-minute report has been seen, so their units rows are invented.
"""

from typing import NamedTuple


class Column(NamedTuple):
    name: str
    header: str
    unit: str


def table(text):
    columns = [Column(*map(str.strip, line.split("|"))) for line in text.strip().splitlines()]
    return {column.name: column for column in columns}


LABELS = table("""
    subaccount | Subaccount ID | String
    subaccount_name | Subaccount Name | String
    hour | Trading Interval | Hour End
    location | Location ID | Number
    location_name | Location Name | String
    location_type | Location Type | String
""")
FIVE_MINUTE_LABELS = table("""
    interval | Trading Interval | String
    hour | Hour End | Hour End
""")
DAY_AHEAD = table("""
    generation | Day Ahead Cleared Generation | MWh
    increments | Day Ahead Cleared Increments | MWh
    imports | Day Ahead Cleared Imports | MWh
    generation_obligation | Day Ahead Generation Obligation | MWh
    demand | Day Ahead Cleared Demand Bids | MWh
    decrements | Day Ahead Cleared Decrements | MWh
    exports | Day Ahead Cleared Exports | MWh
    load_obligation | Day Ahead Load Obligation | MWh
    purchases | Day Ahead Internal Bilateral For Purchases | MWh
    sales | Day Ahead Internal Bilateral For Sales | MWh
    adjusted_load | Day Ahead Adjusted Load Obligation | MWh
    net_interchange | Day Ahead Adjusted Net Interchange | MWh
    energy_price | Day Ahead Energy Component | $
    congestion_price | Day Ahead Congestion Component | $
    loss_price | Day Ahead Marginal Loss Component | $
    energy | Day Ahead Energy Charge / Credit | $
    congestion | Day Ahead Congestion Charge / Credit | $
    loss | Day Ahead Loss Charge / Credit | $
    asset_demand | Day Ahead Cleared Asset Related Demand Bids | MWh
    allocation_load | Day Ahead Load Obligation For Charge Allocation | MWh
    reduction | Day Ahead Demand Reduction | MWh
    reduction_obligation | Day Ahead Demand Reduction Obligation | MWh
    sodera_load | Day Ahead Cleared SODERA Load | MWh
    sodera_generation | Day Ahead Cleared SODERA Generation | MWh
""")
REAL_TIME = table("""
    generation | Revenue Metered Generation | MWh
    imports | Scheduled Imports | MWh
    generation_obligation | Real Time Generation Obligation | MWh
    load | Revenue Metered Load | MWh (-)
    exports | Scheduled Exports | MWh (-)
    load_bilateral | Internal Bilateral For Load | MWh (+/-)
    load_obligation | Real Time Load Obligation | MWh (-)
    purchases | Real Time Internal Bilateral For Market Purchases | MWh (+)
    sales | Real Time Internal Bilateral For Market Sales | MWh (-)
    adjusted_load | Real Time Adjusted Load Obligation | MWh
    net_interchange | Real Time Adjusted Net Interchange | MWh
    deviation | Adjusted Net Interchange Deviation | MWh
    energy_price | Real Time Energy Component | $
    congestion_price | Real Time Congestion Component | $
    loss_price | Real Time Marginal Loss Component | $
    energy | Real Time Energy Charge/Credit | $
    congestion | Real Time Congestion Charge/Credit | $
    loss | Real Time Loss Charge/Credit | $
    flagged_purchases | Real Time Internal Bilateral For Market Purchases Impacting MLRLO | MWh (+)
    flagged_sales | Real Time Internal Bilateral For Market Sales Impacting MLRLO | MWh (-)
    mlrlo | Marginal Loss Revenue Load Obligation (MLRLO) | MWh
    allocation_generation | Real Time Generation Obligation For Charge Allocation | MWh
    allocation_load | Real Time Load Obligation For Charge Allocation | MWh (-)
    allocation_interchange | Real Time Adjusted Net Interchange For Charge Allocation | MWh
    reduction_obligation | Real Time Demand Reduction Obligation | MWh
    reduction_load | Real Time Load Obligation for Demand Reduction Allocation | MWh(-)
    reduction_deviation | Demand Reduction Obligation Deviation | MWh
    reduction_credit | Real Time Demand Reduction Credit | $
    reduction_charge | Real Time Demand Reduction Charge | $
    satoa | Real Time SATOA Obligation | MWh
""")
SUMMARY = REAL_TIME | table("""
    mlrlo | Marginal Loss Revenue Load Obligation | MWh
    loss_allocation | Real Time Marginal Loss Revenue Allocation | $
    inadvertent | External Inadvertent Cost Distribution | $
    net | Real Time Net Energy Settlement | $
    pool_generation_obligation | Real Time Pool Generation Obligation | MWh
    pool_load_obligation | Real Time Pool Load Obligation | MWh
    pool_adjusted_load | Real Time Pool Adjusted Load Obligation | MWh
    pool_energy | Real Time Pool Energy Settlement | $
    pool_congestion | Real Time Pool Congestion Revenue | $
    pool_loss | Real Time Pool Loss Revenue | $
    pool_emergency | Real Time Pool Emergency Cost | $
    pool_inadvertent | Real Time Pool External Inadvertent | $
    pool_rt_loss_revenue | Real Time Pool Marginal Loss Revenue | $
    pool_da_loss_revenue | Day Ahead Pool Marginal Loss Revenue | $
    retired | Real Time Pool Load Obligation Absolute Value | MWh
    pool_mlrlo | Pool Marginal Loss Revenue Load Obligation | MWh
    pool_allocation_generation | Real Time Pool Generation Obligation for Charge Allocation | MWh
    pool_allocation_load | Real Time Pool Load Obligation for Charge Allocation | MWh
    pool_absolute_allocation_load | Real Time Pool Load Obligation Absolute Value for Charge Allocation | MWh
    pool_reduction_obligation | Real Time Pool Demand Reduction Obligation | MWh
    pool_reduction_load | Real Time Pool Load Obligation for Demand Reduction Allocation | MWh
    pool_reduction_credit | Real Time Pool Demand Reduction Credit | $
    pool_reduction_charge | Real Time Pool Demand Reduction Charge | $
""")
LOAD_ASSETS = table("""
    hour | Trading interval | Hour end
    asset_name | Asset Name | String
    asset | Asset ID | Number
    sub_type | Asset Sub-Type | String
    location | Location ID | Number
    location_name | Location Name | String
    location_type | Location Type | String
    reading | Load Reading | MWh
    percent | Ownership Share | %
    owned | Share of Load Reading | MWh
    subaccount | Subaccount ID | String
    subaccount_name | Subaccount Name | String
""")
LINE_ITEMS = table("""
    line | Line | Number
    description | Description | String
    bill_from | Bill From | Timestamp
    bill_to | Bill To | Timestamp
    reference | Document Ref | String
    quantity | Quantity | Number
    measure | Unit of Measure | String
    amount | Net Amount | $
""")
# A real invoice has other sections, of unknown columns. This one is invented.
STATEMENT = table("""
    kind | Statement Type | String
    due | Payment Due Date | Date
    amount | Statement Total | $
""")

PLACE = "hour location location_name location_type"
SUBACCOUNT = "subaccount subaccount_name"
POSITION = "generation_obligation load_obligation adjusted_load net_interchange energy congestion loss"
ALLOCATION = "allocation_generation allocation_load allocation_interchange"
REDUCTION = "reduction_obligation reduction_load reduction_credit reduction_charge"
CUSTOMER_SUMMARY = f"""hour {POSITION} loss_allocation inadvertent net pool_generation_obligation pool_load_obligation
    pool_adjusted_load pool_energy pool_congestion pool_loss pool_emergency pool_inadvertent pool_rt_loss_revenue
    pool_da_loss_revenue retired mlrlo pool_mlrlo {ALLOCATION} pool_allocation_generation pool_allocation_load
    pool_absolute_allocation_load {REDUCTION} pool_reduction_obligation pool_reduction_load pool_reduction_credit
    pool_reduction_charge"""
SUBACCOUNT_SUMMARY = f"{SUBACCOUNT} hour {POSITION} mlrlo loss_allocation inadvertent net {ALLOCATION} {REDUCTION}"
COORDINATED = f"""interval {PLACE} generation imports generation_obligation allocation_generation load exports
    load_bilateral load_obligation allocation_load purchases sales adjusted_load net_interchange allocation_interchange
    deviation energy_price congestion_price loss_price energy congestion loss flagged_purchases flagged_sales mlrlo"""
HOURLY_ONLY = {"reduction_charge", "pool_reduction_charge", "retired", "satoa"}

TITLES = {
    "SR_DALOCSUM": "Day Ahead Energy Market Locational Settlement Report",
    "SD_RTLOAD": "Load Obligation Report",
    "SR_RTLOCSUM": "Real Time Energy Market Locational Summary Report",
    "SR_RTCUSTSUM": "Real Time Energy Market Summary Report",
    "SR_RTLOCSUM5MIN": "Real Time Energy Market Five Minute Locational Summary Report",
    "SR_RTCUSTSUM5MIN": "Real Time Energy Market Five Minute Summary Report",
}


def pick(columns, names):
    return [(LABELS | columns)[name] for name in names.split()]


def lettered(columns, letters):
    """The samples put letters after some headers. `letters` has one for each leading figure, or a dash for none."""
    figures = [column.name for column in columns if column.name not in LABELS]
    suffixes = {name: f" {letter}" for name, letter in zip(figures, letters.split(), strict=False) if letter != "-"}
    return [column._replace(header=column.header + suffixes.get(column.name, "")) for column in columns]


def every_five_minutes(columns, unit):
    kept = []
    for column in columns:
        if column.name == "hour":
            kept += FIVE_MINUTE_LABELS.values()
        elif column.name not in HOURLY_ONLY:
            kept.append(column._replace(unit=column.unit.replace("MWh", unit)))
    return kept


def layouts(five_minute_unit):
    """The columns of each section of each report."""
    day_ahead, real_time = f"{PLACE} {' '.join(DAY_AHEAD)}", f"{PLACE} {' '.join(REAL_TIME)}"
    locations = {"customer": pick(REAL_TIME, real_time), "subaccount": pick(REAL_TIME, f"{SUBACCOUNT} {real_time}")}
    summary = {"customer": pick(SUMMARY, CUSTOMER_SUMMARY), "subaccount": pick(SUMMARY, SUBACCOUNT_SUMMARY)}
    quarter_hours = REAL_TIME | FIVE_MINUTE_LABELS | table("interval | Trading Interval | Interval End")
    return {
        "SR_DALOCSUM": {
            "customer": lettered(
                pick(DAY_AHEAD, day_ahead), "(A) (B) - D=(A+B+C) (E) (F) (G) (H=E+F+G) (I) (J) (K=H+I+J) (L=D+K)"
            ),
            "subaccount": lettered(
                pick(DAY_AHEAD, f"{SUBACCOUNT} {day_ahead}"), "(A) (B) (C) (D) (E) (F) (G) (H) (I) (J) (K) (L)"
            ),
        },
        "SD_RTLOAD": {"assets": list(LOAD_ASSETS.values())},
        "SR_RTLOCSUM": {
            "customer": locations["customer"],
            "subaccount": lettered(
                locations["subaccount"],
                "(A) (B) (C=A+B) (D) (E) (F) (G=D+E+F) (H) (I) (J=G+H+I) (H=C+J) - - - - - - - (K) (L) (M=G+K+L)",
            ),
            # These two have had no rows since March 2017.
            "coordinated": pick(quarter_hours, COORDINATED),
            "coordinated subaccount": pick(quarter_hours, f"{SUBACCOUNT} {COORDINATED}"),
        },
        "SR_RTCUSTSUM": summary,
        "SR_RTLOCSUM5MIN": {name: every_five_minutes(columns, five_minute_unit) for name, columns in locations.items()},
        "SR_RTCUSTSUM5MIN": {name: every_five_minutes(columns, five_minute_unit) for name, columns in summary.items()},
    }
