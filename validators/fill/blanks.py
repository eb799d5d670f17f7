"""The blank inputs that keep a result from being computed. Which are needed can depend on the other figures."""

from collections import defaultdict

import numpy as np

from ...parsers.report import Array, Labels, Table
from ...specs.formula import Apply, Cell, Gather, Node, Outer
from ..engine.context import Frame
from ..engine.evaluator import Evaluator
from ..engine.gather import matches
from .model import NeededInput


class BlankSearch:
    """Follows formulas that have no value down to the blanks behind them. Call `follow` on each, then `found`."""

    def __init__(self, evaluate: Evaluator) -> None:
        self._evaluate = evaluate
        self._seen: dict[tuple[Table, str], set[int]] = defaultdict(set)

    def follow(self, name: str, frame: Frame) -> None:
        """`frame` has rows on which the column `name` has no value."""
        table = frame.table
        seen = self._seen[table, name]
        rows = np.array(sorted(set(frame.indices.tolist()) - seen), np.intp)
        rows = rows[_is_blank(table, name)[rows]]
        seen.update(rows.tolist())
        for rule in table.section.rules.get(name, []):
            if not rule.recomputes or rule.cross_check:
                continue
            blank_rows = Frame(frame.report, table, rows)
            if rule.when is not None:
                self._descend(rule.when, blank_rows)
                blank_rows = self._where(rule.when, blank_rows)
            self._descend(rule.formula, blank_rows)

    def needed(self) -> list[NeededInput]:
        """In the worksheet's order. An input that the worksheet has no place for is reported as missing instead."""
        needed = []
        for (table, name), rows in self._seen.items():
            if rows and name in table.columns and name not in table.section.rules:
                lines = tuple(table.line(row, name) for row in sorted(rows))
                needed.append(NeededInput(table.section.title, table.header(name), lines))
        return sorted(needed, key=lambda needed_input: needed_input.lines)

    def _descend(self, node: Node, frame: Frame) -> None:
        if not len(frame):
            return
        frame = frame.take(np.flatnonzero(~self._evaluate(node, frame).present))
        if not len(frame):
            return
        match node:
            case Cell():
                self.follow(node.name, frame)
            case Outer():
                assert frame.outer is not None
                self._descend(node.node, frame.outer)
            case Gather():
                self._descend_into_rows(node, frame)
            case Apply(operator="if", operands=(test, yes, no)):
                self._descend(test, frame)
                self._descend(yes, self._where(test, frame))
                self._descend(no, self._where(Apply("not", (test,)), frame))
            case Apply():
                for operand in node.operands:
                    self._descend(operand, frame)

    def _descend_into_rows(self, node: Gather, frame: Frame) -> None:
        if not node.per_row and not node.by:
            # Every row draws on the same ones.
            frame = frame.take(np.arange(1))
        pairs = matches(self._evaluate, node, frame)
        if pairs is None:
            return
        _, members = pairs
        if node.where is not None:
            self._descend(node.where, members)
            members = self._where(node.where, members)
        self._descend(node.body, members)

    def _where(self, condition: Node, frame: Frame) -> Frame:
        """The rows on which a condition is known to hold."""
        if not len(frame):
            return frame
        test = self._evaluate(condition, frame)
        return frame.take(np.flatnonzero(test.value & test.present))


def _is_blank(table: Table, name: str) -> Array:
    if name not in table.columns:
        return np.ones(len(table), bool)
    if isinstance(table.columns[name], Labels):
        labels = table.labels(name)
        return labels.where(key == "" for key in labels.keys)
    return blank_cells(table, name)


def blank_cells(table: Table, name: str) -> Array:
    """A mask of the rows on which a column of numbers is blank, which an unreadable cell is not."""
    cells = table.numbers(name)
    blank: Array = np.isnan(cells.values)
    if cells.bad is not None:
        blank &= ~cells.bad
    return blank
