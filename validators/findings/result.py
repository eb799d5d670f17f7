"""What a command leaves behind. Every output format is written from these."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from datetime import date, datetime
from decimal import Decimal
from operator import add
from typing import Any, Literal, Self, TypeVar

from ...parsers.containers.sources import Source
from ...specs import Market
from ...specs.markets import no_market
from .batch import Batch, Impacts
from .coverage import DollarCoverage
from .dollars import Account, Dollars, dollars
from .finding import Finding, dollars_of
from .ranking import RankedFindings
from .run_totals import RunTotals

R = TypeVar("R", bound="CommandResult")
Status = Literal[
    "checked",
    "superseded",
    "one_version",
    "copy",
    "cut_off",
    "not_checked",
    "no_spec",
    "unreadable",
    "own_data",
    "invoice",
]


@dataclass(frozen=True, slots=True)
class OutcomeCounts:
    """How many derived cells ended in each of the four outcomes."""

    exact: int = 0
    rounding: int = 0
    discrepancy: int = 0
    not_checked: int = 0

    def __add__(self, other: OutcomeCounts) -> OutcomeCounts:
        return OutcomeCounts(
            self.exact + other.exact,
            self.rounding + other.rounding,
            self.discrepancy + other.discrepancy,
            self.not_checked + other.not_checked,
        )

    @property
    def checked(self) -> int:
        return self.exact + self.rounding + self.discrepancy

    @property
    def total(self) -> int:
        return self.checked + self.not_checked


@dataclass(frozen=True, slots=True)
class Unchecked:
    """Cells of one file that were not checked for one reason. `needs` names the report that would let them be."""

    reason: str
    cells: int
    columns: tuple[str, ...]
    needs: str | None = None


@dataclass(frozen=True, slots=True)
class FileSummary:
    """One input file. `paired_with` gives the file that stood for each other report that its rules read."""

    path: str
    status: Status
    report: str | None = None
    customer: str | None = None
    customer_name: str = ""
    date: date | None = None
    version: datetime | None = None
    rows: int = 0
    cells: OutcomeCounts = OutcomeCounts()
    not_checked: tuple[Unchecked, ...] = ()
    paired_with: Mapping[str, str] = field(default_factory=dict)
    _source: Source | None = field(default=None, compare=False, repr=False)
    _market: Market = field(default_factory=no_market, compare=False, repr=False)


def market_of(file: FileSummary) -> Market:
    return file._market


def source_of(file: FileSummary) -> Source | None:
    return file._source


@dataclass(frozen=True)
class RuleTally:
    """One rule over all the files. For dollars, `gap` is expected less reported over the cells that it accepted."""

    report: str
    section: str
    column: str
    formula: str
    kind: str
    basis: str
    source: str
    allowance: str
    place: tuple[int, ...]
    cells: OutcomeCounts = OutcomeCounts()
    gap: Decimal | None = None


@dataclass
class Tally:
    """Part of a command's result, as a worker hands it back.

    `moved_cells` are the billed cells that the findings would move. `unlisted` is the worth of what has no
    finding, such as differences under a threshold. Nothing is added up until `amounts` is asked for.
    """

    files: list[FileSummary] = field(default_factory=list)
    findings: list[Finding | Batch] = field(default_factory=list)
    moved_cells: list[Batch] = field(default_factory=list)
    rules: dict[tuple[str, tuple[int, ...]], tuple[RuleTally, list[int]]] = field(default_factory=dict)
    unlisted: list[tuple[Account, Dollars]] = field(default_factory=list)
    run_totals: list[RunTotals] = field(default_factory=list)
    rounding_cents: int = 0
    dollar_coverage: DollarCoverage = field(default_factory=DollarCoverage)

    def amounts(self) -> dict[Account, Dollars]:
        amounts: dict[Account, Dollars] = {}
        for account, worth in (*(part for item in self.findings for part in _worth(item)), *self.unlisted):
            amounts[account] = amounts.get(account, Dollars()) + worth
        return amounts

    def add_rules(self, tallies: Iterable[tuple[RuleTally, list[int]]]) -> None:
        """Each rule comes with its four counts and its gap in cents."""
        for rule, figures in tallies:
            key = (rule.report, rule.place)
            self.rules[key] = (rule, list(map(add, self.rules[key][1], figures)) if key in self.rules else figures)

    def absorb(self, other: Tally) -> None:
        self.files += other.files
        self.findings += other.findings
        self.moved_cells += other.moved_cells
        self.add_rules(other.rules.values())
        self.unlisted += other.unlisted
        self.run_totals += other.run_totals
        self.rounding_cents += other.rounding_cents
        self.dollar_coverage.absorb(other.dollar_coverage)

    def close(self, command: str, kind: type[R], **more: Any) -> R:
        return kind(command=command, **self.as_fields(), **more)

    def as_fields(self) -> dict[str, Any]:
        """Those that every result has."""
        ranked = (self.rules[key] for key in sorted(self.rules))
        return dict(  # noqa: C408
            files=tuple(sorted(self.files, key=lambda file: file.path)),
            findings=RankedFindings(self.findings),
            moved_cells=RankedFindings(self.moved_cells),
            rules=tuple(
                replace(rule, cells=OutcomeCounts(*counts), gap=dollars(gap)) for rule, (*counts, gap) in ranked
            ),
            amounts=self.amounts(),
            unlisted_worth=tuple(self.unlisted),
            run_totals=tuple(self.run_totals),
            rounding_net=dollars(self.rounding_cents),
            dollar_coverage=self.dollar_coverage,
        )


def worth_by_account(impacts: Impacts, customer: str | None, day: date | None) -> Iterator[tuple[Account, Dollars]]:
    for at, line_item in enumerate(impacts.items):
        worth = Dollars(dollars(impacts.established[at].sum()), dollars(impacts.unconfirmed[at].sum()))
        yield Account(customer, day, line_item), worth
    if impacts.unpriced.any():
        yield Account(customer, day, ""), Dollars(unpriced=int(impacts.unpriced.sum()))


def _worth(item: Finding | Batch) -> Iterator[tuple[Account, Dollars]]:
    if isinstance(item, Finding):
        if item.line_item or item.impact_kind:
            yield Account(item.customer, item.date, item.line_item or ""), dollars_of(item)
    elif item.impacts is not None:
        # A repeat has no dollars, but would be counted again among the findings that are not priced.
        impacts = item.impacts if item.repeated_lines is None else item.impacts.take(item.problems)
        yield from worth_by_account(impacts, item.customer, item.day)


@dataclass(frozen=True)
class CommandResult:
    """`rounding_net` is expected less reported over the billed cells that passed as rounding.

    `dollar_coverage` says how many of the billed dollars were checked. Only `check` reports it.
    """

    command: str
    files: tuple[FileSummary, ...]
    findings: RankedFindings
    moved_cells: RankedFindings
    rules: tuple[RuleTally, ...]
    amounts: Mapping[Account, Dollars]
    unlisted_worth: tuple[tuple[Account, Dollars], ...]
    run_totals: tuple[RunTotals, ...]
    rounding_net: Decimal
    dollar_coverage: DollarCoverage

    def as_tally(self) -> Tally:
        """Its files and findings, without what only the reports' check gives: rules, runs and coverage."""
        return Tally(list(self.files), self.findings.items, self._moved_batches(), unlisted=list(self.unlisted_worth))

    def _moved_batches(self) -> list[Batch]:
        return [item for item in self.moved_cells.items if isinstance(item, Batch)]

    def including(self, checked: Tally) -> Self:
        """This result, of own data or invoices alone, together with the check of the reports that it rests on."""
        both = Tally()
        both.absorb(checked)
        both.absorb(self.as_tally())
        return replace(self, **both.as_fields())

    @property
    def dollars(self) -> Dollars:
        return sum(self.amounts.values(), Dollars())

    @property
    def net_impact(self) -> Decimal:
        return self.dollars.established

    @property
    def by_line_item(self) -> dict[str, Decimal]:
        """The established dollars. An item that has only other kinds is left out, since 0.00 would say too much."""
        totals: dict[str, Dollars] = {}
        for account, worth in self.amounts.items():
            totals[account.line_item] = totals.get(account.line_item, Dollars()) + worth
        return {
            item: worth.established
            for item, worth in sorted(totals.items())
            if item and (worth.established or not worth)
        }

    @property
    def by_customer(self) -> dict[str | None, Dollars]:
        """Every customer of the reports, with or without findings."""
        totals: dict[str | None, Dollars] = {file.customer: Dollars() for file in self.files if file.customer}
        for account, worth in self.amounts.items():
            if worth:
                totals[account.customer] = totals.get(account.customer, Dollars()) + worth
        return dict(sorted(totals.items(), key=lambda entry: entry[0] or ""))

    @property
    def cells(self) -> OutcomeCounts:
        return sum((file.cells for file in self.files), OutcomeCounts())

    @property
    def unread(self) -> list[FileSummary]:
        return [file for file in self.files if file.status in ("cut_off", "not_checked", "no_spec", "unreadable")]

    @property
    def checked_something(self) -> bool:
        return self.cells.checked > 0

    @property
    def found_something(self) -> bool:
        """Errors, or warnings whose dollars the user asked to have counted."""
        return self.findings.count_of("error") > 0 or any(self.findings.owed)

    def exit_code(self, *, strict: bool = False) -> int:
        if self.unread:
            return 2
        if self.found_something:
            return 1
        if not self.checked_something:
            return 2
        return int(strict and self.findings.count_of("warning") > 0)
