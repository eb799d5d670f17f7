"""What an invented participant did, and the invented prices and pool around it. Nothing here is derived.

Quantities are MW. Load, exports and sales are negative.
"""

from collections import defaultdict
from dataclasses import dataclass
from decimal import Decimal
from random import Random

RETAIL, TRADING = "9001", "9002"
SUBACCOUNTS = {RETAIL: "Retail", TRADING: "Trading"}
GENERATOR, SINK, HUB, ZONE, IMPORT_NODE, COORDINATED_NODE, REDUCTION_ZONE = 321, 455, 4000, 4008, 4010, 4011, 7612
LOCATIONS = {
    GENERATOR: ("UN.INVENTED13.8GEN1", "NETWORK NODE"),
    SINK: ("LD.INVENTED115", "NETWORK NODE"),
    HUB: (".H.INTERNAL_HUB", "HUB"),
    ZONE: (".Z.NEMASSBOST", "LOAD ZONE"),
    IMPORT_NODE: (".I.SALBRYNB345 1", "NETWORK NODE"),
    COORDINATED_NODE: (".I.ROSETON 345 1", "NETWORK NODE"),
    REDUCTION_ZONE: ("DR.MA_Boston", "DRR AGGREGATION ZONE"),
}
EXTERNAL_NODES = {IMPORT_NODE, COORDINATED_NODE}
# Each load asset's ID, name, sub-type, subaccount, percentage owned, and least and greatest reading.
LOAD_ASSETS = [
    (201, "Invented Town Load", "NORMAL", RETAIL, 100, 60, 90),
    (202, "Invented Mill Load", "NORMAL", RETAIL, 40, 20, 35),
    (203, "Invented Station Service", "STATION SERVICE", TRADING, 100, 1, 3),
]


@dataclass
class Hour:
    """One hour's inputs. Positions are keyed by subaccount and location; real-time lists hold twelve intervals."""

    label: str
    readings: list
    day_ahead: dict
    real_time: dict
    day_ahead_prices: dict
    real_time_prices: dict
    rest_of_pool: list
    pool_day_ahead_surplus: Decimal


class Dice(Random):
    def figure(self, low, high, places=3):
        return Decimal(self.randint(low * 10**places, high * 10**places)).scaleb(-places)


def figures(**given):
    """A row in which whatever is not given is zero."""
    return defaultdict(Decimal, given)


def invent_hour(day, label, seed, is_resettled):
    """A resettled hour is the same hour with one load asset read again."""
    dice = Dice(f"{seed} {day} {label}")
    is_peak = 8 <= int(label[:2]) <= 23
    readings = _readings(dice, label, is_resettled)
    day_ahead = _day_ahead(dice, is_peak)
    intervals = [_prices(dice) for _ in range(12)]
    return Hour(
        label,
        readings,
        day_ahead,
        _real_time(dice, is_peak, readings, day_ahead),
        _prices(dice),
        {location: [prices[location] for prices in intervals] for location in LOCATIONS},
        [_rest_of_pool(dice, has_emergency=label == "18") for _ in range(12)],
        dice.figure(2000, 9000, 2),
    )


def _readings(dice, label, is_resettled):
    rows = []
    for asset, name, sub_type, subaccount, percent, low, high in LOAD_ASSETS:
        reading = -dice.figure(low, high)
        if is_resettled and asset == 201:
            reading += Decimal("1.375")
        rows.append(
            {
                "hour": label,
                "asset_name": name,
                "asset": asset,
                "sub_type": sub_type,
                "location": 688,
                "location_name": "Invented Metering Domain",
                "location_type": "METERING DOMAIN",
                "reading": reading,
                "percent": percent,
                "owned": reading * percent / 100,
                "subaccount": subaccount,
                "subaccount_name": SUBACCOUNTS[subaccount],
            }
        )
    return rows


def _day_ahead(dice, is_peak):
    """`flagged` is the part of the bilaterals that impacts MLRLO, and `sunk` the load of an up-to-congestion import.

    No report prints either.
    """

    def cleared(low, high):
        return dice.figure(low, high, 1)

    up_to_congestion = cleared(20, 40) * is_peak
    return {
        (RETAIL, HUB): figures(purchases=Decimal(30), flagged=Decimal(20)),
        (RETAIL, ZONE): figures(demand=-cleared(60, 100), purchases=cleared(5, 9)),
        (RETAIL, REDUCTION_ZONE): figures(reduction=cleared(2, 6) * is_peak),
        (TRADING, GENERATOR): figures(generation=cleared(90, 140), sales=Decimal(-25), flagged=Decimal(-10)),
        (TRADING, SINK): figures(sunk=-up_to_congestion, decrements=-cleared(0, 5)),
        (TRADING, HUB): figures(increments=cleared(0, 8)),
        (TRADING, ZONE): figures(demand=-cleared(1, 3)),
        (TRADING, IMPORT_NODE): figures(imports=up_to_congestion + cleared(5, 10)),
        (TRADING, COORDINATED_NODE): figures(exports=-cleared(10, 20)),
    }


def _real_time(dice, is_peak, readings, day_ahead):
    def flat(**given):
        return [figures(**given) for _ in range(12)]

    def load_of(subaccount):
        return sum(row["owned"] for row in readings if row["subaccount"] == subaccount)

    def reduced():
        return dice.figure(1, 7) * Decimal("1.055") * is_peak

    output = day_ahead[TRADING, GENERATOR]["generation"]
    # Coordinated transactions are scheduled every fifteen minutes.
    quarters = [figures(exports=-dice.figure(5, 25, 0), imports=dice.figure(1, 4, 0)) for _ in range(4)]
    return {
        (RETAIL, HUB): flat(purchases=dice.figure(6, 12, 1), flagged_purchases=Decimal(4)),
        (RETAIL, ZONE): flat(load=load_of(RETAIL), load_bilateral=dice.figure(3, 9, 1)),
        (RETAIL, REDUCTION_ZONE): [figures(reduction_obligation=reduced()) for _ in range(12)],
        (TRADING, GENERATOR): [figures(generation=output + dice.figure(-15, 15)) for _ in range(12)],
        (TRADING, SINK): flat(),
        (TRADING, HUB): flat(sales=-dice.figure(8, 15, 1), flagged_sales=Decimal(-7), load_bilateral=Decimal(-2)),
        (TRADING, ZONE): flat(load=load_of(TRADING)),
        (TRADING, IMPORT_NODE): flat(imports=dice.figure(10, 45, 0)),
        (TRADING, COORDINATED_NODE): [quarters[interval // 3] for interval in range(12)],
    }


def _prices(dice):
    """The energy component is the same everywhere."""
    energy = dice.figure(22, 95, 2)
    return {
        location: {
            "energy_price": energy,
            "congestion_price": dice.figure(-3, 5, 2),
            "loss_price": dice.figure(-2, 2, 2),
        }
        for location in LOCATIONS
    }


def _rest_of_pool(dice, has_emergency):
    """Everyone else, over five minutes."""
    load, generation = -dice.figure(11000, 13000), dice.figure(11200, 13200)
    coordinated_exports = -dice.figure(100, 300)
    return figures(
        generation_obligation=generation,
        allocation_generation=generation - dice.figure(200, 700),
        load_obligation=load,
        allocation_load=load - coordinated_exports,
        reduction_load=load - coordinated_exports + dice.figure(150, 400),
        reduction_obligation=dice.figure(10, 60),
        # Someone's bilaterals leave it a positive load obligation.
        positive_load=dice.figure(5, 20),
        energy=dice.figure(-400, 300, 2),
        congestion=dice.figure(-200, 200, 2),
        loss=dice.figure(-90, 60, 2),
        reduction_credit=dice.figure(-20, 150, 2),
        inadvertent=dice.figure(-250, 350, 2),
        emergency=dice.figure(100, 300, 2) * has_emergency,
    )
