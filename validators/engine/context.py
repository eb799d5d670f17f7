"""What formulas can see: the reports of one customer and day, their partners, and the user's parameters."""

from __future__ import annotations

from collections.abc import Collection, Mapping
from dataclasses import dataclass, field, replace
from datetime import date
from decimal import Decimal
from enum import IntEnum

import numpy as np

from ...parsers.report import Array, Labels, ReportFile, Table
from ...specs import Rule, Section
from ...specs.formula import Gather, Node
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


@dataclass(slots=True)
class ByIdentity:
    """A formula as a key. Its own hash walks the whole tree, which can take longer than working it out."""

    node: Node

    def __hash__(self) -> int:
        return id(self.node)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, ByIdentity) and other.node is self.node


@dataclass(frozen=True)
class Frame:
    """Rows of one section of one report: what a formula is evaluated on.

    `rows` are row numbers of `table`, and may repeat; None means every row. Results come back in the frame's order, so
    a position in a result is a row number only when `rows` is None. Inside a sum or look-up, `outer` holds the row
    that gathers each of these.
    """

    report: ReportFile
    table: Table
    rows: Array | None = None
    outer: Frame | None = None

    def __len__(self) -> int:
        if self.rows is None:
            return len(self.table.lines)
        return len(self.rows)

    @property
    def indices(self) -> Array:
        if self.rows is None:
            return np.arange(len(self.table))
        return self.rows

    def of(self, column: Array) -> Array:
        """The frame's entries of an array that has one for each row of the table. It may be the array itself."""
        if self.rows is None:
            return column
        return column[self.rows]

    def days(self) -> tuple[list[date | None], Array]:
        """The distinct operating days, and each row's place among them."""
        column = self.table.columns.get(self.table.section.day or "")
        if isinstance(column, Labels):
            return column.dates(), self.of(column.codes)
        return [self.report.identity.date], np.zeros(len(self), np.int32)

    def take(self, positions: Array) -> Frame:
        """The rows at `positions` in this frame, which are not row numbers of the table."""
        rows = positions
        if self.rows is not None:
            rows = self.rows[positions]
        outer = None
        if self.outer is not None:
            outer = self.outer.take(positions)
        return Frame(self.report, self.table, rows, outer)


@dataclass(frozen=True)
class Zoned:
    """Where one report settles the rows of another: `zones` stands in for their column `label`.

    `how` says what was assumed, if anything. If some rows could not be placed, `why_not` says what would do it.
    """

    label: str
    zones: Labels
    how: str = ""
    why_not: str = ""


@dataclass
class Context:
    """What the formulas of one customer and day share.

    `partners` gives, for each report, the file of each report that it reads, or why there is none. `reasons` lists
    the reasons for not checking a cell, numbered as they are first met, so a number means nothing in another context.
    Matches between tables are kept, so a table must not change once it has been used.
    """

    partners: Mapping[ReportFile, Mapping[str, ReportFile | Reason]] = field(default_factory=dict)
    parameters: Mapping[str, Decimal] = field(default_factory=dict)
    # Pairs of a report and its partner that may be of different settlement runs.
    doubtful_pairs: Collection[tuple[ReportFile, ReportFile]] = frozenset()
    zoned: dict[tuple[ReportFile, Table], Zoned] = field(default_factory=dict)
    reasons: list[Reason] = field(default_factory=lambda: [Reason("")])
    borne_out: dict[tuple[ReportFile, ByIdentity], bool] = field(default_factory=dict)
    _numbers: dict[tuple[str, Rank, str | None], int] = field(default_factory=dict)
    _joins: dict[tuple[Table, Table, tuple[tuple[str, str], ...]], Join] = field(default_factory=dict)
    _repeats: dict[Table, list[Array]] = field(default_factory=dict)

    def number(self, reason: Reason) -> int:
        """The number that stands for a reason in a column of gaps."""
        key = (reason.text, reason.rank, reason.needs)
        if key not in self._numbers:
            self._numbers[key] = len(self.reasons)
            self.reasons.append(reason)
        return self._numbers[key]

    def because(self, text: str, rank: Rank = Rank.OTHER) -> int:
        return self._numbers.get((text, rank, None)) or self.number(Reason(text, rank))

    def report(self, name: str | None, reader: ReportFile) -> ReportFile | Reason:
        if name is None or name == reader.identity.report:
            return reader
        return self.partners.get(reader, {}).get(name) or needs(name, reader)

    def has(self, node: Gather, reader: ReportFile) -> bool:
        report = self.report(node.report, reader)
        return isinstance(report, ReportFile) and node.section in report.tables

    def rules(self, frame: Frame, name: str) -> list[Rule]:
        """A column's rules, less those that hold only if a report is given that is not."""
        rules = frame.table.section.rules.get(name, [])
        return [rule for rule in rules if not rule.if_given or self._has_all_for(rule, frame.report)]

    def _has_all_for(self, rule: Rule, reader: ReportFile) -> bool:
        return all(isinstance(self.report(address.report, reader), ReportFile) for address in rule.reads)

    def repeats(self, table: Table) -> list[Array]:
        if table not in self._repeats:
            self._repeats[table] = repeated_rows(table)
        return self._repeats[table]

    def match(self, node: Gather, frame: Frame) -> tuple[Frame, Join] | Reason:
        """The section that `node` gathers from and how its rows match, or why it cannot be used."""
        report = self.report(node.report, frame.report)
        if isinstance(report, Reason):
            return report
        table = _table_to_gather(node, report)
        if isinstance(table, Reason):
            return table
        for theirs, ours in node.by:
            if theirs not in table.columns:
                return Reason(f"{table.header(theirs)} is missing", Rank.FAULT)
            if ours not in frame.table.columns:
                return Reason(f"{frame.table.header(ours)} is missing", Rank.FAULT)
        zoned = self.zoned.get((frame.report, table))
        if zoned is not None and zoned.label not in dict(node.by):
            zoned = None
        if zoned is not None and zoned.why_not:
            return Reason(zoned.why_not, Rank.ABSENT)
        key = (frame.table, table, node.by)
        if key not in self._joins:
            theirs_as_settled = replace(table, columns=table.columns | {zoned.label: zoned.zones}) if zoned else table
            self._joins[key] = join(own=frame.table, theirs=theirs_as_settled, by=node.by)
        return Frame(report, table), self._joins[key]

    def operands(self, rule: Rule, reader: ReportFile) -> list[tuple[ReportFile, Table, str]]:
        """The columns that a rule reads, in the sections that are at hand."""
        operands = []
        for address in rule.reads:
            report = self.report(address.report, reader)
            if isinstance(report, ReportFile) and address.section in report.tables:
                operands.append((report, report.tables[address.section], address.column))
        return operands

    def reads_doubtful_partner(self, rule: Rule, reader: ReportFile) -> bool:
        if not self.doubtful_pairs:
            return False
        return any((reader, report) in self.doubtful_pairs for report, _, _ in self.operands(rule, reader))

    def is_guess(self, rule: Rule, reader: ReportFile) -> bool:
        """Whether a rule is inferred, reads a doubtful partner, or takes as zero a column that should be there."""
        if rule.basis == "inferred" or self.reads_doubtful_partner(rule, reader):
            return True
        for report, table, name in self.operands(rule, reader):
            if name in table.columns:
                continue
            column = table.section.columns[name]
            if column.absent_is_zero and column.required_on(report.identity.date):
                return True
        return False


def is_worksheet(frame: Frame) -> bool:
    """Whether the rows are a worksheet's, where a blank derived cell stands for its formula."""
    return frame.report.spec is not None and frame.report.spec.layout == "worksheet"


def section_in_words(node: Gather, section: Section) -> str:
    """How a reason names the section that `node` gathers from."""
    return f"{node.report or 'the'} {section.title.lower()} section"


def _table_to_gather(node: Gather, report: ReportFile) -> Table | Reason:
    assert report.spec is not None
    title = section_in_words(node, report.spec.sections[node.section])
    table = report.tables.get(node.section)
    if table is None:
        return _why_missing(node, report, title)
    is_empty = len(table) == 0
    if table.partial or (table.short_of_trailer and is_empty):
        return Reason(f"{title} may have lost rows", Rank.FAULT)
    may_be_unused = table.section.optional and not table.section.absent_is_empty
    if may_be_unused and is_empty and report.spec.layout != "worksheet":
        return Reason(f"{title} is empty")
    return table


def _why_missing(node: Gather, report: ReportFile, title: str) -> Reason:
    if any(table.partial or table.short_of_trailer for table in report.tables.values()):
        return Reason(f"{title} may have been lost", Rank.FAULT)
    if node.report:
        return Reason(f"{title} is missing", Rank.ABSENT)
    return Reason(f"{title} is missing")


def needs(partner: str, reader: ReportFile, detail: str = "") -> Reason:
    """The reason to give when `reader` reads the report `partner`, and no file of it is at hand.

    `detail` ends the sentence. A report that did not exist on the reader's day is not asked for.
    """
    assert reader.spec is not None
    day = reader.identity.date
    span = reader.spec.partners[partner]
    if not span.covers(day):
        return Reason(f"{partner} exists only {span}")
    text = f"needs {partner}"
    if day:
        text += f" for {day}"
    return Reason(text + detail, Rank.ABSENT, needs=partner)
