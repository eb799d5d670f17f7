"""Reading the customer's own files, and working out which inputs of the reports they stand for."""

from collections.abc import Collection, Iterable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from datetime import date

import numpy as np

from ...parsers.blocks import Block
from ...parsers.containers.document import Document
from ...parsers.containers.records import Record
from ...parsers.containers.sources import Source
from ...parsers.layouts.mis_heading import find_dialect
from ...parsers.own.inputs import ReportColumn, ReportInputs
from ...parsers.own.reader import OwnFile
from ...parsers.own.series import CUSTOMER, Series
from ...parsers.own.settings import OwnSettings
from ...parsers.problems import InputError
from ...parsers.reader import read_report
from ...parsers.report import Array, Identity, ReportFile
from ...parsers.sections import read_table
from ...parsers.steps import joined
from ...specs import Library, Section, Spec
from ...workspace.settings import Settings
from ..check.command import see_check
from ..check.counts import summarise
from ..check.structure import duplicate_keys
from ..engine.outcomes import judge_reports
from ..findings.finding import Finding
from ..findings.result import Tally
from ..runs.day import Day
from ..runs.own import OwnReadings, Target
from ..runs.own_files import read_own_files, record_own_file
from ..runs.prices import PriceTable, price_tables


@dataclass
class OwnFiles:
    """What the own files hold. `rejected` has each series that lost days, and `tally` what there is to say of them.

    If one customer was chosen, `of_others` marks the other customers' figures, by the number of their readings.
    """

    readings: list[OwnReadings] = field(default_factory=list)
    prices: dict[date, list[PriceTable]] = field(default_factory=dict)
    rejected: list[Series] = field(default_factory=list)
    tally: Tally = field(default_factory=Tally)
    of_others: dict[int, Array] = field(default_factory=dict)


class OwnReader:
    """Reads own files against the reports that `specs` describe, which are for the `reported` days."""

    def __init__(
        self, specs: Sequence[Spec], reported: Collection[date], settings: OwnSettings, library: Library
    ) -> None:
        self.inputs = ReportInputs(specs)
        self.reported, self.settings, self.library = reported, settings, library
        self.own = OwnFiles()

    def read(self, files: dict[Source, Identity]) -> OwnFiles:
        """A file that cannot be read is a finding."""
        tally = self.own.tally
        sources = []
        for source, identity in files.items():
            if identity.report and not identity.customer and identity.date and identity.date not in self.reported:
                message = f"These prices are for {identity.date}, and no report is."
                tally.findings.append(Finding("own_unmatched", "note", source.path, message))
            else:
                sources.append(source)
        read_own_files(sources, tally, self._read_table, self._takes_as_prices)
        return self.own

    def _takes_as_prices(self, document: Document) -> bool:
        """False for a file that is not the ISO's. Raises InputError for one that supplies none of the reports."""
        if find_dialect(document.head(), self.library) is None:
            return False
        report = read_report(document, self.library)
        sections = [(spec.report, section) for spec, section in self.inputs.sections]
        tables = [prices for prices in price_tables(report) if any(prices.supplied(*place) for place in sections)]
        if not tables:
            raise InputError(report.path, _why_no_prices(report))
        alone = Day([report], Settings())
        for prices in tables:
            for problem in duplicate_keys(report.tables[prices.rows.name], alone.context):
                report.problems.append(replace(problem, message=f"{problem.message} None of them was used."))
            for day, of_the_day in prices.by_day():
                self.own.prices.setdefault(day, []).append(of_the_day)
        record_own_file(self.own.tally, report, report.rows)
        self.own.tally.findings += see_check(summarise(alone, report, judge_reports(alone.context, [report])))
        return True

    def _read_table(self, document: Document) -> None:
        file = OwnFile(document, self.inputs, self.settings)
        uses = file.finder.uses()
        clock = file.clock(uses)
        hours = [start for day in sorted(self.reported) for start in clock.hours(day).values()]
        every_series = file.series(uses, np.array(hours, np.int64))
        report = ReportFile(document.source, Identity(), None, problems=file.problems)
        for alike in _alike(every_series):
            targets = tuple(
                _target(column, alike, document, report) for column in file.replaced_by(alike[0].form.column)
            )
            forms = tuple(series.form for series in alike)
            self.own.readings.append(
                OwnReadings(**vars(joined(alike)), number=len(self.own.readings), forms=forms, targets=targets)
            )
        self.own.rejected += [series for series in every_series if series.rejected]
        record_own_file(self.own.tally, report, file.rows)


def _why_no_prices(report: ReportFile) -> str:
    spec = report.spec
    if spec and spec.supplies:
        return f"it has prices for {' or '.join(spec.supplies)}, which is not among the reports."
    if spec and spec.prices:
        why = "which replace no report's" if spec.prices.final else "which are preliminary, and settle nothing"
        return f"it has the prices of {spec.report}, {why}."
    return f"it is {report.identity.report or 'a report'}, not own data or a public price file."


def unused_settings(settings: OwnSettings) -> Iterator[Finding]:
    """To be asked once all the own files have been read."""
    for name in sorted(settings.series.keys() - settings.used):
        message = f'No series is called "{name}", so what is stated of it was not used.'
        yield Finding("own_settings", "warning", settings.place, message)


def _alike(every_series: Iterable[Series]) -> Iterator[list[Series]]:
    groups: dict[tuple[object, ...], list[Series]] = {}
    for series in every_series:
        form = series.form
        in_common = (form.header, form.column, form.labels.get(CUSTOMER), form.minutes, form.labelled_as_report)
        groups.setdefault(in_common, []).append(series)
    return iter(groups.values())


def _target(column: ReportColumn, alike: Sequence[Series], document: Document, own_file: ReportFile) -> Target:
    """The series' labels are typed as the report's would be. One that cannot be is a problem of `own_file`."""
    headers = column.labels_among(alike[0].form.labels)
    forms = (series.form for series in alike)
    records = [Record(form.line, [form.labels[header] for header in headers.values()]) for form in forms]
    shape = Section("own", "Own data", tuple(headers), {name: column.section.columns[name] for name in headers})
    typed = ReportFile(document.source, Identity(), column.spec)
    keys = read_table(typed, Block(document, 0, list(headers.values()), records=records), shape, document.notation())
    own_file.problems += [replace(problem, row=None) for problem in typed.problems]
    time = column.time
    return Target(
        report=column.spec.report,
        section=column.section.name,
        column=column.column.name,
        keys=keys,
        time=time.name if time else None,
        minutes=time.minutes if time else None,
    )
