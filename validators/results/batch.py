"""Many findings on one column, held as columns so that a million cost little until they are read."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from functools import cached_property, partial

import numpy as np

from ...parsers.problems import Severity
from ...parsers.report import Array, Labels, Table, exact
from ...specs import Rule
from ...specs.formula import Term
from ...specs.wording import rule_in_words
from .finding import Evidence, Finding, Location, Operand, Working, dollars


@dataclass(frozen=True)
class OperandColumn:
    """One operand for every finding of a batch. The `parts` of finding i run from `starts[i]` to `starts[i + 1]`."""

    name: str
    values: Array
    printed: Array | None = None
    file: str | None = None
    lines: Array | None = None
    starts: Array | None = None
    part_lines: Array | None = None
    part_values: Array | None = None
    texts: Array | None = None

    def at(self, index: int) -> Operand:
        parts: tuple[tuple[int, Decimal | str], ...] = ()
        if self.starts is not None and self.part_lines is not None and self.part_values is not None:
            span = slice(self.starts[index], self.starts[index + 1])
            values = ("" if (value := _value(each)) is None else value for each in self.part_values[span])
            parts = tuple(zip(self.part_lines[span].tolist(), values, strict=True))
        line = int(self.lines[index]) if self.lines is not None else parts[0][0] if len(parts) == 1 else None
        value, printed = _value(self.values[index]), None if self.printed is None else figure(self.printed[index])
        text = "" if self.texts is None else self.texts[index]
        return Operand(self.name, value, self.file, line, None if printed == value else printed, parts, text)


@dataclass(frozen=True)
class WorkingColumns:
    """A rule's operands and allowed range for every finding of a batch."""

    rule: Rule
    operands: Mapping[Term, OperandColumn]
    low: Array
    high: Array
    decimals: int

    def at(self, index: int) -> Working:
        operands = {term: column.at(index) for term, column in self.operands.items()}
        low, high = (figure(end[index], self.decimals) for end in (self.low, self.high))
        return Working(self.rule, operands, low, high, self.decimals)


@dataclass(frozen=True)
class Locations:
    """A cell for each finding, such as its cause: an entry of `places`, which are files and columns, and a line."""

    places: list[tuple[str, str]]
    place: Array
    lines: Array

    def at(self, index: int) -> Location:
        file, column = self.places[int(self.place[index])]
        return Location(file, int(self.lines[index]), column)


@dataclass(frozen=True)
class Impacts:
    """Each finding's cents, and which of `items` has most of them."""

    cents: Array
    items: list[str]
    item: Array
    estimated: Array
    counted: bool


@dataclass(frozen=True, eq=False)
class Batch:
    """Findings on the cells `rows` of column `name`. `own` says where the customer's own figures are.

    `message` is a format with the fields column, reported, expected, formula, cause and own.
    """

    code: str
    severity: Severity
    message: str
    file: str
    report: str | None
    day: date | None
    table: Table
    rows: Array
    name: str
    reported: Array
    expected: Array
    workings: WorkingColumns | None = None
    basis: str | None = None
    causes: Locations | None = None
    impacts: Impacts | None = None
    own: Locations | None = None

    def __len__(self) -> int:
        return len(self.rows)

    @property
    def column(self) -> str:
        return self.table.header(self.name)

    @property
    def lines(self) -> Array:
        return self.table.lines_of(self.rows, self.name)

    @cached_property
    def formula(self) -> str:
        return rule_in_words(self.workings.rule) if self.workings else ""

    def hours(self) -> tuple[list[tuple[date | None, str]], Array] | None:
        """The distinct days and hours that the findings fall in, and each one's place among them."""
        columns = self.table.section.columns
        hours = next(
            (self.table.columns[name] for name in self.table.columns if columns[name].type == "hour_ending"), None
        )
        if not isinstance(hours, Labels):
            return None
        _, first, place = np.unique(hours.codes[self.rows], return_index=True, return_inverse=True)
        return [(self.table.day(row, self.day), hours.text(row)) for row in self.rows[first].tolist()], place

    def at(self, index: int) -> Finding:
        table, row, impacts = self.table, int(self.rows[index]), self.impacts
        reported = figure(self.reported[index])
        expected = figure(self.expected[index], table.section.columns[self.name].decimals)
        shown = {
            "reported": "blank" if reported is None else f"{reported:f}",
            "expected": "blank" if expected is None else f"{expected:f}",
        }
        cause = self.causes.at(index) if self.causes else None
        message = self.message.format(
            column=self.column, formula=self.formula, cause=cause, own=self.own and self.own.at(index), **shown
        )
        item = int(impacts.item[index]) if impacts else -1
        return Finding(
            code=self.code,
            severity=self.severity,
            file=self.file,
            message=message,
            line=table.line(row, self.name),
            section=table.name,
            key=table.key(row),
            column=self.column,
            reported=reported,
            expected=expected,
            difference=None if expected is None else expected - (reported or 0),
            knock_on=cause is not None,
            cause=cause,
            impact=dollars(impacts.cents[index]) if impacts else None,
            counted=impacts is not None and impacts.counted,
            estimated=impacts is not None and bool(impacts.estimated[index]),
            line_item=impacts.items[item] if impacts and item >= 0 else None,
            basis=self.basis,
            report=self.report,
            date=self.table.day(row, self.day),
            _evidence=partial(self._evidence, index),
        )

    def _evidence(self, index: int) -> Evidence:
        table, row = self.table, int(self.rows[index])
        cells = {table.headers[name]: column.text(row) for name, column in table.columns.items()}
        return Evidence(
            cells, self.workings.at(index) if self.workings else None, self.own.at(index) if self.own else None
        )


def figure(value: float, decimals: int = 0) -> Decimal | None:
    """A float as the decimal that it stands for, with at least `decimals` places."""
    if not math.isfinite(value):
        return None
    places = exact(value)
    units, _, fraction = f"{places:f}".partition(".")
    return Decimal(f"{units}.{fraction:0<{decimals}}" if decimals or fraction else units)


def _value(value: object) -> Decimal | str | None:
    return figure(value) if isinstance(value, float) else None if value is None else str(value)
