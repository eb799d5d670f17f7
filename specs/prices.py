"""The `[prices]` table of a public price file's spec: where its places and prices are."""

from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass, field
from typing import Annotated, Literal

import msgspec

from .errors import SpecError, known
from .formula import Node
from .keys import Toml, read_keys


class MeanKeys(msgspec.Struct, kw_only=True, frozen=True):
    """Each price is the mean by time of its market's finer ones, `within` so many $/MWh."""

    within: Annotated[float, msgspec.Meta(ge=0)]
    inferred: bool = False


class PricesKeys(msgspec.Struct, kw_only=True):
    timeframe: Literal["day_ahead", "real_time"]
    price: str
    location: str | None = None
    fixed: dict[Literal["location", "variant"], str] = {}
    when: str | None = None
    name: str | None = None
    variant: str | None = None
    energy: str | None = None
    congestion: str | None = None
    loss: str | None = None
    final: bool = True
    variant_ending: str | None = None
    version: str | None = None
    version_in_name: Annotated[str, msgspec.Meta(min_length=1)] | None = None
    current: str | None = None
    corrects: str | None = None
    advisory_minutes: Annotated[int, msgspec.Meta(ge=1, le=60)] | None = None
    mean_of_finer: Toml | None = None


@dataclass(frozen=True)
class PriceColumns:
    """Where a public price file's one section has each thing. `figures` are formulas: price, and any components.

    `variant` tells apart several prices for one location. Nothing is settled on prices that are not `final`.
    `corrects` is set for a file of corrections, and gives the price that each row replaces.
    docs/reference/prices.md explains the rest.
    """

    timeframe: Literal["day_ahead", "real_time"]
    location: str | None
    name: str | None
    variant: str | None
    figures: Mapping[str, Node]
    final: bool
    variant_ending: str | None = None
    version: str | None = None
    version_in_name: str | None = None
    current: str | None = None
    corrects: Node | None = None
    fixed: Mapping[str, str] = field(default_factory=dict)
    when: Node | None = None
    advisory_minutes: int | None = None
    mean_of_finer: MeanKeys | None = None


def price_columns(
    table: Toml,
    columns: Collection[str],
    parse: Callable[[str | None, Literal["number", "condition"]], Node | None],
    place: str,
) -> PriceColumns:
    """`columns` are those of the spec's one section. Raises SpecError for a key or a column that it lacks."""
    keys = read_keys(table, PricesKeys, place)
    if (keys.location is None) != ("location" in keys.fixed):
        raise SpecError(f"{place}: give either 'location' or 'fixed.location'.")
    named = (keys.location, keys.name, keys.variant, keys.version, keys.current)
    known([name for name in named if name], columns, place, "column")
    figures = {name: parse(getattr(keys, name), "number") for name in ("price", "energy", "congestion", "loss")}
    given = {name: formula for name, formula in figures.items() if formula is not None}
    mean = None if keys.mean_of_finer is None else read_keys(keys.mean_of_finer, MeanKeys, f"{place}.mean_of_finer")
    return PriceColumns(
        keys.timeframe,
        keys.location,
        keys.name,
        keys.variant,
        given,
        keys.final,
        variant_ending=keys.variant_ending,
        version=keys.version,
        version_in_name=keys.version_in_name,
        current=keys.current,
        corrects=parse(keys.corrects, "number"),
        fixed={str(role): text for role, text in keys.fixed.items()},
        when=parse(keys.when, "condition"),
        advisory_minutes=keys.advisory_minutes,
        mean_of_finer=mean,
    )
