"""What formulas can see: the reports of one customer and day, their partners, and the user's parameters."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import date
from decimal import Decimal
from enum import IntEnum

import numpy as np

from ...parsers.report import Array, Labels, ReportFile, Table
from ...specs import Rule
from ...specs.formula import Gather
from .joins import Join, join, repeated_rows


class Rank(IntEnum):
    """Of several reasons for not checking a cell, the lowest is given: it is the one that the user can act on."""

    FAULT = 1
    ABSENT = 2
    ESTIMATE = 3
    OTHER = 4


@dataclass(frozen=True)
class Reason:
    """Why a cell was not checked. `needs` names the report that would let it be."""

    text: str
    rank: Rank = Rank.OTHER
    needs: str | None = None


@dataclass(frozen=True)
class Frame:
    """Rows of a section; all of them if `rows` is None. `outer` is the row that gathers each."""

    report: ReportFile
    table: Table
    rows: Array | None = None
    outer: Frame | None = None

    def __len__(self) -> int:
        return len(self.table if self.rows is None else self.rows)

    @property
    def indices(self) -> Array:
        return np.arange(len(self.table)) if self.rows is None else self.rows

    def of(self, column: Array) -> Array:
        return column if self.rows is None else column[self.rows]

    def days(self) -> tuple[list[date | None], Array]:
        """The distinct operating days, and each row's place among them."""
        column = self.table.columns.get(self.table.section.day or "")
        if isinstance(column, Labels):
            return column.dates(), self.of(column.codes)
        return [self.report.identity.date], np.zeros(len(self), np.int32)

    def take(self, positions: Array) -> Frame:
        rows = positions if self.rows is None else self.rows[positions]
        return Frame(self.report, self.table, rows, None if self.outer is None else self.outer.take(positions))


@dataclass
class Context:
    """`partners` gives, for each report, the file of each report that it reads, or why there is none."""

    partners: Mapping[ReportFile, Mapping[str, ReportFile | Reason]] = field(default_factory=dict)
    parameters: Mapping[str, Decimal] = field(default_factory=dict)
    reasons: list[Reason] = field(default_factory=lambda: [Reason("")])
    _numbers: dict[Reason, int] = field(default_factory=dict)
    _joins: dict[tuple[Table, Table, tuple[tuple[str, str], ...]], Join] = field(default_factory=dict)
    _repeats: dict[Table, list[Array]] = field(default_factory=dict)

    def number(self, reason: Reason) -> int:
        """The number that stands for a reason in a column of gaps."""
        if reason not in self._numbers:
            self._numbers[reason] = len(self.reasons)
            self.reasons.append(reason)
        return self._numbers[reason]

    def because(self, text: str, rank: Rank = Rank.OTHER) -> int:
        return self.number(Reason(text, rank))

    def report(self, name: str | None, reader: ReportFile) -> ReportFile | Reason:
        if name is None:
            return reader
        return self.partners.get(reader, {}).get(name) or needs(name, reader)

    def repeats(self, table: Table) -> list[Array]:
        if table not in self._repeats:
            self._repeats[table] = repeated_rows(table)
        return self._repeats[table]

    def match(self, node: Gather, frame: Frame) -> tuple[Frame, Join] | Reason:
        """The section that `node` gathers from and how its rows match, or why it cannot be used."""
        report = self.report(node.report, frame.report)
        if isinstance(report, Reason):
            return report
        assert report.spec is not None
        title = f"{node.report or 'the'} {report.spec.sections[node.section].title.lower()} section"
        table = report.tables.get(node.section)
        if table is None and any(each.partial or each.short_of_trailer for each in report.tables.values()):
            return Reason(f"{title} may have been lost", Rank.FAULT)
        if table is None:
            return Reason(f"{title} is missing", Rank.ABSENT if node.report else Rank.OTHER)
        if table.partial or (table.short_of_trailer and not len(table)):
            return Reason(f"{title} may have lost rows", Rank.FAULT)
        if table.section.optional and not len(table) and report.spec.layout != "worksheet":
            return Reason(f"{title} is empty")
        for theirs, ours in node.by:
            for side, name in ((table, theirs), (frame.table, ours)):
                if name not in side.columns:
                    return Reason(f"{side.header(name)} is missing", Rank.FAULT)
        key = (frame.table, table, node.by)
        if key not in self._joins:
            self._joins[key] = join(*key)
        return Frame(report, table), self._joins[key]

    def operands(self, rule: Rule, reader: ReportFile) -> list[tuple[ReportFile, Table, str]]:
        """The columns that a rule reads, in the sections that are at hand."""
        found = []
        for address in rule.reads:
            report = self.report(address.report, reader)
            if isinstance(report, ReportFile) and address.section in report.tables:
                found.append((report, report.tables[address.section], address.column))
        return found

    def is_guess(self, rule: Rule, reader: ReportFile) -> bool:
        """Whether a rule is inferred, or takes as zero a column that this report should have had."""
        return rule.basis == "inferred" or any(
            name not in table.columns
            and (column := table.section.columns[name]).absent_is_zero
            and column.required_on(report.identity.date)
            for report, table, name in self.operands(rule, reader)
        )


def needs(partner: str, reader: ReportFile, detail: str = "") -> Reason:
    assert reader.spec is not None
    if not (span := reader.spec.partners[partner]).covers(reader.identity.date):
        return Reason(f"{partner} exists only {span}")
    day = f" for {reader.identity.date}" if reader.identity.date else ""
    return Reason(f"needs {partner}{day}{detail}", Rank.ABSENT, partner)
