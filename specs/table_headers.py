"""The headers that a plain table's spec asks for, so that most specs are ruled out for a file without compiling."""

import math
from collections.abc import Callable, Set
from dataclasses import dataclass

from .errors import SpecError
from .headers import header_key
from .inherit import borrow
from .keys import Toml

# The keys by which a column may be absent from a file.
_MAY_EXCUSE = frozenset({"optional", "own", "from", "before"})


@dataclass(frozen=True)
class TableHeaders:
    """Each column's header and aliases, as keys made with the `movable` words. A file has `fewest` of them or more."""

    columns: tuple[frozenset[str], ...] = ()
    fewest: int = 0
    movable: tuple[str, ...] = ()

    def may_be_among(self, keys: Set[str]) -> bool:
        return sum(not keys.isdisjoint(spellings) for spellings in self.columns) >= self.fewest


def fewest_columns(required: int) -> int:
    """A file is a spec's table only if it has two in three of the required columns."""
    return math.ceil(required * 2 / 3)


def table_headers(report: str, toml_of: Callable[[str], Toml], place: str) -> TableHeaders:
    """What rules out most files, without compiling the spec. One too faulty to tell fits all, and so is refused."""
    toml = toml_of(report)
    try:
        movable = tuple(toml.get("movable_words", ()))
        ((name, section),) = toml["sections"].items()
        if "like" in section or "each" in section:
            section = borrow(report, name, toml_of, place)
        if "components" in section:
            return TableHeaders((frozenset([header_key(section["components"]["named_in"])]),), 1)
        columns = [column for column in section["columns"].values() if "header" in column]
        spellings = [(column["header"], *column.get("aliases", ())) for column in columns]
        keys = tuple(frozenset([header_key(text, movable) for text in texts]) for texts in spellings)
        return TableHeaders(keys, fewest_columns(sum(map(_MAY_EXCUSE.isdisjoint, columns))), movable)
    except (AttributeError, KeyError, TypeError, ValueError, SpecError):
        return TableHeaders()
