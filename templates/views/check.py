"""What the result of `check` says."""

from collections.abc import Iterable, Iterator

from ...parsers.problems import plural
from ...validators.findings.result import CommandResult, OutcomeCounts
from ..gaps import gaps
from ..text import clipped, share
from . import billed
from .base import Fact, Tone, View
from .fields import PlainRecord

_MOST_GAPS = 2
_MOST_PAIRS = 3


class CheckView(View[CommandResult]):
    title = "Discrepancy report"

    def verdict(self) -> tuple[Tone, str]:
        """A file that was only held against itself is never given a clean bill."""
        tone, verdict = super().verdict()
        learned = sum(len(group.positions) for group in self.result.findings.groups if group.code == "learned")
        if not learned:
            return tone, verdict
        subject = (
            "1 file was held only against its" if learned == 1 else f"{learned:,} files were held only against their"
        )
        caveat = f"{subject} own patterns, which cannot show a formula that is wrong everywhere"
        return ("warn" if tone == "good" else tone), f"{verdict}. {caveat}"

    def found_fact(self) -> Fact:
        total = self.result.dollar_coverage.total
        return billed.billed_fact(total) if total.billed else self._figures_fact()

    def extent_fact(self) -> Fact:
        """Figures take second place to dollars. Where nothing is billed, they are all that there is to count."""
        if not self.result.dollar_coverage.total.billed:
            return not_checked_fact(self.result.cells)
        figures = self._figures_fact()
        detail = f"{figures.detail}; {self.result.cells.not_checked:,} more not checked"
        return Fact(label=figures.label, value=figures.value, detail=detail)

    def _figures_fact(self) -> Fact:
        cells, findings = self.result.cells, self.result.findings
        discrepancies = plural(cells.discrepancy, "discrepancy", "discrepancies")
        detail = f"{cells.exact:,} exact, {cells.rounding:,} within rounding, {discrepancies}"
        knock_ons = findings.count_of("error", knock_on=True) + findings.count_of("warning", knock_on=True)
        if knock_ons:
            detail += f", including {plural(knock_ons, 'knock-on')}"
        return Fact(label="Checked", value=plural(cells.checked, "figure"), detail=detail)

    def lines_under_facts(self, *, everything: bool) -> Iterator[str]:
        return billed.billed_lines(self.result.dollar_coverage, everything=everything)

    def extra_totals(self) -> PlainRecord:
        return billed.billed_totals(self.result.dollar_coverage)

    def tables(self) -> dict[str, Iterable[PlainRecord]]:
        return {
            **super().tables(),
            "dollars_by_line_item": billed.line_item_records(self.result.dollar_coverage),
            "taken_on_trust": billed.trusted_records(self.result.dollar_coverage),
        }

    def summary_rows(self) -> list[tuple[object, ...]]:
        total = self.result.dollar_coverage.total
        if not total.billed:
            return []
        rows: list[tuple[object, ...]] = [
            ("Billed, gross", total.billed),
            ("Recomputed", total.recomputed),
            ("Only estimated", total.estimated),
            ("Not checked", total.not_checked),
        ]
        download = billed.download_text(self.result.dollar_coverage)
        if download:
            rows.append(("Download next", download))
        return rows

    def page_values(self) -> dict[str, object]:
        return {"percent": billed.percent, "download": billed.download_text(self.result.dollar_coverage)}

    def lines_after_findings(self, *, everything: bool) -> Iterator[str]:
        yield from self._gap_lines(everything=everything)
        pairs = self.pairing_lines()
        if everything or len(pairs) <= _MOST_PAIRS:
            yield from pairs
        else:
            yield f"paired: {plural(len(pairs), 'pair')} of files, listed by --all and --html"

    def _gap_lines(self, *, everything: bool) -> Iterator[str]:
        listed = gaps(self.result)
        left_out = []
        if not everything and len(listed) > _MOST_GAPS + 1:
            listed, left_out = listed[:_MOST_GAPS], listed[_MOST_GAPS:]
        for gap in listed:
            yield f"not checked: {clipped(gap.reason, 200)} ({plural(gap.cells, 'figure')} of {gap.report})"
        if left_out:
            cells = sum(gap.cells for gap in left_out)
            yield f"not checked: {plural(cells, 'figure')} for other reasons"


def not_checked_fact(cells: OutcomeCounts) -> Fact:
    detail = f"{cells.not_checked:,} of {plural(cells.total, 'derived figure')}"
    if not cells.total:
        return Fact(label="Not checked", value="all", detail=detail)
    return Fact(label="Not checked", value=share(cells.not_checked, cells.total), detail=detail)
