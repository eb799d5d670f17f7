"""What the readers of each kind of workbook have in common."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Iterator, Sequence
from operator import attrgetter

from ... import limits
from ..records import MergedRange, Record, Sheet, records_in

# The rows that are enough to tell what a sheet is.
HEAD_ROWS = 100


class WorkbookError(Exception):
    """Why a workbook cannot be read. `foreign` is set when the file is no workbook at all."""

    def __init__(self, cause: str, line: int | None = None, *, foreign: bool = False) -> None:
        super().__init__(cause)
        self.cause, self.line, self.foreign = cause, line, foreign


class OpenWorkbook(ABC):
    """An open workbook. `names` are its sheets of cells, in order, and `hidden` those that it does not show."""

    def __init__(self) -> None:
        self.names: list[str] = []
        self.hidden: set[str] = set()
        self._latest: tuple[Sequence[str], list[Sheet]] = ((), [])

    def sheets(self, names: Sequence[str]) -> list[Sheet]:
        """The whole of each sheet. The answer is kept, since each day of a table asks for the same sheet."""
        if self._latest[0] != names:
            self._latest = (names, self._read(names))
        return self._latest[1]

    def heads(self, names: Sequence[str]) -> list[Sheet]:
        """At least the first records of each sheet."""
        return self.sheets(names)

    @abstractmethod
    def _read(self, names: Sequence[str]) -> list[Sheet]: ...


class Grid:
    """A sheet that is being filled, within the limits on its size."""

    def __init__(self, name: str) -> None:
        self.name = name
        self.merged: list[MergedRange] = []
        self._records: list[Record] = []
        self._cell_count = 0

    def __len__(self) -> int:
        return len(self._records)

    def add_row(self, line: int, cells: list[str]) -> None:
        self._count(len(cells))
        if len(cells) > limits.COLUMNS:
            if any(cells[limits.COLUMNS :]):
                raise _too_wide(line)
            del cells[limits.COLUMNS :]
        if any(cells):
            self._records.append(Record(line, cells))

    def add_cell(self, line: int, column: int, text: str) -> None:
        """A row's cells must be added together."""
        if not text:
            return
        if column >= limits.COLUMNS:
            raise _too_wide(line)
        if not self._records or self._records[-1].line != line:
            self._records.append(Record(line, []))
        cells = self._records[-1].cells
        if column >= len(cells):
            self._count(column + 1 - len(cells))
            cells.extend([""] * (column + 1 - len(cells)))
        cells[column] = text

    def overwrite(self, area: MergedRange, text: str) -> None:
        """Put `text` in the cells of `area`, in the rows that hold anything."""
        for _, cells, column in self._cells_in(area):
            cells[column] = text

    def sheet(self) -> Sheet:
        """The finished sheet, with rows of one width."""
        self._records.sort(key=attrgetter("line"))
        for area in self.merged:
            # A merged range may keep the values that it covers, which nobody sees.
            for line, cells, column in self._cells_in(area):
                if (line, column) != (area.first_line, area.first_column):
                    cells[column] = ""
        records = [record for record in self._records if any(record.cells)]
        width = max((len(record.cells) for record in records), default=0)
        check_cell_count(width * len(records))
        for record in records:
            if len(record.cells) < width:
                record.cells.extend([""] * (width - len(record.cells)))
        return Sheet(self.name, records, tuple(self.merged))

    def _cells_in(self, area: MergedRange) -> Iterator[tuple[int, list[str], int]]:
        for line, cells, _ in records_in(self._records, area):
            columns = range(area.first_column, min(area.last_column + 1, len(cells)))
            # Counted, because ranges that overlap could take any time.
            self._count(len(columns) or 1)
            for column in columns:
                yield line, cells, column

    def _count(self, cells: int) -> None:
        self._cell_count += cells
        check_cell_count(self._cell_count)


def _too_wide(line: int) -> WorkbookError:
    return WorkbookError(f"the row has more than the limit of {limits.COLUMNS:,} columns.", line)


def check_cell_count(cells: int) -> None:
    if cells > limits.SHEET_CELLS:
        raise WorkbookError(f"the sheet has more than the limit of {limits.SHEET_CELLS:,} cells.")


def check_dimension(stated_cells: int, *, cells_in_sample: int, sample_bytes: int, sheet_bytes: int) -> None:
    """Refuse a sheet that says it is past the limit, if its size bears that out at the density of its start.

    Formatting alone can stretch the area that a sheet states to A1:XFD1048576.
    """
    check_cell_count(min(stated_cells, cells_in_sample * sheet_bytes // max(sample_bytes, 1)))
