"""A block and its spec to a typed table, with a problem for each thing in it that is not as it should be."""

import math
import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import lru_cache

import numpy as np

from ..specs import Column, Section
from ..specs.currencies import currency_shown, foreign_sign
from ..specs.errors import nearest
from ..specs.headers import header_key, id_key, text_key
from ..specs.model import TIME_TYPES, Span
from .blocks import Block
from .cells import AmbiguousError, CellError, Notation, most_decimals, read_date, read_number, ungrouped, unwrap
from .matching import guess_column, match_headers
from .problems import InputError, Problem, Severity, plural, quoted
from .report import Array, Key, Labels, Numbers, ReportFile, Table
from .sheet_table import doubt_day_first
from .times import columns as time_columns
from .times.moments import interval_name
from .times.stated import TimeReader, reading_order

_ALWAYS = Span()
_NOT_IN_A_PLAIN_ID = re.compile("[=#]")
_SPREADSHEET_ERROR = re.compile(r"#+|#N/A|#[A-Z/0]+[!?]")


def read_table(
    report: ReportFile, block: Block, section: Section, notation: Notation, item_lines: list[int] | None = None
) -> Table:
    """Type a block as `section`, and add the table and its problems to `report`.

    A section with no columns stands for one that no spec describes. `item_lines` gives the line of each column, for a
    worksheet list. A bad cell is only a problem, but one that casts doubt on the whole file raises InputError.
    """
    return _SectionReader(report, block, section, notation, item_lines).read()


def unknown_section(name: str) -> Section:
    return Section(name, name.replace("_", " ").capitalize(), (), {})


class _SectionReader:
    def __init__(
        self, report: ReportFile, block: Block, section: Section, notation: Notation, item_lines: list[int] | None
    ) -> None:
        self.report = report
        self.block = block
        self.section = section
        self.notation = notation
        self.item_lines = item_lines or []
        self.units = list(block.units or ()) + [""] * len(block.headers)
        self.unknown_headers: dict[str, int] = {}

    def read(self) -> Table:
        columns = self._match_columns()
        after_headers = len(self.report.problems)
        raw_columns = self._start_table(columns)
        self._type_columns(columns, raw_columns)
        # Whether a dated column is due depends on the rows' days, which are known only now.
        if self.section.columns:
            self.report.problems[after_headers:after_headers] = self._compare_layout()
        for column in columns:
            if column.type == "number" and column.span != _ALWAYS:
                self._flag_blanks(column, self.table.numbers(column.name))
                self._flag_figures_out_of_date(column)
        self.report.tables[self.section.name] = self.table
        return self.table

    def _start_table(self, columns: list[Column]) -> Sequence[Array | Labels]:
        """Split the rows into cells, and set up a table that has no typed columns yet."""
        block, section = self.block, self.section
        # A blank at the end of a row may be left off altogether, where a blank is in order.
        needed = max((at + 1 for at, column in enumerate(columns) if self._must_be_written(column)), default=0)
        cells = block.cells(self._plain_number_positions(columns), needed)
        extra = {column.name: column for column in columns if column.name not in section.columns}
        if extra:
            section = replace(section, columns={**section.columns, **extra})
        names = [column.name for column in columns]
        self.table = Table(
            section=section,
            header_line=block.line,
            lines=cells.lines,
            columns={},
            headers=dict(zip(names, block.headers, strict=True)),
            units={name: unit for name, unit in zip(names, self.units, strict=False) if unit},
            item_lines=dict(zip(names, self.item_lines, strict=False)),
            known=bool(self.section.columns),
        )
        self.largest = {names[at]: largest for at, largest in cells.largest.items()}
        self.broken = np.zeros(len(self.table), bool)
        for row, cause in cells.broken.items():
            self.broken[row] = True
            self._problem("bad_row", "error", f"The row {cause}, so its figures were not read.", row=row)
        return cells.columns

    def _plain_number_positions(self, columns: list[Column]) -> set[int]:
        """The columns that may be read as numbers straight from the bytes."""
        if self.notation.point == ",":
            return set()
        known = self.section.columns
        return {at for at, column in enumerate(columns) if column.type == "number" and column.name in known}

    def _type_columns(self, columns: list[Column], raw_columns: Sequence[Array | Labels]) -> None:
        table = self.table
        pairs = zip(columns, raw_columns, strict=True)
        for column, raw in sorted(pairs, key=lambda pair: reading_order(pair[0])):
            if column.name in self.section.columns:
                table.columns[column.name] = self._known(column, raw)
            else:
                table.columns[column.name] = self._guess(column, raw)
        table.columns = {column.name: table.columns[column.name] for column in columns}

    def _must_be_written(self, column: Column) -> bool:
        if column.name in self.section.key:
            return True
        if column.name in self.section.rules and self._is_worksheet:
            return False
        return column.type == "number" and column.blank == "flagged"

    @property
    def _is_worksheet(self) -> bool:
        return self.report.spec is not None and self.report.spec.layout == "worksheet"

    def _match_columns(self) -> list[Column]:
        """A column for each header: the spec's, or else a guessed one."""
        block, section, problems = self.block, self.section, self.report.problems
        movable_words = self.report.spec.movable_words if self.report.spec else ()
        names = match_headers(block.headers, section, movable_words)
        header_lines = self.item_lines or [block.line] * len(block.headers)
        columns: dict[str, Column] = {}
        for name, header, unit, line in zip(names, block.headers, self.units, header_lines, strict=False):
            if name in columns:
                message = f"{quoted(header)} appears twice. Only the first was checked."
                problems.append(Problem("duplicate_column", "error", line, message, section.name, header))
            elif name is not None:
                columns[name] = section.columns[name]
                continue
            elif header:
                self.unknown_headers[header] = line
            spare = f"?{header_key(header)}"
            while spare in columns:
                spare += "'"
            columns[spare] = guess_column(spare, header, unit)
        return list(columns.values())

    def _compare_layout(self) -> Iterator[Problem]:
        for column in self.section.columns.values():
            if column.name not in self.table.columns and self._is_missed(column):
                yield self._missing_column(column)
        new_headers = [self.table.headers[name] for name in self.report.new_columns(self.table)]
        for header, line in self.unknown_headers.items():
            message = f"{quoted(header)} is not in the spec and was not checked."
            severity: Severity = "note"
            if header in new_headers:
                message, severity = f"The layout has changed: {message}", "warning"
            yield Problem("unknown_column", severity, line, message, self.section.name, header)

    def _is_missed(self, column: Column) -> bool:
        if not len(self.block) or not column.required_on(self.report.identity.date):
            return False
        if not self._rows_within(column.span).any():
            return False
        return column.type != "text" or column.name in self.section.key or self._is_read(column)

    def _rows_within(self, span: Span) -> Array:
        """A mask of the rows whose own day is in `span`. All, if the file is for one day or the rows give none."""
        every_row = np.ones(len(self.table), bool)
        if span == _ALWAYS or self.report.identity.date is not None:
            return every_row
        name = self.section.day or self.section.time
        if name is None or name not in self.table.columns:
            return every_row
        column, labels = self.section.columns[name], self.table.labels(name)
        if column.type == "date":
            days = labels.dates()
        elif column.type in ("timestamp", "date_hour"):
            days = time_columns.operating_days(labels, self.report.clock, marks_end=column.marks_end)
        else:
            return every_row
        return labels.where(span.covers(day) for day in days)

    def _missing_column(self, column: Column) -> Problem:
        section = self.section
        effect = "It is taken as zero" if column.absent_is_zero else "What depends on it was not checked"
        message = f"{quoted(column.header)} is missing from the {section.title.lower()} section. {effect}."
        closest = nearest(column.header, self.unknown_headers, 0.4)
        if closest:
            message += f" The nearest unknown header is {quoted(closest)}; if that is it, add it as an alias."
        severity: Severity = "error" if column.name in section.key else "warning"
        return Problem("missing_column", severity, self.block.line, message, section.name, column.header)

    def _is_read(self, column: Column) -> bool:
        if self.report.spec is None:
            return False
        operands = (operand for rule in self.report.spec.rules for operand in rule.reads)
        return any(operand.section == self.section.name and operand.column == column.name for operand in operands)

    def _problem(
        self, code: str, severity: Severity, message: str, *, column: Column | None = None, row: int | None = None
    ) -> None:
        table = self.table
        name = header = None
        if column is not None:
            name = column.name
            header = table.headers[name]
        line = table.header_line if row is None else table.line(row, name)
        self.report.problems.append(Problem(code, severity, line, message, table.name, header, row))

    def _report_faults(self, column: Column, raw: Labels, codes: Array, faults: dict[int, CellError]) -> None:
        if not faults:
            return
        for row in np.flatnonzero(np.isin(codes, list(faults)) & ~self.broken).tolist():
            fault = faults[int(codes[row])]
            message = f"{self.table.headers[column.name]}: {quoted(raw.text(row))} {fault}."
            if isinstance(fault, AmbiguousError) and not self._may_be_no_date(column):
                raise InputError(self.report.path, message, self.table.line(row, column.name), code="ambiguous")
            code = "bad_hour" if isinstance(fault, time_columns.NoSuchTimeError) else "bad_cell"
            self._problem(code, "error", message, column=column, row=row)

    def _may_be_no_date(self, column: Column) -> bool:
        """In an ISO's own layout, a cell that looks day-first is likelier to show that the guessed type is wrong."""
        spec = self.report.spec
        return spec is not None and spec.guessed and spec.layout == "mis" and column.type != "number"

    def _known(self, column: Column, raw: Array | Labels) -> Numbers | Labels:
        if column.type == "number":
            numbers = self._numbers(column, raw)
            if column.span == _ALWAYS:
                self._flag_blanks(column, numbers)
            return numbers
        assert isinstance(raw, Labels)
        typed = self._labels(column, raw)
        labels = typed.labels
        if column.name in self.section.key and column.type not in ("text", "id") and column.blank == "flagged":
            typed.faults.update({code: CellError("is blank") for code, key in enumerate(labels.keys) if key == ""})
            labels = replace(labels, keys=[None if key == "" else key for key in labels.keys])
        self._report_faults(column, raw, labels.codes, typed.faults)
        if np.count_nonzero(self.broken):
            # A broken row's cells may have slipped, so even a well-formed label cannot be trusted.
            doubtful = np.where(self.broken, labels.codes + len(labels.keys), labels.codes)
            labels = Labels(doubtful, [*labels.texts] * 2, [*labels.keys, *[None] * len(labels.keys)])
        return labels

    def _guess(self, column: Column, raw: Array | Labels) -> Numbers | Labels:
        assert isinstance(raw, Labels)
        if column.type == "number":
            in_currency = replace(column, unit=column.unit or currency_shown(raw.texts[:1000]))
            values, faults = self._read_numbers(in_currency, raw)
            if not faults:
                self._keep(in_currency)
                self.table.decimals_seen[column.name] = most_decimals(raw.texts[:1000], self.notation)
                return Numbers(values[raw.codes])
        elif column.type == "hour_ending" and self.report.identity.date:
            typed = self._labels(column, raw)
            if all(isinstance(fault, time_columns.NoSuchTimeError) for fault in typed.faults.values()):
                self._report_faults(column, raw, typed.labels.codes, typed.faults)
                return typed.labels
        kept = replace(column, type="id" if column.type == "id" else "text")
        self._keep(kept)
        return self._labels(kept, raw).labels

    def _keep(self, column: Column) -> None:
        self.table.section = replace(self.table.section, columns={**self.table.section.columns, column.name: column})

    def _read_numbers(self, column: Column, raw: Labels) -> tuple[Array, dict[int, CellError]]:
        values, faults = np.full(len(raw.texts), np.nan), {}
        sign = foreign_sign(column.unit)
        for code, text in enumerate([text.replace(sign, "$") for text in raw.texts] if sign else raw.texts):
            try:
                if text:
                    values[code] = read_number(text, self.notation, column.unit)
            except CellError as fault:
                faults[code] = fault
        return values, faults

    def _numbers(self, column: Column, raw: Array | Labels) -> Numbers:
        if not isinstance(raw, Labels):
            return _measured(raw, self.largest.get(column.name))
        distinct, faults = self._read_numbers(column, raw)
        self._report_faults(column, raw, raw.codes, faults)
        if column.unit == "%" and any("%" in text for text in raw.texts):
            self.table.units[column.name] = "%"
        bad = raw.where(code in faults for code in range(len(raw.keys))) | self.broken
        values = np.where(bad, np.nan, distinct[raw.codes])
        return Numbers(values, bad if bad.any() else None, not np.isnan(values).any())

    def _flag_blanks(self, column: Column, numbers: Numbers) -> None:
        if numbers.all_present or not self._must_be_written(column) or column.own:
            return
        blank = np.isnan(numbers.values) & self._rows_within(column.span)
        if numbers.bad is not None:
            blank &= ~numbers.bad
        header, effect = self.table.headers[column.name], "A blank is not zero, so what depends on it was not checked."
        if blank.all() and len(blank) > 1:
            if column.required_on(self.report.identity.date):
                message = f"{header} is blank in all {plural(len(blank), 'row')}. {effect}"
                self._problem("blank_cell", "warning", message, column=column)
            return
        for row in np.flatnonzero(blank).tolist():
            self._problem("blank_cell", "warning", f"{header} is blank. {effect}", column=column, row=row)

    def _flag_figures_out_of_date(self, column: Column) -> None:
        """A resettlement may come in a later layout, but the later columns then hold nothing."""
        is_outside = ~self._rows_within(column.span) | (not column.span.covers(self.report.identity.date))
        rows = np.flatnonzero(is_outside & (np.nan_to_num(self.table.numbers(column.name).values) != 0))
        if len(rows):
            message = (
                f"{self.table.headers[column.name]} has figures in {plural(len(rows), 'row')}, but applies only to "
                f"operating days {column.span}."
            )
            self._problem("outside_column_dates", "warning", message, column=column, row=int(rows[0]))

    def _labels(self, column: Column, raw: Labels) -> time_columns.TypedLabels:
        if column.type in ("date", "timestamp", "date_hour"):
            self._doubt_day_first(column, raw)
        if column.type == "date":
            return time_columns.convert(raw.codes, raw.texts, raw.texts, _date)
        if column.type in (*TIME_TYPES, "date_hour"):
            return self._times(column, raw)
        if column.choices:
            return _chosen(column, raw)
        if column.type == "id":
            if self.report.spec is not None and self.report.spec.prices is not None:
                # A price's place is one number. In other reports, 101,102 may be two.
                raw = replace(raw, texts=[ungrouped(text, self.notation) for text in raw.texts])
            return _ids(raw)
        return time_columns.TypedLabels(Labels(raw.codes, raw.texts, _keys(tuple(raw.texts), column.type)), {})

    def _times(self, column: Column, raw: Labels) -> time_columns.TypedLabels:
        reader = TimeReader(self.report, self.table, column)
        if column.type == "interval" and not column.marks_end and not column.numbered and len(self.table):
            edge = "end" if reader.convention(raw).by_end else "start"
            message = f"{interval_name(column.minutes).capitalize()} rows are labelled by the {edge} of each interval."
            self._problem("interval_labels", "note", message, column=column)
        return reader.read(raw)

    def _doubt_day_first(self, column: Column, raw: Labels) -> None:
        doubt = doubt_day_first(raw.texts, self.notation)
        if doubt and self.report.identity.date is None:
            first_row = int(np.argmax(raw.codes == raw.texts.index(doubt.text)))
            self._problem("ambiguous_date", "warning", doubt.message, column=column, row=first_row)


def _measured(values: Array, largest: float | None) -> Numbers:
    """Plain figures. Their `largest` magnitude, if it is known, is NaN when one of them is blank."""
    if largest is None:
        return Numbers(values, all_present=not np.isnan(values).any())
    if math.isnan(largest):
        return Numbers(values)
    numbers = Numbers(values, all_present=True)
    # Fills the property's cache, which spares two more passes over the column.
    vars(numbers)["largest"] = largest
    return numbers


def _chosen(column: Column, raw: Labels) -> time_columns.TypedLabels:
    allowed, keys = set(map(text_key, column.choices)), list(map(text_key, raw.texts))
    fault = CellError(f"is not {' or '.join(column.choices)}")
    labels = Labels(raw.codes, raw.texts, [key if key in allowed else None for key in keys])
    return time_columns.TypedLabels(labels, {code: fault for code, key in enumerate(keys) if key not in allowed})


def _ids(raw: Labels) -> time_columns.TypedLabels:
    """A spreadsheet's error, as a failed look-up leaves, would otherwise be taken for one more ID."""
    texts, lost = raw.texts, []
    if _NOT_IN_A_PLAIN_ID.search("".join(texts)):
        texts = [unwrap(text) for text in texts]
        lost = [code for code, text in enumerate(texts) if _SPREADSHEET_ERROR.fullmatch(text)]
    keys = _keys(tuple(texts), "id")
    faults = dict.fromkeys(lost, CellError("is a spreadsheet's error, not an ID"))
    if faults:
        keys = [None if code in faults else key for code, key in enumerate(keys)]
    return time_columns.TypedLabels(Labels(raw.codes, texts, keys), faults)


def _date(text: str) -> tuple[str, Key]:
    day = read_date(text)
    return day.isoformat(), day.toordinal()


@lru_cache(maxsize=64)
def _keys(texts: tuple[str, ...], kind: str) -> list[Key]:
    """Kept, because the same names and IDs recur in each section and on each day."""
    return [id_key(text) if text and (kind == "id" or text.isdigit()) else text_key(text) for text in texts]
