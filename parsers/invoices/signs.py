"""Printed figures to signed amounts, by the way that the whole file writes charges and credits."""

from collections.abc import Sequence
from decimal import Decimal

from ..problems import Problem
from .amounts import PrintedFigure, Side
from .layout import InvoiceLayout
from .rows import MoneyRow


class UnclearSignError(ValueError):
    """The message says why the figure could have either sign."""


class SignConvention:
    """`is_reversed` means that every charge is printed negative and every credit positive."""

    def __init__(self, rows: Sequence[MoneyRow]) -> None:
        lines = [row for row in rows if row.may_be_line]
        figures = [figure for row in lines for figure in row.figures]
        self.is_stated = any(figure.side for figure in figures)
        self._signs = {(figure.side, figure.said_by, figure.value > 0) for figure in figures if figure.value}
        reversals_aside = [figure for row in lines if not _is_reversal(row) for figure in row.figures]
        charges, credits = _values(reversals_aside, "charge"), _values(reversals_aside, "credit")
        self.is_reversed = bool(charges and credits) and max(charges) < 0 < min(credits)
        self._has_positive_charge = any(value > 0 for value in charges)
        self._marks_only_debits = ("charge", "mark", True) in self._signs and not _values(figures, "credit")

    def sign_rows(self, rows: Sequence[MoneyRow], layout: InvoiceLayout, problems: list[Problem]) -> None:
        """Set each row's `amount`. Where its sign is unclear it stays None, with a problem."""
        for row in rows:
            if not row.figures:
                continue
            try:
                row.amount = sum((self._signed(figure, row) for figure in row.figures), Decimal(0))
            except UnclearSignError as cause:
                message = f"The sign of this amount is unclear: {cause}."
                problems.append(layout.problem("bad_cell", "error", row.line, message, layout.amount_columns[0]))

    def _signed(self, figure: PrintedFigure, row: MoneyRow) -> Decimal:
        if not figure.value:
            return figure.value
        if figure.side == "credit":
            is_mixed = {("credit", figure.said_by, True), ("credit", figure.said_by, False)} <= self._signs
            if is_mixed and row.may_be_line:
                raise UnclearSignError("some credits are written positive and some negative. Write them one way")
            return -abs(figure.value)
        if not row.may_be_line:
            return self._signed_total(figure, row)
        if self.is_reversed:
            return -figure.value
        if figure.side == "charge" and figure.value < 0 and not (_is_reversal(row) and self._has_positive_charge):
            raise UnclearSignError("it is called a charge but is negative. If it is money back, make it a credit")
        if figure.side is None and figure.value > 0 and self._marks_only_debits:
            raise UnclearSignError("other amounts are marked DR and none CR. Mark this one too")
        return figure.value

    def _signed_total(self, figure: PrintedFigure, row: MoneyRow) -> Decimal:
        assert row.label is not None
        if figure.said_by == "mark":
            return abs(figure.value)
        if self.is_stated and row.label.side == "credit":
            return -abs(figure.value)
        if self.is_stated and row.label.owed_as and figure.value > 0:
            if row.label.owed_as == "credit":
                return -figure.value
            return figure.value
        if self.is_reversed:
            return -figure.value
        return figure.value


def _values(figures: Sequence[PrintedFigure], side: Side) -> list[Decimal]:
    return [figure.value for figure in figures if figure.side == side and figure.value]


def _is_reversal(row: MoneyRow) -> bool:
    return "revers" in f"{row.item} {row.kind}".casefold()
