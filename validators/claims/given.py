"""Setting the customer's own figures against the rows of one day's reports."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, field

import numpy as np

from ...parsers.table import Array
from ..batch import Causes
from ..day import Day, OwnFigures
from ..engine.context import Frame
from ..engine.joins import join, unreadable
from ..engine.slopes import ColumnKey
from ..finding import Finding
from ..results import Tally
from .model import Shadowed


@dataclass
class Use:
    """How the own data met one day's reports.

    `matched` has the lines that matched, by file. `covered` counts cells by report, section and column, and `likeness`
    counts the pairs of non-zero figures by own file, column and how they compare.
    """

    matched: dict[str, list[Array]] = field(default_factory=dict)
    rows: Counter[tuple[str, str]] = field(default_factory=Counter)
    covered: Counter[tuple[str, str, str]] = field(default_factory=Counter)
    likeness: Counter[tuple[str, str, str]] = field(default_factory=Counter)
    shadowed: list[Shadowed] = field(default_factory=list)
    unlisted: int = 0
    unlisted_cents: int = 0


@dataclass
class Given:
    """Own figures for one column of a report, NaN where there is none, with the own file and line of each."""

    frame: Frame
    name: str
    values: Array
    place: Array
    lines: Array
    places: list[tuple[str, str]] = field(default_factory=list)


def match_own(day: Day, use: Use, tally: Tally) -> dict[ColumnKey, Given]:
    given: dict[ColumnKey, Given] = {}
    for report in day.latest:
        for table in report.tables.values():
            use.rows[report.identity.report or "", table.name] += len(table)
        for own in (own for own in day.own if own.report == report.identity.report and own.section in report.tables):
            frame = Frame(report, report.tables[own.section])
            key = [(name, name) for name in frame.table.section.key]
            if all(name in frame.table.columns for name, _ in key):
                match = join(frame.table, own.table, key)
                sure = np.flatnonzero(~unreadable([frame.table.labels(name) for name, _ in key], len(frame)))
                positions, own_rows = match.pairs(sure)
                use.matched.setdefault(own.path, []).append(own.table.lines[own_rows])
                for name in own.columns:
                    blank = Given(frame, name, np.full(len(frame), np.nan), *np.zeros((2, len(frame)), np.int64))
                    tally.findings += _give(
                        given.setdefault((frame.table, name), blank), own, sure[positions], own_rows, use
                    )
    for each in given.values():
        table = each.frame.table
        place = (each.frame.report.identity.report or "", table.name, table.section.columns[each.name].header)
        use.covered[place] += int((~np.isnan(each.values)).sum())
    return given


def _give(given: Given, own: OwnFigures, rows: Array, own_rows: Array, use: Use) -> Iterator[Finding]:
    """Enter own figures. Where two disagree about one cell, the first stands and the other is an error."""
    table, header = given.frame.table, own.table.header(given.name)
    values = own.table.numbers(given.name).values[own_rows]
    rows, lines, values = (each[~np.isnan(values)] for each in (rows, own.table.lines[own_rows], values))
    first = np.unique(rows, return_index=True)[1]
    first = first[np.isnan(given.values[rows[first]])]
    given.values[rows[first]] = values[first]
    given.place[rows[first]], given.lines[rows[first]] = len(given.places), lines[first]
    given.places.append((own.path, header))
    for at in np.flatnonzero(given.values[rows] != values).tolist():
        message = (
            f"{header} disagrees with {Causes(given.places, given.place, given.lines).at(rows[at])}, which was used."
        )
        yield Finding("duplicate_key", "error", own.path, message, int(lines[at]), "own", table.key(rows[at]), header)
    if given.name not in table.columns:
        if not table.section.columns[given.name].own:
            yield Finding(
                "own_column",
                "warning",
                own.path,
                f"{given.frame.report.path} has no {header}, so it was not used.",
                column=header,
            )
        return
    printed = np.nan_to_num(table.numbers(given.name).values[rows])
    ratios = values[printed * values != 0] / printed[printed * values != 0]
    kinds = {
        "all": ratios != 0,
        "reversed": ratios < 0,
        "thousandfold": np.abs(np.abs(np.log10(np.abs(ratios))) - 3) < 0.3,
    }
    use.likeness.update({(own.path, header, kind): int(mask.sum()) for kind, mask in kinds.items()})
