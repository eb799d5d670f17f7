"""An estimate's amounts as records, each with the lines of its quantities and prices."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import datetime
from decimal import Decimal
from math import isnan

import numpy as np

from ...books.estimates.model import AgainstBilled, EstimatedAmount, EstimateOperand
from ...parsers.clock import moment_at
from ...parsers.report import exact
from .fields import PlainRecord, pick

AMOUNT_FIELDS = (
    *("customer", "date", "location", "line_item", "amount", "intervals", "unpriced_intervals", "whole_day"),
    *("quantity_lines", "price_lines"),
)
# Enough for a line in each hour of the longest day.
_MOST_RANGES = 25
_DECIMALS = 6


@dataclass(frozen=True)
class IntervalRow:
    """`figures` and `lines` are by the headers of the line item's quantities and prices. None is not known."""

    start: datetime
    amount: Decimal | None
    figures: dict[str, Decimal | None]
    lines: dict[str, str]


def amount_record(amount: EstimatedAmount) -> PlainRecord:
    def lines(*, of_prices: bool) -> list[str]:
        operands = (operand for operand in amount.intervals.operands if operand.is_price == of_prices)
        cited = (_cited(operand, amount.rows.start, amount.rows.stop - 1) for operand in operands)
        return list(dict.fromkeys(filter(None, cited)))

    return pick(amount, ("customer", "date", "location", "line_item", "amount")) | {
        "intervals": amount.priced,
        "unpriced_intervals": amount.unpriced,
        "whole_day": amount.whole_day,
        "quantity_lines": lines(of_prices=False),
        "price_lines": lines(of_prices=True),
    }


def interval_rows(amount: EstimatedAmount) -> Iterator[IntervalRow]:
    """Those with no quantity are left out. Figures are rounded to six decimals, for showing only."""
    intervals = amount.intervals
    for row in range(amount.rows.start, amount.rows.stop):
        if not intervals.idle[row]:
            yield IntervalRow(
                start=moment_at(int(intervals.starts[row])),
                amount=_shown(intervals.amounts[row]),
                figures={operand.header: _shown(operand.values[row]) for operand in intervals.operands},
                lines={operand.header: _cited(operand, row, row) for operand in intervals.operands},
            )


def interval_records(amount: EstimatedAmount) -> Iterator[PlainRecord]:
    about = pick(amount, ("customer", "date", "location", "line_item"))
    for row in interval_rows(amount):
        figures = {header: None if figure is None else f"{figure:f}" for header, figure in row.figures.items()}
        times = {"interval_start_utc": row.start, "minutes": amount.intervals.minutes * len(amount.days)}
        yield about | times | {"amount": row.amount, "figures": figures, "lines": row.lines}


def billed_record(row: AgainstBilled) -> PlainRecord:
    period = {"customer": row.customer, "from": row.first, "to": row.last}
    return period | pick(row, ("line_item", "estimate", "billed", "difference", "outcome", "remark", "file", "line"))


def _shown(value: float) -> Decimal | None:
    return None if isnan(value) else exact(round(float(value), _DECIMALS))


def _cited(operand: EstimateOperand, first_row: int, last_row: int) -> str:
    """As `file:2-25,40`. Lines too scattered to list are given by their first, their last and their count."""
    steps = operand.sample.steps
    first, past = int(operand.sample.first[first_row]), int(operand.sample.past[last_row])
    if past - first == 1:
        return steps.place(first)
    files, lines = steps.files[first:past], steps.lines[first:past]
    return "; ".join(f"{file}:{_ranges(np.unique(lines[files == file]).tolist())}" for file in dict.fromkeys(files))


def _ranges(lines: list[int]) -> str:
    starts = [line for at, line in enumerate(lines) if not at or line != lines[at - 1] + 1]
    ends = [line for at, line in enumerate(lines, 1) if at == len(lines) or lines[at] != line + 1]
    if len(starts) > _MOST_RANGES:
        return f"{lines[0]}...{lines[-1]} ({len(lines):,} lines)"
    return ",".join(f"{start}" if start == end else f"{start}-{end}" for start, end in zip(starts, ends, strict=True))
