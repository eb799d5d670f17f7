"""Sections and results as pandas DataFrames. pandas is slow to load, so import this module only where it is used."""

from collections.abc import Iterable, Sequence
from decimal import Decimal
from typing import Any

import pandas as pd

from .records import flatten
from .views.fields import FIELD_TYPES, PlainRecord


def records_frame(columns: Sequence[str], records: Iterable[PlainRecord]) -> pd.DataFrame:
    """A DataFrame of `columns`, with a row for each record.

    Amounts become floats here, for arithmetic. The findings themselves keep the exact decimals.
    """
    frame = pd.DataFrame([[row[name] for name in columns] for row in map(flatten, records)], columns=list(columns))
    return frame.astype({name: kind.dtype for name, kind in FIELD_TYPES.items() if kind.dtype and name in columns})


def cell_rows(frame: pd.DataFrame) -> Iterable[list[object]]:
    """Rows of plain values: a blank is None, and a figure is the decimal that was printed."""
    for row in frame.astype(object).itertuples(index=False):
        yield [_plain_value(value) for value in row]


def _plain_value(value: Any) -> object:
    if pd.isna(value):
        return None
    if isinstance(value, float):
        # Adding zero turns -0.0 into 0.0.
        return Decimal(repr(value + 0.0).removesuffix(".0"))
    return value
