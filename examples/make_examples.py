"""Write the example reports, own data and invoices: `python -m examples.make_examples` in a checkout."""

from collections.abc import Iterator
from datetime import date, datetime
from fractions import Fraction
from pathlib import Path

from . import other_lines
from .market import CHARGES, HUB, WIND, ZONE, Market, number, winter_report
from .mis import MisFile, printed

HOURLY = ("SR_DALOCSUM", "SD_RTLOAD", "SR_RTLOCSUM", "SR_RTCUSTSUM")
FIRST, LONG, LAST = date(2025, 11, 1), date(2025, 11, 2), date(2025, 11, 3)
# The day after the reports, which only an estimate can price.
UNSETTLED = date(2025, 11, 4)
# The day before them, which is on the monthly bill.
OCTOBER_31 = date(2025, 10, 31)
EVENING = ("17", "18", "19")
INVOICE_ERROR = Fraction(250)


def issued() -> list[MisFile]:
    """Three days as first issued, with the errors that README.md lists."""
    markets = (
        Market(FIRST, {("reading", hour, "502"): -12 for hour in EVENING}),
        Market(LONG, {("da_energy", "02X", f"101/{WIND}"): Fraction("-1234.56")}),
        Market(
            LAST,
            {("da_load_obligation", hour, f"102/{ZONE}"): -10 for hour in ("08", "09")}
            | {("rt_energy", "14", f"101/{HUB}"): 85},
        ),
    )
    return [reports[name] for reports in map(Market.reports, markets) for name in HOURLY]


def resettled() -> list[MisFile]:
    """The first day again, four months on: the mill's meter is put right, and so is one hour's price."""
    reports = Market(FIRST, {("rt_congestion_price", "07", WIND): Fraction("41.5")}).reports(
        datetime(2026, 3, 12, 16, 5)
    )
    return [reports[name] for name in HOURLY[1:]]


def meters() -> str:
    """What the customer's own meters read. The ISO's reading for the mill was too high on the first evening."""
    rows = [(day, row) for day in (FIRST, LONG, LAST) for row in Market(day).loads]
    lines = [f"{day:%m/%d/%Y},{row['hour']},{row['asset']},{printed(number(row, 'reading'), 3)}" for day, row in rows]
    return "\r\n".join(["Invented meter readings", "Date,Trading Interval,Asset ID,Load Reading", *lines, ""])


def positions(markets: list[Market]) -> str:
    """What the customer truly cleared and metered, without the errors of the reports."""
    lines = ["Invented positions", "Date,Hour Ending,Location,Day-Ahead MWh,Real-Time MWh"]
    for market in markets:
        for row in market.positions():
            quantities = (printed(number(row, name), 3) for name in ("day_ahead", "real_time"))
            lines.append(",".join([f"{market.day}", f"{row['hour']}", f"{row['location_name']}", *quantities]))
    return "\r\n".join([*lines, ""])


def owed(files: list[MisFile], report: str, *names: str) -> Fraction:
    """What the customer owes by some columns of one kind of report."""
    rows = (row for file in files if file.report == report for row in file.sections["customer"][1])
    return -sum((number(row, name) for row in rows for name in names), Fraction(0))


def invoice_text(invoice_number: str, issued_on: date, lines: list[str]) -> str:
    title = f"Invented invoice,Invoice Number: {invoice_number},Invoice Date: {issued_on}"
    return "\r\n".join([title, "Line Item,From,To,Amount", *lines, ""])


def invoice(files: list[MisFile]) -> str:
    amounts = {
        "Day-Ahead Energy": owed(files, "SR_DALOCSUM", *CHARGES),
        "Real-Time Energy": owed(files, "SR_RTCUSTSUM", "settlement") + INVOICE_ERROR,
        "Regulation": other_lines.REGULATION_ON_A17,
    }
    lines = [f"{item},11/01/2025 00:00,11/04/2025 00:00,{printed(amount, 2)}" for item, amount in amounts.items()]
    return invoice_text("A-17", date(2025, 11, 10), lines)


def resettlement_invoice(first: list[MisFile], later: list[MisFile]) -> str:
    """It rightly bills the change in the first day's real-time energy."""
    first_day = [file for file in first if file.day == FIRST]
    change = owed(later, "SR_RTCUSTSUM", "settlement") - owed(first_day, "SR_RTCUSTSUM", "settlement")
    line = f"Real-Time Energy Resettlement,11/01/2025 00:00,11/02/2025 00:00,{printed(change, 2)}"
    return invoice_text("A-52", date(2026, 3, 16), [line])


def monthly_bill() -> list[MisFile]:
    """A bill with no error, for October 31 and October's monthly lines, and its reports.

    The capacity and regulation reports go on through the days of A-17, which bills that regulation.
    """
    october, november = OCTOBER_31.replace(day=1), (FIRST, LONG, LAST)
    reports = Market(OCTOBER_31).reports()
    energy = [reports[name] for name in HOURLY]
    capacity = [other_lines.capacity_report(day) for day in (OCTOBER_31, *november)]
    regulation = [other_lines.regulation_report(OCTOBER_31), *other_lines.regulation_on_a17(november)]
    transmission, ftrs = other_lines.transmission_report(october), other_lines.ftr_report(october)
    lines = [
        ("Day-Ahead Energy", OCTOBER_31, OCTOBER_31, -owed(energy, "SR_DALOCSUM", *CHARGES)),
        ("Real-Time Energy", OCTOBER_31, OCTOBER_31, -owed(energy, "SR_RTCUSTSUM", "settlement")),
        ("Regulation", OCTOBER_31, OCTOBER_31, other_lines.settled(regulation[:1])),
        ("FCM Daily Charge", OCTOBER_31, OCTOBER_31, other_lines.settled(capacity[:1])),
        ("FCM Daily Charge", FIRST, LAST, other_lines.settled(capacity[1:])),
        ("OATT Schedule 9 RNS", october, OCTOBER_31, -other_lines.settled([transmission])),
        ("FTR Congestion Credit", october, OCTOBER_31, other_lines.settled([ftrs])),
    ]
    return [*energy, *capacity, *regulation, transmission, ftrs, other_lines.iso_invoice(date(2025, 11, 10), lines)]


def regulation() -> str:
    """A report that has no spec. The service credit of hour 15 is $60 short, and so is the total."""
    headers = "Capacity MW,Capacity Price,Capacity Credit,Mileage MW,Service Price,Service Credit,Total Credit"
    lines = [f"Date,Hour Ending,{headers}"]
    for hour in range(1, 25):
        capacity, capacity_price = Fraction(80 + hour * 37 % 53, 10), Fraction(1500 + hour * 811 % 1913, 100)
        mileage, service_price = Fraction(900 + hour * 271 % 607, 10), Fraction(70 + hour * 29 % 83, 100)
        for_capacity = round(capacity * capacity_price, 2)
        for_service = round(mileage * service_price, 2) - (60 if hour == 15 else 0)
        figures = (capacity, capacity_price, for_capacity, mileage, service_price, for_service)
        cells = [printed(figure, 2) for figure in (*figures, for_capacity + for_service)]
        lines.append(",".join([f"{FIRST}", f"{hour}", *cells]))
    return "\r\n".join([*lines, ""])


def examples() -> Iterator[tuple[str, str]]:
    """Each file's path and text."""
    first, later, winter = issued(), resettled(), winter_report()
    row = winter.row("calculation", hour="10")
    row["dollars"] = number(row, "dollars") - 90
    yield from ((f"reports/{file.name}", file.text()) for file in first)
    yield from ((f"resettled/{file.name}", file.text()) for file in later)
    yield from ((f"downloads/{file.name}", file.text()) for file in monthly_bill())
    yield f"winter/{winter.name}", winter.text()
    yield "unknown/regulation.csv", regulation()
    yield "own/meters.csv", meters()
    yield f"own/WW_DALMP_ISO_{LONG:%Y%m%d}.csv", Market(LONG).public_prices()
    markets = [Market(day) for day in (FIRST, LONG, LAST, UNSETTLED)]
    yield "positions.csv", positions(markets)
    for market in markets:
        yield f"prices/WW_DALMP_ISO_{market.day:%Y%m%d}.csv", market.public_prices()
        yield f"prices/lmp_rt_final_{market.day:%Y%m%d}.csv", market.public_real_time_prices()
    yield "invoice.csv", invoice(first)
    yield "invoice-resettlement.csv", resettlement_invoice(first, later)


if __name__ == "__main__":
    for name, text in examples():
        path = Path(__file__).parent / name
        path.parent.mkdir(exist_ok=True)
        path.write_bytes(text.encode())
