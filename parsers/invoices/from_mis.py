"""The invoice that an ISO issues in the layout of its reports. The market's `[invoice.file]` names its columns."""

from collections.abc import Iterator
from dataclasses import replace

from ...specs import Library
from ...specs.headers import header_key
from ...specs.market import InvoiceFile
from ..containers.document import Document
from ..layouts.mis_heading import find_dialect
from ..problems import InputError, Problem, plural
from ..report import ReportFile, Table
from .amounts import notation_of
from .identity import title_values
from .layout import InvoiceLayout, column_named
from .model import Invoice
from .reader import read_lines
from .sheets import InvoiceBook


def read_issued_invoice(document: Document, report: ReportFile, form: InvoiceFile, library: Library) -> InvoiceBook:
    """The one invoice in a file. Its heading gives the customer, date and version, and one section the lines.

    Raises InputError if no section has the columns, or if the file may have lost lines: they would seem unbilled.
    """
    _refuse_damaged(report)
    table = _line_items(report, form)
    records = {record.line: record for record in document.records()}
    header = records[table.header_line]
    cells = [header_key(cell) for cell in header.cells]
    positions: dict[str, int] = {name: cells.index(header_key(heading)) for name, heading in form.columns.items()}
    layout = InvoiceLayout(report.path, header, positions, timezone=report.market.clock.timezone, to_is_stamp=True)

    problems = list(_passed_over(report, table))
    body = [records[line] for line in table.lines.tolist()]
    typed, _ = read_lines(layout, [], body, notation_of(document), problems)
    report.problems += problems
    invoice = Invoice(
        path=report.path,
        number=_number(report, document, library),
        date=report.identity.date,
        sign_is_stated=False,
        lines=tuple(replace(line, customer=report.identity.customer) for part in typed for line in part.lines),
        totals=tuple(total for part in typed for total in part.totals),
        version=report.identity.version,
        market=report.market,
        positive=form.positive,
    )
    report.tables = {table.name: table}
    return InvoiceBook(files=[report], invoices=[invoice])


def refuse_bare_table(document: Document, library: Library) -> None:
    """Raises InputError for the lines of an ISO's invoice without its heading, which says whose sign they have."""
    forms = [market.invoice.file for market in library.markets if market.invoice.file]
    for record in document.head():
        for form in forms:
            if set(map(header_key, form.columns.values())) <= set(map(header_key, record.cells)):
                cause = (
                    f"it has the columns of {form.report}, but not its record types (C, H, D) and the name inside it, "
                    "so its customer, date and sign are not known. Give the file as it was downloaded."
                )
                raise InputError(document.path, cause, record.line)


def _refuse_damaged(report: ReportFile) -> None:
    for problem in report.problems:
        if problem.code in ("missing_trailer", "trailer_count", "second_report", "bad_record"):
            raise InputError(report.path, f"{problem.message} No line was tied.", problem.line, code=problem.code)
    report.problems = [problem for problem in report.problems if problem.section is None]


def _line_items(report: ReportFile, form: InvoiceFile) -> Table:
    def lacking(table: Table) -> list[str]:
        present = set(map(header_key, table.headers.values()))
        return [heading for heading in form.columns.values() if header_key(heading) not in present]

    fitting = [table for table in report.tables.values() if not lacking(table)]
    filled = [table for table in fitting if len(table)]
    if len(filled) > 1:
        cause = "a second section has the columns of the invoice's lines, so it is not known which is to be paid."
        raise InputError(report.path, cause, filled[1].header_line)
    if fitting:
        return (filled or fitting)[0]
    nearest = min(report.tables.values(), key=lambda table: len(lacking(table)), default=None)
    if nearest is None:
        raise InputError(report.path, "it has no section, and so no invoice lines.")
    raise InputError(report.path, f"the invoice's lines lack {', '.join(lacking(nearest))}.", nearest.header_line)


def _passed_over(report: ReportFile, lines: Table) -> Iterator[Problem]:
    for table in report.tables.values():
        if table is not lines and len(table):
            message = f"This section, with {plural(len(table), 'row')}, holds no invoice lines and was passed over."
            yield Problem("unknown_section", "note", table.header_line, message, table.name)


def _number(report: ReportFile, document: Document, library: Library) -> str | None:
    """From a comment, or from a column of any section, if the file gives just one."""
    dialect = find_dialect(document.head(), library)
    assert dialect is not None
    numbers = set()
    column = None
    for record in document.records():
        kind = dialect.record_type(record)
        if kind == "C":
            numbers.add(title_values(record).get("number", ""))
        elif kind == "H" and any(record.line == table.header_line for table in report.tables.values()):
            column = next((at for at, cell in enumerate(record.cells) if column_named(cell) == "number"), None)
        elif kind == "D" and column is not None:
            numbers.update(record.cells[column : column + 1])
    numbers.discard("")
    return numbers.pop() if len(numbers) == 1 else None
