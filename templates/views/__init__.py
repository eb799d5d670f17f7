"""What each command's result says, for every output format to lay out.

To add a command, write a subclass of `View` in a module here named after it, enter it in `_VIEWS`, and give it a
page, `html/<command>.html`.
"""

from importlib import import_module
from typing import Any

from ...validators.findings.result import CommandResult
from .base import View

# Each is in the module of its command's name. Importing them all would add a tenth to a short command.
_VIEWS = {
    "check": "CheckView",
    "diff": "DiffView",
    "shadow": "ShadowView",
    "invoice": "InvoiceView",
    "estimate": "EstimateView",
    "ledger": "LedgerView",
    "run": "RunView",
    "costs": "CostsView",
}


def view_of(result: CommandResult) -> View[Any]:
    """The view of a result, chosen by `result.command`.

    Commands that make no report, such as `fill`, have no view and raise KeyError.
    """
    name = _VIEWS[result.command]
    view: View[Any] = getattr(import_module(f".{result.command}", __name__), name)(result)
    return view
