"""The few facts that a reader needs first, in the same words for every format."""

from collections import Counter
from dataclasses import dataclass
from decimal import Decimal
from typing import Literal

from ..parsers.problems import counted
from ..validators.diff.model import Comparison
from ..validators.invoice.model import TieOut
from ..validators.results.result import CommandResult, Unchecked
from ..validators.shadow.model import Shadow
from .text import favour, money

Tone = Literal["good", "warn", "bad"]

TITLES = {
    "check": "Discrepancy report",
    "diff": "Version comparison",
    "shadow": "Shadow settlement",
    "invoice": "Invoice tie-out",
}
CAUSE_KINDS = {
    "quantity": "Quantity",
    "price": "Price",
    "share": "Share",
    "amount": "Amount taken as given",
    "text": "Description or code",
    "added": "Rows added",
    "removed": "Rows removed",
    "unprinted": "Data not in the report",
    "unexplained": "Unexplained",
}


@dataclass(frozen=True)
class Fact:
    label: str
    value: str
    detail: str


@dataclass(frozen=True)
class Headline:
    title: str
    subject: str
    tone: Tone
    verdict: str
    facts: tuple[Fact, ...]


@dataclass(frozen=True)
class Gap:
    """Cells that were not checked for one reason. `wanted` lists the days of the report in `needs`."""

    report: str
    reason: str
    cells: int
    columns: tuple[str, ...]
    needs: str | None
    wanted: tuple[str, ...]


def headline(result: CommandResult) -> Headline:
    tone, verdict = _verdict(result)
    return Headline(
        TITLES[result.command], _subject(result), tone, verdict, (_dollars(result), _found(result), _extent(result))
    )


def _subject(result: CommandResult) -> str:
    customers = {file.customer: file.customer_name for file in result.files if file.customer}
    days = sorted({file.date for file in result.files if file.date})
    named = [f"{name} ({number})" if name else f"Customer {number}" for number, name in customers.items()]
    parts = named if len(named) < 3 else [counted(len(named), "customer")]
    if days:
        parts.append(f"{days[0]} to {days[-1]}" if len(days) > 1 else str(days[0]))
    return ", ".join([*parts, counted(len(result.files), "file")])


def _verdict(result: CommandResult) -> tuple[Tone, str]:
    errors, warnings = (result.findings.count_of(each, knock_on=False) for each in ("error", "warning"))
    unread = f"{counted(len(result.unread), 'file')} could not be checked" if result.unread else ""
    if isinstance(result, Comparison):
        changes = sum(len(step.changes) + len(step.layout) for step in result.steps)
        found = f"{counted(changes, 'change')} between versions" if changes else ""
        found = found or "The versions' stamps are wrong" * result.found_something
        clean, nothing = "Nothing changed", "Nothing was compared: no report has two versions"
    else:
        errors -= sum(file.status != "not_checked" for file in result.unread)
        found = f"{counted(errors, 'error')} found" if errors > 0 else ""
        clean, nothing = "No errors in what was checked", "Nothing was checked"
        nothing += ": the files have no derived figures" if result.files and not result.cells.total else ""
        if not found and (any(result.findings.owed) if unread else result.found_something):
            found = "Figures differ under rules that are not confirmed"
        elif not found and isinstance(result, TieOut) and any(tie.outcome == "differs" for tie in result.ties):
            clean = "Not every line ties, though what makes up those lines is not confirmed"
        elif not found and isinstance(result, Shadow) and result.unlisted:
            clean = "No differences above the thresholds"
    if found or unread:
        also = counted(warnings, "warning") if warnings and not isinstance(result, Comparison) else ""
        return "warn" if isinstance(result, Comparison) and not unread else "bad", "; ".join(
            filter(None, (found, unread, also))
        )
    if not result.checked_something:
        return "bad", nothing
    return ("warn", f"{clean}; {counted(warnings, 'warning')}") if warnings else ("good", clean)


def _dollars(result: CommandResult) -> Fact:
    if isinstance(result, Comparison):
        change = result.net_change
        if result.steps and not any(step.priced for step in result.steps):
            return Fact("Net change", "not priced", "no spec says that these reports bill anything")
        sense = "in the customer's favour" if change > 0 else "in the ISO's favour" if change else "in billed dollars"
        partial = any(group.code == "partial_total" for group in result.findings.groups)
        return Fact("Net change", money(change, signed=True), f"{sense}, new less old" + "; incomplete" * partial)
    net, (customer, iso), detail = result.net_impact, result.findings.owed, favour(result.net_impact)
    if customer and iso:
        detail += f"; {money(customer)} for the customer, {money(iso)} for the ISO"
    if rough := result.findings.estimated:
        detail += "; an estimate" if rough == net else "; partly an estimate"
    if not net and not customer:
        detail = (
            "no billed amount in these files moves"
            if result.found_something and not result.unread
            else "nothing found to be owed"
        )
    return Fact("Net impact", money(abs(net)), detail)


def _found(result: CommandResult) -> Fact:
    if isinstance(result, Comparison):
        fates = Counter(fate for step in result.steps for fate, finding in step.discrepancies if not finding.knock_on)
        return Fact(
            "Discrepancies", f"{fates['new']:,} new", f"{fates['fixed']:,} fixed, {fates['still']:,} still there"
        )
    if isinstance(result, TieOut):
        outcomes = Counter(tie.outcome for tie in result.ties)
        checked = len(result.ties) - outcomes["not_checked"]
        return Fact(
            "Checked", counted(checked, "line"), f"{outcomes['tied']:,} tied, {checked - outcomes['tied']:,} not"
        )
    if isinstance(result, Shadow):
        listed = sum(len(group.positions) for group in result.findings.groups if group.code == "own_differs")
        return Fact(
            "Own figures that differ",
            f"{listed + result.unlisted:,}",
            f"of {sum(each.covered for each in result.coverage):,} compared",
        )
    cells, knock_ons = result.cells, sum(result.findings.count_of(each, knock_on=True) for each in ("error", "warning"))
    detail = f"{cells.exact:,} exact, {cells.rounding:,} within rounding, "
    detail += counted(cells.discrepancy, "discrepancy", "discrepancies")
    return Fact(
        "Checked",
        counted(cells.checked, "figure"),
        detail + (f", including {counted(knock_ons, 'knock-on')}" if knock_ons else ""),
    )


def _extent(result: CommandResult) -> Fact:
    if isinstance(result, TieOut):
        skipped = [tie for tie in result.ties if tie.outcome == "not_checked"]
        amount = sum((abs(tie.line.amount or Decimal(0)) for tie in skipped), Decimal(0))
        return Fact(
            "Not checked", f"{len(skipped):,} of {counted(len(result.ties), 'line')}", f"{money(amount)} as invoiced"
        )
    if isinstance(result, Shadow):
        covered, rows = sum(each.covered for each in result.coverage), sum(each.rows for each in result.coverage)
        detail = f"{covered:,} of {counted(rows, 'figure')} in the {counted(len(result.coverage), 'column')} given"
        return Fact("Own data covers", share(covered, rows), detail)
    cells = result.cells
    detail = f"{cells.not_checked:,} of {counted(cells.total, 'derived figure')}"
    return Fact("Not checked", share(cells.not_checked, cells.total) if cells.total else "all", detail)


def share(part: int, total: int) -> str:
    """Never 0% or 100% unless it is."""
    if not total or part in (0, total):
        return "100%" if part else "0%"
    percent = round(100 * part / total)
    return "under 1%" if percent < 1 else "over 99%" if percent > 99 else f"{percent}%"


def gaps(result: CommandResult) -> list[Gap]:
    """Largest first, with the days that lack one report as one entry."""
    found: dict[tuple[str, str], list[Unchecked]] = {}
    for file in result.files:
        for each in file.not_checked:
            found.setdefault((file.report or "Invoice", each.needs or each.reason), []).append(each)
    merged = []
    for (report, _), entries in found.items():
        needs, reasons = entries[0].needs, list(dict.fromkeys(each.reason for each in entries))
        reason = reasons[0] + (f" and for {counted(len(reasons) - 1, 'other day')}" if len(reasons) > 1 else "")
        wanted = tuple(each.removeprefix(f"needs {needs}").removeprefix(" for ") for each in reasons if needs)
        columns = tuple(dict.fromkeys(column for each in entries for column in each.columns))
        merged.append(Gap(report, reason, sum(each.cells for each in entries), columns, needs, wanted))
    return sorted(merged, key=lambda gap: (-gap.cells, gap.report, gap.reason))


def by_kind(result: Comparison) -> dict[str, Decimal]:
    """The net change by kind of cause and the column that it starts in, largest first."""
    totals: dict[str, Decimal] = {}
    for cause in result.causes:
        label = CAUSE_KINDS[cause.kind] + (f": {cause.column}" if cause.column else "")
        totals[label] = totals.get(label, Decimal(0)) + cause.amount
    return dict(sorted(totals.items(), key=lambda entry: -abs(entry[1])))
