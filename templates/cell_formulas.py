"""A spec's formulas in a spreadsheet's language, within what Excel allows in one cell."""

import re
from collections.abc import Callable, Mapping, Sequence
from itertools import accumulate

from ..specs.formula import Apply, Inspect, Node, Number, Outer, Term, Text
from .text import visible

# Excel calls a whole workbook damaged if one formula is over one of these.
MOST_CHARACTERS = 8_192
MOST_ARGUMENTS = 255
MOST_LEVELS = 64
MOST_QUOTED = 255

# The levels that a caller may put around a formula, such as two of ROUND.
_SPARE_LEVELS = 4
_FUNCTIONS = {"if": "IF", "not": "NOT", "abs": "ABS", "month": "MONTH", "day_of_month": "DAY"}
_OF_MANY = {"and": "AND", "or": "OR", "min": "MIN", "max": "MAX"}
_SIGNS = {"==": "=", "!=": "<>"}
_QUOTED = re.compile(r'"[^"]*"')


class FormulaWriter:
    """Writes formulas, each short enough that three of them and a little more fit in one cell.

    A part that is too long or too deep goes to `set_aside`, which must put it in a cell and return that cell's address.
    """

    def __init__(self, set_aside: Callable[[str], str]) -> None:
        self._set_aside = set_aside

    def write(self, node: Node, cells: Mapping[Term, str]) -> str:
        """The formula without its equals sign. `cells` has the address of each operand."""
        match node:
            case Number():
                return f"{node.value:f}"
            case Text():
                return self._quoted(visible(node.value))
            case Outer():
                return self.write(node.node, cells)
            case Apply():
                return self._apply(node.operator, [self.write(operand, cells) for operand in node.operands])
            case Inspect(function="blank"):
                return f'({cells[node]}="yes")'
        return cells[node]

    def over_all(self, function: str, arguments: Sequence[str]) -> str:
        """SUM, MAX or the like of any number of arguments. They may be taken in groups, which would spoil AVERAGE."""
        calls = [self._fitted(f"{function}({','.join(group)})") for group in _groups(arguments)]
        if len(calls) == 1:
            return calls[0]
        return self.over_all(function, calls)

    def _apply(self, operator: str, operands: Sequence[str]) -> str:
        if operator in _OF_MANY:
            return self.over_all(_OF_MANY[operator], operands)
        if operator in _FUNCTIONS:
            formula = f"{_FUNCTIONS[operator]}({','.join(operands)})"
        elif operator == "ceil":
            # Rounded first, so that a binary fraction just over a whole number does not go up.
            formula = f"(-INT(-ROUND({operands[0]},10)))"
        elif operator == "neg":
            formula = f"(-{operands[0]})"
        else:
            left, right = operands
            formula = f"({left}{_SIGNS.get(operator, operator)}{right})"
        return self._fitted(formula)

    def _quoted(self, text: str) -> str:
        start, rest = text[:MOST_QUOTED], text[MOST_QUOTED:]
        quoted = '"{}"'.format(start.replace('"', '""'))
        if rest:
            return self._fitted(f"({quoted}&{self._quoted(rest)})")
        return quoted

    def _fitted(self, formula: str) -> str:
        if len(formula) > MOST_CHARACTERS // 4 or _levels(formula) > MOST_LEVELS - _SPARE_LEVELS:
            return self._set_aside(formula)
        return formula


def _groups(arguments: Sequence[str]) -> list[list[str]]:
    """The arguments in order, as many to a group as one call can take."""
    room = MOST_CHARACTERS * 3 // 4
    groups: list[list[str]] = [[]]
    used = 0
    for argument in arguments:
        if len(groups[-1]) == MOST_ARGUMENTS or used + len(argument) > room:
            groups.append([])
            used = 0
        groups[-1].append(argument)
        used += len(argument) + 1
    return groups


def _levels(formula: str) -> int:
    """How deep its brackets go."""
    brackets = re.findall(r"[()]", _QUOTED.sub("", formula))
    return max(accumulate(1 if bracket == "(" else -1 for bracket in brackets), default=0)


def rounded(formula: str, decimals: int) -> str:
    """Rounded twice, so that a binary fraction just under a half does not round the wrong way."""
    return f"ROUND(ROUND({formula},{decimals + 6}),{decimals})"
