"""One meter's figures for one column, on UTC."""

from collections.abc import Mapping
from dataclasses import dataclass
from datetime import date

from ...specs.units import Unit
from ..clock import Clock
from ..steps import Steps
from ..times.convention import TimeConvention
from ..times.moments import Edge
from .settings import Stated

# The label of a series that says whose it is.
CUSTOMER = "Customer ID"


@dataclass(frozen=True)
class Channel:
    """`sign` is 1 for a channel that is added to its meter's figure, and -1 for one that is taken from it."""

    name: str
    sign: int


@dataclass(frozen=True, eq=False)
class SeriesForm:
    """What a series is, and how it was read.

    `header` is the file's own for the figures, and `column` what they are. `labels` tell the series apart, by what
    each label is, with meters turned into assets; `meter` is what the file calls it.

    With no `unit`, the figures are taken to be in the report's. They have been multiplied by `factor`, which holds the
    sign. `rounding` is half of their last decimal. A figure that `holds` was given for a day or a period, and stands
    here in each hour.

    `assumed` are the settings that neither the file nor the user gave, and `from_file` those that the file gave in so
    many words. Times that are `labelled_as_report` were read as starts, but are ends if the report's are. Labels
    that are `counted` are numbers of hours or intervals. A clock that `runs_to_24` shows 24:00, which is an end.
    """

    path: str
    line: int
    header: str
    column: str
    labels: Mapping[str, str]
    meter: str
    unit: Unit | None
    factor: float
    rounding: float
    minutes: int
    edge: Edge
    clock: Clock
    stated: Stated
    is_quantity: bool
    has_own_settings: bool
    holds: bool = False
    counted: bool = False
    runs_to_24: bool = False
    labelled_as_report: bool = False
    by_hour_number: bool = False
    assumed: frozenset[str] = frozenset()
    from_file: frozenset[str] = frozenset()

    @property
    def convention(self) -> TimeConvention:
        stated = self.stated
        return TimeConvention(
            self.clock, self.minutes, self.edge == "end", hour_25=stated.hour_25, counted=bool(stated.counted)
        )


@dataclass(frozen=True, eq=False)
class Series(Steps):
    """In the unit of its `form`. The figures of the `rejected` days are left out. Blanks are kept only on request."""

    form: SeriesForm
    rejected: tuple[date, ...] = ()
    rejected_figures: int = 0
