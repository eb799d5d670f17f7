"""One series' rows put on UTC. A day on which any of them cannot be placed is left out whole."""

from dataclasses import dataclass
from datetime import date, timedelta

import numpy as np

from ..clock import NO_TIME, wall_time
from ..groups import expand_ranges
from ..problems import Problem, plural, quoted
from ..report import Array
from ..steps import steps_of
from ..times.placing import place
from .series import Series, SeriesForm
from .settings import WHERE_TO_STATE, setting_line
from .table import OwnTable
from .timing import as_starts
from .wall_times import WallTimes

# Each repeated row is a finding, so that their count is true. Past this many in a file, one finding counts the rest.
_MOST_DUPLICATES = 10_000


@dataclass(frozen=True)
class SeriesRows:
    """The `rows` of a table that are one series', in the file's order, with their times and figures."""

    rows: Array
    times: WallTimes
    values: Array


def placed(table: OwnTable, form: SeriesForm, given: SeriesRows, hours: Array, *, keep_blanks: bool) -> Series:
    """Faults go on `table`. A figure that holds for a period is put in those of the `hours` that it covers."""
    unreadable = given.times.bad & (~np.isnan(given.values) | table.broken[given.rows])
    rejected = set(map(date.fromordinal, set(given.times.day[unreadable].tolist()) - {0}))
    good = np.flatnonzero(~given.times.bad)
    if len(good) < len(given.rows):
        given = SeriesRows(given.rows[good], given.times.take(good), given.values[good])
    if form.holds:
        positions, starts = _each_hour(given.times, form, hours)
    else:
        positions, starts = _each_interval(table, form, given, rejected)
    has_figure = ~np.isnan(given.values[positions])
    is_kept = has_figure | _only_blank(starts, has_figure) if keep_blanks else has_figure
    positions, starts = positions[is_kept], starts[is_kept]
    if (np.diff(starts) <= 0).any():
        order = np.argsort(starts, kind="stable")
        positions, starts = positions[order], starts[order]
    lines = table.lines[given.rows[positions]]
    rejected |= _days_with_duplicates(table, form, starts, lines)
    kept = np.ones(len(starts), bool)
    for day in rejected:
        kept &= (starts < form.clock.midnight(day)) | (starts >= form.clock.midnight(day + timedelta(days=1)))
    starts = starts[kept] + 60 * (form.stated.shift_minutes or 0)
    steps = steps_of(
        form.path, starts, starts + 60 * form.minutes, given.values[positions[kept]] * form.factor, lines[kept]
    )
    return Series(**vars(steps), form=form, rejected=tuple(sorted(rejected)), rejected_figures=len(kept) - len(starts))


def _only_blank(starts: Array, has_figure: Array) -> Array:
    """The first row of each time that no row has a figure for."""
    is_first = np.zeros(len(starts), bool)
    is_first[np.unique(starts, return_index=True)[1]] = True
    return np.asarray(is_first & ~np.isin(starts, starts[has_figure]))


def _each_interval(table: OwnTable, form: SeriesForm, given: SeriesRows, rejected: set[date]) -> tuple[Array, Array]:
    """The positions in `given` that have a place, and their starts. The days of the others go into `rejected`."""
    if not len(given.rows):
        return np.zeros(0, np.int64), np.zeros(0, np.int64)
    times = as_starts(given.times, form.minutes, form.edge)
    starts = place(times, given.values, form.convention)
    is_off_step = times.label % form.minutes != 0
    nowhere = (starts == NO_TIME) | is_off_step
    is_filler = np.nan_to_num(given.values) == 0
    faults = []
    for at in np.flatnonzero(nowhere & ~is_filler).tolist():
        row, day = int(given.rows[at]), date.fromordinal(times.day[at])
        cause = f"is not on a {form.minutes}-minute step" if is_off_step[at] else _not_of_day(form, day)
        source = times.source
        faults.append((int(table.lines[row]), f"{source.heading.text}: {quoted(source.cells.text(row))} {cause}"))
        rejected.add(day)
    table.reject("bad_hour", faults, times.source.heading.text)
    positions = np.flatnonzero(~nowhere)
    return positions, starts[positions]


def _not_of_day(form: SeriesForm, day: date) -> str:
    hours = form.clock.shape(day).hours
    cause = f"has no place in the {hours} hours of {day}."
    if hours == 23:
        line = setting_line("zone", "standard")
        return f"{cause} If the file is on standard time all year, state {line} {WHERE_TO_STATE}."
    if hours == 25:
        return f"{cause} Mark the repeated hour, or put the rows in order."
    return cause


def _each_hour(times: WallTimes, form: SeriesForm, hours: Array) -> tuple[Array, Array]:
    """A period that covers none of the hours keeps its first, so that it is seen to match nothing."""
    assert times.until is not None
    edges = []
    for wall in (times.wall, times.until):
        distinct, place_of = np.unique(wall, return_inverse=True)
        instants = [
            form.clock.instant(wall_time(date.fromordinal(minute // 1440), minute % 1440))
            for minute in distinct.tolist()
        ]
        edges.append(np.array(instants, np.int64)[place_of])
    first, past = (np.searchsorted(hours, edge) for edge in edges)
    positions, places = expand_ranges(first, np.maximum(past - first, 1))
    covering = np.append(hours, 0)[places]
    return positions, np.where((past > first)[positions], covering, edges[0][positions])


def _days_with_duplicates(table: OwnTable, form: SeriesForm, starts: Array, lines: Array) -> set[date]:
    twice = np.flatnonzero(starts[1:] == starts[:-1])
    pairs = list(dict.fromkeys(zip(lines[twice].tolist(), lines[twice + 1].tolist(), strict=True)))
    of_meter = f" of {form.meter}" if form.meter else ""
    room = max(_MOST_DUPLICATES - len(table.problems), 1)
    for first, second in pairs[:room]:
        message = f"Lines {first} and {second} are for the same time{of_meter}."
        table.problems.append(
            Problem(
                "duplicate_key", "error", second, message, "own", other_lines=(first,), about=table.labels_on(second)
            )
        )
    if rest := pairs[room:]:
        message = f"From here on, a time{of_meter} is repeated in {plural(len(rest), 'more row')}."
        table.say("duplicate_key", "error", rest[0][1], message)
    return {form.clock.day_of(start) for start in np.unique(starts[twice]).tolist()}
