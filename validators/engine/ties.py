"""Telling, in floats, that a figure falls exactly on a boundary, such as halfway between two cents.

1.250 MWh at $40.02 is $50.025. Floats only show that it is very near a half cent. But a product of thousandths and
hundredths is a whole number of hundred-thousandths, its *steps*, and only one of those is that near. Every file has
such figures, and fractions are many times slower. What is not shown here is left to them.
"""

from collections.abc import Iterable
from math import lcm, prod
from typing import Any

import numpy as np

from ...parsers.report import Array
from ...specs import Rule
from ...specs.formula import Apply, Cell, Gather, Node, Number
from .context import Frame, Reason
from .evaluator import Evaluator

# Floats hold every whole number up to this, with digits to spare.
_MOST_STEPS = 10**13


def surely_zero(evaluate: Evaluator, rule: Rule, frame: Frame, printed: Array, excess: Array, error: Any) -> Array:
    """A mask of the rows of `frame` on which `excess`, a float that is right to within `error`, is exactly zero.

    `excess` must be made only by adding and subtracting these: the rule's formula on the operands as they stand, its
    allowance, the `printed` figure, and half a unit of that. So it is not for a range of unrounded operands.
    """
    units = 10 ** frame.table.section.columns[rule.column].decimals
    denominators = _denominators(evaluate, filter(None, (rule.formula, rule.allowance)), frame)
    steps = None if denominators is None else lcm(2 * units, *denominators)
    if steps is None or steps > _MOST_STEPS:
        return np.zeros(len(frame), bool)
    is_nearest_step = (np.abs(excess) <= error) & (error * steps < 0.25)
    return np.asarray(is_nearest_step & _is_whole(printed, units))


def _denominators(evaluate: Evaluator, nodes: Iterable[Node], frame: Frame) -> list[int] | None:
    denominators = []
    for node in nodes:
        denominator = _denominator(evaluate, node, frame)
        if denominator is None:
            return None
        denominators.append(denominator)
    return denominators


def _denominator(evaluate: Evaluator, node: Node, frame: Frame) -> int | None:
    """A number that makes the formula's exact value whole on every row, or None if none is known."""
    match node:
        case Cell(name):
            # A file may print more decimals than its spec declares.
            units: int = 10 ** frame.table.section.columns[name].decimals
            return units if _is_whole(evaluate(node, frame).value, units).all() else None
        case Number(value):
            return value.as_integer_ratio()[1]
        case Gather():
            return _of_gathered(evaluate, node, frame)
        case Apply("/", (dividend, divisor)):
            of_dividend, numerator = _denominator(evaluate, dividend, frame), _numerator(divisor)
            return of_dividend * numerator if of_dividend and numerator else None
        case Apply("*", factors):
            denominators = _denominators(evaluate, factors, frame)
            return None if denominators is None else prod(denominators)
        case Apply("if", (_, *terms)) | Apply("+" | "-" | "neg" | "abs" | "min" | "max", (*terms,)):
            denominators = _denominators(evaluate, terms, frame)
            return None if denominators is None else lcm(*denominators)
    return None


def _numerator(divisor: Node) -> int:
    """What dividing by a number, or by a choice of numbers, multiplies a denominator by. 0 for any other divisor."""
    match divisor:
        case Number(value):
            return abs(value.as_integer_ratio()[0])
        case Apply("if", (_, yes, no)):
            return lcm(_numerator(yes), _numerator(no))
    return 0


def _of_gathered(evaluate: Evaluator, node: Gather, frame: Frame) -> int | None:
    if node.per_row or node.function not in ("sum", "count", "lookup", "mean"):
        return None
    matched = evaluate.context.match(node, frame)
    if isinstance(matched, Reason):
        return None
    source, join = matched
    of_body = _denominator(evaluate, node.body, source)
    if of_body is None or node.function != "mean":
        return of_body
    if node.where is not None:
        return None
    counts = set(join.counts[frame.of(join.own)].tolist()) - {0}
    return of_body * lcm(*counts)


def _is_whole(figures: Array, units: int) -> Array:
    return np.asarray(np.rint(figures * units) / units == figures)
