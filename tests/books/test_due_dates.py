"""When absent reports are due, and the deadlines for meter data. Dates were counted on a calendar."""

import json
from datetime import date

import openpyxl
import pytest
from load_day import metered, mis, settled
from support import cli, write
from toy_market import as_json

import tieout
from tieout.specs.today import as_of

day = date.fromisoformat
ZONES = {"501": "4001"}


def issue(folder, operating_day, issued, *reports):
    rows = {"SD_RTLOAD": metered({"501": "601"}), "SR_RTLOCSUM": settled(ZONES)}
    for report in reports or rows:
        mis(folder / "in", report, rows[report], day=operating_day, issued=issued)


def ledger_on(today, folder, *options):
    with as_of(day(today)):
        said = cli("ledger", folder / "in", "--json", folder / "ledger.json", *options).stdout
    return said, json.loads((folder / "ledger.json").read_text("utf-8"))


@pytest.mark.parametrize(
    ("today", "status", "words"),
    [
        ("2025-10-14", "not_due", "Not due yet: SD_RTLOAD, SR_RTLOCSUM for 2025-10-08. Due by 2025-10-14"),
        ("2025-10-15", "download", "Missing: SD_RTLOAD, SR_RTLOCSUM for 2025-10-08. Still on the server"),
        ("2025-11-13", "download", "download by 2025-11-13"),
        ("2025-11-14", "ask", "request through Ask ISO by 2027-10-14"),
        ("2027-10-15", "too_old", "too old to be sent again since 2027-10-14"),
    ],
)
def test_a_report_is_due_then_on_the_server_then_to_be_asked_for(tmp_path, today, status, words):
    """The third business day after Wednesday, October 8 is Tuesday, since Monday is Columbus Day."""
    issue(tmp_path, "2025-10-07", "2025-10-10")
    issue(tmp_path, "2025-10-09", "2025-10-14")
    said, result = ledger_on(today, tmp_path)
    assert (words in said, "(holidays are inferred)" in said) == (True, True)
    assert {(row["date"], row["status"], row["due"]) for row in result["absent_reports"]} == {
        ("2025-10-08", status, "2025-10-14")
    }
    both = ["SD_RTLOAD", "SR_RTLOCSUM"]
    absent_day = result["calendar"][1]
    assert (absent_day["missing"], absent_day["not_due"]) == (([], both) if status == "not_due" else (both, []))


def test_days_that_are_not_due_do_not_make_a_report_unusual(tmp_path):
    issue(tmp_path, "2025-10-01", "2025-10-06")
    for operating_day in ("2025-10-02", "2025-10-03", "2025-10-04"):
        issue(tmp_path, operating_day, "2025-10-07", "SD_RTLOAD")
    _, result = ledger_on("2025-10-08", tmp_path)
    assert [(row["date"], row["status"]) for row in result["absent_reports"]] == [
        ("2025-10-02", "download"),
        ("2025-10-03", "not_due"),
        ("2025-10-04", "not_due"),
    ]


def test_a_report_that_a_resettlement_lacks_is_kept_from_that_runs_issue(tmp_path):
    issue(tmp_path, "2025-10-06", "2025-10-09")
    issue(tmp_path, "2025-10-06", "2026-02-20", "SR_RTLOCSUM")
    said, result = ledger_on("2026-03-01", tmp_path)
    assert "Missing: SD_RTLOAD for 2025-10-06. Still on the server: download by 2026-03-22.\n" in said
    assert [row["holidays_inferred"] for row in result["absent_reports"]] == [False]


def test_nothing_is_promised_of_a_report_that_the_calendar_does_not_know(toy):
    toy.run("06-09", 10, day=1)
    toy.summary("06-09", 10, day=2)
    (absent,) = as_json(toy.ledger())["absent_reports"]
    assert (absent["status"], absent["download_until"], absent["ask_until"]) == ("unknown", None, None)


def own(folder, column="Load Reading", figure=-1400, operating_day="2025-04-07"):
    issue(folder, operating_day, operating_day[:8] + "10")
    return write(folder / "own.csv", f"Date,Hour Ending,Asset ID,{column}\n{operating_day},18,501,{figure}\n")


@pytest.mark.parametrize(
    ("today", "upcoming", "words"),
    [
        ("2025-06-14", ["2025-06-14", "2025-07-09", "2025-07-24"], "2025-06-14 for a directly metered asset (day 45)"),
        (
            "2025-06-15",
            ["2025-07-04", "2025-07-09", "2025-07-24"],
            "2025-07-24 for profiled load (day 85). Tieout cannot",
        ),
        ("2025-07-25", ["2025-08-07"], "(day 99). It has passed for a directly metered asset"),
        ("2025-08-08", ["2025-08-09"], "2025-08-09 (day 101), the Correction Limit"),
        ("2025-08-10", ["2025-10-15"], "counted from 2025-09-15, the scheduled day"),
        ("2025-10-16", [], "the last deadline, 2025-10-15 for a Meter Data Error request, has passed"),
    ],
)
def test_a_meter_difference_of_april_names_its_next_deadline(tmp_path, today, upcoming, words):
    path = own(tmp_path)
    said, result = ledger_on(today, tmp_path, "--own", path)
    assert words in said
    assert [row["deadline"] for row in result["meter_deadlines"] if row["next"]] == upcoming
    with as_of(day(today)):
        assert words in cli("shadow", tmp_path / "in", "--own", path).stdout


def test_an_ownership_share_is_not_meter_data(tmp_path):
    result = as_json(tieout.shadow(tmp_path / "in", own(tmp_path, "Ownership Share", 50)))
    assert "own_differs" in {finding["code"] for finding in result["findings"]}
    assert result["meter_deadlines"] == []


def request(folder, path, *options):
    with as_of(date(2025, 6, 20)):
        said = cli("dispute", folder / "in", "--own", path, "--out", folder / "out", *options).stdout
    return said, json.loads((folder / "out/claim.json").read_text("utf-8"))


@pytest.mark.parametrize(
    ("invoiced", "deadline", "is_expected"),
    [("2025-05-14", "2025-11-13", True), ("2025-10-13", "2025-11-12", False), ("2025-10-29", "2025-11-13", True)],
)
def test_a_meter_request_is_due_30_days_after_the_resettlements_invoice(tmp_path, invoiced, deadline, is_expected):
    """May is resettled on Monday, October 13, or a day later if the ISO keeps Columbus Day."""
    said, claim = request(tmp_path, own(tmp_path, operating_day="2025-05-06"), "--invoice-date", invoiced)
    assert (claim["deadline"], claim["next_deadline"]) == (deadline, "2025-07-15")
    assert "2025-07-15 for a directly metered asset" in said
    assert ("inferred holidays: if 2025-10-13 is none" in said) == bool(claim["deadline_doubt"]) == is_expected
    assert "1,000 MWh for one asset in a calendar month, unless" in said


def test_a_stored_market_keeps_its_own_deadline_for_meter_data(tmp_path):
    keys = 'name = "ISO New England"\nmeter_dispute.deadline = { months = 2, source = "our counsel" }'
    specs = write(tmp_path / "specs/market.toml", keys).parent
    said, claim = request(tmp_path, own(tmp_path), "--invoice-date", "2025-04-14", "--specs", specs)
    assert (claim["deadline"], claim["deadline_doubt"]) == ("2025-06-14", None)
    assert "Confirm it: it rests on our counsel" in said


def test_a_request_stored_without_the_newer_keys_opens_and_gets_its_next_deadline(tmp_path):
    _, claim = request(tmp_path, own(tmp_path))
    for key in ("deadline_source", "deadline_doubt", "next_deadline"):
        del claim[key]
    del claim["errors"][0]["basis"], claim["errors"][0]["source"]
    stored = write(tmp_path / "stored/claim.json", json.dumps(claim | {"deadline": None}))
    said, result = ledger_on("2025-07-25", tmp_path, "--requests", stored)
    assert [row["status"] for row in result["requests"]] == ["open"]
    assert "2025-08-07 for profiled load (day 99)" in said


def citations(folder):
    """What the letter prints, and the first error's basis and source in claim.json and in the workbook."""
    letter = (folder / "request.html").read_text("utf-8").partition("</aside>")[2]
    error = json.loads((folder / "claim.json").read_text("utf-8"))["errors"][0]
    header, row, *_ = openpyxl.load_workbook(folder / "evidence.xlsx")["Errors"].values
    cells = dict(zip(header, row, strict=True))
    return letter, (error["basis"], error["source"]), (cells["Basis"], cells["Source"])


@pytest.mark.parametrize(
    ("basis", "words"), [("documented", "Documented"), ("observed", "not taken from its documents")]
)
def test_a_packet_cites_the_source_of_each_rule(tmp_path, basis, words):
    spec = f"""report = "FEE"
layout = "table"
market = "ISO New England"
line_items = [{{ name = "Fee", section = "rows", columns = ["fee"], positive = "charge" }}]
[sections.rows]
key = ["day"]
columns.day = {{ header = "Date", type = "date" }}
columns.mwh = {{ header = "MWh", unit = "MWh" }}
columns.fee = {{ header = "Fee", unit = "$", formula = "mwh * 2", basis = "{basis}", source = "Rule 7, p. 3" }}
"""
    specs = write(tmp_path / "specs/fee.toml", spec).parent
    report = write(tmp_path / "fee.csv", "Date,MWh,Fee\n2025-06-03,10.000,25.00\n")
    cli("dispute", report, "--specs", specs, "--out", tmp_path / "out")
    letter, in_json, in_workbook = citations(tmp_path / "out")
    assert f"{words}: Rule 7, p. 3" in letter
    assert in_json == in_workbook == (basis, "Rule 7, p. 3")
    assert ("is only observed" in (tmp_path / "out/request.html").read_text("utf-8")) == (basis == "observed")


def test_a_meter_difference_cites_the_tariff(tmp_path):
    request(tmp_path, own(tmp_path))
    letter, (_, in_json), (_, in_workbook) = citations(tmp_path / "out")
    assert all("sections III.3.6.3 and III.3.8" in text for text in (letter, in_json, in_workbook))


def test_an_invoice_line_cites_the_billing_policy(toy):
    toy.run("06-05", 10)
    toy.dispute("--invoice", toy.bill("1", "06-10", (3, 3, 130)))
    letter, (_, in_json), (_, in_workbook) = citations(toy.out)
    assert all("Billing Policy, sections 2.1 and 2.2" in text for text in (letter, in_json, in_workbook))
