"""The rules that `rolls_up` stands for: subaccounts sum to the customer, and repeat its prices."""

from collections.abc import Iterator
from dataclasses import replace
from decimal import Decimal

from .formula import Address, Apply, Cell, Gather, Node, Number, terms
from .model import Basis, Column, Rule, Section

_ONE = Number(Decimal(1))


def rollup_rules(parts: Section, whole: Section, bases: dict[str, Basis], source: str) -> Iterator[Rule]:
    """A rule for each column in `bases`, which both sections have."""
    by = tuple((name, name) for name in whole.key)
    for name, basis in bases.items():
        column = whole.columns[name]
        target, origin = (parts, whole) if column.shared else (whole, parts)
        cell = Cell(name, origin.columns[name].header)
        gather = Gather("lookup" if column.shared else "sum", None, origin.name, cell, None, by)
        reads = frozenset({Address(None, origin.name, name)})
        rule = Rule(target.name, name, gather, "total", basis, source, reads, rollup=True)
        if not column.shared and (roundings := _roundings(whole, column)):
            reason = "the customer's figure and each subaccount's are rounded separately"
            rule = replace(rule, allowance=_allowance(gather, column, roundings), reason=reason)
        yield rule


def _roundings(section: Section, column: Column, seen: frozenset[str] = frozenset()) -> int:
    """How many separately rounded figures a cell holds. Dollars that are only ever added up hold none."""
    rules = [rule for rule in section.rules.get(column.name, []) if not rule.rollup and not rule.cross_check]
    if not column.is_money or any(rule.kind != "total" for rule in rules):
        return 0 if column.exact else 1
    seen |= {column.name}
    parts = ([term.name for term in terms(rule.formula) if isinstance(term, Cell)] for rule in rules)
    columns = ([section.columns[name] for name in names if name not in seen] for names in parts)
    return max((sum(_roundings(section, each, seen) for each in added) for added in columns), default=0)


def _allowance(total: Gather, column: Column, roundings: int) -> Node:
    """One rounding of n figures and of their sum parts them by under (n + 1) / 2 units, so by none when n is 1."""
    half = Decimal(5).scaleb(-column.decimals - 1)
    further = Apply("max", (Number(Decimal(0)), Apply("-", (replace(total, function="count", body=_ONE), _ONE))))
    if roundings == 1:
        return Apply("*", (further, Number(half)))
    # Each of several roundings may use its whole share, so the verdict's own half unit serves only one of them.
    others = Apply("*", (Apply("min", (further, _ONE)), Number(half * (roundings - 1))))
    return Apply("+", (Apply("*", (further, Number(half * roundings))), others))
