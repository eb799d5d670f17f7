"""What a trace is worth. A difference counts at the first billed cell that it reaches, and never again."""

from collections.abc import Collection, Iterable, Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ...parsers.report import Array, ReportFile
from ...specs import LineItem
from .context import Frame
from .evaluator import Evaluator
from .slopes import ColumnKey
from .trace import Move, Trace

Signs = dict[ColumnKey, Array]
BilledRows = tuple[LineItem, Frame, Array]


class Biller(NamedTuple):
    """A report in which a line item's dollars are counted."""

    report: ReportFile
    line_item: str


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


def billed_rows(evaluate: Evaluator, report: ReportFile, only: str | None = None) -> Iterator[BilledRows]:
    """Each of the report's line items with its section, and each row's sign: 0 if the row is not part of it.

    A figure times its sign is positive when the ISO pays. An item whose section is absent is left out, and a section
    that is there may still lack the item's columns. `only` names the one item that is wanted.
    """
    if report.spec is None:
        return
    for item in report.spec.line_items:
        if item.section in report.tables and only in (None, item.name):
            frame = Frame(report, report.tables[item.section])
            signs = np.full(len(frame), item.sign)
            if item.when is not None:
                test = evaluate.mode(exact=True)(item.when, frame)
                signs = signs * (test.value & test.present)
            yield item, frame, signs


def cents(dollars: Array) -> Array:
    """Dollars as integer cents. A blank is zero. Halves go to the even cent, so this is not the ISO's rounding."""
    if not np.isfinite(dollars).all():
        dollars = np.nan_to_num(dollars)
    return np.asarray(np.rint(dollars * 100), np.int64)


def billed_cents(item: LineItem, frame: Frame, signs: Array) -> Array:
    """What each row of a line item bills, given what `billed_rows` yields. A blank or an absent column adds nothing."""
    billed = np.zeros(len(frame), np.int64)
    for name in item.columns:
        if name in frame.table.columns:
            billed += cents(frame.of(frame.table.numbers(name).values) * signs)
    return billed


def worth(trace: Trace, billers: Collection[Biller]) -> dict[str, Worth]:
    """What the trace's moves are worth, by the name of the line item, counting only what `billers` bill.

    A line item none of whose columns moved has no entry.
    """
    moves = list(trace.moves.values())
    worths = {}
    for name, signs in sorted(_moved_line_items(trace, billers).items()):
        billed = _billed(moves, signs)
        total = sum(int(column.sum()) for column in billed.values())
        dollars, estimated = _causes(moves, signs)
        worths[name] = Worth(causes=_balance(dollars, total), billed=billed, estimated=estimated)
    return worths


def every_biller(reports: Iterable[ReportFile]) -> list[Biller]:
    billers = [Biller(report, item.name) for report in reports if report.spec for item in report.spec.line_items]
    return list(dict.fromkeys(billers))


def _moved_line_items(trace: Trace, billers: Collection[Biller]) -> dict[str, Signs]:
    """For each line item, its columns that moved, with each row's sign."""
    items: dict[str, Signs] = {}
    for report in dict.fromkeys(biller.report for biller in billers):
        for item, frame, signs in billed_rows(trace.before, report):
            if Biller(report, item.name) not in billers:
                continue
            for name in item.columns:
                key = (frame.table, name)
                if key in trace.moves:
                    columns = items.setdefault(item.name, {})
                    columns[key] = columns.get(key, 0) + signs
    return items


def _billed(moves: list[Move], signs: Signs) -> dict[ColumnKey, Array]:
    """Each billed cell's move, less the part of it that a billed cell further up has billed."""
    billed_so_far: dict[ColumnKey, Array] = {}
    billed = {}
    for move in moves:
        edges = [edge for edge in move.edges if edge.source in billed_so_far]
        if not edges and move.key not in signs:
            continue
        already = np.zeros(len(move.frame))
        for edge in edges:
            already += np.bincount(edge.targets, edge.slope * billed_so_far[edge.source][edge.rows], len(already))
        if move.key in signs:
            billed[move.key] = cents((move.delta - already) * signs[move.key])
            already = np.where(signs[move.key] != 0, move.delta, already)
        billed_so_far[move.key] = already
    return billed


def _causes(moves: list[Move], signs: Signs) -> tuple[dict[ColumnKey, Array], dict[ColumnKey, Array]]:
    """The dollars of the differences that start in each cell, and which of those pass through an estimate.

    A cell's weight is its dollars for each unit, handed back from the billed cells to those that they follow from.
    """
    weights: dict[ColumnKey, Array] = {}
    estimated: dict[ColumnKey, Array] = {}
    dollars = {}
    for move in reversed(moves):
        if move.key not in weights and move.key not in signs:
            continue
        weight = weights.pop(move.key, np.zeros(len(move.frame)))
        if move.key in signs:
            weight = np.where(signs[move.key] != 0, signs[move.key], weight)
        dollars[move.key] = weight * move.own
        estimated_later = estimated.setdefault(move.key, np.zeros(len(move.frame), bool))
        estimated_here = np.isin(move.rule, [at for at, rule in enumerate(move.rules) if not rule.carries_exactly])
        estimated_later |= np.isin(move.rule, [at for at, rule in enumerate(move.rules) if rule.approximate])
        for edge in move.edges:
            source_table, _ = edge.source
            count = len(source_table)
            handed_back = weight[edge.targets] * edge.slope
            weights[edge.source] = weights.get(edge.source, 0) + np.bincount(edge.rows, handed_back, count)
            through_estimate = (estimated_later | estimated_here)[edge.targets] & (handed_back != 0)
            source_estimated = estimated.setdefault(edge.source, np.zeros(count, bool))
            source_estimated[edge.rows[through_estimate]] = True
    return dollars, estimated


def _balance(dollars: dict[ColumnKey, Array], total: int) -> dict[ColumnKey, Array]:
    """Integer cents that add up to `total`: odd cents go to the causes that rounding cut most."""
    unrounded = np.concatenate(list(dollars.values())) * 100
    rounded = np.rint(unrounded).astype(np.int64)
    short = total - int(rounded.sum())
    if short and unrounded.any():
        causes = np.flatnonzero(unrounded)
        direction = np.sign(short)
        most_cut_first = causes[np.argsort((rounded - unrounded)[causes] * direction, kind="stable")]
        share, odd = divmod(abs(short), len(causes))
        rounded[most_cut_first] += direction * share
        rounded[most_cut_first[:odd]] += direction
    column_ends = np.cumsum([len(column) for column in dollars.values()])
    return dict(zip(dollars, np.split(rounded, column_ends[:-1]), strict=True))
