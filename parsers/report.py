"""A file after parsing: a report and its sections, held as whole columns."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace
from datetime import date, datetime
from decimal import Decimal
from functools import cached_property
from typing import Any, Literal

import numpy as np
from numpy.typing import NDArray

from ..specs import Market, Section, Spec
from ..specs.markets import no_market
from .clock import Clock, clock_of
from .containers.sources import Source
from .problems import Problem

Array = NDArray[Any]
# What a label is compared by: text, a day's ordinal, or a time in UTC seconds. None stands for an unreadable cell.
Key = str | int | None
# A typed invoice, a table that `export` wrote, or any other output of Tieout's.
Content = Literal["invoice", "meters", "export", "output"]


def exact(value: float) -> Decimal:
    """The decimal that was printed: up to 15 digits, the shortest text that reads as this float."""
    return Decimal(repr(float(value) + 0.0).removesuffix(".0"))


@dataclass(frozen=True, eq=False)
class Numbers:
    """A blank or unreadable cell is NaN, and `bad` marks the unreadable ones. `all_present` means there is neither."""

    values: Array
    bad: Array | None = None
    all_present: bool = False

    @cached_property
    def largest(self) -> float:
        """The largest magnitude, for a column whose cells are all present."""
        return float(max(self.values.max(initial=0), -self.values.min(initial=0)))

    @property
    def has_figures(self) -> bool:
        """Whether any cell is neither blank nor zero."""
        return bool(np.nan_to_num(self.values).any())

    def take(self, rows: Array) -> Numbers:
        return Numbers(self.values[rows], None if self.bad is None else self.bad[rows], self.all_present)

    def text(self, row: int) -> str:
        if self.bad is not None and self.bad[row]:
            return "(unreadable)"
        if np.isnan(self.values[row]):
            return ""
        return f"{exact(self.values[row]):f}"


@dataclass(frozen=True, eq=False)
class Labels:
    """Each row's `codes` entry points into `texts`, for display, and `keys`, for comparing. A blank has the key ''."""

    codes: Array
    texts: Sequence[str]
    keys: Sequence[Key]

    def take(self, rows: Array) -> Labels:
        return replace(self, codes=self.codes[rows])

    def text(self, row: int) -> str:
        return self.texts[int(self.codes[row])]

    def key(self, row: int) -> Key:
        return self.keys[int(self.codes[row])]

    def dates(self) -> list[date | None]:
        """`keys` as dates, for a column that holds them."""
        return [date.fromordinal(key) if isinstance(key, int) else None for key in self.keys]

    def where(self, chosen: Iterable[bool]) -> Array:
        """A mask of rows, from a choice among `keys`."""
        mask: Array = np.fromiter(chosen, bool, len(self.keys))[self.codes]
        return mask

    @property
    def bad(self) -> Array | None:
        """A mask of the unreadable rows, or None if there are none."""
        if None not in self.keys:
            return None
        return self.where(key is None for key in self.keys)


def labels_of(texts: Iterable[str]) -> Labels:
    index: dict[str, int] = {}
    codes = np.fromiter((index.setdefault(text, len(index)) for text in texts), np.int32)
    return Labels(codes, list(index), list(index))


@dataclass(eq=False)
class Table:
    """One section of a file. `section` is its spec, or one made up from its headers when `known` is false.

    `columns` and `headers` are by the spec's names, in the file's order. A column that the spec lacks is named
    `?header`. `item_lines` gives each item's line in a worksheet list. `partial` is set when its rows were not
    all read, and `short_of_trailer` when the file has fewer rows than its trailer counts.
    """

    section: Section
    header_line: int
    lines: Array
    columns: dict[str, Numbers | Labels]
    headers: dict[str, str]
    units: dict[str, str] = field(default_factory=dict)
    item_lines: dict[str, int] = field(default_factory=dict)
    # Where a row was put together from several lines: each column's own.
    cell_lines: dict[str, Array] = field(default_factory=dict)
    # For drafting a spec: the most decimals printed in each column that has none.
    decimals_seen: dict[str, int] = field(default_factory=dict)
    known: bool = True
    partial: bool = False
    short_of_trailer: bool = False

    def __len__(self) -> int:
        return len(self.lines)

    @property
    def name(self) -> str:
        return self.section.name

    def header(self, name: str) -> str:
        return self.headers.get(name) or self.section.columns[name].header

    def numbers(self, name: str) -> Numbers:
        column = self.columns[name]
        assert isinstance(column, Numbers)
        return column

    def labels(self, name: str) -> Labels:
        column = self.columns[name]
        assert isinstance(column, Labels)
        return column

    def line(self, row: int, name: str | None = None) -> int:
        return self.item_lines.get(name or "") or int(self.cell_lines.get(name or "", self.lines)[row])

    def lines_of(self, rows: Array, name: str) -> Array:
        if name in self.item_lines:
            return np.full(len(rows), self.item_lines[name])
        return self.cell_lines.get(name, self.lines)[rows]

    def day(self, row: int, otherwise: date | None) -> date | None:
        """The row's own operating day, in a section that has a column for it."""
        days = self.columns.get(self.section.day or "")
        if not isinstance(days, Labels):
            return otherwise
        key = days.key(row)
        return date.fromordinal(key) if isinstance(key, int) else otherwise

    def key(self, row: int) -> dict[str, str]:
        """A row's key, by the file's headers."""
        return {self.headers[name]: self.columns[name].text(row) for name in self.section.key if name in self.columns}

    def take(self, rows: Array) -> Table:
        columns = {name: column.take(rows) for name, column in self.columns.items()}
        cell_lines = {name: lines[rows] for name, lines in self.cell_lines.items()}
        return replace(self, lines=self.lines[rows], columns=columns, cell_lines=cell_lines)


@dataclass(frozen=True)
class Identity:
    """What a file says that it is. `version` is in UTC.

    `subaccount` is set for a file that holds only one subaccount's part of the report. If such files have a name of
    their own, `parent` is that of the whole customer's report. `content` is set for a file that is no report.
    """

    report: str | None = None
    customer: str | None = None
    date: date | None = None
    version: datetime | None = None
    subaccount: str | None = None
    parent: str | None = None
    content: Content | None = None


# What each of some files says that it is.
Files = dict[Source, Identity]


@dataclass(eq=False)
class ReportFile:
    """`spec` is None when no spec covers the file. `cut_off` is set when only part of the file could be read."""

    source: Source
    identity: Identity
    spec: Spec | None
    tables: dict[str, Table] = field(default_factory=dict)
    problems: list[Problem] = field(default_factory=list)
    title: str = ""
    customer_name: str = ""
    date_line: int | None = None
    cut_off: bool = False
    # For a file with no spec, the market whose heading it has.
    heading_market: Market | None = None
    # Whether the file has details, such as a bank account's, that its spec keeps out of every table.
    holds_private: bool = False
    # When a file with no version says that it was made, in seconds since 1970 in UTC.
    created: float | None = None

    @property
    def path(self) -> str:
        return self.source.path

    @property
    def rows(self) -> int:
        return sum(len(table.item_lines) or len(table) for table in self.tables.values())

    @property
    def market(self) -> Market:
        if self.spec is not None:
            return self.spec.market
        return self.heading_market or no_market()

    @property
    def clock(self) -> Clock:
        return clock_of(self.market, self.spec)

    def new_columns(self, table: Table) -> list[str]:
        """The columns with figures that a known section has and its spec lacks: a sign that the report was revised.

        Only an ISO's own layout counts, since a user's table may have any further columns.
        """
        if self.spec is None or self.spec.layout != "mis" or not table.known:
            return []
        unknown = {name: cells for name, cells in table.columns.items() if name.startswith("?") and table.headers[name]}
        return [name for name, cells in unknown.items() if isinstance(cells, Numbers) and cells.has_figures]

    @property
    def days(self) -> list[date]:
        """The operating days that the file or any of its rows is for, in order."""
        known_days = {self.identity.date}
        for table in self.tables.values():
            column = table.columns.get(table.section.day or "")
            if isinstance(column, Labels):
                known_days.update(column.dates())
        return sorted(day for day in known_days if day is not None)


def partners_first(reports: Sequence[ReportFile]) -> Sequence[ReportFile]:
    """Each report after those that its rules read."""
    if len(reports) < 2:
        return reports
    return sorted(reports, key=lambda report: report.spec.depth() if report.spec else 0)
