"""Specs and markets as commit 732211f read them, and the names in its built-in specs that they may use."""

import json
import tomllib
from datetime import UTC, date, datetime
from decimal import Decimal

import pytest
from released_files import (
    RUNS,
    SECOND,
    SPECS,
    cli,
    cli_json,
    figures,
    json_in_examples,
    rows_of,
    serious,
    unpacked,
    write,
)
from released_shapes import recorded

import tieout

MESA, MESA_TABLE = SECOND / "mesa", SECOND / "tables/mesa.csv"
BUILT_IN = recorded("built-in-names")


def stored_keys():
    """Every key in the stored specs and markets, as a path with * for each name that the writer chose."""
    named = ("sections", "columns", "units", "parameters")
    of_data = ("each", "rename", "highest", "told_by", "repeats", "counts", "rows", "families", "scheduled")
    paths = set()

    def visit(value, path):
        if isinstance(value, list):
            for entry in value:
                visit(entry, path)
        elif isinstance(value, dict) and path[-1] not in of_data and path[-2:] != ("mis", "zones"):
            for key, inner in value.items():
                here = (*path, "*" if path[-1] in named else key)
                paths.add(".".join(here))
                visit(inner, here)

    for folder in (unpacked() / "copied-specs", SPECS, SECOND):
        for file in folder.rglob("*.toml"):
            if file.parent.name != "own":
                visit(tomllib.loads(file.read_text("utf-8")), ("market" if file.name == "market.toml" else "spec",))
    return paths


def test_the_stored_files_use_every_key():
    """The other tests load those files, so a key that is dropped or renamed fails there."""
    used = stored_keys()
    released = {f"{table}.{key}" for table, keys in recorded("spec-keys").items() for key in keys.split()}
    assert released - used == set()


@pytest.mark.slow
def test_a_users_copy_of_the_released_specs_and_markets_gives_the_same_results():
    """Each replaces the built-in one of its name."""
    copied = unpacked() / "copied-specs"
    ledger = tieout.ledger(
        [unpacked() / "examples" / name for name in ("reports", "winter", "prices")],
        invoices=unpacked() / "examples/invoice.csv",
        own=unpacked() / "examples/positions.csv",
        specs=copied,
    )
    assert (ledger.net_impact, ledger.estimated) == (Decimal("1330.85") + 90, Decimal("-22003.62"))
    assert sorted(code for code, *_ in serious(ledger)) == ["mismatch"] * 10 + ["not_checked"]
    _, ercot = json_in_examples(f"{RUNS['ledger, ERCOT']} --specs ../copied-specs")
    assert (ercot["unconfirmed_impact"], ercot["estimated"]) == ("412.50", "-61497.66")


@pytest.mark.parametrize("folder", ["drafted", "learned"])
def test_a_spec_that_the_release_wrote(folder):
    report = tieout.read(unpacked() / "examples/unknown/regulation.csv", specs=unpacked() / folder)
    assert (report.report, len(report.sections["rows"]), list(report.findings)) == ("REGULATION", 24, [])


# The names of the built-in specs.


def naming_everything(report):
    """A spec that extends a built-in one, and has a working formula that reads each of its released names."""
    lines = [f'extends = "{report}"']
    for section, names in BUILT_IN[report]["sections"].items():
        formulas = [f"blank({column})" for column in names["columns"]] + names.get("working", "").split()
        formulas += BUILT_IN[report].get("parameters", "").split()
        lines.append(f"[sections.{section}.columns]")
        lines += [f'{column}.aliases = ["Our {section} {column}"]' for column in names["columns"]]
        lines += [f'ours_{at} = {{ formula = "{formula}", lend = "never" }}' for at, formula in enumerate(formulas)]
    return "\n".join(lines)


@pytest.mark.slow
def test_a_spec_may_extend_any_built_in_one_by_its_released_names(tmp_path):
    for report in BUILT_IN:
        write(tmp_path / f"{report.lower()}.toml", naming_everything(report))
    result = cli("specs", "lint", tmp_path)
    assert result.exit_code == 0, result.output


@pytest.mark.parametrize("report", [name for name, spec in BUILT_IN.items() if "day" in spec])
def test_a_built_in_name_keeps_its_released_header(report, tmp_path):
    """A file has a column under its released header and under a user's alias for its name: they must be one column."""
    spec, day = BUILT_IN[report], date.fromisoformat(BUILT_IN[report]["day"])
    name = f"{report}_000099901_{day:%Y%m%d}00_20391231120000.CSV"
    extension = write(tmp_path / "ours.toml", naming_everything(report))
    rows = [["C", "Invented"], ["C", name], ["C", f"Date: {day:%m/%d/%Y} and Version: 12/31/2039 12:00:00 GMT"]]
    doubled = 0
    for section, names in spec["sections"].items():
        # These borrow the columns of SR_RTLOCSUM5MIN, which is tested itself.
        if section.endswith("_5min"):
            continue
        # The hour's header is also the interval's in a five-minute section, which a block may be taken for.
        aliases = [f"Our {section} {column}" for column in names["columns"] if column != "hour"]
        headers = [*names["columns"].values(), *aliases]
        rows += [["H", *headers], ["H", *["String"] * len(headers)]]
        doubled += len(aliases)
    text = "\n".join(",".join(f'"{cell}"' for cell in row) for row in [*rows, ["T", "0 lines"]])
    codes = [finding.code for finding in tieout.read(write(tmp_path / name, text), specs=extension).findings]
    assert (codes.count("duplicate_column"), codes.count("unknown_column")) == (doubled, 0)


def test_an_extension_with_an_alias_and_a_rule_on_built_in_columns(tmp_path):
    (summary,), (detail,) = (
        unpacked().glob(f"examples/reports/SR_RT{kind}SUM_*_2025110100_*") for kind in ("CUST", "LOC")
    )
    rows = rows_of(summary.read_text("utf-8"))
    names, units = [row for row in rows if row[0] == "H"][:2]
    hours = rows[rows.index(units) + 1 :][:24]
    released = BUILT_IN["SR_RTCUSTSUM"]["sections"]["customer"]["columns"]
    for row in hours:
        row.append(str(sum(Decimal(row[names.index(released[name])]) for name in ("energy", "congestion"))))
    right, hours[4][-1] = Decimal(hours[4][-1]), "7777.00"
    names[names.index(released["pool_inadvertent"])] = "Pool Inadvertent Dollars"
    names.append("Our Figure")
    units.append("$")
    path = write(tmp_path / summary.name, "\n".join(",".join(f'"{cell}"' for cell in row) for row in rows))
    result = tieout.check(path, detail, specs=SECOND / "extends")
    assert figures(result) == [(rows.index(hours[4]) + 1, "Our Figure", "error", right)]
    assert "unknown_column" not in {finding.code for finding in result.findings}


def test_a_spec_that_borrows_a_built_in_section(tmp_path):
    (source,) = unpacked().glob("examples/reports/SR_DALOCSUM_*_2025110200_*")
    path = write(tmp_path / "desk.csv", source.read_bytes().replace(b"SR_DALOCSUM", b"XX_DESK"))
    result = tieout.check(path, specs=SECOND / "borrows")
    assert serious(result) == [("mismatch", line, "Day Ahead Energy Charge / Credit") for line in (13, 90)]
    assert result.net_impact == Decimal("1234.56")


# Markets.


def claim_of(result, out, **options):
    return json.loads((tieout.dispute(result, out, **options) / "claim.json").read_bytes())


def test_a_markets_clock_and_a_tables_identity():
    result = tieout.check(SECOND / "tables", specs=MESA)
    issued = datetime(2025, 6, 5, 15, tzinfo=UTC)
    assert [(file.customer, file.date) for file in result.files] == [("0007", date(2025, 6, 3))] * 2
    assert tieout.read(MESA_TABLE, specs=MESA).version == issued
    assert sorted(figures(result)) == [
        (2, "Daily MWh", "error", 4),
        (2, "Echo", "error", 2),
        (3, "Amount", "error", 60),
    ]
    starts = tieout.read(MESA_TABLE, specs=MESA).sections["rows"]["interval_start_utc"]
    assert list(starts) == [datetime(2025, 6, 3, 18, minute, tzinfo=UTC) for minute in (0, 15)]


@pytest.mark.parametrize(
    ("day", "hour", "start"),
    [
        ("2025-11-02", "25", "2025-11-03T06"),
        ("2025-11-02", "02*", "2025-11-02T08"),
        ("2025-03-09", "2", "2025-03-09T08"),
    ],
)
def test_a_markets_clock_changes(day, hour, start, tmp_path):
    path = write(tmp_path / "hours.csv", f"Date,Counted Hour,Counted MWh\n{day},{hour},1.000\n")
    (moment,) = tieout.read(path, specs=MESA).sections["rows"]["interval_start_utc"]
    assert f"{moment:%Y-%m-%dT%H}" == start


def test_a_markets_window_for_one_run(tmp_path):
    """Two days apart is within the default window, but not within this market's."""
    (daily,) = SECOND.glob("tables/daily_*")
    later = write(tmp_path / daily.name.replace("20250605", "20250607"), daily.read_bytes())
    assert "not_paired" in {finding.code for finding in tieout.check(MESA_TABLE, later, specs=MESA).findings}


def test_a_markets_invoices(tmp_path):
    later = MESA_TABLE.read_text().replace("2025-06-05", "2025-08-05").replace("85.00", "60.00")
    lines = ["Imbalance,2025-06-03,2025-06-03,-147.00", "Imbalance second pass,2025-06-03,2025-06-03,25.00"]
    bill = write(tmp_path / "bill.csv", "\n".join(["Line Item,From,To,Amount", *lines]))
    _, document = cli_json("invoice", bill, MESA_TABLE, write(tmp_path / "later.csv", later), "--specs", MESA)
    assert [(line["outcome"], line["resettlement"]) for line in document["lines"]] == [("tied", False), ("tied", True)]


def test_a_markets_procedure(tmp_path):
    claim = claim_of(tieout.check(MESA_TABLE, specs=MESA), tmp_path, invoice_date="2025-06-09")
    # Ten business days from June 9, with June 19 and 20 off.
    assert (claim["market"], claim["amount"], claim["deadline"]) == ("Mesa Grid", "25.00", "2025-06-25")
    letter = (tmp_path / "request.html").read_text("utf-8")
    assert [text for text in ("Notice of Error", "rule 12 of Mesa", "registered post") if text not in letter] == []


def test_a_markets_procedure_for_meter_data(tmp_path):
    own = write(tmp_path / "own.csv", "Date,Interval,MWh\n2025-06-03,12:00,1.900\n2025-06-03,12:15,2.000\n")
    claim = claim_of(tieout.shadow(MESA_TABLE, own, specs=MESA), tmp_path / "out", invoice_date="2025-06-09")
    assert (claim["meter_data"], claim["amount"]) == (True, "3.00")
    assert (claim["deadline"], claim["missing_fields"]) == ("2025-07-19", ["a telephone number"])


def test_a_change_to_iso_new_englands_market(tmp_path):
    result = tieout.check(list(unpacked().glob("examples/reports/SR_DA*0200_*")), specs=SECOND / "changed-markets")
    assert claim_of(result, tmp_path, invoice_date="2025-11-10")["deadline"] == "2026-01-10"
    assert "Our Billing Request" in (tmp_path / "request.html").read_text("utf-8")


def test_a_change_to_ercots_market(tmp_path):
    statements = unpacked() / "examples/ercot/statements"
    result = tieout.check(statements, specs=SECOND / "changed-markets", include_inferred=True)
    # 21 business days before Friday, September 4 is August 6, and the added holiday makes it a day earlier.
    assert claim_of(result, tmp_path)["deadline"] == "2026-08-05"
