"""A spec's TOML to its model. Every fault is raised here, with its place, so that none shows up as bad data."""

import keyword
import re
from collections import Counter
from collections.abc import Callable, Collection
from dataclasses import replace
from graphlib import CycleError, TopologicalSorter
from typing import Protocol
from zoneinfo import ZoneInfo

from . import schema
from .errors import SpecError, suggest
from .formula import Apply, Gather, Inspect, Node, addresses, walk
from .headers import header_key
from .inherit import borrow
from .model import Basis, Column, Kind, LineItem, Rule, Section, Setting, Span, Spec
from .rollup import Roundings, rollup_rules
from .schema import ColumnKeys, RuleKeys, SectionKeys, Toml, UnitKeys, read_keys
from .syntax import FormulaError, Place, Scope, Type, parse, parse_working

_UNITS = {
    **dict.fromkeys(("$", "$/MWh", "$/MW"), UnitKeys(decimals=2)),
    **dict.fromkeys(("MWh", "MW"), UnitKeys(decimals=3)),
    "%": UnitKeys(decimals=4),
    "ratio": UnitKeys(decimals=6),
    "count": UnitKeys(decimals=0, exact=True),
}


class Shelf(Protocol):
    """Where a spec finds the others that it names."""

    def toml(self, report: str) -> Toml: ...

    def spec(self, report: str) -> Spec: ...


def build(toml: Toml, path: str, shelf: Shelf) -> Spec:
    return _Builder(toml, path, shelf).spec()


class _Builder:
    def __init__(self, toml: Toml, path: str, shelf: Shelf) -> None:
        self.path, self.shelf = path, shelf
        self.keys = read_keys(toml, schema.SpecKeys, path)
        self.units = _UNITS | {
            name: read_keys(table, UnitKeys, f"{path}: units.{name}") for name, table in self.keys.units.items()
        }
        self.section_keys: dict[str, SectionKeys] = {}
        self.column_keys: dict[str, dict[str, ColumnKeys]] = {}
        self.places = {name: self._section(name) for name in self.keys.sections}
        self.sections = {name: place.section for name, place in self.places.items()}
        self.partners: dict[str, Spec] = {}

    def spec(self) -> Spec:
        keys = self.keys
        self._check_heading()
        for name in self.sections:
            self._add_rules(name)
        order = self._order(self._add_rollups())
        return Spec(
            report=keys.report,
            title=keys.title or keys.report,
            iso=keys.iso,
            layout=keys.layout,
            path=self.path,
            sections=self.sections,
            order=order,
            line_items=tuple(map(self._line_item, keys.line_items)),
            partners=self.partners,
            standing=frozenset(_known(keys.standing, self.partners, f"{self.path}: standing", "partner report")),
            parameters={name: self._setting(name, table) for name, table in keys.parameters.items()},
            span=keys.span,
            period=keys.period,
            timezone=keys.timezone,
            short_day_drops=keys.short_day_drops,
            movable_words=tuple(keys.movable_words),
            recognise=tuple(keys.recognise),
            supplies=tuple(keys.supplies),
            confirmed=keys.confirmed,
            notes=" ".join(keys.notes.split()),
        )

    def _check_heading(self) -> None:
        if self.keys.format != schema.FORMAT:
            raise SpecError(f"{self.path}: format {self.keys.format} is not known; this release reads format 1.")
        if not self.sections or (self.keys.layout == "table" and len(self.sections) > 1):
            raise SpecError(f"{self.path}: a spec needs a section, and a plain table has exactly one.")
        try:
            ZoneInfo(self.keys.timezone)
        except (KeyError, ValueError, OSError):
            raise SpecError(f"{self.path}: '{self.keys.timezone}' is no time zone, as America/Chicago is.") from None

    def _section(self, name: str) -> Place:
        place = f"{self.path}: sections.{name}"
        keys = read_keys(borrow(self.keys.report, name, self.shelf.toml, place), SectionKeys, place)
        entries = {
            column: read_keys(table, ColumnKeys, f"{place}.columns.{column}") for column, table in keys.columns.items()
        }
        for each in (name, *entries):
            if not each.isidentifier() or keyword.iskeyword(each) or each != each.lower():
                raise SpecError(f"{place}: '{each}' cannot be a name; use lower-case letters, digits and _.")
        self.section_keys[name], self.column_keys[name] = keys, entries
        working = {column: entry.formula for column, entry in entries.items() if not entry.header and entry.formula}
        columns = {
            column: self._column(column, entry, keys, f"{place}.columns.{column}")
            for column, entry in entries.items()
            if column not in working
        }
        self._check_headers(columns, place)
        labels = [column.name for column in columns.values() if column.type != "number"]
        dates = [column.name for column in columns.values() if column.type == "date"]
        every = keys.every_interval
        section = Section(
            name=name,
            title=keys.title or name.replace("_", " ").capitalize(),
            key=_known(keys.key, labels, f"{place}.key", "text, ID or time column"),
            columns=columns,
            single_row=keys.single_row,
            optional=keys.rolls_up is not None if keys.optional is None else keys.optional,
            rolls_up=keys.rolls_up,
            every_interval=None if every is None else _known(every, labels, f"{place}.every_interval", "column"),
            day=_known([keys.day], dates, f"{place}.day", "date column")[0] if keys.day else None,
        )
        if self.keys.layout == "table" and section.day is None and len(dates) == 1:
            section = replace(section, day=dates[0])
        if every is not None and section.time is None:
            raise SpecError(f"{place}: 'every_interval' needs a column of hours or intervals.")
        return Place(None, section, working)

    def _column(self, name: str, keys: ColumnKeys, section: SectionKeys, place: str) -> Column:
        if not keys.header:
            raise SpecError(f"{place}: a column needs a 'header', or a 'formula' if it is only a working figure.")
        kind = keys.type or ("number" if keys.unit or keys.decimals is not None or keys.formula else "text")
        unit = self.units.get(keys.unit)
        if kind == "number" and unit is None and keys.decimals is None:
            raise SpecError(f"{place}: give 'decimals', or a unit that has them{suggest(keys.unit, self.units)}")
        unit = unit or UnitKeys(decimals=0)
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
            shared=("/" in keys.unit or keys.unit in ("%", "ratio")) if keys.shared is None else keys.shared,
            own=keys.own,
            inferred=keys.inferred,
            span=keys.span,
        )

    def _check_headers(self, columns: dict[str, Column], place: str) -> None:
        if not columns:
            raise SpecError(f"{place}: a section needs columns.")
        owners: dict[str, str] = {}
        for column in columns.values():
            for header in (column.header, *column.aliases):
                owner = owners.setdefault(header_key(header, tuple(self.keys.movable_words)), column.name)
                if owner != column.name:
                    raise SpecError(f"{place}: columns '{owner}' and '{column.name}' both match '{header}'.")

    def _find(self, report: str | None, name: str) -> Place:
        places = self.places
        if report is not None and report != self.keys.report:
            partner = self.shelf.spec(report)
            places = {each: Place(report, section, {}) for each, section in partner.sections.items()}
        if name not in places:
            raise FormulaError(f"{report or self.keys.report} has no section '{name}'{suggest(name, places)}")
        return places[name]

    def _parser(self, section: str, place: str) -> Callable[[object, Type], Node | None]:
        scope = Scope(self.places[section], self._find, frozenset(self.keys.parameters))

        def read(text: object, wanted: Type) -> Node | None:
            if text is None:
                return None
            try:
                node = parse(str(text), scope, wanted)
            except SpecError as error:
                raise SpecError(f"{place}: {error}") from None
            reports = {each.report for each in walk(node) if isinstance(each, Gather) and each.report}
            self.partners |= {report: self.shelf.spec(report) for report in sorted(reports)}
            return node

        return read

    def _add_rules(self, name: str) -> None:
        section = self.sections[name]
        for column, keys in self.column_keys[name].items():
            place = f"{self.path}: sections.{name}.columns.{column}"
            if column not in section.columns:
                try:
                    parse_working(column, Scope(self.places[name], self._find, frozenset(self.keys.parameters)))
                except SpecError as error:
                    raise SpecError(f"{place}: {error}") from None
                continue
            inline: list[RuleKeys] = [keys] if keys.formula or keys.between or keys.at_least else []
            listed = [read_keys(table, RuleKeys, f"{place}.rules") for table in keys.rules]
            if (inline or listed) and section.columns[column].type != "number":
                raise SpecError(f"{place}: only a number column can have a formula.")
            if rules := [rule for each in (*inline, *listed) for rule in self._rules(name, column, each, place)]:
                section.rules[column] = sorted(rules, key=lambda rule: not rule.recomputes)

    def _rules(self, section: str, column: str, keys: RuleKeys, place: str) -> list[Rule]:
        """One rule; or two, if it is only inferred on some rows."""
        rule = self._rule(section, column, keys, place)
        unproven = self._parser(section, place)(keys.inferred_when, "condition")
        if unproven is None:
            return [rule]
        rule = replace(rule, reads=rule.reads | frozenset(addresses(unproven, (None, section))))
        firm, guessed = (
            replace(rule, when=test if rule.when is None else Apply("and", (rule.when, test)))
            for test in (Apply("not", (unproven,)), unproven)
        )
        return [firm, replace(guessed, basis="inferred", source=f"Extended from other rows: {rule.source}")]

    def _rule(self, section: str, column: str, keys: RuleKeys, place: str) -> Rule:
        given = [text for text in (keys.formula, keys.between and keys.between[0], keys.at_least) if text]
        if len(given) != 1:
            raise SpecError(f"{place}: a rule has exactly one of 'formula', 'between' and 'at_least'.")
        kind: Kind = keys.kind if keys.formula else "range"
        if kind == "estimate" and keys.allowance is None:
            raise SpecError(f"{place}: an estimate needs an 'allowance', the band beyond which it warns.")
        if keys.allowance is not None and not keys.reason:
            raise SpecError(f"{place}: an 'allowance' needs its 'reason'.")
        read = self._parser(section, place)
        formula, when = read(given[0], "number"), read(keys.when, "condition")
        bound = read(keys.between[1] if keys.between else None, "number")
        assert formula is not None
        return Rule(
            section=section,
            column=column,
            formula=formula,
            kind=kind,
            basis=self._basis(keys.basis, section, place),
            source=keys.source or self._source(section),
            reads=frozenset(
                each for node in (formula, when, bound) if node for each in addresses(node, (None, section))
            ),
            when=when,
            otherwise=keys.otherwise or self._otherwise(section, keys.when or ""),
            bound=bound,
            allowance=read(keys.allowance, "number"),
            reason=keys.reason,
            # On a column, dates say when reports carry it; a report that has it anyway is still checked.
            span=Span() if isinstance(keys, ColumnKeys) else keys.span,
            cross_check=keys.cross_check,
        )

    def _otherwise(self, section: str, when: str) -> str:
        """A working condition may say, once, why a row that fails it is not checked."""
        named = (self.column_keys[section].get(word) for word in re.findall(r"\w+", when))
        return next((keys.otherwise for keys in named if keys and not keys.header and keys.otherwise), "")

    def _basis(self, stated: Basis | None, section: str, place: str) -> Basis:
        basis = stated or self.section_keys[section].basis or self.keys.basis
        if basis is None:
            raise SpecError(f'{place}: state the rule\'s basis: basis = "documented", "observed" or "inferred".')
        return basis

    def _source(self, section: str) -> str:
        return self.section_keys[section].source or self.keys.source

    def _add_rollups(self) -> TopologicalSorter[tuple[str, str]]:
        """Add the rules of `rolls_up`. One that would close a cycle becomes a cross-check."""
        graph: dict[tuple[str, str], set[tuple[str, str]]] = {}

        def link(rule: Rule) -> None:
            graph.setdefault((rule.section, rule.column), set()).update(() if rule.cross_check else _operands(rule))

        for section in self.sections.values():
            for rules in section.rules.values():
                for rule in rules:
                    link(rule)
        for rule in [rule for section in self.sections.values() for rule in self._rollups(section)]:
            (operand,) = rule.reads
            if _depends(graph, (operand.section, operand.column), (rule.section, rule.column)):
                rule = replace(rule, cross_check=True)
            link(rule)
            self.sections[rule.section].rules.setdefault(rule.column, []).append(rule)
        return TopologicalSorter({cell: sorted(operands) for cell, operands in graph.items()})

    def _rollups(self, parts: Section) -> list[Rule]:
        if parts.rolls_up is None:
            return []
        place = f"{self.path}: sections.{parts.name}.rolls_up"
        whole = self.sections[_known([parts.rolls_up], self.sections.keys() - {parts.name}, place, "section")[0]]
        _known(list(whole.key), parts.columns, place, "column in this section")
        bases: dict[str, Basis] = {}
        for name, column in whole.columns.items():
            if column.type == "number" and name in parts.columns and not column.own:
                stated = self.column_keys[parts.name][name].rollup or self.column_keys[whole.name][name].rollup
                if stated != "none":
                    bases[name] = self._basis(stated or ("inferred" if column.inferred else None), parts.name, place)
        roundings = Roundings(self.sections, self.column_keys)
        return list(rollup_rules(parts, whole, bases, self._source(parts.name), roundings))

    def _order(self, graph: TopologicalSorter[tuple[str, str]]) -> tuple[tuple[str, str], ...]:
        try:
            return tuple(cell for cell in graph.static_order() if cell[1] in self.sections[cell[0]].rules)
        except CycleError as error:
            cycle = " -> ".join(".".join(cell) for cell in reversed(error.args[1]))
            advice = "If one of them only confirms the others, give it cross_check = true."
            raise SpecError(f"{self.path}: formulas form a cycle: {cycle}. {advice}") from None

    def _line_item(self, table: Toml) -> LineItem:
        place = f"{self.path}: line_items"
        keys = read_keys(table, schema.LineItemKeys, place)
        section = self.sections[_known([keys.section], self.sections, place, "section")[0]]
        money = [column.name for column in section.columns.values() if column.is_money]
        return LineItem(
            name=keys.name,
            aliases=tuple(keys.aliases),
            section=section.name,
            columns=_known(keys.columns, money, place, "column of dollars"),
            sign=1 if keys.positive == "credit" else -1,
            whole=keys.whole,
            basis=keys.basis or self.keys.basis or "inferred",
            when=self._parser(section.name, place)(keys.when, "condition"),
        )

    def _setting(self, name: str, table: Toml) -> Setting:
        place = f"{self.path}: parameters.{name}"
        keys = read_keys(table, schema.ParameterKeys, place)
        dated = [read_keys(each, schema.ValueKeys, place) for each in keys.values]
        values = [(each.span, each.value) for each in dated] + ([] if keys.value is None else [(Span(), keys.value)])
        if not all(value.is_finite() for _, value in values):
            raise SpecError(f"{place}: a value must be a finite number.")
        return Setting(keys.title or name, tuple(values))


def _known(names: list[str], choices: Collection[str], place: str, what: str) -> tuple[str, ...]:
    for name in names:
        if name not in choices:
            raise SpecError(f"{place}: there is no {what} '{name}'{suggest(name, choices)}")
    return tuple(names)


def _operands(rule: Rule) -> set[tuple[str, str]]:
    """The report's columns that must be worked out before a rule. One that is only tested with blank() need not be."""
    parts = [part for part in (rule.formula, rule.when, rule.bound) if part]
    uses = Counter(each.column for part in parts for each in addresses(part, (None, rule.section)))
    tests = (each for part in parts for each in walk(part) if isinstance(each, Inspect) and each.function == "blank")
    uses.subtract(each.cell.name for each in tests)
    return {(each.section, each.column) for each in rule.reads if each.report is None and uses[each.column]}


def _depends(graph: dict[tuple[str, str], set[tuple[str, str]]], cell: tuple[str, str], on: tuple[str, str]) -> bool:
    seen, level = set(), {cell}
    while level:
        seen |= level
        level = {operand for each in level for operand in graph.get(each, ())} - seen
    return on in seen
