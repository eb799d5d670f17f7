"""Many findings on one column, held as columns so that a million cost little until they are read."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace
from datetime import date
from decimal import Decimal
from functools import cached_property, partial

import numpy as np

from ...parsers.problems import Severity
from ...parsers.report import Array, Identity, Labels, Table, exact
from ...specs import Rule
from ...specs.formula import Term
from ...specs.wording import rule_in_words
from ..engine.joins import group_rows
from .codes import require_known
from .dollars import NotPriced, dollars
from .finding import Evidence, Finding, Location, Operand, Working
from .identity import Subject, report_subject
from .places import place_of


@dataclass(frozen=True)
class OperandColumn:
    """One operand for every finding of a batch. The `parts` of finding i go from `starts[i]` to `starts[i + 1]`."""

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
        parts = self._parts(index)
        line = None
        if self.lines is not None:
            line = int(self.lines[index])
        elif len(parts) == 1:
            line, _ = parts[0]
        value = _value(self.values[index])
        printed = None
        if self.printed is not None:
            printed = figure(self.printed[index])
        if printed == value:
            printed = None
        text = ""
        if self.texts is not None:
            text = self.texts[index]
        return Operand(name=self.name, value=value, file=self.file, line=line, printed=printed, parts=parts, text=text)

    def _parts(self, index: int) -> tuple[tuple[int, Decimal | str], ...]:
        """The line and value of each row that a sum or look-up drew on."""
        if self.starts is None or self.part_lines is None or self.part_values is None:
            return ()
        span = slice(self.starts[index], self.starts[index + 1])
        parts = []
        for line, cell in zip(self.part_lines[span].tolist(), self.part_values[span], strict=True):
            value = _value(cell)
            parts.append((line, "" if value is None else value))
        return tuple(parts)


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
        low = figure(self.low[index], self.decimals)
        high = figure(self.high[index], self.decimals)
        return Working(self.rule, operands, low=low, high=high, decimals=self.decimals)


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
    """What the findings of a batch are worth, in cents: a row for each of `items`, and a column for each finding.

    `why_not_priced` has each finding's `NotPriced`, or None; such a finding has no cents. `confirmed` is false
    where the findings' own rule is inferred, so that even a zero is not established. `elsewhere` marks the findings
    whose dollars are in another finding's, and which have no figure of their own.
    """

    items: list[str]
    established: Array
    unconfirmed: Array
    estimated: Array
    why_not_priced: Array
    confirmed: bool = True
    elsewhere: Array | None = None

    @classmethod
    def not_priced(cls, count: int, reason: NotPriced) -> Impacts:
        """For findings that may each be worth money, and have no figure for one reason."""
        no_cents = np.zeros((0, count), np.int64)
        return cls([], no_cents, no_cents, np.zeros(count, bool), why_not_priced=np.full(count, reason))

    @cached_property
    def counted(self) -> Array:
        """Which findings show their established cents. The others show the unconfirmed."""
        only_unconfirmed = self.unconfirmed.any(axis=0) & ~self.established.any(axis=0)
        return np.asarray(~only_unconfirmed & ~self.unpriced & self.confirmed)

    @cached_property
    def unpriced(self) -> Array:
        return self.why_not_priced.astype(bool)

    @cached_property
    def cents(self) -> Array:
        return np.asarray(np.where(self.counted, self.established.sum(axis=0), self.unconfirmed.sum(axis=0)))

    def line_item(self, index: int) -> str | None:
        """The one with most of a finding's dollars."""
        shown = self.established if self.counted[index] else self.unconfirmed
        if not shown[:, index].any():
            return None
        return self.items[int(np.abs(shown[:, index]).argmax())]

    def by_line_item(self, index: int) -> dict[str, Decimal]:
        split = zip(self.items, self.established[:, index].tolist(), strict=True)
        return {item: dollars(cents) for item, cents in split if cents}

    def without(self, elsewhere: Array) -> Impacts:
        """These impacts, less those of the findings in the mask."""
        return replace(
            self,
            established=self.established * ~elsewhere,
            unconfirmed=self.unconfirmed * ~elsewhere,
            why_not_priced=np.where(elsewhere, np.array(None), self.why_not_priced),
            elsewhere=elsewhere,
        )

    def take(self, positions: Array) -> Impacts:
        return replace(
            self,
            established=self.established[:, positions],
            unconfirmed=self.unconfirmed[:, positions],
            estimated=self.estimated[positions],
            why_not_priced=self.why_not_priced[positions],
            elsewhere=None if self.elsewhere is None else self.elsewhere[positions],
        )


@dataclass(frozen=True, eq=False)
class Batch:
    """Findings on the cells `rows` of column `name`. `at` builds one of them as a `Finding`.

    `message` is a format with the fields column, reported, expected, formula, cause and own. `own` says where the
    customer's own figures are, and `span` is as on `Evidence`.

    With `causes`, every finding is a knock-on. `table` may be an extract of the file's
    section, so `rows` mean nothing outside the batch: use `lines`.

    In a subaccount section, `repeated_lines` has the line of the customer's finding that each one repeats, or 0. In
    the customer's section, `also_in` has a tuple of those subaccounts for each.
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
    customer: str | None = None
    span: str = ""
    repeated_lines: Array | None = None
    also_in: Array | None = None
    subaccount: str | None = None

    def __post_init__(self) -> None:
        require_known(self.code)

    def __len__(self) -> int:
        return len(self.rows)

    @property
    def column(self) -> str:
        return self.table.header(self.name)

    @property
    def lines(self) -> Array:
        return self.table.lines_of(self.rows, self.name)

    @property
    def differences(self) -> Array:
        """Expected less reported, in floats. A blank is zero."""
        return np.asarray(np.nan_to_num(self.expected) - np.nan_to_num(self.reported))

    @property
    def is_repeat(self) -> Array:
        if self.repeated_lines is None:
            return np.zeros(len(self), bool)
        return np.asarray(self.repeated_lines > 0)

    @property
    def problems(self) -> Array:
        """The places of the findings that do not repeat another."""
        return np.flatnonzero(~self.is_repeat)

    @cached_property
    def formula(self) -> str:
        if self.workings is None:
            return ""
        return rule_in_words(self.workings.rule)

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
        table, impacts = self.table, self.impacts
        row = int(self.rows[index])
        reported = figure(self.reported[index])
        expected = figure(self.expected[index], table.section.columns[self.name].decimals)
        difference = None
        if expected is not None:
            difference = expected - (reported or 0)
        cause = _location(self.causes, index)
        message = self.message.format(
            column=self.column,
            reported=_shown(reported),
            expected=_shown(expected),
            formula=self.formula,
            cause=cause,
            own=_location(self.own, index),
        )
        impact = unconfirmed = line_item = why_not_priced = None
        counted = estimated = False
        if impacts is not None and impacts.unpriced[index]:
            why_not_priced = impacts.why_not_priced[index].text
        elif impacts is not None and (impacts.elsewhere is None or not impacts.elsewhere[index]):
            impact = dollars(impacts.cents[index])
            unconfirmed = dollars(impacts.unconfirmed[:, index].sum())
            line_item = impacts.line_item(index)
            counted = bool(impacts.counted[index])
            estimated = bool(impacts.estimated[index])
        repeat_of = None
        if self.repeated_lines is not None and self.repeated_lines[index]:
            repeat_of = Location(self.file, int(self.repeated_lines[index]), self.column)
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
            difference=difference,
            knock_on=cause is not None,
            cause=cause,
            impact=impact,
            counted=counted,
            estimated=estimated,
            line_item=line_item,
            basis=self.basis,
            report=self.report,
            date=table.day(row, self.day),
            customer=self.customer,
            unconfirmed_impact=unconfirmed,
            why_not_priced=why_not_priced,
            also_in=() if self.also_in is None else self.also_in[index],
            repeat_of=repeat_of,
            _evidence=partial(self._evidence, index),
            _place=partial(place_of, table, row),
            _subject=partial(self._subject, index),
        )

    def _subject(self, index: int) -> Subject:
        identity = Identity(self.report, self.customer, self.day, subaccount=self.subaccount)
        row, shares_key = int(self.rows[index]), bool(self._shares_key[index])
        return report_subject(identity, self.file, self.table, row, self.name, shares_key=shares_key)

    @cached_property
    def _shares_key(self) -> Array:
        """Which findings are on a row with the same key as another's."""
        key_cells = (self.table.columns.get(name) for name in self.table.section.key)
        labels = [cells.take(self.rows) for cells in key_cells if isinstance(cells, Labels)]
        (groups,), _ = group_rows([labels], [len(self)])
        return np.asarray(np.bincount(groups)[groups] > 1)

    def _evidence(self, index: int) -> Evidence:
        table, row = self.table, int(self.rows[index])
        cells = {table.headers[name]: column.text(row) for name, column in table.columns.items()}
        working = None
        if self.workings is not None:
            working = self.workings.at(index)
        evidence = Evidence(row=cells, working=working, own=_location(self.own, index), span=self.span)
        if self.impacts is None:
            return evidence
        reason = self.impacts.why_not_priced[index]
        in_doubt = reason is not None and reason.casts_doubt
        return replace(evidence, by_line_item=self.impacts.by_line_item(index), in_doubt=in_doubt)


def figure(value: float, decimals: int = 0) -> Decimal | None:
    """A float as the decimal that it stands for, or None for a blank or an infinity.

    It is padded to `decimals` places, but never rounded to them.
    """
    if not math.isfinite(value):
        return None
    units, _, fraction = f"{exact(value):f}".partition(".")
    if not decimals and not fraction:
        return Decimal(units)
    return Decimal(f"{units}.{fraction:0<{decimals}}")


def _value(value: object) -> Decimal | str | None:
    if value is None:
        return None
    if isinstance(value, float):
        return figure(value)
    return str(value)


def _shown(value: Decimal | None) -> str:
    if value is None:
        return "blank"
    return f"{value:f}"


def _location(locations: Locations | None, index: int) -> Location | None:
    if locations is None:
        return None
    return locations.at(index)
