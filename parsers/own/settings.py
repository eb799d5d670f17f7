"""What the user states of their own data. Every statement is one line of TOML, so that a message can print it."""

import json
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import combinations
from pathlib import Path
from typing import Annotated, Any, Literal

import msgspec

from ...specs import TieoutError
from ...specs.errors import SpecError, suggest
from ...specs.headers import header_key, id_key, text_key
from ...specs.keys import Toml, read_keys, read_toml
from ...specs.market import Minutes
from ...specs.units import UNITS, read_unit
from ..clock import is_timezone
from ..times.moments import Edge
from .rates import StatedRate, read_rates

WHERE_TO_STATE = "in an --own-settings file"
# The settings that are tables, with an entry for each of the user's own names.
NAMED_TABLES = ("columns", "meters", "fixed", "zones", "channels")


class Stated(msgspec.Struct, kw_only=True):
    """docs/reference/own-data.md gives the meaning of each key. None is not stated."""

    unit: str | None = None
    sign: Literal["same", "reversed"] | None = None
    zone: str | None = None
    labels: Edge | None = None
    minutes: Minutes | None = None
    hour_25: Literal["last", "repeated"] | None = None
    counted: bool | None = None
    factor: Annotated[float, msgspec.Meta(gt=0, lt=1e12)] | None = None
    shift_minutes: Annotated[int, msgspec.Meta(ge=-2880, le=2880)] | None = None
    as_is: bool | None = None
    figures: str | None = None
    block: bool | None = None
    unhedged: bool | None = None

    def over(self, weaker: "Stated") -> "Stated":
        said = {key: getattr(self, key) for key in Stated.__struct_fields__ if getattr(self, key) is not None}
        return msgspec.structs.replace(weaker, **said)


class _FileKeys(Stated, kw_only=True):
    format: Literal[1] = 1
    columns: dict[str, str] = {}
    meters: dict[str, str | int] = {}
    fixed: dict[str, str | int] = {}
    series: dict[str, Toml] = {}
    zones: dict[str, str | int] = {}
    channels: dict[str, Literal["add", "subtract", "ignore"]] = {}
    rates: dict[str, list[Toml] | Toml] = {}
    line_names: dict[str, Annotated[str, msgspec.Meta(min_length=1)]] = {}


@dataclass(frozen=True)
class OwnSettings:
    """`general` holds where a file does not say otherwise; an entry of `series` holds whatever the file says.

    `used` gathers the entries that have been found to name something.
    """

    place: str = "own_settings"
    general: Stated = field(default_factory=Stated)
    series: Mapping[str, Stated] = field(default_factory=dict)
    columns: Mapping[str, str] = field(default_factory=dict)
    meters: Mapping[str, str] = field(default_factory=dict)
    fixed: Mapping[str, str] = field(default_factory=dict)
    zones: Mapping[str, str] = field(default_factory=dict)
    channels: Mapping[str, str] = field(default_factory=dict)  # By the channel's name, as the file writes it.
    rates: tuple[StatedRate, ...] = ()
    line_names: Mapping[str, str] = field(default_factory=dict)  # The invoice's name for an estimate's line item.
    used: set[str] = field(default_factory=set)

    def renamed(self, header: str) -> str | None:
        return self.columns.get(header_key(header))

    def asset_of(self, meter: str) -> str | None:
        return self.meters.get(id_key(meter))

    def particular(self, path: str, columns: Sequence[str] = (), meters: Sequence[str] = ()) -> Stated:
        """What is stated of one series, by any of its names. The entry with more names wins, then the meter's."""
        stated = Stated()
        if not self.series:
            return stated
        for name in _names_of(path, columns, meters):
            if name in self.series:
                self.used.add(name)
                stated = self.series[name].over(stated)
        return stated


def _names_of(path: str, columns: Sequence[str], meters: Sequence[str]) -> Iterable[str]:
    parts = ([*meters, *map(id_key, meters)], columns, [file_name(path)])
    for count in (1, 2, 3):
        for chosen in reversed(list(combinations(parts, count))):
            names: list[list[str]] = [[]]
            for choices in chosen:
                names = [[*name, choice] for name in names for choice in choices]
            yield from (text_key(", ".join(name)) for name in names)


def file_name(path: str) -> str:
    return path.replace("\\", "/").rpartition("/")[2]


def setting_line(key: str, value: object, *, of: str | None = None) -> str:
    """The line that states a key, for the series named `of` or else in general."""
    line = f"{key} = {json.dumps(value, ensure_ascii=False)}"
    return line if of is None else f"series.{json.dumps(of, ensure_ascii=False)}.{line}"


def entry(table: str, name: str, value: str) -> str:
    """The line for one of the user's `columns`, `meters` or `fixed` labels."""
    return setting_line(f"{table}.{json.dumps(name, ensure_ascii=False)}", value)


def read_settings(path: str | None, overrides: Mapping[str, Any], place: str = "own_settings") -> OwnSettings:
    """The TOML file at `path`, if any, with `overrides` on top. Raises TieoutError for what cannot be obeyed."""
    try:
        _read_keys({key: value for key, value in overrides.items() if key in Stated.__struct_fields__}, place)
        keys = _read_keys((read_toml(Path(path)) if path else {}) | dict(overrides), path or place)
        series = {name: _checked(table, f"{path or place}: series '{name}'") for name, table in keys.series.items()}
        rates = read_rates(keys.rates, path or place)
    except SpecError as error:
        raise TieoutError(str(error)) from None
    return OwnSettings(
        place=path or place,
        general=keys.over(Stated()),
        series={text_key(name): stated for name, stated in series.items()},
        columns={header_key(header): meaning for header, meaning in keys.columns.items()},
        meters={id_key(meter): str(asset) for meter, asset in keys.meters.items()},
        zones={id_key(place): str(zone) for place, zone in keys.zones.items()},
        fixed={header: str(value) for header, value in keys.fixed.items()},
        channels=dict(keys.channels),
        rates=rates,
        line_names=dict(keys.line_names),
    )


def _read_keys(table: Toml, place: str) -> _FileKeys:
    keys = read_keys(table, _FileKeys, place)
    _check_values(keys, place)
    return keys


def _checked(table: Toml, place: str) -> Stated:
    stated = read_keys(table, Stated, place)
    _check_values(stated, place)
    return stated


def _check_values(stated: Stated, place: str) -> None:
    if stated.unit is not None and read_unit(stated.unit) is None:
        raise TieoutError(f"{place}: '{stated.unit}' is no unit{suggest(stated.unit, [unit.name for unit in UNITS])}")
    if stated.zone is not None and not is_timezone(stated.zone):
        raise TieoutError(
            f"{place}: '{stated.zone}' is no time zone. Give local, standard, UTC, an offset such as -05:00, "
            "or a name such as America/Chicago."
        )
