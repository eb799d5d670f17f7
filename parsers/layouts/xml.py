"""The XML layout: each of a spec's sections is one kind of element, and its columns are that element's children."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from datetime import date, timedelta
from fnmatch import fnmatchcase

import numpy as np

from ...specs import Section, Spec
from ...specs.headers import header_key, text_key
from ...specs.line_items import with_line_items
from ...specs.xml_form import NumberedIntervals, XmlForm, section_and_column
from ..blocks import Block
from ..cells import CellError, Notation, read_date, read_number
from ..clock import clock_of, moment_at
from ..containers.document import Document
from ..containers.records import Record
from ..containers.sources import Source
from ..problems import InputError, Problem, plural, quoted, row_holding
from ..report import Identity, ReportFile
from ..sections import read_table
from ..times.moments import read_stamp
from .opening import Opening
from .xml_elements import first_texts, read_elements
from .xml_fields import Field
from .xml_rows import RowGatherer, XmlRow

_MOST_RUNS = 3600
_MOST_NAMED = 8


def recognise(opening: Opening) -> bool:
    """Only XML that a spec describes."""
    return opening.document.markup == "XML" and bool(_candidates(opening)[0])


def identify(opening: Opening, load: Callable[[], Document]) -> dict[Source, Identity]:
    spec, texts = _spec_and_texts(opening)
    try:
        return {opening.document.source: _identity(spec, texts, opening.document.path)}
    except InputError:
        # What tells whose it is may come after its opening.
        return {opening.document.source: read(replace(opening, document=load())).identity}


def read(opening: Opening) -> ReportFile:
    spec, texts = _spec_and_texts(opening)
    document, form = opening.document, _form(spec)
    gatherer = RowGatherer(spec, form, document.path)
    gatherer.gather(read_elements(document))
    first_cells = {
        header_key(column.header): cell or ""
        for rows in reversed(gatherer.rows.values())
        for row in rows[:1]
        for column, cell in zip(row.section.columns.values(), row.cells, strict=True)
    }
    identity = _identity(spec, first_cells, document.path)
    report = ReportFile(document.source, identity, spec, title=spec.title, created=_created(spec, texts))
    for section in spec.sections.values():
        _read_section(report, document, section, gatherer.rows[section.name])
    for name, line in gatherer.unknown.items():
        message = f"{quoted(name)} is not in the spec and was not checked."
        report.problems.append(Problem("unknown_column", "note", line, message, column=name))
    if form.intervals is not None and report.identity.date is not None:
        report.problems += _misnumbered(report, form.intervals, report.identity.date)
    report.customer_name = Field(report, form.fields.customer_name).text()
    report.date_line = Field(report, form.fields.issued).line()
    report.holds_private = gatherer.holds_private
    _name_line_items(report, spec)
    return report


def _form(spec: Spec) -> XmlForm:
    assert spec.xml is not None
    return spec.xml


def _candidates(opening: Opening) -> tuple[list[Spec], dict[str, str]]:
    """The specs for the document's root, the user's first, and its opening texts by the keys of their names."""
    library = opening.library
    root, by_name = first_texts(opening.document)
    texts = {header_key(name): text for name, text in by_name.items()}
    specs = []
    for report in sorted(library.reports_in("xml"), key=lambda name: name in library.built_in):
        table = library.toml(report).get("xml")
        if not isinstance(table, dict) or header_key(str(table.get("root"))) != header_key(root):
            continue
        form = _form(library.spec(report))
        if any(text_key(texts.get(header_key(name), "")) != text_key(text) for name, text in form.only_with.items()):
            continue
        if not form.told_by or texts.keys() & map(header_key, form.told_by):
            specs.append(library.spec(report))
    return specs, texts


def _spec_and_texts(opening: Opening) -> tuple[Spec, dict[str, str]]:
    specs, texts = _candidates(opening)
    fits = []
    for order, spec in enumerate(specs):
        told_by = _form(spec).told_by
        if not told_by:
            fits.append((float("inf"), order))
        for rank, (name, patterns) in enumerate(told_by.items()):
            text = texts.get(header_key(name), "").casefold()
            if any(fnmatchcase(text, pattern.casefold()) for pattern in patterns):
                fits.append((rank, order))
    if fits:
        return specs[min(fits)[1]], texts
    said = " and ".join(f"{name} {quoted(texts.get(header_key(name), ''))}" for name in _form(specs[0]).told_by)
    reports = " or ".join(spec.report for spec in specs)
    cause = f"from its {said} it cannot be told whether it is {reports}. Extend that spec's xml.told_by, with --specs."
    raise InputError(opening.document.path, cause)


def _identity(spec: Spec, texts: Mapping[str, str], path: str) -> Identity:
    """The version is the day of issue, with a second for each run, so that two runs of one day are in order."""
    form = _form(spec)

    def text_of(field: str) -> tuple[str, str]:
        section, name = section_and_column(field)
        header = spec.sections[section].columns[name].header
        return header, texts.get(header_key(header), "")

    identity = Identity(spec.report)
    if form.fields.customer and (customer := text_of(form.fields.customer)[1]):
        identity = replace(identity, customer=spec.market.customer_id(customer))
    if form.fields.day is None:
        return identity
    header, text = text_of(form.fields.day)
    try:
        identity = replace(identity, date=read_date(text))
        if form.fields.issued:
            header, text = text_of(form.fields.issued)
            midnight = moment_at(clock_of(spec.market, spec).midnight(read_date(text)))
            identity = replace(identity, version=midnight)
        if form.fields.run and identity.version:
            header, text = text_of(form.fields.run)
            seconds = min(max(int(read_number(text, Notation())), 0), _MOST_RUNS)
            identity = replace(identity, version=identity.version + timedelta(seconds=seconds))
    except CellError as fault:
        what = f"{quoted(text)} {fault}" if text else "is missing"
        raise InputError(path, f"its {header} {what}, so it cannot be told which day and run it is for.") from None
    return identity


def _created(spec: Spec, texts: Mapping[str, str]) -> float | None:
    """None if it cannot be read. The file then has no order among others."""
    with suppress(CellError):
        stamp = read_stamp(texts.get(header_key(_form(spec).created or ""), ""))
        return stamp.timestamp() if stamp.tzinfo else clock_of(spec.market, spec).instant(stamp)
    return None


def _read_section(report: ReportFile, document: Document, section: Section, rows: Sequence[XmlRow]) -> None:
    if not rows and section.single_row:
        if not section.optional:
            message = f"There is no {section.element}, so what depends on it was not checked."
            report.problems.append(Problem("missing_section", "error", None, message, section.name))
        return
    headers = [column.header for column in section.columns.values()]
    records = [Record(row.line, [cell or "" for cell in row.cells]) for row in rows]
    earlier = len(report.problems)
    table = read_table(
        report, Block(document, rows[0].line if rows else 1, headers, records=records), section, Notation()
    )
    lines = np.array([row.lines for row in rows], np.int64).reshape(len(rows), len(headers))
    table.cell_lines = dict(zip(section.columns, lines.T, strict=True))
    names = dict(zip(headers, section.columns, strict=True))
    for at, problem in enumerate(report.problems[earlier:], earlier):
        if problem.row is not None and problem.column in names:
            report.problems[at] = replace(problem, line=table.line(problem.row, names[problem.column]))


def _name_line_items(report: ReportFile, spec: Spec) -> None:
    namers = [item for item in spec.line_items if item.named_by and item.section in report.tables]
    if namers:
        texts = [text for item in namers for text in report.tables[item.section].labels(item.named_by or "").texts]
        report.spec = with_line_items(spec, texts)


def _misnumbered(report: ReportFile, numbered: NumberedIntervals, day: date) -> Iterator[Problem]:
    """A warning for each series whose numbers are not 1 to the count of the day's intervals."""
    numbers = Field(report, numbered.column)
    table = numbers.table
    if table is None:
        return
    names = tuple(name for name in table.section.key if name != numbers.column)
    series: dict[tuple[object, ...], list[int]] = {}
    for row in range(len(table)):
        series.setdefault(numbers.labels(row, names), []).append(row)
    counts = [len(report.clock.hours(day)) * 60 // minutes for minutes in numbered.minutes]
    for rows in series.values():
        printed = {numbers.text(row).lstrip("+0") or "0" for row in rows}
        count = min(counts, key=lambda possible: abs(possible - len(printed)))
        due = [str(number) for number in range(1, count + 1)]
        missing, surplus = [number for number in due if number not in printed], sorted(printed.difference(due))
        faults = [f"{verb} {_listed(wrong)}" for verb, wrong in (("lacks", missing), ("has", surplus)) if wrong]
        if faults:
            whose = " ".join(filter(None, (table.columns[name].text(rows[0]) for name in names))) or "The file"
            message = f"{whose} {' and '.join(faults)}, where {day} has {plural(count, 'interval')}."
            about = row_holding(table.columns[name].text(rows[0]) for name in sorted(names))
            yield Problem(
                "missing_hours", "warning", table.line(rows[0]), message, table.name, numbers.header, about=about
            )


def _listed(numbers: Sequence[str]) -> str:
    text = ", ".join(numbers[:_MOST_NAMED])
    if len(numbers) > _MOST_NAMED:
        text += f" and {len(numbers) - _MOST_NAMED:,} more"
    return f"{'interval' if len(numbers) == 1 else 'intervals'} {text}"
