"""The other times that a series' figures could be meant for, each with the settings that would say so."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from ...parsers.clock import HOUR, Clock, clock_named, moment_at
from ...parsers.own.series import SeriesForm
from ...parsers.report import Array
from .lining_up import MARGIN, LinedUp

_SHIFTED_HOURS = (*range(1, 15), 24)
SettingValues = tuple[tuple[str, str | float], ...]


@dataclass(frozen=True)
class Retiming:
    """`figures` are by own interval, as `LinedUp.window` gives them, and are to be moved `later` by some intervals.

    `clock_hours` is the most that another clock has moved them already.
    """

    settings: SettingValues
    figures: Array
    later: int = 0
    clock_hours: int = 0


def retimings(lined_up: LinedUp, series: int) -> list[Retiming]:
    """The series as it was read, and then the others, likeliest first."""
    form, window = lined_up.readings.forms[series], lined_up.window(series)
    as_read = Retiming((), window)
    if form.holds:
        return [as_read]
    clocks = list(_on_other_clocks(lined_up, form, window))
    candidates = [as_read]
    if "labels" in form.assumed or form.labelled_as_report:
        candidates += _by_other_edge(form, as_read)
    # Few files are on daylight time all year, so that clock is the last to be tried.
    daylight = [retiming for retiming in clocks if retiming.settings == (("zone", "daylight"),)]
    candidates += clocks[: len(clocks) - len(daylight)]
    if form.counted and _lacks_repeated_hour(lined_up, form, window):
        # Counting on through the long day is keeping that day on daylight time.
        candidates += [Retiming((("counted", True),), retiming.figures) for retiming in daylight]
    candidates += [retiming for clock in (as_read, *clocks) for retiming in _by_other_edge(form, clock)]
    candidates += _with_hour_25_repeated(lined_up, form, window)
    per_hour = 60 // form.minutes
    for count in (*range(1, per_hour), *(hours * per_hour for hours in _SHIFTED_HOURS)):
        for later in (count, -count):
            minutes = later * form.minutes + (form.stated.shift_minutes or 0)
            candidates.append(Retiming((("shift_minutes", minutes),), window, later))
    return candidates + daylight


def in_spans(lined_up: LinedUp, candidates: list[Retiming]) -> Array:
    """A row for each retiming, with its figure for each span of the day."""
    length = lined_up.span_count * lined_up.own_per_span
    rows = np.stack([retiming.figures[lined_up.margin_slots - retiming.later :][:length] for retiming in candidates])
    return np.asarray(rows.reshape(len(rows), lined_up.span_count, -1).mean(axis=2))


def _by_other_edge(form: SeriesForm, clock: Retiming) -> Iterator[Retiming]:
    """Hours that run to 24, or from 0, cannot be the other way about."""
    if "labels" in form.assumed or not (form.counted or form.runs_to_24):
        edge, later = ("end", -1) if form.edge == "start" else ("start", 1)
        yield Retiming((*clock.settings, ("labels", edge)), clock.figures, later, clock.clock_hours)


@lru_cache(maxsize=64)
def _seconds_later(read_on: Clock, meant: Clock, first: int, hours: int) -> Array:
    """How far each hour from `first` moves, if what one clock showed is taken as a time on the other."""
    instants = range(first, first + hours * HOUR, HOUR)
    shown = (moment_at(instant, read_on.timezone) for instant in instants)
    moved = (meant.instant(local, repeated=bool(local.fold)) for local in shown)
    return np.array([new - old for new, old in zip(moved, instants, strict=True)])


def _on_other_clocks(lined_up: LinedUp, form: SeriesForm, window: Array) -> Iterator[Retiming]:
    first, per_hour = lined_up.midnight - MARGIN, 60 // form.minutes
    hours = -(-len(window) // per_hour)
    given = np.flatnonzero(~np.isnan(window))
    for name in ("local", "standard", "UTC", "daylight"):
        clock = clock_named(name, lined_up.frame.report.clock.timezone)
        assert clock is not None
        seconds_later = _seconds_later(form.clock, clock, first, hours)[given // per_hour]
        slots = given + seconds_later // lined_up.own_seconds
        # A file with an hour that a clock skips, or with two where it has one, is not on that clock.
        is_possible = len(np.unique(slots)) == len(slots)
        if seconds_later.any() and is_possible:
            inside = (slots >= 0) & (slots < len(window))
            moved = np.full(len(window), np.nan)
            moved[slots[inside]] = window[given[inside]]
            most = int(seconds_later[np.abs(seconds_later).argmax()])
            yield Retiming((("zone", name),), moved, clock_hours=most // HOUR)


def _is_long_day(lined_up: LinedUp, form: SeriesForm) -> bool:
    midnight, hours, _ = form.clock.shape(lined_up.day)
    return hours == 25 and midnight == lined_up.midnight


def _lacks_repeated_hour(lined_up: LinedUp, form: SeriesForm, window: Array) -> bool:
    _, _, change = form.clock.shape(lined_up.day)
    return _is_long_day(lined_up, form) and bool(np.isnan(window[lined_up.margin_slots + change // form.minutes]))


def _with_hour_25_repeated(lined_up: LinedUp, form: SeriesForm, window: Array) -> Iterator[Retiming]:
    """Some files keep the repeated hour last, as hour 25."""
    if form.counted and _is_long_day(lined_up, form):
        _, _, change = form.clock.shape(lined_up.day)
        per_hour = 60 // form.minutes
        rest_of_day = slice(lined_up.margin_slots + change // form.minutes, lined_up.margin_slots + 25 * per_hour)
        moved = window.copy()
        moved[rest_of_day] = np.roll(window[rest_of_day], per_hour)
        yield Retiming((("hour_25", "repeated"),), moved)
