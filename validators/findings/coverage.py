"""How well the billed dollars were checked. These are gross: a charge and a credit both add to them."""

from __future__ import annotations

from collections import Counter
from dataclasses import dataclass, field
from decimal import Decimal
from typing import NamedTuple

from .dollars import ZERO, dollars


@dataclass(frozen=True, slots=True)
class BilledDollars:
    """Gross billed dollars, by how well they were checked.

    A figure that fails its rule was still `recomputed`. `inferred` is the part of `recomputed` that rests on a rule
    that is not confirmed.
    """

    recomputed: Decimal = ZERO
    estimated: Decimal = ZERO
    not_checked: Decimal = ZERO
    inferred: Decimal = ZERO

    @property
    def billed(self) -> Decimal:
        return self.recomputed + self.estimated + self.not_checked

    def __add__(self, other: BilledDollars) -> BilledDollars:
        return BilledDollars(
            recomputed=self.recomputed + other.recomputed,
            estimated=self.estimated + other.estimated,
            not_checked=self.not_checked + other.not_checked,
            inferred=self.inferred + other.inferred,
        )


class TrustedColumn(NamedTuple):
    """A column of dollars that is billed, or added into a billed one, where no rule recomputed or estimated it."""

    line_item: str
    report: str
    column: str


@dataclass
class DollarCoverage:
    """The billed dollars of some days, by line item.

    `trusted` has the cents that were not checked, by the column that holds them. `wanted` has, for each absent
    report, the cents that were not recomputed and that a rule would have held against it.
    """

    by_line_item: dict[str, BilledDollars] = field(default_factory=dict)
    trusted: Counter[TrustedColumn] = field(default_factory=Counter)
    wanted: Counter[str] = field(default_factory=Counter)

    def absorb(self, other: DollarCoverage) -> None:
        for item, part in other.by_line_item.items():
            self.by_line_item[item] = self.by_line_item.get(item, BilledDollars()) + part
        self.trusted.update(other.trusted)
        self.wanted.update(other.wanted)

    @property
    def total(self) -> BilledDollars:
        return sum(self.by_line_item.values(), BilledDollars())

    def line_items(self) -> list[tuple[str, BilledDollars]]:
        """The largest first."""
        return sorted(self.by_line_item.items(), key=lambda entry: (-entry[1].billed, entry[0]))

    def taken_on_trust(self) -> list[tuple[TrustedColumn, Decimal]]:
        """The largest first."""
        ranked = sorted(self.trusted.items(), key=lambda entry: (-entry[1], entry[0]))
        return [(column, dollars(cents)) for column, cents in ranked if cents]

    def best_download(self) -> tuple[str, Decimal] | None:
        """The absent report that bears on most of the dollars that were not recomputed, and how many."""
        if not any(self.wanted.values()):
            return None
        report = max(sorted(self.wanted), key=self.wanted.__getitem__)
        return report, dollars(self.wanted[report])
