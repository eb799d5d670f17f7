"""What each command's result says, for every output format to lay out.

To add a command, write a subclass of `View` in a module here, enter it in `_VIEWS`, and give it a page,
`html/<command>.html`.
"""

from typing import Any

from ...validators.results.result import CommandResult
from .base import View
from .check import CheckView
from .diff import DiffView
from .estimate import EstimateView
from .invoice import InvoiceView
from .ledger import LedgerView
from .shadow import ShadowView

_VIEWS: dict[str, type[View[Any]]] = {
    "check": CheckView,
    "diff": DiffView,
    "shadow": ShadowView,
    "invoice": InvoiceView,
    "estimate": EstimateView,
    "ledger": LedgerView,
}


def view_of(result: CommandResult) -> View[Any]:
    """The view of a result, chosen by `result.command`.

    Commands that make no report, such as `fill`, have no view and raise KeyError.
    """
    return _VIEWS[result.command](result)
