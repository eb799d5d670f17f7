"""The result of `fill`."""

from dataclasses import dataclass
from decimal import Decimal

from ...parsers.containers.document import Document
from ...parsers.layouts.worksheet import CellPosition, SheetOutline
from ...specs import Column, Spec
from ..findings.binding import Binding
from ..findings.finding import Finding
from ..findings.result import CommandResult


@dataclass(frozen=True)
class MainFigure:
    """A cell that the spec marks as a `headline`. `value` is None if it is blank and could not be computed.

    One that `is_typed` differs from its formula, or has none that can be worked out, so nothing binds in it.
    `binding_place` is the cell beside it that the worksheet keeps for the binding term, if it has one.
    """

    column: Column
    key: dict[str, str]
    value: Decimal | None
    is_typed: bool
    bindings: tuple[Binding, ...]
    binding_place: CellPosition | None


@dataclass(frozen=True)
class NeededInput:
    """The `lines` on which an input is blank, though a result depends on it."""

    block: str
    header: str
    lines: tuple[int, ...]


@dataclass(frozen=True)
class Filled:
    """`figures` are the computed cells, and `result` is the check of those that were typed.

    `not_filled` has a finding for each reason that cells could not be computed, and `left_blank` counts the cells.
    """

    spec: Spec
    document: Document
    outlines: dict[str, SheetOutline]
    figures: dict[CellPosition, Decimal]
    main_figures: list[MainFigure]
    not_filled: list[Finding]
    left_blank: int
    needed: list[NeededInput]
    result: CommandResult
