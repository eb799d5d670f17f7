"""Every command in every format, on runs that have each kind of finding. The formats must agree with each other."""

import csv
import html
import json
import shutil
from datetime import date, datetime
from decimal import Decimal

import openpyxl
import pandas as pd
import pytest
from support import EXAMPLES, HOURLY, RESETTLED, cli, reports, save, write
from toy_market import ENERGY, FEE, SPECS, UPLIFT

from tieout.examples.market import WIND

FIRST, SECOND = "06-12", "10-01"
ERCOT = EXAMPLES / "ercot"
MAIN_TABLES = {"diff": "changes", "ledger": "entries", "estimate": "amounts"}


def troubled_market(toy):
    """Errors that come, go and stay between two runs, and files that are wrong in other ways. Returns the own data."""
    for day, (before, after) in {3: (5, 0), 4: (0, 7), 5: (2, 2)}.items():
        toy.run(FIRST, 10, over=before, day=day)
        toy.run(SECOND, 12, over=after, day=day)
    toy.report("DETAIL", FIRST, "A,1.000,10.00,10.00", "B,2.000,10.00,20.00", day=6)
    toy.report("DETAIL", SECOND, "A,1.000,10.00,10.00", "C,3.000,10.00,30.00", day=6)
    # An error that is not priced, a figure far from its estimate, bad rows, and another customer.
    toy.report("METER", FIRST, "A,4.000", day=7)
    toy.report("DETAIL", FIRST, "A,5.000,,50.00", day=7)
    toy.report("FEE", FIRST, "A,4.000,9.00", day=7)
    toy.report("SHARE", FIRST, "A,10.000,2.00,90.00,5.00,90.00", day=7)
    toy.report("DETAIL", FIRST, "A,1.000,10.00,11.00", "A,2.000,10.00,20.00", "B,n/a,10.00,", day=8)
    toy.detail(FIRST, 3, over=1, customer=2)
    shutil.copy(toy.detail(FIRST, 3, day=9, lost=1), toy.reports / "copy.csv")
    cut_off = toy.detail(FIRST, 3, day=10)
    write(cut_off, cut_off.read_text("utf-8").rpartition("\n")[0])
    toy.report("UNHEARD", FIRST, "A,1")
    write(toy.reports / "empty.csv", "")
    write(toy.reports / "notes.txt", "Call the desk.")
    lines = [(3, 3, 105), (4, 4, 130), (5, 5, -102), (5, 5, 102), (7, 7, 9, FEE), (20, 21, 50, UPLIFT)]
    toy.bill("A-1", "06-16", *lines, (3, 3, 1, f"Not {ENERGY}"), customer=1)
    return toy.own("Load,Colour", "2025-06-03,A,13,red\n2025-06-04,Z,1,red\n2025-06-06,C,3000,red\n2025-06-07,A,?,red")


def hourly_day(toy):
    """What the toy market lacks: hours, subaccounts, knock-ons, inferred rules and estimates. Returns the own data."""
    files = reports()
    files["SD_RTLOAD"] = reports(shifts={("reading", "10", "501"): 10})["SD_RTLOAD"]
    for section in ("customer", "subaccount"):
        files["SR_DALOCSUM"].row(section, hour="05", location=WIND)["net"] += 1
    save(toy.reports, files, *HOURLY)
    save(toy.reports, reports(shifts={("da_energy", "07", f"101/{WIND}"): -3}, version=RESETTLED), "SR_DALOCSUM")
    toy.bill("A-1", "06-16", (3, 3, 1, "Day-Ahead Energy"), (3, 3, 1, "Real-Time Energy"))
    return write(toy.folder / "own.csv", "Date,Trading Interval,Asset ID,Load Reading\n06/03/2025,04,501,-30\n")


@pytest.fixture(params=["troubled", "hourly", "clean", "unreadable"])
def inputs(request, toy):
    """The name of the run, then its reports with their options, its own data and its invoices."""
    name = request.param
    if name == "hourly":
        own = hourly_day(toy)
    elif name == "troubled":
        own = troubled_market(toy)
    elif name == "clean":
        toy.run(FIRST, 10)
        toy.run(SECOND, 10)
        toy.bill("A-1", "06-16", (3, 3, 100))
        own = toy.own("Load", "2025-06-03,A,10")
    else:
        for folder in (toy.reports, toy.invoices):
            write(folder / "empty.csv", "")
        own = write(toy.folder / "own.csv", "")
    return name, [toy.reports, "--specs", SPECS], own, toy.invoices


def kinds_in(found):
    """What a command's JSON has examples of."""
    kinds = {file["status"] for file in found["files"]}
    for finding in found["findings"]:
        kinds |= {finding["code"], finding["severity"], finding["impact_kind"], finding.get("status")}
        kinds |= {name for name in ("knock_on", "estimated", "also_in", "repeat_of", "other_lines") if finding[name]}
    kinds |= {change["kind"] for change in found.get("changes", ())}
    return kinds | {line["outcome"] for line in found.get("lines", ())}


# So that the runs cannot lose their variety unnoticed.
KINDS = {
    ("troubled", "check"): "error warning note established not_priced other_lines mismatch bad_cell "
    "duplicate_key trailer_count far_from_estimate skipped copy cut_off no_spec unreadable superseded",
    ("troubled", "diff"): "new fixed still changed added removed one_version",
    ("troubled", "shadow"): "own_differs own_unmatched own_scale not_priced",
    ("troubled", "invoice"): "tied differs not_checked missing_days",
    ("troubled", "ledger"): "mismatch own_differs differs",
    ("hourly", "check"): "unconfirmed knock_on also_in repeat_of",
    ("hourly", "shadow"): "estimated",
}


def is_same(cell, value):
    """Whether a workbook's cell holds a JSON value."""
    if isinstance(cell, date):
        return cell == datetime.fromisoformat(value.removesuffix("Z"))
    if isinstance(cell, int | float) and not isinstance(cell, bool):
        return Decimal(str(cell)) == Decimal(value)
    return cell == value or (cell is None and value == "")


def assert_workbook_has_the_lists(path, found):
    book = openpyxl.load_workbook(path, read_only=True)
    for name, records in found.items():
        if not (isinstance(records, list) and records and isinstance(records[0], dict)):
            continue
        header, *rows = book[name.replace("_", " ").capitalize()].values
        assert len(rows) == len(records), name
        for row, record in zip(rows, records, strict=True):
            cells = dict(zip((title.lower().replace(" ", "_") for title in header), row, strict=True))
            values = record | record.get("cells", {}) | record.get("discrepancies", {})
            simple = {key: value for key, value in values.items() if not isinstance(value, dict | list)}
            assert {key for key, value in simple.items() if not is_same(cells[key], value)} == set(), (cells, record)
    book.close()


def assert_the_formats_agree(arguments, folder):
    """Run a command with all four outputs, and return its exit code and its JSON."""
    out = {kind: folder / f"out.{kind}" for kind in ("html", "json", "csv", "xlsx")}
    result = cli(*arguments, "--all", *(f"--{kind}={path}" for kind, path in out.items()))
    assert result.stderr == ""
    found = json.loads(out["json"].read_text("utf-8"))
    assert_workbook_has_the_lists(out["xlsx"], found)

    records = found[MAIN_TABLES.get(found["command"], "findings")]
    with out["csv"].open(encoding="utf-8-sig", newline="") as file:
        rows = list(csv.DictReader(file))
    for row, record in zip(rows, records, strict=True):
        for name in {"file", "code", "date", "line", "impact", "amount", "old", "new"} & record.keys():
            assert row[name] == ("" if record[name] is None else str(record[name]))

    verdict = result.stdout.splitlines()[1].removesuffix(".")
    assert verdict in html.unescape(out["html"].read_text("utf-8"))
    return result.exit_code, found


@pytest.mark.parametrize("command", ["check", "diff", "shadow", "invoice", "ledger"])
def test_every_report_in_every_format(inputs, command, tmp_path):
    name, paths, own, invoices = inputs
    arguments = {
        "shadow": [*paths, "--own", own],
        "invoice": [invoices, *paths],
        "ledger": [*paths, "--own", own, "--invoice", invoices],
    }.get(command, paths)
    code, found = assert_the_formats_agree([command, *arguments], tmp_path)
    assert set(KINDS.get((name, command), "").split()) - kinds_in(found) == set()
    assert code == {"troubled": 2, "hourly": 1, "clean": 0, "unreadable": 2}[name]


def test_a_new_discrepancy_between_two_files_is_counted_in_the_workbook(toy, tmp_path):
    old, new = toy.detail(FIRST, 10), toy.detail(SECOND, 10, over=7)
    code, _ = assert_the_formats_agree(["diff", old, new, "--specs", SPECS], tmp_path)
    steps = pd.read_excel(tmp_path / "out.xlsx", "Steps", engine="openpyxl")
    assert (code, steps[["New", "Fixed", "Still", "Net change"]].values.tolist()) == (1, [[1, 0, 0, -7]])


def test_requests_of_every_kind_and_the_ledger_that_follows_them(toy, tmp_path):
    own = troubled_market(toy)
    result = toy.dispute("--with-check", "--own", own, "--invoice", toy.invoices, "--include-inferred")
    assert result.stderr == ""
    assert toy.claims()
    for path in toy.out.rglob("claim.json"):
        claim = json.loads(path.read_text("utf-8"))
        book = openpyxl.load_workbook(path.with_name("evidence.xlsx"), data_only=True)
        assert is_same(book["Summary"]["B4"].value, claim["amount"])
        assert book["Errors"].max_row - 1 == len(claim["errors"])
    _, found = assert_the_formats_agree(["ledger", toy.reports, "--specs", SPECS, "--requests", toy.out], tmp_path)
    assert len(found["requests"]) == len(toy.claims())


def test_a_check_with_learned_formulas_in_every_format(tmp_path):
    code, found = assert_the_formats_agree(
        ["check", EXAMPLES / "unknown", EXAMPLES / "worksheets", "--learn"], tmp_path
    )
    assert (code, {"learned", "mismatch"} - kinds_in(found)) == (1, set())


@pytest.mark.parametrize("command", ["estimate", "ledger"])
@pytest.mark.parametrize("troubled", [False, True])
def test_an_estimate_in_every_format(command, troubled, tmp_path):
    # The ledger estimates only a day that has no report and is on no invoice.
    day = "02" if command == "estimate" else "04"
    prices = sorted(EXAMPLES.glob(f"prices/*202511{day}*"))
    lines = (EXAMPLES / "positions.csv").read_text("utf-8").splitlines(keepends=True)
    positions = "".join(line for line in lines if line.startswith(("Date", f"2025-11-{day}")))
    if troubled:
        prices = [prices[0], write(tmp_path / "empty.csv", "")]
        positions = positions.replace("EXAMPLE WIND", "Nowhere", 9)
    arguments = [command, *prices, *EXAMPLES.glob("reports/SR_DALOCSUM_*_2025110200_*")]
    arguments += ["--own", write(tmp_path / "positions.csv", positions), "--invoice", EXAMPLES / "invoice.csv"]
    _, found = assert_the_formats_agree(arguments, tmp_path)
    assert found["amounts" if command == "estimate" else "estimates"]
    assert ("unreadable" in kinds_in(found)) == troubled


@pytest.mark.parametrize("command", ["check", "diff", "invoice", "ledger"])
def test_xml_statements_in_every_format(command, tmp_path):
    statements, invoices = sorted(ERCOT.glob("statements/*03-08*")), ERCOT / "invoices"
    arguments = {
        "invoice": [invoices, *statements],
        "ledger": [*statements, "--invoice", invoices],
    }.get(command, statements)
    _, found = assert_the_formats_agree([command, *arguments], tmp_path)
    assert found[{"invoice": "lines"}.get(command) or MAIN_TABLES.get(command, "findings")]


def test_a_request_and_an_export_from_xml_statements(tmp_path):
    statements = sorted(ERCOT.glob("statements/*03-08*"))
    assert cli("dispute", *statements, "--include-inferred", "--out", tmp_path / "request").exit_code == 0
    book = openpyxl.load_workbook(tmp_path / "request/evidence.xlsx", data_only=True)
    assert book["Summary"]["B4"].value == 412.5
    for kind in ("csv", "parquet", "xlsx"):
        result = cli("export", statements[0], "--out", tmp_path / kind, "--format", kind)
        assert (result.exit_code, bool(list((tmp_path / kind).glob(f"*.{kind}")))) == (0, True)


def test_exports_of_troubled_files_have_the_same_rows_in_every_format(toy, tmp_path):
    troubled_market(toy)
    toy.report("RENT", FIRST, "01/01/0001,A,1e308,1.00")
    readers = {
        "csv": pd.read_csv,
        "parquet": pd.read_parquet,
        "xlsx": lambda path: pd.read_excel(path, engine="openpyxl"),
    }
    lines = {}
    for kind, read in readers.items():
        result = cli("export", toy.reports, "--specs", SPECS, "--out", tmp_path / kind, "--format", kind)
        assert (result.exit_code, result.stderr) == (2, "")
        lines[kind] = {path.stem: list(read(path)["source_line"]) for path in (tmp_path / kind).iterdir()}
    assert lines["csv"] == lines["parquet"] == lines["xlsx"]
    assert lines["csv"]["XX_FEE_rows"] == [7]
