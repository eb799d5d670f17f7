"""An invoice tied under one convention, and what it would leave billed."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import date
from decimal import Decimal

from ...validators.findings.dollars import Account
from ...validators.findings.finding import Location
from .groups import LineGroup
from .interpretations import Interpretation
from .matching import Match
from .model import InvoiceId, Tie


@dataclass(frozen=True)
class Convention:
    """How an invoice is written. `sign` is as on `Tie`, and `other_end` as on `LineGroup.period`."""

    sign: int
    other_end: bool = False


@dataclass(frozen=True)
class BilledDay:
    """The run that stands billed for an account, by its place in the history, and the line that left it so.

    `place` is None if the line billed a run that is not given.
    """

    place: int | None
    invoice: InvoiceId
    group: LineGroup
    interpretation: Interpretation

    @property
    def location(self) -> Location:
        return Location(self.invoice.path, self.group.lines[-1].line, None)


@dataclass
class Attempt:
    """An invoice under one convention: a tie for each group, and what it would leave billed."""

    convention: Convention
    billed: dict[Account, BilledDay]
    ties: list[Tie] = field(default_factory=list)
    billed_on: dict[tuple[Account, int], InvoiceId] = field(default_factory=dict)
    repeats: Counter[object] = field(default_factory=Counter)
    # By line item, the days that the invoice's resettlements are for.
    resettled_days: dict[str | None, set[date]] = field(default_factory=dict)
    new_days: dict[object, list[date]] = field(default_factory=dict)
    changed_from: dict[Account, int | None] = field(default_factory=dict)
    same_repeat: dict[object, object] = field(default_factory=dict)


def repeat_key(tie: Tie, amount: Decimal) -> object:
    return tie.invoice.customer, tie.line_item, tie.first, tie.last, amount


def note_repeat(
    attempt: Attempt, tie: Tie, amount: Decimal, match: Match, days: Sequence[date], billed: Mapping[date, BilledDay]
) -> None:
    """Remember a line that bills days again, under each reversal that would take the repeat back."""
    whole = repeat_key(tie, amount)
    attempt.repeats[whole] += 1
    attempt.new_days[whole] = [day for day in days if day not in billed]
    if attempt.new_days[whole] and match.interpretation.owed is not None:
        part = repeat_key(replace(tie, first=min(billed), last=max(billed)), amount - match.interpretation.owed)
        attempt.repeats[part] += 1
        attempt.same_repeat |= {whole: part, part: whole}
