"""Invented reports for capacity, regulation, transmission and FTRs, and the ISO's form of invoice.

The reports' names are the ISO's. Their columns have not been seen, so they are invented too.
"""

import calendar
import random
from collections.abc import Sequence
from datetime import date, datetime, time, timedelta
from fractions import Fraction

from .market import number
from .mis import Column, MisFile, Row, hours, rounded

# A line's name, its first and last day, and its amount. Negative is owed by the customer.
Line = tuple[str, date, date, Fraction]

HOUR = ("hour", "Trading Interval", "Hour End")
REGULATION = (
    HOUR,
    ("load", "Load Obligation", "MWh"),
    ("rate", "Regulation Rate", "$/MWh"),
    ("amount", "Regulation Charge", "$"),
)
CAPACITY = (
    ("zone", "Capacity Zone Name", "String"),
    ("obligation", "Capacity Load Obligation", "MW"),
    ("rate", "Daily Rate", "$/MW"),
    ("amount", "Daily Charge", "$"),
)
TRANSMISSION = (
    ("network", "Local Network", "String"),
    ("load", "Network Load", "MW"),
    ("rate", "Monthly Rate", "$/MW"),
    ("amount", "Network Service Charge", "$"),
)
FTRS = (
    ("path", "Path", "String"),
    ("held", "FTR Quantity", "MW"),
    ("spread", "Congestion Spread", "$/MW"),
    ("amount", "Congestion Credit", "$"),
)
# The line items section, as on slide 59 of the ISO's FCM 101 lesson 6E.
INVOICE = (
    ("line", "Line", "Number"),
    ("description", "Description", "String"),
    ("start", "Bill From", "Timestamp"),
    ("end", "Bill To", "Timestamp"),
    ("blank", "Document Ref", "String"),
    ("blank", "Quantity", "Number"),
    ("blank", "Unit of Measure", "String"),
    ("amount", "Net Amount", "$"),
)
# What A-17 bills for the regulation of November 1 to 3.
REGULATION_ON_A17 = Fraction("1412.80")
# Regional network service in 2025, in $/MW-month: the ISO's 185.27713 a kW-year.
NETWORK_RATE = Fraction("15439.76")


def _figure(dice: random.Random, low: float, high: float, decimals: int) -> Fraction:
    scale = 10**decimals
    return Fraction(dice.randint(round(low * scale), round(high * scale)), scale)


def _priced(columns: Sequence[Column], label: str, quantity: Fraction, rate: Fraction) -> Row:
    cells: tuple[str | Fraction, ...] = (label, quantity, rate, rounded(quantity * rate, 2))
    return {name: cell for (name, _, _), cell in zip(columns, cells, strict=True)}


def _report(name: str, title: str, day: date, issued: date, columns: Sequence[Column], rows: list[Row]) -> MisFile:
    version = datetime.combine(issued, time(12, day.day))
    return MisFile(name, f"{title} (invented columns)", day, version, {"customer": (columns, rows)})


def settled(files: Sequence[MisFile]) -> Fraction:
    """What these reports add up to, in their own sign."""
    return sum((number(row, "amount") for file in files for row in file.sections["customer"][1]), Fraction(0))


def month_end(month: date) -> date:
    return month.replace(day=calendar.monthrange(month.year, month.month)[1])


def regulation_report(day: date) -> MisFile:
    dice = random.Random(f"regulation {day}")
    rows = [_priced(REGULATION, hour, -_figure(dice, 55, 95, 3), _figure(dice, 0.1, 0.4, 2)) for hour in hours(day)]
    return _report("SR_REGSUMMARY", "Regulation Market Report", day, day + timedelta(days=4), REGULATION, rows)


def regulation_on_a17(days: Sequence[date]) -> list[MisFile]:
    """The last hour is chosen so that the days add up to the invoice's line."""
    files = [regulation_report(day) for day in days]
    rows = files[-1].sections["customer"][1]
    rows.pop()
    rest = -REGULATION_ON_A17 - settled(files)
    rate = rounded(-rest / 70, 2)
    rows.append(_priced(REGULATION, "24", rounded(rest / rate, 3), rate))
    return files


def capacity_report(day: date) -> MisFile:
    dice = random.Random(f"capacity {day}")
    zones = {"Rest-of-Pool": 60, "Northern New England": 25, "Southeast New England": 15}
    rows = [
        _priced(CAPACITY, zone, -_figure(dice, size, size + 2, 3), _figure(dice, 85, 95, 2))
        for zone, size in zones.items()
    ]
    title = "Forward Capacity Market Daily Charge Settlement Detail Report"
    return _report("SD_FCMDLYCHRGSTLDTL", title, day, day + timedelta(days=4), CAPACITY, rows)


def transmission_report(month: date) -> MisFile:
    """It prints a charge as positive, as the ISO's samples of its schedules do."""
    dice = random.Random(f"transmission {month}")
    networks = ("Example Town", "Example Valley")
    rows = [_priced(TRANSMISSION, network, _figure(dice, 2, 4, 3), NETWORK_RATE) for network in networks]
    title = "Monthly OATT Schedule 9 Regional Network Service (RNS) Settlement"
    return _report("TR_OATTSCH9RNS2", title, month, month_end(month) + timedelta(days=5), TRANSMISSION, rows)


def ftr_report(month: date) -> MisFile:
    dice = random.Random(f"FTR {month}")
    paths = ("Wind to Hub", "Hub to Zone", "Wind to Zone")
    rows = [_priced(FTRS, path, _figure(dice, 5, 20, 1), _figure(dice, 40, 400, 2)) for path in paths]
    return _report("SD_MTFTR", "Monthly FTR Settlement Report", month, month_end(month) + timedelta(days=5), FTRS, rows)


def iso_invoice(issued: date, lines: Sequence[Line]) -> MisFile:
    """A BL_INVOICE, whose Bill To is the midnight after a line's last day."""
    rows: list[Row] = [
        {
            "line": str(position),
            "description": description,
            "start": f"{first:%m/%d/%Y} 00:00:00",
            "end": f"{last + timedelta(days=1):%m/%d/%Y} 00:00:00",
            "blank": "",
            "amount": amount,
        }
        for position, (description, first, last, amount) in enumerate(lines, 1)
    ]
    version = datetime.combine(issued, time(14, 16))
    return MisFile("BL_INVOICE", "Invoice / Remittance Advice", issued, version, {"lines": (INVOICE, rows)})
