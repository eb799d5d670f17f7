"""A text file, or one sheet, to the invoices in it."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace

from ..cells import AmbiguousError, CellError, Notation, could_be_day_first, split_date
from ..containers.document import Document
from ..containers.records import Record
from ..problems import InputError, Problem, quoted, row_holding
from ..report import Identity, ReportFile
from ..sections import read_table
from ..sheet_table import SheetTable, doubt_day_first
from .amounts import notation_of
from .identity import InvoiceKey
from .labels import read_label
from .layout import InvoiceLayout, find_layout
from .model import Invoice, InvoiceLine, InvoiceTotal
from .periods import has_period
from .rows import MoneyRow, MoneyRowReader
from .signs import SignConvention
from .totals import TotalChecker

_SLASHED_DATE = re.compile(r"(?<![\w/-])\d\d/\d\d?/(?:\d{4}|\d\d)(?![\w/-])")
_LONGEST_HEADING = 4


def read_invoices(document: Document) -> tuple[ReportFile, list[Invoice]]:
    """The file with its rows' problems, and an invoice for each number, date and customer in it: at least one.

    Raises InputError if a column is missing, or if a period or a figure casts doubt on how the whole file is written.
    A wrong total is not among the problems: compare each total's `amount` with its `expected`. An `expected` of None
    is no pass, and the problems say why it is unknown.
    """
    problems: list[Problem] = []
    sheet, layout = find_layout(document)
    notation = notation_of(document)
    body = sheet.rows([layout.positions[name] for name in layout.amount_columns])
    layout = _without_customer_names(layout, body, problems)
    invoices, rows = read_lines(layout, sheet.titles, body, notation, problems)
    report = _report_file(sheet, layout, rows, notation)
    report.problems += sorted(problems, key=lambda problem: problem.line or 0)
    return report, invoices


def read_lines(
    layout: InvoiceLayout, titles: Sequence[Record], body: Sequence[Record], notation: Notation, problems: list[Problem]
) -> tuple[list[Invoice], list[MoneyRow]]:
    """The invoices in the records above and below a header, and the rows that they came from. `problems` gains."""
    reader = MoneyRowReader(layout, notation, problems)
    reader.read_head(titles)
    reader.read_body(body)
    rows = reader.rows
    convention = SignConvention(rows)
    convention.sign_rows(rows, layout, problems)
    totals = TotalChecker(rows, layout, problems, sign_is_stated=convention.is_stated).check()
    _name_rows(problems, [*titles, *body], rows)
    _refuse_day_first(reader, [*titles, *body])
    _doubt_day_first(reader, problems)

    lines: dict[InvoiceKey, list[InvoiceLine]] = {}
    for row, heading in _under_headings(rows):
        lines.setdefault(row.key, []).append(_line(row, layout, heading))
    invoices = [
        _invoice(layout.path, key, lines.get(key, []), totals.get(key, []), sign_is_stated=convention.is_stated)
        for key in {**lines, **totals} or [reader.keys.key]
    ]
    return invoices, rows


def _without_customer_names(layout: InvoiceLayout, body: Sequence[Record], problems: list[Problem]) -> InvoiceLayout:
    """A column headed only Customer is used if it holds IDs. Names cannot be matched to reports."""
    texts = {layout.cell(record, "customer_or_name") for record in body if has_period(layout, record)}
    texts = {text for text in texts if text and not read_label(text)}
    if all(re.fullmatch(r"\S*\d\S*", text) for text in texts):
        return layout
    if len(texts) > 1:
        message = "The lines name several customers, but were read as one customer's. Add a Customer ID column."
        problems.append(layout.problem("bad_cell", "error", layout.header.line, message, "customer_or_name"))
    positions = {name: at for name, at in layout.positions.items() if name != "customer_or_name"}
    return replace(layout, positions=positions)


def _name_rows(problems: list[Problem], records: Sequence[Record], rows: Sequence[MoneyRow]) -> None:
    """A problem goes by its invoice and by what its row holds, so that mending another row leaves its id alone."""
    cells = {record.line: record.cells for record in records}
    numbers = {row.line: row.key.number or "" for row in rows}
    for at, problem in enumerate(problems):
        if problem.line is not None and problem.line in cells and not problem.about:
            problems[at] = replace(problem, about=row_holding([numbers.get(problem.line, ""), *cells[problem.line]]))


def _refuse_day_first(reader: MoneyRowReader, records: Sequence[Record]) -> None:
    """A date that is not itself used, such as the due date, still shows how the others are written."""
    texts = [*reader.date_texts, *reader.keys.date_texts]
    if not any(map(could_be_day_first, texts)):
        return
    numbers = {row.key.number for row in reader.rows}
    for record in records:
        for text in _SLASHED_DATE.findall(" ".join(record.cells)):
            try:
                split_date(text)
            except CellError as fault:
                if isinstance(fault, AmbiguousError) and text not in numbers:
                    cause = f"{quoted(text)} {fault}."
                    raise InputError(reader.layout.path, cause, record.line, code="ambiguous") from None


def _doubt_day_first(reader: MoneyRowReader, problems: list[Problem]) -> None:
    if doubt := doubt_day_first(reader.date_texts, reader.notation):
        line = next(row.line for row in reader.rows if row.line > reader.layout.header.line)
        problems.append(reader.layout.problem("ambiguous_date", "warning", line, doubt.message))


def _report_file(sheet: SheetTable, layout: InvoiceLayout, rows: Sequence[MoneyRow], notation: Notation) -> ReportFile:
    """The file with its table as text, for counting rows. Only the faults of its header are taken from here."""
    report = ReportFile(sheet.document.source, Identity(), None)
    records = [row.record for row in rows if row.line > layout.header.line]
    read_table(report, sheet.block(records), layout.section, notation)
    report.problems = [problem for problem in report.problems if problem.code == "duplicate_column"]
    return report


def _under_headings(rows: Sequence[MoneyRow]) -> Iterator[tuple[MoneyRow, str]]:
    """Each line, with the short heading that opens its group. A total or another invoice ends the group."""
    before, heading = None, ""
    for row in rows:
        if row.heading is not None and (before is None or row.heading is not before.heading):
            words = " ".join(row.heading.cells).split()
            # "Charges and adjustments" says nothing of any one line.
            is_of_one_kind = len(words) <= _LONGEST_HEADING and not {"and", "&"} & {word.casefold() for word in words}
            heading = " ".join(words) if is_of_one_kind else ""
        elif before is not None and (before.label is not None or before.key != row.key):
            heading = ""
        if row.label is None:
            yield row, heading
        before = row


def _line(row: MoneyRow, layout: InvoiceLayout, heading: str) -> InvoiceLine:
    cells = row.record.cells
    comments = [*(cells[at] for at in layout.comment_columns if at < len(cells)), heading]
    return InvoiceLine(
        line=row.line,
        item=row.item,
        kind=row.kind,
        start=row.period.start,
        end=row.period.end,
        ends_at_midnight=row.period.ends_at_midnight,
        amount=row.amount,
        customer=row.key.customer,
        comments=tuple(filter(None, comments)),
    )


def _invoice(
    path: str, key: InvoiceKey, lines: list[InvoiceLine], totals: list[InvoiceTotal], *, sign_is_stated: bool
) -> Invoice:
    return Invoice(
        path=path,
        number=key.number,
        date=key.date,
        sign_is_stated=sign_is_stated,
        lines=tuple(lines),
        totals=tuple(totals),
    )
