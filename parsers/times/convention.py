"""What has to be known of a column of times, beyond its texts, to place it on UTC."""

from dataclasses import dataclass

from ..clock import Clock

# What a flag column may say on a row of the repeated hour.
YES = frozenset({"y", "yes", "t", "true", "1", "x", "*", "r", "repeat", "repeated", "dst"})


@dataclass(frozen=True)
class TimeConvention:
    """Intervals of `minutes` on a `clock`, labelled by their starts or `by_end`.

    If a day `ends_at_zero`, 00:00 is its last label and not its first. `hour_25` says whether that is the "last" hour
    of a long day or the "repeated" one, and None leaves it to the order of the rows. Labels that are `counted` run on
    through a clock change, from 1 to 25 or to 23.
    """

    clock: Clock
    minutes: int
    by_end: bool = False
    ends_at_zero: bool = False
    hour_25: str | None = None
    counted: bool = False
