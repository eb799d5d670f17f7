"""What a trace is worth. A difference counts at the first billed cell that it reaches, and never again."""

from collections.abc import Collection, Iterator
from dataclasses import dataclass

import numpy as np

from ...parsers.report import Array, ReportFile
from ...specs import LineItem
from .context import Frame
from .evaluator import Evaluator
from .slopes import ColumnKey
from .trace import Move, Trace

Signs = dict[ColumnKey, Array]


@dataclass(frozen=True)
class Worth:
    """One line item's cents, positive when the ISO pays, by cell: twice over, with the same total.

    `causes` has them where each difference started, and `billed` where they are billed. `estimated` marks the causes
    whose dollars pass through an estimate.
    """

    causes: dict[ColumnKey, Array]
    billed: dict[ColumnKey, Array]
    estimated: dict[ColumnKey, Array]

    @property
    def total(self) -> int:
        return sum(int(cents.sum()) for cents in self.billed.values())


def billed_rows(evaluate: Evaluator, report: ReportFile) -> Iterator[tuple[LineItem, Frame, Array]]:
    """Each of the report's line items with its section, and each row's sign: 0 if the row is not part of it."""
    for item in report.spec.line_items if report.spec else ():
        if item.section in report.tables:
            frame = Frame(report, report.tables[item.section])
            signs = np.full(len(frame), item.sign)
            if item.when is not None:
                test = evaluate.mode(exact=True)(item.when, frame)
                signs = signs * (test.value & test.present)
            yield item, frame, signs


def cents(dollars: Array) -> Array:
    return np.asarray(np.rint(np.nan_to_num(dollars) * 100), np.int64)


def worth(trace: Trace, reports: Collection[ReportFile], *, as_invoiced: bool = False) -> dict[str, Worth]:
    """By line item, counting only what `reports` bill.

    `as_invoiced` leaves out a report that holds part of a line when another of them holds all of it.
    """
    whole = {item.name for report in reports if report.spec for item in report.spec.line_items if item.whole}
    items: dict[str, Signs] = {}
    for report in reports:
        for item, frame, signs in billed_rows(trace.before, report):
            for name in item.columns if item.whole or not as_invoiced or item.name not in whole else ():
                if (frame.table, name) in trace.moves:
                    columns = items.setdefault(item.name, {})
                    columns[frame.table, name] = columns.get((frame.table, name), 0) + signs
    moves, found = list(trace.moves.values()), {}
    for name, columns in sorted(items.items()):
        billed = _billed(moves, columns)
        causes, estimated = _causes(moves, columns)
        found[name] = Worth(_balance(causes, sum(int(each.sum()) for each in billed.values())), billed, estimated)
    return found


def _billed(moves: list[Move], signs: Signs) -> dict[ColumnKey, Array]:
    """Each billed cell's move, less the part of it that a billed cell further up has counted."""
    counted: dict[ColumnKey, Array] = {}
    billed = {}
    for move in moves:
        edges = [edge for edge in move.edges if edge.source in counted]
        if not edges and move.key not in signs:
            continue
        already = np.zeros(len(move.frame))
        for edge in edges:
            already += np.bincount(edge.targets, edge.slope * counted[edge.source][edge.rows], len(already))
        if move.key in signs:
            billed[move.key] = cents((move.delta - already) * signs[move.key])
            already = np.where(signs[move.key] != 0, move.delta, already)
        counted[move.key] = already
    return billed


def _causes(moves: list[Move], signs: Signs) -> tuple[dict[ColumnKey, Array], dict[ColumnKey, Array]]:
    """Dollars for each unit of a cell, handed back from the billed cells to those that they follow from."""
    weights: dict[ColumnKey, Array] = {}
    rough: dict[ColumnKey, Array] = {}
    dollars = {}
    for move in reversed(moves):
        if move.key not in weights and move.key not in signs:
            continue
        weight = weights.pop(move.key, np.zeros(len(move.frame)))
        estimated = rough.setdefault(move.key, np.zeros(len(move.frame), bool))
        if move.key in signs:
            weight = np.where(signs[move.key] != 0, signs[move.key], weight)
        dollars[move.key] = weight * move.own
        guessed = np.isin(move.rule, [at for at, rule in enumerate(move.rules) if not rule.recomputes])
        for edge in move.edges:
            count, passed = len(edge.source[0]), weight[edge.targets] * edge.slope
            weights[edge.source] = weights.get(edge.source, 0) + np.bincount(edge.rows, passed, count)
            through = (estimated | guessed)[edge.targets] & (passed != 0)
            rough.setdefault(edge.source, np.zeros(count, bool))[edge.rows[through]] = True
    return dollars, rough


def _balance(dollars: dict[ColumnKey, Array], total: int) -> dict[ColumnKey, Array]:
    """Whole cents that add up to `total`: odd cents go to the causes that rounding cut most."""
    flat = np.concatenate(list(dollars.values())) * 100
    rounded = np.rint(flat).astype(np.int64)
    if (short := total - int(rounded.sum())) and len(live := np.flatnonzero(flat)):
        order = live[np.argsort((rounded - flat)[live] * np.sign(short), kind="stable")]
        each, odd = divmod(abs(short), len(order))
        rounded[order] += np.sign(short) * (each + (np.arange(len(order)) < odd))
    parts = np.split(rounded, np.cumsum([len(each) for each in dollars.values()])[:-1])
    return dict(zip(dollars, parts, strict=True))
