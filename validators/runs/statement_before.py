"""Giving each statement the figures of its day's earlier ones, which it need not repeat but must agree with."""

from collections.abc import Sequence
from decimal import Decimal

import numpy as np

from ...parsers.layouts.xml_fields import Field
from ...parsers.report import Numbers, ReportFile
from ...specs import LineItem
from ...specs.line_items import line_item_name, written_spec
from ...specs.xml_form import XmlFields
from .settlement_runs import stamp

# A figure for each of a line item's rows, in the file's order. None is blank or unreadable.
Figures = list[Decimal | None]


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


def carry_forward(reports: Sequence[ReportFile]) -> None:
    """Fill in the columns that a spec names as `carried_amount`, `dropped_amount` and `carried_change`.

    A cell stays blank if the statement that it would come from is not given.
    """
    for report in reports:
        if report.spec is None or report.spec.xml is None:
            continue
        items = (item for item in written_spec(report.spec).line_items if item.named_by and len(item.columns) == 1)
        if item := next(items, None):
            _carry_changes(report, _earlier(report, reports), item)
            if before := statement_before(report, reports):
                _carry_amounts(report, before, _earlier(report, reports), item)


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


def _fill(column: Field, figures: dict[int, Decimal | None]) -> None:
    if column.table is not None:
        cells = (figures.get(row) for row in range(len(column)))
        values = np.array([np.nan if cell is None else float(cell) for cell in cells])
        column.table.columns[column.column] = Numbers(values)


def _carry_amounts(report: ReportFile, before: ReportFile, earlier: Sequence[ReportFile], item: LineItem) -> None:
    fields, (amount,) = _fields(report), item.columns
    amounts, changes = _figures(report, item, amount), _figures(report, item, item.change)
    amounts_before = _figures(before, item, amount)
    changes_before = [_figures(statement, item, item.change) for statement in earlier]
    column = Field(report, fields.carried_amount)
    carried: dict[int, Decimal | None] = {}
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
    _fill(column, carried)
    _fill(Field(report, fields.dropped_amount), {0: _dropped(amounts_before, amounts)})


def _dropped(before: dict[str, Figures], now: dict[str, Figures]) -> Decimal | None:
    """The amounts of the line items that are gone. None if one has lost some of its lines: nothing says which."""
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


def _carry_changes(report: ReportFile, earlier: Sequence[ReportFile], item: LineItem) -> None:
    """Each quoted change, as the first statement that has it gives it. It is judged there, and only there."""
    fields = _fields(report)
    first: dict[tuple[str, Decimal | None], Figures] = {}
    for statement in earlier:
        run, quoted = Field(statement, fields.run).number(), Field(statement, fields.quoted_change)
        for name, figures in _figures(statement, item, item.change).items():
            first.setdefault((name, run), figures)
        for key, rows in _rows_by_run(statement, item).items():
            first.setdefault(key, list(map(quoted.number, rows)))
    carried: dict[int, Decimal | None] = {}
    for key, rows in _rows_by_run(report, item).items():
        if len(first.get(key, ())) == len(rows):
            carried.update(zip(rows, first[key], strict=True))
    _fill(Field(report, fields.carried_change), carried)
