"""Guessing a table's columns, units and key from its headers and cells."""

import keyword
import math
import re
from collections.abc import Collection
from itertools import combinations

import numpy as np

from ....parsers.cells import CellError, split_date
from ....parsers.report import Labels, Numbers, Table, exact
from ....parsers.times.moments import read_hour, read_interval
from ....specs.headers import header_key
from ....specs.units import PRINTED_DECIMALS
from ...engine.joins import group_rows
from .header_units import guess_unit
from .model import DraftSection, Keys

_MOST_DECIMALS = 9
_FEWEST_TO_SHOW_ROUNDING = 8
_HOUR_HEADER = re.compile(r"\b(?:hour|he|interval)\b|^(?:settlement |trading )?period$", re.IGNORECASE)


_TAG = re.compile(r"\b[A-Z] ?= ?\(.*?\)|\(.*?\)")
# Names that formulas have a meaning for.
_RESERVED = ("abs", "sum", "count", "min", "max", "mean", "median", "lookup", "blank", "units", "has", "printed")


def draft_section(table: Table, name: str, mark: str) -> DraftSection:
    """`mark` is the market's for the repeated hour."""
    columns = draft_columns(table, list(table.headers), mark)
    short_names = _short_names(table, list(table.headers), ())
    types = {column: columns[short].get("type", "number") for column, short in short_names.items()}
    key = _key(table, [column for column, kind in types.items() if kind != "number"], types)
    keys: Keys = {"key": [short_names[column] for column in key]}
    dates = [column for column in key if types[column] == "date"]
    if dates and {"hour_ending", "interval"} & set(types.values()):
        keys["day"] = short_names[dates[0]]
    return DraftSection(name, keys, columns)


def draft_columns(table: Table, names: list[str], mark: str, taken: Collection[str] = ()) -> dict[str, Keys]:
    """The keys of some of a table's columns, each under a name for formulas that is not among those `taken`."""
    columns = {}
    for name, short_name in _short_names(table, names, taken).items():
        keys: Keys = {"header": table.headers[name]}
        kind = _type(table, name, mark)
        if kind == "number":
            keys |= _number(table, name, table.numbers(name))
        elif kind == "interval":
            keys |= _interval(_texts(table, name), mark)
        else:
            keys["type"] = kind
        columns[short_name] = keys
    return columns


def _short_names(table: Table, wanted: list[str], taken: Collection[str]) -> dict[str, str]:
    """A name for formulas, for each column whose header is neither blank nor a repeat."""
    names: dict[str, str] = {}
    seen = set()
    for name, header in ((name, table.headers[name]) for name in wanted):
        if not header or header_key(header) in seen:
            continue
        seen.add(header_key(header))
        short_name = re.sub(r"[^a-z0-9]+", "_", _TAG.sub("", header).lower()).strip("_")
        if not short_name.isidentifier() or keyword.iskeyword(short_name) or short_name in _RESERVED:
            short_name = f"column_{short_name}".rstrip("_")
        while short_name in names.values() or short_name in taken:
            short_name += f"_{len(names) + 1}"
        names[name] = short_name
    return names


def _texts(table: Table, name: str) -> set[str]:
    cells = table.columns[name]
    if isinstance(cells, Labels):
        return set(cells.texts) - {""}
    distinct = np.unique(cells.values[~np.isnan(cells.values)])
    # Some thousands show the decimals and the hours as well as all would.
    return {f"{exact(value):f}" for value in distinct[:: len(distinct) // 2000 + 1]}


def _type(table: Table, name: str, mark: str) -> str:
    column, texts = table.section.columns[name], _texts(table, name)
    if not texts:
        # With nothing in it and no unit, it may as well hold text in the next file.
        return "text" if column.type == "number" and not column.unit else column.type
    if _HOUR_HEADER.search(column.header):
        if _interval_minutes(texts, mark):
            return "interval"
        if _are_hours(texts, mark):
            return "hour_ending"
    if column.type == "text":
        return _date_type(texts) or "text"
    return column.type


def _interval_minutes(texts: set[str], mark: str) -> int | None:
    """The longest interval that has all these labels, or None if they are not times of day."""
    if not all(":" in text for text in texts):
        return None
    try:
        on_clock = [read_interval(text, 1, mark)[0] for text in texts]
    except CellError:
        return None
    return math.gcd(60, *on_clock)


def _interval(texts: set[str], mark: str) -> Keys:
    minutes = _interval_minutes(texts, mark)
    return {"type": "five_minute"} if minutes == 5 else {"type": "interval", "minutes": minutes}


def _are_hours(texts: set[str], mark: str) -> bool:
    try:
        return all("01" <= read_hour(text, mark) <= "24" for text in texts)
    except CellError:
        return False


def _date_type(texts: set[str]) -> str | None:
    try:
        times = {split_date(text)[1] for text in texts}
    except CellError:
        return None
    if times == {""}:
        return "date"
    if all(":" in time for time in times):
        return "timestamp"
    return "date_hour"


def _number(table: Table, name: str, cells: Numbers) -> Keys:
    column = table.section.columns[name]
    unit = guess_unit(column.unit, column.header)
    printed = _decimals(table, name, cells)
    keys: Keys = {"unit": unit} if unit else {}
    # A ratio or a count is printed in too many ways to assume one.
    has_usual_decimals = unit in PRINTED_DECIMALS and unit not in ("ratio", "count")
    if not has_usual_decimals or _has_decimals_of_its_own(table, cells, unit, printed):
        keys["decimals"] = printed
    if np.isnan(cells.values).any():
        keys["blank"] = "allowed"
    return keys


def _decimals(table: Table, name: str, cells: Numbers) -> int:
    """As many as are printed, less a program's float noise: 43.730000000000004 has two."""
    printed = table.decimals_seen.get(name, 0)
    figures = cells.values[~np.isnan(cells.values)]
    needed = (count for count in range(_MOST_DECIMALS) if np.allclose(figures.round(count), figures, 1e-13, 1e-11))
    fewest = next(needed, _MOST_DECIMALS)
    return max(printed, min(fewest, 6)) if printed <= _MOST_DECIMALS else fewest


def _has_decimals_of_its_own(table: Table, cells: Numbers, unit: str, printed: int) -> bool:
    """A rate may have more than is usual, and a plain table may round to fewer. Whole MW are likelier to be exact."""
    if printed >= PRINTED_DECIMALS[unit]:
        return printed > PRINTED_DECIMALS[unit] and "/" in unit
    if table.units:
        return False
    return (printed > 0 or unit == "$") and len(np.unique(cells.values)) >= _FEWEST_TO_SHOW_ROUNDING


def _as_labels(cells: Numbers | Labels) -> Labels:
    if isinstance(cells, Labels):
        return cells
    distinct, codes = np.unique(cells.values, return_inverse=True)
    texts = ["" if np.isnan(value) else str(value) for value in distinct.tolist()]
    return Labels(codes, texts, texts)


def _key(table: Table, labels: list[str], types: dict[str, str]) -> list[str]:
    """Every time, date and subaccount, and the fewest other labels that then tell the rows apart. IDs are preferred."""
    columns = {name: _as_labels(table.columns[name]) for name in labels}
    filled = [name for name in labels if "" not in columns[name].texts]
    times = [name for name in filled if types[name] not in ("text", "id")]
    fixed = [name for at, name in enumerate(times) if types[name] not in map(types.get, times[:at])]
    others = sorted((name for name in filled if name not in fixed), key=lambda name: types[name] != "id")[:10]
    if others and types[others[0]] == "id":
        # One day's file may have a single asset or subaccount where the next has several.
        fixed.append(others.pop(0))
    for size in range(4):
        for extra in combinations(others, size):
            (groups,), _ = group_rows([[columns[name] for name in (*fixed, *extra)]], [len(table)])
            if len(np.unique(groups)) == len(table):
                return [name for name in labels if name in (*fixed, *extra)]
    return []
