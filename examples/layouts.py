"""The columns of the invented reports."""

from .mis import Column


def _all(unit: str, **headers: str) -> list[Column]:
    return [(name, header, unit) for name, header in headers.items()]


HOUR = _all("Hour End", hour="Trading Interval")
INTERVAL = [*_all("String", interval="Trading Interval"), *_all("Hour End", hour="Hour End")]
SUBACCOUNT = _all("String", subaccount="Subaccount ID", subaccount_name="Subaccount Name")
LOCATION = [
    ("location", "Location ID", "Number"),
    *_all("String", location_name="Location Name", location_type="Location Type"),
]

LOAD = [
    *HOUR,
    ("asset_name", "Asset Name", "String"),
    ("asset", "Asset ID", "Number"),
    ("asset_type", "Asset Sub-Type", "String"),
    *LOCATION,
    ("reading", "Load Reading", "MWh"),
    ("share", "Ownership Share", "%"),
    ("load", "Share of Load Reading", "MWh"),
    *SUBACCOUNT,
]

DAY_AHEAD = [
    *LOCATION,
    *_all(
        "MWh",
        generation="Day Ahead Cleared Generation",
        increments="Day Ahead Cleared Increments",
        zero="Day Ahead Cleared Imports",
        generation_obligation="Day Ahead Generation Obligation",
        demand="Day Ahead Cleared Demand Bids",
        decrements="Day Ahead Cleared Decrements",
    ),
    ("zero", "Day Ahead Cleared Exports", "MWh"),
    ("load_obligation", "Day Ahead Load Obligation", "MWh"),
    ("zero", "Day Ahead Internal Bilateral For Purchases", "MWh"),
    ("zero", "Day Ahead Internal Bilateral For Sales", "MWh"),
    *_all("MWh", load_obligation="Day Ahead Adjusted Load Obligation", net="Day Ahead Adjusted Net Interchange"),
    *_all(
        "$",
        energy_price="Day Ahead Energy Component",
        congestion_price="Day Ahead Congestion Component",
        loss_price="Day Ahead Marginal Loss Component",
        energy="Day Ahead Energy Charge / Credit",
        congestion="Day Ahead Congestion Charge / Credit",
        loss="Day Ahead Loss Charge / Credit",
    ),
    ("zero", "Day Ahead Cleared Asset Related Demand Bids", "MWh"),
    ("load_obligation", "Day Ahead Load Obligation For Charge Allocation", "MWh"),
    ("zero", "Day Ahead Demand Reduction", "MWh"),
    ("zero", "Day Ahead Demand Reduction Obligation", "MWh"),
]


_BILATERALS = [f"Real Time Internal Bilateral For Market {side}" for side in ("Purchases", "Sales")]
_CHARGES = _all(
    "$",
    energy="Real Time Energy Charge/Credit",
    congestion="Real Time Congestion Charge/Credit",
    loss="Real Time Loss Charge/Credit",
)
_SHARES = _all(
    "$",
    loss_allocation="Real Time Marginal Loss Revenue Allocation",
    inadvertent="External Inadvertent Cost Distribution",
    settlement="Real Time Net Energy Settlement",
)
_POOL_DOLLARS = _all(
    "$",
    pool_energy="Real Time Pool Energy Settlement",
    pool_congestion="Real Time Pool Congestion Revenue",
    pool_loss="Real Time Pool Loss Revenue",
    zero="Real Time Pool Emergency Cost",
    pool_inadvertent="Real Time Pool External Inadvertent",
    pool_rt_losses="Real Time Pool Marginal Loss Revenue",
    pool_da_losses="Day Ahead Pool Marginal Loss Revenue",
)

# The real-time layouts follow the ISO's descriptions. `unit` is MWh in an hourly report, and MW in a five-minute one.


def _if_hourly(unit: str, column: Column) -> list[Column]:
    return [column] if unit == "MWh" else []


def _obligations(unit: str) -> list[Column]:
    return [
        ("generation", "Real Time Generation Obligation", unit),
        ("load_obligation", "Real Time Load Obligation", unit),
        ("load_obligation", "Real Time Adjusted Load Obligation", unit),
        ("net", "Real Time Adjusted Net Interchange", unit),
    ]


def _for_allocation(unit: str) -> list[Column]:
    return _all(
        unit,
        generation="Real Time Generation Obligation for Charge Allocation",
        load_obligation="Real Time Load Obligation for Charge Allocation",
        net="Real Time Adjusted Net Interchange for Charge Allocation",
    )


def _reduction(unit: str, *deviation: Column) -> list[Column]:
    return [
        ("zero", "Real Time Demand Reduction Obligation", unit),
        ("load_obligation", "Real Time Load Obligation for Demand Reduction Allocation", unit),
        *deviation,
        ("zero", "Real Time Demand Reduction Credit", "$"),
        *_if_hourly(unit, ("zero", "Real Time Demand Reduction Charge", "$")),
    ]


def real_time(unit: str) -> list[Column]:
    generation, load, adjusted_load, net = _obligations(unit)
    return [
        *LOCATION,
        *_all(unit, generation="Revenue Metered Generation", zero="Scheduled Imports"),
        generation,
        *_all(unit, load="Revenue Metered Load", zero="Scheduled Exports"),
        ("zero", "Internal Bilateral For Load", unit),
        load,
        *(("zero", header, unit) for header in _BILATERALS),
        adjusted_load,
        net,
        ("deviation", "Adjusted Net Interchange Deviation", unit),
        *_all(
            "$",
            energy_price="Real Time Energy Component",
            congestion_price="Real Time Congestion Component",
            loss_price="Real Time Marginal Loss Component",
        ),
        *_CHARGES,
        *(("zero", f"{header} Impacting MLRLO", unit) for header in _BILATERALS),
        ("load_obligation", "Marginal Loss Revenue Load Obligation (MLRLO)", unit),
        *_for_allocation(unit),
        *_reduction(unit, ("zero", "Demand Reduction Obligation Deviation", unit)),
    ]


def customer_summary(unit: str) -> list[Column]:
    return [
        *_obligations(unit),
        *_CHARGES,
        *_SHARES,
        ("pool_generation", "Real Time Pool Generation Obligation", unit),
        ("pool_load", "Real Time Pool Load Obligation", unit),
        ("pool_load", "Real Time Pool Adjusted Load Obligation", unit),
        *_POOL_DOLLARS,
        *_if_hourly(unit, ("retired", "Real Time Pool Load Obligation Absolute Value", unit)),
        ("load_obligation", "Marginal Loss Revenue Load Obligation", unit),
        ("pool_load", "Pool Marginal Loss Revenue Load Obligation", unit),
        *_for_allocation(unit),
        ("pool_generation", "Real Time Pool Generation Obligation for Charge Allocation", unit),
        ("pool_load", "Real Time Pool Load Obligation for Charge Allocation", unit),
        ("pool_absolute_load", "Real Time Pool Load Obligation Absolute Value for Charge Allocation", unit),
        *_reduction(unit),
        ("zero", "Real Time Pool Demand Reduction Obligation", unit),
        ("pool_load", "Real Time Pool Load Obligation for Demand Reduction Allocation", unit),
        ("zero", "Real Time Pool Demand Reduction Credit", "$"),
        *_if_hourly(unit, ("zero", "Real Time Pool Demand Reduction Charge", "$")),
    ]


def subaccount_summary(unit: str) -> list[Column]:
    return [
        *_obligations(unit),
        *_CHARGES,
        ("load_obligation", "Marginal Loss Revenue Load Obligation", unit),
        *_SHARES,
        *_for_allocation(unit),
        *_reduction(unit),
    ]


WINTER_CALCULATION = [
    *_all("Date", day="Trading Date"),
    *HOUR,
    *_all("String", asset="Asset ID", asset_name="Asset Name"),
    ("quantity", "Quantity", "MW"),
    ("description", "Calculation Description", "String"),
    ("total", "Total Asset Dollars", "$"),
    ("share", "Allocation Share", "%"),
    ("dollars", "Customer Dollars", "$"),
    ("comments", "Comments", "String"),
]
WINTER_ALLOCATION = [
    *_all("Date", day="Trading Date"),
    ("description", "Allocation Description", "String"),
    *_all("MWh", total_factor="Total Allocation Factor", factor="Customer Allocation Factor"),
    *_all("$", total="Total Dollars", dollars="Customer Dollars"),
    ("comments", "Comments", "String"),
]

PUBLIC_PRICES = [
    ("day", "Date", "Date"),
    ("hour", "Hour Ending", "HE"),
    *LOCATION,
    *_all(
        "$",
        price="Locational Marginal Price",
        energy_price="Energy Component",
        congestion_price="Congestion Component",
        loss_price="Marginal Loss Component",
    ),
]
