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


def _obligations(unit: str) -> list[Column]:
    return [
        *_all(unit, generation="Real Time Generation Obligation", load_obligation="Real Time Load Obligation"),
        *_all(unit, load_obligation="Real Time Adjusted Load Obligation", net="Real Time Adjusted Net Interchange"),
        *_all(
            unit,
            generation="Real Time Generation Obligation For Charge Allocation",
            load_obligation="Real Time Load Obligation For Charge Allocation",
            net="Real Time Adjusted Net Interchange For Charge Allocation",
        ),
        *_all(
            "$",
            energy="Real Time Energy Charge/Credit",
            congestion="Real Time Congestion Charge/Credit",
            loss="Real Time Loss Charge/Credit",
        ),
    ]


def _reduction(unit: str) -> list[Column]:
    units = {"Obligation": unit, "Credit": "$", "Charge": "$"}
    return [("zero", f"Real Time Demand Reduction {name}", each) for name, each in units.items()]


def real_time(unit: str) -> list[Column]:
    bilaterals = [f"Real Time Internal Bilateral For Market {side}" for side in ("Purchases", "Sales")]
    unused = ["Scheduled Imports", "Scheduled Exports", "Internal Bilateral For Load", *bilaterals]
    return [
        *LOCATION,
        *_all(unit, generation="Revenue Metered Generation", load="Revenue Metered Load"),
        *(("zero", header, unit) for header in (*unused, *(f"{header} Impacting MLRLO" for header in bilaterals))),
        *_all(unit, deviation="Adjusted Net Interchange Deviation"),
        *_all(
            "$",
            energy_price="Real Time Energy Component",
            congestion_price="Real Time Congestion Component",
            loss_price="Real Time Marginal Loss Component",
        ),
        *_obligations(unit),
        ("load_obligation", "Marginal Loss Revenue Load Obligation (MLRLO)", unit),
        *_reduction(unit),
    ]


def summary(unit: str) -> list[Column]:
    return [
        *_obligations(unit),
        ("load_obligation", "Marginal Loss Revenue Load Obligation", unit),
        *_reduction(unit),
        *_all(
            "$",
            loss_allocation="Real Time Marginal Loss Revenue Allocation",
            inadvertent="External Inadvertent Cost Distribution",
            settlement="Real Time Net Energy Settlement",
        ),
    ]


def pool(unit: str) -> list[Column]:
    return [
        ("pool_load", "Pool Marginal Loss Revenue Load Obligation", unit),
        ("pool_generation", "Real Time Pool Total Generation Obligation for Charge Allocation", unit),
        ("pool_load", "Real Time Pool Total Load Obligation for Charge Allocation", unit),
        ("zero", "Real Time Pool Total Demand Reduction Obligation", unit),
        *_all(
            "$",
            pool_da_losses="Pool Day Ahead Marginal Loss Revenue",
            pool_rt_losses="Pool Real Time Marginal Loss Revenue",
            pool_inadvertent="Real Time Pool External Inadvertent",
        ),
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
