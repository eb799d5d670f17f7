"""A description's sections and columns as a spec that has no rules yet."""

import keyword
import re
from collections.abc import Collection, Sequence
from dataclasses import replace
from datetime import date, datetime

from ....parsers.descriptions.model import DescribedColumn, DescribedSection, Description
from ....parsers.matching import match_headers
from ....specs import Section, Spec
from ....specs.headers import header_key
from ..draft.model import DraftSection, DraftSpec, Keys
from .changes import ColumnChange, column_changes, report_dates, section_key
from .column_types import column_keys, is_number

# Names that formulas have a meaning for.
_RESERVED = "abs blank calculation ceil count has lookup max mean median min month printed sum units"
_TIMES = ("five_minute", "interval", "hour_ending")
_UNUSED_FROM = re.compile(r"Effective (\w+ \d+, \d{4}),? this column will (?:no longer|be reported as NULL)")


def cited(description: Description) -> str:
    revision = f", revision {description.revision}" if description.revision else ""
    return f"The ISO's description of {description.report}{revision}"


def with_columns_once(description: Description) -> Description:
    """Without what no spec can name: a section that is left blank, and the second column with one header."""
    sections, gaps = [], list(description.gaps)
    for section in description.sections:
        by_header: dict[str, DescribedColumn] = {}
        for column in section.columns:
            if by_header.setdefault(header_key(column.header), column) is not column:
                gaps.append(
                    f'{section.title or "its table"}: "{column.header}" comes twice, and the second is left out.'
                )
        if by_header:
            sections.append(replace(section, columns=tuple(by_header.values())))
    return replace(description, sections=tuple(sections), gaps=tuple(gaps))


def draft_layout(description: Description, known: Spec | None = None) -> DraftSpec:
    """One section for each of the description's, in order. That must have been through `with_columns_once`.

    Where the report has a `known` spec, its names and types are kept, because other specs read the report by them.
    """
    title = re.sub(r"(?i)[\s\u2013-]+retired$", "", description.title)
    keys: Keys = {"report": description.report, "title": title, "layout": "mis"}
    if re.search(r"(?i)\bmonthly\b", description.availability) and "daily" not in description.availability.casefold():
        keys["period"] = "month"
    keys |= report_dates(description) | {"basis": "inferred", "guessed": True, "source": cited(description)}
    described = description.sections
    changes = column_changes(description)
    counterparts = _counterparts(described, known) if known else {}
    sections: dict[str, DraftSection] = {}
    for at, section in enumerate(described):
        counterpart = counterparts.get(at)
        taken = [*sections, *(known.sections if known else ())]
        name = counterpart.name if counterpart else _section_name(section.title, taken)
        columns = _columns(section, changes, counterpart, known.movable_words if known else (), name)
        sections[name] = DraftSection(name, _section_keys(section, columns, is_alone=len(described) == 1), columns)
    return DraftSpec(description.report, keys, sections)


def _counterparts(described: Sequence[DescribedSection], known: Spec) -> dict[int, Section]:
    """The spec's section for each described one, best fits first. Half of the shorter one's columns must be shared."""
    fits = []
    for at, section in enumerate(described):
        headers = [column.header for column in section.columns]
        for place, candidate in enumerate(known.sections.values()):
            names = set(match_headers(headers, candidate, known.movable_words)) - {None}
            if 2 * len(names) >= min(len(headers), len(candidate.columns)):
                share = len(names) / (len(headers) + len(candidate.columns) - len(names))
                is_namesake = section_key(section.title) == section_key(candidate.title)
                fits.append((-share - is_namesake, at, place, candidate))
    counterparts: dict[int, Section] = {}
    for _, at, _, candidate in sorted(fits, key=lambda fit: fit[:3]):
        if at not in counterparts and candidate not in counterparts.values():
            counterparts[at] = candidate
    return counterparts


def _section_name(title: str, taken: Collection[str]) -> str:
    name = _slug(re.sub(r"(?i)\bsection\b", "", title)) or "rows"
    return _unused(name if name.isidentifier() and not keyword.iskeyword(name) else f"section_{name}", taken)


def _slug(words: str) -> str:
    return re.sub(r"[^a-z0-9]+", "_", words.lower()).strip("_")


def _unused(name: str, taken: Collection[str]) -> str:
    numbered = (name, *(f"{name}_{number}" for number in range(2, len(taken) + 3)))
    return next(candidate for candidate in numbered if candidate not in taken)


def _columns(
    section: DescribedSection,
    changes: Sequence[ColumnChange],
    counterpart: Section | None,
    movable: tuple[str, ...],
    section_name: str,
) -> dict[str, Keys]:
    columns: dict[str, Keys] = {}
    headers = {header_key(column.header) for column in section.columns}
    for column in section.columns:
        history = [change for change in changes if change.concerns(section.title, column.header)]
        aliases = [change.old_header for change in history if header_key(change.old_header) not in {"", *headers}]
        matched = match_headers([column.header, *aliases], counterpart, movable) if counterpart else []
        name = next((name for name in matched if name and name not in columns), None)
        if counterpart and name:
            keys = {"header": column.header} | type_keys(counterpart, name)
        else:
            keys = column_keys(column)
            name = _slug(re.sub(r"\(.*?\)", "", column.header))
            if not name.isidentifier() or keyword.iskeyword(name) or name in _RESERVED.split():
                name = f"column_{name}".rstrip("_")
            name = _unused(name, [*columns, section_name, *(counterpart.columns if counterpart else ())])
        columns[name] = keys | ({"aliases": aliases} if aliases else {}) | _dates(column, history)
    return columns


def type_keys(section: Section, name: str) -> Keys:
    """A loaded column's type, as a spec writes it."""
    column = section.columns[name]
    if column.type == "number":
        return ({"unit": column.unit} if column.unit else {}) | {"decimals": column.decimals}
    return {"type": column.type} | ({"minutes": column.minutes} if column.type == "interval" else {})


def _dates(column: DescribedColumn, history: Sequence[ColumnChange]) -> dict[str, date]:
    dates = {}
    for change in reversed(history):
        if change.effective and change.action == "added":
            dates = {"from": change.effective}
        elif change.effective and change.action == "dropped":
            dates["before"] = change.effective
    if unused := _UNUSED_FROM.search(column.text):
        try:
            dates["before"] = datetime.strptime(f"{unused[1]} +0000", "%B %d, %Y %z").date()
        except ValueError:
            return dates
    return dates


def _section_keys(section: DescribedSection, columns: dict[str, Keys], *, is_alone: bool) -> Keys:
    """Descriptions name only some of the cells that may be blank, so any may be, and is then not checked."""
    keys: Keys = {"title": re.sub(r"(?i)\s+section$", "", section.title)} if section.title else {}
    keys["key"] = key = _key(section, columns)
    labels = [name for name, column in columns.items() if not is_number(column) and name not in key]
    if key and labels:
        keys["told_apart_by"] = labels
    types = {columns[name]["type"]: name for name in key}
    if "date" in types and types.keys() & set(_TIMES):
        keys["day"] = types["date"]
    return keys | {"blank": "allowed"} | ({} if is_alone else {"optional": True})


def _key(section: DescribedSection, columns: dict[str, Keys]) -> list[str]:
    """The row's time and IDs. Without any, the label that it starts with."""
    said = {column.header: column.text for column in section.columns}
    labels = {name: keys for name, keys in columns.items() if not is_number(keys) and not {"from", "before"} & {*keys}}
    time = [name for kind in _TIMES for name, keys in labels.items() if keys["type"] == kind][:1]
    day = [name for name, keys in labels.items() if keys["type"] == "date" and len(keys["header"].split()) <= 2][:1]
    first = next(iter(columns))
    ids = [
        name
        for name, keys in labels.items()
        if keys["type"] == "id" and (name == first or not re.search(r"(?i)\bnull\b", said[keys["header"]]))
    ]
    starts = (
        [] if time else [name for name, keys in labels.items() if re.search(r"(Start|Begin)( \w+)?$", keys["header"])]
    )
    chosen = [*time, *day, *ids, *starts[:1]]
    if all("subaccount" in name for name in chosen):
        chosen += [name for name in labels if "subaccount" not in name][:1]
    return [name for name in columns if name in chosen]
