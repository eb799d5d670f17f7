"""Which line of a bill each estimate from a term table is for, and what an estimate then leaves out."""

from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import replace
from datetime import date

from ...parsers.own.settings import WHERE_TO_STATE, entry
from ...specs import Spec
from ...specs.business_days import month_end
from ...specs.headers import header_key, id_key
from ...validators.billing.entries import Settlements
from ...validators.findings.dollars import Account
from ...validators.findings.finding import Finding
from ..invoices.groups import days_between
from ..invoices.model import Tie
from .model import EstimatedAmount


class TermLines:
    """The lines that the `specs` estimate. `stated` has the user's own name for some of them."""

    def __init__(self, specs: Sequence[Spec], stated: Mapping[str, str]) -> None:
        self.specs = specs
        # By the name of each line on a bill, the line items that it bills.
        self.items: dict[str, tuple[str, ...]] = {}
        self._inferred: set[str] = set()
        self._by_key: dict[str, str] = {}
        for spec in specs:
            together = {name: joint.name for joint in spec.billed_together for name in joint.line_items}
            for item in spec.line_items:
                line = together.get(item.name, item.name)
                self.items[line] = tuple(dict.fromkeys([*self.items.get(line, ()), item.name]))
                self._by_key |= dict.fromkeys(map(header_key, (line, *item.aliases)), line)
                if item.basis == "inferred":
                    self._inferred.add(line)
        for name, theirs in stated.items():
            if known := self._by_key.get(header_key(name)):
                self._by_key[header_key(theirs)] = known
                self._inferred.discard(known)

    def named(self, *names: str | None) -> str | None:
        return next(filter(None, (self._by_key.get(header_key(name or "")) for name in names)), None)

    def inferred_names(self, amounts: Sequence[EstimatedAmount]) -> tuple[str, ...]:
        """Of the lines that have amounts, those whose name has not been seen on a bill of the ISO's."""
        given = {amount.line_item for amount in amounts}
        return tuple(line for line, items in self.items.items() if line in self._inferred and given & set(items))

    def ties_for(self, ties: Sequence[Tie]) -> list[Tie]:
        """The invoice lines that are estimated, each under the estimate's name for it.

        A late line may bill only a change, though nothing in its name says so.
        """
        late_after = self.specs[0].market.invoice.resettled_after_days
        renamed = []
        for tie in ties:
            if line := self.named(tie.line.item, tie.line_item):
                issued = tie.invoice.date
                is_late = bool(late_after and issued and tie.last and (issued - tie.last).days > late_after)
                renamed.append(replace(tie, line_item=line, resettlement=tie.resettlement or is_late))
        return renamed

    def settled_accounts(
        self, settlements: Settlements, ties: Sequence[Tie], customers: Collection[str | None]
    ) -> Iterator[Account]:
        """What a report or an invoice bills, for each of the estimate's `customers` that it may be for."""
        billed: list[tuple[str | None, str | None, list[date]]] = []
        for settled in settlements:
            run, day = settled.run, settled.date
            days = days_between(day.replace(day=1), month_end(day)) if run.monthly else [day]
            billed.append((run.customer, self.named(run.line_item), days))
        for tie in self.ties_for(ties):
            billed.append((tie.invoice.customer, tie.line_item, days_between(tie.first, tie.last)))
        for named, line, days in billed:
            whose = [
                customer for customer in customers if not (named and customer) or id_key(named) == id_key(customer)
            ]
            for item in self.items.get(line or "", ()):
                yield from (Account(customer, day, item) for customer in whose for day in days)

    def perhaps_billed(self, unbilled: Sequence[EstimatedAmount], ties: Sequence[Tie]) -> Iterator[Finding]:
        """A line whose name is inferred may be on an invoice under another, and would then count twice."""
        strangers = [tie for tie in ties if not self.named(tie.line.item, tie.line_item) and tie.line_item is None]
        for line in self.inferred_names(unbilled):
            days = {day for amount in unbilled if amount.line_item in self.items[line] for day in amount.days}
            for tie in strangers:
                # These lines are billed by the month.
                if tie.first and tie.first in days and (tie.first.day, tie.last) == (1, month_end(tie.first)):
                    setting = entry("line_names", line, "its name on your invoice")
                    message = f"{line} for {tie.first:%Y-%m} is taken as not yet billed, but its name is inferred. "
                    message += f"If this invoice has it, state {setting} {WHERE_TO_STATE}."
                    yield Finding("own_settings", "warning", tie.invoice.path, message, column=line)
                    break

    def leaves_out(self, energy: Spec | None, amounts: Sequence[EstimatedAmount]) -> tuple[str, ...]:
        """What is not in the `amounts`. `energy` is the market's spec for that."""
        given = {amount.line_item for amount in amounts if not amount.is_energy}
        used = [spec for spec in self.specs if any(item.name in given for item in spec.line_items)]
        omissions = [] if any(amount.is_energy for amount in amounts) else ["energy"]
        replaced = {omission for spec in used for omission in spec.in_place_of}
        omissions += [omission for omission in (energy.leaves_out if energy else ()) if omission not in replaced]
        omissions += [omission for spec in used for omission in spec.leaves_out]
        lines = [line for line, items in self.items.items() if not given & set(items)]
        if lines and used:
            omissions.append(f"the lines that lack their table or prices ({', '.join(lines)})")
        return tuple(dict.fromkeys(omissions))
