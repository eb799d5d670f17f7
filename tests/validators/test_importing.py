"""Specs from descriptions. SD_TOLL, its description and its files are invented."""

import tomllib
from datetime import date
from pathlib import Path

import pytest
from click.testing import CliRunner

import tieout
from tieout._import import settle_imported
from tieout.cli.specs import specs
from tieout.workspace.settings import read_settings
from tieout.workspace.workspace import Workspace

EXAMPLES = Path(__file__).parents[2] / "examples"
COLUMNS = {
    "Trading Interval": "The hour, from 1 to 24.",
    "Gate ID": "Identifies the gate.",
    "Flow MWh": "What passed the gate.",
    "Toll Price": "Dollars per MWh.",
    "Toll Payment": "Flow MWh multiplied by Toll Price.",
    "Gate Fee": "What the gate costs.",
}
UNITS = ["Hour End", "String", "MWh", "$/MWh", "$", "$"]
FIRST = [("New.", "01.01.2020")]


def describe(folder, columns=COLUMNS, revision=0, changes=FIRST):
    rows = [("REPORT COLUMN", "DESCRIPTION"), *columns.items(), ("SD_TOLL Change Summary", "Effective Date"), *changes]
    path = folder / f"toll{revision}.txt"
    heading = f"SD_TOLL - Toll Report - Rev {revision}\nSD_TOLL_<customer id>_<settlement date>_<version>.CSV\n"
    path.write_text(heading + "".join(f"{left}\t{right}\n" for left, right in rows), "utf-8")
    return path


def toll_rows(count, payment=lambda flow, price: flow * price):
    figures = [(hour, 7 + hour * hour % 19, 20 + hour * 7 % 13) for hour in range(1, count + 1)]
    return [
        [f"{hour:02}", "7", f"{flow:.3f}", f"{price:.2f}", f"{payment(flow, price):.2f}", f"{hour**3 % 41}.37"]
        for hour, flow, price in figures
    ]


def report(folder, rows, day=1, headers=tuple(COLUMNS), units=UNITS):
    name = f"SD_TOLL_000099901_202506{day:02}00_20250701120000.CSV"
    opening = ["Toll Report", name, "Example Power", f"Date: 06/{day:02}/2025 and Version: 07/01/2025 12:00:00 GMT"]
    lines = [*(["C", text] for text in opening), ["H", *headers], ["H", *units], *(["D", *row] for row in rows)]
    (folder / "files").mkdir(exist_ok=True)
    text = "".join(",".join(f'"{cell}"' for cell in line) + "\n" for line in [*lines, ["T", f"{len(rows)} lines"]])
    (folder / "files" / name).write_text(text, "utf-8")
    return folder / "files"


def written(path):
    return tomllib.loads(path.read_text("utf-8"))


def faults(paths, folder):
    findings = tieout.check(*(paths if isinstance(paths, list) else [paths]), specs=folder).findings
    return [(finding.severity, finding.line) for finding in findings if finding.severity != "note"]


def run(*arguments):
    return CliRunner().invoke(specs, list(map(str, arguments)), catch_exceptions=False)


def test_a_spec_has_the_columns_in_order_with_their_dates_and_none_of_the_sentences(tmp_path):
    changes = [('Modified. Added "Gate Fee" following "Toll Payment". Renamed "Flow" to "Flow MWh".', "03.01.2021")]
    (path,) = tieout.import_specs(describe(tmp_path, changes=[*changes, *FIRST]), tmp_path / "specs")
    spec = written(path)
    columns = spec["sections"]["rows"]["columns"]
    assert [keys["header"] for keys in columns.values() if "header" in keys] == list(COLUMNS)
    assert (spec["from"], spec["sections"]["rows"]["key"]) == (date(2020, 1, 1), ["trading_interval", "gate_id"])
    assert {name: keys["from"] for name, keys in columns.items() if "from" in keys} == {"gate_fee": date(2021, 3, 1)}
    assert columns["flow_mwh"]["aliases"] == ["Flow"]
    assert not any(sentence in path.read_text("utf-8") for sentence in COLUMNS.values())


@pytest.mark.parametrize("scale", [1, -1, 1000])
def test_files_bear_a_rule_out_in_their_sign_and_scale_despite_one_error(tmp_path, scale):
    rows = toll_rows(4, lambda flow, price: flow * price * scale)
    rows[1][4] = "1.00"
    files = report(tmp_path, rows)
    tieout.import_specs([describe(tmp_path), files], tmp_path / "specs")
    assert faults(files, tmp_path / "specs") == [("error", 8)]


def test_one_row_bears_a_rule_out_but_one_wrong_row_neither_turns_nor_drops_it(tmp_path):
    wrong = report(tmp_path, toll_rows(1, lambda flow, price: -flow * price))
    tieout.import_specs([describe(tmp_path), wrong], tmp_path / "doubted")
    assert faults(wrong, tmp_path / "doubted") == [("warning", 7)]
    tieout.import_specs([describe(tmp_path), report(tmp_path, toll_rows(1))], tmp_path / "specs")
    assert faults(report(tmp_path, toll_rows(1, lambda flow, price: 5)), tmp_path / "specs") == [("error", 7)]


def test_a_rule_that_the_files_contradict_is_dropped_and_the_gap_is_learned(tmp_path):
    files = report(tmp_path, toll_rows(24))
    misstated = describe(tmp_path, COLUMNS | {"Toll Payment": "Flow MWh multiplied by Gate Fee."})
    output = run("import", misstated, files, "--out", tmp_path / "specs").output
    assert "dropped, as the files contradict it: Toll Payment" in output
    assert "learned, and so inferred" in output
    assert faults(files, tmp_path / "specs") == []


def test_files_put_wrong_types_units_and_keys_right(tmp_path):
    rows = [["01", "7", "2.500", "10.00", "25.00", "Waived"]] * 3
    files = report(tmp_path, rows, units=["Hour End", "String", "MW", "$/MWh", "$", "String"])
    (path,) = tieout.import_specs([describe(tmp_path), files], tmp_path / "specs")
    section = written(path)["sections"]["rows"]
    assert (section["key"], section["columns"]["gate_fee"]["type"]) == ([], "text")
    assert section["columns"]["flow_mwh"]["unit"] == "MW"
    assert faults(files, tmp_path / "specs") == []


def test_learning_later_bears_the_rule_out_and_leaves_the_imported_file_alone(tmp_path):
    folder, rows = tmp_path / "specs", toll_rows(5)
    (path,) = tieout.import_specs(describe(tmp_path), folder)
    before, rows[2][4] = path.read_bytes(), "1.00"
    files = report(tmp_path, rows)
    assert faults(files, folder) == [("warning", 9)]
    assert run("learn", files, "--out", folder, "--force").exit_code == 0
    assert (faults(files, folder), path.read_bytes()) == ([("error", 9)], before)

    def settled():
        return settle_imported(Workspace(read_settings({"specs": folder}, paths=[str(files)])))

    assert not settled()
    report(tmp_path, toll_rows(24, lambda flow, price: -flow * price), day=2)
    assert settled()
    assert [severity for severity, _ in faults(files, folder)] == ["error"] * 25


def test_a_revision_adds_drops_and_rewords_from_its_date(tmp_path):
    folder = tmp_path / "specs"
    tieout.import_specs([describe(tmp_path), report(tmp_path, toll_rows(5))], folder)
    columns = {name: text for name, text in COLUMNS.items() if name != "Gate Fee"}
    columns |= {"Toll Payment": "Flow MWh x Toll Price + Night Fee", "Night Fee": "What the night costs."}
    change = 'Modified. Added "Night Fee". Removed "Gate Fee". Modified description of "Toll Payment".'
    revised = describe(tmp_path, columns, 1, [(change, "06.02.2025"), *FIRST])
    output = " ".join(run("import", revised, "--out", folder).output.split())
    for verb, header in (("adds", "Night Fee"), ("drops", "Gate Fee"), ("rewords", "Toll Payment")):
        assert f'{verb} "{header}", from 2025-06-02' in output
    assert written(folder / "sd_toll-rev01.toml")["extends"] == "SD_TOLL"
    rows = toll_rows(5)
    for row in rows[1:]:
        row[4] = f"{float(row[4]) + float(row[5]):.2f}"
    files = report(tmp_path, rows, day=2, headers=list(columns))
    assert faults(files, folder) == [("warning", 7)]
    run("learn", files, "--out", folder)
    assert faults(files, folder) == [("error", 7)]
    assert tieout.import_specs([revised, describe(tmp_path)], folder) == []


def test_an_older_description_takes_nothing_away(tmp_path):
    tieout.import_specs(describe(tmp_path, revision=3), tmp_path / "specs")
    older = {"Trading Interval": "The hour.", "Gate ID": "The gate.", "Flow MWh": "Flow.", "Gate Fee": "Flow MWh x 2"}
    result = run("import", describe(tmp_path, older, 2), "--out", tmp_path / "specs")
    assert "older than the spec" in result.output
    assert [path.name for path in (tmp_path / "specs").iterdir()] == ["sd_toll.toml"]


def test_a_file_that_is_no_description_is_named_and_stops_no_other(tmp_path):
    (tmp_path / "letter.txt").write_text("Dear customer,\nthe toll is going up.\n")
    result = run("import", tmp_path / "letter.txt", describe(tmp_path), "--out", tmp_path / "specs")
    assert result.exit_code == 2
    assert "letter.txt: it is not the description of a report" in result.output
    assert (tmp_path / "specs/sd_toll.toml").exists()


def test_a_spec_is_replaced_only_by_force_and_draft_points_here(tmp_path):
    description = describe(tmp_path)
    tieout.import_specs(description, tmp_path / "specs")
    with pytest.raises(tieout.TieoutError, match="exists already"):
        tieout.import_specs(description, tmp_path / "specs", whole=True)
    assert tieout.import_specs(description, tmp_path / "specs", force=True)
    with pytest.raises(tieout.InputError, match="specs import"):
        run("draft", description)


@pytest.mark.slow
def test_the_isos_descriptions_pass_the_examples_and_find_their_errors(tmp_path, shared):
    descriptions = [shared / "isone/documents/descriptions/sr_rtcustsum.pdf", shared / "sources/isone-ss_wrncpdfst.txt"]
    examples = [EXAMPLES / "reports", EXAMPLES / "winter"]
    assert tieout.import_specs(descriptions, tmp_path / "changes") == []
    tieout.import_specs([*descriptions, *examples], tmp_path / "whole", whole=True)
    assert faults(examples[1], tmp_path / "whole") == [("error", 8)]
    assert faults(list(examples[0].glob("SR_RTCUSTSUM_*")), tmp_path / "whole") == []
    assert sorted(faults(examples, tmp_path / "whole")) == sorted(faults(examples, None))
    summary = next(examples[0].glob("SR_RTCUSTSUM_*110100_*"))
    (tmp_path / summary.name).write_bytes(summary.read_bytes().replace(b",-386.65,", b",-368.65,", 1))
    assert faults(tmp_path / summary.name, tmp_path / "whole") == [("error", 7)]


def test_each_case_of_a_formula_is_listed_with_its_condition(tmp_path):
    cases = "If Flow MWh is greater than 0, then Flow MWh x Toll Price; otherwise 0."
    said = run("import", describe(tmp_path, COLUMNS | {"Toll Payment": cases}), "--out", tmp_path / "specs").stdout
    assert "= flow_mwh * toll_price, when flow_mwh > 0" in said
    assert "= 0, when not (flow_mwh > 0)" in said
