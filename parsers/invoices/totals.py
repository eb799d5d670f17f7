"""Which rows are totals, which invoice each is on, and what each should be."""

from collections.abc import Sequence
from decimal import Decimal

from ..problems import Problem, quoted
from .coverage import agree, lines_of, named_lines, nearest_sum, spans, subtotal_sums, sum_of, sums_over
from .identity import InvoiceKey
from .labels import TotalLabel, is_carried
from .layout import InvoiceLayout
from .model import InvoiceTotal
from .rows import MoneyRow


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

    def check(self) -> dict[InvoiceKey, list[InvoiceTotal]]:
        """Each invoice's totals, in the file's order."""
        self._place_totals()
        for row in self.rows:
            self._tell_line_from_total(row)
        totals: dict[InvoiceKey, list[InvoiceTotal]] = {}
        own: list[MoneyRow] = []
        for row in self.rows:
            if row.label is None or row.amount is None:
                continue
            if spanning := self._as_spanning(row, row.amount):
                key, total = spanning
                totals.setdefault(key, []).append(total)
            else:
                own.append(row)
        for key in dict.fromkeys(row.key for row in own):
            totals.setdefault(key, []).extend(self._check_invoice([row for row in own if row.key == key]))
        return {key: sorted(unsorted, key=lambda total: total.line) for key, unsorted in totals.items()}

    def _invoice_rows(self, row: MoneyRow) -> list[MoneyRow]:
        return [other for other in self.rows if other.key == row.key]

    def _place_totals(self) -> None:
        """Put each total on the nearest invoice that has what its own row states, looking upwards first."""
        lines = [row for row in self.rows if row.may_be_line]
        keys = {line.key for line in lines}
        for row in self.rows:
            if row.label is None or (row.key in keys and row.given.agrees_with(row.key)):
                continue
            above = [line.key for line in reversed(lines) if line.line < row.line]
            below = [line.key for line in lines if line.line > row.line]
            nearby = [*above, *below]
            fitting = [key for key in nearby if row.given.agrees_with(key)]
            same_titles = [key for key in fitting if row.key.agrees_with(key)]
            row.key = (same_titles or fitting or nearby or [row.key])[0]

    def _tell_line_from_total(self, row: MoneyRow) -> None:
        """Settle an item such as "Total Uplift" that has a period, and an amount with neither item nor period."""
        is_bare = row.label is None and not (row.item or row.kind or row.period.start or row.period.end)
        is_dated_name = row.label is not None and row.may_be_line
        if is_bare and row.amount is not None:
            row.label = TotalLabel("Unlabelled total", "subtotal")
        elif not is_dated_name:
            return
        rows = self._invoice_rows(row)
        self._either_way.add(row)
        if row.amount and any(agree(row.amount, candidate) for candidate in self._sums(row, rows)):
            return
        has_namesakes = bool(named_lines(row, lines_of(rows[: rows.index(row)])))
        row.label = None
        if row.amount and (is_bare or has_namesakes):
            row.amount = None
            self._doubt(row, "is no sum of the rows above it, so it could be a line or a wrong subtotal")

    def _sums(self, row: MoneyRow, rows: Sequence[MoneyRow]) -> list[Decimal | None]:
        return subtotal_sums(row, rows, sign_is_stated=self.sign_is_stated)

    def _as_spanning(self, row: MoneyRow, amount: Decimal) -> tuple[InvoiceKey, InvoiceTotal] | None:
        """The total and the last invoice that it covers, if it is better read as covering several."""
        assert row.label is not None
        own = nearest_sum(amount, self._sums(row, self._invoice_rows(row)))
        if agree(amount, own) and not row.label.is_grand:
            return None
        interpretations = [
            (candidate, span[-1].key)
            for span in spans(row, self.rows)
            for candidate in sums_over(row, span, sign_is_stated=self.sign_is_stated)
        ]
        if not interpretations:
            return None
        wide = nearest_sum(amount, [candidate for candidate, _ in interpretations])
        if not agree(amount, wide) and self._closes_one_invoice(row):
            return None
        if not row.label.is_grand and not agree(amount, wide):
            if own is None or wide is None:
                wide = None
            elif abs(own - amount) <= abs(wide - amount):
                return None
        key = next((key for candidate, key in interpretations if candidate == wide), interpretations[0][1])
        return key, InvoiceTotal(row.line, row.label.text, amount, wide, is_final=False)

    def _closes_one_invoice(self, row: MoneyRow) -> bool:
        """Whether it is its invoice's first total of that role, in a file whose earlier invoices each have one."""
        assert row.label is not None
        above = self.rows[: self.rows.index(row)]
        totalled = {other.key for other in above if other.label and other.label.role == row.label.role}
        earlier = {line.key for line in lines_of(above)} - {row.key}
        return bool(earlier) and totalled == earlier and not row.label.is_grand

    def _check_invoice(self, totals: list[MoneyRow]) -> list[InvoiceTotal]:
        rows = self._invoice_rows(totals[0])
        final = self._final_row(totals, rows)
        checked = [self._check_subtotal(row, rows) for row in totals if row is not final]
        if final is not None:
            checked.append(self._check_final(final, rows))
        return checked

    def _final_row(self, totals: list[MoneyRow], rows: list[MoneyRow]) -> MoneyRow | None:
        wholes = [row for row in totals if row.label and row.label.role == "whole"]
        if any(row.amount and row.label and row.label.owed_as for row in wholes):
            # Forms print both "due to" rows, with a zero in the one that does not apply.
            wholes = [row for row in wholes if row.amount or not (row.label and row.label.owed_as)]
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

    def _check_subtotal(self, row: MoneyRow, rows: list[MoneyRow]) -> InvoiceTotal:
        assert row.label is not None and row.amount is not None
        sums = self._sums(row, rows)
        if row.label.owed_as:
            sums += [Decimal(0), *(-candidate for candidate in sums if candidate and not self.sign_is_stated)]
        expected = nearest_sum(row.amount, sums)
        if not sums:
            self._doubt(row, "has no lines to add up")
        elif expected is not None and not agree(row.amount, expected):
            if row.label.role == "named" and not named_lines(row, lines_of(rows)):
                self._either_way.add(row)
                self._doubt(row, "names no lines and is no sum of them, so it could be a line or a wrong subtotal")
                expected = None
            elif _carried_amount([other for other in rows if other.line < row.line]):
                self._doubt(row, "follows a balance or payment carried forward, and may not count it as it is written")
                expected = None
        return InvoiceTotal(row.line, row.label.text, row.amount, expected, is_final=False)

    def _check_final(self, row: MoneyRow, rows: list[MoneyRow]) -> InvoiceTotal:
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
        self, row: MoneyRow, rows: list[MoneyRow], *, amount: Decimal, expected: Decimal
    ) -> str | None:
        """Why a total that is not the sum of its lines might still be right."""
        assert row.label is not None
        lines = lines_of(rows)
        if not lines:
            return "has no lines to add up"
        if _carried_amount(rows):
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
        if figure.said_by == "column" and any(agree(amount, candidate) for candidate in self._sums(row, [*lines, row])):
            return "adds up only its own column, and may not be the amount to pay"
        may_lack_sign = (self.sign_is_stated or row.label.says_due) and not row.label.owed_as
        if may_lack_sign and figure.side is None and figure.value > 0 and amount * expected < 0:
            return "has no sign and does not say who pays, while its lines add up to the other sign"
        return None

    def _doubt(self, row: MoneyRow, cause: str) -> None:
        name = row.label.text if row.label else row.item
        subject = quoted(name) if name else "An amount with no label"
        self.problems.append(self.layout.doubt(row.line, f"{subject} {cause}. It was not checked."))


def _carried_amount(rows: Sequence[MoneyRow]) -> Decimal | None:
    return sum_of(line for line in lines_of(rows) if is_carried(line.item) and not line.period.end)
