"""A spec while it is being written, and its text."""

import json
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any

Keys = dict[str, Any]


@dataclass
class DraftSection:
    """`columns` has each one's keys by its name, and `rules` its rules. `keys` are the section's own."""

    name: str
    keys: Keys
    columns: dict[str, Keys]
    rules: dict[str, list[Keys]] = field(default_factory=dict)

    def lines(self) -> Iterator[str]:
        if self.keys:
            yield from ("", f"[sections.{self.name}]", *_assignments(self.keys))
        inputs = {name: keys for name, keys in self.columns.items() if name not in self.rules}
        if inputs:
            yield from ("", f"[sections.{self.name}.columns]")
            yield from (f"{name} = {{ {', '.join(_assignments(keys))} }}" for name, keys in inputs.items())
        for name in (name for name in self.columns if name in self.rules):
            place, rules = f"sections.{self.name}.columns.{name}", self.rules[name]
            yield from ("", f"[{place}]", *_assignments(self.columns[name] | (rules[0] if len(rules) == 1 else {})))
            for rule in rules if len(rules) > 1 else ():
                yield from ("", f"[[{place}.rules]]", *_assignments(rule))


@dataclass
class DraftSpec:
    """`opening` and `closing` are comments, line by line."""

    report: str
    keys: Keys
    sections: dict[str, DraftSection]
    opening: list[str] = field(default_factory=list)
    closing: list[str] = field(default_factory=list)

    def text(self) -> str:
        lines = [*map(_comment, self.opening), *_assignments(self.keys)]
        lines += [line for section in self.sections.values() for line in section.lines()]
        if self.closing:
            lines += ["", *map(_comment, self.closing)]
        return "\n".join(lines) + "\n"


def _comment(text: str) -> str:
    """A header may hold a line break, which would end the comment."""
    return f"# {''.join(sign if sign.isprintable() else ' ' for sign in text)}".rstrip()


def _assignments(keys: Keys) -> Iterator[str]:
    for key, value in keys.items():
        yield f"{key} = {json.dumps(value, ensure_ascii=False)}".replace("\x7f", "\\u007f")
