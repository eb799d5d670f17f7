"""Workbooks of every kind: what each cell is read as, and which sheets are read."""

import re
import struct
from datetime import date
from pathlib import Path

import pytest
import xlsxwriter
from book_files import STRICT, document_at, record, rows_in, wide, xlsb_of, xlsx_of
from support import EXAMPLES, as_typed, reports, rows_of, save, serious, write

import tieout
from tieout.parsers.containers.workbooks import xlsx
from tieout.parsers.containers.workbooks.cell_text import UNCALCULATED

LOAD = as_typed(rows_of(reports()["SD_RTLOAD"].text()))
OWN = [["Date", "Trading Interval", "Asset ID", "Load Reading"], ["2025-06-03", 1, 501, -41.25]]
NOTES = [["Prepared by", "The desk"], ["Date", "2025-06-04"], ["Version", 2], ["Figures are in MWh."]]
RECALCULATE, FROM_1904 = '<calcPr fullCalcOnLoad="1"/>', '<workbookPr date1904="true"/>'
FORMS = {
    "usual": {},
    "strict": {"namespaces": STRICT},
    "prefixed": {"change": lambda xml: re.sub("<(/?)", r"<\1x:", xml).replace("xmlns=", "xmlns:x=")},
    "no names": {"change": lambda xml: re.sub(r' r="\w+"', "", xml)},
    "indented, single quotes": {"change": lambda xml: re.sub("><(?!/v|/f)", ">\n  <", xml).replace('"', "'")},
    "UTF-16": {"change": lambda xml: xml.encode("utf-16")},
}


@pytest.mark.parametrize(
    ("cell", "options", "text"),
    [
        ("><v>84.41800000000001</v>", {}, "84.418"),
        (' s="1"><v>0.3333</v>', {"number_format": "0.00%"}, "33.33%"),
        (' s="1"><v>33.33</v>', {"number_format": '0.00"%"'}, "33.33"),
        (' s="1"><v>33.33</v>', {"number_format": r"0.00\%"}, "33.33"),
        (' s="1"><v>33.33</v>', {"number_format": "[Red]0.00_%"}, "33.33"),
        (' s="1"><v>0.6</v>', {"number_format": '[=0]"-;";0%'}, "60%"),
        (' s="1"><v>0.6</v>', {"number_format": "[&gt;=1]0;0%"}, "60%"),
        (' s="1"><v>60</v>', {"number_format": "[&gt;=1]0;0%"}, "60"),
        (' s="1"><v>-0.6</v>', {"number_format": '0%;[Red](0);"-";@'}, "-60%"),
        (' s="1"><v>45962</v>', {"number_format": '#,##0 "MWh"'}, "45962"),
        (' s="1"><v>45962</v>', {"number_format": "[$-409]d-mmm-yy;@"}, "2025-11-01"),
        (' s="1"><v>45962</v>', {"number_format": "m/d/yy h:mm"}, "2025-11-01 00:00:00"),
        (' s="1"><v>45962.99999999</v>', {"number_format": "m/d/yy h:mm"}, "2025-11-02 00:00:00"),
        (' s="1"><v>44500</v>', {"number_format": "m/d/yy", "settings": FROM_1904}, "2025-11-01"),
        (' s="1"><v>1</v>', {"number_format": "h:mm", "settings": FROM_1904}, "24:00"),
        (' s="1"><v>1</v>', {"number_format": "h:mm"}, "24:00"),
        (' s="1"><v>0.25</v>', {"number_format": "[h]:mm:ss.00"}, "06:00"),
        (' s="1" t="d"><v>2025-11-01T00:00:00</v>', {"number_format": "m/d/yy"}, "2025-11-01"),
        (' s="1" t="d"><v>06:05:00.000</v>', {"number_format": "h:mm"}, "06:05"),
        (' t="s" s="1"><v>0</v>', {"number_format": "0%", "strings": "<si><t>A_x000D_B</t></si>"}, "A\rB"),
        (' t="inlineStr"><is><r><t>P&amp;L</t></r><r><t>_x000D_</t></r></is>', {}, "P&L"),
        (' t="b"><v>1</v>', {}, "TRUE"),
        (' t="e"><f>1/0</f><v>#DIV/0!</v>', {}, "#DIV/0!"),
        (' t="e"><v>#SPILL!</v>', {}, "#SPILL!"),
        ("><f>1-1</f><v>0</v>", {}, "0"),
        ("><f>1+1</f><v>0</v>", {"settings": RECALCULATE}, UNCALCULATED),
        ("><f>1/2</f><v>0.5</v>", {"settings": RECALCULATE}, "0.5"),
        ("><v>0</v>", {"settings": RECALCULATE}, "0"),
        ("><f>1+1</f>", {}, UNCALCULATED),
        ('><f t="shared" si="0"/><v/>', {}, UNCALCULATED),
        (' t="str"><f>T(1)</f><v></v>', {}, ""),
    ],
)
def test_a_cell_is_read_the_same_however_its_xml_is_written(cell, options, text):
    rows = f'<row r="1"><c r="A1"><v>1</v></c><c r="B1"{cell}</c><c r="C1"><v>3</v></c></row>'
    found = {name: rows_in(xlsx_of(rows, **options, **form)) for name, form in FORMS.items()}
    assert found == {name: {1: ["1", text, "3"]} for name in FORMS}


def row(line, *cells):
    return f'<row r="{line}">' + "".join(f'<c r="{name}">{body}</c>' for name, body in cells) + "</row>"


def test_every_cell_of_an_uncalculated_array_formula_is_bad():
    rows = row(1, ("A1", '<f t="array" ref="A1:A2">B1:B2</f><v>0</v>')) + row(2, ("A2", "<v>0</v>"))
    assert rows_in(xlsx_of(rows, settings=RECALCULATE)) == {1: [UNCALCULATED], 2: [UNCALCULATED]}


def test_so_is_one_that_its_writer_left_empty():
    cells = '<c r="A1"><f t="array" ref="A1:B1">X</f><v/></c><c r="C1"><v>1</v></c>'
    assert rows_in(xlsx_of(f'<row r="1">{cells}</row>')) == {1: [UNCALCULATED, UNCALCULATED, "1"]}


def test_a_value_that_a_merged_cell_covers_is_not_read():
    rows = row(1, ("A1", "<v>5</v>")) + row(2, ("A2", "<v>5</v>"), ("B2", "<v>6</v>"))
    merged = '<mergeCells><mergeCell ref="A1:A2"/></mergeCells>'
    assert rows_in(xlsx_of(rows, after=merged)) == {1: ["5", ""], 2: ["", "6"]}


def test_a_long_sheet_keeps_its_lines_across_pieces(monkeypatch):
    monkeypatch.setattr("tieout.parsers.containers.workbooks.sheet_xml._PIECE_BYTES", 300)
    monkeypatch.setattr(xlsx, "_BATCH_BYTES", 1000)
    rows = "".join(row(line, (f"A{line}", f"<v>{line}</v>")) for line in range(1, 201))
    for form in FORMS.values():
        assert rows_in(xlsx_of(rows, **form)) == {line: [str(line)] for line in range(1, 201)}


def test_far_cells_take_no_memory_for_those_between():
    first = row(1, ("A1", "<v>1</v>"))
    found = rows_in(xlsx_of(first + row(1048576, ("ALL1048576", "<v>2</v>"))))
    assert {line: (len(cells), cells[-1]) for line, cells in found.items()} == {1: (1000, ""), 1048576: (1000, "2")}
    with pytest.raises(tieout.InputError, match=":1048576: the row has more than the limit of 1,000 columns"):
        rows_in(xlsx_of(first + row(1048576, ("XFD1048576", "<v>2</v>"))))


@pytest.mark.parametrize(
    "data",
    [
        xlsx_of(row(1, ("A1", "<v>1</v>"), ("XFD1048576", "<v>2</v>"))),
        xlsx_of(row(1, ("A4000000000", "<v>1</v>"))),
        xlsx_of('<row r="1"><c r="A1" t="s"><v>7</v></c></row>'),
        xlsx_of(row(1, ("A1", "<v>1</v>")), change=lambda xml: xml[: xml.index("</sheetData>")]),
    ],
    ids=["a cell of another row", "past the last row", "no such string", "cut off"],
)
def test_a_damaged_sheet_is_refused(data):
    with pytest.raises(tieout.InputError, match="the workbook is corrupt"):
        rows_in(data)


@pytest.mark.parametrize(
    ("failure", "message"),
    [(MemoryError, "not enough memory"), (type("PanicException", (BaseException,), {}), "workbook is corrupt")],
)
def test_a_lack_of_memory_or_a_panic_is_a_plain_refusal(tmp_path, monkeypatch, failure, message):
    def fail(_):
        raise failure

    monkeypatch.setattr(xlsx, "_values", fail)
    result = tieout.check(write(tmp_path / "f.xlsx", xlsx_of(row(1, ("A1", "<v>1</v>")))))
    assert (result.exit_code, message in result.findings[0].message) == (2, True)


KINDS_OF_CELL = ["Mill", "-41.25", "33.3%", "2025-11-01", "#DIV/0!", "TRUE", "7", ""]


def test_an_xlsb_workbook():
    cells = [
        (7, 0, bytes(4)),
        (2, 0, struct.pack("<i", -4125 << 2 | 3)),
        (5, 1, struct.pack("<d", 0.333)),
        (2, 2, struct.pack("<d", 45962)[4:]),
        (11, 0, b"\x07"),
        (4, 0, b"\x01"),
        (8, 0, wide("7")),
        (6, 0, wide("covered")),
    ]
    assert rows_in(xlsb_of(cells, merged=(1, 1, 6, 7))) == {2: KINDS_OF_CELL}


@pytest.mark.parametrize(("flags", "text"), [(0x6A, "0"), (0x6B, UNCALCULATED)])
def test_a_formula_that_holds_0_in_an_xlsb_workbook(flags, text):
    calculation = record(157, struct.pack("<24xH", flags))
    assert rows_in(xlsb_of([(9, 0, bytes(8)), (5, 0, bytes(8))], (9, 9, 0, 1), calculation)) == {2: [text, "0"]}


@pytest.mark.parametrize(
    ("stored", "flags", "text"),
    [(b"\3\0\0\0\0\0\xff\xff", 0, UNCALCULATED), (bytes(8), 2, UNCALCULATED), (bytes(8), 0, "0")],
)
def test_a_formula_with_no_result_in_an_xls_workbook(tmp_path, stored, flags, text):
    """The file is invented, and was written by xlwt. A1 is 1 and B1 =A1*2; on its second sheet, B1 is =IF(A1,"",2)."""
    data = (Path(__file__).parent / "workbooks/formulas.xls").read_bytes()
    data = data.replace(b"\3\0\0\0\0\0\xff\xff\0", stored + bytes([flags]), 1)
    (tmp_path / "f.xls").write_bytes(data)
    assert [record.cells for record in document_at(tmp_path / "f.xls").records()] == [["1", text], ["1", ""]]


def test_an_xls_workbook():
    """The file is invented, and was saved by LibreOffice. Its first sheet is hidden."""
    assert rows_in((Path(__file__).parent / "workbooks/cells.xls").read_bytes()) == {2: KINDS_OF_CELL}


def test_an_xls_workbook_whose_sectors_form_a_loop_is_refused():
    data = bytearray((Path(__file__).parent / "workbooks/cells.xls").read_bytes())
    # The header gives the sector of the table of small sectors. Its second entry now leads back to the first.
    table = 512 + 512 * int.from_bytes(data[60:64], "little")
    data[table + 4 : table + 8] = bytes(4)
    with pytest.raises(tieout.InputError, match="form a loop"):
        rows_in(bytes(data))


def test_excel_2003_xml():
    text = """<?xml version="1.0"?><?mso-application progid="Excel.Sheet"?>
    <Workbook xmlns="urn:schemas-microsoft-com:office:spreadsheet"
      xmlns:ss="urn:schemas-microsoft-com:office:spreadsheet">
    <Styles><Style ss:ID="p"><NumberFormat ss:Format="Percent"/></Style></Styles>
    <Worksheet ss:Name="Old"><Table><Row><Cell><Data ss:Type="Number">9</Data></Cell></Row></Table>
      <WorksheetOptions xmlns="urn:schemas-microsoft-com:office:excel"><Visible>SheetHidden</Visible></WorksheetOptions>
    </Worksheet>
    <Worksheet ss:Name="One"><Table><Column ss:Index="3" ss:StyleID="p"/><Row ss:Index="2">
      <Cell ss:MergeAcross="1"><Data ss:Type="String">Mill</Data></Cell>
      <Cell><Data ss:Type="Number">0.333</Data></Cell>
      <Cell ss:Index="5"><Data ss:Type="DateTime">1899-12-31T06:00:00.000</Data></Cell><Cell ss:Formula="=1+1"/>
    </Row></Table></Worksheet></Workbook>"""
    assert rows_in(text.encode(), "f.xls") == {2: ["Mill", "", "33.3%", "", "06:00", UNCALCULATED]}


def test_a_web_table_saved_as_xls_is_read_unless_it_is_cut_off_or_a_login_page():
    page = """<html><head><title>Export</title><style>td {}</style></head><body><p>Units: kWh</p>
    <table><tr><th>Asset<br>Name<th colspan=2>Load<tr><td rowspan="2">P&amp;L<td x:num="1234.567">1,235<td>&nbsp;
    <tr><td><b>(2.50)</b></td><td>3</td></tr></table></body></html>"""
    assert list(rows_in(page.encode(), "f.xls").values()) == [
        ["Units: kWh", "", ""],
        ["Asset Name", "Load", ""],
        ["P&L", "1234.567", ""],
        ["", "(2.50)", "3"],
    ]
    for text, name, message in (
        (page[: page.index("</table>")], "f.xls", "cut off"),
        (page.replace("&nbsp;", "<input type='password'>"), "f.xls", "login page"),
        (page, "f.csv", "login page"),
    ):
        with pytest.raises(tieout.InputError, match=message):
            rows_in(text.encode(), name)


def book(path, sheets, hidden=(), merged=()):
    """The `merged` ranges are in the first sheet."""
    with xlsxwriter.Workbook(path, {"default_date_format": "m/d/yyyy"}) as workbook:
        for name, rows in sheets.items():
            sheet = workbook.add_worksheet(name)
            for area in merged if len(workbook.worksheets()) == 1 else ():
                sheet.merge_range(area, "", workbook.add_format())
            for line, cells in enumerate(rows):
                sheet.write_row(line, 0, cells)
            if name in hidden:
                sheet.hide()
            else:
                sheet.activate()
    return path


def skipped(result):
    return {each.file.rpartition("!")[2]: each.message for each in result.findings if each.code == "skipped"}


def test_a_hidden_report_is_left_out_with_a_note_unless_it_is_named(tmp_path):
    wrong = [[50 if cell == 100 else cell for cell in cells] for cells in LOAD]
    path = book(tmp_path / "f.xlsx", {"Old": wrong, "Load": LOAD, "Notes": NOTES}, hidden=["Old"])
    result = tieout.check(path)
    assert (result.exit_code, [file.path for file in result.files]) == (0, [f"{path}!Load"])
    assert (sorted(skipped(result)), skipped(result)["Old"]) == (["Notes", "Old"], "Skipped: the sheet is hidden.")
    assert tieout.check(f"{path}!Old").exit_code == 1


def test_every_sheet_of_own_data_is_read_or_named(tmp_path):
    paths = save(tmp_path / "in", reports(), "SD_RTLOAD")
    second, misheaded = [OWN[0], ["2025-06-03", 2, 501, -1]], [["Dte", "Asset", "MWh"], ["2025-06-03", 501, -1]]
    sheets = {"Old": second, "Notes": NOTES, "First": OWN, "Second": second, "Third": misheaded}
    result = tieout.shadow(paths, book(tmp_path / "own.xlsx", sheets, hidden=["Old"]))
    status = {file.path.rpartition("!")[2]: file.status for file in result.files if "own.xlsx" in file.path}
    assert status == {"First": "own_data", "Second": "own_data", "Third": "unreadable"}
    assert (sorted(skipped(result)), result.exit_code) == (["Notes", "Old"], 2)
    assert tieout.shadow(paths, book(tmp_path / "notes.xlsx", {"A": NOTES, "B": NOTES})).exit_code == 2


def test_a_report_need_not_start_in_column_a(tmp_path):
    result = tieout.check(book(tmp_path / "f.xlsx", {"Load": [[], *(["", "", *cells] for cells in LOAD)]}))
    assert (result.exit_code, [file.cells.checked for file in result.files]) == (0, [72])


def test_a_sheet_of_notes_beside_a_worksheet_is_skipped_and_a_misnamed_block_is_not(tmp_path):
    rows = rows_of((EXAMPLES / "worksheets/ieso-guarantee.csv").read_text("utf-8"))
    rows.insert(1, ["Date", "2025-01-31"])
    sheets = {"Notes": NOTES, "Main": rows, "Cover": [["For the desk"]], "Sheet3": [["MLP", 60]]}
    result = tieout.check(book(tmp_path / "f.xlsx", sheets))
    assert result.files[0].date == date(2025, 1, 31)
    said = [(each.code, each.message.split('"')[1]) for each in result.findings if '"' in each.message]
    assert sorted(said) == [("skipped", "Cover"), ("skipped", "Notes"), ("unknown_section", "Sheet3")]


def test_a_readme_beside_own_data_or_invoices_is_skipped_unless_it_has_figures(tmp_path):
    paths = save(tmp_path / "in", reports(), "SD_RTLOAD")
    write(tmp_path / "own/readme.txt", "Exported on 4 June.")
    write(tmp_path / "own/more.txt", "2025-06-03,501,-1")
    for result in (tieout.shadow(paths, tmp_path / "own"), tieout.invoice(tmp_path / "own", paths)):
        said = {Path(each.file).name: each.code for each in result.findings if each.file.endswith(".txt")}
        assert said == {"readme.txt": "skipped", "more.txt": "unreadable"}


@pytest.mark.parametrize("apart", [False, True])
def test_an_asset_whose_only_figure_is_a_bad_cell_is_not_missing_from_own_data(tmp_path, apart):
    bad = ["2025-06-03", 1, 502, "=1+1"]
    sheets = {"Good": OWN, "Bad": [OWN[0], bad]} if apart else {"Own": [*OWN, bad]}
    result = tieout.shadow(save(tmp_path / "in", reports(), "SD_RTLOAD"), book(tmp_path / "own.xlsx", sheets))
    assert [each.key for each in result.findings if each.code == "not_in_own_data"] == [{"Asset ID": "503"}]
    assert [code for code, *_ in serious(result)].count("bad_cell") == 1


def test_in_own_data_a_merged_label_is_for_each_row_and_a_merged_figure_for_none(tmp_path):
    paths = save(tmp_path / "in", reports(), "SD_RTLOAD")
    rows = [OWN[0], [date(2025, 6, 3), 1, 501, -1], ["", 2, "", -2], ["", 3, "", -3], ["", 4, "", ""]]
    result = tieout.shadow(paths, book(tmp_path / "own.xlsx", {"Own": rows}, merged=["A2:A5", "C2:C5", "D4:D5"]))
    bad = [(each.line, each.message) for each in result.findings if each.code == "bad_cell"]
    assert bad == [(line, 'Load Reading: "-3 in the merged cells D4:D5" is not a number.') for line in (4, 5)]
    assert [code for code, *_ in serious(result)].count("own_differs") == 2


def test_own_data_under_a_header_of_two_tiers(tmp_path):
    paths = save(tmp_path / "in", reports(), "SD_RTLOAD")
    hours, readings = list(range(1, 25)), [cells[8] for cells in LOAD if cells[0] == "D" and 501 in cells]
    rows = [["Load Reading"], ["Date", "Asset ID", "Hour Ending"], ["", "", *hours], ["2025-06-03", 501, *readings]]
    own = book(tmp_path / "own.xlsx", {"Own": rows}, merged=["A2:A3", "B2:B3", "C2:Z2"])
    result = tieout.shadow(paths, own)
    assert ({code for code, *_ in serious(result)}, result.exit_code) == ({"not_in_own_data"}, 0)


def test_in_a_report_a_merged_label_is_for_each_row(tmp_path):
    assert LOAD[6][1] == LOAD[7][1] == LOAD[8][1]
    result = tieout.check(book(tmp_path / "f.xlsx", {"Load": LOAD}, merged=["B7:B9"]))
    assert (serious(result), result.files[0].cells.checked) == ([], 72)


def test_a_workbook_is_opened_once_to_survey_it_and_once_to_read_it(tmp_path, monkeypatch):
    days = {f"Day {day}": as_typed(rows_of(reports(date(2025, 6, day))["SD_RTLOAD"].text())) for day in (3, 4, 5)}
    opened, open_book = [], xlsx.XlsxBook.__init__
    monkeypatch.setattr(xlsx.XlsxBook, "__init__", lambda *given: opened.append(open_book(*given)))
    result = tieout.check(book(tmp_path / "f.xlsx", days))
    assert ([file.cells.checked for file in result.files], len(opened)) == ([72] * 3, 2)
