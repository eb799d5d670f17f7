"""Which price files may be used at all, and what is kept of one to hold it against the others."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from ...parsers.problems import Problem, plural
from ...parsers.report import Array, Labels, Numbers, ReportFile
from ...parsers.steps import Steps, steps_of
from ...specs.headers import id_key, text_key
from ...specs.prices import PriceColumns
from ..check.structure import check_structure
from ..findings.finding import Finding, finding_of
from .day import Day
from .prices import PriceTable, has_only_ends, price_tables
from .settlement_runs import versions_of

_NOT_CURRENT = frozenset({"false", "f", "no", "n", "0"})
_ARRAYS = ("starts", "ends", "values", "lines", "versions", "originals", "withdrawn", "doubtful_length")


@dataclass(frozen=True, eq=False)
class FilePrices:
    """The whole prices of one file, a row for each place and interval, in a form that is small enough to keep.

    A higher one of `versions` is later, and NaN has no order. `originals` are the prices that a correction replaces.
    The `withdrawn` rows are marked as no longer current. Those of `doubtful_length` may stand in for lost rows.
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


def why_not_used(day: Day, report: ReportFile) -> Finding | None:
    """For a price file that a reissue replaces, or whose times or structure have an error. None for a sound one.

    One error is enough: a stamp that cannot be placed, or two prices for one time, is often the only sign that the
    other rows are placed wrongly too.
    """
    latest = versions_of(report.identity.report, day.reports)[-1]
    if latest.identity.version != report.identity.version:
        message = f"These prices were not used: {latest.path} is a later version."
        return finding_of(report, Problem("prices_replaced", "note", None, message))
    fault = next(_faults(day, report), None)
    if fault is None:
        return None
    message = f"None of this file's prices was used, since its times or structure have an error. {fault.message}"
    return finding_of(report, Problem("prices_not_used", "error", fault.line, message))


def _faults(day: Day, report: ReportFile) -> Iterator[Problem]:
    """A figure that cannot be read is no such fault: it only leaves its own interval without a price."""
    assert report.spec is not None
    for problem in report.problems:
        if problem.severity == "error" and not _is_of_a_figure(problem, report):
            yield problem
    yield from (problem for problem in check_structure(report, day.context) if problem.severity == "error")
    if report.spec.prices and not any(np.isfinite(table.figures["price"]).any() for table in price_tables(report)):
        yield from (problem for problem in report.problems if problem.code == "missing_column")


def _is_of_a_figure(problem: Problem, report: ReportFile) -> bool:
    table = report.tables.get(problem.section or "")
    if table is None or problem.code not in ("bad_cell", "blank_cell"):
        return False
    return any(
        isinstance(cells, Numbers) and table.headers.get(name) == problem.column for name, cells in table.columns.items()
    )


def usable_prices(day: Day, findings: list[Finding]) -> Iterator[tuple[ReportFile, PriceTable]]:
    """The day's price files that may be used. `findings` gains one for each of the others, and for any forecasts."""
    for report in day.reports:
        if report.spec is None or report.spec.prices is None:
            continue
        refusal, table = why_not_used(day, report), next(price_tables(report), None)
        if refusal is None and table is not None and len(table.lines):
            findings += advisory_findings(report, table)
            yield report, table
        else:
            empty = Problem("prices_not_used", "warning", None, "This file holds no prices.")
            findings.append(refusal or finding_of(report, empty))


def advisory_findings(report: ReportFile, table: PriceTable) -> Iterator[Finding]:
    if not table.advisory.any() or table.columns is None:
        return
    since = report.clock.local(int(table.starts[table.advisory].min()))
    message = (
        f"After {since:%Y-%m-%d %H:%M} the day's stamps are {table.columns.advisory_minutes} minutes apart "
        f"({plural(int(table.advisory.sum()), 'row')}). These look like advisory prices, the forecasts that end a file "
        "fetched during its own day, so nothing is settled on them. The price just before them may be one too. "
        "Download the file again once the day is over."
    )
    yield finding_of(report, Problem("advisory_prices", "warning", int(table.lines[table.advisory].min()), message))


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
