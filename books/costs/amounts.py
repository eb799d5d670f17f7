"""Every day's pieces in one table, with only the run in force, and made to add up to the ledger."""

from collections.abc import Collection, Iterable, Iterator, Sequence
from dataclasses import dataclass
from datetime import date
from decimal import Decimal

import numpy as np

from ...parsers.report import Array
from ...validators.billing.entries import Entry, Settlements
from ...validators.billing.pieces import CENTS, DAY, HOUR, LABELLED, NO_LABEL, WIDTH, DayPieces, Label, blank_pieces
from ..ledger.model import MonthRow

# The columns that a piece gains here. MONTH counts from the year 0, and the next two are places in the labels.
MONTH, CUSTOMER, LINE_ITEM, BASIS = range(WIDTH, WIDTH + 4)
BASES = ("reported", "shared", "unallocated", "invoiced")
REPORTED, SHARED, UNALLOCATED, INVOICED = range(4)


def month_number(month: str) -> int:
    return int(month[:4]) * 12 + int(month[5:]) - 1


def month_text(number: int) -> str:
    return f"{number // 12:04}-{number % 12 + 1:02}"


@dataclass(frozen=True, eq=False)
class Amounts:
    """`pieces` are the dollars, and `metered` the assets' load. Both point into `labels`."""

    pieces: Array
    metered: Array
    labels: Sequence[Label]


def amounts_in_force(
    days: Iterable[DayPieces], settlements: Settlements, months: Sequence[MonthRow], only: Collection[str] | None = None
) -> Amounts:
    """The pieces of the `only` months, or of all. Each day's add up to the changes of its entries in the ledger.

    A line item that has no report in a month has one piece with no day, for what was invoiced.
    """
    table = _PieceTable()
    billed = {key: day for day in days for key in day.billed}
    for account, history in settlements.histories.items():
        priced = [entry for entry in history if entry.change is not None]
        if priced and (only is None or f"{account.day:%Y-%m}" in only):
            total = sum((entry.change or 0 for entry in priced), Decimal(0))
            table.add_day(priced[-1], int(total * 100), list(_days_behind(priced[-1], billed)))
    for row in months:
        if row.lacks_reports and row.month and (only is None or row.month in only):
            piece = blank_pieces(1)
            piece[:, CENTS] = round((row.invoiced or 0) * 100)
            table.add(piece, row.month, row.customer, row.line_item, INVOICED)
    return table.finished()


def _days_behind(entry: Entry, billed: dict[tuple[str, str], DayPieces]) -> Iterator[tuple[DayPieces, Array]]:
    for key in dict.fromkeys((total.file, entry.run.line_item) for total in entry.run.totals):
        if key in billed:
            yield billed[key], billed[key].billed[key]


class _PieceTable:
    def __init__(self) -> None:
        self._labels = [NO_LABEL]
        self._numbers: dict[tuple[str | None, int, str], int] = {}
        self._renumbering: dict[DayPieces, Array] = {}
        self._pieces: list[tuple[Array, tuple[int, ...]]] = []
        self._metered: list[tuple[Array, tuple[int, ...]]] = []

    def add_day(self, entry: Entry, cents: int, sources: Sequence[tuple[DayPieces, Array]]) -> None:
        account = (f"{entry.date:%Y-%m}", entry.run.customer, entry.run.line_item)
        count = 0
        for day, of_file in sources:
            pieces = of_file[of_file[:, DAY] == entry.date.toordinal()]
            pieces[:, LABELLED] = self._renumbered(day)[pieces[:, LABELLED]]
            cents -= int(pieces[:, CENTS].sum())
            self.add(pieces, *account, REPORTED)
            count += len(pieces)
        if count and not cents:
            return
        # A day that bills nothing keeps a piece too, so that its line item is listed.
        rest = blank_pieces(1)
        rest[:, DAY], rest[:, CENTS] = entry.date.toordinal(), cents
        self.add(rest, *account, UNALLOCATED if cents else REPORTED)

    def add(self, pieces: Array, month: str, customer: str | None, line_item: str, basis: int) -> None:
        item = self._number(None, Label(LINE_ITEM, line_item))
        self._pieces.append((pieces, (month_number(month), self._customer(customer), item, basis)))

    def _customer(self, customer: str | None) -> int:
        return self._number(None, Label(CUSTOMER, customer)) if customer else 0

    def _renumbered(self, day: DayPieces) -> Array:
        """The table's number for each of a day's labels. The day's meters are taken in when it is first met."""
        if day not in self._renumbering:
            numbers = np.array([0, *(self._number(day.customer, label) for label in day.labels[1:])], np.int64)
            self._renumbering[day] = numbers
            metered = day.metered.copy()
            metered[:, LABELLED] = numbers[metered[:, LABELLED]]
            self._metered.append((metered, (0, self._customer(day.customer), 0, 0)))
        return self._renumbering[day]

    def _number(self, customer: str | None, label: Label) -> int:
        """Two customers may each have a subaccount 1. The latest name stands."""
        key = (None if label.column == HOUR else customer, label.column, label.text)
        number = self._numbers.setdefault(key, len(self._labels))
        if number == len(self._labels):
            self._labels.append(label)
        elif label.name:
            self._labels[number] = label
        return number

    def finished(self) -> Amounts:
        return Amounts(_joined(self._pieces), _joined(self._metered), self._labels)


def _joined(parts: Sequence[tuple[Array, tuple[int, ...]]]) -> Array:
    joined = np.empty((sum(len(pieces) for pieces, _ in parts), BASIS + 1), np.int64, order="F")
    at = 0
    for pieces, gained in parts:
        joined[at : at + len(pieces), :WIDTH] = pieces
        joined[at : at + len(pieces), WIDTH:] = gained
        at += len(pieces)
    return joined


def day_of_month(ordinals: Array) -> Array:
    distinct, places = np.unique(ordinals, return_inverse=True)
    return np.array([date.fromordinal(day).day if day else 0 for day in distinct.tolist()], np.int64)[places]
