"""Specs that are learned while a total equals its only part, and kept for the days on which the two differ."""

import json
from decimal import Decimal

import pytest
from invented_quarter import DAYS, OVERBILLED, daily, invent, save
from invented_quarter.forms import report, section

import tieout

pytestmark = pytest.mark.slow


def run(root, files, as_of):
    save(root / "downloads", files)
    (root / "tieout.toml").write_text("jobs = 1\n", "utf-8")
    return json.loads(tieout.run(root, as_of=as_of).to_json())


def mismatches(result):
    return [finding for finding in result["findings"] if finding["code"] == "mismatch"]


def test_specs_from_the_first_week_find_only_the_overbilled_line(tmp_path):
    reports = [daily.day_ahead_ncpc, daily.real_time_ncpc, daily.capacity, daily.regulation]
    first_week = [file for day in DAYS[:7] for make in reports for file in make(day, DAYS[7], False)[0]]
    run(tmp_path / "week", first_week, "2025-10-09")
    (tmp_path / "quarter").mkdir()
    (tmp_path / "week/specs").rename(tmp_path / "quarter/specs")
    result = run(tmp_path / "quarter", invent(reports, []).files, "2026-03-20")
    line, _, too_much = OVERBILLED
    warnings = [finding for finding in result["findings"] if finding["severity"] != "note"]
    assert [(finding["code"], finding["line_item"]) for finding in warnings] == [("mismatch", line)]
    assert Decimal(result["unconfirmed_impact"]) == too_much


def fee_report(day, *, extra=0, overcharge=0):
    """Invented. The fee is on the whole cost, and no header says so."""
    base, rate = Decimal(day.day**3 * 37 % 9000 + 1000) + Decimal("0.37"), Decimal(day.day * 7 % 23 + 11) / 100
    fee = round((base + extra) * rate, 2) + overcharge
    costs = section("Base Cost; Extra Cost; Whole Cost", [(base, extra, base + extra)])
    return report("SR_FEE", day, DAYS[20], costs, section("Fee Rate|$/$; Service Fee", [(rate, fee)]))


def test_a_formula_is_not_held_to_either_twin_once_they_part(tmp_path):
    run(tmp_path, [fee_report(day) for day in DAYS[:12]], "2025-10-22")
    later = [fee_report(DAYS[12], extra=500), fee_report(DAYS[13], overcharge=25)]
    result = run(tmp_path, later, "2025-10-22")
    assert {finding["date"] for finding in mismatches(result)} == {str(DAYS[13])}
