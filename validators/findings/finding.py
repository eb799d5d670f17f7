"""A finding, and the working that supports it."""

from __future__ import annotations

import datetime as dt
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import date
from decimal import Decimal

from ...parsers.problems import Advice, Problem, Severity
from ...parsers.report import ReportFile
from ...specs import Rule
from ...specs.formula import Term
from ...specs.headers import header_key, id_key
from ...specs.wording import rule_in_words
from .codes import CODES, require_known
from .dollars import ZERO, DollarKind, Dollars
from .identity import Subject, bare_name, column_named, finding_id, labelled_row, report_subject
from .places import RowPlace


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
class Addend:
    """One of the amounts that add up to what an invoice should show. `used` is `printed` in the invoice's sense."""

    name: str
    file: str
    line: int | None
    printed: Decimal
    used: Decimal


@dataclass(frozen=True)
class Evidence:
    """What supports a finding: a rule's `working`, where the customer's `own` figure is, or an invoice's `addends`.

    `row` is the whole source row, by header. `by_line_item` splits the established dollars. `in_doubt` marks a
    finding that is not priced because it may itself be wrong or stale. `span` says in words which rows the figures
    are for, where that is more than one.
    """

    row: Mapping[str, str]
    working: Working | None = None
    own: Location | None = None
    addends: tuple[Addend, ...] = ()
    by_line_item: Mapping[str, Decimal] = field(default_factory=dict)
    in_doubt: bool = False
    span: str = ""
    # In a request: what the same error is worth on other invoices, by line item.
    billed_elsewhere: Mapping[str, Decimal] = field(default_factory=dict)
    # In a request, for an error that grew: what earlier invoices billed of it, and where earlier versions have it.
    billed_before: Mapping[str, Decimal] = field(default_factory=dict)
    other_sizes: tuple[Location, ...] = ()
    # In a request that may only be about a run's change: the dollars that the run before had wrong already.
    in_earlier_run: Decimal = ZERO


@dataclass(frozen=True)
class Finding:
    """One thing to tell the analyst.

    `line` is the line that an editor shows, and `column` the header as the file spells it. `difference` is expected
    less reported. A knock-on names its `cause`.

    `impact` is what the finding is worth, positive when the ISO owes the customer. It is established if `counted`,
    and otherwise unconfirmed. `unconfirmed_impact` is all that is unconfirmed, which an established finding may have
    too. A finding that may be worth money but has no figure says why in `why_not_priced`, and has no `impact`.

    An error that is printed in both a customer's row and a subaccount's is one problem with two findings. The
    customer's names the subaccounts in `also_in`, and each subaccount's points back to it in `repeat_of`.

    `id` is the same for the same problem in every run, and in every version of a report that still has it. `advice`
    has the settings that would settle the finding, if any would.

    `repaid` is how much of an error later invoice lines have put right, the last of them on `repaid_on`. `impact` is
    then what is left, and a finding of which nothing is left is only a note.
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
    customer: str | None = None
    unconfirmed_impact: Decimal | None = None
    why_not_priced: str | None = None
    also_in: tuple[str, ...] = ()
    repeat_of: Location | None = None
    advice: tuple[Advice, ...] = ()
    repaid: Decimal | None = None
    repaid_on: dt.date | None = None
    _evidence: Callable[[], Evidence] | None = field(default=None, compare=False, repr=False)
    _place: Callable[[], RowPlace] | None = field(default=None, compare=False, repr=False)
    _subject: Subject | Callable[[], Subject] | None = field(default=None, compare=False, repr=False)

    def __post_init__(self) -> None:
        require_known(self.code)

    @property
    def id(self) -> str:
        return finding_id(self.code, subject_of(self))

    @property
    def location(self) -> Location:
        return Location(self.file, self.line, self.column)

    @property
    def impact_kind(self) -> DollarKind | None:
        """None for a finding that is not about money."""
        if self.why_not_priced:
            return "not_priced"
        if self.impact is None:
            return None
        return "established" if self.counted else "unconfirmed"


def dollars_of(finding: Finding) -> Dollars:
    established = finding.impact if finding.counted else None
    return Dollars(established or ZERO, finding.unconfirmed_impact or ZERO, int(finding.why_not_priced is not None))


def evidence_of(finding: Finding) -> Evidence | None:
    return finding._evidence() if finding._evidence else None


def row_place(finding: Finding) -> RowPlace | None:
    """None unless the finding is on a figure of a report."""
    return finding._place() if finding._place else None


def subject_of(finding: Finding) -> Subject:
    """A finding that was given no subject, as one on the user's own file, is about what its fields name."""
    if isinstance(finding._subject, Subject):
        return finding._subject
    if finding._subject is not None:
        return finding._subject()
    return Subject(
        customer=id_key(finding.customer or ""),
        report=finding.report or "",
        day=finding.date.isoformat() if finding.date else "",
        section=finding.section or "",
        row=labelled_row(finding.key),
        column=header_key(finding.column or ""),
        about=header_key(finding.line_item or ""),
        file="" if finding.report and finding.date else bare_name(finding.file),
    )


def told_apart(findings: Sequence[Finding]) -> list[Finding]:
    """The findings in their order, with a number for those that would otherwise share an id.

    Each version of a report is numbered by itself, since a problem that two versions have is one problem.
    """
    alike: dict[tuple[str, Subject, str], list[int]] = {}
    for position, finding in enumerate(findings):
        subject = subject_of(finding)._replace(nth=0)
        version = finding.file if subject.report and not subject.file else ""
        alike.setdefault((finding.code, subject, version), []).append(position)
    numbered = list(findings)
    for (_, subject, _), positions in alike.items():
        if len(positions) == 1:
            continue
        numbers: dict[tuple[Location, str], int] = {}
        for position in sorted(positions, key=lambda at: (findings[at].file, findings[at].line or 0)):
            finding = findings[position]
            nth = numbers.setdefault((finding.location, finding.message), len(numbers))
            numbered[position] = replace(finding, _subject=subject._replace(nth=nth))
    return numbered


def finding_of(report: ReportFile, problem: Problem) -> Finding:
    require_known(problem.code)
    table = report.tables.get(problem.section or "")
    column = column_named(table, problem.column) if problem.column else ""
    row = None if CODES[problem.code].shown_on_first_row else problem.row
    subject = report_subject(report.identity, report.path, table, row, column)
    if problem.about:
        subject = subject._replace(row=(), about=problem.about)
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
        customer=report.identity.customer,
        other_lines=problem.other_lines,
        advice=problem.advice,
        _subject=subject._replace(section=problem.section or ""),
    )
