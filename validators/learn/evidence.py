"""Whether a guess is borne out, on which rows, and beyond what chance would give."""

import math
import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ...parsers.report import Array
from ...specs.headers import header_key
from .breadth import RESULT_TAG, RESULT_WORD
from .guesses import FormulaGuess, signed_like
from .terms import LearnedTerm

# Beyond the number of formulas that were tried, the odds against chance must be 2 to this power.
_MARGIN_BITS = 14
_MOST_BITS_OF_A_ROW = 20
_FEWEST_ROWS = 4
# Where the headers say the same as the figures, so many rows will do, however small or alike their figures are.
_ROWS_WHERE_HEADERS_AGREE = 7
_MOST_CONDITIONS = 4
_WHOSE = re.compile("subaccount|customer|participant")
CENTS_ALLOWED = 0.02


@dataclass(frozen=True)
class BorneOut:
    """`when` are the conditions under which the guess holds. `held` and `failed` count the searched rows that tell.

    `twins` pair an operand with a column that was always equal to it. The rule reads both, to see that they still are.
    """

    target: LearnedTerm
    guess: FormulaGuess
    when: tuple[str, ...]
    allowance: float
    held: int
    failed: int
    twins: tuple[tuple[LearnedTerm, LearnedTerm], ...] = ()


def may_fail(held: int) -> int:
    """How many rows may break a formula that holds on `held`: a tenth as many, or a fifth while that is a few."""
    return max(held // 10, min(held // 5, 3), int(held >= _FEWEST_ROWS))


def is_namesake(target: LearnedTerm, guess: FormulaGuess) -> bool:
    """A roll-up or a look-up of the column with the same header, but for a word such as Subaccount."""
    if len(guess.terms) > 1 or guess.terms[0].place is not None or guess.turns or guess.is_product:
        return False
    return plain_header(target) == plain_header(guess.terms[0])


def _headers_agree(target: LearnedTerm, guess: FormulaGuess) -> bool:
    """A header may spell the formula out, be a namesake, or lengthen its original's: "Final Credit" of "Credit"."""
    is_named_copy = guess.is_copy and guess.terms[0].words < target.words
    return guess.is_in_header or is_named_copy or is_namesake(target, guess)


def failures_of_a_copy(target: LearnedTerm, guess: FormulaGuess) -> int | None:
    """On how many rows one column may differ from another that it is said to repeat. None for any other formula.

    Two columns may be equal most of the time for a good reason, as a schedule and an outcome are. So a copy must hold
    on every row, or on all but two if its header is that of a result of the other. Two rates may be equal for weeks,
    so there not even that will do (-1).
    """
    source = guess.terms[0]
    if len(guess.terms) > 1 or guess.is_product or guess.is_in_header or source.place is None:
        return None
    is_split_by_sign = np.count_nonzero(np.abs(guess.values) != np.abs(source.values)) >= _FEWEST_ROWS
    changes_signs = guess.text.startswith("abs(") and np.count_nonzero(source.values < 0) >= _FEWEST_ROWS
    if is_split_by_sign or changes_signs:
        return None
    header, other = target.column.header, source.column.header
    result_words = set(RESULT_WORD.findall(header.lower())) - set(RESULT_WORD.findall(other.lower()))
    if source.words < target.words or result_words or RESULT_TAG.search(header):
        return 2
    return -1 if target.kind == "rate" else 0


def plain_header(term: LearnedTerm) -> str:
    return _WHOSE.sub("", header_key(term.column.header))


class Weigher:
    """Weighs guesses at one `target`. `conditions` may set the rows that a formula is for apart from others."""

    def __init__(self, target: LearnedTerm, own: Sequence[LearnedTerm], kinds_of_row: Mapping[str, Array]) -> None:
        self.target, self.own, self.kinds_of_row = target, own, kinds_of_row
        self.distinct, self.repeats = np.unique(target.values[target.values != 0], return_counts=True)
        self.step = _step(self.distinct)

    @cached_property
    def _rows_by_condition(self) -> dict[str, Array]:
        target = self.target
        conditions = {f"printed({target.text}) != 0": target.values != 0}
        conditions |= {f"printed({term.text}) == 0": term.values == 0 for term in self.own if term is not target}
        return conditions | dict(self.kinds_of_row)

    @cached_property
    def conditions(self) -> list[str]:
        return list(self._rows_by_condition)

    @cached_property
    def meets(self) -> Array:
        return np.array(list(self._rows_by_condition.values()))

    def weigh(self, guess: FormulaGuess) -> BorneOut | None:
        """The guess as it is or with a floor, a ceiling or a condition, whichever fails least. None if none will do."""
        target = self.target
        is_figure = target.values != 0
        agreeing = np.count_nonzero(guess.holds(target, CENTS_ALLOWED * target.is_money) & is_figure)
        if agreeing < max(2, is_figure.sum() / 4):
            return None
        if _cancels_out(guess, is_figure):
            return None
        outright = [rule for form in self._forms(guess) if (rule := self._if_borne_out(form, ()))]
        best = min(outright, key=lambda rule: rule.failed, default=None)
        if best is not None and best.failed < 2:
            return best
        looks_ahead = any((term.place or 0) > (target.place or 0) for term in guess.terms)
        if looks_ahead or guess.text.startswith(("min(", "max(")):
            return best
        return self._under_conditions(best.guess if best else guess) or best

    def _forms(self, guess: FormulaGuess) -> Iterator[FormulaGuess]:
        yield guess
        if (guess.values < 0).any() and (self.target.values >= 0).mean() > 0.95:
            yield guess.limited("max")
            yield guess.limited("abs")
        if (guess.values > 0).any() and (self.target.values <= 0).mean() > 0.95:
            yield guess.limited("min")
        # The quantity may be what is split by sign, and a negative price then still counts.
        for at, (power, factor) in enumerate(guess.factors if guess.divisor is None else ()):
            if (factor.values > 0).any() and (factor.values < 0).any():
                for function in ("max", "min", "abs"):
                    factors = [*guess.factors[:at], (power, factor.limited(function)), *guess.factors[at + 1 :]]
                    yield signed_like(self.target, factors, abs(guess.scale), guess.choices + 3)

    def _telling(self, guess: FormulaGuess) -> Array:
        """Rows on which the formula could have failed: not those where both sides are zero."""
        return np.asarray(~np.isnan(guess.values) & ((self.target.values != 0) | (guess.values != 0)))

    def _under_conditions(self, guess: FormulaGuess) -> BorneOut | None:
        """Failures that make up much of one kind of row are that kind's own way, and not errors."""
        target = self.target
        telling = self._telling(guess)
        failing = telling & ~guess.holds(target, CENTS_ALLOWED * target.is_money)
        chosen: list[str] = []
        while failing.sum() > 1 and len(chosen) < _MOST_CONDITIONS:
            failures, rows = (~self.meets[:, failing]).sum(axis=1), (~self.meets[:, telling]).sum(axis=1)
            still_holding = self.meets[:, telling & ~failing].sum(axis=1)
            is_apart = (failures > 1) & (failures >= 0.3 * rows) & (still_holding >= 8)
            if not is_apart.any():
                break
            best = int(np.argmax(is_apart * failures**2 / rows.clip(1)))
            chosen.append(self.conditions[best])
            telling, failing = telling & self.meets[best], failing & self.meets[best]
        if not chosen or failing.sum() > max(1, telling.sum() // 100):
            return None
        return self._if_borne_out(guess, tuple(chosen), telling, math.log2(len(self.conditions)) * len(chosen))

    def _if_borne_out(
        self, guess: FormulaGuess, when: tuple[str, ...], telling: Array | None = None, more_choices: float = 0
    ) -> BorneOut | None:
        target = self.target
        telling = self._telling(guess) if telling is None else telling
        held, allowance = telling & guess.holds(target), 0.0
        if target.is_money:
            within_cents = telling & guess.holds(target, CENTS_ALLOWED)
            if within_cents.sum() > held.sum() + 1:
                held, allowance = within_cents, CENTS_ALLOWED
        count, failed = int(held.sum()), int(telling.sum() - held.sum())
        if failed > _most_failing(target, guess, count):
            return None
        if _has_an_idle_term(guess, held & (target.values != 0), target.slack + allowance):
            return None
        if _headers_agree(target, guess) and not when and count >= _ROWS_WHERE_HEADERS_AGREE:
            is_enough = True
        elif is_namesake(target, guess) and not when:
            is_enough = count >= 2 and self._bits(guess, held, allowance) >= 4 + 4 * failed
        else:
            flukes = guess.choices + more_choices + math.log2(math.comb(count + failed, failed))
            is_enough = count >= _FEWEST_ROWS and self._bits(guess, held, allowance) >= flukes + _MARGIN_BITS
        return BorneOut(target, guess, when, allowance, count, failed) if is_enough else None

    def _bits(self, guess: FormulaGuess, held: Array, allowance: float) -> float:
        """How unlikely it is that all these rows agree by chance, as a power of 2. A repeat of a row adds nothing."""
        figures = self.target.values
        rows = np.flatnonzero(held & (figures != 0))
        if not len(rows):
            return 0
        # Any irrational weights will do to tell unlike rows apart.
        prints = figures[rows] + sum(term.values[rows] * math.sqrt(2 + at) for at, term in enumerate(guess.terms))
        rows = rows[np.unique(prints, return_index=True)[1]]
        distinct, repeats = self.distinct, self.repeats
        spread = np.full(len(rows), distinct[len(distinct) * 9 // 10] - distinct[len(distinct) // 10])
        spread[0] = np.inf
        width = np.maximum(2 * (guess.slack[rows] + self.target.slack[rows] + allowance), self.step)
        bits = np.log2((np.minimum(np.abs(figures[rows]), spread) / width).clip(1, 2**_MOST_BITS_OF_A_ROW))
        # A figure that fills much of its column is easily hit.
        seen = repeats[np.searchsorted(distinct, figures[rows])]
        is_again = np.ones(len(rows), bool)
        is_again[np.unique(figures[rows], return_index=True)[1]] = False
        return float(np.where(is_again, np.minimum(bits, np.log2(repeats.sum() / seen)), bits).sum())


def _cancels_out(guess: FormulaGuess, rows: Array) -> bool:
    """Whether a division only gives one of its factors back, as a * b / c does where c is a twin of b."""
    if guess.divisor is None:
        return False
    rows = rows & (guess.divisor.values != 0)
    factors = (term.values[rows] for term in guess.terms if term is not guess.divisor)
    return any(np.isclose(np.abs(factor), np.abs(guess.values[rows])).mean() > 0.9 for factor in factors)


def _most_failing(target: LearnedTerm, guess: FormulaGuess, held: int) -> int:
    """Some kinds of formula stop holding for a good reason more often than by mistake."""
    if (of_a_copy := failures_of_a_copy(target, guess)) is not None:
        return min(may_fail(held), max(1, held // 10), of_a_copy)
    if _is_ratio_of_rates(target, guess):
        return min(may_fail(held), max(1, held // 50))
    return may_fail(held)


def _is_ratio_of_rates(target: LearnedTerm, guess: FormulaGuess) -> bool:
    """As in loss = energy * loss price / energy price, which two amounts obey only while they share a quantity."""
    kinds = sorted(term.kind for term in (target, *guess.terms))
    return guess.divisor is not None and kinds == ["dollars", "dollars", "rate", "rate"]


def _has_an_idle_term(guess: FormulaGuess, held: Array, slack: Array) -> bool:
    """A term of a sum must be more than rounding on some row that holds, and on three if it is from other rows."""
    if guess.is_product or guess.is_in_header or len(guess.terms) == 1:
        return False
    for term in guess.terms:
        rows = np.count_nonzero(held & (np.abs(term.values) > guess.slack + slack))
        if rows < (3 if term.place is None else 1):
            return True
    return False


def _step(figures: Array) -> float:
    """The largest power of ten that every figure is a multiple of."""
    for power in range(4, -9, -1):
        units = figures / 10.0**power
        if (np.abs(units - np.round(units)) < 1e-6).all():
            return 10.0**power
    return 0
