"""Figures that lie outside what their column can hold, such as 85 for a share of 85%."""

from collections.abc import Iterator
from decimal import Decimal

import numpy as np

from ...parsers.problems import Problem, Severity, plural
from ...parsers.report import ReportFile, Table, exact
from ...specs import Column


def outside_limits(report: ReportFile) -> Iterator[Problem]:
    """One problem for each column that has such figures, on the first of them.

    A limit that is only inferred gives a warning in a report, where it may be the limit that is wrong. A worksheet is
    typed by hand, so there it gives an error too.
    """
    is_worksheet = report.spec is not None and report.spec.layout == "worksheet"
    for table in report.tables.values():
        for name, column in table.section.columns.items():
            if column.limits is None or name not in table.columns:
                continue
            values = table.numbers(name).values
            rows = np.flatnonzero((values < float(column.limits.least)) | (values > float(column.limits.most)))
            if not len(rows):
                continue
            severity: Severity = "error"
            if column.limits.inferred and not is_worksheet:
                severity = "warning"
            first, (line, *other_lines) = int(rows[0]), table.lines_of(rows, name).tolist()
            message = _message(table, column, first)
            if other_lines:
                message += f" So it is on {plural(len(other_lines), 'other line')}."
            header = table.header(name)
            yield Problem("out_of_range", severity, line, message, table.name, header, first, tuple(other_lines))


def _message(table: Table, column: Column, row: int) -> str:
    limits = column.limits
    assert limits is not None
    value = exact(table.numbers(column.name).values[row])
    span = f"{limits.least:f} to {limits.most:f}"
    if column.unit == "ratio":
        span += f" ({_percent(limits.least)} to {_percent(limits.most)})"
    message = f"{table.header(column.name)} is {value:f}, outside {span}"
    if limits.inferred:
        message += ", limits that are inferred and not from the source"
    message += "."
    if column.unit == "ratio" and limits.least <= value / 100 <= limits.most:
        message += f" For {value:f}%, write {value:f}% or {(value / 100).normalize():f}."
    return message


def _percent(ratio: Decimal) -> str:
    return f"{(ratio * 100).normalize():f}%"
