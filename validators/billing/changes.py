"""What an error is worth in a column that bills a run's change."""

import numpy as np

from ..engine.money import Worth, billed_rows, cents
from ..engine.trace import Trace


def with_changes(worths: dict[str, Worth], trace: Trace) -> dict[str, Worth]:
    """`worths`, and the differences that start in a line item's `change`.

    Those count in every run, and not just the latest: the next run bills its own change, and puts nothing right. What
    only follows from a wrong amount is counted there.
    """
    by_item = dict(worths)
    for report in dict.fromkeys(move.frame.report for move in trace.moves.values()):
        if report.spec is None or not any(item.change for item in report.spec.line_items):
            continue
        for item, frame, signs in billed_rows(trace.before, report):
            move = trace.moves.get((frame.table, item.change or ""))
            if move is None:
                continue
            own = cents(move.own * signs)
            if own.any():
                earlier = by_item.get(item.name, Worth({}, {}, {}))
                by_item[item.name] = Worth(
                    causes=earlier.causes | {move.key: own},
                    billed=earlier.billed | {move.key: own},
                    estimated=earlier.estimated | {move.key: np.zeros(len(own), bool)},
                )
    return by_item
