"""When each row of a section starts and ends, in seconds since 1970 in UTC."""

import numpy as np

from ..clock import DAY_SECONDS, HOUR, NO_TIME
from ..report import Array, Labels, Table


def interval_bounds(table: Table, usual_minutes: int | None) -> tuple[Array, Array] | None:
    """Each row's start and end, NO_TIME where they are not known. None if the section has no times.

    Ends with no stated length run from one to the next in their series. The first is taken to be `usual_minutes`
    long, and so is one after a gap of more than an hour. Starts with no stated length are of hours.
    """
    name = table.section.time
    if name is None or name not in table.columns:
        return None
    column, labels = table.section.columns[name], table.labels(name)
    # With no day to be on, an hour is keyed by a small offset, which is no time.
    keys = [key if isinstance(key, int) and key > DAY_SECONDS else NO_TIME for key in labels.keys]
    times = np.array(keys, np.int64)[labels.codes]
    is_end = column.type == "timestamp" and column.marks_end
    lengths = np.full(len(table), column.minutes * 60)
    if is_end and not column.timed:
        lengths = _from_one_to_the_next(table, times, (usual_minutes or 60) * 60)
    starts = np.where(times == NO_TIME, NO_TIME, times - lengths * is_end)
    return starts, np.where(times == NO_TIME, NO_TIME, starts + lengths)


def _from_one_to_the_next(table: Table, ends: Array, usual: int) -> Array:
    series = [table.columns.get(name) for name in table.section.key if name != table.section.time]
    codes = [cells.codes for cells in series if isinstance(cells, Labels)]
    order = np.lexsort([ends, *codes])
    gaps = np.diff(ends[order], prepend=0)
    follows = np.all([np.diff(label[order], prepend=-1) == 0 for label in codes], axis=0) & (gaps > 0) & (gaps <= HOUR)
    # An end that is off the usual steps closes an interval that began on one.
    alone = (ends[order] - 1) % usual + 1
    lengths = np.empty(len(ends), np.int64)
    lengths[order] = np.where(follows, gaps, alone)
    return lengths
