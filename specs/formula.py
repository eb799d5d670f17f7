"""A formula after parsing: a tree whose names are all resolved."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, replace
from decimal import Decimal

# The functions of one number whose result moves in steps.
STEP_FUNCTIONS = ("ceil", "month", "day_of_month")


@dataclass(frozen=True)
class Number:
    value: Decimal


@dataclass(frozen=True)
class Text:
    """A text constant. `key` is the form in which cells are compared with it."""

    value: str
    key: str


@dataclass(frozen=True)
class Cell:
    """A column of the row at hand. Inside a `Gather` that is the gathered row."""

    name: str
    header: str


@dataclass(frozen=True)
class Parameter:
    name: str


@dataclass(frozen=True)
class ReportDate(Parameter):
    """The day that the file is for. Like any parameter it is in no cell, but the file gives it and not the spec."""

    name: str = "Date"


@dataclass(frozen=True)
class FileInterpretation(Parameter):
    """Whether the file bears out the interpretation that `name` puts in words, as the text "yes" or "no".

    It does if the rows of `section` that meet `fits` are over `times` as many as those that meet `conflicts`. It is
    one operand, the same on every row, and no correction changes it. So the two conditions are not among its children.
    """

    section: str
    fits: Node
    conflicts: Node
    times: Decimal


@dataclass(frozen=True)
class Inspect:
    """A function of how a cell is written: `blank`, `units`, `calculation` (the arithmetic in its text), or
    `printed` (its figure in the file, whatever correction is being followed).
    """

    function: str
    cell: Cell
    decimals: int = 2


@dataclass(frozen=True)
class Apply:
    """An operator or function on the row at hand. `if` takes the condition, then the two results."""

    operator: str
    operands: tuple[Node, ...]


@dataclass(frozen=True)
class PartOfRun(Apply):
    """Some neighbouring terms of a long sum or product, grouped only to keep the tree shallow. It shows no brackets."""


@dataclass(frozen=True)
class Outer:
    """Inside a `Gather`: a value of the row that does the gathering."""

    node: Node


@dataclass(frozen=True)
class Gather:
    """One value from the rows of a section that match the row at hand.

    `by` pairs a column of that section with one of the gathering row. `report` is None for the same report.
    `per_row` is set when `body` or `where` reads the gathering row, as a running sum does.
    """

    function: str
    report: str | None
    section: str
    body: Node
    where: Node | None
    by: tuple[tuple[str, str], ...]
    per_row: bool = False

    def count(self) -> Gather:
        """The number of rows that this draws on."""
        return replace(self, function="count", body=Number(Decimal(1)))


Node = Number | Text | Cell | Parameter | Inspect | Apply | Outer | Gather
Term = Cell | Parameter | Inspect | Gather


@dataclass(frozen=True)
class Address:
    """A column of a section. `report` is None for the report at hand."""

    report: str | None
    section: str
    column: str


def children(node: Node) -> tuple[Node, ...]:
    match node:
        case Apply():
            return node.operands
        case Outer():
            return (node.node,)
        case Inspect():
            return (node.cell,)
        case Gather():
            if node.where is None:
                return (node.body,)
            return (node.body, node.where)
    return ()


def walk(node: Node) -> Iterator[Node]:
    """The node and every node under it, parents first. Cells under a `Gather` are another section's."""
    waiting = [node]
    while waiting:
        node = waiting.pop()
        yield node
        waiting += children(node)[::-1]


def terms(node: Node) -> list[Term]:
    """The operands that a reader sees in a formula, in order, each once.

    A sum or look-up is one operand, and the cells inside it are not listed. `addresses` gives every column.
    """
    if isinstance(node, Term):
        return [node]
    return list(dict.fromkeys(term for child in children(node) for term in terms(child)))


def addresses(node: Node, *scopes: tuple[str | None, str]) -> Iterator[Address]:
    """Every column whose figures a formula follows. `scopes` are the (report, section) at hand, innermost last."""
    if isinstance(node, Inspect) and node.function in ("printed", "units"):
        return
    if isinstance(node, Cell):
        report, section = scopes[-1]
        yield Address(report=report, section=section, column=node.name)
    elif isinstance(node, Outer):
        scopes = scopes[:-1]
    elif isinstance(node, Gather):
        report, _ = scopes[-1]
        scopes = (*scopes, (node.report or report, node.section))
    for child in children(node):
        yield from addresses(child, *scopes)
