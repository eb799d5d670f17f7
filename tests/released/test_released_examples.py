"""The examples of 732211f still give the errors and dollars that its README and manual state, and no others."""

from decimal import Decimal

import pytest
from released_files import in_examples, json_in_examples, outputs_of, rows_of, serious, unpacked

import tieout

DAY_AHEAD, OBLIGATION = "Day Ahead Energy Charge / Credit", "Day Ahead Load Obligation"
REAL_TIME = "Real Time Energy Charge/Credit"
# The real-time credit is held against the hour's mean price, which is printed to the cent.
CREDIT_TOO_HIGH = pytest.approx(Decimal(-85), abs=Decimal("0.01"))


def problems(document):
    """Each error and warning: its code, day, interval and column. A subaccount's repeat of one is left out."""
    return sorted(
        (finding["code"], finding["date"] or "", finding["key"].get("Trading Interval", ""), finding["column"] or "")
        for finding in document["findings"]
        if finding["severity"] != "note" and not finding["repeat_of"]
    )


def amounts(document, key):
    """One figure of each error and warning that has it, in the order of `problems`."""
    stated = [finding for finding in document["findings"] if finding["severity"] != "note" and finding[key]]
    stated.sort(key=lambda finding: (finding["date"] or "", finding["key"].get("Trading Interval", "")))
    return [Decimal(finding[key]) for finding in stated if not finding["repeat_of"]]


PLANTED = [
    ("mismatch", "2025-11-02", "02X", DAY_AHEAD),
    ("mismatch", "2025-11-03", "08", OBLIGATION),
    ("mismatch", "2025-11-03", "09", OBLIGATION),
    ("mismatch", "2025-11-03", "14", REAL_TIME),
]
# The three reports with those errors, as the commands that do not list them point to them.
SEE_CHECK = [("see_check", day, "", "") for day in ("2025-11-02", "2025-11-03", "2025-11-03")]
ON_THE_INVOICE = [("mismatch", "2025-11-01", "", "Amount"), ("not_checked", "", "", "")]


def test_check():
    code, document, _ = outputs_of("check")
    assert (code, problems(document)) == (1, PLANTED)
    assert [finding["severity"] for finding in document["findings"] if finding["severity"] != "note"] == ["error"] * 8
    assert amounts(document, "difference") == [Decimal("1234.56"), 10, 10, CREDIT_TOO_HIGH]
    short, *obligations, credit = amounts(document, "impact")
    assert (short, sum(obligations) + credit, credit) == (Decimal("1234.56"), Decimal("-153.71"), CREDIT_TOO_HIGH)
    assert (document["net_impact"], document["unconfirmed_impact"], document["unpriced"]) == ("1080.85", "0.00", 0)
    assert {file["status"] for file in document["files"]} == {"checked"}


def test_diff():
    code, document, _ = outputs_of("diff")
    assert (code, problems(document), document["net_change"]) == (1, [], "1220.80")
    readings = [change for change in document["changes"] if change["column"] == "Load Reading"]
    assert [change["key"]["Trading Interval"] for change in readings] == ["17", "18", "19"]
    assert {Decimal(change["new"]) - Decimal(change["old"]) for change in readings} == {12}
    assert sum(Decimal(cause["amount"]) for cause in document["causes"]) == Decimal("1220.80")
    assert {cause["key"]["Trading Interval"] for cause in document["causes"]} == {"07", "17", "18", "19"}


def test_shadow():
    code, document, _ = outputs_of("shadow")
    readings = [("own_differs", "2025-11-01", hour, "Load Reading") for hour in ("17", "18", "19")]
    assert (code, problems(document)) == (1, readings + SEE_CHECK)
    assert (amounts(document, "difference"), document["net_impact"]) == ([12, 12, 12], "1291.27")


def test_invoice():
    code, document, _ = outputs_of("invoice")
    assert (code, problems(document), document["net_impact"]) == (1, ON_THE_INVOICE + SEE_CHECK, "250.00")
    outcomes = {line["line_item"]: line["outcome"] for line in document["lines"]}
    assert outcomes == {"Day-Ahead Energy": "tied", "Real-Time Energy": "differs", "Regulation": "not_checked"}


def test_ledger():
    code, document, _ = outputs_of("ledger")
    assert (code, problems(document)) == (1, sorted(PLANTED + ON_THE_INVOICE))
    assert (document["net_impact"], document["unbilled"]) == ("1330.85", "0.00")
    first_day = [
        (entry["amount"], entry["change"], entry["invoice"])
        for entry in document["entries"]
        if (entry["date"], entry["line_item"]) == ("2025-11-01", "Real-Time Energy")
    ]
    assert first_day == [("-2871.05", "-2871.05", "A-17"), ("-1650.25", "1220.80", "A-52")]
    assert [line["outcome"] for line in document["lines"] if line["invoice"] == "A-52"] == ["tied"]


def test_estimate():
    """Real time is estimated by the hour and without the pool's allocations, so it differs on every day."""
    code, document, _ = outputs_of("estimate")
    differing = [("estimate_differs", f"2025-11-0{day}", "", "Day-Ahead Energy") for day in (2, 3)]
    differing += [("estimate_differs", f"2025-11-0{day}", "", "Real-Time Energy") for day in (1, 2, 3)]
    assert (code, problems(document)) == (0, sorted(differing + SEE_CHECK))
    assert (document["total"], document["complete"], document["unconfirmed_impact"]) == ("-83370.54", True, "1004.07")


def test_ercot():
    code, document, _ = outputs_of("ledger, ERCOT")
    assert (code, problems(document)) == (0, [("mismatch", "2026-03-08", "", "Amount")])
    totals = [document[key] for key in ("net_impact", "unconfirmed_impact", "unbilled", "estimated")]
    assert totals == ["0.00", "412.50", "0.00", "-61497.66"]
    assert {line["outcome"] for line in document["lines"]} == {"tied"}


def test_winter():
    code, document = json_in_examples("check winter")
    assert (code, problems(document)) == (1, [("mismatch", "2014-01-15", "10", "Customer Dollars")])
    assert document["net_impact"] == "90.00"


@pytest.mark.parametrize("options", ["--learn", "--specs ../learned"])
def test_the_unknown_report_by_learning_and_by_the_spec_that_the_release_learned(options):
    code, document = json_in_examples(f"check unknown {options}")
    assert (code, problems(document)) == (0, [("mismatch", "2025-11-01", "", "Service Credit")])
    assert amounts(document, "difference") == [60]


@pytest.mark.parametrize("paths", ["prices", "resettled", "worksheets/ercot-credit-filled.csv", "../five-minute/right"])
def test_what_has_no_planted_error_is_clean(paths):
    code, document = json_in_examples(f"check {paths}")
    assert (code, problems(document)) == (0, [])
    assert {file["status"] for file in document["files"]} == {"checked"}


def test_the_credit_worksheet_is_filled_as_it_was(tmp_path):
    assert in_examples("fill worksheets/ercot-credit.csv --out", tmp_path / "filled.csv").exit_code == 0
    released = unpacked() / "examples/worksheets/ercot-credit-filled.csv"
    assert rows_of((tmp_path / "filled.csv").read_text("utf-8-sig")) == rows_of(released.read_text("utf-8-sig"))


def test_an_error_in_five_minute_reports_with_the_guessed_headers():
    """The credit is $85 too high at 13:00, and so in hour 14. Its dollars count once, as established or unconfirmed."""
    code, document = json_in_examples("check ../five-minute/wrong")
    causes = {"findings": [finding for finding in document["findings"] if not finding["knock_on"]]}
    assert (code, problems(causes)) == (1, [("mismatch", "2025-11-03", "13:00", REAL_TIME)])
    assert Decimal(document["net_impact"]) + Decimal(document["unconfirmed_impact"]) == CREDIT_TOO_HIGH


@pytest.mark.parametrize("report", ["SR_RTLOCSUM5MIN", "SR_RTCUSTSUM5MIN", "SR_RTLOCSUM", "SR_RTCUSTSUM"])
def test_every_guessed_header_is_still_known(report):
    """A column that is passed over as unknown would give no false alarm, and would not be checked either."""
    (path,) = unpacked().glob(f"five-minute/right/{report}_*")
    result = tieout.check(path)
    assert [finding.column for finding in result.findings if finding.code == "unknown_column"] == []
    assert (result.exit_code, serious(result)) == (0, [])
