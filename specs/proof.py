"""The `[proof]` table of a plain table's spec: what a file must show, beyond its header, to be taken for it."""

from collections.abc import Iterable, Mapping
from fnmatch import fnmatchcase

import msgspec

from .errors import SpecError, known
from .keys import Toml, read_keys
from .market import Minutes


class Lookalike(msgspec.Struct, kw_only=True, frozen=True):
    """Another file with the spec's header. Any one of the signs shows that a file is it.

    The signs are wildcards for its `names` and `titles`, a header that it `has`, wildcards for what it `holds` under a
    header, and headers that it `lacks`. The last counts only if it lacks them all, and does not have the spec's name.
    """

    what: str = msgspec.field(name="is")
    advice: str
    names: tuple[str, ...] = ()
    titles: tuple[str, ...] = ()
    has: tuple[str, ...] = ()
    lacks: tuple[str, ...] = ()
    holds: dict[str, tuple[str, ...]] = {}


class KindProof(msgspec.Struct, kw_only=True, frozen=True):
    """`names` and `titles` are wildcards, and `example` is a name that the publisher gives the file.

    Its times are `minutes` apart, and each `market_column` holds nothing but that column's choices.
    """

    names: tuple[str, ...] = ()
    example: str = ""
    titles: tuple[str, ...] = ()
    minutes: Minutes | None = None
    market_column: str | tuple[str, ...] = ()
    lookalikes: tuple[Lookalike, ...] = ()

    @property
    def market_columns(self) -> tuple[str, ...]:
        return (self.market_column,) if isinstance(self.market_column, str) else self.market_column


def read_proof(table: Toml, choices: Mapping[str, tuple[str, ...]], place: str) -> KindProof:
    """`choices` are those of each column of the spec's one section. Raises SpecError for a wrong key or column."""
    lookalikes = table.get("lookalikes")
    for lookalike in lookalikes if isinstance(lookalikes, list) else ():
        read_keys(lookalike, Lookalike, f"{place}.lookalikes")
    proof = read_keys(table, KindProof, place)
    for name in proof.market_columns:
        known([name], choices, place, "column")
        if not choices[name]:
            raise SpecError(f"{place}: the 'market_column' needs its 'choices'.")
    return proof


def lending_proof(base: Toml, changes: Toml) -> Toml:
    """`base`, for a user's spec that extends it with `changes`.

    Under a new name the spec is for another file, of which the proof says nothing. Under the same name, it is also
    known by the names in its own `recognise`.
    """
    proof, names = base.get("proof"), changes.get("recognise")
    if not isinstance(proof, dict):
        return base
    if changes.get("report", base["report"]) != base["report"]:
        return {key: value for key, value in base.items() if key != "proof"}
    if isinstance(names, list):
        return base | {"proof": proof | {"names": [*proof.get("names", ()), *names]}}
    return base


def first_match(texts: Iterable[str], wildcards: Iterable[str]) -> str | None:
    """The first of `texts` that fits any of the `wildcards`, in either case."""
    folded = [wildcard.casefold() for wildcard in wildcards]
    return next((text for text in texts if any(fnmatchcase(text.casefold(), wildcard) for wildcard in folded)), None)
