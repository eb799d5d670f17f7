"""One report's rules: for each column the likeliest of the formulas that hold, with no column following from itself."""

import re
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from itertools import islice

import numpy as np

from ...specs.formula import Address
from .amounts import priced_by_sign, products_of_a_sum
from .breadth import RESULT_TAG, RESULT_WORD, Breadth, is_result
from .evidence import CENTS_ALLOWED, BorneOut, Weigher, is_namesake, plain_header
from .guesses import FormulaGuess, alone, signed_sum
from .in_headers import is_share_of, multiples, share_of, shares, tagged_sums
from .search import Search
from .terms import LearnedTerm, SearchedRows
from .twins import is_parted_twin, twins_read

_ROUNDS = 3
_MOST_GATHERED = 30
_LONGEST_IF_WIDE = 3
_POOL_WORD = re.compile(r"\b(?:pool|system|market)\b", re.IGNORECASE)


@dataclass
class Dependencies:
    """Which columns each column's rules read."""

    reads: dict[Address, set[Address]] = field(default_factory=dict)

    def following(self, column: Address) -> set[Address]:
        """The column, and all that are worked out from it."""
        followers, level = {column}, {column}
        while level:
            level = {reader for reader, operands in self.reads.items() if operands & level} - followers
            followers |= level
        return followers

    def add(self, rule: BorneOut) -> bool:
        """False, and nothing added, if the rule would close a circle."""
        operands = {term.reads for term in rule.guess.terms} | {twin.reads for _, twin in rule.twins}
        if operands & self.following(rule.target.reads):
            return False
        self.reads.setdefault(rule.target.reads, set()).update(operands)
        return True


@np.errstate(all="ignore")
def choose_rules(
    sections: Sequence[SearchedRows], dependencies: Dependencies, wanted: Collection[Address] | None = None
) -> list[BorneOut]:
    """At most two rules for a column: a formula, and a tie to its namesake elsewhere. `wanted` limits the columns.

    An identity holds in every direction, so all are found, and the one that reads most like a definition is taken.
    """
    searches = [_SectionSearch(rows) for rows in sections]
    left = [
        (search, target)
        for search in searches
        for target in search.breadth.targets
        if wanted is None or target.reads in wanted
    ]
    ties = [tie for search, target in left for tie in search.ties(target)]
    chosen: list[BorneOut] = []
    conditional: list[BorneOut] = []
    for _ in range(_ROUNDS):
        candidates = [
            rule for search, target in left for rule in search.formulas(target, dependencies.following(target.reads))
        ]
        outright = [rule for rule in candidates if not rule.when]
        conditional += [rule for rule in candidates if rule.when]
        chosen += _adopt(sorted(outright, key=_cost), dependencies).values()
        # A column whose formulas all ran in a circle may have a longer one that does not.
        in_a_circle = {rule.target for rule in outright} - {rule.target for rule in chosen}
        left = [(search, target) for search, target in left if target in in_a_circle]
    # Under some condition almost any column follows from others, so these come last, the widest first.
    conditional = [rule for rule in conditional if not any(rule.target is taken.target for taken in chosen)]
    # A total that is tied to its parts needs no second account of some of its rows from elsewhere.
    tied = {tie.target for tie in ties if not tie.when}
    conditional = [rule for rule in conditional if rule.target not in tied or _is_on_the_row(rule)]
    chosen += _adopt(
        sorted(conditional, key=lambda rule: _cost(rule) - 4 * _share_covered(rule)), dependencies
    ).values()
    return chosen + list(_adopt(sorted(ties, key=_tie_cost), dependencies).values())


def _is_on_the_row(rule: BorneOut) -> bool:
    return all(term.place is not None for term in rule.guess.terms)


def _share_covered(rule: BorneOut) -> float:
    return rule.held / int(np.count_nonzero(rule.target.values))


def _tie_cost(rule: BorneOut) -> float:
    """Amounts add up from the parts to the whole, and rates and the pool's figures are handed down."""
    (term,) = rule.guess.terms
    if rule.target.kind == "rate" or _POOL_WORD.search(rule.target.column.header):
        is_natural = term.text.startswith("lookup")
    else:
        is_natural = term.is_sum
    return 20 * rule.failed / rule.held + len(rule.when) + (not is_natural) + ("where=" in term.text)


def _adopt(rules: Sequence[BorneOut], dependencies: Dependencies) -> dict[LearnedTerm, BorneOut]:
    given: dict[LearnedTerm, BorneOut] = {}
    for rule in rules:
        if rule.target not in given and dependencies.add(rule):
            given[rule.target] = rule
    return given


def _words_shared(one: LearnedTerm, other: LearnedTerm) -> float:
    """From 0 to nearly 1."""
    return len(one.words & other.words) / (len(one.words | other.words) + 1)


def _cost(rule: BorneOut) -> float:
    """Lower for a short formula whose result stands after its operands, and is headed like a result."""
    target, guess = rule.target, rule.guess
    header, place = target.column.header, target.place or 0
    own_places = [term.place for term in guess.terms if term.place is not None]
    cost = (
        len(guess.terms) + 0.6 * guess.turns + 1.5 * len(rule.when) + 20 * rule.failed / rule.held + rule.allowance * 20
    )
    cost += 0.8 * (len(guess.terms) - len(own_places))
    if any(own_place > place for own_place in own_places):
        cost += 1
    if not own_places:
        # A figure from elsewhere comes second to a formula on the row, unless it adds rows up.
        cost += 1.5 if any(term.is_sum for term in guess.terms) else 2.5
    if RESULT_TAG.search(header):
        cost -= 1.5
    if guess.is_product:
        cost -= 0.8 * (target.kind == "dollars" or (target.kind == "rate" and guess.turns > 0))
    elif RESULT_WORD.search(header):
        cost -= 0.8
    # Between twins, the one that is nearer and shares more words.
    shared = sum(_words_shared(target, term) for term in guess.terms)
    return cost - 0.3 * shared / len(guess.terms) + 0.001 * sum(abs(place - own_place) for own_place in own_places)


class _SectionSearch:
    def __init__(self, rows: SearchedRows) -> None:
        self.own = rows.terms_with_figures
        self.breadth = Breadth(self.own)
        self.gathered = list(rows.gathered_terms()) if self.own else []
        self.weighers: Mapping[LearnedTerm, Weigher] = {
            term: Weigher(term, self.own, rows.kinds_of_row) for term in self.own
        }
        self.gathered_by_header: dict[str, list[LearnedTerm]] = {}
        for term in self.gathered:
            self.gathered_by_header.setdefault(plain_header(term), []).append(term)
        self._ties: dict[LearnedTerm, list[BorneOut]] = {}
        self.headers = set(map(plain_header, rows.own_terms))
        self.addresses = {term.reads for term in self.own}
        self.tagged = tagged_sums(rows.own_terms)
        namesakes: dict[tuple[str | None, str], list[LearnedTerm]] = {}
        for term in self.gathered:
            if not self._is_news(term):
                namesakes.setdefault(_origin(term), []).append(term)
        news = [
            term
            for term in self.gathered
            if self._is_news(term) and not is_parted_twin(term, namesakes.get(_origin(term), ()))
        ]
        news.sort(key=lambda term: ("where=" in term.text, term.is_sum))
        # One of these may be a column's whole formula. As an operand, it adds nothing if it only repeats a column.
        self.from_elsewhere = _without_repeats(news, seen=[])
        self.new_figures = _without_repeats(news, seen=self.own)
        self.new_values = np.array([term.values for term in self.from_elsewhere])
        self.new_slack = np.array([term.slack for term in self.from_elsewhere])

    def _is_news(self, term: LearnedTerm) -> bool:
        """Not another section's account of one of this section's own columns."""
        return term.reads in self.addresses or plain_header(term) not in self.headers

    def ties(self, target: LearnedTerm) -> list[BorneOut]:
        if target not in self._ties:
            namesakes = self.gathered_by_header.get(plain_header(target), [])
            guesses = (alone(term) for term in namesakes if term.reads != target.reads)
            weighed = (self.weighers[target].weigh(guess) for guess in guesses if is_namesake(target, guess))
            self._ties[target] = list(filter(None, weighed))
        return self._ties[target]

    def formulas(self, target: LearnedTerm, barred: Collection[Address]) -> list[BorneOut]:
        """Shortest first, stopping at the first length that has one which holds outright."""
        own = [term for term in self.own if term.reads not in barred]
        if as_headed := self._as_its_header_says(target, own, barred):
            return [as_headed]
        candidates = list(self._equal_to_gathered(target, barred))
        for length, guesses in enumerate(self._guesses(target, own, barred)):
            weighed = (self.weighers[target].weigh(guess) for guess in guesses if not is_namesake(target, guess))
            candidates += filter(None, weighed)
            is_settled = any(
                _is_clean(rule) and (length or rule.guess.terms[0].place is not None) for rule in candidates
            )
            if is_settled and (length or self._is_plain_copy(candidates)):
                break
        return [self._minding_twins(self._as_a_share(rule, own)) for rule in _failing_least(candidates)]

    def _minding_twins(self, rule: BorneOut) -> BorneOut:
        return replace(rule, twins=twins_read(rule.guess, self.gathered))

    def _guesses(
        self, target: LearnedTerm, own: Sequence[LearnedTerm], barred: Collection[Address]
    ) -> Iterator[list[FormulaGuess]]:
        """A list for each length of formula."""
        if self.breadth.is_wide:
            nearby = Search(target, self.breadth.neighbours(target, own), is_result=is_result(target))
            yield from islice(_by_length(nearby), _LONGEST_IF_WIDE)
            if target in self.breadth.totals and len(nearby.checked):
                whole = Search(target, own, is_result=True)
                yield [*whole.sums(2), *whole.products(2), *whole.long_sums()]
            return
        gathered = [term for term in self.new_figures if term.reads not in barred and "where=" not in term.text]
        gathered.sort(key=lambda term: -_plausibility(target, term))
        yield from _by_length(Search(target, [*own, *gathered[:_MOST_GATHERED]], is_result=is_result(target)))

    def _as_its_header_says(
        self, target: LearnedTerm, own: Sequence[LearnedTerm], barred: Collection[Address]
    ) -> BorneOut | None:
        guesses = [*shares(target, own), *multiples(target, own)]
        if target in self.tagged:
            guesses.insert(0, self.tagged[target])
        for guess in guesses:
            if not any(term.reads in barred for term in guess.terms):
                rule = self.weighers[target].weigh(guess)
                if rule and not rule.when:
                    return rule
        return None

    def _as_a_share(self, rule: BorneOut, own: Sequence[LearnedTerm]) -> BorneOut:
        """A share looks like a copy for as long as it is 100%. The headers tell which it is."""
        first, target = rule.guess.terms[0], rule.target
        if not rule.guess.is_copy:
            return rule
        for percent in (term for term in own if is_share_of(target, first, term)):
            share = self.weighers[target].weigh(share_of(first, percent, rule.guess.choices))
            if share and not share.when and share.held >= rule.held:
                return share
        return rule

    def _is_plain_copy(self, candidates: Sequence[BorneOut]) -> bool:
        """A column may equal a later one that is worked out from it, and still have a formula of its own."""
        return any(_is_clean(rule) and _is_before(rule.guess.terms[0], rule.target) for rule in candidates)

    def _equal_to_gathered(self, target: LearnedTerm, barred: Collection[Address]) -> Iterator[BorneOut]:
        """Under another header."""
        choices = len(self.gathered).bit_length() + 1
        rows = np.flatnonzero(target.values)[:40]
        if not self.from_elsewhere:
            return
        reach = self.new_slack[:, rows] + target.slack[rows] + CENTS_ALLOWED
        for sign in (1, -1):
            share = (np.abs(sign * self.new_values[:, rows] - target.values[rows]) <= reach).mean(axis=1)
            terms = [self.from_elsewhere[at] for at in np.argsort(-share, kind="stable")[:6] if share[at] > 0.5]
            guesses = (signed_sum([(sign, term)], choices) for term in terms if term.reads not in barred)
            yield from filter(None, map(self.weighers[target].weigh, guesses))


def _origin(term: LearnedTerm) -> tuple[str | None, str]:
    return term.reads.report, term.reads.section


def _without_repeats(terms: Sequence[LearnedTerm], seen: Sequence[LearnedTerm]) -> list[LearnedTerm]:
    """The first term to have each run of figures, unless one of those `seen` has it."""
    first: dict[bytes, LearnedTerm] = {}
    for term in (*seen, *terms):
        first.setdefault(term.values.round(6).tobytes(), term)
    return [term for term in first.values() if term not in seen]


def _failing_least(candidates: Sequence[BorneOut]) -> list[BorneOut]:
    """A later column that is worked out from a wrong figure agrees with it, so a rule that reads one sets no bar."""
    outright = [rule for rule in candidates if not rule.when]
    from_earlier = [rule for rule in outright if all(_is_before(term, rule.target) for term in rule.guess.terms)]
    bar = min((rule.failed for rule in from_earlier or outright), default=0)
    return [rule for rule in candidates if rule.when or rule.failed <= bar]


def _plausibility(target: LearnedTerm, term: LearnedTerm) -> float:
    """Of many sums and look-ups, a formula is likeliest to use a rate, or a total of one of the section's columns."""
    is_own_total = term.reads.report is None and term.reads.section == target.reads.section
    shared = _words_shared(target, term)
    return shared + 0.3 * (term.kind == "rate") + 0.2 * is_own_total + 0.2 * (not term.is_sum)


def _is_before(term: LearnedTerm, target: LearnedTerm) -> bool:
    return term.place is not None and term.place < (target.place or 0)


def _is_clean(rule: BorneOut) -> bool:
    return not rule.when and rule.failed <= max(1, rule.held // 50)


def _by_length(search: Search) -> Iterator[list[FormulaGuess]]:
    def sums(guesses: Iterable[FormulaGuess]) -> list[FormulaGuess]:
        return [search.with_rare_terms(guess) for guess in guesses]

    if not len(search.checked):
        return
    yield [*sums(search.sums(1)), *search.products(1)]
    yield [*sums(search.sums(2)), *search.products(2), *search.extremes()]
    yield [*sums(search.sums(3)), *search.products(3), *products_of_a_sum(search, 1), *priced_by_sign(search)]
    yield [*sums(search.sums(4)), *sums(search.long_sums()), *products_of_a_sum(search, 2)]
    yield [*sums(search.sums(5)), *sums(search.sums(6))]
