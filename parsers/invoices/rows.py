"""An invoice's records to the rows that carry money, without its titles, headings and notes."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from decimal import Decimal
from itertools import pairwise

from ..cells import Notation
from ..containers.records import Record
from ..problems import Problem, quoted
from .amounts import PrintedFigure, figure_or_none, is_mark, read_figures
from .identity import InvoiceKey, KeyTracker, is_title_label, stacked_values, starts_with_title_label, title_values
from .labels import TotalLabel, read_label
from .layout import InvoiceLayout
from .periods import BilledPeriod, has_period, period_texts, read_period

_DATED_NOTE = re.compile(r"\b(?:due|date|pay by|printed|generated|issued|as of)\b", re.IGNORECASE)
_PAGE = re.compile(r"page \d+(?: of \d+)?", re.IGNORECASE)


@dataclass(eq=False)
class MoneyRow:
    """A line, or with a `label` a total. `figures` is empty if unreadable, and `amount` is set once signs are known.

    `given` is the part of `key` that a total's own row states. `heading` is the last heading or note above.
    """

    record: Record
    key: InvoiceKey
    figures: Sequence[PrintedFigure]
    item: str = ""
    kind: str = ""
    period: BilledPeriod = field(default_factory=BilledPeriod)
    label: TotalLabel | None = None
    given: InvoiceKey = field(default_factory=InvoiceKey)
    heading: Record | None = None
    amount: Decimal | None = None

    @property
    def line(self) -> int:
        return self.record.line

    @property
    def may_be_line(self) -> bool:
        """True for a line, and for an item such as "Total Uplift" that has a period."""
        return self.label is None or (self.label.role == "named" and bool(self.period.start or self.period.end))


class MoneyRowReader:
    """Give it the records above the header, then those below. `rows` and `date_texts` are the result."""

    def __init__(self, layout: InvoiceLayout, notation: Notation, problems: list[Problem]) -> None:
        self.layout = layout
        self.notation = notation
        self.problems = problems
        self.rows: list[MoneyRow] = []
        self.date_texts: list[str] = []
        self.keys = KeyTracker(layout, problems)
        self._heading: Record | None = None
        self._titles: list[InvoiceKey] = []

    def read_head(self, records: Sequence[Record]) -> None:
        for labels, below in pairwise(records):
            self.keys.take_title(stacked_values(labels, below), below.line)
        for record in records:
            self.keys.take_title(title_values(record), record.line)
        for record in records:
            self._read_loose_total(record)

    def read_body(self, records: Sequence[Record]) -> None:
        for record in records:
            self._read_record(record)
        self._apply_footer()

    def _read_record(self, record: Record) -> None:
        dated = has_period(self.layout, record)
        values = title_values(record)
        if values and self._is_title(record):
            self._titles.append(self.keys.take_title(values, record.line))
            self._read_loose_total(record)
            return
        label = self._label(record, dated=dated)
        if self._has_amount(record, dated=dated):
            self._add(record, label, dated=dated)
        elif self._read_loose_total(record):
            return
        elif dated and not _DATED_NOTE.search(self.layout.cell(record, "item")):
            self._add(record, label, dated=dated)
        elif label and label.role == "whole" and not re.search(r"\d", "".join(record.cells)):
            self._report_blank(record)
        else:
            self._read_heading(record)

    def _is_title(self, record: Record) -> bool:
        """A line whose comment mentions another invoice is still a line."""
        first = next(cell for cell in record.cells if cell)
        if is_title_label(first):
            return True
        has_figure = any(figure_or_none(text, self.notation) for text in self._amount_texts(record))
        return starts_with_title_label(first) and not has_figure

    def _amount_texts(self, record: Record) -> list[str]:
        return [text for name in self.layout.amount_columns if (text := self.layout.cell(record, name))]

    def _has_amount(self, record: Record, *, dated: bool) -> bool:
        """Whether an amount cell is filled, other than by a page number or a sentence that commas have split."""
        texts = self._amount_texts(record)
        if not texts or dated:
            return bool(texts)
        if all(map(_PAGE.fullmatch, texts)):
            return False
        is_prose = any(period_texts(self.layout, record)) and all(re.fullmatch(r"[^\d#]+", text) for text in texts)
        return not is_prose

    def _label(self, record: Record, *, dated: bool) -> TotalLabel | None:
        """In Line Item, or in any cell if that is blank. Beside an item, a comment is never a label."""
        item = self.layout.cell(record, "item")
        identifiers = (self.keys.key.number, self.keys.key.customer)
        if label := read_label(item, identifiers):
            return label
        if not item:
            return next(filter(None, (read_label(cell, identifiers) for cell in record.cells)), None)
        beside = [self.layout.cell(record, "kind")]
        if not dated:
            beside += [*period_texts(self.layout, record), *record.cells[: self.layout.positions["item"]]]
        for cell in beside:
            label = read_label(cell, identifiers)
            if label and label.role != "named" and (not dated or "total" in cell.casefold()):
                return read_label(f"{item} {cell}", identifiers) or label
        return None

    def _add(self, record: Record, label: TotalLabel | None, *, dated: bool) -> None:
        layout = self.layout
        row = MoneyRow(record, self.keys.key, figures=(), label=label, heading=self._heading)
        row.item, row.kind = layout.cell(record, "item"), layout.cell(record, "kind")
        self.rows.append(row)
        if cause := self._damage(record):
            message = f"The row {cause}, so its figures were not read."
            self.problems.append(layout.problem("bad_row", "error", record.line, message))
            return
        values = self.keys.column_values(record)
        if label is None or (label.role == "named" and dated):
            row.given = self.keys.take(values, record.line)
            row.key = self.keys.key_for_line()
        else:
            row.given = self.keys.read(_without_labels(values), record.line)
        row.figures = read_figures(layout, record, self.notation, self.problems)
        if not self._amount_texts(record):
            self._report_blank(record)
        if label is None:
            row.period = read_period(layout, record, self.problems)
            self.date_texts += filter(None, period_texts(layout, record))
        elif dated:
            # A total's period only helps to tell what it covers, so a fault in it matters only if it may be a line.
            row.period = read_period(layout, record, self.problems if label.role == "named" else [])

    def _damage(self, record: Record) -> str | None:
        layout, cells = self.layout, record.cells
        if record.unclosed:
            return "has a quote that is never closed"
        beyond = [cell for cell in cells[layout.width :] if cell]
        amount_is_last = layout.positions.get("amount") == layout.width - 1
        if amount_is_last and beyond and is_mark(cells[layout.width]):
            del beyond[0]
        if beyond:
            count = max(at for at, cell in enumerate(cells) if cell) + 1
        elif len(cells) <= min(layout.positions[name] for name in layout.amount_columns):
            count = len(cells)
        else:
            return None
        return f"has {count} cells where the header on line {layout.header.line} has {layout.width}"

    def _report_blank(self, record: Record) -> None:
        name = self.layout.amount_columns[0]
        headers = " and ".join(map(self.layout.heading, self.layout.amount_columns))
        verb = "is" if name == "amount" else "are"
        message = f"{headers} {verb} blank. A blank is not zero, so what depends on it was not checked."
        self.problems.append(self.layout.problem("blank_cell", "warning", record.line, message, name))

    def _read_heading(self, record: Record) -> None:
        """A heading may open a group by giving its number or customer in their columns, but a note there does not."""
        self._heading = record
        values = _without_labels(self.keys.column_values(record))
        if all(re.fullmatch(r"[\w./-]*\d[\w./-]*", text) for name, text in values.items() if name != "date"):
            if not re.search(r"\d{4}|\d/\d", values.get("date", "")):
                values.pop("date", None)
            self.keys.take_title(values, record.line)

    def _read_loose_total(self, record: Record) -> bool:
        """Read a total whose figure follows its label outside the amount column. Returns whether there was one."""
        cells = [part.strip() for cell in record.cells for part in cell.split(":", 1) if part.strip()]
        for at, cell in enumerate(cells[:-1]):
            label = read_label(cell)
            if label is None or label.role == "named" or cell.casefold() in ("due", "payment due", "pay by", "due by"):
                continue
            following = cells[at + 1 :]
            if len(following) > 1 and is_mark(following[1]):
                following[:2] = [" ".join(following[:2])]
            figure = figure_or_none(following[0], self.notation)
            if figure is None:
                continue
            if len(following) > 1 and figure_or_none(following[1], self.notation):
                message = (
                    f"{quoted(cell)} is followed by several figures outside the amount column, and was not checked."
                )
                self.problems.append(self.layout.doubt(record.line, message))
            else:
                self.rows.append(MoneyRow(record, self.keys.key, [figure], label=label))
            return True
        return False

    def _apply_footer(self) -> None:
        """A value that the file gives only once, below its lines, is theirs too."""
        for name in ("number", "date", "customer"):
            stated = {getattr(title, name) for title in self._titles} - {None}
            if len(stated) == 1 and not any(getattr(row.key, name) for row in self.rows if row.label is None):
                for row in self.rows:
                    row.key = replace(row.key, **{name: next(iter(stated))})


def _without_labels(values: dict[str, str]) -> dict[str, str]:
    return {name: text for name, text in values.items() if not read_label(text)}
