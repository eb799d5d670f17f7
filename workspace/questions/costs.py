"""`costs`: the ledger's dollars with their MWh, by hour and place."""

from ...books.costs.amounts import Amounts, amounts_in_force
from ...books.costs.command import make_costs
from ...books.costs.model import Costs
from ...books.ledger.model import Ledger
from ...validators.billing.pieces import DayPieces
from ..workspace import Workspace


def costs(
    workspace: Workspace,
    ledger: Ledger,
    months: tuple[str, ...] = (),
    against: tuple[str, ...] = (),
    by: tuple[str, ...] = ("line-item",),
) -> Costs:
    """`ledger` must be this workspace's. The months and views are as `read_months` and `read_views` give them."""
    return make_costs(ledger, workspace.every_invoice.settlements, _days(workspace), months, against, by)


def every_amount(workspace: Workspace, ledger: Ledger) -> Amounts:
    return amounts_in_force(_days(workspace), workspace.every_invoice.settlements, ledger.months)


def _days(workspace: Workspace) -> list[DayPieces]:
    return [result.pieces for result in workspace.days.results if result.pieces is not None]
