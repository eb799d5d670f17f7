"""Formulas for amounts that are more than a plain product: of a difference, or at a price for each sign."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import combinations

import numpy as np

from .guesses import FormulaGuess, alone, product, signed_like, signed_sum
from .search import KEPT_HITS, Search
from .terms import LearnedTerm

_ROWS = 9
_USUAL_SCALES = (1, 1 / 12, 1 / 100)
# Among more columns than this, a difference is multiplied by only one other, and by fewer scales.
_FEW_COLUMNS = 16
_FEWEST_OF_A_SIGN = 3


def products_of_a_sum(search: Search, factors: int) -> Iterator[FormulaGuess]:
    """(a + b) or (a - b), times so many other columns: a deviation times a price, or a spread times MW and hours."""
    terms, values, slacks = search.terms, search.values[:, :_ROWS], search.slacks[:, :_ROWS]
    goal, reach = np.abs(search.goal[:_ROWS]), search.reach[:_ROWS]
    own = np.flatnonzero(search.is_own & search.values.any(axis=1)).tolist()
    pairs = [pair for pair in combinations(own, 2) if _are_alike(terms[pair[0]], terms[pair[1]])]
    is_narrow = len(own) <= _FEW_COLUMNS
    if not pairs or (factors > 1 and not is_narrow):
        return
    firsts, seconds = np.array(pairs).T
    sums = np.abs(np.concatenate([values[firsts] + values[seconds], values[firsts] - values[seconds]]))
    sum_slacks = np.tile(slacks[firsts] + slacks[seconds], (2, 1))
    # Each of the two must matter, or a shorter product would do.
    both_matter = np.tile(values[firsts].any(axis=1) & values[seconds].any(axis=1), 2)
    scales = search.scales.tolist() if is_narrow else list(dict.fromkeys([*_USUAL_SCALES, *search.unit_scales]))
    multipliers = list(combinations([at for at in own if values[at].all()], factors))
    hits: list[tuple[float, float, int, tuple[int, ...], float]] = []
    for multiplier in multipliers:
        sizes = np.abs(values[list(multiplier)])
        rounding = reach / goal + (slacks[list(multiplier)] / sizes).sum(axis=0)
        for scale in scales:
            wanted = goal / sizes.prod(axis=0) / scale
            gaps = np.abs(sums - wanted)
            share = (gaps <= np.minimum(sum_slacks + wanted * rounding, wanted / 10)).mean(axis=1) * both_matter
            for at in np.flatnonzero(share > 0.7).tolist():
                if not set(multiplier) & set(pairs[at % len(pairs)]):
                    hits.append((-share[at], float(np.median(gaps[at] / wanted)), at, multiplier, scale))
    for _, _, at, multiplier, scale in sorted(hits)[:KEPT_HITS]:
        first, second = (terms[place] for place in pairs[at % len(pairs)])
        others = [(1, alone(terms[place])) for place in multiplier]
        choices = math.log2(len(sums) * len(multipliers) * len(scales))
        total = signed_sum([(1, first), (1 if at < len(pairs) else -1, second)], 0)
        guess = signed_like(search.target, [(1, total), *others], scale, choices)
        if guess.scale < 0 and at >= len(pairs):
            # "(b - a) * c" reads better than "-(a - b) * c".
            guess = product([(1, signed_sum([(1, second), (-1, first)], 0)), *others], scale, choices)
        yield guess


def _are_alike(first: LearnedTerm, second: LearnedTerm) -> bool:
    return first.kind == second.kind or "other" in (first.kind, second.kind)


def priced_by_sign(search: Search) -> Iterator[FormulaGuess]:
    """A quantity at one rate where it is positive and at another where it is negative, as an imbalance may be."""
    own = [term for term in search.terms if term.place is not None]
    rates = [term for term in own if term.kind in ("rate", "other")]
    if search.target.kind not in ("dollars", "other") or len(rates) < 2 or len(own) > 2 * _FEW_COLUMNS:
        return
    quantities = [alone(term) for term in own if term.kind in ("quantity", "other")]
    measured = [term for term in own if term.kind == "quantity"]
    if len(own) <= _FEW_COLUMNS:
        quantities += [signed_sum([(1, first), (-1, second)], 0) for first, second in combinations(measured, 2)]
    for quantity in quantities:
        sides = [_side(search, quantity, limit, rates) for limit in ("max", "min")]
        if sides[0] is None or sides[1] is None or sides[0].terms == sides[1].terms:
            continue
        above, below = sides[0], sides[1]
        yield FormulaGuess(
            text=f"{above.text} + {below.text}".replace("+ -", "- "),
            terms=(*above.terms, below.terms[-1]),
            values=above.values + below.values,
            slack=np.where(quantity.values > 0, above.slack, below.slack),
            choices=math.log2(len(quantities) * (2 * len(rates) * len(search.scales)) ** 2),
            is_product=True,
        )


def _side(search: Search, quantity: FormulaGuess, limit: str, rates: Sequence[LearnedTerm]) -> FormulaGuess | None:
    """The product that gives the target on most rows where the quantity has one sign: positive for the `limit` max."""
    target, part = search.target, quantity.limited(limit)
    rows = np.flatnonzero((part.values != 0) & (target.values != 0))[: 3 * _ROWS]
    if len(rows) < _FEWEST_OF_A_SIGN:
        return None
    best, most = None, 0.7 * len(rows)
    for rate in (rate for rate in rates if rate not in quantity.terms):
        usual = float(np.median(target.values[rows] / (part.values[rows] * rate.values[rows])))
        scale = search.scales[np.abs(search.scales - abs(usual)).argmin()]
        if not abs(abs(usual) / scale - 1) < 0.05:
            continue
        guess = product([(1, replace(part, choices=0)), (1, alone(rate))], math.copysign(scale, usual), 0)
        held = int(guess.holds(target)[rows].sum())
        if held > most:
            best, most = guess, held
    return best
