"""What a row's label says of it: the amount to pay, a subtotal, or a balance carried forward."""

import re
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Literal

from ..sheet_table import is_only_total
from .amounts import Side

_TOTAL_WORDS = frozenset({"total", "totals", "subtotal", "subtotals"})
_OWING_WORDS = frozenset({"due", "payable", "owed", "owing", "pay"})
_FILLER_TEXT = """a all amount balance by closing current customer for grand invoice invoices net new of participant
period please statement the this to usd you"""
_FILLER = frozenset(_FILLER_TEXT.split())
_SIDE_WORDS: dict[str, Side] = {"charge": "charge", "debit": "charge", "credit": "credit"}
_OWED_TO = re.compile(r"\b(due|payable|owed|owing) (?:to|from|by|on|upon|as of|iso|customer|participant|you)\b.*")
_PARTY = r"(?:the )?(?:market )?(?:customer|participant|you)\b"
_TO_CUSTOMER = re.compile(rf"\b(?:due|payable|owed|owing) (?:(?:to )?{_PARTY}|(?:from|by) (?:the )?(?:iso|us)\b)")
_FROM_CUSTOMER = re.compile(rf"\b(?:due|payable|owed|owing) (?:(?:from|by) {_PARTY}|(?:to )?(?:the )?(?:iso|us)\b)")
_NET_AMOUNT = re.compile(r"(?:net|invoice|net invoice) amount|(?:net|new|closing) balance|net")
_CARRIED = re.compile(
    r"\b(?:(?:previous|prior|opening|beginning|last|outstanding|unpaid) (?:\w+ )?(?:balance|invoice|statement|due)"
    r"|(?:brought|carried|balance) forward|balance [bc] f|past due|(?:pre)?payments?|paid)\b"
)


@dataclass(frozen=True)
class TotalLabel:
    """`role` is "whole" for a label that could be the amount to pay, and "named" for one that could be an item.

    `name` holds the words that say what is added up, and `side` is set for Total Charges and Total Credits.
    `owed_as` is set when the label says who pays.
    """

    text: str
    role: Literal["whole", "subtotal", "named"]
    name: frozenset[str] = frozenset()
    side: Side | None = None
    owed_as: Side | None = None

    @property
    def is_grand(self) -> bool:
        return bool({"grand", "all"}.intersection(words_of(self.text)))

    @property
    def says_due(self) -> bool:
        return bool(_OWING_WORDS.intersection(words_of(self.text)))


def words_of(text: str) -> list[str]:
    return re.findall(r"[^\W_]+", re.sub(r"\bsub[- ]total", "subtotal", text.casefold()))


def stems_of(text: str) -> frozenset[str]:
    return frozenset(word.removesuffix("s") for word in words_of(text))


def is_carried(item: str) -> bool:
    """Whether an item is about earlier invoices, so that a total may or may not include it."""
    return _CARRIED.search(" ".join(words_of(item))) is not None


def read_label(text: str, identifiers: Iterable[str | None] = ()) -> TotalLabel | None:
    """None unless `text` is worded like a total. `identifiers`, as in "Total for A-17", are no part of its name."""
    phrase = " ".join(words_of(text))
    if is_only_total(text):
        # Elsewhere, as in "Lump sum", the word may be part of an item's name.
        phrase = phrase.replace("sum", "total")
    words = set(_OWED_TO.sub(r"\1", phrase).split())
    own_words = {word for identifier in identifiers for word in words_of(identifier or "")}
    rest = words - _TOTAL_WORDS - _OWING_WORDS - _FILLER - own_words
    if words & _OWING_WORDS:
        rest.discard("payment")
    name = stems_of(" ".join(rest))
    is_subtotal = bool(words & {"subtotal", "subtotals"})
    if not words & _TOTAL_WORDS:
        if name or not (words & _OWING_WORDS or _NET_AMOUNT.fullmatch(phrase)):
            return _current_charges(text, phrase)
    elif is_subtotal or name:
        side = next((_SIDE_WORDS[word] for word in name if word in _SIDE_WORDS), None)
        if len(name.intersection(_SIDE_WORDS)) > 1:
            side = None
        name = name.difference(_SIDE_WORDS, {"and"})
        if is_subtotal or not name:
            return TotalLabel(text, "subtotal", name, side)
        return TotalLabel(text, "named", name, side)
    return TotalLabel(text, "whole", owed_as=_owed_as(phrase))


def _current_charges(text: str, phrase: str) -> TotalLabel | None:
    if phrase in ("current charges", "net charges", "new charges"):
        return TotalLabel(text, "subtotal", side="charge")
    return None


def _owed_as(phrase: str) -> Side | None:
    if _TO_CUSTOMER.search(phrase):
        return "credit"
    if _FROM_CUSTOMER.search(phrase):
        return "charge"
    return None
