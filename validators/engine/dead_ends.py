"""Differences that are on their way to a bill, but that no rule can take further."""

from collections.abc import Iterator, Sequence

import numpy as np

from ...parsers.report import Array, ReportFile
from ...specs import Rule
from ...specs.formula import addresses
from .context import Frame
from .partial import carriers
from .slopes import ColumnKey
from .trace import Trace, derived_columns


def dead_ends(trace: Trace, reports: Sequence[ReportFile]) -> Array:
    """The numbers of the causes whose difference stops in a cell that bills are worked out from.

    A difference that the next figure plainly does not follow has not stopped: that figure shows it to be worth
    nothing. It stops where no rule applies to the next figure, or there is no row for it.
    """
    billed = set(_billed_columns(reports))
    feeding = set(billed)
    followed = {key: np.zeros(len(move.frame), bool) for key, move in trace.moves.items()}
    for frame, name in reversed(derived_columns(list(reports))):
        if (frame.table, name) not in feeding:
            continue
        for rule, has_every_term in carriers(trace.context, frame, name):
            feeding.update(_operands(trace, rule, frame))
            # A rule that lacks a term cannot show that the next figure did not follow, only carry it there.
            if trace.touches(rule, frame) and (has_every_term or (frame.table, name) in trace.moves):
                for edge in trace.operands_moved(rule, frame):
                    followed[edge.source][edge.rows] = True
    stopped = [np.zeros(0, np.int64)]
    for key, move in trace.moves.items():
        if key in feeding and key not in billed:
            stopped.append(move.origin[(move.delta != 0) & ~followed[key]])
    return np.unique(np.concatenate(stopped))


def _billed_columns(reports: Sequence[ReportFile]) -> Iterator[ColumnKey]:
    for report in reports:
        if report.spec is None:
            continue
        for item in report.spec.line_items:
            if item.section in report.tables:
                yield from ((report.tables[item.section], name) for name in item.columns)


def _operands(trace: Trace, rule: Rule, frame: Frame) -> Iterator[ColumnKey]:
    """The columns in a rule's formula. Those that only its condition tests carry no dollars."""
    for address in addresses(rule.formula, (None, rule.section)):
        report = trace.context.report(address.report, frame.report)
        if isinstance(report, ReportFile) and address.section in report.tables:
            yield report.tables[address.section], address.column
