"""Where the lack of a day-ahead row means no position: outside a block's hours, and in a zone with no hedge.

A lost row or file looks the same, so it takes the user's word or a pattern that a loss would not leave.
"""

import re
from collections.abc import Collection, Iterator, Sequence
from datetime import date, timedelta

import numpy as np

from ...parsers.clock import HOUR
from ...parsers.own.settings import file_name
from ...parsers.report import Array
from ...parsers.steps import NO_STEPS, Steps, joined, sampled, steps_of
from ...specs import Column, Market
from ...specs.estimates import own_columns
from ...validators.findings.finding import Finding
from ...validators.runs.dates import name_days
from .holdings import Holding
from .operating_days import OperatingDays
from .prices import PriceBook

_SATURDAY = 5


def fill_unhedged(
    holdings: Sequence[Holding], prices: PriceBook, days: OperatingDays, market: Market
) -> Iterator[Finding]:
    """Give a zero to the metered hours that are shown to have no day-ahead position, with a note on what showed it."""
    # Blocks come first, since their weekends are days that the day-ahead files speak for.
    for holding in sorted(holdings, key=lambda holding: holding.is_only_metered):
        for metered in [column for column in own_columns(holding.section) if column.name in holding.given]:
            if metered.near is None:
                continue
            cleared = holding.section.columns[metered.near]
            hours = np.unique(holding.given[metered.name].starts // HOUR) * HOUR
            if cleared in holding.figures:
                yield from _outside_the_block(holding, cleared, hours, days, market)
            elif not cleared.absent_is_zero:
                yield from _with_no_hedge(holding, cleared, hours, holdings, prices, days)


def _outside_the_block(
    holding: Holding, cleared: Column, hours: Array, days: OperatingDays, market: Market
) -> Iterator[Finding]:
    steps = holding.given[cleared.name]
    figures = steps.take(~np.isnan(steps.values))
    stated = [position.series.form.stated.block for position in holding.series if position.column is cleared]
    if not len(figures) or False in stated:
        return
    sample = sampled(steps, hours, hours + HOUR)
    has_no_row, hedged = sample.first == sample.past, days.dates_of(figures.starts)
    window = _on_peak_window(figures, days, market)
    is_zero = np.zeros(len(hours), bool)
    if window is not None:
        is_zero = (sample.seconds == 0) & days.among(hours, {*hedged, *_weekends_beside(hedged)})
    if all(stated):
        is_zero |= has_no_row
    elif holding.as_is:
        between = {day for day in days.dates if hedged[0] <= day <= hedged[-1]}
        is_zero |= has_no_row & days.among(hours, between | _weekends_beside(hedged))
    if not is_zero.any():
        return
    _give_zeros(holding, cleared, hours[is_zero])
    why = "as you state"
    if window is not None and not all(stated):
        why = f"since each of its days has just hours ending {window[0]} to {window[1]}"
    when = days.in_words(hours[is_zero], hours[is_zero] + HOUR)
    message = f"{cleared.header} at {holding.location} was taken as a block, {why}. So it is zero for {when}."
    yield holding.finding("own_read_as", "note", message, cleared)


def _on_peak_window(figures: Steps, days: OperatingDays, market: Market) -> tuple[int, int] | None:
    """The first and last hour ending of the figures, if every day of theirs has just the on-peak ones."""
    windows = set()
    for day in np.unique(days.of(figures.starts)).tolist():
        first, past = np.searchsorted(figures.starts, days.midnights[day : day + 2])
        start, end = int(figures.starts[first]), int(figures.ends[past - 1])
        if (figures.ends[first:past] - figures.starts[first:past]).sum() != end - start or start % HOUR or end % HOUR:
            return None
        windows.add((days.clock.local(start).hour + 1, days.clock.local(end).hour))
    return windows.pop() if len(windows) == 1 and windows <= set(market.on_peak_hours) else None


def _weekends_beside(hedged: Collection[date]) -> set[date]:
    """Those after a hedged Friday or before a hedged Monday, unless the block has weekend days of its own."""
    if any(day.weekday() >= _SATURDAY for day in hedged):
        return set()
    steps_to_weekend = {0: (-2, -1), 4: (1, 2)}
    return {day + timedelta(days=step) for day in hedged for step in steps_to_weekend.get(day.weekday(), ())}


def _with_no_hedge(
    holding: Holding, cleared: Column, hours: Array, holdings: Sequence[Holding], prices: PriceBook, days: OperatingDays
) -> Iterator[Finding]:
    stated = [position.series.form.stated.unhedged for position in holding.series if position.column.near]
    why = "as you state"
    if False in stated:
        return
    if not any(stated):
        hedged = [other for other in holdings if other.customer == holding.customer and cleared in other.figures]
        # A blank is a position that was not filled in.
        has_blanks = any(position.column is cleared for position in holding.series)
        if has_blanks or not holding.is_placed(prices):
            return
        if not _lists_every_hedge(hedged, holding, cleared, prices):
            return
        covered = days.dates_of(np.concatenate([other.given[cleared.name].starts for other in hedged]))
        hours = hours[days.among(hours, covered)]
        why = "since the day-ahead positions have other locations and not this one"
    if len(hours):
        _give_zeros(holding, cleared, hours)
        message = f"{holding.location} was taken to have no {cleared.header} on {name_days(days.dates_of(hours))}, "
        yield holding.finding("own_read_as", "note", f"{message}{why}. All of it settles in real time.", cleared)


def _lists_every_hedge(hedged: Sequence[Holding], unhedged: Holding, cleared: Column, prices: PriceBook) -> bool:
    """Whether the day-ahead files can be trusted to have a location if it has a position.

    One of theirs with no meter or no price may be this one misspelt. Where each has a file, this one's may be missing.
    """
    places_by_file: dict[str, set[tuple[object, ...]]] = {}
    for holding in hedged:
        is_metered = any(column.near for column in holding.figures)
        if holding.place == unhedged.place or not is_metered or not holding.is_placed(prices):
            return False
        for position in (position for position in holding.series if position.column is cleared):
            places_by_file.setdefault(position.series.form.path, set()).add(holding.place)
    if any(len(places) > 1 for places in places_by_file.values()):
        return True
    if len({holding.place for holding in hedged}) != 1:
        return False
    names = (*hedged[0].places.values(), *hedged[0].names.values())
    return not any(_words(name) in _words(file_name(path)) for name in names for path in places_by_file)


def _words(text: str) -> str:
    return f" {' '.join(re.findall(r'[a-z]+|[0-9]+', text.casefold()))} "


def _give_zeros(holding: Holding, cleared: Column, hours: Array) -> None:
    """They have no line of their own, so they cite the first of the positions."""
    form = next((position for position in holding.series if position.column is cleared), holding.series[0]).series.form
    zeros = steps_of(form.path, hours, hours + HOUR, np.zeros(len(hours)), np.full(len(hours), form.line))
    steps = holding.given.get(cleared.name, NO_STEPS)
    holding.given[cleared.name] = joined([steps.take(~np.isin(steps.starts // HOUR * HOUR, hours)), zeros])
    holding.minutes.setdefault(cleared.name, 60)
