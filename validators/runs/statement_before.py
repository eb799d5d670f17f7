"""Giving each statement the figures of its day's earlier ones, which it need not repeat but must agree with."""

from collections.abc import Sequence
from dataclasses import replace
from decimal import Decimal

import numpy as np

from ...parsers.layouts.xml_fields import Field
from ...parsers.report import Numbers, ReportFile, Table
from ...specs import LineItem, Spec
from ...specs.line_items import line_item_name, written_spec
from ...specs.xml_form import XmlFields
from .named_items import shared_specs
from .settlement_runs import stamp

# A figure for each of a line item's rows, in the file's order. None is blank or unreadable.
Figures = list[Decimal | None]
ByRow = dict[int, Decimal | None]


def statement_before(report: ReportFile, reports: Sequence[ReportFile]) -> ReportFile | None:
    """The statement of the run just before. None unless that very run is among `reports`, which are one day's."""
    fields, earlier = _fields(report), _earlier(report, reports)
    history = Field(report, fields.earlier_run)
    columns = (history, Field(report, fields.quoted_run))
    named = [run for column in columns for run in map(column.number, range(len(column))) if run is not None]
    own = Field(report, fields.run).number()
    if named:
        wanted = max(named)
    elif len(history):
        return earlier[-1] if len(earlier) == len(history) else None
    elif own is not None:
        wanted = own - 1
    else:
        return None
    return next((statement for statement in reversed(earlier) if Field(statement, fields.run).number() == wanted), None)


def link_statements(reports: Sequence[ReportFile]) -> list[ReportFile]:
    """One day's reports in the same order, with a new one in place of each statement. None is changed.

    The new one has the line items of all its versions, and the columns that its spec names as `carried_amount`,
    `dropped_amount` and `carried_change`. A cell is blank if the statement that it would come from is not given.
    """
    linked = {
        report: replace(report, spec=spec, tables=_with_carried(report, spec, reports))
        for report, spec in shared_specs(reports).items()
    }
    return [linked.get(report, report) for report in reports]


def _with_carried(report: ReportFile, spec: Spec, reports: Sequence[ReportFile]) -> dict[str, Table]:
    tables = dict(report.tables)
    item = next((item for item in written_spec(spec).line_items if item.named_by and len(item.columns) == 1), None)
    if item is None:
        return tables
    fields, earlier = _fields(report), _earlier(report, reports)
    carried = {fields.carried_change: _carried_changes(report, earlier, item)}
    if before := statement_before(report, reports):
        carried[fields.carried_amount] = _carried_amounts(report, before, earlier, item)
        carried[fields.dropped_amount] = {0: _dropped(report, before, item)}
    for name, by_row in carried.items():
        column = Field(report, name)
        if column.table is not None:
            cells = (by_row.get(row) for row in range(len(column)))
            values = Numbers(np.array([np.nan if cell is None else float(cell) for cell in cells]))
            table = tables[column.table.name]
            tables[table.name] = replace(table, columns=table.columns | {column.column: values})
    return tables


def _fields(report: ReportFile) -> XmlFields:
    return report.spec.xml.fields if report.spec and report.spec.xml else XmlFields()


def _earlier(report: ReportFile, reports: Sequence[ReportFile]) -> list[ReportFile]:
    versions = (other for other in reports if other.identity.report == report.identity.report)
    return sorted((other for other in versions if stamp(other) < stamp(report)), key=stamp)


def rows_by_name(report: ReportFile, item: LineItem, column: Field) -> dict[str, list[int]]:
    """The rows of a column's section, by the line item that each is for."""
    rows: dict[str, list[int]] = {}
    if column.table is not None and item.named_by in column.table.columns:
        names = Field(report, f"{column.table.name}.{item.named_by}")
        for row in range(len(names)):
            rows.setdefault(line_item_name(item, names.text(row)), []).append(row)
    return rows


def _figures(report: ReportFile, item: LineItem, name: str | None) -> dict[str, Figures]:
    column = Field(report, f"{item.section}.{name}" if name else None)
    return {line_item: list(map(column.number, rows)) for line_item, rows in rows_by_name(report, item, column).items()}


def _sum(figures: Figures) -> Decimal | None:
    known = [figure for figure in figures if figure is not None]
    return sum(known, Decimal(0)) if len(known) == len(figures) else None


def _carried_amounts(report: ReportFile, before: ReportFile, earlier: Sequence[ReportFile], item: LineItem) -> ByRow:
    fields, (amount,) = _fields(report), item.columns
    amounts, changes = _figures(report, item, amount), _figures(report, item, item.change)
    amounts_before = _figures(before, item, amount)
    changes_before = [_figures(statement, item, item.change) for statement in earlier]
    column = Field(report, fields.carried_amount)
    carried: ByRow = {}
    for name, rows in rows_by_name(report, item, column).items():
        figures = amounts_before.get(name, [Decimal(0)] * len(rows))
        if len(figures) != len(rows):
            # It cannot be told which of its lines is which.
            continue
        for at, row in enumerate(rows):
            billed_before = _sum(
                [of_run[name][at] for of_run in changes_before if len(of_run.get(name, ())) == len(rows)]
            )
            change = changes[name][at] if changes else None
            # The statement before may misprint an amount, and yet have billed up to the right one.
            follows_billing = billed_before and _sum([billed_before, change]) == amounts[name][at]
            carried[row] = billed_before if follows_billing else figures[at]
    return carried


def _dropped(report: ReportFile, report_before: ReportFile, item: LineItem) -> Decimal | None:
    """The amounts of the line items that are gone. None if one has lost some of its lines: nothing says which."""
    now, before = _figures(report, item, item.columns[0]), _figures(report_before, item, item.columns[0])
    if any(len(figures) < len(before.get(name, ())) for name, figures in now.items()):
        return None
    return _sum([figure for name, figures in before.items() if name not in now for figure in figures])


def _rows_by_run(report: ReportFile, item: LineItem) -> dict[tuple[str, Decimal | None], list[int]]:
    """The rows in which a statement quotes earlier runs, by line item and run."""
    runs = Field(report, _fields(report).quoted_run)
    by_run: dict[tuple[str, Decimal | None], list[int]] = {}
    for name, rows in rows_by_name(report, item, runs).items():
        for row in rows:
            by_run.setdefault((name, runs.number(row)), []).append(row)
    return by_run


def _carried_changes(report: ReportFile, earlier: Sequence[ReportFile], item: LineItem) -> ByRow:
    """Each quoted change, as the first statement that has it gives it. It is judged there, and only there."""
    fields = _fields(report)
    first: dict[tuple[str, Decimal | None], Figures] = {}
    for statement in earlier:
        run, quoted = Field(statement, fields.run).number(), Field(statement, fields.quoted_change)
        for name, figures in _figures(statement, item, item.change).items():
            first.setdefault((name, run), figures)
        for key, rows in _rows_by_run(statement, item).items():
            first.setdefault(key, list(map(quoted.number, rows)))
    carried: ByRow = {}
    for key, rows in _rows_by_run(report, item).items():
        if len(first.get(key, ())) == len(rows):
            carried.update(zip(rows, first[key], strict=True))
    return carried
