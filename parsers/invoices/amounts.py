"""A row's figures, and what the file says of whether each is a charge or a credit."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from decimal import Decimal
from typing import Literal

from ..cells import AmbiguousError, CellError, Notation, read_number
from ..containers.document import Document
from ..containers.records import Record
from ..problems import Problem
from ..report import exact
from .layout import InvoiceLayout

Side = Literal["charge", "credit"]

_SIDES: dict[str, Side] = {
    "cr": "credit",
    "credit": "credit",
    "credits": "credit",
    "dr": "charge",
    "debit": "charge",
    "charge": "charge",
    "charges": "charge",
}
_LETTERS: dict[str, Side] = {"c": "credit", "d": "charge"}
_MARK = re.compile(r"^(CR|DR)\.?(?![a-z])|(?<![a-z])(CR|DR)\.?$", re.IGNORECASE)
_MARK_IN_FILE = re.compile(rb"(?i) ?(?<![a-z])[CD]R(?![a-z])\.? ?")
# "Capacity Credit" as a Type is the name of a service, and says nothing of the sign.
_TYPE_FILLER = re.compile(r"\b(?:resettlement|adjustment|memo|note)\b|[\W_]+")


@dataclass(frozen=True)
class PrintedFigure:
    """`value` is as printed. `said_by` is what gave the `side`: a CR or DR mark, the column, or the Type."""

    value: Decimal
    side: Side | None = None
    said_by: Literal["mark", "column", "type"] | None = None


def notation_of(document: Document) -> Notation:
    """How the file writes its numbers, counting those that carry a mark."""
    unmarked = replace(document, data=_MARK_IN_FILE.sub(b"", document.data))
    return replace(unmarked.notation(), dash_is_zero=True)


def read_figure(text: str, notation: Notation) -> PrintedFigure:
    """A number with any CR or DR mark. Raises CellError if it is none."""
    mark = _MARK.search(text)
    value = exact(read_number(_MARK.sub("", text, count=1).strip(), notation, "$"))
    if mark is None:
        return PrintedFigure(value)
    return PrintedFigure(value, _SIDES[(mark[1] or mark[2]).casefold()], "mark")


def figure_or_none(text: str, notation: Notation) -> PrintedFigure | None:
    try:
        return read_figure(text, notation)
    except CellError:
        return None


def read_figures(
    layout: InvoiceLayout, record: Record, notation: Notation, problems: list[Problem]
) -> Sequence[PrintedFigure]:
    """A figure for each amount cell that is filled, or none at all if one is unreadable."""
    figures = []
    for name in layout.amount_columns:
        text = layout.cell(record, name)
        if not text:
            continue
        try:
            figures.append(_with_side(read_figure(text, notation), layout, record, name))
        except AmbiguousError as fault:
            raise layout.ambiguous(record.line, name, text, fault) from None
        except CellError as fault:
            problems.append(layout.bad_cell(record.line, name, text, fault))
            return ()
    return figures


def is_mark(text: str) -> bool:
    return _MARK.fullmatch(text) is not None


def _with_side(figure: PrintedFigure, layout: InvoiceLayout, record: Record, name: str) -> PrintedFigure:
    """A mark outranks the column and the Type: 100 CR on a charge gives that charge back."""
    if name != "amount":
        if figure.side:
            return figure
        return PrintedFigure(figure.value, _SIDES[name], "column")
    marked = _marks_beside(layout, record)
    if figure.side:
        marked.add(figure.side)
    if len(marked) > 1:
        raise CellError("is marked as both a charge and a credit")
    if marked:
        return PrintedFigure(figure.value, marked.pop(), "mark")
    if side := _SIDES.get(_TYPE_FILLER.sub("", layout.cell(record, "kind").casefold())):
        return PrintedFigure(figure.value, side, "type")
    return figure


def _marks_beside(layout: InvoiceLayout, record: Record) -> set[Side]:
    at = layout.positions["amount"]
    words = [cell.casefold().rstrip(".") for cell in record.cells[max(at - 1, 0) : at + 2] if is_mark(cell)]
    sides = {_SIDES[word] for word in words}
    if word := layout.cell(record, "mark").casefold().rstrip("."):
        side = _SIDES.get(word) or _LETTERS.get(word)
        if side:
            sides.add(side)
        elif word not in ("total", "subtotal", "-"):
            raise CellError(f"has a mark under {layout.heading('mark')} that is neither CR nor DR")
    return sides
