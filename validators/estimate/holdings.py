"""The positions gathered by customer and location, whichever files they came in and however those name it."""

from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass, field, replace
from datetime import date

import numpy as np

from ...parsers.own.settings import WHERE_TO_STATE, statement
from ...parsers.own.units import read_unit
from ...parsers.problems import InputError, Severity, counted
from ...parsers.report import Array
from ...specs import Column, Section, TieoutError
from ...specs.estimates import place_columns
from ...specs.headers import id_key
from ..results.finding import Finding
from .model import POSITIONS
from .positions import PositionSeries
from .prices import PriceBook
from .steps import Steps, merged, sampled

# Tieout's own thresholds for a quantity that looks like its usual neighbour, reversed or in other units.
_FEWEST_PAIRS = 6
_SHARE_OF_PAIRS = 0.8


@dataclass(eq=False)
class Holding:
    """One customer's positions at one location or on one path. `places` are the price files' IDs, by key column.

    `given` has each column that some file gives here, and `minutes` its shortest interval. The `withheld` columns have
    a finding already, and so do the `unsound` days. With `as_is`, a time that has no row has no position.
    """

    customer: str | None
    section: Section
    places: dict[str, str]
    names: dict[str, str]
    path: str
    line: int
    as_is: bool
    given: dict[str, Steps] = field(default_factory=dict)
    minutes: dict[str, int] = field(default_factory=dict)
    withheld: set[str] = field(default_factory=set)
    unsound: set[date] = field(default_factory=set)

    @property
    def location(self) -> str:
        return " to ".join(self.names.values())

    def finding(self, code: str, severity: Severity, message: str, column: Column | None = None) -> Finding:
        """A finding on the first line of these positions."""
        header = column.header if column else None
        key = {self.section.columns[name].header: text for name, text in self.names.items()}
        return Finding(code, severity, self.path, message, self.line, POSITIONS, key, header, customer=self.customer)


def gather_holdings(
    positions: Sequence[PositionSeries], prices: PriceBook, billed: Collection[str | None], chosen: str | None
) -> tuple[list[Holding], list[Finding]]:
    """`billed` are the customers of the reports at hand, and `chosen` the one that the user asked for.

    Raises TieoutError if it cannot be told whose the positions are, or which place a name means.
    """
    groups: dict[tuple[object, ...], list[PositionSeries]] = {}
    holdings: dict[tuple[object, ...], Holding] = {}
    stated = {id_key(each.customer): each.customer for each in positions if each.customer}
    known = stated | {id_key(each): each for each in billed if each}
    for each in positions:
        if chosen and each.customer and id_key(each.customer) != id_key(chosen):
            continue
        holding = _holding(each, _customer(each, known, chosen), prices)
        key = (holding.customer, each.section.name, *holding.places.values())
        holdings.setdefault(key, holding)
        groups.setdefault(key, []).append(each)
    if positions and not holdings:
        raise TieoutError(f"no position is for customer {chosen}; they are for {', '.join(stated.values())}.")
    findings = [finding for key, holding in holdings.items() for finding in _fill(holding, groups[key])]
    return list(holdings.values()), findings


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
        meanings = {text: prices.places_named(text) for text in texts}
        text = next((each for each in texts if len(meanings[each]) == 1), texts[0])
        if len(meanings[text]) > 1:
            cause = f"the prices have several places named {text}. Give its ID: {' or '.join(meanings[text][:8])}."
            raise InputError(form.path, cause, form.line)
        places[column.name], names[column.name] = next(iter(meanings[text]), id_key(text)), text
    return Holding(customer, position.section, places, names, form.path, form.line, bool(form.stated.as_is))


def _fill(holding: Holding, positions: Sequence[PositionSeries]) -> Iterator[Finding]:
    by_column: dict[Column, list[PositionSeries]] = {}
    for each in positions:
        by_column.setdefault(each.column, []).append(each)
        holding.unsound.update(each.series.rejected)
    for column, parts in by_column.items():
        steps, clashes = merged([each.steps for each in parts], copies_agree=False)
        if column.optional and np.isnan(steps.values).all() and not len(clashes):
            continue
        holding.given[column.name] = steps
        holding.minutes[column.name] = int(np.gcd.reduce([each.series.form.minutes for each in parts]))
        if len(clashes):
            holding.withheld.add(column.name)
            message = f"{clashes.place(1)} gives {column.header} at {holding.location} for the same time."
            yield _at(holding.finding("duplicate_key", "error", message, column), clashes, 0, "give each figure once")
        yield from _beyond_limits(holding, column)
    for column, parts in by_column.items():
        if column.near in holding.given and not any(each.series.form.stated.as_is for each in parts):
            yield from _doubts(holding, column, holding.section.columns[column.near or ""])


def _at(finding: Finding, steps: Steps, at: int, why_not_priced: str | None) -> Finding:
    return replace(finding, file=steps.files[at], line=int(steps.lines[at]), why_not_priced=why_not_priced)


def _beyond_limits(holding: Holding, column: Column) -> Iterator[Finding]:
    if column.limits is None:
        return
    steps, limits, unit = holding.given[column.name], column.limits, read_unit(column.unit)
    values = steps.values / (unit.level(holding.minutes[column.name]) if unit else 1)
    beyond = np.flatnonzero((values < float(limits.least)) | (values > float(limits.most)))
    if not len(beyond):
        return
    first = int(beyond[0])
    limit = f"below {limits.least:,f}" if values[first] < limits.least else f"above {limits.most:,f}"
    message = f"{column.header} at {holding.location} is {limit} in {counted(len(beyond), 'interval')}."
    if limits.inferred:
        yield _at(holding.finding("out_of_range", "warning", f"{message} Check its sign.", column), steps, first, None)
        return
    holding.withheld.add(column.name)
    yield _at(holding.finding("out_of_range", "error", message, column), steps, first, "check its sign and unit")


def _doubts(holding: Holding, column: Column, neighbour: Column) -> Iterator[Finding]:
    """With no report to compare with, the customer's other quantity is the only witness to a wrong sign or unit."""
    steps, other = holding.given[column.name], holding.given[neighbour.name]
    beside = sampled(other, steps.starts, steps.ends).means
    pairs = np.flatnonzero((np.nan_to_num(steps.values) != 0) & (np.nan_to_num(beside) != 0))
    if len(pairs) < _FEWEST_PAIRS:
        return
    ratios = steps.values[pairs] / beside[pairs]

    def is_near(values: Array, factor: float, within: float) -> bool:
        return bool(np.mean((values / factor >= 1 / within) & (values / factor <= within)) >= _SHARE_OF_PAIRS)

    subject = f"{column.header} at {holding.location}"
    name = column.header
    if is_near(ratios, -1, 2):
        code, looks, remedy = "own_sign", "with its sign reversed", statement("sign", "reversed", of=name)
    elif is_near(abs(ratios), 1000, 2) or is_near(abs(ratios), 0.001, 2):
        larger = name if np.median(abs(ratios)) > 1 else neighbour.header
        code, looks, remedy = "own_scale", "but 1,000 times apart", statement("factor", 0.001, of=larger)
    else:
        per_hour = 60 / holding.minutes[column.name]
        if per_hour >= 4 and (is_near(ratios, per_hour, 1.25) or is_near(ratios, 1 / per_hour, 1.25)):
            message = f"{subject} and {neighbour.header} are about {per_hour:g} times apart. Is one in MW, not MWh?"
            yield _at(holding.finding("own_scale", "warning", message, column), steps, int(pairs[0]), None)
        return
    holding.withheld |= {column.name, neighbour.name}
    why = f"if the file is so, state {remedy} {WHERE_TO_STATE}; if it is right, give --own-as-is"
    finding = holding.finding(code, "error", f"{subject} looks like {neighbour.header}, {looks}.", column)
    yield _at(finding, steps, int(pairs[0]), why)
