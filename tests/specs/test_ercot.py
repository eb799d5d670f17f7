"""ERCOT's statements and invoices, on an invented participant whose figures are worked out without Tieout."""

import re
import zipfile
from datetime import date, timedelta
from decimal import Decimal

import pytest
from ercot_month import (
    BANK_DETAILS,
    RUNS,
    billing_files,
    invoice_xml,
    sample,
    settle,
    statement_xml,
    write_files,
)
from support import EXAMPLES, cli

import tieout

MARCH = [date(2026, 3, 1) + timedelta(n) for n in range(31)]
DAY, LONG_DAY = date(2026, 3, 10), date(2026, 11, 1)
IMBALANCE = "RTEIAMTQSETOT"
REAL_TIME = ("RTM_INITIAL", "RTM_FINAL", "RTM_TRUEUP")


def problems(result):
    return [each for each in result.findings if each.severity != "note" and not each.knock_on]


def priced(result):
    return [(each.code, each.date, each.line_item, each.impact) for each in problems(result)]


def ledger_of(folder, **options):
    return tieout.ledger([folder / "statements"], invoices=[folder / "invoices"], jobs=1, **options)


def check_text(tmp_path, text):
    return tieout.check(write_files({"s.xml": text}, tmp_path) / "s.xml")


def test_the_sample_is_what_its_script_writes():
    for name, text in sample().items():
        assert (EXAMPLES / "ercot" / name).read_bytes() == text.encode(), name


@pytest.mark.slow
def test_in_a_month_each_planted_error_is_found_once_and_nothing_else(tmp_path):
    faults = {
        ("interval", MARCH[7], "RTM_FINAL", IMBALANCE): Decimal("-310.25"),
        ("billed", MARCH[11], "RTM_FINAL", "ESACAMT"): Decimal("88.40"),
        ("line", MARCH[19], "DAM", None): Decimal("-1500.00"),
    }
    statements = settle(MARCH, faults=faults)
    result = ledger_of(write_files(billing_files(statements, faults), tmp_path))
    assert sorted(priced(result)) == [
        ("mismatch", MARCH[7], "RTEIAMT", Decimal("310.25")),
        ("mismatch", MARCH[11], "ESACAMT", Decimal("88.40")),
        ("mismatch", MARCH[19], "Statement total", Decimal("-1500.00")),
    ]
    assert {(each.severity, each.basis) for each in problems(result)} == {("warning", "inferred")}
    assert (result.net_impact, result.unconfirmed_impact, result.unbilled) == (0, Decimal("-1101.35"), 0)
    assert sorted((each.date, each.line_item, each.amount, each.invoice) for each in result.entries) == sorted(
        (each.day.day, code.removesuffix("QSETOT"), -amount, each.invoice)
        for each in statements
        for code, amount in each.amounts.items()
    )


@pytest.mark.parametrize("swapped", [False, True])
@pytest.mark.parametrize("history", ["total", "net"])
def test_each_reading_of_the_totals_is_accepted_and_named(tmp_path, swapped, history):
    (true_up,) = [
        each
        for each in settle([LONG_DAY], REAL_TIME, {("amount", LONG_DAY, "RTM_TRUEUP", "ESACAMT"): 9})
        if each.channel == 3
    ]
    true_up.intervals["ESACAMT"][0] += 9
    files = {"s.xml": statement_xml(true_up, swapped=swapped, history=history), "i.xml": invoice_xml([true_up])}
    write_files(files, tmp_path)
    result = tieout.check(tmp_path / "s.xml")
    (note,) = result.findings
    assert len(true_up.intervals[IMBALANCE]) == 100
    assert note.message.startswith("NetAmount is" if swapped else "StatementTotal is")
    assert note.message.endswith("whole amount." if history == "total" else "run billed.")
    tied = tieout.invoice(tmp_path / "i.xml", tmp_path / "s.xml")
    assert (tied.exit_code, problems(tied)) == (0, [])


def test_a_wrong_billed_change_keeps_its_dollars_after_a_later_run_and_a_wrong_amount_does_not(tmp_path):
    faults = {("billed", DAY, "RTM_INITIAL", "ESACAMT"): 40, ("amount", DAY, "RTM_INITIAL", IMBALANCE): 700}
    result = ledger_of(
        write_files(billing_files(settle([DAY], REAL_TIME[:2], faults)), tmp_path), include_inferred=True
    )
    assert (result.net_impact, [each.line_item for each in problems(result) if each.impact]) == (40, ["ESACAMT"])


def test_a_change_from_a_misquoted_amount_is_found(tmp_path):
    initial, final = settle([DAY], REAL_TIME[:2])
    files = {"initial.xml": statement_xml(initial)}
    initial.amounts[IMBALANCE] -= 75
    final.billed[IMBALANCE] += 75
    result = tieout.check(write_files(files | {"final.xml": statement_xml(final)}, tmp_path))
    assert priced(result) == [("misquoted", DAY, "RTEIAMT", 75)]


@pytest.mark.parametrize(
    ("old", "new", "expected"),
    [
        ("<NumberOfIntervals>24<", "<NumberOfIntervals>25<", [("mismatch", "NumberOfIntervals", 0)]),
        ('NUM="24"', 'NUM="98"', [("missing_hours", "NUM", None)]),
        ("<NetAmount>[^<]*", "<NetAmount>0", [("mismatch", "NetAmount", "net")]),
        ("<PrevTotal>[^<]*", "<PrevTotal>1", [("mismatch", "NetAmount", None)]),
        (r"(Current<(?:.*\n)+?) *<Amount>.*", r"\1", [("blank_cell", "Amount", None)]),
        ("<IntervalValue>[^<]*", "<IntervalValue>NaN", [("bad_cell", "IntervalValue", None)]),
    ],
)
def test_each_other_tie_can_fail(tmp_path, old, new, expected):
    final = settle([DAY], REAL_TIME[:2])[-1]
    found = problems(check_text(tmp_path, re.sub(old, new, statement_xml(final), count=1)))
    assert [(each.code, each.column, each.impact) for each in found] == [
        (code, column, -final.net if impact == "net" else impact) for code, column, impact in expected
    ]


def test_a_missing_interval_is_not_priced(tmp_path):
    result = check_text(tmp_path, re.sub('<Interval NUM="7">.*', "", statement_xml(settle([DAY], ["DAM"])[0]), count=1))
    assert sorted(each.column for each in problems(result)) == ["Amount", "NUM", "NumberOfIntervals"]
    assert (result.unconfirmed_impact, result.unpriced) == (0, 1)


def test_a_statement_with_no_charges_is_billed_all_the_same(tmp_path):
    statements = settle([DAY], ["DAM", "RTM_INITIAL"])
    for each in statements:
        each.intervals = each.amounts = each.billed = {}
    result = ledger_of(write_files(billing_files(statements), tmp_path))
    assert problems(result) == []
    assert [(each.amount, each.invoice) for each in result.entries] == [(0, each.invoice) for each in statements]


def test_intervals_must_fit_the_length_of_the_day(tmp_path):
    text = statement_xml(settle([DAY], ["DAM"])[0]).replace("<OperatingDay>03/10", "<OperatingDay>03/08")
    assert {each.message.partition(" ")[2] for each in problems(check_text(tmp_path, text))} == {
        "has interval 24, where 2026-03-08 has 23 intervals."
    }


def test_charge_types_are_never_dropped_or_mixed_up(tmp_path):
    """One comes only in the final, one goes, one is in both markets, and the imbalance has two lines."""
    day_ahead, initial, final = settle([DAY])
    for statement, code, value in [
        (day_ahead, "BOTHAMT", 1),
        (initial, "BOTHAMT", 2),
        (final, "BOTHAMT", 2),
        (final, "NEWAMTQSETOT", 3),
        (initial, "SECOND", 4),
        (final, "SECOND", 4),
        (initial, "GONEAMT", 0),
    ]:
        statement.intervals[code] = [Decimal(value)] * 24
        statement.amounts[code] = 24 * value
        statement.billed[code] = 24 * value - (initial.amounts.get(code, 0) if statement is final else 0)
    files = {
        name: text.replace("SECOND", IMBALANCE) for name, text in billing_files([day_ahead, initial, final]).items()
    }
    result = ledger_of(write_files(files, tmp_path))
    changes = {}
    for each in result.entries:
        changes.setdefault(each.line_item, []).append(each.change)
    assert (problems(result), result.unbilled) == ([], 0)
    assert changes["NEWAMT"] == [0, -72]
    assert changes["GONEAMT"] == [0, 0]
    assert (changes["BOTHAMT (ERCOT_DAM_STATEMENT)"], changes["BOTHAMT (ERCOT_RTM_STATEMENT)"]) == ([-24], [-48, 0])
    assert sum(changes["RTEIAMT"]) == -final.amounts[IMBALANCE] - 96


def test_other_spellings_and_exponents_are_read(tmp_path):
    statements = settle([DAY])
    files = billing_files(statements)
    for old, new in [
        ("<MarketType>DAM", "<MarketType>Day Ahead"),
        ("<MarketType>RTM", "<MarketType>?"),
        ("<StatementType>RTM_", "<StatementType>"),
        (r"<Channel>(\d)", r"<Channel>\1.0E0"),
        (r"<Amount>([^<]*)", lambda found: f"<Amount>{Decimal(found[1]):E}"),
        (r">\s+<", "><"),
    ]:
        files = {name: re.sub(old, new, text) for name, text in files.items()}
    result = ledger_of(write_files(files, tmp_path))
    assert (problems(result), result.unbilled) == ([], 0)
    assert sum(each.change for each in result.entries) == -sum(each.net for each in statements)


def test_a_statement_of_no_known_market_is_refused(tmp_path):
    result = check_text(tmp_path, statement_xml(settle([DAY], ["DAM"])[0]).replace(">DAM<", ">X<"))
    assert result.exit_code == 2
    assert 'MarketType "X"' in result.findings[0].message


def test_diff_puts_the_final_down_to_its_intervals(tmp_path):
    statements = settle([DAY])
    folder = write_files(billing_files(statements), tmp_path) / "statements"
    result = tieout.diff(folder)
    assert result.net_change == -statements[-1].net
    assert problems(result) == []
    with pytest.raises(tieout.TieoutError, match="different reports"):
        tieout.diff(folder / f"DAM_{DAY}.xml", folder / f"RTM_INITIAL_{DAY}.xml")


def test_an_invoices_other_faults(tmp_path):
    day_ahead, initial, final = settle([DAY])
    files = billing_files([day_ahead, initial, final])
    first, second, third = (f"invoices/{each.invoice}.xml" for each in (day_ahead, initial, final))
    files["invoices/again.xml"] = files[first].replace(day_ahead.invoice, "STL999999")
    files[second] = files[second].replace(initial.invoice, "STL1")
    files[third] = re.sub("<InvoiceTotal>[^<]*", "<InvoiceTotal>($1,000.00)", files[third])
    write_files(files, tmp_path)
    assert sorted((each.code, each.impact) for each in problems(ledger_of(tmp_path))) == [
        ("billed_twice", day_ahead.net),
        ("invoice_total", -1000 - final.net),
        ("other_invoice", None),
    ]
    alone = tieout.invoice(tmp_path / first, tmp_path / f"statements/RTM_FINAL_{DAY}.xml")
    assert (alone.exit_code, [each.code for each in problems(alone)]) == (2, ["missing_days"])


def test_a_line_that_is_not_in_the_totals_is_one_problem(tmp_path):
    (statement,) = settle([DAY], ["DAM"])
    wrong = invoice_xml([statement]).replace(
        f"<StatementAmount>{statement.net}", f"<StatementAmount>{statement.net + 5}"
    )
    write_files({"invoices/i.xml": wrong, "statements/s.xml": statement_xml(statement)}, tmp_path)
    assert priced(ledger_of(tmp_path)) == [("mismatch", DAY, "Statement total", 5)]


def test_a_table_of_charge_types_ties_to_the_statements(tmp_path):
    (statement,) = settle([DAY], ["DAM"])
    table = f"Line Item,From,To,Amount\nDAEPAMT,{DAY},{DAY},{statement.amounts['DAEPAMTQSETOT'] + 7}\n"
    write_files({"i.csv": table, "s.xml": statement_xml(statement)}, tmp_path)
    assert priced(tieout.invoice(tmp_path / "i.csv", tmp_path / "s.xml")) == [("mismatch", DAY, "DAEPAMT", 7)]


def test_bank_details_are_in_no_output(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    statements = settle([DAY], list(RUNS)[:1])
    invoice = invoice_xml(statements, {("line", DAY, "DAM", None): 5}).replace("<Subtotal>", "<Subtotal>1")
    broken = invoice.replace("</RecipientBankAcctNum>", "&</RecipientBankAcctNum>")
    files = {"in/i.xml": invoice, "in/s.xml": statement_xml(statements[0]), "in/broken.xml": broken}
    write_files(files | {"in/other.xml": invoice.replace("STL_Invoice", "CARD_Invoice")}, tmp_path)
    said = []
    for at, command in enumerate(["check in", "invoice in/i.xml in", "ledger in --invoice in"]):
        outputs = [word for kind in ("html", "json", "csv", "xlsx") for word in (f"--{kind}", f"out{at}.{kind}")]
        said.append(cli(*command.split(), *outputs).output)
    for command in [
        "export in/i.xml --out tables",
        "explain in/i.xml --line 9",
        "explain in/i.xml --line 29",
        "specs draft in/i.xml --out drafts",
        "specs draft in/other.xml --out drafts",
        "specs learn in --out learned",
        "shadow in/s.xml --own in/i.xml",
        "dispute in/s.xml --invoice in/i.xml --include-inferred --out packet",
    ]:
        said.append(cli(*command.split()).output)
    assert "copy of in/i.xml holds bank details" in said[-1].replace("\\", "/")
    written = [path for path in tmp_path.rglob("*") if path.is_file() and path.parent.name not in ("in", "sources")]
    assert len(written) > 18
    for path in written:
        if path.suffix == ".xlsx":
            with zipfile.ZipFile(path) as book:
                said += [book.read(name).decode() for name in book.namelist()]
        else:
            said.append(path.read_text("utf-8", errors="replace"))
    assert [detail for detail in BANK_DETAILS for text in said if detail in text] == []
    assert "Usage:" not in "".join(said)
