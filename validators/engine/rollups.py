"""A quick test of the commonest rule: that the customer's figure is the sum of its subaccounts'."""

import numpy as np

from ...parsers.report import Numbers
from ...specs import Rule
from ...specs.formula import Cell, Gather
from .context import Context, Frame, Reason
from .figures import FLOAT_ERROR, half_unit


def adds_up_exactly(context: Context, rule: Rule, frame: Frame) -> bool:
    """Whether `rule` is a plain sum that `judge` would find exact on every row, with the operands as printed.

    Nearly half of a report's rules are such sums, and `judge` takes several times as long to say so. False means only
    that it must be asked: this gives up on any condition, blank, damage or near miss.
    """
    node = rule.formula
    if not (rule.rollup and isinstance(node, Gather) and isinstance(node.body, Cell)):
        return False
    has_condition = rule.when or rule.span.start or rule.span.end or node.where
    if has_condition or node.function != "sum" or not rule.recomputes or frame.rows is not None:
        return False
    matched = context.match(node, frame)
    if isinstance(matched, Reason):
        return False
    source, join = matched
    if join.doubtful is not None or source.table.short_of_trailer or context.repeats(source.table):
        return False
    totals, parts = frame.table.numbers(rule.column), source.table.columns.get(node.body.name)
    if not (isinstance(parts, Numbers) and parts.all_present and totals.all_present):
        return False

    distances = np.bincount(join.theirs, parts.values, join.count).take(join.own) - totals.values
    half = half_unit(frame.table.section.columns[rule.column].decimals, exact=False)
    size = parts.largest * join.most * (1 + join.most / 100)
    return bool(np.abs(distances, out=distances).max(initial=0) < half - (2 * size + half) * FLOAT_ERROR)
