"""The sets of lines that a total could cover, and what they add up to."""

from bisect import bisect_right
from collections.abc import Hashable, Iterable, Iterator, Sequence
from decimal import Decimal
from functools import cached_property

from .identity import InvoiceKey
from .rows import MoneyRow
from .sums import KEY_FIELDS, LineIndex, LineSelection, LineSums

_HALF_CENT = Decimal("0.005")
# How many of the nearest groups a total is tried against, at each level of subtotals.
_NEAREST_GROUPS = 8
_LEVELS = 4


def sum_of(lines: Iterable[MoneyRow]) -> Decimal | None:
    total = Decimal(0)
    for line in lines:
        if line.amount is None:
            return None
        total += line.amount
    return total


def agree(amount: Decimal, expected: Decimal | None) -> bool:
    return expected is not None and abs(amount - expected) <= _HALF_CENT


def nearest_sum(amount: Decimal, sums: Sequence[Decimal | None]) -> Decimal | None:
    """The sum that is least unlike `amount`. None if none agrees and one is unknown, since that one might."""
    nearest = min(
        (candidate for candidate in sums if candidate is not None),
        key=lambda candidate: abs(candidate - amount),
        default=None,
    )
    if None in sums and not agree(amount, nearest):
        return None
    return nearest


def lines_of(rows: Iterable[MoneyRow]) -> list[MoneyRow]:
    return [row for row in rows if row.label is None]


class TotalScopes:
    """What the totals among some rows could add up.

    While it is in use, a row may change between line and total only until a later row is asked about.
    """

    def __init__(self, rows: Sequence[MoneyRow], *, sign_is_stated: bool) -> None:
        self.rows = rows
        self.sign_is_stated = sign_is_stated
        self._index = LineIndex(rows)
        self._places = {row: at for at, row in enumerate(rows)}
        # Where groups of lines start, by how many totals at least stand just above: two close a section.
        self._starts: list[list[int]] = [[] for _ in range(_LEVELS)]
        self._start_by_net: dict[Decimal, list[int]] = {}
        self._rows_seen = self._totals_in_a_row = 0
        self._has_line = self._subtotals_lead = False

    def sums(self, total: MoneyRow) -> list[Decimal | None]:
        """What `total` would be by each interpretation of its scope, up to the first that it equals."""
        sums: list[Decimal | None] = []
        for lines in self._groups(total):
            if lines.lines:
                candidates = _sums_over(total, lines, sign_is_stated=self.sign_is_stated)
                sums += candidates
                if total.amount is not None and total.amount in candidates:
                    break
        return sums

    def sums_over_invoices(self, total: MoneyRow) -> list[tuple[Decimal | None, InvoiceKey]]:
        """What `total` would be if it covered several invoices, each with the last of them."""
        assert total.label is not None
        stop = self._places[total]
        scopes: list[frozenset[Hashable]] = [frozenset()]
        if self._index.every.above(0, stop).lines:
            scopes += [frozenset([(name, getattr(total.key, name))]) for name in KEY_FIELDS]
        else:
            stop = len(self.rows)
        if total.label.name:
            scopes += [scope | total.label.name for scope in scopes]
        return [
            (candidate, lines.last_above(stop).key)
            for lines in map(self._index.tagged, scopes)
            if _spans_invoices(total, lines, stop)
            for candidate in _sums_over(total, lines.above(0, stop), sign_is_stated=self.sign_is_stated)
        ]

    def names_lines(self, total: MoneyRow, *, only_above: bool) -> bool:
        """Whether a line's item, Type or heading has every word of the total's name."""
        if total.label is None or not total.label.name:
            return False
        named = self._index.tagged(total.label.name)
        return bool(named.above(0, self._places[total] if only_above else len(self.rows)).lines)

    def has_carried_amount(self, above: MoneyRow | None = None) -> bool:
        carried = self._carried.above(0, self._places[above] if above else len(self.rows))
        return bool(carried.net) and not carried.unknown

    @property
    def net(self) -> Decimal:
        """Of the lines whose amounts are known."""
        return self._index.every.above(0, len(self.rows)).net

    @cached_property
    def _carried(self) -> LineSelection:
        return LineSelection(self.rows, sorted(at for at in self._index.carried if not self.rows[at].period.end))

    def _groups(self, total: MoneyRow) -> Iterator[LineSums]:
        """Runs of lines: back to an earlier total or heading, or on to a later one where totals stand above lines."""
        assert total.label is not None
        at = self._places[total]
        starts = self._starts_above(at, total.amount)
        ends = []
        if self._subtotals_lead or not self._index.every.above(0, at).lines:
            ends = self._ends_below(at)
        for lines in self._selections(total):
            yield from (lines.above(start, at) for start in starts)
            yield from (lines.below(at + 1, end) for end in ends)
            if total.label.name or total.label.side or total.label.role == "whole":
                yield lines.above(0, at).plus(lines.below(at + 1, len(self.rows)))

    def _selections(self, total: MoneyRow) -> Iterator[LineSelection]:
        assert total.label is not None
        yield self._index.every
        selections = [self._index.every, self._index.tagged(total.label.name)]
        selections += [self._index.without_carried(lines) for lines in selections]
        if total.period.start and total.period.end:
            selections += [self._index.within(lines, total.period.start, total.period.end) for lines in selections]
        yield from list(dict.fromkeys(selections))[1:]

    def _starts_above(self, at: int, amount: Decimal | None) -> list[int]:
        """The nearest first. One that is far off is tried if it is the first row, or if it gives just this amount."""
        self._find_starts(at)
        starts = {0}
        exact = self._start_by_net.get(self._index.every.above(0, at).net - (amount or 0), [])
        for candidates in (*self._starts, exact):
            stop = bisect_right(candidates, at)
            starts.update(candidates[max(stop - _NEAREST_GROUPS, 0) : stop])
        return sorted(starts, reverse=True)

    def _find_starts(self, stop: int) -> None:
        for at in range(self._rows_seen, stop):
            row = self.rows[at]
            if row.label is not None:
                self._totals_in_a_row += 1
                self._subtotals_lead |= not self._has_line and row.label.role != "whole"
                continue
            if at and (self._totals_in_a_row or self.rows[at - 1].heading is not row.heading):
                for starts in self._starts[: self._totals_in_a_row + 1]:
                    starts.append(at)
                self._start_by_net.setdefault(self._index.every.above(0, at).net, []).append(at)
            self._has_line, self._totals_in_a_row = True, 0
        self._rows_seen = max(self._rows_seen, stop)

    def _ends_below(self, at: int) -> list[int]:
        ends = {len(self.rows)}
        for candidates in self._ends:
            first = bisect_right(candidates, at)
            ends.update(candidates[first : first + _NEAREST_GROUPS])
        return sorted(ends)

    @cached_property
    def _ends(self) -> list[list[int]]:
        """The places of totals, by how many more at least stand just below."""
        ends = [[at for at, row in enumerate(self.rows) if row.label is not None]]
        for _ in range(1, _LEVELS):
            stacked = set(ends[-1])
            ends.append([at for at in ends[-1] if at + 1 in stacked])
        return ends


def _spans_invoices(total: MoneyRow, lines: LineSelection, stop: int) -> bool:
    """Whether the lines above `stop` are on several invoices, and all have what the total's own row states."""
    assert total.label is not None
    if not lines.places or min(lines.first_changes.values()) >= stop:
        return False
    stated = [name for name in KEY_FIELDS if getattr(total.given, name) is not None]
    are_alike = all(lines.first_changes[name] >= stop for name in stated)
    return total.label.is_grand or (are_alike and total.given.agrees_with(lines.last_above(stop).key))


def _sums_over(total: MoneyRow, lines: LineSums, *, sign_is_stated: bool) -> list[Decimal | None]:
    """The net of the lines, or for Total Charges and Total Credits their sum on that side."""
    assert total.label is not None
    if lines.unknown:
        return [None]
    side = total.label.side
    if side is None and len(total.figures) == 1 and total.figures[0].said_by == "column":
        side = total.figures[0].side
    net, positive, negative = lines.net, lines.positive, lines.net - lines.positive
    if side is None:
        return [net]
    if not sign_is_stated:
        # Which sign is a charge is unknown, and either total may be printed without its sign.
        usual = [positive] if side == "charge" else [negative, -negative]
        return [*usual, *(candidate for candidate in (net, positive, negative, -negative) if candidate)]
    if side == "charge":
        return [positive, abs(lines.printed_charges), net]
    if total.label.side is None or total.label.name:
        return [negative, -abs(lines.printed_credits), net]
    return [negative, -abs(lines.printed_credits)]
