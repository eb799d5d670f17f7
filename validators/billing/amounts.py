"""What a line item's rows add up to: by day, and by invoice line where the invoice bills it in several."""

from collections.abc import Iterable, Sequence
from datetime import date
from decimal import Decimal
from fnmatch import fnmatchcase

import numpy as np

from ...parsers.report import Array, Labels, Table
from ...specs.market import LinePart
from ..engine.money import BilledRows, billed_cents
from ..findings.dollars import ZERO, dollars


def amounts_by_day(billed: Iterable[BilledRows]) -> dict[date, Decimal]:
    """What these rows bill on each day. Rows whose day is not known are left out."""
    amounts: dict[date, Decimal] = {}
    for item, frame, signs in billed:
        days, day_of_row = frame.days()
        by_day = np.zeros(len(days), np.int64)
        np.add.at(by_day, day_of_row, billed_cents(item, frame, signs))
        for day, amount in zip(days, by_day.tolist(), strict=True):
            if day is not None:
                amounts[day] = amounts.get(day, ZERO) + dollars(amount)
    return amounts


def amounts_by_part(billed: Sequence[BilledRows], parts: Sequence[LinePart]) -> dict[str, dict[date, Decimal]]:
    """What each of an item's invoice lines bills, by day. A row is in the first part that fits it."""
    rows_of: dict[str, list[BilledRows]] = {part.name: [] for part in parts}
    for item, frame, signs in billed:
        is_free = np.ones(len(frame), bool)
        for part in parts:
            fits = is_free & _fits(frame.table, part)
            is_free &= ~fits
            rows_of[part.name].append((item, frame, signs * fits))
    return {name: amounts_by_day(rows) for name, rows in rows_of.items()}


def _fits(table: Table, part: LinePart) -> Array:
    rows = np.ones(len(table), bool)
    for name, pattern in part.rows.items():
        cells = table.columns.get(name)
        if not isinstance(cells, Labels):
            return np.zeros(len(table), bool)
        rows &= cells.where(fnmatchcase(text.casefold(), pattern.casefold()) for text in cells.texts)
    return rows
