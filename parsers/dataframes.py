"""A section as a pandas DataFrame. pandas is slow to load, so only what needs one imports this."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from ..specs import Column
from .report import Labels, Numbers, Table


def section_frame(table: Table, *, spec_headers: bool = False) -> pd.DataFrame:
    """Indexed by source line. A column of hours keeps its labels, and `interval_start_utc` says when each row is."""
    columns: dict[str, Any] = {}
    for name, cells in table.columns.items():
        column = table.section.columns[name]
        header = (column.header if spec_headers else table.headers[name]) or "unnamed"
        while header in columns:
            header += " (repeated)"
        columns[header] = cells.values if isinstance(cells, Numbers) else _labels(column, cells)
    frame = pd.DataFrame(columns, index=pd.Index(table.lines, name="line"), copy=True)
    times = table.columns.get(table.section.time or "")
    if isinstance(times, Labels):
        # With no day to be on, an hour is keyed by a small offset, which is no time.
        seconds = [key if isinstance(key, int) and key > 86_400 else None for key in times.keys]
        frame["interval_start_utc" if _is_interval(table) else "time_utc"] = _instants(seconds)[times.codes]
    return frame


def _is_interval(table: Table) -> bool:
    """A time stamp may be an interval's start or its end."""
    return table.section.columns[table.section.time or ""].type != "timestamp"


def _instants(seconds: Sequence[int | None]) -> pd.DatetimeIndex:
    return pd.DatetimeIndex(np.array(seconds, "datetime64[s]").astype("datetime64[us]"), tz="UTC")


def _labels(column: Column, cells: Labels) -> Any:
    if column.type == "date":
        return np.array(cells.dates(), object)[cells.codes]
    return pd.array([text or None for text in cells.texts], "string")[cells.codes]
