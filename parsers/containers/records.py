"""A file's rows as text, whether they come from lines or from a workbook's sheets."""

from __future__ import annotations

from bisect import bisect_left, bisect_right
from collections.abc import Sequence
from dataclasses import dataclass
from operator import attrgetter
from typing import NamedTuple


class Record(NamedTuple):
    """`line` is where an editor shows the record's start. `unclosed` is set when a quote in it never closes."""

    line: int
    cells: list[str]
    unclosed: bool = False


class MergedRange(NamedTuple):
    """Cells that a sheet shows as one. Lines count from 1 and columns from 0, and both ends are included."""

    first_line: int
    last_line: int
    first_column: int
    last_column: int

    def __str__(self) -> str:
        return f"{cell_name(self.first_line, self.first_column)}:{cell_name(self.last_line, self.last_column)}"


@dataclass(frozen=True, eq=False)
class Sheet:
    """A workbook's sheet. Blank rows have no record, so take a row's number from its `line`.

    Each of the `merged` ranges has its value once, in its first cell.
    """

    name: str
    records: list[Record]
    merged: tuple[MergedRange, ...] = ()


def records_in(records: Sequence[Record], area: MergedRange) -> Sequence[Record]:
    """Those of `records`, which are in order, that are on the lines of `area`."""
    line = attrgetter("line")
    return records[bisect_left(records, area.first_line, key=line) : bisect_right(records, area.last_line, key=line)]


def cell_name(line: int, column: int) -> str:
    """As a spreadsheet has it: line 2 and column 27 are AB2."""
    letters = ""
    column += 1
    while column:
        column, letter = divmod(column - 1, 26)
        letters = chr(ord("A") + letter) + letters
    return f"{letters}{line}"
