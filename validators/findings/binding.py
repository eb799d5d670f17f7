"""Which term binds: the one that gives a figure that is the greatest or least of several."""

from collections.abc import Iterator
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction

import numpy as np

from ...specs.formula import Apply, Cell, Gather, Node, Number
from ...specs.wording import in_words
from ..engine.context import Frame
from ..engine.evaluator import Evaluator
from ..engine.figures import round_exactly
from ..engine.gather import matches


@dataclass(frozen=True)
class Contender:
    """One term of a `max` or `min`: an operand, or a row of a section. A floor or ceiling `is_constant`."""

    name: str
    value: Fraction
    is_constant: bool = False


@dataclass(frozen=True)
class Binding:
    """`winners` has more than one entry in a tie. `runner_up` is the best of the rest, unless that is a constant."""

    winners: tuple[Contender, ...]
    runner_up: Contender | None


def as_decimal(value: Fraction, decimals: int) -> Decimal:
    """Rounded half away from zero, with all of its decimals."""
    units = round_exactly(Fraction(value), decimals) * 10**decimals
    return Decimal(int(units)).scaleb(-decimals)


def bindings(evaluate: Evaluator, name: str, row: Frame) -> tuple[Binding, ...]:
    """What binds in each `max` and `min` of the formula that gives the derived column `name`, on one row.

    Only the branches that count are looked at: not the other side of an `if`, nor the inside of a term that loses.
    A formula that has no value has no binding term.
    """
    evaluate = evaluate.mode(exact=True)
    for rule in row.table.section.rules.get(name, []):
        if rule.recomputes and not rule.cross_check and evaluate.rule(rule, row).present[0]:
            return tuple(_bindings_in(evaluate, rule.formula, row))
    return ()


def _bindings_in(evaluate: Evaluator, node: Node, row: Frame) -> Iterator[Binding]:
    node = _branch_taken(evaluate, node, row)
    match node:
        case Gather(function="max" | "min"):
            yield _ranked(_rows_of(evaluate, node, row), node.function)
        case Apply(operator="max" | "min"):
            operands = [_branch_taken(evaluate, operand, row) for operand in node.operands]
            contenders = [_operand(evaluate, operand, node.operator, row) for operand in operands]
            if all(contender.is_constant for contender in contenders):
                return
            binding = _ranked(contenders, node.operator)
            yield binding
            yield from _bindings_in(evaluate, operands[contenders.index(binding.winners[0])], row)
        case Apply():
            for operand in node.operands:
                yield from _bindings_in(evaluate, operand, row)


def _branch_taken(evaluate: Evaluator, node: Node, row: Frame) -> Node:
    while isinstance(node, Apply) and node.operator == "if":
        test, yes, no = node.operands
        node = yes if evaluate(test, row).value[0] else no
    return node


def _operand(evaluate: Evaluator, node: Node, function: str, row: Frame) -> Contender:
    value = Fraction(evaluate(node, row).value[0])
    match node:
        case Number():
            limit = "floor" if function == "max" else "ceiling"
            return Contender(f"the {limit} of {node.value:,f}", value, is_constant=True)
        case Gather(function="lookup", body=Cell(header=header), by=(), where=None):
            return Contender(header, value)
    return Contender(in_words(node), value)


def _rows_of(evaluate: Evaluator, node: Gather, row: Frame) -> list[Contender]:
    """Each row that a `max` or `min` goes over, named by its key, or else by its line."""
    matched = matches(evaluate, node, row)
    assert matched is not None
    _, members = matched
    if node.where is not None:
        members = members.take(np.flatnonzero(evaluate(node.where, members).value))
    contenders = []
    for at, value in zip(members.indices.tolist(), evaluate(node.body, members).value, strict=True):
        key = ", ".join(f"{header} {text}" for header, text in members.table.key(at).items())
        contenders.append(Contender(key or f"line {members.table.line(at)}", Fraction(value)))
    return contenders


def _ranked(contenders: list[Contender], function: str) -> Binding:
    ranked = sorted(contenders, key=lambda contender: contender.value, reverse=function == "max")
    winners = tuple(contender for contender in ranked if contender.value == ranked[0].value)
    runner_up = next(iter(ranked[len(winners) :]), None)
    if runner_up is not None and runner_up.is_constant:
        runner_up = None
    return Binding(winners, runner_up)
