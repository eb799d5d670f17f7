"""What the result of `shadow` says."""

from collections.abc import Iterable, Iterator
from dataclasses import asdict
from decimal import Decimal

from ...parsers.problems import counted
from ...validators.shadow.model import Shadow
from ..text import money, share
from .base import Fact, View
from .fields import PlainRecord, pick

_SHADOWED_FIELDS = ("line_item", "date", "place", "iso", "shadow", "difference", "estimated", "customer")


class ShadowView(View[Shadow]):
    title = "Shadow settlement"

    def clean_text(self) -> str:
        if self.result.unlisted:
            return "No differences above the thresholds"
        return super().clean_text()

    def found_fact(self) -> Fact:
        listed = sum(len(group.positions) for group in self.result.findings.groups if group.code == "own_differs")
        return Fact(
            label="Own figures that differ",
            value=f"{listed + self.result.unlisted:,}",
            detail=f"of {self._figures_compared():,} compared",
        )

    def extent_fact(self) -> Fact:
        compared = self._figures_compared()
        figures = sum(column.rows for column in self.result.coverage)
        columns = counted(len(self.result.coverage), "column")
        return Fact(
            label="Own data covers",
            value=share(compared, figures),
            detail=f"{compared:,} of {counted(figures, 'figure')} in the {columns} given",
        )

    def _figures_compared(self) -> int:
        return sum(column.covered for column in self.result.coverage)

    def lines_before_findings(self) -> Iterator[str]:
        result = self.result
        for item, difference in result.by_line_item.items():
            billed = sum((row.iso for row in result.shadowed if row.line_item == item), Decimal(0))
            shadow = billed + difference
            yield f"{item}: ISO {money(billed)}, shadow {money(shadow)}, difference {money(difference, signed=True)}"
        if result.unlisted:
            unlisted = f"{counted(result.unlisted, 'difference')} worth {money(result.unlisted_amount)}"
            yield f"Under the thresholds, and in the total: {unlisted}"

    def extra_totals(self) -> PlainRecord:
        return {"unlisted": {"count": self.result.unlisted, "impact": self.result.unlisted_amount}}

    def tables(self) -> dict[str, Iterable[PlainRecord]]:
        return {
            "findings": self.finding_records(),
            "shadow": (pick(row, _SHADOWED_FIELDS) for row in self.result.shadowed),
            "coverage": map(asdict, self.result.coverage),
        }
