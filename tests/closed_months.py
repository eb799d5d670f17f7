"""Reading a closed month's folder as a general ledger would, with nothing of Tieout."""

import csv
from collections import defaultdict
from datetime import date, timedelta
from decimal import Decimal

import openpyxl

PAYABLE, ACCRUED, DEFAULT = "2100", "2150", "5000"
SETTINGS = f'format = 1\njobs = 1\n[accounts]\npayable = "{PAYABLE}"\naccrued = "{ACCRUED}"\ndefault = "{DEFAULT}"\n'
COLUMNS = ["Date", "Entry", "Account", "Debit", "Credit", "Customer", "Line Item", "Operating Month", "Memo"]


def month_of(day):
    return f"{day:%Y-%m}"


def end_of(month):
    first = date.fromisoformat(f"{month}-01")
    return (first + timedelta(31)).replace(day=1) - timedelta(1)


def months_from(first, last):
    months = [month_of(first)]
    while months[-1] < month_of(last):
        months.append(month_of(end_of(months[-1]) + timedelta(1)))
    return months


def totals(pairs):
    """The sum of the amounts for each key, without those that come to nothing."""
    sums = defaultdict(Decimal)
    for key, amount in pairs:
        sums[key] += amount
    return {key: amount for key, amount in sums.items() if amount}


def less(amounts, others):
    return totals([*amounts.items(), *((key, -amount) for key, amount in others.items())])


def credit_of(row):
    return Decimal(row["Credit"]) - Decimal(row["Debit"])


def journal_in(folder):
    """Its rows, once they have passed the checks that every journal must."""
    with (folder / "journal.csv").open(encoding="utf-8", newline="") as file:
        reader = csv.DictReader(file)
        rows = list(reader)
    assert reader.fieldnames == COLUMNS
    end = end_of(folder.name)
    for row in rows:
        low, high = sorted(Decimal(row[side]) for side in ("Debit", "Credit"))
        assert low == 0 < high == round(high, 2), row
        assert end.replace(day=1) <= date.fromisoformat(row["Date"]) <= end + timedelta(1), row
        assert row["Operating Month"] <= folder.name, row
    assert totals(((row["Entry"], row["Date"], row["Customer"]), credit_of(row)) for row in rows) == {}
    assert less({}, expenses(row for row in rows if row["Date"] > str(end))) == accrual_in(rows, folder.name)
    return rows


def expenses(rows):
    """By customer, line item and operating month. A cost is negative."""
    costs = [row for row in rows if row["Account"] not in (PAYABLE, ACCRUED)]
    # Until a report comes, a customer's number is as it was typed on the invoice, without its zeros.
    return totals(
        ((row["Customer"].zfill(9), row["Line Item"], row["Operating Month"]), credit_of(row)) for row in costs
    )


def entries_on(account, rows):
    entries = {row["Entry"] for row in rows if row["Account"] == account}
    return [row for row in rows if row["Entry"] in entries]


def accrual_in(rows, month):
    return expenses(row for row in entries_on(ACCRUED, rows) if row["Date"] == str(end_of(month)))


def balances_at(month, rows):
    """What the journals have put in the books by the month's end, which is before its accrual is reversed."""
    return expenses(row for row in rows if row["Date"] <= str(end_of(month)))


def figures_in(folder):
    """Each sheet's rows, less what says when it was closed and on which files."""
    book = openpyxl.load_workbook(folder / "close.xlsx", data_only=True)
    return {
        sheet.title: [row for row in sheet.values if not str(row[0]).startswith(("Closed by", "SHA-256"))]
        for sheet in book
    }


def summary_in(folder):
    rows = figures_in(folder)["Summary"]
    return {row[0].strip(): Decimal(f"{row[1]:.2f}") for row in rows if isinstance(row[1], int | float)}


def contents_of(folder):
    return {path.relative_to(folder): path.read_bytes() for path in folder.rglob("*") if path.is_file()}
