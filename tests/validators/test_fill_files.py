"""What `fill` does to the user's own file: nothing in it is lost without a word, and nothing is half-written."""

import errno
import io
import re
import zipfile
from pathlib import Path

import openpyxl
import pytest
import xlsxwriter
from support import cli, rows_of, text_of, workbook, write

import tieout

SPEC = """
report = "CAPPED"
layout = "worksheet"
basis = "documented"

[sections.terms]
single_row = true
note = "Dollars."

[sections.terms.columns]
cost = { header = "Cost", unit = "$", note = "As invoiced." }
days = { header = "# of Days", unit = "count", formula = "count(days)" }
cap = { header = "Cap", unit = "$" }
due = { header = "Due", unit = "$", formula = "min(cap, max(0, cost, max(days.peak))) * 2", headline = true }

[sections.days]
key = ["day"]

[sections.days.columns]
day = { header = "Day", type = "date" }
mwh = { header = "MWh", unit = "MWh" }
peak = { header = "Peak", unit = "$", formula = "ceil(mwh) * month(day) + day_of_month(day)" }
"""
TERMS = [
    ["Worksheet", "CAPPED"],
    ["[Terms]"],
    ["# A note", "split at its comma"],
    ["Item", "Value", "Binding Term"],
    ["Cost", 30],
    ["# of Days"],
    ["Cap", 500],
    ["Due"],
]
# Their peaks are 4 x 12 + 31 and -3 x 2 + 29.
DAYS = [["[Days]"], ["Day", "MWh", "Peak"], ["2027-12-31", 3.25], ["2028-02-29", -3.25]]
PICTURE = bytes.fromhex(
    "89504e470d0a1a0a0000000d49484452000000010000000108060000001f15c489"
    "0000000b49444154789c6360000200000500017a5eab3f0000000049454e44ae426082"
)


@pytest.fixture
def fill(tmp_path):
    specs = write(tmp_path / "specs/capped.toml", SPEC).parent
    return lambda source, out, *more: cli("fill", source, "--out", tmp_path / out, "--specs", specs, *more)


def book(path, decorate=lambda book, sheet: None):
    with xlsxwriter.Workbook(path) as made:
        made.add_worksheet("Cover").write("A1", "Worksheet")
        made.worksheets()[0].write("B1", "CAPPED")
        sheet = made.add_worksheet("Q1 & more")
        for at, row in enumerate([*TERMS[1:], *DAYS], 1):
            sheet.write_row(at, 0, row)
        decorate(made, sheet)
    return path


def parts(path):
    with zipfile.ZipFile(path) as archive:
        return {name: archive.read(name) for name in archive.namelist()}


def repacked(path, members):
    with zipfile.ZipFile(path, "w") as archive:
        for name, data in members.items():
            archive.writestr(name, data)
    return path


def results(path):
    sheet = openpyxl.load_workbook(path)["Q1 & more"]
    return [sheet[cell].value for cell in ("B6", "B8", "C8", "C11", "C12")]


FILLED = [2, 158, "max(0, Cost, highest Peak [days]); highest Peak [days]; Day 2027-12-31", 79, 23]


def with_everything(made, sheet):
    sheet.insert_image("F1", "logo.png", {"image_data": io.BytesIO(PICTURE)})
    sheet.insert_textbox("F9", "Approved")
    sheet.write_comment("B5", "Ask the desk")
    chart = made.add_chart({"type": "bar"})
    chart.add_series({"values": "='Q1 & more'!$B$11:$B$12"})
    sheet.insert_chart("K1", chart)
    sheet.add_sparkline("E11", {"range": "B11:B12"})
    sheet.write_formula("B7", "=250*2", None, 500)
    sheet.write_blank("B8", None, made.add_format({"bold": True}))
    sheet.set_column("C:C", 30, made.add_format({"italic": True}))


def test_a_workbook_keeps_all_that_it_holds(tmp_path, fill):
    source = book(tmp_path / "in.xlsx", with_everything)
    result = fill(source, "out.xlsx")
    assert (result.exit_code, "Your formulas are kept" in result.output) == (0, True)
    before, after = parts(source), parts(tmp_path / "out.xlsx")
    changed = {name for name in before | after if before.get(name) != after.get(name)}
    assert changed == {"xl/workbook.xml", "xl/worksheets/sheet2.xml"}
    assert b"<x14:sparkline>" in after["xl/worksheets/sheet2.xml"]
    assert b"<f>250*2</f><v>500</v>" in after["xl/worksheets/sheet2.xml"]
    with pytest.warns(UserWarning, match="Sparkline"):
        sheet = openpyxl.load_workbook(tmp_path / "out.xlsx")["Q1 & more"]
    assert [sheet["B8"].value, sheet["B8"].font.b, sheet["C11"].value, sheet["C11"].font.i] == [158, True, 79, True]


def test_a_csv_file_from_a_workbook_says_what_it_lacks(tmp_path, fill):
    said = fill(book(tmp_path / "in.xlsx", with_everything), "out.csv").output
    assert "not the workbook's formats, formulas, pictures, charts, shapes, comments." in said


@pytest.mark.parametrize(
    "rewrite",
    [
        lambda xml: re.sub(rb"<(/?)(?=\w+[ />])", rb"<\1x:", xml).replace(b"xmlns=", b"xmlns:x="),
        lambda xml: re.sub(rb'<c r="\w+"', b"<c", xml),
    ],
    ids=["prefixed", "no addresses"],
)
def test_other_writers_xml(tmp_path, fill, rewrite):
    members = parts(book(tmp_path / "in.xlsx"))
    members["xl/worksheets/sheet2.xml"] = rewrite(members["xl/worksheets/sheet2.xml"])
    assert fill(repacked(tmp_path / "in.xlsx", members), "out.xlsx").exit_code == 0
    assert results(tmp_path / "out.xlsx") == FILLED


@pytest.mark.parametrize(
    ("area", "cell", "left"),
    [("C11:C12", "C12", [*FILLED[:4], None]), ("A6:B6", "B6", [None, *FILLED[1:]]), ("C12:E12", None, FILLED)],
)
def test_a_cell_that_a_merge_hides_is_named_and_the_rest_are_filled(tmp_path, fill, area, cell, left):
    first = "# of Days" if area.startswith("A") else ""
    result = fill(book(tmp_path / "in.xlsx", lambda _, sheet: sheet.merge_range(area, first)), "out.xlsx")
    assert (result.exit_code, results(tmp_path / "out.xlsx")) == (2 if cell else 0, left)
    assert re.findall(r"Cell (\w+) of .* merged cells (\S+)\.", result.output) == ([(cell, area)] if cell else [])


def test_a_formula_that_shows_nothing_is_not_overwritten(tmp_path, fill):
    members = parts(book(tmp_path / "in.xlsx", lambda _, sheet: sheet.write_formula("B8", '=""', None, "none")))
    members["xl/worksheets/sheet2.xml"] = members["xl/worksheets/sheet2.xml"].replace(b"<v>none</v>", b"<v></v>")
    result = fill(repacked(tmp_path / "in.xlsx", members), "out.xlsx")
    assert (result.exit_code, results(tmp_path / "out.xlsx")[1]) == (2, '=""')
    assert "Cell B8" in result.output


def test_macros_are_kept_in_an_xlsm_file_and_missed_in_an_xlsx_file(tmp_path, fill):
    source = book(tmp_path / "in.xlsm", lambda made, _: made.add_vba_project(io.BytesIO(b"invented"), is_stream=True))
    assert "macros" not in fill(source, "out.xlsm").output.replace(str(tmp_path), "")
    assert parts(tmp_path / "out.xlsm")["xl/vbaProject.bin"] == b"invented"
    assert "lacks the workbook's macros" in fill(source, "out.xlsx").output
    plain = parts(tmp_path / "out.xlsx")
    assert not re.search(b"vbaProject|macroEnabled", b"".join([*plain.values(), *map(str.encode, plain)]))
    assert results(tmp_path / "out.xlsx") == results(tmp_path / "out.xlsm") == FILLED


@pytest.mark.parametrize("ending", ["xlsm", "XLS", "xlsb", "ods", "pdf", "json", "csv.gz"])
def test_an_ending_that_names_another_format_is_refused(tmp_path, fill, ending):
    for source in (book(tmp_path / "in.xlsx"), write(tmp_path / "in.csv", text_of(TERMS + DAYS))):
        result = fill(source, f"out.{ending}")
        assert (result.exit_code, "--out must be .csv or .xlsx" in result.output) == (2, True)
    assert list(tmp_path.glob("out.*")) == []


@pytest.mark.parametrize(("out", "delimiter"), [("out.txt", ","), ("out", ","), ("out.tsv", "\t")])
def test_any_other_name_gets_text(tmp_path, fill, out, delimiter):
    assert fill(write(tmp_path / "in.csv", text_of(TERMS + DAYS)), out).exit_code == 0
    assert f"Due{delimiter}158.00{delimiter}" in (tmp_path / out).read_text()


@pytest.mark.parametrize("out", ["out.xlsx", "out.csv"])
def test_a_full_disk_leaves_the_earlier_file_and_nothing_else(tmp_path, fill, monkeypatch, out):
    class FullDisk(io.FileIO):
        def write(self, data):
            super().write(data[:10])
            raise OSError(errno.ENOSPC, "No space left on device")

    source, earlier, open_file = book(tmp_path / "in.xlsx"), write(tmp_path / out, "earlier"), Path.open
    monkeypatch.setattr(
        Path,
        "open",
        lambda path, mode="r", *a, **k: FullDisk(path, "x") if "x" in mode else open_file(path, mode, *a, **k),
    )
    result = fill(source, out, "--force")
    (said,) = result.output.splitlines()
    assert (result.exit_code, "cannot be written: No space left" in said) == (2, True)
    assert (earlier.read_text(), {path.name for path in tmp_path.iterdir()}) == ("earlier", {"specs", "in.xlsx", out})


@pytest.mark.parametrize("out", ["out.xlsx", "out.csv"])
def test_a_hidden_sheet_is_read_unless_it_repeats_a_block(tmp_path, fill, out):
    source = workbook(tmp_path / "in.xlsx", ("Now", TERMS), ("Old", [["[Terms]"], ["Cost", 999]]), ("Days", DAYS[1:]))
    made = openpyxl.load_workbook(source)
    made["Old"].sheet_state = made["Days"].sheet_state = "hidden"
    made.save(source)
    said = fill(source, out).output
    assert ("$158.00" in said, "hidden sheets" in said) == (True, out == "out.csv")
    result = tieout.check(tmp_path / out, specs=[tmp_path / "specs"])
    skipped = ['Skipped: the sheet "Old" is hidden.'] * (out == "out.xlsx")
    assert ([each.message for each in result.findings], result.files[0].cells.exact) == (skipped, 4)


def test_a_workbook_that_cannot_be_edited_is_written_anew_with_a_word(tmp_path, fill):
    rows = "".join(f"<tr>{''.join(f'<td>{cell}</td>' for cell in row)}</tr>" for row in TERMS + DAYS)
    result = fill(write(tmp_path / "in.xls", f"<html><body><table>{rows}</table></body></html>"), "out.xlsx")
    assert (result.exit_code, "not the workbook's formats, formulas, pictures" in result.output) == (0, True)
    assert openpyxl.load_workbook(tmp_path / "out.xlsx").active["B8"].value == 158


def test_sheets_with_margins_and_remarks_join_into_one_csv_file(tmp_path, fill):
    days = [["", "", *row] for row in [["Prepared in March"], ["Date", "2028-03-01"], *DAYS]]
    source = workbook(tmp_path / "in.xlsx", ("Later", days), ("First", [["", *row] for row in TERMS]))
    assert fill(source, "out.csv").exit_code == 0
    result = tieout.check(tmp_path / "out.csv", specs=[tmp_path / "specs"])
    assert (list(result.findings), result.files[0].cells.exact, str(result.files[0].date)) == ([], 4, "2028-03-01")


@pytest.mark.parametrize(
    ("cost", "cap", "due", "said"),
    [
        (90, 500, "180.00", "max(0, Cost, highest Peak [days]) binds at 90.00, then Cap at 500.00; Cost binds"),
        (79, 500, "158.00", "Cost and highest Peak [days] tie at 79.00"),
        (90, 60, "120.00", "Cap binds at 60.00, then max(0, Cost, highest Peak [days]) at 90.00\n"),
    ],
)
def test_the_binding_term_of_any_spec_in_fill_and_in_explain(tmp_path, fill, cost, cap, due, said):
    rows = [*TERMS[:4], ["Cost", cost], ["Cap", cap], ["Due", "", "left from before"], ["# of Days"], *DAYS]
    assert said in fill(write(tmp_path / "in.csv", text_of(rows)), "out.csv").output
    _, value, term = rows_of((tmp_path / "out.csv").read_text())[6]
    assert (value, "before" in term) == (due, False)
    assert said in cli("explain", tmp_path / "out.csv", "--line", 7, "--specs", tmp_path / "specs").output


def test_rounding_up_is_exact_in_a_report_too(tmp_path):
    spec = """
        report = "LOTS"
        layout = "table"
        basis = "documented"
        [sections.rows.columns]
        day = { header = "Day", type = "date" }
        mwh = { header = "MWh", unit = "MWh", exact = true }
        lots = { header = "Lots", unit = "count", formula = "ceil(mwh * 100) + month(day) * day_of_month(day)" }
    """
    # In floats, 0.07 x 100 is just over 7.
    rows = "Day,MWh,Lots\n2024-02-29,0.07,65\n2024-02-29,0.07,66\n2025-01-01,0.071,9\n2025-12-31,-0.079,365\n"
    result = tieout.check(write(tmp_path / "lots.csv", rows), specs=[write(tmp_path / "s/lots.toml", spec).parent])
    assert [(each.line, each.expected) for each in result.findings] == [(3, 65)]
