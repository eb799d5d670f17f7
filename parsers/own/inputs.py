"""The figures of the reports that own data may replace, by their headers."""

from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass

from ...specs import Column, Section, Spec
from ...specs.formula import addresses
from ...specs.headers import header_key
from ...specs.units import read_unit, split_unit
from ..matching import match_headers
from .forms import ReportInput
from .headings import ReportHeaders

_DAY_HEADERS = ("Date", "Trading Date", "Operating Day", "Settlement Date")


@dataclass(frozen=True)
class ReportColumn:
    spec: Spec
    section: Section
    column: Column

    @property
    def time(self) -> Column | None:
        return time_key(self.section)

    @property
    def is_input(self) -> bool:
        """Whether the report takes a figure as given, or from another report or section, and does not work it out."""
        section = self.section
        rules = (rule for rule in section.rules.get(self.column.name, []) if not rule.rollup and not rule.cross_check)
        reads = (address for rule in rules for address in addresses(rule.formula, (None, section.name)))
        is_derived = any((address.report, address.section) == (None, section.name) for address in reads)
        return self.column.type == "number" and not is_derived

    @property
    def is_quantity(self) -> bool:
        unit = read_unit(self.column.unit)
        return unit is not None and unit.is_quantity

    @property
    def rank(self) -> int:
        """The longest key wins. But a price is the same for every subaccount, so it belongs to the customer section."""
        if self.column.shared and self.section.rolls_up:
            return 0
        return len(self.section.key)

    def labels_among(self, headers: Collection[str]) -> dict[str, str]:
        """Those of the headers that are labels of the section's key, by the spec's names."""
        names = match_headers(list(headers), self.section, self.spec.movable_words)
        wanted = [column.name for column in label_keys(self.section)]
        return {name: header for name, header in zip(names, headers, strict=True) if name and name in wanted}

    def lacking(self, headers: Collection[str]) -> list[Column]:
        given = self.labels_among(headers)
        return [column for column in label_keys(self.section) if column.name not in given]


def time_key(section: Section) -> Column | None:
    columns = (section.columns[name] for name in section.key)
    return next((column for column in columns if column.type in ("hour_ending", "interval")), None)


def label_keys(section: Section) -> list[Column]:
    """The key, less its day and its interval."""
    time = time_key(section)
    return [section.columns[name] for name in section.key if name != section.day and section.columns[name] is not time]


def _keys_of(column: Column) -> set[str]:
    return {header_key(header) for header in (column.header, *column.aliases)}


class ReportInputs:
    """Every column of the reports at hand. `whose` is what messages call those."""

    def __init__(self, specs: Sequence[Spec], whose: str = "the reports") -> None:
        self.specs, self.whose = specs, whose
        self.sections = [(spec, section) for spec in specs for section in spec.sections.values()]
        self._named: dict[str, list[ReportColumn]] = {}

    def __iter__(self) -> Iterator[ReportColumn]:
        for spec, section in self.sections:
            yield from (ReportColumn(spec, section, column) for column in section.columns.values())

    def headers(self) -> ReportHeaders:
        days, times, kept = set(map(header_key, _DAY_HEADERS)), set[str](), set[str]()
        for target in self:
            if target.column.name == target.section.day:
                days |= _keys_of(target.column)
            elif target.column is target.time:
                times |= _keys_of(target.column)
            elif target.column.type == "number" or target.column.name in target.section.key:
                kept |= _keys_of(target.column)
        return ReportHeaders(days, times, kept - times)

    def named(self, header: str) -> list[ReportColumn]:
        """The columns that have a header or, failing any, that have it with a unit after it."""
        if header not in self._named:
            targets = []
            for spec, section in self.sections:
                (name,) = match_headers([header], section, spec.movable_words)
                if name is not None:
                    targets.append(ReportColumn(spec, section, section.columns[name]))
            key = header_key(header)
            if key and not targets:
                targets = [target for target in self if header_key(split_unit(target.column.header)[0]) == key]
            self._named[header] = targets
        return self._named[header]

    def replaced_by(self, header: str, labels: Collection[str]) -> list[ReportColumn]:
        """The inputs that a column replaces, in a table that has these labels: one for each length of interval."""
        inputs = [target for target in self.named(header) if target.is_input and not target.lacking(labels)]
        best = max((target.rank for target in inputs), default=0)
        return [target for target in inputs if target.rank == best]

    def wanted(self, header: str, labels: Collection[str]) -> ReportInput | None:
        inputs = self.replaced_by(header, labels)
        if not inputs:
            return None
        minutes: dict[str, int] = {}
        hour_headers: set[str] = set()
        # An optional section is seldom there, so it must not make 09:00 a five-minute label.
        for target in [target for target in inputs if not target.section.optional] or inputs:
            if target.time is None:
                continue
            for key in _keys_of(target.time):
                minutes[key] = min(minutes.get(key, 60), target.time.minutes)
                if target.time.type == "hour_ending":
                    hour_headers.add(key)
        return ReportInput(inputs[0].column.unit, minutes, frozenset(hour_headers))
