"""The positions gathered by customer and location, whichever files they came in and however those name it."""

from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import date

import numpy as np

from ...parsers.problems import InputError, Severity
from ...parsers.steps import Steps
from ...specs import Column, Section, TieoutError
from ...specs.estimates import place_columns
from ...specs.headers import id_key
from ...validators.findings.finding import Finding
from .model import POSITIONS
from .positions import PositionSeries
from .prices import PriceBook


@dataclass(eq=False)
class Holding:
    """One customer's positions at one location or on one path. `places` are the price files' IDs, by key column.

    `part` names the subaccount or asset in `parts`, if there is one. `given` has each column that is not left
    out, and `minutes` its shortest interval. On its `withheld` days a column is not used, and has a finding already.
    The `unsound` days have lost rows. With `as_is`, a time that has no row has no position.
    """

    customer: str | None
    section: Section
    places: dict[str, str]
    names: dict[str, str]
    part: str
    parts: Mapping[str, str]
    series: list[PositionSeries] = field(default_factory=list)
    given: dict[str, Steps] = field(default_factory=dict)
    minutes: dict[str, int] = field(default_factory=dict)
    withheld: dict[str, set[date]] = field(default_factory=dict)
    unsound: set[date] = field(default_factory=set)

    @property
    def location(self) -> str:
        return " to ".join(self.names.values()) + (f" ({self.part})" if self.part else "")

    @property
    def place(self) -> tuple[object, ...]:
        """The same for all of a customer's holdings at one location."""
        return (self.customer, self.section.name, *self.places.values())

    @property
    def figures(self) -> set[Column]:
        """The columns that the files give any figure of, or lost a day of."""
        return {
            position.column
            for position in self.series
            if position.series.rejected or not np.isnan(position.series.values).all()
        }

    @property
    def is_only_metered(self) -> bool:
        return bool(self.figures) and all(column.near for column in self.figures)

    def is_placed(self, prices: PriceBook) -> bool:
        """An asset's ID is no location, though some node may have the same number."""
        is_located = all(position.is_located for position in self.series)
        return is_located and all(map(prices.places_named, self.places.values()))

    @property
    def as_is(self) -> bool:
        return any(position.series.form.stated.as_is for position in self.series)

    @property
    def quantities(self) -> list[Steps]:
        """An optional figure, such as a price or a share, is no position."""
        return [steps for name, steps in self.given.items() if not self.section.columns[name].optional]

    def withhold(self, column: Column, days: Iterable[date]) -> None:
        self.withheld.setdefault(column.name, set()).update(days)

    def finding(self, code: str, severity: Severity, message: str, column: Column | None = None) -> Finding:
        """A finding on the first line of these positions."""
        form, header = self.series[0].series.form, column.header if column else None
        key = {self.section.columns[name].header: text for name, text in self.names.items()}
        return Finding(code, severity, form.path, message, form.line, POSITIONS, key, header, customer=self.customer)


def on_step(finding: Finding, steps: Steps, at: int, why_not_priced: str | None = None) -> Finding:
    return replace(finding, file=steps.files[at], line=int(steps.lines[at]), why_not_priced=why_not_priced)


def gather_holdings(
    positions: Sequence[PositionSeries], prices: PriceBook, billed: Collection[str | None], chosen: str | None
) -> list[Holding]:
    """Each with its series only. `billed` are the reports' customers, and `chosen` the one that the user asked for.

    Raises TieoutError if it cannot be told whose the positions are, or which place a name means.
    """
    holdings: dict[tuple[object, ...], Holding] = {}
    stated = {id_key(position.customer): position.customer for position in positions if position.customer}
    known = stated | {id_key(customer): customer for customer in billed if customer}
    for position in positions:
        if chosen and position.customer and id_key(position.customer) != id_key(chosen):
            continue
        holding = _holding(position, _customer(position, known, chosen), prices)
        key = (holding.customer, position.section.name, id_key(position.part), *holding.places.values())
        holdings.setdefault(key, holding).series.append(position)
    if positions and not holdings:
        raise TieoutError(f"no position is for customer {chosen}; they are for {', '.join(stated.values())}.")
    return [holding for holding in holdings.values() if _has_quantities(holding, prices)]


def _customer(position: PositionSeries, known: dict[str, str], chosen: str | None) -> str | None:
    """As the reports write it. Positions that name none are the only customer's."""
    named = position.customer or chosen
    if named:
        return known.get(id_key(named), named)
    if len(known) > 1:
        listed = ", ".join(sorted(known.values()))
        raise TieoutError(
            f"{position.series.form.path} names no customer, and there are several ({listed}): "
            "give it a Customer ID, or choose one with --customer."
        )
    return next(iter(known.values()), None)


def _holding(position: PositionSeries, customer: str | None, prices: PriceBook) -> Holding:
    form = position.series.form
    places, names = {}, {}
    for column, texts in zip(place_columns(position.section), position.places, strict=True):
        meanings = {text: set(named) for text in texts if (named := prices.places_named(text))}
        text = min(meanings, key=lambda name: len(meanings[name]), default=texts[0])
        possible = sorted(set.intersection(*meanings.values())) if meanings else [id_key(text)]
        if not possible:
            raise InputError(form.path, f"{' and '.join(texts)} are different places in the prices.", form.line)
        if len(possible) > 1:
            cause = f"the prices have several places named {text}. Give its ID: {' or '.join(possible[:8])}."
            raise InputError(form.path, cause, form.line)
        places[column.name], names[column.name] = possible[0], text
    return Holding(customer, position.section, places, names, position.part, position.parts)


def _has_quantities(holding: Holding, prices: PriceBook) -> bool:
    """A meter price or a share under a mistyped name must not leave the real place to do without it."""
    if not all(position.column.optional for position in holding.series):
        return True
    if not all(map(prices.places_named, holding.places.values())):
        form = holding.series[0].series.form
        cause = f"{form.header} is given at {holding.location}, which has no quantity and is in no price file."
        raise InputError(form.path, cause, form.line)
    return False
