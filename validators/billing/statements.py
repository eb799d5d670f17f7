"""Statements: reports that number their own run, and say what it adds to the bill."""

from collections.abc import Iterator
from dataclasses import replace
from decimal import Decimal
from functools import partial

import numpy as np

from ...parsers.layouts.xml_fields import Field
from ...parsers.layouts.xml_rows import same_run
from ...parsers.problems import Problem
from ...parsers.report import ReportFile
from ...specs import LineItem
from ...specs.line_items import line_item_name
from ..engine.context import Frame
from ..engine.evaluator import Evaluator
from ..engine.money import billed_rows, cents
from ..findings.dollars import ZERO, dollars
from ..findings.finding import Addend, Evidence, Finding, finding_of
from ..findings.run_totals import EarlierRun, Statement
from ..runs.day import Day
from ..runs.statement_before import rows_by_name, statement_before

_CENT = Decimal("0.01")


def statement_of(day: Day, report: ReportFile) -> Statement | None:
    """None for a report that is no statement."""
    spec = report.spec
    if spec is None or spec.xml is None or spec.xml.is_invoice or spec.xml.fields.number is None:
        return None
    changes: dict[str, Decimal | None] = {}
    total_item, billed = "", None
    before = statement_before(report, day.reports)
    for item, frame, signs in billed_rows(Evaluator(day.context), report):
        if item.change is None:
            continue
        figures = frame.table.numbers(item.change).values[signs != 0]
        amount = None if np.isnan(figures).any() else dollars(cents(figures * item.sign).sum())
        if item.texts and before and not len(figures) and (dropped := _own_figure(before, item, item.columns[0])):
            amount = ZERO - dropped[0] * item.sign
        if item.columns:
            changes[item.name] = amount
        elif len(figures):
            total_item, billed = item.name, amount
    fields = spec.xml.fields
    runs, kinds, invoices = (
        Field(report, name) for name in (fields.earlier_run, fields.earlier_kind, fields.earlier_invoice)
    )
    return Statement(
        report=spec.report,
        file=report.path,
        customer=report.identity.customer,
        day=report.identity.date,
        number=Field(report, fields.number).text(),
        kind=Field(report, fields.kind).text(),
        run=Field(report, fields.run).text(),
        issued=Field(report, fields.issued).date(),
        total_item=total_item,
        billed=billed,
        changes=changes,
        change_headers=frozenset(
            spec.sections[item.section].columns[item.change].header for item in spec.line_items if item.change
        ),
        earlier=tuple(
            EarlierRun(runs.text(row), kinds.text(row), invoices.text(row), invoices.line(row))
            for row in range(len(runs))
        ),
        is_inferred=any(item.basis == "inferred" for item in spec.line_items),
        file_before=before.path if before else None,
    )


def statement_findings(day: Day) -> Iterator[Finding]:
    """How each file was read, where it could be meant in several ways, and what it misquotes from the run before."""
    for report in day.reports:
        if report.spec is None:
            continue
        yield from _interpretations(day, report)
        if report.spec.xml is not None and report.spec.xml.fields.quoted_amount:
            for item in report.spec.line_items:
                if item.texts and len(item.columns) == 1:
                    yield from _misquoted(day, report, item)


def _interpretations(day: Day, report: ReportFile) -> Iterator[Finding]:
    assert report.spec is not None
    taken, evaluate = [], Evaluator(day.context).mode(exact=True)
    for words, condition in report.spec.interpretations.items():
        if condition.section in report.tables:
            frame = Frame(report, report.tables[condition.section])
            holds = evaluate(condition.formula, frame)
            if (holds.value & holds.present).any():
                taken.append(words)
    if taken:
        yield finding_of(report, Problem("reading", "note", None, " ".join(taken)))


def _rows_of(report: ReportFile, item: LineItem, column: Field) -> list[int]:
    return rows_by_name(report, item, column).get(line_item_name(item, item.texts[0]), [])


def _quoted(report: ReportFile, item: LineItem) -> tuple[str, Decimal, int] | None:
    """The last earlier run that a statement gives for a line item, that run's amount, and the line that it is on."""
    assert report.spec is not None
    assert report.spec.xml is not None
    fields = report.spec.xml.fields
    runs, amounts = Field(report, fields.quoted_run), Field(report, fields.quoted_amount)
    rows = _rows_of(report, item, runs)
    if not rows or any(runs.number(row) is None or amounts.number(row) is None for row in rows):
        return None
    last = runs.text(max(rows, key=lambda row: runs.number(row) or 0))
    rows = [row for row in rows if runs.text(row) == last]
    return last, sum((amounts.number(row) or ZERO for row in rows), ZERO).quantize(_CENT), amounts.line(rows[0])


def _own_figure(report: ReportFile, item: LineItem, column: str | None) -> tuple[Decimal, int] | None:
    """A line item's figure in a statement, and its line."""
    figures = Field(report, f"{item.section}.{column}")
    rows = _rows_of(report, item, figures) if column else []
    if not rows or any(figures.number(row) is None for row in rows):
        return None
    return sum((figures.number(row) or ZERO for row in rows), ZERO).quantize(_CENT), figures.line(rows[0])


def _misquoted(day: Day, report: ReportFile, item: LineItem) -> Iterator[Finding]:
    """A change that is taken from the wrong starting figure is billed wrongly by as much."""
    assert report.spec is not None
    assert report.spec.xml is not None
    quote, fields = _quoted(report, item), report.spec.xml.fields
    if quote is None:
        return
    run, quoted, line = quote
    versions = (other for other in day.reports if other.identity.report == report.identity.report)
    earlier = [other for other in versions if same_run(Field(other, fields.run).text(), run)]
    own = _own_figure(earlier[0], item, item.columns[0]) if len(earlier) == 1 else None
    if own is None or own[0] == quoted:
        return
    amount, its_line = own
    change, before = _own_figure(earlier[0], item, item.change), _quoted(earlier[0], item)
    if change is not None and change[0] + (before[1] if before else ZERO) == quoted:
        # The earlier statement billed up to this figure, and misprints its own amount.
        return
    path, header = earlier[0].path, Field(report, fields.quoted_amount).header
    message = f"{item.name} of run {run} is given as {quoted:,f}, but {path} has {amount:,f}."
    now, billed = _own_figure(report, item, item.columns[0]), _own_figure(report, item, item.change)
    if now is not None and billed is not None and now[0] - billed[0] == amount:
        message += " The change is billed from the right figure."
        yield finding_of(report, Problem("misquoted", "warning", line, message, column=header))
        return
    impact = (quoted - amount) * item.sign
    is_counted = item.basis != "inferred" or day.settings.include_inferred
    addend = Addend(f"{item.name}, run {run}", path, its_line, amount, amount)
    yield replace(
        finding_of(report, Problem("misquoted", "error" if is_counted else "warning", line, message, column=header)),
        reported=quoted,
        expected=amount,
        difference=amount - quoted,
        impact=impact,
        counted=is_counted,
        unconfirmed_impact=ZERO if is_counted else impact,
        line_item=item.name,
        basis=item.basis,
        _evidence=partial(Evidence, {}, addends=(addend,), by_line_item={item.name: impact} if is_counted else {}),
    )
