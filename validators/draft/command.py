"""A first spec for a file that has none: its columns, their units and a likely key. The formulas are the user's."""

import glob
import json
import keyword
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
_HOUR_HEADER = re.compile(r"\b(?:hour|he|interval)\b", re.IGNORECASE)


def draft(path: str) -> tuple[str, str]:
    """The report's name and the spec's text. The file is read as if there were no specs at all."""
    report = read_one(path, Library(built_in=False))
    known_by = glob.escape(report.title or report.source.name)
    is_mis = "table" not in report.tables
    stem = re.sub(r"[^A-Z0-9]+", "_", PurePath(report.source.name).stem.upper()).strip("_0123456789")
    name = report.identity.report or stem or "MY_REPORT"
    lines = [
        "# A draft: the units, decimals and keys are guesses. Give each derived column a formula, such as",
        '# formula = "quantity * price", and set the basis to "documented" or "observed" once it is.',
        f"report = {_quoted(name)}",
        *([f"title = {_quoted(report.title)}"] if report.title else []),
        f'layout = "{"mis" if is_mis else "table"}"',
        *([f"recognise = [{_quoted(known_by)}]"] if is_mis and not report.identity.report else []),
        'basis = "inferred"',
    ]
    for table in report.tables.values():
        lines += _section(table, "rows" if not is_mis else table.name, report.clock.repeat_mark)
    return name, "\n".join(lines) + "\n"


def _quoted(text: str) -> str:
    return json.dumps(text, ensure_ascii=False).replace("\x7f", "\\u007f")


def _section(table: Table, section: str, mark: str) -> Iterator[str]:
    names: dict[str, str] = {}
    for name, header in table.headers.items():
        if header and header_key(header) not in (header_key(table.headers[other]) for other in names):
            slug = re.sub(r"[^a-z0-9]+", "_", re.sub(r"\(.*?\)", "", header).lower()).strip("_")
            slug = f"column_{slug}".rstrip("_") if not slug.isidentifier() or keyword.iskeyword(slug) else slug
            names[name] = slug if slug not in names.values() else f"{slug}_{len(names) + 1}"
    types = {name: _type(table, name, mark) for name in names}
    key = _key(table, [name for name, kind in types.items() if kind != "number"], types)
    yield from ("", f"[sections.{section}]", f"key = [{', '.join(_quoted(names[name]) for name in key)}]")
    yield from ("", f"[sections.{section}.columns]")
    for name, slug in names.items():
        cells = table.columns[name]
        rest = (
            _number(table, name, cells)
            if isinstance(cells, Numbers) and types[name] == "number"
            else [f'type = "{types[name]}"']
        )
        yield f"{slug} = {{ {', '.join([f'header = {_quoted(table.headers[name])}', *rest])} }}"


def _texts(table: Table, name: str) -> set[str]:
    cells = table.columns[name]
    found = (
        cells.texts
        if isinstance(cells, Labels)
        else (f"{exact(each):f}" for each in np.unique(cells.values) if each == each)
    )
    return set(found) - {""}


def _type(table: Table, name: str, mark: str) -> str:
    column, texts = table.section.columns[name], _texts(table, name)
    try:
        if (
            _HOUR_HEADER.search(column.header)
            and texts
            and all(":" in text for text in texts)
            and all(read_interval(text, 5, mark) for text in texts)
        ):
            return "five_minute"
    except CellError:
        pass
    try:
        if (
            _HOUR_HEADER.search(column.header)
            and texts
            and all("01" <= read_hour(text, mark) <= "24" for text in texts)
        ):
            return "hour_ending"
    except CellError:
        pass
    try:
        if column.type == "text" and texts:
            rests = {split_date(text)[1] for text in texts}
            return "date" if rests == {""} else "timestamp" if all(":" in rest for rest in rests) else "date_hour"
    except CellError:
        pass
    return column.type


def _number(table: Table, name: str, cells: Numbers) -> list[str]:
    column = table.section.columns[name]
    hinted = next((unit for pattern, unit in _UNIT_HINTS if re.search(pattern, column.header, re.IGNORECASE)), "")
    unit = (
        hinted if column.unit.casefold() in ("", "number") or (column.unit, hinted) == ("$", "$/MWh") else column.unit
    )
    printed = min(6, max((len(text.partition(".")[2]) for text in _texts(table, name)), default=0))
    printed = max(printed, table.decimals_seen.get(name, 0))
    keys = [f"unit = {_quoted(unit)}"] if unit else []
    if unit not in _KNOWN_UNITS or (printed > _KNOWN_UNITS[unit] and "/" in unit):
        keys.append(f"decimals = {printed}")
    return keys + ['blank = "allowed"'] * bool(np.isnan(cells.values).any())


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
