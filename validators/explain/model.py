"""The result of `explain`: a cell, and the cells that it was worked out from."""

from dataclasses import dataclass
from decimal import Decimal

from ..findings.binding import Binding
from ..findings.finding import Location, Working


@dataclass(frozen=True)
class Trial:
    """One rule tried on a cell. `reason` says why it did not check it."""

    working: Working
    outcome: str
    expected: Decimal | None
    reason: str


@dataclass(frozen=True)
class Explanation:
    """A cell, the rules tried on it and the cells that the first of them uses. `more` counts those left out.

    A cell that the spec marks as a `headline` has its `bindings`, whose figures are shown to its `decimals`.
    """

    location: Location
    key: dict[str, str]
    value: str
    outcome: str
    trials: tuple[Trial, ...] = ()
    operands: tuple["Explanation", ...] = ()
    more: int = 0
    bindings: tuple[Binding, ...] = ()
    decimals: int = 0
