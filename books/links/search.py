"""Which columns add up to an invoice line, to the cent, more often than chance would have it.

docs/developers/thresholds.md has the reasoning behind the limit on chance.
"""

import math
import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from datetime import timedelta
from itertools import combinations

import numpy as np

from ...parsers.report import Array
from ...specs import Library, LineItem
from ...specs.headers import header_key
from ...specs.line_links import LineLink, columns_text
from .lines import UncoveredLine
from .sums import SectionHistory, SectionSums, Where

_MOST_CHANCE = 1e-4
# Sums from a tenth of an amount to ten times it could have hit it.
_NEAR = 10
# Of the lines whose reports are all at hand, one in three may be wrongly billed.
_LEAST_SHARE = 2 / 3
_MOST_COLUMNS_PAIRED = 40


@dataclass(frozen=True)
class FoundLink:
    """`borne_out` lines equal its sum to the cent, and `differing` ones do not, though their reports are at hand."""

    link: LineLink
    borne_out: int
    differing: int


@dataclass(frozen=True)
class _Candidate:
    """Some columns of a section, each by its place and with its sign, and what they come to for each line."""

    history: SectionHistory
    terms: tuple[tuple[int, int], ...]
    sums: Array
    days_present: Array

    @property
    def signs(self) -> dict[str, int]:
        return {self.history.columns[at]: sign for at, sign in self.terms}


def find_links(
    lines: Mapping[str, Sequence[UncoveredLine]], sums: Iterable[SectionSums], library: Library
) -> list[FoundLink]:
    """A link for each name that has one. No column is linked twice, and the largest lines choose first."""
    by_section: dict[tuple[str, ...], list[SectionSums]] = {}
    for file in sums:
        by_section.setdefault((file.report, file.section, *(file.where or ())), []).append(file)
    search = _LinkSearch([SectionHistory(by_section[key]) for key in sorted(by_section)], library)
    largest_first = sorted(lines, key=lambda name: (-sum(abs(line.cents) for line in lines[name]), name))
    return [link for name in largest_first if (link := search.link_for(name, lines[name]))]


class _LinkSearch:
    def __init__(self, histories: Sequence[SectionHistory], library: Library) -> None:
        self._histories, self._library = histories, library
        self._taken: dict[tuple[str, str, str], set[Where]] = {}
        self._whole = {
            (history.report, history.section): at for at, history in enumerate(histories) if not history.where
        }
        self._linked = {header_key(link.line) for link in library.links}
        self._sums: dict[tuple[object, ...], list[tuple[Array, int]]] = {}

    def link_for(self, name: str, lines: Sequence[UncoveredLine]) -> FoundLink | None:
        """One column is tried before two, as a credit and a charge."""
        amounts = np.array([line.cents for line in lines])
        for candidates in (self._candidates(lines, size=1), self._candidates(lines, size=2)):
            tried = list(candidates)
            fitting = [
                candidate for candidate in tried if _mostly_fits(candidate, amounts, lines) and self._is_free(candidate)
            ]
            if not fitting:
                continue
            best = max(fitting, key=lambda candidate: self._preference(candidate, name, amounts))
            if _chance(best, tried, amounts, lines) > _MOST_CHANCE:
                continue
            for column in best.signs:
                self._taken.setdefault((best.history.report, best.history.section, column), set()).add(
                    best.history.where
                )
            return FoundLink(self._link(name, best, lines), *_counts(best, amounts, lines))
        return None

    def _candidates(self, lines: Sequence[UncoveredLine], *, size: int) -> Iterator[_Candidate]:
        by_line = [self._over(line) for line in lines]
        for place, history in enumerate(self._histories):
            sums = np.array([of_line[place][0] for of_line in by_line])
            present = np.array([of_line[self._whole[history.report, history.section]][1] for of_line in by_line])
            columns = np.flatnonzero(sums.any(axis=0)).tolist()
            if size > 1 and (history.where or len(columns) > _MOST_COLUMNS_PAIRED):
                continue
            for chosen in combinations(columns, size):
                for signs in ((1,), (-1,)) if size == 1 else ((1, 1), (-1, -1), (1, -1), (-1, 1)):
                    terms = tuple(zip(chosen, signs, strict=True))
                    yield _Candidate(history, terms, sums[:, chosen] @ signs, present)

    def _over(self, line: UncoveredLine) -> list[tuple[Array, int]]:
        key = (line.days, line.customer, line.invoiced)
        if key not in self._sums:
            self._sums[key] = [history.over(*key) for history in self._histories]
        return self._sums[key]

    def _items_billing(self, candidate: _Candidate) -> list[LineItem]:
        items = self._library.spec(candidate.history.report).line_items
        section, signs = candidate.history.section, candidate.signs
        return [item for item in items if item.section == section and signs.keys() & set(item.columns)]

    def _is_free(self, candidate: _Candidate) -> bool:
        """Columns that a spec bills may be linked only where it merely guesses at the line's name."""
        history, items = candidate.history, self._items_billing(candidate)
        for column in candidate.signs:
            if any(
                _overlap(history.where, taken)
                for taken in self._taken.get((history.report, history.section, column), ())
            ):
                return False
        if history.where is not None:
            linked = [link for link in self._library.links if link.report == history.report]
            is_split_already = bool(linked) and not any(_overlap(history.where, link.where) for link in linked)
            return not items or (is_split_already and all(item.when is not None for item in items))
        if any(not self._linked.isdisjoint(map(header_key, (item.name, *item.aliases))) for item in items):
            return False
        billed = {column: item.sign for item in items for column in item.columns}
        return not items or (
            billed == candidate.signs and all(item.basis == "inferred" and item.whole for item in items)
        )

    def _preference(self, candidate: _Candidate, name: str, amounts: Array) -> tuple[float, ...]:
        """Between columns that agree: the customer's summary before its detail, and a net amount before its part."""
        history = candidate.history
        columns = self._library.spec(history.report).sections[history.section].columns
        words = _words(" ".join(columns[column].header for column in candidate.signs))
        return (
            int((candidate.sums == amounts).sum()),
            history.where is None,
            bool(self._items_billing(candidate)),
            not history.is_by_subaccount
            and "subaccount" not in _words(" ".join(column.header for column in columns.values())),
            "pool" not in words,
            -history.rows,
            len(words & _words(name)),
            max(at for at, _ in candidate.terms),
        )

    def _link(self, name: str, candidate: _Candidate, lines: Sequence[UncoveredLine]) -> LineLink:
        history = candidate.history
        spec = self._library.spec(history.report)
        columns = spec.sections[history.section].columns
        terms = sorted(
            ((columns[column].header, sign) for column, sign in candidate.signs.items()), key=lambda term: -term[1]
        )
        wanted = {header_key(header) for header, _ in terms}
        having = [
            section
            for section in spec.sections.values()
            if wanted <= {header_key(column.header) for column in section.columns.values() if column.is_money}
        ]
        is_monthly = history.is_dated_the_first and spec.period == "day" and all(map(_is_for_a_month, lines))
        section = history.section if len(having) > 1 else ""
        return LineLink(name, history.report, columns_text(terms), section, is_monthly, where=history.where)


def _overlap(first: Where, second: Where) -> bool:
    """Whether two kinds of row may share one."""
    return first is None or second is None or first[0] != second[0] or first[1] == second[1]


def _words(text: str) -> set[str]:
    return set(re.findall(r"\w+", text.casefold()))


def _is_for_a_month(line: UncoveredLine) -> bool:
    return line.days[0].day == 1 and (line.days[-1] + timedelta(days=1)).day == 1


def _counts(candidate: _Candidate, amounts: Array, lines: Sequence[UncoveredLine]) -> tuple[int, int]:
    """A line that lacks a day's report may be right all the same, so it counts for neither side."""
    is_equal = candidate.sums == amounts
    wanted = np.array([1 if candidate.history.is_dated_the_first else len(line.days) for line in lines])
    return int(is_equal.sum()), int((~is_equal & (candidate.days_present >= wanted)).sum())


def _mostly_fits(candidate: _Candidate, amounts: Array, lines: Sequence[UncoveredLine]) -> bool:
    if not (candidate.sums == amounts).any():
        return False
    equal, differing = _counts(candidate, amounts, lines)
    return equal >= _LEAST_SHARE * (equal + differing)


def _chance(best: _Candidate, tried: Sequence[_Candidate], amounts: Array, lines: Sequence[UncoveredLine]) -> float:
    """How many of the `tried` would fit as well if the amounts had nothing to do with the reports."""
    equal = np.flatnonzero(best.sums == amounts).tolist()
    # Lines at one rate a day all fit if one does, and so are one piece of evidence.
    by_rate = {round(amounts[at] / len(lines[at].days)): at for at in equal}
    by_amount = {int(amounts[at]): at for at in by_rate.values()}
    first = next(iter(by_amount.values()))
    ratios = np.array([candidate.sums[first] for candidate in tried]) / amounts[first]
    rivals = int(((ratios > 1 / _NEAR) & (ratios < _NEAR)).sum())
    ways = math.comb(int((best.days_present > 0).sum()) - len(equal) + len(by_amount), len(by_amount))
    odds = sum(math.log(_amounts_near(amount)) for amount in by_amount)
    return math.exp(min(0, math.log(rivals * ways) - odds))


def _amounts_near(cents: int) -> float:
    """One in how many sums near an amount is that amount. Round ones, such as $500.00, are far more common."""
    return int(str(abs(cents)).rstrip("0")) * 2 * math.log(_NEAR)
