"""How the own data met one day's reports, as a worker hands it back."""

from collections import Counter
from dataclasses import dataclass, field
from datetime import date
from typing import NamedTuple

import numpy as np

from ...parsers.report import Array
from ..findings.finding import Location
from .doubts import Doubt
from .lining_up import LinedUp
from .model import Plotted, Shadowed, UnmatchedAsset


class SeriesId(NamedTuple):
    readings: int
    series: int


@dataclass(frozen=True)
class Unsettled:
    """Own figures that met no row, by their `places` in their readings, with the MWh and the dollars of each.

    `mwh` is None for what is no quantity, and `dollars` is NaN where the reports give no price to go by.
    """

    readings: int
    report: str
    customer: str | None
    places: Array
    mwh: Array | None
    dollars: Array


@dataclass
class OwnDataTally:
    """`used` and `incomplete` have places in each of the readings: of the figures that were compared, and of those
    that fill only part of a report's interval.

    `covered` counts the report's cells by report, section and column. `rounded` has, by own file and column, the
    count and the net MWh of the figures that agree only because they have fewer decimals.
    """

    used: list[tuple[int, Array]] = field(default_factory=list)
    incomplete: list[tuple[int, Array]] = field(default_factory=list)
    unsettled: list[Unsettled] = field(default_factory=list)
    not_ours: list[UnmatchedAsset] = field(default_factory=list)
    prices_used: set[tuple[str, date]] = field(default_factory=set)
    rows: Counter[tuple[str, str]] = field(default_factory=Counter)
    covered: Counter[tuple[str, str, str]] = field(default_factory=Counter)
    rounded: list[tuple[int, int, float | None]] = field(default_factory=list)
    doubts: list[tuple[SeriesId, date, Doubt]] = field(default_factory=list)
    plotted: list[tuple[SeriesId, Plotted]] = field(default_factory=list)
    shadowed: list[Shadowed] = field(default_factory=list)
    set_anew: set[Location] = field(default_factory=set)
    unlisted: int = 0
    unlisted_cents: int = 0

    def note_use(self, lined_up: LinedUp, used: Array, trusted: Array) -> None:
        """`used` marks the spans that are settled, and `trusted` the series that are in no doubt."""
        readings = lined_up.readings
        self.used.append((readings.number, lined_up.places[used].ravel() + readings.first))
        partly = lined_up.places[trusted & lined_up.has_rows & ~used]
        self.incomplete.append((readings.number, partly[partly >= 0] + readings.first))
        gaps = np.where(used & ~lined_up.differs & lined_up.is_printed, lined_up.own - lined_up.iso, 0)
        is_coarser = (lined_up.own_rounding > 2 * lined_up.iso_rounding * lined_up.scales.clip(1))[:, np.newaxis]
        gaps = gaps[is_coarser & (np.abs(gaps) > lined_up.iso_rounding)]
        if len(gaps):
            per_row = lined_up.mwh_per_row
            mwh = None if per_row is None else float(gaps.sum()) * per_row * lined_up.rows_per_span
            self.rounded.append((readings.number, len(gaps), mwh))
