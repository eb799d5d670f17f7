"""Own data that is the customer's share of a figure, where the report wants the whole."""

import numpy as np

from ...parsers.report import Array, Table
from ...specs.units import PERCENT, read_unit
from .lining_up import LinedUp


def share_column(table: Table, whole: str) -> str | None:
    """The column that has the customer's percentage of the column `whole`, if the report takes a share of that.

    The spec says so with a third column in the same unit, whose formula reads just those two.
    """
    columns = table.section.columns
    for name, rules in table.section.rules.items():
        for rule in rules:
            is_of_the_row = all(not read.report and read.section == table.section.name for read in rule.reads)
            operands = {read.column for read in rule.reads}
            if not is_of_the_row or len(operands) != 2 or whole not in operands:
                continue
            (share,) = operands - {whole}
            is_percentage = share in table.columns and read_unit(columns[share].unit) == PERCENT
            if is_percentage and columns[name].unit == columns[whole].unit:
                return share
    return None


def shares_of(lined_up: LinedUp, series: int) -> Array | None:
    """The customer's share of the ISO's figure in each span, as a fraction. None if the report takes no share of it."""
    table = lined_up.frame.table
    share = share_column(table, lined_up.target.column)
    if share is None:
        return None
    percentages = table.numbers(share).values[lined_up.rows[series]].mean(axis=1)
    return np.where(lined_up.has_rows[series], percentages / 100, np.nan)
