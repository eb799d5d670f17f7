"""The spec of a report that holds one subaccount's part of another, made from that other's."""

import re
from collections.abc import Collection
from typing import Any

from .keys import Toml

_WORDS = ("title", "notes", "source", "reason", "otherwise", "says", "header", "aliases", "name")


def subaccount_form(parent: Toml, suffix: str, customer_reports: Collection[str]) -> Toml:
    """`parent`'s spec under its name and `suffix`, reading the same forms of the other `customer_reports`.

    No such file has been seen, so every rule is inferred, and the file may have either the parent's section for
    the customer or the one for subaccounts.
    """
    names = re.compile(rf"\b({'|'.join(map(re.escape, customer_reports))})\b")

    def converted(value: Any, key: str = "") -> Any:
        if key == "basis" or (key == "rollup" and value != "none"):
            return "inferred"
        if isinstance(value, dict):
            # A month's highest figure is the whole customer's.
            return {name: converted(inner, name) for name, inner in value.items() if name != "highest"}
        if isinstance(value, list):
            return [converted(inner, key) for inner in value]
        if isinstance(value, str) and key not in _WORDS:
            return names.sub(lambda name: name[0] + suffix, value)
        return value

    form: Toml = converted(parent)
    sections = form["sections"]
    for section in sections.values():
        section["optional"] = True
    return form | {
        "title": f"{parent.get('title', parent['report'])}, for one subaccount",
        "basis": "inferred",
        "confirmed": False,
        "line_items": [entry for item in form.get("line_items", ()) for entry in _line_items(item, sections)],
    }


def _line_items(item: Toml, sections: Toml) -> list[Toml]:
    """The dollars are taken from the section for subaccounts if the file has it, so that they count once.

    Nothing says that every subaccount's file is given, so together they are never the whole line.
    """
    item = {key: value for key, value in item.items() if key != "whole_with"} | {"basis": "inferred", "whole": False}
    for name, section in sections.items():
        if item["section"] in (section.get("rolls_up"), section.get("subaccounts_of")):
            otherwise = f"not has({name})"
            if "when" in item:
                otherwise += f" and ({item['when']})"
            return [item | {"section": name}, item | {"when": otherwise}]
    return [item]
