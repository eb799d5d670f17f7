"""Which of one day's reports bill each line item in each run, and how much."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import date, timedelta
from decimal import Decimal

import numpy as np

from ...parsers.report import Array, ReportFile, Table
from ...specs import LineItem, Spec
from ..engine.context import Frame
from ..engine.evaluator import Evaluator
from ..engine.money import BilledRows, Biller, billed_rows
from ..findings.codes import CODES
from ..findings.dollars import ZERO
from ..findings.run_totals import Proof, ReportTotal, RunTotals
from ..runs.day import Day, same_contents
from ..runs.settlement_runs import SettlementRun, name_of, stamp
from .amounts import amounts_by_day, amounts_by_part
from .statements import statement_of


@dataclass(frozen=True)
class BilledRun:
    """A run's reports that bill one line item, highest first, with their totals. There may be none."""

    line_item: str
    run: SettlementRun
    totals: dict[ReportFile, ReportTotal]


class Billing:
    """One day's runs by line item, oldest first. A run counts if it has a report that the item is settled on."""

    def __init__(self, day: Day) -> None:
        self.day = day
        self.runs: dict[str, list[BilledRun]] = {}
        self._rows: dict[ReportFile, list[BilledRows]] = {}
        specs = {report.spec for report in day.reports if report.spec}
        for item in sorted({item.name for spec in specs for item in spec.line_items if item.columns}):
            bearing = {name for spec in specs if spec.bills(item) for name in _bearing_on(item, spec)}
            self.runs[item] = [self._billed_run(item, run) for run in day.runs if bearing & run.reports.keys()]

    def billed_rows(self, report: ReportFile) -> list[BilledRows]:
        """Kept, since a statement has dozens of line items, each of which asks."""
        if report not in self._rows:
            self._rows[report] = list(billed_rows(Evaluator(self.day.context), report))
        return self._rows[report]

    def _billed_run(self, item: str, run: SettlementRun) -> BilledRun:
        totals = {
            report: _total(self.day, report, item, self.billed_rows(report))
            for report in run.reports.values()
            if _spec(report).bills(item)
        }

        def height(report: ReportFile) -> tuple[bool, bool, bool, int, str]:
            total = totals[report]
            depth = _spec(report).depth() if len(totals) > 1 else 0
            return bool(total.doubt), not total.whole, total.inferred, -depth, total.report

        return BilledRun(item, run, {report: totals[report] for report in sorted(totals, key=height)})

    def current(self) -> list[Biller]:
        """Every report that bills an item in that item's latest run."""
        return [Biller(report, item) for item, runs in self.runs.items() for report in runs[-1].totals]

    def highest(self, *, guesses: bool) -> list[Biller]:
        """The reports in which an error counts: those of the latest run that no other there stands for.

        Without `guesses`, a confirmed detail report is taken before a summary whose make-up is inferred. With them,
        that summary takes its place if it adds it up.
        """
        billers = []
        for item, runs in self.runs.items():
            totals = runs[-1].totals
            sound = [report for report, total in totals.items() if not total.doubt] or list(totals)
            chosen = [report for report in sound if not totals[report].inferred] or sound
            if guesses:
                names = set(map(name_of, chosen))
                chosen += [report for report in sound if report not in chosen and totals[report].stands_for & names]
            tops = self._tops(chosen, item)
            if not guesses:
                tops += [
                    report for report in chosen if not totals[report].whole and _is_tied_only_by_guess(report, tops)
                ]
            billers += [Biller(report, item) for report in tops]
        return billers

    def _tops(self, reports: Sequence[ReportFile], item: str) -> list[ReportFile]:
        totals = self.runs[item][-1].totals
        stood_for = {name for report in reports for name in totals[report].stands_for}
        tops = [report for report in reports if name_of(report) not in stood_for]
        return [report for report in tops if totals[report].whole][:1] or tops

    def later_run(self, report: ReportFile) -> SettlementRun | None:
        """A later run that resettles what this report's run billed, but lacks this report."""
        for item, runs in self.runs.items():
            earlier = (billed.run for billed in runs[:-1])
            if any(report in run.reports.values() for run in earlier) and self._bears_on(report, item):
                return runs[-1].run
        return None

    def _bears_on(self, report: ReportFile, item: str) -> bool:
        specs = (other.spec for other in self.day.reports if other.spec and other.spec.bills(item))
        return any(name_of(report) in _bearing_on(item, spec) for spec in specs)

    def record_proof(self, billed: BilledRun, report: ReportFile, proof: Proof) -> None:
        """Note how well a report's total was checked, for `run_totals` to pass on."""
        billed.totals[report] = replace(billed.totals[report], proof=proof)

    def run_totals(self, in_error: Mapping[str, Decimal]) -> Iterator[RunTotals]:
        """This day for `Settlements`. `in_error` is, by line item, what correcting the latest run would add."""
        statements = {report: statement_of(self.day, report) for report in self.day.reports}
        for item, runs in self.runs.items():
            reports = [report for billed in runs for report in billed.totals]
            days = tuple(sorted({day for report in reports for day in _days_billed(report)}))
            for billed in runs:
                top = next(iter(billed.totals), None) or max(billed.run.reports.values(), key=stamp)
                version = top.identity.version
                yield RunTotals(
                    customer=top.identity.customer,
                    line_item=item,
                    market=top.market,
                    file=top.path,
                    version=version,
                    issued=top.clock.local(int(version.timestamp())).date() if version else None,
                    days=days,
                    monthly=_spec(reports[0]).bills_by_month,
                    totals=tuple(billed.totals.values()),
                    reports={name: report.path for name, report in billed.run.reports.items()},
                    in_error=in_error.get(item, ZERO) if billed is runs[-1] else ZERO,
                    subaccount=top.identity.subaccount,
                    statement=statements[top],
                )


def _spec(report: ReportFile) -> Spec:
    assert report.spec is not None
    return report.spec


def _is_tied_only_by_guess(part: ReportFile, tops: Sequence[ReportFile]) -> bool:
    """No confirmed rule carries such a part's errors into its summary, so they count where they stand."""
    rules = (rule for top in tops for rule in _spec(top).rules)
    bases = {rule.basis for rule in rules if any(address.report == name_of(part) for address in rule.reads)}
    return part not in tops and bases == {"inferred"}


def _bearing_on(item: str, spec: Spec) -> set[str]:
    """A report, and those that it is settled on. One that bills other lines is resettled for those."""
    names = {spec.report}
    for partner in spec.settled_on():
        if partner.bills(item) or not partner.line_items:
            names |= _bearing_on(item, partner)
    return names


def _days_billed(report: ReportFile) -> list[date]:
    """A file that is dated the first of a month, and has rows for other days of it, is the whole month's."""
    first, days = report.identity.date, report.days
    if first is None or _spec(report).bills_by_month:
        return days
    if first.day == 1 and (len(days) > 1 or _spec(report).period == "month"):
        month = (first + timedelta(days=offset) for offset in range(31))
        return sorted({*days, *(day for day in month if day.month == first.month)})
    return days


def _total(day: Day, report: ReportFile, item: str, of_report: Sequence[BilledRows]) -> ReportTotal:
    spec = _spec(report)
    billed = [(entry, frame, signs) for entry, frame, signs in of_report if entry.name == item]
    with_amounts = [
        (entry, frame, signs) for entry, frame, signs in billed if frame.table.columns.keys() & entry.columns
    ]
    entries = spec.bills(item)
    return ReportTotal(
        report=spec.report,
        file=report.path,
        version=report.identity.version,
        amounts=amounts_by_day(with_amounts),
        whole=any(_is_whole(entry, report) for entry in entries),
        stands_for=frozenset(name for name in spec.partners if name not in spec.standing),
        inferred=any(entry.basis == "inferred" for entry in entries),
        doubt=_doubt_of_file(day, report, entries) or _doubt_of_rows(day, billed),
        suffix=spec.report.removeprefix(report.identity.parent or spec.report),
        parts=amounts_by_part(billed, [part for part in report.market.invoice.parts if part.line_item == item]),
        new_columns=tuple(_new_dollars(report, [frame.table for _, frame, _ in billed])),
    )


def _is_whole(item: LineItem, report: ReportFile) -> bool:
    """A report that lacks one column has all the line on a day before that column, or in a file that has it."""
    table = report.tables.get(item.section)
    if item.whole or item.whole_with is None or table is None:
        return item.whole
    column = table.section.columns[item.whole_with]
    return column.name in table.columns or not column.span.covers(report.identity.date)


def _new_dollars(report: ReportFile, tables: Sequence[Table]) -> Iterator[str]:
    for table in tables:
        for name in report.new_columns(table):
            unit = table.section.columns[name].unit.casefold()
            if not any(sign in unit for sign in ("mw", "kw", "/", "%")):
                yield table.headers[name]


def _may_have_lost_rows(report: ReportFile, entries: Sequence[LineItem]) -> bool:
    """A guessed spec may ask for a section that not every file has, so there only a billed one is missed."""
    problems = [problem for problem in report.problems if CODES[problem.code].spoils_total]
    if not _spec(report).guessed:
        return report.cut_off or bool(problems)
    if report.cut_off or any(problem.code != "missing_section" for problem in problems):
        return True
    absent = {entry.section for entry in entries} - report.tables.keys()
    has_unknown_rows = any(len(table) and not table.known for table in report.tables.values())
    return any(has_unknown_rows or not _spec(report).sections[name].optional for name in absent)


def _doubt_of_file(day: Day, report: ReportFile, entries: Sequence[LineItem]) -> str:
    if _may_have_lost_rows(report, entries):
        return "may have lost rows"
    twins = (other for other in day.reports if other is not report and other.identity == report.identity)
    rivals = [twin for twin in twins if not twin.cut_off and not same_contents(twin, report)]
    if not rivals:
        return ""
    if report.identity.version is None:
        return f"and {rivals[0].path} are for the same day, and do not say which is the later"
    return "has the same version stamp as a file with other contents"


def _doubt_of_rows(day: Day, billed: Sequence[BilledRows]) -> str:
    for item, frame, signs in billed:
        if None in frame.days()[0] and len(frame):
            return "has a row whose day is not known"
        for name in item.columns:
            if doubt := _doubt_of_column(day, frame, name, signs if item.named_by else None):
                return doubt
    return ""


def _doubt_of_column(day: Day, frame: Frame, name: str, signs: Array | None) -> str:
    """With `signs`, a fault counts only in the rows that have one."""
    table, column = frame.table, frame.table.section.columns[name]
    if name not in table.columns:
        is_needed = len(table) and column.required_on(frame.report.identity.date)
        return f"lacks {column.header}" if is_needed else ""
    cells = table.numbers(name)
    if signs is not None:
        cells = cells.take(np.flatnonzero(signs))
    if (cells.bad is not None and cells.bad.any()) or (column.blank == "flagged" and np.isnan(cells.values).any()):
        return f"has a blank or unreadable {column.header}"
    # Rows that share a guessed key may differ in what the guess left out.
    return "has duplicate rows" if not _spec(frame.report).guessed and day.context.repeats(table) else ""
