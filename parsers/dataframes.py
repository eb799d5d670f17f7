"""A section as a pandas DataFrame. pandas is slow to load, so only what needs one imports this."""

from typing import Any

import numpy as np
import pandas as pd

from ..specs import Column
from .report import Labels, Numbers, Table


def section_frame(table: Table, *, spec_headers: bool = False) -> pd.DataFrame:
    """A copy of a section as a DataFrame, indexed by source line, under the file's headers or the spec's.

    Figures are floats, and a blank and an unreadable figure are both NaN. A column of hours keeps its labels, and
    `interval_start_utc` says when each row is.
    """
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
        frame[_time_header(table)] = _instants(times)
    return frame


def _time_header(table: Table) -> str:
    if table.section.columns[table.section.time or ""].type == "timestamp":
        # A time stamp may be an interval's start or its end.
        return "time_utc"
    return "interval_start_utc"


def _instants(times: Labels) -> pd.DatetimeIndex:
    # With no day to be on, an hour is keyed by a small offset, which is no time.
    seconds = [key if isinstance(key, int) and key > 86_400 else None for key in times.keys]
    distinct = pd.DatetimeIndex(np.array(seconds, "datetime64[s]").astype("datetime64[us]"), tz="UTC")
    return distinct[times.codes]


def _labels(column: Column, cells: Labels) -> Any:
    if column.type == "date":
        return np.array(cells.dates(), object)[cells.codes]
    return pd.array([text or None for text in cells.texts], "string")[cells.codes]
