"""A line item that the invoice bills in several lines, each for some of the report's rows."""

from datetime import date
from decimal import Decimal
from fnmatch import fnmatchcase

import numpy as np

from ...parsers.report import Array, Labels, ReportFile, Table
from ...specs.market import LinePart
from ..engine.context import Context
from ..engine.evaluator import Evaluator
from ..engine.money import billed_rows, cents
from ..findings.dollars import ZERO, dollars


def amounts_by_part(context: Context, report: ReportFile, item: str) -> dict[str, dict[date, Decimal]]:
    """What each of the item's invoice lines bills, by day. A row is in the first part that fits it."""
    parts = [part for part in report.market.invoice.parts if part.line_item == item]
    if not parts:
        return {}
    amounts: dict[str, dict[date, Decimal]] = {part.name: {} for part in parts}
    for entry, frame, signs in billed_rows(Evaluator(context), report):
        if entry.name != item:
            continue
        table = frame.table
        billed = np.zeros(len(table), np.int64)
        for name in entry.columns:
            if name in table.columns:
                billed += cents(table.numbers(name).values * signs)
        days, day_of_row = frame.days()
        is_free = np.ones(len(table), bool)
        for part in parts:
            rows = is_free & _fits(table, part)
            is_free &= ~rows
            by_day = amounts[part.name]
            for at, day in enumerate(days):
                if day is not None:
                    by_day[day] = by_day.get(day, ZERO) + dollars(int(billed[rows & (day_of_row == at)].sum()))
    return amounts


def _fits(table: Table, part: LinePart) -> Array:
    rows = np.ones(len(table), bool)
    for name, pattern in part.rows.items():
        cells = table.columns.get(name)
        if not isinstance(cells, Labels):
            return np.zeros(len(table), bool)
        rows &= cells.where(fnmatchcase(text.casefold(), pattern.casefold()) for text in cells.texts)
    return rows
