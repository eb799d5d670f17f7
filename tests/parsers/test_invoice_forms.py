"""The forms in which an invoice is read. Every figure is worked out by hand."""

from datetime import date
from decimal import Decimal

import pytest
from book_files import document_at
from support import write

from tieout.parsers.invoices.reader import read_invoices
from tieout.parsers.problems import InputError

HEAD = "Line Item,From,To,Amount"
TYPED = "Line Item,Type,From,To,Amount"
SIDES = "Line Item,From,To,Charges,Credits"
P = "10/06/2025,10/07/2025"
DA, RT, REG = f"Day-Ahead Energy,{P},100", f"Real-Time Energy,{P},20", f"Regulation,{P},3"
OCT6, OCT7 = date(2025, 10, 6), date(2025, 10, 7)


def read_file(path):
    report, invoices = read_invoices(document_at(path))
    return invoices, [(problem.code, problem.line) for problem in report.problems]


@pytest.fixture
def read(tmp_path):
    return lambda *rows: read_file(write(tmp_path / "invoice.csv", "\n".join(rows) + "\n"))


def amounts(invoice):
    return [line.amount for line in invoice.lines]


def totals(invoice):
    return [(total.amount, total.expected, total.is_final) for total in invoice.totals]


@pytest.mark.parametrize(
    "titles",
    [
        ["Invoice Number,A-17", "Invoice Date,10/07/2025", "Customer ID,77"],
        ["Invoice Number: A-17", "Invoice Date: October 7, 2025", "Customer ID: 77 (Acme Power)"],
        ["Invoice No.,A-17,Invoice Date:,2025-10-07,Customer ID,77"],
        ["Invoice #A-17   Invoice Date: 10/07/2025   Customer ID: 77"],
        ["Invoice #,Invoice Date,Customer ID", "A-17,10/07/2025,77"],
    ],
)
def test_title_rows(read, titles):
    (invoice,), problems = read(*titles, HEAD, DA, "Quote the invoice number when you pay")
    assert (invoice.number, invoice.date, invoice.lines[0].customer, problems) == ("A-17", OCT7, "77", [])


def test_columns_filled_on_a_groups_first_row(read):
    invoices, problems = read(
        f"Invoice No.,Invoice Date,Customer ID,{HEAD}",
        *(f"A,10/06/2025,77,{DA}", f",,,{RT}", ",,,Total,,,120"),
        *(f"B,10/07/2025,88,{REG}", ",,,Total,,,90", "Grand Total,,,,,,123"),
    )
    assert [(each.number, each.date, each.lines[-1].customer, amounts(each), totals(each)) for each in invoices] == [
        ("A", OCT6, "77", [100, 20], [(120, 120, True)]),
        ("B", OCT7, "88", [3], [(90, 3, True), (123, 123, False)]),
    ]
    assert problems == []


@pytest.mark.parametrize("printed", [120, 125])
def test_one_total_over_two_customers(read, printed):
    invoices, _ = read(f"Customer ID,{HEAD}", f"77,{DA}", f"88,{RT}", f",Total,,,{printed}")
    assert [totals(each) for each in invoices] == [[], [(printed, 120, False)]]


def test_invoices_pasted_one_below_the_other(read):
    first = ["Invoice Date,10/06/2025", "Invoice Number,A-1", HEAD, DA, "Total,,,100"]
    invoices, problems = read(*first, "Invoice Date,10/07/2025", "Invoice Number,A-2", HEAD, RT, "Total,,,20")
    assert [(each.number, each.date, totals(each)) for each in invoices] == [
        ("A-1", OCT6, [(100, 100, True)]),
        ("A-2", OCT7, [(20, 20, True)]),
    ]
    assert problems == []


TOTALS = {
    "by group": ([DA, RT, "Subtotal,,,120", REG, "Sub-total,,,3"], [(120, 120, False), (3, 3, False)]),
    "running": ([DA, RT, "Subtotal,,,120", REG, "Subtotal,,,123"], [(120, 120, False), (123, 123, False)]),
    "named": ([DA, REG, RT, "Energy Subtotal,,,120"], [(120, 120, False)]),
    "named, with a period": ([DA, RT, f"Total Energy,{P},120", REG], [(120, 120, False)]),
    "named and wrong": ([DA, RT, "Total Energy,,,121", REG], [(121, 120, False)]),
    "under headings": (["Energy", DA, RT, "Other,,,", REG, "Subtotal,,,3"], [(3, 3, False)]),
    "above their groups": (["Subtotal,,,120", DA, RT, "Subtotal,,,3", REG], [(120, 120, False), (3, 3, False)]),
    "a wrong subtotal": ([DA, RT, "Subtotal,,,130", REG, "Total,,,133"], [(130, 120, False), (133, 123, True)]),
    "each group a Total": ([DA, RT, "Total,,,120", REG, "Total,,,3"], [(120, 120, False), (3, 3, False)]),
    "in another column": ([DA, RT, REG, ",,Total,124"], [(124, 123, True)]),
    "above the lines": (["Amount Due,,,124", DA, RT, REG], [(124, 123, True)]),
    "in a short row": ([DA, RT, REG, "Total,124"], [(124, 123, True)]),
    "in one cell": ([DA, RT, REG, "Balance Due: $124.00"], [(124, 123, True)]),
    "with no label": ([DA, RT, REG, ",,,123"], [(123, 123, False)]),
    "with footers": (
        [
            DA,
            RT,
            REG,
            "Total,,,123",
            "Net Amount Due,,,124",
            "Payment due,11/15/2025,,",
            "Call, write, or visit, any day",
        ],
        [(123, 123, False), (124, 123, True)],
    ),
}


@pytest.mark.parametrize("form", TOTALS)
def test_totals(read, form):
    rows, expected = TOTALS[form]
    (invoice,), problems = read(HEAD, *rows)
    assert (sorted(amounts(invoice)), totals(invoice), problems) == ([3, 20, 100], expected, [])


def test_a_total_among_the_titles(read):
    (invoice,), _ = read("Amount Due,101", HEAD, DA)
    assert totals(invoice) == [(101, 100, True)]


def test_total_charges_and_credits(read):
    (invoice,), _ = read(HEAD, DA, f"FTR,{P},-30", RT, "Total Charges,,,120", "Total Credits,,,30", "Total,,,90")
    assert totals(invoice) == [(120, 120, False), (30, 30, False), (90, 90, True)]


@pytest.mark.parametrize("amount", ["-30", "30 CR"])
def test_an_unsigned_amount_due_to_the_customer(read, amount):
    (invoice,), _ = read(HEAD, f"FTR,{P},{amount}", "Net Amount Due to Participant,,,31")
    assert totals(invoice) == [(-31, -30, True)]


def test_an_item_that_is_called_a_total_and_rows_with_no_period_are_lines(read):
    rows = ["Previous Balance,,,50", "Payment Received,,,-50", DA, f"Total Uplift Allocation,{P},7", "Interest,,,1"]
    (invoice,), problems = read(HEAD, *rows, "Total,,,110")
    assert (amounts(invoice), totals(invoice), problems) == ([50, -50, 100, 7, 1], [(110, 108, True)], [])


@pytest.mark.parametrize(
    ("rows", "line"),
    [
        (["Previous Balance,,,50", DA, "Total,,,100"], 4),
        ([DA, "Total,,,100", "Interest,,,1"], 3),
        ([DA, RT, f"Total Energy,{P},121", "Total,,,120"], 4),
        ([DA, RT, f"Total Services,{P},121", "Total,,,120"], 5),
        ([f"FTR,{P},-30", "Amount Due,,,30"], 3),
    ],
)
def test_an_unclear_total_is_not_guessed(read, rows, line):
    (invoice,), problems = read(HEAD, *rows)
    assert (invoice.totals[-1].expected, problems) == (None, [("not_checked", line)])


@pytest.mark.parametrize(
    "rows",
    [
        [HEAD, f"A,{P},100", f"B,{P},$130.00 CR", "Total,,,30CR"],
        [HEAD, f"A,{P},100,DR", f"B,{P},130,CR", "Total,,,30,CR"],
        [f"{HEAD},Comment,DR/CR", f"A,{P},100,total,D", f"B,{P},130,,C", "Total,,,30,,C"],
        [SIDES, f"A,{P},100,", f"B,{P},,130", "Total,,,100,130"],
        [SIDES, f"A,{P},100", f"B,{P},-,(130)", "Net Amount Due,,,,30"],
        [TYPED, f"A,Charge,{P},100", f"B,Credit,{P},130", "Total,,,,-30"],
        [TYPED, f"A,Charge,{P},100", f"B,Credit,{P},-130", "Total,,,,-30"],
        [TYPED, f"A,Charge,{P},-100", f"B,Credit,{P},130", "Total,,,,30"],
    ],
)
def test_stated_signs(read, rows):
    (invoice,), problems = read(*rows)
    assert (amounts(invoice), totals(invoice), problems) == ([100, -130], [(-30, -30, True)], [])
    assert invoice.sign_is_stated


def test_unclear_signs_are_not_guessed(read):
    (invoice,), problems = read(TYPED, f"A,Credit,{P},1", f"B,Credit,{P},-2", f"C,Charge,{P},-4", "Total,,,,5")
    assert (amounts(invoice), totals(invoice)) == ([None] * 3, [(5, None, True)])
    assert problems == [("bad_cell", 2), ("bad_cell", 3), ("bad_cell", 4)]


def test_a_reversal_among_the_charges(read):
    (invoice,), problems = read(SIDES, f"Energy Reversal,{P},-100,", f"Energy Rebill,{P},110,")
    assert (amounts(invoice), problems) == ([-100, 110], [])


@pytest.mark.parametrize(
    ("text", "period"),
    [
        ("10/06/2025 00:00 to 10/07/2025 00:00", (OCT6, OCT7, True)),
        ("10/06/2025 00:00 to 10/06/2025 00:00", (OCT6, OCT6, True)),
        ("10/06/2025 - 10/07/2025 23:59", (OCT6, OCT7, False)),
        ("10/06/2025-10/07/2025", (OCT6, OCT7, False)),
        ("2025-10-06 - 2025-10-07", (OCT6, OCT7, False)),
        ("2025-10-06\u20132025-10-07 24:00", (OCT6, OCT7, False)),
        ("10/06/2025 00:00", (OCT6, OCT6, False)),
        ("October 2025", (date(2025, 10, 1), date(2025, 10, 31), False)),
        ("2024-02", (date(2024, 2, 1), date(2024, 2, 29), False)),
    ],
)
def test_a_period_in_one_cell(read, text, period):
    (invoice,), problems = read("Line,Line Item,Billing Period,Comment,Amount", f"1,Energy,{text},see note,5.25")
    (line,) = invoice.lines
    assert ((line.start, line.end, line.ends_at_midnight), line.amount, problems) == (period, Decimal("5.25"), [])
    assert not invoice.sign_is_stated


@pytest.mark.parametrize(
    ("row", "code"),
    [
        (f"A,{P},#N/A", "bad_cell"),
        ("A,soon,10/07/2025,1", "bad_cell"),
        ("A,10/07/2025,10/06/2025,1", "bad_cell"),
        ("A,10/06/2025,10/07/2025 12:00,1", "bad_cell"),
        (f"A,{P},", "blank_cell"),
        (f"A,{P},1,000.00", "bad_row"),
        ("A,10/06/2025", "bad_row"),
        ("Total,,,", "blank_cell"),
    ],
)
def test_a_faulty_row(read, row, code):
    assert read(HEAD, DA, row)[1] == [(code, 3)]


def test_decimal_commas(read):
    (invoice,), problems = read("Line Item;From;To;Amount", "A;10/06/2025;10/07/2025;1.234,50 CR")
    assert (amounts(invoice), problems) == ([Decimal("-1234.5")], [("ambiguous_date", 2)])


@pytest.mark.parametrize(
    ("rows", "cause"),
    [
        (["Line Item,From,Charges", "A,1,2"], "It lacks To, Amount"),
        (["Line Item,Period,Amount", "A,13/06/2025 - 14/06/2025,2"], "could be day-first"),
    ],
)
def test_refusals(read, rows, cause):
    with pytest.raises(InputError, match=cause):
        read(*rows)


def test_a_type_of_net_is_no_total(read):
    (invoice,), problems = read(TYPED, f"Energy,Net,{P},100")
    assert (amounts(invoice), totals(invoice), problems) == ([100], [], [])


@pytest.mark.parametrize(
    "title", ["Invoice Date: 15/04/2025", "Due Date: 25/04/2025", "Please pay by 25/04/25 at the latest"]
)
def test_any_date_that_can_only_be_day_first_refuses_the_file(read, title):
    with pytest.raises(InputError, match="could be day-first"):
        read(title, HEAD, "Day-Ahead Energy,01/04/2025,01/04/2025,100")


@pytest.mark.parametrize(("total", "checked"), [([], []), (["Total,,,-125"], [(-125, -120, True)])])
def test_nothing_due_on_a_remittance_is_no_wrong_total(read, total, checked):
    (invoice,), problems = read(HEAD, f"A,{P},-100", f"B,{P},-20", *total, "Amount Due,,,0.00")
    assert [figures for figures in totals(invoice) if figures[1] is not None] == checked
    assert problems == [("not_checked", 4 + len(total))]


@pytest.mark.parametrize("subtotal", ["Subtotal", ""])
def test_a_sections_total_covers_its_many_subtotals(read, subtotal):
    group = [f"A,{P},7", f"B,{P},3", f"{subtotal},,,10"]
    rows = [*group * 30, "Subtotal,,,300", *group * 40, "Subtotal,,,401", *group * 20, "Subtotal,,,200"]
    (invoice,), problems = read(HEAD, *rows, "Total,,,900")
    assert ([figures for figures in totals(invoice) if figures[0] != figures[1]], problems) == ([(401, 400, False)], [])


def test_totals_that_are_listed_at_the_end_go_to_their_own_invoices(read):
    lines = [f"{number},A,{P},{number}0" for number in (1, 2, 3)]
    invoices, _ = read(f"Invoice Number,{HEAD}", *lines, "1,Total,,,10", "2,Total,,,20", "3,Total,,,30")
    assert [totals(invoice) for invoice in invoices] == [[(10, 10, True)], [(20, 20, True)], [(30, 30, True)]]
