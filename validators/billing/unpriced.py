"""Why a difference that seems to move no bill may still be worth money."""

from functools import cached_property

import numpy as np

from ...parsers.report import Array, ReportFile
from ..engine.context import Frame
from ..engine.dead_ends import dead_ends
from ..engine.trace import Trace
from ..findings.dollars import NotPriced
from ..runs.settlement_runs import name_of
from .billing import Billing

_NO_RULE = NotPriced("no rule carries it from this row to a billed amount", casts_doubt=False)


class BrokenWays:
    """Where the way from a trace's causes to the bill is broken."""

    def __init__(self, billing: Billing, trace: Trace) -> None:
        self.billing = billing
        self.trace = trace

    @cached_property
    def _dead_ends(self) -> Array:
        return dead_ends(self.trace, self.billing.day.latest)

    def reasons(self, frame: Frame, name: str) -> Array:
        """For each of `frame`'s cells of column `name`, why it cannot be priced, or None if nothing is in the way."""
        reasons = np.full(len(frame), None)
        move = self.trace.moves.get((frame.table, name))
        if move is None or not len(frame) or frame.report not in self.billing.day.latest:
            return reasons
        for_whole_file = self.of_file(frame.report)
        if for_whole_file:
            reasons[:] = for_whole_file
        else:
            reasons[np.isin(move.cells(frame.indices), self._dead_ends)] = _NO_RULE
        return reasons

    def of_file(self, report: ReportFile) -> NotPriced | None:
        """Why nothing in a file can be priced."""
        assert report.spec is not None
        later = self.billing.later_run(report)
        if later is not None:
            text = f"the day was settled again on {later.first_stamp:%Y-%m-%d}: add {name_of(report)} from that run"
            return NotPriced(text, casts_doubt=True)
        for (_, table), zoned in self.billing.day.context.zoned.items():
            if zoned.why_not and table in report.tables.values():
                return NotPriced(zoned.why_not, casts_doubt=False)
        if report.spec.line_items or report.spec.supplies or self._is_read(report):
            return None
        billing_readers = sorted(spec.report for spec in report.spec.readers() if spec.line_items)
        if billing_readers:
            text = f"it is billed through {billing_readers[0]}: add that report, from the same settlement run"
            return NotPriced(text, casts_doubt=False)
        return None

    def _is_read(self, report: ReportFile) -> bool:
        day = self.billing.day
        return any(report in day.context.partners.get(reader, {}).values() for reader in day.latest)
