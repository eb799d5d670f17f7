"""A finding, and the working that supports it."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from datetime import date
from decimal import Decimal

from ...parsers.problems import Problem, Severity
from ...parsers.report import ReportFile
from ...specs import Rule
from ...specs.formula import Term
from ...specs.wording import rule_in_words


@dataclass(frozen=True)
class Location:
    file: str
    line: int | None
    column: str | None

    def __str__(self) -> str:
        return f"{self.file}:{self.line}" if self.line else self.file


@dataclass(frozen=True)
class Operand:
    """A figure or text that a formula used. `printed` is the file's figure where `value` replaces it.

    A sum or look-up has its rows in `parts`, each as a line of `file` and a value.
    """

    name: str
    value: Decimal | str | None
    file: str | None = None
    line: int | None = None
    printed: Decimal | None = None
    parts: tuple[tuple[int, Decimal | str], ...] = ()
    text: str = ""

    @property
    def shown(self) -> str:
        if isinstance(self.value, str):
            return f'"{self.value}"'
        return "?" if self.value is None else f"{self.value:f}"


@dataclass(frozen=True)
class Working:
    """How a rule arrives at its figure for one cell. `low` and `high` bound the figures that would have passed."""

    rule: Rule
    operands: Mapping[Term, Operand]
    low: Decimal | None
    high: Decimal | None
    decimals: int

    @property
    def words(self) -> str:
        return rule_in_words(self.rule)

    @property
    def numbers(self) -> str:
        return rule_in_words(self.rule, lambda term: self.operands[term].text or self.operands[term].shown)


@dataclass(frozen=True)
class Evidence:
    """`row` is the whole source row, by header. `own` is where the customer's figure is, if that is what differs."""

    row: Mapping[str, str]
    working: Working | None = None
    own: Location | None = None


@dataclass(frozen=True)
class Finding:
    """One thing to tell the analyst.

    `line` is the line that an editor shows, and `column` the header as the file spells it. `difference` is expected
    less reported. `impact` is what the finding is worth, in dollars, positive when the ISO owes the customer; it is
    part of the run's net impact if `counted`. A knock-on names its `cause`.
    """

    code: str
    severity: Severity
    file: str
    message: str
    line: int | None = None
    section: str | None = None
    key: Mapping[str, str] = field(default_factory=dict)
    column: str | None = None
    reported: Decimal | None = None
    expected: Decimal | None = None
    difference: Decimal | None = None
    knock_on: bool = False
    cause: Location | None = None
    impact: Decimal | None = None
    counted: bool = False
    estimated: bool = False
    line_item: str | None = None
    basis: str | None = None
    report: str | None = None
    date: date | None = None
    other_lines: tuple[int, ...] = ()
    _evidence: Callable[[], Evidence] | None = field(default=None, compare=False, repr=False)

    @property
    def location(self) -> Location:
        return Location(self.file, self.line, self.column)


def evidence_of(finding: Finding) -> Evidence | None:
    return finding._evidence() if finding._evidence else None


def finding_of(report: ReportFile, problem: Problem) -> Finding:
    table = report.tables.get(problem.section or "")
    return Finding(
        code=problem.code,
        severity=problem.severity,
        file=report.path,
        message=problem.message,
        line=problem.line,
        section=problem.section,
        key=table.key(problem.row) if table is not None and problem.row is not None else {},
        column=problem.column,
        report=report.identity.report,
        date=report.identity.date,
        other_lines=problem.other_lines,
    )


def dollars(cents: int) -> Decimal:
    return Decimal(int(cents)).scaleb(-2)
