"""Two versions as one report: the old figures as printed, and the new ones beside them, row for row."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from ...parsers.report import Array, Labels, Numbers, ReportFile, Table
from .align import Aligned


@dataclass(eq=False)
class MergedTable:
    """The rows are the paired, then the removed, then the added. A version that lacks a row has zeros there."""

    table: Table
    new: dict[str, Numbers | Labels]
    aligned: Aligned
    old_rows: Array
    new_rows: Array

    @property
    def paired(self) -> Array:
        return np.asarray((self.old_rows >= 0) & (self.new_rows >= 0))


@dataclass(eq=False)
class Merged:
    old: ReportFile
    new: ReportFile
    report: ReportFile
    tables: list[MergedTable]

    def unpriced(self) -> Iterator[str]:
        """The billed columns that one version lacks or cannot give whole."""
        for item in self.new.spec.line_items if self.new.spec else ():
            for part in (part for part in self.tables if part.table.name == item.section and len(part.table)):
                for name in item.columns:
                    column, sides = part.table.section.columns[name], (part.table.columns.get(name), part.new.get(name))
                    if any(not column.optional if each is None else each.bad is not None for each in sides):
                        yield column.header


def merge(old: ReportFile, new: ReportFile, sections: list[Aligned]) -> Merged:
    billed = {item.section for item in new.spec.line_items} if new.spec else set()
    tables = [
        _merge(aligned)
        for aligned in sections
        # A subaccount section that comes or goes explains nothing, but a billed one moves money.
        if aligned.new.known
        and (aligned.new.name in billed or not aligned.new.section.optional or (len(aligned.old) and len(aligned.new)))
    ]
    return Merged(old, new, replace(new, tables={each.table.name: each.table for each in tables}), tables)


def _merge(aligned: Aligned) -> MergedTable:
    old, new = aligned.old, aligned.new
    old_rows = np.concatenate([aligned.paired[0], aligned.removed, np.full(len(aligned.added), -1)])
    new_rows = np.concatenate([aligned.paired[1], np.full(len(aligned.removed), -1), aligned.added])
    before: dict[str, Numbers | Labels] = {}
    after: dict[str, Numbers | Labels] = {}
    renamed = {former: name for name, former in aligned.columns.items()}
    for name, column in new.section.columns.items():
        # A renamed column is known to the spec under one of its two headers.
        first = old.columns.get(aligned.columns.get(name, name))
        second = new.columns.get(name) or new.columns.get(renamed.get(name, ""))
        if isinstance(first, Labels) and isinstance(second, Labels):
            before[name], after[name] = (
                _labels(first, second, old_rows, new_rows),
                _labels(second, first, new_rows, old_rows),
            )
        elif isinstance(first, Labels) or isinstance(second, Labels) or name.startswith("?"):
            continue
        elif (first and second) or ((first or second) and (column.absent_is_zero or column.optional)):
            before[name], after[name] = _numbers(first, old_rows), _numbers(second, new_rows)
    lines = np.where(new_rows >= 0, np.append(new.lines, 0)[new_rows], np.append(old.lines, 0)[old_rows])
    table = replace(
        new, lines=lines, columns=before, headers=old.headers | new.headers, partial=old.partial or new.partial
    )
    return MergedTable(table, after, aligned, old_rows, new_rows)


def _numbers(cells: Numbers | None, rows: Array) -> Numbers:
    if cells is None:
        return Numbers(np.zeros(len(rows)), None, True)
    # Row -1 picks the appended zero.
    return Numbers(
        np.append(cells.values, 0)[rows],
        None if cells.bad is None else np.append(cells.bad, False)[rows],
        cells.all_present,
    )


def _labels(cells: Labels, other: Labels, rows: Array, other_rows: Array) -> Labels:
    """A row that this version lacks takes the other's label."""
    codes = np.where(
        rows >= 0, np.append(cells.codes, 0)[rows], np.append(other.codes, 0)[other_rows] + len(cells.keys)
    )
    return Labels(codes, [*cells.texts, *other.texts], [*cells.keys, *other.keys])
