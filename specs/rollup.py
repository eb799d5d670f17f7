"""The rules that `rolls_up` stands for: subaccounts sum to the customer, and repeat its prices."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, replace
from decimal import Decimal
from functools import reduce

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
        if (stated := self.keys[section][name].roundings) is not None:
            return Number(Decimal(stated))
        column, rules = self.sections[section].columns[name], self.sections[section].rules.get(name, [])
        rules = [rule for rule in rules if not (rule.rollup or rule.cross_check or rule.kind == "range")]
        if not column.is_money or any(rule.kind != "total" for rule in rules):
            return _ZERO if column.exact else _ONE
        return _combine("max", (self._added(section, rule.formula, seen | {(section, name)}) for rule in rules))

    def _added(self, section: str, formula: Node, seen: frozenset[tuple[str, str]]) -> Node:
        counts = []
        for term in terms(formula):
            if isinstance(term, Cell):
                counts.append(self.of(section, term.name, seen))
            elif isinstance(term, Gather) and term.function == "sum" and term.report is None:
                each = self._added(term.section, term.body, seen)
                fixed = each == _ZERO or (isinstance(each, Number) and self.sections[term.section].single_row)
                counts.append(each if fixed else replace(term, body=each))
        return _combine("+", counts)


def _combine(operator: str, counts: Iterable[Node]) -> Node:
    """The sum or the largest of some counts, with the constant ones worked out."""
    nodes = list(counts)
    fixed = [Decimal(0), *(node.value for node in nodes if isinstance(node, Number))]
    first: Node = Number(Decimal(sum(fixed)) if operator == "+" else max(fixed))
    return reduce(lambda a, b: Apply(operator, (a, b)), (node for node in nodes if not isinstance(node, Number)), first)


def rollup_rules(
    parts: Section, totals: Section, bases: dict[str, Basis], source: str, roundings: Roundings
) -> Iterator[Rule]:
    """A rule for each column in `bases`, which both sections have."""
    by = tuple((name, name) for name in totals.key)
    for name, basis in bases.items():
        column = totals.columns[name]
        target, origin = (parts, totals) if column.shared else (totals, parts)
        cell = Cell(name, origin.columns[name].header)
        gather = Gather("lookup" if column.shared else "sum", None, origin.name, cell, None, by)
        reads = frozenset({Address(None, origin.name, name)})
        rule = Rule(target.name, name, gather, "total", basis, source, reads, rollup=True)
        if not column.shared and (held := roundings.of(totals.name, name)) != _ZERO:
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
