"""Each account's dollars by day, and the identity that they must meet to the cent:

    settled = invoiced + not yet invoiced + invoice errors still outstanding + unexplained

What is invoiced comes from the lines' amounts, and what is outstanding from the findings. The accrual is what the
lines leave of the runs. So the identity fails if a dollar was lost or used twice on the way from a line to its
finding, but it cannot show that a run's own amount is wrong.
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date
from decimal import Decimal
from itertools import groupby, pairwise

from ...parsers.layouts.xml_rows import same_run
from ...validators.billing.entries import Entry, Settlements
from ...validators.findings.dollars import ZERO, Account
from ...validators.findings.finding import Finding
from ..invoices.findings import cents
from ..invoices.groups import days_between
from ..invoices.model import InvoiceId, Posting, Tie
from ..invoices.series import InvoiceSeries
from .differences import Difference, account_of, beyond_runs


@dataclass
class _LinesOfDay:
    """What the lines say of one account's day. `covered` is what they billed of its runs."""

    covered: Decimal = ZERO
    billed_unseen: Decimal = ZERO
    # The run that a change was billed from, though no line had billed it.
    changed_from: Entry | None = None
    has_line: bool = False
    is_skipped: bool = False
    # Its turn to be billed came on an invoice that is not given.
    is_in_gap: bool = False
    # The invoices whose lines for it could not be set against its runs.
    unchecked_on: list[InvoiceId] = field(default_factory=list)


class Books:
    """Posts the runs, the lines and the findings. `postings` has the outcome."""

    def __init__(
        self, settlements: Settlements, billed_on: Mapping[tuple[Account, int], InvoiceId], series: InvoiceSeries
    ) -> None:
        self._settlements, self._billed_on, self._series = settlements, billed_on, series
        self._days: dict[Account, _LinesOfDay] = defaultdict(_LinesOfDay)
        self._days_of: dict[tuple[str | None, str], list[date]] = defaultdict(list)
        for customer, day, item in settlements.histories:
            assert day is not None
            self._days_of[customer, item].append(day)
        self.postings: dict[Account, Posting] = defaultdict(Posting)

    def post(self, ties: Sequence[Tie], differences: Sequence[Difference], findings: Iterable[Finding]) -> None:
        """`ties` are as they were before any repayment was known, and `findings` as they are after."""
        repaying = {id(tie) for one in differences if one.repays for tie in one.ties}
        for tie in ties:
            if id(tie) in repaying:
                self._post_line(tie.if_whole or tie, repays=True)
            else:
                self._post_line(tie, repays=False)
        for difference in differences:
            self._post_difference(difference)
        for finding in findings:
            if finding.counted and finding.impact:
                account = Account(finding.customer, finding.date, finding.line_item or "")
                self.postings[account].outstanding += finding.impact
        self._mark_days_in_gaps(ties)
        first_billed: dict[tuple[str | None, str], date] = {}
        for account, history in self._settlements.histories.items():
            key, day = (account.customer, account.line_item), self._days[account]
            self._post_day(account, history, day)
            if day.has_line:
                first_billed.setdefault(key, history[0].date)
        for (customer, item), first in first_billed.items():
            for earlier in (day for day in self._days_of[customer, item] if day < first):
                # An invoice before the first that is given has most likely billed it.
                self.postings[Account(customer, earlier, item)].is_in_doubt = True

    def _mark_days_in_gaps(self, ties: Sequence[Tie]) -> None:
        """The days between two lines of an account, where an invoice between theirs is not given."""
        billing: dict[tuple[str | None, str], dict[date, InvoiceId]] = defaultdict(dict)
        for tie in reversed(ties):
            if tie.line_item and not (tie.resettlement or tie.line.statement):
                days = days_between(tie.first, tie.last)
                billing[tie.invoice.customer, tie.line_item] |= dict.fromkeys(days, tie.invoice)
        for (customer, item), by_day in billing.items():
            for earlier, later in pairwise(sorted(by_day)):
                if self._series.gap_between(by_day[earlier], by_day[later]):
                    for day in days_between(earlier, later)[1:-1]:
                        self._days[Account(customer, day, item)].is_in_gap = True

    def _on_absent_invoices(self, account: Account, history: Sequence[Entry], day: _LinesOfDay) -> set[int]:
        """The places of the runs that an invoice which is not given has billed, as far as the files show."""
        if day.is_in_gap and not (day.covered or day.billed_unseen or day.unchecked_on or day.is_skipped):
            return {0}
        statements = [entry.run.statement for entry in history]
        earlier = (run for statement in statements if statement for run in statement.earlier)
        absent = [run.run for run in earlier if self._series.lacks(account.customer, run.invoice)]
        return {
            place
            for place, statement in enumerate(statements)
            if statement and (account, place) not in self._billed_on
            if any(same_run(run, statement.run) for run in absent)
        }

    def _post_line(self, tie: Tie, *, repays: bool) -> None:
        if tie.expected is None and not repays:
            self._post_unchecked(tie)
            return
        assert tie.line.amount is not None
        left = -tie.line.amount * tie.sign
        for entry, sign in tie.parts:
            amount = -(entry.amount or ZERO) * sign * tie.sign
            left -= amount
            self._invoice(entry.account, amount, tie.invoice)
            self._days[entry.account].covered += amount
            self._days[entry.account].has_line = True
            if entry is self._days[entry.account].changed_from:
                self._days[entry.account].billed_unseen -= amount
                self._days[entry.account].changed_from = None
        for entry in tie.billed_unseen:
            self._days[entry.account].billed_unseen += entry.amount or ZERO
            self._days[entry.account].changed_from = entry
        account = account_of(tie)
        # A statement's line is spread over its line items, and needs a posting of its own only for what is left.
        if left or tie.statement is None:
            self._invoice(account, left, tie.invoice)
        beyond = tie.line.amount * tie.sign if tie.expected is None else beyond_runs(tie)
        if tie.statement is not None:
            # Its total may hold more than its line items do.
            self._leave_unexplained(account, -left - beyond)
        if tie.expected is not None:
            self._leave_unexplained(account, beyond - cents(beyond) if tie.outcome != "tied" else beyond)

    def _post_unchecked(self, tie: Tie) -> None:
        shares = list(_by_month(tie))
        for account, amount in shares:
            self._invoice(account, amount, tie.invoice)
            self._leave_unexplained(account, -amount)
            self.postings[account].is_apportioned |= len(shares) > 1
        for account in self._may_bill(tie):
            self._days[account].unchecked_on.append(tie.invoice)
            self._days[account].has_line = True

    def _may_bill(self, tie: Tie) -> Iterator[Account]:
        """An edge that cannot be read rules no day out."""
        customer = tie.invoice.customer
        if tie.line.statement:
            yield from (history[0].account for history in self._settlements.histories_on(customer, tie.first))
        elif tie.line_item is not None:
            days = days_between(tie.first, tie.last)
            if not days:
                first, last = tie.first or date.min, tie.last or date.max
                days = [day for day in self._days_of[customer, tie.line_item] if first <= day <= last]
            yield from (Account(customer, day, tie.line_item) for day in days)

    def _post_difference(self, difference: Difference) -> None:
        account, finding = difference.account, difference.finding
        for later, amount in difference.repaid_by:
            self._invoice(account, amount, later.invoice)
            self._invoice(later.account, -amount, later.invoice)
        if difference.in_reports:
            # The ISO gave it back without reissuing the report, so the runs still hold it.
            self._leave_unexplained(account, difference.left - difference.amount)
            return
        if difference.is_unchecked and not difference.repays:
            return
        if not difference.ties:
            if not (difference.is_established or difference.repaid_by):
                return
            assert finding is not None
            if finding.code == "invoice_total":
                self._invoice(account, -difference.amount, difference.invoice)
            for day in difference.days:
                self._skip(account._replace(day=day), difference.invoice)
        if not difference.is_established:
            self._leave_unexplained(account, difference.left)

    def _skip(self, account: Account, invoice: InvoiceId) -> None:
        """The run that should have been billed is an invoice's error, and so is not to be accrued as well."""
        in_force = [entry for entry in self._settlements.history(*account) if entry.issued_by(invoice.date)]
        if in_force:
            day = self._days[account]
            skipped = in_force[-1]
            if day.changed_from is not None:
                skipped = min(skipped, day.changed_from, key=lambda entry: entry.stamp)
                day.billed_unseen -= skipped.billable or ZERO
            day.covered += skipped.billable or ZERO
            day.is_skipped = True

    def _post_day(self, account: Account, history: Sequence[Entry], day: _LinesOfDay) -> None:
        posting = self.postings[account]
        posting.settled = _settled(history)
        unbilled = [entry for place, entry in enumerate(history) if (account, place) not in self._billed_on]
        if day.unchecked_on or history[-1].billable is None or history[-1].run.statement is not None:
            # The lines' dollars cannot be set against the runs, so only a run that no line can have billed is accrued.
            has_lines = day.has_line or day.is_skipped or len(unbilled) < len(history)
            accrued = _changes(unbilled, history, day) if has_lines else posting.settled
            posting.unexplained += posting.settled - day.covered - accrued
            posting.is_in_doubt |= bool(day.unchecked_on)
        else:
            accrued = posting.settled - day.covered - day.billed_unseen
            posting.unexplained += day.billed_unseen
            posting.on_absent_invoices += day.billed_unseen
            posting.is_in_doubt |= bool(day.billed_unseen)
        if elsewhere := [history[place] for place in self._on_absent_invoices(account, history, day)]:
            billed_elsewhere = _changes(elsewhere, history, day)
            accrued -= billed_elsewhere
            posting.unexplained += billed_elsewhere
            posting.on_absent_invoices += billed_elsewhere
            posting.is_in_doubt = True
        posting.not_yet_invoiced = accrued
        if accrued and self._series.has_gap_after(account.customer, history[-1].run.issued):
            posting.is_in_doubt = True

    def _invoice(self, account: Account, amount: Decimal, invoice: InvoiceId) -> None:
        posting = self.postings[account]
        posting.invoiced = (posting.invoiced or ZERO) + amount
        posting.by_invoice[invoice] = posting.by_invoice.get(invoice, ZERO) + amount

    def _leave_unexplained(self, account: Account, amount: Decimal) -> None:
        if amount:
            self.postings[account].unexplained += amount


def _settled(history: Sequence[Entry]) -> Decimal:
    """The latest amount, even where a change on the way to it is not known."""
    if history[-1].billable is not None:
        return history[-1].billable
    return sum((entry.change or ZERO for entry in history), ZERO)


def _changes(unbilled: Sequence[Entry], history: Sequence[Entry], day: _LinesOfDay) -> Decimal:
    total = ZERO
    for entry in unbilled:
        statement = entry.run.statement
        if statement is not None:
            # It gives its own change, which needs no earlier run.
            change = statement.changes.get(entry.run.line_item)
            total += (entry.change or ZERO) if change is None else change
        elif not any(entry.issued_by(invoice.date) for invoice in day.unchecked_on):
            is_first_given = entry is history[0]
            if not (is_first_given and day.has_line):
                total += entry.change or ZERO
    return total


def _by_month(tie: Tie) -> Iterator[tuple[Account, Decimal]]:
    """A line that no report spreads over its days, shared among the months by how many of the days each has."""
    if tie.line.amount is None:
        return
    account, days = account_of(tie), days_between(tie.first, tie.last)
    left = amount = -tie.line.amount * tie.sign
    months = [list(in_month) for _, in_month in groupby(days, key=lambda day: (day.year, day.month))]
    for in_month in months[:-1]:
        share = cents(amount * len(in_month) / len(days))
        left -= share
        yield account._replace(day=in_month[0]), share
    yield account._replace(day=months[-1][0] if months else account.day), left


def out_of_balance(postings: Mapping[Account, Posting]) -> dict[tuple[str | None, str], Decimal]:
    """By customer and line item, how far an account misses the identity. It is empty unless Tieout is at fault."""
    misses: dict[tuple[str | None, str], Decimal] = defaultdict(Decimal)
    for account, posting in postings.items():
        accounted = (posting.invoiced or ZERO) + posting.not_yet_invoiced + posting.outstanding + posting.unexplained
        misses[account.customer, account.line_item] += posting.settled - accounted
    return {account: cents(miss) for account, miss in misses.items() if cents(miss)}
