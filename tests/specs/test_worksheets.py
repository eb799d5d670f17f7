"""The ERCOT, NYISO and IESO calculations: checking, filling, and other inputs than the sources'."""

import zipfile
from datetime import date, timedelta
from fractions import Fraction

import openpyxl
import pytest
from support import EXAMPLES, cli, rows_of, serious, text_of, workbook, write

import tieout
from tieout.examples.mis import rounded

RIGHT = {
    "ercot-load-and-generation": [],
    "ercot-generation-only": [],
    "ercot-trader": [(81, "MCE", 473_280, 23_664)],
    "ercot-load-only": [(81, "MCE", 473_280, 2_981_664)],
    "ercot-mixed-units": [(32, "Part 1 Sum", -172_704, -24_515_904), (33, "Part 1 Total", -608_165, -1_751_136)],
    "nyiso-june-2002": [],
    "ieso-example": [],
}
# What the calculations take as given. Every other cell is derived.
INPUTS = {
    "Parameters": None,
    "Trades": ["Counterparty", "Side", "MWh"],
    "Minimum Exposure": ["Load", "Generation"],
    "Completed Days": [
        "Operating Day",
        "QSE to QSE Pur MWh",
        "QSE to QSE Sales MWh",
        "DA Pur MWh",
        "DA Sales MWh",
        "Total CRR $",
        "Other BD $",
    ],
    "Forward Days": ["Operating Day", "Imbalance MWh"],
    "Invoices": None,
    "Intervals": None,
    "Summary": ["IEL", "OUT", "PUL"],
    "Inputs": None,
    "Offer": None,
    "As Offered": ["Start HE"],
    "Covering Offer": ["Start HE"],
    "Net of Day 2 Revenue": ["Start HE", "Anticipated Revenue"],
}


def number(text):
    bare = text.replace("$", "").replace(",", "").strip()
    return Fraction(0) if bare == "-" else Fraction(bare.strip("()$ ")) * (-1 if "(" in bare else 1)


def cells(rows):
    """Each cell's block, name, row and position."""
    block = header = None
    for row in rows:
        if row and row[0].startswith("["):
            block, header = row[0][1:-1], None
        elif block and any(row) and header is None:
            header = row
        elif block and any(row):
            yield from (
                [(block, row[0], row, 1)]
                if header[0] == "Item"
                else ((block, name, row, at) for at, name in enumerate(header))
            )


def is_derived(block, name):
    if block.endswith("MWh"):
        return name.startswith("Total")
    return INPUTS.get(block, []) is not None and name not in INPUTS.get(block, [])


def filled(tmp_path, rows):
    """The figures that `fill` writes, by block and name. `check` must pass them."""
    out = tmp_path / "filled.csv"
    assert cli("fill", write(tmp_path / "blank.csv", text_of(rows)), "--out", out, "--force").exit_code == 0
    result = tieout.check(out)
    assert (list(result.findings), result.files[0].cells.not_checked, result.exit_code) == ([], 0, 0)
    found = {}
    for block, name, row, at in cells(rows_of(out.read_text())):
        if is_derived(block, name):
            found.setdefault((block, name), []).append(number(row[at]))
    return found


def example(name):
    return rows_of((EXAMPLES / f"worksheets/{name}.csv").read_text())


def with_block(rows, title, body):
    start = next((at for at, row in enumerate(rows) if row == [f"[{title}]"]), len(rows))
    end = next((at for at in range(start + 1, len(rows)) if not rows[at]), len(rows))
    return [*rows[:start], [f"[{title}]"], *body, *rows[end:]]


@pytest.mark.parametrize("name", RIGHT)
def test_the_sources_worksheets_give_their_known_results_and_nothing_else(shared, name):
    result = tieout.check(shared / f"worksheets/{name}.csv")
    assert [(each.line, each.column, each.reported, each.expected) for each in result.findings] == RIGHT[name]
    assert (result.exit_code, result.net_impact) == (int(bool(RIGHT[name])), 0)


@pytest.mark.parametrize("name", [name for name, faults in RIGHT.items() if not faults])
def test_fill_gives_back_the_printed_figures(shared, tmp_path, name):
    rows, printed = rows_of((shared / f"worksheets/{name}.csv").read_text()), {}
    for block, column, row, at in cells(rows):
        if is_derived(block, column):
            printed.setdefault((block, column), []).append(row[at])
            row[at] = ""
    found = filled(tmp_path, rows)
    assert found.keys() == printed.keys()
    for place, texts in printed.items():
        for text, value in zip(texts, found[place], strict=True):
            # NYISO's costs were solved from rates of six decimals, which leaves about $10 on 14 million MWh.
            slack = (
                0 if name != "nyiso-june-2002" else Fraction(2, 10**6) if "Rate" in place[1] and abs(value) < 1 else 10
            )
            assert not text or abs(value - number(text)) <= slack, place


def test_the_illegible_nyiso_cells(shared, tmp_path):
    out = tmp_path / "filled.csv"
    assert cli("fill", shared / "worksheets/nyiso-june-2002.csv", "--out", out).exit_code == 0
    found = {name: row[at] for _, name, row, at in cells(rows_of(out.read_text()))}
    for name, figure in {
        "Monthly Revenue Requirement (A)": 7_994_414,
        "Under-run Allocation (B)": -96_224,
        "Rate Stabilization (C)": 61_659,
    }.items():
        assert abs(number(found[name]) - figure) <= 10
    assert (found["FERC Fee Rate (F)"], found["FERC Fees"], found["Withdrawal Share"]) == ("0.025915", "62500", "85%")
    assert tieout.check(out).exit_code == 0


def test_ercot_with_other_days_and_counterparties(tmp_path):
    amounts = [1000 * ((7 * n) % 23) for n in range(80)]
    invoices = [[f"{date(2026, 3, 8) - timedelta(days=n)}", str(amount)] for n, amount in enumerate(amounts)]
    amounts[75] = invoices[75][1] = 9_000_000
    found = filled(
        tmp_path, with_block(example("ercot-exposure"), "Invoices", [["Operating Day", "Invoice Amount"], *invoices])
    )
    price, highest = Fraction("31.40") * 2, max(Fraction(sum(amounts[n : n + 14]), 14) for n in range(60))
    trades = (9000 + 3600 - 16_800) * price
    part_1 = ((98_000 * 5 - 120_000 * Fraction("0.8") * 5) * price + trades * 2) / 14
    assert found["Minimum Exposure", "Part 1 Total"] == [rounded(part_1, 0)]
    assert found["Summary", "MCE"] == [rounded(max(part_1, 120_000 * Fraction("0.2") * 2 * price / 14), 0)]
    assert found["Summary", "URTA"] == [rounded(20 * highest, 0)]
    # The last seven of the eight completed days sold 4,230 to 4,290 MWh day-ahead.
    assert found["Summary", "DALE"] == [20 * -4260 * price]


def test_ercot_with_a_price_for_each_interval(tmp_path):
    intervals = [
        ("3/1/2026", "1", "A", 100, 40, 10, 20),
        ("3/1/2026", "2", "A", 50, 300, -30, 90),
        ("3/1/2026", "1", "B", 900, 0, 0, 35),
    ]
    header = ["Operating Day", "Interval", "Settlement Point", "Load", "Generation", "Net Trade Sales", "RTSPP"]
    found = filled(tmp_path, with_block([*example("ercot-exposure"), []], "Intervals", [header, *intervals]))
    part_1 = sum(
        ((load - made * Fraction("0.8")) * 5 + sold * 2) * price * 2 for *_, load, made, sold, price in intervals
    )
    part_2 = sum(made * Fraction("0.2") * 2 * price * 2 for *_, made, _, price in intervals)
    assert found["Minimum Exposure", "Part 1 Sum"] == [part_1]
    assert found["Minimum Exposure", "Part 2 Total"] == [rounded(part_2 / 14, 0)]


def test_a_trade_of_no_known_side_is_not_dropped_silently(tmp_path):
    path = write(tmp_path / "w.csv", text_of(example("ercot-exposure")).replace("Purchase", "Buy"))
    result = cli("fill", path, "--out", tmp_path / "out.csv")
    assert result.exit_code == 2
    assert 'w.csv:20: error: Side: "Buy" is not Purchase or Sale' in result.stdout


def test_an_absent_block_is_not_an_empty_one(tmp_path):
    rows = example("ercot-exposure")
    assert filled(tmp_path, with_block(rows, "Invoices", [["Operating Day", "Invoice Amount"]]))["Summary", "URTA"] == [
        0
    ]
    path = write(tmp_path / "w.csv", (tmp_path / "filled.csv").read_text().replace("[Trades]", "[Trade]"))
    result = tieout.check(path)
    assert (serious(result), result.files[0].cells.not_checked) == ([("unknown_section", 18, None)], 1)
    path = write(tmp_path / "w.csv", text_of(rows).replace("[Invoices]", "[Bills]"))
    said = cli("fill", path, "--out", tmp_path / "out.csv")
    assert (said.exit_code, "RTLE could not be computed: the invoices section is missing" in said.stdout) == (2, True)


def test_nyiso_with_another_split(tmp_path):
    found = filled(tmp_path, example("nyiso-schedule-1"))
    y, z = 13_000_000, 13_500_000
    base = Fraction("0.8") * 9_500_000 / y + Fraction(750_000, y) + Fraction("0.2") * 9_500_000 / z
    projected = 10_250_000 + (Fraction("0.82") - base) * (y * y + z * z) / (y + z)
    assert found["Stabilization", "Net Base Rate (Q)"] == [rounded(base, 6)]
    assert found["Under-run", "Suppliers' Cost Adjustment (X)"] == [
        rounded(-10_000 - (projected - 10_550_000) * z / (y + z), 2)
    ]


def test_ieso_with_other_start_hours(tmp_path):
    rows = example("ieso-guarantee")
    rows = with_block(rows, "As Offered", [rows[12], *([hour] for hour in ("3", "22", "24"))])
    found = filled(tmp_path, rows)
    assert found["As Offered", "Hours in Day 2"] == [0, 1, 3]
    assert found["As Offered", "Shortfall"] == [0, 2770, 8310]
    assert found["Net of Day 2 Revenue", "Start-up"] == [8000 + 2770 - 900, 8000 + 8310 - 3100]


@pytest.mark.parametrize("report", ["ERCOT_EXPOSURE_2011", "NYISO_SCHEDULE_1", "IESO_DA_PCG"])
@pytest.mark.parametrize("suffix", ["csv", "xlsx"])
def test_an_empty_worksheet_has_every_block_and_never_passes(tmp_path, report, suffix):
    path = tmp_path / f"empty.{suffix}"
    assert cli("specs", "worksheet", report, "--out", path).exit_code == 0
    result = tieout.check(path)
    assert ({each.code for each in result.findings} - {"not_checked"}, result.exit_code) == ({"blank_cell"}, 2)
    assert cli("specs", "worksheet", report, "--out", path).exit_code == 2


def test_a_sheet_may_stand_for_a_block(tmp_path):
    rows = example("ieso-guarantee")
    starts = [at for at, row in enumerate(rows) if row and row[0].startswith("[")]
    sheets = [
        (rows[start][0][1:-1], rows[start + 1 : end]) for start, end in zip(starts, [*starts[1:], None], strict=True)
    ]
    path = workbook(tmp_path / "blocks.xlsx", *sheets, ("About", rows[:2]))
    wrong = [("mismatch", 4, "Total"), ("mismatch", 4, "Shortfall")]
    assert serious(tieout.check(path)) == wrong
    for out in (tmp_path / "out.xlsx", tmp_path / "out.csv"):
        assert cli("fill", path, "--out", out).exit_code == 1
        result = tieout.check(out)
        assert ([each.column for each in result.findings], result.files[0].cells.not_checked) == (
            ["Total", "Shortfall"],
            0,
        )
    assert openpyxl.load_workbook(tmp_path / "out.xlsx")["Covering Offer"]["D2"].value == 10_770


def test_fill_writes_real_numbers_to_a_workbook_and_keeps_its_input(tmp_path):
    source = write(tmp_path / "in.csv", text_of(example("ercot-exposure")))
    assert cli("fill", source, "--out", tmp_path / "out.xlsx").exit_code == 0
    sheet = openpyxl.load_workbook(tmp_path / "out.xlsx").active
    assert (sheet["B7"].value, sheet["B8"].value, sheet["D20"].value) == (31.4, 2, 16_800 * 62.8)
    assert tieout.check(tmp_path / "out.xlsx").exit_code == 0
    assert cli("fill", source, "--out", source, "--force").exit_code == 2
    assert rows_of(source.read_text()) == example("ercot-exposure")


def test_a_figure_split_by_its_own_comma_is_not_misread(tmp_path):
    path = write(
        tmp_path / "w.csv", text_of(example("ieso-guarantee")).replace('Start-up Cost,"8,000"', "Start-up Cost,8,000")
    )
    assert serious(tieout.check(path))[0] == ("bad_cell", 6, "Start-up Cost")


@pytest.mark.slow
def test_the_public_files_are_clean_on_both_clock_change_days(shared):
    result = tieout.check(shared / "public")
    assert (list(result.findings), result.exit_code) == ([], 0)
    assert {file.report for file in result.files} == {"NYISO_DA_LBMP", "NYISO_RT_LBMP", "IESO_ZONAL_DEMAND"}
    assert {date(2017, 11, 5), date(2022, 3, 13)} <= {file.date for file in result.files}
    assert (len(result.files), sum(file.cells.not_checked for file in result.files)) == (34, 0)


@pytest.mark.parametrize("line", [3, 20, 35, 376])
def test_25_cents_on_one_zones_price_is_one_finding(shared, tmp_path, line):
    rows = rows_of((shared / "public/20171105damlbmp_zone.csv").read_text())
    rows[line - 1][3] = f"{float(rows[line - 1][3]) + 0.25:.2f}"
    assert serious(tieout.check(write(tmp_path / "damlbmp.csv", text_of(rows)))) == [
        ("mismatch", line, "LBMP ($/MWHr)")
    ]


def test_a_price_file_that_lacks_rows_says_so_and_raises_no_false_alarm(shared, tmp_path):
    rows = rows_of((shared / "public/20171105damlbmp_zone.csv").read_text())
    for kept, hours in ((rows[:-20], "22:00 and 23:00"), (rows[:19] + rows[20:], "01:00")):
        (finding,) = tieout.check(write(tmp_path / "damlbmp.csv", text_of(kept))).findings
        assert (finding.code, finding.message.endswith(f"from {hours}.")) == ("missing_hours", True)


def test_a_file_in_the_monthly_zip_is_cited_by_its_member(shared, tmp_path):
    with zipfile.ZipFile(shared / "public/20220301realtime_zone_csv.zip") as month:
        rows = rows_of(month.read("20220313realtime_zone.csv").decode())
    rows[499][3] = f"{float(rows[499][3]) + 0.25:.2f}"
    with zipfile.ZipFile(tmp_path / "month.zip", "w") as month:
        month.writestr("20220313realtime_zone.csv", text_of(rows))
    (finding,) = tieout.check(tmp_path / "month.zip").findings
    assert str(finding.location) == f"{tmp_path / 'month.zip'}!20220313realtime_zone.csv:500"


def test_zonal_demand_allows_for_ten_roundings_and_needs_every_hour(shared, tmp_path):
    rows = rows_of((shared / "public/PUB_DemandZonal_2021.csv").read_text())[:76]
    rows[10][7] = str(int(rows[10][7]) + 12)
    del rows[40]
    assert serious(tieout.check(write(tmp_path / "demand.csv", text_of(rows)))) == [
        ("mismatch", 11, "Zone Total"),
        ("missing_hours", 29, "Hour"),
    ]
