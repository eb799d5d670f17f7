"""Lining up two versions: their sections, their columns, and their rows by key."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from ...parsers.problems import quoted
from ...parsers.report import Array, Labels, Numbers, ReportFile, Table, labels_of
from ...specs import TieoutError
from ...specs.errors import nearest, suggest
from ...specs.headers import header_key, id_key
from ..engine.joins import group_rows, unreadable
from .model import Change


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
    layout: list[str] = field(default_factory=list)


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
    found, spare = [], dict(old.tables)
    for table in new.tables.values():
        earlier = _counterpart(table, spare)
        if earlier is not None:
            found.append(_align(spare.pop(earlier.name), table))
        elif not old.cut_off:
            found.append(_one_sided(table, "added"))
    return found + [_one_sided(table, "removed") for table in spare.values() if not new.cut_off]


def _counterpart(table: Table, candidates: dict[str, Table]) -> Table | None:
    if table.known:
        return candidates.get(table.name)

    def overlap(other: Table) -> float:
        ours, theirs = table.columns.keys(), other.columns.keys()
        return 0 if other.known else len(ours & theirs) / max(1, len(ours | theirs))

    best = max(candidates.values(), key=overlap, default=None)
    return best if best is not None and overlap(best) >= 0.5 else None


def _one_sided(table: Table, what: str) -> Aligned:
    nothing, rows = np.zeros(0, np.int64), np.arange(len(table))
    sides = (table.take(nothing), table) if what == "added" else (table, table.take(nothing))
    lone = (nothing, rows) if what == "added" else (rows, nothing)
    note = f"The {table.section.title.lower()} section, with {len(table):,} rows, was {what}."
    return Aligned(*sides, {name: name for name in table.columns}, (nothing, nothing), *lone, False, [note])


def _align(old: Table, new: Table) -> Aligned:
    columns = {name: name for name in new.columns if name in old.columns}
    key = new.section.key if all(name in columns for name in new.section.key) else ()
    everything = np.arange(len(old)), np.arange(len(new))
    labels = [[_as_labels(table.columns[name]) for name in key] for table in (old, new)]
    (old_groups, new_groups), count = group_rows(labels, [len(old), len(new)])
    single = (np.bincount(old_groups, minlength=count) == 1) & (np.bincount(new_groups, minlength=count) == 1)
    single[old_groups[unreadable(labels[0], len(old))]] = False
    place = np.zeros(count, np.int64)
    place[old_groups] = everything[0]
    new_rows = everything[1][single[new_groups]]
    old_rows = place[new_groups[new_rows]]
    left = everything[0][~single[old_groups]], everything[1][~single[new_groups]]
    same_old, same_new = _identical(old, new, list(columns), *left)
    removed, added = np.setdiff1d(left[0], same_old), np.setdiff1d(left[1], same_new)
    paired = np.concatenate([old_rows, same_old]), np.concatenate([new_rows, same_new])
    # Rows that a cut-off file lacks were lost, not removed.
    aligned = Aligned(
        old, new, columns, paired, removed[: 0 if new.partial else None], added[: 0 if old.partial else None]
    )
    aligned.layout += _column_changes(aligned)
    return aligned


def _identical(old: Table, new: Table, names: list[str], old_rows: Array, new_rows: Array) -> tuple[Array, Array]:
    """Of rows that their key cannot match, those that are the same in every column. No others are ever paired."""
    if not len(old_rows) or not len(new_rows):
        return old_rows[:0], new_rows[:0]
    labels = [
        [_as_labels(table.columns[name].take(rows)) for name in names]
        for table, rows in ((old, old_rows), (new, new_rows))
    ]
    (old_groups, new_groups), _ = group_rows(labels, [len(old_rows), len(new_rows)])
    waiting: dict[int, list[int]] = {}
    for group, row in zip(old_groups.tolist()[::-1], old_rows.tolist()[::-1], strict=True):
        waiting.setdefault(group, []).append(row)
    both = zip(new_groups.tolist(), new_rows.tolist(), strict=True)
    pairs = np.array([(waiting[group].pop(), row) for group, row in both if waiting.get(group)], np.int64).reshape(
        -1, 2
    )
    return pairs[:, 0], pairs[:, 1]


def differs(old: Numbers | Labels, new: Numbers | Labels, paired: tuple[Array, Array]) -> Array:
    """For each pair of rows, whether the values differ. A blank differs from zero."""
    before, after = old.take(paired[0]), new.take(paired[1])
    if isinstance(before, Numbers) and isinstance(after, Numbers):
        unequal = (before.values != after.values) & ~(np.isnan(before.values) & np.isnan(after.values))
        bad = [np.zeros(len(unequal), bool) if each.bad is None else each.bad for each in (before, after)]
        return np.asarray(unequal | (bad[0] != bad[1]))
    (first, second), _ = group_rows([[_as_labels(before)], [_as_labels(after)]], [len(paired[0])] * 2)
    return np.asarray(first != second)


def _column_changes(aligned: Aligned) -> Iterator[str]:
    """A column is renamed if the spec knows both headers, its values stay the same, or the headers are very alike."""
    old, new, where = aligned.old, aligned.new, f"In the {aligned.new.section.title.lower()} section"
    gone = [name for name in old.columns if name not in new.columns and old.headers[name]]
    for name in new.columns:
        header = new.headers[name]
        if name not in aligned.columns and header:
            same = (each for each in gone if not differs(old.columns[each], new.columns[name], aligned.paired).any())
            alike = nearest(header, [old.headers[each] for each in gone], 0.8)
            former = next((each for each in gone if old.headers[each] == alike), None) or next(same, None)
            if former is None or not len(aligned.paired[0]):
                yield f"{where}, {quoted(header)} was added."
                continue
            gone.remove(former)
            aligned.columns[name] = former
        if name in aligned.columns and header_key(earlier := old.headers[aligned.columns[name]]) != header_key(header):
            yield f"{where}, {quoted(earlier)} was renamed {quoted(header)}."
    yield from (f"{where}, {quoted(old.headers[name])} was removed." for name in gone)


def changes_of(aligned: Aligned, old_file: str, new_file: str) -> list[Change]:
    """In the new version's order, with removed rows last."""
    old, new, files = aligned.old, aligned.new, (old_file, new_file)
    if not aligned.listed:
        return []
    found: list[Change] = []
    keys: dict[int, dict[str, str]] = {}
    for name, former in aligned.columns.items():
        before, after, header = old.columns[former], new.columns[name], new.headers[name]
        derived = any(
            not rule.rollup and all(each.report is None for each in rule.reads)
            for rule in new.section.rules.get(name, [])
        )
        changed = differs(before, after, aligned.paired) if name not in new.section.key else np.zeros(0, np.int64)
        for old_row, row in zip(aligned.paired[0][changed].tolist(), aligned.paired[1][changed].tolist(), strict=True):
            key = keys.get(row) or keys.setdefault(row, new.key(row))
            sides = (before.text(old_row), after.text(row), old.line(old_row, former), new.line(row, name))
            found.append(Change("changed", new.name, key, header, *sides, *files, derived))
    found += [
        Change("added", new.name, new.key(row), None, None, None, None, new.line(row), *files)
        for row in aligned.added.tolist()
    ]
    found.sort(key=lambda change: change.new_line or 0)
    gone = aligned.removed.tolist()
    return found + [
        Change("removed", new.name, old.key(row), None, None, None, old.line(row), None, *files) for row in gone
    ]
