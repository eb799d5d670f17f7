"""The ways in which a line could have billed its days: from which run, and up to which."""

from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass
from datetime import date, datetime, timedelta
from decimal import Decimal
from functools import cached_property
from itertools import combinations

from ...validators.billing.entries import Entry
from ...validators.findings.dollars import ZERO

# The place in a day's history that stands for no run: nothing has been billed.
NOTHING = -1


@dataclass(frozen=True)
class Interpretation:
    """For each day, the places in its history of the run that was billed before and of the run that is billed now."""

    histories: Mapping[date, Sequence[Entry]]
    moves: Mapping[date, tuple[int, int]]

    @cached_property
    def parts(self) -> list[tuple[Entry, int]]:
        """The entries that make up what the customer owes, each with its sign."""
        parts = []
        for day, (before, now) in self.moves.items():
            for place, sign in ((now, -1), (before, 1)):
                if before != now and place != NOTHING:
                    parts.append((self.histories[day][place], sign))
        return parts

    @cached_property
    def owed(self) -> Decimal | None:
        """By the customer. None if a run that it rests on has no amount."""
        total = ZERO
        for entry, sign in self.parts:
            if entry.billable is None:
                return None
            total += entry.billable * sign
        return total

    @cached_property
    def rivals(self) -> list[tuple[Entry, Entry]]:
        """Each entry whose run has a report that disagrees, with the entry as that report has it."""
        return [(entry, rival) for entry, _ in self.parts for rival in entry.rivals]

    def from_rivals(self) -> Iterator[tuple[str, "Interpretation"]]:
        """The same runs as another of their reports has them: all of the runs, and then each alone."""
        by_report: dict[str, dict[Entry, Entry]] = {}
        for entry, rival in self.rivals:
            by_report.setdefault(rival.sources[0].report, {})[entry] = rival
        for report, rivals in by_report.items():
            for taken in (rivals, *({entry: rival} for entry, rival in rivals.items())):
                histories = {day: [taken.get(entry, entry) for entry in runs] for day, runs in self.histories.items()}
                yield report, Interpretation(histories, self.moves)

    @property
    def issued(self) -> date | None:
        """When the last of its runs was issued."""
        return max((entry.run.issued for entry, _ in self.parts if entry.run.issued), default=None)


@dataclass(frozen=True)
class Interpretations:
    """The interpretations of one line.

    `billed` has the run that earlier lines left billed, for the days that they cover. `issued` is the invoice's date,
    and `cycle` how far apart the runs of one resettlement may have been issued.
    """

    histories: Mapping[date, Sequence[Entry]]
    billed: Mapping[date, int]
    issued: date | None
    cycle: timedelta

    @cached_property
    def in_force(self) -> dict[date, int]:
        """Each day's last run by the invoice's date."""
        return {
            day: max((at for at, entry in enumerate(history) if entry.issued_by(self.issued)), default=NOTHING)
            for day, history in self.histories.items()
        }

    @cached_property
    def last_resettled(self) -> Entry | None:
        """The newest run, of any of the days, that is not its day's first."""
        later_runs = (self.histories[day][now] for day, now in self.in_force.items() if now > 0)
        return max(later_runs, key=lambda entry: entry.stamp, default=None)

    @cached_property
    def before_resettlement(self) -> dict[date, int]:
        """Each day's run before the last resettlement. A day that it left alone keeps the run in force."""
        if self.last_resettled is None:
            return self.in_force
        earlier = self._as_of(self.last_resettled.stamp - self.cycle)
        return {day: min(now, max(earlier[day], 0)) for day, now in self.in_force.items()}

    @cached_property
    def _moments(self) -> list[datetime]:
        """When the runs in force changed, up to the invoice's date, oldest first."""
        entries = (entry for day, now in self.in_force.items() for entry in self.histories[day][: now + 1])
        return sorted({entry.stamp for entry in entries})

    def _as_of(self, moment: datetime) -> dict[date, int]:
        return {
            day: max((at for at, entry in enumerate(history) if entry.stamp <= moment), default=NOTHING)
            for day, history in self.histories.items()
        }

    def _interpretation(self, before: Mapping[date, int], now: Mapping[date, int]) -> Interpretation:
        """What earlier lines billed is not billed again."""
        moves = {}
        for day in self.histories:
            start = before[day]
            if day in self.billed:
                start = NOTHING if self.billed[day] == NOTHING else max(start, self.billed[day])
            moves[day] = (start, max(start, now[day]))
        return Interpretation(self.histories, moves)

    def original(self, resettled_too: Collection[date] = ()) -> Interpretation:
        """The runs in force. Beside its own resettlement on one invoice, a line bills the run that was resettled."""
        now = {day: self.before_resettlement[day] if day in resettled_too else at for day, at in self.in_force.items()}
        return self._interpretation(dict.fromkeys(now, NOTHING), now)

    def earlier_originals(self) -> Iterator[Interpretation]:
        """Newest first."""
        for moment in reversed(self._moments):
            now = self._as_of(moment)
            if NOTHING not in now.values():
                yield self._interpretation(dict.fromkeys(now, NOTHING), now)

    def later_originals(self) -> Iterator[Interpretation]:
        """With runs that were issued after the invoice's date."""
        entries = (entry for day, now in self.in_force.items() for entry in self.histories[day][now + 1 :])
        for moment in sorted({entry.stamp for entry in entries}):
            now = self._as_of(moment)
            if NOTHING not in now.values():
                yield self._interpretation(dict.fromkeys(now, NOTHING), now)

    def resettlement(self) -> Interpretation:
        """The last resettlement alone: an older one was on an older invoice."""
        return self._interpretation(self.before_resettlement, self.in_force)

    def other_resettlements(self) -> Iterator[Interpretation]:
        """The change between any two moments, newest first."""
        states = [self._as_of(moment) for moment in reversed(self._moments)]
        # A day's first run is its original, so moments before that are all alike to a resettlement.
        settled = [{day: min(max(at, 0), self.in_force[day]) for day, at in state.items()} for state in states]
        distinct = list({tuple(state.values()): state for state in settled}.values())
        for now, before in combinations(distinct, 2):
            yield self._interpretation(before, now)

    def reversal_of(self, days: Collection[date]) -> Interpretation:
        """Of what stands billed for only some of the days, or for none."""
        return Interpretation(self.histories, {day: (self.billed[day], NOTHING) for day in days if day in self.billed})

    def reversal(self) -> Interpretation:
        return self._reversal_of({**self.before_resettlement, **self.billed})

    def other_reversals(self) -> Iterator[Interpretation]:
        for interpretation in self.earlier_originals():
            yield self._reversal_of({day: now for day, (_, now) in interpretation.moves.items()})

    def _reversal_of(self, before: Mapping[date, int]) -> Interpretation:
        return Interpretation(self.histories, {day: (before[day], NOTHING) for day in self.histories})
