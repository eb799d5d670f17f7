"""What the quarter's reports share: seeded figures, sections and files."""

import random
from datetime import datetime, time, timedelta
from decimal import ROUND_HALF_UP, Decimal

from documented_month.files import File
from documented_month.layouts import Column

SUBACCOUNTS = (("101", "Generation"), ("102", "Retail"))
SUBACCOUNT = "Subaccount ID|String; Subaccount Name|String"
HOUR = "Trading Interval|Hour End"
ZONES = ((4006, ".Z.SEMASS"), (4008, ".Z.NEMASSBOST"))


def hidden(report):
    """A name that no built-in spec has, and that the ISO's calendar still knows by its start."""
    if report.endswith("SUB"):
        return f"{report.removesuffix('SUB')}XSUB"
    return f"{report}X"


def cents(amount):
    return Decimal(amount).quantize(Decimal("0.01"), ROUND_HALF_UP)


class Dice(random.Random):
    """The same labels give the same figures."""

    @classmethod
    def of(cls, *labels):
        return cls(" ".join(map(str, labels)))

    def figure(self, low, high, decimals=2):
        return Decimal(self.randint(round(low * 10**decimals), round(high * 10**decimals))).scaleb(-decimals)


def section(heading, rows):
    """`heading` is "Header|unit; Header|unit", where the unit is $ if none is given. Each row has a cell for each."""
    pairs = [part.strip().partition("|") for part in heading.split(";")]
    columns = [Column(header, header, unit or "$") for header, _, unit in pairs]
    return columns, [dict(zip((column.name for column in columns), row, strict=True)) for row in rows]


def total(rows, position):
    return sum((row[position] for row in rows), Decimal(0))


def report(name, day, issued, *sections, subaccount=""):
    version = datetime.combine(issued, time(11, 1, 10)) + timedelta(minutes=day.day, seconds=len(name))
    return File(hidden(name), f"Invented {hidden(name)} Report", day, version, dict(enumerate(sections)), subaccount)
