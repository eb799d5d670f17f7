"""The SS_ family, files for one subaccount, the invoice's line names, limits on shares, and meter-data requests."""

import json
from datetime import date, datetime
from decimal import Decimal

import pytest
from support import EXAMPLES, cli, cli_json, reports, sample, save, serious, text_of, with_cell, write

import tieout
from tieout.examples.market import WIND
from tieout.specs import Library

HEADERS = (
    "H,Trading Date,Trading Interval,DUNS Number,DUNS Name,Asset ID,Asset Name,Location ID,Location Name,"
    "Calculation Description,Rate,Quantity,Total Asset Dollars,Allocation Share,Customer Dollars,Comments"
)
UNITS = "H,Date,Hour End,String,String,Number,String,Number,String,String,$,MW,$,%,$,String"
FIRST, LATER = datetime(2014, 2, 10, 12), datetime(2014, 6, 10, 12)


def special(folder, *rows, report="SS_WRNCPDFST", version=FIRST, subaccount=""):
    """A report of 2014-01-15. Each row is a description and its dollars, for one asset and hour."""
    name = f"{report}_000000077_2014011500_{version:%Y%m%d%H%M%S}{subaccount and '_' + subaccount}.CSV"
    lines = ["C,Title", f"C,{name}", "C,Invented", f"C,Date: 01/15/2014 and Version: {version:%m/%d/%Y %H:%M:%S} GMT"]
    lines += [HEADERS, UNITS, *(f"D,01/15/2014,09,,,1,A,,,{text},,,{amount},100,{amount}," for text, amount in rows)]
    return write(folder / name, "\n".join([*lines, f"T,{len(rows)} lines", ""]))


def paying(amount):
    return f"{amount} x 1", amount


def excerpt(shared, report):
    (path,) = (shared / "isone/current").glob(f"{report}_*")
    return path


def invoice(path, period, *lines):
    rows = [["Line Item", "From", "To", "Amount"], *([name, *period, amount] for name, amount in lines)]
    return write(path, text_of(rows))


def outcomes(invoices, folder):
    return [line["outcome"] for line in cli_json("invoice", invoices, folder)[1]["lines"]]


def test_the_isos_rows_are_evaluated_but_for_the_one_with_a_stray_bracket(shared):
    result = tieout.check(excerpt(shared, "SS_NCPCPG"))
    (file,) = result.files
    assert serious(result) == [("missing_trailer", 17, None)]
    # Six totals are right to the cent and four within rounding. All eleven shares are exact.
    assert (file.report, file.cells.exact, file.cells.rounding, file.cells.not_checked) == ("SS_NCPCPG", 17, 4, 1)


@pytest.mark.parametrize(
    ("text", "passes", "fails"),
    [
        # 200.005 x 10.005 = 2001.050, and 200.005 x 10.0005 = 2000.150.
        ("[(200 x 10.00)]", "2001.05", "2001.06"),
        ("[(200 x 10.000)]", "2000.15", "2000.16"),
        ("[(200 x 10)]", "2001.05", "2001.06"),
        ("[(300 + 100) - (150)]", "250", "550"),
    ],
)
def test_operands_are_allowed_their_printed_decimals(tmp_path, text, passes, fails):
    assert serious(tieout.check(special(tmp_path, (text, passes)))) == []
    assert serious(tieout.check(special(tmp_path, (text, fails)))) == [("mismatch", 7, "Total Asset Dollars")]


def test_a_reduction_may_share_an_hour_but_a_row_may_not_repeat(tmp_path):
    adjustment = ("10300 - 7000", 3300)
    old = special(tmp_path, adjustment, ("(20000 - 21000) * (3300 / 6600)", -500))
    assert [each.code for each in tieout.check(old).findings] == []
    new = special(tmp_path, adjustment, ("(20000 - 20800) * (3300 / 6600)", -400), version=LATER)
    assert tieout.diff(old, new).net_change == 100
    assert serious(tieout.check(special(tmp_path, adjustment, adjustment))) == [("duplicate_key", 8, None)]


def test_each_report_of_the_family_keeps_its_name_and_its_dollars(tmp_path):
    special(tmp_path, ("100 + 20", 100), report="SS_ONE")
    special(tmp_path, ("100 + 50", 100), report="SS_TWO", version=LATER)
    special(tmp_path, ("100 + 70", 100))
    result = cli_json("check", tmp_path)[1]
    assert {file["status"] for file in result["files"]} == {"checked"}
    found = {each.line_item: each.impact for each in tieout.check(tmp_path).findings if not each.knock_on}
    assert found == {"SS_ONE": 20, "SS_TWO": 50, "Winter Reliability": 70}
    assert cli("dispute", tmp_path, "--out", tmp_path / "out").stdout.startswith("Request: 3 errors, $140.00")


def test_a_report_that_is_only_named_like_the_family_has_no_spec(tmp_path):
    path = special(tmp_path, paying(1), report="SS_ONE")
    write(path, path.read_text("utf-8").replace(HEADERS, "H," + ",".join("abcdefghijklmno")))
    assert [each.code for each in tieout.check(path).findings] == ["no_spec"]


def test_a_user_can_extend_a_member_of_the_family(tmp_path):
    special(tmp_path / "in", ("100 + 20", 100), report="SS_ONE")
    item = '{ name = "Uplift", section = "calculation", columns = ["customer_dollars"] }'
    write(tmp_path / "specs/one.toml", f'extends = "SS_ONE"\nline_items = [{item}]')
    write(tmp_path / "specs/w.toml", 'extends = "SS_WRNCPDFST"\nsections.calculation.columns.share.aliases = ["Part"]')
    assert tieout.check(tmp_path / "in", specs=tmp_path / "specs").findings[0].line_item == "Uplift"


def test_the_capacity_excerpt(shared, tmp_path):
    path = excerpt(shared, "SR_FCMSUPPLYCREDITSUMSUB")
    result = tieout.check(path)
    assert (serious(result), result.files[0].cells.exact) == ([("missing_trailer", 20, None)], 7 + 4 + 4)
    short = path.read_text("utf-8").replace("Connecticut,97500", "Connecticut,97000").rstrip() + "\nT,11 lines\n"
    assert tieout.check(write(tmp_path / path.name, short)).net_impact == 500


def settled(folder):
    (row,) = cli_json("ledger", folder)[1]["months"]
    return Decimal(row["first_settled"]), Decimal(row["resettled"])


def test_files_for_subaccounts_are_added_up_and_never_compared(tmp_path):
    folder, day = tmp_path / "in", ["2014-01-15"] * 2
    one = special(folder, paying(100), subaccount="000000001")
    two = special(folder, paying(100), subaccount="000000002")
    special(folder, paying(40), subaccount="000000003", version=FIRST.replace(second=9))
    assert [file.status for file in tieout.check(folder).files] == ["checked"] * 3
    assert "different subaccounts" in cli("diff", one, two).stderr
    assert outcomes(invoice(tmp_path / "i.csv", day, ("Winter Reliability", -240)), folder) == ["tied"]
    special(folder, paying(110), subaccount="000000001", version=LATER)
    assert (settled(folder), tieout.diff(folder).net_change) == ((240, 10), 10)


def test_a_subaccounts_first_file_in_a_later_run_leaves_the_net_change_incomplete(tmp_path):
    special(tmp_path, paying(100), subaccount="000000001")
    special(tmp_path, paying(70), subaccount="000000001", version=LATER)
    special(tmp_path, paying(30), subaccount="000000003", version=LATER)
    result = tieout.diff(tmp_path)
    assert (result.net_change, result.unpriced) == (-30, 1)
    assert any("lacks +30.00" in finding.message for finding in result.findings)


def test_the_customers_own_file_holds_its_subaccounts_dollars(tmp_path):
    special(tmp_path, paying(100), subaccount="000000001")
    special(tmp_path, paying(140))
    assert settled(tmp_path) == (140, 0)


def test_an_error_in_both_a_subaccounts_file_and_the_customers_counts_once(tmp_path):
    short = ("100 x 1", 70)
    special(tmp_path, short, subaccount="000000001")
    assert tieout.check(tmp_path, include_inferred=True).net_impact == 30
    special(tmp_path, short)
    both = tieout.check(tmp_path, include_inferred=True)
    assert (both.net_impact, both.unpriced) == (30, 1)


def arr_lines(path):
    """The sample's dollars by invoice line, as charges."""
    amounts = {}
    rows = [line.split(",") for line in path.read_text("utf-8").splitlines()]
    for row in (row for row in rows if row[0] == "D" and row[2] in ("ON", "OFF")):
        term = "Long Term" if "Annual" in row[1] else "Monthly"
        name = f"ARR {term} {row[2].title()}-Peak Alloc"
        billed = (cell for header, cell in zip(rows[4], row, strict=False) if header in ARR_DOLLARS)
        amounts[name] = amounts.get(name, 0) - sum(Decimal(cell or 0) for cell in billed)
    return list(amounts.items())


ARR_DOLLARS = ("NEMA Contract Dollars", "Load Share Dollars", "Asset Related Demand Dollars")
JUNE = ["2017-06-01", "2017-06-30"]


def test_the_four_arr_lines_tie_singly_together_or_under_the_items_name(shared, tmp_path):
    path = sample(shared, "SD_ARRAWDSUM")
    lines = arr_lines(path)
    assert outcomes(invoice(tmp_path / "all.csv", JUNE, *lines), path) == ["tied"] * 4
    for number, line in enumerate(lines):
        invoice(tmp_path / f"each/{number}.csv", JUNE, line)
    assert outcomes(tmp_path / "each", path) == ["tied"] * 4
    whole = ("Auction Revenue Rights", sum(amount for _, amount in lines))
    assert outcomes(invoice(tmp_path / "old.csv", JUNE, whole), path) == ["tied"]
    wrong = tieout.invoice(invoice(tmp_path / "wrong.csv", JUNE, (lines[0][0], lines[0][1] + 25)), path)
    (found,) = (each for each in wrong.findings if each.section == "invoice")
    assert (found.line_item, found.difference, found.counted) == ("Auction Revenue Rights", -25, False)


def test_an_economic_adjustment_is_no_resettlement(tmp_path):
    names = ("NCPC - DA Economic Adjustment", "Winter Reliability Adjustment", "OATT-Schedule 2 VAR")
    path = invoice(tmp_path / "i.csv", ["2014-01-15"] * 2, *((name, 5) for name in names))
    result = cli_json("invoice", path, special(tmp_path, paying(1)))[1]
    assert [line["resettlement"] for line in result["lines"]] == [False, True, False]
    assert result["lines"][2]["remark"] == "no spec gives the whole of this line"


@pytest.mark.parametrize(
    ("sheet", "typed"),
    [
        ("nyiso-schedule-1", "Withdrawal Share,80%"),
        ("ercot-exposure", "NUCADJ,20%"),
        ("ercot-exposure", "PM,200%"),
        ("ercot-exposure", "Forward Price Factor,150%"),
    ],
)
def test_a_percentage_without_its_sign_is_refused(tmp_path, sheet, typed):
    text = (EXAMPLES / f"worksheets/{sheet}.csv").read_text("utf-8")
    path = write(tmp_path / "in.csv", text.replace(typed, typed[:-1]))
    result = cli("fill", path, "--out", tmp_path / "out.csv")
    assert (result.exit_code, (tmp_path / "out.csv").exists()) == (2, False)
    assert f"write {typed.split(',')[1]}" in result.stderr
    errors = [(each.code, each.column) for each in tieout.check(path).findings if each.severity == "error"]
    assert errors == [("out_of_range", typed.split(",")[0])]


def test_an_ownership_share_over_100_is_an_error(tmp_path):
    file = reports()["SD_RTLOAD"]
    path = write(tmp_path / file.name, with_cell(file.text(), 7, "Ownership Share", "100.01"))
    assert ("out_of_range", 7, "Ownership Share") in serious(tieout.check(path))


def test_every_share_has_limits_or_is_recomputed():
    library = Library()
    for report in library.reports:
        for section in library.outline(report).sections.values():
            for name, column in section.columns.items():
                keys = library.outline(report).column_keys[section.name][name]
                assert column.unit not in ("%", "ratio") or column.limits or keys.formula, (report, name)


def meter_dispute(tmp_path, changes, *options):
    """Dispute one asset's reading in hour 18 of each day, by so many MWh."""
    rows = [["Date", "Trading Interval", "Asset ID", "Load Reading"]]
    for day, change in changes.items():
        files = reports(day)
        reading = files["SD_RTLOAD"].row("assets", hour="18", asset="502")["reading"]
        rows.append([day, 18, 502, f"{float(reading) + change:.3f}"])
        files["SR_DALOCSUM"].sections["subaccount"][1].clear()
        files["SR_DALOCSUM"].row("customer", hour="07", location=WIND)["energy"] -= 50
        save(tmp_path / "in", files, "SD_RTLOAD", "SR_RTLOCSUM", "SR_DALOCSUM")
    own = write(tmp_path / "own.csv", text_of(rows))
    return cli("dispute", tmp_path / "in", "--own", own, "--out", tmp_path / "out", *options).stdout


def test_meter_data_has_a_request_of_its_own_with_its_own_deadline(tmp_path):
    options = ("--with-check", "--invoice-number", "A-1", "--invoice-date", "2025-06-10")
    said = meter_dispute(tmp_path, {date(2025, 6, 3): -5}, *options)
    assert "Deadline: 2025-12-10" in said
    assert "5.000 MWh for Asset ID 502 in 2025-06" in said
    plain, meter = (tmp_path / "out" / name for name in ("000099901-A-1", "000099901-A-1-meter-data"))
    claims = [json.loads((folder / "claim.json").read_text("utf-8")) for folder in (plain, meter)]
    assert [(each["deadline"], each["meter_data"]) for each in claims] == [("2025-09-10", False), ("2025-12-10", True)]
    assert {error["code"] for error in claims[0]["errors"]} == {"mismatch"}
    letter = (meter / "request.html").read_text("utf-8")
    assert ("Manual M-28" in letter, "Billing Policy" in letter, "1,000 MWh" in letter) == (True, False, True)


@pytest.mark.slow
@pytest.mark.parametrize(("second_day", "is_too_small"), [(date(2025, 6, 4), False), (date(2025, 7, 1), True)])
def test_the_threshold_is_for_a_calendar_month(tmp_path, second_day, is_too_small):
    said = meter_dispute(tmp_path, {date(2025, 6, 3): -600, second_day: -400})
    assert ("Meter Data Error request" in said, "too small" in said) == (True, is_too_small)
