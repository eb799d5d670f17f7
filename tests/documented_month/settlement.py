"""Settle an hour as the ISO's report descriptions and its energy calculation summary ("the chart") say."""

from collections import defaultdict
from dataclasses import dataclass
from decimal import ROUND_HALF_UP, Decimal

from .activity import COORDINATED_NODE, EXTERNAL_NODES, LOCATIONS, SUBACCOUNTS, figures
from .schedule import intervals_of

CUSTOMER = "customer"
CHARGES = ("energy", "congestion", "loss")
PRICES = tuple(f"{charge}_price" for charge in CHARGES)
NET_TERMS = (*CHARGES, "reduction_credit", "reduction_charge", "loss_allocation", "inadvertent")
POOL_REVENUE_TERMS = ("pool_energy", "pool_loss", "pool_inadvertent", "pool_emergency")
DOLLARS = {
    *NET_TERMS,
    *POOL_REVENUE_TERMS,
    *("pool_congestion", "pool_reduction_credit", "pool_rt_loss_revenue", "pool_da_loss_revenue"),
}
CENT, FINEST = Decimal("0.01"), Decimal("1e-9")


@dataclass(frozen=True)
class Readings:
    """What the documents leave open.

    `five_minute_unit` is only a label: "MW" or "MWh". `inadvertent` is shared out "hourly", as in the chart, or by the
    "five-minute" interval. `loss_revenue` has the pool's two columns "negated", as in the chart; or "plain" sums, as in
    the description, with the chart's allocation; or "literal", with plain sums and no negation anywhere.
    """

    five_minute_unit: str = "MW"
    inadvertent: str = "hourly"
    loss_revenue: str = "negated"


def cents(amount):
    return amount.quantize(CENT, ROUND_HALF_UP)


def total(rows):
    added = figures()
    for row in rows:
        for name, figure in row.items():
            added[name] += figure
    return added


def over_the_hour(twelve):
    """Dollars add up, and quantities and prices are averaged."""
    row = total(twelve)
    for name in row.keys() - DOLLARS:
        row[name] = (row[name] / 12).quantize(CENT if name in PRICES else FINEST, ROUND_HALF_UP)
    return row


def day_ahead_row(position, prices, location):
    row = figures(**position, **prices)
    row["generation_obligation"] = row["generation"] + row["increments"] + row["imports"]
    # Manual M-28, table 1.1: an up-to-congestion import puts an equal load obligation on its internal node.
    row["load_obligation"] = row["demand"] + row["decrements"] + row["exports"] + row["sunk"]
    row["adjusted_load"] = row["load_obligation"] + row["purchases"] + row["sales"]
    row["reduction_obligation"] = row["reduction"] * Decimal("1.055")
    row["net_interchange"] = row["generation_obligation"] + row["adjusted_load"] + row["reduction_obligation"]
    row["allocation_load"] = row["load_obligation"] - row["exports"] * (location == COORDINATED_NODE)
    for charge in CHARGES:
        row[charge] = cents(row["net_interchange"] * row[f"{charge}_price"])
    return row


def five_minute_row(position, prices, location, day_ahead):
    row = figures(**position, **prices)
    row["generation_obligation"] = row["generation"] + row["imports"]
    row["load_obligation"] = row["load"] + row["exports"] + row["load_bilateral"]
    bilaterals = row["purchases"] + row["sales"] + day_ahead["purchases"] + day_ahead["sales"]
    row["adjusted_load"] = row["load_obligation"] + bilaterals
    row["net_interchange"] = row["generation_obligation"] + row["adjusted_load"]
    row["deviation"] = row["net_interchange"] - (day_ahead["net_interchange"] - day_ahead["reduction_obligation"])
    for charge in CHARGES:
        row[charge] = cents(row["deviation"] * row[f"{charge}_price"] / 12)

    is_coordinated = location == COORDINATED_NODE
    row["allocation_generation"] = row["generation_obligation"] - row["imports"] * is_coordinated
    row["allocation_load"] = row["load_obligation"] - row["exports"] * is_coordinated
    row["allocation_interchange"] = row["net_interchange"] - (row["imports"] + row["exports"]) * is_coordinated
    row["mlrlo"] = row["allocation_load"] + row["flagged_purchases"] + row["flagged_sales"] + day_ahead["flagged"]

    row["reduction_load"] = row["load_obligation"] * (location not in EXTERNAL_NODES)
    row["reduction_deviation"] = row["reduction_obligation"] - day_ahead["reduction_obligation"]
    row["reduction_credit"] = cents(row["reduction_deviation"] * sum(prices.values()) / 12)
    return row


def pool_row(customer, rest, day_ahead_surplus, readings):
    """The pool's five minutes. Its bilaterals cancel, and a surplus is what participants paid beyond their credits."""
    shared = rest.keys() - {"positive_load"}
    pool = figures(**{f"pool_{name}": rest[name] + customer[name] for name in shared})
    pool["pool_adjusted_load"] = pool["pool_load_obligation"]
    pool["pool_mlrlo"] = pool["pool_allocation_load"]
    pool["pool_absolute_allocation_load"] = -pool["pool_allocation_load"] + 2 * rest["positive_load"]
    sign = -1 if readings.loss_revenue == "negated" else 1
    pool["pool_rt_loss_revenue"] = sign * sum(pool[name] for name in POOL_REVENUE_TERMS)
    pool["pool_da_loss_revenue"] = sign * cents(-day_ahead_surplus / 12)
    return pool


def loss_allocation(row, pool, readings):
    revenue = pool["pool_da_loss_revenue"] + pool["pool_rt_loss_revenue"]
    if readings.loss_revenue == "plain":
        revenue = -revenue
    return cents(revenue * row["mlrlo"] / pool["pool_mlrlo"])


def inadvertent(row, pool):
    terms = ("allocation_generation", "allocation_load", "reduction_obligation")
    own, everyone = sum(abs(row[name]) for name in terms), sum(abs(pool[f"pool_{name}"]) for name in terms)
    return cents(pool["pool_inadvertent"] * own / everyone)


def reduction_charge(row, pool):
    """The description gives no sign. What the pool is credited, load is charged."""
    return cents(pool["pool_reduction_charge"] * row["reduction_load"] / pool["pool_reduction_load"])


def settle_hour(hour, readings):
    """The hour's rows of the five settlement reports, by report and section."""
    day_ahead, five_minutes = _locations(hour)
    summaries = {
        owner: [total(interval) for interval in zip(*places.values(), strict=True)]
        for owner, places in five_minutes.items()
    }
    pools = [
        pool_row(customer, rest, hour.pool_day_ahead_surplus, readings)
        for customer, rest in zip(summaries[CUSTOMER], hour.rest_of_pool, strict=True)
    ]
    hourly_pool = over_the_hour(pools)
    hourly_pool["pool_reduction_charge"] = -hourly_pool["pool_reduction_credit"]
    # The five-minute figure is this one's twelfth, so this is not their sum.
    hourly_pool["pool_da_loss_revenue"] = hour.pool_day_ahead_surplus.copy_sign(hourly_pool["pool_da_loss_revenue"])

    rows = defaultdict(list)

    def add(report, owner, row, **labels):
        if owner != CUSTOMER:
            labels.update(subaccount=owner, subaccount_name=SUBACCOUNTS[owner])
        section = CUSTOMER if owner == CUSTOMER else "subaccount"
        rows[report, section].append({**row, "hour": hour.label, **labels})

    for owner, places in five_minutes.items():
        for location, twelve in places.items():
            name, kind = LOCATIONS[location]
            place = {"location": location, "location_name": name, "location_type": kind}
            add("SR_DALOCSUM", owner, day_ahead[owner][location], **place)
            hourly = over_the_hour(twelve)
            hourly["reduction_charge"] = reduction_charge(hourly, hourly_pool)
            add("SR_RTLOCSUM", owner, hourly, **place)
            for interval, row in zip(intervals_of(hour.label), twelve, strict=True):
                add("SR_RTLOCSUM5MIN", owner, row, interval=interval, **place)

    for owner, twelve in summaries.items():
        for interval, row, pool in zip(intervals_of(hour.label), twelve, pools, strict=True):
            row["loss_allocation"] = loss_allocation(row, pool, readings)
            row["inadvertent"] = inadvertent(row, pool)
            add("SR_RTCUSTSUM5MIN", owner, _with_net(row) | pool, interval=interval)
        hourly = over_the_hour(twelve)
        hourly["reduction_charge"] = reduction_charge(hourly, hourly_pool)
        if readings.inadvertent == "hourly":
            hourly["inadvertent"] = inadvertent(hourly, hourly_pool)
        add("SR_RTCUSTSUM", owner, _with_net(hourly) | hourly_pool)
    return rows


def _with_net(row):
    return row | {"net": sum(row[name] for name in NET_TERMS)}


def _locations(hour):
    """Day-ahead rows and five-minute rows, by owner and location. The customer is settled on its own quantities."""
    day_ahead, five_minutes = defaultdict(dict), defaultdict(dict)
    for owner in (CUSTOMER, *SUBACCOUNTS):
        for location in LOCATIONS:
            held = [key for key in hour.day_ahead if key[1] == location and owner in (CUSTOMER, key[0])]
            if not held:
                continue
            position = total(hour.day_ahead[key] for key in held)
            cleared = day_ahead_row(position, hour.day_ahead_prices[location], location)
            day_ahead[owner][location] = cleared
            five_minutes[owner][location] = [
                five_minute_row(total(hour.real_time[key][interval] for key in held), prices, location, cleared)
                for interval, prices in enumerate(hour.real_time_prices[location])
            ]
    return day_ahead, five_minutes
