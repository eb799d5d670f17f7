"""What each invoice line bills beyond its runs, and which of those differences put others right."""

from __future__ import annotations

from collections import Counter, defaultdict, deque
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from datetime import date
from decimal import Decimal

from ...specs.headers import header_key
from ...validators.billing.entries import Settlements
from ...validators.findings.dollars import ZERO, Account
from ...validators.findings.finding import Finding
from ..invoices.findings import TOTAL_ITEM, cents
from ..invoices.groups import days_between
from ..invoices.model import InvoiceId, Tie
from ..invoices.series import InvoiceSeries

_MOST_PARTS = 4
# How many open differences of one amount, or on one day, a line is tried against. It keeps the time linear.
_MOST_TRIED = 50


@dataclass(eq=False)
class Difference:
    """Dollars that an invoice billed and its runs do not account for, positive when the ISO owes them back.

    It comes from lines (`ties`, of which the last answers for all), from a `finding` on skipped days or on a total,
    or from errors `in_reports` that were billed as printed. `left` is what has not been set against another.
    """

    invoice: InvoiceId
    account: Account
    days: Sequence[date]
    amount: Decimal
    ties: Sequence[Tie] = ()
    finding: Finding | None = None
    in_reports: bool = False
    left: Decimal = field(init=False)
    # The differences that it was set against, each with the part of this one that was settled.
    repaid_by: list[tuple[Difference, Decimal]] = field(default_factory=list)
    repays: list[tuple[Difference, Decimal]] = field(default_factory=list)
    # The earlier line that has already made the same repayment.
    repeats: Difference | None = None
    # Why what is left of it cannot be established.
    doubt: str = ""

    def __post_init__(self) -> None:
        self.left = self.amount

    @property
    def is_unchecked(self) -> bool:
        """Its amount then holds only if no run is missing."""
        return bool(self.ties) and self.ties[-1].outcome == "not_checked"

    @property
    def is_priced(self) -> bool:
        return not self.is_unchecked and not (self.ties and self.ties[-1].why_not_priced)

    @property
    def is_settled(self) -> bool:
        return not self.left and bool(self.repaid_by or self.repays)

    @property
    def is_established(self) -> bool:
        return self.finding is not None and self.finding.counted and not self.doubt


def differences_of(ties: Sequence[Tie], findings: Sequence[tuple[Finding, InvoiceId]]) -> list[Difference]:
    """One for each line that does not tie, each skipped stretch of days and each wrong amount to pay."""
    differences, on_lines = [], {}
    for finding, invoice in findings:
        if finding.code in ("mismatch", "billed_twice") and finding.expected is not None:
            on_lines[invoice, finding.line] = finding
        elif finding.code in ("days_skipped", "invoice_total") and finding.impact:
            ends = [date.fromisoformat(finding.key[edge]) for edge in ("From", "To") if edge in finding.key]
            account = Account(invoice.customer, finding.date, finding.line_item or "")
            days = days_between(*ends) if ends else []
            differences.append(Difference(invoice, account, days, finding.impact, finding=finding))
    for together in _tied_together(ties):
        tie = together[-1]
        if tie.outcome == "differs":
            amount = cents(beyond_runs(tie))
        elif tie.if_whole is not None:
            amount = cents(beyond_runs(tie.if_whole))
        else:
            amount = cents(sum(((part.line.amount or ZERO) * part.sign for part in together), ZERO))
        finding_on_it = on_lines.get((tie.invoice, tie.line.line))
        days = days_between(tie.first, tie.last)
        differences.append(Difference(tie.invoice, account_of(tie), days, amount, together, finding_on_it))
    return differences


def _tied_together(ties: Iterable[Tie]) -> Iterator[list[Tie]]:
    """The lines that differ, and those that were not checked. A reversal goes with its rebill."""
    unchecked: dict[object, list[Tie]] = {}
    for tie in ties:
        if tie.outcome == "differs":
            yield [tie]
        elif tie.outcome == "not_checked":
            unchecked.setdefault((tie.invoice, tie.answered_by or tie.line.line), []).append(tie)
    yield from unchecked.values()


def errors_in_reports(ties: Iterable[Tie], settlements: Settlements) -> Iterator[Difference]:
    """The errors of the runs that stand, each with the first line for its day, as a run may carry one on."""
    latest = (history[-1] for history in settlements.histories.values())
    standing = {entry.account: entry.run for entry in latest if entry.run.in_error}
    taken: set[int] = set()
    for tie in ties:
        for entry, sign in tie.parts:
            run = standing.get(entry.account)
            if run is None or id(run) in taken:
                continue
            if sign * tie.sign < 0 and not tie.as_corrected:
                taken.add(id(run))
                yield Difference(tie.invoice, entry.account, [entry.date], run.in_error, in_reports=True)


def account_of(tie: Tie) -> Account:
    """With the day on which what the reports do not account for is posted."""
    return Account(tie.invoice.customer, tie.first or tie.invoice.date, tie.line_item or tie.line.item)


def beyond_runs(tie: Tie) -> Decimal:
    assert tie.line.amount is not None
    assert tie.expected is not None
    return (tie.line.amount - tie.expected) * tie.sign


class _Outstanding:
    """One customer's differences that no later one has put right yet."""

    def __init__(self) -> None:
        self._by_amount: dict[Decimal, deque[Difference]] = defaultdict(deque)
        # By line item and by whether the ISO owes, so that only those that could be repaid are looked at.
        self._by_day: dict[tuple[str, bool, date], deque[Difference]] = defaultdict(deque)
        self._by_item: dict[str, list[Difference]] = defaultdict(list)
        self._totals: dict[str, Decimal] = defaultdict(Decimal)

    def add(self, difference: Difference) -> None:
        item = difference.account.line_item
        self._by_amount[difference.left].append(difference)
        for day in difference.days:
            self._by_day[item, difference.left > 0, day].append(difference)
        for key in (item, ""):
            self._by_item[key].append(difference)
            self._totals[key] += difference.left

    def settle(self, earlier: Difference, later: Difference, amount: Decimal) -> None:
        earlier.left -= amount
        later.left += amount
        earlier.repaid_by.append((later, amount))
        later.repays.append((earlier, amount))
        for key in (earlier.account.line_item, ""):
            self._totals[key] -= amount
        if earlier.left:
            self._by_amount[earlier.left].append(earlier)

    def of_amount(self, amount: Decimal) -> list[Difference]:
        return _oldest_open(self._by_amount[amount], lambda earlier: earlier.left == amount)

    def on_same_days(self, later: Difference) -> list[Difference]:
        """Those of its line item that go the other way."""
        keys = ((later.account.line_item, later.left < 0, day) for day in later.days)
        by_day = (_oldest_open(self._by_day[key], lambda one: bool(one.left)) for key in keys if key in self._by_day)
        return list(dict.fromkeys(earlier for on_day in by_day for earlier in on_day))

    def adding_up_to(self, amount: Decimal, item: str) -> list[Difference]:
        """All of an item's, or with "" all of the customer's, if that is their sum."""
        if self._totals[item] != amount:
            return []
        self._by_item[item] = [earlier for earlier in self._by_item[item] if earlier.left]
        return self._by_item[item]


def _oldest_open(differences: deque[Difference], is_open: Callable[[Difference], bool]) -> list[Difference]:
    """Those before them that are no longer open are dropped for good."""
    oldest: list[Difference] = []
    while differences and len(oldest) < _MOST_TRIED:
        if is_open(difference := differences.popleft()):
            oldest.append(difference)
    differences.extendleft(reversed(oldest))
    return oldest


def set_off(differences: Sequence[Difference], series: InvoiceSeries) -> None:
    """Let each difference repay the earlier ones that it puts right. This changes their `left`.

    The amounts decide, not the names. Only an exact amount repays across days or line items, since two errors that
    have nothing to do with each other must both stand.
    """
    outstanding: dict[str | None, _Outstanding] = defaultdict(_Outstanding)
    regular = _regular_lines(differences)
    unexplained: dict[object, list[Difference]] = defaultdict(list)
    repayments: dict[object, Difference] = {}
    # On one invoice, an error comes before the line that adjusts it.
    for later in sorted(differences, key=lambda one: (series.place(one.invoice), _adjusts(one), not one.in_reports)):
        owed = outstanding[later.invoice.customer]
        if later.left and later.ties and not (_has_no_item(later) and _name(later) in regular):
            _repay(later, owed, series)
            if later.left and later.is_unchecked and _adjusts(later):
                _repay_in_parts(later, unexplained, owed, series)
        if later.left and not later.is_unchecked:
            owed.add(later)
        repayment = (later.account, len(later.days), later.amount)
        if later.repays:
            repayments[repayment] = later
        elif later.is_unchecked:
            later.repeats = repayments.get(repayment)


def _repay(later: Difference, owed: _Outstanding, series: InvoiceSeries) -> None:
    on_same_days = [earlier for earlier in owed.on_same_days(later) if _may_repay(later, earlier, series)]
    exactly = next(_exact_matches(later, owed, on_same_days, series), None)
    if exactly:
        for earlier in exactly:
            owed.settle(earlier, later, earlier.left)
        return
    tie = later.ties[-1]
    if not _adjusts(later) and abs(later.amount) > abs(tie.line.amount or ZERO):
        # It is too small to be the rebill that it was taken for, so its difference is not real.
        return
    priced = [earlier for earlier in on_same_days if earlier.is_priced and not earlier.in_reports]
    if not later.is_priced:
        # More than is owed would be a resettlement, whose run is missing.
        is_within = abs(later.left) < abs(sum((earlier.left for earlier in priced), ZERO))
        if later.ties[-1].if_whole is None or not is_within:
            return
    for earlier in priced:
        if later.left:
            owed.settle(earlier, later, earlier.left if abs(earlier.left) < abs(later.left) else -later.left)


def _repay_in_parts(
    later: Difference, unexplained: dict[object, list[Difference]], owed: _Outstanding, series: InvoiceSeries
) -> None:
    """Lines of one name, or of one period, that nothing explains, may together put an error right to the cent."""
    customer, name, _ = _name(later)
    for alike in (unexplained[customer, name], unexplained[customer, *later.days[:1], *later.days[-1:]]):
        alike.append(later)
        for count in range(2, min(len(alike), _MOST_PARTS) + 1):
            parts = [part for part in alike[-count:] if part.left]
            for earlier in owed.of_amount(-sum((part.left for part in parts), ZERO)):
                if earlier.left and all(_may_repay(part, earlier, series) for part in parts):
                    for part in parts:
                        owed.settle(earlier, part, -part.left)
                    return


def _exact_matches(
    later: Difference, owed: _Outstanding, on_same_days: Sequence[Difference], series: InvoiceSeries
) -> Iterator[Sequence[Difference]]:
    """The likeliest first."""
    wanted = -later.left
    yield from ([earlier] for earlier in on_same_days if earlier.left == wanted)
    for in_reports in ((False, True), (False,), (True,)):
        some = [earlier for earlier in on_same_days if earlier.in_reports in in_reports]
        if sum(earlier.left for earlier in some) == wanted:
            yield some
    yield from ([earlier] for earlier in owed.of_amount(wanted) if _may_repay(later, earlier, series))
    for item in (later.account.line_item, ""):
        every = owed.adding_up_to(wanted, item)
        if every and all(_may_repay(later, earlier, series) for earlier in every):
            yield every


def _may_repay(later: Difference, earlier: Difference, series: InvoiceSeries) -> bool:
    adjusts = _adjusts(later)
    invoices_on = series.place(later.invoice) - series.place(earlier.invoice)
    if invoices_on < 0 or (invoices_on == 0 and not adjusts):
        return False
    if earlier.in_reports and not adjusts:
        return False
    return adjusts or earlier.account.line_item in (later.account.line_item, TOTAL_ITEM)


def _adjusts(difference: Difference) -> bool:
    """Whether its line may be there only to put something right, and is no day's first bill."""
    if not difference.ties:
        return False
    tie = difference.ties[-1]
    return _has_no_item(difference) or tie.resettlement or tie.billed_before is not None or not difference.days


def _has_no_item(difference: Difference) -> bool:
    return difference.ties[-1].line_item is None


def _name(difference: Difference) -> tuple[str | None, str, Decimal]:
    return difference.invoice.customer, header_key(difference.ties[-1].line.item), difference.amount


def _regular_lines(differences: Iterable[Difference]) -> set[tuple[str | None, str, Decimal]]:
    """A fee that comes again for other days is no repayment, though an error may be of just its size."""
    unknown = (one for one in differences if one.ties and _has_no_item(one) and not one.ties[-1].resettlement)
    periods = {(_name(one), one.account.day) for one in unknown}
    return {name for name, count in Counter(name for name, _ in periods).items() if count > 1}
