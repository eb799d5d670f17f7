"""The result of comparing versions."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from typing import Literal

from ..findings.dollars import ZERO, Account, dollars
from ..findings.finding import Finding
from ..findings.result import CommandResult, FileSummary

# Within a class that has a field called `date`, that name is no longer the type.
Day = date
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
    """A cell or row where a change in billed dollars starts, and the dollars that it accounts for.

    `time_headers` are those of `key` that say when. `row_day` is the row's own day, in a report that has several.
    """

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
    customer: str | None = None
    unit: str = ""
    time_headers: tuple[str, ...] = ()
    row_day: Day | None = None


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
        return [finding for its_fate, finding in self.discrepancies if its_fate == fate]


@dataclass(frozen=True)
class Comparison(CommandResult):
    """`other_causes` are changes between runs that have no report in common, and so no step."""

    steps: tuple[Step, ...]
    other_causes: tuple[Cause, ...] = ()

    @property
    def changes(self) -> list[Change]:
        return [change for step in self.steps for change in step.changes]

    @property
    def causes(self) -> list[Cause]:
        """Largest first. Their amounts add up to the net change."""
        causes = [*(cause for step in self.steps for cause in step.causes), *self.other_causes]
        return sorted(causes, key=lambda cause: -abs(cause.amount))

    def _changes_by_account(self) -> Iterator[tuple[Account, Decimal]]:
        for step in self.steps:
            for item, amount in step.counted.items():
                yield Account(step.new.customer, step.new.date, item), amount
        for cause in self.other_causes:
            yield Account(cause.customer, cause.date, cause.line_item), cause.amount

    @property
    def adjustments(self) -> dict[tuple[str, str, str | None], Decimal]:
        """The net change by month of the operating day, line item and customer."""
        totals: dict[tuple[str, str, str | None], Decimal] = defaultdict(lambda: ZERO)
        for account, amount in self._changes_by_account():
            month = f"{account.day:%Y-%m}" if account.day else ""
            totals[month, account.line_item, account.customer] += amount
        return dict(sorted(totals.items(), key=lambda entry: tuple(map(str, entry[0]))))

    def net_change_of(self, customer: str | None) -> Decimal:
        return sum((amount for account, amount in self._changes_by_account() if account.customer == customer), ZERO)

    @property
    def unpriced_changes(self) -> int:
        """`dollars` counts them together with the errors that could not be priced."""
        errors = sum(group.dollars.unpriced for group in self.findings.groups if group.code != "partial_total")
        return self.dollars.unpriced - errors

    @property
    def net_change(self) -> Decimal:
        return sum(self.adjustments.values(), dollars(0))

    @property
    def checked_something(self) -> bool:
        return bool(self.steps or self.other_causes) or any(file.status == "copy" for file in self.files)

    @property
    def found_something(self) -> bool:
        misdated = any(group.code in STAMP_ERRORS and group.severity == "error" for group in self.findings.groups)
        return misdated or bool(self.other_causes) or any(step.changes or step.layout for step in self.steps)
