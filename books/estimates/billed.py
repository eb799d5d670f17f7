"""An estimate against what was billed. Every dollar of difference is unconfirmed."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from datetime import date
from decimal import Decimal

from ...specs import Spec
from ...specs.business_days import month_end
from ...specs.headers import header_key, id_key
from ...validators.billing.entries import Entry, Settlements
from ...validators.findings.dollars import ZERO, Account
from ...validators.findings.finding import Finding
from ...validators.findings.identity import Subject, labelled_row
from ..invoices.groups import days_between
from ..invoices.model import Tie
from .model import AgainstBilled, EstimatedAmount, added
from .term_lines import TermLines


class BilledComparison:
    """Sets the `amounts` of an estimate against reports, then invoices. `findings` gathers the differences."""

    def __init__(self, spec: Spec, amounts: Sequence[EstimatedAmount]) -> None:
        self.spec = spec
        self._customers = {amount.customer for amount in amounts}
        self.findings: list[Finding] = []
        self._by_account: dict[Account, list[EstimatedAmount]] = {}
        # The dollars of each account that a report's row has counted, and the accounts that an invoice's row has.
        self._counted: dict[Account, Decimal] = {}
        self._invoiced: set[Account] = set()
        self._latest: dict[Account, Decimal | None] = {}
        for amount in amounts:
            self._by_account.setdefault(Account(amount.customer, amount.date, amount.line_item), []).append(amount)

    def with_reports(self, settlements: Settlements) -> Iterator[AgainstBilled]:
        """Each day's line item against its latest run."""
        for account in self._by_account:
            history = settlements.history(*account)
            if history:
                entry = history[-1]
                self._latest[account] = entry.amount
                file = entry.sources[0].file if entry.sources else entry.run.file
                billed = _billed(account.customer, entry.date, entry.date, account.line_item, entry.amount, file)
                row = self._compare(replace(billed, remark=entry.remark if entry.amount is None else ""))
                if row.outcome == "differs" and row.difference is not None:
                    self._counted[account] = row.difference
                    self.findings.append(self._finding(row, row.difference))
                yield row

    def with_term_reports(self, settlements: Settlements, lines: TermLines) -> Iterator[AgainstBilled]:
        """The latest run of each day or month that bills a line from a term table, by any of the line's names."""
        for account, (*_, entry) in settlements.histories.items():
            first, last = entry.date, entry.date
            if entry.run.monthly:
                first, last = first.replace(day=1), month_end(first)
            file = entry.sources[0].file if entry.sources else entry.run.file
            billed = _billed(account.customer, first, last, lines.named(account.line_item) or "", entry.amount, file)
            if not self._amounts(billed):
                continue
            self._latest[account] = entry.amount
            if entry.amount is None or not entry.whole:
                billed = replace(billed, remark=entry.remark or "the report holds only part of the line")
            row = self._compare(billed)
            if row.outcome == "differs" and row.difference is not None:
                self._counted[min(self._accounts(row))] = row.difference
                self.findings.append(self._finding(row, row.difference))
            yield row

    def with_invoices(self, ties: Sequence[Tie]) -> Iterator[AgainstBilled]:
        """Lines for one item and period are added up, so that a resettlement goes with what it resettles."""
        periods: dict[AgainstBilled, list[Tie]] = {}
        for tie in ties:
            statement = self.spec.billed_on(tie.line.kind) if tie.line.statement else None
            item = statement.name if statement else tie.line_item
            if item and tie.first and tie.last and tie.line.amount is not None:
                period = _billed(self._customer(tie), tie.first, tie.last, item, None, "")
                is_later = statement.is_later(tie.line.kind) if statement else tie.resettlement
                periods.setdefault(period, []).append(replace(tie, resettlement=is_later))
        resettled = {
            account
            for period, lines in periods.items()
            if all(tie.resettlement for tie in lines)
            for account in self._accounts(period)
        }
        for period, lines in periods.items():
            # A statement that is at hand has been compared line item by line item.
            if not self._amounts(period) or any(tie.statement for tie in lines):
                continue
            amount = sum((-(tie.line.amount or ZERO) * tie.sign for tie in lines), ZERO)
            billed = replace(period, billed=amount, file=lines[0].invoice.path, line=lines[0].line.line)
            if all(tie.resettlement for tie in lines):
                billed = replace(billed, remark="the line bills only a change")
            elif resettled & self._accounts(billed):
                billed = replace(billed, remark="a line for another period changes these days")
            elif any(self._is_superseded(entry) for entry in _last_billed(lines)):
                billed = replace(billed, remark="these days have been resettled since")
            elif len({tie.invoice for tie in lines if not tie.resettlement}) > 1 or self._invoiced & self._accounts(
                billed
            ):
                billed = replace(billed, remark="several invoices bill these days")
            yield self._beyond_the_reports(self._compare(billed))

    def _is_superseded(self, entry: Entry) -> bool:
        return self._latest.get(entry.account, entry.amount) != entry.amount

    def _customer(self, tie: Tie) -> str | None:
        """As the estimate has it. Where one of the two names none, it is the other's."""
        customers = set(self._customers)
        named = tie.invoice.customer
        if len(customers) == 1 and (named is None or None in customers):
            return customers.pop()
        return next((customer for customer in customers if id_key(customer or "") == id_key(named or "")), named)

    def _accounts(self, row: AgainstBilled) -> set[Account]:
        together = (joint.line_items for joint in self.spec.billed_together if joint.name == row.line_item)
        items = next(together, (row.line_item,))
        return {Account(row.customer, day, item) for day in days_between(row.first, row.last) for item in items}

    def _beyond_the_reports(self, row: AgainstBilled) -> AgainstBilled:
        """Of an invoice line's difference, only what the reports of its days have not shown is new."""
        if row.difference is None:
            return row
        self._invoiced |= self._accounts(row)
        if row.outcome == "within":
            return row
        counted = sum((self._counted.get(account, ZERO) for account in self._accounts(row)), ZERO)
        if not self._is_rounding(row.difference - counted, row):
            self.findings.append(self._finding(row, row.difference - counted))
        return replace(row, remark=f"{counted:+,f} is counted in the reports' rows") if counted else row

    def _amounts(self, row: AgainstBilled) -> list[EstimatedAmount]:
        return [amount for account in self._accounts(row) for amount in self._by_account.get(account, ())]

    def _is_rounding(self, difference: Decimal, row: AgainstBilled) -> bool:
        return abs(difference) <= sum(
            float(amount.intervals.allowances[amount.rows].sum()) for amount in self._amounts(row)
        )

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
        covered, days = {day for amount in amounts for day in amount.days}, set(days_between(row.first, row.last))
        if covered - days:
            return replace(row, remark="the estimate is for the whole month")
        if covered != days or not all(amount.whole_day for amount in amounts):
            return replace(row, remark="the positions cover only part of that time")
        if not amounts[0].is_energy and self._is_rounding(estimate.amount + row.billed, row):
            return replace(row, remark="it is billed with the other sign: see to your table's, and to --invoice-sign")
        if remark := self._why_lower(row, difference):
            return replace(row, difference=difference, outcome="within", remark=remark)
        return replace(row, difference=difference, outcome="differs")

    def _why_lower(self, row: AgainstBilled, difference: Decimal) -> str:
        """What may explain a bill that lacks some of a line item that may be cut, but no more than all of it."""
        amounts = self._amounts(row)
        for item in self.spec.line_items:
            of_item = (amount for amount in amounts if amount.intervals.rule.section == item.section)
            whole = sum((amount.amount or ZERO for amount in of_item if amount.line_item == item.name), ZERO)
            if not item.may_be_cut or difference * whole <= 0:
                continue
            if abs(difference) <= abs(whole) or self._is_rounding(difference - whole, row):
                return f"the bill has {max(1 - difference / whole, ZERO):.1%} of {item.name}: {item.may_be_cut}"
        return ""

    def _finding(self, row: AgainstBilled, worth: Decimal) -> Finding:
        period = f"{row.first}" if row.first == row.last else f"{row.first} to {row.last}"
        message = f"{row.line_item} for {period} is billed at {row.billed:,f}, and estimated at {row.estimate:,f}."
        if worth != row.difference:
            message += " The findings on the reports of those days have the rest of the difference."
        elif any(
            amount.intervals.rule.approximate or amount.line_item != row.line_item for amount in self._amounts(row)
        ):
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
            _subject=Subject(
                customer=id_key(row.customer or ""),
                row=labelled_row({"item": header_key(row.line_item), "from": str(row.first), "to": str(row.last)}),
            ),
        )


def _last_billed(lines: Sequence[Tie]) -> Iterable[Entry]:
    """For each day, the run that the lines leave billed. They are given oldest first."""
    billed = (entry for tie in lines if not tie.statement for entry, sign in tie.parts if sign * tie.sign < 0)
    return {entry.account: entry for entry in billed}.values()


def _billed(
    customer: str | None, first: date, last: date, item: str, amount: Decimal | None, file: str, line: int | None = None
) -> AgainstBilled:
    return AgainstBilled(customer, first, last, item, None, amount, None, "not_compared", file, line, "")


def against_term_lines(
    lines: TermLines, amounts: Sequence[EstimatedAmount], settlements: Settlements, ties: Sequence[Tie]
) -> tuple[list[AgainstBilled], list[Finding]]:
    """The amounts from term tables against the reports and then the invoices, and the findings where they differ."""
    rows: list[AgainstBilled] = []
    findings: list[Finding] = []
    for spec in lines.specs:
        comparison = BilledComparison(spec, [amount for amount in amounts if spec.bills(amount.line_item)])
        rows += [*comparison.with_term_reports(settlements, lines), *comparison.with_invoices(lines.ties_for(ties))]
        findings += comparison.findings
    return rows, findings
