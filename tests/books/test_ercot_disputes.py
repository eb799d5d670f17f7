"""Requests by ERCOT's rules. Each deadline was counted on a calendar."""

import json
from datetime import date
from decimal import Decimal

import pytest
from ercot_month import billing_files, settle, write_files
from support import cli

from tieout.specs import Library

DAY = date(2026, 3, 10)
IMBALANCE = "RTEIAMTQSETOT"
REAL_TIME = ("RTM_INITIAL", "RTM_FINAL", "RTM_TRUEUP")
CONTACT = ["--name", "A", "--email", "a@example.com", "--phone", "555-0100"]


def dispute(folder, days, runs, faults, *options):
    """What was printed, and each request's claim.json."""
    write_files(billing_files(settle(days, runs, faults), faults), folder)
    result = cli("dispute", folder / "statements", "--include-inferred", "--out", folder / "out", *options)
    assert result.exit_code == 0, result.output
    claims = [json.loads(path.read_text()) for path in sorted(folder.glob("out/**/claim.json"))]
    return " ".join(result.output.split()), claims


def test_a_request_has_one_charge_type_one_month_and_its_earliest_deadline(tmp_path):
    days = [date(2026, 5, 14), date(2026, 5, 31), date(2026, 6, 1)]
    faults = {("amount", day, "DAM", "DAEPAMTQSETOT"): 100 for day in days}
    faults[("billed", days[0], "DAM", "DAESAMTQSETOT")] = 7
    faults[("line", days[2], "DAM", None)] = 30
    _, claims = dispute(tmp_path, days, ["DAM"], faults, "--with-check", "--invoice", tmp_path / "invoices", *CONTACT)
    assert [(each["kind"], each["by_line_item"], each["deadline"], each["missing_fields"]) for each in claims] == [
        # Issued on Monday May 18, with Memorial Day to come.
        ("Day-ahead statement", {"DAEPAMT": "200.00"}, "2026-06-02", []),
        ("Day-ahead statement", {"DAEPAMT": "100.00"}, "2026-06-17", []),
        ("Day-ahead statement", {"DAESAMT": "7.00"}, "2026-06-02", []),
        ("Invoice", {"Statement total": "30.00"}, "2026-06-17", ["the charge type"]),
    ]


def test_what_is_missing_is_named_and_an_open_deadline_is_not_guessed(tmp_path):
    said, (claim,) = dispute(
        tmp_path, [DAY], REAL_TIME[:2], {("amount", DAY, "RTM_FINAL", IMBALANCE): 50}, "--name", "A"
    )
    assert "Still to give: the contact's email address (--email); the contact's phone number (--phone)." in said
    assert "21 business days before the true-up is scheduled" in said
    assert (claim["deadline"], claim["amount"]) == (None, "50.00")
    assert "Still to give" in (tmp_path / "out/request.html").read_text("utf-8")


def test_the_user_gives_the_true_ups_date_and_more_holidays(tmp_path):
    own = 'name = "ERCOT"\n[dispute]\nopen_until.scheduled.2026-03-10 = 2026-09-08\n'
    own += "deadline.more_holidays = [2026-08-20]\n"
    write_files({"own/market.toml": own}, tmp_path)
    faults = {("amount", DAY, "RTM_INITIAL", IMBALANCE): 50}
    _, (claim,) = dispute(tmp_path, [DAY], REAL_TIME[:1], faults, "--specs", tmp_path / "own")
    assert claim["deadline"] == "2026-08-06"


@pytest.mark.parametrize(("in_final", "asked"), [(0, "500.00"), (200, "300.00"), (500, None), (900, None)])
def test_on_a_true_up_only_the_change_is_asked_for(tmp_path, in_final, asked):
    faults = {("amount", DAY, "RTM_FINAL", IMBALANCE): in_final, ("amount", DAY, "RTM_TRUEUP", IMBALANCE): 500}
    said, claims = dispute(tmp_path, [DAY], REAL_TIME, faults)
    # Issued on Monday September 7.
    assert [(each["amount"], each["deadline"]) for each in claims] == ([(asked, "2026-09-21")] if asked else [])
    assert asked or "only the change may be disputed" in said


def test_a_wrong_change_in_a_final_is_too_late_after_the_true_up_and_is_not_credited_by_it(tmp_path):
    said, (claim,) = dispute(tmp_path, [DAY], REAL_TIME, {("billed", DAY, "RTM_FINAL", IMBALANCE): Decimal(60)})
    assert claim["amount"] == "60.00"
    assert "It is too late for 2026-03-10" in said
    ledger = cli("ledger", tmp_path / "statements", "--requests", tmp_path / "out", "--json", tmp_path / "l.json")
    assert [each["status"] for each in json.loads((tmp_path / "l.json").read_text())["requests"]] == ["open"], ledger


@pytest.mark.parametrize(
    ("issued", "deadline", "doubt"),
    [
        (date(2026, 11, 20), date(2026, 12, 8), ""),
        (date(2026, 12, 21), date(2027, 1, 5), "two days at Christmas that ERCOT picks"),
        (date(2027, 12, 30), date(2028, 1, 14), "No holidays are listed for 2028"),
    ],
)
def test_business_days(issued, deadline, doubt):
    rule = Library().markets.named("ERCOT", "").dispute.deadline
    doubts = list(rule.doubts(issued, deadline))
    assert rule.after(issued) == deadline
    assert [doubt in each for each in doubts] == ([True] if doubt else [])


def test_christmas_is_allowed_for_until_the_user_lists_it(tmp_path):
    own = 'name = "ERCOT"\ndispute.deadline.more_holidays = [2026-12-24, 2026-12-25]\n'
    rule, listed = (
        Library(folders).markets.named("ERCOT", "").dispute.deadline
        for folders in ([], [write_files({"market.toml": own}, tmp_path)])
    )
    assert rule.before(date(2027, 1, 11), 21) == listed.before(date(2027, 1, 11), 21) == date(2026, 12, 8)
    assert listed.after(date(2026, 12, 21)) == date(2027, 1, 7)
    assert list(listed.doubts(date(2026, 12, 21), date(2027, 1, 7))) == []
