"""A market of one-row reports, for histories whose arithmetic should fit in the head. Its specs are in toy_specs/.

Operating days are days of June 2025, and stamps are `MM-DD` or `MM-DD HH:MM` of that year, in UTC. Energy costs $10 a
MWh. Invoices show charges as positive, while Tieout's own dollars are positive when the ISO pays.
"""

import json
from datetime import date, datetime
from pathlib import Path

from support import cli, text_of, write

import tieout

SPECS = Path(__file__).parent / "toy_specs"
ENERGY, UPLIFT, FEE, DUES, RENT, TOLL = (f"Toy {name}" for name in ("Energy", "Uplift", "Fee", "Dues", "Rent", "Toll"))
RESETTLED, REVERSED, REBILLED = (f"{ENERGY} {word}" for word in ("Resettlement", "Reversal", "Rebill"))
HEADERS = {
    "METER": "Unit,Metered",
    "DETAIL": "Unit,Load,Price,Amount",
    "SUMMARY": "Total Load,Total Amount",
    "NET": "Net Amount",
    "SHARE": "Unit,Served,Rate,Share,Award,Net",
    "NORTH": "Unit,Due,Paid",
    "SOUTH": "Unit,Due,Paid",
    "UPLIFT": "North,South",
    "FEE": "Unit,Load,Fee",
    "DUES": "Due,Dues",
    "RENT": "Day,Kind,Due,Rent",
}


def june(day):
    return day if isinstance(day, date) else date(2025, 6, day)


def moment(stamp):
    return datetime.fromisoformat(f"2025-{stamp}" if " " in stamp else f"2025-{stamp} 12:00")


class Toy:
    """A folder of reports, invoices and requests, and the commands on it."""

    def __init__(self, folder):
        self.folder = folder
        self.reports, self.invoices, self.out = folder / "reports", folder / "invoices", folder / "out"

    def report(self, name, stamp, *rows, day=3, customer=1, lost=0):
        """Its rows start on line 7. The trailer counts `lost` rows that are not there."""
        day, issued = june(day), moment(stamp)
        file = f"XX_{name}_{customer:09}_{day:%Y%m%d}00_{issued:%Y%m%d%H%M%S}.CSV"
        header = HEADERS.get(name, "Unit,Figure")
        lines = [
            *("C,Invented report", f"C,{file}", f"C,Customer {customer} (invented)"),
            f"C,Date: {day:%m/%d/%Y} and Version: {issued:%m/%d/%Y %H:%M:%S} GMT",
            f"H,{header}",
            "H,String" + ",Number" * header.count(","),
            *(f"D,{row}" for row in rows),
            f"T,{len(rows) + lost} lines",
        ]
        return write(self.reports / file, "\n".join(lines))

    def detail(self, stamp, mwh, *, over=0, **more):
        """`over` is how many dollars too much it charges."""
        return self.report("DETAIL", stamp, f"A,{mwh:.3f},10.00,{mwh * 10 + over:.2f}", **more)

    def summary(self, stamp, mwh, *, over=0, **more):
        return self.report("SUMMARY", stamp, f"{mwh:.3f},{mwh * 10 + over:.2f}", **more)

    def run(self, stamp, mwh, **more):
        return self.detail(stamp, mwh, **more), self.summary(stamp, mwh, **more)

    def settle(self, stamp, mwh_by_day):
        for day, mwh in mwh_by_day.items():
            self.summary(stamp, mwh, day=day)

    def part(self, name, stamp, paid, *, due=None, **more):
        return self.report(name, stamp, f"A,{paid if due is None else due:.2f},{paid:.2f}", **more)

    def toll(self, amount, name="toll.csv"):
        """A report of the other market, for its customer 7."""
        return write(self.reports / name, f"Account,Date,Toll\n7,2025-06-03,{amount:.2f}\n")

    def bill(self, number, dated, *lines, customer=""):
        """Each line is a first day, a last day, an amount and perhaps a name. They start on line 2."""
        rows = [["Invoice Number", "Invoice Date", "Customer ID", "Line Item", "From", "To", "Amount"]]
        for first, last, amount, *name in lines:
            period = [june(day) if isinstance(day, int) else day for day in (first, last)]
            rows.append([number, dated and f"2025-{dated}", customer, *(name or [ENERGY]), *period, amount])
        return write(self.invoices / f"{number or dated or 'invoice'}.csv", text_of(rows))

    def own(self, columns, row):
        return write(self.folder / "own.csv", f"Date,Unit,{columns}\n{row}\n")

    def check(self, **options):
        return tieout.check(self.reports, specs=SPECS, **options)

    def diff(self, **options):
        return tieout.diff(self.reports, specs=SPECS, **options)

    def shadow(self, own, **options):
        return tieout.shadow(self.reports, own, specs=SPECS, **options)

    def invoice(self, **options):
        return tieout.invoice(self.invoices, self.reports, specs=SPECS, **options)

    def ledger(self, **options):
        invoices = self.invoices if self.invoices.exists() else None
        return tieout.ledger(self.reports, invoices=invoices, specs=SPECS, **options)

    def dispute(self, *options):
        return cli("dispute", self.reports, "--specs", SPECS, "--out", self.out, *options)

    def claims(self):
        return [json.loads(path.read_text("utf-8")) for path in sorted(self.out.rglob("claim.json"))]


def as_json(result):
    return json.loads(result.to_json())


def kinds(result):
    """The three kinds of dollars."""
    return result.net_impact, result.unconfirmed_impact, result.unpriced


def _serious(result):
    """Errors and warnings, less knock-ons and the warning on a lone summary that it has nothing to be held against."""
    found = (each for each in result.findings if each.severity != "note" and not each.knock_on)
    return [each for each in found if each.code != "not_checked" or each.line]


def said(result):
    """All their codes, so that a surplus one fails a test."""
    return [each.code for each in _serious(result)]


def only(result):
    (finding,) = _serious(result)
    return finding


def outcomes(result):
    return [line["outcome"] for line in as_json(result)["lines"]]


def why_not_priced(result):
    assert kinds(result) == (0, 0, 1)
    return only(result).why_not_priced
