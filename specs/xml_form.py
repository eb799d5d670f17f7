"""The [xml] table of a spec: which documents it is for, and what their elements mean. See docs/reference/keys.md."""

import msgspec

from .keys import Toml, check_inner_tables, read_keys


class CurrentRun(msgspec.Struct, frozen=True, kw_only=True):
    """An `element` whose child `by` equals the document's `equals` is no row: its children count as its parent's."""

    element: str
    by: str
    equals: str


class NumberedIntervals(msgspec.Struct, frozen=True, kw_only=True):
    """A `column` that numbers a day's intervals from 1. A series has one of the lengths in `minutes`."""

    column: str
    minutes: tuple[int, ...]


class XmlFields(msgspec.Struct, frozen=True, kw_only=True):
    """The column, as section.column, that holds each thing that Tieout must know by its meaning."""

    customer: str | None = None
    customer_name: str | None = None
    day: str | None = None
    issued: str | None = None
    run: str | None = None
    number: str | None = None
    kind: str | None = None
    # In a statement: the day's earlier runs, and the amounts that it quotes from them.
    earlier_run: str | None = None
    earlier_kind: str | None = None
    earlier_invoice: str | None = None
    quoted_run: str | None = None
    quoted_amount: str | None = None
    quoted_change: str | None = None
    # Columns that no statement prints. They are filled in from the day's earlier statements, if those are given.
    carried_amount: str | None = None
    carried_change: str | None = None
    dropped_amount: str | None = None
    # In an invoice, each of whose lines bills one statement.
    line_statement: str | None = None
    line_kind: str | None = None
    line_day: str | None = None
    line_run: str | None = None
    line_amount: str | None = None
    subtotal: str | None = None
    total: str | None = None


class XmlForm(msgspec.Struct, frozen=True, kw_only=True):
    """`told_by` chooses among the specs with one `root`, by wildcards for elements' texts. The first counts most.

    `repeats` and `counts` make up columns that tell rows apart. What is `per_run` describes the run and not the day, so
    it is not compared between versions. The text of a `private` element is never kept.

    A document without the texts in `only_with` is another report, whatever its root. The elements of its `heading` are
    in no section, and of those `created` has the time at which it was made.
    """

    root: str
    told_by: dict[str, tuple[str, ...]] = {}
    only_with: dict[str, str] = {}
    heading: tuple[str, ...] = ()
    created: str | None = None
    current: CurrentRun | None = None
    repeats: dict[str, str] = {}
    counts: dict[str, str] = {}
    intervals: NumberedIntervals | None = None
    per_run: tuple[str, ...] = ()
    private: tuple[str, ...] = ()
    fields: XmlFields = XmlFields()

    @property
    def is_invoice(self) -> bool:
        return self.fields.line_amount is not None


def read_xml_form(table: Toml, place: str) -> XmlForm:
    check_inner_tables(table, f"{place}.", current=CurrentRun, intervals=NumberedIntervals, fields=XmlFields)
    return read_keys(table, XmlForm, place)


def section_and_column(name: str) -> tuple[str, str]:
    section, _, column = name.partition(".")
    return section, column
