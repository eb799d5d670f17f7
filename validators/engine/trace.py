"""A second set of figures beside the printed ones, and how each difference follows from others.

A correction, the customer's own data and a resettlement are all followed through the formulas this way.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, field, replace

import numpy as np

from ...parsers.report import Array, Labels, Numbers, ReportFile, in_reading_order
from ...specs import Rule
from .context import Context, Frame
from .evaluator import Evaluator, is_worksheet
from .figures import tidy
from .judge import expected
from .slopes import ColumnKey, Edge, Slopes

_ROW_BITS = 32


@dataclass(eq=False)
class Move:
    """How the cells of one column differ from the printed ones.

    `delta` is the difference, of which `own` starts here and the rest arrives along `edges`. `origin` numbers the
    cell where most of it started. `rule` indexes `rules`, or is -1. `estimated` and `inferred` mark what
    came through such a rule, and `afresh` the cells that were worked out anew and not just moved.
    """

    number: int
    frame: Frame
    name: str
    new: Array
    delta: Array
    own: Array
    origin: Array
    rule: Array
    estimated: Array
    inferred: Array
    afresh: Array
    rules: list[Rule] = field(default_factory=list)
    edges: list[Edge] = field(default_factory=list)

    @property
    def key(self) -> ColumnKey:
        return self.frame.table, self.name

    def cells(self, rows: Array) -> Array:
        return (np.int64(self.number) << _ROW_BITS) + rows


class Trace:
    """Columns are opened, moved and closed in the order of their formulas."""

    def __init__(self, context: Context) -> None:
        self.context = context
        self._overlay: dict[ColumnKey, Numbers | Labels] = {}
        self._deltas: dict[ColumnKey, Array] = {}
        self._opened: list[Move] = []
        self.moves: dict[ColumnKey, Move] = {}
        self.before, self.after = Evaluator(context), Evaluator(context, self._overlay)
        self._slopes = Slopes(self.before, self.after, self._deltas)

    def open(self, frame: Frame, name: str) -> Move:
        cells, count = frame.table.columns.get(name), len(frame)
        values = cells.values.copy() if isinstance(cells, Numbers) else np.full(count, np.nan)
        zeros = (np.zeros(count), np.zeros(count), np.full(count, -1), np.full(count, -1, np.int8))
        move = Move(len(self._opened), frame, name, values, *zeros, *np.zeros((3, count), bool))
        self._opened.append(move)
        return move

    def close(self, move: Move, cells: Numbers | Labels | None = None) -> None:
        """Let later formulas see the move, or `cells` as the column's new contents."""
        if cells is None:
            printed = move.frame.table.columns.get(move.name)
            known = ~np.isnan(move.new)
            if not move.delta.any() and (known == (isinstance(printed, Numbers) and ~np.isnan(printed.values))).all():
                return
            bad = printed.bad & ~known if printed is not None and printed.bad is not None else None
            cells = Numbers(move.new, bad, bool(known.all()))
        self._overlay[move.key], self._deltas[move.key], self.moves[move.key] = cells, move.delta, move
        self.after.forget()

    def places(self, cells: Array) -> Iterator[tuple[Move, Array, Array]]:
        """What numbers from `origin` stand for: each column, its positions in `cells`, and their rows."""
        for number in np.unique(cells >> _ROW_BITS).tolist():
            positions = np.flatnonzero(cells >> _ROW_BITS == number)
            yield self._opened[number], positions, cells[positions] & ((1 << _ROW_BITS) - 1)

    def touches(self, rule: Rule, frame: Frame) -> bool:
        """Whether any column that the rule reads has moved."""
        if is_worksheet(frame):
            return bool(self.moves)
        return any((table, name) in self.moves for _, table, name in self.context.operands(rule, frame.report))

    @np.errstate(all="ignore")
    def shifted(self, rule: Rule, frame: Frame, *, offsetting: bool = False) -> tuple[Array, Array, Array]:
        """The rows where the rule gives a value on both sides and it differs, with its old and new values there.

        With `offsetting`, also those where it is the same.
        """
        if not self.touches(rule, frame):
            return np.zeros(0, np.int64), np.zeros(0), np.zeros(0)
        old, new = (side.mode(exact=is_worksheet(frame)).rule(rule, frame) for side in (self.before, self.after))
        noise = np.nan_to_num(old.margin + new.margin, posinf=0) / 100
        differs = np.abs(np.array(new.value - old.value, float)) > noise
        rows = np.flatnonzero(old.present & new.present & (differs | offsetting))
        return rows, np.array(old.value[rows], float), np.array(new.value[rows], float)

    def step(self, rule: Rule, frame: Frame) -> Array:
        """How far the rule's result moves. Dollars move by whole cents; quantities are carried unrounded."""
        column = frame.table.section.columns[rule.column]
        rounded = column.is_money and rule.kind != "estimate"
        formula = rule if rule.bound is None else replace(rule, bound=None)
        old, new = (expected(side, formula, frame, rounded=rounded) for side in (self.before, self.after))
        step = tidy(new - old, np.abs(old) + np.abs(new))
        if column.is_money and not rounded:
            scale = 10.0**column.decimals
            step = np.copysign(np.floor(tidy(np.abs(step) * scale) + 0.5), step) / scale
        return step

    def carry(self, move: Move, rule: Rule, rows: Array) -> None:
        """Move cells as far as their operands push them, which keeps any rounding that they were printed with."""
        if len(rows):
            step, printed = self.step(rule, move.frame.take(rows)), np.nan_to_num(move.new[rows])
            self.set(move, rows, tidy(printed + step, np.abs(printed) + np.abs(step)), rule, step)

    def recompute(self, move: Move, rule: Rule, rows: Array) -> None:
        """Give cells what the rule makes of their moved operands, whatever was printed."""
        if len(rows):
            is_money = move.frame.table.section.columns[move.name].is_money
            values = expected(self.after, rule, move.frame.take(rows), rounded=is_money)
            self.set(move, rows, values, rule, tidy(values - np.nan_to_num(move.new[rows]), np.abs(values)))
            move.afresh[rows] = True

    def set(self, move: Move, rows: Array, values: Array, rule: Rule | None = None, step: Array | None = None) -> None:
        """Give cells new values. Of the difference, `step` is put down to the rule's operands, and the rest is own."""
        cells = move.frame.table.columns.get(move.name)
        printed = np.nan_to_num(cells.values[rows]) if isinstance(cells, Numbers) else np.zeros(len(rows))
        move.new[rows], move.origin[rows] = values, move.cells(rows)
        move.delta[rows] = move.own[rows] = tidy(np.nan_to_num(values) - printed, np.abs(printed) + np.abs(values))
        if move.edges:
            again = np.zeros(len(move.frame), bool)
            again[rows] = True
            move.edges = [_only(edge, ~again[edge.targets]) for edge in move.edges]
        if rule is None:
            return
        if rule not in move.rules:
            move.rules.append(rule)
        move.rule[rows] = move.rules.index(rule)
        move.estimated[rows], move.inferred[rows] = not rule.recomputes, self.context.is_guess(rule, move.frame.report)
        if step is not None:
            self._link(move, rule, rows, step)

    @np.errstate(all="ignore")
    def _link(self, move: Move, rule: Rule, rows: Array, step: Array) -> None:
        count = len(move.frame)
        edges = list(self._slopes.edges(rule.formula, move.frame.take(rows), rows, np.ones(len(rows))))
        parts = [edge.slope * self._deltas[edge.source][edge.rows] for edge in edges]
        left, gross = np.zeros(count), np.zeros(count)
        left[rows] = step
        for edge, part in zip(edges, parts, strict=True):
            left -= np.bincount(edge.targets, part, count)
            gross += np.bincount(edge.targets, np.abs(part), count)
        # What the slopes leave over (rounding, a kink in min or max) is shared out, so that the parts add up.
        for edge, part in zip(edges, parts, strict=True):
            edge.slope = edge.slope * (1 + np.sign(part) * np.nan_to_num(left / gross)[edge.targets])
            source = self.moves[edge.source]
            move.estimated[edge.targets[source.estimated[edge.rows]]] = True
            move.inferred[edge.targets[source.inferred[edge.rows]]] = True
        move.edges += edges
        linked = gross[rows] > 0
        rows, step = rows[linked], step[linked]
        move.own[rows] = tidy(move.delta[rows] - step, np.abs(move.delta[rows]) + np.abs(step))
        carried = rows[move.own[rows] == 0]
        move.origin[carried] = self._main_origin(edges, count)[carried]

    @np.errstate(all="ignore")
    def blame(self, rule: Rule, frame: Frame) -> Array:
        """For each row, where the largest of its operands' moves started, or -1 if none moved."""
        positions, ones = np.arange(len(frame)), np.ones(len(frame))
        edges = list(self._slopes.edges(rule.formula, frame, positions, ones))
        for node in filter(None, (rule.when, rule.bound)):
            edges += self._slopes.edges(node, frame, positions, ones * 1e-12)
        return self._main_origin(edges, len(frame))

    def _main_origin(self, edges: list[Edge], count: int) -> Array:
        origin = np.full(count, -1)
        if edges:
            targets = np.concatenate([edge.targets for edge in edges])
            sizes = np.concatenate([np.abs(edge.slope * self._deltas[edge.source][edge.rows]) for edge in edges])
            origins = np.concatenate([self.moves[edge.source].origin[edge.rows] for edge in edges])
            largest = np.zeros(count)
            np.maximum.at(largest, targets, sizes)
            main = sizes >= largest[targets]
            origin[targets[main]] = origins[main]
        return origin


def _only(edge: Edge, kept: Array) -> Edge:
    return Edge(edge.targets[kept], edge.source, edge.rows[kept], edge.slope[kept])


def derived_columns(reports: list[ReportFile]) -> list[tuple[Frame, str]]:
    """Every derived column that the reports have, operands first."""
    found = []
    for report in in_reading_order(reports):
        frames = {name: Frame(report, table) for name, table in report.tables.items() if len(table)}
        order = report.spec.order if report.spec else ()
        found += [(frames[at], name) for at, name in order if at in frames and name in frames[at].table.columns]
    return found
