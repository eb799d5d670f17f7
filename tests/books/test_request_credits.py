"""Each error is in one request, and each dollar that comes back goes to one. A day is $100 unless a test says."""

import json
import shutil
import zipfile
from datetime import date
from decimal import Decimal

import openpyxl
import pytest
from support import cli, write
from toy_market import REBILLED, RESETTLED, REVERSED, SPECS, UPLIFT, as_json, kinds, only, said

import tieout


def requests(toy, folder=None, **options):
    return as_json(toy.ledger(requests=folder or toy.out, **options))["requests"]


def standing(toy, folder=None):
    return [(row["status"], Decimal(row["credited"])) for row in requests(toy, folder)]


def asked(toy):
    return [(claim["invoice"], claim["amount"]) for claim in toy.claims()]


def letter(toy, folder=""):
    return (toy.out / folder / "request.html").read_text("utf-8")


def as_released(toy):
    for path in toy.out.rglob("claim.json"):
        claim = json.loads(path.read_text("utf-8"))
        for error in claim["errors"]:
            del error["id"], error["repaid"], error["billed_before"]
        write(path, json.dumps(claim))


@pytest.fixture(params=["with ids", "as released"])
def overbilled(toy, request):
    toy.settle("06-05", {2: 10, 3: 10})
    toy.dispute("--invoice", toy.bill("1", "06-10", (2, 3, 225)))
    if request.param == "as released":
        as_released(toy)
    toy.summary("06-12", 10, day=4)
    return toy


REPAYMENTS = [
    [(2, 3, -25, RESETTLED)],
    [("", "", -25, "Refund, as agreed")],
    [(2, 3, -225, REVERSED), (2, 3, 200, REBILLED)],
    [(4, 4, 75)],
]


@pytest.mark.parametrize("lines", REPAYMENTS)
@pytest.mark.parametrize("has_its_invoice", [True, False])
def test_any_repayment_credits_the_request(overbilled, lines, has_its_invoice):
    overbilled.bill("2", "06-17", *lines)
    if not has_its_invoice:
        (overbilled.invoices / "1.csv").unlink()
    result = overbilled.ledger(requests=overbilled.out)
    assert (standing(overbilled), result.net_impact) == ([("credited", 25)], 0)
    assert tieout.dispute(result, overbilled.folder / "again") is None


@pytest.mark.parametrize(("amount", "expected"), [(200, ("credited", 25)), (210, ("partly_credited", 15))])
def test_a_reissued_invoice_credits_the_request(overbilled, amount, expected):
    overbilled.bill("1", "06-10", (2, 3, amount))
    assert standing(overbilled) == [expected]


def test_a_reissue_credits_the_request_while_the_original_is_still_given(overbilled):
    (overbilled.invoices / "1.csv").rename(overbilled.invoices / "original.csv")
    overbilled.bill("1", "06-12", (2, 3, 200))
    assert standing(overbilled) == [("credited", 25)]


@pytest.mark.parametrize(("sign", "word"), [(1, "charge"), (-1, "credit")])
@pytest.mark.parametrize(
    ("second", "third", "left"),
    [([(2, 3, 225)], (2, 3, -10, RESETTLED), 15), ([(3, 3, 100)], (2, 2, 60), -40)],
)
def test_the_workbook_of_a_partly_repaid_error_adds_up_in_either_sense(toy, sign, word, second, third, left):
    toy.settle("06-05", {1: 10, 2: 10, 3: 10})
    for number, (dated, lines) in enumerate([("06-09", [(1, 1, 100)]), ("06-11", second), ("06-16", [third])], 1):
        toy.bill(str(number), dated, *((first, last, amount * sign, *name) for first, last, amount, *name in lines))
    toy.dispute("--invoice", toy.invoices, "--invoice-sign", word, "--include-inferred")
    book = openpyxl.load_workbook(toy.out / "evidence.xlsx", data_only=True)
    billed, should_be, its_sign, elsewhere, owed = (cell.value for cell in book["Amounts"][2][7:12])
    assert (should_be - (billed or 0)) * its_sign - elsewhere == owed == left
    assert sum(row[5] for row in book["Operands"].iter_rows(min_row=2, values_only=True)) == should_be


def test_an_error_that_only_ceases_to_show_is_not_credited(overbilled):
    next(overbilled.reports.glob("*20250602*")).unlink()
    assert standing(overbilled) == [("open", 0)]


def test_a_repayment_that_is_taken_back_is_no_credit(overbilled):
    overbilled.bill("2", "06-17", (2, 3, -25, RESETTLED))
    overbilled.bill("3", "06-24", (2, 3, 25, RESETTLED))
    assert standing(overbilled) == [("open", 0)]


def test_a_catch_up_credits_a_request_on_skipped_days(toy):
    toy.settle("06-05", {1: 10, 2: 10, 3: 10})
    toy.bill("1", "06-09", (1, 1, 100))
    toy.bill("2", "06-11", (3, 3, 100))
    toy.dispute("--invoice", toy.invoices, "--include-inferred")
    assert (asked(toy), standing(toy)) == ([("2", "-100.00")], [("open", 0)])
    toy.bill("3", "06-16", (2, 2, 100))
    assert standing(toy) == [("credited", -100)]


def test_a_partly_repaid_error_is_asked_for_and_credited_as_what_is_left(toy):
    toy.settle("06-05", {2: 10, 3: 10})
    toy.bill("1", "06-10", (2, 3, 225))
    toy.bill("2", "06-17", (2, 3, -10, RESETTLED))
    toy.dispute("--invoice", toy.invoices)
    assert (asked(toy), standing(toy)) == ([("1", "15.00")], [("open", 0)])
    assert "$10.00 is settled by other lines" in letter(toy)
    book = openpyxl.load_workbook(toy.out / "evidence.xlsx", data_only=True)
    billed, should_be, sign, elsewhere, owed = (cell.value for cell in book["Amounts"][2][7:12])
    assert (should_be - billed) * sign - elsewhere == owed == 15
    assert sum(row[5] for row in book["Operands"].iter_rows(min_row=2, values_only=True)) == should_be
    toy.bill("3", "06-24", (2, 3, -15, RESETTLED))
    assert standing(toy) == [("credited", 15)]


@pytest.mark.parametrize("released", [False, True])
def test_an_error_that_two_requests_hold_is_credited_once(toy, released):
    toy.run("06-05", 10, over=20)
    toy.dispute("--invoice-date", "2025-06-10")
    (claim,) = toy.claims()
    if released:
        as_released(toy)
    write(toy.out / "second/claim.json", json.dumps(claim | {"invoice_date": "2025-06-17"}))
    toy.run("08-05", 10)
    first, second = requests(toy)
    assert (first["credited"], second["credited"], "credited there" in second["remark"]) == ("20.00", "0.00", True)


def test_an_error_in_a_request_on_an_earlier_invoice_is_not_asked_for_again(toy):
    toy.run("06-04", 10, over=20)
    toy.run("06-06", 10, over=50, day=5)
    for name, dated in [("a", "06-05"), ("b", "06-09"), ("redraft of b", "06-09")]:
        cli("dispute", toy.reports, "--specs", SPECS, "--out", toy.out / name, "--invoice-date", f"2025-{dated}")
    assert [claim["amount"] for claim in toy.claims()] == ["20.00", "50.00", "50.00"]


@pytest.mark.parametrize(
    ("sizes", "expected"),
    [
        ((20, 24), [("1", "20.00"), ("2", "4.00")]),
        ((20, 15), [("1", "15.00")]),
        ((-20, -24), [("1", "-20.00"), ("2", "-4.00")]),
        ((20, -5), [("2", "-5.00")]),
        ((20, 5, 30), [("1", "5.00"), ("3", "25.00")]),
    ],
)
def test_an_error_that_changes_size_is_split_between_the_invoices_that_billed_it(toy, sizes, expected):
    for number, (size, before) in enumerate(zip(sizes, (-100, *sizes), strict=False), 1):
        toy.run(f"{5 + number:02}-05", 10, over=size)
        toy.bill(str(number), f"{5 + number:02}-10", (3, 3, size - before, *[RESETTLED] * (number > 1)))
    toy.dispute("--invoice", toy.invoices, "--with-check")
    assert (asked(toy), standing(toy)) == (expected, [("open", 0)] * len(expected))
    for path in toy.out.rglob("evidence.xlsx"):
        (row,) = openpyxl.load_workbook(path, data_only=True)["Amounts"].iter_rows(min_row=2, values_only=True)
        assert (row[8] - row[7]) * row[9] - row[10] == float(
            json.loads(path.with_name("claim.json").read_bytes())["amount"]
        )
    toy.run("11-05", 10)
    assert standing(toy) == [("credited", Decimal(amount)) for _, amount in expected]


def test_a_difference_from_own_data_that_grows_is_split_too(toy):
    toy.run("06-05", 10)
    toy.run("08-05", 11)
    toy.bill("1", "06-10", (3, 3, 100))
    toy.bill("2", "08-10", (3, 3, 10, RESETTLED))
    toy.dispute("--invoice", toy.invoices, "--own", toy.own("Load", "2025-06-03,A,8"))
    assert asked(toy) == [("1", "20.00"), ("2", "10.00")]
    toy.run("11-05", 8)
    assert standing(toy) == [("credited", 20), ("credited", 10)]


def test_a_request_is_not_credited_until_its_own_line_item_is_resettled(toy):
    toy.run("06-05", 10, over=20)
    toy.dispute()
    (claim,) = toy.claims()
    claim["errors"][0]["by_line_item"] = {UPLIFT: "20.00"}
    write(toy.out / "claim.json", json.dumps(claim))
    toy.run("08-05", 10)
    (row,) = requests(toy)
    assert (row["status"], f"has resettled {UPLIFT}" in row["remark"]) == ("open", True)


def test_an_arithmetic_error_stays_apart_from_a_difference_in_its_row(toy):
    toy.run("06-05", 10, over=40)
    own = toy.own("Load", "2025-06-03,A,10.1")
    toy.dispute("--own", own, "--with-check")
    errors = {error["code"]: error["impact"] for claim in toy.claims() for error in claim["errors"]}
    assert errors == {"mismatch": "40.00", "own_differs": "-1.00"}
    result = toy.ledger(own=own)
    assert sum(finding.impact for finding in result.findings if finding.counted) == result.net_impact == 39


def test_a_reports_error_that_an_invoice_refunds_is_history(toy):
    toy.run("06-05", 10, over=20)
    toy.dispute("--invoice", toy.bill("1", "06-10", (3, 3, 120)), "--with-check")
    before = only(toy.ledger()).id
    toy.bill("2", "07-14", (3, 3, -20, RESETTLED))
    result = toy.ledger()
    (repaid,) = (finding for finding in result.findings if finding.repaid)
    assert (repaid.id, repaid.severity, repaid.repaid, repaid.repaid_on) == (before, "note", 20, date(2025, 7, 14))
    assert "line 2 of invoice 2 of 2025-07-14" in repaid.message
    assert (kinds(result), said(result), result.exit_code, standing(toy)) == ((0, 0, 0), [], 0, [("credited", 20)])
    shutil.rmtree(toy.out)
    assert ("it has been repaid" in toy.dispute("--invoice", toy.invoices, "--with-check").stdout, asked(toy)) == (
        True,
        [],
    )


def test_the_box_says_what_would_have_to_be_missing(toy):
    toy.run("06-05", 10, over=20)
    toy.dispute("--invoice", toy.bill("1", "06-10", (3, 3, 125)), "--with-check")
    box = letter(toy).partition("</aside>")[0]
    for words in ("report has been reissued", "issued after 2025-06-10 already repays", "issued before 2025-06-10"):
        assert words in box
    assert "billed twice" not in box


def test_a_finding_may_be_left_out_by_its_id(toy):
    toy.run("06-05", 10, over=20)
    toy.bill("1", "06-10", (3, 3, 125))
    ids = {finding.impact: finding.id for finding in toy.ledger().findings if finding.impact}
    for left_out, rest in [(20, "5.00"), (5, "20.00")]:
        toy.dispute("--invoice", toy.invoices, "--with-check", "--leave-out", ids[left_out])
        assert asked(toy) == [("1", rest)]
        shutil.rmtree(toy.out)


@pytest.mark.parametrize("changed", ["report", "invoice", "own data", "archive"])
def test_a_file_that_changes_after_its_check_stops_the_packet(toy, changed):
    report, _ = toy.run("06-05", 10)
    files = {
        "report": report,
        "invoice": toy.bill("1", "06-10", (3, 3, 105)),
        "own data": toy.own("Load", "2025-06-03,A,8"),
    }
    if changed == "archive":
        with zipfile.ZipFile(files.setdefault("archive", toy.reports / "all.zip"), "w") as archive:
            archive.write(report, report.name)
        report.unlink()
    result = toy.ledger(own=files["own data"])
    files[changed].write_bytes(files[changed].read_bytes() + b"\n")
    with pytest.raises(tieout.TieoutError, match=f"{files[changed].name}: it has changed"):
        tieout.dispute(result, toy.out)
    assert not toy.out.exists()


@pytest.mark.parametrize(
    ("key", "value"),
    [
        ("version", "2025-06-05T12:00:00"),
        ("impact", "NaN"),
        ("by_line_item", {"A": "1e999999"}),
        ("date", "9999-12-31"),
    ],
)
def test_a_request_with_an_unusable_value_is_named_with_its_key(toy, key, value):
    toy.run("06-05", 10, over=20)
    toy.dispute()
    (claim,) = toy.claims()
    claim["errors"][0][key] = value
    path = write(toy.out / "edited/claim.json", json.dumps(claim))
    result = toy.ledger(requests=toy.out)
    (refusal,) = (finding for finding in result.findings if finding.code == "unreadable")
    assert (refusal.file, key in refusal.message, len(as_json(result)["requests"])) == (str(path), True, 1)


def test_requests_are_found_renamed_and_zipped_but_not_in_hidden_folders(toy):
    toy.run("06-05", 10, over=20)
    toy.dispute("--invoice-number", "A")
    (claim,) = toy.claims()
    for name, number in [
        ("claim (1).json", "B"),
        ("june.json", "C"),
        (".Trash/claim.json", "X"),
        ("~$1.tmp/claim.json", "Y"),
    ]:
        write(toy.out / name, json.dumps(claim | {"invoice": number}))
    write(toy.out / "other.json", "{}")
    with zipfile.ZipFile(toy.out / "sent.zip", "w") as archive:
        archive.writestr("sent/claim.json", json.dumps(claim | {"invoice": "D"}))
        archive.writestr(".old/claim.json", json.dumps(claim | {"invoice": "Z"}))
    assert sorted(row["invoice"] for row in requests(toy)) == list("ABCD")
    assert [row["invoice"] for row in requests(toy, toy.out / "sent.zip")] == ["D"]
    assert "unreadable" not in said(toy.ledger(requests=toy.out))
