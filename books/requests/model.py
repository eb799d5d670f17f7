"""What a dispute comes to: a claim for each customer and invoice, and what was left out of them."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import date
from decimal import Decimal

from ...specs import Market
from ...specs.deadlines import OpenUntil
from ...specs.market import Procedure, RequestKind
from ...specs.today import today
from ...validators.findings.dollars import ZERO, Dollars
from ...validators.findings.finding import Addend, Finding, Location, dollars_of, evidence_of
from ...validators.findings.result import FileSummary
from ...validators.findings.run_totals import Statement
from .meter_deadlines import MeterSchedule, meter_schedule


@dataclass(frozen=True)
class Contact:
    """Who a request is from. Anything left out is a visible blank."""

    name: str = ""
    company: str = ""
    email: str = ""
    phone: str = ""


@dataclass(frozen=True)
class MovedCell:
    """A billed cell that the errors move. `sign` turns its change into dollars owed to the customer."""

    cell: Finding
    sign: int


@dataclass(frozen=True)
class LeftOut:
    """An error that is in no request, and why."""

    finding: Finding
    reason: str


@dataclass(frozen=True)
class TimeLimit:
    """The `deadline` for an operating `day`, or for an invoice, and the date that it is `counted_from`."""

    day: date | None
    counted_from: date
    deadline: date


@dataclass(frozen=True)
class Claim:
    """One request. Its `errors` are largest first, and only their established dollars are asked for.

    `files` are those that it cites. `cautions` are for its author, and never go in the letter. `warnings`
    are those of them that say why it may be refused. A request `is_meter_data` throughout, or not at all.
    Where the market has several `kind`s of request, it may be about `statements` and not an invoice. `subject` has
    the line item and the month, where it must keep to one.
    """

    market: Market
    customer: str
    customer_name: str
    invoice_number: str
    invoice_date: date | None
    invoice_file: str | None
    errors: Sequence[Finding]
    moved_cells: Sequence[MovedCell]
    files: Sequence[FileSummary]
    days: Sequence[date]
    cautions: Sequence[str] = ()
    warnings: Sequence[str] = ()
    is_meter_data: bool = False
    kind: RequestKind | None = None
    statements: Sequence[Statement] = ()
    subject: tuple[str, ...] = ()

    @property
    def procedure(self) -> Procedure | None:
        if self.is_meter_data:
            return self.market.meter_dispute
        return self.market.dispute

    @property
    def deadline(self) -> date | None:
        """The earliest, if it is about several statements."""
        return min((limit.deadline for limit in self.time_limits), default=None)

    @property
    def open_until(self) -> OpenUntil | None:
        """The rule for its deadline, if that runs back from a later run."""
        if self.procedure is None or self.kind is None or not self.kind.is_open:
            return None
        return self.procedure.open_until

    @property
    def deadline_source(self) -> str:
        rule = self.open_until or (self.procedure and self.procedure.deadline)
        if rule:
            return rule.source
        return next((schedule.request.source for schedule in self.meter_schedules), "")

    @property
    def deadline_doubt(self) -> str:
        """Why it may be wrong, if it is counted from a statement that is not at hand."""
        if not self.meter_schedules or (self.procedure and self.procedure.deadline):
            return ""
        return self.meter_schedules[0].request.doubt

    @property
    def meter_schedules(self) -> list[MeterSchedule]:
        """For a request about meter data, one for each of its months, oldest first."""
        if not self.is_meter_data:
            return []
        months = sorted({day.replace(day=1) for day in self.days})
        return list(filter(None, (meter_schedule(self.market, month, self.invoice_date) for month in months)))

    @property
    def next_deadline(self) -> date | None:
        """The first that has not passed. For meter data that may be one for a correction, which needs no request."""
        steps = (step.deadline for schedule in self.meter_schedules for step in schedule.corrections)
        deadlines = [*steps, *(limit.deadline for limit in self.time_limits)]
        return min((deadline for deadline in deadlines if deadline >= today()), default=None)

    @property
    def time_limits(self) -> list[TimeLimit]:
        """One for each statement or day of meter data, or for the invoice. None at all unless each is known."""
        rule, open_until = self.procedure and self.procedure.deadline, self.open_until
        if not rule:
            by_month = {schedule.month: schedule for schedule in self.meter_schedules}
            schedules = ((day, by_month.get(day.replace(day=1))) for day in self.days)
            return [TimeLimit(day, month.counted_from, month.request.deadline) for day, month in schedules if month]
        limits = []
        for issued, day in [(statement.issued, statement.day) for statement in self.statements] or [
            (self.invoice_date, None)
        ]:
            start = issued
            if open_until is not None:
                start = day and open_until.date_of_run(day)
            if start is None:
                return []
            deadline = rule.before(start, open_until.business_days) if open_until else rule.after(start)
            limits.append(TimeLimit(day, start, deadline))
        return limits

    @property
    def dollars(self) -> Dollars:
        return sum(map(dollars_of, self.errors), Dollars())

    @property
    def amount(self) -> Decimal:
        return self.dollars.established

    @property
    def is_priced_in_full(self) -> bool:
        return all(error.impact_kind in ("established", None) and not error.unconfirmed_impact for error in self.errors)

    @property
    def for_customer(self) -> Decimal:
        return sum((max(claimed(error), ZERO) for error in self.errors), ZERO)

    @property
    def for_iso(self) -> Decimal:
        return self.for_customer - self.amount

    @property
    def estimated(self) -> Decimal:
        return sum((claimed(error) for error in self.errors if error.estimated), ZERO)

    @property
    def by_line_item(self) -> dict[str, Decimal]:
        totals: dict[str, Decimal] = {}
        for error in self.errors:
            for item, amount in claimed_by_line_item(error).items():
                totals[item] = totals.get(item, ZERO) + amount
        return dict(sorted(totals.items()))


@dataclass(frozen=True)
class Dispute:
    """`cautions` are the warnings that bear on no one claim. It is `in_doubt` if some own data was withheld."""

    claims: Sequence[Claim]
    left_out: Sequence[LeftOut]
    cautions: Sequence[Finding]
    in_doubt: bool


def claimed(error: Finding) -> Decimal:
    return dollars_of(error).established


def settling_lines(error: Finding) -> list[Addend]:
    """For an error on an invoice, the other lines that have settled a part of it."""
    evidence = evidence_of(error)
    return [addend for addend in evidence.addends if addend.name.startswith("Set against")] if evidence else []


def set_against(error: Finding) -> Decimal:
    """What those lines come to, in the invoice's own sense."""
    return sum((addend.used for addend in settling_lines(error)), ZERO)


def authority(error: Finding, procedure: Procedure | None) -> tuple[str | None, str | None]:
    """The basis and the source of the rule that an error breaks. With no formula, that is the procedure's grounds."""
    evidence = evidence_of(error)
    if evidence is not None and evidence.working is not None:
        return evidence.working.rule.basis, evidence.working.rule.source or None
    grounds = procedure.grounds if procedure else {}
    if error.code == "own_differs":
        return None, grounds.get("own_figure")
    return None, grounds.get("invoice") if error.report is None else None


def is_of_run(error: Finding, statement: Statement) -> bool:
    """Whether an error is in what a statement adds to the bill, and not in the day's amount that the next restates."""
    return error.code == "misquoted" or error.column in statement.change_headers


def billed_elsewhere(error: Finding) -> Mapping[str, Decimal]:
    evidence = evidence_of(error)
    return evidence.billed_elsewhere if evidence else {}


def claimed_by_line_item(error: Finding) -> Mapping[str, Decimal]:
    evidence = evidence_of(error)
    return evidence.by_line_item if evidence else {}


def part_in(
    error: Finding,
    amounts: Mapping[str, Decimal],
    *,
    billed_before: Mapping[str, Decimal] | None = None,
    other_sizes: Sequence[Location] = (),
) -> Finding:
    """The error with only these `amounts`, by line item. The keywords are as on `Evidence`."""
    evidence = evidence_of(error)
    assert evidence is not None
    rest = dict(evidence.billed_elsewhere)
    for item, amount in evidence.by_line_item.items():
        rest[item] = rest.get(item, ZERO) + amount - amounts.get(item, ZERO)
    part = replace(
        evidence,
        by_line_item=amounts,
        billed_elsewhere={item: amount for item, amount in rest.items() if amount},
        billed_before={item: amount for item, amount in (billed_before or evidence.billed_before).items() if amount},
        other_sizes=tuple(other_sizes) or evidence.other_sizes,
    )
    return replace(
        error,
        impact=sum(amounts.values(), ZERO),
        line_item=max(amounts, key=lambda item: abs(amounts[item])),
        unconfirmed_impact=error.unconfirmed_impact if error.line_item in amounts else ZERO,
        _evidence=lambda: part,
    )


def towards(wanted: Decimal, amount: Decimal) -> Decimal:
    """As much of `amount` as lies between nothing and `wanted`."""
    return min(max(amount, min(wanted, ZERO)), max(wanted, ZERO))
