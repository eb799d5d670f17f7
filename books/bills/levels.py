"""The level of each dollar of an invoice, and what would raise it."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Sequence
from decimal import Decimal

from ...validators.billing.entries import Entry
from ...validators.findings.dollars import ZERO
from ..invoices.model import Tie
from .model import Levels, NextStep

_LEARN = "give reports and --specs for the lines that no spec covers"


def levels_of(ties: Sequence[Tie], estimated: Collection[tuple[str, int]]) -> tuple[Levels, tuple[NextStep, ...]]:
    """One invoice's gross dollars by level, and the steps that would raise them, largest first.

    `estimated` has the file and line of each line that was held against an estimate.
    """
    answered_by = {(tie.invoice.path, line.line): tie for tie in ties for line in tie.beside}
    levels = Levels()
    steps: dict[str, Decimal] = defaultdict(lambda: ZERO)
    for tie in ties:
        place, gross = (tie.invoice.path, tie.line.line), abs(tie.line.amount or ZERO)
        # A reversal is tied together with its rebill, which has the reports for both.
        tie = answered_by.get(place, tie)
        if tie.outcome in ("not_checked", "reversed") or tie.why_not_priced:
            levels += Levels(estimated=gross) if place in estimated else Levels(not_checked=gross)
            steps[_step_for_unchecked(tie)] += gross
            continue
        # A change between two runs is only as well checked as the worse of them.
        sides = ([entry for entry, sign in tie.parts if sign == side] for side in (1, -1))
        shares = [_Shares(entries) for entries in sides if any(entry.amount for entry in entries)]
        worse = min(shares, key=lambda side: side.recomputed, default=_Shares([]))
        recomputed = worse.of(gross, worse.recomputed)
        levels += Levels(recomputed=recomputed, tied=gross - recomputed)
        for report, share in worse.wanted.items():
            steps[f"download {report}"] += worse.of(gross, share)
    ranked = sorted(steps.items(), key=lambda step: (-step[1], step[0]))
    return levels, tuple(NextStep(action, dollars) for action, dollars in ranked if dollars)


def levels_of_run(entry: Entry) -> Levels:
    """The size of what a run bills. What was not recomputed is taken on trust, and so stands as `tied`."""
    shares, size = _Shares([entry]), abs(entry.amount or ZERO)
    recomputed = shares.of(size, shares.recomputed)
    return Levels(recomputed=recomputed, tied=size - recomputed)


class _Shares:
    """The shares of some runs' dollars that were `recomputed`, and that each `wanted` report bears on."""

    def __init__(self, entries: Iterable[Entry]) -> None:
        sizes = [(total, abs(total.amounts.get(entry.date, ZERO))) for entry in entries for total in entry.sources]
        whole = sum(size for _, size in sizes) or 1
        self.recomputed = sum((size * Decimal(total.proof.recomputed) for total, size in sizes), ZERO) / whole
        self.wanted: dict[str, Decimal] = defaultdict(Decimal)
        for total, size in sizes:
            for report, share in total.proof.wanted:
                self.wanted[report] += size * Decimal(share) / whole

    @staticmethod
    def of(gross: Decimal, share: Decimal) -> Decimal:
        return min((gross * share).quantize(ZERO), gross)


def _step_for_unchecked(tie: Tie) -> str:
    if tie.outcome == "reversed":
        return "state the invoice's sign (--invoice-sign)"
    if tie.line.statement and tie.missing:
        return "download the statements that it names"
    if tie.line_item is None and not tie.line.statement:
        return _LEARN
    return f"{tie.line_item or tie.line.item}: {tie.why_not_priced or tie.remark}"
