"""An invented 15-minute market, added with TOML alone, through every command."""

import ast
import json
import re
from collections import Counter
from datetime import UTC, date, datetime
from decimal import Decimal

import pytest
from conftest import ROOT
from support import cli, serious, write

import tieout

MARKET = """
name = "Mesa Grid (invented)"
customer_digits = 4

[clock]
timezone = "America/Denver"
short_day_drops = 3
repeat_mark = "*"
interval_minutes = 15
"""
PROCEDURE = """
[dispute]
title = "Notice of Error"
provision = "rule 12 of the invented tariff"
deadline = { business_days = 10, holidays = [2025-06-19], source = "rule 12" }
"""
SPEC = """
report = "MESA_ENERGY"
layout = "table"
basis = "documented"
source = "Invented"
identity = { customer = "account", version = "issued" }

[[line_items]]
name = "Imbalance"
section = "rows"
columns = ["amount"]
positive = "charge"

[sections.rows]
key = ["day", "interval", "meter"]
every_interval = ["meter"]

[sections.rows.columns]
account = { header = "Account", type = "id" }
issued = { header = "Issued" }
day = { header = "Date", type = "date" }
interval = { header = "Interval", type = "interval" }
meter = { header = "Meter", type = "id" }
mwh = { header = "Withdrawal", unit = "MWh" }
price = { header = "Price", unit = "$/MWh" }
amount = { header = "Amount Due", unit = "$", formula = "mwh * price" }
"""
HEADER = "Account,Issued,Date,Interval,Meter,Withdrawal,Price,Amount Due\n"
QUARTERS = [f"{hour:02}:{minute:02}" for hour in range(24) for minute in (0, 15, 30, 45)]
FIRST, LATER = "2025-06-05 09:00", "2025-08-01 09:00"
SOURCE = [
    path
    for folder in ("api", "books", "cli", "parsers", "specs", "templates", "validators", "workspace")
    for path in (ROOT / folder).rglob("*.py")
]


def rows(account=7, issued=FIRST, day="2025-06-03", labels=QUARTERS, **at_noon):
    """2 MWh at $30 in each quarter hour: $60 each, and $5,760 on an ordinary day."""
    lines = []
    for label in labels:
        figures = {"mwh": 2, "price": 30, "amount": 60} | (at_noon if label == "12:00" else {})
        lines.append(f"{account},{issued},{day},{label},1,{figures['mwh']},{figures['price']},{figures['amount']}\n")
    return "".join(lines)


@pytest.fixture
def specs(tmp_path):
    write(tmp_path / "specs/market.toml", MARKET + PROCEDURE)
    return write(tmp_path / "specs/energy.toml", SPEC).parent


def test_it_is_checked(tmp_path, specs):
    result = tieout.check(write(tmp_path / "a.csv", HEADER + rows(amount=85)), specs=specs)
    (file,) = result.files
    assert (file.customer, file.date, file.version) == ("0007", date(2025, 6, 3), datetime(2025, 6, 5, 15, tzinfo=UTC))
    assert (serious(result), result.net_impact) == ([("mismatch", 50, "Amount Due")], 25)


def test_it_is_compared(tmp_path, specs):
    old = write(tmp_path / "in/a.csv", HEADER + rows())
    new = write(tmp_path / "in/b.csv", HEADER + rows("0007", LATER, mwh=5, amount=150))
    for result in (tieout.diff(tmp_path / "in", specs=specs), tieout.diff(old, new, specs=specs)):
        assert [(cause.kind, cause.amount) for cause in result.causes] == [("quantity", -90)]
        assert {change.column for change in result.changes} == {"Withdrawal", "Amount Due"}


def test_it_is_shadowed(tmp_path, specs):
    own = write(tmp_path / "own.csv", "Date,Interval,Meter,Withdrawal\n2025-06-03,12:00,1,0.5\n")
    assert tieout.shadow(write(tmp_path / "a.csv", HEADER + rows()), own, specs=specs).net_impact == 45


def test_it_is_invoiced(tmp_path, specs):
    report = write(tmp_path / "a.csv", HEADER + rows() + rows(day="2025-06-04"))
    invoice = write(tmp_path / "bill.csv", "Line Item,From,To,Amount\nImbalance,2025-06-03,2025-06-04,11527.50\n")
    assert tieout.invoice(invoice, report, specs=specs).net_impact == Decimal("7.50")


def test_it_is_disputed_under_its_own_procedure(tmp_path, specs):
    result = tieout.check(write(tmp_path / "a.csv", HEADER + rows(amount=85)), specs=specs)
    request = (tieout.dispute(result, tmp_path / "out", invoice_date="2025-06-09") / "request.html").read_text("utf-8")
    # Ten business days from Monday June 9, less the holiday, end on Tuesday June 24.
    for words in ("Notice of Error", "To Mesa Grid", "rule 12", "$25.00", "2025-06-24", "0007"):
        assert words in request
    assert "New England" not in request


def test_a_market_with_no_procedure_gets_a_neutral_letter(tmp_path, specs):
    write(specs / "market.toml", MARKET)
    report = write(tmp_path / "a.csv", HEADER + rows(amount=85))
    said = cli("dispute", report, "--specs", specs, "--out", tmp_path / "out", "--invoice-date", "2025-06-09").stdout
    request = (tmp_path / "out/request.html").read_text("utf-8")
    assert ("Request for a billing correction" in request, "$25.00" in said) == (True, True)
    assert not re.search("Deadline|New England|Billing Adjustment", request + said)


def test_one_table_may_hold_several_customers_days_and_versions(tmp_path, specs):
    text = HEADER + rows(amount=85) + rows(8, amount=70) + rows(7, LATER, mwh=3, amount=90) + rows(day="2025-06-04")
    path = write(tmp_path / "all.csv", text)
    result = tieout.check(path, specs=specs, customer="7")
    assert [file.status for file in result.files] == ["superseded", "checked", "checked"]
    assert (result.net_impact, tieout.check(path, specs=specs, customer="8").net_impact) == (0, 10)
    assert tieout.diff(path, specs=specs).net_change == -5


def test_two_files_of_several_days_are_compared_day_by_day(tmp_path, specs):
    old = write(tmp_path / "a.csv", HEADER + rows() + rows(day="2025-06-04"))
    new = write(tmp_path / "b.csv", HEADER + rows(7, LATER) + rows(7, LATER, "2025-06-04", mwh=3, amount=90))
    assert tieout.diff(old, new, specs=specs).net_change == -30


def test_the_file_name_may_give_the_customer_and_version(tmp_path, specs):
    identity = 'identity.file_name = "mesa_{customer}_{version}.csv"'
    write(specs / "energy.toml", re.sub("identity = .*", identity, SPEC))
    (file,) = tieout.check(write(tmp_path / "MESA_12_20250606T101500Z.csv", HEADER + rows()), specs=specs).files
    assert (file.customer, file.version) == ("0012", datetime(2025, 6, 6, 10, 15, tzinfo=UTC))
    assert serious(tieout.check(write(tmp_path / "x.csv", HEADER + rows()), specs=specs)) == [
        ("unreadable", None, None)
    ]


def test_a_row_whose_version_cannot_be_read_is_named(tmp_path, specs):
    result = tieout.check(write(tmp_path / "a.csv", HEADER + rows() + rows(issued="final")), specs=specs)
    assert (serious(result), result.exit_code) == ([("unreadable", 98, None)], 2)


@pytest.mark.parametrize(
    ("day", "labels", "start"),
    [
        ("2025-11-02", [*QUARTERS[:8], *(f"{each}*" for each in QUARTERS[4:8]), *QUARTERS[8:]], (11, 2, 6)),
        ("2025-03-09", QUARTERS[:8] + QUARTERS[12:], (3, 9, 7)),
    ],
)
def test_its_clock_changes(tmp_path, specs, day, labels, start):
    path = write(tmp_path / "a.csv", HEADER + rows(issued="2025-12-01", day=day, labels=labels))
    starts = tieout.read(path, specs=specs).sections["rows"]["interval_start_utc"]
    midnight = datetime(2025, *start, tzinfo=UTC)
    assert [(each - midnight).total_seconds() / 900 for each in starts] == list(range(len(labels)))
    assert serious(tieout.check(path, specs=specs)) == []


def test_an_interval_that_is_missing_or_off_the_grid(tmp_path, specs):
    missing = write(tmp_path / "a.csv", HEADER + rows(labels=QUARTERS[:-1]))
    assert serious(tieout.check(missing, specs=specs)) == [("missing_hours", 2, "Interval")]
    off = write(tmp_path / "b.csv", HEADER + rows(labels=[*QUARTERS[:-1], "23:50"]))
    assert serious(tieout.check(off, specs=specs)) == [("bad_cell", 97, "Interval")]


HALVES = [f"{minutes // 60:02}:{minutes % 60:02}" for minutes in range(30, 1441, 30)]


@pytest.fixture
def london(specs):
    write(specs / "market.toml", MARKET.replace("America/Denver", "Europe/London").replace("= 15", "= 30"))
    return specs


@pytest.mark.parametrize("change", [["01:30", "02:00", "01:30*", "02:00*"], ["01:30", "01:00*", "01:30*", "02:00"]])
def test_end_labels_on_the_long_day(tmp_path, london, change):
    labels = HALVES[:2] + change + HALVES[4:]
    path = write(tmp_path / "a.csv", HEADER + rows(issued="2025-12-01", day="2025-10-26", labels=labels))
    starts = tieout.read(path, specs=london).sections["rows"]["interval_start_utc"]
    # The day starts in summer time, an hour ahead of UTC, and has 50 half hours.
    midnight = datetime(2025, 10, 25, 23, tzinfo=UTC)
    assert [(each - midnight).total_seconds() / 1800 for each in starts] == list(range(50))


def test_a_spec_may_say_that_labels_are_ends(tmp_path, london):
    write(london / "energy.toml", SPEC.replace('"interval" }', '"interval", marks = "end" }'))
    path = write(tmp_path / "a.csv", HEADER + rows(labels=["12:00"]))
    starts = tieout.read(path, specs=london).sections["rows"]["interval_start_utc"]
    assert list(starts) == [datetime(2025, 6, 3, 10, 30, tzinfo=UTC)]


def test_a_draft_has_the_length_of_the_intervals(tmp_path):
    path = write(tmp_path / "a.csv", HEADER + rows(labels=HALVES))
    assert 'type = "interval", minutes = 30' in cli("specs", "draft", path).stdout


@pytest.mark.parametrize(
    ("header", "cell", "days", "expected"),
    [
        ("", "", ["2025-06-03"], []),
        ("", "", ["2025-06-02", "2025-06-03"], []),
        ("", "", ["2025-06-03", "2025-06-04"], [("missing_column", 1, "Fee")]),
        (",Fee", ",", ["2025-06-02", "2025-06-03"], []),
        (",Fee", ",", ["2025-06-03", "2025-06-04"], [("blank_cell", 3, "Fee")]),
    ],
)
def test_a_dated_column_is_due_only_on_its_days(tmp_path, specs, header, cell, days, expected):
    spec = re.sub("(identity|every_interval) = .*", "", SPEC)
    write(specs / "energy.toml", spec + 'fee = { header = "Fee", unit = "$", from = 2025-06-04 }')
    body = "".join(rows(day=day, labels=["12:00"]) for day in days)
    path = write(tmp_path / "a.csv", HEADER.replace("\n", f"{header}\n") + body.replace("\n", f"{cell}\n"))
    assert serious(tieout.check(path, specs=specs)) == expected


@pytest.mark.parametrize(
    ("name", "expected"),
    [
        ("20250603_20250606.csv", []),
        ("20250602_20250606.csv", [("date_mismatch", 1, None)]),
        ("20250603_2.csv", [("unreadable", None, None)]),
    ],
)
def test_a_fault_in_the_file_name(tmp_path, specs, name, expected):
    write(specs / "energy.toml", re.sub("identity = .*", 'identity.file_name = "{day}_{version}.csv"', SPEC))
    assert serious(tieout.check(write(tmp_path / name, HEADER + rows()), specs=specs)) == expected


def test_a_heading_of_its_own_may_give_an_offset(tmp_path, specs):
    heading = """
[mis]
file_name = '(?P<report>[A-Z_]+)-(?P<customer>[0-9]+)-(?P<day>[0-9]{8})-(?P<version>[0-9]{12})'
date_line = 'Day (?P<day>[^ ]+) issued (?P<version>.*)'
"""
    write(specs / "market.toml", MARKET + heading)
    write(specs / "energy.toml", re.sub("identity = .*", "", SPEC).replace('"table"', '"mis"'))
    top = "C,MESA_ENERGY-7-20250603-202506051500\nC,Day 2025-06-03 issued 2025-06-05 09:00-06:00\n"
    body = "".join(f"D,{row}\n" for row in rows(amount=85).splitlines())
    result = tieout.check(write(tmp_path / "a.csv", f"{top}H,{HEADER}{body}T,96\n"), specs=specs)
    assert (result.files[0].version, result.net_impact) == (datetime(2025, 6, 5, 15, tzinfo=UTC), 25)


def test_one_key_of_a_built_in_market_can_be_changed(tmp_path):
    changed = 'name = "ISO New England"\ndispute.deadline = { months = 1, source = "our counsel" }'
    folder = write(tmp_path / "specs/market.toml", changed).parent
    options = ("--specs", folder, "--out", tmp_path / "out", "--invoice-date", "2025-11-10")
    said = cli("dispute", ROOT / "examples/reports", *options).stdout
    assert ("Deadline: 2025-12-10" in said, "our counsel" in said) == (True, True)


def test_a_stored_spec_that_is_called_market_toml_is_still_a_spec(tmp_path):
    folder = write(tmp_path / "specs/market.toml", SPEC.replace('"interval" }', '"interval", minutes = 15 }')).parent
    result = tieout.check(write(tmp_path / "a.csv", HEADER + rows(amount=85)), specs=folder)
    assert json.loads(result.to_json())["net_impact"] == "25.00"


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (MARKET.replace("America/Denver", "Mesa"), "'Mesa' is no time zone"),
        (MARKET.replace("= 15", "= 7"), "'interval_minutes' cannot be 7"),
        (MARKET.replace("timezone", "timezon"), "clock: unknown key 'timezon'; did you mean 'timezone'"),
        (MARKET.replace("interval_minutes = 15", ""), "give the interval's 'minutes'"),
        (MARKET + PROCEDURE.replace("business_days = 10,", ""), "exactly one of 'months'"),
        ("customer_digits = 4", "a market starts with name"),
    ],
)
def test_a_wrong_market_is_refused_with_its_place(specs, text, message):
    write(specs / "market.toml", text)
    result = cli("specs", "lint", specs)
    assert (result.exit_code, message in result.stderr, ".toml" in result.stderr) == (2, True, True)


def test_no_python_file_of_the_product_names_a_market():
    markets = re.compile(r"new.?england|iso.?ne\b|ercot|nyiso|ieso|\b(?:pjm|caiso|miso|spp)\b|New_York", re.IGNORECASE)
    assert {(path.name, name) for path in SOURCE for name in markets.findall(path.read_text("utf-8"))} == set()


def test_no_two_classes_share_a_name():
    trees = (ast.parse(path.read_text("utf-8")) for path in SOURCE)
    names = Counter(node.name.lstrip("_") for tree in trees for node in tree.body if isinstance(node, ast.ClassDef))
    assert [name for name, count in names.items() if count > 1] == []
