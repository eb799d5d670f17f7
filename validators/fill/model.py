"""The result of `fill`."""

from dataclasses import dataclass
from decimal import Decimal

from ...parsers.containers.document import Document
from ..results.result import CommandResult

CellPosition = tuple[str, int, int]


@dataclass(frozen=True)
class Filled:
    """`figures` are by sheet, line and position in the record. `result` is the check of the cells that were typed.

    `untitled` gives the sheet, first line and title of each block that only its sheet names.
    """

    document: Document
    figures: dict[CellPosition, Decimal]
    untitled: list[tuple[str, int, str]]
    left_blank: int
    result: CommandResult
