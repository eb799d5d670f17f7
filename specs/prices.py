"""The `[prices]` table of a public price file's spec: where its places and prices are."""

from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass
from typing import Literal

import msgspec

from .errors import known
from .formula import Node
from .keys import Toml, read_keys


class PricesKeys(msgspec.Struct, kw_only=True):
    timeframe: Literal["day_ahead", "real_time"]
    location: str
    price: str
    name: str | None = None
    variant: str | None = None
    energy: str | None = None
    congestion: str | None = None
    loss: str | None = None
    final: bool = True


@dataclass(frozen=True)
class PriceColumns:
    """Where a public price file's one section has each thing. `figures` are formulas: price, and any components.

    `variant` tells apart several prices for one location. Nothing is settled on prices that are not `final`.
    """

    timeframe: Literal["day_ahead", "real_time"]
    location: str
    name: str | None
    variant: str | None
    figures: Mapping[str, Node]
    final: bool


def price_columns(
    table: Toml, columns: Collection[str], parse_number: Callable[[str | None], Node | None], place: str
) -> PriceColumns:
    """`columns` are those of the spec's one section. Raises SpecError for a key or a column that it lacks."""
    keys = read_keys(table, PricesKeys, place)
    known([name for name in (keys.location, keys.name, keys.variant) if name], columns, place, "column")
    figures = {name: parse_number(getattr(keys, name)) for name in ("price", "energy", "congestion", "loss")}
    given = {name: formula for name, formula in figures.items() if formula is not None}
    return PriceColumns(keys.timeframe, keys.location, keys.name, keys.variant, given, keys.final)
