"""A learned spec is a guess, so tomorrow's sound file gives no errors. All the reports here are invented."""

import tomllib
from datetime import date
from decimal import Decimal

import pytest
from support import text_of, write

import tieout
from tieout.validators.billing.entries import Settlements
from tieout.validators.learn.draft.header_units import guess_unit

UNITS = {"Trading Interval": "Hour End", "Asset ID": "Number", "Start": "Date", "Size": "Number", "Credit": "Number"}
ROWS = [[f"{hour:02}", "7", "01/15/2020", "3", f"{hour}.25"] for hour in range(1, 5)]
NOTES = ({"Remark": "String", "Since": "Date"}, [["none", "01/15/2020"]])
BILLED = '[[line_items]]\nname = "Invented Credit"\nsection = "{}"\ncolumns = ["credit"]\n'


def report(folder, day, *sections, trailer=0):
    name = f"SD_INVENTED_000000001_{day:%Y%m%d}00_20251007120000.CSV"
    lines = [["C", "SD_INVENTED - An invented report"], ["C", name], ["C", "Somebody"]]
    lines.append(["C", f"Date: {day:%m/%d/%Y} and Version: 10/07/2025 12:00:00 GMT"])
    for units, rows in sections:
        lines += [["H", *units], ["H", *units.values()], *(["D", *row] for row in rows)]
    if trailer is not None:
        lines.append(["T", f"{sum(len(rows) for _, rows in sections) + trailer} lines"])
    return write(folder / name, text_of(lines))


def learned(folder):
    tieout.learn(folder / "old", folder / "specs", jobs=1)
    return tomllib.loads((folder / "specs/sd_invented.toml").read_text("utf-8"))


def tomorrow(folder, *sections, guessed=True, trailer=0):
    """What `check` says of the next day's file, and what that file bills."""
    report(folder / "old", date(2025, 6, 3), (UNITS, ROWS), NOTES)
    billed = BILLED.format(next(iter(learned(folder)["sections"])))
    spec = folder / "specs/sd_invented.toml"
    text = spec.read_text("utf-8") + billed
    write(spec, text if guessed else text.replace("guessed = true", ""))
    path = report(folder / "new", date(2025, 6, 4), *sections, trailer=trailer)
    result = tieout.check(path, specs=[folder / "specs"], jobs=1)
    errors = {finding.code for finding in result.findings if finding.severity == "error"}
    (entry,) = Settlements(result._result.run_totals)
    return errors, entry.amount


def without(position):
    units = {header: unit for at, (header, unit) in enumerate(UNITS.items()) if at != position}
    return units, [row[:position] + row[position + 1 :] for row in ROWS]


@pytest.mark.parametrize(
    ("code", "sections", "billed"),
    [
        ("duplicate_key", [(UNITS, [*ROWS, ROWS[0]]), NOTES], "12.25"),
        ("bad_cell", [(UNITS, [*ROWS, ["05", "7", "pending", "large", "1.00"]]), NOTES], "12.00"),
        ("bad_hour", [(UNITS, [*ROWS, ["26", "7", "01/15/2020", "3", "1.00"]]), NOTES], "12.00"),
        ("missing_column", [without(1), NOTES], "11.00"),
        ("missing_section", [(UNITS, ROWS)], "11.00"),
    ],
)
def test_what_rests_on_a_guess_is_no_error_and_leaves_the_total(tmp_path, code, sections, billed):
    assert tomorrow(tmp_path / "guessed", *sections) == (set(), Decimal(billed))
    assert code in tomorrow(tmp_path / "certain", *sections, guessed=False)[0]


@pytest.mark.parametrize(("trailer", "code"), [(None, "missing_trailer"), (1, "trailer_count")])
def test_damage_stays_an_error(tmp_path, trailer, code):
    assert tomorrow(tmp_path, (UNITS, ROWS), NOTES, trailer=trailer) == ({code}, None)


@pytest.mark.parametrize(
    "sections", [[(UNITS, [*ROWS, ["05", "7", "01/15/2020", "3", "n/a"]]), NOTES], [without(4), NOTES], [NOTES]]
)
def test_billed_dollars_that_cannot_be_read_leave_the_total_unknown(tmp_path, sections):
    assert tomorrow(tmp_path, *sections) == (set(), None)


@pytest.mark.parametrize(
    ("files", "header", "period", "day"),
    [
        ({(6, 1): [1], (7, 1): [1]}, "Obligation Month", "month", None),
        ({(6, 1): [1, 2, 30]}, "Trading Date", "month", "trading_date"),
        ({(6, 1): [17]}, "Trading Date", "month", "trading_date"),
        ({(6, 1): [30], (7, 1): [31]}, "End Date", "month", None),
        ({(6, 1): [1]}, "Trading Date", None, None),
        ({(6, 1): [1], (6, 2): [2], (7, 1): [1]}, "Trading Date", None, None),
    ],
)
def test_a_monthly_report_and_its_day_column_are_told(tmp_path, files, header, period, day):
    for (month, first), days in files.items():
        rows = [[f"{month:02}/{number:02}/2025", "4.50"] for number in days]
        report(tmp_path / "old", date(2025, month, first), ({header: "Date", "Credit": "$"}, rows))
    spec = learned(tmp_path)
    (section,) = spec["sections"].values()
    assert (spec.get("period"), section.get("day")) == (period, day)


@pytest.mark.parametrize(
    ("stated", "header", "unit"),
    [
        ("Dollars", "Anything", "$"),
        ("$", "Congestion Component Charge", "$"),
        ("$", "Clearing Price", "$/MWh"),
        ("Number", "Price Responsive Demand Credit", "$"),
        ("Number", "MWh Charge", "$"),
        ("Number", "Customer Share of Revenue", "$"),
        ("Number", "Credit for Reserve MW", "$"),
        ("Number", "Percent of Cost", "%"),
        ("Number", "Charge Allocation MW", "MW"),
        ("Number", "Charge Rate", ""),
        ("MW", "Credit", "MW"),
        ("", "Cost per MWh", "$/MWh"),
        ("", "Price (EUR per MWh)", "EUR/MWh"),
        ("", "Variable Charges (p/Kwh)", "p/kWh"),
        ("", "Demand Rate ($/kW-mo)", "$/kW-month"),
        ("", "DSM Payable (Rs.)", "INR"),
        ("", "energy_kwh", "kWh"),
        ("", "TotalCharge", "$"),
    ],
)
def test_units(stated, header, unit):
    assert guess_unit(stated, header) == unit
