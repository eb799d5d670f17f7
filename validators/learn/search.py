"""Formulas that give a column on a few trial rows. Each trial has other rows, so that a wrong one spoils only it."""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import lru_cache
from itertools import combinations
from itertools import product as every_choice

import numpy as np

from ...parsers.groups import expand_ranges
from ...parsers.report import Array
from .draft.header_units import scale_between
from .guesses import FormulaGuess, Signed, alone, signed_like, signed_sum
from .terms import LearnedTerm

_TRIALS = 3
_TRIAL_ROWS = 3
_CHECKED_ROWS = 24
_MOST_HITS = 3000
KEPT_HITS = 5
# How many combinations may be listed on one side of a search.
_MOST_COMBINATIONS = 12_000
_SCALES = (1, 100, 1 / 100, 1 / 12, 12, 1000, 1 / 1000, 1 / 60, 1 / 4, 1 / 2)
# A figure whose rounding is more of it than this says little of what it is multiplied by.
_COARSEST_FACTOR = 0.02
_CENTS = 0.021


@dataclass(frozen=True, order=True)
class _Hit:
    """Better comes first: fewer of the checked rows `missed`, then a lighter `burden`.

    `terms` are places in the search's terms, with their number added where the sign or the power is negative.
    """

    missed: int
    burden: float
    terms: tuple[int, ...]
    scale: float = 1


class Search:
    """For one `target` column, among the `terms` that may give it. With `is_result`, long sums may look ahead too."""

    def __init__(self, target: LearnedTerm, terms: Sequence[LearnedTerm], *, is_result: bool) -> None:
        self.target, self.terms = target, terms
        random = np.random.default_rng(0)
        rows = random.permutation(np.flatnonzero(np.abs(target.values) > 2 * target.slack))
        # Rows that repeat a figure come last, since they tell formulas apart no further.
        is_first = np.zeros(len(rows), bool)
        is_first[np.unique(target.values[rows], return_index=True)[1]] = True
        self.checked = rows = rows[np.argsort(~is_first, kind="stable")][:_CHECKED_ROWS]
        starts = range(0, min(len(rows), _TRIALS * _TRIAL_ROWS), _TRIAL_ROWS)
        self.trials = [slice(start, start + _TRIAL_ROWS) for start in starts]
        self.weights = random.uniform(1, 2, len(rows))

        shape = (len(terms), len(rows))
        self.values = np.array([term.values[rows] for term in terms]).reshape(shape)
        self.slacks = np.array([term.slack[rows] for term in terms]).reshape(shape)
        self.goal, self.reach = target.values[rows], target.slack[rows] + _CENTS * target.is_money
        self.is_own = np.array([term.place is not None for term in terms], bool)
        is_ahead = np.array([(term.place or 0) > (target.place or 0) for term in terms], bool)
        self.is_addable = np.array(
            [term.kind == target.kind or "other" in (term.kind, target.kind) for term in terms], bool
        )
        self.may_be_in_long_sum = self.is_addable & self.is_own & (is_result | ~is_ahead)
        self.addable = [term for term, is_addable in zip(terms, self.is_addable, strict=True) if is_addable]
        nearness = np.array([abs((term.place or 0) - (target.place or 0)) for term in terms]) / 1000
        burden = 0.5 * ~self.is_own + is_ahead + nearness
        self.burdens = np.concatenate([burden, burden + 0.6])
        self.unit_scales = _unit_scales(target, terms)
        self.scales = np.array([*_SCALES, *self.unit_scales])

    def _best(self, hits: Array, holds: Array, scales: Array | None = None) -> list[_Hit]:
        missed, burdens = (~holds).sum(axis=1), self.burdens[hits].sum(axis=1)
        order = np.lexsort((burdens, missed))[:KEPT_HITS]
        return [
            _Hit(
                int(missed[at]),
                float(burdens[at]),
                tuple(hits[at].tolist()),
                1 if scales is None else float(scales[at]),
            )
            for at in order.tolist()
            if missed[at] <= 0.7 * len(self.checked)
        ]

    def _over_trials(self, search: Callable[[slice], list[_Hit]]) -> list[_Hit]:
        hits: set[_Hit] = set()
        for rows in self.trials:
            hits.update(search(rows))
            if any(not hit.missed for hit in hits):
                break
        return sorted(hits)[:KEPT_HITS]

    def _signed(self, hit: _Hit) -> list[Signed]:
        return [(1 if at < len(self.terms) else -1, self.terms[at % len(self.terms)]) for at in hit.terms]

    def _among_all(self, hits: Array, live: Array) -> Array:
        """From places among the `live` terms to places among all."""
        return np.asarray(np.concatenate([live, live + len(self.terms)])[hits])

    # Sums

    def sums(self, size: int) -> list[FormulaGuess]:
        """Of `size` terms, each added or taken away. Longer ones are of the section's own columns alone."""
        pool = {1: self.is_addable, 2: self.is_addable, 3: self.is_addable & self.is_own}.get(
            size, self.may_be_in_long_sum
        )
        if pool.sum() < size:
            return []
        signed = np.concatenate([self.values, -self.values])

        def on(rows: slice) -> list[_Hit]:
            live, weights = np.flatnonzero(pool & self.values[:, rows].any(axis=1)), self.weights[rows]
            if len(live) < size or _count(len(live), (size + 1) // 2) > _MOST_COMBINATIONS:
                return []
            window = np.sort(self.slacks[live, rows] @ weights)[-size:].sum() + self.reach[rows] @ weights
            goals = np.array([self.goal[rows] @ weights])
            hits = self._among_all(_combinations_near(self.values[live, rows] @ weights, goals, window, size)[0], live)
            reach = self.slacks[hits % len(self.terms)].sum(axis=1) + self.reach
            return self._best(hits, np.abs(signed[hits].sum(axis=1) - self.goal) <= reach * 1.001)

        choices = math.log2(_count(int(pool.sum()), size))
        return [signed_sum(self._signed(hit), choices) for hit in self._over_trials(on)]

    def long_sums(self) -> Iterator[FormulaGuess]:
        """Runs of neighbouring columns, and what least squares makes of those before the target."""
        target, own = self.target, [self.terms[at] for at in np.flatnonzero(self.may_be_in_long_sum).tolist()]
        running = np.cumsum([np.zeros(len(self.goal)), *self.values[self.may_be_in_long_sum]], axis=0)
        fits = [(np.abs(running - before - self.goal) <= self.reach * len(own)).mean(axis=1) for before in running]
        for start, end in np.argwhere(np.array(fits) > 0.5).tolist()[:KEPT_HITS]:
            if end - start > 3:
                yield signed_sum([(1, term) for term in own[start:end]], 2 * math.log2(len(own)))
        before = [term for term in own if (term.place or 0) < (target.place or 0)]
        if 3 < len(before) < len(target.values) // 2:
            matrix, used = np.array([term.values for term in before]).T, np.ones(len(target.values), bool)
            for _ in range(3):
                weights = np.linalg.lstsq(matrix[used], target.values[used], rcond=None)[0]
                gaps = np.abs(matrix @ weights - target.values)
                used = gaps <= np.quantile(gaps, 0.9)
            parts = [
                (round(weight), term) for weight, term in zip(weights.tolist(), before, strict=True) if round(weight)
            ]
            if len(parts) > 3 and all(abs(sign) == 1 for sign, _ in parts):
                yield signed_sum(parts, len(before) * math.log2(3))

    def with_rare_terms(self, guess: FormulaGuess) -> FormulaGuess:
        """A term that was zero on the trial rows shows on the rows where the sum fails."""
        pool = [term for term in self.addable if term.place is not None and term not in guess.terms]
        values = np.array([term.values for term in pool])
        while pool:
            left = self.target.values - guess.values
            holds = guess.holds(self.target)
            if holds.all():
                break
            reach = guess.slack + 2 * self.target.slack
            counts = np.concatenate([(np.abs(left - sign * values) <= reach * 1.001).sum(axis=1) for sign in (1, -1)])
            best = int(counts.argmax())
            # A rare term mends rows and spoils none. One that does otherwise belongs to a longer sum.
            if counts[best] <= holds.sum() or (values[best % len(pool)][holds] != 0).any():
                break
            values = np.delete(values, best % len(pool), axis=0)
            term, sign = pool.pop(best % len(pool)), 1 if best < len(counts) // 2 else -1
            guess = FormulaGuess(
                text=f"{guess.text} {'+' if sign > 0 else '-'} {term.text}",
                terms=(*guess.terms, term),
                values=guess.values + sign * term.values,
                slack=guess.slack + term.slack,
                choices=guess.choices + math.log2(len(counts)),
                turns=guess.turns + (sign < 0),
            )
        return guess

    # Products

    def products(self, size: int) -> list[FormulaGuess]:
        """Of `size` factors and a usual scale. In logarithms these are sums too."""
        sizes, goal, scales = np.abs(self.values), np.abs(self.goal), self.scales[size == 1 :]
        errors, powers = self.slacks / sizes, np.concatenate([sizes, 1 / sizes])

        def on(rows: slice) -> list[_Hit]:
            live, weights = np.flatnonzero((errors[:, rows] < 1).all(axis=1)), self.weights[rows]
            while _count(len(live), (size + 1) // 2) > _MOST_COMBINATIONS:
                live = live[:-1]
            if len(live) < size:
                return []
            window = np.sort(np.minimum(errors[live, rows], _COARSEST_FACTOR) @ weights)[-size:].sum()
            window += (self.reach[rows] / goal[rows]) @ weights
            goals = np.log(goal[rows] / scales[:, np.newaxis]) @ weights
            hits, at_scale = _combinations_near(np.log(sizes[live, rows]) @ weights, goals, window, size)
            has_one_divisor_at_most = (hits >= len(live)).sum(axis=1) <= min(1, size - 1)
            hits, scale = (
                self._among_all(hits[has_one_divisor_at_most], live),
                scales[at_scale[has_one_divisor_at_most]],
            )
            values = powers[hits].prod(axis=1) * scale[:, np.newaxis]
            reach = values * errors[hits % len(self.terms)].sum(axis=1) * 1.05 + self.reach
            return self._best(hits, np.abs(values - goal) <= reach, scale)

        if len(self.terms) < size:
            return []
        choices = math.log2(_count(len(self.terms), size) * len(scales))
        return [
            signed_like(self.target, [(power, alone(term)) for power, term in self._signed(hit)], hit.scale, choices)
            for hit in self._over_trials(on)
        ]

    # The lesser or the greater of two

    def extremes(self) -> Iterator[FormulaGuess]:
        """Each of the two must be the answer on some rows where the other is not."""
        equal = np.abs(self.values - self.goal) <= self.slacks + self.reach
        sometimes = np.flatnonzero(self.is_own & self.is_addable & equal.any(axis=1) & ~equal.all(axis=1)).tolist()
        for one, other in combinations(sometimes[:12], 2):
            each_wins = (equal[one] & ~equal[other]).any() and (equal[other] & ~equal[one]).any()
            if not each_wins or (equal[one] | equal[other]).mean() < 0.85:
                continue
            # Where one of the two is always zero, their sum gives the same, and is likelier.
            if not (self.values[one] * self.values[other])[equal[one] != equal[other]].any():
                continue
            first, second = self.terms[one], self.terms[other]
            for name, choose in (("min", np.minimum), ("max", np.maximum)):
                yield FormulaGuess(
                    text=f"{name}({first.text}, {second.text})",
                    terms=(first, second),
                    values=choose(first.values, second.values),
                    slack=np.maximum(first.slack, second.slack),
                    choices=2 * math.log2(len(self.addable)),
                )


def _unit_scales(target: LearnedTerm, terms: Sequence[LearnedTerm]) -> list[float]:
    """The further scales that the units call for, as MWh at a rate in cents a kWh call for 10."""
    if target.kind not in ("dollars", "other"):
        return []
    rates = {term.column.unit for term in terms if term.kind == "rate"}
    quantities = {term.column.unit for term in terms if term.kind == "quantity"}
    called_for = [scale for rate in rates for quantity in quantities for scale in scale_between(rate, quantity)]
    if "" in rates or (rates and not quantities):
        # Where a header gives no unit, that is the commonest of the others.
        called_for.append(10)
    scales: list[float] = []
    for scale in sorted(called_for):
        if not any(math.isclose(scale, listed) for listed in (*_SCALES, *scales)):
            scales.append(scale)
    return scales


def _count(terms: int, size: int) -> int:
    return math.comb(terms, size) * int(2**size)


@lru_cache(maxsize=256)
def _signed_combinations(terms: int, size: int) -> Array:
    """A row for each. Term `i` is `i` where it is added, and `i + terms` where it is taken away."""
    chosen = np.array(list(combinations(range(terms), size)), np.int32).reshape(math.comb(terms, size), size)
    signs = np.array(list(every_choice((0, terms), repeat=size)), np.int32).reshape(2**size, size)
    return (chosen[:, np.newaxis, :] + signs).reshape(len(chosen) * len(signs), size)


def _combinations_near(figures: Array, goals: Array, window: float, size: int) -> tuple[Array, Array]:
    """The signed combinations that come within `window` of a goal, and which goal each is for.

    Each half of a combination is listed, and the two lists are matched.
    """
    count, signed = len(figures), np.concatenate([figures, -figures])
    left, right = _signed_combinations(count, (size + 1) // 2), _signed_combinations(count, size // 2)
    wanted = (goals[:, np.newaxis] - signed[right].sum(axis=1)).ravel()
    order = np.argsort(wanted)
    left_sums = signed[left].sum(axis=1)
    low, high = (np.searchsorted(wanted[order], left_sums + edge) for edge in (-window, window))
    counts = np.where(np.cumsum(high - low) <= 10 * _MOST_HITS, high - low, 0)
    at_left, places = expand_ranges(low, counts)
    at_goal, at_right = np.divmod(order[places], len(right))
    hits = np.hstack([left[at_left], right[at_right]])
    # In rising order, so that no term comes twice and no combination twice.
    kept = np.flatnonzero((np.diff(hits % count, axis=1) > 0).all(axis=1))[:_MOST_HITS]
    return hits[kept], at_goal[kept]
