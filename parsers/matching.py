"""Which section of a spec a block is, and which column each header names."""

import re
from collections.abc import Sequence
from functools import lru_cache

from ..specs import Column, Section, Spec
from ..specs.headers import header_key
from ..specs.model import ColumnType
from .blocks import Block

_ID_HEADER = re.compile(r"\b(?:ID|PTID)\b", re.IGNORECASE)
_MEASURES = re.compile(r"\$|%|\b[mk]w|number", re.IGNORECASE)


@lru_cache(maxsize=1024)
def _names_by_key(section: Section, movable: tuple[str, ...]) -> dict[str, str]:
    return {
        header_key(header, movable): column.name
        for column in section.columns.values()
        for header in (column.header, *column.aliases)
    }


def match_headers(headers: Sequence[str], section: Section, movable: tuple[str, ...] = ()) -> list[str | None]:
    """The spec's name for each header, or None for one that it does not know."""
    names = _names_by_key(section, movable)
    return [names.get(header_key(header, movable)) for header in headers]


def likeness(headers: Sequence[str], section: Section, movable: tuple[str, ...] = ()) -> float:
    """From 0 to 2: the share of columns in common, plus 1 if the key is among them. 0 if they are unalike."""
    matched = set(match_headers(headers, section, movable)) - {None}
    expected = {name for name, column in section.columns.items() if not (column.optional or column.own)} | matched
    has_key = matched.issuperset(section.key)
    enough = min(len(headers), len(expected))
    if not has_key:
        enough += 1
    if len(matched) * 2 < enough or matched.issubset(section.key):
        return 0
    share = len(matched) / (len(expected) + len(headers) - len(matched))
    if has_key:
        return 1 + share
    return share


def match_blocks(blocks: Sequence[Block], spec: Spec) -> dict[int, Section]:
    """Each block's section, best fits first. Blocks that fit equally well take sections in order."""
    sections = list(spec.sections.values())
    fits = []
    for at, block in enumerate(blocks):
        for index, section in enumerate(sections):
            fit = likeness(block.headers, section, spec.movable_words)
            if fit:
                fits.append((-fit, at, index))
    matched: dict[int, Section] = {}
    for _, at, index in sorted(fits):
        if at not in matched and sections[index] not in matched.values():
            matched[at] = sections[index]
    return matched


def guess_column(name: str, header: str, unit: str) -> Column:
    """A column that no spec describes, typed by its units. As a number it is tried, and else kept as text."""
    kind: ColumnType = "text"
    if _ID_HEADER.search(header):
        kind = "id"
    elif header_key(unit) in ("hourend", "hourending", "he"):
        kind = "hour_ending"
    elif not unit or _MEASURES.search(unit):
        kind = "number"
    return Column(name, header, kind, unit=unit.partition("(")[0].strip(), blank="allowed", optional=True)
