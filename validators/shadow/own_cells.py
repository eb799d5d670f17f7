"""Setting the customer's own figures against the rows of one day's reports."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, field

import numpy as np

from ...parsers.report import Array
from ..engine.context import Frame
from ..engine.joins import join, unreadable
from ..engine.slopes import ColumnKey
from ..results.batch import Locations
from ..results.finding import Finding, Location
from ..results.result import Tally
from ..runs.day import Day, OwnFigures
from .model import Shadowed


@dataclass
class OwnDataTally:
    """How the own data met one day's reports.

    `matched` has the lines that matched, by file. `covered` counts cells by report, section and column, and `likeness`
    counts the pairs of non-zero figures by own file, column and how they compare.
    """

    matched: dict[str, list[Array]] = field(default_factory=dict)
    rows: Counter[tuple[str, str]] = field(default_factory=Counter)
    covered: Counter[tuple[str, str, str]] = field(default_factory=Counter)
    likeness: Counter[tuple[str, str, str]] = field(default_factory=Counter)
    shadowed: list[Shadowed] = field(default_factory=list)
    set_anew: set[Location] = field(default_factory=set)
    unlisted: int = 0
    unlisted_cents: int = 0


@dataclass
class OwnCells:
    """Own figures for one column of a report, NaN where there is none, with the own file and line of each."""

    frame: Frame
    name: str
    values: Array
    place: Array
    lines: Array
    places: list[tuple[str, str]] = field(default_factory=list)


def match_own(day: Day, own_tally: OwnDataTally, tally: Tally) -> dict[ColumnKey, OwnCells]:
    own_cells: dict[ColumnKey, OwnCells] = {}
    for report in day.latest:
        for table in report.tables.values():
            own_tally.rows[report.identity.report or "", table.name] += len(table)
        for own in (own for own in day.own if own.report == report.identity.report and own.section in report.tables):
            frame = Frame(report, report.tables[own.section])
            key = [(name, name) for name in frame.table.section.key]
            if all(name in frame.table.columns for name, _ in key):
                match = join(frame.table, own.table, key)
                sure = np.flatnonzero(~unreadable([frame.table.labels(name) for name, _ in key], len(frame)))
                positions, own_rows = match.pairs(sure)
                own_tally.matched.setdefault(own.path, []).append(own.table.lines[own_rows])
                for name in own.columns:
                    blank = OwnCells(frame, name, np.full(len(frame), np.nan), *np.zeros((2, len(frame)), np.int64))
                    tally.findings += _give(
                        own_cells.setdefault((frame.table, name), blank), own, sure[positions], own_rows, own_tally
                    )
    for each in own_cells.values():
        table = each.frame.table
        place = (each.frame.report.identity.report or "", table.name, table.section.columns[each.name].header)
        own_tally.covered[place] += int((~np.isnan(each.values)).sum())
    return own_cells


def _give(
    own_cells: OwnCells, own: OwnFigures, rows: Array, own_rows: Array, own_tally: OwnDataTally
) -> Iterator[Finding]:
    """Enter own figures. Where two disagree about one cell, the first stands and the other is an error."""
    table, header = own_cells.frame.table, own.table.header(own_cells.name)
    values = own.table.numbers(own_cells.name).values[own_rows]
    rows, lines, values = (each[~np.isnan(values)] for each in (rows, own.table.lines[own_rows], values))
    first = np.unique(rows, return_index=True)[1]
    first = first[np.isnan(own_cells.values[rows[first]])]
    own_cells.values[rows[first]] = values[first]
    own_cells.place[rows[first]], own_cells.lines[rows[first]] = len(own_cells.places), lines[first]
    own_cells.places.append((own.path, header))
    for at in np.flatnonzero(own_cells.values[rows] != values).tolist():
        used = Locations(own_cells.places, own_cells.place, own_cells.lines).at(rows[at])
        message = f"{header} disagrees with {used}, which was used."
        yield Finding("duplicate_key", "error", own.path, message, int(lines[at]), "own", table.key(rows[at]), header)
    if own_cells.name not in table.columns:
        if not table.section.columns[own_cells.name].own:
            yield Finding(
                "own_column",
                "warning",
                own.path,
                f"{own_cells.frame.report.path} has no {header}, so it was not used.",
                column=header,
            )
        return
    printed = np.nan_to_num(table.numbers(own_cells.name).values[rows])
    ratios = values[printed * values != 0] / printed[printed * values != 0]
    kinds = {
        "all": ratios != 0,
        "reversed": ratios < 0,
        "thousandfold": np.abs(np.abs(np.log10(np.abs(ratios))) - 3) < 0.3,
    }
    own_tally.likeness.update({(own.path, header, kind): int(mask.sum()) for kind, mask in kinds.items()})
