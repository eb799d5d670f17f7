"""Invented MIS files in the layouts of ISO New England's samples and descriptions, written without Tieout's code."""

from datetime import date
from decimal import Decimal

from formula_pages import cents
from support import text_of, write

DAY = date(2024, 6, 3)
HOUR, LOCATION = "Trading Interval", "Location ID"


def mis(folder, report, *sections, day=DAY, issued=date(2024, 7, 10)):
    """Each section is a list of rows by header. The first data row is on line 7."""
    name = f"{report}_000000077_{day:%Y%m%d}00_{issued:%Y%m%d}120000.CSV"
    records = [["C", "Invented"], ["C", name], ["C", "Invented"]]
    records.append(["C", f"Date: {day:%m/%d/%Y} and Version: {issued:%m/%d/%Y} 12:00:00 GMT"])
    for rows in sections:
        records += [["H", *rows[0]], ["H", *["String"] * len(rows[0])]]
        records += [["D", *row.values()] for row in rows]
    records.append(["T", f"{sum(map(len, sections))} lines"])
    return write(folder / name, text_of(records))


def day_ahead_row(location, kind="NETWORK NODE", hour=1, **mwh):
    """A row of SR_DALOCSUM at $40 + $2 + $1. `sunk` and `sourced` are only in the obligations."""
    mwh = {name: Decimal(figure) for name, figure in mwh.items()}
    names = ("generation", "increments", "imports", "bids", "exports", "purchases", "reduction", "sunk", "sourced")
    generation, increments, imports, bids, exports, purchases, reduction, sunk, sourced = (
        mwh.get(name, Decimal(0)) for name in names
    )
    supply, load = generation + increments + imports + sourced, bids + exports + sunk
    reduced = reduction * mwh.get("factor", Decimal("1.055"))
    net = supply + load + purchases + reduced
    figures = {
        "Cleared Generation": generation,
        "Cleared Increments": increments,
        "Cleared Imports": imports,
        "Generation Obligation": supply,
        "Cleared Demand Bids": bids,
        "Cleared Decrements": 0,
        "Cleared Exports": exports,
        "Load Obligation": load,
        "Internal Bilateral For Purchases": purchases,
        "Internal Bilateral For Sales": 0,
        "Adjusted Load Obligation": load + purchases,
        "Adjusted Net Interchange": net,
        "Energy Component": 40,
        "Congestion Component": 2,
        "Marginal Loss Component": 1,
        "Energy Charge / Credit": cents(net * 40),
        "Congestion Charge / Credit": cents(net * 2),
        "Loss Charge / Credit": cents(net),
        "Cleared Asset Related Demand Bids": 0,
        "Load Obligation For Charge Allocation": load,
        "Demand Reduction": reduction,
        "Demand Reduction Obligation": reduced,
    }
    labels = {HOUR: hour, LOCATION: location, "Location Name": f"Place {location}", "Location Type": kind}
    return labels | {f"Day Ahead {header}": figure for header, figure in figures.items()}


def verdicts(run, report=None):
    """Each cause: its severity, line, column, expected figure, and dollars or None."""
    return [
        (found.severity, found.line, found.column, found.expected, found.impact or found.unconfirmed_impact or None)
        for found in run.findings
        if found.severity != "note" and not found.knock_on and report in (None, found.report)
    ]
