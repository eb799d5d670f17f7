"""A spec's file, parsed no further than is needed: hundreds of them would take seconds."""

import re
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

from .errors import SpecError
from .keys import Toml, parse_toml, read_text, read_toml
from .markets import FILE_NAME, is_market_file

# How a spec opens that a run wrote. Any other spec for its report comes before it.
SELF_TAUGHT = "# Learned by 'tieout run'"
_FIRST_TABLE = re.compile(r"\n[ \t]*\[")


@dataclass(frozen=True)
class SpecFile:
    """`path` is as the user gave it, and `absolute` is where that was when `text` was read."""

    path: Path
    absolute: Path
    text: str

    @cached_property
    def toml(self) -> Toml:
        return parse_toml(self.text, self.path)

    @cached_property
    def heading(self) -> Toml:
        """At least the keys above the first table, where TOML must have `report`, `extends`, `layout` and the like."""
        if table := _FIRST_TABLE.search(self.text):
            # If the bracket is inside a text or a list, what is above it is no valid TOML.
            with suppress(SpecError):
                return parse_toml(self.text[: table.start() + 1], self.path)
        return self.toml


def read_spec_file(path: Path) -> SpecFile:
    return SpecFile(path, path.absolute(), read_text(path))


def read_spec_files(folders: Iterable[str | Path]) -> tuple[SpecFile, ...]:
    """The specs and markets in the user's folders. A spec that is named by itself brings the market beside it."""
    return tuple(read_spec_file(path) for folder in folders for path in _paths_in(Path(folder)))


def _paths_in(folder: Path) -> list[Path]:
    if folder.is_file():
        market = folder.with_name(FILE_NAME)
        if market != folder and market.is_file() and is_market_file(market, read_toml(market)):
            return [market, folder]
        return [folder]
    paths = sorted(path for path in folder.rglob("*") if path.suffix.lower() == ".toml")
    if not paths:
        raise SpecError(f"{folder}: there is no .toml spec there.")
    return paths
