"""A spec's sections and columns, from its TOML. Every fault is raised with its place."""

import keyword
from collections.abc import Callable
from dataclasses import replace

from . import schema
from .errors import SpecError, known, suggest
from .estimates import public_price
from .headers import header_key
from .inherit import borrow
from .keys import Toml, read_keys
from .market import check_timezone
from .markets import Markets
from .model import Column, ColumnType, Limits, Section
from .schema import ColumnKeys, ComponentsKeys, LimitKeys, SectionKeys, UnitKeys
from .syntax import SectionView
from .terms import dated_rate, term_of
from .units import PRINTED_DECIMALS

_UNITS = {name: UnitKeys(decimals=decimals, exact=name == "count") for name, decimals in PRINTED_DECIMALS.items()}

_TIME_KEYS = {
    "timezone": ("timestamp", "hour_ending", "interval", "date_hour"),
    "same_as": ("timestamp", "hour_ending"),
    "numbered": ("interval",),
    "timezone_in": ("timestamp",),
    "repeat_flag": ("timestamp", "hour_ending", "interval"),
    "hour_25": ("hour_ending",),
}


class Outline:
    """A spec's sections and columns, which is all that another spec needs of it."""

    def __init__(self, toml: Toml, path: str, toml_of: Callable[[str], Toml], markets: Markets) -> None:
        self.path, self._toml_of = path, toml_of
        self.keys = read_keys(toml, schema.SpecKeys, path)
        if self.keys.market is None:
            self.market = markets.implied(self.keys.iso, self.keys.layout)
        else:
            self.market = markets.named(self.keys.market, path)
        self.units = _UNITS | {
            name: read_keys(table, UnitKeys, f"{path}: units.{name}") for name, table in self.keys.units.items()
        }
        self.section_keys: dict[str, SectionKeys] = {}
        self.column_keys: dict[str, dict[str, ColumnKeys]] = {}
        self.places = {name: self._section(name) for name in self.keys.sections}
        self.sections = {name: place.section for name, place in self.places.items()}
        self._check_heading()

    def _check_heading(self) -> None:
        if self.keys.format != schema.FORMAT:
            raise SpecError(f"{self.path}: format {self.keys.format} is not known; this release reads format 1.")
        if not self.sections or (self.keys.layout == "table" and len(self.sections) > 1):
            raise SpecError(f"{self.path}: a spec needs a section, and a plain table has exactly one.")
        if self.keys.timezone is not None:
            check_timezone(self.keys.timezone, self.path)

    def _section(self, name: str) -> SectionView:
        place = f"{self.path}: sections.{name}"
        keys = read_keys(borrow(self.keys.report, name, self._toml_of, place), SectionKeys, place)
        entries = {
            column: read_keys(table, ColumnKeys, f"{place}.columns.{column}") for column, table in keys.columns.items()
        }
        _check_names([name, *entries], place)
        self.section_keys[name], self.column_keys[name] = keys, entries
        working = {column: entry.formula for column, entry in entries.items() if not entry.header and entry.formula}
        columns = {
            column: self._column(column, entry, keys, f"{place}.columns.{column}")
            for column, entry in entries.items()
            if column not in working
        }
        self._check_headers(columns, place)
        return SectionView(None, self._assemble(name, keys, columns, place), working)

    def _assemble(self, name: str, keys: SectionKeys, columns: dict[str, Column], place: str) -> Section:
        labels = [column.name for column in columns.values() if column.type != "number"]
        key = known(keys.key, labels, f"{place}.key", "text, ID or time column")
        every_interval = None
        if keys.every_interval is not None:
            every_interval = known(keys.every_interval, labels, f"{place}.every_interval", "column")
        optional = keys.optional
        if optional is None:
            optional = keys.rolls_up is not None
        section = Section(
            name=name,
            title=keys.title or name.replace("_", " ").capitalize(),
            key=key,
            columns=columns,
            element=keys.element,
            term=term_of(keys.term, place),
            single_row=keys.single_row,
            note=keys.note.strip(),
            optional=optional,
            absent_is_empty=keys.absent == "empty",
            rolls_up=keys.rolls_up,
            every_interval=every_interval,
            told_apart_by=known(keys.told_apart_by, labels, f"{place}.told_apart_by", "text, ID or time column"),
            day=self._day_column(keys, columns, place),
            latest_by=known(keys.latest_by, columns, f"{place}.latest_by", "column"),
        )
        _check_times(columns, place)
        if every_interval is not None:
            self._check_every_interval(section, place)
        return self._reshaped(section, keys, place)

    def _check_every_interval(self, section: Section, place: str) -> None:
        if section.time is None:
            raise SpecError(f"{place}: 'every_interval' needs a column of hours or intervals.")
        identity = self.keys.identity or {}
        has_day = section.day or identity.get("day_in_title") or "{day}" in str(identity.get("file_name"))
        is_dated = section.columns[section.time].type == "timestamp"
        if self.keys.layout == "table" and not has_day and not is_dated:
            raise SpecError(f"{place}: 'every_interval' needs to know each row's day: give the section a 'day'.")

    def _reshaped(self, section: Section, keys: SectionKeys, place: str) -> Section:
        """A component that a row lacks is reported once, as a missing row, and not again as a blank."""
        if keys.components is None and keys.hours_across is None:
            return section
        if self.keys.layout != "table" or keys.components is None:
            raise SpecError(f"{place}: 'components' is for a plain table, and 'hours_across' goes with it.")
        components = read_keys(keys.components, ComponentsKeys, f"{place}.components")
        figure_headers = [components.figure_in] if isinstance(components.figure_in, str) else components.figure_in
        if (not figure_headers) == (keys.hours_across is None):
            raise SpecError(f"{place}: the figures are either under 'components.figure_in' or 'hours_across'.")
        hours = [name for name, column in section.columns.items() if column.type == "hour_ending"]
        known(list(filter(None, [keys.hours_across])), hours, f"{place}.hours_across", "column of hours")
        columns = {
            name: replace(column, blank="allowed") if column.type == "number" else column
            for name, column in section.columns.items()
        }
        return replace(
            section,
            columns=columns,
            component_header=components.named_in,
            figure_headers=tuple(figure_headers),
            hours_across=keys.hours_across,
        )

    def _day_column(self, keys: SectionKeys, columns: dict[str, Column], place: str) -> str | None:
        dates = [column.name for column in columns.values() if column.type == "date"]
        if keys.day:
            known([keys.day], dates, f"{place}.day", "date column")
            return keys.day
        if self.keys.layout == "table" and len(dates) == 1:
            return dates[0]
        return None

    def _column(self, name: str, keys: ColumnKeys, section: SectionKeys, place: str) -> Column:
        if not keys.header:
            raise SpecError(f"{place}: a column needs a 'header', or a 'formula' if it is only a working figure.")
        kind = _type_of(keys)
        unit = self.units.get(keys.unit)
        if kind == "number" and unit is None and keys.decimals is None:
            raise SpecError(f"{place}: give 'decimals', or a unit that has them{suggest(keys.unit, self.units)}")
        unit = unit or UnitKeys(decimals=0)
        shared = keys.shared
        if shared is None:
            shared = "/" in keys.unit or keys.unit in ("%", "ratio")
        rate = dated_rate(keys.rate, place)
        return Column(
            name=name,
            header=keys.header,
            type=kind,
            aliases=tuple(keys.aliases),
            unit=keys.unit,
            decimals=unit.decimals if keys.decimals is None else keys.decimals,
            exact=unit.exact if keys.exact is None else keys.exact,
            blank=keys.blank or section.blank,
            optional=keys.optional,
            absent_is_zero=keys.absent == "zero",
            shared=shared,
            own=keys.own,
            choices=tuple(keys.choices),
            limits=_limits(keys, place),
            # On a five_minute column the key has never had an effect, and stored specs may carry it.
            marks_end=keys.marks == "end" and keys.type != "five_minute",
            inferred=keys.inferred,
            span=keys.span,
            minutes=self._minutes(keys, place),
            timed=keys.minutes is not None,
            timezone=keys.timezone,
            same_as=keys.same_as,
            numbered=keys.numbered,
            repeat_flag=keys.repeat_flag,
            timezone_in=keys.timezone_in,
            hour_25=keys.hour_25,
            price=public_price(keys.price, place),
            rate=rate,
            counts=keys.counts,
            near=keys.near,
            wherever=keys.wherever,
            note=" ".join(keys.note.split()) or str(rate or ""),
            headline=keys.headline,
        )

    def _minutes(self, keys: ColumnKeys, place: str) -> int:
        if keys.type == "timestamp" or (self.keys.layout == "estimate" and _type_of(keys) == "number"):
            return keys.minutes or 60
        if keys.type != "interval":
            if keys.minutes is not None:
                raise SpecError(f'{place}: \'minutes\' goes with type = "interval" or "timestamp".')
            return 5 if keys.type == "five_minute" else 60
        minutes = keys.minutes or self.market.clock.interval_minutes
        if minutes is None:
            raise SpecError(f"{place}: give the interval's 'minutes', here or in the market's clock.")
        return minutes

    def _check_headers(self, columns: dict[str, Column], place: str) -> None:
        if not columns:
            raise SpecError(f"{place}: a section needs columns.")
        owners: dict[str, str] = {}
        for column in columns.values():
            for header in (column.header, *column.aliases):
                owner = owners.setdefault(header_key(header, tuple(self.keys.movable_words)), column.name)
                if owner != column.name:
                    raise SpecError(f"{place}: columns '{owner}' and '{column.name}' both match '{header}'.")


def _check_names(names: list[str], place: str) -> None:
    for name in names:
        if not name.isidentifier() or keyword.iskeyword(name) or name != name.lower():
            raise SpecError(f"{place}: '{name}' cannot be a name; use lower-case letters, digits and _.")


def _check_times(columns: dict[str, Column], place: str) -> None:
    stamps = [name for name, column in columns.items() if column.type == "timestamp" and not column.same_as]
    texts = [name for name, column in columns.items() if column.type == "text"]
    for name, column in columns.items():
        here = f"{place}.columns.{name}"
        for key, types in _TIME_KEYS.items():
            if getattr(column, key) and column.type not in types:
                raise SpecError(f"{here}: '{key}' is for a column of type {' or '.join(types)}.")
        known(list(filter(None, [column.same_as])), stamps, here, "other time stamp")
        known(list(filter(None, [column.repeat_flag, column.timezone_in])), texts, here, "text column")
        if column.timezone is not None:
            check_timezone(column.timezone, here)


def _limits(keys: ColumnKeys, place: str) -> Limits | None:
    if keys.limits is None:
        return None
    if _type_of(keys) != "number":
        raise SpecError(f"{place}: only a number column can have 'limits'.")
    limits = read_keys(keys.limits, LimitKeys, f"{place}.limits")
    if not (limits.least.is_finite() and limits.most.is_finite()) or limits.least > limits.most:
        raise SpecError(f"{place}.limits: 'least' and 'most' must be finite numbers, in that order.")
    return Limits(limits.least, limits.most, limits.inferred)


def _type_of(keys: ColumnKeys) -> ColumnType:
    if keys.type == "five_minute":
        return "interval"
    if keys.type is not None:
        return keys.type
    is_number = keys.unit or keys.decimals is not None or keys.formula
    return "number" if is_number else "text"
