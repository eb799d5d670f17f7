"""An invoice: a table with Line Item, From, To and Amount."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, replace
from datetime import date, timedelta
from decimal import Decimal

from ..specs import Column, Section
from .cells import AmbiguousError, CellError, could_be_day_first, read_clock, split_date
from .containers.document import Document
from .matching import match_headers
from .problems import InputError, Problem, quoted
from .report import Identity, ReportFile, Table, exact
from .rows import read_under

_COLUMNS = (
    Column("item", "Line Item", "text"),
    Column("start", "From", "text"),
    Column("end", "To", "text"),
    Column("amount", "Amount", "number", ("Amount (USD)",), "$", 2),
    Column("kind", "Type", "text", ("Settlement Type",), optional=True),
)
_SECTION = Section("invoice", "Invoice", (), {column.name: column for column in _COLUMNS})
_TOTAL = re.compile(r"(?:grand |invoice |net )?total(?: amount| due| amount due)?:?", re.IGNORECASE)
_DAY = timedelta(days=1)


@dataclass(frozen=True)
class InvoiceLine:
    """`first` and `last` are operating days. A positive `amount` is owed by the customer. None is unreadable."""

    line: int
    item: str
    kind: str
    first: date | None
    last: date | None
    amount: Decimal | None


def read_invoice(document: Document) -> tuple[ReportFile, list[InvoiceLine]]:
    required = {column.name for column in _COLUMNS if not column.optional}
    head = [record for sheet in document.sheets for record in sheet.records[:60]] or document.head()
    header = max(
        head, key=lambda record: len(required.intersection(match_headers(record.cells, _SECTION))), default=None
    )
    missing = required - set(match_headers(header.cells, _SECTION) if header else ())
    if header is None or missing:
        names = ", ".join(column.header for column in _COLUMNS if column.name in missing)
        cause = f"an invoice needs the columns Line Item, From, To and Amount. It lacks {names}."
        raise InputError(document.path, cause, header and header.line)
    if document.sheets:
        document = replace(document, sheets=(next(sheet for sheet in document.sheets if header in sheet.records),))
    report = ReportFile(document.source, Identity(), None)
    notation = replace(document.notation(), dash_is_zero=True)
    table = read_under(report, document, header, _SECTION, notation)
    report.problems = [problem for problem in report.problems if problem.code != "unknown_column"]
    lines = _less_total(report, list(_lines(report, table)))
    dates = [text for name in ("start", "end") for text in table.labels(name).texts if text]
    if notation.point == "," and all(map(could_be_day_first, dates)) and dates:
        message = f"{quoted(dates[0])} was read month-first, but could be day-first. Write dates as 2015-06-13."
        report.problems.append(Problem("ambiguous_date", "warning", table.line(0), message, table.name))
    return report, lines


def _less_total(report: ReportFile, lines: list[InvoiceLine]) -> list[InvoiceLine]:
    """A last row that is called a total is no line of its own, but must be the sum of the others."""
    if len(lines) < 2 or lines[-1].first or not _TOTAL.fullmatch(lines[-1].item):
        return lines
    *others, total = lines
    amounts = [line.amount for line in others if line.amount is not None]
    if total.amount is not None and len(amounts) == len(others) and abs(sum(amounts) - total.amount) > Decimal("0.005"):
        message = f"The total is {total.amount:,.2f}, but the lines above it add up to {sum(amounts):,.2f}."
        report.problems.append(Problem("invoice_total", "error", total.line, message, _SECTION.name, "Amount"))
    return others


def _lines(report: ReportFile, table: Table) -> Iterator[InvoiceLine]:
    for row in range(len(table)):
        item, value = table.columns["item"].text(row), table.numbers("amount").values[row]
        kind = table.columns["kind"].text(row) if "kind" in table.columns else ""
        first, last = (_day(report, table, row, name) for name in ("start", "end"))
        if first and last and last < first:
            message = "The period is empty: a To with the time 00:00 ends as that day begins."
            report.problems.append(
                Problem("bad_cell", "error", table.line(row), message, table.name, table.header("end"))
            )
            last = None
        yield InvoiceLine(table.line(row), item, kind, first, last, None if value != value else exact(value))


def _day(report: ReportFile, table: Table, row: int, name: str) -> date | None:
    """The first or last operating day. A total has no period, and that is no fault."""
    text, header = table.columns[name].text(row), table.header(name)
    if not text or table.labels(name).key(row) is None:
        return None
    try:
        day, rest = split_date(text)
        clock = read_clock(rest) if rest else None
        if clock and (name == "start" or clock < _DAY - timedelta(minutes=1)):
            raise CellError("is not at the start or the end of a day")
    except CellError as fault:
        message = f"{header}: {quoted(text)} {fault}."
        if isinstance(fault, AmbiguousError):
            raise InputError(report.path, message, table.line(row), code="ambiguous") from None
        report.problems.append(Problem("bad_cell", "error", table.line(row), message, table.name, header))
        return None
    return day - _DAY if name == "end" and clock == timedelta() else day
