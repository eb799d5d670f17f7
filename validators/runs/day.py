"""One customer's files for one day, read and set in order: copies dropped, versions ranked, partners paired."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Protocol, TypeVar

import numpy as np

from ...parsers.containers.sources import Opener, Source
from ...parsers.problems import InputError, Severity, plural
from ...parsers.reader import load, read_report
from ...parsers.report import Array, Files, Labels, ReportFile, Table
from ...specs import Library
from ...workspace.settings import Settings
from ..engine.context import Context
from ..engine.joins import group_rows
from ..findings.finding import Finding
from ..findings.identity import report_subject
from ..findings.result import FileSummary, Status, Tally
from .agreement import Agreement
from .own import OwnFigures
from .pairing import pair
from .settlement_runs import SettlementRun, form_runs, name_of, stamp, versions_of
from .statement_before import link_statements
from .zones import place_in_zones

T = TypeVar("T")

_HOW_TO_GET_A_SPEC = (
    "To hold it against its own patterns, use 'tieout check --learn'. For a spec to keep, use 'tieout specs learn' or "
    "'tieout specs draft', and pass --specs FOLDER."
)


@dataclass
class Day:
    """`reports` are those that could be read, each once. `tally` holds what there is to say about the others."""

    reports: list[ReportFile]
    settings: Settings
    tally: Tally = field(default_factory=Tally)
    own: tuple[OwnFigures, ...] = ()
    # Public files that the reports' rules read. They are checked apart, since they are no one customer's.
    public: dict[str, ReportFile] = field(default_factory=dict)
    # For one subaccount's files: the reports of which the customer's own file is given too.
    held_by_customer: frozenset[str] = frozenset()

    @cached_property
    def _agreement(self) -> Agreement:
        return Agreement(self.settings.parameters)

    @cached_property
    def runs(self) -> list[SettlementRun]:
        return form_runs(self.reports, self._agreement)

    @cached_property
    def context(self) -> Context:
        context = pair(self.reports, self.runs, self._agreement, self.settings.parameters)
        partners = {
            reader: {name: self.public.get(name, partner) for name, partner in named.items()}
            for reader, named in context.partners.items()
        }
        context = replace(context, partners=partners)
        place_in_zones(context, self.settings.zones)
        return context

    @cached_property
    def latest(self) -> list[ReportFile]:
        """The last version of each report. It may still be of an earlier run than another report's."""
        return [report for report in self.reports if versions_of(report.identity.report, self.reports)[-1] is report]

    def status(self, report: ReportFile) -> Status:
        if report.spec is None:
            return "no_spec"
        if report.cut_off:
            return "cut_off"
        return "checked" if report in self.latest else "superseded"


class EachDay(Protocol):
    """Does `work` on each day of some files, and returns its results. `tally` gains what the work has to say."""

    def __call__(self, work: Callable[[Day], tuple[Tally, T]], files: Files, tally: Tally) -> list[T]: ...


def read_day(sources: Sequence[Source], opener: Opener, library: Library, settings: Settings) -> Day:
    """Read one bundle's files. One that cannot be read, or is a copy, is left out and noted in the day's tally."""
    day = Day([], settings)
    read: list[ReportFile] = []
    for source in sources:
        try:
            read.append(read_report(load(source, opener), library))
        except InputError as error:
            refuse(day.tally, error, source)
    # Of two files with one stamp the last counts, so a cut-off one goes first.
    for report in sorted(read, key=lambda each: not each.cut_off):
        twins = [other for other in day.reports if other.identity == report.identity and other.identity.version]
        original = next((other for other in twins if same_contents(other, report)), None)
        if original is not None:
            _note(day, report, "copy", "note", f"This is a copy of {original.path}, and counts once.")
            day.tally.files.append(summary_of(report, "copy"))
            continue
        if twins and not twins[-1].cut_off:
            message = f"{twins[-1].path} has the same version stamp but other contents. Money is counted in this one."
            _note(day, report, "version_conflict", "error", message)
        day.reports.append(report)
    day.reports = link_statements(day.reports)
    return day


def read_public(day: Day, files: Sequence[tuple[str, Source]], opener: Opener, library: Library) -> None:
    """Give the day the latest of each public report that it reads. A bad file is reported where it is checked."""
    wanted = {name for report in day.reports if report.spec for name in report.spec.partners}
    read = []
    for source in (source for name, source in files if name in wanted):
        with suppress(InputError):
            read.append(read_report(load(source, opener), library))
    day.public = {name_of(report): report for report in sorted(read, key=stamp) if not report.cut_off}


def refuse(tally: Tally, error: InputError, source: Source | None = None) -> None:
    """Record a file that was not read. In a folder, one that is plainly no report is only noted."""
    cause = error.cause if error.cause[:1].isupper() else error.cause[:1].upper() + error.cause[1:]
    own_output = error.code == "skipped" and source is not None and not source.named
    if own_output or (error.foreign and source is not None and source.may_be_skipped):
        tally.findings.append(Finding("skipped", "note", error.path, f"Skipped: {error.cause}"))
        return
    code = "unreadable" if error.code == "skipped" else error.code
    tally.findings.append(Finding(code, "error", error.path, cause, error.line))
    tally.files.append(FileSummary(error.path, "no_spec" if code == "no_spec" else "unreadable"))


def no_spec(report: ReportFile) -> Finding:
    verb = "was" if report.rows == 1 else "were"
    read = f"{plural(report.rows, 'row')} in {plural(len(report.tables), 'section')} {verb} read"
    message = f"There is no spec for {report.identity.report or 'this file'}: {read}, but no figure was checked. "
    message += _HOW_TO_GET_A_SPEC
    identity, subject = report.identity, report_subject(report.identity, report.path)
    return Finding(
        "no_spec", "error", report.path, message, report=identity.report, date=identity.date, _subject=subject
    )


def summary_of(report: ReportFile, status: Status) -> FileSummary:
    identity = report.identity
    return FileSummary(
        report.path,
        status,
        report=identity.report,
        customer=identity.customer,
        customer_name=report.customer_name,
        date=identity.date,
        version=identity.version,
        rows=report.rows,
        _source=report.source,
        _market=report.market,
    )


def _note(day: Day, report: ReportFile, code: str, severity: Severity, message: str) -> None:
    identity = report.identity
    subject = report_subject(identity, report.path)
    day.tally.findings.append(
        Finding(code, severity, report.path, message, report=identity.report, date=identity.date, _subject=subject)
    )


def same_contents(first: ReportFile, second: ReportFile) -> bool:
    """Whether two files hold the same values, however they were saved or sorted."""
    faults = [sorted(each.code for each in report.problems if each.severity == "error") for report in (first, second)]
    if first.tables.keys() != second.tables.keys() or faults[0] != faults[1]:
        return False
    return all(_same_rows(table, second.tables[name]) for name, table in first.tables.items())


def _same_rows(first: Table, second: Table) -> bool:
    if first.columns.keys() != second.columns.keys() or len(first) != len(second):
        return False
    sides: tuple[list[Array], list[Array]] = ([], [])
    for name, column in first.columns.items():
        other = second.columns[name]
        if isinstance(column, Labels) and isinstance(other, Labels):
            values = group_rows([[column], [other]], [len(first), len(second)])[0]
        elif isinstance(column, Labels) or isinstance(other, Labels):
            return False
        else:
            values = [np.nan_to_num(each.values, nan=np.inf) for each in (column, other)]
        for side, each in zip(sides, values, strict=True):
            side.append(each)
    ours, theirs = (np.array(side, float) for side in sides)
    return not len(ours) or np.array_equal(ours[:, np.lexsort(ours)], theirs[:, np.lexsort(theirs)])
