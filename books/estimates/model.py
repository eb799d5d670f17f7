"""The result of `estimate`. Amounts are positive when the ISO is to pay the customer."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from typing import Literal

from ...parsers.report import Array
from ...parsers.steps import Sample
from ...specs import Rule, Spec
from ...specs.business_days import month_end
from ...validators.findings.dollars import ZERO
from ...validators.findings.finding import Finding
from ...validators.findings.result import CommandResult
from ..invoices.groups import days_between

# The `section` of the findings on an estimate's inputs.
POSITIONS = "estimate"

# Inside `EstimatedAmount`, `date` is a field.
_Days = list[date]
BilledOutcome = Literal["tied", "within", "differs", "not_compared"]


@dataclass(frozen=True, eq=False)
class EstimateOperand:
    """A quantity or price in each interval of a line item, in its `unit`. `sample` has the lines that it is from."""

    header: str
    unit: str
    is_price: bool
    values: Array
    sample: Sample


@dataclass(frozen=True, eq=False)
class Intervals:
    """One location's line item, interval by interval. `amounts` are not rounded, and NaN where there is no figure.

    An interval that is `idle` has no quantity, and so needs no price. `allowances` are what rounding may move each by.
    """

    rule: Rule
    minutes: int
    starts: Array
    amounts: Array
    idle: Array
    allowances: Array
    operands: tuple[EstimateOperand, ...]


@dataclass(frozen=True)
class EstimatedAmount:
    """One day's line item at one location or on one path, rounded to the cent.

    It is the sum over `priced` intervals, and lacks the `unpriced` ones. With only those, it is None. `whole_day` is
    false if the customer's positions leave part of the day unknown. It is made of the `rows` of `intervals`.
    One that `is_monthly` is for the whole month that starts on its `date`.
    """

    customer: str | None
    date: date
    location: str
    line_item: str
    amount: Decimal | None
    priced: int
    unpriced: int
    whole_day: bool
    intervals: Intervals
    rows: slice
    is_monthly: bool = False
    is_energy: bool = True

    @property
    def days(self) -> _Days:
        return days_between(self.date, month_end(self.date) if self.is_monthly else self.date)

    @property
    def is_idle(self) -> bool:
        return not self.priced and not self.unpriced


@dataclass(frozen=True)
class EstimatedSum:
    """`amount` is None if nothing in it could be priced. It is `complete` if nothing was left unpriced."""

    amount: Decimal | None
    complete: bool


def added(amounts: Iterable[EstimatedAmount]) -> EstimatedSum:
    """Idle locations must not turn a sum that is not known into zero."""
    every = list(amounts)
    complete = not any(amount.unpriced for amount in every)
    if not every or (not complete and not any(amount.priced for amount in every)):
        return EstimatedSum(None, complete=False)
    return EstimatedSum(sum((amount.amount or ZERO for amount in every), ZERO), complete)


@dataclass(frozen=True)
class AgainstBilled:
    """A line item's estimate for the days from `first` to `last`, beside what a report or an invoice line bills.

    `difference` is the estimate less the billed amount. Where it is None, `remark` says why. A bill is
    `within` the estimate if it is lower by no more than the part that may rightly be cut.
    """

    customer: str | None
    first: date
    last: date
    line_item: str
    estimate: Decimal | None
    billed: Decimal | None
    difference: Decimal | None
    outcome: BilledOutcome
    file: str
    line: int | None
    remark: str


@dataclass(frozen=True)
class Estimate(CommandResult):
    """`estimated` is in order of customer, day, line item and location.

    `specs` are the market's calculations, with that of energy first. `inferred_names` are of lines never seen billed.
    """

    specs: tuple[Spec, ...]
    estimated: tuple[EstimatedAmount, ...]
    against_billed: tuple[AgainstBilled, ...]
    leaves_out: tuple[str, ...]
    inferred_names: tuple[str, ...] = ()

    @property
    def spec(self) -> Spec:
        return self.specs[0]

    @property
    def total(self) -> EstimatedSum:
        return added(self.estimated)

    @property
    def line_items(self) -> Mapping[str, EstimatedSum]:
        return self.items_of(self.estimated)

    def items_of(self, estimated: Sequence[EstimatedAmount]) -> Mapping[str, EstimatedSum]:
        """Some of the amounts by line item, in the spec's order."""
        names = dict.fromkeys(item.name for spec in self.specs for item in spec.line_items)
        of_item = {name: [amount for amount in estimated if amount.line_item == name] for name in names}
        return {name: added(amounts) for name, amounts in of_item.items() if amounts}

    @property
    def priced_items(self) -> dict[str, Decimal]:
        return {item: total.amount for item, total in self.line_items.items() if total.amount is not None}

    @property
    def complete(self) -> bool:
        """Whether every position is in the total, and they cover the whole of their days."""
        lacks_times = any(
            isinstance(finding, Finding) and finding.code == "no_position" for finding in self.findings.items
        )
        return self.total.complete and not lacks_times and not self.lacks_inputs and not self.unread

    @property
    def checked_something(self) -> bool:
        return self.total.amount is not None

    @property
    def lacks_inputs(self) -> bool:
        """Whether a price or a position is missing, or cannot be used."""
        return lacks_inputs(self)

    def exit_code(self, *, strict: bool = False) -> int:
        if self.lacks_inputs:
            return 2
        return super().exit_code(strict=strict)


def lacks_inputs(result: CommandResult) -> bool:
    singles = (finding for finding in result.findings.items if isinstance(finding, Finding))
    return any(finding.severity == "error" and finding.section == POSITIONS for finding in singles)
