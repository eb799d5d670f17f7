"""A result's findings: a sequence in file and line order that can also be ranked and grouped without building each."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from functools import cached_property
from typing import NamedTuple, overload

import numpy as np

from ...parsers.problems import Severity
from ...parsers.report import Array
from .batch import Batch
from .codes import CODES
from .dollars import Dollars, dollars
from .finding import Finding, Location, told_apart
from .places import stretches

SEVERITIES: tuple[Severity, ...] = ("error", "warning", "note")


class GroupKey(NamedTuple):
    """What the findings of a group have in common."""

    code: str
    severity: Severity
    report: str | None
    section: str | None = None
    column: str | None = None
    formula: str = ""


@dataclass(frozen=True)
class Group:
    """Like findings, such as one rule's failures, largest first. Knock-ons and subaccounts' repeats are in no group.

    `dollars` is their net worth. `gross`, their size regardless of sign and kind, is only for ranking.
    """

    code: str
    severity: Severity
    report: str | None
    section: str | None
    column: str | None
    formula: str
    dollars: Dollars
    gross: Decimal
    positions: Array


@dataclass(frozen=True)
class Stretch:
    """Findings of one group on one series, in intervals that follow each other. `positions` are in order of time."""

    positions: Array
    dollars: Dollars


class RankedFindings(Sequence[Finding]):
    """Single findings and batches, read as one sequence of findings in file and line order.

    A finding of a batch is built anew each time that it is read, so count, rank and group with the methods here.
    Those deal in positions, which number the findings as stored: singles first, then each batch. A position is not an
    index of the sequence: pass it to `at`.
    """

    def __init__(self, items: Iterable[Finding | Batch] = ()) -> None:
        items = list(items)
        self._singles = told_apart([item for item in items if isinstance(item, Finding)])
        self._batches = [item for item in items if isinstance(item, Batch) and len(item)]
        self._starts = np.cumsum([len(self._singles), *map(len, self._batches)])

    def __len__(self) -> int:
        return int(self._starts[-1])

    @overload
    def __getitem__(self, index: int) -> Finding: ...

    @overload
    def __getitem__(self, index: slice) -> list[Finding]: ...

    def __getitem__(self, index: int | slice) -> Finding | list[Finding]:
        if isinstance(index, slice):
            return list(self.at(self._order[index]))
        return next(self.at(self._order[[index]]))

    def __iter__(self) -> Iterator[Finding]:
        return self.at(self._order)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Sequence) and len(self) == len(other) and list(self) == list(other)

    __hash__ = None  # type: ignore[assignment]

    def __repr__(self) -> str:
        return (
            f"<{len(self)} findings: {', '.join(f'{self.count_of(severity)} {severity}s' for severity in SEVERITIES)}>"
        )

    @property
    def items(self) -> list[Finding | Batch]:
        return [*self._singles, *self._batches]

    def at(self, positions: Array) -> Iterator[Finding]:
        parts = np.searchsorted(self._starts, positions, side="right")
        for position, part in zip(positions.tolist(), parts.tolist(), strict=True):
            if part == 0:
                yield self._singles[position]
            else:
                start = int(self._starts[part - 1])
                yield self._batches[part - 1].at(position - start)

    def _batches_with_starts(self) -> Iterator[tuple[Batch, int]]:
        """Each batch, and the position of its first finding."""
        return zip(self._batches, self._starts[:-1].tolist(), strict=True)

    def count_of(self, severity: Severity, *, knock_on: bool | None = None) -> int:
        """How many findings have this severity. `knock_on` counts only knock-ons, or only the others."""
        singles = sum(single.severity == severity and knock_on in (None, single.knock_on) for single in self._singles)
        batches = (batch for batch in self._batches if batch.severity == severity)
        return singles + sum(len(batch) for batch in batches if knock_on in (None, batch.causes is not None))

    def problems(self, severity: Severity) -> int:
        """How many findings of this severity neither follow from another nor repeat one."""
        repeats = sum(int(batch.is_repeat.sum()) for batch in self._batches if batch.severity == severity)
        return self.count_of(severity, knock_on=False) - repeats

    def _column(self, singles: Iterable[float], batches: Iterable[Array | float], kind: type) -> Array:
        """A value for each position, from one for each single finding and an array or one value for each batch."""
        parts = (np.broadcast_to(part, len(batch)) for part, batch in zip(batches, self._batches, strict=True))
        return np.concatenate([np.fromiter(singles, kind), *parts]).astype(kind, copy=False)

    @cached_property
    def _order(self) -> Array:
        """The positions by file, then line, then the column's place in its spec."""
        rank = {file: at for at, file in enumerate(sorted({item.file for item in self.items}))}
        files = self._column(
            singles=(rank[single.file] for single in self._singles),
            batches=(rank[batch.file] for batch in self._batches),
            kind=np.int64,
        )
        lines = self._column(
            singles=(single.line or 0 for single in self._singles),
            batches=(batch.lines for batch in self._batches),
            kind=np.int64,
        )
        columns = self._column(
            singles=[-1] * len(self._singles),
            batches=(list(batch.table.section.columns).index(batch.name) for batch in self._batches),
            kind=np.int64,
        )
        return np.lexsort((columns, lines, files))

    @cached_property
    def _cents(self) -> Array:
        singles = (int((single.impact or 0) * 100) for single in self._singles)
        batches = (batch.impacts.cents if batch.impacts else 0 for batch in self._batches)
        return self._column(singles, batches, np.int64)

    @cached_property
    def _counted(self) -> Array:
        batches = (batch.impacts.counted if batch.impacts else False for batch in self._batches)
        return self._column((single.counted for single in self._singles), batches, bool)

    @cached_property
    def _unconfirmed(self) -> Array:
        singles = (int((single.unconfirmed_impact or 0) * 100) for single in self._singles)
        batches = (batch.impacts.unconfirmed.sum(axis=0) if batch.impacts else 0 for batch in self._batches)
        return self._column(singles, batches, np.int64)

    @cached_property
    def _unpriced(self) -> Array:
        batches = (batch.impacts.unpriced if batch.impacts else False for batch in self._batches)
        return self._column((single.why_not_priced is not None for single in self._singles), batches, bool)

    @cached_property
    def _ranks(self) -> Array:
        """Each finding's place when ranked by dollars, then by how far off it is, then by file and line."""
        gaps = (np.abs(batch.differences) for batch in self._batches)
        sizes = self._column((abs(float(single.difference or 0)) for single in self._singles), gaps, float)
        order = self._order
        # The sort is stable, and goes by its last key first.
        ranked = order[np.lexsort((-sizes[order].round(6), -np.abs(self._cents[order])))]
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
        estimated = self._column((single.estimated for single in self._singles), batches, bool)
        return dollars(self._cents[estimated & self._counted].sum())

    @cached_property
    def groups(self) -> list[Group]:
        """Errors first, and among them the most dollars."""
        singles: dict[GroupKey, list[int]] = defaultdict(list)
        for position, finding in enumerate(self._singles):
            singles[_key_of_single(finding)].append(position)
        members: dict[GroupKey, list[Array]] = defaultdict(list)
        for key, positions in singles.items():
            members[key].append(np.array(positions))
        for batch, start in self._batches_with_starts():
            if batch.causes is None and len(batch.problems):
                members[_key_of_batch(batch)].append(start + batch.problems)

        def importance(group: Group) -> tuple[int, Decimal, int]:
            return SEVERITIES.index(group.severity), -group.gross, self._ranks[group.positions[0]]

        groups = [self._group(key, self.largest_first(np.concatenate(parts))) for key, parts in members.items()]
        return sorted(groups, key=importance)

    def _group(self, key: GroupKey, positions: Array) -> Group:
        cents = self._cents[positions]
        return Group(
            code=key.code,
            severity=key.severity,
            report=key.report,
            section=key.section,
            column=key.column,
            formula=key.formula,
            dollars=self._worth(positions),
            gross=dollars(np.abs(cents).sum()),
            positions=positions,
        )

    def _worth(self, positions: Array) -> Dollars:
        return Dollars(
            established=dollars(self._cents[positions][self._counted[positions]].sum()),
            unconfirmed=dollars(self._unconfirmed[positions].sum()),
            unpriced=int(self._unpriced[positions].sum()),
        )

    def stretches_of(self, positions: Array) -> Iterator[Stretch]:
        """The stretches that these findings are in, each once, as they are first met. None may be a repeat."""
        parts = np.searchsorted(self._starts, positions, side="right")
        laid_out: dict[int, tuple[Array, Array, Array]] = {}
        seen: set[int] = set()
        for position, part in zip(positions.tolist(), parts.tolist(), strict=True):
            if position in seen:
                continue
            members = np.array([position])
            if part:
                if part not in laid_out:
                    batch, start = self._batches[part - 1], self._starts[part - 1]
                    laid_out[part] = (start + batch.problems, *stretches(batch.table, batch.rows[batch.problems]))
                of_batch, numbers, steps = laid_out[part]
                inside = np.flatnonzero(numbers == numbers[np.searchsorted(of_batch, position)])
                members = of_batch[inside[np.argsort(steps[inside])]]
            seen.update(members.tolist())
            yield Stretch(members, self._worth(members))

    @cached_property
    def _by_cause(self) -> dict[tuple[str, str], tuple[Array, Array]]:
        """For each file and column, the lines that are causes, in order, and the findings that they caused."""
        lines: dict[tuple[str, str], list[Array]] = defaultdict(list)
        positions: dict[tuple[str, str], list[Array]] = defaultdict(list)
        for batch, start in self._batches_with_starts():
            if batch.causes is None:
                continue
            for at, place in enumerate(batch.causes.places):
                indices = np.flatnonzero(batch.causes.place == at)
                lines[place].append(batch.causes.lines[indices])
                positions[place].append(start + indices)
        by_place = {}
        for place in lines:
            all_lines = np.concatenate(lines[place])
            order = np.argsort(all_lines, kind="stable")
            by_place[place] = (all_lines[order], np.concatenate(positions[place])[order])
        return by_place

    def caused_by(self, cause: Location) -> Array:
        """The positions of the findings that name this cause, largest first."""
        nothing = np.zeros(0, np.int64)
        lines, positions = self._by_cause.get((cause.file, cause.column or ""), (nothing, nothing))
        line = cause.line or 0
        first, last = np.searchsorted(lines, [line, line + 1])
        return self.largest_first(positions[first:last])

    def by_hour(self) -> dict[tuple[date, str], tuple[int, Decimal]]:
        """The number of causes that are errors or warnings, and their dollars, in each day and hour."""
        counts: Counter[tuple[date, str]] = Counter()
        cents: Counter[tuple[date, str]] = Counter()
        for batch in self._batches:
            if batch.causes is not None or batch.severity == "note":
                continue
            for day, hour, count, amount in _hourly_totals(batch):
                counts[day, hour] += count
                cents[day, hour] += amount
        return {place: (counts[place], dollars(cents[place])) for place in sorted(counts)}


def _hourly_totals(batch: Batch) -> Iterator[tuple[date, str, int, int]]:
    """Each day and hour of a batch, with its number of findings and their counted cents."""
    of_batch = batch.hours()
    if of_batch is None:
        return
    hours, hour_of_finding = of_batch
    cents = np.zeros(len(batch))
    if batch.impacts:
        cents = batch.impacts.established.sum(axis=0)
    counts = np.bincount(hour_of_finding[batch.problems], minlength=len(hours))
    amounts = np.bincount(hour_of_finding, weights=cents)
    for (day, hour), count, amount in zip(hours, counts, amounts, strict=True):
        if day is not None and count:
            yield day, hour, int(count), int(amount)


def _key_of_single(finding: Finding) -> GroupKey:
    if CODES[finding.code].grouped_by_code:
        return GroupKey(finding.code, finding.severity, finding.report)
    return GroupKey(finding.code, finding.severity, finding.report, section=finding.section, column=finding.column)


def _key_of_batch(batch: Batch) -> GroupKey:
    header = batch.table.section.columns[batch.name].header
    return GroupKey(
        batch.code, batch.severity, batch.report, section=batch.table.name, column=header, formula=batch.formula
    )
