"""A section as a pandas DataFrame. pandas is slow to load, so only what needs one imports this."""

from typing import Any

import numpy as np
import pandas as pd

from ..specs import Column
from .clock import NO_TIME
from .report import Array, Labels, Numbers, Table
from .times.intervals import interval_bounds


def section_frame(table: Table, *, spec_headers: bool = False, usual_minutes: int | None = None) -> pd.DataFrame:
    """A copy of a section as a DataFrame, indexed by source line, under the file's headers or the spec's.

    Figures are floats, and a blank and an unreadable figure are both NaN. A column of hours keeps its labels, and
    `interval_start_utc` says when each row is. Time stamps give `time_utc`, and the start too if their spec gives
    their length, or there are `usual_minutes`.
    """
    columns: dict[str, Any] = {}
    for name, cells in table.columns.items():
        column = table.section.columns[name]
        header = (column.header if spec_headers else table.headers[name]) or "unnamed"
        while header in columns:
            header += " (repeated)"
        columns[header] = cells.values if isinstance(cells, Numbers) else _labels(column, cells)
    frame = pd.DataFrame(columns, index=pd.Index(table.lines, name="line"), copy=True)
    bounds = interval_bounds(table, usual_minutes)
    if bounds is not None:
        starts, ends = bounds
        column = table.section.columns[table.section.time or ""]
        if column.type == "timestamp":
            frame["time_utc"] = instants(ends if column.marks_end else starts)
        if column.type != "timestamp" or column.timed or usual_minutes:
            frame["interval_start_utc"] = instants(starts)
    return frame


def instants(seconds: Array) -> pd.DatetimeIndex:
    moments = np.where(seconds == NO_TIME, np.datetime64("NaT", "s"), seconds.astype("datetime64[s]"))
    return pd.DatetimeIndex(moments.astype("datetime64[us]"), tz="UTC")


def _labels(column: Column, cells: Labels) -> Any:
    if column.type == "date":
        return np.array(cells.dates(), object)[cells.codes]
    return pd.array([text or None for text in cells.texts], "string")[cells.codes]
