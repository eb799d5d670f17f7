"""Setting an invoice's lines against what the reports bill."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import date, timedelta
from decimal import Decimal

from ...parsers.invoice import InvoiceLine
from ...specs import Library, LineItem, Spec, TieoutError
from ...specs.headers import header_key
from ..results.finding import dollars
from ..runs.dates import name_days
from ..runs.pairing import SAME_RUN
from .model import ReportTotal, Tie

Biller = tuple[Spec, LineItem]


def tie_lines(
    lines: Sequence[InvoiceLine], billed: Sequence[ReportTotal], library: Library, issued: date | None
) -> list[Tie]:
    """Lines for one item, period and kind are tied together, so that no report's dollars are used twice."""
    named = [_name(line, library) for line in lines]
    groups: dict[object, list[Tie]] = {}
    for tie, _ in named:
        is_usable = not tie.remark
        groups.setdefault(
            (tie.line_item, tie.line.first, tie.line.last, tie.resettlement) if is_usable else tie.line, []
        ).append(tie)
    billers = {tie.line_item: found for tie, found in named}
    ties: list[Tie] = []
    for group in groups.values():
        if group[0].remark:
            ties += group
            continue
        same_item = [tie for tie, _ in named if tie.line_item == group[0].line_item and not tie.remark]
        resettled = {day for tie in same_item if tie.resettlement for day in days_of(tie.line)}
        ties += _Reports(billed, billers[group[0].line_item], issued, resettled).tie(group)
    return sorted(ties, key=lambda tie: tie.line.line)


def days_of(line: InvoiceLine) -> list[date]:
    if line.first is None or line.last is None:
        return []
    return [line.first + timedelta(days=offset) for offset in range((line.last - line.first).days + 1)]


def _billers(name: str, library: Library) -> list[Biller]:
    """The reports that bill a line item, best first: confirmed before inferred, and a summary before its detail."""
    key, found = header_key(name), []
    for report in library.reports:
        items = library.toml(report).get("line_items", ())
        if any(key in map(header_key, (item["name"], *item.get("aliases", ()))) for item in items):
            spec = library.spec(report)
            found.append((spec, next(i for i in spec.line_items if key in map(header_key, (i.name, *i.aliases)))))
    return sorted(found, key=lambda each: (each[1].basis == "inferred", -each[0].depth()))


def _name(line: InvoiceLine, library: Library) -> tuple[Tie, list[Biller]]:
    """Which line item a line is, and the reports that hold all of it. A remark says why it cannot be tied."""
    words = [header_key(word) for market in library.markets for word in market.invoice.resettlement_words]
    name = header_key(line.item)
    billers, resettlement = _billers(line.item, library), any(word in header_key(line.kind) for word in words)
    if not billers and (word := next((word for word in words if word in name), None)):
        billers, resettlement = _billers(name.replace(word, ""), library), True
    whole = [biller for biller in billers if biller[1].whole]
    remark = ""
    if not whole:
        remark = "no spec gives the whole of this line" if billers else "no spec covers this line"
    elif line.first is None or line.last is None or line.amount is None:
        remark = "its period or amount is blank or cannot be read"
    elif whole[0][0].period == "month" and (line.first.day != 1 or (line.last + timedelta(days=1)).day != 1):
        remark = f"{whole[0][0].report} is monthly, and the period is not whole months"
    return Tie(
        line, "not_checked", whole[0][1].name if whole else None, resettlement=resettlement, remark=remark
    ), whole


@dataclass(frozen=True)
class _Reports:
    """`resettled` are the days for which the invoice also has a resettlement line of this item."""

    billed: Sequence[ReportTotal]
    billers: list[Biller]
    issued: date | None
    resettled: set[date]

    def tie(self, group: list[Tie]) -> list[Tie]:
        """The last line answers for the group: it is expected to be what the others leave."""
        *others, last = group
        days = set(days_of(last.line))
        relevant = [each for each in self.billed if each.line_item == last.line_item and each.date in days]
        if len(customers := sorted({each.customer or "" for each in relevant})) > 1:
            raise TieoutError(
                f"the reports are for several customers ({', '.join(customers)}): choose one with --customer."
            )
        last = replace(last, beside=tuple(tie.line for tie in others))
        tie = replace(self, billed=relevant)._best(last)
        if tie.outcome == "not_checked":
            return [replace(tie, line=each.line, beside=()) for each in group]
        remark = f"tied together with line {tie.line.line}"
        return [*(replace(each, outcome="tied", expected=each.line.amount, remark=remark) for each in others), tie]

    def _best(self, line: Tie) -> Tie:
        tie = self._add_up(line)
        if tie.outcome == "differs" and not tie.resettlement and not self.resettled:
            other = self._add_up(replace(line, resettlement=True))
            if other.outcome == "tied" and other.expected:
                return replace(other, guessed=True, remark="it ties only as the difference between two versions")
        if tie.outcome == "differs" and self.issued is None:
            dates = sorted({each.issued for each in self.billed})
            if day := next((day for day in dates if replace(self, issued=day)._add_up(line).outcome == "tied"), None):
                return replace(tie, remark=f"It ties to the versions that existed on {day}: give --invoice-date.")
        return tie

    def _add_up(self, tie: Tie) -> Tie:
        """Each day's latest version, less the one before it for a resettlement."""
        versions: dict[tuple[date, str], dict[object, ReportTotal]] = {}
        for each in sorted(self.billed, key=lambda each: each.version):
            if self.issued is None or each.issued <= self.issued:
                versions.setdefault((each.date, each.report), {})[each.version] = each
        parts: list[tuple[ReportTotal, int]] = []
        missing, inferred = [], False
        for day in (day for day in days_of(tie.line) if self.billers[0][0].period == "day" or day.day == 1):
            found = [(item, list(versions.get((day, spec.report), {}).values())) for spec, item in self.billers]
            item, history = _current([each for each in found if len(each[1]) > tie.resettlement])
            if item is None:
                missing.append(day)
                continue
            inferred |= item.basis == "inferred"
            if tie.resettlement:
                parts += [(history[-1], -1), (history[-2], 1)]
            else:
                # Beside its own resettlement, a line bills the version that was resettled.
                parts.append((history[-2 if day in self.resettled and len(history) > 1 else -1], -1))
        tie = replace(tie, parts=tuple(parts), missing=tuple(missing), inferred=inferred)
        if missing:
            what = f"{'two versions of ' if tie.resettlement else ''}{self.billers[0][0].report}"
            by = f", as issued by {self.issued}" if self.issued else ""
            return replace(tie, remark=f"needs {what} for {name_days(missing)}{by}")
        if doubtful := next((each for each, _ in parts if each.doubt), None):
            return replace(tie, remark=f"{doubtful.file} {doubtful.doubt}")
        expected = sum((each.amount * sign for each, sign in parts), dollars(0))
        expected -= sum(line.amount or 0 for line in tie.beside)
        ties = abs(expected - (tie.line.amount or 0)) <= Decimal("0.005")
        return replace(tie, expected=expected, outcome="tied" if ties else "differs")


def _current(histories: list[tuple[LineItem, list[ReportTotal]]]) -> tuple[LineItem | None, list[ReportTotal]]:
    """The best of the reports that bill a day, among those that reach its latest settlement run."""
    if not histories:
        return None, []
    newest = max(history[-1].version for _, history in histories)
    return next(each for each in histories if newest - each[1][-1].version <= SAME_RUN)
