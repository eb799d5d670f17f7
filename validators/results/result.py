"""What a run leaves behind. Every output format is written from these."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from datetime import date, datetime
from decimal import Decimal
from operator import add
from typing import Any, Literal, TypeVar

from ...parsers.containers.sources import Source
from ...specs import Market
from ...specs.markets import no_market
from .batch import Batch
from .finding import Finding, dollars
from .ranking import RankedFindings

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
    """One rule over the whole run. For dollars, `gap` is expected less reported over the cells that it accepted."""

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
    """Part of a run, as a worker hands it back. `ledger` holds the billed cells that the findings would move."""

    files: list[FileSummary] = field(default_factory=list)
    findings: list[Finding | Batch] = field(default_factory=list)
    moved_cells: list[Batch] = field(default_factory=list)
    rules: dict[tuple[str, tuple[int, ...]], tuple[RuleTally, list[int]]] = field(default_factory=dict)
    cents: Counter[str] = field(default_factory=Counter)
    rounding_cents: int = 0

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
        self.cents.update(other.cents)
        self.rounding_cents += other.rounding_cents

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
            by_line_item={item: dollars(cents) for item, cents in sorted(self.cents.items())},
            rounding_net=dollars(self.rounding_cents),
            **more,
        )


@dataclass(frozen=True)
class CommandResult:
    """`rounding_net` is expected less reported over the billed cells that passed as rounding."""

    command: str
    files: tuple[FileSummary, ...]
    findings: RankedFindings
    moved_cells: RankedFindings
    rules: tuple[RuleTally, ...]
    by_line_item: Mapping[str, Decimal]
    rounding_net: Decimal

    @property
    def net_impact(self) -> Decimal:
        return sum(self.by_line_item.values(), dollars(0))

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
