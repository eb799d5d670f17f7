"""What each report bills, by line item: the figures that an invoice is tied to."""

import numpy as np

from ...parsers.table import Report
from ..check import survey_day
from ..day import Day
from ..engine.context import Frame
from ..engine.evaluator import Evaluator
from ..engine.money import billed_rows, cents
from ..engine.outcomes import judge_reports
from ..finding import dollars
from ..pairing import stamp
from ..results import Tally
from .model import Billed

_ROWS_IN_DOUBT = ("trailer_count", "bad_record", "missing_section")


def bill_day(day: Day) -> tuple[Tally, list[Billed]]:
    evaluate = Evaluator(day.context)
    found = [each for report in day.reports for each in _billed(evaluate, report)]
    return survey_day(day, judge_reports(day.context, day.reports)), found


def _billed(evaluate: Evaluator, report: Report) -> list[Billed]:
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
    return [Billed(item, *about, issued, day, dollars(total), doubts[item]) for item, total in totals.items()]


def _doubt(evaluate: Evaluator, frame: Frame, name: str) -> str:
    table, column = frame.table, frame.table.section.columns[name]
    if name not in table.columns:
        return f"lacks {column.header}" if len(table) and column.required_on(frame.report.identity.date) else ""
    cells = table.numbers(name)
    if cells.bad is not None or (column.blank == "flagged" and np.isnan(cells.values).any()):
        return f"has a blank or unreadable {column.header}"
    return "has duplicate rows" if evaluate.context.repeats(table) else ""
