"""JSON, CSV, workbooks, the terminal, explanations and exports."""

import csv
import html
import io
import os
import re
import subprocess
import sys
from datetime import date, datetime
from decimal import Decimal
from fractions import Fraction
from functools import partial

import openpyxl
import pandas as pd
import pytest
from support import EXAMPLES, LONG_DAY, RESETTLED, cli, cli_json, line_of, reports, rows_of, save, text_of, write

import tieout
from tieout.cli import main
from tieout.examples.market import WIND
from tieout.examples.mis import CUSTOMER_NAME

NAMES = [
    "<b>A&C</b>",
    "=1+1",
    "[red]",
    "@SUM(A1)",
    "-2+3",
    "+x",
    "<r>x</r>",
    "{{ 7*7 }}",
    "a\x1b[31m\x07\u202eb",
    '"><script>alert(1)</script>',
]
SHOWN = [name.replace("\x1b", "\\x1b").replace("\x07", "\\x07").replace("\u202e", "\\u202e") for name in NAMES]


read_excel = partial(pd.read_excel, engine="openpyxl")


def csv_rows(path):
    return list(csv.DictReader(io.StringIO(path.read_text("utf-8-sig"), newline="")))


def test_the_json_has_the_promised_shape(tmp_path):
    file = reports()["SD_RTLOAD"]
    file.sections["assets"][1][0] |= {"reading": Fraction(-150), "share": Fraction(10), "load": Fraction(-16)}
    path = write(tmp_path / file.name, file.text())
    code, found = cli_json("check", path)
    assert (code, found["schema"], found["net_impact"]) == (1, 1, "0.00")
    assert (
        found["files"][0].items()
        >= {
            "path": str(path),
            "report": "SD_RTLOAD",
            "customer": "000099901",
            "date": "2025-06-03",
            "version": "2025-06-07T14:30:00Z",
            "rows": 72,
        }.items()
    )
    assert (sum(found["files"][0]["cells"].values()), found["files"][0]["cells"]["discrepancy"]) == (72, 1)
    (finding,) = found["findings"]
    assert (
        finding.items()
        >= {
            "code": "mismatch",
            "severity": "error",
            "file": str(path),
            "line": 7,
            "section": "assets",
            "knock_on": False,
        }.items()
    )
    assert finding["key"] == {"Trading Interval": "01", "Asset ID": "501"}
    assert [finding[name] for name in ("column", "reported", "expected", "difference")] == [
        "Share of Load Reading",
        "-16",
        "-15.000",
        "1.000",
    ]
    frame = tieout.check(path).to_frame()
    assert (
        frame.loc[0, "difference"],
        frame.loc[0, "line"],
        len(tieout.check(save(tmp_path, reports(), "SD_RTLOAD")).to_frame()),
    ) == (1.0, 7, 0)


def hostile(version=None):
    """A report whose names and IDs would each run, or take effect, somewhere."""
    file = reports(version=version)["SD_RTLOAD"]
    rows = file.sections["assets"][1]
    rows[:] = [
        row | {"asset": name, "asset_name": name if version else "x", "load": Fraction(-999)}
        for name in NAMES
        for row in rows[::3]
    ]
    return file.text().replace(CUSTOMER_NAME, "<i>[blue]=A1\x1b[2J")


def test_names_stay_plain_text_in_every_output(tmp_path):
    name = "&lt;new.csv" if sys.platform == "win32" else "<u>new.csv"
    old, new = write(tmp_path / "=old.csv", hostile()), write(tmp_path / name, hostile(RESETTLED))
    for arguments in (["check", new], ["diff", old, new]):
        out = {kind: tmp_path / f"{arguments[0]}.{kind}" for kind in ("html", "csv", "xlsx")}
        result = cli(*arguments, "--all", *(each for kind, path in out.items() for each in (f"--{kind}", path)))
        page = out["html"].read_text("utf-8")
        assert not re.search("[\x00-\x08\x0b-\x1f\u202e]|<b>|<i>|<u>|<script>alert", page)
        assert all(name in html.unescape(page) for name in SHOWN)
        assert "<i>[blue]=A1\\x1b[2J" in result.stdout
        assert not re.search("[\x07\x1b\u202e]", result.stdout + out["csv"].read_text("utf-8"))
        cells = [cell for row in csv_rows(out["csv"]) for cell in row.values()]
        assert [
            cell for cell in cells if cell.startswith(("=", "+", "@", "-")) and not re.fullmatch(r"-[\d.]+", cell)
        ] == []
        book = [cell for sheet in openpyxl.load_workbook(out["xlsx"]) for row in sheet.iter_rows() for cell in row]
        assert "f" not in {cell.data_type for cell in book}
        assert -999 in {cell.value for cell in book}
    assert {row["new"].removeprefix("'") for row in csv_rows(tmp_path / "diff.csv")} == set(SHOWN)
    assert {row["reported"] for row in csv_rows(tmp_path / "check.csv")} == {"-999", ""}
    assert {cell.value.strip() for cell in openpyxl.load_workbook(tmp_path / "diff.xlsx")["Changes"]["H"][1:]} == set(
        SHOWN
    )


@pytest.mark.parametrize("kind", ["csv", "xlsx"])
def test_names_stay_plain_text_in_exports(tmp_path, kind):
    assert (
        cli(
            "export", write(tmp_path / "in.csv", hostile(RESETTLED)), "--out", tmp_path / "out", "--format", kind
        ).exit_code
        == 0
    )
    (path,) = (tmp_path / "out").iterdir()
    frame = pd.read_csv(path) if kind == "csv" else read_excel(path)
    assert {name.strip() for name in frame["Asset Name"]} == {
        f"'{name}" if kind == "csv" and name[0] in "=+-@" else name for name in SHOWN
    }
    assert set(frame["Share of Load Reading"]) == {-999}


def test_the_workbook_has_real_numbers_frozen_headers_and_filters(tmp_path):
    cli("check", EXAMPLES / "reports", "--xlsx", tmp_path / "out.xlsx")
    book = openpyxl.load_workbook(tmp_path / "out.xlsx")
    assert book.sheetnames == ["Summary", "Findings", "Dollars by line item", "By customer", "Files", "Rules"]
    sheet = book["Findings"]
    impacts = [
        cell for cell in next(column for column in sheet.iter_cols() if column[0].value == "Impact")[1:] if cell.value
    ]
    assert (max(cell.value for cell in impacts), {cell.number_format for cell in impacts}) == (1234.56, {"#,##0.00"})
    assert (sheet.freeze_panes, sheet.auto_filter.ref, sheet["B2"].value) == (
        "A2",
        sheet.dimensions,
        datetime(2025, 11, 1),
    )


@pytest.mark.slow
def test_the_same_run_gives_the_same_bytes(tmp_path):
    for seed in ("1", "2"):
        outputs = [f"--{kind}={tmp_path / seed}.{kind}" for kind in ("html", "json", "csv", "xlsx")]
        command = [sys.executable, "-m", "tieout", "diff", EXAMPLES / "reports", EXAMPLES / "resettled", *outputs]
        assert subprocess.run(command, env=os.environ | {"PYTHONHASHSEED": seed}, capture_output=True).returncode == 1
    for kind in ("html", "json", "csv", "xlsx"):
        assert (tmp_path / f"1.{kind}").read_bytes() == (tmp_path / f"2.{kind}").read_bytes()


@pytest.mark.slow
def test_the_summary_fits_one_screen_and_gives_locations(shared):
    lines = cli("check", shared / "isone/samples", shared / "worksheets", EXAMPLES / "reports").stdout.splitlines()
    assert len(lines) <= 24
    assert any(re.search(r"tr_sch2tp_\w+\.csv:\d+: error: ", line) for line in lines)


def test_colour_only_on_a_terminal_and_never_with_no_color(tmp_path):
    from click.testing import CliRunner

    def run(**environment):
        return CliRunner().invoke(main, ["check", str(EXAMPLES / "winter")], color=True, env=environment).stdout

    assert "\x1b[31m" in run(NO_COLOR=None)
    assert "\x1b" not in run(NO_COLOR="1") + cli("check", EXAMPLES / "winter").stdout


@pytest.mark.slow
@pytest.mark.skipif(sys.platform == "win32", reason="needs a pseudo-terminal")
def test_a_long_run_shows_progress_on_a_terminal(tmp_path):
    import pty

    for number in range(250):
        write(tmp_path / f"{number}.csv", "Zone,Price\nA,1\nB,2\n")
    reader, terminal = pty.openpty()
    command = [sys.executable, "-m", "tieout", "check", tmp_path, "--jobs", "1"]
    done = subprocess.run(command, stdout=subprocess.PIPE, stderr=terminal, env=os.environ | {"TERM": "xterm"})
    assert b"Reading files" in os.read(reader, 65536)
    assert b"Reading files" not in done.stdout + subprocess.run(command, capture_output=True).stderr


def commands(group=main, path=()):
    yield path
    for name, command in getattr(group, "commands", {}).items():
        yield from commands(command, (*path, name))


@pytest.mark.parametrize("path", list(commands()), ids=" ".join)
def test_every_help_page_has_an_example(path):
    assert f"Example:\n    tieout {' '.join(path)}".rstrip() in cli(*path, "--help").stdout


@pytest.mark.slow
def test_help_loads_nothing_heavy_and_check_no_pandas(tmp_path):
    def loaded(*arguments):
        done = subprocess.run(
            [sys.executable, "-X", "importtime", "-m", "tieout", *arguments], capture_output=True, text=True
        )
        return {line.rpartition("|")[2].strip() for line in done.stderr.splitlines()}

    assert not {"numpy", "pyarrow", "jinja2", "pandas"} & loaded("--help")
    assert {"pyarrow", "pandas"} & loaded("check", EXAMPLES / "reports", "--html", tmp_path / "out.html") == {"pyarrow"}


def test_explain_goes_down_to_the_inputs_in_other_reports(tmp_path):
    files = reports(shifts={("da_energy", "05", f"101/{WIND}"): -7})
    day_ahead, *_ = save(tmp_path, files, "SR_DALOCSUM", "SD_RTLOAD", "SR_RTLOCSUM")
    line, row = (
        line_of(files["SR_DALOCSUM"], "subaccount", hour="05", location=WIND),
        files["SR_DALOCSUM"].row("subaccount", hour="05", location=WIND),
    )
    said = cli("explain", day_ahead, "--line", line, "--column", "day ahead energy charge/credit").stdout
    quantity, price = (f"{float(row[name]):g}" for name in ("net", "energy_price"))
    assert f"= {quantity} \u00d7 {price} = {float(row['energy'] + 7):,.2f}  (discrepancy" in said
    assert f"            Day Ahead Cleared Generation = {quantity}  [input]  line {line}" in said
    across = cli("explain", tmp_path / files["SR_RTLOCSUM"].name, "--line", 8, "--with", tmp_path).stdout
    assert (
        "Load Reading = " in across,
        f"{files['SD_RTLOAD'].name}:7" in across,
        "can only be estimated" in across,
    ) == (True, True, True)
    for arguments, message in (
        (["--line", 2], ":2: there is no row of data"),
        (["--line", 7, "--column", "Location Nam"], "did you mean 'Location Name'"),
    ):
        result = cli("explain", day_ahead, *arguments)
        assert (result.exit_code, message in result.stderr) == (2, True)


def test_explain_a_worksheets_item():
    said = cli("explain", EXAMPLES / "worksheets/ieso-guarantee.csv", "--line", 16, "--column", "Total").stdout
    assert "= 8000 + 500 + 5040 = 13,540.00  (discrepancy" in said
    assert "MGBRT = 4  [input]  line 10" in said


@pytest.mark.parametrize("kind", ["csv", "parquet", "xlsx"])
def test_export_writes_tidy_typed_tables(tmp_path, kind):
    files = reports(LONG_DAY)
    save(tmp_path / "in", files, "SD_RTLOAD", "SR_RTCUSTSUM")
    save(tmp_path / "in", reports(LONG_DAY, version=RESETTLED), "SD_RTLOAD")
    assert cli("export", tmp_path / "in", "--out", tmp_path / "out", "--format", kind).exit_code == 0
    assert sorted(path.stem for path in (tmp_path / "out").iterdir()) == [
        "SD_RTLOAD_assets",
        "SR_RTCUSTSUM_customer",
        "SR_RTCUSTSUM_subaccount",
    ]
    path = tmp_path / f"out/SD_RTLOAD_assets.{kind}"
    frame = (
        pd.read_parquet(path)
        if kind == "parquet"
        else {"csv": pd.read_csv, "xlsx": read_excel}[kind](path, dtype={"customer": str})
    )
    row = frame[(frame["Trading Interval"] == "02X") & frame["latest"]].iloc[0]
    assert (len(frame), row["customer"], row["source_line"], pd.Timestamp(row["operating_day"]).date()) == (
        150,
        "000099901",
        13,
        date(2025, 11, 2),
    )
    assert [pd.Timestamp(row[name]).tz_localize(None) for name in ("version", "interval_start_utc")] == [
        RESETTLED,
        datetime(2025, 11, 2, 6),
    ]
    assert Decimal(str(row["Load Reading"])) == files["SD_RTLOAD"].row("assets", hour="02X", asset="501")["reading"]
    assert cli("export", tmp_path / "in", "--out", tmp_path / "out").exit_code == 2


def test_a_drafted_spec_loads_and_needs_only_its_formula(tmp_path):
    file = reports()["SD_RTLOAD"]
    file.report = "SD_UNHEARD"
    file.row("assets", hour="03", asset="502")["load"] += 1
    path = write(tmp_path / file.name, file.text())
    assert cli("specs", "draft", path, "--out", tmp_path / "specs").exit_code == 0
    spec = tmp_path / "specs/sd_unheard.toml"
    assert 'key = ["trading_interval", "asset_id"]' in spec.read_text("utf-8")
    assert "no figure will be checked" in cli("specs", "lint", spec).stdout
    assert tieout.check(path, specs=spec).exit_code == 2
    formula = '"Share of Load Reading", formula = "load_reading * ownership_share / 100", basis = "observed"'
    write(spec, spec.read_text("utf-8").replace('"Share of Load Reading"', formula))
    assert [(each.line, each.severity) for each in tieout.check(path, specs=spec).findings] == [(14, "error")]
    assert cli("specs", "draft", path, "--out", tmp_path / "specs").exit_code == 2


def test_a_draft_keeps_the_decimals_that_are_printed(tmp_path):
    said = cli("specs", "draft", write(tmp_path / "f.csv", "Unit,Output,Paid\nA,10,420.00\nB,12,462.00\n")).stdout
    assert ('"Paid", decimals = 2' in said, '"Output", decimals = 0' in said) == (True, True)


def test_explain_starts_with_what_is_wrong_on_the_line():
    said = cli("explain", *(EXAMPLES / "reports").glob("SR_DALOCSUM_*_2025110300_*"), "--line", 32).stdout
    assert said.startswith("Day Ahead Load Obligation = -82.8  [discrepancy]")


@pytest.mark.slow
def test_every_real_file_gives_a_draft_that_reads_it(shared, tmp_path):
    demand = write(
        tmp_path / "demand.csv", text_of(rows_of((shared / "public/PUB_DemandZonal_2021.csv").read_text("utf-8"))[:100])
    )
    for path in (*(shared / "isone/samples").iterdir(), shared / "public/20171105damlbmp_zone.csv", demand):
        folder = tmp_path / f"for {path.stem}"
        assert cli("specs", "draft", path, "--out", folder).exit_code == 0
        (spec,) = folder.iterdir()
        # Under another name, so that the built-in specs which read the report still load.
        name = re.search(r'report = "(\w+)"', spec.read_text("utf-8"))[1]
        write(spec, spec.read_text("utf-8").replace(f'"{name}"', f'"X{name}"'))
        found = tieout.read(
            write(folder / "file.csv", path.read_text("utf-8").replace(name, f"X{name}")), specs=spec
        ).findings
        assert {each.code for each in found} <= {"name_mismatch", "trailer_count", "interval_labels"}, path


def test_specs_are_listed_and_shown_with_their_formulas():
    assert re.search(r"SS_WRNCPDFST +ISO New England +Winter", cli("specs").stdout)
    assert "= Load Reading \u00d7 Ownership Share / 100\n        observed: " in cli("specs", "show", "sd_rtload").stdout


def test_a_file_that_cannot_be_read_is_not_said_to_have_figures_that_differ(tmp_path):
    empty = write(tmp_path / "empty.csv", "")
    for paths in ([empty], [empty, *save(tmp_path, reports(), "SR_DALOCSUM")]):
        assert cli("check", *paths).stdout.splitlines()[1] == "1 file could not be checked."


def test_a_reader_that_stops_early_does_not_change_the_exit_code(tmp_path):
    reader, writer = os.pipe()
    os.close(reader)
    command = [sys.executable, "-m", "tieout", "check", *save(tmp_path, reports(), "SR_DALOCSUM")]
    done = subprocess.run(command, stdout=writer, stderr=subprocess.PIPE)
    os.close(writer)
    assert (done.returncode, done.stderr) == (0, b"")
