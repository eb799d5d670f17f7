"""A shadow settlement in every output."""

import csv
import json
import re
from datetime import timedelta
from decimal import Decimal

import openpyxl
import pytest
from metered import NODE, Desk, by_hour, codes, finding, five_minute_report, loads, with_more, worth
from support import DAY, cli, cli_json

LOADS = loads(DAY)
NEXT_DAY = DAY + timedelta(days=1)
OWED = worth(DAY, 17, 5) + worth(NEXT_DAY, 17, 5)


def cells_of(path):
    return [str(value) for sheet in openpyxl.load_workbook(path) for row in sheet.values for value in row if value]


@pytest.fixture(scope="module")
def mixed(tmp_path_factory):
    """On two days: 11 differs, 12 is in doubt, 13 agrees, 14 is only the ISO's and <b>15 only ours."""
    desk, rows = Desk(tmp_path_factory.mktemp("mixed")), []
    ours = {11: with_more(LOADS, 17, 5), 12: [-each for each in LOADS], 13: LOADS, "<b>15": [-1] * 24}
    for day in (DAY, NEXT_DAY):
        desk.settle(day, {"11": LOADS, "12": LOADS, "13": LOADS, "14": [-10] * 24})
        rows += [row for meter, figures in ours.items() for row in by_hour(day, meter, figures)]
    desk.write(rows)
    return desk


def test_the_verdict_is_in_an_analysts_words(mixed):
    shown = cli("shadow", mixed.reports, "--own", mixed.own).stdout
    assert "2 differences; 1 doubt about a sign, unit or time; " in shown
    assert f"${OWED} (owed to the customer" in shown
    assert "if your data is right; Real-Time Energy only" in shown


def test_every_output_has_the_same_dollars(mixed, tmp_path):
    options = [part for kind in ("html", "xlsx", "csv", "json") for part in (f"--{kind}", tmp_path / f"out.{kind}")]
    cli("shadow", mixed.reports, "--own", mixed.own, *options)
    found = json.loads((tmp_path / "out.json").read_text("utf-8"))
    assert (found["net_impact"], found["unpriced"] > 0) == (str(OWED), True)
    with (tmp_path / "out.csv").open(encoding="utf-8-sig") as file:
        assert sum(Decimal(row["impact"]) for row in csv.DictReader(file) if row["code"] == "own_differs") == OWED
    assert f"${OWED}" in (tmp_path / "out.html").read_text("utf-8")
    cells = " ".join(cells_of(tmp_path / "out.xlsx"))
    assert [text for text in (str(int(OWED)), "sign reversed", "Asset ID 14") if text not in cells] == []


def test_the_page_plots_each_series_that_differs_and_no_other(mixed):
    page = mixed.shadow().to_html()
    assert set(re.findall(r"Asset ID (\d+), Load Reading", page)) == {"11", "12"}
    assert ("<b>15" in page, re.search(r"\bnan\b", page)) == (False, None)


def test_two_processes_give_what_one_does(mixed):
    one, two = (cli_json("shadow", mixed.reports, "--own", mixed.own, "--jobs", jobs) for jobs in (1, 2))
    for name in ("net_impact", "findings", "assets", "coverage"):
        assert one[1][name] == two[1][name]


def test_a_request_claims_only_what_is_in_no_doubt(mixed, tmp_path):
    result = cli("dispute", mixed.reports, "--own", mixed.own, "--out", tmp_path / "out")
    claims = [json.loads(path.read_text("utf-8")) for path in tmp_path.rglob("claim.json")]
    assert (sum(Decimal(each["amount"]) for each in claims), result.exit_code != 0) == (OWED, True)


def test_the_ledger_takes_own_data_and_its_settings(mixed):
    shown = cli("ledger", mixed.reports, "--own", mixed.own)
    assert (f"${OWED}" in shown.stdout, shown.exit_code != 0) == (True, True)
    as_is = cli("ledger", mixed.reports, "--own", mixed.own, "--own-as-is")
    assert f"${OWED}" not in as_is.stdout


class TestHourlyBesideFiveMinutes:
    @pytest.fixture
    def desk(self, tmp_path):
        desk = Desk(tmp_path)
        five_minute_report(desk.reports, DAY)
        generation = with_more([-each for each in LOADS], 17, 6)
        desk.write(by_hour(DAY, NODE, generation), "Date,Hour Ending,Location ID,Revenue Metered Generation (MWh)")
        return desk

    def test_it_is_one_difference_that_says_how_it_was_spread(self, desk):
        result = desk.shadow()
        differs = finding(result, "own_differs")
        assert (codes(result), result.net_impact, differs.estimated) == (["own_differs"], worth(DAY, 17, 6), True)
        assert (differs.difference, "spread evenly" in differs.message) == (6, True)

    def test_the_request_says_so_too(self, desk):
        out = desk.folder / "out"
        cli("dispute", desk.reports, "--own", desk.own, "--out", out)
        assert Decimal(json.loads((out / "claim.json").read_text("utf-8"))["amount"]) == worth(DAY, 17, 6)
        letters = [path.read_text("utf-8") for path in out.iterdir() if path.suffix in (".md", ".txt", ".html")]
        assert any("12 intervals" in letter for letter in letters)
        assert any("12 intervals" in text for path in out.glob("*.xlsx") for text in cells_of(path))
