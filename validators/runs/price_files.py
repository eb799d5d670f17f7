"""What is kept of a price file to hold it against the others."""

import re
from dataclasses import dataclass, replace

import numpy as np

from ...parsers.problems import Problem
from ...parsers.report import Array, Labels, Numbers, ReportFile
from ...parsers.steps import Steps, steps_of
from ...specs.headers import id_key, text_key
from ...specs.prices import PriceColumns
from ..findings.finding import Finding
from .prices import PriceTable, has_only_ends

_NOT_CURRENT = frozenset({"false", "f", "no", "n", "0"})
_ARRAYS = ("starts", "ends", "values", "lines", "versions", "originals", "withdrawn", "doubtful_length")


@dataclass(frozen=True, eq=False)
class FilePrices:
    """The whole prices of one file, a row for each place and interval, in a form that is small enough to keep.

    A higher one of `versions` is later, and NaN has no order. `originals` are the prices that a correction replaces.
    The `withdrawn` rows are marked as no longer current. Those of `doubtful_length` may stand in for lost rows.
    The time at which the file was `created` orders the prices that their versions do not.
    """

    path: str
    report: str
    market: str
    columns: PriceColumns
    places: Labels
    names: Labels
    variants: Labels
    starts: Array
    ends: Array
    values: Array
    lines: Array
    versions: Array
    originals: Array
    withdrawn: Array
    doubtful_length: Array
    created: float | None

    def __len__(self) -> int:
        return len(self.lines)

    def take(self, rows: Array) -> "FilePrices":
        labels = {name: _compact(getattr(self, name).take(rows)) for name in ("places", "names", "variants")}
        return replace(self, **labels, **{name: getattr(self, name)[rows] for name in _ARRAYS})  # type: ignore[arg-type]

    def steps(self, rows: Array) -> Steps:
        return steps_of(self.path, self.starts[rows], self.ends[rows], self.values[rows], self.lines[rows])

    def finding(self, problem: Problem) -> Finding:
        return Finding(problem.code, problem.severity, self.path, problem.message, problem.line, report=self.report)


def _compact(labels: Labels) -> Labels:
    used, codes = np.unique(labels.codes, return_inverse=True)
    kept = used.tolist()
    return Labels(codes.astype(np.int32), [labels.texts[at] for at in kept], [labels.keys[at] for at in kept])


def file_prices(report: ReportFile, table: PriceTable) -> FilePrices:
    """Row for row. Places and variants are keyed as they are compared from file to file."""
    columns, count = table.columns, len(table.lines)
    assert columns is not None
    blank = Labels(np.zeros(count, np.int32), [""], [""])
    places, names, variants = (table.labels(role) or blank for role in ("location", "name", "variant"))
    variant_keys = list(map(text_key, variants.texts))
    if columns.variant_ending:
        ending = text_key(columns.variant_ending)
        variant_keys = [ending if key.endswith(ending) else "" for key in variant_keys]
    current = table.rows.columns.get(columns.current or "")
    if not isinstance(current, Labels):
        current = blank
    usual = report.market.clock.interval_minutes if has_only_ends(report) else None
    return FilePrices(
        path=table.path,
        report=table.report,
        market=table.market,
        columns=columns,
        places=replace(places, keys=list(map(id_key, places.texts))),
        names=replace(names, keys=list(map(id_key, names.texts))),
        variants=replace(variants, keys=variant_keys),
        starts=table.starts,
        ends=table.ends,
        values=table.figures["price"],
        lines=table.lines,
        created=report.created,
        versions=_versions(report, table, columns),
        originals=table.figures.get("original", np.full(count, np.nan)),
        withdrawn=current.where(text_key(text) in _NOT_CURRENT for text in current.texts),
        doubtful_length=table.ends - table.starts >= (2 * 60 * usual if usual else np.inf),
    )


def _versions(report: ReportFile, table: PriceTable, columns: PriceColumns) -> Array:
    """From the row's own column, or else the file's name, or else its time of issue."""
    cells = table.rows.columns.get(columns.version or "")
    if isinstance(cells, Numbers):
        return cells.values
    if isinstance(cells, Labels):
        return np.array([float(str(key)) if str(key).isdecimal() else np.nan for key in cells.keys])[cells.codes]
    version = report.identity.version.timestamp() if report.identity.version else np.nan
    if columns.version_in_name:
        numbers = re.findall(rf"{re.escape(columns.version_in_name)}(\d+)", report.source.name, re.IGNORECASE)
        version = float(numbers[-1]) if numbers else np.nan
    return np.full(len(table.lines), version)
