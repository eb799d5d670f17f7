"""Users' own data, settings, invoices, worksheets and requests, as each release read or wrote them."""

import json
import re
from decimal import Decimal
from fractions import Fraction

import pytest
from released_files import (
    OWN,
    RESETTLED,
    RIGHT,
    SECOND,
    SHEETS,
    SPECS,
    STORED,
    cli,
    cli_json,
    figures,
    json_in_examples,
    rows_of,
    serious,
    unpacked,
    write,
)

import tieout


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


# What 732211f read and wrote.


@pytest.mark.parametrize(
    ("name", "day", "hour", "reading"),
    [
        ("export", 1, "18", "-28.703"),
        ("stamped", 1, "18", "-28.703"),
        ("moved", 1, "18", "-28.703"),
        ("across", 1, "18", "-28.703"),
        ("unsigned", 1, "18", "28.703"),
        ("repeated", 2, "02X", "-28.703"),
        ("counted", 2, "18", "-28.703"),
    ],
)
def test_a_settings_file_says_how_own_data_is_read(name, day, hour, reading):
    reports = list(unpacked().glob(f"examples/reports/SD_RTLOAD_*_2025110{day}00_*"))
    result = tieout.shadow(reports, SECOND / f"own/{name}.csv", own_settings=SECOND / f"own/{name}.toml")
    (error,) = [finding for finding in result.findings if finding.severity == "error"]
    assert (error.code, error.expected) == ("own_differs", Decimal(reading))
    assert dict(error.key) == {"Trading Interval": hour, "Asset ID": "502"}


def test_a_settings_file_puts_assets_in_zones():
    """It puts the mill at the wind farm's node, so in every hour the reports' zone has too much load."""
    reports = list(unpacked().glob("examples/reports/*_2025110100_*"))
    assert serious(tieout.check(reports)) == []
    result = tieout.check(reports, own_settings=SECOND / "own/zones.toml")
    hours = {finding.key["Trading Interval"] for finding in result.findings if finding.code == "mismatch"}
    assert len(hours) == 24


@pytest.mark.parametrize(
    ("name", "paths", "followed_up"),
    [
        ("check", "reports resettled", ("A-17", "2026-02-10", "1080.85", "0.00", "open")),
        ("invoice", "reports --invoice invoice.csv", ("A-17", "2026-02-10", "250.00", "0.00", "open")),
        ("meters", "reports resettled", ("A-17", None, "1291.27", "1220.80", "partly_credited")),
        ("ercot", "ercot/statements", (None, None, "412.50", "0.00", "open")),
    ],
)
def test_a_stored_claim_is_followed_up(name, paths, followed_up):
    _, document = json_in_examples(f"ledger {paths} --requests ../requests/{name}")
    (request,) = document["requests"]
    assert tuple(request[key] for key in ("invoice", "deadline", "amount", "credited", "status")) == followed_up


def test_a_stored_claim_still_finds_its_cells_in_a_later_version(tmp_path):
    """Of the claim's four errors, the later version puts right the payment that was $1,234.56 short."""
    (first,) = unpacked().glob("examples/reports/SR_DALOCSUM_*_2025110200_*")
    text = first.read_bytes().decode().replace("-633.17", "601.39")
    text = text.replace("20251103143000", "20251201143000").replace("11/03/2025 14:30", "12/01/2025 14:30")
    later = write(tmp_path / first.name.replace("20251103143000", "20251201143000"), text)
    result = tieout.ledger([unpacked() / "examples/reports", later], requests=unpacked() / "requests/check")
    (request,) = json.loads(result.to_json())["requests"]
    assert (request["status"], request["credited"]) == ("partly_credited", "1234.56")
