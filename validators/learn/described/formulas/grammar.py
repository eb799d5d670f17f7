"""The grammar of a formula in symbols and words.

Every way to read a phrase is tried, and every word must be accounted for. A phrase is understood only if all the
ways come to the same formula.
"""

import re
from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import product

from tieout.validators.learn.described.formulas.model import UnclearError
from tieout.validators.learn.described.formulas.operands import OperandScope
from tieout.validators.learn.described.formulas.terms import BINDING, Term, apply, floored, number
from tieout.validators.learn.described.formulas.words import Words

MOST_WORDS = 150
_MOST_INTERPRETATIONS = 12
_MOST_PHRASES = 20_000
_SYMBOLS = {"+": "+", "-": "-", "*": "*", "x": "*", "/": "/"}
_INFIXES = _SYMBOLS | {
    "plus": "+",
    "added to": "+",
    "minus": "-",
    "less": "-",
    "subtracted from": "-",
    "times": "*",
    "multiplied by": "*",
    "divided by": "/",
}
_NUMBERS = {"zero": "0", "one": "1", "two": "2", "four": "4", "twelve": "12", "negative one": "-1"}
_FUNCTIONS = {"max": "max", "maximum": "max", "min": "min", "minimum": "min", "abs": "abs", "sum": "+"}
_LISTS = (
    (r"(?:sum|total) of", "+"),
    (r"product of", "*"),
    (r"(?:greater|greatest|larger|higher|maximum|max) of", "max"),
    (r"(?:lesser|least|smaller|lower|minimum|min) of", "min"),
)
_OWNER = r"(?:customer|participant|subaccount)'s"
_UNIT = r"(?:mwh?|megawatt(?: hour)?|dollar)"
_IF_NEGATIVE = (
    r"(?:if|when) (?:(?:the |this )?(?:result|value|amount|difference|it) is )?(?:negative|less than (?:zero|0))"
)
_FLOOR = rf"(?:or (?:zero|0) ,? ?{_IF_NEGATIVE}|(?:but )?not (?:less than|below) (?:zero|0)|floored at (?:zero|0))"


@dataclass(frozen=True)
class _Parse:
    """`infix` is the operator, as written, that joins the whole phrase. Brackets hide it."""

    term: Term
    infix: str = ""

    @property
    def binding(self) -> int:
        return BINDING[_INFIXES[self.infix]] if self.infix else 3


class Grammar:
    """Reads the phrases of one column's text. A phrase is its words, joined by spaces."""

    def __init__(self, operands: OperandScope) -> None:
        self._operands = operands
        self._known: dict[str, list[_Parse]] = {}

    def formula(self, phrase: Words) -> Term | None:
        """The phrase's one formula, or None if it has none. Raises `UnclearError` if it has several."""
        if len(phrase) > MOST_WORDS:
            return None
        text = " ".join(phrase)
        if match := re.fullmatch(rf"(.+?) (?:{_FLOOR}|\( {_FLOOR} \))", text):
            unfloored = self.formula(_words(match[1]))
            return floored(unfloored) if unfloored else None
        terms = {term.fingerprint(): term for term in self._terms(text) if _is_sensible(term)}
        if len(terms) > 1:
            first, second, *_ = terms.values()
            raise UnclearError(f"it may mean {first} or {second}")
        return next(iter(terms.values()), None)

    def _terms(self, phrase: str) -> list[Term]:
        return [interpretation.term for interpretation in self._read(phrase)]

    def _read(self, phrase: str) -> list[_Parse]:
        phrase = phrase.strip(" ,")
        if phrase not in self._known:
            distinct = {(way.term.fingerprint(), way.infix): way for way in self._ways(phrase)}
            if len(distinct) > _MOST_INTERPRETATIONS or len(self._known) > _MOST_PHRASES:
                raise UnclearError("it can be read in too many ways")
            self._known[phrase] = list(distinct.values())
        return self._known[phrase]

    def _ways(self, phrase: str) -> Iterator[_Parse]:
        if not phrase or not _is_balanced(phrase):
            return
        # A header may hold "and", "less" or a slash, and is then still one figure.
        if figure := _constant(phrase) or self._operands.figure(_words(phrase)):
            yield _Parse(figure)
            return
        for shorter in self._without_padding(phrase):
            yield from self._read(shorter)
        yield from self._infixed(phrase)
        if not _closing_commas(phrase):
            for terms in (self._in_symbols(phrase), self._listed(phrase), self._paired(phrase), self._summed(phrase)):
                yield from map(_Parse, terms)
            yield from map(_Parse, self._shared(phrase))

    def _without_padding(self, phrase: str) -> Iterator[str]:
        """The phrase without an article, a list's numbering, or words that only point at the row."""
        opening = rf"(?:the|\( [1-9a-e] \)(?= [a-z]{{2}})|{_OWNER}(?= (?:sum|total|product|(?:{_UNIT} )?difference) ))"
        if match := re.fullmatch(rf"{opening} (.+)", phrase):
            yield match[1]
        if match := re.fullmatch(rf"(.+) (?:\( (?:in )?{_UNIT} \)|(?:expressed|measured) in {_UNIT})", phrase):
            yield match[1]
        if match := re.fullmatch(r"(.+) (?:at|for|in|during|of) (?:the|this|that|each) ([a-z ]+)", phrase):
            *adjectives, noun = match[2].split()
            known = {"specified", "applicable", "given", "trading", "rate", "settlement", "obligation", "operating"}
            known.update(self._operands.target.words, self._operands.table.row_nouns)
            if noun in self._operands.table.row_nouns and known.issuperset(adjectives):
                yield match[1]

    def _infixed(self, phrase: str) -> Iterator[_Parse]:
        """A comma before an operator closes all that stands before it."""
        closing = _closing_commas(phrase)
        for before, written, after in closing[-1:] or _splits(phrase, "|".join(map(re.escape, _INFIXES))):
            operator = _INFIXES[written]
            lefts = self._read(before)
            for left, right in product(lefts, self._read(after) if lefts else ()):
                if closing and right.binding < BINDING[operator]:
                    raise UnclearError("its words do not say what is worked out first")
                if _groups(_Parse(left.term) if closing else left, written, right):
                    parts = (right.term, left.term) if written == "subtracted from" else (left.term, right.term)
                    yield _Parse(apply(operator, *parts), written)

    def _in_symbols(self, phrase: str) -> Iterator[Term]:
        if match := re.fullmatch(r"\( (.+) \)", phrase):
            yield from self._terms(match[1])
        if match := re.fullmatch(r"\| ([^|]+) \|", phrase):
            yield from (apply("abs", term) for term in self._terms(match[1]))
        if match := re.fullmatch(r"- (.+)", phrase):
            yield from (apply("negative", way.term) for way in self._read(match[1]) if not way.infix)
        if (match := re.fullmatch(r"(\w+) (?:of )?\( (.+) \)", phrase)) and match[1] in _FUNCTIONS:
            operator = _FUNCTIONS[match[1]]
            for parts in self._lists(match[2], ",") if _is_balanced(match[2]) else ():
                if (len(parts) == 1) == (operator == "abs"):
                    yield apply(operator, *parts)

    def _lists(self, phrase: str, separator: str) -> Iterator[tuple[Term, ...]]:
        yield from ((term,) for term in self._terms(phrase))
        for before, _, after in _splits(phrase, separator):
            for first in self._terms(before):
                yield from ((first, *rest) for rest in self._lists(after, separator))

    def _listed(self, phrase: str) -> Iterator[Term]:
        for opening, operator in _LISTS:
            if match := re.fullmatch(rf"{opening} (?:: )?(.+)", phrase):
                last = "and|or" if operator in ("max", "min") else "and"
                for parts in self._lists(match[1], rf", (?:{last})|,|{last}"):
                    # "The sum of A plus B" says the same thing twice.
                    if len(parts) > 1 or parts[0].operator == operator:
                        yield apply(operator, *parts)
        if match := re.fullmatch(r"sum of magnitude of (.+)", phrase):
            for parts in self._lists(match[1], ", and|,|and"):
                if len(parts) > 1 and all(not part.parts for part in parts):
                    yield apply("+", *(apply("abs", part) for part in parts))
        if match := re.fullmatch(r"(absolute value|negative) of (.+)", phrase):
            operator = "negative" if match[1] == "negative" else "abs"
            yield from (apply(operator, term) for term in self._terms(match[2]))

    def _pairs(self, phrase: str, separator: str) -> Iterator[tuple[Term, Term]]:
        for before, _, after in _splits(phrase, separator):
            yield from product(self._terms(before), self._terms(after))

    def _paired(self, phrase: str) -> Iterator[Term]:
        if match := re.fullmatch(rf"(?:{_UNIT} )?difference (?:in {_UNIT} )?(?:between|of) (.+)", phrase):
            yield from (Term("-", pair, is_open=True) for pair in self._pairs(match[1], "and"))
        if match := re.fullmatch(r"ratio of (.+)", phrase):
            yield from (Term("/", pair) for pair in self._pairs(match[1], "to"))
        if match := re.fullmatch(r"amount (?:that|by which) (.+)", phrase):
            yield from (floored(Term("-", pair)) for pair in self._pairs(match[1], "exceed"))
        for before, _, after in _splits(phrase, "% of|percent of"):
            if percentage := _constant(before):
                yield from (apply("/", apply("*", term, percentage), number("100")) for term in self._terms(after))

    def _summed(self, phrase: str) -> Iterator[Term]:
        match = re.fullmatch(r"sum (?:of )?\( (.+) \)", phrase)
        if match and (term := self._operands.sum_over_section(_words(match[1]), ())):
            yield term
        if match := re.fullmatch(r"(?:sum|total) of (?:all )?(.+)", phrase):
            for before, _, after in _splits(match[1], "(?:for|over|in|from|across|at)(?: all)?"):
                figure, place = _words(before), _words(after)
                term = self._operands.sum_over_period(figure, place) or self._operands.sum_over_section(figure, place)
                if term:
                    yield term

    def _shared(self, phrase: str) -> Iterator[Term]:
        interval = r"(?:hour|(?:trading )?interval)"
        allocated = rf"(.+) allocated (?:back )?to each {interval} (?:in|of) (.+?) prorata (?:based )?on (.+)"
        if match := re.fullmatch(allocated, phrase):
            whole = self._operands.sum_over_period(_words(match[3]), _words(match[2]))
            for amount, weight in product(self._terms(match[1]), self._terms(match[3])):
                if whole:
                    yield apply("/", apply("*", amount, weight), whole)
        match = re.fullmatch(rf"(?:{_OWNER} )?(prorata )?share of (.+)", phrase)
        if not match:
            return
        if match[1]:
            yield from self._fractions(match[2])
        for before, _, after in _splits(match[2], "based (?:up)?on"):
            for amount in self._terms(before):
                yield from (apply("*", amount, fraction) for fraction in self._fractions(after) if match[1])
                for share in self._terms(after):
                    if share.column and self._operands.field_of(share).words[-1] == "share":
                        yield apply("*", amount, share)

    def _fractions(self, phrase: str) -> Iterator[Term]:
        """The customer's part of the pool's figure, or of a sum of the pool's figures."""
        for shorter in self._without_padding(phrase):
            yield from self._fractions(shorter)
        if pair := self._operands.own_and_pool(_words(phrase)):
            yield Term("/", pair, is_open=True, is_share=True)
            return
        for whole in self._terms(phrase):
            if whole.operator == "+" and (own := self._own(whole)):
                yield Term("/", (own, whole), is_open=True, is_share=True)

    def _own(self, whole: Term) -> Term | None:
        if whole.parts:
            parts = [own for part in whole.parts if (own := self._own(part))]
            return replace(whole, parts=tuple(parts)) if len(parts) == len(whole.parts) else None
        pair = self._operands.own_and_pool(self._operands.field_of(whole).words) if whole.is_pool else None
        return pair[0] if pair else None


def _words(phrase: str) -> Words:
    return tuple(phrase.split())


def _constant(phrase: str) -> Term | None:
    if match := re.fullmatch(r"(?:\$ )?([0-9]{1,3}(?:,[0-9]{3})+|0|[1-9][0-9]{0,11}|(?=\.))(\.[0-9]+)?", phrase):
        return number((match[1].replace(",", "") or "0") + (match[2] or ""))
    return number(_NUMBERS[phrase]) if phrase in _NUMBERS else None


def _is_balanced(phrase: str) -> bool:
    depth = 0
    for bracket in re.findall(r"[()]", phrase):
        depth += 1 if bracket == "(" else -1
        if depth < 0:
            return False
    return depth == 0


def _splits(phrase: str, separator: str) -> list[tuple[str, str, str]]:
    """The phrase cut at each separator that stands outside brackets."""
    return [
        (phrase[: match.start() - 1], match[0], phrase[match.end() + 1 :])
        for match in re.finditer(rf"(?<= )(?:{separator})(?= )", phrase)
        if _is_balanced(phrase[: match.start()])
    ]


def _closing_commas(phrase: str) -> list[tuple[str, str, str]]:
    in_words = "|".join(written for written in _INFIXES if written not in _SYMBOLS)
    return [(before, written[2:], after) for before, written, after in _splits(phrase, f", (?:{in_words})")]


def _groups(left: _Parse, written: str, right: _Parse) -> bool:
    """Symbols have their precedence. Words have none, but like operators go from left to right."""
    binding = BINDING[_INFIXES[written]]
    if right.binding == binding:
        return False
    looser = [side for side in (left, right) if side.binding < binding]
    return not (written in _SYMBOLS and any(side.infix in _SYMBOLS for side in looser))


def _is_sensible(term: Term) -> bool:
    """Nobody writes "times one", or adds a whole pool's figure to one customer's share."""
    for step in term.steps():
        if step.operator == "*" and number("1") in step.parts:
            return False
        has_share = any(inner.is_share for inner in step.steps())
        if step.operator in ("+", "-") and has_share and any(part.is_pool for part in step.parts):
            return False
    return True
