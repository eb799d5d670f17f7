"""Positions that do not say which clock they are on, in a market that keeps another time than the clocks around it."""

from collections.abc import Sequence
from zoneinfo import ZoneInfo

import numpy as np

from ...parsers.clock import Clock
from ...parsers.own.series import Series
from ...parsers.problems import Advice, Problem
from ...specs.market import Market
from ...validators.findings.advice import as_options


def clock_doubts(every_series: Sequence[Series], market: Market) -> list[Problem]:
    """One warning for a file, if its clock was assumed and the two clocks differ at any of its times."""
    name = market.clock.wall_timezone
    if name is None:
        return []
    wall = Clock(name, ZoneInfo(name))
    for series in every_series:
        form = series.form
        if form.stated.zone is not None or "zone" in form.from_file or form.holds or form.by_hour_number:
            continue
        if any(wall.offset(start) != form.clock.offset(start) for start in np.unique(series.starts).tolist()):
            on_market, on_wall = Advice("zone", "local", None, "that is so"), Advice("zone", name, None, "they are")
            message = (
                f"Its times were taken to be on {market.name}'s own clock, which then differs from that of {name}. "
                f"If that is so, {as_options([on_market])}. If they are on the latter, {as_options([on_wall])}."
            )
            return [Problem("own_read_as", "warning", None, message, about="zone", advice=(on_market, on_wall))]
    return []
