"""A formula as a tree, and its text in the specs' language."""

import math
import random
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import reduce

BINDING = {"+": 1, "-": 1, "*": 2, "/": 2, "negative": 3}
_ARITHMETIC: dict[str, Callable[..., float]] = {
    "+": lambda left, right: left + right,
    "-": lambda left, right: left - right,
    "*": lambda left, right: left * right,
    "/": lambda left, right: left / right if right else math.inf,
    "negative": lambda value: -value,
    "abs": abs,
    "max": max,
    "min": min,
}


@dataclass(frozen=True)
class Term:
    """An `operator` on its `parts`, or a figure: a `number`, a `column`, or a `lookup` or `sum` of other rows.

    A figure has its `text`, and the `section` and `column` that it reads. `is_open` marks a step whose sign or order
    the words do not fix, and `is_share` a customer's part of a pool's figure.
    """

    operator: str
    parts: tuple["Term", ...] = ()
    text: str = ""
    section: str = ""
    column: str = ""
    is_pool: bool = False
    is_open: bool = False
    is_share: bool = False

    def __str__(self) -> str:
        if not self.parts:
            return self.text
        if self.operator not in BINDING:
            return f"{self.operator}({', '.join(map(str, self.parts))})"
        binding = BINDING[self.operator]
        if self.operator == "negative":
            return f"-{self.parts[0].bracketed(binding - 1)}"
        left, right = self.parts
        right_binding = binding + 1 if self.operator in "-/" else binding
        return f"{left.bracketed(binding)} {self.operator} {right.bracketed(right_binding)}"

    def bracketed(self, binding: int) -> str:
        return f"({self})" if BINDING.get(self.operator, binding) < binding else str(self)

    def steps(self) -> Iterator["Term"]:
        yield self
        for part in self.parts:
            yield from part.steps()

    def figures(self) -> list["Term"]:
        """What it reads from the report."""
        return [step for step in self.steps() if step.column]

    def fingerprint(self) -> tuple[str, ...]:
        """The same for formulas that differ only in how they are grouped."""
        return tuple(f"{self._value(trial):.9g}" for trial in range(8))

    def _value(self, trial: int) -> float:
        if self.operator == "number":
            return float(self.text)
        if not self.parts:
            return random.Random(f"{trial} {self.text}").uniform(-100, 100)
        return _ARITHMETIC[self.operator](*(part._value(trial) for part in self.parts))


def number(text: str) -> Term:
    return Term("number", text=text)


def apply(operator: str, *parts: Term) -> Term:
    """`+` and `*` take any number of parts."""
    if operator in ("+", "*"):
        return reduce(lambda left, right: Term(operator, (left, right)), parts)
    return Term(operator, parts)


def floored(term: Term) -> Term:
    return apply("max", term, number("0"))
