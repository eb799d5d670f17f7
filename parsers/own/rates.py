"""The `[rates]` of the user's settings: each a figure for a stated run of days, and perhaps for one zone."""

from collections.abc import Mapping
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from itertools import combinations
from typing import Annotated

import msgspec

from ...specs.errors import SpecError
from ...specs.headers import id_key
from ...specs.keys import Toml, read_keys


class _RateKeys(msgspec.Struct, kw_only=True):
    start: date = msgspec.field(name="from")
    before: date
    value: Decimal | Annotated[list[Decimal], msgspec.Meta(min_length=1)]
    zone: str | int | None = None


@dataclass(frozen=True)
class StatedRate:
    """It holds from `start` to the day before `before`. With no `zone`, it holds in each zone that has no other."""

    name: str
    start: date
    before: date
    value: Decimal
    zone: str | None = None


def read_rates(tables: Mapping[str, list[Toml] | Toml], place: str) -> tuple[StatedRate, ...]:
    """Raises SpecError for a rate with no end, and for two that hold on one day in one zone."""
    rates = [
        _rate(name, entry, f"{place}: rates.{name}")
        for name, entries in tables.items()
        for entry in (entries if isinstance(entries, list) else [entries])
    ]
    for one, other in combinations(rates, 2):
        shared_from = max(one.start, other.start)
        if (one.name, one.zone) == (other.name, other.zone) and shared_from < min(one.before, other.before):
            raise SpecError(f"{place}: rates.{one.name}: two of them hold on {shared_from}.")
    return tuple(rates)


def _rate(name: str, entry: Toml, place: str) -> StatedRate:
    if "before" not in entry and entry.keys() <= set(_RateKeys.__struct_encode_fields__):
        raise SpecError(f"{place}: give 'before', the first day on which the rate no longer holds.")
    keys = read_keys(entry, _RateKeys, place)
    if keys.before <= keys.start:
        raise SpecError(f"{place}: 'before' must be later than 'from'.")
    components = keys.value if isinstance(keys.value, list) else [keys.value]
    for component in components:
        if not component.is_finite() or abs(component) >= 10**12:
            raise SpecError(f"{place}: {component} is no rate.")
    zone = None if keys.zone is None else id_key(str(keys.zone))
    return StatedRate(name, keys.start, keys.before, sum(components, Decimal(0)), zone)
