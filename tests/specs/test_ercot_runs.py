"""ERCOT's statements against the day's other runs, in forms that the schema allows and the sample does not have."""

import json
import re
from datetime import date
from decimal import Decimal

import pytest
from ercot_month import ACCOUNT, BANK_DETAILS, billing_files, invoice_xml, settle, statement_xml, write_files
from support import cli

import tieout
from tieout.parsers.reader import read_one
from tieout.specs import Library
from tieout.validators.runs.statement_before import link_statements

DAY = date(2026, 3, 10)
FEE = "ESACAMT"
RUNS = ("RTM_INITIAL", "RTM_FINAL", "RTM_TRUEUP")
EARLIER_DETAILS = r"<BillingDetails>\s*<Activity>Previous.*?</BillingDetails>"
HISTORY = "<History>.*?</History>"


def small(runs=RUNS[:2], faults=None):
    """Statements with two charge types, which are quicker to check."""
    statements = settle([DAY], runs, faults)
    for each in statements:
        drop(each, "RTEIAMTQSETOT")
        drop(each, "LARTRNAMT")
    return statements


def drop(statement, code):
    for figures in (statement.intervals, statement.amounts, statement.billed):
        del figures[code]


def without(pattern, text):
    return re.sub(pattern, "", text, flags=re.DOTALL)


def found(result):
    problems = (each for each in result.findings if each.severity != "note" and not each.knock_on)
    return [(each.column, each.impact) for each in problems]


def checked(folder, *texts):
    return found(tieout.check(write_files({f"{at}.xml": text for at, text in enumerate(texts)}, folder), jobs=1))


@pytest.mark.parametrize(
    ("left_out", "column"),
    [(f"{EARLIER_DETAILS}|{HISTORY}", "BillAmount"), ("<BillAmount>.*?</BillAmount>", "NetAmount")],
)
def test_a_wrong_change_is_priced_without_the_optional_elements(tmp_path, left_out, column):
    statements = small(faults={("billed", DAY, "RTM_FINAL", FEE): 20})
    assert checked(tmp_path, *(without(left_out, statement_xml(each)) for each in statements)) == [(column, 20)]


@pytest.mark.parametrize(("first", "impact"), [(0, 20), (1, None)])
def test_a_wrong_change_that_later_runs_repeat_is_found_once(tmp_path, first, impact):
    statements = small(RUNS, {("billed", DAY, "RTM_INITIAL", FEE): 20})[first:]
    assert checked(tmp_path, *(statement_xml(each, history="net") for each in statements)) == [("BillAmount", impact)]


@pytest.mark.parametrize(("figures", "column"), [("billed", "BillAmount"), ("amounts", "Amount")])
def test_a_misprinted_repeat_has_no_dollars(tmp_path, figures, column):
    initial, final = small()
    text = statement_xml(initial)
    getattr(initial, figures)[FEE] += 20
    misprinted = without(HISTORY, statement_xml(final))
    assert checked(tmp_path, text, misprinted) == [(column, None)]
    assert {impact for _, impact in checked(tmp_path / "alone", misprinted)} == {None}


def test_a_charge_type_that_the_final_lacks_must_be_taken_back(tmp_path):
    initial, final = small()
    drop(final, FEE)
    assert checked(tmp_path / "kept", statement_xml(initial), statement_xml(final)) == [
        ("NetAmount", initial.amounts[FEE])
    ]
    final.billed[FEE] = -initial.amounts[FEE]
    assert checked(tmp_path / "alone", statement_xml(final)) == [("NetAmount", None)]
    folder = write_files(billing_files([initial, final]), tmp_path / "month")
    result = tieout.ledger([folder / "statements"], invoices=[folder / "invoices"], jobs=1)
    assert found(result) == []
    (month,) = [each for each in json.loads(result.to_json())["months"] if each["line_item"] == FEE]
    assert (month["invoiced"], month["unbilled"]) == ("0.00", "0.00")


def test_a_charge_type_that_loses_its_intervals_is_no_surprise_to_diff(tmp_path):
    initial, final = small()
    final.amounts[FEE], final.billed[FEE] = 0, -initial.amounts[FEE]
    text = without("<NumberOfIntervals>96<.*</Interval>", statement_xml(final))
    write_files({"old.xml": statement_xml(initial), "new.xml": text}, tmp_path)
    result = tieout.diff(tmp_path / "old.xml", tmp_path / "new.xml")
    assert (found(result), result.net_change) == ([], initial.amounts[FEE])


def test_a_first_run_is_known_by_its_type_whatever_its_channel(tmp_path):
    (initial,) = small(RUNS[:1], {("billed", DAY, "RTM_INITIAL", FEE): 20})
    assert checked(tmp_path, statement_xml(initial).replace("Channel>1<", "Channel>21<")) == [("BillAmount", 20)]


def test_a_shared_statement_id_never_ties_a_line_to_another_statement(tmp_path):
    day_ahead, initial, final = settle([DAY], ("DAM", *RUNS[:2]))
    (next_day,) = settle([date(2026, 3, 11)], ["DAM"])
    files = {f"statements/{each.run}.xml": statement_xml(each) for each in (day_ahead, initial)}
    files |= {f"invoices/{each.invoice}.xml": invoice_xml([each]) for each in (day_ahead, initial, final, next_day)}
    next_day.day, next_day.run = day_ahead.day, "RTM_INITIAL"
    files["invoices/other.xml"] = invoice_xml([next_day]).replace(ACCOUNT, "123456789").replace(">STL", ">STL9")
    write_files({name: re.sub("<StatementID>[^<]*", "<StatementID>7", text) for name, text in files.items()}, tmp_path)
    result = tieout.invoice(tmp_path / "invoices", tmp_path / "statements", jobs=1)
    assert (
        sorted(each["outcome"] for each in json.loads(result.to_json())["lines"]) == ["not_checked"] * 3 + ["tied"] * 2
    )
    assert result.unconfirmed_impact == 0


def test_float_noise_in_an_invoice_does_not_reach_the_results(tmp_path):
    (statement,) = small(RUNS[:1])
    text = invoice_xml([statement]).replace(f">{statement.net}<", f">{statement.net + Decimal('2E-9')}<")
    write_files({"s.xml": statement_xml(statement), "i.xml": text}, tmp_path)
    (line,) = json.loads(tieout.invoice(tmp_path / "i.xml", tmp_path / "s.xml").to_json())["lines"]
    assert (line["outcome"], line["amount"]) == ("tied", str(statement.net))


@pytest.mark.parametrize("before", ["", "Saved from the portal, twice\n"])
def test_bank_details_in_the_terms_or_in_damaged_xml_are_not_exported(tmp_path, before):
    text = invoice_xml(small(RUNS[:1])).replace(">Invented<", f">Wire to {BANK_DETAILS[1]}<")
    result = cli("export", write_files({"i.xml": before + text}, tmp_path) / "i.xml", "--out", tmp_path / "out")
    assert result.exit_code == (2 if before else 0)
    assert not [file for file in tmp_path.glob("out/*") if BANK_DETAILS[1] in file.read_text()]


@pytest.mark.parametrize(("root", "words"), [("STL_Invoice", "ERCOT_INVOICE, which has a spec"), ("Bill", "from XML")])
def test_a_draft_of_xml_is_refused_with_the_reason(tmp_path, root, words):
    write_files({"i.xml": invoice_xml(small(RUNS[:1])).replace("STL_Invoice", root)}, tmp_path)
    result = cli("specs", "draft", tmp_path / "i.xml")
    assert result.exit_code == 2
    assert words in result.output


def test_linking_statements_leaves_the_parsed_ones_as_they_were(tmp_path):
    folder = write_files({f"{at}.xml": statement_xml(statement) for at, statement in enumerate(small())}, tmp_path)
    parsed = [read_one(str(path), Library()) for path in sorted(folder.glob("*.xml"))]

    def contents(reports):
        return [(report.spec, [dict(table.columns) for table in report.tables.values()]) for report in reports]

    as_parsed = contents(parsed)
    assert contents(link_statements(parsed)) != as_parsed
    assert contents(parsed) == as_parsed
