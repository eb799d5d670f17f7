"""What a command leaves behind. Every output format is written from these."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from datetime import date, datetime
from decimal import Decimal
from operator import add
from typing import Any, Literal, TypeVar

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

    `moved_cells` are the billed cells that the findings would move. `amounts` is the findings' worth: a finding with
    dollars must come in through `add_priced`, or it will be in no total.
    """

    files: list[FileSummary] = field(default_factory=list)
    findings: list[Finding | Batch] = field(default_factory=list)
    moved_cells: list[Batch] = field(default_factory=list)
    rules: dict[tuple[str, tuple[int, ...]], tuple[RuleTally, list[int]]] = field(default_factory=dict)
    amounts: dict[Account, Dollars] = field(default_factory=dict)
    run_totals: list[RunTotals] = field(default_factory=list)
    rounding_cents: int = 0
    dollar_coverage: DollarCoverage = field(default_factory=DollarCoverage)

    def add_priced(self, item: Finding | Batch) -> None:
        self.findings.append(item)
        if isinstance(item, Finding):
            self.add_dollars(Account(item.customer, item.date, item.line_item or ""), dollars_of(item))
        elif item.impacts is not None:
            # A repeat has no dollars, but would be counted again among the findings that are not priced.
            impacts = item.impacts if item.repeated_lines is None else item.impacts.take(item.problems)
            self.add_impacts(impacts, item.customer, item.day)

    def add_impacts(self, impacts: Impacts, customer: str | None, day: date | None) -> None:
        for at, line_item in enumerate(impacts.items):
            worth = Dollars(dollars(impacts.established[at].sum()), dollars(impacts.unconfirmed[at].sum()))
            self.add_dollars(Account(customer, day, line_item), worth)
        if impacts.unpriced.any():
            self.add_dollars(Account(customer, day, ""), Dollars(unpriced=int(impacts.unpriced.sum())))

    def add_dollars(self, account: Account, worth: Dollars) -> None:
        self.amounts[account] = self.amounts.get(account, Dollars()) + worth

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
        for account, worth in other.amounts.items():
            self.add_dollars(account, worth)
        self.run_totals += other.run_totals
        self.rounding_cents += other.rounding_cents
        self.dollar_coverage.absorb(other.dollar_coverage)

    def close(self, command: str, kind: type[R], **more: Any) -> R:
        ranked = (self.rules[key] for key in sorted(self.rules))
        return kind(
            command=command,
            files=tuple(sorted(self.files, key=lambda file: file.path)),
            findings=RankedFindings(self.findings),
            moved_cells=RankedFindings(self.moved_cells),
            rules=tuple(
                replace(rule, cells=OutcomeCounts(*counts), gap=dollars(gap)) for rule, (*counts, gap) in ranked
            ),
            amounts=self.amounts,
            run_totals=tuple(self.run_totals),
            rounding_net=dollars(self.rounding_cents),
            dollar_coverage=self.dollar_coverage,
            **more,
        )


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
    run_totals: tuple[RunTotals, ...]
    rounding_net: Decimal
    dollar_coverage: DollarCoverage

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
