"""The rules that `rolls_up` stands for: subaccounts sum to the customer, and repeat its prices."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, replace
from decimal import Decimal

from .formula import Address, Apply, Cell, Gather, Node, Number, terms
from .model import Basis, Column, Rule, Section
from .schema import ColumnKeys

_ZERO, _ONE = Number(Decimal(0)), Number(Decimal(1))


@dataclass(frozen=True)
class Roundings:
    """How many separately rounded figures a cell holds, as a formula: a sum holds those of each row that it adds."""

    sections: Mapping[str, Section]
    keys: Mapping[str, Mapping[str, ColumnKeys]]

    def of(self, section: str, name: str, seen: frozenset[tuple[str, str]] = frozenset()) -> Node:
        """Dollars that are only ever added up hold none."""
        if (section, name) in seen:
            return _ZERO
        stated = self.keys[section][name].roundings
        if stated is not None:
            return Number(Decimal(stated))
        column = self.sections[section].columns[name]
        rules = _defining_rules(self.sections[section], name)
        if column.is_money and all(rule.kind == "total" for rule in rules):
            return _combine("max", (self._added(section, rule.formula, seen | {(section, name)}) for rule in rules))
        if column.exact:
            return _ZERO
        return _ONE

    def _added(self, section: str, formula: Node, seen: frozenset[tuple[str, str]]) -> Node:
        counts = []
        for term in terms(formula):
            if isinstance(term, Cell):
                counts.append(self.of(section, term.name, seen))
            elif isinstance(term, Gather) and term.function == "sum" and term.report is None:
                per_row = self._added(term.section, term.body, seen)
                if per_row == _ZERO or (isinstance(per_row, Number) and self.sections[term.section].single_row):
                    counts.append(per_row)
                else:
                    counts.append(replace(term, body=per_row))
        return _combine("+", counts)


def _defining_rules(section: Section, name: str) -> list[Rule]:
    """The rules that say how a column is worked out, and do not only check it."""
    rules = section.rules.get(name, [])
    return [rule for rule in rules if not (rule.rollup or rule.cross_check or rule.kind == "range")]


def _combine(operator: str, counts: Iterable[Node]) -> Node:
    """The sum or the largest of some counts, with the constant ones worked out."""
    nodes = list(counts)
    fixed = [Decimal(0), *(node.value for node in nodes if isinstance(node, Number))]
    combined: Node = Number(Decimal(sum(fixed)) if operator == "+" else max(fixed))
    for node in nodes:
        if not isinstance(node, Number):
            combined = Apply(operator, (combined, node))
    return combined


def rollup_rules(
    parts: Section, totals: Section, bases: dict[str, Basis], source: str, roundings: Roundings
) -> Iterator[Rule]:
    """A rule for each column in `bases`, which the subaccounts' `parts` and the customer's `totals` both have.

    The rules are not all for one section: a sum is judged on the customer's row, and a shared figure, such as a
    price, on each subaccount's.
    """
    by = tuple((name, name) for name in totals.key)
    for name, basis in bases.items():
        column = totals.columns[name]
        if column.shared:
            function, target, origin = "lookup", parts, totals
        else:
            function, target, origin = "sum", totals, parts
        cell = Cell(name, header=origin.columns[name].header)
        gather = Gather(function, report=None, section=origin.name, body=cell, where=None, by=by)
        rule = Rule(
            section=target.name,
            column=name,
            formula=gather,
            kind="total",
            basis=basis,
            source=source,
            reads=frozenset({Address(report=None, section=origin.name, column=name)}),
            rollup=True,
        )
        if not column.shared:
            held = roundings.of(totals.name, name)
            if held != _ZERO:
                reason = "the customer's figure and each subaccount's are rounded separately"
                rule = replace(rule, allowance=_allowance(gather, column, held), reason=reason)
        yield rule


def _allowance(total: Gather, column: Column, roundings: Node) -> Node:
    """One rounding of n figures and of their sum parts them by under (n + 1) / 2 units, so by none when n is 1."""
    further = _beyond_one(total.count())
    halves: Node = further
    if roundings != _ONE:
        # Each of several roundings may use its whole share, so the verdict's own half unit serves only one of them.
        several = Apply("+", (Apply("*", (further, roundings)), _beyond_one(roundings)))
        halves = Apply("if", (Apply(">", (further, _ZERO)), several, _ZERO))
    return Apply("*", (halves, Number(Decimal(5).scaleb(-column.decimals - 1))))


def _beyond_one(count: Node) -> Node:
    return Apply("max", (_ZERO, Apply("-", (count, _ONE))))
