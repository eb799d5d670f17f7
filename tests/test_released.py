"""What commit caae852 promised its users. A later release may add to these lists, but not remove or change an entry."""

import inspect
import json
import re
import shlex
import tomllib
from collections import defaultdict
from datetime import UTC, date, datetime, timedelta
from decimal import Decimal
from fractions import Fraction
from operator import attrgetter
from pathlib import Path

import click
import openpyxl
import pytest
from support import cli, cli_json, reports, rows_of, save, serious, write

import tieout
from tieout.cli import main
from tieout.examples.market import WIND

ROOT = Path(__file__).parents[1]
STORED = ROOT / "tests/released"
SPECS, OWN, SHEETS = STORED / "specs", STORED / "own", STORED / "worksheets"
RIGHT, RESETTLED, WRONG = STORED / "reports", STORED / "resettled", STORED / "wrong"
ENERGY = "XX_ENERGY_000099901_2025060300_20250605120000.CSV"
SUMMARY = "XX_SUMMARY_000099901_2025060300_20250701120000.CSV"
FIVE = "XX_FIVE_000099901_2025060300_20250605120000.CSV"


def in_order(wanted, found):
    """Whether all of `wanted` are among `found`, in the same order."""
    return [each for each in found if each in wanted] == list(wanted)


def figures(result):
    """Each error and warning, with the figure that was expected."""
    return [
        (each.line, each.column, each.severity, each.expected) for each in result.findings if each.severity != "note"
    ]


# Commands. An option is a flag if it has no "=", repeats if it ends in "...", and is required if it has "!".

RUN = "--param=... --include-inferred --specs=... --customer= --jobs= --debug"
OUTPUT = "--html= --xlsx= --csv= --json= --all --strict"
COMMANDS = {
    "": ("", "--version --debug"),
    "check": ("PATH...", f"{OUTPUT} {RUN}"),
    "diff": ("PATH...", f"--key=... {OUTPUT} {RUN}"),
    "shadow": ("PATH...", f"--own=!... --min-dollars= --min-quantity= {OUTPUT} {RUN}"),
    "invoice": ("FILE PATH...", f"--invoice-date= {OUTPUT} {RUN}"),
    "dispute": (
        "PATH...",
        "--out=! --own=... --invoice= --invoice-number= --invoice-date= --contact= --name= --company= --email= "
        f"--phone= {RUN}",
    ),
    "explain": ("FILE", "--line=! --column= --with=... --param=... --specs=... --debug"),
    "export": ("PATH...", "--out=! --format= --specs=... --customer= --jobs= --debug"),
    "fill": ("FILE", "--out=! --force --param=... --specs=... --debug"),
    "demo": ("[FOLDER]", "--debug"),
    "specs": ("", "--specs=... --debug"),
    "specs list": ("", "--specs=..."),
    "specs show": ("REPORT", "--specs=..."),
    "specs draft": ("FILE", "--out= --force --debug"),
    "specs lint": ("[PATH]...", "--specs=... --debug"),
    "specs worksheet": ("REPORT", "--out= --force --specs=..."),
    "specs catalogue": ("", "--specs=..."),
}


def command_named(name):
    command = main
    for word in name.split():
        command = command.get_command(click.Context(command), word)
    return command


def options_of(name):
    params = command_named(name).params
    return {word: each for each in params if isinstance(each, click.Option) for word in each.opts}


@pytest.mark.parametrize("name", COMMANDS)
def test_a_command_keeps_its_arguments_and_options(name):
    arguments, promised = (text.split() for text in COMMANDS[name])
    taken = [each for each in command_named(name).params if isinstance(each, click.Argument)]
    assert len(taken) >= len(arguments)
    for word, argument in zip(arguments, taken, strict=False):
        assert argument.nargs == -1 or not word.endswith("..."), word
    assert sum(each.required for each in taken) <= sum("[" not in word for word in arguments)
    options = options_of(name)
    for word in promised:
        option = options[word.partition("=")[0]]
        assert option.is_flag == ("=" not in word), word
        assert option.multiple or not word.endswith("..."), word
        assert not (option.is_flag and option.default is True), word
    required = {word.partition("=")[0] for word in promised if "!" in word}
    assert [word for word, option in options.items() if option.required and not required & {*option.opts}] == []
    assert [cli(*name.split(), word).exit_code for word in ("-h", "--help")] == [0, 0]


def test_options_keep_their_defaults_and_choices():
    shadow, export = options_of("shadow"), options_of("export")
    assert [Decimal(shadow[word].default) for word in ("--min-dollars", "--min-quantity")] == [0, 0]
    assert export["--format"].default == "csv"
    assert {"csv", "parquet", "xlsx"} <= set(export["--format"].type.choices)


# Run in the stored folder, with --specs. OUT stands for a new path.
EXITS = [
    (0, "check reports"),
    (1, "check wrong"),
    (2, "check reports absent.csv"),
    (2, "check reports --no-such-option"),
    (0, "check reports --customer 000099901 --jobs 1 --all --strict --html OUT.html --xlsx OUT.xlsx --debug"),
    (0, f"diff reports/{ENERGY} reports/{ENERGY}"),
    (1, "diff reports resettled"),
    (2, f"diff reports/{ENERGY} absent.csv"),
    (0, "shadow reports --own own/agreed.csv"),
    (1, "shadow reports --own own/meters.csv"),
    (2, "shadow reports --own absent.csv"),
    (0, "invoice own/resettlement.csv reports resettled --invoice-date 2025-10-06"),
    (0, "invoice own/resettlement.csv reports resettled --invoice-date 10/06/2025"),
    (1, "invoice own/invoice.csv reports"),
    (2, "invoice absent.csv reports"),
    (0, "dispute reports --out OUT"),
    (0, "dispute wrong --out OUT"),
    (2, "dispute wrong absent.csv --out OUT"),
    (2, "dispute wrong --out reports"),
    (0, f"explain wrong/{ENERGY} --line 8 --column 'Settled Amount Net' --with reports"),
    (2, "explain absent.csv --line 8"),
    (0, "export reports --out OUT"),
    (1, "export damaged --out OUT"),
    (2, "export absent.csv --out OUT"),
    (0, "fill worksheets/sheet.csv --out OUT.csv"),
    (1, "fill worksheets/ieso-guarantee.csv --out OUT.csv"),
    (2, "fill absent.csv --out OUT.csv"),
    (0, "specs"),
    (0, "specs list"),
    (0, "specs show XX_ENERGY"),
    (2, "specs show XX_ABSENT"),
    (0, "specs lint"),
    (2, "specs lint own/contact.toml"),
    (0, "specs worksheet XX_SHEET --out OUT.xlsx"),
    (2, "specs worksheet XX_ENERGY"),
    (0, "specs catalogue"),
]


@pytest.mark.parametrize(("code", "line"), EXITS)
def test_exit_codes(code, line, tmp_path, monkeypatch):
    monkeypatch.chdir(STORED)
    words = [word.replace("OUT", str(tmp_path / "out")) for word in shlex.split(line)]
    result = cli(*words, "--specs", "specs")
    assert result.exit_code == code, result.output


def test_exit_codes_of_the_commands_that_take_no_specs(tmp_path):
    draft = ("specs", "draft", STORED / "tables/stamps.csv", "--out", tmp_path / "draft.toml")
    assert [cli(*words).exit_code for words in (draft, draft, (*draft, "--force"))] == [0, 2, 0]
    assert [cli("--version").exit_code, cli("demo", tmp_path).exit_code, cli("no-such-command").exit_code] == [0, 2, 2]


def test_a_warning_exits_1_only_when_strict(tmp_path):
    rows = (STORED / "tables/rules.csv").read_text().splitlines(keepends=True)
    path = write(tmp_path / "inline.csv", "".join([*rows[:3], rows[5]]))
    assert [cli("check", path, "--specs", SPECS, *more).exit_code for more in ([], ["--strict"])] == [0, 1]


# Outputs. A type that ends in "?" may be null, and "{}" is an object whose keys are data.

CELLS = {"exact": "int", "rounding": "int", "discrepancy": "int", "not_checked": "int"}
FINDING = {
    **{"report": "text?", "date": "date?", "severity": "text", "code": "text", "file": "text", "line": "int?"},
    **{"section": "text?", "key": {"{}": "text"}, "column": "text?"},
    **{"reported": "amount?", "expected": "amount?", "difference": "amount?", "impact": "amount?"},
    **{"counted": "bool", "estimated": "bool", "line_item": "text?", "basis": "text?", "knock_on": "bool"},
    **{"cause": {"?": True, "file": "text", "line": "int?", "column": "text?"}},
    **{"other_lines": ["int"], "message": "text"},
}
FILE = {
    **{"path": "text", "report": "text?", "customer": "text?", "date": "date?", "version": "time?", "rows": "int"},
    **{"cells": CELLS, "status": "text", "paired_with": {"{}": "text"}},
    "not_checked": [{"reason": "text", "cells": "int", "columns": ["text"], "needs": "text?"}],
}
RULE = {**dict.fromkeys(("report", "section", "column", "formula", "kind", "basis", "source"), "text"), "cells": CELLS}
CHANGE = {
    **{"report": "text?", "date": "date?", "kind": "text", "section": "text", "key": {"{}": "text"}},
    **{"column": "text?", "old": "text?", "new": "text?", "old_line": "int?", "new_line": "int?"},
    **{"old_file": "text", "new_file": "text", "derived": "bool"},
}
CAUSE = {
    **{"report": "text?", "date": "date?", "kind": "text", "amount": "amount", "line_item": "text"},
    **{"estimated": "bool", "file": "text", "line": "int", "section": "text", "key": {"{}": "text"}},
    **{"column": "text?", "old": "text?", "new": "text?"},
}
STEP = {
    **{"report": "text?", "customer": "text?", "date": "date?", "old_file": "text", "new_file": "text"},
    **{"old_version": "time?", "new_version": "time?", "changes": "int", "net_change": "amount", "counted": "amount"},
    **{"layout": ["text"], "discrepancies": {"new": "int", "fixed": "int", "still": "int"}},
}
SHADOWED = {
    **{"line_item": "text", "date": "date?", "place": "text", "iso": "amount", "shadow": "amount"},
    **{"difference": "amount", "estimated": "bool"},
}
LINE = {
    **{"line": "int", "line_item": "text", "from": "date?", "to": "date?", "amount": "amount?", "expected": "amount?"},
    **{"outcome": "text", "resettlement": "bool", "missing_days": ["date"], "remark": "text", "files": ["text"]},
}
COMMON = {
    **{"schema": "int", "command": "text", "net_impact": "amount", "by_line_item": {"{}": "amount"}},
    **{"rounding_net": "amount", "findings": [FINDING], "files": [FILE], "rules": [RULE]},
}
JSON = {
    "check": COMMON,
    "diff": {
        **COMMON,
        **{"net_change": "amount", "findings": [FINDING | {"status": "text?"}]},
        **{"causes": [CAUSE], "changes": [CHANGE], "steps": [STEP]},
        "adjustments": [{"month": "text", "line_item": "text", "net_change": "amount"}],
    },
    "shadow": {
        **COMMON,
        **{"unlisted": {"count": "int", "impact": "amount"}, "shadow": [SHADOWED]},
        "coverage": [{"report": "text", "section": "text", "column": "text", "covered": "int", "rows": "int"}],
    },
    "invoice": {**COMMON, "lines": [LINE]},
}
FORMS = {"amount": r"-?\d+(\.\d+)?", "date": r"\d{4}-\d\d-\d\d", "time": r"\d{4}-\d\d-\d\dT\d\d:\d\d:\d\dZ"}
RUNS = {
    "check": ("check", WRONG, STORED / "damaged", STORED / "tables/rules.csv"),
    "diff": ("diff", WRONG / ENERGY, *RESETTLED.iterdir()),
    "shadow": ("shadow", RIGHT, "--own", OWN / "meters.csv"),
    "invoice": ("invoice", OWN / "invoice.csv", RIGHT),
}


def assert_shape(value, shape, place):
    if isinstance(shape, list):
        assert isinstance(value, list), place
        for each in value:
            assert_shape(each, shape[0], f"{place}[]")
    elif isinstance(shape, dict):
        if value is None and "?" in shape:
            return
        assert isinstance(value, dict), place
        for key, inner in (dict.fromkeys(value, shape["{}"]) if "{}" in shape else shape).items():
            if key != "?":
                assert key in value, f"{place}.{key}"
                assert_shape(value[key], inner, f"{place}.{key}")
    elif value is not None or not shape.endswith("?"):
        kind = shape.removesuffix("?")
        assert type(value) is {"int": int, "bool": bool}.get(kind, str), place
        assert kind not in FORMS or re.fullmatch(FORMS[kind], value), place


@pytest.mark.parametrize("command", JSON)
def test_json_keeps_its_keys_and_their_types(command):
    _, found = cli_json(*RUNS[command], "--specs", SPECS)
    assert_shape(found, JSON[command], command)
    assert (found["schema"], found["command"]) == (1, command)
    # An empty list would have any shape.
    assert [key for key, shape in JSON[command].items() if isinstance(shape, list) and not found[key]] == []
    if command == "check":
        assert all(any(each[key] for each in found["findings"]) for key in ("cause", "other_lines", "key"))
        assert all(any(each[key] for each in found["files"]) for key in ("paired_with", "not_checked"))


@pytest.mark.parametrize("command", JSON)
def test_csv_keeps_its_columns_and_its_mark(command, tmp_path):
    cli(*RUNS[command], "--specs", SPECS, "--csv", tmp_path / "out.csv")
    text = (tmp_path / "out.csv").read_text("utf-8")
    assert text.startswith("\ufeff")
    assert in_order(CHANGE if command == "diff" else FINDING, rows_of(text[1:])[0])


@pytest.mark.parametrize("command", JSON)
def test_the_workbook_has_a_sheet_for_each_list(command, tmp_path):
    cli(*RUNS[command], "--specs", SPECS, "--xlsx", tmp_path / "out.xlsx")
    sheets = {name.lower() for name in openpyxl.load_workbook(tmp_path / "out.xlsx").sheetnames}
    assert {"summary", *(key for key, shape in JSON[command].items() if isinstance(shape, list))} <= sheets


CODES = """
    mismatch far_from_estimate not_checked not_paired later_run not_filled
    unreadable ambiguous no_spec missing_trailer second_report crash skipped copy name_mismatch date_mismatch
    outside_life_span version_before_day version_conflict
    trailer_count bad_record bad_row bad_cell bad_hour blank_cell ambiguous_date duplicate_key duplicate_column
    missing_hours missing_row missing_column missing_section unknown_column unknown_section interval_labels
    unexplained layout_change partial_total newest_first counted_elsewhere
    own_differs own_column own_unmatched own_sign own_scale not_carried through_inferred see_check missing_days
    billed_twice taken_as_resettlement sign_reversed invoice_total
"""


def test_every_finding_code_is_still_in_the_product_and_the_manual():
    """The tests of each subject provoke them. This one stops a code from being renamed along with its test."""
    folders = ("api", "cli", "parsers", "specs", "templates", "validators")
    source = "".join(path.read_text("utf-8") for folder in folders for path in (ROOT / folder).rglob("*.py"))
    manual = "".join(path.read_text("utf-8") for path in (ROOT / "docs").rglob("*.md"))
    assert [code for code in CODES.split() if f'"{code}"' not in source or f"`{code}`" not in manual] == []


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
    (path,) = save(tmp_path, reports(shifts={("da_energy", "07", f"101/{WIND}"): -75}), "SR_DALOCSUM")
    out = tmp_path / "out"
    assert cli("dispute", path, "--out", out, "--contact", OWN / contact, "--invoice-number", "A-17").exit_code == 0
    names = {each.relative_to(out).as_posix() for each in out.rglob("*")}
    assert {"request.html", "evidence.xlsx", "SHA256SUMS", f"sources/{path.name}"} <= names
    request = (out / "request.html").read_text("utf-8")
    for fact in ("Pat Example", "Example Trading", "pat@example.com", "555-0100", "A-17", "$75.00"):
        assert fact in request


# The Python API.

SIGNATURES = {
    "read": lambda path, *, specs=None: None,
    "check": lambda *paths: None,
    "diff": lambda old, new=None, *, key=(): None,
    "shadow": lambda paths, own, *, min_dollars=0, min_quantity=0: None,
    "invoice": lambda invoice, paths, *, invoice_date=None: None,
    "dispute": lambda result, out, *, contact=None, invoice_number="", invoice_date=None: None,
    "Result.to_frame": lambda self: None,
    "Result.to_html": lambda self, path=None: None,
    "Result.to_json": lambda self, path=None: None,
}
CLASSES = ("DiffResult", "Finding", "InputError", "Report", "Result", "SpecError", "TieoutError")


def test_the_public_names():
    assert {*CLASSES, "check", "diff", "dispute", "invoice", "read", "shadow"} <= set(tieout.__all__)
    assert all(inspect.isclass(getattr(tieout, name)) for name in CLASSES)
    assert issubclass(tieout.DiffResult, tieout.Result)
    assert re.match(r"\d+\.\d+", tieout.__version__)


@pytest.mark.parametrize("name", SIGNATURES)
def test_a_function_keeps_its_parameters(name):
    now = inspect.signature(attrgetter(name)(tieout)).parameters
    then = inspect.signature(SIGNATURES[name]).parameters
    for at, (word, old) in enumerate(then.items()):
        assert (now[word].kind, now[word].default) == (old.kind, old.default), word
        assert old.kind == old.KEYWORD_ONLY or list(now)[at] == word
    added = [each for word, each in now.items() if word not in then and each.kind != each.VAR_KEYWORD]
    assert [each.name for each in added if each.default is each.empty] == []


def test_the_four_commands_take_the_shared_options():
    options = {"specs": [SPECS], "parameters": {"uplift_rate": 2}, "include_inferred": True, "customer": "000099901"}
    options |= {"jobs": 1, "executor": None}
    results = [
        tieout.check(RIGHT, **options),
        tieout.diff([RIGHT, RESETTLED], **options),
        tieout.shadow(RIGHT, own=OWN / "meters.csv", **options),
        tieout.invoice(OWN / "invoice.csv", RIGHT, invoice_date="2025-06-09", **options),
    ]
    assert [result.exit_code for result in results] == [0, 1, 1, 1]


def test_the_errors_that_are_raised(tmp_path):
    with pytest.raises(tieout.InputError) as unreadable:
        tieout.read(tmp_path / "absent.csv")
    with pytest.raises(tieout.SpecError) as bad_spec:
        tieout.check(RIGHT, specs=OWN / "contact.toml")
    assert [isinstance(each.value, tieout.TieoutError) for each in (unreadable, bad_spec)] == [True, True]
    assert tieout.check(tmp_path / "absent.csv").exit_code == 2


def lacking(thing, names):
    return [name for name in names if not hasattr(thing, name)]


def test_a_result_keeps_its_attributes(tmp_path):
    result = tieout.check(WRONG / ENERGY, specs=SPECS)
    finding, file = next(each for each in result.findings if each.impact), result.files[0]
    assert (type(result), type(finding), type(result.net_impact)) == (tieout.Result, tieout.Finding, Decimal)
    assert (lacking(finding, FINDING), lacking(file, FILE), lacking(file.cells, CELLS)) == ([], [], [])
    assert (finding.date, type(finding.impact), finding.difference) == (date(2025, 6, 3), Decimal, 100)
    assert in_order(FINDING, result.to_frame().columns)
    assert result.to_html(tmp_path / "out.html") == (tmp_path / "out.html").read_bytes().decode()
    assert json.loads(result.to_json(tmp_path / "out.json")) == json.loads((tmp_path / "out.json").read_bytes())
    assert tieout.dispute(result, tmp_path / "out", contact={"name": "Pat Example"}) == tmp_path / "out"
    assert tieout.dispute(tieout.check(RIGHT, specs=SPECS), tmp_path / "none") is None


def test_a_diff_keeps_its_attributes():
    result = tieout.diff(RIGHT / ENERGY, *RESETTLED.iterdir(), specs=SPECS)
    assert (type(result), type(result.net_change)) == (tieout.DiffResult, Decimal)
    assert lacking(result.changes[0], CHANGE.keys() - {"report", "date"}) == lacking(result.causes[0], CAUSE) == []
    assert in_order(CHANGE, result.to_frame().columns)
    # Three more MWh, at $50 and $2.
    assert result.net_change == sum(cause.amount for cause in result.causes) == 3 * 52
    assert {(each.kind, each.old, each.new) for each in result.causes} == {("quantity", "20", "23")}


def test_a_report_keeps_its_attributes():
    report = tieout.read(RIGHT / ENERGY, specs=SPECS)
    assert (type(report), report.path, list(report.findings)) == (tieout.Report, str(RIGHT / ENERGY), [])
    assert (report.report, report.customer, report.date) == ("XX_ENERGY", "000099901", date(2025, 6, 3))
    assert report.version == datetime(2025, 6, 5, 12, tzinfo=UTC)
    assert report.sections["customer"]["Metered Quantity"].to_dict() == {7: 10.0, 8: 20.0}


# Specs of format 1.

RULE_KEYS = """
    from before formula between at_least kind when inferred_when otherwise words allowance reason basis source
    cross_check lend
"""
KEYS = {
    "spec": """
        report layout sections format title iso notes confirmed basis source from before period timezone
        short_day_drops recognise movable_words standing supplies units parameters line_items subaccounts extends
    """,
    "section": """
        title key columns each like without rename rolls_up subaccounts_of sums single_row optional absent
        every_interval day blank basis source
    """,
    "column": f"""
        header aliases type unit decimals exact blank optional absent shared rollup roundings own choices marks
        inferred rules {RULE_KEYS}
    """,
    "rule": RULE_KEYS,
    "sum": """
        of columns from before kind when inferred_when otherwise words allowance reason basis source cross_check lend
    """,
    "subaccounts": "key columns rename",
    "unit": "decimals exact",
    "parameter": "title value values",
    "value": "value from before",
    "line_item": "name section columns aliases positive whole when basis",
}
CHOICES = {
    "layout": "mis table worksheet",
    "period": "day month",
    "basis": "documented observed inferred",
    "type": "number text id date hour_ending five_minute timestamp date_hour",
    "blank": "flagged allowed zero",
    "absent": "zero empty",
    "kind": "rounded total estimate",
    "lend": "always in_report not_to_subaccounts never",
    "positive": "credit charge",
}
# What each kind of table holds: the key, and the kind of the tables under it.
PARTS = {
    "spec": {"sections": "section", "units": "unit", "parameters": "parameter", "line_items": "line_item"},
    "section": {"columns": "column", "sums": "sum"},
    "column": {"rules": "rule"},
    "parameter": {"values": "value"},
}


def tables_in(table, kind):
    yield kind, table
    if "subaccounts" in table:
        yield "subaccounts", table["subaccounts"]
    for key, inner in PARTS.get(kind, {}).items():
        held = table.get(key, [])
        for each in held.values() if isinstance(held, dict) else held:
            yield from tables_in(each, inner)


def test_the_stored_specs_use_every_key_and_load():
    keys, values = defaultdict(set), defaultdict(set)
    for path in [*SPECS.glob("*.toml"), *(STORED / "extends").glob("*.toml")]:
        for kind, table in tables_in(tomllib.loads(path.read_text("utf-8")), "spec"):
            keys[kind] |= table.keys()
            for key in table.keys() & CHOICES.keys():
                values[key].add(table[key])
    assert keys == {kind: set(words.split()) for kind, words in KEYS.items()}
    assert values == {key: set(words.split()) for key, words in CHOICES.items()}
    assert cli("specs", "lint", SPECS, STORED / "extends").exit_code == 0


@pytest.mark.parametrize("name", ["inline", "listed"])
def test_each_kind_of_rule(name, tmp_path):
    path = write(tmp_path / f"{name}.csv", (STORED / "tables/rules.csv").read_bytes())
    result = tieout.check(path, specs=SPECS, parameters={"uplift_rate": "2"})
    assert result.files[0].report == f"XX_{name.upper()}"
    # Every row has 10 MWh at $40.
    assert sorted(figures(result)) == [
        (4, "Payment", "error", 400),
        (6, "Payment", "warning", 400),
        (7, "Allocation", "warning", 10),
        (7, "Capacity", "error", 10),
        (7, "Echo", "error", 10),
        (7, "Exempt", "error", 10),
        (7, "Tax", "error", 1),
        (7, "Uplift", "warning", 20),
    ]


def test_subaccounts_and_a_billed_total():
    assert serious(tieout.check(RIGHT, specs=SPECS)) == []
    result = tieout.check(WRONG / ENERGY, specs=SPECS)
    assert figures(result) == [(line, "Settled Amount Net", "error", 1000 + 40) for line in (8, 13)]
    assert result.net_impact == 1040 - 940


def test_sums_of_a_standing_report_dated_parameters_and_a_charge():
    result = tieout.check(RIGHT, WRONG / SUMMARY, specs=SPECS)
    assert [each for each in figures(result) if each[1] == "Hourly Fee"] == [
        (7, "Hourly Fee", "error", Decimal("2.50")),
        (8, "Hourly Fee", "error", 20 * Decimal("0.25")),
    ]
    assert [each for each in figures(result) if each[1] != "Hourly Fee"] == [(9, "Hourly Quantity", "error", 0)]
    # $1 too much in hour 1, and $1 on no quantity in hour 3. Hour 2 is not billed.
    assert result.net_impact == 1 + 1


def test_five_minute_columns():
    result = tieout.check(WRONG / FIVE, specs=SPECS)
    assert [each for each in figures(result) if each[0] != 12] == [
        (8, "Amount", "error", 24 * 30 // 12),
        (13, "Hourly Total", "error", 20),
    ]
    assert [(each.line, each.cause.line) for each in result.findings if each.knock_on] == [(12, 8)]
    starts = tieout.read(WRONG / FIVE, specs=SPECS).sections["intervals"]["interval_start_utc"]
    assert list(starts) == [datetime(2025, 6, 3, 4, tzinfo=UTC) + timedelta(minutes=each) for each in (0, 5, 60)]


def test_a_unit_of_the_specs_own():
    result = tieout.check(STORED / "tables/stamps.csv", specs=SPECS)
    assert figures(result) == [(4, "Energy", "error", Decimal("2.5"))]


def test_a_spec_that_extends_a_built_in_one():
    result = tieout.check(*(STORED / "extends").glob("*.CSV"), specs=STORED / "extends")
    assert figures(result) == [(11, "Others' Share", "error", -10 + 6)]


@pytest.mark.parametrize(
    ("day", "code"), [("2019-12-31", "outside_life_span"), ("2040-01-01", "outside_life_span"), ("2020-01-01", None)]
)
def test_a_specs_life_span(day, code, tmp_path):
    day, text = date.fromisoformat(day), (RIGHT / ENERGY).read_text()
    text = text.replace("20250603", f"{day:%Y%m%d}").replace("06/03/2025", f"{day:%m/%d/%Y}")
    text = text.replace("20250605", "20400605").replace("06/05/2025", "06/05/2040")
    found = serious(tieout.check(write(tmp_path / "day.csv", text), specs=SPECS))
    assert [each[0] for each in found] == ([code] if code else [])


def whole_day(folder, layout, day, hours):
    if layout == "table":
        rows = ["Date,Hour,Single,Double", *(f"{day},{hour},1,2" for hour in hours)]
        return write(folder / "day.csv", "\n".join(rows))
    name = f"XX_DAY_MIS_000099901_{day:%Y%m%d}00_20251201120000.CSV"
    rows = [
        *("C,Invented", f"C,{name}", f"C,Date: {day:%m/%d/%Y} and Version: 12/01/2025 12:00:00 GMT"),
        *("H,Hour,Single,Double", "H,Hour End,Number,Number"),
        *(f"D,{hour},1,2" for hour in hours),
        f"T,{len(hours)} lines",
    ]
    return write(folder / name, "\n".join(rows))


@pytest.mark.parametrize("layout", ["mis", "table"])
@pytest.mark.parametrize(
    ("midnight", "hours"),
    [
        (datetime(2025, 6, 3, 4, tzinfo=UTC), [*range(1, 25)]),
        (datetime(2025, 3, 9, 5, tzinfo=UTC), [1, *range(3, 25)]),
        (datetime(2025, 11, 2, 4, tzinfo=UTC), [1, 2, "02X", *range(3, 25)]),
    ],
    ids=["ordinary", "short", "long"],
)
def test_a_spec_with_no_market_keeps_new_yorks_clock(layout, midnight, hours, tmp_path):
    path = whole_day(tmp_path, layout, midnight.date(), hours)
    result = tieout.check(path, specs=SPECS)
    assert (result.exit_code, serious(result)) == (0, [])
    starts = tieout.read(path, specs=SPECS).sections["rows"]["interval_start_utc"]
    assert list(starts) == [midnight + timedelta(hours=each) for each in range(len(hours))]


@pytest.mark.parametrize("layout", ["mis", "table"])
def test_a_spec_with_no_market_has_no_hour_2_on_the_short_day(layout, tmp_path):
    path = whole_day(tmp_path, layout, date(2025, 3, 9), [1, 2, *range(4, 25)])
    assert "bad_hour" in [each[0] for each in serious(tieout.check(path, specs=SPECS))]


def test_a_spec_may_drop_hour_3_instead(tmp_path):
    text = (STORED / "tables/prices.csv").read_text().replace("06/03/2025", "03/09/2025")
    assert serious(tieout.check(write(tmp_path / "2.csv", text), specs=SPECS)) == []
    found = serious(tieout.check(write(tmp_path / "3.csv", text.replace(",02,", ",03,")), specs=SPECS))
    assert found == [("bad_hour", 6, "Hour Ending")]


# The user's own files.


def test_own_data():
    result = tieout.shadow(RIGHT, OWN / "meters.csv", specs=SPECS)
    assert ("own_differs", 8, "Metered Quantity") in serious(result)
    assert result.net_impact == (Decimal("21.5") - 20) * (50 + 2)


def test_a_price_file_that_supplies_a_report():
    assert tieout.shadow(RIGHT, STORED / "tables/prices.csv", specs=SPECS).net_impact == 10 * (42 - 40)


def test_an_invoice():
    _, found = cli_json("invoice", OWN / "invoice.csv", RIGHT, "--specs", SPECS)
    assert [(each["line"], each["outcome"], each["expected"]) for each in found["lines"]] == [
        (3, "differs", "-1450.00"),
        (4, "not_checked", None),
    ]
    assert Decimal(found["net_impact"]) == 410 + 1040 - 1425


def test_an_invoice_for_a_resettlement():
    _, found = cli_json("invoice", OWN / "resettlement.csv", RIGHT, RESETTLED, "--specs", SPECS)
    assert [(each["outcome"], each["resettlement"], Decimal(each["expected"])) for each in found["lines"]] == [
        ("tied", True, -3 * 52)
    ]


def filled(name, folder):
    """A stored worksheet's figures after `fill`: the last one on each row, by block and the row's first cell."""
    cli("fill", SHEETS / name, "--out", folder / name, "--specs", SPECS)
    found, block = {}, None
    for row in filter(any, rows_of((folder / name).read_text("utf-8-sig"))):
        last = re.sub(r"[$, ]", "", [cell for cell in row if cell][-1])
        if row[0].startswith("["):
            block = row[0].strip("[]")
        elif re.fullmatch(r"-?[\d.]+", last):
            found[block, row[0]] = Fraction(last)
    return found


def test_a_worksheet_of_the_users_own(tmp_path):
    found = filled("sheet.csv", tmp_path)
    assert [found["Sales", sale] for sale in "123"] == [10 * 30, 30 * 30, 15 * 20]
    month = {"Net": 1500, "Mean": 500, "Median": 300, "Spread": 600, "Firm Sales": 2, "Capped": 500, "Worked": 36}
    assert {item: found["Month", item] for item in month} == month


def test_the_ieso_worksheet(tmp_path):
    found = figures(tieout.check(SHEETS / "ieso-guarantee.csv"))
    assert found[0] == (16, "Total", "error", 8000 + 2 * 250 + 2 * 42 * 60)
    assert {line for line, *_ in found} == {16}
    whole_run = 8000 + 4 * (250 + 42 * 60)
    assert filled("ieso-guarantee.csv", tmp_path)["Covering Offer", "22"] == whole_run


def test_the_nyiso_worksheet(tmp_path):
    found = filled("nyiso-schedule-1.csv", tmp_path)
    assert found["Withdrawal MWh", "Total (Y)"] == (5900 + 6500 + 80 + 110 + 150 + 260) * 1000
    assert found["Withdrawals", "Monthly Revenue Requirement (A)"] == 9_500_000 * Fraction(4, 5) + 750_000
    assert found["Withdrawals", "Cost of Operations Rate (D)"] == round(Fraction(7_200_000, 13_000_000), 6)
    assert found["Stabilization", "Adjusted Rate"] == Fraction("0.82")


def test_the_ercot_worksheet(tmp_path):
    found, price = filled("ercot-exposure.csv", tmp_path), Fraction("31.40")
    assert found["Trades", "Example Counterparty A"] == 16_800 * price * 2
    assert found["Minimum Exposure", "Part 2 Total"] == round(120_000 * Fraction(1, 5) * 2 * price * 2 / 14)
    assert found["Summary", "RTLF"] == 7 * -4000 * price * Fraction(3, 2)
    assert found["Summary", "CCE"] == 20 * Fraction(41_000 + 45_550, 2) + 412_500
