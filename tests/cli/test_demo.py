"""The demo's folder is a workspace, in which the routine works. The amounts are those that the examples plant."""

import json
import shutil
from decimal import Decimal

import pytest
from support import EXAMPLES, cli

BEFORE, AFTER = ("--as-of", "2025-11-12"), ("--as-of", "2026-03-20")


def reviews(day, exit_code):
    result = cli("run", *day, "--json", "-")
    assert result.exit_code == exit_code, result.output
    return json.loads(result.stdout)


@pytest.mark.slow
def test_the_demo_leads_with_the_run_and_leaves_the_routine_to_the_user(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    made = cli("demo")
    assert made.exit_code == 0, made.output
    assert made.output.splitlines()[2:4] == ["  tieout run --as-of 2025-11-12", "    8 errors need a decision."]
    assert "Open tieout-demo/out/index.html first" in made.output.replace("\\", "/")

    monkeypatch.chdir("tieout-demo")
    assert not (tmp_path / "tieout-demo/specs").exists()
    pages = [page.read_text("utf-8") for page in (tmp_path / "tieout-demo/out").glob("*.html")]
    assert any("$1,234.56" in page for page in pages)
    # The demo is built under a draft's name, which must be in no page.
    assert not any("~$" in page or tmp_path.name in page for page in pages)

    first = reviews(BEFORE, 1)
    assert [(review["review"], review["new"]) for review in first["reviews"]] == [("open", True)] * 8
    assert {Decimal("1234.56"), Decimal(250)} <= {Decimal(review["impact"]) for review in first["reviews"]}
    assert first["strays"] == []

    assert cli("dispute", *BEFORE).exit_code == 0
    last = reviews(AFTER, 0)
    assert sorted(request["credited"] for request in last["requests"]) == ["0.00", "1220.80"]


@pytest.mark.slow
def test_the_demos_run_links_the_monthly_bill_and_leaves_under_5_percent_not_checked(tmp_path, monkeypatch):
    monkeypatch.chdir(shutil.copytree(EXAMPLES, tmp_path / "demo"))
    result = reviews(BEFORE, 1)
    assert {link["line"]: (link["report"], link["columns"]) for link in result["links"]} == {
        "FCM Daily Charge": ("SD_FCMDLYCHRGSTLDTL", "Daily Charge"),
        "OATT Schedule 9 RNS": ("TR_OATTSCH9RNS2", "-Network Service Charge"),
        "Regulation": ("SR_REGSUMMARY", "Regulation Charge"),
        "FTR Congestion Credit": ("SD_MTFTR", "Congestion Credit"),
    }
    lines = [line for line in result["lines"] if "BL_INVOICE" in line["file"]]
    assert {line["outcome"] for line in lines} == {"tied"}
    linked = {link["line"] for link in result["links"]}
    assert {line["line_item"] for line in lines} == {"Day-Ahead Energy", "Real-Time Energy", *linked}
    (monthly,) = (bill for bill in result["bills"] if "BL_INVOICE" in bill["file"])
    for bill in (monthly, result["bill"]):
        assert Decimal(bill["not_checked"]) < Decimal(bill["invoiced"]) * Decimal("0.05")
