"""What the result of `shadow` says."""

from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import asdict, replace

from ...books.requests.meter_deadlines import schedules_of
from ...parsers.problems import plural
from ...validators.findings.dollars import ZERO
from ...validators.findings.finding import Finding
from ...validators.shadow.model import Shadow, Shadowed
from ..series_charts import MOST_SERIES, series_charts
from ..text import customer_label, money, share
from .base import Fact, View
from .fields import PlainRecord, pick
from .meter_deadlines import by_urgency, deadline_lines, deadline_records

_SHADOWED_FIELDS = ("line_item", "date", "place", "iso", "shadow", "difference", "estimated", "customer")
_ASSET_FIELDS = ("only_in", "name", "column", "report", "customer", "file", "line", "mwh", "estimate")
_DOUBTS = ("own_sign", "own_scale", "own_shift")


class ShadowView(View[Shadow]):
    title = "Shadow settlement"

    def found_text(self) -> str | None:
        """A difference is nobody's error until the user says so, and a fault in their file is not the ISO's."""
        result = self.result
        own_files = {file.path for file in result.files if file.status == "own_data"}
        unread = {file.path for file in result.unread}
        counts: Counter[tuple[str, str]] = Counter()
        for item in result.findings.items:
            if not isinstance(item, Finding):
                if item.severity == "error" and item.causes is None:
                    counts[_kind_of(item.code, is_own=False)] += len(item)
            elif item.severity == "error" and item.file not in unread:
                counts[_kind_of(item.code, is_own=item.file in own_files)] += 1
        phrases = [f"{plural(count, noun)}{where}" for (noun, where), count in sorted(counts.items()) if count]
        return "; ".join(phrases) or super().found_text()

    def clean_text(self) -> str:
        if self.result.unlisted:
            return "No differences above the thresholds"
        return "No differences in what was compared"

    def dollars_fact(self) -> Fact:
        fact = super().dollars_fact()
        items = [item for item, amount in self.result.by_line_item.items() if amount]
        details = [fact.detail]
        if items:
            details += ["if your data is right", f"{' and '.join(items)} only"]
        lacking = sum(asset.only_in == "iso" and asset.is_telling for asset in self.result.assets)
        if lacking:
            details.append(f"leaves out {plural(lacking, 'asset')} that your data lacks")
        return replace(fact, detail="; ".join(details))

    def found_fact(self) -> Fact:
        listed = sum(len(group.positions) for group in self.result.findings.groups if group.code == "own_differs")
        return Fact(
            label="Own figures that differ",
            value=f"{listed + self.result.unlisted:,}",
            detail=f"of {self._figures_compared():,} compared",
        )

    def extent_fact(self) -> Fact:
        """The smaller of two shares: of the ISO's figures that were compared, and of ours."""
        result, compared = self.result, self._figures_compared()
        figures = sum(column.rows for column in result.coverage)
        value = share(compared, figures)
        detail = f"{compared:,} of the ISO's {plural(figures, 'figure')} in the "
        detail += f"{plural(len(result.coverage), 'column')} given"
        if result.own_figures_used < result.own_figures:
            detail += f"; {result.own_figures_used:,} of your {result.own_figures:,} were used"
            if result.own_figures_used * figures < compared * result.own_figures:
                value = share(result.own_figures_used, result.own_figures)
        return Fact(label="Own data covers", value=value, detail=detail)

    def _figures_compared(self) -> int:
        return sum(column.covered for column in self.result.coverage)

    def lines_before_findings(self) -> Iterator[str]:
        result = self.result
        by_item: dict[tuple[str | None, str], list[Shadowed]] = {}
        for row in result.shadowed:
            by_item.setdefault((row.customer, row.line_item), []).append(row)
        for (customer, item), rows in by_item.items():
            if not any(row.difference for row in rows):
                continue
            billed, difference = (sum((getattr(row, name) for row in rows), ZERO) for name in ("iso", "difference"))
            name = f"{customer_label(customer)}, {item}" if len(result.by_customer) > 1 else item
            days = len({row.date for row in rows})
            name += f", over {days} days" if days > 1 else ""
            shadow = billed + difference
            yield f"{name}: ISO {money(billed)}, shadow {money(shadow)}, difference {money(difference, signed=True)}"
        if result.unlisted:
            unlisted = f"{plural(result.unlisted, 'difference')} worth {money(result.unlisted_amount)}"
            yield f"Under the thresholds, and in the total: {unlisted}"
        yield from deadline_lines(schedules_of(result))

    def page_values(self) -> dict[str, object]:
        return {
            "series_charts": series_charts(self.result.plots),
            "plots_left_out": len(self.result.plots[MOST_SERIES:]),
            "meter_schedules": by_urgency(schedules_of(self.result)),
        }

    def extra_totals(self) -> PlainRecord:
        return {
            "unlisted": {"count": self.result.unlisted, "impact": self.result.unlisted_amount},
            "own_figures": {"given": self.result.own_figures, "used": self.result.own_figures_used},
        }

    def tables(self) -> dict[str, Iterable[PlainRecord]]:
        return {
            "findings": self.finding_records(),
            "shadow": (pick(row, _SHADOWED_FIELDS) for row in self.result.shadowed),
            "coverage": map(asdict, self.result.coverage),
            "assets": (pick(asset, _ASSET_FIELDS) for asset in self.result.assets),
            "meter_deadlines": deadline_records(schedules_of(self.result)),
        }


def _kind_of(code: str, *, is_own: bool) -> tuple[str, str]:
    """What the verdict counts an error as: a noun, and the words after it."""
    if code == "own_differs":
        return "difference", ""
    if code in _DOUBTS:
        return "doubt", " about a sign, unit or time"
    if code == "own_unmatched":
        return "meter", " with energy that the ISO has no row for"
    if is_own:
        return "fault", " in your own data"
    return "error", " in the reports"
