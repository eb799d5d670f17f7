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
    """The rules that can carry a change into the column `name`, best first, each with whether it has every term.

    A rule that reads an absent report comes back without those terms. It then tells how far the cell moves, but not
    what the cell should be.
    """
    for rule in context.rules(frame, name):
        if rule.cross_check:
            continue
        absent = _absent_reports(context, rule, frame.report)
        if not absent:
            yield rule, True
            continue
        remainder = _without(rule, absent)
        if remainder is not None:
            yield remainder, False


def _absent_reports(context: Context, rule: Rule, reader: ReportFile) -> frozenset[str]:
    names = {address.report for address in rule.reads if address.report}
    return frozenset(name for name in names if not isinstance(context.report(name, reader), ReportFile))


@lru_cache(maxsize=1024)
def _without(rule: Rule, absent: frozenset[str]) -> Rule | None:
    """The rule less the added terms and the conditions that read the absent reports."""
    formula = _prune(rule.formula, absent, operators=("+", "-"))
    if formula is None or rule.kind == "range":
        return None
    when = None
    if rule.when is not None:
        when = _prune(rule.when, absent, operators=("and",))
    reads = set(addresses(formula, (None, rule.section)))
    if when is not None:
        reads.update(addresses(when, (None, rule.section)))
    return replace(rule, formula=formula, when=when, reads=frozenset(reads))


def _prune(node: Node, absent: frozenset[str], operators: tuple[str, ...]) -> Node | None:
    """`node` less the operands of `operators` that read an absent report. None if nothing is left."""
    if not _reads_any(node, absent):
        return node
    if not isinstance(node, Apply) or node.operator not in operators:
        return None
    pruned = [_prune(operand, absent, operators) for operand in node.operands]
    kept = tuple(operand for operand in pruned if operand is not None)
    if not kept:
        return None
    if node.operator == "-" and pruned[0] is None:
        return Apply("-", (Number(Decimal(0)), kept[0]))
    if len(kept) == 1:
        return kept[0]
    return Apply(node.operator, kept)


def _reads_any(node: Node, reports: frozenset[str]) -> bool:
    return any(isinstance(part, Gather) and part.report in reports for part in walk(node))
