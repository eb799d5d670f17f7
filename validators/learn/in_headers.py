"""Formulas that headers spell out: "Load Obligation (H=E+F+G)", or "Capability in 10 Minutes"."""

import math
import re
from collections.abc import Iterator, Sequence
from dataclasses import replace

from .guesses import FormulaGuess, alone, product, signed_sum
from .terms import LearnedTerm

_LETTER = re.compile(r"\(([A-Z])\)|\b([A-Z]) ?=")
_SUM = re.compile(r"\b[A-Z] ?= ?\(?([A-Z](?: ?[+-] ?[A-Z])+)\b")


def tagged_sums(terms: Sequence[LearnedTerm]) -> dict[LearnedTerm, FormulaGuess]:
    """They are guesses like any other, since a tag may be out of date. A letter is the latest column to have it."""
    by_letter: dict[str, LearnedTerm] = {}
    sums = {}
    for term in terms:
        if spelled_out := _SUM.search(term.column.header):
            parts = re.findall(r"(-?) ?([A-Z])", spelled_out[1])
            if all(letter in by_letter for _, letter in parts):
                total = signed_sum([(-1 if minus else 1, by_letter[letter]) for minus, letter in parts], 0)
                sums[term] = replace(total, is_in_header=True)
        if tag := _LETTER.search(term.column.header):
            by_letter[tag[1] or tag[2]] = term
    return sums


def multiples(target: LearnedTerm, terms: Sequence[LearnedTerm]) -> Iterator[FormulaGuess]:
    """Each rate among `terms`, times a number in the target's header."""
    numbers = {int(number) for number in re.findall(r"\b\d{1,4}\b", target.column.header)}
    for number in sorted(numbers - {0, 1}):
        for rate in (term for term in terms if term.kind == "rate"):
            yield replace(product([(1, alone(rate))], number, math.log2(len(terms))), is_in_header=True)


def shares(target: LearnedTerm, terms: Sequence[LearnedTerm]) -> Iterator[FormulaGuess]:
    """Such as "Customer Share of Credit", from "Credit" and "Ownership Share". The fullest header comes first."""
    wholes = sorted((term for term in terms if term.words < target.words), key=lambda term: -len(term.words))
    for whole in wholes:
        for percent in (term for term in terms if is_share_of(target, whole, term)):
            yield replace(share_of(whole, percent, math.log2(len(terms))), is_in_header=True)


def is_share_of(target: LearnedTerm, whole: LearnedTerm, percent: LearnedTerm) -> bool:
    """Whether the target's header has a word of the percentage's that the whole's lacks."""
    return percent.column.unit == "%" and bool((percent.words & target.words) - whole.words)


def share_of(whole: LearnedTerm, percent: LearnedTerm, choices: float) -> FormulaGuess:
    return product([(1, alone(whole)), (1, alone(percent))], 1 / 100, choices)
