"""Two versions as one report: the old figures as printed, and the new ones beside them, row for row."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace

import numpy as np

from ...parsers.report import Array, Labels, Numbers, ReportFile, Table
from ...specs import Column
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
    """`report` is what rules are evaluated on: the new version's identity, with the old figures of `tables`."""

    old: ReportFile
    new: ReportFile
    report: ReportFile
    tables: list[MergedTable]

    def unpriced(self) -> Iterator[str]:
        """The headers of the billed columns that one version lacks, or has unreadable cells in."""
        if not self.new.spec:
            return
        for section, columns in dict.fromkeys((item.section, item.columns) for item in self.new.spec.line_items):
            for part in self.tables:
                if part.table.name == section and len(part.table):
                    yield from _incomplete_columns(part, columns)


def _incomplete_columns(part: MergedTable, names: Iterable[str]) -> Iterator[str]:
    for name in names:
        column = part.table.section.columns[name]
        if _is_incomplete(column, part.table.columns.get(name)) or _is_incomplete(column, part.new.get(name)):
            yield column.header


def _is_incomplete(column: Column, cells: Numbers | Labels | None) -> bool:
    if cells is None:
        return not column.optional
    return cells.bad is not None


def merge(old: ReportFile, new: ReportFile, sections: list[Aligned]) -> Merged:
    """Join two versions, given their sections as `align` lined them up, so that changes can be traced to dollars.

    Sections and columns that no spec describes are left out, so this is no list of what changed.
    """
    billed_sections = set()
    if new.spec:
        billed_sections = {item.section for item in new.spec.line_items}
    tables = [_merge_section(aligned) for aligned in sections if _can_be_traced(aligned, billed_sections)]
    report = replace(new, tables={part.table.name: part.table for part in tables})
    return Merged(old=old, new=new, report=report, tables=tables)


def _can_be_traced(aligned: Aligned, billed_sections: set[str]) -> bool:
    if not aligned.new.known:
        return False
    # A subaccount section that comes or goes explains nothing, but a billed one moves money.
    if aligned.new.name in billed_sections or not aligned.new.section.optional:
        return True
    return len(aligned.old) > 0 and len(aligned.new) > 0


def _merge_section(aligned: Aligned) -> MergedTable:
    old, new = aligned.old, aligned.new
    old_rows = np.concatenate([aligned.paired[0], aligned.removed, np.full(len(aligned.added), -1)])
    new_rows = np.concatenate([aligned.paired[1], np.full(len(aligned.removed), -1), aligned.added])
    before: dict[str, Numbers | Labels] = {}
    after: dict[str, Numbers | Labels] = {}
    renamed = {former: name for name, former in aligned.columns.items()}
    for name, column in new.section.columns.items():
        # A renamed column is known to the spec under one of its two headers.
        old_cells = old.columns.get(aligned.columns.get(name, name))
        new_cells = new.columns.get(name) or new.columns.get(renamed.get(name, ""))
        if isinstance(old_cells, Labels) and isinstance(new_cells, Labels):
            before[name] = _labels(old_cells, old_rows, other=new_cells, other_rows=new_rows)
            after[name] = _labels(new_cells, new_rows, other=old_cells, other_rows=old_rows)
        elif isinstance(old_cells, Labels) or isinstance(new_cells, Labels) or name.startswith("?"):
            continue
        elif _can_compare(column, old_cells, new_cells):
            before[name] = _numbers(old_cells, old_rows)
            after[name] = _numbers(new_cells, new_rows)
    lines = np.where(new_rows >= 0, _take(new.lines, new_rows), _take(old.lines, old_rows))
    cell_lines = {
        name: np.where(new_rows >= 0, _take(own_lines, new_rows), lines) for name, own_lines in new.cell_lines.items()
    }
    table = replace(
        new,
        lines=lines,
        cell_lines=cell_lines,
        columns=before,
        headers=old.headers | new.headers,
        partial=old.partial or new.partial,
    )
    return MergedTable(table=table, new=after, aligned=aligned, old_rows=old_rows, new_rows=new_rows)


def _can_compare(column: Column, old: Numbers | None, new: Numbers | None) -> bool:
    """A column that only one version has is compared with zeros, if the spec lets it be absent."""
    if old is None and new is None:
        return False
    if old is None or new is None:
        return column.absent_is_zero or column.optional
    return True


def _take(values: Array, rows: Array, *, absent: int = 0) -> Array:
    """The values at `rows`, with `absent` for row -1."""
    return np.asarray(np.append(values, absent)[rows])


def _numbers(cells: Numbers | None, rows: Array) -> Numbers:
    if cells is None:
        return Numbers(values=np.zeros(len(rows)), bad=None, all_present=True)
    bad = None
    if cells.bad is not None:
        bad = _take(cells.bad, rows, absent=False)
    return Numbers(values=_take(cells.values, rows), bad=bad, all_present=cells.all_present)


def _labels(cells: Labels, rows: Array, *, other: Labels, other_rows: Array) -> Labels:
    """A row that this version lacks takes the other's label."""
    other_codes = _take(other.codes, other_rows) + len(cells.keys)
    codes = np.where(rows >= 0, _take(cells.codes, rows), other_codes)
    return Labels(codes=codes, texts=[*cells.texts, *other.texts], keys=[*cells.keys, *other.keys])
