"""A second set of figures beside the printed ones, and how each difference follows from others.

A correction, the customer's own data and a resettlement are all followed through the formulas this way.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, field, replace

import numpy as np

from ...parsers.report import Array, Labels, Numbers, ReportFile, partners_first
from ...specs import Rule
from .context import Context, Frame, is_worksheet
from .evaluator import Evaluator
from .figures import tidy
from .judge import expected
from .slopes import TINY_SLOPE, ColumnKey, Edge, Slopes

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
        """A number for each of these cells that is unique in the trace. `Trace.places` reads it back."""
        return (np.int64(self.number) << _ROW_BITS) + rows


class Trace:
    """Changed figures beside the printed ones. `before` evaluates with the printed figures, `after` with the changed.

    To change a column, `open` it, give its cells values with `set`, `carry` or `recompute`, and `close` it. Formulas
    see a move only once it is closed, so take the columns operands first, as `derived_columns` lists them.
    """

    def __init__(self, context: Context, *, least_factor: float = 0.0) -> None:
        self.context = context
        self._overlay: dict[ColumnKey, Numbers | Labels] = {}
        self._deltas: dict[ColumnKey, Array] = {}
        # Unlike `moves`, these include a column that was worked out afresh and came to the same figures.
        self.opened: list[Move] = []
        self.moves: dict[ColumnKey, Move] = {}
        self.before, self.after = Evaluator(context), Evaluator(context, self._overlay)
        self._slopes = Slopes(self.before, self.after, self._deltas, least_factor)

    def open(self, frame: Frame, name: str) -> Move:
        """A move in which nothing differs yet. `frame` must hold every row of its table."""
        count = len(frame)
        cells = frame.table.columns.get(name)
        values = cells.values.copy() if isinstance(cells, Numbers) else np.full(count, np.nan)
        move = Move(
            number=len(self.opened),
            frame=frame,
            name=name,
            new=values,
            delta=np.zeros(count),
            own=np.zeros(count),
            origin=np.full(count, -1),
            rule=np.full(count, -1, np.int8),
            estimated=np.zeros(count, bool),
            inferred=np.zeros(count, bool),
            afresh=np.zeros(count, bool),
        )
        self.opened.append(move)
        return move

    def close(self, move: Move, cells: Numbers | Labels | None = None) -> None:
        """Let later formulas see the move, or `cells` as the column's new contents. An empty move is dropped."""
        if cells is None:
            cells = _new_cells(move)
        if cells is None:
            return
        self._overlay[move.key] = cells
        self._deltas[move.key] = move.delta
        self.moves[move.key] = move
        self.after.forget()

    def places(self, cells: Array) -> Iterator[tuple[Move, Array, Array]]:
        """What numbers from `origin` stand for: each column, its positions in `cells`, and their rows."""
        for number in np.unique(cells >> _ROW_BITS).tolist():
            positions = np.flatnonzero(cells >> _ROW_BITS == number)
            yield self.opened[number], positions, cells[positions] & ((1 << _ROW_BITS) - 1)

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
        old = self.before.mode(exact=is_worksheet(frame)).rule(rule, frame)
        new = self.after.mode(exact=is_worksheet(frame)).rule(rule, frame)
        noise = np.nan_to_num(old.margin + new.margin, posinf=0) / 100
        differs = np.abs(np.array(new.value - old.value, float)) > noise
        rows = np.flatnonzero(old.present & new.present & (differs | offsetting))
        return rows, np.array(old.value[rows], float), np.array(new.value[rows], float)

    def step(self, rule: Rule, frame: Frame) -> Array:
        """How far the rule's result moves. Dollars move by whole cents; quantities are carried unrounded."""
        column = frame.table.section.columns[rule.column]
        rounded = column.is_money and not rule.rounds_its_step
        if rule.bound is not None:
            # Both sides must use the same limit of a range, not whichever is nearer.
            rule = replace(rule, bound=None)
        old = expected(self.before, rule, frame, rounded=rounded)
        new = expected(self.after, rule, frame, rounded=rounded)
        step = tidy(new - old, np.abs(old) + np.abs(new))
        if column.is_money and not rounded:
            scale = 10.0**column.decimals
            step = np.copysign(np.floor(tidy(np.abs(step) * scale) + 0.5), step) / scale
        return step

    def carry(self, move: Move, rule: Rule, rows: Array) -> None:
        """Move cells as far as their operands push them, which keeps any rounding that they were printed with."""
        if len(rows):
            step = self.step(rule, move.frame.take(rows))
            printed = np.nan_to_num(move.new[rows])
            values = tidy(printed + step, scale_of=np.abs(printed) + np.abs(step))
            self.set(move, rows, values, rule=rule, step=step)

    def recompute(self, move: Move, rule: Rule, rows: Array) -> None:
        """Give cells what the rule makes of their moved operands, whatever was printed."""
        if len(rows):
            is_money = move.frame.table.section.columns[move.name].is_money
            values = expected(self.after, rule, move.frame.take(rows), rounded=is_money)
            step = tidy(values - np.nan_to_num(move.new[rows]), scale_of=np.abs(values))
            self.set(move, rows, values, rule=rule, step=step)
            move.afresh[rows] = True

    def set(self, move: Move, rows: Array, values: Array, rule: Rule | None = None, step: Array | None = None) -> None:
        """Give cells new values. Of the difference, `step` is put down to the rule's operands, and the rest is own."""
        cells = move.frame.table.columns.get(move.name)
        printed = np.zeros(len(rows))
        if isinstance(cells, Numbers):
            printed = np.nan_to_num(cells.values[rows])
        move.new[rows] = values
        move.origin[rows] = move.cells(rows)
        move.delta[rows] = move.own[rows] = tidy(np.nan_to_num(values) - printed, np.abs(printed) + np.abs(values))
        if move.edges:
            # What explained a cell's earlier value no longer does.
            set_again = np.zeros(len(move.frame), bool)
            set_again[rows] = True
            move.edges = [edge.only(~set_again[edge.targets]) for edge in move.edges]
        if rule is None:
            return
        if rule not in move.rules:
            move.rules.append(rule)
        move.rule[rows] = move.rules.index(rule)
        move.estimated[rows] = not rule.carries_exactly
        move.inferred[rows] = self.context.is_guess(rule, move.frame.report)
        if step is not None:
            self._link(move, rule, rows, step)

    @np.errstate(all="ignore")
    def _link(self, move: Move, rule: Rule, rows: Array, step: Array) -> None:
        """Share each cell's `step` among the operands that moved."""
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
        for node in (rule.when, rule.bound):
            if node is not None:
                edges += self._slopes.edges(node, frame, positions, ones * TINY_SLOPE)
        return self._main_origin(edges, len(frame))

    @np.errstate(all="ignore")
    def operands_moved(self, rule: Rule, frame: Frame) -> list[Edge]:
        """The moved cells that a rule's formula reads, on those rows of `frame` where it gives a value."""
        rows = np.flatnonzero(self.before.rule(rule, frame).present & self.after.rule(rule, frame).present)
        return list(self._slopes.edges(rule.formula, frame.take(rows), rows, np.ones(len(rows))))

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


def _new_cells(move: Move) -> Numbers | None:
    """The column after the move. None if no figure changed and no cell gained or lost one."""
    printed = move.frame.table.columns.get(move.name)
    known = ~np.isnan(move.new)
    was_known = np.zeros(len(known), bool)
    if isinstance(printed, Numbers):
        was_known = ~np.isnan(printed.values)
    if not move.delta.any() and (known == was_known).all():
        return None
    bad = None
    if printed is not None and printed.bad is not None:
        bad = printed.bad & ~known
    return Numbers(move.new, bad=bad, all_present=bool(known.all()))


def derived_columns(reports: list[ReportFile]) -> list[tuple[Frame, str]]:
    """Every derived column that the reports have, as its section's rows and its name, operands first.

    Empty sections, and columns that the spec has but the file lacks, are left out.
    """
    columns = []
    for report in partners_first(reports):
        if report.spec is None:
            continue
        frames = {section: Frame(report, table) for section, table in report.tables.items() if len(table)}
        for section, name in report.spec.order:
            if section in frames and name in frames[section].table.columns:
                columns.append((frames[section], name))
    return columns
