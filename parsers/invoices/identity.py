"""Which invoice a row is on: its number, date and customer, from title rows and from columns."""

import datetime
import re
from dataclasses import dataclass, replace

from ...specs.headers import id_key
from ..cells import AmbiguousError, CellError, split_date, unwrap
from ..containers.records import Record
from ..problems import Problem
from .layout import InvoiceLayout, column_named

_FIELDS = ("number", "date", "customer")
_INLINE = re.compile(
    r"\b(?:(?P<number>invoice ?(?:number\b|num\b\.?|no\b\.?|id\b|#|(?=:)))"
    r"|(?P<date>invoice date|date of invoice|issue date|date issued)"
    r"|(?P<customer>(?:customer|participant) ?(?:id\b|number\b|no\b\.?|#)))[ :#=]*",
    re.IGNORECASE,
)


@dataclass(frozen=True)
class InvoiceKey:
    number: str | None = None
    date: datetime.date | None = None
    customer: str | None = None

    def agrees_with(self, other: "InvoiceKey") -> bool:
        """Whether `other` has every value that this key gives."""
        return all(getattr(self, name) in (None, getattr(other, name)) for name in _FIELDS)


def title_values(record: Record) -> dict[str, str]:
    """What a row such as `Invoice Number,A-17` or `Invoice No: A-17  Customer ID: 77` gives."""
    cells = [unwrap(cell) for cell in record.cells if cell]
    values: dict[str, str] = {}
    for cell, following in zip(cells, [*cells[1:], ""], strict=True):
        if _INLINE.match(following) or column_named(following):
            following = ""
        labels = list(_INLINE.finditer(cell))
        name = column_named(cell)
        if name is not None and name in _FIELDS:
            values[name] = following
            continue
        ends = [label.start() for label in labels[1:]] + [len(cell)]
        for label, end in zip(labels, ends, strict=False):
            value = cell[label.end() : end].strip(" ,;|-")
            if label.lastgroup == "date" and re.fullmatch(r"\d{4}", following) and not re.search(r"\d{4}", value):
                # The comma of "October 6, 2025" has split the cell.
                value = f"{value} {following}"
            values[str(label.lastgroup)] = value or following
    trimmed = {name: _trimmed(name, value) for name, value in values.items()}
    # Without a digit it is a sentence, such as "Quote the invoice number when you pay".
    return {name: value for name, value in trimmed.items() if re.search(r"\d", value) or _is_code(value, cells[0])}


def is_title_label(text: str) -> bool:
    return column_named(text) in _FIELDS


def starts_with_title_label(text: str) -> bool:
    return _INLINE.match(text) is not None


def stacked_values(labels: Record, below: Record) -> dict[str, str]:
    """What a row of several labels gives, with the values in the row below."""
    names = [column_named(cell) for cell in labels.cells]
    if sum(name in _FIELDS for name in names) < 2 or re.search(r"\d", "".join(labels.cells)) or title_values(labels):
        return {}
    return {name: unwrap(cell) for name, cell in zip(names, below.cells, strict=False) if name in _FIELDS and cell}


def _trimmed(name: str, value: str) -> str:
    """An ID without what follows it, as in "77 (Acme Power)"."""
    if name == "date":
        return value
    match = re.match(r"(\S*\d\S*?)[.,]?\s+\D", value)
    return match[1] if match else value


def _is_code(value: str, first_cell: str) -> bool:
    return bool(value) and " " not in value and starts_with_title_label(first_cell)


class KeyTracker:
    """Follows the key down the file: a value holds until another replaces it, but a date ends with its number."""

    def __init__(self, layout: InvoiceLayout, problems: list[Problem]) -> None:
        self.layout = layout
        self.problems = problems
        self.key = InvoiceKey()
        self.date_texts: set[str] = set()
        self._title_date: datetime.date | None = None
        self._date_is_used = False
        self._spellings: dict[tuple[str, str], str] = {}

    def column_values(self, record: Record) -> dict[str, str]:
        values = {name: unwrap(self.layout.cell(record, name)) for name in _FIELDS}
        values["customer"] = values["customer"] or unwrap(self.layout.cell(record, "customer_or_name"))
        return {name: text for name, text in values.items() if text}

    def read(self, values: dict[str, str], line: int) -> InvoiceKey:
        """Only what `values` give."""
        day = None
        if "date" in values:
            day = self._date(values["date"], line)
        return InvoiceKey(self._identifier("number", values), day, self._identifier("customer", values))

    def take_title(self, values: dict[str, str], line: int) -> InvoiceKey:
        given = self.take(values, line)
        if "date" in values:
            self._date_is_used = False
            if "number" in self.layout.positions:
                self._title_date = given.date
        return given

    def take(self, values: dict[str, str], line: int) -> InvoiceKey:
        """Move on to the key that `values` give, and return what they gave."""
        given = self.read(values, line)
        if given.number:
            if self.key.number not in (None, given.number) and self._date_is_used:
                self.key = replace(self.key, date=self._title_date)
            self.key = replace(self.key, number=given.number)
        if given.customer:
            self.key = replace(self.key, customer=given.customer)
        if "date" in values:
            self.key = replace(self.key, date=given.date)
        return given

    def key_for_line(self) -> InvoiceKey:
        self._date_is_used = True
        return self.key

    def _identifier(self, name: str, values: dict[str, str]) -> str | None:
        """The first spelling, so that 077 and 77 are one customer."""
        if name not in values:
            return None
        return self._spellings.setdefault((name, id_key(values[name])), values[name])

    def _date(self, text: str, line: int) -> datetime.date | None:
        self.date_texts.add(text)
        try:
            return split_date(text)[0]
        except AmbiguousError as fault:
            raise self.layout.ambiguous(line, "date", text, fault) from None
        except CellError as fault:
            self.problems.append(self.layout.bad_cell(line, "date", text, fault))
            return None
