"""What the result of `diff` says."""

from collections import Counter
from collections.abc import Iterable, Iterator
from decimal import Decimal

from ...parsers.problems import plural
from ...validators.diff.model import STAMP_ERRORS, Cause, Change, Comparison, Step
from ...validators.diff.roll_up import RolledUpCause, roll_up
from ..text import clipped, customer_label, key_text, money
from .base import Fact, Tone, View
from .check import not_checked_fact
from .diff_steps import shown_steps
from .fields import FINDING_FIELDS, PlainRecord, finding_record, pick, with_status

_MOST_LINES = 5
_MOST_ADJUSTMENTS = 4

_CAUSE_KINDS = {
    "quantity": "Quantity",
    "price": "Price",
    "share": "Share",
    "amount": "Amount taken as given",
    "text": "Description or code",
    "added": "Rows added",
    "removed": "Rows removed",
    "unprinted": "Data not in the report",
    "unexplained": "Unexplained",
}
_CHANGE_FIELDS = (
    "kind",
    "section",
    "key",
    "column",
    "old",
    "new",
    "old_line",
    "new_line",
    "old_file",
    "new_file",
    "derived",
)
_CHANGE_COLUMNS = ("report", "date", *_CHANGE_FIELDS)
_CAUSE_FIELDS = (
    "report",
    "date",
    "kind",
    "amount",
    "line_item",
    "estimated",
    "file",
    "line",
    "section",
    "key",
    "column",
    "old",
    "new",
    "customer",
)
_ROLLED_UP_FIELDS = (
    "report",
    "kind",
    "column",
    "place",
    "first_day",
    "last_day",
    "days",
    "rows",
    "quantity",
    "unit",
    "amount",
    "estimated",
    "line_items",
    "section",
    "customer",
)


class DiffView(View[Comparison]):
    title = "Version comparison"

    def found_text(self) -> str | None:
        changes = sum(len(step.changes) + len(step.layout) for step in self.result.steps)
        if changes:
            return f"{plural(changes, 'change')} between versions"
        if self.result.other_causes:
            return "The runs' totals differ"
        if self.result.found_something:
            return "The versions' stamps are wrong"
        return None

    def problem_verdict(self, problems: list[str]) -> tuple[Tone, str]:
        if self.result.unread:
            return "bad", "; ".join(problems)
        # A resettlement is expected to change things.
        return "warn", "; ".join(problems)

    def nothing_checked_text(self) -> str:
        return "Nothing was compared: no report has two versions"

    def clean_text(self) -> str:
        return "Nothing changed"

    def net_amount(self) -> Decimal | None:
        return None if self._no_single_change() else self.result.net_change

    def dollars_fact(self) -> Fact:
        result = self.result
        instead = self._no_single_change()
        if instead is not None:
            value, detail = instead
            return Fact(label="Net change", value=value, detail=detail)
        detail = f"{_in_whose_favour(result.net_change)}, new less old"
        if result.unpriced_changes:
            detail += f"; incomplete: {plural(result.unpriced_changes, 'change')} not priced"
        return Fact(label="Net change", value=money(result.net_change, signed=True), detail=detail)

    def _no_single_change(self) -> tuple[str, str] | None:
        result = self.result
        if len(self._changed_customers()) > 1:
            return "by customer", "each is billed on its own"
        if result.causes:
            return None
        if any(step.old.date != step.new.date and step.new.status == "one_version" for step in result.steps):
            return "not compared", "the files are for different days, so only their layouts were"
        if result.steps and not any(step.priced for step in result.steps):
            return "not priced", "these reports bill nothing themselves: add those that they feed"
        if result.unpriced_changes:
            return "not priced", f"incomplete: {plural(result.unpriced_changes, 'change')} may be worth money"
        if not result.checked_something:
            return "not compared", "no figure can be given"
        return None

    def _changed_customers(self) -> list[str | None]:
        return list(dict.fromkeys(customer for _, _, customer in self.result.adjustments))

    def customer_facts(self) -> list[Fact]:
        if len(self.result.by_customer) < 2:
            return []
        changes = {customer: self.result.net_change_of(customer) for customer in self._changed_customers()}
        return [Fact(customer_label(customer), money(change, signed=True), "") for customer, change in changes.items()]

    def customer_records(self) -> Iterator[PlainRecord]:
        for record in super().customer_records():
            yield record | {"net_change": self.result.net_change_of(record["customer"])}

    def found_fact(self) -> Fact:
        fates: Counter[str] = Counter()
        for step in self.result.steps:
            fates.update(fate for fate, finding in step.discrepancies if not finding.knock_on)
        return Fact(
            label="Discrepancies",
            value=f"{fates['new']:,} new",
            detail=f"{fates['fixed']:,} fixed, {fates['still']:,} still there",
        )

    def extent_fact(self) -> Fact:
        return not_checked_fact(self.result.cells)

    def lines_before_findings(self) -> Iterator[str]:
        result = self.result
        causes = result.causes
        if causes:
            yield from _cause_lines(roll_up(causes), result.net_change)
        else:
            yield from map(_change_line, result.changes[:_MOST_LINES])
        if len(result.steps) > 1:
            for (month, item, customer), amount in list(result.adjustments.items())[:_MOST_ADJUSTMENTS]:
                whose = f", customer {customer}" if len(result.by_customer) > 1 else ""
                yield f"adjustment for {month}{whose}: {item} {money(amount, signed=True)}"

    def extra_totals(self) -> PlainRecord:
        return {"net_change": self.result.net_change}

    def tables(self) -> dict[str, Iterable[PlainRecord]]:
        return {
            "causes": (pick(cause, _CAUSE_FIELDS) for cause in self.result.causes),
            "changes": self._change_records(),
            "steps": map(_step_record, self.result.steps),
            "adjustments": self._adjustment_records(),
            "findings": self.finding_records(),
            "rolled_up_causes": (pick(rolled, _ROLLED_UP_FIELDS) for rolled in roll_up(self.result.causes)),
        }

    def main_table(self) -> tuple[tuple[str, ...], Iterator[PlainRecord]]:
        return _CHANGE_COLUMNS, self._change_records()

    def columns_when_empty(self) -> dict[str, tuple[str, ...]]:
        return {"changes": _CHANGE_COLUMNS, "findings": FINDING_FIELDS}

    def finding_records(self) -> Iterator[PlainRecord]:
        """Each error also has a `status`: new, fixed or still."""
        steps = self.result.steps
        fates = {(finding.location, finding.code): fate for step in steps for fate, finding in step.discrepancies}
        old_files = {step.old.path for step in steps}
        for finding in self.result.findings:
            status = fates.get((finding.location, finding.code))
            is_discrepancy = finding.severity == "error" and finding.code not in ("no_spec", *STAMP_ERRORS)
            if status is None and is_discrepancy and finding.file in old_files:
                # An error that both versions have is listed in its step only at its place in the new one.
                status = "still"
            yield with_status(finding_record(finding), status)

    def _change_records(self) -> Iterator[PlainRecord]:
        for step in self.result.steps:
            for change in step.changes:
                yield {"report": step.new.report, "date": step.new.date} | pick(change, _CHANGE_FIELDS)

    def _adjustment_records(self) -> Iterator[PlainRecord]:
        has_several = len(self.result.by_customer) > 1
        for (month, item, customer), amount in self.result.adjustments.items():
            record = {"month": month, "line_item": item, "net_change": amount}
            yield record | {"customer": customer} if has_several else record

    def bar_amounts(self) -> dict[str, Decimal]:
        """The net change by kind of cause and the column that it starts in, largest first."""
        totals: dict[str, Decimal] = {}
        for cause in self.result.causes:
            label = _CAUSE_KINDS[cause.kind]
            if cause.column:
                label += f": {cause.column}"
            totals[label] = totals.get(label, Decimal(0)) + cause.amount
        return dict(sorted(totals.items(), key=lambda entry: -abs(entry[1])))

    def page_values(self) -> dict[str, object]:
        causes = self.result.causes
        return {
            "steps": shown_steps(self.result),
            "causes": causes,
            "rolled_up": [(rolled, _extent(rolled)) for rolled in roll_up(causes)],
            "kinds": _CAUSE_KINDS,
        }


def _in_whose_favour(change: Decimal) -> str:
    if change > 0:
        return "in the customer's favour"
    if change < 0:
        return "in the ISO's favour"
    return "in billed dollars"


def _cause_lines(causes: list[RolledUpCause], net_change: Decimal) -> Iterator[str]:
    listed = causes[:_MOST_LINES]
    for cause in listed:
        worth = money(cause.amount, signed=True)
        if cause.estimated:
            worth += " (estimate)"
        largest = cause.causes[0]
        yield f"{largest.file}:{largest.line}: {_CAUSE_KINDS[cause.kind].lower()}: {_rolled_up_text(cause)}: {worth}"
    if len(causes) > len(listed):
        others = f"... and {plural(len(causes) - len(listed), 'other cause')}"
        if len({cause.customer for cause in causes}) > 1:
            yield others
        else:
            yield f"{others} worth {money(net_change - sum(cause.amount for cause in listed))}"


def _rolled_up_text(rolled: RolledUpCause) -> str:
    if len({(cause.file, cause.line, key_text(cause.key)) for cause in rolled.causes}) == 1:
        return _what_changed(rolled.causes[0])
    what = ", ".join(filter(None, (rolled.column, key_text(rolled.place))))
    return ", ".join(filter(None, (clipped(what, 200), _extent(rolled))))


def _extent(rolled: RolledUpCause) -> str:
    """Such as '48 rows on 2 days, +1,200 MWh'."""
    text = plural(rolled.rows, "row")
    if rolled.days:
        text += f" on {rolled.first_day if rolled.days == 1 else plural(rolled.days, 'day')}"
    if rolled.quantity is not None:
        text += f", {rolled.quantity.normalize():+,f} {rolled.unit}"
    return text


def _change_line(change: Change) -> str:
    what = f"{change.kind}: {_what_changed(change)}"
    if change.new_line:
        return f"{change.new_file}:{change.new_line}: {what}"
    return f"{change.old_file}:{change.old_line}: {what}"


def _what_changed(change: Cause | Change) -> str:
    """A cell's two values, or the key of a row that was added or removed."""
    if change.column:
        return clipped(f"{change.column} {change.old or 'blank'} to {change.new or 'blank'}", 200)
    return clipped(key_text(change.key), 200)


def _step_record(step: Step) -> PlainRecord:
    return {
        "report": step.new.report,
        "customer": step.new.customer,
        "date": step.new.date,
        "old_file": step.old.path,
        "new_file": step.new.path,
        "old_version": step.old.version,
        "new_version": step.new.version,
        "changes": len(step.changes),
        "net_change": step.net_change,
        "counted": sum(step.counted.values(), Decimal("0.00")),
        "layout": step.layout,
        "discrepancies": {
            "new": len(step.fates("new")),
            "fixed": len(step.fates("fixed")),
            "still": len(step.fates("still")),
        },
    }
