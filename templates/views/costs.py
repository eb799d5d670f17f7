"""What `costs` says."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import asdict, fields
from decimal import Decimal

from ...books.costs.model import CostRow, Costs, Mover, per_mwh
from ...parsers.problems import plural
from ...validators.findings.dollars import ZERO
from .. import charts
from ..text import customer_label, favour, money
from .base import Fact, Tone, View
from .fields import PlainRecord, pick

_ROW_FIELDS = (*(field.name for field in fields(CostRow)), "price")
_BRIDGE_FIELDS = ("price", "volume", "other", "total")
_MOST_ROWS, _MOST_MOVERS, _MOST_MOVERS_ON_PAGE, _MOST_CAUTIONS = 20, 3, 10, 5
_MARKS = {"reported": "", "shared": "shared", "unallocated": "unallocated", "invoiced": "as invoiced"}
_MEANINGS = {
    "shared": "Shared: the zone's dollars and MWh, divided among its assets by each hour's metered load.",
    "unallocated": "Unallocated: the reports of the latest run do not say where these dollars arose.",
    "invoiced": "As invoiced: no report bills this line item in the month, so the amount is the invoices'.",
}


def _span(months: Sequence[str]) -> str:
    if len(months) <= 2:
        return " and ".join(months)
    return f"{len(months)} months from {months[0]} to {months[-1]}"


class CostsView(View[Costs]):
    title = "Costs"

    @property
    def _has_several_customers(self) -> bool:
        return len({row.customer for row in (*self.result.rows, *self.result.against_rows)}) > 1

    def verdict(self) -> tuple[Tone, str]:
        costs = self.result
        text = f"{_span(costs.months)} {'cost' if costs.total <= 0 else 'earned'} {money(abs(costs.total))}"
        if self._has_several_customers:
            text += " over all customers"
        if costs.bridge is not None:
            is_more = (costs.bridge.total < 0) == (costs.total <= 0)
            text += f", {money(abs(costs.bridge.total))} {'more' if is_more else 'less'} than {_span(costs.against)}"
        if costs.cautions:
            return "warn", f"{text}; the figures are not complete"
        return "good", text

    def net_amount(self) -> Decimal:
        return self.result.total

    def dollars_fact(self) -> Fact:
        return Fact("Net amount", money(self.result.total), favour(self.result.total))

    def found_fact(self) -> Fact:
        return self._side_fact("load")

    def extent_fact(self) -> Fact:
        return self._side_fact("generation")

    def _side_fact(self, side: str) -> Fact:
        rows = [row for row in self.result.rows if row.side == side]
        if not rows:
            return Fact(side.capitalize(), "none shown", "no report gives MWh of it")
        mwh, amount = sum((row.mwh for row in rows), ZERO), sum((row.amount for row in rows), ZERO)
        price = per_mwh(amount, mwh)
        detail = money(amount) if price is None else f"{money(amount)}, at {money(price)}/MWh"
        return Fact(side.capitalize(), f"{mwh:,.3f} MWh", detail)

    def customer_facts(self) -> list[Fact]:
        totals: dict[str | None, Decimal] = {}
        for row in self.result.rows if self._has_several_customers else ():
            totals[row.customer] = totals.get(row.customer, ZERO) + row.amount
        return [Fact(customer_label(customer), money(total, signed=True), "") for customer, total in totals.items()]

    def _headers(self) -> list[str]:
        """Of the columns that say what a row is for."""
        views = [view for view in self.result.by if view != "customer"]
        if self._has_several_customers or "customer" in self.result.by:
            views.insert(0, "customer")
        if len(self.result.months) > 1:
            views.insert(0, "month")
        return [view.replace("-", "_") for view in (*views, "side")]

    def _table(self, rows: Sequence[CostRow]) -> list[list[str]]:
        """The header, and each row's texts. The last four are the three figures and the mark."""
        names = self._headers()
        table = [[*(name.replace("_", " ").capitalize() for name in names), "MWh", "Amount", "$/MWh", ""]]
        for row in rows:
            labels = [" ".join(filter(None, (getattr(row, name), getattr(row, f"{name}_name", "")))) for name in names]
            mwh = "" if row.side == "other" else f"{row.mwh:,.3f}"
            table.append(
                [*labels, mwh, money(row.amount), "" if row.price is None else money(row.price), _MARKS[row.basis]]
            )
        return table

    def _mover_name(self, mover: Mover) -> str:
        name = mover.line_item if mover.side == "other" else f"{mover.line_item}, {mover.side}"
        if mover.location:
            name += f" at {mover.location_name or mover.location}"
        return f"{customer_label(mover.customer)}: {name}" if self._has_several_customers else name

    def _cautions(self) -> list[str]:
        if self._has_several_customers:
            return [f"{customer_label(caution.customer)}: {caution.message}" for caution in self.result.cautions]
        return [caution.message for caution in self.result.cautions]

    def _meanings(self) -> list[str]:
        bases = {row.basis for row in self.result.rows}
        return [meaning for basis, meaning in _MEANINGS.items() if basis in bases]

    def leading_lines(self, *, everything: bool) -> Iterator[str]:
        rows = self.result.rows
        table = self._table(rows if everything else rows[:_MOST_ROWS])
        widths = [max(map(len, column)) for column in zip(*table, strict=True)]
        figures = range(len(widths) - 4, len(widths) - 1)
        for texts in table:
            cells = (
                text.rjust(widths[at]) if at in figures else text.ljust(widths[at]) for at, text in enumerate(texts)
            )
            yield "  ".join(cells).rstrip()
        if left_out := len(rows) + 1 - len(table):
            yield f"... and {plural(left_out, 'other row')}: see --all, --html or --csv."
        yield from self._meanings()

    def lines_before_findings(self) -> Iterator[str]:
        bridge = self.result.bridge
        if bridge is None:
            return
        parts = ", ".join(f"{name} {money(getattr(bridge, name), signed=True)}" for name in _BRIDGE_FIELDS)
        yield f"Against {_span(self.result.against)}: {parts}. A minus costs you more."
        for mover in bridge.movers[:_MOST_MOVERS]:
            yield f"  {self._mover_name(mover)}: {money(mover.total, signed=True)}"

    def lines_after_findings(self, *, everything: bool) -> Iterator[str]:
        cautions = self._cautions()
        yield from cautions if everything else cautions[:_MOST_CAUTIONS]
        if not everything and cautions[_MOST_CAUTIONS:]:
            yield f"... and {len(cautions) - _MOST_CAUTIONS:,} more: see --all."

    def extra_totals(self) -> PlainRecord:
        totals = pick(self.result, ("months", "against", "by", "total"))
        if self.result.bridge is not None:
            totals["bridge"] = pick(self.result.bridge, _BRIDGE_FIELDS)
        return totals

    def summary_rows(self) -> list[tuple[object, ...]]:
        bridge, against = self.result.bridge, f"against {_span(self.result.against)}"
        parts = [(f"Bridge: {name}", getattr(bridge, name), against) for name in _BRIDGE_FIELDS] if bridge else []
        return [*parts, *(("Note", text) for text in (*self._cautions(), *self._meanings()))]

    def tables(self) -> dict[str, Iterable[PlainRecord]]:
        costs = self.result
        return {
            "rows": self.main_table()[1],
            "against_rows": (pick(row, _ROW_FIELDS) for row in costs.against_rows),
            "movers": map(asdict, costs.bridge.movers if costs.bridge else ()),
            "cautions": map(asdict, costs.cautions),
        }

    def main_table(self) -> tuple[tuple[str, ...], Iterator[PlainRecord]]:
        return _ROW_FIELDS, (pick(row, _ROW_FIELDS) for row in self.result.rows)

    def columns_when_empty(self) -> dict[str, tuple[str, ...]]:
        return {"rows": _ROW_FIELDS}

    def page_values(self) -> dict[str, object]:
        costs, bridge = self.result, self.result.bridge
        waterfall = None
        if bridge is not None:
            steps = {"Price": bridge.price, "Volume": bridge.volume, "Other": bridge.other}
            waterfall = charts.waterfall((_span(costs.against), costs.total - bridge.total), steps, _span(costs.months))
        movers = bridge.movers[:_MOST_MOVERS_ON_PAGE] if bridge else ()
        return {
            "table": self._table(costs.rows),
            "waterfall": waterfall,
            "movers": [(self._mover_name(mover), mover) for mover in movers],
            "cautions": self._cautions(),
            "meanings": self._meanings(),
        }
