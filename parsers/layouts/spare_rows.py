"""Rows of a plain table that stand for nothing: the filler of a skipped hour, and those that later ones replace."""

from dataclasses import replace

import numpy as np

from ..problems import Problem, plural
from ..report import Array, Key, Labels, Numbers, ReportFile, Table


def drop_spare_rows(report: ReportFile, table: Table) -> Table:
    """The table without them, which takes the other's place in `report`, with a note."""
    table = _without(report, table, _fillers(report, table), "with no figures, for an hour that the day skips")
    return _without(report, table, _replaced(table), "that a later version in the file replaces")


def _fillers(report: ReportFile, table: Table) -> Array:
    rows = [problem.row for problem in report.problems if problem.code == "bad_hour" and problem.row is not None]
    figures = [cells for cells in table.columns.values() if isinstance(cells, Numbers)]
    fillers = []
    for row in rows if figures else ():
        day = table.day(row, report.identity.date)
        is_short_day = day is not None and len(report.clock.hours(day)) == 23
        if is_short_day and all(cells.text(row) in ("", "0") for cells in figures):
            fillers.append(row)
    return np.unique(np.array(fillers, np.int64))


def _replaced(table: Table) -> Array:
    section = table.section
    ranks = [_ranks(table.columns[name]) for name in section.latest_by if name in table.columns]
    if not ranks or not len(table) or not section.key or any(name not in table.columns for name in section.key):
        return np.zeros(0, np.int64)
    keys = np.array([_ranks(table.columns[name]) for name in section.key])
    order = np.lexsort([*reversed(ranks), *keys])
    keys, versions = keys[:, order], np.array(ranks)[:, order]
    is_last_of_key = np.append((keys[:, 1:] != keys[:, :-1]).any(axis=0), True)
    last = np.flatnonzero(is_last_of_key)[np.cumsum(np.append(0, is_last_of_key[:-1]))]
    # Two rows of the same version are duplicates, and a key that cannot be read is no one's.
    is_older = (versions != versions[:, last]).any(axis=0) & (keys >= 0).all(axis=0)
    return np.sort(order[is_older])


def _ranks(cells: Numbers | Labels) -> Array:
    """A number for each row that rises with its value, or -1 where it cannot be read."""
    if isinstance(cells, Numbers):
        return np.nan_to_num(cells.values, nan=-1)
    ordered = sorted({key for key in cells.keys if key is not None}, key=_by_value)
    rank: dict[Key, int] = {key: at for at, key in enumerate(ordered)}
    return np.array([rank.get(key, -1) for key in cells.keys], float)[cells.codes]


def _by_value(key: str | int) -> tuple[float, str]:
    return (int(key), "") if str(key).isdecimal() else (np.inf, str(key))


def _without(report: ReportFile, table: Table, rows: Array, why: str) -> Table:
    if not len(rows):
        return table
    kept = np.delete(np.arange(len(table)), rows)
    new_row = {old: new for new, old in enumerate(kept.tolist())}
    report.problems = [
        problem if problem.row is None else replace(problem, row=new_row[problem.row])
        for problem in report.problems
        if problem.row is None or problem.row in new_row
    ]
    message = f"Passed over: {plural(len(rows), 'row')} {why}."
    report.problems.append(Problem("rows_passed_over", "note", table.line(rows[0]), message, table.name))
    report.tables[table.name] = table.take(kept)
    return report.tables[table.name]
