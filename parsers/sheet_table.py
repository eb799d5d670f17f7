"""Finding the table in a text file or a sheet: a report's, an invoice's or the customer's own."""

import re
from collections.abc import Callable, Collection, Iterable, Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

from ..specs.headers import header_key
from ..specs.units import is_units_row
from .blocks import Block, LineSpan, NotPlainError, RawColumns
from .cells import Notation, could_be_day_first, unwrap
from .containers.document import Document
from .containers.records import Record
from .merged_cells import unmerged
from .problems import quoted

# Scores are compared as tuples are. An empty one is for a row that cannot be the header.
Score = tuple[float, ...]

# With fewer headers than this that are hours, a table does not have its hours across.
FEWEST_HOURS_ACROSS = 4
TOTAL_WORD = r"(?:(?:sub)?totals?|sum|average|avg)"
ONLY_TOTAL = rf"(?:(?:grand|hourly|daily|monthly|sub)[ -]?)?{TOTAL_WORD}"
_SAYS_TOTAL = re.compile(rf"\b{TOTAL_WORD}\b", re.IGNORECASE)
_ONLY_TOTAL = re.compile(rf"{ONLY_TOTAL}:?", re.IGNORECASE)
_MONTH_AND_DAY = re.compile(r"(\d\d?)[/.-](\d\d?)[/.-]\d")


@dataclass(frozen=True)
class SheetTable:
    """A header row, with what is above and below it. Which rows are totals depends on what the columns are for."""

    document: Document
    header: Record

    @property
    def titles(self) -> list[Record]:
        return [record for record in self.document.head() if record.line < self.header.line]

    @cached_property
    def units(self) -> Record | None:
        below = next((record for record in self.document.records() if record.line > self.header.line), None)
        return below if below and is_units_row(below.cells) else None

    def rows(self, figures: Collection[int], *, refuse_merged: bool = False) -> list[Record]:
        """The rows below the header and its units, less the repeats of the header in files that were pasted together.

        A merged label is in each of its rows. A merged figure, in a column whose position is in `figures`, is only in
        its first, or with `refuse_merged` is unreadable.
        """
        last_line = (self.units or self.header).line
        keys = [header_key(cell) for cell in self.header.cells]

        def repeats_header(record: Record) -> bool:
            return record.cells[0] == self.header.cells[0] and [header_key(cell) for cell in record.cells] == keys

        below = [record for record in self.document.records() if record.line > last_line and not repeats_header(record)]
        return unmerged(self.document, below, figures, refuse_figures=refuse_merged)

    def cells(self, numeric: Collection[int]) -> RawColumns:
        """The `rows` by column, untyped but for the `numeric` columns where they are plain."""
        if span := self.line_span():
            with suppress(NotPlainError):
                return self.block(span).cells(numeric, needed=0)
        return self.block(self.rows(numeric, refuse_merged=True)).cells(numeric, needed=0)

    def block(self, rows: LineSpan | list[Record]) -> Block:
        units = self.units.cells if self.units else None
        if isinstance(rows, LineSpan):
            return Block(self.document, self.header.line, self.header.cells, units, spans=[rows])
        return Block(self.document, self.header.line, self.header.cells, units, records=rows)

    def line_span(self) -> LineSpan | None:
        """The lines of the rows, if the file is large enough for pyarrow to pay and has no blank rows."""
        data, last_line = self.document.data, (self.units or self.header).line
        if len(data) < 50_000:
            return None
        start = end = 0
        for _ in range(last_line):
            end, start = start, data.find(b"\n", start) + 1
        blank_row = b"\n" + self.document.delimiter.encode() * 2
        if not start or blank_row in data or data.find(data[end:start].strip(), start) >= 0:
            return None
        end = len(data.rstrip())
        if end <= start:
            return None
        return LineSpan(start, end, last_line + 1, count=data.count(b"\n", start, end) + 1)


def find_table(
    document: Document,
    score: Callable[[Record], Score],
    *,
    enough: Score | None = None,
    among: Iterable[Record] | None = None,
) -> SheetTable | None:
    """The table under the row near the top with the best `score`, the first of equals. None if no row scores.

    The search ends at a row that scores `enough`. `among` are the rows to try, if not the document's first.
    """
    header = None
    best: Score = ()
    for record in document.head() if among is None else among:
        if (points := score(record)) > best:
            header, best = record, points
        if best == enough:
            break
    return None if header is None else SheetTable(document, header)


def is_only_total(text: str) -> bool:
    """Whether a cell is a label such as "Grand total", and no more."""
    return _ONLY_TOTAL.fullmatch(text) is not None


def says_total(text: str) -> bool:
    """Also true of a name such as "Total Energy LLC", so it marks a total only in a row that has no time."""
    return _SAYS_TOTAL.search(text) is not None


def is_note(text: str) -> bool:
    """Words enough for a sentence make a note, even with a date in it."""
    return text.count(" ") >= 6 or text.startswith(("#", "*", "Note"))


class DayFirstDoubt(NamedTuple):
    text: str
    message: str


def doubt_day_first(texts: Sequence[str], notation: Notation) -> DayFirstDoubt | None:
    """Where decimal commas are used, dates are often day-first. One that can only be month-first settles it."""
    if notation.point != ",":
        return None
    dates = filter(None, (_MONTH_AND_DAY.match(unwrap(text)) for text in texts))
    text = next(filter(could_be_day_first, texts), None)
    if text is None or any(int(date[2]) > 12 for date in dates):
        return None
    return DayFirstDoubt(
        text, f"{quoted(text)} was read month-first, but could be day-first. Write dates as 2015-06-13."
    )
