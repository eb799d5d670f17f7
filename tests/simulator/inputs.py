"""Random bids, prices and readings, and their later revisions."""

from decimal import Decimal

from .clock import hours
from .model import DAY_AHEAD, EXACT_HOUR, HUB, ROUNDED_HOUR, ZONE, Inputs


def cents(rng, low, high):
    return Decimal(rng.randint(low * 100, high * 100)).scaleb(-2)


def draw_cleared(rng, customer, day):
    cleared = {}
    for hour in hours(day):
        for subaccount in customer.subaccounts:
            share = sum(asset.share for asset in customer.assets if asset.subaccount == subaccount)
            cleared[hour, subaccount, ZONE] = Decimal(-rng.randint(55 * share, 75 * share)).scaleb(-3)
        if hour == EXACT_HOUR:
            cleared[hour, customer.subaccounts[0], HUB] = Decimal(-rng.randint(1, 3))
        if hour == ROUNDED_HOUR:
            cleared[hour, customer.subaccounts[0], HUB] = Decimal(-rng.randint(1000, 3000)).scaleb(-3)
    return cleared


def draw_inputs(rng, customer, day, cleared):
    return Inputs(
        cleared=cleared,
        prices={(hour, location): _prices(rng) for hour in hours(day) for location in (ZONE, HUB)},
        readings={(hour, asset): _reading(rng) for hour in hours(day) for asset in customer.assets},
        pool={hour: _pool(rng) for hour in hours(day)},
    )


def revise(rng, inputs, item):
    """A copy with a few figures corrected. Day-ahead quantities stand, so that real time never has to follow them."""
    revised = inputs.copy()
    what = "price" if item == DAY_AHEAD else rng.choice(["readings", "readings", "readings", "price", "pool"])
    hour = rng.choice(list(inputs.pool))
    if what == "price":
        revised.prices[hour, ZONE] = _prices(rng)
    elif what == "pool":
        revised.pool[hour] = _pool(rng)
    else:
        for key in rng.sample(list(inputs.readings), 3):
            revised.readings[key] = _reading(rng)
    return revised


def _prices(rng):
    return cents(rng, 20, 90), cents(rng, -3, 3), cents(rng, -2, 2)


def _reading(rng):
    # An even number of kWh, so that half of it prints exactly.
    return Decimal(-2 * rng.randint(3000, 4000)).scaleb(-3)


def _pool(rng):
    # Multiples of $20 make the share of one MWh a whole number of cents.
    return tuple(Decimal(20 * rng.randint(-10, 30)) for _ in range(3))
