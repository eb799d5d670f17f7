"""Reading the customer's positions, in any form that own data may have."""

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import partial

import numpy as np

from ...parsers.containers.document import Document
from ...parsers.containers.sources import Opener, Source
from ...parsers.own.headings import OwnColumn
from ...parsers.own.inputs import ReportInputs
from ...parsers.own.reader import OwnFile
from ...parsers.own.series import CUSTOMER, Series
from ...parsers.own.settings import WHERE_TO_STATE, OwnSettings, entry, setting_line
from ...parsers.own.table import OwnHeader
from ...parsers.problems import Advice, InputError, Problem, quoted
from ...parsers.reader import load
from ...parsers.report import Array, Identity, ReportFile
from ...parsers.steps import Steps
from ...specs import Column, Section, Spec
from ...specs.estimates import own_columns, place_columns
from ...specs.headers import header_key, id_key
from ...specs.units import read_unit
from ...validators.findings.advice import as_options
from ...validators.findings.result import Tally
from ...validators.runs.own_files import read_own_files, record_own_file
from .clocks import clock_doubts
from .model import POSITIONS

# After these, figures that the file has are missing from its series, and would pass for a column that was left out.
_LOSES_A_SERIES = ("own_unit", "own_meters")
# What the user renames a column to, to say that it is none of the positions.
_UNUSED = "unused"
_WORDS = re.compile(r"[A-Za-z][A-Za-z _]*")


@dataclass(frozen=True, eq=False)
class PositionSeries:
    """One column of one file at one location or path. `places` has, for each, the names that the file gives it.

    `parts` has the subaccount and the asset by their headers, if the file tells those apart. A file that has no
    location column gives the meter's name as its place, and `is_located` only once that is known to be a location.
    `share` is how much of the asset is the customer's, where the reports that gave its zone show that.
    """

    customer: str | None
    section: Section
    places: tuple[tuple[str, ...], ...]
    parts: Mapping[str, str]
    column: Column
    series: Series
    has_location_column: bool
    is_located: bool
    share: float = 1

    @property
    def part(self) -> str:
        return ", ".join(f"{header} {text}" for header, text in self.parts.items())

    @property
    def steps(self) -> Steps:
        """A quantity comes in MW, which can be averaged."""
        form = self.series.form
        unit = form.unit or read_unit(self.column.unit)
        return replace(self.series, values=self.series.values * (unit.level(form.minutes) if unit else 1))


@dataclass
class PositionFiles:
    """`tally` has what there is to say of the files."""

    series: list[PositionSeries] = field(default_factory=list)
    tally: Tally = field(default_factory=Tally)


class PositionReader:
    """Reads files of positions for the estimate that `spec` describes."""

    def __init__(self, spec: Spec, settings: OwnSettings) -> None:
        self.spec, self.settings = spec, settings
        sections = {name: _as_given(section) for name, section in spec.sections.items()}
        self.inputs = ReportInputs([replace(spec, sections=sections)], whose="the estimate's tables")

    def holds_positions(self, source: Source, opener: Opener) -> bool:
        """Whether a file has a column of positions, and so is no own data for a shadow settlement."""
        try:
            OwnFile(load(source, opener), self.inputs, self.settings).finder.uses()
        except InputError:
            return False
        return True

    def names_a_quantity(self, source: Source, opener: Opener) -> bool:
        try:
            headings = OwnFile(load(source, opener), self.inputs, self.settings).header.with_role("other")
        except InputError:
            return False
        named = (
            target
            for heading in headings
            for text in (heading.meaning, heading.name)
            for target in self.inputs.named(text)
        )
        return any(target.is_quantity for target in named)

    def read(self, sources: Sequence[Source], hours: Array) -> PositionFiles:
        """A figure for a day or a period is put in those of the `hours` that it covers. A bad file is a finding."""
        files = PositionFiles()
        read_own_files(sources, files.tally, partial(self._read_table, hours=hours, files=files))
        _refuse_unused_unit(files.series, self.settings)
        return files

    def _read_table(self, document: Document, hours: Array, files: PositionFiles) -> None:
        file = OwnFile(document, self.inputs, self.settings)
        try:
            uses = file.finder.uses()
        except InputError as error:
            raise InputError(error.path, f"{self._wanted()} Here {error.cause}", error.line, code=error.code) from None
        uses = replace(uses, labels={**self._parts(file.header, uses.labels), **uses.labels})
        per_hour = next((60 // known.column.minutes for known in self.inputs if known.column.numbered), None)
        every_series = file.series(uses, hours, per_hour=per_hour, keep_blanks=True)
        problems = [problem for problem in file.problems if not self._is_unused(problem, file.header)]
        # An asset's column stands in for the location only until its zone is looked up.
        assets = {heading.text for heading in self._parts(file.header, {})}
        problems = [problem for problem in problems if problem.code != "own_read_as" or problem.column not in assets]
        self._refuse_lost_figures(document.path, problems)
        positions = [position for series in every_series for position in self._as_position(series, file)]
        _refuse_unused_title(positions, file.header)
        problems += [problem for position in positions for problem in _assumptions(position)]
        problems += clock_doubts([position.series for position in positions], self.spec.market)
        files.series += positions
        record_own_file(
            files.tally, ReportFile(document.source, Identity(), None, problems=problems), file.rows, POSITIONS
        )

    def _parts(self, header: OwnHeader, labels: Mapping[OwnColumn, str]) -> dict[OwnColumn, str]:
        """The columns that tell several positions at one location apart. One's own header comes before an alias."""
        headings: dict[str, OwnColumn] = {}
        for heading in header.with_role("other"):
            for target in self.inputs.named(heading.meaning):
                wanted = target.column.header
                is_first = wanted not in headings or header_key(heading.meaning) == header_key(wanted)
                if target.column.name in target.section.told_apart_by and is_first:
                    headings[wanted] = heading
        return {heading: wanted for wanted, heading in headings.items() if heading not in labels}

    def _wanted(self) -> str:
        section = next(iter(self.spec.sections.values()))
        places = " and ".join(column.header for column in place_columns(section))
        figures = " and ".join(column.header for column in own_columns(section)[:2])
        return f"positions in {self.spec.market.name} have a time, {places}, and columns such as {figures}."

    def _is_unused(self, problem: Problem, header: OwnHeader) -> bool:
        """A column that the user has set aside, or one of words, is no lost quantity whatever its name is near to."""
        heading = next((heading for heading in header.headings if heading.text == problem.column), None)
        if problem.code != "own_column" or heading is None:
            return False
        cells = header.first_cells(heading)
        is_words = bool(cells) and all(_WORDS.fullmatch(cell) for cell in cells)
        return is_words or self.settings.renamed(heading.text) == _UNUSED

    def _refuse_lost_figures(self, path: str, problems: Sequence[Problem]) -> None:
        """Where a column that is left out is zero, one that was not understood would be settled as zero."""
        takes_zero = any(known.column.absent_is_zero for known in self.inputs)
        whole_spec = ReportInputs([self.spec])
        for problem in problems:
            if problem.code in _LOSES_A_SERIES:
                raise InputError(path, problem.message, problem.line, code="own_column")
            is_unknown = problem.code == "own_column" and not whole_spec.named(problem.column or "")
            if is_unknown and takes_zero:
                advice = "A quantity that is left out counts as zero."
                if problem.column:
                    advice += f" If this is none, state {entry('columns', problem.column, _UNUSED)}"
                raise InputError(path, f"{problem.message} {advice}", problem.line, code="own_column")

    def _as_position(self, series: Series, file: OwnFile) -> Iterator[PositionSeries]:
        form = series.form
        (target, *_) = file.replaced_by(form.column)
        section = self.spec.sections[target.section.name]
        names: dict[str, list[str]] = {column.name: [] for column in place_columns(section)}
        # A zone beside a location only says where that lies, so zones are looked at last.
        for header in sorted(form.labels, key=_is_zone):
            for name in target.labels_among([header]):
                if not (_is_zone(header) and names[name]):
                    names[name] += filter(None, [form.labels[header]])
        nameless = next((name for name, texts in names.items() if not texts), None)
        if nameless is not None:
            if np.nan_to_num(series.values).any():
                cause = f"{form.header} has figures here, but {section.columns[nameless].header} is blank."
                raise InputError(form.path, cause, form.line, code="own_column")
            return
        _refuse_day_totals(series, target.column)
        places = tuple(map(tuple, names.values()))
        headers = (section.columns[name].header for name in section.told_apart_by)
        parts = {header: form.labels[header] for header in headers if form.labels.get(header)}
        named = [*self.settings.fixed, *(heading.meaning for heading in file.header.with_role("other"))]
        has_column = bool(target.labels_among(named))
        # The `meters` table gives the ISO's ID for a meter, which may be its location's.
        is_mapped = id_key(places[0][0]) in map(id_key, self.settings.meters.values())
        customer = form.labels.get(CUSTOMER) or None
        yield PositionSeries(
            customer, section, places, parts, target.column, series, has_column, has_column or is_mapped
        )


def _is_zone(header: str) -> bool:
    return "zone" in header_key(header)


def _as_given(section: Section) -> Section:
    """The section without what the estimate looks up or works out."""
    columns = [*(section.columns[name] for name in (*section.key, *section.told_apart_by)), *own_columns(section)]
    return replace(section, columns={column.name: column for column in columns}, rules={})


def _refuse_day_totals(series: Series, column: Column) -> None:
    form = series.form
    unit = form.unit or read_unit(column.unit)
    if form.holds and unit is not None and unit.measure == "energy" and not form.stated.as_is:
        cause = (
            f"{quoted(form.header)} has no hour, so it may be a total, which cannot be priced. If each figure holds in "
            f"every hour, state {setting_line('as_is', True)} {WHERE_TO_STATE}."
        )
        raise InputError(form.path, cause, form.line, code="own_column")


def _refuse_unused_unit(positions: Sequence[PositionSeries], settings: OwnSettings) -> None:
    """The usual headers end in MWh, which comes before the user's unit for the whole file."""
    unit = read_unit(settings.general.unit or "")
    if unit is not None and positions and not any(position.series.form.unit == unit for position in positions):
        form = positions[0].series.form
        line = setting_line("unit", unit.name, of=form.header)
        cause = f"you state {unit.name}, but each column has a unit of its own. To overrule one, state {line}"
        raise InputError(form.path, f"{cause} {WHERE_TO_STATE}.", form.line)


def _refuse_unused_title(positions: Sequence[PositionSeries], header: OwnHeader) -> None:
    """A title that says kW, above headers that all say MWh, leaves it open which is meant."""
    unit = header.unit
    forms = [position.series.form for position in positions if position.series.form.is_quantity]
    if unit is None or not unit.is_quantity or not forms or any(form.stated.unit for form in forms):
        return
    if all(form.unit and form.unit.level(form.minutes) != unit.level(form.minutes) for form in forms):
        line = setting_line("unit", unit.name, of=forms[0].header)
        cause = f"its title says {unit.name}, but {quoted(forms[0].header)} has another unit. State which holds"
        raise InputError(forms[0].path, f"{cause} {WHERE_TO_STATE}, as {line}", header.record.line, code="own_column")


def _assumptions(position: PositionSeries) -> Iterator[Problem]:
    """No report stands beside these figures to show a wrong guess."""
    form = position.series.form
    if "labels" in form.assumed:
        advice = (Advice("labels", form.edge, None, "that is so"),)
        message = f"Its times were taken as the {form.edge}s of their intervals. If that is so, {as_options(advice)}."
        yield Problem("own_read_as", "warning", None, message, about="labels", advice=advice)
    usual = position.section.columns[position.section.time or ""].minutes
    if "minutes" in form.assumed and not (form.counted and form.minutes == usual):
        advice = (Advice("minutes", form.minutes, None, "that is so"),)
        message = f"Its intervals were taken to be {form.minutes} minutes long. If that is so, {as_options(advice)}."
        yield Problem("own_read_as", "warning", None, message, about="minutes", advice=advice)
