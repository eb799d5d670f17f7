"""Where an invoice's table is, and which of its columns holds what."""

import re
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache

from ...specs import Column, Section
from ...specs.markets import no_market
from ..containers.document import Document
from ..containers.records import Record
from ..matching import match_headers
from ..problems import InputError, Problem, Severity, quoted
from ..sheet_table import SheetTable, find_table

_HEADERS = {
    "item": ("Line Item",),
    "start": ("From",),
    "end": ("To",),
    "amount": ("Amount", "Amount (USD)"),
    "kind": ("Type", "Settlement Type"),
    "period": ("Period", "Billing Period", "Service Period", "Settlement Period", "Bill Period", "Invoice Period"),
    "charge": ("Charges", "Charge", "Charges (USD)", "Charge Amount", "Debits", "Debit", "Debit Amount"),
    "credit": ("Credits", "Credit", "Credits (USD)", "Credit Amount"),
    "mark": ("CR/DR", "DR/CR", "Debit/Credit", "Credit/Debit", "Charge/Credit", "Credit/Charge", "D/C"),
    "number": ("Invoice Number", "Invoice No.", "Invoice #", "Invoice Num", "Invoice ID", "Inv No."),
    "date": ("Invoice Date", "Date of Invoice", "Issue Date", "Date Issued", "Inv Date"),
    "customer": ("Customer ID", "Customer Number", "Customer No.", "Participant ID", "Cust ID"),
    "customer_or_name": ("Customer", "Participant"),
}
_COLUMNS = {name: Column(name, first, "text", tuple(rest), optional=True) for name, (first, *rest) in _HEADERS.items()}
_EVERY_COLUMN = Section("invoice", "Invoice", (), _COLUMNS)
_ROW_NUMBER = re.compile(r"(?:line|row|seq|sequence|item)?\W*(?:number|num|no)?\W*", re.IGNORECASE)
_REQUIRED = ("item", "start", "end", "amount")


@dataclass(frozen=True)
class InvoiceLayout:
    """The header row and each known column's position. It also words the problems, which name their column.

    A time with a zone is put on the clock of `timezone`. With `to_is_stamp`, To is the moment at which a period ends,
    so a bare date there is a midnight whose time a spreadsheet has dropped.
    """

    path: str
    header: Record
    positions: dict[str, int]
    timezone: str = no_market().clock.timezone
    to_is_stamp: bool = False

    @property
    def section(self) -> Section:
        return replace(_EVERY_COLUMN, columns={name: _COLUMNS[name] for name in self.positions})

    @property
    def amount_columns(self) -> tuple[str, ...]:
        if "amount" in self.positions:
            return ("amount",)
        return ("charge", "credit")

    @cached_property
    def comment_columns(self) -> list[int]:
        """Those that are not otherwise read, and do not just number the rows."""
        unread = [(at, cell) for at, cell in enumerate(self.header.cells) if at not in self.positions.values()]
        return [at for at, cell in unread if not (cell and _ROW_NUMBER.fullmatch(cell))]

    @cached_property
    def width(self) -> int:
        return max(at for at, cell in enumerate(self.header.cells) if cell) + 1

    def cell(self, record: Record, name: str) -> str:
        at = self.positions.get(name)
        if at is None or at >= len(record.cells):
            return ""
        return record.cells[at]

    def heading(self, name: str) -> str:
        """A column's header as the file spells it."""
        return self.cell(self.header, name) or _HEADERS[name][0]

    def problem(self, code: str, severity: Severity, line: int, message: str, name: str | None = None) -> Problem:
        column = self.heading(name) if name else None
        return Problem(code, severity, line, message, _EVERY_COLUMN.name, column)

    def bad_cell(self, line: int, name: str, text: str, fault: object) -> Problem:
        return self.problem("bad_cell", "error", line, f"{self.heading(name)}: {quoted(text)} {fault}.", name)

    def ambiguous(self, line: int, name: str, text: str, fault: object) -> InputError:
        return InputError(self.path, f"{self.heading(name)}: {quoted(text)} {fault}.", line, code="ambiguous")

    def doubt(self, line: int, message: str) -> Problem:
        return self.problem("not_checked", "warning", line, message, self.amount_columns[0])


def find_layout(document: Document) -> tuple[SheetTable, InvoiceLayout]:
    """The table in a text file, or in one sheet, and its layout. Raises InputError if a column is missing."""
    sheet, missing = _likeliest_table(document)
    if sheet is None or missing:
        cause = f"an invoice needs the columns Line Item, From, To and Amount. It lacks {', '.join(missing)}."
        raise InputError(document.path, cause, sheet.header.line if sheet else None)
    return sheet, InvoiceLayout(document.path, sheet.header, _positions(sheet.header.cells))


def missing_columns(document: Document) -> list[str]:
    """The headers that an invoice needs, and that the row most like its header lacks."""
    return _likeliest_table(document)[1]


def _likeliest_table(document: Document) -> tuple[SheetTable | None, list[str]]:
    sheet = find_table(document, lambda record: (-len(_missing(record.cells)),), enough=(0,))
    return sheet, [_HEADERS[name][0] for name in _missing(sheet.header.cells if sheet else [])]


@lru_cache(maxsize=4096)
def column_named(text: str) -> str | None:
    return match_headers([text], _EVERY_COLUMN)[0]


def _positions(headers: list[str]) -> dict[str, int]:
    """From and To are preferred to a Period, and an Amount to Charges and Credits."""
    positions: dict[str, int] = {}
    for at, name in enumerate(match_headers(headers, _EVERY_COLUMN)):
        if name is not None:
            positions.setdefault(name, at)
    unused: list[str] = []
    if "start" in positions and "end" in positions:
        unused.append("period")
    elif "period" in positions:
        unused += ["start", "end"]
    if "amount" in positions:
        unused += ["charge", "credit"]
    if "customer" in positions:
        unused.append("customer_or_name")
    return {name: at for name, at in positions.items() if name not in unused}


def _missing(headers: list[str]) -> list[str]:
    present = set(_positions(headers))
    if "period" in present:
        present.update(("start", "end"))
    if present.issuperset(("charge", "credit")):
        present.add("amount")
    return [name for name in _REQUIRED if name not in present]
