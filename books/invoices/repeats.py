"""Days that are billed twice on lines that no spec covers. With no report to prove it, nothing is established."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from datetime import date
from decimal import Decimal
from itertools import pairwise

from ...parsers.invoices.labels import is_carried
from ...parsers.problems import quoted
from ...specs.headers import header_key
from ...validators.findings.dollars import ZERO
from ...validators.findings.finding import Addend, Finding
from .findings import finding_on, priced
from .groups import LineNames, days_between
from .model import InvoiceId, Tie


@dataclass(eq=False)
class _Charge:
    """A line's `amount` is positive when the customer owes it. `repeats` is the line that billed its days before."""

    tie: Tie
    amount: Decimal
    days: list[date]
    repeats: "_Charge | None" = None
    is_taken_back: bool = False

    @property
    def key(self) -> tuple[date, date, Decimal]:
        return self.days[0], self.days[-1], self.amount

    @property
    def details(self) -> tuple[str, ...]:
        """What may tell apart an item's lines for one period, such as the asset that each is for."""
        return tuple(map(header_key, (self.tie.line.kind, *self.tie.line.comments)))


@dataclass
class _ChargesOfItem:
    """One customer's lines of one name, so far."""

    by_amount: dict[object, list[_Charge]] = field(default_factory=lambda: defaultdict(list))
    by_details: dict[object, _Charge] = field(default_factory=dict)
    by_day: dict[tuple[date, object], _Charge] = field(default_factory=dict)
    # By day, the last line that billed it again for another amount or period.
    overlaps: dict[date, _Charge] = field(default_factory=dict)


def billed_twice_unchecked(ties: Sequence[Tie], names: LineNames) -> Iterator[tuple[Finding, InvoiceId]]:
    """A warning on each such line that no later line takes back. Give the ties oldest first."""
    charges: dict[tuple[str | None, str], list[_Charge]] = defaultdict(list)
    refunds: Counter[tuple[str | None, Decimal]] = Counter()
    for tie in ties:
        if tie.line_item is not None or not tie.line.amount or is_carried(tie.line.item):
            continue
        amount = tie.line.amount * tie.sign
        if days := days_between(tie.first, tie.last):
            charges[tie.invoice.customer, names.name_and_role(tie.line)[0]].append(_Charge(tie, amount, days))
    waits = (market.invoice.resettled_after_days for market in names.library.markets)
    resettled_after_days = min(filter(None, waits), default=None)
    taking_back = {id(charge.tie) for of_item in charges.values() for charge in _follow(of_item, resettled_after_days)}
    for tie in ties:
        if tie.line_item is None and tie.line.amount and id(tie) not in taking_back:
            refunds[tie.invoice.customer, -tie.line.amount * tie.sign] += tie.resettlement or tie.first is None
    for (customer, _), of_item in charges.items():
        for charge in of_item:
            if charge.repeats is None or charge.is_taken_back or charge.repeats.is_taken_back:
                continue
            if refunds[customer, charge.amount]:
                refunds[customer, charge.amount] -= 1
            else:
                yield _finding(charge, charge.repeats), charge.tie.invoice


def _follow(charges: Sequence[_Charge], resettled_after_days: int | None) -> Iterator[_Charge]:
    """Mark the repeats among one item's lines, and what is taken back. Yields the lines that take another back."""
    seen = _ChargesOfItem()
    shares_edges = _to_is_next_from(charges)
    for charge in charges:
        first, last, amount = charge.key
        if opposite := seen.by_amount[first, last, -amount]:
            opposite.pop().is_taken_back = True
            yield charge
            continue
        days = charge.days[:-1] if shares_edges else charge.days
        for overlap in (seen.overlaps[day] for day in days if day in seen.overlaps):
            overlap.is_taken_back |= overlap.amount * amount < 0
        twin = seen.by_details.get((charge.key, charge.details))
        if twin is not None and not twin.is_taken_back:
            charge.repeats = twin
        elif not charge.tie.resettlement and not _is_long_past(charge.tie, resettled_after_days):
            earlier = (seen.by_day[day, charge.details] for day in days if (day, charge.details) in seen.by_day)
            charge.repeats = next((other for other in earlier if _bills_again(charge, other)), None)
            seen.overlaps |= dict.fromkeys(days if charge.repeats else (), charge)
        if charge.repeats is None:
            seen.by_details[charge.key, charge.details] = charge
        seen.by_amount[charge.key].append(charge)
        if not charge.tie.resettlement:
            for key in ((day, charge.details) for day in days):
                if key not in seen.by_day or seen.by_day[key].is_taken_back:
                    seen.by_day[key] = charge


def _to_is_next_from(charges: Sequence[_Charge]) -> bool:
    """Whether To is plainly the day after the period: each is the next From, twice at least or on a month's first."""
    periods = sorted({charge.key[:2] for charge in charges})
    if all(first < last and first.day == last.day == 1 for first, last in periods):
        return True
    joints = [later[0] == earlier[1] > earlier[0] for earlier, later in pairwise(periods)]
    return sum(joints) > max(1, len(joints) / 2)


def _is_long_past(tie: Tie, resettled_after_days: int | None) -> bool:
    if resettled_after_days is None or tie.invoice.date is None or tie.last is None:
        return False
    return (tie.invoice.date - tie.last).days > resettled_after_days


def _bills_again(charge: _Charge, earlier: _Charge) -> bool:
    """A resettlement is much smaller than the bill, and one invoice may have several lines for one period."""
    is_same_period = charge.key[:2] == earlier.key[:2]
    ratio = (charge.amount / len(charge.days)) / (earlier.amount / len(earlier.days))
    if earlier.is_taken_back:
        return False
    if charge.tie.invoice == earlier.tie.invoice:
        return not is_same_period and abs(ratio - 1) < Decimal("0.01")
    return Decimal("0.5") < ratio < 2


def _finding(charge: _Charge, earlier: _Charge) -> Finding:
    tie, other = charge.tie, earlier.tie
    where = f"line {other.line.line}"
    if other.invoice != tie.invoice:
        where += f" of invoice {other.invoice.name}"
    is_exact = charge.key == earlier.key
    extent = "the same days and amount" if is_exact else "some of the same days"
    message = f"{quoted(tie.line.item)} is billed on {where} too, for {extent}. No report shows which is right."
    finding = replace(
        finding_on(tie, "billed_twice", message),
        column="Amount",
        line_item=tie.line.item,
        date=tie.first,
        other_lines=(other.line.line,) if other.invoice.path == tie.invoice.path else (),
    )
    if not is_exact:
        return replace(finding, why_not_priced="no report gives those days' share of the line")
    addend = Addend(f"Billed already on {where}", other.invoice.path, other.line.line, other.line.amount or ZERO, ZERO)
    return priced(finding, charge.amount, [addend], established=False)
