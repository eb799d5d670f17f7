"""How much of a formula's change each changed operand accounts for."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from dataclasses import dataclass

import numpy as np

from ...parsers.report import Array, Table
from ...specs.formula import Apply, Cell, Gather, Inspect, Node, Outer, children, walk
from .context import Frame, Reason, is_worksheet
from .evaluator import Evaluator
from .gather import matches

ColumnKey = tuple[Table, str]
# A changed condition or text has no slope. This one lets it take the blame only when no figure can.
TINY_SLOPE = 1e-12


@dataclass
class Edge:
    """The cells `targets` moved by `slope` times the move of the cells `rows` of `source`."""

    targets: Array
    source: ColumnKey
    rows: Array
    slope: Array

    def only(self, kept: Array) -> Edge:
        return Edge(targets=self.targets[kept], source=self.source, rows=self.rows[kept], slope=self.slope[kept])


@dataclass(frozen=True)
class Slopes:
    """Products are split at the midpoint, so that the parts add up and swapping the two sides negates each.

    A factor that prints as zero counts as `least_factor`, since it may only be too small to print.
    """

    before: Evaluator
    after: Evaluator
    deltas: Mapping[ColumnKey, Array]
    least_factor: float = 0.0

    def edges(self, node: Node, frame: Frame, targets: Array, weight: Array) -> Iterator[Edge]:
        """The moved cells that `node` reads. Each row of `frame` feeds the cell in `targets`, times `weight`."""
        if not len(frame):
            return
        match node:
            case Cell():
                yield from self._cell(node, frame, targets, weight)
            case Outer():
                assert frame.outer is not None
                yield from self.edges(node.node, frame.outer, targets, weight)
            case Inspect(function="printed" | "units") | Gather(function="has"):
                return
            case Gather():
                yield from self._gather(node, frame, targets, weight)
            case Apply():
                for operand, slope in zip(node.operands, self._slopes(node, frame), strict=True):
                    yield from self.edges(operand, frame, targets, weight * slope)
            case _:
                for child in children(node):
                    yield from self.edges(child, frame, targets, weight * TINY_SLOPE)

    def _both(self, node: Node, frame: Frame) -> tuple[Array, Array]:
        return self.before(node, frame).value, self.after(node, frame).value

    def _cell(self, node: Cell, frame: Frame, targets: Array, weight: Array) -> Iterator[Edge]:
        source = (frame.table, node.name)
        moved = np.zeros(len(frame), bool)
        if source in self.deltas:
            moved = frame.of(self.deltas[source]) != 0
            felt = moved & (weight != 0)
            if felt.any():
                yield Edge(targets=targets[felt], source=source, rows=frame.indices[felt], slope=weight[felt])
        rules = frame.table.section.rules.get(node.name, [])
        if is_worksheet(frame) and rules and not rules[0].cross_check:
            # A blank derived cell stands for its formula.
            blank = np.ones(len(frame), bool)
            if node.name in frame.table.columns:
                blank = np.isnan(frame.of(frame.table.numbers(node.name).values))
            rows = np.flatnonzero(blank & ~moved)
            yield from self.edges(rules[0].formula, frame.take(rows), targets[rows], weight[rows])

    def _slopes(self, node: Apply, frame: Frame) -> list[Array | float]:
        operands = node.operands
        match node.operator:
            case "+":
                return [1.0, 1.0]
            case "-":
                return [1.0, -1.0]
            case "neg":
                return [-1.0]
            case "*":
                slopes = (sum(self._both(operand, frame)) / 2 for operand in reversed(operands))
                return [np.where(slope == 0, self.least_factor, slope) for slope in slopes]
            case "/":
                old, new = (np.where(divisor == 0, np.inf, divisor) for divisor in self._both(operands[1], frame))
                return [(1 / old + 1 / new) / 2, -sum(self._both(operands[0], frame)) / 2 / old / new]
            case "abs":
                old, new = self._both(operands[0], frame)
                return [(np.abs(new) - np.abs(old)) / np.where(new == old, np.inf, new - old)]
            case "min" | "max":
                result = self._both(node, frame)
                return [np.mean(np.equal(self._both(operand, frame), result), axis=0) for operand in operands]
            case "if":
                old, new = self._both(operands[0], frame)
                share = np.mean([old, new], axis=0)
                return [(old != new) * TINY_SLOPE, share, 1 - share]
        return [1.0] * len(operands)

    def _gather(self, node: Gather, frame: Frame, targets: Array, weight: Array) -> Iterator[Edge]:
        matched = self.after.context.match(node, frame)
        if isinstance(matched, Reason):
            return
        source, join = matched
        pairs = matches(self.after, node, frame, among=self._moved_rows(node, source))
        if pairs is None:
            return
        positions, members = pairs
        share = np.ones(len(members))
        if node.where is not None:
            old, new = self._both(node.where, members)
            share = np.mean([old, new], axis=0)
            yield from self.edges(
                node.where, members, targets[positions], weight[positions] * (old != new) * TINY_SLOPE
            )
        if node.function in ("mean", "median"):
            share = share / join.counts[join.theirs[members.indices]]
        elif node.function in ("min", "max"):
            result = [figures[positions] for figures in self._both(node, frame)]
            share = share * np.mean(np.equal(self._both(node.body, members), result), axis=0)
        yield from self.edges(node.body, members, targets[positions], weight[positions] * share)

    def _moved_rows(self, node: Gather, source: Frame) -> Array | None:
        """A mask of the gathered section's rows in which `node` reads a moved cell. None if any row may matter."""
        if is_worksheet(source):
            return None
        moved = np.zeros(len(source), bool)
        for child in children(node):
            for part in walk(child):
                if isinstance(part, Outer | Gather):
                    return None
                if isinstance(part, Cell) and (source.table, part.name) in self.deltas:
                    moved |= self.deltas[source.table, part.name] != 0
        return moved
