"""A formula written out for a reader, with column headers or with numbers."""

from collections.abc import Callable

from .formula import Apply, Cell, Gather, Inspect, Node, Number, Outer, Parameter, Term, Text
from .model import Rule

_BINDING = {"if": 0, "or": 1, "and": 2, "not": 3, "+": 5, "-": 5, "*": 6, "/": 6, "neg": 7}
_COMPARISON, TIGHTEST = 4, 8
_SIGNS = {"*": "\u00d7", "==": "=", "!=": "\u2260", "<=": "\u2264", ">=": "\u2265"}
_GATHERS = {"sum": "sum of", "min": "lowest", "max": "highest", "mean": "mean of", "median": "median of"}


def in_words(node: Node) -> str:
    return write(node, term_in_words)


def rule_in_words(rule: Rule, term: Callable[[Term], str] | None = None) -> str:
    """A rule's formula, with each operand written by `term` if that is given."""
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
            return write(
                node.node, lambda each: f"this row's {term(each)}" if isinstance(each, Cell) else term(each), 8
            )
        case Apply():
            text, own = _operation(node, term)
            return f"({text})" if own < binding else text
    text = term(node)
    return f"({text})" if text.startswith("-") and binding > _BINDING["+"] else text


def _operation(node: Apply, term: Callable[[Term], str]) -> tuple[str, int]:
    operator, (first, *others) = node.operator, node.operands
    if operator in ("abs", "min", "max"):
        return f"{operator}({', '.join(write(each, term) for each in node.operands)})", TIGHTEST
    own = _BINDING.get(operator, _COMPARISON)
    if operator == "if":
        return f"{write(others[0], term, 1)} if {write(first, term, 1)}, else {write(others[1], term)}", own
    if not others:
        return f"{'-' if operator == 'neg' else 'not '}{write(first, term, own)}", own
    parts = [write(first, term, own), *(write(each, term, own + 1) for each in others)]
    return f" {_SIGNS.get(operator, operator)} ".join(parts), own


def _gather(node: Gather) -> str:
    place = f"{node.report or ''} {node.section.replace('_', ' ')}".strip()
    if node.where is not None:
        place += f", where {in_words(node.where)}"
    if node.function == "count":
        return f"number of rows [{place}]"
    return f"{_GATHERS.get(node.function, '')} {write(node.body, term_in_words, TIGHTEST)} [{place}]".lstrip()
