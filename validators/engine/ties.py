"""Telling, in floats, that a formula's value falls exactly halfway between two printed figures.

1.250 MWh at $40.02 is $50.025. Floats only show that it is very near a half cent. But a product of thousandths and
hundredths is a whole number of hundred-thousandths, and only one of those is that near.
"""

from math import lcm

import numpy as np

from ...parsers.report import Array
from ...specs import Rule
from ...specs.formula import Apply, Cell, Node, Number
from .context import Frame
from .evaluator import Evaluator
from .figures import Figures

_KEEP_THE_STEP = ("+", "-", "neg", "abs", "min", "max")
# Floats hold every whole number of steps up to this, with digits to spare.
_MOST_STEPS = 10**13


def rounded_ties(evaluate: Evaluator, rule: Rule, frame: Frame, computed: Figures, printed: Array) -> Array:
    """A mask of the rows whose value is surely a tie, and is `printed` rounded away from zero.

    `computed` is the rule's value on `frame`, in floats. Nothing is known of the other rows: fractions must decide.
    """
    units = 10 ** frame.table.section.columns[rule.column].decimals
    denominator = _denominator(evaluate, rule.formula, frame)
    if denominator is None or not _are_whole(printed, units):
        return np.zeros(len(frame), bool)
    steps = lcm(denominator, 2 * units)
    if steps > _MOST_STEPS:
        return np.zeros(len(frame), bool)
    # With an error of under a quarter of a step, the nearest whole number of steps is the true one.
    is_sure = computed.margin * steps < 0.25
    value = np.rint(computed.value * steps)
    away_from_zero = value + np.sign(value) * (steps // (2 * units))
    return np.asarray(is_sure & (value != 0) & (away_from_zero == np.rint(printed * steps)))


def _denominator(evaluate: Evaluator, node: Node, frame: Frame) -> int | None:
    """A number that makes the formula's exact value whole on every row, or None if none is known."""
    match node:
        case Cell(name):
            units: int = 10 ** frame.table.section.columns[name].decimals
            return units if _are_whole(evaluate(node, frame).value, units) else None
        case Number(value):
            return value.as_integer_ratio()[1]
        case Apply("/", (dividend, Number(divisor))) if divisor:
            denominator = _denominator(evaluate, dividend, frame)
            return denominator and denominator * abs(divisor.as_integer_ratio()[0])
        case Apply(operator, operands) if operator == "*" or operator in _KEEP_THE_STEP:
            common = 1
            for operand in operands:
                denominator = _denominator(evaluate, operand, frame)
                if denominator is None:
                    return None
                common = common * denominator if operator == "*" else lcm(common, denominator)
            return common
    return None


def _are_whole(figures: Array, units: int) -> bool:
    """Whether no figure has more decimals than its column declares, as a file's may."""
    return not np.count_nonzero(np.rint(figures * units) / units != figures)
