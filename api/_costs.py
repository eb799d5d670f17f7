"""`tieout.costs`, and what it returns."""

from collections.abc import Iterable, Sequence
from datetime import date
from decimal import Decimal
from typing import TYPE_CHECKING

from ._results import Result
from .workspace.settings import OnePath

if TYPE_CHECKING:
    from .books.costs.model import Bridge, Caution, CostRow, Costs


class CostsResult(Result):
    """What `costs` found. `to_frame` has its rows."""

    _result: "Costs"

    @property
    def rows(self) -> Sequence["CostRow"]:
        """Each has `mwh`, `amount` and `price`. Load is negative in the first two."""
        return self._result.rows

    @property
    def total(self) -> Decimal:
        """The rows' amounts, positive when the ISO owes. It is the sum over all customers."""
        return self._result.total

    @property
    def bridge(self) -> "Bridge | None":
        """With `against`: the change's `price`, `volume`, `other` and `total`, and its `movers`."""
        return self._result.bridge

    @property
    def cautions(self) -> Sequence["Caution"]:
        """What the months lack."""
        return self._result.cautions


def costs(
    month: str | Iterable[str] = (),
    *,
    against: str | Iterable[str] = (),
    by: str | Iterable[str] = "line-item",
    workspace: OnePath | None = None,
    as_of: date | str | None = None,
) -> CostsResult:
    """What a workspace's months cost, by default the latest. A month is "2026-07", and a span "2026-01..2026-06".

    `by` is customer, line-item, subaccount, location or asset, or several. It writes nothing but the cache.
    """
    from ._routine import routine_of
    from .books.costs.command import read_months, read_views
    from .workspace.questions.costs import costs as costs_of

    asked = read_months(_texts(month)), read_months(_texts(against)), read_views(_texts(by))
    with routine_of(workspace, as_of) as routine:
        return CostsResult(costs_of(routine.workspace, routine.result, *asked), routine.workspace.settings)


def _texts(given: str | Iterable[str] | None) -> list[str]:
    return [given] if isinstance(given, str) else list(given or ())
