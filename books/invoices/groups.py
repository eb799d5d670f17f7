"""Which line item each line of an invoice is, and which lines must be tied together."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from datetime import date, timedelta
from decimal import Decimal
from functools import cached_property
from typing import Literal

from ...parsers.invoices.model import InvoiceLine
from ...specs import Library, LineItem, Spec
from ...specs.headers import header_key
from ...specs.line_items import with_line_items
from ...validators.findings.dollars import ZERO
from ...validators.findings.run_totals import RunTotals

# In the order in which an invoice's lines are tied: each may rest on what those before it left billed.
Role = Literal["reversal", "original", "resettlement"]
_ROLES: tuple[Role, ...] = ("reversal", "original", "resettlement")
_DAY = timedelta(days=1)
# "Subject to resettlement" and "No adjustment" are said of an ordinary line.
_DENIED = re.compile(
    r"\b(?:no|not|non|never|without|before|pre|prior to|subject to|pending|awaiting|excl\w*|may be|will be|to be)"
    r"\b[^,;]*",
    re.IGNORECASE,
)


@dataclass(frozen=True)
class LineGroup:
    """Lines for one item, period and purpose. `spec` is the best report that holds all of the item.

    `remark` says why they cannot be tied, whatever the reports. `parts` names the lines of an item that the market
    bills in several, when these are only some of them.
    """

    lines: tuple[InvoiceLine, ...]
    role: Role
    item: str | None = None
    spec: Spec | None = None
    remark: str = ""
    parts: frozenset[str] = frozenset()

    @property
    def amount(self) -> Decimal:
        return sum((line.amount or ZERO for line in self.lines), ZERO)

    def period(self, *, other_end: bool = False) -> tuple[date | None, date | None]:
        """The first and last operating days. A To at midnight is not billed and a bare date is, unless `other_end`."""
        line = self.lines[-1]
        if line.end is not None and line.ends_at_midnight != other_end:
            return line.start, line.end - _DAY
        return line.start, line.end


def days_between(first: date | None, last: date | None) -> list[date]:
    if first is None or last is None:
        return []
    return [first + timedelta(days=offset) for offset in range((last - first).days + 1)]


class LineNames:
    """Finds a line's item among the specs. The reports of the `runs` are at hand, and their names come first."""

    def __init__(self, library: Library, runs: Sequence[RunTotals]) -> None:
        self.library = library
        self.given = {report for run in runs for report in run.reports}
        # By report, the line items that its statements name themselves.
        self.named: dict[str, set[str]] = {}
        for run in runs:
            if run.statement is not None:
                self.named.setdefault(run.statement.report, set()).add(run.line_item)
        invoices = [market.invoice for market in library.markets]
        self.ordinary = _keys(name for form in invoices for name in form.ordinary_lines)
        self.parts = {header_key(part.name): part for form in invoices for part in form.parts}
        self.words: dict[Role, list[str]] = {
            "reversal": _keys(word for form in invoices for word in form.reversal_words),
            "resettlement": _keys(word for form in invoices for word in form.resettlement_words),
        }
        self._billers_by_key: dict[str, list[tuple[Spec, LineItem]]] = {}

    def groups(self, lines: Sequence[InvoiceLine]) -> list[LineGroup]:
        """Lines for one item and period are tied together, so that no report's dollars are used twice."""
        alike: dict[object, list[LineGroup]] = {}
        for line in lines:
            single = self._group_of(line)
            key: object = line if single.remark else (single.item, single.period(), single.role)
            alike.setdefault(key, []).append(single)
        grouped = {key: _joined(singles) for key, singles in alike.items()}
        for key, reversal in list(grouped.items()):
            if reversal.role == "reversal" and not reversal.remark:
                _join_rebill(grouped, key)
        groups = map(self._whole_if_complete, grouped.values())
        return sorted(groups, key=lambda group: _ROLES.index(group.role))

    def _whole_if_complete(self, group: LineGroup) -> LineGroup:
        """All of an item's lines are tied to all of it, which needs no guess at which rows each one bills."""
        if group.parts == {part.name for part in self.parts.values() if part.line_item == group.item}:
            return replace(group, parts=frozenset())
        return group

    def name_and_role(self, line: InvoiceLine) -> tuple[str, Role]:
        """Its name as it is compared, less any word that marks it, and what such a word says that it is."""
        name, marks = header_key(line.item), header_key(line.kind)
        billers = self._billers(name)
        # A word in a line's own name marks it only if the name is not a line item's as it stands.
        for word in (*self.words["reversal"], *self.words["resettlement"]):
            if not billers and name not in self.ordinary and word in name:
                name, marks = name.replace(word, ""), marks + word
                billers = self._billers(name)
        return name, self._role_in(marks) or self._role_in(self._marks_in_comments(line, name)) or "original"

    def _role_in(self, marks: str) -> Role | None:
        return next((role for role, words in self.words.items() if any(word in marks for word in words)), None)

    def _marks_in_comments(self, line: InvoiceLine, name: str) -> str:
        """A comment may repeat a name that has such a word in it."""
        marks = " ".join(header_key(_DENIED.sub("", comment)) for comment in line.comments)
        for ordinary in (*self.ordinary, name):
            if self._role_in(ordinary):
                marks = marks.replace(ordinary, "")
        return marks

    def _group_of(self, line: InvoiceLine) -> LineGroup:
        name, role = self.name_and_role(line)
        billers = self._billers(name)
        group = LineGroup((line,), role)
        whole = [(spec, item) for spec, item in billers if item.whole]
        if not whole:
            remark = "no spec gives the whole of this line" if billers else "no spec covers this line"
            return replace(group, remark=remark)
        spec, item = whole[0]
        group = replace(group, item=item.name, spec=spec)
        if name in self.parts and self.parts[name].line_item == item.name:
            group = replace(group, parts=frozenset([self.parts[name].name]))
        if line.start is None or line.end is None or line.amount is None:
            return replace(group, remark="its period or amount is blank or cannot be read")
        return group

    def _billers(self, key: str) -> list[tuple[Spec, LineItem]]:
        if key not in self._billers_by_key:
            self._billers_by_key[key] = self._best_billers(key)
        return self._billers_by_key[key]

    def _best_billers(self, key: str) -> list[tuple[Spec, LineItem]]:
        """The reports that bill a line item, best first: confirmed before inferred, and a summary before its detail."""
        billers = self._billers_named(key)
        if not billers and key in self.parts:
            billers = self._billers_named(header_key(self.parts[key].line_item))
        markets = {spec.market.name for spec, _ in billers if spec.report in self.given}
        billers = [(spec, item) for spec, item in billers if not markets or spec.market.name in markets]
        return sorted(billers, key=lambda biller: (biller[1].basis == "inferred", -biller[0].depth()))

    def _billers_named(self, key: str) -> list[tuple[Spec, LineItem]]:
        billers = []
        for report, keys in self._keys_by_report.items():
            if key in keys:
                spec = self.library.spec(report)
                billers += [(spec, item) for item in spec.line_items if key in _keys([item.name, *item.aliases])]
            elif report in self.named:
                billers += self._named_by_statements[report].get(key, [])
        return billers

    @cached_property
    def _keys_by_report(self) -> dict[str, set[str]]:
        """The names of each report's line items, from its TOML, so that only the specs that are needed are built."""
        keys = {}
        # A report that only its family's spec covers is known from the files alone.
        for report in sorted({*self.library.reports, *self.given}):
            toml = self.library.toml(report)
            tables = () if toml.get("layout") == "estimate" else toml.get("line_items", ())
            tables = [table for table in tables if not table.get("named_by") and table.get("columns")]
            keys[report] = {key for table in tables for key in _keys([table["name"], *table.get("aliases", ())])}
        return keys

    @cached_property
    def _named_by_statements(self) -> dict[str, dict[str, list[tuple[Spec, LineItem]]]]:
        billers: dict[str, dict[str, list[tuple[Spec, LineItem]]]] = {report: {} for report in self.named}
        for report, names in self.named.items():
            spec = with_line_items(self.library.spec(report), names)
            for item in spec.line_items:
                for key in _keys([item.name, item.name + item.suffix]) if item.texts else ():
                    billers[report].setdefault(key, []).append((spec, item))
        return billers


def _joined(groups: Sequence[LineGroup]) -> LineGroup:
    """If any is for the whole item, so are all."""
    parts: frozenset[str] = frozenset()
    if all(group.parts for group in groups):
        parts = parts.union(*(group.parts for group in groups))
    lines = sorted((line for group in groups for line in group.lines), key=lambda line: line.line)
    return replace(groups[-1], lines=tuple(lines), parts=parts)


def _keys(texts: Iterable[str]) -> list[str]:
    return list(dict.fromkeys(map(header_key, texts)))


def _join_rebill(grouped: dict[object, LineGroup], reversal_key: object) -> None:
    """A reversal and the line that bills its period again are together a resettlement."""
    reversal = grouped[reversal_key]
    for role in ("resettlement", "original"):
        key = (reversal.item, reversal.period(), role)
        if key in grouped:
            grouped[key] = replace(_joined([grouped[key], reversal]), role="resettlement")
            del grouped[reversal_key]
            return
