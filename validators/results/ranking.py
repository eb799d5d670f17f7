"""A run's findings: a sequence in file and line order that can also be ranked and grouped without building each."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from functools import cached_property
from typing import overload

import numpy as np

from ...parsers.problems import Severity
from ...parsers.report import Array
from .batch import Batch
from .finding import Finding, Location, dollars

SEVERITIES: tuple[Severity, ...] = ("error", "warning", "note")
# Codes of a file's layout, whose findings are grouped whatever their section and column.
_GROUPED_BY_CODE = frozenset({"not_checked", "unknown_column", "interval_labels", "blank_cell", "bad_hour"})

GroupKey = tuple[str, Severity, str | None, str | None, str | None, str]


@dataclass(frozen=True)
class Group:
    """Repeats of one finding, such as one rule's failures, largest first. Knock-ons are in no group.

    `impact` is their net worth, `gross` their worth regardless of sign, and `counted` the part that is in the total.
    """

    code: str
    severity: Severity
    report: str | None
    section: str | None
    column: str | None
    formula: str
    impact: Decimal
    gross: Decimal
    counted: Decimal
    positions: Array


class RankedFindings(Sequence[Finding]):
    def __init__(self, items: Iterable[Finding | Batch] = ()) -> None:
        items = list(items)
        self._singles = [item for item in items if isinstance(item, Finding)]
        self._batches = [item for item in items if isinstance(item, Batch) and len(item)]
        self._starts = np.cumsum([len(self._singles), *map(len, self._batches)])

    def __len__(self) -> int:
        return int(self._starts[-1])

    @overload
    def __getitem__(self, index: int) -> Finding: ...

    @overload
    def __getitem__(self, index: slice) -> list[Finding]: ...

    def __getitem__(self, index: int | slice) -> Finding | list[Finding]:
        return list(self.at(self._order[index])) if isinstance(index, slice) else next(self.at(self._order[[index]]))

    def __iter__(self) -> Iterator[Finding]:
        return self.at(self._order)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Sequence) and len(self) == len(other) and list(self) == list(other)

    __hash__ = None  # type: ignore[assignment]

    def __repr__(self) -> str:
        return f"<{len(self)} findings: {', '.join(f'{self.count_of(each)} {each}s' for each in SEVERITIES)}>"

    @property
    def items(self) -> list[Finding | Batch]:
        return [*self._singles, *self._batches]

    def at(self, positions: Array) -> Iterator[Finding]:
        parts = np.searchsorted(self._starts, positions, side="right")
        for position, part in zip(positions.tolist(), parts.tolist(), strict=True):
            yield (
                self._batches[part - 1].at(position - int(self._starts[part - 1])) if part else self._singles[position]
            )

    def count_of(self, severity: Severity, *, knock_on: bool | None = None) -> int:
        singles = sum(each.severity == severity and knock_on in (None, each.knock_on) for each in self._singles)
        batches = (each for each in self._batches if each.severity == severity)
        return singles + sum(len(each) for each in batches if knock_on in (None, each.causes is not None))

    def _column(self, singles: Iterable[float], batches: Iterable[Array | float], kind: type) -> Array:
        parts = (np.broadcast_to(part, len(batch)) for part, batch in zip(batches, self._batches, strict=True))
        return np.concatenate([np.fromiter(singles, kind), *parts]).astype(kind, copy=False)

    @cached_property
    def _order(self) -> Array:
        rank = {file: at for at, file in enumerate(sorted({item.file for item in self.items}))}
        files = self._column(
            (rank[each.file] for each in self._singles), (rank[b.file] for b in self._batches), np.int64
        )
        lines = self._column((each.line or 0 for each in self._singles), (b.lines for b in self._batches), np.int64)
        places = (list(batch.table.section.columns).index(batch.name) for batch in self._batches)
        return np.lexsort((self._column((-1 for _ in self._singles), places, np.int64), lines, files))

    @cached_property
    def _cents(self) -> Array:
        singles = (int((each.impact or 0) * 100) for each in self._singles)
        return self._column(singles, (b.impacts.cents if b.impacts else 0 for b in self._batches), np.int64)

    @cached_property
    def _counted(self) -> Array:
        batches = (batch.impacts is not None and batch.impacts.counted for batch in self._batches)
        return self._column((each.counted for each in self._singles), batches, bool)

    @cached_property
    def _ranks(self) -> Array:
        """Each finding's place when ranked by dollars, then by how far off it is, then by file and line."""
        gaps = (np.abs(np.nan_to_num(batch.expected) - np.nan_to_num(batch.reported)) for batch in self._batches)
        sizes = self._column((abs(float(each.difference or 0)) for each in self._singles), gaps, float)
        ranked = self._order[np.lexsort((-sizes[self._order].round(6), -np.abs(self._cents[self._order])))]
        ranks = np.empty(len(self), np.int64)
        ranks[ranked] = np.arange(len(self))
        return ranks

    def largest_first(self, positions: Array) -> Array:
        return positions[np.argsort(self._ranks[positions])]

    @property
    def owed(self) -> tuple[Decimal, Decimal]:
        """The counted dollars in the customer's favour, and those in the ISO's, both positive."""
        cents = self._cents[self._counted]
        return dollars(cents[cents > 0].sum()), dollars(-cents[cents < 0].sum())

    @property
    def estimated(self) -> Decimal:
        """The counted dollars that rest on an estimate."""
        batches = (batch.impacts.estimated if batch.impacts else False for batch in self._batches)
        rough = self._column((each.estimated for each in self._singles), batches, bool)
        return dollars(self._cents[rough & self._counted].sum())

    @cached_property
    def groups(self) -> list[Group]:
        """Errors first, and among them the most dollars."""
        members: dict[GroupKey, list[Array]] = defaultdict(list)
        singles: dict[GroupKey, list[int]] = defaultdict(list)
        for position, each in enumerate(self._singles):
            place = (None, None) if each.code in _GROUPED_BY_CODE else (each.section, each.column)
            singles[each.code, each.severity, each.report, *place, ""].append(position)
        for key, positions in singles.items():
            members[key].append(np.array(positions))
        for batch, start in zip(self._batches, self._starts.tolist(), strict=False):
            if batch.causes is None:
                column = batch.table.section.columns[batch.name].header
                key = (batch.code, batch.severity, batch.report, batch.table.name, column, batch.formula)
                members[key].append(np.arange(start, start + len(batch)))
        groups = [self._group(key, self.largest_first(np.concatenate(parts))) for key, parts in members.items()]
        return sorted(groups, key=lambda g: (SEVERITIES.index(g.severity), -g.gross, self._ranks[g.positions[0]]))

    def _group(self, key: GroupKey, positions: Array) -> Group:
        cents = self._cents[positions]
        totals = (cents.sum(), np.abs(cents).sum(), cents[self._counted[positions]].sum())
        return Group(*key, dollars(totals[0]), dollars(totals[1]), dollars(totals[2]), positions)

    @cached_property
    def _by_cause(self) -> dict[tuple[str, str], tuple[Array, Array]]:
        """For each file and column, the lines that are causes, in order, and the findings that they caused."""
        found: dict[tuple[str, str], list[Array]] = defaultdict(list)
        for batch, start in zip(self._batches, self._starts.tolist(), strict=False):
            for at, place in enumerate(batch.causes.places if batch.causes else ()):
                assert batch.causes is not None
                indices = np.flatnonzero(batch.causes.place == at)
                found[place].append(np.array([batch.causes.lines[indices], start + indices]))
        joined = {place: np.concatenate(parts, axis=1) for place, parts in found.items()}
        ordered = {place: both[:, np.argsort(both[0], kind="stable")] for place, both in joined.items()}
        return {place: (both[0], both[1]) for place, both in ordered.items()}

    def caused_by(self, cause: Location) -> Array:
        """The positions of the findings that name this cause, largest first."""
        nothing = np.zeros(0, np.int64)
        lines, positions = self._by_cause.get((cause.file, cause.column or ""), (nothing, nothing))
        first, last = np.searchsorted(lines, [cause.line or 0, (cause.line or 0) + 1])
        return self.largest_first(positions[first:last])

    def by_hour(self) -> dict[tuple[date, str], tuple[int, Decimal]]:
        """The number of causes that are errors or warnings, and their dollars, in each day and hour."""
        counts: Counter[tuple[date, str]] = Counter()
        cents: Counter[tuple[date, str]] = Counter()
        for batch in self._batches:
            if batch.causes is None and batch.severity != "note" and (found := batch.hours()):
                hours, place = found
                worth = batch.impacts.cents if batch.impacts and batch.impacts.counted else np.zeros(len(batch))
                for (day, hour), count, amount in zip(
                    hours, np.bincount(place), np.bincount(place, worth), strict=True
                ):
                    if day is not None:
                        counts[day, hour] += int(count)
                        cents[day, hour] += int(amount)
        return {place: (counts[place], dollars(cents[place])) for place in sorted(counts)}
