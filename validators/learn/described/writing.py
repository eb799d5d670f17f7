"""An imported spec as text, and back. Its columns stay in the description's order, and it may hold dates."""

import json
import re
from copy import deepcopy
from datetime import date
from pathlib import Path

from ....specs.files import SpecFile
from ..draft.model import DraftSection, DraftSpec, Keys


def spec_text(draft: DraftSpec) -> str:
    lines = [*map(_comment, draft.opening), *_assignments(draft.keys)]
    for section in draft.sections.values():
        if section.keys:
            lines += ["", f"[sections.{section.name}]", *_assignments(section.keys)]
        if section.columns:
            lines += ["", f"[sections.{section.name}.columns]"]
            lines += [_column(name, keys, section.rules.get(name)) for name, keys in section.columns.items()]
    if draft.closing:
        lines += ["", *map(_comment, draft.closing)]
    return "\n".join(lines) + "\n"


def as_file(draft: DraftSpec) -> SpecFile:
    path = Path(f"{draft.report.lower()}.toml")
    return SpecFile(path, path.absolute(), spec_text(draft))


def draft_of(report: str, toml: Keys) -> DraftSpec:
    """The draft that a spec's parsed text stands for."""
    keys = deepcopy(toml)
    sections = {}
    for name, table in keys.pop("sections", {}).items():
        columns = table.pop("columns", {})
        rules = {column: entry.pop("rules") for column, entry in columns.items() if "rules" in entry}
        sections[name] = DraftSection(name, table, columns, rules)
    return DraftSpec(report, keys, sections)


def _column(name: str, keys: Keys, rules: list[Keys] | None) -> str:
    assignments = _assignments(keys)
    if rules is not None:
        listed = "".join(f"\n    {_value(rule)}," for rule in rules)
        assignments.append(f"rules = [{listed}\n]" if rules else "rules = []")
    return f"{name} = {{ {', '.join(assignments)} }}"


def _assignments(keys: Keys) -> list[str]:
    return [f"{key if re.fullmatch(r'[a-z_0-9]+', key) else _value(key)} = {_value(keys[key])}" for key in keys]


def _value(value: object) -> str:
    if isinstance(value, dict):
        return f"{{ {', '.join(_assignments(value))} }}"
    if isinstance(value, list | tuple):
        return f"[{', '.join(map(_value, value))}]"
    if isinstance(value, str | bool):
        return json.dumps(value, ensure_ascii=False).replace("\x7f", "\\u007f")
    return value.isoformat() if isinstance(value, date) else str(value)


def _comment(text: str) -> str:
    return f"# {''.join(sign if sign.isprintable() else ' ' for sign in text)}".rstrip()
