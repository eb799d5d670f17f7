"""The controller's workbook for a month's close. Every total is a live formula."""

from collections.abc import Iterator, Sequence
from decimal import Decimal
from itertools import groupby
from typing import Any, BinaryIO

from ..books.close.booking import invoice_name
from ..books.close.journal import JOURNAL_HEADER
from ..books.close.model import Close, CloseRow
from ..validators.findings.dollars import ZERO
from .views.bills import LEVELS
from .views.review_words import about_all
from .workbook import Book, CellFormula, new_book

_SIGN = "A positive amount is owed to the customer, so a cost is negative. The journal has debits and credits."
_MONEY = {"num_format": "#,##0.00"}
_HEADING = {"bold": True, "bg_color": "#E8ECF1", "bottom": 1}
# Set in, so that it does not touch a figure on its left.
_WORDS = {"align": "left", "indent": 1}
_AMOUNTS = ("Invoiced", "Settled, not yet invoiced", "Estimated")
Row = Sequence[object]
# A table's totals, by the letters of their columns.
Totals = dict[str, CellFormula]


class _CloseSheet:
    """A sheet that is written from the top down. `row` is the number that Excel gives the next row."""

    def __init__(self, book: Book, name: str, widths: Sequence[int]) -> None:
        self._book, self._sheet, self.name, self.row = book, book.sheet(name), name, 1
        for column, width in enumerate(widths):
            self._sheet.set_column(column, column, width)
        self._sheet.set_landscape()
        self._sheet.set_footer("&L&A&RPage &P of &N")
        self._sheet.fit_to_pages(1, 0)

    def add(self, *cells: object, **style: Any) -> None:
        for column, cell in enumerate(cells):
            is_money = isinstance(cell, Decimal) or (isinstance(cell, CellFormula) and isinstance(cell.value, Decimal))
            self._book.write(self._sheet, self.row - 1, column, cell, **((_MONEY if is_money else _WORDS) | style))
        self.row += 1

    def table(self, header: Sequence[str], rows: Iterator[Row] | Sequence[Row], summed: str) -> Totals:
        """A table with a total of the columns whose letters are `summed`. Returns each total, for other sheets."""
        for column, title in enumerate(header):
            aligned = {"align": "right"} if _letter(column) in summed else _WORDS
            self._book.write(self._sheet, self.row - 1, column, title, **_HEADING, **aligned)
        heading = self.row
        self.row += 1
        sums = dict.fromkeys(summed, ZERO)
        for row in rows:
            for letter in summed:
                sums[letter] += _value(row[ord(letter) - ord("A")])
            self.add(*row, valign="top")
        # From the heading, which adds nothing, so that the range is never empty.
        totals = {
            letter: CellFormula(f"SUM({letter}{heading}:{letter}{self.row - 1})", sums[letter]) for letter in summed
        }
        self.add("Total", *(totals.get(_letter(column), " ") for column in range(1, len(header))), bold=True, top=1)
        return {letter: CellFormula(f"'{self.name}'!{letter}{self.row - 1}", sums[letter]) for letter in summed}


def _letter(column: int) -> str:
    return chr(ord("A") + column)


def _value(cell: object) -> Decimal:
    value = cell.value if isinstance(cell, CellFormula) else cell
    return value if isinstance(value, Decimal) else ZERO


def write_close_book(close: Close, stream: BinaryIO) -> None:
    """Write it to an open binary stream."""
    with new_book(stream) as book:
        summary = _CloseSheet(book, "Summary", (48, 20, 54))
        month = _by_line_item(_CloseSheet(book, "Month", (19, 14, 36, 17, 26, 17, 17)), close, close.of_month)
        prior = _by_line_item(
            _CloseSheet(book, "Prior periods", (19, 14, 36, 17, 26, 17, 30, 17)), close, close.of_prior_periods
        )
        invoiced = _invoices(_CloseSheet(book, "Invoices", (19, 14, 36, 18, 14, 17, 76)), close)
        disputes = _disputes(_CloseSheet(book, "Disputes", (14, 12, 17, 17, 14, 14, 90)), close)
        checked = _checked(_CloseSheet(book, "Checked", (14, 18, 13, 17, 17, 17, 17, 17)), close)
        _missing(_CloseSheet(book, "Missing", (130,)), close)
        journal = _CloseSheet(book, "Journal", (14, 20, 24, 17, 17, 14, 36, 19, 60))
        sides = journal.table(JOURNAL_HEADER, [line.cells() for line in close.journal], "DE")
        _what_is_booked(summary, close, month, prior)
        _balances(summary, invoiced, [month["E"], month["F"], prior["E"], prior["F"]], sides)
        _disclosures(summary, disputes, checked)
        _particulars(summary, close)


def _what_is_booked(sheet: _CloseSheet, close: Close, month: Totals, prior: Totals) -> None:
    record = close.record
    sheet.add("Tieout", f"Close of {record.month}, as of {record.as_of}", bold=True, font_size=14)
    sheet.add(_SIGN)
    sheet.add()
    first = sheet.row
    for title, letter in zip(_AMOUNTS, "DEF", strict=True):
        sheet.add(title, month[letter])
    sheet.add(
        f"Operating month {record.month}",
        CellFormula(f"SUM(B{first}:B{first + 2})", month["G"].value),
        bold=True,
        top=1,
    )
    sheet.add("Prior-period adjustments", prior["H"])
    # The sheet has these rows in the same order, from its second.
    numbered = enumerate(close.of_prior_periods, 2)
    for operating_month, group in groupby(numbered, lambda pair: pair[1].operating_month):
        numbers, rows = zip(*group, strict=True)
        adjustment = sum((row.total for row in rows), ZERO)
        formula = CellFormula(f"SUM('Prior periods'!H{numbers[0]}:H{numbers[-1]})", adjustment)
        sheet.add(f"    for {operating_month}", formula, italic=True)
    booked = _value(month["G"]) + _value(prior["H"])
    sheet.add("In this month's books", CellFormula(f"B{first + 3}+B{first + 4}", booked), bold=True, top=1)
    sheet.add()


def _balances(sheet: _CloseSheet, invoiced: CellFormula, accrued: Sequence[CellFormula], sides: Totals) -> None:
    sheet.add("Posted to payable", invoiced)
    accrual = sum(map(_value, accrued), ZERO)
    sheet.add("Accrued at the month's end", CellFormula("+".join(part.text for part in accrued), accrual))
    difference = _value(sides["D"]) - _value(sides["E"])
    sheet.add("Debits less credits", CellFormula(f"ROUND({sides['D'].text}-{sides['E'].text},2)", difference))
    sheet.add()


def _disclosures(sheet: _CloseSheet, disputes: Totals, checked: Totals) -> None:
    sheet.add("Errors and disputes that are unresolved", disputes["C"], "Disclosed, and not booked")
    sheet.add("    and unconfirmed", disputes["D"], "Disclosed, and not booked")
    sheet.add()
    sheet.add("How much was checked", bold=True)
    sheet.add("Gross dollars of the invoices booked", checked["H"], "Charges and credits both add")
    for level, letter in zip(LEVELS, "DEFG", strict=True):
        sheet.add(f"    {level.replace('_', ' ')}", checked[letter])
    sheet.add()


def _particulars(sheet: _CloseSheet, close: Close) -> None:
    record = close.record
    gaps = len(record.overruled) + len(record.missing)
    facts = [
        ("Missing", f"{gaps:,} listed on the sheet Missing" if gaps else "Nothing is known to be"),
        *([("Forced", "Yes: see the sheet Missing")] if record.overruled else []),
        ("Closed by", f"{record.closed_by}, {record.closed_at:%Y-%m-%d %H:%M} UTC"),
        *([("Note", record.note)] if record.note else []),
        ("Made by", f"Tieout {record.version}"),
        ("SHA-256 of the inputs", record.checksum),
    ]
    for fact in facts:
        sheet.add(*fact)
    for place, line_item in enumerate(close.on_default_account):
        sheet.add(None if place else f"On the default account, {close.chart.default}", line_item)


def _by_line_item(sheet: _CloseSheet, close: Close, rows: Sequence[CloseRow]) -> Totals:
    """The sheet Invoices has its lines in the same order, from its second row, so each row's are together there."""
    is_prior = sheet.name != "Month"
    places: dict[tuple[str, ...], list[int]] = {}
    for number, line in enumerate(close.record.booked, 2):
        places.setdefault(line.key[:3], []).append(number)

    def cells() -> Iterator[Row]:
        for row in rows:
            key = (row.operating_month, row.customer, row.line_item)
            invoiced: object = row.invoiced
            if key in places:
                invoiced = CellFormula(f"SUM(Invoices!F{places[key][0]}:F{places[key][-1]})", row.invoiced)
            amounts = [invoiced, row.settled, row.estimated, *([row.reversed] if is_prior else [])]
            yield *key, *amounts, CellFormula(f"SUM(D{sheet.row}:{'G' if is_prior else 'F'}{sheet.row})", row.total)

    last = ("Last close's accrual, reversed", "Adjustment") if is_prior else ("Total",)
    return sheet.table(
        ("Operating month", "Customer", "Line item", *_AMOUNTS, *last), cells(), "DEFGH"[: 3 + len(last)]
    )


def _invoices(sheet: _CloseSheet, close: Close) -> CellFormula:
    rows = [(*line.key, line.invoice_date, line.amount, line.file) for line in close.record.booked]
    header = ("Operating month", "Customer", "Line item", "Invoice", "Its date", "Booked", "File")
    return sheet.table(header, rows, "F")["F"]


def _disputes(sheet: _CloseSheet, close: Close) -> Totals:
    rows = []
    for group in close.disputes:
        first, worth = group.first, group.worth
        is_filed = first.decision is not None and (first.decision.filed or close.record.as_of) <= close.record.as_of
        case = first.decision.case if first.decision and is_filed else ""
        figures = (worth.established, worth.unconfirmed, worth.unpriced or None)
        rows.append((first.finding.customer, first.status, *figures, case, about_all(group)))
    header = ("Customer", "Status", "Established", "Unconfirmed", "Not priced", "Case", "Finding")
    totals = sheet.table(header, rows, "CD")
    sheet.add()
    sheet.add("Established dollars rest on the ISO's own rules. Unconfirmed ones rest on a rule that is inferred.")
    return totals


def _checked(sheet: _CloseSheet, close: Close) -> Totals:
    def cells() -> Iterator[Row]:
        for bill in close.bills:
            gross = CellFormula(f"SUM(D{sheet.row}:G{sheet.row})", bill.levels.invoiced)
            levels = (getattr(bill.levels, level) for level in LEVELS)
            yield bill.invoice.customer, invoice_name(bill.invoice), bill.invoice.date, *levels, gross

    titles = (level.replace("_", " ").capitalize() for level in LEVELS)
    totals = sheet.table(("Customer", "Invoice", "Its date", *titles, "Gross"), cells(), "DEFGH")
    sheet.add()
    sheet.add("These are sizes, of each whole invoice: charges and credits both add.")
    sheet.add("Recomputed dollars were worked out again. Tied ones equal the ISO's reports.")
    sheet.add("Estimated ones are near your own figures.")
    return totals


def _missing(sheet: _CloseSheet, close: Close) -> None:
    sheet.add("What is missing", **_HEADING)
    for text in close.record.overruled:
        sheet.add(f"Closed in spite of this: {text}", bold=True, text_wrap=True)
    for text in close.record.missing:
        sheet.add(text, text_wrap=True)
    if sheet.row == 2:
        sheet.add("Nothing is known to be missing.")
