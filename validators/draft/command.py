"""A first spec for a file that has none: its columns, their units and a likely key. The formulas are the user's."""

import glob
import json
import keyword
import math
import re
from collections.abc import Iterator
from itertools import combinations
from pathlib import PurePath

import numpy as np

from ...parsers.cells import CellError, read_hour, read_interval, split_date
from ...parsers.reader import read_one
from ...parsers.report import Labels, Numbers, Table, exact, labels_of
from ...specs import Library
from ...specs.headers import header_key
from ..engine.joins import group_rows

_KNOWN_UNITS = {"$": 2, "$/MWh": 2, "$/MW": 2, "MWh": 3, "MW": 3, "%": 4}
_UNIT_HINTS = (
    (r"\$ ?/ ?mwh|price|lmp|lbmp|component", "$/MWh"),
    (r"mwh", "MWh"),
    (r"\bmws?\b", "MW"),
    (r"%|percent", "%"),
    (r"\$|dollars|amount|charge|credit|cost|payment|settlement", "$"),
)
_HOUR_HEADER = re.compile(r"\b(?:hour|he|interval)\b|^(?:settlement |trading )?period$", re.IGNORECASE)


def draft(path: str) -> tuple[str, str]:
    """The report's name and the text of a spec for the file at `path`. Raises InputError if it cannot be read.

    The file is read as if there were no specs at all, so the draft may take the name of a built-in one.
    """
    report = read_one(path, Library(built_in=False))
    known_by = glob.escape(report.title or report.source.name)
    is_mis = "table" not in report.tables
    stem = re.sub(r"[^A-Z0-9]+", "_", PurePath(report.source.name).stem.upper()).strip("_0123456789")
    name = report.identity.report or stem or "MY_REPORT"
    lines = [
        "# A draft: the units, decimals and keys are guesses. Give each derived column a formula, such as",
        '# formula = "quantity * price", and set the basis to "documented" or "observed" once it is.',
        f"report = {_quoted(name)}",
    ]
    if report.title:
        lines.append(f"title = {_quoted(report.title)}")
    layout = "mis" if is_mis else "table"
    lines.append(f"layout = {_quoted(layout)}")
    if is_mis and not report.identity.report:
        lines.append(f"recognise = [{_quoted(known_by)}]")
    lines.append('basis = "inferred"')
    for table in report.tables.values():
        section = table.name if is_mis else "rows"
        lines += _section(table, section, report.clock.repeat_mark)
    return name, "\n".join(lines) + "\n"


def _quoted(text: str) -> str:
    return json.dumps(text, ensure_ascii=False).replace("\x7f", "\\u007f")


def _section(table: Table, section: str, mark: str) -> Iterator[str]:
    names = _short_names(table)
    types = {name: _type(table, name, mark) for name in names}
    key = _key(table, [name for name, kind in types.items() if kind != "number"], types)
    yield from ("", f"[sections.{section}]", f"key = [{', '.join(_quoted(names[name]) for name in key)}]")
    yield from ("", f"[sections.{section}.columns]")
    for name, short_name in names.items():
        keys = [f"header = {_quoted(table.headers[name])}"]
        if types[name] == "number":
            keys += _number(table, name, table.numbers(name))
        elif types[name] == "interval":
            keys += _interval(_texts(table, name), mark)
        else:
            keys.append(f"type = {_quoted(types[name])}")
        yield f"{short_name} = {{ {', '.join(keys)} }}"


def _short_names(table: Table) -> dict[str, str]:
    """A name for formulas, for each column whose header is neither blank nor a repeat."""
    names: dict[str, str] = {}
    seen = set()
    for name, header in table.headers.items():
        if not header or header_key(header) in seen:
            continue
        seen.add(header_key(header))
        short_name = re.sub(r"[^a-z0-9]+", "_", re.sub(r"\(.*?\)", "", header).lower()).strip("_")
        if not short_name.isidentifier() or keyword.iskeyword(short_name):
            short_name = f"column_{short_name}".rstrip("_")
        if short_name in names.values():
            short_name += f"_{len(names) + 1}"
        names[name] = short_name
    return names


def _texts(table: Table, name: str) -> set[str]:
    cells = table.columns[name]
    if isinstance(cells, Labels):
        return set(cells.texts) - {""}
    return {f"{exact(value):f}" for value in np.unique(cells.values) if not np.isnan(value)}


def _type(table: Table, name: str, mark: str) -> str:
    column, texts = table.section.columns[name], _texts(table, name)
    if not texts:
        return column.type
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


def _interval(texts: set[str], mark: str) -> list[str]:
    minutes = _interval_minutes(texts, mark)
    if minutes == 5:
        return ['type = "five_minute"']
    return ['type = "interval"', f"minutes = {minutes}"]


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


def _number(table: Table, name: str, cells: Numbers) -> list[str]:
    column = table.section.columns[name]
    hinted = next((unit for pattern, unit in _UNIT_HINTS if re.search(pattern, column.header, re.IGNORECASE)), "")
    unit = column.unit
    if unit.casefold() in ("", "number") or (unit, hinted) == ("$", "$/MWh"):
        unit = hinted
    printed = min(6, max((len(text.partition(".")[2]) for text in _texts(table, name)), default=0))
    printed = max(printed, table.decimals_seen.get(name, 0))
    keys = []
    if unit:
        keys.append(f"unit = {_quoted(unit)}")
    if unit not in _KNOWN_UNITS or (printed > _KNOWN_UNITS[unit] and "/" in unit):
        keys.append(f"decimals = {printed}")
    if np.isnan(cells.values).any():
        keys.append('blank = "allowed"')
    return keys


def _key(table: Table, labels: list[str], types: dict[str, str]) -> list[str]:
    """Every time, date and subaccount, and the fewest other labels that then tell the rows apart. IDs are preferred."""
    columns = {name: labels_of(table.columns[name].text(row) for row in range(len(table))) for name in labels}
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
