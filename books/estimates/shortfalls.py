"""Naming what an estimate lacks: prices, positions and parameters."""

from collections.abc import Collection, Iterator, Sequence
from dataclasses import replace
from datetime import date

import numpy as np

from ...parsers.clock import HOUR
from ...parsers.own.settings import WHERE_TO_STATE, file_name, setting_line
from ...parsers.problems import plural
from ...parsers.report import Array
from ...parsers.steps import NO_STEPS, sampled
from ...specs import Column
from ...validators.engine.context import Rank
from ...validators.findings.finding import Finding
from ...validators.runs.dates import hint
from .holdings import Holding
from .operating_days import OperatingDays
from .prices import PriceBook
from .settling import Shortfall


def shortfall_findings(shortfalls: Sequence[Shortfall], prices: PriceBook, days: OperatingDays) -> Iterator[Finding]:
    """One finding for each thing that a holding lacks, however many intervals and line items need it."""
    groups: dict[tuple[object, ...], list[Shortfall]] = {}
    for shortfall in shortfalls:
        if shortfall.column is not None:
            groups.setdefault((shortfall.holding, shortfall.column), []).append(shortfall)
        elif shortfall.reason.rank == Rank.ABSENT:
            groups.setdefault((shortfall.holding.customer, shortfall.reason), []).append(shortfall)
        else:
            groups.setdefault((shortfall.holding, shortfall.reason), []).append(shortfall)
    for alike in groups.values():
        yield from _finding(alike, prices, days)


def _finding(alike: Sequence[Shortfall], prices: PriceBook, days: OperatingDays) -> Iterator[Finding]:
    holding, column, reason = alike[0].holding, alike[0].column, alike[0].reason
    starts, ends = (np.concatenate([getattr(shortfall, edge) for shortfall in alike]) for edge in ("starts", "ends"))
    order = np.argsort(starts, kind="stable")
    if column is not None:
        order = order[~days.among(starts[order], holding.withheld.get(column.name, ()))]
    if not len(order):
        return
    starts, ends = starts[order], ends[order]
    items = " or ".join(dict.fromkeys(shortfall.line_item for shortfall in alike))
    when = days.in_words(starts, ends)
    if column is None and reason.rank == Rank.ABSENT:
        finding = holding.finding("not_estimated", "warning", f"The estimate has no {items}: it {reason.text}.")
        yield replace(finding, line=None, key={}, why_not_priced="a parameter has no value")
    elif column is None:
        finding = holding.finding("not_estimated", "error", f"There is no {items} at {holding.location} for {when}.")
        yield replace(finding, why_not_priced=reason.text)
    elif column.price is not None:
        message = _no_price(holding, column, prices, when) + _if_day_first(starts, prices, days)
        yield _on_first(holding.finding("no_price", "error", message, column), items, days, starts)
    elif _could_be_given(holding, column, starts, ends):
        yield _on_first(_no_position(holding, column, starts, ends, when), items, days, starts)


def _on_first(finding: Finding, items: str, days: OperatingDays, starts: Array) -> Finding:
    return replace(finding, date=days.dates_of(starts[:1])[0], why_not_priced=f"that time has no {items}")


def _no_price(holding: Holding, column: Column, prices: PriceBook, when: str) -> str:
    assert column.price is not None
    place, name = holding.places[column.price.at], holding.names[column.price.at]
    message = f"There is no {column.header} at {name} for {when}."
    if not prices.places_named(place):
        return f"{message} No price file has a place with that ID or name."
    if not len(prices.series(column.price, place)):
        return f"{message} No {column.price.timeframe.replace('_', '-')} file has that price there."
    return message


def _if_day_first(starts: Array, prices: PriceBook, days: OperatingDays) -> str:
    """A hint, if the prices are for the days that the positions' dates would be with day and month changed over."""
    hours = np.unique(prices.starts() // HOUR) * HOUR
    priced = set(map(days.clock.day_of, hours.tolist()))
    return hint([day for day in days.dates_of(starts) if day not in priced], priced)


def _could_be_given(holding: Holding, column: Column, starts: Array, ends: Array) -> bool:
    """A sum over locations fails at all of them, but only one lacks the figure."""
    sample = sampled(holding.given.get(column.name, NO_STEPS), starts, ends)
    return column.timed or bool((sample.seconds < ends - starts).any())


def _no_position(holding: Holding, column: Column, starts: Array, ends: Array, when: str) -> Finding:
    steps = holding.given.get(column.name, NO_STEPS)
    sample = sampled(steps, starts[:1], np.maximum(ends[:1], starts[:1] + 60 * column.minutes * column.timed))
    message = f"There is no {column.header} at {holding.location} for {when}. If there is none, give 0."
    if any(other.near == column.name and other.name in holding.given for other in holding.section.columns.values()):
        message += f" {_how_to_state_none(holding, column)}"
    if column.timed and not sample.is_level[0]:
        message = f"{column.header} at {holding.location} is for {column.minutes} minutes, but changes within {when}."
    finding = holding.finding("no_position", "error", message, column)
    if not len(steps):
        return finding
    nearest = min(int(sample.first[0]), len(steps) - 1)
    return replace(finding, file=steps.files[nearest], line=int(steps.lines[nearest]))


def _how_to_state_none(holding: Holding, cleared: Column) -> str:
    forms = [position.series.form for position in holding.series if position.column is cleared]
    if cleared in holding.figures:
        line = setting_line("block", True, of=file_name(forms[0].path))
        return f"If the file has rows only for the hours of a block, state {line} {WHERE_TO_STATE}."
    line = setting_line("unhedged", True, of=holding.series[0].series.form.meter or None)
    return f"If it has no hedge at all, state {line} {WHERE_TO_STATE}."


def part_days(holding: Holding, span: Collection[date], days: OperatingDays) -> tuple[set[date], list[Finding]]:
    """The days of `span` that a holding begins late, ends early or lacks, and a warning that names those times."""
    if holding.section.every_interval is None or holding.as_is:
        return set(), []
    opens, closes = days.midnights[1:].copy(), days.midnights[:-1].copy()
    for steps in holding.quantities:
        np.minimum.at(opens, days.of(steps.starts), steps.starts)
        np.maximum.at(closes, days.of(steps.starts), steps.ends)
    is_wanted = np.array([day in span and day not in holding.unsound for day in days.dates])
    starts = np.column_stack([days.midnights[:-1], np.maximum(closes, opens)])[is_wanted].ravel()
    ends = np.column_stack([opens, days.midnights[1:]])[is_wanted].ravel()
    starts, ends = starts[starts < ends], ends[starts < ends]
    if not len(starts):
        return set(), []
    message = (
        f"There is no position at {holding.location} for {days.in_words(starts, ends)}, so that time is not in the "
        "estimate. If no row means no position, give --own-as-is."
    )
    return set(days.dates_of(starts)), [holding.finding("no_position", "warning", message)]


def spread_notes(holding: Holding, minutes: int) -> Iterator[Finding]:
    """For each figure that is coarser than the market's fixed interval of `minutes`, and is not meant to be."""
    for name, length in holding.minutes.items():
        column = holding.section.columns[name]
        if length > minutes and not column.timed and not column.optional:
            spread = f"each {length} minutes was spread evenly over intervals of {minutes}"
            message = f"{column.header} at {holding.location}: {spread}."
            yield holding.finding("own_read_as", "note", message, column)


def taken_as_zero(holdings: Sequence[Holding]) -> Iterator[Finding]:
    """One note for each set of columns that some locations were not given."""
    groups: dict[tuple[str, ...], list[Holding]] = {}
    for holding in holdings:
        columns = holding.section.columns.values()
        left_out = tuple(
            column.header for column in columns if column.absent_is_zero and column.name not in holding.given
        )
        if left_out:
            groups.setdefault(left_out, []).append(holding)
    for headers, (first, *others) in groups.items():
        where = first.location + (f" and {plural(len(others), 'other location')}" if others else "")
        yield first.finding("own_read_as", "note", f"Left out at {where}, and so taken as zero: {', '.join(headers)}.")
