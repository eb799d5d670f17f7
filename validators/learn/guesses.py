"""A formula that might give a column, with its value on each searched row."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from fractions import Fraction

import numpy as np

from ...parsers.report import Array
from .terms import LearnedTerm

Signed = tuple[int, LearnedTerm]


@dataclass(frozen=True)
class FormulaGuess:
    """`slack` is how far its operands' rounding can move `values`. `turns` counts its minus signs and divisions.

    `choices` is the log, to base 2, of how many formulas of its shape were tried: the more, the likelier a fluke.
    `is_in_header` if the header of the column that it gives spells it out. A product keeps its `factors` and `scale`.
    `is_call` if it is all inside a function's brackets.
    """

    text: str
    terms: tuple[LearnedTerm, ...]
    values: Array
    slack: Array
    choices: float
    turns: int = 0
    is_product: bool = False
    is_in_header: bool = False
    divisor: LearnedTerm | None = None
    factors: tuple[tuple[int, "FormulaGuess"], ...] = ()
    scale: float = 1
    is_call: bool = False

    @property
    def is_copy(self) -> bool:
        """Of another column on the same row."""
        return self.text == self.terms[0].text and self.terms[0].place is not None

    def holds(self, target: LearnedTerm, allowance: float = 0) -> Array:
        """A first-order stand-in for the engine's judgement, which has the last word."""
        reach = (self.slack + target.slack + allowance) * (1 + 1e-6) + np.abs(target.values) * 1e-12
        return np.asarray(np.abs(self.values - target.values) <= reach)

    def limited(self, function: str) -> "FormulaGuess":
        """Inside max(0, ...), min(0, ...) or abs(...)."""
        if function == "abs":
            text, values = f"abs({self.text})", np.abs(self.values)
        else:
            text = f"{function}(0, {self.text})"
            values = np.maximum(self.values, 0) if function == "max" else np.minimum(self.values, 0)
        return replace(self, text=text, values=values, choices=self.choices + 2, factors=(), is_call=True)


def signed_sum(parts: Sequence[Signed], choices: float) -> FormulaGuess:
    ordered = sorted(parts, key=lambda part: (part[0] < 0, part[1].place is None, part[1].place or 0))
    text = " ".join(f"{'+' if sign > 0 else '-'} {term.text}" for sign, term in ordered).removeprefix("+ ")
    return FormulaGuess(
        text="-" + text[2:] if text.startswith("- ") else text,
        terms=tuple(term for _, term in ordered),
        values=np.sum([sign * term.values for sign, term in parts], axis=0),
        slack=np.sum([term.slack for _, term in parts], axis=0),
        choices=choices,
        turns=sum(sign < 0 for sign, _ in parts),
    )


@np.errstate(all="ignore")
def product(factors: Sequence[tuple[int, FormulaGuess]], scale: float, choices: float) -> FormulaGuess:
    """Each factor comes with its power, 1 or -1. Where a divisor is zero the value is NaN, and no row is judged."""
    values, widest = np.full(len(factors[0][1].values), scale), np.full(len(factors[0][1].values), abs(scale))
    for power, factor in factors:
        size = np.abs(factor.values)
        if power > 0:
            values, widest = values * factor.values, widest * (size + factor.slack)
        else:
            values = values / np.where(size > factor.slack, factor.values, np.nan)
            widest = widest / (size - factor.slack)
    text = ""
    for power, factor in sorted(factors, key=lambda pair: -pair[0]):
        operand = f"({factor.text})" if len(factor.terms) > 1 and not factor.is_call else factor.text
        text += f" {'*' if power > 0 else '/'} {operand}"
    text = text[3:] if text.startswith(" *") else f"1{text}"
    text += _scale_text(abs(scale))
    return FormulaGuess(
        text=f"-{text}" if scale < 0 else text,
        terms=tuple(term for _, factor in factors for term in factor.terms),
        values=values,
        slack=widest - np.abs(values),
        choices=choices,
        turns=sum(power < 0 for power, _ in factors) + sum(factor.turns for _, factor in factors),
        is_product=True,
        divisor=next((factor.terms[0] for power, factor in factors if power < 0), None),
        factors=tuple(factors),
        scale=scale,
    )


def _scale_text(scale: float) -> str:
    """In whole numbers, so that nothing is rounded: " * 1000 / 12"."""
    fraction = Fraction(scale).limit_denominator(10**10)
    times, over = fraction.numerator, fraction.denominator
    if times > 1 and over in (2, 3, 6):
        parts = 4 if over == 2 else 12
        times, over = times * parts // over, parts
    return (f" * {times}" if times > 1 else "") + (f" / {over}" if over > 1 else "")


def signed_like(
    target: LearnedTerm, factors: Sequence[tuple[int, FormulaGuess]], scale: float, choices: float
) -> FormulaGuess:
    """The product or its negative, whichever mostly has the target's sign."""
    guess = product(factors, scale, choices)
    agreement = np.nan_to_num(np.sign(guess.values * target.values)).sum()
    return guess if agreement >= 0 else product(factors, -scale, choices)


def alone(term: LearnedTerm, choices: float = 0) -> FormulaGuess:
    return signed_sum([(1, term)], choices)
