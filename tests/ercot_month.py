"""An invented ERCOT participant's prices, positions, statements and invoices, settled in decimals without Tieout.

The formulas are the Nodal Protocols', and the elements those of ERCOT's schemas. How the elements are filled in, their
spellings and the calendar of runs are guesses. `python tests/ercot_month.py` writes the sample in examples/ercot.
"""

import random
from dataclasses import dataclass, field
from datetime import UTC, date, datetime, timedelta
from decimal import ROUND_HALF_UP, Decimal
from pathlib import Path
from zoneinfo import ZoneInfo

CENTRAL = ZoneInfo("America/Chicago")
ACCOUNT, NAME = "9990001112000", "Example Power QSE LLC"
BANK_DETAILS = ("Invented Trust of Nowhere", "555000111222", "999888777", "Imaginary Clearing", "555000333444")
FEE = Decimal("0.63")
ZONE, HUB, WEST = "LZ_HOUSTON", "HB_NORTH", "HB_WEST"
ZERO = Decimal("0.00")
# By run: its market, its channel, and the days from the operating day to its statement.
RUNS = {
    "DAM": ("DAM", 1, 2),
    "DAM_RESETTLEMENT": ("DAM", 2, 30),
    "RTM_INITIAL": ("RTM", 1, 5),
    "RTM_FINAL": ("RTM", 2, 55),
    "RTM_TRUEUP": ("RTM", 3, 180),
}
USUAL_RUNS = ("DAM", "RTM_INITIAL", "RTM_FINAL")
DESCRIPTIONS = {
    "DAESAMTQSETOT": "Day-Ahead Energy Sale",
    "DAEPAMTQSETOT": "Day-Ahead Energy Purchase",
    "DARTOBLAMTQSETOT": "Day-Ahead PTP Obligation",
    "RTEIAMTQSETOT": "Real-Time Energy Imbalance",
    "RTOBLAMTQSETOT": "Real-Time PTP Obligation",
    "ESACAMT": "System Administration Fee",
    "LARTRNAMT": "Real-Time Revenue Neutrality",
}


def cents(value):
    return Decimal(value).quantize(Decimal("0.01"), ROUND_HALF_UP) + ZERO


class OperatingDay:
    """One day's prices and positions. Lists are by hour or by quarter, in the order of time."""

    def __init__(self, day):
        self.day = day
        first, last = (datetime(*each.timetuple()[:3], tzinfo=CENTRAL) for each in (day, day + timedelta(1)))
        count = int(last.timestamp() - first.timestamp()) // 900
        self.quarters = [(first.astimezone(UTC) + timedelta(minutes=15 * n)).astimezone(CENTRAL) for n in range(count)]
        self.hours = self.quarters[::4]
        chance = random.Random(day.toordinal())

        def drawn(times, low, high, places):
            return [Decimal(low + int(chance.random() * (high - low))).scaleb(-places) for _ in times]

        self.daspp = {point: drawn(self.hours, 1800, 4800, 2) for point in (HUB, WEST, ZONE)}
        self.rtspp = {point: drawn(self.quarters, -200, 6500, 2) for point in (HUB, WEST, ZONE)}
        weighting = drawn(self.quarters, -30, 40, 2)
        self.rtsppew = [price + more for price, more in zip(self.rtspp[ZONE], weighting, strict=True)]
        self.daep, self.daes = drawn(self.hours, 800, 1200, 1), drawn(self.hours, 200, 400, 1)
        self.rtqqep, self.rtqqes = drawn(self.quarters, 300, 500, 1), drawn(self.quarters, 0, 100, 1)
        self.rtobl = drawn(self.hours, 100, 250, 1)
        self.rtaml = drawn(self.quarters, 20_000, 32_000, 3)
        self.neutrality = drawn(self.quarters, -150, 250, 2)
        # The initial statement is settled on estimated load, and the later ones on the meters.
        misses = drawn(self.quarters, -900, 600, 3)
        self.first_rtaml = [load + miss for load, miss in zip(self.rtaml, misses, strict=True)]

    def day_ahead(self):
        hours = range(len(self.hours))
        return {
            "DAESAMTQSETOT": [cents(-self.daspp[HUB][h] * self.daes[h]) for h in hours],
            "DAEPAMTQSETOT": [cents(self.daspp[ZONE][h] * self.daep[h]) for h in hours],
            "DARTOBLAMTQSETOT": [cents((self.daspp[HUB][h] - self.daspp[WEST][h]) * self.rtobl[h]) for h in hours],
        }

    def real_time(self, load):
        imbalance = []
        for n in range(len(self.quarters)):
            at_zone = -(self.rtspp[ZONE][n] * self.daep[n // 4] / 4 - self.rtsppew[n] * load[n])
            at_hub = -self.rtspp[HUB][n] * (self.rtqqep[n] - self.daes[n // 4] - self.rtqqes[n]) / 4
            imbalance.append(cents(at_zone) + cents(at_hub))
        spreads = [sink - source for sink, source in zip(self.rtspp[HUB], self.rtspp[WEST], strict=True)]
        return {
            "RTEIAMTQSETOT": imbalance,
            "RTOBLAMTQSETOT": [cents(-sum(spreads[4 * h : 4 * h + 4]) / 4 * mw) for h, mw in enumerate(self.rtobl)],
            "ESACAMT": [cents(FEE * mwh) for mwh in load],
            "LARTRNAMT": list(self.neutrality),
        }

    def charges(self, run):
        if RUNS[run][0] == "DAM":
            return self.day_ahead()
        return self.real_time(self.first_rtaml if run == "RTM_INITIAL" else self.rtaml)


@dataclass
class Statement:
    """`intervals`, `amounts` and `billed` are by charge type. `earlier` are the day's statements in the same market."""

    day: OperatingDay
    run: str
    earlier: list
    intervals: dict
    amounts: dict = field(default_factory=dict)
    billed: dict = field(default_factory=dict)

    @property
    def channel(self):
        return RUNS[self.run][1]

    @property
    def issued(self):
        day = self.day.day + timedelta(RUNS[self.run][2])
        return day + timedelta({5: 2, 6: 1}.get(day.weekday(), 0))

    @property
    def id(self):
        return f"{self.run}_{self.day.day:%Y%m%d}_{ACCOUNT}"

    @property
    def invoice(self):
        return f"STL{self.issued:%y%m%d}"

    @property
    def total(self):
        return sum(self.amounts.values())

    @property
    def net(self):
        return sum(self.billed.values())


def settle(days, runs=USUAL_RUNS, faults=None):
    """The statements, oldest run first. `faults` gives dollars by (kind, day, run, charge type).

    An "interval" is misprinted alone. A wrong "amount" or "billed" change is carried into all that follows from it.
    """
    statements = []
    for day in map(OperatingDay, days):
        for run in runs:
            earlier = [each for each in statements if each.day is day and RUNS[each.run][0] == RUNS[run][0]]
            statement = Statement(day, run, earlier, day.charges(run))
            for code, values in statement.intervals.items():
                slips = {kind: amount for (kind, *at), amount in (faults or {}).items() if at == [day.day, run, code]}
                statement.amounts[code] = sum(values) + slips.get("amount", 0)
                before = earlier[-1].amounts[code] if earlier else 0
                statement.billed[code] = statement.amounts[code] - before + slips.get("billed", 0)
                values[13] += slips.get("interval", 0)
            statements.append(statement)
    return statements


def leaves(indent, **texts):
    return [f"{' ' * indent}<{name}>{text}</{name}>" for name, text in texts.items()]


def element(indent, name, lines):
    return [f"{' ' * indent}<{name}>", *lines, f"{' ' * indent}</{name.split()[0]}>"]


def document(root, lines):
    heading = ['<?xml version="1.0" encoding="UTF-8"?>', "<!-- Invented: this is no file of ERCOT's. -->"]
    return "\n".join([*heading, *element(0, root, lines), ""])


def charge_xml(statement, code, order):
    description = DESCRIPTIONS.get(code, code)
    lines = leaves(6, AmountDescription=description, AmountCode=code, SortGroup="Charges", SortOrder=order)
    for each in (*statement.earlier, statement):
        if code not in each.amounts:
            continue
        activity = "Current" if each is statement else "Previous"
        details = leaves(8, Activity=activity, SaveChannel=each.channel, StatementType=each.run)
        details += leaves(8, Amount=each.amounts[code], BillAmount=each.billed[code])
        lines += element(6, "BillingDetails", details)
    values = statement.intervals[code]
    starts = statement.day.hours if len(values) < 26 else statement.day.quarters
    lines += leaves(6, NumberOfIntervals=len(values))
    for number, (start, value) in enumerate(zip(starts, values, strict=True), 1):
        hour, minute = divmod(start.hour * 60 + start.minute + (60 if len(values) < 26 else 15), 60)
        cells = "".join(leaves(0, IntervalEnding=f"{hour:02}:{minute:02}", IntervalValue=value))
        lines.append(f'      <Interval NUM="{number}">{cells}</Interval>')
    return element(4, "ChargeType", lines)


def statement_xml(statement, *, swapped=False, history="total"):
    """`swapped` changes the places of the two totals. `history` is what PrevTotal holds: "total" or "net"."""
    account = leaves(4, MarketType=RUNS[statement.run][0], OperatingDay=f"{statement.day.day:%m/%d/%Y}")
    account += leaves(4, BatchDate=f"{statement.issued:%m/%d/%Y}", StatementType=statement.run)
    account += leaves(4, Channel=statement.channel, ParticipantName=NAME, AccountID=ACCOUNT, StatementID=statement.id)
    charges = [line for order, code in enumerate(statement.intervals, 1) for line in charge_xml(statement, code, order)]
    summary = []
    for each in statement.earlier:
        earlier = leaves(6, PrevStatementType=each.run, PrevChannel=each.channel)
        summary += element(
            4, "History", earlier + leaves(6, PrevTotal=getattr(each, history), InvoiceNumber=each.invoice)
        )
    first, second = (statement.net, statement.total) if swapped else (statement.total, statement.net)
    summary += element(4, "CurrentDollars", leaves(6, StatementTotal=first, NetAmount=second))
    sections = element(2, "AccountSection", account) + element(2, "DataSection", charges)
    return document("Statement", sections + element(2, "Summary", summary))


def invoice_xml(statements, faults=None):
    """The invoice for statements of one date. A "line" among the `faults` is carried into its totals."""
    institution, number, routing, clearing, their_number = BANK_DETAILS
    recipient = leaves(6, RecipientAccountName=NAME, RecipientAccountID=ACCOUNT, RecipientFinancialInst=institution)
    recipient += leaves(6, RecipientBankName=institution, RecipientBankAcctNum=number, RecipientRoutingNum=routing)
    payee = leaves(6, ERCOTFinancialInst=clearing, ERCOTBankName=clearing)
    payee += leaves(6, ERCOTBankAcctNum=their_number, ERCOTRoutingNum=routing)
    groups, total = [], ZERO
    for run in dict.fromkeys(each.run for each in statements):
        lines, subtotal = [], ZERO
        for each in (each for each in statements if each.run == run):
            amount = each.net + (faults or {}).get(("line", each.day.day, run, None), 0)
            detail = leaves(8, StatementType=run, OperatingDate=f"{each.day.day:%m/%d/%Y}", StatementID=each.id)
            lines += element(6, "InvoiceDetail", detail + leaves(8, SaveChannel=each.channel, StatementAmount=amount))
            subtotal += amount
        groups += element(4, f'InvoiceGroup name="{run}"', lines + leaves(6, Subtotal=subtotal))
        total += subtotal
    issued = statements[0].issued
    due = issued + timedelta(4 if issued.weekday() > 2 else 2)
    payout = due + timedelta(3 if due.weekday() == 4 else 1)
    days = [statement.day.day for statement in statements]
    summary = leaves(4, TimePeriod=f"{min(days):%m/%d/%Y} - {max(days):%m/%d/%Y}")
    summary += leaves(4, InvoiceID=statements[0].invoice, InvoiceDate=f"{issued:%m/%d/%Y}")
    summary += leaves(4, InvoiceDueDate=f"{due:%m/%d/%Y}", InvoicePayoutDate=f"{payout:%m/%d/%Y}")
    summary += leaves(4, InvoiceDueTime="17:00", InvoiceTerms="Invented")
    summary += leaves(4, InvoiceTotal=f"${total:,}" if total >= 0 else f"(${-total:,})")
    accounts = element(4, "RecipientSection", recipient) + element(4, "ERCOT_SECTION", payee)
    sections = element(2, "AccountSection", accounts) + element(2, "InvoiceData", groups)
    return document("STL_Invoice", sections + element(2, "SummarySection", summary))


def billing_files(statements, faults=None):
    files = {f"statements/{each.run}_{each.day.day}.xml": statement_xml(each) for each in statements}
    for number in sorted({each.invoice for each in statements}):
        files[f"invoices/{number}.xml"] = invoice_xml([each for each in statements if each.invoice == number], faults)
    return files


def price_files(days):
    """In the forms of ERCOT's public reports NP4-190-CD and NP6-905-CD."""
    day_ahead = ["DeliveryDate,HourEnding,SettlementPoint,SettlementPointPrice,DSTFlag"]
    real_time = [
        "DeliveryDate,DeliveryHour,DeliveryInterval,SettlementPointName,SettlementPointType,SettlementPointPrice,DSTFlag"
    ]
    for day in map(OperatingDay, days):
        for n, start in enumerate(day.hours):
            for point, prices in day.daspp.items():
                day_ahead.append(f"{start:%m/%d/%Y},{start.hour + 1:02}:00,{point}, {prices[n]},{'NY'[start.fold]}")
        series = [(HUB, "HU", day.rtspp[HUB]), (WEST, "HU", day.rtspp[WEST])]
        series += [(ZONE, "LZEW", day.rtsppew), (ZONE, "LZ", day.rtspp[ZONE])]
        for n, start in enumerate(day.quarters):
            time = f"{start:%m/%d/%Y},{start.hour + 1},{start.minute // 15 + 1}"
            real_time += [f"{time},{point},{kind},{prices[n]},{'NY'[start.fold]}" for point, kind, prices in series]
    return {"prices/day-ahead.csv": "\n".join([*day_ahead, ""]), "prices/real-time.csv": "\n".join([*real_time, ""])}


def position_files(days):
    positions = ["Interval Start,Settlement Point,DAEP,DAES,RTQQEP,RTQQES,RTAML"]
    obligations = ["Interval Start,Source,Sink,RTOBL"]
    for day in map(OperatingDay, days):
        for n, start in enumerate(day.quarters):
            positions.append(f"{start.isoformat()},{ZONE},{day.daep[n // 4]},0,0,0,{day.rtaml[n]}")
            positions.append(f"{start.isoformat()},{HUB},0,{day.daes[n // 4]},{day.rtqqep[n]},{day.rtqqes[n]},0")
        obligations += [f"{start.isoformat()},{WEST},{HUB},{day.rtobl[n]}" for n, start in enumerate(day.hours)]
    return {"positions.csv": "\n".join([*positions, ""]), "obligations.csv": "\n".join([*obligations, ""])}


def sample():
    """Two settled days, the second of 23 hours, and a third that has only prices and positions."""
    days = [date(2026, 3, 7), date(2026, 3, 8), date(2026, 3, 9)]
    faults = {("amount", days[1], "RTM_FINAL", "RTEIAMTQSETOT"): Decimal("412.50")}
    return billing_files(settle(days[:2], faults=faults)) | price_files(days) | position_files(days)


def write_files(files, folder):
    for name, text in files.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_bytes(text.encode())
    return folder


if __name__ == "__main__":
    write_files(sample(), Path(__file__).parents[1] / "examples/ercot")
