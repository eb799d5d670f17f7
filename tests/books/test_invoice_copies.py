"""Copies and reissues of an invoice, and repeats of lines that no spec covers. June N is worth N times $100."""

import zipfile
from datetime import date

import pytest
from support import workbook, write
from toy_market import ENERGY, RESETTLED, as_json, kinds, said

HEAD = "Line Item,From,To,Amount"
FIRST, SECOND = f"{ENERGY},2025-06-01,2025-06-01,100", f"{ENERGY},2025-06-02,2025-06-02,205"
TITLES = "Invoice Number: INV-0012,Invoice Date: 2025-06-10"
LEVY = "Harbour Levy"


@pytest.fixture
def days(toy):
    toy.settle("06-08", {day: day * 10 for day in range(1, 5)})
    return toy


def table(toy, name, *rows):
    return write(toy.invoices / name, "\n".join(rows) + "\n")


def lines_tied(result):
    return [(line["invoice"], line["outcome"]) for line in as_json(result)["lines"]]


def coded(result, code):
    return [finding for finding in result.findings if finding.code == code]


@pytest.mark.parametrize("name", ["a.csv", "z.csv"])
@pytest.mark.parametrize(
    "rows",
    [
        [f"{TITLES},Customer ID: 1", HEAD, FIRST, SECOND],
        ["Invoice Number: inv 12", HEAD, SECOND, FIRST.upper() + ".00", "Total,,,305"],
        ["Invoice Number: 12,Invoice Date: 06/10/2025", f"{HEAD},Type,Note", f"{FIRST},Charge,x", f"{SECOND},Charge,"],
        [TITLES, HEAD, f"{ENERGY},06/01/2025,06/02/2025 00:00,100", f"{ENERGY},06/02/2025,06/03/2025 00:00,205"],
    ],
)
def test_a_copy_in_another_form_counts_once(days, name, rows):
    table(days, "m.csv", TITLES, HEAD, FIRST, SECOND)
    table(days, name, *rows)
    result = days.invoice()
    assert (kinds(result), said(result), len(lines_tied(result))) == ((5, 0, 0), ["mismatch"], 2)


def test_a_zipped_file_of_several_beside_the_single_files(days):
    singles = [days.bill(number, f"06-1{number}", (number, number, number * 100)) for number in (1, 2)]
    first, second = (path.read_text().splitlines() for path in singles)
    with zipfile.ZipFile(days.invoices / "all.zip", "w") as archive:
        archive.writestr("all.csv", "\n".join([*second, first[1]]))
    result = days.invoice()
    assert (said(result), lines_tied(result)) == ([], [("1", "tied"), ("2", "tied")])


def test_two_customers_invoices_with_one_number_are_not_copies(days):
    days.summary("06-08", 10, day=1, customer=2)
    for customer in (1, 2):
        table(days, f"{customer}.csv", f"{TITLES},Customer ID: {customer}", HEAD, FIRST)
    assert lines_tied(days.invoice()) == [("INV-0012", "tied")] * 2


@pytest.mark.parametrize("number", ["1001", "1001-R", "1001R2", "1001 Rev 2", "1001-A", "R1001"])
def test_a_reissue_takes_the_place_of_the_original(days, number):
    days.bill("1000", "06-09", (1, 1, 100))
    days.bill("1001", "06-10", (2, 2, 250)).rename(days.invoices / "original.csv")
    days.bill("1002", "06-11", (3, 3, 300))
    days.bill(number, "06-12", (2, 2, 200))
    days.bill("1003", "06-13", (4, 4, 400))
    result = days.invoice()
    (note,) = coded(result, "copy")
    assert (note.file.endswith("original.csv"), f"Invoice {number} of 2025-06-12" in note.message) == (True, True)
    assert (said(result), coded(result, "missing_invoice")) == ([], [])
    assert lines_tied(result) == [(name, "tied") for name in ("1000", number, "1002", "1003")]


def test_the_last_of_several_reissues_stands_with_its_own_error(days):
    for number, dated, amount in [("7", "06-10", 150), ("7-R1", "06-11", 100), ("7-R2", "06-12", 103)]:
        days.bill(number, dated, (1, 1, amount))
    result = days.invoice()
    assert (kinds(result), ["7-R2 of" in note.message for note in coded(result, "copy")]) == ((3, 0, 0), [True] * 2)


@pytest.mark.parametrize("name", [ENERGY, RESETTLED])
def test_a_resettlement_under_a_derived_number_is_no_reissue(days, name):
    days.summary("08-05", 11, day=1)
    days.bill("7", "06-10", (1, 1, 100))
    days.bill("7-R", "08-10", (1, 1, 10, name))
    assert lines_tied(days.invoice()) == [("7", "tied"), ("7-R", "tied")]


def test_a_number_that_is_used_again_for_other_days_is_another_invoice(days):
    days.bill("7", "06-10", (1, 1, 100)).rename(days.invoices / "first.csv")
    days.bill("7", "06-17", (2, 2, 200))
    assert lines_tied(days.invoice()) == [("7", "tied")] * 2


@pytest.mark.parametrize("name", ["a.csv", "z.csv"])
@pytest.mark.parametrize("rival", [[FIRST, SECOND], [FIRST], [FIRST, SECOND, "Total,,,999", "Levy,,,1"]])
def test_a_conflict_establishes_nothing_whichever_is_read_first(days, name, rival):
    table(days, "m.csv", TITLES, HEAD, FIRST, SECOND.replace("205", "200"))
    table(days, name, TITLES, HEAD, *rival)
    days.bill("INV-0013", "06-17", (3, 3, 307))
    result = days.invoice()
    assert (kinds(result)[:2], len(coded(result, "version_conflict"))) == ((7, 0), 1)


@pytest.mark.parametrize(("second", "is_in_doubt"), [(200, True), (205, False)])
def test_an_invoice_that_repeats_another_with_a_line_put_right_may_be_a_reissue(days, second, is_in_doubt):
    days.bill("1", "06-10", (1, 1, 100), (2, 2, 205))
    days.bill("2", "06-17", (1, 1, 100), (2, 2, second))
    result = days.invoice()
    assert (result.net_impact, "possible_reissue" in said(result)) == (0 if is_in_doubt else 310, is_in_doubt)
    assert "out_of_balance" not in said(result)


@pytest.mark.parametrize(
    ("rows", "outcome"),
    [
        ([f"{HEAD},Comment", f"{ENERGY},2025-06-01,2025-06-01,-12,June resettlement"], "not_checked"),
        ([HEAD, "Resettlements", f"{ENERGY},2025-06-01,2025-06-01,-12"], "not_checked"),
        ([f"{HEAD},Comment", f"{ENERGY},2025-06-01,2025-06-01,112,Subject to resettlement"], "differs"),
    ],
)
def test_a_marking_word_counts_wherever_it_stands(days, rows, outcome):
    table(days, "a.csv", TITLES, *rows)
    assert lines_tied(days.invoice()) == [("INV-0012", outcome)]


@pytest.mark.parametrize(
    ("later", "dollars"),
    [
        ([(1, 2, 80, LEVY)], (0, 80, 0)),
        ([(2, 3, 90, LEVY)], (0, 0, 1)),
        ([(3, 4, 80, LEVY), (3, 4, 80, LEVY)], (0, 80, 0)),
        ([(3, 4, 80, LEVY), (3, 4, 70, LEVY)], (0, 0, 0)),
        ([(1, 2, 3, LEVY)], (0, 0, 0)),
        ([(1, 2, 70, f"{LEVY} Resettlement")], (0, 0, 0)),
        ([(1, 2, -80, f"{LEVY} Reversal"), (1, 2, 85, LEVY)], (0, 0, 0)),
        ([(1, 2, 85, LEVY), (1, 2, -80, LEVY)], (0, 0, 0)),
        ([(1, 2, 80, LEVY), ("", "", -80, "Refund")], (0, 0, 0)),
        ([(2, 3, 80, LEVY), (3, date(2025, 6, 4), 80, LEVY)], (0, 0, 0)),
    ],
)
def test_days_billed_twice_on_a_line_with_no_spec(days, later, dollars):
    days.bill("1", "06-10", (1, 2, 80, LEVY))
    days.bill("2", "06-17", *later)
    result = days.invoice()
    assert (kinds(result), len(coded(result, "billed_twice"))) == (dollars, int(any(dollars)))


def test_mending_one_bad_row_leaves_the_id_of_the_next(days):
    def ids(first):
        table(days, "a.csv", TITLES, HEAD, first, f"{ENERGY},2025-06-02,2025-06-02,2oo")
        return {finding.line: finding.id for finding in coded(days.invoice(), "bad_cell")}

    both = ids(f"{ENERGY},2025-06-01,2025-06-01,1oo")
    assert (ids(FIRST), len(set(both.values()))) == ({4: both[4]}, 2)


def test_a_workbook_of_two_sheets_is_a_copy_of_the_same_lines_in_one_file(days):
    table(days, "a.csv", TITLES, HEAD, FIRST, SECOND)
    sheets = [("One", [TITLES, HEAD, SECOND]), ("Two", [HEAD, FIRST])]
    workbook(days.invoices / "b.xlsx", *((name, [row.split(",") for row in rows]) for name, rows in sheets))
    result = days.invoice()
    assert (kinds(result), said(result), len(lines_tied(result))) == ((5, 0, 0), ["mismatch"], 2)


def test_a_reissue_whose_original_is_not_given_leaves_no_gap(days):
    days.bill("1000", "06-09", (1, 1, 100))
    days.bill("1002", "06-11", (3, 3, 300))
    days.bill("1001 Rev 2", "06-12", (2, 2, 200))
    result = days.invoice()
    assert (said(result), coded(result, "missing_invoice")) == ([], [])
