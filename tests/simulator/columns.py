"""The columns of each report: header, unit, and the figure of a row that it prints. None prints as zero."""


def _columns(unit, figures):
    return [(header, unit, figure) for header, figure in figures.items()]


SUBACCOUNT = _columns("String", {"Subaccount ID": "subaccount", "Subaccount Name": "subaccount_name"})
HOUR = [("Trading Interval", "Hour End", "hour")]
INTERVAL = [("Trading Interval", "Interval Start", "interval"), ("Hour End", "Hour End", "hour")]
LOCATION = [
    ("Location ID", "Number", "location"),
    ("Location Name", "String", "location_name"),
    ("Location Type", "String", "location_type"),
]

ASSETS = [
    *HOUR,
    ("Asset Name", "String", "asset_name"),
    ("Asset ID", "Number", "asset_id"),
    ("Asset Sub-Type", "String", "asset_type"),
    *LOCATION,
    ("Load Reading", "MWh", "reading"),
    ("Ownership Share", "%", "share"),
    ("Share of Load Reading", "MWh", "load"),
    *SUBACCOUNT,
]

DAY_AHEAD_TOTALS = _columns(
    "MWh",
    {
        "Day Ahead Generation Obligation": None,
        "Day Ahead Load Obligation": "load",
        "Day Ahead Adjusted Load Obligation": "load",
        "Day Ahead Adjusted Net Interchange": "load",
        "Day Ahead Load Obligation For Charge Allocation": "load",
        "Day Ahead Demand Reduction Obligation": None,
    },
) + _columns(
    "$",
    {
        "Day Ahead Energy Charge / Credit": "energy",
        "Day Ahead Congestion Charge / Credit": "congestion",
        "Day Ahead Loss Charge / Credit": "loss",
    },
)

DAY_AHEAD_DETAIL = _columns(
    "MWh",
    {
        "Day Ahead Cleared Generation": None,
        "Day Ahead Cleared Increments": None,
        "Day Ahead Cleared Imports": None,
        "Day Ahead Cleared Demand Bids": "demand_bids",
        "Day Ahead Cleared Decrements": "decrements",
        "Day Ahead Cleared Exports": None,
        "Day Ahead Cleared Asset Related Demand Bids": None,
        "Day Ahead Internal Bilateral For Purchases": None,
        "Day Ahead Internal Bilateral For Sales": None,
        "Day Ahead Demand Reduction": None,
    },
) + _columns(
    "$",
    {
        "Day Ahead Energy Component": "energy_price",
        "Day Ahead Congestion Component": "congestion_price",
        "Day Ahead Marginal Loss Component": "loss_price",
    },
)

DAY_AHEAD_SUMMARY = [("Day Ahead Net Energy Settlement", "$", "net")]

REAL_TIME_TOTALS = _columns(
    "MWh",
    {
        "Real Time Generation Obligation": None,
        "Real Time Load Obligation": "load",
        "Real Time Adjusted Load Obligation": "load",
        "Real Time Adjusted Net Interchange": "load",
        "Marginal Loss Revenue Load Obligation": "load",
        "Real Time Generation Obligation For Charge Allocation": None,
        "Real Time Load Obligation For Charge Allocation": "load",
        "Real Time Adjusted Net Interchange For Charge Allocation": "load",
        "Real Time Demand Reduction Obligation": None,
    },
) + _columns(
    "$",
    {
        "Real Time Energy Charge/Credit": "energy",
        "Real Time Congestion Charge/Credit": "congestion",
        "Real Time Loss Charge/Credit": "loss",
        "Real Time Demand Reduction Credit": None,
        "Real Time Demand Reduction Charge": None,
    },
)

REAL_TIME_DETAIL = _columns(
    "MWh",
    {
        "Revenue Metered Generation": None,
        "Scheduled Imports": None,
        "Revenue Metered Load": "load",
        "Scheduled Exports": None,
        "Internal Bilateral For Load": None,
        "Real Time Internal Bilateral For Market Purchases": None,
        "Real Time Internal Bilateral For Market Sales": None,
        "Real Time Internal Bilateral For Market Purchases Impacting MLRLO": None,
        "Real Time Internal Bilateral For Market Sales Impacting MLRLO": None,
        "Adjusted Net Interchange Deviation": "deviation",
    },
) + _columns(
    "$",
    {
        "Real Time Energy Component": "energy_price",
        "Real Time Congestion Component": "congestion_price",
        "Real Time Marginal Loss Component": "loss_price",
    },
)

REAL_TIME_SUMMARY = _columns(
    "$",
    {
        "Real Time Marginal Loss Revenue Allocation": "loss_share",
        "External Inadvertent Cost Distribution": "inadvertent",
        "Real Time Net Energy Settlement": "net",
    },
)

# Only in the customer's section of a real-time summary.
POOL = [
    ("Pool Marginal Loss Revenue Load Obligation", "MWh", "pool_load"),
    ("Pool Day Ahead Marginal Loss Revenue", "$", "pool_day_ahead_revenue"),
    ("Pool Real Time Marginal Loss Revenue", "$", "pool_real_time_revenue"),
    ("Real Time Pool Total Generation Obligation for Charge Allocation", "MWh", "pool_generation"),
    ("Real Time Pool Total Load Obligation for Charge Allocation", "MWh", "pool_load"),
    ("Real Time Pool Total Demand Reduction Obligation", "MWh", None),
    ("Real Time Pool External Inadvertent", "$", "pool_inadvertent"),
]

FIGURES = {
    "SR_DALOCSUM": LOCATION + DAY_AHEAD_DETAIL + DAY_AHEAD_TOTALS,
    "SR_DACUSTSUM": DAY_AHEAD_TOTALS + DAY_AHEAD_SUMMARY,
    "SR_RTLOCSUM": LOCATION + REAL_TIME_DETAIL + REAL_TIME_TOTALS,
    "SR_RTCUSTSUM": REAL_TIME_TOTALS + REAL_TIME_SUMMARY,
}
