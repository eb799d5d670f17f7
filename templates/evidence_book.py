"""A dispute's workbook, in which every expected figure and amount is a live formula on its operands."""

from collections.abc import Mapping, Sequence
from datetime import date
from decimal import Decimal
from functools import partial
from typing import BinaryIO

from ..books.requests.model import Claim, MovedCell, authority, claimed, set_against
from ..specs.formula import Gather, ReportDate, Term
from ..specs.market import Procedure
from ..validators.findings.dollars import ZERO
from ..validators.findings.finding import Addend, Finding, Operand, Working, evidence_of
from ..validators.findings.result import source_of
from .cell_formulas import FormulaWriter, rounded
from .text import key_text
from .workbook import CellFormula, TableSheets, new_book

_GATHERS = {"sum": "SUM", "mean": "AVERAGE", "median": "MEDIAN", "min": "MIN", "max": "MAX"}
_MOST_PARTS = 500

_ERRORS = TableSheets("Errors")
_AMOUNTS = TableSheets("Amounts")
_OPERANDS = TableSheets("Operands")

# The formulas name these columns by letter, so neither list can be reordered alone.
_PLACE = ("Day", "File", "Line", "Row", "Column")
_ERRORS_HEADER = (
    "Error",
    "Report",
    *_PLACE,
    "Reported",
    "Expected",
    "Difference",
    "Worth",
    "Formula",
    "Basis",
    "Source",
)
_AMOUNTS_HEADER = (
    "Error",
    "Line item",
    *_PLACE,
    "Billed",
    "Should be",
    "Sign",
    "Counted on other rows",
    "Owed to the customer",
    "Note",
    "Basis",
    "Source",
)
_OPERANDS_HEADER = ("For", "Operand", "File", "Line", "As printed", "As used")


class _Operands:
    """The Operands table. Column E has the figures as printed, and column F as they should be.

    An `owner` says which error or amount a row is for. `citations` has each file as it is cited, by its path.
    """

    def __init__(self, citations: Mapping[str, str]) -> None:
        self.citations = citations
        self.rows: list[list[object]] = []

    def _add(self, owner: str, name: str, *, file: str | None, line: int | None, printed: object, used: object) -> int:
        """Add a row, and return its index in the table."""
        self.rows.append([owner, name, self.citations.get(file or "", file), line, printed, used])
        return len(self.rows) - 1

    def writer(self, owner: str) -> FormulaWriter:
        return FormulaWriter(partial(self._set_aside, owner))

    def _set_aside(self, owner: str, formula: str) -> str:
        used = CellFormula(formula, None)
        index = self._add(owner, "part of a long formula", file=None, line=None, printed=None, used=used)
        return _OPERANDS.cell("F", index)

    def add_working(self, owner: str, working: Working) -> dict[Term, int]:
        """Add a rule's operands, and return the index of each."""
        return {term: self._operand(owner, term, operand) for term, operand in working.operands.items()}

    def formula(self, owner: str, working: Working, indexes: Mapping[Term, int], *, as_printed: bool = False) -> str:
        """The rule on the corrected operands, or on the printed ones."""
        return self.writer(owner).write(working.rule.formula, _cells("E" if as_printed else "F", indexes))

    def limit(self, owner: str, working: Working, indexes: Mapping[Term, int], reported: str) -> str:
        """The end of a range that is nearest to the reported figure."""
        first_end = self.formula(owner, working, indexes)
        if working.rule.bound:
            other_end = self.writer(owner).write(working.rule.bound, _cells("F", indexes))
            return f"MEDIAN({reported},{first_end},{other_end})"
        return f"MAX({reported},{first_end})"

    def _operand(self, owner: str, term: Term, operand: Operand) -> int:
        printed: object = operand.value if operand.printed is None else operand.printed
        used: object = operand.value
        if operand.text:
            used = CellFormula(operand.text.replace("\u00d7", "*"), operand.value)
        elif isinstance(term, ReportDate) and isinstance(operand.value, str):
            printed = used = date.fromisoformat(operand.value)
        elif isinstance(term, Gather) and term.function in _GATHERS and 1 < len(operand.parts) <= _MOST_PARTS:
            first = len(self.rows)
            for line, part in operand.parts:
                self._add(owner, "one row of the next total", file=operand.file, line=line, printed=None, used=part)
            ranges = _OPERANDS.ranges("F", first, len(self.rows))
            used = CellFormula(f"{_GATHERS[term.function]}({','.join(ranges)})", operand.value)
        return self._add(owner, operand.name, file=operand.file, line=operand.line, printed=printed, used=used)

    def total(self, owner: str, addends: Sequence[Addend]) -> str:
        """What an invoice should show, in its own sense."""
        first = len(self.rows)
        for addend in addends:
            self._add(owner, addend.name, file=addend.file, line=addend.line, printed=addend.printed, used=addend.used)
        return self.sum_of(owner, _OPERANDS.ranges("F", first, len(self.rows)))

    def sum_of(self, owner: str, arguments: Sequence[str]) -> str:
        if not arguments:
            return "0"
        return self.writer(owner).over_all("SUM", arguments)


def _cells(column: str, indexes: Mapping[Term, int]) -> dict[Term, str]:
    return {term: _OPERANDS.cell(column, index) for term, index in indexes.items()}


def write_evidence(claim: Claim, names: Mapping[str, str], stream: BinaryIO) -> None:
    """Write a claim's workbook to an open binary stream: a summary, the errors, the amounts and their operands.

    `names` gives each source file's name in the packet, by its path, and must have every file that the claim cites.
    A table may run over several sheets, so a formula takes every address from its `TableSheets`.
    """
    operands = _Operands(_citations(claim, names))
    errors = [_error_row(error, index, operands, claim.procedure) for index, error in enumerate(claim.errors)]
    amounts = _amount_rows(claim, operands)
    summary = _summary_rows(claim, operands, amount_count=len(amounts))
    with new_book(stream) as book:
        book.summary("Evidence for a billing adjustment", summary)
        book.table(_ERRORS.name, _ERRORS_HEADER, errors)
        book.table(_AMOUNTS.name, _AMOUNTS_HEADER, amounts)
        book.table(_OPERANDS.name, _OPERANDS_HEADER, operands.rows)


def _citations(claim: Claim, names: Mapping[str, str]) -> dict[str, str]:
    """A line's number means nothing in a workbook without its sheet."""
    citations = dict(names)
    for file in claim.files:
        source = source_of(file)
        if source and source.sheet:
            citations[file.path] = f"{names[file.path]}, sheet {source.sheet}"
    return citations


def _summary_rows(claim: Claim, operands: _Operands, *, amount_count: int) -> list[tuple[object, ...]]:
    line_items = _AMOUNTS.ranges("B", 0, amount_count)
    owed = _AMOUNTS.ranges("L", 0, amount_count)
    total = CellFormula(operands.sum_of("Summary", owed), claim.amount)
    rows: list[tuple[object, ...]] = [
        ("Customer", claim.customer_name, claim.customer),
        ("Owed to the customer", total, "Negative if owed to the ISO"),
        (),
    ]
    # The sheet's title takes two rows, so these start on the sixth.
    for row, (item, amount) in enumerate(claim.by_line_item.items(), 6):
        # SUMIF would take a * or a ? in the item's name for a wildcard, and ignore its case.
        by_sheet = [
            f"SUMPRODUCT(--EXACT({items},Summary!A{row}),{amounts})"
            for items, amounts in zip(line_items, owed, strict=True)
        ]
        rows.append((item, CellFormula(operands.sum_of("Summary", by_sheet), amount)))
    return rows


def _amount_rows(claim: Claim, operands: _Operands) -> list[list[object]]:
    """The billed cells that move, then the invoice lines that do not tie."""
    numbers = {error.location: number for number, error in enumerate(claim.errors, 1)}
    rows: list[list[object]] = []
    unlisted = claim.by_line_item
    for entry in claim.moved_cells:
        number = numbers.get(entry.cell.cause or entry.cell.location)
        row = _moved_cell_row(entry, operands, number=number, index=len(rows))
        rows.append([*row, *authority(entry.cell, None)])
        item = entry.cell.line_item or ""
        unlisted[item] = unlisted.get(item, ZERO) - claimed(entry.cell)
    for number, error in enumerate(claim.errors, 1):
        if error.report is None:
            row = _invoice_line_row(error, operands, number=number, index=len(rows))
            rows.append([*row, *authority(error, claim.procedure)])
            unlisted[error.line_item or ""] = unlisted.get(error.line_item or "", ZERO) - claimed(error)
    for item, amount in unlisted.items():
        if amount:
            note = "The share of billed cells that this request's errors have in common with others"
            rows.append([None, item, *[None] * 9, amount, note, None, None])
    return rows


def _place(finding: Finding, operands: _Operands) -> tuple[object, ...]:
    return finding.date, operands.citations[finding.file], finding.line, key_text(finding.key), finding.column


def _owed(index: int, finding: Finding) -> CellFormula:
    row = _AMOUNTS.row(index)
    return CellFormula(f"ROUND((I{row}-H{row})*J{row}-K{row},2)", finding.impact)


def _error_row(error: Finding, index: int, operands: _Operands, procedure: Procedure | None) -> list[object]:
    evidence = evidence_of(error)
    number = index + 1
    owner = f"Error {number}"
    row = _ERRORS.row(index)
    expected: object = error.expected
    basis, source = authority(error, procedure)
    if evidence and evidence.working:
        working = evidence.working
        indexes = operands.add_working(owner, working)
        if working.rule.kind == "range":
            formula = operands.limit(owner, working, indexes, f"H{row}")
        else:
            formula = operands.formula(owner, working, indexes)
        expected = CellFormula(rounded(formula, working.decimals), error.expected)
        words = working.words
    elif evidence and evidence.own:
        words = f"The customer's own figure {evidence.span}".strip()
        source = ". ".join(filter(None, [f"{operands.citations[evidence.own.file]}, line {evidence.own.line}", source]))
    else:
        words = "The sum of the invoice's lines" if error.code == "invoice_total" else "The sum of the reports"
        expected = CellFormula(operands.total(owner, evidence.addends if evidence else ()), _should_show(error))
        if set_against(error):
            words += ", with what other lines have put right"
    off_by = None if error.difference is None else error.difference + set_against(error)
    difference = CellFormula(f"ROUND(I{row}-H{row},10)", off_by)
    place = _place(error, operands)
    worth = error.impact if error.counted else None
    return [number, error.report, *place, error.reported, expected, difference, worth, words, basis, source]


def _should_show(error: Finding) -> Decimal | None:
    """The figure on an invoice that would leave nothing owed."""
    return None if error.expected is None else error.expected + set_against(error)


def _invoice_line_row(error: Finding, operands: _Operands, *, number: int, index: int) -> list[object]:
    should_be = CellFormula(_ERRORS.cell("I", number - 1), _should_show(error))
    # An invoice may be positive when the customer pays, or when the ISO does.
    sign = 1 if error.impact == (error.difference or ZERO) + set_against(error) else -1
    elsewhere = Decimal("0.00")
    place = _place(error, operands)
    return [number, error.line_item, *place, error.reported, should_be, sign, elsewhere, _owed(index, error), ""]


def _moved_cell_row(entry: MovedCell, operands: _Operands, *, number: int | None, index: int) -> list[object]:
    cell = entry.cell
    should_be = _should_be(cell, operands, index)
    moved = (cell.difference or 0) * entry.sign
    # Adding 0.00 makes it show cents.
    elsewhere = moved - (cell.impact or 0) + Decimal("0.00")
    note = "estimate" if cell.estimated else ""
    place = _place(cell, operands)
    return [number, cell.line_item, *place, cell.reported, should_be, entry.sign, elsewhere, _owed(index, cell), note]


def _should_be(cell: Finding, operands: _Operands, index: int) -> CellFormula | Decimal | None:
    """A cell that is itself wrong is recomputed. One that follows from an error moves as far as its formula does."""
    evidence = evidence_of(cell)
    if not evidence or not evidence.working:
        return cell.expected
    working = evidence.working
    is_itself_wrong = cell.code == "recomputed"
    if is_itself_wrong and working.rule.kind == "range":
        return cell.expected
    row = _AMOUNTS.row(index)
    owner = f"{_AMOUNTS.sheet(index)} row {row}"
    indexes = operands.add_working(owner, working)
    new = operands.formula(owner, working, indexes)
    if is_itself_wrong:
        return CellFormula(rounded(new, working.decimals), cell.expected)
    old = operands.formula(owner, working, indexes, as_printed=True)
    if working.rule.rounds_its_step:
        change = rounded(f"{new}-{old}", working.decimals)
    else:
        change = f"{rounded(new, working.decimals)}-{rounded(old, working.decimals)}"
    return CellFormula(f"H{row}+{change}", cell.expected)
