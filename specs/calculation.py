"""Arithmetic that a report writes out in a text cell, such as "Adjustment: ($1,200 + 50) x 0.5 = 625"."""

import ast
import re
from collections.abc import Iterator
from decimal import Decimal

from .formula import Apply, Node, Number
from .syntax import ARITHMETIC, MAX_LENGTH, FormulaError, number, parse_tree

_SIGNS = str.maketrans(dict.fromkeys("\u2010\u2011\u2012\u2013\u2014\u2212", "-") | {"\u00d7": "*", "\u00f7": "/"})
_BRACKETS = str.maketrans("[]", "()", "$")
_TIMES = re.compile(r"(?<=[\d)])\s*[xX]\s*(?=[-\d(.])")
_THOUSANDS = re.compile(r"(?<![\d.,])\d{1,3}(?:,\d{3})+(?![\d,])")
_LEADING_ZEROS = re.compile(r"(?<![\d.])0+(?=\d)")
_ARITHMETIC = re.compile(r"[-+*/().\d\s]+")
# Words, perhaps with a figure as in "HE 10", before the first bracket. A spaced dash after a word only sets them off.
_LABEL = re.compile(r"[^\W\d_][^(+*/]*?(?:(?<=[^\W\d_])\s+(?:-\s+|(?=-))|(?<=\w)\s*(?=\())(?=-?\()")
_FIGURE = re.compile(r"[\d.]+")
_MOST_DECIMALS = 12


def read_calculation(text: str) -> Node | None:
    """The calculation in `text` as a formula of plain numbers, without its label or its result.

    None if there is none that is unambiguous; a lone figure is not a calculation. Where several stand between equals
    signs, the first is taken. A figure in brackets, as in `(26420)`, is positive. Brackets that do not pair off are
    not mended, since the missing one could stand in several places.
    """
    if len(text) > MAX_LENGTH:
        return None
    plain = _TIMES.sub(" * ", text.translate(_SIGNS).translate(_BRACKETS))
    plain = _THOUSANDS.sub(lambda match: match[0].replace(",", ""), plain)
    for part in plain.split("="):
        arithmetic = part.rpartition(":")[2].strip()
        label = _LABEL.match(arithmetic)
        if label:
            # After a bare label, only a bracket shows where the label's own figures end.
            arithmetic = arithmetic[label.end() :]
        if not _ARITHMETIC.fullmatch(arithmetic):
            continue
        try:
            tree = parse_tree(_LEADING_ZEROS.sub("", arithmetic))
            if any(isinstance(node, ast.BinOp) for node in ast.walk(tree)):
                return _convert(tree, iter(_FIGURE.findall(arithmetic)))
        except FormulaError:
            continue
    return None


def _convert(tree: ast.expr, figures: Iterator[str]) -> Node:
    """`figures` gives each number as it was written, from left to right."""
    match tree:
        case ast.Constant():
            # Refuses a number that is too large.
            number(tree)
            return Number(Decimal(next(figures)))
        case ast.BinOp() if type(tree.op) in ARITHMETIC:
            return Apply(ARITHMETIC[type(tree.op)], (_convert(tree.left, figures), _convert(tree.right, figures)))
        case ast.UnaryOp(op=ast.USub()):
            return Apply("neg", (_convert(tree.operand, figures),))
        case ast.UnaryOp(op=ast.UAdd()):
            return _convert(tree.operand, figures)
    raise FormulaError("not arithmetic")


def decimals_of(figure: Number, *, at_least: int) -> int:
    """The decimals that a calculation's figure was rounded to.

    Reports drop trailing zeros, so 250 stands for 250.00 and not for anything from 249.5 to 250.5.
    """
    return min(max(at_least, -int(figure.value.as_tuple().exponent)), _MOST_DECIMALS)
