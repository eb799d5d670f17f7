"""When two spellings are the same column header."""

import re
from functools import lru_cache

# Letter tags: "(A)", "(H=E+F+G)" and "D=(A+B+C)".
_SUM = r"[a-z](?:\s*[-+*/]\s*[a-z])*"
_TAG = re.compile(rf"\b[a-z]\s*=\s*\(\s*{_SUM}\s*\)|\(\s*[a-z]\s*(?:=\s*{_SUM}\s*)?\)")
_PUNCTUATION = re.compile(r"[\W_]+")


@lru_cache(maxsize=4096)
def header_key(header: str, movable: tuple[str, ...] = ()) -> str:
    """A header without case, spacing, punctuation or letter tags, and with `movable` words in a fixed order.

    The key is only for comparing, and only with keys that were made with the same `movable`.
    """
    folded = header.casefold()
    key = _PUNCTUATION.sub("", _TAG.sub("", folded)) or folded.strip()
    for word in map(header_key, movable):
        if word in key:
            key = f"{key.replace(word, '', 1)}+{word}"
    return key


def text_key(text: str) -> str:
    """A text cell as it is compared: without case or extra spaces."""
    return " ".join(text.split()).casefold()


def id_key(text: str) -> str:
    """An ID as it is compared: spreadsheets drop leading zeros and add '.0'."""
    digits = text.strip().removesuffix(".0")
    if digits.isascii() and digits.isdigit():
        return digits.lstrip("0") or "0"
    return text_key(text)
