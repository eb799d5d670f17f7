"""An outline and its formulas to a whole spec. Every fault is raised here, so that none shows up as bad data."""

import re
from collections import Counter
from collections.abc import Callable, Iterator
from dataclasses import replace
from decimal import Decimal
from graphlib import CycleError, TopologicalSorter
from typing import Protocol

from . import schema
from .costs import CostColumns
from .errors import SpecError, known, suggest
from .estimates import billed_together, check_estimate_keys
from .formula import Address, Apply, Cell, Gather, Inspect, Node, Number, addresses, terms, walk
from .keys import Toml, read_keys
from .links import Links
from .model import (
    Basis,
    DatedValues,
    Kind,
    LineItem,
    Neighbours,
    RowFormula,
    Rule,
    Section,
    Span,
    Spec,
)
from .outline import Outline
from .prices import PriceColumns, price_columns
from .proof import KindProof, read_proof
from .rollup import Roundings, rollup_rules
from .schema import ColumnKeys, RuleKeys
from .syntax import FormulaError, Scope, SectionView, Type, parse, parse_working
from .tables import TableIdentity, file_name_pattern
from .xml_form import read_xml_form
from .xml_specs import check_xml_keys

_ZERO = Number(Decimal(0))


class SpecFinder(Neighbours, Protocol):
    """Where a spec finds the others that it names."""

    def outline(self, report: str) -> Outline: ...


def build(outline: Outline, finder: SpecFinder) -> Spec:
    """Parse an outline's formulas and put them in order. Other specs are only outlined, so none is built in turn."""
    return _Builder(outline, finder).spec()


class _Builder:
    def __init__(self, outline: Outline, finder: SpecFinder) -> None:
        self.path, self.keys, self.finder = outline.path, outline.keys, finder
        self.section_keys, self.column_keys = outline.section_keys, outline.column_keys
        self.places, self.sections = outline.places, outline.sections
        self.market = outline.market
        self.partners: dict[str, Span] = {}
        self.parsed: dict[tuple[str, str, Type], Node] = {}
        self.links = Links(self.path, self._find)

    def spec(self) -> Spec:
        keys = self.keys
        for name, section in self.sections.items():
            section.rules.clear()
            self._add_rules(name)
        order = self._order(self._add_rollups())
        expected_rows = tuple(self.links.expected_rows(self.section_keys, keys.basis))
        zonings = tuple(self.links.zonings(self.section_keys))
        self.partners |= {report: self.finder.outline(report).keys.span for report in sorted(self.links.reports)}
        spec = Spec(
            report=keys.report,
            title=keys.title or keys.report,
            iso=keys.iso or self.market.name,
            market=self.market,
            identity=self._identity(),
            layout=keys.layout,
            path=self.path,
            sections=self.sections,
            order=order,
            line_items=tuple(map(self._line_item, keys.line_items)),
            costs=read_keys(keys.costs, CostColumns, f"{self.path}: costs"),
            partners=self.partners,
            standing=frozenset(known(keys.standing, self.partners, f"{self.path}: standing", "partner report")),
            parameters={name: self._parameter(name, table) for name, table in keys.parameters.items()},
            expected_rows=expected_rows,
            zonings=zonings,
            span=keys.span,
            period=keys.period,
            timezone=keys.timezone or self.market.clock.timezone,
            short_day_drops=keys.short_day_drops or self.market.clock.short_day_drops,
            movable_words=tuple(keys.movable_words),
            recognise=tuple(keys.recognise),
            proof=self._proof(),
            supplies=tuple(keys.supplies),
            prices=self._prices(),
            leaves_out=tuple(keys.leaves_out),
            in_place_of=tuple(keys.in_place_of),
            billed_together=tuple(billed_together(table, self.path) for table in keys.billed_together),
            xml=None if keys.xml is None else read_xml_form(keys.xml, f"{self.path}: xml"),
            interpretations=dict(map(self._interpretation, keys.readings)),
            confirmed=keys.confirmed,
            guessed=keys.guessed,
            notes=" ".join(keys.notes.split()),
            neighbours=self.finder,
        )
        check_estimate_keys(spec)
        check_xml_keys(spec)
        return spec

    def _identity(self) -> TableIdentity | None:
        if self.keys.identity is None:
            return None
        place = f"{self.path}: identity"
        if self.keys.layout != "table":
            raise SpecError(f"{place}: only a table has this; the other layouts say who they are for at their top.")
        keys = read_keys(self.keys.identity, schema.IdentityKeys, place)
        (section,) = self.sections.values()
        known([name for name in (keys.customer, keys.version) if name], section.columns, place, "column")
        pattern = file_name_pattern(keys.file_name, place) if keys.file_name else None
        return TableIdentity(
            customer=keys.customer,
            version=keys.version,
            file_name=pattern,
            day_in_title=keys.day_in_title,
            created_after=keys.created_after,
        )

    def _proof(self) -> KindProof | None:
        if self.keys.proof is None:
            return None
        place = f"{self.path}: proof"
        if self.keys.layout != "table":
            raise SpecError(f"{place}: only a table has this; the other layouts say what they are at their top.")
        (section,) = self.sections.values()
        return read_proof(self.keys.proof, {name: column.choices for name, column in section.columns.items()}, place)

    def _prices(self) -> PriceColumns | None:
        if self.keys.prices is None:
            return None
        place = f"{self.path}: prices"
        section = next(iter(self.sections.values()))
        if len(self.sections) > 1 or section.time is None:
            raise SpecError(f"{place}: a price file has one section, with a column of times.")
        read = self._parser(section.name, place)
        return price_columns(self.keys.prices, section.columns, read, place)

    def _find(self, report: str | None, name: str) -> SectionView:
        places = self.places
        if report is not None and report != self.keys.report:
            partner = self.finder.outline(report)
            places = {
                section_name: SectionView(report, section, {}) for section_name, section in partner.sections.items()
            }
        if name not in places:
            raise FormulaError(f"{report or self.keys.report} has no section '{name}'{suggest(name, places)}")
        return places[name]

    def _parser(self, section: str, place: str) -> Callable[[object, Type], Node | None]:
        scope = Scope(self.places[section], self._find, frozenset(self.keys.parameters))

        def read(text: object, wanted: Type) -> Node | None:
            if text is None:
                return None
            if (section, str(text), wanted) in self.parsed:
                return self.parsed[section, str(text), wanted]
            try:
                node = self.parsed[section, str(text), wanted] = parse(str(text), scope, wanted)
            except SpecError as error:
                raise SpecError(f"{place}: {error}") from None
            reports = {part.report for part in walk(node) if isinstance(part, Gather) and part.report}
            self.partners |= {report: self.finder.outline(report).keys.span for report in sorted(reports)}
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
            rules = self._column_rules(name, column, keys, place)
            if rules:
                section.rules[column] = sorted(rules, key=lambda rule: not rule.recomputes)

    def _column_rules(self, section: str, column: str, keys: ColumnKeys, place: str) -> list[Rule]:
        """The rule that is written on the column itself, then those in its `rules`."""
        stated: list[RuleKeys] = []
        if keys.formula or keys.between or keys.at_least:
            stated.append(keys)
        stated += [read_keys(table, RuleKeys, f"{place}.rules") for table in keys.rules]
        if stated and self.sections[section].columns[column].type != "number":
            raise SpecError(f"{place}: only a number column can have a formula.")
        return [rule for rule_keys in stated for rule in self._rules(section, column, rule_keys, place)]

    def _rules(self, section: str, column: str, keys: RuleKeys, place: str) -> list[Rule]:
        """One rule; or two, if it is only inferred on some rows."""
        rule = self._rule(section, column, keys, place)
        conditions = list(filter(None, [self._parser(section, place)(keys.inferred_when, "condition")]))
        if rule.basis == "observed":
            conditions += self._unobserved_terms(rule)
        if not conditions:
            return [rule]
        unproven = conditions[0] if len(conditions) == 1 else Apply("or", tuple(conditions))
        rule = replace(rule, reads=rule.reads | frozenset(addresses(unproven, (None, section))))
        firm = _only_when(rule, Apply("not", (unproven,)))
        guessed = replace(rule, when=Apply("and", (unproven, rule.when)) if rule.when else unproven)
        return [firm, replace(guessed, basis="inferred", source=f"Extended from other rows: {rule.source}")]

    def _unobserved_terms(self, rule: Rule) -> Iterator[Node]:
        """A term that was zero throughout the evidence could have had any sign, or no place in the formula at all."""
        for term in (term for node in (rule.formula, rule.bound) if node for term in terms(node)):
            if isinstance(term, Cell) and self._is_unobserved(Address(None, rule.section, term.name)):
                yield Apply("!=", (term, _ZERO))
            elif isinstance(term, Gather):
                for cell in (operand for operand in terms(term.body) if isinstance(operand, Cell)):
                    if self._is_unobserved(Address(term.report, term.section, cell.name)):
                        yield Apply("!=", (replace(term, function="sum", body=Apply("abs", (cell,))), _ZERO))

    def _is_unobserved(self, address: Address) -> bool:
        column_keys = self.finder.outline(address.report).column_keys if address.report else self.column_keys
        return column_keys[address.section][address.column].unobserved

    def _rule(self, section: str, column: str, keys: RuleKeys, place: str) -> Rule:
        text, kind = _formula_and_kind(keys, place)
        read = self._parser(section, place)
        formula, when = read(text, "number"), read(keys.when, "condition")
        bound = None
        if keys.between:
            bound = read(keys.between[1], "number")
        assert formula is not None
        return Rule(
            section=section,
            column=column,
            formula=formula,
            kind=kind,
            basis=self._basis(keys.basis, section, place),
            source=keys.source or self._source(section),
            reads=frozenset(
                address for node in (formula, when, bound) if node for address in addresses(node, (None, section))
            ),
            when=when,
            otherwise=keys.otherwise or self._otherwise(section, keys.when or ""),
            words=keys.words,
            bound=bound,
            allowance=read(keys.allowance, "number"),
            reason=keys.reason,
            # On a column, dates say when reports carry it; a report that has it anyway is still checked.
            span=Span() if isinstance(keys, ColumnKeys) else keys.span,
            cross_check=keys.cross_check,
            if_given=keys.if_given,
            approximate=keys.approximate,
            not_priced=keys.not_priced,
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
            operands = graph.setdefault((rule.section, rule.column), set())
            if not rule.cross_check:
                operands.update(_operands(rule))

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
        totals = self.sections[known([parts.rolls_up], self.sections.keys() - {parts.name}, place, "section")[0]]
        known(list(totals.key), parts.columns, place, "column in this section")
        bases: dict[str, Basis] = {}
        for name, column in totals.columns.items():
            if column.type == "number" and name in parts.columns and not column.own:
                stated = self.column_keys[parts.name][name].rollup or self.column_keys[totals.name][name].rollup
                if stated is None and (column.inferred or self.column_keys[totals.name][name].unobserved):
                    stated = "inferred"
                if stated != "none":
                    bases[name] = self._basis(stated, parts.name, place)
        roundings = Roundings(self.sections, self.column_keys)
        return list(rollup_rules(parts, totals, bases, self._source(parts.name), roundings))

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
        section = self.sections[known([keys.section], self.sections, place, "section")[0]]
        money = [column.name for column in section.columns.values() if column.is_money]
        known(list(filter(None, [keys.change, keys.whole_with])), money, place, "column of dollars")
        if keys.named_by is not None:
            texts = [column.name for column in section.columns.values() if column.type == "text"]
            known([keys.named_by], texts, place, "text column")
        return LineItem(
            name=keys.name,
            aliases=tuple(keys.aliases),
            section=section.name,
            columns=known(keys.columns, money, place, "column of dollars"),
            sign=1 if keys.positive == "credit" else -1,
            whole=keys.whole,
            whole_with=keys.whole_with,
            basis=keys.basis or self.keys.basis or "inferred",
            when=self._parser(section.name, place)(keys.when, "condition"),
            change=keys.change,
            named_by=keys.named_by,
            suffix=keys.suffix,
            may_be_cut=keys.may_be_cut,
        )

    def _interpretation(self, table: Toml) -> tuple[str, RowFormula]:
        place = f"{self.path}: readings"
        keys = read_keys(table, schema.InterpretationKeys, place)
        known([keys.section], self.sections, place, "section")
        when = self._parser(keys.section, place)(keys.when, "condition")
        assert when is not None
        return keys.says, RowFormula(self.keys.report, keys.section, when)

    def _parameter(self, name: str, table: Toml) -> DatedValues:
        place = f"{self.path}: parameters.{name}"
        keys = read_keys(table, schema.ParameterKeys, place)
        dated = [read_keys(entry, schema.ValueKeys, place) for entry in keys.values]
        values = [(entry.span, entry.value) for entry in dated]
        if keys.value is not None:
            values.append((Span(), keys.value))
        if not all(value.is_finite() for _, value in values):
            raise SpecError(f"{place}: a value must be a finite number.")
        highest = (self.links.row_formula(rows, text, "number", place) for rows, text in keys.highest.items())
        return DatedValues(keys.title or name, tuple(values), tuple(highest), keys.every_day)


def _formula_and_kind(keys: RuleKeys, place: str) -> tuple[object, Kind]:
    """A range's formula is its lower end."""
    given = [text for text in (keys.formula, keys.between and keys.between[0], keys.at_least) if text]
    if len(given) != 1:
        raise SpecError(f"{place}: a rule has exactly one of 'formula', 'between' and 'at_least'.")
    kind: Kind = keys.kind if keys.formula else "range"
    if kind == "estimate" and keys.allowance is None:
        raise SpecError(f"{place}: an estimate needs an 'allowance', the band beyond which it warns.")
    if keys.allowance is not None and not keys.reason:
        raise SpecError(f"{place}: an 'allowance' needs its 'reason'.")
    return given[0], kind


def _only_when(rule: Rule, condition: Node) -> Rule:
    if rule.when is not None:
        condition = Apply("and", (rule.when, condition))
    return replace(rule, when=condition)


def _operands(rule: Rule) -> set[tuple[str, str]]:
    """The report's columns that must be worked out before a rule. One that is only tested with blank() need not be."""
    operands = {(read.section, read.column) for read in rule.reads if read.report is None}
    parts = [part for part in (rule.formula, rule.when, rule.bound) if part]
    inspections = (node for part in parts for node in walk(part) if isinstance(node, Inspect))
    tests = Counter(node.cell.name for node in inspections if node.function == "blank")
    if not tests:
        return operands
    uses = Counter(read.column for part in parts for read in addresses(part, (None, rule.section)))
    return {(section, column) for section, column in operands if uses[column] != tests[column]}


def _depends(graph: dict[tuple[str, str], set[tuple[str, str]]], cell: tuple[str, str], on: tuple[str, str]) -> bool:
    seen, level = set(), {cell}
    while level:
        seen |= level
        level = {operand for reader in level for operand in graph.get(reader, ())} - seen
    return on in seen
