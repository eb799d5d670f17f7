"""A loaded spec: sections, columns and the rules that derive them."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import date
from decimal import Decimal
from fnmatch import fnmatchcase
from functools import cached_property
from typing import Literal, Protocol

from .costs import CostColumns
from .formula import Address, Node
from .market import Market
from .prices import PriceColumns
from .proof import KindProof
from .tables import TableIdentity
from .terms import Counted, DatedRate, TermKeys
from .xml_form import XmlForm

Basis = Literal["documented", "observed", "inferred"]
Layout = Literal["mis", "table", "worksheet", "estimate", "xml"]
ColumnType = Literal["number", "text", "id", "date", "hour_ending", "interval", "timestamp", "date_hour"]
Blank = Literal["flagged", "allowed", "zero"]
PriceComponent = Literal["price", "energy", "congestion", "loss"]
Kind = Literal["rounded", "total", "estimate", "range"]

TIME_TYPES = ("hour_ending", "interval", "timestamp")


@dataclass(frozen=True)
class Span:
    """Operating days from `start` up to, but not including, `end`."""

    start: date | None = None
    end: date | None = None

    def covers(self, day: date | None) -> bool:
        """An unknown day is covered."""
        return day is None or ((self.start or day) <= day and (self.end is None or day < self.end))

    def __str__(self) -> str:
        parts = [f"from {self.start}" if self.start else "", f"before {self.end}" if self.end else ""]
        return " and ".join(filter(None, parts))


@dataclass(frozen=True, eq=False)
class Rule:
    """One way to recompute a column.

    A `range` lies between `formula` and `bound`, or has `formula` as its floor. An `estimate` is never a pass, and
    `allowance` is its band. A `cross_check` is judged but corrects nothing, so it may close a cycle. `rollup` marks
    the rules that tie a subaccount section to its customer section.

    A rule that holds `if_given` is no rule at all without the reports that it reads. What is carried through an
    `approximate` one is an estimate. `not_priced` says why a failure has no dollars.
    """

    section: str
    column: str
    formula: Node
    kind: Kind
    basis: Basis
    source: str
    reads: frozenset[Address]
    when: Node | None = None
    otherwise: str = ""
    words: str = ""
    bound: Node | None = None
    allowance: Node | None = None
    reason: str = ""
    span: Span = Span()
    cross_check: bool = False
    rollup: bool = False
    if_given: bool = False
    approximate: bool = False
    not_priced: str = ""

    @cached_property
    def condition_key(self) -> str:
        """Equal for rules that apply to the same rows, and quicker to look up than the formula."""
        return repr((self.when, self.span, self.otherwise))

    @property
    def recomputes(self) -> bool:
        """Whether agreement with this rule is a pass."""
        return self.kind in ("rounded", "total")

    @property
    def rounds_its_step(self) -> bool:
        """Where the ISO does not round this very formula, a change in it is rounded once, and not at both ends."""
        return self.kind == "estimate" or self.approximate

    @property
    def carries_exactly(self) -> bool:
        return self.recomputes and not self.approximate


@dataclass(frozen=True)
class Limits:
    """What a figure can be at all, ends included. They are `inferred` if no source or definition sets them."""

    least: Decimal
    most: Decimal
    inferred: bool


@dataclass(frozen=True)
class PublicPrice:
    """A column that is looked up in the public prices, at the place that the column `at` names.

    Of a place's several prices, it is the one whose variant matches the wildcard `variant` and not `other_than`.
    """

    timeframe: Literal["day_ahead", "real_time"]
    at: str
    variant: str = "*"
    other_than: str | None = None
    component: PriceComponent = "price"


@dataclass(frozen=True, eq=False)
class Column:
    """`own` marks a figure that is not in the report and that only the user can supply.

    `minutes` is an interval's length, which a time stamp has only if it is `timed`. The other fields of a time column
    are as in docs/reference/keys.md.
    """

    name: str
    header: str
    type: ColumnType
    aliases: tuple[str, ...] = ()
    unit: str = ""
    decimals: int = 0
    exact: bool = False
    blank: Blank = "flagged"
    optional: bool = False
    absent_is_zero: bool = False
    shared: bool = False
    own: bool = False
    choices: tuple[str, ...] = ()
    limits: Limits | None = None
    marks_end: bool = False
    inferred: bool = False
    span: Span = Span()
    minutes: int = 60
    timed: bool = False
    timezone: str | None = None
    same_as: str | None = None
    numbered: bool = False
    repeat_flag: str | None = None
    timezone_in: str | None = None
    hour_25: str | None = None
    # In an estimate: where a price comes from, the quantity that this one is usually near, and the price that
    # marks the places where it is to be expected.
    price: PublicPrice | None = None
    near: str | None = None
    wherever: str | None = None
    rate: DatedRate | None = None
    counts: Counted | None = None
    # For a worksheet: what to type here, and whether `fill` prints the figure with the term that binds.
    note: str = ""
    headline: bool = False

    @property
    def is_money(self) -> bool:
        return self.unit == "$"

    def required_on(self, day: date | None) -> bool:
        return not (self.optional or self.own) and self.span.covers(day)


@dataclass(frozen=True, eq=False)
class Section:
    """`rules` gives each derived column's rules, best first. `day` names the column with each row's operating day.

    `every_interval` lists the columns whose every value must have all of the day's intervals; None asks for none.
    """

    name: str
    title: str
    key: tuple[str, ...]
    columns: Mapping[str, Column]
    rules: dict[str, list[Rule]] = field(default_factory=dict)
    single_row: bool = False
    optional: bool = False
    absent_is_empty: bool = False
    rolls_up: str | None = None
    every_interval: tuple[str, ...] | None = None
    told_apart_by: tuple[str, ...] = ()
    day: str | None = None
    # For a table that must be reshaped: the header that names each row's component, those that may have its figure,
    # and the column whose hours run across.
    component_header: str | None = None
    figure_headers: tuple[str, ...] = ()
    hours_across: str | None = None
    latest_by: tuple[str, ...] = ()
    # In XML, the element that each row is.
    element: str = ""
    term: TermKeys | None = None
    note: str = ""

    @property
    def time(self) -> str | None:
        """The column that says which trading interval a row is for: the one in the key, else the first.

        An interval's number is within its hour, and so says more.
        """
        names = sorted((*self.key, *self.columns), key=lambda name: not self.columns[name].numbered)
        return next((name for name in names if self.columns[name].type in TIME_TYPES), None)


@dataclass(frozen=True, eq=False)
class LineItem:
    """Columns that are billed under one invoice line. Times `sign`, they are positive when the ISO pays.

    `whole` is false when the report holds only part of the line. `change` is the column with what this run adds to the
    bill: no later run puts an error in it right. An item with no `columns` is the total of those changes.

    One that is `named_by` a column stands for an item for each text there, less `suffix`. A file's copy of the spec has
    those items instead, each with its `texts`.
    """

    name: str
    aliases: tuple[str, ...]
    section: str
    columns: tuple[str, ...]
    sign: int
    whole: bool
    whole_with: str | None
    basis: Basis
    when: Node | None = None
    change: str | None = None
    named_by: str | None = None
    suffix: str = ""
    texts: tuple[str, ...] = ()
    # In an estimate: why the bill may rightly hold only a part of it.
    may_be_cut: str = ""


@dataclass(frozen=True)
class RowFormula:
    """A formula on the rows of another report's section."""

    report: str
    section: str
    formula: Node


@dataclass(frozen=True)
class ExpectedRows:
    """Each row of another report on which `rows` holds must have a row in `section` with the same labels `by`."""

    section: str
    rows: RowFormula
    by: tuple[str, ...]
    basis: Basis


@dataclass(frozen=True)
class Zoning:
    """Another report's rows that are settled in a zone of `section`, though their `label` names another place.

    They are those on which `rows` holds, and the user may name each by its columns `named_by`. The zones are the rows
    on which `among` holds. For each value of the labels `by`, a zone's `total` is the sum of its rows' `part`.
    """

    section: str
    rows: RowFormula
    part: Node
    named_by: tuple[str, ...]
    label: str
    among: Node
    total: Node
    by: tuple[str, ...]


@dataclass(frozen=True)
class DatedValues:
    """A parameter's dated values. With none, the user supplies it, unless it is the month's `highest` of a formula.

    That is taken from the first of those reports that a day has, and with `every_day` only if no day lacks one.
    """

    title: str
    values: tuple[tuple[Span, Decimal], ...]
    highest: tuple[RowFormula, ...] = ()
    every_day: bool = True

    def on(self, day: date | None) -> Decimal | None:
        return next((value for span, value in self.values if span.covers(day)), None)


@dataclass(frozen=True)
class BilledTogether:
    """An estimate's line items that one statement bills, for an invoice that gives only each statement's total.

    `kinds` are wildcards for what such a statement is called, and `later_kinds` for its runs that bill only a change.
    """

    name: str
    line_items: tuple[str, ...]
    kinds: tuple[str, ...]
    later_kinds: tuple[str, ...]

    def is_later(self, kind: str) -> bool:
        return any(fnmatchcase(kind.casefold(), pattern.casefold()) for pattern in self.later_kinds)


class Neighbours(Protocol):
    """The library that a spec is in."""

    def spec(self, report: str) -> Spec: ...

    def depth(self, report: str) -> int: ...

    def readers(self, report: str) -> list[Spec]: ...


@dataclass(frozen=True, eq=False)
class Spec:
    """`order` lists the derived (section, column) pairs so that operands come first.

    `partners` are the reports that it reads, with their life spans. `standing` are those among them whose earlier
    version stays in force when this report is reissued. As own data, it `supplies` inputs to other reports.
    """

    report: str
    title: str
    iso: str
    market: Market
    identity: TableIdentity | None
    layout: Layout
    path: str
    sections: Mapping[str, Section]
    order: tuple[tuple[str, str], ...]
    partners: Mapping[str, Span]
    standing: frozenset[str]
    line_items: tuple[LineItem, ...]
    costs: CostColumns
    parameters: Mapping[str, DatedValues]
    expected_rows: tuple[ExpectedRows, ...]
    zonings: tuple[Zoning, ...]
    span: Span
    period: Literal["day", "month", "hours"]
    timezone: str
    short_day_drops: int
    movable_words: tuple[str, ...]
    recognise: tuple[str, ...]
    proof: KindProof | None
    supplies: tuple[str, ...]
    prices: PriceColumns | None
    leaves_out: tuple[str, ...]
    in_place_of: tuple[str, ...]
    billed_together: tuple[BilledTogether, ...]
    xml: XmlForm | None
    # For a file that may be meant in several ways: what to say of it where each condition holds.
    interpretations: Mapping[str, RowFormula]
    confirmed: bool
    # Whether its keys, types and sections were guessed, so that a file which breaks them may be sound.
    guessed: bool
    notes: str
    # Other specs are compiled only when one of the methods below asks for them.
    neighbours: Neighbours

    def depth(self) -> int:
        """Sorting by this puts a report after those that it reads."""
        return self.neighbours.depth(self.report)

    def settled_on(self) -> list[Spec]:
        """The reports that this one reads and is issued with, which the standing ones are not."""
        return [self.neighbours.spec(name) for name in self.partners if name not in self.standing]

    def readers(self) -> list[Spec]:
        """The reports whose rules read this one."""
        return self.neighbours.readers(self.report)

    @property
    def bills_by_month(self) -> bool:
        """Whether it has one amount for the month, and none for each day."""
        return self.period == "month" and not any(self.sections[item.section].day for item in self.line_items)

    @property
    def is_invoice(self) -> bool:
        return self.xml is not None and self.xml.is_invoice

    def bills(self, line_item: str) -> list[LineItem]:
        """Its entries for a line item: one for each section that holds some of it."""
        return [item for item in self.line_items if item.name == line_item]

    def billed_on(self, kind: str) -> BilledTogether | None:
        """For an estimate: what a statement of this kind bills. The first that fits counts."""
        for together in self.billed_together:
            if any(fnmatchcase(kind.casefold(), pattern.casefold()) for pattern in together.kinds):
                return together
        return None

    def is_named_by(self, file_name: str) -> bool:
        return any(fnmatchcase(file_name.casefold(), pattern.casefold()) for pattern in self.recognise)

    @property
    def rules(self) -> list[Rule]:
        return [rule for section in self.sections.values() for rules in section.rules.values() for rule in rules]
