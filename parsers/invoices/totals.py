"""Which rows are totals, which invoice each is on, and what each should be."""

from bisect import bisect_left
from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import replace
from decimal import Decimal
from itertools import product

from ..problems import Problem, quoted
from .coverage import TotalScopes, agree, lines_of, nearest_sum, sum_of
from .identity import InvoiceKey
from .labels import TotalLabel
from .layout import InvoiceLayout
from .model import InvoiceTotal
from .rows import MoneyRow

_NOTHING_DUE = "is zero and its lines are not, so it may only say that the customer has nothing to pay"


class TotalChecker:
    """Works on a file's signed rows. It changes the `label` and `key` of those that it finds to be something else."""

    def __init__(
        self, rows: Sequence[MoneyRow], layout: InvoiceLayout, problems: list[Problem], *, sign_is_stated: bool
    ) -> None:
        self.rows = rows
        self.layout = layout
        self.problems = problems
        self.sign_is_stated = sign_is_stated
        # Rows that were taken for a line or for a total, but could be the other.
        self._either_way: set[MoneyRow] = set()
        self._scopes: dict[InvoiceKey, TotalScopes] = {}

    def check(self) -> dict[InvoiceKey, list[InvoiceTotal]]:
        """Each invoice's totals, in the file's order."""
        self._place_totals()
        self._find_scopes()
        for row in self.rows:
            self._tell_line_from_total(row)
        self._find_scopes()
        whole_file = TotalScopes(self.rows, sign_is_stated=self.sign_is_stated)
        closing = _closing_one_invoice(self.rows)
        totals: dict[InvoiceKey, list[InvoiceTotal]] = {}
        own: list[MoneyRow] = []
        for row in self.rows:
            if row.label is None or row.amount is None:
                continue
            if spanning := self._as_spanning(row, row.amount, whole_file, closes_one_invoice=row in closing):
                key, total = spanning
                totals.setdefault(key, []).append(total)
            else:
                own.append(row)
        for key, its_totals in _by_invoice(own).items():
            totals.setdefault(key, []).extend(self._check_invoice(its_totals))
        return {key: sorted(unsorted, key=lambda total: total.line) for key, unsorted in totals.items()}

    def _find_scopes(self) -> None:
        invoices = _by_invoice(self.rows).items()
        self._scopes = {key: TotalScopes(rows, sign_is_stated=self.sign_is_stated) for key, rows in invoices}

    def _place_totals(self) -> None:
        """Put each total on the nearest invoice that has what its own row states, looking upwards first."""
        lines = [row for row in self.rows if row.may_be_line]
        keys = {line.key for line in lines}
        astray = [row for row in self.rows if row.label and not (row.key in keys and row.given.agrees_with(row.key))]
        if not astray or not lines:
            return
        having: dict[InvoiceKey, list[tuple[int, InvoiceKey]]] = defaultdict(list)
        for line in lines:
            for values in product({line.key.number, None}, {line.key.date, None}, {line.key.customer, None}):
                having[InvoiceKey(*values)].append((line.line, line.key))
        for row in astray:
            with_titles = replace(row.key, **{name: value for name, value in vars(row.given).items() if value})
            same_titles = having[with_titles] if row.key.agrees_with(with_titles) else []
            fitting = same_titles or having[row.given] or having[InvoiceKey()]
            lines_above = bisect_left(fitting, row.line, key=lambda placed: placed[0])
            row.key = fitting[max(lines_above - 1, 0)][1]

    def _tell_line_from_total(self, row: MoneyRow) -> None:
        """Settle an item such as "Total Uplift" that has a period, and an amount with neither item nor period."""
        is_bare = row.label is None and not (row.item or row.kind or row.period.start or row.period.end)
        is_dated_name = row.label is not None and row.may_be_line
        if is_bare and row.amount is not None:
            row.label = TotalLabel("Unlabelled total", "subtotal")
        elif not is_dated_name:
            return
        self._either_way.add(row)
        if row.amount and any(agree(row.amount, candidate) for candidate in self._sums(row)):
            return
        has_namesakes = self._scopes[row.key].names_lines(row, only_above=True)
        row.label = None
        if row.amount and (is_bare or has_namesakes):
            row.amount = None
            self._doubt(row, "is no sum of the rows above it, so it could be a line or a wrong subtotal")

    def _sums(self, row: MoneyRow) -> list[Decimal | None]:
        return self._scopes[row.key].sums(row)

    def _as_spanning(
        self, row: MoneyRow, amount: Decimal, whole_file: TotalScopes, *, closes_one_invoice: bool
    ) -> tuple[InvoiceKey, InvoiceTotal] | None:
        """The total and the last invoice that it covers, if it is better read as covering several."""
        assert row.label is not None
        if len(self._scopes) == 1:
            return None
        own = nearest_sum(amount, self._sums(row))
        if agree(amount, own) and not row.label.is_grand:
            return None
        interpretations = whole_file.sums_over_invoices(row)
        if not interpretations:
            return None
        wide = nearest_sum(amount, [candidate for candidate, _ in interpretations])
        if not agree(amount, wide) and closes_one_invoice:
            return None
        if not row.label.is_grand and not agree(amount, wide):
            if own is None or wide is None:
                wide = None
            elif abs(own - amount) <= abs(wide - amount):
                return None
        key = next((key for candidate, key in interpretations if candidate == wide), interpretations[0][1])
        return key, InvoiceTotal(row.line, row.label.text, amount, wide, is_final=False)

    def _check_invoice(self, totals: list[MoneyRow]) -> list[InvoiceTotal]:
        rows = self._scopes[totals[0].key].rows
        final = self._final_row(totals, rows)
        checked = [self._check_subtotal(row) for row in totals if row is not final]
        if final is not None:
            checked.append(self._check_final(final, rows))
        return checked

    def _final_row(self, totals: list[MoneyRow], rows: Sequence[MoneyRow]) -> MoneyRow | None:
        wholes = [row for row in totals if row.label and row.label.role == "whole"]
        if any(row.amount and row.label and row.label.owed_as for row in wholes):
            # Forms print both "due to" rows, with a zero in the one that does not apply.
            wholes = [row for row in wholes if row.amount or not (row.label and row.label.owed_as)]
        if any(row.amount for row in wholes):
            wholes = [row for row in wholes if not self._may_only_say_nothing_is_due(row)]
        if not wholes:
            return None
        last = wholes[-1]
        assert last.label is not None and last.amount is not None
        if any(row.label and row.label.role == "whole" and not row.figures and row.line > last.line for row in rows):
            return None
        lines = lines_of(rows)
        twins = [row for row in wholes[:-1] if row.label == last.label]
        closes_a_group = any(lines[0].line < twin.line < lines[-1].line for twin in twins if lines)
        if closes_a_group and not agree(last.amount, sum_of(lines)):
            return None
        return last

    def _may_only_say_nothing_is_due(self, row: MoneyRow) -> bool:
        """On a remittance the customer pays nothing, whatever the lines add up to."""
        assert row.label is not None
        if row.amount or not row.label.says_due:
            return False
        return not (self.sign_is_stated and self._scopes[row.key].net > 0)

    def _check_subtotal(self, row: MoneyRow) -> InvoiceTotal:
        assert row.label is not None and row.amount is not None
        scopes, sums = self._scopes[row.key], self._sums(row)
        if row.label.owed_as:
            sums += [Decimal(0), *(-candidate for candidate in sums if candidate and not self.sign_is_stated)]
        expected = nearest_sum(row.amount, sums)
        if not sums:
            self._doubt(row, "has no lines to add up")
        elif expected is not None and not agree(row.amount, expected):
            if row.label.role == "named" and not scopes.names_lines(row, only_above=False):
                self._either_way.add(row)
                self._doubt(row, "names no lines and is no sum of them, so it could be a line or a wrong subtotal")
                expected = None
            elif self._may_only_say_nothing_is_due(row):
                self._doubt(row, _NOTHING_DUE)
                expected = None
            elif scopes.has_carried_amount(above=row):
                self._doubt(row, "follows a balance or payment carried forward, and may not count it as it is written")
                expected = None
        return InvoiceTotal(row.line, row.label.text, row.amount, expected, is_final=False)

    def _check_final(self, row: MoneyRow, rows: Sequence[MoneyRow]) -> InvoiceTotal:
        assert row.label is not None and row.amount is not None
        amount, expected = row.amount, sum_of(lines_of(rows))
        is_unsigned = amount > 0 and row.figures[0].side is None
        if expected and row.label.owed_as and is_unsigned and not self.sign_is_stated:
            # The label says who pays, but not which sign the lines use for that.
            amount = amount.copy_sign(expected)
        doubt = None
        if expected is not None and not agree(amount, expected):
            doubt = self._doubt_about_final(row, rows, amount=amount, expected=expected)
        if doubt:
            self._doubt(row, doubt)
            expected = None
        return InvoiceTotal(row.line, row.label.text, amount, expected, is_final=True)

    def _doubt_about_final(
        self, row: MoneyRow, rows: Sequence[MoneyRow], *, amount: Decimal, expected: Decimal
    ) -> str | None:
        """Why a total that is not the sum of its lines might still be right."""
        assert row.label is not None
        lines = lines_of(rows)
        if not lines:
            return "has no lines to add up"
        if self._may_only_say_nothing_is_due(row):
            return _NOTHING_DUE
        if self._scopes[row.key].has_carried_amount():
            return "is not the sum of the lines, but may leave out a balance or payment carried forward"
        if lines[0].line < row.line < lines[-1].line:
            return "has lines both above and below it, so what it covers is unclear"
        for other in rows:
            if other not in self._either_way or not other.amount:
                continue
            if other.label is None and agree(amount, expected - other.amount):
                return f"is right only if line {other.line} is a subtotal"
            if other.label is not None and agree(amount, expected + other.amount):
                return f"is right only if line {other.line} is no subtotal"
        if len(row.figures) > 1:
            return None
        figure = row.figures[0]
        if figure.said_by == "column":
            sums = TotalScopes([*lines, row], sign_is_stated=self.sign_is_stated).sums(row)
            if any(agree(amount, candidate) for candidate in sums):
                return "adds up only its own column, and may not be the amount to pay"
        may_lack_sign = (self.sign_is_stated or row.label.says_due) and not row.label.owed_as
        if may_lack_sign and figure.side is None and figure.value > 0 and amount * expected < 0:
            return "has no sign and does not say who pays, while its lines add up to the other sign"
        return None

    def _doubt(self, row: MoneyRow, cause: str) -> None:
        name = row.label.text if row.label else row.item
        subject = quoted(name) if name else "An amount with no label"
        self.problems.append(self.layout.doubt(row.line, f"{subject} {cause}. It was not checked."))


def _by_invoice(rows: Iterable[MoneyRow]) -> dict[InvoiceKey, list[MoneyRow]]:
    invoices: dict[InvoiceKey, list[MoneyRow]] = {}
    for row in rows:
        invoices.setdefault(row.key, []).append(row)
    return invoices


def _closing_one_invoice(rows: Iterable[MoneyRow]) -> set[MoneyRow]:
    """The totals that are their invoice's first of their role, in a file whose earlier invoices each have one."""
    closing = set()
    with_lines: set[InvoiceKey] = set()
    totalled: dict[str, set[InvoiceKey]] = {"whole": set(), "subtotal": set(), "named": set()}
    # By role, the invoices that so far have lines and no such total, or the reverse.
    unmatched: dict[str, set[InvoiceKey]] = {role: set() for role in totalled}
    for row in rows:
        if row.label is None and row.key not in with_lines:
            with_lines.add(row.key)
            for keys in unmatched.values():
                keys.symmetric_difference_update({row.key})
        elif row.label is not None and row.key not in totalled[row.label.role]:
            role = row.label.role
            if totalled[role] and unmatched[role] <= {row.key} and not row.label.is_grand:
                closing.add(row)
            totalled[role].add(row.key)
            unmatched[role].symmetric_difference_update({row.key})
    return closing
