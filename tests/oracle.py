"""A slow, independent statement of how a figure is judged, one cell at a time, in fractions.

A formula is a nested tuple such as ("*", "a", ("abs", "b")), with fractions for constants.
"""

from fractions import Fraction
from itertools import product


class NoDivisorError(Exception):
    pass


def text(formula):
    if not isinstance(formula, tuple):
        return formula if isinstance(formula, str) else repr(float(formula))
    operator, *operands = formula
    parts = [text(operand) for operand in operands]
    return f"{operator}({', '.join(parts)})" if operator.isalpha() else f"({f' {operator} '.join(parts)})"


def span(formula, cells):
    """The lowest and highest value, when each cell is a (lowest, highest) pair."""
    if not isinstance(formula, tuple):
        return cells[formula] if isinstance(formula, str) else (formula, formula)
    operator, *operands = formula
    spans = [span(operand, cells) for operand in operands]
    if operator == "abs":
        ((low, high),) = spans
        return 0 if low <= 0 <= high else min(abs(low), abs(high)), max(abs(low), abs(high))
    if operator == "/" and spans[1][0] <= 0 <= spans[1][1]:
        raise NoDivisorError
    do = {"+": lambda a, b: a + b, "-": lambda a, b: a - b, "*": lambda a, b: a * b, "/": lambda a, b: a / b}
    corners = [(do | {"min": min, "max": max})[operator](a, b) for a, b in product(*spans)]
    return min(corners), max(corners)


def value(formula, cells):
    return span(formula, {name: (each, each) for name, each in cells.items()})[0]


def rounded(figure, decimals):
    scaled = abs(figure) * 10**decimals
    units = scaled.numerator // scaled.denominator + (scaled % 1 >= Fraction(1, 2))
    return Fraction(units, 10**decimals) * (-1 if figure < 0 else 1)


def half(decimals):
    return Fraction(1, 2 * 10**decimals)


def allowed(formula, cells, precision, decimals):
    """`precision` gives each cell's decimals, or None for one that is exact."""
    widths = {name: 0 if places is None else half(places) for name, places in precision.items()}
    low, high = span(formula, {name: (each - widths[name], each + widths[name]) for name, each in cells.items()})
    return low - half(decimals), high + half(decimals)


def outcome(formula, cells, precision, printed, decimals):
    try:
        if rounded(value(formula, cells), decimals) == printed:
            return "exact"
        low, high = allowed(formula, cells, precision, decimals)
    except NoDivisorError:
        return "not_checked"
    return "rounding" if low <= printed <= high else "discrepancy"
