"""What was settled: an entry for each customer, operating day, line item and run."""

import datetime as dt
from collections.abc import Collection, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from datetime import UTC, date, datetime
from decimal import Decimal

from ..findings.dollars import ZERO, Account
from ..findings.run_totals import ReportTotal, RunTotals


@dataclass(frozen=True, eq=False)
class Entry:
    """What one run billed for one day, positive when the ISO pays. None is not known, and `remark` then says why.

    `amount` is from `sources`, the highest reports that the run has; `whole` is false if they hold only part of the
    line. `change` is from the run before, or from nothing for the first. Where a run cannot be compared, the next that
    can takes in its change too. `compared` pairs the old and new reports that the change is taken from.
    `is_unpriced` marks a run whose change is in no entry at all.
    """

    run: RunTotals
    date: date
    amount: Decimal | None
    whole: bool
    sources: tuple[ReportTotal, ...]
    remark: str = ""
    change: Decimal | None = None
    compared: tuple[tuple[ReportTotal, ReportTotal], ...] = ()
    is_unpriced: bool = False

    @property
    def account(self) -> Account:
        return Account(self.run.customer, self.date, self.run.line_item)

    @property
    def stamp(self) -> datetime:
        return self.run.version or datetime(1970, 1, 1, tzinfo=UTC)

    @property
    def billable(self) -> Decimal | None:
        """The amount, if it is all that an invoice would bill."""
        return self.amount if self.whole else None

    @property
    def rivals(self) -> list["Entry"]:
        """The entry as each other report of its run has it, if that holds all of the line and gives another amount."""
        if self.billable is None or len(self.sources) != 1 or self.sources[0] not in self.run.totals:
            return []
        sound = (total for total in self.run.totals if total.whole and not total.doubt)
        others = (replace(self, amount=_amount([total], self.date), sources=(total,)) for total in sound)
        return [other for other in others if other.amount != self.amount]

    def may_repeat(self, earlier: "Entry") -> bool:
        """Whether nothing shows this run to differ from an earlier one."""
        if self.change:
            return False
        return all(_amount([old], self.date) == _amount([new], self.date) for old, new in _comparable(earlier, self))

    def only(self, parts: Collection[str]) -> "Entry":
        """The entry as if its reports held only these of the item's invoice lines."""
        if self.amount is None:
            return self
        sources = []
        for total in self.sources:
            amount = sum((total.parts.get(part, {}).get(self.date, ZERO) for part in parts), ZERO)
            sources.append(replace(total, amounts={self.date: amount}, inferred=True))
        return replace(self, amount=_amount(sources, self.date), sources=tuple(sources))

    def issued_by(self, day: dt.date | None) -> bool:
        """An unknown day, on either side, rules nothing out."""
        return day is None or self.run.issued is None or self.run.issued <= day


class Settlements:
    """Each account's history: its entries, oldest first. It is worked out from the files each time."""

    def __init__(self, run_totals: Iterable[RunTotals]) -> None:
        runs: dict[Account, list[RunTotals]] = {}
        for run in run_totals:
            for day in run.days:
                runs.setdefault(Account(run.customer, day, run.line_item), []).append(run)
        self.histories: dict[Account, list[Entry]] = {}
        self._by_day: dict[tuple[str | None, date | None], list[list[Entry]]] = {}
        for account in sorted(runs, key=lambda account: (account.customer or "", account.day, account.line_item)):
            assert account.day is not None
            self.histories[account] = _account_history(runs[account], account.day)
            self._by_day.setdefault((account.customer, account.day), []).append(self.histories[account])

    def __iter__(self) -> Iterator[Entry]:
        for history in self.histories.values():
            yield from history

    def history(self, customer: str | None, day: date | None, line_item: str) -> list[Entry]:
        return self.histories.get(Account(customer, day, line_item), [])

    def histories_on(self, customer: str | None, day: date | None) -> list[list[Entry]]:
        """One for each line item."""
        return self._by_day.get((customer, day), [])


def _account_history(runs: Sequence[RunTotals], day: date) -> list[Entry]:
    """Files for one subaccount each are added up, unless the customer's own files hold their dollars already."""
    by_subaccount: dict[str | None, list[RunTotals]] = {}
    for run in runs:
        by_subaccount.setdefault(run.subaccount, []).append(run)
    histories = {subaccount: _history(own_runs, day) for subaccount, own_runs in by_subaccount.items()}
    of_customer = histories.pop(None, [])
    if not histories:
        return of_customer
    of_subaccounts = _added_up(list(histories.values()))
    if any(entry.whole for entry in of_customer):
        return [*of_customer, *_later_than(of_customer[-1], of_subaccounts)]
    if not of_customer or any(entry.whole for entry in of_subaccounts):
        return of_subaccounts
    # Each side has only a part of the line, and it may be the same part.
    if _reports_in(of_customer) & _reports_in(of_subaccounts):
        return [*of_customer, *_later_than(of_customer[-1], of_subaccounts)]
    return _added_up([of_customer, *histories.values()])


def _reports_in(history: Sequence[Entry]) -> set[str]:
    totals = (total for entry in history for total in entry.run.totals)
    return {name.removesuffix(total.suffix) for total in totals for name in (total.report, *total.stands_for)}


def _later_than(last: Entry, of_subaccounts: Sequence[Entry]) -> Iterator[Entry]:
    """Runs that only the subaccounts' files show. They cannot be set against the customer's."""
    for entry in of_subaccounts:
        if entry.stamp > last.stamp and not last.run.market.may_be_one_run(last.stamp, entry.stamp):
            remark = f"the run of {entry.run.issued} has files for single subaccounts only"
            yield replace(entry, whole=False, remark=remark, change=None, compared=(), is_unpriced=True)


def _added_up(histories: Sequence[Sequence[Entry]]) -> list[Entry]:
    """One entry for each run of several subaccounts. One that a run did not reissue stands as it was."""
    in_force: dict[str | None, Entry] = {}
    added = []
    for issued in _issued_together(histories):
        in_force |= issued
        entry = _sum_of(list(in_force.values()), issued=list(issued.values()))
        if len(in_force) < len(histories):
            remark = f"the run of {entry.run.issued} lacks a subaccount that a later run has"
            entry = replace(entry, whole=False, remark=entry.remark or remark)
        added.append(entry)
    return added


def _issued_together(histories: Sequence[Sequence[Entry]]) -> Iterator[dict[str | None, Entry]]:
    """Each run's entries, by subaccount, oldest run first."""
    entries = sorted((entry for history in histories for entry in history), key=lambda entry: entry.stamp)
    issued: dict[str | None, Entry] = {}
    start = entries[0].stamp
    for entry in entries:
        if entry.run.subaccount in issued or not entry.run.market.may_be_one_run(start, entry.stamp):
            yield issued
            issued, start = {}, entry.stamp
        issued[entry.run.subaccount] = entry
    yield issued


def _sum_of(in_force: Sequence[Entry], *, issued: Sequence[Entry]) -> Entry:
    """Nothing says that every subaccount's file was given, so that these make up the line is inferred."""
    last = issued[-1]
    run = replace(
        last.run,
        subaccount=None,
        totals=tuple(total for entry in in_force for total in entry.run.totals),
        reports={
            f"{name} {entry.run.subaccount or ''}".strip(): path
            for entry in in_force
            for name, path in entry.run.reports.items()
        },
        in_error=sum((entry.run.in_error for entry in in_force), ZERO),
    )
    return Entry(
        run=run,
        date=last.date,
        amount=_known_sum(entry.amount for entry in in_force),
        whole=all(entry.whole for entry in in_force),
        sources=tuple(replace(total, inferred=True) for entry in in_force for total in entry.sources),
        remark=next((entry.remark for entry in in_force if entry.remark), ""),
        change=_known_sum(entry.change for entry in issued),
        compared=tuple(pair for entry in issued for pair in entry.compared),
        is_unpriced=any(entry.is_unpriced for entry in issued),
    )


def _known_sum(amounts: Iterable[Decimal | None]) -> Decimal | None:
    """None only if none is known."""
    known = [amount for amount in amounts if amount is not None]
    if not known:
        return None
    return sum(known, ZERO)


def _history(runs: Sequence[RunTotals], day: date) -> list[Entry]:
    entries = [_entry(run, day) for run in runs]
    if len({run.days for run in runs}) > 1:
        # One day's runs come in order. A daily file and a month's are read apart, so only their stamps can tell.
        entries.sort(key=lambda entry: entry.stamp)
    if len(entries) > 1 and any(run.version is None for run in runs):
        files = " and ".join(total.file for run in runs for total in run.totals[:1])
        remark = f"{files} are for the same day, and do not say which is the later"
        return [replace(entry, amount=None, remark=remark, is_unpriced=True) for entry in entries]
    return _with_changes(entries)


def _entry(run: RunTotals, day: date) -> Entry:
    sources = highest_totals([total for total in run.totals if not total.doubt])
    faulty = next((total for total in run.totals if total.doubt), None)
    whole = bool(sources) and sources[0].whole
    remark = ""
    if faulty and not whole:
        remark = f"{faulty.file} {faulty.doubt}"
    elif not whole:
        remark = f"the run of {run.issued or day} has no report with all of {run.line_item}"
    return Entry(run, day, _amount(sources, day) if sources else None, whole, sources, remark)


def highest_totals(totals: Sequence[ReportTotal]) -> tuple[ReportTotal, ...]:
    """The first that holds all of the line. Failing one, the parts that no other part adds up."""
    for total in totals:
        if total.whole:
            return (total,)
    stood_for = {name for total in totals for name in total.stands_for}
    return tuple(total for total in totals if total.report not in stood_for)


def _amount(totals: Iterable[ReportTotal], day: date) -> Decimal:
    return sum((total.amounts.get(day, ZERO) for total in totals), ZERO)


def _with_changes(entries: Sequence[Entry]) -> list[Entry]:
    """Whole amounts are compared with each other, across any runs between them. Elsewhere, like is set against like."""
    wholes = [at for at, entry in enumerate(entries) if entry.whole]
    changed = list(entries)
    bases: list[int] = []
    for at, entry in enumerate(entries):
        lies_between_wholes = bool(wholes) and wholes[0] < at < wholes[-1] and not entry.whole
        if entry.amount is None or lies_between_wholes:
            changed[at] = replace(entry, is_unpriced=at > 0)
        elif not bases:
            changed[at] = replace(entry, change=entry.amount, is_unpriced=at > 0)
            bases = [at]
        else:
            base = next((earlier for earlier in bases if _comparable(entries[earlier], entry)), None)
            if base is None:
                remark = entry.remark or "it has no report in common with the run before"
                changed[at] = replace(entry, remark=remark, is_unpriced=True)
                bases = [at] if entry.whole else [*bases, at]
                continue
            changed[at] = _changed_from(entries[base], entry)
            changed[base + 1 : at] = [replace(passed_over, is_unpriced=False) for passed_over in changed[base + 1 : at]]
            bases = [at]
    return changed


def _comparable(old: Entry, new: Entry) -> list[tuple[ReportTotal, ReportTotal]]:
    """The highest reports that both runs have. Two that each hold all of the line will do, though they differ."""
    earlier = {total.report: total for total in old.run.totals if not total.doubt}
    common = highest_totals([total for total in new.run.totals if not total.doubt and total.report in earlier])
    if old.whole and new.whole and not (common and common[0].whole):
        return [(old.sources[0], new.sources[0])]
    return [(earlier[total.report], total) for total in common]


def _changed_from(old: Entry, new: Entry) -> Entry:
    pairs = _comparable(old, new)
    before, after = zip(*pairs, strict=True)
    return replace(new, change=_amount(after, new.date) - _amount(before, new.date), compared=tuple(pairs))
