"""What each report bills, by line item: the figures that an invoice is tied to."""

import numpy as np

from ...parsers.report import ReportFile
from ..check.command import check_structure_only
from ..engine.context import Frame
from ..engine.evaluator import Evaluator
from ..engine.money import billed_rows, cents
from ..engine.outcomes import judge_reports
from ..results.finding import dollars
from ..results.result import Tally
from ..runs.day import Day
from ..runs.pairing import stamp
from .model import ReportTotal

_ROWS_IN_DOUBT = ("trailer_count", "bad_record", "missing_section")


def total_day(day: Day) -> tuple[Tally, list[ReportTotal]]:
    evaluate = Evaluator(day.context)
    found = [each for report in day.reports for each in _totals(evaluate, report)]
    return check_structure_only(day, judge_reports(day.context, day.reports)), found


def _totals(evaluate: Evaluator, report: ReportFile) -> list[ReportTotal]:
    spec, day = report.spec, report.identity.date
    if spec is None or day is None:
        return []
    faulty = report.cut_off or any(problem.code in _ROWS_IN_DOUBT for problem in report.problems)
    totals = dict.fromkeys((item.name for item in spec.line_items), 0)
    doubts = dict.fromkeys(totals, "may have lost rows" if faulty else "")
    for item, frame, signs in billed_rows(evaluate, report):
        for name in item.columns:
            doubts[item.name] = doubts[item.name] or _doubt(evaluate, frame, name)
            if name in frame.table.columns:
                totals[item.name] += int(cents(frame.table.numbers(name).values * signs).sum())
    about = (report.path, spec.report, report.identity.customer, stamp(report))
    issued = report.clock.local(int(stamp(report).timestamp())).date()
    return [ReportTotal(item, *about, issued, day, dollars(total), doubts[item]) for item, total in totals.items()]


def _doubt(evaluate: Evaluator, frame: Frame, name: str) -> str:
    table, column = frame.table, frame.table.section.columns[name]
    if name not in table.columns:
        return f"lacks {column.header}" if len(table) and column.required_on(frame.report.identity.date) else ""
    cells = table.numbers(name)
    if cells.bad is not None or (column.blank == "flagged" and np.isnan(cells.values).any()):
        return f"has a blank or unreadable {column.header}"
    return "has duplicate rows" if evaluate.context.repeats(table) else ""
