"""A stream of XML elements to the rows of a spec's sections."""

from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import NamedTuple

from ...specs import Section, Spec
from ...specs.headers import header_key, text_key
from ...specs.xml_form import XmlForm
from .. import limits
from ..cells import CellError, Notation, read_number
from ..problems import InputError
from .xml_elements import Element


class Value(NamedTuple):
    text: str
    line: int


# By the key of an element's or attribute's name.
Values = dict[str, Value]


@dataclass(slots=True)
class XmlRow:
    """`cells` has each of the section's columns in order, and `lines` the line of each. None is not found."""

    section: Section
    line: int
    cells: list[str | None]
    lines: list[int]


@dataclass
class _Inside:
    """What has been met within an element that is still open. `waiting` are rows that lack a part of their key."""

    values: Values = field(default_factory=dict)
    waiting: list[XmlRow] = field(default_factory=list)


def same_run(first: str, second: str) -> bool:
    """Whether two texts name one run. As numbers, 2, 02 and 2.0E0 do."""
    try:
        return read_number(first, Notation()) == read_number(second, Notation())
    except CellError:
        return text_key(first) == text_key(second)


class RowGatherer:
    """After `gather`, `rows` has each section's, and `unknown` the first line of each leaf that the spec lacks.

    A column is an attribute or a child of the row's element, or that element's own text. A column of the key may also
    belong to an element around it. `holds_private` is set if a private element had any text, which is not kept.
    """

    def __init__(self, spec: Spec, form: XmlForm, path: str) -> None:
        self.form, self.path = form, path
        self.rows: dict[str, list[XmlRow]] = {name: [] for name in spec.sections}
        self.unknown: dict[str, int] = {}
        self.holds_private = False
        self._sections: dict[str, list[Section]] = {}
        self._names: dict[Section, list[list[str]]] = {}
        for section in spec.sections.values():
            self._sections.setdefault(header_key(section.element), []).append(section)
            spellings = ((column.header, *column.aliases) for column in section.columns.values())
            self._names[section] = [list(map(header_key, spelling)) for spelling in spellings]
        self._known = {name for columns in self._names.values() for names in columns for name in names}
        if form.current is not None:
            self._known |= {header_key(form.current.by), header_key(form.current.equals)}
        self._known |= set(map(header_key, (*form.only_with, *form.heading, *filter(None, [form.created]))))
        self._private = set(map(header_key, form.private))
        self._repeats = {header_key(element): header_key(name) for name, element in form.repeats.items()}
        self._counts = {header_key(name): header_key(element) for name, element in form.counts.items()}
        self._inside: dict[Element, _Inside] = {}
        self._first: dict[str, str] = {}
        self._ended = dict.fromkeys(self._counts.values(), 0)
        self._repeated: Counter[tuple[str, str]] = Counter()
        self._cells = 0

    def gather(self, elements: Iterable[Element]) -> None:
        for element in elements:
            key = header_key(element.name)
            inside = self._inside.pop(element, None) or _Inside()
            for name, text in element.attributes.items():
                self._enter(inside.values, name, Value(text.strip(), element.line))
            if element.is_leaf:
                self._enter_leaf(element, key, inside)
            if self._is_current(key, inside.values):
                for name, value in inside.values.items():
                    _add(self._around(element).values, name, value)
            elif any(value.text for value in inside.values.values()) or inside.waiting:
                inside.waiting += [self._row(section, element, inside) for section in self._sections.get(key, ())]
            still_waiting = [row for row in inside.waiting if not self._fill_key(row, inside.values)]
            self._around(element).waiting += still_waiting
            if key in self._ended:
                self._ended[key] += 1

    def _around(self, element: Element) -> _Inside:
        if element.parent is None:
            return _Inside()
        if element.parent not in self._inside:
            self._inside[element.parent] = _Inside()
        return self._inside[element.parent]

    def _enter_leaf(self, element: Element, key: str, inside: _Inside) -> None:
        value = Value(element.text, element.line)
        if key in self._sections:
            if key in self._known and key not in self._private:
                inside.values[key] = value
            return
        values = self._around(element).values
        self._enter(values, element.name, value)
        if key in self._repeats:
            self._repeated[key, text_key(value.text)] += 1
            count = self._repeated[key, text_key(value.text)]
            values[self._repeats[key]] = Value(str(count) if count > 1 else "", value.line)

    def _enter(self, values: Values, name: str, value: Value) -> None:
        key = header_key(name)
        if key in self._private:
            self.holds_private |= bool(value.text)
        elif key in self._known:
            _add(values, key, value)
            self._first.setdefault(key, value.text)
        elif value.text:
            self.unknown.setdefault(name, value.line)
            if len(self.unknown) > limits.COLUMNS:
                cause = f"it has more than the limit of {limits.COLUMNS:,} kinds of element."
                raise InputError(self.path, cause, value.line)

    def _is_current(self, key: str, values: Values) -> bool:
        current = self.form.current
        if current is None or key != header_key(current.element):
            return False
        run, own_run = values.get(header_key(current.by)), self._first.get(header_key(current.equals))
        return run is not None and own_run is not None and same_run(run.text, own_run)

    def _row(self, section: Section, element: Element, inside: _Inside) -> XmlRow:
        row = XmlRow(section, element.line, [], [])
        for names in self._names[section]:
            value = next((inside.values[name] for name in names if name in inside.values), None)
            if names[0] in self._counts:
                value = Value(str(self._ended[self._counts[names[0]]] + 1), element.line)
            row.cells.append(value.text if value else None)
            row.lines.append(value.line if value else element.line)
        self._cells += len(row.cells)
        if self._cells > limits.SHEET_CELLS:
            raise InputError(self.path, f"it has more than the limit of {limits.SHEET_CELLS:,} values.", element.line)
        self.rows[section.name].append(row)
        return row

    def _fill_key(self, row: XmlRow, values: Values) -> bool:
        """Whether the row's key is now whole."""
        is_whole = True
        for at, column in enumerate(row.section.columns):
            if row.cells[at] is None and column in row.section.key:
                names = self._names[row.section][at]
                row.cells[at] = next((values[name].text for name in names if name in values), None)
                is_whole &= row.cells[at] is not None
        return is_whole


def _add(values: Values, key: str, value: Value) -> None:
    """Two texts for one cell are both kept, so that neither passes for its figure."""
    earlier = values.get(key)
    if earlier is None or not earlier.text:
        values[key] = value
    elif value.text and value.text != earlier.text and " and " not in earlier.text:
        values[key] = Value(f"{earlier.text} and {value.text}", earlier.line)
