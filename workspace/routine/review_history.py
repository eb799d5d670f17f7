"""One finding's decisions in order, from its rows in review.csv and their copies. Where a row stands never counts."""

import secrets
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field
from datetime import UTC, datetime, timedelta

from ...books.review.decisions import Decision
from .review_rows import Row

_TICK = timedelta(microseconds=1)
_NEVER = datetime.min.replace(tzinfo=UTC)
_LAST = datetime.max.replace(tzinfo=UTC)


@dataclass(slots=True)
class History:
    """`recorded` are the rows that Tieout wrote, with any edits, and `missing` those of them that review.csv lacks.

    `typed` has, by mark and oldest first, the rows that people added and that no recorded row comes after yet.
    `overruled` are typed rows that one does come after, with that row's time.
    """

    recorded: list[Row] = field(default_factory=list)
    missing: list[Row] = field(default_factory=list)
    typed: dict[str, Row] = field(default_factory=dict)
    overruled: list[tuple[datetime, Row]] = field(default_factory=list)

    def latest(self) -> datetime:
        return max(map(_stamp, self.recorded), default=_NEVER)

    def in_conflict(self) -> list[Row]:
        """The newest typed rows, if they have different statuses and nothing tells which came last."""
        if not self.typed:
            return []
        newest = max(self.latest(), *map(_typed_time, self.typed.values()))
        rivals = [row for row in self.typed.values() if _typed_time(row) == newest]
        return rivals if len({row.status for row in rivals}) > 1 else []

    def decisions(self, saved: datetime) -> list[Decision]:
        """Oldest first. A typed row is taken to be no later than `saved`, the time of review.csv, if it can be."""
        decisions = [row.decision(min(row.dated or when, when - _TICK)) for when, row in self.overruled]
        decisions += [row.decision(_stamp(row)) for row in sorted(self.recorded, key=_order)]
        if self.typed:
            newest = max(saved, self.latest() + _TICK)
            rivals = self.in_conflict()
            for row in self.typed.values():
                if row not in rivals:
                    decisions.append(row.decision(min(_typed_time(row), newest), is_typed=True))
        return sorted(decisions, key=lambda decision: decision.when)

    def has_recorded_again(self, row: Row) -> bool:
        """Whether someone else has already recorded the typed row that `row` repeats."""
        is_pending = any(_says_the_same(row, typed) for typed in self.typed.values())
        return not is_pending and any(other.after and _says_the_same(row, other) for other in self.recorded)

    def add(self, row: Row) -> Row:
        """Take in a new row, and return it with the When that puts it after all that is known."""
        marks = list(self.typed)
        repeated = [mark for mark in marks if _says_the_same(row, self.typed[mark])]
        keeps_its_time = False
        if repeated and not self.in_conflict():
            # Recording a typed row again must not overrule what is newer than that row.
            marks = marks[: marks.index(repeated[-1]) + 1]
            keeps_its_time = self.typed[repeated[-1]].dated == row.stamp != self.latest()
        if _stamp(row) <= self.latest() and not keeps_its_time:
            # By a random step, so that two computers whose clocks are behind do not pick the same time.
            row = row._replace(stamp=self.latest() + _TICK * (1 + secrets.randbelow(10_000)))
        row = row._replace(after=tuple(marks))
        for mark in marks:
            del self.typed[mark]
        self.recorded.append(row)
        self.missing.append(row)
        return row


def history_of(rows: Sequence[Row], copies: Sequence[Row], *, spoilt: Sequence[datetime] = ()) -> History:
    """`spoilt` are the stamps of rows that are in review.csv but cannot be read. Their copies hold meanwhile."""
    history = History()
    marked = {mark: row for row in (*rows, *copies) if not row.dated for mark in row.after}
    typed: list[Row] = []
    by_stamp: dict[datetime, tuple[list[Row], list[Row]]] = {}
    for copy in copies:
        by_stamp.setdefault(_stamp(copy), ([], []))[1].append(copy)
    for row in rows:
        if row.stamp is None or (marked and row.mark() in marked):
            typed.append(row)
        else:
            by_stamp.setdefault(row.stamp, ([], []))[0].append(row)

    for stamp, (versions, originals) in by_stamp.items():
        kept, lost, changed = _tell_apart(versions, originals)
        history.recorded += kept + lost
        typed += changed
        if stamp not in spoilt:
            history.missing += lost

    alike: Counter[str] = Counter()
    for row in sorted(typed, key=lambda row: (_typed_time(row), row.note, row.status, row.by)):
        mark = row.mark(alike[row.mark()])
        alike[row.mark()] += 1
        if mark in marked:
            if not _says_the_same(row, marked[mark]):
                history.overruled.append((_stamp(marked[mark]), row._replace(amount=None)))
        elif not _claim_remnant(history.missing, row, mark):
            history.typed[mark] = row._replace(amount=None)
    return history


def _tell_apart(versions: list[Row], originals: list[Row]) -> tuple[list[Row], list[Row], list[Row]]:
    """Of rows with one ID and When: those that Tieout wrote, those that are lost, and those copied and changed."""
    if len(versions) == 1 and len(originals) <= 1:
        return versions, [], []
    unclaimed = {row.wording: row for row in sorted(versions, key=_order)}
    wordings = {row.wording: row for row in originals}
    lost = [row for wording, row in wordings.items() if wording not in unclaimed]
    kept = [unclaimed.pop(wording) for wording in wordings if wording in unclaimed]
    changed = list(unclaimed.values())
    if kept or not changed:
        return kept, lost, changed

    # No row is as it was written, so one of them was edited in place, or the copy is gone.
    if len({row.status for row in changed}) == 1:
        return changed[:1], [], changed[1:]
    for row in changed:
        if lost and row.status == lost[0].status:
            return [row], lost[1:], [other for other in changed if other is not row]
    return [], lost, changed


def _claim_remnant(missing: list[Row], row: Row, mark: str) -> bool:
    """Whether a row that looks typed is what is left of a missing one, which will then be put back with its mark."""
    for index, lost in enumerate(missing):
        if row.stamp is None and row.status == lost.status and lost.note.startswith(row.note.rstrip("\ufffd")):
            missing[index] = lost._replace(after=(*lost.after, mark))
            return True
    return False


def _says_the_same(row: Row, other: Row) -> bool:
    return row.status == other.status and row.note == other.note


def _stamp(row: Row) -> datetime:
    assert row.stamp is not None
    return row.stamp


def _order(row: Row) -> tuple[datetime, str, str, str, str]:
    return _stamp(row), row.status, row.note, row.case, row.by


def _typed_time(row: Row) -> datetime:
    return row.dated or _LAST
