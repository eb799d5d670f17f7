"""An invented workspace whose dollars can be worked out by hand. Written without Tieout's code.

Each day, 90 MWh an hour are bought day-ahead at $40, which is $86,400.
"""

import json
from datetime import date, timedelta
from decimal import Decimal

from click.testing import CliRunner
from support import text_of, write

from tieout.cli import main

CHARGE = "Day Ahead Energy Charge / Credit"
MONDAY = date(2025, 6, 2)
_BOUGHT = (
    *("Cleared Demand Bids", "Load Obligation", "Adjusted Load Obligation", "Adjusted Net Interchange"),
    "Load Obligation For Charge Allocation",
)
_ZEROS = (
    *("Cleared Generation", "Cleared Increments", "Cleared Imports", "Generation Obligation", "Cleared Decrements"),
    *("Cleared Exports", "Internal Bilateral For Purchases", "Internal Bilateral For Sales", "Congestion Component"),
    *("Marginal Loss Component", "Congestion Charge / Credit", "Loss Charge / Credit", "Demand Reduction"),
    *("Cleared Asset Related Demand Bids", "Demand Reduction Obligation"),
)


def day_ahead(day, *, issued=None, over=None, customer="000000077"):
    """The name and the text of an SR_DALOCSUM. `over` has the dollars that are overcharged, by hour."""
    issued = issued or day + timedelta(days=1)
    name = f"SR_DALOCSUM_{customer}_{day:%Y%m%d}00_{issued:%Y%m%d}140000.CSV"
    heading = ["Invented", name, "Invented Power", f"Date: {day:%m/%d/%Y} and Version: {issued:%m/%d/%Y} 14:00:00 GMT"]
    rows = []
    for hour in range(1, 25):
        cells = {"Trading Interval": f"{hour:02}", "Location ID": "4001", "Location Name": "Z"}
        cells |= {"Location Type": "LOAD ZONE", "Day Ahead Energy Component": "40.00"}
        cells |= {f"Day Ahead {name}": "-90.000" for name in _BOUGHT} | {f"Day Ahead {name}": "0" for name in _ZEROS}
        cells[CHARGE] = f"{-3600 - Decimal((over or {}).get(hour, 0)):.2f}"
        rows.append(["D", *cells.values()])
    records = [*(["C", text] for text in heading), ["H", *cells], ["H", *["String"] * len(cells)], *rows]
    return name, text_of([*records, ["T", "24 lines"]])


class Folder:
    """A workspace at `root`, driven by the command line."""

    def __init__(self, root, settings=""):
        self.root = root
        assert self.cli("init", root, plain=True).exit_code == 0
        self.state(settings)

    def state(self, settings):
        write(self.root / "tieout.toml", f"format = 1\n{settings}\n")

    def report(self, day, **keywords):
        name, text = day_ahead(day, **keywords)
        return write(self.root / "downloads" / name, text)

    def invoice(self, number, issued, *lines, name=None):
        """Each line is its name, its first and last day, and what is charged."""
        rows = [["Invoice Number", "Invoice Date", "Line Item", "From", "To", "Amount"]]
        rows += [[number, issued, *line] for line in lines]
        return write(self.root / "downloads" / (name or f"invoice-{number}.csv"), text_of(rows))

    def cli(self, *arguments, on=None, plain=False):
        options = [] if plain else ["--workspace", self.root, *(["--as-of", on] if on else [])]
        return CliRunner().invoke(main, [str(argument) for argument in (*arguments, *options)])

    def run(self, on=None):
        """The exit code, the JSON and the screen."""
        ran = self.cli("run", "--json", "-", on=on)
        return ran.exit_code, json.loads(ran.stdout), ran.stderr

    def decide(self, finding, status, *more):
        return self.cli("review", finding, "--status", status, "--note", "Because", *more)


def errors_in(result):
    """The errors that need or have had a decision, by what they are worth."""
    return {error["impact"]: error for error in result["findings"] if error["code"] == "mismatch"}
