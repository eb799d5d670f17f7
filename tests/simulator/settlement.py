"""The ISO's arithmetic: from a run's inputs to the rows of its reports.

The rows are those of subaccounts, and a customer with none has one without a name. Load is flat and prices are constant
through each hour, so one row of a five-minute report stands for all twelve.
"""

from decimal import ROUND_HALF_UP, Decimal

from .model import DAY_AHEAD, HUB, SUMMARY, ZONE

CHARGES = ("energy", "congestion", "loss")
PRICES = ("energy_price", "congestion_price", "loss_price")
POOL_DOLLARS = ("pool_day_ahead_revenue", "pool_real_time_revenue", "pool_inadvertent")
NOT_ADDED = {"subaccount", "hour", "location", *PRICES}
POOL_MWH = Decimal(1000)  # Both the pool's load and its generation, in five minutes.


def to_cents(dollars):
    return dollars.quantize(Decimal("0.01"), ROUND_HALF_UP)


def settle(run):
    """The rows of every report of the run, whether the customer takes that report or not."""
    return _day_ahead(run) if run.item == DAY_AHEAD else _real_time(run)


def amount_of(run):
    """What the run bills, which is what its hourly summary says."""
    return sum(row["net"] for row in settle(run)[SUMMARY[run.item]])


def detail_amount_of(run):
    """What its locations add up to. In real time that lacks the shares of the pool's amounts."""
    detail = "SR_DALOCSUM" if run.item == DAY_AHEAD else "SR_RTLOCSUM"
    return sum(row[charge] for row in settle(run)[detail] for charge in CHARGES)


def add_up(rows, keys):
    """One row for each value of the keys. Prices and the pool's figures are kept, not added."""
    totals = {}
    for row in rows:
        key = tuple(row[name] for name in keys)
        if key not in totals:
            totals[key] = dict(row)
            continue
        for name, value in row.items():
            if name not in NOT_ADDED and not name.startswith("pool_"):
                totals[key][name] += value
    return list(totals.values())


def _day_ahead(run):
    detail = []
    for (hour, subaccount, location), cleared in run.inputs.cleared.items():
        row = {"subaccount": subaccount, "hour": hour, "location": location, "load": 12 * cleared}
        row["demand_bids"] = row["load"] if location == ZONE else 0
        row["decrements"] = row["load"] if location == HUB else 0
        detail.append(_priced(run, row, row["load"]))
    printed, carried = _slip(run, "SR_DALOCSUM", detail)
    summary, _ = _slip(run, "SR_DACUSTSUM", add_up(carried, ("subaccount", "hour")))
    return {"SR_DALOCSUM": printed, "SR_DACUSTSUM": [_with_net(row) for row in summary]}


def _real_time(run):
    assets = []
    metered = {}
    for (hour, asset), reading in run.inputs.readings.items():
        load = reading * asset.share / 100
        assets.append({"hour": hour, "asset": asset, "reading": 12 * reading, "load": 12 * load})
        place = hour, asset.subaccount, ZONE
        metered[place] = metered.get(place, 0) + load

    five_detail = []
    for (hour, subaccount, location), cleared in run.inputs.cleared.items():
        load = metered.get((hour, subaccount, location), Decimal(0))
        row = {"subaccount": subaccount, "hour": hour, "location": location, "load": load, "deviation": load - cleared}
        if _slips(run, "SR_RTLOCSUM", row) and run.slip.column == "deviation":
            row["deviation"] += run.slip.by / 12
        five_detail.append(_priced(run, row, row["deviation"]))
    five_detail, _ = _slip(run, "SR_RTLOCSUM5MIN", five_detail)
    five_summary = [_with_shares(run, row) for row in add_up(five_detail, ("subaccount", "hour"))]

    detail, carried = _slip(run, "SR_RTLOCSUM", [_twelve_times(row) for row in five_detail])
    sums = add_up(carried, ("subaccount", "hour"))
    summary = [_twelve_times(shares) | row for shares, row in zip(five_summary, sums, strict=True)]
    summary, _ = _slip(run, "SR_RTCUSTSUM", [row | {"net": 0} for row in summary])
    return {
        "SD_RTLOAD": assets,
        "SR_RTLOCSUM5MIN": five_detail,
        "SR_RTCUSTSUM5MIN": [_with_net(row) for row in five_summary],
        "SR_RTLOCSUM": detail,
        "SR_RTCUSTSUM": [_with_net(row) for row in summary],
    }


def _priced(run, row, quantity):
    prices = run.inputs.prices[row["hour"], row["location"]]
    for charge, column, price in zip(CHARGES, PRICES, prices, strict=True):
        row[column] = price
        row[charge] = to_cents(quantity * price)
    return row


def _with_shares(run, row):
    day_ahead, real_time, inadvertent = dollars = run.inputs.pool[row["hour"]]
    return row | {
        "pool_load": -POOL_MWH,
        "pool_generation": POOL_MWH,
        **dict(zip(POOL_DOLLARS, dollars, strict=True)),
        "loss_share": to_cents(row["load"] / -POOL_MWH * (day_ahead + real_time)),
        "inadvertent": to_cents(abs(row["load"]) / (2 * POOL_MWH) * inadvertent),
    }


def _with_net(row):
    """A `net` that the row already has is a slip in the total itself, and stays in it."""
    return row | {"net": sum(row.get(name, 0) for name in (*CHARGES, "loss_share", "inadvertent", "net"))}


def _twelve_times(row):
    return {name: value if name in NOT_ADDED else 12 * value for name, value in row.items()}


def _slips(run, report, row):
    slip = run.slip
    if slip is None or slip.report != report:
        return False
    return (row["subaccount"], row["hour"], row["location"]) == (run.customer.subaccounts[0], slip.hour, slip.location)


def _slip(run, report, rows):
    """The rows as they are printed, and as they are carried on. A slip in a quantity was made before it was priced."""
    slip = run.slip
    if slip is None or slip.column == "deviation":
        return rows, rows
    printed = [row | {slip.column: row[slip.column] + slip.by} if _slips(run, report, row) else row for row in rows]
    return printed, printed if slip.carried else rows
