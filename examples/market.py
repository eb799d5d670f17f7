"""An invented customer's day, settled in exact fractions. Nothing here uses Tieout, so it can test it."""

import random
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date, datetime, timedelta
from fractions import Fraction
from math import lcm

from . import layouts
from .mis import Column, MisFile, Row, hours, records, rounded

WIND, ZONE, HUB = "99101", "99102", "99103"
LOCATIONS = {WIND: ("EXAMPLE WIND", "NETWORK NODE"), ZONE: ("EXAMPLE ZONE", "LOAD ZONE"), HUB: ("EXAMPLE HUB", "HUB")}
# Load is metered by domain and settled by zone, and no report says which domain is in which zone.
DOMAINS = {"501": ("99201", "EXAMPLE TOWN"), "502": ("99202", "EXAMPLE VALLEY"), "503": ("99202", "EXAMPLE VALLEY")}
SUBACCOUNTS = {"101": "Generation", "102": "Retail"}
POSITIONS = (("101", WIND), ("101", ZONE), ("101", HUB), ("102", ZONE))
# Each load asset's name, subaccount, ownership share and usual size.
ASSETS = {
    "501": ("Example Retail Load", "102", Fraction(100), 60),
    "502": ("Example Mill", "102", Fraction(60), 25),
    "503": ("Example Station Service", "101", Fraction("33.3333"), 3),
}
CHARGES = ("energy", "congestion", "loss")
_SHAPE = (70, 66, 64, 64, 67, 76, 90, 99, 98, 95, 93, 92, 91, 91, 93, 99, 110, 120, 117, 110, 102, 93, 83, 75)
_SUMMED = (
    "generation",
    "increments",
    "demand",
    "decrements",
    "generation_obligation",
    "load",
    "load_obligation",
    "net",
)
_ADDED = (*_SUMMED, "deviation", *CHARGES, "loss_allocation", "inadvertent", "settlement")


def number(row: Row, name: str) -> Fraction:
    value = row[name]
    assert isinstance(value, Fraction)
    return value


def _group(rows: Iterable[Row], *key: str) -> list[list[Row]]:
    groups: dict[tuple[object, ...], list[Row]] = {}
    for row in rows:
        groups.setdefault(tuple(row[name] for name in key), []).append(row)
    return list(groups.values())


def _sum(rows: Sequence[Row], name: str) -> Fraction:
    # On one denominator, which is several times quicker than adding fractions one by one.
    ratios = [number(row, name).as_integer_ratio() for row in rows]
    common = lcm(*(bottom for _, bottom in ratios))
    return Fraction(sum(top * (common // bottom) for top, bottom in ratios), common)


def _total(rows: Sequence[Row]) -> Row:
    return rows[0] | {name: _sum(rows, name) for name in _ADDED if name in rows[0]}


def _hourly(rows: Sequence[Row]) -> Row:
    """Twelve intervals as an hour: dollars add up, and MW and prices are averaged."""
    figures = {name: _sum(rows, name) for name in rows[0] if isinstance(rows[0][name], Fraction)}
    dollars = (
        *CHARGES,
        "loss_allocation",
        "inadvertent",
        "settlement",
        "pool_da_losses",
        "pool_rt_losses",
        "pool_inadvertent",
        "pool_energy",
        "pool_congestion",
        "pool_loss",
    )
    return rows[0] | {name: total if name in dollars else total / len(rows) for name, total in figures.items()}


def _whole_pool(drawn: Row, day_ahead_losses: Fraction) -> Row:
    """An interval's pool figures. Its day-ahead loss revenue is a twelfth of the hour's, and the rest is real-time."""
    real_time_losses = number(drawn, "pool_da_losses") + number(drawn, "pool_rt_losses") - day_ahead_losses
    load, inadvertent = number(drawn, "pool_load"), number(drawn, "pool_inadvertent")
    loss = rounded(load / 150, 2)
    return drawn | {
        "pool_da_losses": day_ahead_losses,
        "pool_rt_losses": real_time_losses,
        "pool_energy": real_time_losses - loss - inadvertent,
        "pool_loss": loss,
        "pool_congestion": rounded(load / 400, 2),
        "pool_absolute_load": -load,
        "retired": "",
    }


@dataclass
class Market:
    """`shifts` adds to a figure as it is made, so that everything after it follows. Its keys are (figure, hour, where).

    `where` is an asset for a reading, a location for a price, and "subaccount/location" for the rest.
    """

    day: date
    shifts: Mapping[tuple[str, str, str], Fraction | int] = field(default_factory=dict)

    def __post_init__(self) -> None:
        self._random = random.Random(self.day.toordinal())
        self.loads: list[Row] = []
        self.day_ahead: list[Row] = []
        self.five_minute: list[Row] = []
        self.pools: dict[str, Row] = {}
        for hour in hours(self.day):
            self._settle_hour(hour)

    def _draw(self, low: float, high: float, decimals: int) -> Fraction:
        # Only random() is promised to give the same numbers in every Python.
        return Fraction(int((low + (high - low) * self._random.random()) * 10**decimals), 10**decimals)

    def _shift(self, name: str, hour: str, where: str) -> Fraction:
        return Fraction(self.shifts.get((name, hour, where), 0))

    def _prices(self, market: str, hour: str, level: float) -> dict[str, Row]:
        energy = self._draw(level * 0.9, level * 1.1, 2)
        drawn = {place: (energy, self._draw(-3, 3, 2), self._draw(-1, 1.5, 2)) for place in LOCATIONS}
        return {
            place: {
                f"{name}_price": price + self._shift(f"{market}_{name}_price", hour, place)
                for name, price in zip(CHARGES, three, strict=True)
            }
            for place, three in drawn.items()
        }

    def _settle_hour(self, hour: str) -> None:
        shape = _SHAPE[int(hour[:2]) - 1] / 100
        for asset, (name, subaccount, share, size) in ASSETS.items():
            reading = -self._draw(size * shape * 0.95, size * shape * 1.05, 3) + self._shift("reading", hour, asset)
            about: Row = {
                "asset": asset,
                "asset_name": name,
                "asset_type": "NORMAL",
                "share": share,
                "reading": reading,
                "location": DOMAINS[asset][0],
                "location_name": DOMAINS[asset][1],
                "location_type": "METERING DOMAIN",
            }
            self.loads.append(_labels(hour, subaccount, ZONE) | about | {"load": reading * share / 100})
        prices = self._prices("da", hour, 48 * shape)
        wind = self._draw(20, 80, 1)
        cleared = [self._clear(hour, *position, prices[position[1]], wind, shape) for position in POSITIONS]
        self.day_ahead += cleared
        pools: dict[str, Row] = {}
        for minute in range(0, 60, 5):
            interval = f"{self._clock_hour(hour):02}:{minute:02}{hour[2:]}"
            prices = self._prices("rt", hour, 52 * shape)
            output = wind + self._draw(-9, 7, 3)
            self.five_minute += [self._dispatch(interval, row, prices[str(row["location"])], output) for row in cleared]
            pools[interval] = {
                "pool_load": -self._draw(12_000 * shape, 12_200 * shape, 3),
                "pool_generation": self._draw(12_250 * shape, 12_400 * shape, 3),
                "pool_da_losses": self._draw(250, 300, 2),
                "pool_rt_losses": self._draw(-20, 30, 2),
                "pool_inadvertent": self._draw(-60, 20, 2),
            }
        day_ahead_losses = rounded(_sum(list(pools.values()), "pool_da_losses") / 12, 2)
        self.pools |= {interval: _whole_pool(pool, day_ahead_losses) for interval, pool in pools.items()}

    def _clock_hour(self, hour: str) -> int:
        """On the short day, the hour ending 03 starts at 01:00."""
        return 1 if hour == "03" and "02" not in hours(self.day) else int(hour[:2]) - 1

    def _clear(self, hour: str, subaccount: str, location: str, prices: Row, wind: Fraction, shape: float) -> Row:
        where, zero = f"{subaccount}/{location}", Fraction(0)
        virtual = self._draw(-25, 25, 1) if location == HUB else zero
        generation = (wind if location == WIND else zero) + self._shift("da_generation", hour, where)
        low, high = (70 * shape, 76 * shape) if subaccount == "102" else (0.5, 1)
        demand = -self._draw(low, high, 1) if location == ZONE else zero
        row = _labels(hour, subaccount, location) | prices
        row |= {
            "generation": generation,
            "increments": max(virtual, zero),
            "demand": demand,
            "decrements": min(virtual, zero),
        }
        row["generation_obligation"] = generation + max(virtual, zero)
        row["load_obligation"] = demand + min(virtual, zero) + self._shift("da_load_obligation", hour, where)
        net = row["net"] = number(row, "generation_obligation") + number(row, "load_obligation")
        return row | {
            name: rounded(net * number(row, f"{name}_price"), 2) + self._shift(f"da_{name}", hour, where)
            for name in CHARGES
        }

    def _dispatch(self, interval: str, cleared: Row, prices: Row, output: Fraction) -> Row:
        hour, subaccount, location = (str(cleared[name]) for name in ("hour", "subaccount", "location"))
        where = f"{subaccount}/{location}"
        generation = (output if location == WIND else Fraction(0)) + self._shift("rt_generation", hour, where)
        own = (row for row in self.loads[-len(ASSETS) :] if row["subaccount"] == subaccount and location == ZONE)
        load = sum((number(row, "load") for row in own), Fraction(0))
        deviation = generation + load - number(cleared, "net")
        row: Row = {**_labels(hour, subaccount, location), **prices, "interval": interval, "generation": generation}
        row |= {"load": load, "load_obligation": load, "net": generation + load, "deviation": deviation}
        short = {name: self._shift(f"rt_{name}", hour, where) * (interval[3:5] == "00") for name in CHARGES}
        return row | {name: rounded(deviation * number(row, f"{name}_price") / 12, 2) + short[name] for name in CHARGES}

    def _summaries(self) -> list[Row]:
        rows = []
        for group in _group(self.five_minute, "subaccount", "interval"):
            row = _total(group) | self.pools[str(group[0]["interval"])]
            load, generation = number(row, "load_obligation"), number(row, "generation")
            losses = number(row, "pool_da_losses") + number(row, "pool_rt_losses")
            traded = number(row, "pool_generation") - number(row, "pool_load")
            row["loss_allocation"] = rounded(load / number(row, "pool_load") * losses, 2)
            row["inadvertent"] = rounded((abs(generation) + abs(load)) / traded * number(row, "pool_inadvertent"), 2)
            row["settlement"] = sum(
                (number(row, name) for name in (*CHARGES, "loss_allocation", "inadvertent")), Fraction(0)
            )
            rows.append(row)
        return rows

    def reports(self, version: datetime | None = None) -> dict[str, MisFile]:
        """The day's reports: as first issued, or as resettled at `version`."""
        start = datetime(self.day.year, self.day.month, self.day.day, 14, 30)
        real_time = version or start + timedelta(days=4)
        summaries = self._summaries()

        def file(
            report: str, title: str, minutes: int, rows: list[Row], key: Sequence[Column], columns: Sequence[Column]
        ) -> MisFile:
            names, own_columns = [key[0][0], "location"], columns
            if columns[0][0] != "location":
                names, own_columns = names[:1], layouts.customer_summary(columns[0][2])
            sections = {
                "customer": ([*key, *own_columns], [_total(group) for group in _group(rows, *names)]),
                "subaccount": (
                    [*layouts.SUBACCOUNT, *key, *columns],
                    sorted(map(dict, rows), key=lambda row: str(row["subaccount"])),
                ),
            }
            return MisFile(report, title, self.day, real_time + timedelta(minutes=minutes), sections)

        hourly = [_hourly(group) for group in _group(self.five_minute, "hour", "subaccount", "location")]
        by_hour = [_hourly(group) for group in _group(summaries, "hour", "subaccount")]
        locational, summary = (
            "Real Time Energy Market Locational Summary Report",
            "Real Time Energy Market Summary Report",
        )
        files = [
            file(
                "SR_DALOCSUM",
                "Day Ahead Energy Market Locational Settlement Report",
                0,
                self.day_ahead,
                layouts.HOUR,
                layouts.DAY_AHEAD,
            ),
            MisFile(
                "SD_RTLOAD",
                "Load Obligation Report",
                self.day,
                real_time,
                {"assets": (layouts.LOAD, list(map(dict, self.loads)))},
            ),
            file("SR_RTLOCSUM5MIN", locational, 2, self.five_minute, layouts.INTERVAL, layouts.real_time("MW")),
            file("SR_RTLOCSUM", locational, 3, hourly, layouts.HOUR, layouts.real_time("MWh")),
            file("SR_RTCUSTSUM5MIN", summary, 5, summaries, layouts.INTERVAL, layouts.subaccount_summary("MW")),
            file("SR_RTCUSTSUM", summary, 6, by_hour, layouts.HOUR, layouts.subaccount_summary("MWh")),
        ]
        files[0].version = version or start + timedelta(days=1)
        return {each.report: each for each in files}

    def positions(self) -> list[Row]:
        """Each hour's net MWh at each location, `day_ahead` and `real_time`."""
        cleared = map(_total, _group(self.day_ahead, "hour", "location"))
        metered = _group(self.five_minute, "hour", "location")
        return [
            row | {"day_ahead": row["net"], "real_time": _sum(intervals, "net") / 12}
            for row, intervals in zip(cleared, metered, strict=True)
        ]

    def public_prices(self) -> str:
        """The day-ahead prices as the ISO publishes them."""
        rows = [row for row, *_ in _group(self.day_ahead, "hour", "location")]
        return self._price_file("Day-Ahead Energy Market Hourly LMP Report", "WW_DALMP_ISO", rows, days_later=-1)

    def public_real_time_prices(self) -> str:
        hourly = map(_hourly, _group(self.five_minute, "hour", "location"))
        rows = [row | {f"{name}_price": rounded(number(row, f"{name}_price"), 2) for name in CHARGES} for row in hourly]
        return self._price_file("Real-Time Energy Market Hourly Final LMP Report", "lmp_rt_final", rows, days_later=1)

    def _price_file(self, title: str, name: str, prices: Sequence[Row], *, days_later: int) -> str:
        """Here the short day has no hour 03."""
        labels = dict(zip(hours(self.day), hours(self.day, "03"), strict=True))
        rows: list[Row] = []
        for row in prices:
            price = sum((number(row, f"{part}_price") for part in CHARGES), Fraction(0))
            rows.append(row | {"day": f"{self.day:%m/%d/%Y}", "hour": labels[str(row["hour"])], "price": price})
        comments = (
            f"{title} (invented data)",
            f"Filename: {name}_{self.day:%Y%m%d}.csv",
            f"Report for: {self.day:%m/%d/%Y} - {self.day:%m/%d/%Y}",
            f"Report generated: {self.day + timedelta(days=days_later):%m/%d/%Y} 13:05:00 EST",
        )
        lines = [
            *(f'"C","{comment}"' for comment in comments),
            *records(layouts.PUBLIC_PRICES, rows),
            f'"T","{len(rows)} lines"',
        ]
        return "".join(f"{line}\r\n" for line in lines)


def _labels(hour: str, subaccount: str, location: str) -> Row:
    name, kind = LOCATIONS[location]
    place: Row = {"location": location, "location_name": name, "location_type": kind, "zero": Fraction(0)}
    return place | {"hour": hour, "subaccount": subaccount, "subaccount_name": SUBACCOUNTS[subaccount]}


def winter_report(day: date = date(2014, 1, 15)) -> MisFile:
    """A dual fuel unit's switch test, with the day's reduction, and the customer's share of the pool's cost."""
    share, label = Fraction(60), f"{day:%m/%d/%Y}"
    tests = (
        ("09", "42.5", "(9562.50 + 1800.00 + 310.00) - (6247.50 + 1200.00 + 205.00)", Fraction("4020")),
        ("10", "55", "(12375.00 + 0.00 + 310.00) - (8085.00 + 0.00 + 205.00)", Fraction("4395")),
        ("", "", "(21500.00 - 23100.00) * (6200.00 / 8415.00)", Fraction(-1600 * 6200, 8415)),
    )
    calculation: list[Row] = [
        {"day": label, "hour": hour, "asset": "601", "asset_name": "Example Dual Fuel", "comments": ""}
        | {"quantity": Fraction(quantity) if quantity else "", "description": text, "total": total, "share": share}
        | {"dollars": total * share / 100}
        for hour, quantity, text, total in tests
    ]
    factors: Row = {
        "total_factor": Fraction("-351240.118"),
        "factor": Fraction("-1834.602"),
        "total": Fraction("-48211.37"),
    }
    owed = number(factors, "total") * number(factors, "factor") / number(factors, "total_factor")
    allocation: Row = {"day": label, "description": "Daily RTLO less DARDs", "comments": "", "dollars": owed}
    sections = {
        "calculation": (layouts.WINTER_CALCULATION, calculation),
        "allocation": (layouts.WINTER_ALLOCATION, [allocation | factors]),
    }
    version = datetime(day.year, day.month, day.day, 15, 10) + timedelta(days=26)
    return MisFile(
        "SS_WRNCPDFST",
        "Winter Reliability - Additional NCPC Oil Adjustment for Dual Fuel Switch Test",
        day,
        version,
        sections,
    )
