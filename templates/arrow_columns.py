"""Arrow columns, built from their bytes, since `pyarrow.array` would import pandas and slow every run."""

from collections.abc import Sequence
from datetime import date, datetime
from decimal import Decimal
from typing import Any

import numpy as np
import pyarrow as pa

from ..parsers.report import Array

TEXT, DAY, TIME, FLAG, COUNT = pa.string(), pa.date32(), pa.timestamp("s", "UTC"), pa.bool_(), pa.int64()
DOLLARS, MILLIONTHS = pa.decimal128(38, 2), pa.decimal128(38, 6)
EPOCH = date(1970, 1, 1).toordinal()


def column_of(values: Sequence[Any], kind: pa.DataType) -> pa.Array:
    """From Python's values, with None for an empty cell. Dollars are rounded to the cent."""
    given = np.array([value is not None for value in values], bool)
    if kind == TEXT:
        texts = [(value or "").encode() for value in values]
        return _built(kind, given, np.cumsum([0, *map(len, texts)], dtype=np.int32), b"".join(texts))
    units = [0 if value is None else _units(value) for value in values]
    if kind == DOLLARS:
        return _built(kind, given, b"".join(cents.to_bytes(16, "little", signed=True) for cents in units))
    return counted(np.array(units, np.int64), kind, given)


def counted(units: Array, kind: pa.DataType = COUNT, given: Array | None = None) -> pa.Array:
    """From integers that count the type's own unit: a decimal's last place, or days or seconds since 1970."""
    given = np.ones(len(units), bool) if given is None else given
    units = np.ascontiguousarray(units, np.int32 if kind == DAY else np.int64)
    if kind == FLAG:
        return _built(kind, given, np.packbits(units, bitorder="little"))
    if pa.types.is_decimal(kind):
        # It has 128 bits, of which the upper half repeats the sign.
        return _built(kind, given, np.column_stack([units, units >> 63]).ravel())
    return _built(kind, given, units)


def _units(value: Decimal | date | int) -> int:
    if isinstance(value, Decimal):
        return round(value * 100)
    if isinstance(value, datetime):
        return int(value.timestamp())
    if isinstance(value, date):
        return value.toordinal() - EPOCH
    return int(value)


def _built(kind: pa.DataType, given: Array, *data: Array | bytes) -> pa.Array:
    buffers = (np.packbits(given, bitorder="little"), *data)
    return pa.Array.from_buffers(kind, len(given), [pa.py_buffer(buffer) for buffer in buffers])
