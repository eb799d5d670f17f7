"""A formula written out for a reader, with column headers or with numbers."""

from collections.abc import Callable, Iterator

from .formula import (
    STEP_FUNCTIONS,
    Apply,
    Cell,
    FileInterpretation,
    Gather,
    Inspect,
    Node,
    Number,
    Outer,
    Parameter,
    PartOfRun,
    Term,
    Text,
)
from .model import Rule

_BINDING = {"if": 0, "or": 1, "and": 2, "not": 3, "+": 5, "-": 5, "*": 6, "/": 6, "neg": 7}
_COMPARISON = 4
_INVERSES = {"+": "-", "-": "+", "*": "/", "/": "*"}
TIGHTEST = 8
_SIGNS = {"*": "\u00d7", "==": "=", "!=": "\u2260", "<=": "\u2264", ">=": "\u2265"}
_GATHERS = {"sum": "sum of", "min": "lowest", "max": "highest", "mean": "mean of", "median": "median of"}


def in_words(node: Node) -> str:
    """A formula with each operand named by its header."""
    return write(node, term_in_words)


def rule_in_words(rule: Rule, term: Callable[[Term], str] | None = None) -> str:
    """A rule's formula as text, with each operand written by `term` if that is given.

    Without `term`, the spec's own `words` take the formula's place if it has any. The rule's condition is left out.
    """
    if rule.words and term is None:
        return rule.words
    formula = write(rule.formula, term or term_in_words)
    if rule.kind != "range":
        return formula
    if rule.bound is None:
        return f"at least {formula}"
    return f"between {formula} and {write(rule.bound, term or term_in_words)}"


def term_in_words(term: Term) -> str:
    match term:
        case Cell():
            return term.header
        case Parameter():
            return term.name
        case Inspect(function="blank"):
            return f"{term.cell.header} is blank"
        case Inspect(function="units"):
            return f"the units of {term.cell.header}"
        case Inspect(function="printed"):
            return f"{term.cell.header} as printed"
        case Inspect():
            return f"the arithmetic in {term.cell.header}"
    return _gather(term)


def write(node: Node, term: Callable[[Term], str], binding: int = 0) -> str:
    """`node` as text, bracketed if it binds less tightly than `binding`."""
    match node:
        case Number():
            return f"{node.value:f}"
        case Text():
            return f'"{node.value}"'
        case Outer():
            return _of_this_row(node, term)
        case Apply(operator="==", operands=(FileInterpretation() as interpretation, _)):
            return term(interpretation)
        case Apply():
            text, own_binding = _operation(node, term)
            bracketed = own_binding < binding
        case _:
            text = term(node)
            bracketed = text.startswith("-") and binding > _BINDING["+"]
    if bracketed:
        return f"({text})"
    return text


def _of_this_row(node: Outer, term: Callable[[Term], str]) -> str:
    def marked(operand: Term) -> str:
        if isinstance(operand, Cell):
            return f"this row's {term(operand)}"
        return term(operand)

    return write(node.node, marked, TIGHTEST)


def _operation(node: Apply, term: Callable[[Term], str]) -> tuple[str, int]:
    """The operation as text, and how tightly it binds."""
    operator = node.operator
    if operator in ("abs", "min", "max", *STEP_FUNCTIONS):
        arguments = ", ".join(write(operand, term) for operand in node.operands)
        return f"{operator}({arguments})", TIGHTEST
    binding = _BINDING.get(operator, _COMPARISON)
    if operator == "if":
        test, yes, no = node.operands
        return f"{write(yes, term, binding + 1)} if {write(test, term, binding + 1)}, else {write(no, term)}", binding
    first = write(node.operands[0], term, binding)
    if operator == "neg":
        return f"-{first}", binding
    if operator == "not":
        return f"not {first}", binding
    # An equal operator on the right needs brackets: a - (b - c).
    others = [
        f"{_SIGNS.get(sign, sign)} {write(part, term, binding + 1)}"
        for operand in node.operands[1:]
        for sign, part in _ungrouped(operator, operand)
    ]
    return " ".join([first, *others]), binding


def _ungrouped(operator: str, operand: Node) -> Iterator[tuple[str, Node]]:
    """An operand with the operator before it, or each term of a long run as its author wrote it."""
    if not isinstance(operand, PartOfRun) or _BINDING[operand.operator] != _BINDING.get(operator):
        yield operator, operand
        return
    left, right = operand.operands
    yield from _ungrouped(operator, left)
    yield from _ungrouped(_INVERSES[operand.operator] if operator in ("-", "/") else operand.operator, right)


def _gather(node: Gather) -> str:
    place = f"{node.report or ''} {node.section.replace('_', ' ')}".strip()
    if node.where is not None:
        place += f", where {in_words(node.where)}"
    if node.function == "has":
        return f"[{place}] is given"
    if node.function == "count":
        return f"number of rows [{place}]"
    return f"{_GATHERS.get(node.function, '')} {write(node.body, term_in_words, TIGHTEST)} [{place}]".lstrip()
