"""An estimate against what was billed. Every dollar of difference is unconfirmed."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from datetime import date
from decimal import Decimal

from ..invoice.groups import days_between
from ..invoice.model import Tie
from ..ledger.entries import Ledger
from ..results.dollars import ZERO, Account
from ..results.finding import Finding
from .model import AgainstBilled, EstimatedAmount, added


class BilledComparison:
    """Sets the `amounts` of an estimate against reports, then invoices. `findings` gathers the differences."""

    def __init__(self, amounts: Sequence[EstimatedAmount]) -> None:
        self.findings: list[Finding] = []
        self._by_account: dict[Account, list[EstimatedAmount]] = {}
        # The dollars of each account that a report's row has counted, and the accounts that an invoice's row has.
        self._counted: dict[Account, Decimal] = {}
        self._invoiced: set[Account] = set()
        for each in amounts:
            self._by_account.setdefault(Account(each.customer, each.date, each.line_item), []).append(each)

    def with_reports(self, ledger: Ledger) -> Iterator[AgainstBilled]:
        """Each day's line item against its latest run."""
        for account in self._by_account:
            history = ledger.history(*account)
            if history:
                entry = history[-1]
                file = entry.sources[0].file if entry.sources else entry.run.file
                billed = _billed(account.customer, entry.date, entry.date, account.line_item, entry.amount, file)
                row = self._compare(replace(billed, remark=entry.remark if entry.amount is None else ""))
                if row.outcome == "differs" and row.difference is not None:
                    self._counted[account] = row.difference
                    self.findings.append(self._finding(row, row.difference))
                yield row

    def with_invoices(self, ties: Sequence[Tie]) -> Iterator[AgainstBilled]:
        """Lines for one item and period are added up, so that a resettlement goes with what it resettles."""
        customers = {account.customer for account in self._by_account}
        periods: dict[tuple[str | None, date, date, str], list[Tie]] = {}
        for tie in ties:
            customer = tie.invoice.customer if len(customers) > 1 or None not in customers else None
            if customer is None and len(customers) == 1:
                (customer,) = customers
            if tie.line_item and tie.first and tie.last and tie.line.amount is not None:
                periods.setdefault((customer, tie.first, tie.last, tie.line_item), []).append(tie)
        for (customer, first, last, item), lines in periods.items():
            if not any(Account(customer, day, item) in self._by_account for day in days_between(first, last)):
                continue
            amount = sum((-(tie.line.amount or ZERO) * tie.sign for tie in lines), ZERO)
            billed = _billed(customer, first, last, item, amount, lines[0].invoice.path, lines[0].line.line)
            if all(tie.resettlement for tie in lines):
                billed = replace(billed, remark="the line bills only a change")
            elif len({tie.invoice for tie in lines if not tie.resettlement}) > 1 or self._invoiced & _accounts(billed):
                billed = replace(billed, remark="several invoices bill these days")
            yield self._beyond_the_reports(self._compare(billed))

    def _beyond_the_reports(self, row: AgainstBilled) -> AgainstBilled:
        """Of an invoice line's difference, only what the reports of its days have not shown is new."""
        if row.difference is None:
            return row
        self._invoiced |= _accounts(row)
        counted = sum((self._counted.get(account, ZERO) for account in _accounts(row)), ZERO)
        if not self._is_rounding(row.difference - counted, row):
            self.findings.append(self._finding(row, row.difference - counted))
        return replace(row, remark=f"{counted:+,f} is counted in the reports' rows") if counted else row

    def _amounts(self, row: AgainstBilled) -> list[EstimatedAmount]:
        return [each for account in _accounts(row) for each in self._by_account.get(account, ())]

    def _is_rounding(self, difference: Decimal, row: AgainstBilled) -> bool:
        return abs(difference) <= sum(float(each.intervals.allowances[each.rows].sum()) for each in self._amounts(row))

    def _compare(self, row: AgainstBilled) -> AgainstBilled:
        amounts = self._amounts(row)
        estimate = added(amounts)
        row = replace(row, estimate=estimate.amount)
        if row.remark or row.billed is None:
            return row
        if estimate.amount is None or not estimate.complete:
            return replace(row, remark="the estimate lacks a price, a position or a parameter")
        difference = estimate.amount - row.billed
        if self._is_rounding(difference, row):
            return replace(row, difference=difference, outcome="tied")
        if not all(each.whole_day for each in amounts) or not self._by_account.keys() >= _accounts(row):
            return replace(row, remark="the positions cover only part of that time")
        return replace(row, difference=difference, outcome="differs")

    def _finding(self, row: AgainstBilled, worth: Decimal) -> Finding:
        period = f"{row.first}" if row.first == row.last else f"{row.first} to {row.last}"
        message = f"{row.line_item} for {period} is billed at {row.billed:,f}, and estimated at {row.estimate:,f}."
        if worth != row.difference:
            message += " The findings on the reports of those days have the rest of the difference."
        elif self._amounts(row)[0].intervals.rule.approximate:
            message += " What the estimate leaves out may explain that."
        return Finding(
            "estimate_differs",
            "warning",
            row.file,
            message,
            row.line,
            column=row.line_item,
            reported=row.billed,
            expected=row.estimate,
            difference=row.difference,
            impact=worth,
            unconfirmed_impact=worth,
            estimated=True,
            line_item=row.line_item,
            date=row.first,
            customer=row.customer,
        )


def _accounts(row: AgainstBilled) -> set[Account]:
    return {Account(row.customer, day, row.line_item) for day in days_between(row.first, row.last)}


def _billed(
    customer: str | None, first: date, last: date, item: str, amount: Decimal | None, file: str, line: int | None = None
) -> AgainstBilled:
    return AgainstBilled(customer, first, last, item, None, amount, None, "not_compared", file, line, "")
