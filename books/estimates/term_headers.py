"""Telling a term table by its headers. Each row of one holds for a run of days, as an FTR or a month's peak does."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass

from ...parsers.containers.document import Document
from ...parsers.containers.records import Record
from ...parsers.own.settings import OwnSettings
from ...parsers.sheet_table import SheetTable
from ...specs import Column, Section, Spec
from ...specs.estimates import given_columns, is_required
from ...specs.headers import header_key
from ...specs.units import read_unit, split_unit

# The columns that any term table may have.
_COMMON = {
    "first": ("From", "From Date", "Start", "Start Date", "Begin Date", "First Day"),
    "last": ("To", "To Date", "End", "End Date", "Through", "Last Day"),
    "month": ("Month",),
    "day": ("Date", "Day"),
    "customer": ("Customer ID",),
}
# With one of these it is a table of positions or readings, whatever else it has.
_TIMES_OF_DAY = ("hour", "he", "time")
_STARTS_OF_TIMES = ("hourend", "hourbeg", "interval", "tradinginterval", "timestamp", "datetime")


@dataclass(frozen=True)
class HeadedSection:
    """A section that a table has the headers of. `at` gives each column's position, by its name in the spec.

    `common` does so for the columns of any term table. `scales` bring a column's figures to the spec's unit.
    """

    spec: Spec
    section: Section
    at: Mapping[str, int]
    common: Mapping[str, int]
    scales: Mapping[str, float]


@dataclass(frozen=True)
class TermHeader:
    """One table may have the columns of several sections."""

    table: SheetTable
    sections: Sequence[HeadedSection]


def term_header(document: Document, specs: Sequence[Spec], settings: OwnSettings) -> TermHeader | None:
    """None unless a row near the top has a term and all the required headers of some section of the `specs`."""
    if document.markup:
        return None
    for record in document.head():
        headers = [settings.renamed(cell) or cell for cell in record.cells]
        keys = list(map(header_key, headers))
        if any(key in _TIMES_OF_DAY or key.startswith(_STARTS_OF_TIMES) for key in keys):
            return None
        table = SheetTable(document, record)
        sections = [headed for spec in specs for headed in _headed_sections(spec, headers, table)]
        if sections:
            return TermHeader(table, sections)
    return None


def _headed_sections(spec: Spec, headers: Sequence[str], table: SheetTable) -> Iterator[HeadedSection]:
    keys = list(map(header_key, headers))
    for section in spec.sections.values():
        assert section.term is not None
        names = _COMMON | ({"month_in": (section.term.month_in.header,)} if section.term.month_in else {})
        common = {
            role: keys.index(key) for role, texts in names.items() for key in map(header_key, texts) if key in keys
        }
        if not common.keys() & {"month", "day", "month_in"} and not {"first", "last"} <= common.keys():
            continue
        columns = given_columns(section)
        at = {column.name: place for column in columns if (place := _position(column, headers)) is not None}
        if all(column.name in at for column in columns if is_required(column)):
            scales = {name: _scale(section.columns[name], headers[at[name]], table.units, at[name]) for name in at}
            yield HeadedSection(spec, section, at, common, scales)


def is_header_of(column: Column, header: str) -> bool:
    """By one of the column's names, with its unit or another of the same measure: Network MW for Network kW."""
    names = (column.header, *column.aliases)
    if header_key(header) in {header_key(f"{name} {unit}") for name in names for unit in ("", column.unit)}:
        return True
    (bare, unit), wanted = split_unit(header), read_unit(column.unit)
    if unit is None or wanted is None or unit.measure != wanted.measure:
        return False
    return header_key(bare) in {header_key(split_unit(name)[0]) for name in names}


def _position(column: Column, headers: Sequence[str]) -> int | None:
    """The column's own header comes before an alias."""
    fitting = [at for at, header in enumerate(headers) if header and is_header_of(column, header)]
    return min(fitting, key=lambda at: header_key(headers[at]) != header_key(column.header), default=None)


def _scale(column: Column, header: str, units: Record | None, at: int) -> float:
    """A units row comes before the header."""
    below = read_unit(units.cells[at]) if units and at < len(units.cells) else None
    unit, wanted = below or split_unit(header)[1], read_unit(column.unit)
    if unit is None or wanted is None or unit.measure != wanted.measure:
        return 1
    return unit.size / wanted.size
