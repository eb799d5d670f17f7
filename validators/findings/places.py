"""Where a row is, in an analyst's words, and which rows follow one another in time."""

import re
from dataclasses import dataclass

import numpy as np

from ...parsers.report import Array, Table
from ...specs.model import TIME_TYPES
from ..engine.joins import group_rows


@dataclass(frozen=True, slots=True)
class RowPlace:
    """A row's key without its day, such as `unit` "hour", `time` "9" and `series` "location 403". Any may be empty."""

    unit: str = ""
    time: str = ""
    series: str = ""

    def __str__(self) -> str:
        return self._at(f"{self.unit} {self.time}".strip())

    def through(self, last: "RowPlace") -> str:
        """The words for a stretch of one series' intervals that starts here."""
        return self._at(f"{self.unit}s {self.time} to {last.time}")

    def _at(self, when: str) -> str:
        return " at ".join(filter(None, (when, self.series)))


def place_of(table: Table, row: int) -> RowPlace:
    unit = time = ""
    series = []
    for name in table.section.key:
        text = table.columns[name].text(row) if name in table.columns else ""
        if not text or name == table.section.day:
            continue
        kind = table.section.columns[name].type
        if kind == "hour_ending" and not time:
            unit, time = "hour", text.removeprefix("0")
        elif kind in TIME_TYPES and not time:
            unit, time = "interval", text
        else:
            series.append(f"{_noun(table.header(name))} {text}")
    return RowPlace(unit=unit, time=time, series=", ".join(series))


def _noun(header: str) -> str:
    """A header as part of a sentence: without "ID", and in lower case but for abbreviations and XML names."""
    words = header.removesuffix(" ID").split()
    return " ".join(word if word.isupper() or re.search("[a-z][A-Z]", word) else word.lower() for word in words)


def stretches(table: Table, rows: Array) -> tuple[Array, Array]:
    """Each of `rows`' stretch, and its step along that. A stretch is one series in intervals that follow each other.

    Stretches are numbered below `len(rows)`. A row with no readable time is a stretch of its own.
    """
    section = table.section
    time = section.time
    if time is None or time not in section.key or any(name not in table.columns for name in section.key):
        return np.arange(len(rows)), np.zeros(len(rows), np.int64)
    times = table.labels(time)
    starts = np.array([key if isinstance(key, int) else np.nan for key in times.keys], float)[times.codes[rows]]
    (series,), _ = group_rows([[table.labels(name).take(rows) for name in section.key if name != time]], [len(rows)])
    order = np.lexsort((starts, series))
    follows = (np.diff(series[order]) == 0) & (np.diff(starts[order]) == section.columns[time].minutes * 60)
    numbers, steps = np.empty(len(rows), np.int64), np.empty(len(rows), np.int64)
    numbers[order] = np.concatenate([[0], np.cumsum(~follows)])
    steps[order] = np.arange(len(rows))
    return numbers, steps
