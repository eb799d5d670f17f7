"""The keys that a spec's TOML may hold. docs/reference/keys.md gives their meaning."""

from datetime import date
from decimal import Decimal
from typing import Annotated, Literal

import msgspec

from .keys import Toml
from .market import HourLabel, Minutes
from .model import Basis, Blank, ColumnType, Layout, PriceComponent, Span
from .terms import Counted

FORMAT = 1

Decimals = Annotated[int, msgspec.Meta(ge=0, le=12)]


class Dated(msgspec.Struct, kw_only=True):
    start: date | None = msgspec.field(default=None, name="from")
    before: date | None = None

    @property
    def span(self) -> Span:
        return Span(self.start, self.before)


class RuleKeys(Dated, kw_only=True):
    formula: str | None = None
    between: tuple[str, str] | None = None
    at_least: str | None = None
    kind: Literal["rounded", "total", "estimate"] = "rounded"
    when: str | None = None
    inferred_when: str | None = None
    otherwise: str = ""
    words: str = ""
    allowance: str | float | None = None
    reason: str = ""
    basis: Basis | None = None
    source: str | None = None
    cross_check: bool = False
    if_given: bool = False
    approximate: bool = False
    not_priced: str = ""
    lend: Literal["always", "in_report", "not_to_subaccounts", "never"] = "always"


class ColumnKeys(RuleKeys, kw_only=True):
    """A column may carry one rule inline, and more under `rules`."""

    header: str | None = None
    aliases: list[str] = []
    type: ColumnType | Literal["five_minute"] | None = None
    minutes: Minutes | None = None
    unit: str = ""
    decimals: Decimals | None = None
    exact: bool | None = None
    blank: Blank | None = None
    optional: bool = False
    absent: Literal["zero"] | None = None
    shared: bool | None = None
    rollup: Basis | Literal["none"] | None = None
    roundings: Annotated[int, msgspec.Meta(ge=0)] | None = None
    own: bool = False
    choices: list[str] = []
    limits: Toml | None = None
    timezone: str | None = None
    same_as: str | None = None
    numbered: bool = False
    repeat_flag: str | None = None
    timezone_in: str | None = None
    hour_25: Literal["last", "repeated"] | None = None
    marks: Literal["start", "end"] = "start"
    price: Toml | None = None
    near: str | None = None
    wherever: str | None = None
    rate: Toml | None = None
    counts: Counted | None = None
    inferred: bool = False
    unobserved: bool = False
    note: str = ""
    headline: bool = False
    rules: list[Toml] = []


class PublicPriceKeys(msgspec.Struct, kw_only=True):
    timeframe: Literal["day_ahead", "real_time"]
    at: str
    variant: str = "*"
    other_than: str | None = None
    component: PriceComponent = "price"


class BilledTogetherKeys(msgspec.Struct, kw_only=True):
    name: str
    line_items: list[str]
    kinds: list[str]
    later_kinds: list[str] = []


class LimitKeys(msgspec.Struct, kw_only=True):
    least: Decimal
    most: Decimal
    inferred: bool = False


class SumKeys(RuleKeys, kw_only=True):
    """Stands for the rule `sum(of.column)` on each of `columns`, or for a `formula` with {} for the column."""

    of: str
    columns: list[str]


class ExpectsKeys(msgspec.Struct, kw_only=True):
    of: str
    when: str
    by: list[str] | None = None
    basis: Basis | None = None


class ZonesKeys(msgspec.Struct, kw_only=True):
    of: str
    when: str
    part: str
    named_by: list[str]
    label: str
    among: str
    total: str
    by: list[str]


class ComponentsKeys(msgspec.Struct, kw_only=True):
    named_in: str
    figure_in: str | list[str] = []


class SectionKeys(msgspec.Struct, kw_only=True):
    title: str | None = None
    element: str = ""
    key: list[str] = []
    told_apart_by: list[str] = []
    columns: dict[str, Toml] = {}
    each: dict[str, str] = {}
    like: str | None = None
    without: list[str] = []
    rename: dict[str, str] = {}
    rolls_up: str | None = None
    subaccounts_of: str | None = None
    sums: list[Toml] = []
    components: Toml | None = None
    hours_across: str | None = None
    latest_by: list[str] = []
    expects: list[Toml] = []
    zones: Toml | None = None
    term: Toml | None = None
    single_row: bool = False
    note: str = ""
    optional: bool | None = None
    absent: Literal["empty"] | None = None
    every_interval: list[str] | None = None
    day: str | None = None
    blank: Blank = "flagged"
    basis: Basis | None = None
    source: str | None = None


class SubaccountKeys(msgspec.Struct, kw_only=True):
    """What each section with `subaccounts_of` adds to the section that it breaks down."""

    key: list[str]
    columns: dict[str, Toml]
    rename: dict[str, str] = {}


class UnitKeys(msgspec.Struct, kw_only=True):
    decimals: Decimals
    exact: bool = False


class ValueKeys(Dated, kw_only=True):
    value: Decimal


class ParameterKeys(msgspec.Struct, kw_only=True):
    title: str = ""
    value: Decimal | None = None
    values: list[Toml] = []
    highest: dict[str, str] = {}
    every_day: bool = True


class LineItemKeys(msgspec.Struct, kw_only=True):
    name: str
    section: str
    columns: list[str]
    change: str | None = None
    named_by: str | None = None
    suffix: str = ""
    aliases: list[str] = []
    positive: Literal["credit", "charge"] = "credit"
    whole: bool = True
    whole_with: str | None = None
    may_be_cut: str = ""
    when: str | None = None
    basis: Basis | None = None


class InterpretationKeys(msgspec.Struct, kw_only=True):
    section: str
    when: str
    says: str


class IdentityKeys(msgspec.Struct, kw_only=True):
    customer: str | None = None
    version: str | None = None
    file_name: str | None = None
    day_in_title: bool = False
    created_after: str | None = None


class SpecKeys(Dated, kw_only=True):
    report: Annotated[str, msgspec.Meta(pattern=r"^[A-Z][A-Z0-9_]*$")]
    layout: Layout
    sections: dict[str, Toml]
    format: int = FORMAT
    title: str = ""
    iso: str = ""
    notes: str = ""
    confirmed: bool = False
    guessed: bool = False
    basis: Basis | None = None
    source: str = ""
    period: Literal["day", "month", "hours"] = "day"
    market: str | None = None
    timezone: str | None = None
    short_day_drops: HourLabel | None = None
    identity: Toml | None = None
    recognise: list[str] = []
    proof: Toml | None = None
    movable_words: list[str] = []
    standing: list[str] = []
    supplies: list[str] = []
    prices: Toml | None = None
    leaves_out: list[str] = []
    in_place_of: list[str] = []
    billed_together: list[Toml] = []
    xml: Toml | None = None
    readings: list[Toml] = []
    units: dict[str, Toml] = {}
    parameters: dict[str, Toml] = {}
    line_items: list[Toml] = []
    costs: Toml = {}
    subaccounts: Toml | None = None
