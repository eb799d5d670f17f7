"""Leaving out a built-in spec's optional ties to a report for which the user has written a spec."""

import re
from collections.abc import Collection
from typing import Any

from .keys import Toml


def without_ties(spec: Toml, reports: Collection[str]) -> Toml:
    """`spec` less the entries of its `rules` that read one of `reports` only `if_given`.

    The user's spec has its own names for sections and columns, and may itself read `spec`.
    """
    if not reports:
        return spec
    mention = re.compile(rf"\b(?:{'|'.join(map(re.escape, reports))})\.")

    def is_tie(rule: Any) -> bool:
        if not isinstance(rule, dict) or not rule.get("if_given"):
            return False
        return any(mention.search(str(text)) for text in rule.values())

    def pruned(value: Any) -> Any:
        if isinstance(value, dict):
            return {key: pruned(inner) for key, inner in value.items()}
        if isinstance(value, list):
            return [entry for entry in value if not is_tie(entry)]
        return value

    untied: Toml = pruned(spec)
    return untied
