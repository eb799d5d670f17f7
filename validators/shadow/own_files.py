"""Reading the customer's own files, and working out which inputs of the reports they stand for."""

from collections.abc import Collection, Iterable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from datetime import date
from functools import cache

import numpy as np

from ...parsers.blocks import Block
from ...parsers.clock import clock_of
from ...parsers.containers.document import Document
from ...parsers.containers.records import Record
from ...parsers.containers.sources import Opener, Source
from ...parsers.layouts.mis_heading import find_dialect
from ...parsers.own.forms import OwnMarket, ReportInput
from ...parsers.own.reader import read_series
from ...parsers.own.series import Series
from ...parsers.own.settings import OwnSettings
from ...parsers.own.table import read_header
from ...parsers.problems import InputError
from ...parsers.reader import load, read_report
from ...parsers.report import Array, Identity, ReportFile
from ...parsers.rows import refusal_of
from ...parsers.sections import read_table
from ...specs import Library, Section, Spec
from ...specs.markets import no_market
from ..check.command import see_check
from ..check.counts import summarise
from ..engine.outcomes import judge_reports
from ..findings.finding import Finding, finding_of
from ..findings.result import Tally
from ..runs.day import Day, refuse, summary_of
from ..runs.own import CUSTOMER, OwnReadings, PublicPrices, Target
from ..runs.settings import Settings
from .column_uses import ColumnFinder
from .inputs import ReportColumn, ReportInputs
from .public_prices import public_prices


@dataclass
class OwnFiles:
    """What the own files hold. `rejected` has each series that lost days, and `tally` what there is to say of them."""

    readings: list[OwnReadings] = field(default_factory=list)
    prices: dict[date, list[PublicPrices]] = field(default_factory=dict)
    rejected: list[Series] = field(default_factory=list)
    tally: Tally = field(default_factory=Tally)


class OwnReader:
    """Reads own files against the reports that `specs` describe, which are for the `reported` days."""

    def __init__(
        self, specs: Sequence[Spec], reported: Collection[date], settings: OwnSettings, library: Library
    ) -> None:
        self.inputs = ReportInputs(specs)
        self.reported, self.settings, self.library = reported, settings, library
        self.found = OwnFiles()

    def read(self, files: dict[Source, Identity]) -> OwnFiles:
        """A file that cannot be read is a finding."""
        tally = self.found.tally
        with Opener() as opener:
            for source, identity in files.items():
                if identity.report and not identity.customer and identity.date and identity.date not in self.reported:
                    message = f"These prices are for {identity.date}, and no report is."
                    tally.findings.append(Finding("own_unmatched", "note", source.path, message))
                    continue
                try:
                    self._read_document(load(source, opener))
                except InputError as error:
                    refuse(tally, error, source)
        tally.findings += unused_settings(self.settings)
        return self.found

    def _read_document(self, document: Document) -> None:
        if find_dialect(document.head(), self.library) is not None:
            self._read_public(read_report(document, self.library))
            return
        try:
            self._read_table(document)
        except InputError as error:
            raise refusal_of(document, error) from None

    def _read_public(self, report: ReportFile) -> None:
        for day, prices in public_prices(report, self.inputs.specs):
            self.found.prices.setdefault(day, []).append(prices)
        self._record(report, report.rows)
        alone = Day([report], Settings())
        self.found.tally.findings += see_check(summarise(alone, report, judge_reports(alone.context, [report])))

    def _record(self, report: ReportFile, rows: int) -> None:
        summary = summary_of(report, "cut_off" if report.cut_off else "own_data")
        self.found.tally.files.append(replace(summary, rows=rows))
        self.found.tally.findings += [finding_of(report, problem) for problem in dict.fromkeys(report.problems)]

    def _read_table(self, document: Document) -> None:
        specs = self.inputs.specs
        mark = (specs[0].market if specs else no_market()).clock.repeat_mark
        header = read_header(document, self.inputs.headers(), self.settings, mark)
        finder = ColumnFinder(header, self.inputs, self.settings)
        uses = finder.uses()
        labels = finder.label_headers

        @cache
        def wanted(column: str) -> ReportInput | None:
            return self.inputs.wanted(column, labels)

        replaced = (each for column in uses.figures.values() for each in self.inputs.replaced_by(column, labels))
        spec = next((each.spec for each in replaced), specs[0])
        market = OwnMarket(clock_of(spec.market, spec), wanted)
        table, series = read_series(header, uses, self.settings, market, _hours(self.reported, spec))

        report = ReportFile(document.source, Identity(), None, problems=[*finder.problems, *table.problems])
        for alike in _alike(series):
            columns = self.inputs.replaced_by(alike[0].form.column, labels)
            targets = tuple(_target(column, alike, document, report) for column in columns)
            self.found.readings.append(_readings(len(self.found.readings), alike, targets))
        self.found.rejected += [each for each in series if each.rejected]
        self._record(report, rows=len(table) // max(1, len(header.with_role("slot"))))


def unused_settings(settings: OwnSettings) -> Iterator[Finding]:
    """To be asked once all the own files have been read."""
    for name in sorted(settings.series.keys() - settings.used):
        message = f'No series is called "{name}", so what is stated of it was not used.'
        yield Finding("own_settings", "warning", settings.place, message)


def _hours(days: Iterable[date], spec: Spec) -> Array:
    clock = clock_of(spec.market, spec)
    return np.array([start for day in sorted(days) for start in clock.hours(day).values()], np.int64)


def _alike(series: Iterable[Series]) -> Iterator[list[Series]]:
    groups: dict[tuple[object, ...], list[Series]] = {}
    for each in series:
        form = each.form
        in_common = (form.header, form.column, form.labels.get(CUSTOMER), form.minutes, form.labelled_as_report)
        groups.setdefault(in_common, []).append(each)
    return iter(groups.values())


def _target(column: ReportColumn, series: Sequence[Series], document: Document, own_file: ReportFile) -> Target:
    """The series' labels are typed as the report's would be. One that cannot be is a problem of `own_file`."""
    headers = column.labels_among(series[0].form.labels)
    records = [Record(each.form.line, [each.form.labels[header] for header in headers.values()]) for each in series]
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


def _readings(number: int, series: Sequence[Series], targets: tuple[Target, ...]) -> OwnReadings:
    starts = np.concatenate([each.starts for each in series])
    order = np.argsort(starts, kind="stable")
    return OwnReadings(
        number,
        forms=tuple(each.form for each in series),
        targets=targets,
        series=np.repeat(np.arange(len(series), dtype=np.int32), [len(each.starts) for each in series])[order],
        starts=starts[order],
        values=np.concatenate([each.values for each in series])[order],
        lines=np.concatenate([each.lines for each in series])[order],
    )
