"""Check wholesale electricity settlement reports. The names in `__all__` are the whole public API."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from ._close import close
    from ._commands import check, diff, dispute, estimate, init, invoice, learn, ledger, read, review, run, shadow
    from ._costs import CostsResult, costs
    from ._fetch import fetch
    from ._import import import_specs
    from ._results import DiffResult, EstimateResult, LedgerResult, Report, Result, RunResult
    from .parsers.problems import InputError
    from .specs import SpecError, TieoutError
    from .validators.findings.finding import Finding

__all__ = [
    "CostsResult",
    "DiffResult",
    "EstimateResult",
    "Finding",
    "InputError",
    "LedgerResult",
    "Report",
    "Result",
    "RunResult",
    "SpecError",
    "TieoutError",
    "check",
    "close",
    "costs",
    "diff",
    "dispute",
    "estimate",
    "fetch",
    "import_specs",
    "init",
    "invoice",
    "learn",
    "ledger",
    "read",
    "review",
    "run",
    "shadow",
]

_HOMES = {
    **dict.fromkeys(
        ("check", "diff", "dispute", "estimate", "invoice", "learn", "ledger", "read", "shadow"), "._commands"
    ),
    **dict.fromkeys(("init", "review", "run"), "._commands"),
    **dict.fromkeys(("DiffResult", "EstimateResult", "LedgerResult", "Report", "Result", "RunResult"), "._results"),
    **dict.fromkeys(("SpecError", "TieoutError"), ".specs"),
    "close": "._close",
    **dict.fromkeys(("CostsResult", "costs"), "._costs"),
    "fetch": "._fetch",
    "import_specs": "._import",
    "InputError": ".parsers.problems",
    "Finding": ".validators.findings.finding",
}


def __getattr__(name: str) -> Any:
    # Loaded on first use, so that `tieout --help` does not wait for NumPy.
    if name == "__version__":
        return import_module("importlib.metadata").version("tieout")
    if name not in _HOMES:
        raise AttributeError(f"module 'tieout' has no attribute '{name}'")
    return getattr(import_module(_HOMES[name], __name__), name)


def __dir__() -> list[str]:
    return __all__
