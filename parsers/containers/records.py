"""A file's rows as text, whether they come from lines or from a workbook's sheets."""

from __future__ import annotations

from dataclasses import dataclass
from typing import NamedTuple


class Record(NamedTuple):
    """`line` is where an editor shows the record's start. `unclosed` is set when a quote in it never closes."""

    line: int
    cells: list[str]
    unclosed: bool = False


@dataclass(frozen=True)
class Sheet:
    """A workbook's sheet. Blank rows have no record, so take a row's number from its `line`."""

    name: str
    records: list[Record]
