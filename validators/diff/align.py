"""Lining up two versions: their sections, their columns, and their rows by key."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from functools import partial

import numpy as np

from ...parsers.problems import Problem, quoted
from ...parsers.report import Array, Labels, Numbers, ReportFile, Table, labels_of
from ...specs import TieoutError
from ...specs.errors import nearest, suggest
from ...specs.formula import addresses
from ...specs.headers import header_key, id_key
from ..engine.joins import group_rows, unreadable
from .model import Change

_LEAST_SHARED_COLUMNS = 0.5
_LEAST_HEADER_LIKENESS = 0.8


@dataclass
class Aligned:
    """One section in both versions. `paired` lists each matched row's place in both; `columns` maps new names to old.

    `listed` is false for a section that only one version has, whose rows are not changes one by one.
    """

    old: Table
    new: Table
    columns: dict[str, str]
    paired: tuple[Array, Array]
    removed: Array
    added: Array
    listed: bool = True
    layout: list[Problem] = field(default_factory=list)


def apply_key(report: ReportFile, headers: Sequence[str]) -> set[str]:
    """Key each section that no spec describes by those of `headers` that it has, and return the ones used."""
    used: set[str] = set()
    for table in report.tables.values():
        names = {header_key(header): name for name, header in table.headers.items()}
        key = {header: names[header_key(header)] for header in headers if header_key(header) in names}
        if not table.known and key:
            used |= key.keys()
            table.columns |= {name: _as_labels(table.columns[name]) for name in key.values()}
            table.section = replace(table.section, key=tuple(key.values()))
    return used


def check_key(reports: Sequence[ReportFile], headers: Sequence[str], used: set[str]) -> None:
    """Raise TieoutError for the first of `headers` that is not in `used`, with the nearest header as a hint."""
    known = {header for report in reports for table in report.tables.values() for header in table.headers.values()}
    for header in headers:
        if header not in used:
            raise TieoutError(f"{reports[0].path}: --key names no column '{header}'{suggest(header, known)}")


def _as_labels(cells: Numbers | Labels) -> Labels:
    if isinstance(cells, Labels):
        return cells
    labels = labels_of(cells.text(row) for row in range(len(cells.values)))
    return replace(labels, keys=[id_key(text) for text in labels.texts])


def align(old: ReportFile, new: ReportFile) -> list[Aligned]:
    """Line up two versions of a report: the new one's sections in order, then those that only the old one has.

    A section that a cut-off version lacks is left out, since it may only have been lost.
    """
    sections = []
    unmatched = dict(old.tables)
    for table in new.tables.values():
        earlier = _counterpart(table, unmatched)
        if earlier is not None:
            del unmatched[earlier.name]
            sections.append(_align_section(earlier, table))
        elif not old.cut_off:
            sections.append(_one_sided(table, was_added=True))
    if not new.cut_off:
        sections += [_one_sided(table, was_added=False) for table in unmatched.values()]
    return sections


def layout_changes(old: ReportFile, new: ReportFile) -> list[Problem]:
    """A problem for each section or column that came, went, moved or changed its name or unit. No row is compared."""
    notes = []
    for aligned in align(old, new):
        notes += aligned.layout
        in_section = f"In the {aligned.new.section.title.lower()} section"
        for name, former in aligned.columns.items():
            before, after = aligned.old.units.get(former, ""), aligned.new.units.get(name, "")
            if before and after and before.casefold() != after.casefold():
                header = quoted(aligned.new.headers[name])
                message = f"{in_section}, the unit of {header} went from {quoted(before)} to {quoted(after)}."
                notes.append(_layout_change(aligned.new, message, f"unit of {name}"))
        new_order = [aligned.columns[name] for name in aligned.new.columns if name in aligned.columns]
        if new_order != [name for name in aligned.old.columns if name in new_order]:
            notes.append(
                _layout_change(aligned.new, f"{in_section}, the columns are in another order.", "order of columns")
            )
    return notes


def _counterpart(table: Table, candidates: dict[str, Table]) -> Table | None:
    """The same section in the other version: by name if it has a spec, and otherwise by its columns."""
    if table.known:
        return candidates.get(table.name)
    without_spec = [other for other in candidates.values() if not other.known]
    best = max(without_spec, key=lambda other: _shared_columns(table, other), default=None)
    if best is None or _shared_columns(table, best) < _LEAST_SHARED_COLUMNS:
        return None
    return best


def _shared_columns(table: Table, other: Table) -> float:
    """The share of their columns that two tables have in common."""
    ours, theirs = table.columns.keys(), other.columns.keys()
    return len(ours & theirs) / max(1, len(ours | theirs))


def _one_sided(table: Table, *, was_added: bool) -> Aligned:
    """A section that only one version has, set against an empty copy of itself."""
    no_rows = np.zeros(0, np.int64)
    empty = table.take(no_rows)
    if was_added:
        old, new, verb = empty, table, "added"
    else:
        old, new, verb = table, empty, "removed"
    return Aligned(
        old=old,
        new=new,
        columns={name: name for name in table.columns},
        paired=(no_rows, no_rows),
        removed=np.arange(len(old)),
        added=np.arange(len(new)),
        listed=False,
        layout=[
            _layout_change(table, f"The {table.section.title.lower()} section, with {len(table):,} rows, was {verb}.")
        ],
    )


def _align_section(old: Table, new: Table) -> Aligned:
    shared = [name for name in new.columns if name in old.columns]
    key = new.section.key
    if not all(name in shared for name in key):
        key = ()
    keyed_old, keyed_new = _pair_by_key(old, new, key)
    left_old, left_new = _other_rows(old, keyed_old), _other_rows(new, keyed_new)
    same_old, same_new = _pair_identical(old, new, shared, old_rows=left_old, new_rows=left_new)
    removed = np.setdiff1d(left_old, same_old)
    added = np.setdiff1d(left_new, same_new)
    # Rows that a cut-off file lacks were lost, not removed.
    if new.partial:
        removed = removed[:0]
    if old.partial:
        added = added[:0]
    aligned = Aligned(
        old=old,
        new=new,
        columns={name: name for name in shared},
        paired=(np.concatenate([keyed_old, same_old]), np.concatenate([keyed_new, same_new])),
        removed=removed,
        added=added,
    )
    aligned.layout += _match_other_columns(aligned)
    return aligned


def _pair_by_key(old: Table, new: Table, key: Sequence[str]) -> tuple[Array, Array]:
    """The old and the new row of each key that can be read and that each version has exactly once."""
    old_labels = [_as_labels(old.columns[name]) for name in key]
    new_labels = [_as_labels(new.columns[name]) for name in key]
    (old_groups, new_groups), count = group_rows([old_labels, new_labels], [len(old), len(new)])
    once_in_each = (np.bincount(old_groups, minlength=count) == 1) & (np.bincount(new_groups, minlength=count) == 1)
    once_in_each[old_groups[unreadable(old_labels, len(old))]] = False
    old_row_of_group = np.zeros(count, np.int64)
    old_row_of_group[old_groups] = np.arange(len(old))
    new_rows = np.flatnonzero(once_in_each[new_groups])
    return old_row_of_group[new_groups[new_rows]], new_rows


def _other_rows(table: Table, rows: Array) -> Array:
    is_other = np.ones(len(table), bool)
    is_other[rows] = False
    return np.flatnonzero(is_other)


def _pair_identical(
    old: Table, new: Table, names: list[str], *, old_rows: Array, new_rows: Array
) -> tuple[Array, Array]:
    """Of rows that their key cannot match, those that are the same in every column. No others are ever paired."""
    if not len(old_rows) or not len(new_rows):
        return old_rows[:0], new_rows[:0]
    old_labels = [_as_labels(old.columns[name].take(old_rows)) for name in names]
    new_labels = [_as_labels(new.columns[name].take(new_rows)) for name in names]
    (old_groups, new_groups), _ = group_rows([old_labels, new_labels], [len(old_rows), len(new_rows)])
    # Filled backwards, so that pop() gives the earliest row.
    waiting: dict[int, list[int]] = {}
    for group, row in zip(old_groups.tolist()[::-1], old_rows.tolist()[::-1], strict=True):
        waiting.setdefault(group, []).append(row)
    same_old, same_new = [], []
    for group, row in zip(new_groups.tolist(), new_rows.tolist(), strict=True):
        if waiting.get(group):
            same_old.append(waiting[group].pop())
            same_new.append(row)
    return np.array(same_old, np.int64), np.array(same_new, np.int64)


def differs(old: Numbers | Labels, new: Numbers | Labels, paired: tuple[Array, Array]) -> Array:
    """For each pair of rows, whether the values differ. A blank differs from zero, and from an unreadable cell."""
    old_rows, new_rows = paired
    before, after = old.take(old_rows), new.take(new_rows)
    if isinstance(before, Numbers) and isinstance(after, Numbers):
        both_missing = np.isnan(before.values) & np.isnan(after.values)
        unequal = (before.values != after.values) & ~both_missing
        return np.asarray(unequal | (_bad_cells(before) != _bad_cells(after)))
    labels = [[_as_labels(before)], [_as_labels(after)]]
    (old_groups, new_groups), _ = group_rows(labels, [len(old_rows), len(new_rows)])
    return np.asarray(old_groups != new_groups)


def _bad_cells(cells: Numbers) -> Array:
    if cells.bad is None:
        return np.zeros(len(cells.values), bool)
    return cells.bad


def _layout_change(table: Table, message: str, name: str = "") -> Problem:
    about = f"{table.name} {header_key(name)}".strip()
    return Problem("layout_change", "warning", None, message, about=about)


def _match_other_columns(aligned: Aligned) -> list[Problem]:
    """Enter renamed columns in `aligned.columns`, and return a problem for each column added, renamed or removed."""
    old, new = aligned.old, aligned.new
    in_section = f"In the {new.section.title.lower()} section"
    gone = [name for name in old.columns if name not in new.columns and old.headers[name]]
    notes = []
    for name in new.columns:
        header = new.headers[name]
        if name not in aligned.columns:
            if not header:
                continue
            former = _former_name(aligned, name, gone)
            if former is None:
                notes.append(_layout_change(new, f"{in_section}, {quoted(header)} was added.", name))
                continue
            gone.remove(former)
            aligned.columns[name] = former
        # A column that the spec knows under both headers is renamed too.
        old_header = old.headers[aligned.columns[name]]
        if header_key(old_header) != header_key(header):
            notes.append(_layout_change(new, f"{in_section}, {quoted(old_header)} was renamed {quoted(header)}.", name))
    return notes + [
        _layout_change(new, f"{in_section}, {quoted(old.headers[name])} was removed.", name) for name in gone
    ]


def _former_name(aligned: Aligned, name: str, gone: Sequence[str]) -> str | None:
    """Which of the `gone` columns a new one used to be: one with a very like header, or else with the same values."""
    old, new = aligned.old, aligned.new
    if not len(aligned.paired[0]):
        return None
    alike = nearest(new.headers[name], [old.headers[former] for former in gone], _LEAST_HEADER_LIKENESS)
    for former in gone:
        if old.headers[former] == alike:
            return former
    for former in gone:
        if not differs(old.columns[former], new.columns[name], aligned.paired).any():
            return former
    return None


def changes_of(aligned: Aligned, old_file: str, new_file: str) -> list[Change]:
    """A section's changed cells and its added rows, in the new version's order, and then its removed rows.

    A section that only one version has gives none: it is one entry of `aligned.layout`.
    """
    if not aligned.listed:
        return []
    old, new = aligned.old, aligned.new
    row_change = partial(
        Change, section=new.name, column=None, old=None, new=None, old_file=old_file, new_file=new_file
    )
    changes = list(_changed_cells(aligned, old_file=old_file, new_file=new_file))
    for row in aligned.added.tolist():
        changes.append(row_change(kind="added", key=new.key(row), old_line=None, new_line=new.line(row)))
    changes.sort(key=lambda change: change.new_line or 0)
    for row in aligned.removed.tolist():
        changes.append(row_change(kind="removed", key=old.key(row), old_line=old.line(row), new_line=None))
    return changes


def _changed_cells(aligned: Aligned, *, old_file: str, new_file: str) -> Iterator[Change]:
    old, new = aligned.old, aligned.new
    old_rows, new_rows = aligned.paired
    section = new.name
    # The changes of one row share its key, which is slow to make.
    keys: dict[int, dict[str, str]] = {}
    for name, former in aligned.columns.items():
        if name in new.section.key:
            continue
        before, after = old.columns[former], new.columns[name]
        header = new.headers[name]
        derived = _is_derived(new, name)
        changed = differs(before, after, aligned.paired)
        for old_row, new_row in zip(old_rows[changed].tolist(), new_rows[changed].tolist(), strict=True):
            if new_row not in keys:
                keys[new_row] = new.key(new_row)
            yield Change(
                kind="changed",
                section=section,
                key=keys[new_row],
                column=header,
                old=before.text(old_row),
                new=after.text(new_row),
                old_line=old.line(old_row, former),
                new_line=new.line(new_row, name),
                old_file=old_file,
                new_file=new_file,
                derived=derived,
            )


def _is_derived(table: Table, name: str) -> bool:
    """Whether a formula works the column out from this report alone. A sum of subaccounts does not count."""
    rules = (rule for rule in table.section.rules.get(name, []) if not rule.rollup)
    return any(all(read.report is None for read in addresses(rule.formula, (None, rule.section))) for rule in rules)
