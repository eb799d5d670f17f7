"""Reports on meters whose readings a test chooses. Energy is the only charge, at whole dollars a MWh."""

import random
from datetime import UTC, date, datetime, time, timedelta
from decimal import Decimal
from fractions import Fraction
from zoneinfo import ZoneInfo

from support import text_of, write

import tieout
from tieout.examples import layouts
from tieout.examples.mis import MisFile, hours, printed

LOCAL = ZoneInfo("America/New_York")
HOUR, FIVE_MINUTES = timedelta(hours=1), timedelta(minutes=5)
NODE = "4001"
HEADER = "Date,Hour Ending,Asset ID,Load Reading"
_DAILY = (70, 66, 64, 64, 67, 76, 90, 99, 98, 95, 93, 92, 91, 91, 93, 99, 110, 120, 117, 110, 102, 93, 83, 75)


def midnight(day):
    return datetime.combine(day, time(), LOCAL).astimezone(UTC)


def starts(day, minutes=60):
    step = timedelta(minutes=minutes)
    return [midnight(day) + at * step for at in range((midnight(day + timedelta(days=1)) - midnight(day)) // step)]


def price(start):
    """No two hours of a day have the same, so a difference in the wrong hour has the wrong dollars."""
    return 30 + int(start.timestamp()) // 3600 * 7 % 53


def megawatts(shape, start):
    """In the five minutes from `start`. A multiple of 0.012, so that every unit and interval prints it exactly."""
    hour = start.astimezone(LOCAL).hour
    noise = random.Random(start.timestamp()).random()
    by_shape = {
        "varied": _DAILY[hour] * (40 + 8 * noise),
        "flat": 5000,
        "block": 5000 if 7 <= hour < 23 else 2000,
        "solar": max(0, 49 - (hour - 12) ** 2) * (60 + 30 * noise),
    }
    return Fraction(12 * int(by_shape[shape]), 1000)


def mean_megawatts(shape, start, minutes=60):
    return sum(megawatts(shape, start + at * FIVE_MINUTES) for at in range(minutes // 5)) / (minutes // 5)


def loads(day, shape="varied"):
    """A day's hourly readings, negative as the ISO has them."""
    return [-mean_megawatts(shape, start) for start in starts(day)]


def _save(folder, report, day, columns, rows, customer):
    filled = [{name: Fraction(0) for name, _, _ in columns} | row for row in rows]
    file = MisFile(report, report, day, datetime.combine(day + timedelta(days=4), time(14)), {"": (columns, filled)})
    return write(folder / file.name.replace("000099901", customer), file.text().replace("000099901", customer))


def _at_the_node(hour, start, mw, per_hour):
    place = {"hour": hour, "location": NODE, "location_name": "NODE", "location_type": "LOAD ZONE"}
    return place | {
        "net": mw,
        "deviation": mw,
        "energy_price": Fraction(price(start)),
        "energy": mw * price(start) / per_hour,
    }


def hourly_reports(folder, day, assets, shares=None, customer="000099901"):
    """`assets` has each asset's readings, hour by hour. Returns the paths."""
    readings, settled = [], []
    for at, (hour, start) in enumerate(zip(hours(day), starts(day), strict=True)):
        total = Fraction(0)
        for asset, figures in assets.items():
            share, reading = Fraction((shares or {}).get(asset, 100)), Fraction(figures[at])
            about = {"asset": asset, "asset_name": f"Site {asset}", "asset_type": "NORMAL"}
            about |= {"subaccount": "", "subaccount_name": "", "reading": reading, "share": share}
            readings.append(_at_the_node(hour, start, 0, 1) | about | {"load": reading * share / 100})
            total += reading * share / 100
        settled.append(_at_the_node(hour, start, total, 1) | {"load": total, "load_obligation": total})
    return [
        _save(folder, "SD_RTLOAD", day, layouts.LOAD, readings, customer),
        _save(folder, "SR_RTLOCSUM", day, [*layouts.HOUR, *layouts.real_time("MWh")], settled, customer),
    ]


def five_minute_report(folder, day, shape="varied"):
    """A generator at `NODE`."""
    rows = []
    for at, start in enumerate(starts(day, 5)):
        hour, mw = hours(day)[at // 12], megawatts(shape, start)
        interval = f"{start.astimezone(LOCAL):%H:%M}{hour[2:]}"
        rows.append(_at_the_node(hour, start, mw, 12) | {"interval": interval, "generation": mw})
    return [_save(folder, "SR_RTLOCSUM5MIN", day, [*layouts.INTERVAL, *layouts.real_time("MW")], rows, "000099901")]


def cell(value):
    if isinstance(value, Fraction):
        return printed(value, 9).rstrip("0").rstrip(".")
    return value.isoformat() if type(value) is date else value


def table(path, header, rows, **dialect):
    return write(path, text_of([header.split(","), *([cell(each) for each in row] for row in rows)], **dialect))


def by_hour(day, meter, figures):
    """Rows under `HEADER`."""
    return [[day, hour, meter, figure] for hour, figure in zip(hours(day), figures, strict=True)]


def with_more(figures, at, more):
    return [figure + more * (place == at) for place, figure in enumerate(figures)]


def worth(day, at, mwh):
    """Of so many more MWh in the hour at that place in the day."""
    return Decimal(printed(Fraction(mwh) * price(starts(day)[at]), 2))


def codes(result):
    """Of every error and warning, so that a surplus one fails a test."""
    return sorted(each.code for each in result.findings if each.severity != "note")


def finding(result, code):
    (found,) = (each for each in result.findings if each.code == code)
    return found


class Desk:
    """A folder of reports, and an own file beside it."""

    def __init__(self, folder):
        self.folder, self.reports, self.own = folder, folder / "reports", folder / "own.csv"

    def settle(self, day, assets, **more):
        return hourly_reports(self.reports, day, assets, **more)

    def write(self, rows, header=HEADER, **dialect):
        return table(self.own, header, rows, **dialect)

    def shadow(self, rows=None, header=HEADER, **settings):
        if rows is not None:
            self.write(rows, header)
        return tieout.shadow(self.reports, self.own, own_settings=settings, jobs=1)
