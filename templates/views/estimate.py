"""What the result of `estimate` says."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from itertools import groupby
from zoneinfo import ZoneInfo

from ...books.estimates.model import AgainstBilled, Estimate, EstimatedAmount, EstimatedSum, added
from ...parsers.own.settings import entry
from ...parsers.problems import plural
from ...specs.wording import rule_in_words
from ...validators.findings.dollars import Dollars
from ..text import customer_label, money
from .base import Fact, Tone, View
from .estimate_records import AMOUNT_FIELDS, IntervalRow, amount_record, billed_record, interval_records, interval_rows
from .fields import FINDING_FIELDS, PlainRecord, dollars_record

_MOST_DAYS = 7
_MOST_BILLED = 4
_MOST_BILLED_ON_PAGE = 400
_MOST_AMOUNTS_ON_PAGE = 1500
_MOST_INTERVALS_ON_PAGE = 2500


@dataclass(frozen=True)
class ShownAmount:
    """`intervals` is empty where the page has no room for them."""

    amount: EstimatedAmount
    record: PlainRecord
    intervals: list[IntervalRow]


@dataclass(frozen=True)
class ShownDay:
    customer: str | None
    date: date
    total: EstimatedSum
    amounts: list[ShownAmount]


class EstimateView(View[Estimate]):
    title = "Estimate"

    @property
    def _customers(self) -> list[str | None]:
        return list(dict.fromkeys(amount.customer for amount in self.result.estimated))

    def _of(self, customer: str | None) -> list[EstimatedAmount]:
        return [amount for amount in self.result.estimated if amount.customer == customer]

    def verdict(self) -> tuple[Tone, str]:
        tone, text = super().verdict()
        if not self.result.checked_something:
            return "bad", "Nothing could be estimated"
        if self.result.lacks_inputs:
            return "bad", f"The estimate is incomplete; {text}"
        return tone, text

    def clean_text(self) -> str:
        if not any(amount.is_energy for amount in self.result.estimated):
            return "Estimated from your tables" + ("" if self.result.total.complete else ", in part")
        return "Estimated from your positions and public prices"

    def net_amount(self) -> Decimal | None:
        return self.result.total.amount if len(self._customers) == 1 else None

    def dollars_fact(self) -> Fact:
        total = self.result.total
        if len(self._customers) > 1:
            return Fact("Estimate", "by customer", "each is billed on its own")
        if total.amount is None:
            return Fact("Estimate", "not priced", "no figure can be given")
        detail = paid_by(total.amount)
        if not total.complete:
            detail += "; without what could not be priced"
        return Fact("Estimate", money(abs(total.amount)), detail)

    def customer_facts(self) -> list[Fact]:
        if len(self._customers) < 2:
            return []
        return [Fact(customer_label(customer), sum_text(added(self._of(customer))), "") for customer in self._customers]

    def found_fact(self) -> Fact:
        amounts = self.result.estimated
        days, locations = {day for amount in amounts for day in amount.days}, {amount.location for amount in amounts}
        detail = plural(len(locations), "location")
        unpriced = sum(amount.unpriced for amount in amounts)
        if unpriced:
            detail += f"; {plural(unpriced, 'interval')} not priced"
        if not all(amount.whole_day for amount in amounts):
            detail += "; not all of each day"
        return Fact("Covers", plural(len(days), "day"), detail)

    def extent_fact(self) -> Fact:
        result, label = self.result, "Against billed"
        outcomes = [row.outcome for row in result.against_billed]
        if not outcomes:
            was_given = result.run_totals or any(file.status == "invoice" for file in result.files)
            why = "nothing given bills these days and line items" if was_given else "add the reports or --invoice"
            return Fact(label, "not compared", why)
        counts = [f"{outcomes.count('tied'):,} tied", f"{outcomes.count('differs'):,} not"]
        if "within" in outcomes:
            counts.append(f"{outcomes.count('within'):,} lower, as it may be")
        if "not_compared" in outcomes:
            counts.append(f"{outcomes.count('not_compared'):,} not compared")
        if set(outcomes) == {"not_compared"}:
            return Fact(label, "not compared", result.against_billed[0].remark)
        if len(self._customers) > 1:
            return Fact(label, "by customer", ", ".join(counts))
        difference = result.dollars.unconfirmed
        whose = {1: "unconfirmed, in the customer's favour", -1: "unconfirmed, in the ISO's favour", 0: "unconfirmed"}
        return Fact(label, money(abs(difference)), f"{whose[int(difference.compare(0))]}; {', '.join(counts)}")

    def lines_under_facts(self, *, everything: bool) -> Iterator[str]:
        if self.result.leaves_out:
            yield f"Leaves out: {'; '.join(self.result.leaves_out)}."
        yield from filter(None, [self._inferred_names()])

    def _inferred_names(self) -> str:
        """A name that a bill at hand has is no longer in doubt."""
        billed = {row.line_item for row in self.result.against_billed}
        names = [name for name in self.result.inferred_names if name not in billed]
        if not names:
            return ""
        setting = entry("line_names", names[0], "its name on your invoice")
        return f"Inferred line names: {', '.join(names)}. If your invoice has another, state {setting}"

    def lines_before_findings(self) -> Iterator[str]:
        result = self.result
        if len(self._customers) == 1:
            yield from (_row(item, total) for item, total in result.line_items.items())
            days = [(day, added(amounts)) for day, amounts in groupby(result.estimated, key=lambda amount: amount.date)]
            if 1 < len(days) <= _MOST_DAYS and not any(amount.is_monthly for amount in result.estimated):
                yield from (_row(str(day), total) for day, total in days)
            yield "Negative is paid by the customer. --html and --csv have each day and location."
        for uncompared in [row for row in result.against_billed if row.outcome == "not_compared"][:_MOST_BILLED]:
            yield f"not compared: {uncompared.line_item}, {uncompared.first}: {uncompared.remark}"
        for lower in [row for row in result.against_billed if row.outcome == "within"][:_MOST_BILLED]:
            yield f"lower: {lower.line_item}, {lower.first}: {lower.remark}"

    def extra_totals(self) -> PlainRecord:
        result = self.result
        return {
            "total": result.total.amount,
            "by_line_item": result.priced_items,
            "complete": result.complete,
            "market": result.spec.market.name,
            "leaves_out": result.leaves_out,
        }

    def summary_rows(self) -> list[tuple[object, ...]]:
        rows: list[tuple[object, ...]] = []
        if len(self._customers) == 1:
            for item, total in self.result.line_items.items():
                amount = "not priced" if total.amount is None else total.amount
                rows.append((item, amount, "" if total.complete else "incomplete"))
        return [*rows, *(("Leaves out", omission) for omission in self.result.leaves_out)]

    def customer_records(self) -> Iterator[PlainRecord]:
        worth = self.result.by_customer
        for customer in dict.fromkeys([*self._customers, *worth]):
            total = added(self._of(customer)).amount
            yield {"customer": customer} | dollars_record(worth.get(customer, Dollars())) | {"total": total}

    def tables(self) -> dict[str, Iterable[PlainRecord]]:
        return {
            "amounts": self._amount_records(),
            "against_billed": map(billed_record, self.result.against_billed),
            "findings": self.finding_records(),
            "intervals": (record for amount in self._active() for record in interval_records(amount)),
        }

    def main_table(self) -> tuple[tuple[str, ...], Iterator[PlainRecord]]:
        return AMOUNT_FIELDS, self._amount_records()

    def columns_when_empty(self) -> dict[str, tuple[str, ...]]:
        return {"amounts": AMOUNT_FIELDS, "findings": FINDING_FIELDS}

    def _active(self) -> list[EstimatedAmount]:
        return [amount for amount in self.result.estimated if not amount.is_idle]

    def _amount_records(self) -> Iterator[PlainRecord]:
        return map(amount_record, self._active())

    def bar_amounts(self) -> Mapping[str, Decimal]:
        return {}

    def page_values(self) -> dict[str, object]:
        result, active = self.result, self._active()
        rules = {amount.line_item: amount.intervals.rule for amount in result.estimated}
        charges = {item.name for spec in result.specs for item in spec.line_items if item.sign < 0}
        by_customer = {customer: result.items_of(self._of(customer)) for customer in self._customers}
        return {
            "line_items": {customer: (items, added(self._of(customer))) for customer, items in by_customer.items()},
            "formulas": {item: (rule_in_words(rule), rule) for item, rule in rules.items()},
            "against_billed": _shown_comparisons(result.against_billed),
            "days": list(_shown_days(active)),
            "amounts_left_out": len(active) - _MOST_AMOUNTS_ON_PAGE,
            "inferred_names": self._inferred_names(),
            "signs_reversed": [item for item in rules if item in charges],
            "zone": ZoneInfo(result.spec.timezone),
        }


def _shown_comparisons(rows: Sequence[AgainstBilled]) -> list[AgainstBilled]:
    """Those that tie give way on a page that has no room for all."""
    by_need = sorted(range(len(rows)), key=lambda at: rows[at].outcome == "tied")
    return [rows[at] for at in sorted(by_need[:_MOST_BILLED_ON_PAGE])]


def _shown_days(amounts: Sequence[EstimatedAmount]) -> Iterator[ShownDay]:
    """The latest days come first, and get what room there is."""
    amounts_room, intervals_room = _MOST_AMOUNTS_ON_PAGE, _MOST_INTERVALS_ON_PAGE
    days = [(key, list(its)) for key, its in groupby(amounts, key=lambda amount: (amount.customer, amount.date))]
    for (customer, day), its_amounts in sorted(days, key=lambda entry: entry[0][1], reverse=True):
        shown = []
        for amount in its_amounts[:amounts_room]:
            count = amount.rows.stop - amount.rows.start
            fits = count <= intervals_room
            intervals_room -= count * fits
            shown.append(ShownAmount(amount, amount_record(amount), list(interval_rows(amount)) if fits else []))
        amounts_room -= len(shown)
        if shown:
            yield ShownDay(customer, day, added(its_amounts), shown)


def _row(label: str, total: EstimatedSum) -> str:
    if total.amount is None:
        return f"{label[:24]:<24}{'not priced':>18}"
    return f"{label[:24]:<24}{money(total.amount):>18}{'' if total.complete else '  incomplete'}"


def paid_by(amount: Decimal) -> str:
    if not amount:
        return "nothing to pay either way"
    return "to be paid to the customer" if amount > 0 else "to be paid by the customer"


def sum_text(total: EstimatedSum) -> str:
    if total.amount is None:
        return "not priced"
    return money(total.amount) if total.complete else f"{money(total.amount)} (incomplete)"
