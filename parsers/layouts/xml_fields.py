"""A report that was read from XML, by what its spec's [xml.fields] say that its columns mean."""

from datetime import date
from decimal import Decimal

import numpy as np

from ...specs.xml_form import section_and_column
from ..report import Numbers, ReportFile, exact


class Field:
    """One column. If the spec or the file has none, it has no rows, and any row that is asked for is blank."""

    def __init__(self, report: ReportFile, name: str | None) -> None:
        section, self.column = section_and_column(name or "")
        self.table = report.tables.get(section)

    def __len__(self) -> int:
        return 0 if self.table is None else len(self.table)

    @property
    def header(self) -> str:
        return "" if self.table is None else self.table.header(self.column)

    def text(self, row: int = 0) -> str:
        if self.table is None or row >= len(self):
            return ""
        return self.table.columns[self.column].text(row)

    def line(self, row: int = 0) -> int:
        if self.table is None or row >= len(self):
            return 1
        return self.table.line(row, self.column)

    def number(self, row: int = 0) -> Decimal | None:
        if self.table is None or row >= len(self):
            return None
        cells = self.table.columns[self.column]
        if not isinstance(cells, Numbers):
            return Decimal(cells.text(row)) if cells.text(row).isdecimal() else None
        value = cells.values[row]
        return None if np.isnan(value) else exact(value)

    def date(self, row: int = 0) -> date | None:
        if self.table is None or row >= len(self):
            return None
        key = self.table.labels(self.column).key(row)
        return date.fromordinal(key) if isinstance(key, int) else None

    def labels(self, row: int, names: tuple[str, ...]) -> tuple[object, ...]:
        """The row's cells in other columns of its section, as they are compared."""
        assert self.table is not None
        return tuple(self.table.labels(name).key(row) for name in names)
