"""The result of comparing versions."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from typing import Literal

from ..results.finding import Finding, dollars
from ..results.result import CommandResult, FileSummary

CauseKind = Literal["quantity", "price", "share", "amount", "text", "added", "removed", "unprinted", "unexplained"]
STAMP_ERRORS = ("version_conflict", "version_before_day")
Fate = Literal["new", "fixed", "still"]


@dataclass(frozen=True, slots=True)
class Change:
    """A changed cell, or an added or removed row, which has no column. A blank cell is ''.

    `derived` is set for a column that the report works out from others.
    """

    kind: Literal["changed", "added", "removed"]
    section: str
    key: Mapping[str, str]
    column: str | None
    old: str | None
    new: str | None
    old_line: int | None
    new_line: int | None
    old_file: str
    new_file: str
    derived: bool = False


@dataclass(frozen=True, slots=True)
class Cause:
    """A cell or row where a change in billed dollars starts, and the dollars that it accounts for."""

    kind: CauseKind
    amount: Decimal
    line_item: str
    report: str | None
    date: date | None
    file: str
    line: int
    section: str
    key: Mapping[str, str]
    column: str | None
    old: str | None
    new: str | None
    estimated: bool = False


@dataclass(frozen=True)
class Step:
    """From one version of a report to the next.

    `net_change` is the change in what this report bills. `counted` is the part of it, by line item, that no other
    report in the comparison has counted. `discrepancies` are the two versions' errors and what became of each.
    """

    old: FileSummary
    new: FileSummary
    changes: tuple[Change, ...]
    layout: tuple[str, ...]
    net_change: Decimal
    counted: Mapping[str, Decimal]
    causes: tuple[Cause, ...]
    priced: bool
    discrepancies: tuple[tuple[Fate, Finding], ...]

    def fates(self, fate: Fate) -> list[Finding]:
        return [finding for each, finding in self.discrepancies if each == fate]


@dataclass(frozen=True)
class Comparison(CommandResult):
    steps: tuple[Step, ...]

    @property
    def changes(self) -> list[Change]:
        return [change for step in self.steps for change in step.changes]

    @property
    def causes(self) -> list[Cause]:
        """Largest first. Their amounts add up to the net change."""
        return sorted((cause for step in self.steps for cause in step.causes), key=lambda cause: -abs(cause.amount))

    @property
    def adjustments(self) -> dict[tuple[str, str], Decimal]:
        """The net change by month of the operating day, and by line item."""
        found: dict[tuple[str, str], Decimal] = defaultdict(lambda: dollars(0))
        for step in self.steps:
            for item, amount in step.counted.items():
                found[f"{step.new.date:%Y-%m}" if step.new.date else "", item] += amount
        return dict(sorted(found.items()))

    @property
    def net_change(self) -> Decimal:
        return sum(self.adjustments.values(), dollars(0))

    @property
    def checked_something(self) -> bool:
        return bool(self.steps) or any(file.status == "copy" for file in self.files)

    @property
    def found_something(self) -> bool:
        misdated = any(group.code in STAMP_ERRORS and group.severity == "error" for group in self.findings.groups)
        return misdated or any(step.changes or step.layout for step in self.steps)
