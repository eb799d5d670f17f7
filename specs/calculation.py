"""Arithmetic that a report writes out in a text cell, such as "Adjustment: ($1,200 + 50) x 0.5 = 625"."""

import ast
import re

from .formula import Apply, Node
from .syntax import ARITHMETIC, MAX_LENGTH, FormulaError, number, parse_tree

_SIGNS = str.maketrans(dict.fromkeys("\u2010\u2011\u2012\u2013\u2014\u2212", "-") | {"\u00d7": "*", "\u00f7": "/"})
_BRACKETS = str.maketrans("[]", "()", "$")
_TIMES = re.compile(r"(?<=[\d)])\s*[xX]\s*(?=[-\d(.])")
_THOUSANDS = re.compile(r"(?<![\d.,])\d{1,3}(?:,\d{3})+(?![\d,])")
_LEADING_ZEROS = re.compile(r"(?<![\d.])0+(?=\d)")
_ARITHMETIC = re.compile(r"[-+*/().\d\s]+")
# Words, perhaps with a figure as in "HE 10", before the first bracket. A spaced dash after a word only sets them off.
_LABEL = re.compile(r"[^\W\d_][^(+*/]*?(?:(?<=[^\W\d_])\s+(?:-\s+|(?=-))|(?<=\w)\s*(?=\())(?=-?\()")
_LONE_FIGURE = re.compile(r"\(\s*[\d.]+\s*\)")


def read_calculation(text: str) -> Node | None:
    """The calculation in `text` as a formula of plain numbers, without its label or its result.

    None if there is none that is unambiguous; a lone figure is not a calculation. Where several stand between equals
    signs, the first is taken.
    """
    if len(text) > MAX_LENGTH:
        return None
    plain = _TIMES.sub(" * ", text.translate(_SIGNS).translate(_BRACKETS))
    plain = _THOUSANDS.sub(lambda found: found[0].replace(",", ""), plain)
    for part in plain.split("="):
        arithmetic = part.rpartition(":")[2].strip()
        label = _LABEL.match(arithmetic)
        if label:
            # After a bare label, only a bracket shows where the label's own figures end.
            arithmetic = arithmetic[label.end() :]
        if not _ARITHMETIC.fullmatch(arithmetic) or _may_be_negative(arithmetic):
            continue
        try:
            tree = parse_tree(_LEADING_ZEROS.sub("", arithmetic))
            if any(isinstance(node, ast.BinOp) for node in ast.walk(tree)):
                return _convert(tree)
        except FormulaError:
            continue
    return None


def _may_be_negative(arithmetic: str) -> bool:
    """A lone figure in brackets, inside other brackets, may be an accountant's minus."""
    return any(
        arithmetic.count("(", 0, found.start()) > arithmetic.count(")", 0, found.start())
        for found in _LONE_FIGURE.finditer(arithmetic)
    )


def _convert(tree: ast.expr) -> Node:
    match tree:
        case ast.Constant():
            return number(tree)
        case ast.BinOp() if type(tree.op) in ARITHMETIC:
            return Apply(ARITHMETIC[type(tree.op)], (_convert(tree.left), _convert(tree.right)))
        case ast.UnaryOp(op=ast.USub()):
            return Apply("neg", (_convert(tree.operand),))
        case ast.UnaryOp(op=ast.UAdd()):
            return _convert(tree.operand)
    raise FormulaError("not arithmetic")
