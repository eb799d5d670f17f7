"""A dispute's workbook, in which every expected figure and amount is a live formula on its operands."""

from collections.abc import Mapping
from decimal import Decimal
from typing import BinaryIO

from ..specs.formula import Apply, Gather, Inspect, Node, Number, Outer, Term, Text
from ..validators.dispute.claim import Claim, MovedCell
from ..validators.invoice.model import Tie
from ..validators.results.finding import Finding, Operand, Working, evidence_of
from .text import key_text
from .workbook import Formula, new_book

_FUNCTIONS = {"if": "IF", "and": "AND", "or": "OR", "not": "NOT", "abs": "ABS", "min": "MIN", "max": "MAX"}
_GATHERS = {"sum": "SUM", "mean": "AVERAGE", "median": "MEDIAN", "min": "MIN", "max": "MAX"}
_SIGNS = {"==": "=", "!=": "<>"}
_MOST_PARTS = 500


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
            return (
                f"(-{operands[0]})"
                if node.operator == "neg"
                else f"({_SIGNS.get(node.operator, node.operator).join(operands)})"
            )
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

    def _add(self, owner: str, name: str, file: str | None, line: int | None, printed: object, value: object) -> int:
        self.rows.append([owner, name, self.names.get(file or "", file), line, printed, value])
        return len(self.rows) + 1

    def formulas(self, owner: str, working: Working) -> tuple[str, str]:
        """The rule on the printed operands, and on the corrected ones."""
        rows = {term: self._operand(owner, term, operand) for term, operand in working.operands.items()}
        old, new = ({term: f"Operands!{column}{row}" for term, row in rows.items()} for column in "EF")
        return excel(working.rule.formula, old), excel(working.rule.formula, new)

    def limit(self, owner: str, working: Working, reported: str) -> str:
        """The end of a range that is nearest to the reported figure."""
        cells = {term: f"Operands!F{self._operand(owner, term, each)}" for term, each in working.operands.items()}
        first, bound = excel(working.rule.formula, cells), working.rule.bound
        return f"MEDIAN({reported},{first},{excel(bound, cells)})" if bound else f"MAX({reported},{first})"

    def _operand(self, owner: str, term: Term, operand: Operand) -> int:
        value: object = operand.value
        if operand.text:
            value = Formula(operand.text.replace("\u00d7", "*"), operand.value)
        elif isinstance(term, Gather) and term.function in _GATHERS and 1 < len(operand.parts) <= _MOST_PARTS:
            rows = [
                self._add(owner, "one row of the next total", operand.file, line, None, part)
                for line, part in operand.parts
            ]
            value = Formula(f"{_GATHERS[term.function]}(F{rows[0]}:F{rows[-1]})", operand.value)
        printed = operand.value if operand.printed is None else operand.printed
        return self._add(owner, operand.name, operand.file, operand.line, printed, value)

    def total(self, owner: str, tie: Tie, invoice: str) -> str:
        """An invoice line's reports, in the invoice's sense."""
        rows = [
            self._add(owner, f"{each.line_item}, {each.date}", each.file, None, each.amount, each.amount * sign)
            for each, sign in tie.parts
        ]
        for line in tie.beside:
            name = "The same item and period on the invoice"
            rows.append(self._add(owner, name, invoice, line.line, line.amount, -(line.amount or 0)))
        return f"SUM(Operands!F{rows[0]}:F{rows[-1]})"


def write_evidence(claim: Claim, names: Mapping[str, str], stream: BinaryIO) -> None:
    """`names` gives each source file's name in the packet."""
    operands = _Operands(names)
    numbers = {error.location: at for at, error in enumerate(claim.errors, 1)}
    errors = [_error(claim, error, at, operands) for at, error in enumerate(claim.errors, 1)]
    amounts = [
        _amount(entry, numbers.get(entry.cell.cause or entry.cell.location), at, operands)
        for at, entry in enumerate(claim.entries, 2)
    ]
    for error in (error for error in claim.errors if error.location in claim.ties):
        row, number = len(amounts) + 2, numbers[error.location]
        figures = (error.reported, Formula(f"Errors!I{number + 1}", error.expected), -1, Decimal("0.00"))
        amounts.append([number, error.line_item, *_place(error, operands), *figures, _owed(row, error), ""])
    last = len(amounts) + 1
    items = [
        (item, Formula(f"SUMIF(Amounts!B2:B{last + 1},A{row},Amounts!L2:L{last + 1})", amount))
        for row, (item, amount) in enumerate(claim.by_line_item.items(), 6)
    ]
    total = (
        "Owed to the customer",
        Formula(f"SUM(Amounts!L2:L{last + 1})", claim.amount),
        "Negative if owed to the ISO",
    )
    place = ("Day", "File", "Line", "Row", "Column")
    with new_book(stream) as book:
        book.summary(
            "Evidence for a billing adjustment", [("Customer", claim.customer_name, claim.customer), total, (), *items]
        )
        columns = (
            "Error",
            "Report",
            *place,
            "Reported",
            "Expected",
            "Difference",
            "Worth",
            "Formula",
            "Basis",
            "Source",
        )
        book.table("Errors", columns, errors)
        header = (
            "Error",
            "Line item",
            *place,
            "Billed",
            "Should be",
            "Sign",
            "Counted on other rows",
            "Owed to the customer",
            "Note",
        )
        book.table("Amounts", header, amounts)
        book.table("Operands", ("For", "Operand", "File", "Line", "As printed", "As used"), operands.rows)


def _place(finding: Finding, operands: _Operands) -> tuple[object, ...]:
    return finding.date, operands.names[finding.file], finding.line, key_text(finding.key), finding.column


def _owed(row: int, finding: Finding) -> Formula:
    return Formula(f"ROUND((I{row}-H{row})*J{row}-K{row},2)", finding.impact)


def _error(claim: Claim, error: Finding, number: int, operands: _Operands) -> list[object]:
    evidence, owner, row = evidence_of(error), f"Error {number}", number + 1
    working = evidence.working if evidence else None
    expected: object = error.expected
    about: tuple[object, ...] = ("The sum of the reports", None, None)
    if working:
        is_range = working.rule.kind == "range"
        formula = operands.limit(owner, working, f"H{row}") if is_range else operands.formulas(owner, working)[1]
        expected = Formula(_rounded(formula, working.decimals), error.expected)
        about = (working.words, working.rule.basis, working.rule.source)
    elif evidence and evidence.own:
        about = ("The customer's own figure", None, f"{operands.names[evidence.own.file]}, line {evidence.own.line}")
    else:
        expected = Formula(operands.total(owner, claim.ties[error.location], error.file), error.expected)
    difference = Formula(f"ROUND(I{row}-H{row},10)", error.difference)
    return [number, error.report, *_place(error, operands), error.reported, expected, difference, error.impact, *about]


def _amount(entry: MovedCell, number: int | None, row: int, operands: _Operands) -> list[object]:
    """A cell that is itself wrong is recomputed. One that follows from an error moves as far as its formula does."""
    cell, evidence = entry.cell, evidence_of(entry.cell)
    should_be: object = cell.expected
    if evidence and (working := evidence.working) and not (working.rule.kind == "range" and cell.code == "recomputed"):
        old, new = operands.formulas(f"Amounts row {row}", working)
        if cell.code == "recomputed":
            formula = _rounded(new, working.decimals)
        elif working.rule.kind == "estimate":
            formula = f"H{row}+{_rounded(f'{new}-{old}', working.decimals)}"
        else:
            formula = f"H{row}+{_rounded(new, working.decimals)}-{_rounded(old, working.decimals)}"
        should_be = Formula(formula, cell.expected)
    elsewhere = ((cell.difference or 0) * entry.sign - (cell.impact or 0)) + Decimal("0.00")
    figures = (cell.reported, should_be, entry.sign, elsewhere, _owed(row, cell))
    return [number, cell.line_item, *_place(cell, operands), *figures, "estimate" * cell.estimated]
