"""Finding markets: the built-in ones, and those that the user keeps beside their specs."""

from collections.abc import Iterator
from functools import cache
from pathlib import Path

import msgspec

from .errors import SpecError, suggest
from .inherit import extend
from .keys import Toml, read_toml
from .market import Market, read_market

FILE_NAME = "market.toml"
_HOME = Path(__file__).parent


@cache
def timezone_letters() -> dict[str, tuple[str, int]]:
    """By the first letter of its abbreviations: a time zone's name, and its hours from UTC in winter."""
    tables = read_toml(_HOME / "zones.toml")
    return {letter: (table["name"], table["standard_hours"]) for letter, table in tables.items()}


@cache
def _defaults() -> Toml:
    return read_toml(_HOME / "defaults.toml")


@cache
def _built_in() -> list[tuple[Path, Toml]]:
    return [(path, read_toml(path)) for path in sorted(_HOME.glob(f"*/{FILE_NAME}"))]


@cache
def no_market() -> Market:
    """What stands in for the market of a spec that names none."""
    return read_market(_defaults(), "defaults.toml")


def is_market_file(path: Path, toml: Toml) -> bool:
    """A stored spec may happen to have the same file name."""
    return path.name.lower() == FILE_NAME and "report" not in toml and "extends" not in toml


class Markets:
    """The markets of one library, by name."""

    def __init__(self) -> None:
        self._tomls: dict[str, Toml] = {}
        self._markets: dict[str, Market] = {}
        self._by_folder: dict[Path, str] = {}
        for path, toml in _built_in():
            self.add(path, toml)

    def add(self, path: Path, toml: Toml) -> None:
        """A market with the name of a known one is laid over it, so a user can change a single key."""
        name = toml.get("name")
        if not isinstance(name, str) or not name.strip():
            raise SpecError(f'{path}: a market starts with name = "NAME".')
        key = name.casefold()
        base = self._tomls.get(key, _defaults())
        merged = extend(base, toml)
        self._markets[key] = read_market(merged, str(path))
        self._tomls[key] = merged
        self._by_folder[path.parent.absolute()] = name

    def __iter__(self) -> Iterator[Market]:
        return iter(self._markets.values())

    def beside(self, spec_path: Path) -> str | None:
        """The name of the market in a spec's folder, or in the nearest folder above it."""
        for folder in spec_path.absolute().parents:
            if folder in self._by_folder:
                return self._by_folder[folder]
        return None

    def named(self, name: str, place: str) -> Market:
        if name.casefold() not in self._markets:
            advice = suggest(name, [market.name for market in self])
            raise SpecError(f"{place}: there is no market '{name}'{advice}")
        return self._markets[name.casefold()]

    def implied(self, iso: str, layout: str) -> Market:
        """The market of a spec that names none, from its `iso` or else its layout.

        Such a spec keeps the default clock, whatever the market's is: stored specs rely on that.
        """
        market = self._markets.get(iso.casefold())
        if market is None and layout == "mis":
            market = next(known for known in self if known.mis is not None)
            if iso:
                # Its files have that market's layout, but not its calendar, and a dispute must not go there.
                market = msgspec.structs.replace(market, name=iso, dispute=None, meter_dispute=None, calendar=None)
        if market is None:
            return msgspec.structs.replace(no_market(), name=iso)
        return msgspec.structs.replace(market, clock=no_market().clock)
