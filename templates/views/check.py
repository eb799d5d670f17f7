"""What the result of `check` says."""

from collections.abc import Iterator

from ...parsers.problems import counted
from ...validators.results.result import CommandResult, OutcomeCounts
from ..gaps import gaps
from ..text import clipped, share
from .base import Fact, View

_MOST_GAPS = 3
_MOST_PAIRS = 3


class CheckView(View[CommandResult]):
    title = "Discrepancy report"

    def found_fact(self) -> Fact:
        cells, findings = self.result.cells, self.result.findings
        discrepancies = counted(cells.discrepancy, "discrepancy", "discrepancies")
        detail = f"{cells.exact:,} exact, {cells.rounding:,} within rounding, {discrepancies}"
        knock_ons = findings.count_of("error", knock_on=True) + findings.count_of("warning", knock_on=True)
        if knock_ons:
            detail += f", including {counted(knock_ons, 'knock-on')}"
        return Fact(label="Checked", value=counted(cells.checked, "figure"), detail=detail)

    def extent_fact(self) -> Fact:
        return not_checked_fact(self.result.cells)

    def lines_after_findings(self, *, everything: bool) -> Iterator[str]:
        yield from self._gap_lines(everything=everything)
        pairs = self.pairing_lines()
        if everything or len(pairs) <= _MOST_PAIRS:
            yield from pairs
        else:
            yield f"paired: {counted(len(pairs), 'pair')} of files, listed by --all and --html"

    def _gap_lines(self, *, everything: bool) -> Iterator[str]:
        listed = gaps(self.result)
        left_out = []
        if not everything:
            listed, left_out = listed[:_MOST_GAPS], listed[_MOST_GAPS:]
        for gap in listed:
            yield f"not checked: {clipped(gap.reason, 200)} ({counted(gap.cells, 'figure')} of {gap.report})"
        if left_out:
            cells = sum(gap.cells for gap in left_out)
            yield f"not checked: {counted(cells, 'figure')} for other reasons"


def not_checked_fact(cells: OutcomeCounts) -> Fact:
    detail = f"{cells.not_checked:,} of {counted(cells.total, 'derived figure')}"
    if not cells.total:
        return Fact(label="Not checked", value="all", detail=detail)
    return Fact(label="Not checked", value=share(cells.not_checked, cells.total), detail=detail)
