"""The evidence workbook at Excel's limits, and what it cites."""

import re
import zipfile
from decimal import Decimal

import openpyxl
import pytest
from office import formula_cells, recalculated
from openpyxl.formula import Tokenizer
from small_report import small_report, small_spec
from support import EXAMPLES, workbook, write
from toy_market import SPECS

import tieout
from tieout.templates import cell_formulas
from tieout.templates import workbook as workbooks

EXCEL = {"characters": 8192, "arguments": 255, "levels": 64, "quoted": 255}
LOWERED = {"characters": 240, "arguments": 3, "levels": 7, "quoted": 255}
LOWERED_ROWS = 3


def sizes(formula):
    """Measured with openpyxl's reading of the formula."""
    found = {"characters": len(formula), "arguments": 0, "levels": 0, "quoted": 0}
    open_calls = []
    for token in Tokenizer(formula).items:
        if (token.type, token.subtype) == ("FUNC", "OPEN"):
            open_calls.append(1)
            found["levels"] = max(found["levels"], len(open_calls))
        elif (token.type, token.subtype) == ("FUNC", "CLOSE"):
            found["arguments"] = max(found["arguments"], open_calls.pop())
        elif token.type == "SEP":
            open_calls[-1] += 1
        elif token.subtype == "TEXT":
            found["quoted"] = max(found["quoted"], len(token.value) - 2)
    return found


def assert_within(limits, path):
    for cell in formula_cells(openpyxl.load_workbook(path)):
        assert [name for name, size in sizes(cell.value).items() if size > limits[name]] == [], cell.value


def evidence(result, folder):
    return tieout.dispute(result, folder) / "evidence.xlsx"


def with_formula(folder, formula, amount):
    """A payment of $1.00 that should be `amount`, on a row whose `a` is 2 and whose `b` is 3."""
    columns = f"""
        a = {{ header = "A", unit = "$" }}
        b = {{ header = "B", unit = "$" }}
        amount = {{ header = "Amount", unit = "$", formula = '{formula}' }}
    """
    spec = small_spec(folder, columns)
    result = tieout.check(small_report(folder, "Unit,A,B,Amount", f"{'x' * 300},2.00,3.00,1.00"), specs=spec)
    return evidence(result, folder / "out"), amount - 1


def long_formulas(folder):
    """Each book, and what it should ask for."""
    formulas = {
        f"max({'a,' * 700}b)": 3,
        f"{'ceil(' * 30}a + b + 0.5{')' * 30}": 6,
        f'b if unit == "{"x" * 300}" else a': 3,
        "b if report_date() > report_date() - 1 and month(report_date()) == 6 else a": 3,
    }
    return [with_formula(folder / str(at), *each) for at, each in enumerate(formulas.items())]


def line_items_that_look_like_patterns(toy):
    for name, item in (("north", "Toy *"), ("south", "Toy South")):
        text = (SPECS / "dues.toml").read_text("utf-8").replace("XX_DUES", f"XX_{name.upper()}")
        write(toy.folder / f"specs/{name}.toml", text.replace("Toy Dues", item))
        report = toy.report("DUES", "06-05", "10.00,13.00")
        write(toy.folder / f"in/{name}.csv", report.read_text("utf-8").replace("XX_DUES", f"XX_{name.upper()}"))
    return evidence(tieout.check(toy.folder / "in", specs=toy.folder / "specs"), toy.folder / "patterns"), 6


def from_a_statement(folder):
    result = tieout.check(list(EXAMPLES.glob("ercot/statements/*03-08*")), include_inferred=True)
    return evidence(result, folder / "statement"), Decimal("412.50")


def over_many_sheets(toy):
    """Eight days, each overcharged by $1 and invoiced $2 above that.

    On a ninth the total of five units is $3 too high, and the last of them was read half a MWh too high.
    """
    for day in range(3, 11):
        toy.run(f"06-{day + 2:02}", 10, over=1, day=day)
    toy.report("DETAIL", "06-13", *(f"{unit},2.000,10.00,20.00" for unit in "ABCDE"), day=11)
    toy.summary("06-13", 10, over=3, day=11)
    toy.bill("A-1", "06-30", *((day, day, 103) for day in (3, 4, 5)), (6, 10, 515))
    own = toy.own("Load", "\n".join(f"2025-06-11,{unit},{1.5 if unit == 'E' else 2}" for unit in "ABCDE"))
    return [
        (evidence(toy.check(), toy.folder / "check"), 11),
        (evidence(toy.invoice(), toy.folder / "invoice"), 16),
        (evidence(toy.shadow(own), toy.folder / "own"), 5),  # half a MWh; the $3 is not meter data
        with_formula(toy.folder / "deep", f"{'abs(' * 9}min(b, b, b, b, b, a, b, b, b, b){')' * 9}{' + a' * 20}", 42),
    ]


@pytest.mark.slow
def test_formulas_hold_past_excels_limits_when_libreoffice_recalculates_them(toy, tmp_path, monkeypatch):
    books = [*long_formulas(tmp_path), line_items_that_look_like_patterns(toy), from_a_statement(tmp_path)]
    for path, _ in books:
        assert_within(EXCEL, path)

    for path in toy.reports.iterdir():
        path.unlink()
    monkeypatch.setattr(workbooks, "SHEET_ROWS", LOWERED_ROWS)
    for name, limit in LOWERED.items():
        monkeypatch.setattr(cell_formulas, f"MOST_{name.upper()}", limit)
    lowered = over_many_sheets(toy)
    for path, _ in lowered:
        assert_within(LOWERED, path)

    books += lowered
    again = recalculated([path for path, _ in books], tmp_path / "office")
    assert [round(Decimal(book["Summary"]["B4"].value), 2) for book in again] == [amount for _, amount in books]
    check = again[-len(lowered)]
    assert {"Errors 3", "Amounts 3", "Operands 3"} <= set(check.sheetnames)
    assert max(sheet.max_row for sheet in check.worksheets[1:]) == LOWERED_ROWS + 1


def test_a_formula_with_no_known_result_is_saved_without_one(tmp_path):
    path, _ = with_formula(tmp_path, f"max({'a,' * 700}b)", 3)
    with zipfile.ZipFile(path) as book:
        saved = re.findall(r"</f><v>(.*?)</v>", book.read("xl/worksheets/sheet4.xml").decode())
    assert set(saved) == {""}


def test_a_line_of_a_workbook_is_cited_with_its_sheet(toy):
    toy.run("06-05", 10)
    toy.run("06-06", 10, day=4)
    header = ["Date", "Unit", "Load"]
    own = workbook(
        toy.folder / "own.xlsx",
        ("June 4", [header, ["2025-06-04", "A", 10]]),
        ("June 3", [header, ["2025-06-03", "A", 9]]),
    )
    book = openpyxl.load_workbook(evidence(toy.shadow(own), toy.out))
    assert [cell.value for cell in book["Errors"]["N"]] == ["Source", "own.xlsx, sheet June 3, line 2"]
