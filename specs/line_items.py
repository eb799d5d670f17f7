"""Line items that a file names itself, as a statement does its charge types."""

from collections.abc import Iterable
from dataclasses import replace
from functools import lru_cache

from .formula import Apply, Cell, Node, Text
from .headers import text_key
from .model import LineItem, Spec

_BLANK_NAME = "(blank)"


def written_spec(spec: Spec) -> Spec:
    """The spec as its file has it, before any line item was named."""
    return spec.neighbours.spec(spec.report)


def line_item_name(item: LineItem, text: str) -> str:
    """The line item that a cell of `item.named_by` stands for."""
    name = " ".join(text.upper().split())
    return name.removesuffix(item.suffix.upper()).rstrip("_ ") or name or _BLANK_NAME


def texts_named(spec: Spec) -> set[str]:
    """The cells that this copy of a spec has line items for."""
    return {text for item in spec.line_items for text in item.texts}


def with_line_items(spec: Spec, texts: Iterable[str], apart: Iterable[str] = ()) -> Spec:
    """A copy of the spec with a line item for each name among `texts`, in place of the one that is `named_by` a column.

    A name that is to be kept `apart` from another report's is followed by this report's. Equal arguments give the same
    object, so that files with the same line items share their spec.
    """
    return _with_line_items(written_spec(spec), frozenset(map(text_key, texts)), frozenset(apart))


@lru_cache(maxsize=256)
def _with_line_items(spec: Spec, texts: frozenset[str], apart: frozenset[str]) -> Spec:
    items: list[LineItem] = []
    for item in spec.line_items:
        if item.named_by is None:
            items.append(item)
            continue
        spellings: dict[str, list[str]] = {}
        for text in sorted(texts):
            spellings.setdefault(line_item_name(item, text), []).append(text)
        for name, spelled in spellings.items():
            if name in apart:
                name = f"{name} ({spec.report})"
            items.append(replace(item, name=name, texts=tuple(spelled), when=_rows_named(spec, item, spelled)))
    return replace(spec, line_items=tuple(items))


def _rows_named(spec: Spec, item: LineItem, texts: list[str]) -> Node:
    column = spec.sections[item.section].columns[item.named_by or ""]
    # Cells that are all digits are compared without their leading zeros.
    keys = [(text.lstrip("0") or "0") if text.isdigit() else text for text in texts]
    tests = tuple(Apply("==", (Cell(column.name, column.header), Text(key, key))) for key in keys)
    rows: Node = tests[0] if len(tests) == 1 else Apply("or", tests)
    if item.when is None:
        return rows
    return Apply("and", (rows, item.when))
