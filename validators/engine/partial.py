"""Following a change through a rule that also reads an absent report, whose figures are taken as unchanged."""

from collections.abc import Iterator
from dataclasses import replace
from decimal import Decimal
from functools import lru_cache

from ...parsers.report import ReportFile
from ...specs import Rule
from ...specs.formula import Apply, Gather, Node, Number, addresses, walk
from .context import Context, Frame


def carriers(context: Context, frame: Frame, name: str) -> Iterator[tuple[Rule, bool]]:
    """The rules that can carry a change into a column, best first, each with whether it has every term."""
    for rule in frame.table.section.rules.get(name, []):
        reports = {address.report for address in rule.reads}
        absent = frozenset(
            each for each in reports if each and not isinstance(context.report(each, frame.report), ReportFile)
        )
        if not rule.cross_check and (usable := _without(rule, absent) if absent else rule):
            yield usable, not absent


@lru_cache(maxsize=1024)
def _without(rule: Rule, absent: frozenset[str]) -> Rule | None:
    """The rule less the added terms and the conditions that read the absent reports."""

    def reads_absent(node: Node) -> bool:
        return any(isinstance(each, Gather) and each.report in absent for each in walk(node))

    def prune(node: Node, operators: tuple[str, ...]) -> Node | None:
        if not reads_absent(node):
            return node
        if not isinstance(node, Apply) or node.operator not in operators:
            return None
        kept = [prune(operand, operators) for operand in node.operands]
        if node.operator == "-" and kept[0] is None:
            kept[0] = kept[1] and Number(Decimal(0))
        operands = tuple(filter(None, kept))
        return Apply(node.operator, operands) if len(operands) > 1 else next(iter(operands), None)

    formula = prune(rule.formula, ("+", "-"))
    if formula is None or rule.kind == "range":
        return None
    when = rule.when and prune(rule.when, ("and",))
    reads = frozenset(each for node in (formula, when) if node for each in addresses(node, (None, rule.section)))
    return replace(rule, formula=formula, when=when, reads=reads)
