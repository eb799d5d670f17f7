"""Why a difference that seems to move no bill may still be worth money."""

from functools import cached_property

import numpy as np

from ...parsers.report import Array, ReportFile
from ...specs import Spec
from ...specs.formula import addresses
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

    def half_followed(self, frame: Frame, name: str) -> Array:
        """For each cell, why its dollars are only a part: it also moves a line that was billed, by an absent report."""
        reasons = np.full(len(frame), None)
        move = self.trace.moves.get((frame.table, name))
        if move is not None:
            for reason, causes in self._into_absent_reports:
                reasons[np.isin(move.cells(frame.indices), causes)] = reason
        return reasons

    @cached_property
    def _into_absent_reports(self) -> list[tuple[NotPriced, Array]]:
        """A day-ahead quantity's real-time side may cancel it, so the one side alone is no figure."""
        given = set(map(name_of, self.billing.day.reports))
        stops = []
        for report in self.billing.day.latest:
            if report.spec is None or not any(table in report.tables.values() for table, _ in self.trace.moves):
                continue
            for reader in report.spec.readers():
                items = [item.name for item in reader.line_items if item.name in self.billing.runs]
                items = [item for item in items if not report.spec.bills(item) and not self._is_followed(report, item)]
                if reader.report not in given and items:
                    text = f"it also moves {items[0]}, which may cancel it: add {reader.report}"
                    stops.append((NotPriced(text, casts_doubt=True), self._causes_read_by(reader, report)))
        return stops[::-1]

    def _is_followed(self, report: ReportFile, item: str) -> bool:
        """Whether a report that is at hand reads this one, and bills the item."""
        readers = (other.spec for other in self.billing.day.latest if other.spec)
        return any(name_of(report) in spec.partners and spec.bills(item) for spec in readers)

    def _causes_read_by(self, reader: Spec, report: ReportFile) -> Array:
        causes = [np.zeros(0, np.int64)]
        for rule in reader.rules:
            for address in addresses(rule.formula, (None, rule.section)):
                table = report.tables.get(address.section) if address.report == name_of(report) else None
                move = self.trace.moves.get((table, address.column)) if table else None
                if move is not None:
                    causes.append(move.origin[move.delta != 0])
        return np.concatenate(causes)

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
