"""Text and amounts as every output shows them."""

import re
from collections.abc import Mapping
from datetime import datetime
from decimal import Decimal

# Controls, marks that reorder text, and the stand-ins for bytes of a file name that are no characters.
_UNSAFE = re.compile("[\x00-\x1f\x7f-\x9f\u2028\u2029\u202a-\u202e\u2066-\u2069\ud800-\udfff\ufffe\uffff]")
_NUMBER = re.compile(r"-?\d+(?:\.\d+)?")


def visible(text: str) -> str:
    """Text with each control character spelled out, so that it can do nothing to a terminal or a page."""
    return _UNSAFE.sub(lambda found: " " if found[0] in "\n\t" else found[0].encode("unicode_escape").decode(), text)


def inert(text: str) -> str:
    """Text for a CSV cell, with an apostrophe before anything that a spreadsheet would run as a formula."""
    text = visible(text)
    return f"'{text}" if text.lstrip().startswith(("=", "+", "-", "@")) and not _NUMBER.fullmatch(text) else text


def as_number(text: str | None) -> Decimal | str | None:
    """A figure that travelled as text. An ID with leading zeros stays text."""
    is_figure = text and _NUMBER.fullmatch(text) and len(text) < 18 and not re.match(r"-?0\d", text)
    return Decimal(text) if text and is_figure else text


def money(amount: Decimal, *, signed: bool = False) -> str:
    sign = "-" if amount < 0 else "+" if signed and amount > 0 else ""
    return f"{sign}${abs(amount):,.2f}"


def favour(amount: Decimal) -> str:
    return "owed to the customer" if amount > 0 else "owed to the ISO" if amount < 0 else "owed either way"


def figure(value: Decimal | None, like: Decimal | None = None) -> str:
    """With at least as many decimals as the figure that it stands beside."""
    return "blank" if value is None else f"{value + (like or 0) * 0 if like else value:,f}"


def key_text(key: Mapping[str, str]) -> str:
    return ", ".join(f"{name} {value}" for name, value in key.items() if value)


def stamp(version: datetime | None) -> str:
    return f"{version:%Y-%m-%d %H:%M:%S} GMT" if version else ""


def clipped(text: str, most: int) -> str:
    return text if len(text) <= most else f"{text[: most - 3]}..."
