"""The keys, columns and file names of what each release wrote. A later one may add to them."""

import json
from functools import partial

import openpyxl
import pandas as pd
import pytest
from released_files import (
    ENERGY,
    OWN,
    RESETTLED,
    RIGHT,
    RUNS,
    SPECS,
    STORED,
    WRONG,
    cli,
    cli_json,
    in_examples,
    in_order,
    outputs_of,
    rows_of,
    unpacked,
    write,
)
from released_shapes import CHANGE, FINDING, JSON, assert_keeps, assert_shape, columns_by_sheet, recorded

import tieout

FIRST_RUNS = {
    "check": ("check", WRONG, STORED / "damaged", STORED / "tables/rules.csv"),
    "diff": ("diff", WRONG / ENERGY, *RESETTLED.iterdir()),
    "shadow": ("shadow", RIGHT, "--own", OWN / "meters.csv"),
    "invoice": ("invoice", OWN / "invoice.csv", RIGHT),
}


@pytest.mark.parametrize("command", JSON)
def test_json_keeps_its_keys_and_their_types(command):
    _, found = cli_json(*FIRST_RUNS[command], "--specs", SPECS)
    assert_shape(found, JSON[command], command)
    assert (found["schema"], found["command"]) == (1, command)
    # An empty list would have any shape.
    assert [key for key, shape in JSON[command].items() if isinstance(shape, list) and not found[key]] == []
    if command == "check":
        assert all(any(each[key] for each in found["findings"]) for key in ("cause", "other_lines", "key"))
        assert all(any(each[key] for each in found["files"]) for key in ("paired_with", "not_checked"))


@pytest.mark.parametrize("command", JSON)
def test_csv_keeps_its_columns_and_its_mark(command, tmp_path):
    cli(*FIRST_RUNS[command], "--specs", SPECS, "--csv", tmp_path / "out.csv")
    text = (tmp_path / "out.csv").read_text("utf-8")
    assert text.startswith("\ufeff")
    assert in_order(CHANGE if command == "diff" else FINDING, rows_of(text[1:])[0])


@pytest.mark.parametrize("command", JSON)
def test_the_workbook_has_a_sheet_for_each_list(command, tmp_path):
    cli(*FIRST_RUNS[command], "--specs", SPECS, "--xlsx", tmp_path / "out.xlsx")
    sheets = {name.lower() for name in openpyxl.load_workbook(tmp_path / "out.xlsx").sheetnames}
    assert {"summary", *(key for key, shape in JSON[command].items() if isinstance(shape, list))} <= sheets


def test_file_statuses(tmp_path):
    def statuses(result):
        return sorted(file.status for file in result.files)

    text = (RIGHT / ENERGY).read_text()
    files = {
        "cut_off": text[: text.index("T,")],
        "no_spec": text.replace("XX_ENERGY", "XX_OTHER"),
        "unreadable": "",
        "not_checked": (STORED / "tables/stamps.csv").read_text().replace("1500,", ",").replace("2500,", ","),
    }
    for status, contents in files.items():
        assert statuses(tieout.check(write(tmp_path / "file.csv", contents), specs=SPECS)) == [status]
    copy = write(tmp_path / ENERGY, text)
    assert statuses(tieout.check(RIGHT, copy, RESETTLED, specs=SPECS)) == ["checked", "copy", "superseded"]
    assert statuses(tieout.diff(RIGHT, specs=SPECS)) == ["one_version"]
    assert statuses(tieout.shadow(RIGHT, OWN / "meters.csv", specs=SPECS)) == ["checked", "own_data"]
    assert statuses(tieout.invoice(OWN / "invoice.csv", RIGHT, specs=SPECS)) == ["checked", "invoice"]


def test_export_keeps_its_file_names_and_leading_columns(tmp_path):
    cli("export", RIGHT, STORED / "tables/stamps.csv", "--specs", SPECS, "--out", tmp_path / "out")
    hourly, stamped = (
        rows_of((tmp_path / "out" / name).read_text("utf-8-sig"))
        for name in ("XX_ENERGY_customer.csv", "XX_STAMPS_rows.csv")
    )
    front, source = ["customer", "operating_day", "version", "latest"], ["source_file", "source_line"]
    assert hourly[0][:7] == [*front, "interval_start_utc", *source]
    assert stamped[0][:7] == [*front, "time_utc", *source]
    assert hourly[1][:5] == ["000099901", "2025-06-03", "2025-06-05T12:00:00Z", "true", "2025-06-03T04:00:00Z"]
    # 01:00 in Chicago's summer time.
    assert stamped[1][4] == "2025-06-03T06:00:00Z"


@pytest.mark.parametrize("contact", ["contact.toml", "contact-table.toml"])
def test_a_packet_keeps_its_file_names_and_reads_a_contact_file(contact, tmp_path):
    (path,) = unpacked().glob("examples/reports/SR_DALOCSUM_*_2025110200_*")
    out = tmp_path / "out"
    assert cli("dispute", path, "--out", out, "--contact", OWN / contact, "--invoice-number", "A-17").exit_code == 0
    names = {each.relative_to(out).as_posix() for each in out.rglob("*")}
    assert {"request.html", "evidence.xlsx", "claim.json", "SHA256SUMS", f"sources/{path.name}"} <= names
    request = (out / "request.html").read_text("utf-8")
    for fact in ("Pat Example", "Example Trading", "pat@example.com", "555-0100", "A-17", "$1,234.56"):
        assert fact in request


# What 732211f wrote.


@pytest.mark.parametrize("command", recorded("json-keys"))
def test_json_keeps_every_nested_key(command):
    documents = [outputs_of(run)[1] for run in RUNS if run.partition(",")[0] == command]
    assert {(document["schema"], document["command"]) for document in documents} == {(1, command)}
    assert_keeps(recorded("json-keys")[command], documents)


@pytest.mark.parametrize("run", RUNS)
def test_csv_and_xlsx_keep_every_column(run):
    *_, out = outputs_of(run)
    released = recorded("columns")["runs"][run]
    assert in_order(released["csv"].split(), rows_of((out / "out.csv").read_text("utf-8-sig"))[0])
    sheets = columns_by_sheet(out / "out.xlsx")
    assert "Summary" in sheets
    for sheet, columns in released["xlsx"].items():
        assert in_order(columns.split(","), sheets[sheet]), sheet


def test_the_words_that_scripts_compare_with():
    def words(run, records, key):
        return {record[key] for record in outputs_of(run)[1][records]}

    assert words("check, own market", "findings", "impact_kind") >= {"established", "not_priced"}
    assert words("ledger, ERCOT", "findings", "impact_kind") >= {"unconfirmed"}
    assert words("check", "rules", "kind") >= {"rounded", "total", "estimate"}
    assert words("check, own market", "rules", "basis") >= {"documented"}
    assert words("diff", "causes", "kind") >= {"quantity", "price"}
    assert words("diff, with errors", "findings", "status") >= {"fixed"}
    assert words("shadow, unknown asset", "assets", "only_in") == {"own", "iso"}
    assert words("invoice", "lines", "outcome") == {"tied", "differs", "not_checked"}
    assert words("estimate", "against_billed", "outcome") >= {"tied", "differs"}


@pytest.mark.slow
def test_a_request_keeps_its_claim_and_its_evidence(tmp_path):
    iso_ne, ercot = tmp_path / "iso-ne", tmp_path / "ercot"
    in_examples("dispute reports --invoice invoice.csv --with-check --out", iso_ne)
    in_examples("dispute ercot/statements --include-inferred --out", ercot)
    claims = [json.loads((out / "claim.json").read_bytes()) for out in (iso_ne, ercot)]
    assert_keeps(recorded("claim-keys"), claims)
    assert [claim["format"] for claim in claims] == [1, 1]
    sheets = columns_by_sheet(iso_ne / "evidence.xlsx")
    assert "Summary" in sheets
    for sheet, columns in recorded("columns")["evidence"].items():
        assert in_order(columns, sheets[sheet]), sheet


def test_export_keeps_each_table_and_its_columns(tmp_path):
    in_examples("export reports/*_2025110100_* prices/*20251101.csv winter ercot/statements/DAM* --out", tmp_path)
    for name, columns in recorded("columns")["export"].items():
        assert set(columns) - set(rows_of((tmp_path / name).read_text("utf-8-sig"))[0]) == set(), name


@pytest.mark.parametrize(
    ("form", "read"), [("parquet", pd.read_parquet), ("xlsx", partial(pd.read_excel, engine="openpyxl"))]
)
def test_export_keeps_its_other_formats(form, read, tmp_path):
    cli("export", RIGHT, "--specs", SPECS, "--out", tmp_path, "--format", form)
    table = read(tmp_path / f"XX_ENERGY_customer.{form}")
    assert list(table["source_line"]) == [7, 8]
