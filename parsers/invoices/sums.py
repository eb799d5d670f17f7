"""Running sums over some of a file's rows, so that adding up any stretch of them takes the same short time."""

from bisect import bisect_left, bisect_right
from collections import defaultdict
from collections.abc import Hashable, Sequence
from datetime import date
from decimal import Decimal
from functools import cached_property
from operator import add, sub
from typing import NamedTuple

from .labels import is_carried, stems_of
from .rows import MoneyRow

KEY_FIELDS = ("customer", "number", "date")
_ZERO = Decimal(0)


class LineSums(NamedTuple):
    """Of some lines: how many there are, how many have no amount, and what the others add up to."""

    lines: int = 0
    unknown: int = 0
    net: Decimal = _ZERO
    positive: Decimal = _ZERO
    printed_charges: Decimal = _ZERO
    printed_credits: Decimal = _ZERO

    def plus(self, other: "LineSums") -> "LineSums":
        return LineSums(*map(add, self, other))

    def less(self, other: "LineSums") -> "LineSums":
        return LineSums(*map(sub, self, other))


def _sums_of(row: MoneyRow) -> LineSums:
    if row.label is not None:
        return LineSums()
    if row.amount is None:
        return LineSums(lines=1, unknown=1)
    charges = sum((figure.value for figure in row.figures if figure.side != "credit"), _ZERO)
    credits = sum((figure.value for figure in row.figures if figure.side == "credit"), _ZERO)
    return LineSums(1, 0, row.amount, max(row.amount, _ZERO), charges, credits)


class LineSelection:
    """The `rows` at some `places`. Whether a row is a line is settled from the top down, so the sums above a place are
    taken only when they are asked for, and apart from those below it."""

    def __init__(self, rows: Sequence[MoneyRow], places: Sequence[int]) -> None:
        self.rows, self.places = rows, places
        self._settled = [LineSums()]
        self._ahead = [LineSums()]

    def above(self, start: int, stop: int) -> LineSums:
        """For a stretch of rows that are settled."""
        return self._between(self._settled, start, stop)

    def below(self, start: int, stop: int) -> LineSums:
        return self._between(self._ahead, start, stop)

    def _between(self, running: list[LineSums], start: int, stop: int) -> LineSums:
        first, last = bisect_left(self.places, start), bisect_left(self.places, stop)
        while len(running) <= last:
            running.append(running[-1].plus(_sums_of(self.rows[self.places[len(running) - 1]])))
        return running[last].less(running[first]) if first else running[last]

    def last_above(self, stop: int) -> MoneyRow:
        return self.rows[self.places[bisect_left(self.places, stop) - 1]]

    @cached_property
    def first_changes(self) -> dict[str, int]:
        """For the customer, number and date: the first place at which it is not that of the first row."""
        first = self.rows[self.places[0]].key
        changes = {}
        for name in KEY_FIELDS:
            others = (at for at in self.places if getattr(self.rows[at].key, name) != getattr(first, name))
            changes[name] = next(others, len(self.rows))
        return changes

    @cached_property
    def _periods(self) -> list[tuple[date, date, int]]:
        periods = ((self.rows[at].period, at) for at in self.places)
        return sorted((period.start, period.end, at) for period, at in periods if period.start and period.end)

    def places_within(self, start: date, end: date) -> list[int]:
        first, last = bisect_left(self._periods, (start,)), bisect_right(self._periods, (end, date.max))
        return sorted(at for _, its_end, at in self._periods[first:last] if its_end <= end)


class LineIndex:
    """Selects among the rows that may be lines, and keeps each selection.

    A tag is the stem of a word in a line's item, Type or heading, or a part of its key, as ("customer", "77").
    """

    def __init__(self, rows: Sequence[MoneyRow]) -> None:
        self.rows = rows
        self.every = LineSelection(rows, [at for at, row in enumerate(rows) if row.may_be_line])
        self._tagged: dict[frozenset[Hashable], LineSelection] = {frozenset(): self.every}
        self._uncarried: dict[LineSelection, LineSelection] = {}
        self._within: dict[tuple[LineSelection, date, date], LineSelection] = {}

    def tagged(self, tags: frozenset[Hashable]) -> LineSelection:
        """The lines that have every tag."""
        if tags not in self._tagged:
            rarest, *others = sorted((self._places_by_tag.get(tag, set()) for tag in tags), key=len)
            self._tagged[tags] = LineSelection(self.rows, sorted(rarest.intersection(*others)))
        return self._tagged[tags]

    def without_carried(self, lines: LineSelection) -> LineSelection:
        if not self.carried:
            return lines
        if lines not in self._uncarried:
            self._uncarried[lines] = LineSelection(self.rows, [at for at in lines.places if at not in self.carried])
        return self._uncarried[lines]

    def within(self, lines: LineSelection, start: date, end: date) -> LineSelection:
        if (lines, start, end) not in self._within:
            self._within[lines, start, end] = LineSelection(self.rows, lines.places_within(start, end))
        return self._within[lines, start, end]

    @cached_property
    def carried(self) -> set[int]:
        """The places of the balances and payments that are carried forward."""
        return {at for at in self.every.places if is_carried(self.rows[at].item)}

    @cached_property
    def _places_by_tag(self) -> dict[Hashable, set[int]]:
        places: dict[Hashable, set[int]] = defaultdict(set)
        for at in self.every.places:
            row = self.rows[at]
            words = stems_of(" ".join([row.item, row.kind, *(row.heading.cells if row.heading else [])]))
            for tag in (*words, *((name, getattr(row.key, name)) for name in KEY_FIELDS)):
                places[tag].add(at)
        return places
