"""Reading the rows of a term table. One row that cannot be read refuses the file: a sum without it would be wrong."""

import re
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from datetime import date
from math import isnan, nan

from ...parsers.cells import CellError, read_date, read_number, unwrap
from ...parsers.containers.records import Record
from ...parsers.own.settings import WHERE_TO_STATE, OwnSettings, entry
from ...parsers.problems import InputError, Problem, plural, quoted
from ...parsers.sheet_table import doubt_day_first, is_only_total
from ...specs import Column, Section, Spec
from ...specs.business_days import month_end
from ...specs.estimates import given_columns
from ...specs.headers import header_key
from ...specs.terms import HourClass
from .term_headers import HeadedSection, TermHeader, is_header_of

_UNUSED = "unused"
# A column of figures that only name their rows.
_NAMING = re.compile(r"(?i)(?:\b|_)(?:id|no|number|year)\.?$|#")
_MONTH_FORMS = (
    re.compile(r"(?P<year>\d{4})[-/ ](?P<month>\d\d?)"),
    re.compile(r"(?P<year>20\d\d)(?P<month>\d\d)"),
    re.compile(r"(?P<month>\d\d?|[A-Za-z]{3,9})[-/ ,]+(?P<year>\d{4})"),
    re.compile(r"(?P<month>[A-Za-z]{3,9})-(?P<year>\d\d)"),
)


@dataclass(frozen=True, eq=False)
class TermRow:
    """A row that holds from `first` to `last`. `figures` are in the spec's units, and lack the columns left out."""

    spec: Spec
    section: Section
    path: str
    line: int
    customer: str | None
    first: date
    last: date
    labels: Mapping[str, str]
    figures: Mapping[str, float]
    hour_class: HourClass | None


class TermReader:
    """Reads one table. `problems` gains what there is to say of it, and any fault raises InputError."""

    def __init__(self, header: TermHeader, settings: OwnSettings) -> None:
        self.header, self.settings, self.document = header, settings, header.table.document
        self.notation = self.document.notation()
        self.problems: list[Problem] = []
        self.records = self._records()

    def rows(self) -> list[TermRow]:
        """For each section that the table has the columns of, each of its rows."""
        self._refuse_twin_columns()
        self._mind_other_columns()
        self._mind_day_first()
        rows = [self._row(headed, record) for headed in self.header.sections for record in self.records]
        self.problems += self._beyond_limits(rows)
        return rows

    def _records(self) -> list[Record]:
        table = self.header.table
        sections = self.header.sections
        figures = {at for headed in sections for name, at in headed.at.items() if headed.section.columns[name].unit}
        records = table.rows(figures, refuse_merged=True)
        if table.header.cells[0] == "H":
            # The MIS layout. Its trailer's count is not held against it: the user keeps only their own rows.
            records = [record for record in records if record.cells[0] not in ("C", "H", "T")]
        for record in records:
            if record.unclosed or any(record.cells[len(table.header.cells) :]):
                raise self._fault(record, "the row has more cells than the header, or a quote that never closes.")
        kept = [record for record in records if not any(map(is_only_total, record.cells))]
        if len(kept) < len(records):
            message = f"Passed over as totals: {plural(len(records) - len(kept), 'row')}."
            self.problems.append(Problem("own_passed_over", "note", None, message))
        if not kept:
            raise self._fault(table.header, "the table has no rows.")
        return kept

    def _fault(self, record: Record, cause: str, code: str = "bad_cell") -> InputError:
        return InputError(self.document.path, cause, record.line, code=code)

    def _bad_cell(self, record: Record, at: int, cause: object) -> InputError:
        text = _cell(record, at)
        said = f"{quoted(text)} {cause}" if text else "it is blank"
        return self._fault(record, f"{self.header.table.header.cells[at]}: {said}.")

    def _row(self, headed: HeadedSection, record: Record) -> TermRow:
        section, labels, figures = headed.section, {}, {}
        for name, at in headed.at.items():
            column = section.columns[name]
            if column.type == "number":
                figures[name] = self._figure(column, record, at) * headed.scales[name]
            else:
                labels[name] = self._label(column, record, at)
        customer = _cell(record, headed.common["customer"]) if "customer" in headed.common else ""
        first, last = self._term(headed, record)
        return TermRow(
            spec=headed.spec,
            section=section,
            path=self.document.path,
            line=record.line,
            customer=customer or None,
            first=first,
            last=last,
            labels=labels,
            figures=figures,
            hour_class=self._hour_class(headed, record),
        )

    def _figure(self, column: Column, record: Record, at: int) -> float:
        """A blank is NaN, unless the spec takes it as zero."""
        if not _cell(record, at):
            return 0.0 if column.blank == "zero" else nan
        try:
            return read_number(_cell(record, at), self.notation, column.unit)
        except CellError as fault:
            raise self._bad_cell(record, at, fault) from None

    def _label(self, column: Column, record: Record, at: int) -> str:
        text = _cell(record, at)
        if column.choices and header_key(text) not in map(header_key, column.choices):
            raise self._bad_cell(record, at, f"is none of {', '.join(column.choices)}")
        if not text and not column.optional:
            raise self._bad_cell(record, at, "is blank")
        return next((choice for choice in column.choices if header_key(choice) == header_key(text)), text)

    def _hour_class(self, headed: HeadedSection, record: Record) -> HourClass | None:
        term = headed.section.term
        if term is None or term.class_in is None:
            return None
        at = headed.at[term.class_in]
        for hour_class, words in term.classes.items():
            if header_key(_cell(record, at)) in map(header_key, words):
                return hour_class
        raise self._bad_cell(record, at, f"is not {' or '.join(words[0] for words in term.classes.values())}")

    def _term(self, headed: HeadedSection, record: Record) -> tuple[date, date]:
        term, common = headed.section.term, headed.common
        assert term is not None
        if "first" in common and "last" in common:
            first, last = self._period(record, common["first"])[0], self._period(record, common["last"])[1]
        elif "month" in common or (term.every == "month" and "day" in common):
            # A spreadsheet keeps a month as a date.
            first = self._period(record, common.get("month", common.get("day", 0)))[0].replace(day=1)
            last = month_end(first)
        elif term.month_in is not None and "month_in" in common:
            month = _month_in(_cell(record, common["month_in"]), [re.compile(term.month_in.pattern)])
            if month is None:
                raise self._bad_cell(record, common["month_in"], "names no month. Give the table From and To dates")
            first, last = month, month_end(month)
        else:
            first, last = self._period(record, common["day"])
        if last < first or not 1990 <= first.year <= last.year <= first.year + 30:
            raise self._fault(record, f"{first} to {last} is no term that can be settled.")
        if first < last and last.day == 1 == first.day:
            raise self._fault(record, f"To is the last day that counts, so {last} would add a day of the next month.")
        if term.every == "month" and (first.day, last) != (1, month_end(first)):
            raise self._fault(record, f"these figures are for one whole month, and {first} to {last} is not one.")
        return first, last

    def _period(self, record: Record, at: int) -> tuple[date, date]:
        """The first and last days of the month or the day in a cell."""
        text = _cell(record, at)
        if month := _month_in(text, _MONTH_FORMS):
            return month, month_end(month)
        try:
            day = read_date(text)
        except CellError as fault:
            raise self._bad_cell(record, at, fault) from None
        return day, day

    def _mind_day_first(self) -> None:
        dated = {at for headed in self.header.sections for role, at in headed.common.items() if role != "customer"}
        doubt = doubt_day_first([_cell(record, at) for record in self.records for at in sorted(dated)], self.notation)
        if doubt is not None:
            raise self._fault(self.header.table.header, doubt.message, "ambiguous")

    def _refuse_twin_columns(self) -> None:
        record = self.header.table.header
        for headed in self.header.sections:
            for name in headed.at:
                column = headed.section.columns[name]
                twins = [cell for cell in record.cells if is_header_of(column, self.settings.renamed(cell) or cell)]
                if column.type == "number" and len(twins) > 1:
                    cause = f"{quoted(twins[0])} and {quoted(twins[1])} are both {column.header}. Keep one."
                    raise self._fault(record, cause, "own_column")

    def _mind_other_columns(self) -> None:
        """Where a column that is left out is zero, one that was not understood would be settled as zero."""
        record, sections = self.header.table.header, self.header.sections
        used = {at for headed in sections for at in (*headed.at.values(), *headed.common.values())}
        left_out = [
            column for headed in sections for column in given_columns(headed.section) if column.name not in headed.at
        ]
        zeros = [column.header for column in left_out if column.absent_is_zero]
        for at, header in enumerate(record.cells):
            if at in used or _NAMING.search(header) or self.settings.renamed(header) == _UNUSED:
                continue
            if not any(self._is_figure(_cell(row, at)) for row in self.records):
                continue
            advice = f"Rename it, or state {entry('columns', header, _UNUSED)} {WHERE_TO_STATE}."
            if zeros:
                cause = f"{quoted(header)} is not understood, and may be one that would count as zero"
                raise self._fault(record, f"{cause} ({', '.join(zeros)}). {advice}", "own_column")
            message = f"{quoted(header)} is not understood, and was not used. {advice}"
            self.problems.append(Problem("own_column", "warning", record.line, message, column=header))

    def _is_figure(self, text: str) -> bool:
        with suppress(CellError):
            return bool(text) and bool(read_number(text, self.notation))
        return False

    def _beyond_limits(self, rows: Sequence[TermRow]) -> Iterator[Problem]:
        """Limits that are only inferred give one warning for each column, and the others refuse the file."""
        doubted = set()
        for row in rows:
            for name, figure in row.figures.items():
                column = row.section.columns[name]
                if column.limits is None or isnan(figure) or column.limits.least <= figure <= column.limits.most:
                    continue
                message = f"{column.header} is {figure:,.10g}. {column.note}".strip()
                if not column.limits.inferred:
                    raise InputError(row.path, message, row.line, code="bad_cell")
                if column not in doubted:
                    doubted.add(column)
                    yield Problem("own_read_as", "warning", row.line, message, column=column.header)


def _cell(record: Record, at: int) -> str:
    return unwrap(record.cells[at]) if at < len(record.cells) else ""


def _month_in(text: str, forms: Sequence[re.Pattern[str]]) -> date | None:
    """The first day of the month that a text names in one of the forms."""
    for match in filter(None, (form.fullmatch(text) for form in forms)):
        year, month = match["year"], match["month"]
        if len(year) == 2:
            year = f"20{year}"
        with suppress(CellError):
            return read_date(f"{year}-{month:0>2}-01" if month.isdigit() else f"{month} 1, {year}")
    return None
