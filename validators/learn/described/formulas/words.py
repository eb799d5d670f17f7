"""Text as words that can be compared: in lower case, singular, and with abbreviations spelled out."""

import re
from collections.abc import Iterable

Words = tuple[str, ...]

SMALL_WORDS = frozenset({"the", "a", "an", "of", "for"})
MARKETS = frozenset({"realtime", "dayahead"})
_SPELLINGS = (
    (r"[\u2019\u2018`]", "'"),
    (r"[\u201c\u201d\"]", " "),
    (r"\(s\)", ""),
    (r"\b(?:(?i:real[- ]*time)|RT)\b", "realtime"),
    (r"\b(?:(?i:day[- ]*ahead)|DA)\b", "dayahead"),
    (r"(?i)\bpro[- ]*rata\b", "prorata"),
    (r"(?i)\bsum of (?:the )?absolute values of\b", "sum of magnitudes of"),
    (r"(?<=\w)-\s*(?=[A-Za-z])", " "),
    (r"[\u2013\u2014\u2212]", " - "),
    (r"[\u00d7\u2217]", " * "),
    (r"\u00f7", " / "),
    (r"[\[{]", "("),
    (r"[\]}]", ")"),
)
_TOKEN = re.compile(r"\d{1,3}(?:,\d{3})+(?:\.\d+)?|\d*\.\d+|\w+(?:'s\b)?|[<>]=|[^\s']")


def tokens(text: str) -> list[str]:
    for pattern, spelling in _SPELLINGS:
        text = re.sub(pattern, spelling, text)
    return _TOKEN.findall(text)


def words(text: str) -> Words:
    return tuple(_singular(token.lower()) for token in tokens(text))


def as_written(phrase: Iterable[str], text: str) -> str:
    """Words of the text, spelled nearly as it has them."""
    written = dict(zip(words(text), tokens(text), strict=True)) | {"realtime": "Real-Time", "dayahead": "Day-Ahead"}
    return " ".join(written.get(word, word) for word in phrase)


def _singular(word: str) -> str:
    if word.endswith("sses"):
        return word[:-2]
    if len(word) <= 3 or word.endswith(("ss", "us", "is", "'s")) or word == "times":
        return word
    if word.endswith("ies"):
        return word[:-3] + "y"
    return word.removesuffix("s")


def abbreviations(headers: Iterable[str], texts: Iterable[str]) -> dict[str, Words]:
    """Each word in capitals that is the initials of just one run of words in the headers, with that run."""
    headers = list(headers)
    capitals = {
        token.removesuffix("s").lower()
        for text in (*headers, *texts)
        for token in tokens(text)
        if re.fullmatch(r"[A-Z]{3,8}s?", token)
    }
    runs: dict[str, set[Words]] = {}
    for header in headers:
        spelled = [word for word in words(header) if word not in SMALL_WORDS]
        initials = [{"realtime": "rt", "dayahead": "da"}.get(word, word[0]) for word in spelled]
        for start in range(len(spelled)):
            for end in range(start + 2, min(start + 8, len(spelled)) + 1):
                short = "".join(initials[start:end])
                if short in capitals and short not in spelled[start:end]:
                    runs.setdefault(short, set()).add(tuple(spelled[start:end]))
    return {short: next(iter(meanings)) for short, meanings in runs.items() if len(meanings) == 1}
