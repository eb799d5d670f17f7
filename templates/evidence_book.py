"""A dispute's workbook, in which every expected figure and amount is a live formula on its operands."""

from collections.abc import Mapping, Sequence
from decimal import Decimal
from typing import BinaryIO

from ..specs.formula import Apply, Gather, Inspect, Node, Number, Outer, Term, Text
from ..validators.dispute.model import Claim, MovedCell, claimed
from ..validators.results.dollars import ZERO
from ..validators.results.finding import Addend, Finding, Operand, Working, evidence_of
from .text import key_text
from .workbook import CellFormula, new_book

_FUNCTIONS = {"if": "IF", "and": "AND", "or": "OR", "not": "NOT", "abs": "ABS", "min": "MIN", "max": "MAX"}
_GATHERS = {"sum": "SUM", "mean": "AVERAGE", "median": "MEDIAN", "min": "MIN", "max": "MAX"}
_SIGNS = {"==": "=", "!=": "<>"}
_MOST_PARTS = 500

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
)
_OPERANDS_HEADER = ("For", "Operand", "File", "Line", "As printed", "As used")


def excel(node: Node, cells: Mapping[Term, str]) -> str:
    """A formula in a spreadsheet's language, with each operand as the cell that holds it."""
    match node:
        case Number():
            return f"{node.value:f}"
        case Text():
            return '"{}"'.format(node.value.replace('"', '""'))
        case Outer():
            return excel(node.node, cells)
        case Apply():
            operands = [excel(operand, cells) for operand in node.operands]
            if node.operator in _FUNCTIONS:
                return f"{_FUNCTIONS[node.operator]}({','.join(operands)})"
            if node.operator == "neg":
                return f"(-{operands[0]})"
            sign = _SIGNS.get(node.operator, node.operator)
            return f"({sign.join(operands)})"
        case Inspect(function="blank"):
            return f'({cells[node]}="yes")'
    return cells[node]


def _rounded(formula: str, decimals: int) -> str:
    """Rounded twice, so that a binary fraction just under a half does not round the wrong way."""
    return f"ROUND(ROUND({formula},{decimals + 6}),{decimals})"


class _Operands:
    """The Operands sheet. Column E has the figures as printed, and column F as they should be."""

    def __init__(self, names: Mapping[str, str]) -> None:
        self.names = names
        self.rows: list[list[object]] = []

    def _add(self, owner: str, name: str, *, file: str | None, line: int | None, printed: object, used: object) -> int:
        """Add a row, and return its number in the sheet. `owner` says which error or amount it is for."""
        self.rows.append([owner, name, self.names.get(file or "", file), line, printed, used])
        return len(self.rows) + 1

    def formulas(self, owner: str, working: Working) -> tuple[str, str]:
        """The rule on the printed operands, and on the corrected ones."""
        rows = {term: self._operand(owner, term, operand) for term, operand in working.operands.items()}
        printed = {term: f"Operands!E{row}" for term, row in rows.items()}
        corrected = {term: f"Operands!F{row}" for term, row in rows.items()}
        return excel(working.rule.formula, printed), excel(working.rule.formula, corrected)

    def limit(self, owner: str, working: Working, reported: str) -> str:
        """The end of a range that is nearest to the reported figure."""
        cells = {term: f"Operands!F{self._operand(owner, term, each)}" for term, each in working.operands.items()}
        first_end = excel(working.rule.formula, cells)
        if working.rule.bound:
            return f"MEDIAN({reported},{first_end},{excel(working.rule.bound, cells)})"
        return f"MAX({reported},{first_end})"

    def _operand(self, owner: str, term: Term, operand: Operand) -> int:
        value: object = operand.value
        if operand.text:
            value = CellFormula(operand.text.replace("\u00d7", "*"), operand.value)
        elif isinstance(term, Gather) and term.function in _GATHERS and 1 < len(operand.parts) <= _MOST_PARTS:
            rows = [
                self._add(owner, "one row of the next total", file=operand.file, line=line, printed=None, used=part)
                for line, part in operand.parts
            ]
            value = CellFormula(f"{_GATHERS[term.function]}(F{rows[0]}:F{rows[-1]})", operand.value)
        printed = operand.value if operand.printed is None else operand.printed
        return self._add(owner, operand.name, file=operand.file, line=operand.line, printed=printed, used=value)

    def total(self, owner: str, addends: Sequence[Addend]) -> str:
        """What an invoice should show, in its own sense."""
        rows = [
            self._add(owner, each.name, file=each.file, line=each.line, printed=each.printed, used=each.used)
            for each in addends
        ]
        return f"SUM(Operands!F{rows[0]}:F{rows[-1]})" if rows else "0"


def write_evidence(claim: Claim, names: Mapping[str, str], stream: BinaryIO) -> None:
    """Write a claim's workbook to an open binary stream: a summary, the errors, the amounts and their operands.

    `names` gives each source file's name in the packet, by its path, and must have every file that the claim cites.
    """
    operands = _Operands(names)
    errors = [_error_row(error, number, operands) for number, error in enumerate(claim.errors, 1)]
    amounts = _amount_rows(claim, operands)
    with new_book(stream) as book:
        book.summary("Evidence for a billing adjustment", _summary_rows(claim, amount_count=len(amounts)))
        book.table("Errors", _ERRORS_HEADER, errors)
        book.table("Amounts", _AMOUNTS_HEADER, amounts)
        book.table("Operands", _OPERANDS_HEADER, operands.rows)


def _summary_rows(claim: Claim, *, amount_count: int) -> list[tuple[object, ...]]:
    # One row past the last, so that the ranges are valid when there are no amounts.
    end = amount_count + 2
    line_items = f"Amounts!B2:B{end}"
    owed = f"Amounts!L2:L{end}"
    rows: list[tuple[object, ...]] = [
        ("Customer", claim.customer_name, claim.customer),
        ("Owed to the customer", CellFormula(f"SUM({owed})", claim.amount), "Negative if owed to the ISO"),
        (),
    ]
    # The sheet's title takes two rows, so these start on the sixth.
    for row, (item, amount) in enumerate(claim.by_line_item.items(), 6):
        rows.append((item, CellFormula(f"SUMIF({line_items},A{row},{owed})", amount)))
    return rows


def _amount_rows(claim: Claim, operands: _Operands) -> list[list[object]]:
    """The billed cells that move, then the invoice lines that do not tie."""
    numbers = {error.location: number for number, error in enumerate(claim.errors, 1)}
    rows: list[list[object]] = []
    unlisted = claim.by_line_item
    for entry in claim.moved_cells:
        number = numbers.get(entry.cell.cause or entry.cell.location)
        rows.append(_moved_cell_row(entry, operands, number=number, row=len(rows) + 2))
        item = entry.cell.line_item or ""
        unlisted[item] = unlisted.get(item, ZERO) - claimed(entry.cell)
    for error in claim.errors:
        if error.report is None:
            rows.append(_invoice_line_row(error, operands, number=numbers[error.location], row=len(rows) + 2))
            unlisted[error.line_item or ""] = unlisted.get(error.line_item or "", ZERO) - claimed(error)
    for item, amount in unlisted.items():
        if amount:
            note = "The share of billed cells that this request's errors have in common with others"
            rows.append([None, item, *[None] * 9, amount, note])
    return rows


def _place(finding: Finding, operands: _Operands) -> tuple[object, ...]:
    return finding.date, operands.names[finding.file], finding.line, key_text(finding.key), finding.column


def _owed(row: int, finding: Finding) -> CellFormula:
    return CellFormula(f"ROUND((I{row}-H{row})*J{row}-K{row},2)", finding.impact)


def _error_row(error: Finding, number: int, operands: _Operands) -> list[object]:
    evidence = evidence_of(error)
    owner = f"Error {number}"
    row = number + 1
    expected: object = error.expected
    basis = source = None
    if evidence and evidence.working:
        working = evidence.working
        if working.rule.kind == "range":
            formula = operands.limit(owner, working, f"H{row}")
        else:
            _, formula = operands.formulas(owner, working)
        expected = CellFormula(_rounded(formula, working.decimals), error.expected)
        words, basis, source = working.words, working.rule.basis, working.rule.source
    elif evidence and evidence.own:
        words = f"The customer's own figure {evidence.span}".strip()
        source = f"{operands.names[evidence.own.file]}, line {evidence.own.line}"
    else:
        words = "The sum of the invoice's lines" if error.code == "invoice_total" else "The sum of the reports"
        expected = CellFormula(operands.total(owner, evidence.addends if evidence else ()), error.expected)
    difference = CellFormula(f"ROUND(I{row}-H{row},10)", error.difference)
    place = _place(error, operands)
    worth = error.impact if error.counted else None
    return [number, error.report, *place, error.reported, expected, difference, worth, words, basis, source]


def _invoice_line_row(error: Finding, operands: _Operands, *, number: int, row: int) -> list[object]:
    should_be = CellFormula(f"Errors!I{number + 1}", error.expected)
    # An invoice may be positive when the customer pays, or when the ISO does.
    sign = 1 if error.impact == error.difference else -1
    elsewhere = Decimal("0.00")
    place = _place(error, operands)
    return [number, error.line_item, *place, error.reported, should_be, sign, elsewhere, _owed(row, error), ""]


def _moved_cell_row(entry: MovedCell, operands: _Operands, *, number: int | None, row: int) -> list[object]:
    cell = entry.cell
    should_be = _should_be(cell, operands, row)
    moved = (cell.difference or 0) * entry.sign
    # Adding 0.00 makes it show cents.
    elsewhere = moved - (cell.impact or 0) + Decimal("0.00")
    note = "estimate" if cell.estimated else ""
    place = _place(cell, operands)
    return [number, cell.line_item, *place, cell.reported, should_be, entry.sign, elsewhere, _owed(row, cell), note]


def _should_be(cell: Finding, operands: _Operands, row: int) -> CellFormula | Decimal | None:
    """A cell that is itself wrong is recomputed. One that follows from an error moves as far as its formula does."""
    evidence = evidence_of(cell)
    if not evidence or not evidence.working:
        return cell.expected
    working = evidence.working
    is_itself_wrong = cell.code == "recomputed"
    if is_itself_wrong and working.rule.kind == "range":
        return cell.expected
    old, new = operands.formulas(f"Amounts row {row}", working)
    if is_itself_wrong:
        formula = _rounded(new, working.decimals)
    elif working.rule.kind == "estimate":
        formula = f"H{row}+{_rounded(f'{new}-{old}', working.decimals)}"
    else:
        formula = f"H{row}+{_rounded(new, working.decimals)}-{_rounded(old, working.decimals)}"
    return CellFormula(formula, cell.expected)
