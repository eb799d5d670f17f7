"""Taking a total apart into the cells that it adds, each with its size."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from ...parsers.report import Array
from ...specs.formula import Apply, Cell, Gather, Node, Number, Outer
from ..engine.context import Frame
from ..engine.evaluator import Evaluator
from ..engine.gather import matches

# A floor or a cap passes one of its operands on unchanged, so it proves no more than a sum does.
_PASSING_ON = ("+", "-", "neg", "abs", "max", "min")


@dataclass(frozen=True)
class AddedCells:
    """One term of a total. Row i of `frame` has the gross size `sizes[i]`, and goes into the total at `totals[i]`.

    `name` is its column, or None for a term that is worked out in the formula itself, such as a product.
    """

    frame: Frame
    name: str | None
    totals: Array
    sizes: Array


def only_adds(node: Node) -> bool:
    """Whether some term of a formula is a printed figure that is passed on as it is."""
    match node:
        case Cell():
            return True
        case Outer():
            return only_adds(node.node)
        case Gather():
            return only_adds(node.body)
        case Apply(operator="if"):
            return any(map(only_adds, node.operands[1:]))
        case Apply():
            return node.operator in _PASSING_ON and any(map(only_adds, node.operands))
    return False


@np.errstate(all="ignore")
def added_cells(evaluate: Evaluator, node: Node, frame: Frame) -> list[AddedCells]:
    """The terms of a formula on the rows of `frame`, through its sums and look-ups. `totals` are places in `frame`."""
    return list(_terms(evaluate, node, frame, np.arange(len(frame))))


def _terms(evaluate: Evaluator, node: Node, frame: Frame, totals: Array) -> Iterator[AddedCells]:
    if isinstance(node, Number) or not len(frame):
        return
    if isinstance(node, Cell) or not only_adds(node):
        figures = evaluate(node, frame)
        sizes = np.abs(np.asarray(figures.value, float))
        if figures.gap is not None:
            sizes = np.where(figures.present, sizes, 0.0)
        yield AddedCells(frame, node.name if isinstance(node, Cell) else None, totals, sizes)
    elif isinstance(node, Outer):
        assert frame.outer is not None
        yield from _terms(evaluate, node.node, frame.outer, totals)
    elif isinstance(node, Gather):
        yield from _gathered(evaluate, node, frame, totals)
    elif isinstance(node, Apply) and node.operator == "if":
        test, yes, no = node.operands
        holds = np.asarray(evaluate(test, frame).value, bool)
        for branch, rows in ((yes, np.flatnonzero(holds)), (no, np.flatnonzero(~holds))):
            yield from _terms(evaluate, branch, frame.take(rows), totals[rows])
    elif isinstance(node, Apply):
        for operand in node.operands:
            yield from _terms(evaluate, operand, frame, totals)


def _gathered(evaluate: Evaluator, node: Gather, frame: Frame, totals: Array) -> Iterator[AddedCells]:
    matched = matches(evaluate, node, frame)
    if matched is None:
        return
    positions, members = matched
    if node.where is not None:
        test = evaluate(node.where, members)
        kept = np.flatnonzero(test.value & test.present)
        positions, members = positions[kept], members.take(kept)
    if not node.per_row:
        members = replace(members, outer=None)
    yield from _terms(evaluate, node.body, members, totals[positions])
