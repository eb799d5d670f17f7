"""Merged cells among a table's rows. A label holds for every row that it covers, and a figure never does."""

import re
from collections.abc import Collection, Sequence

from .containers.document import Document
from .containers.records import Record, records_in

_FIGURE = re.compile(r"[-+$( ]*[\d,]*\.?\d+(?:e[-+]?\d+)?[ %)-]*", re.IGNORECASE)


def unmerged(
    document: Document, records: list[Record], figures: Collection[int] | None, *, refuse_figures: bool = False
) -> list[Record]:
    """`records`, the rows under a header in one sheet, with each merged label in all its rows.

    `figures` are the positions of the columns of figures. If they are not known, any number is taken for one. A
    merged figure stays in its first cell alone. Where it could as well be meant for each row as for their sum, ask to
    `refuse_figures`: its cells then hold a text that is no number and says why.
    """
    if len(document.sheets) != 1 or not document.sheets[0].merged:
        return records
    records = [record._replace(cells=list(record.cells)) for record in records]
    for area in document.sheets[0].merged:
        rows, first = records_in(records, area), area.first_column
        if not rows or rows[0].line != area.first_line or first >= len(rows[0].cells) or not rows[0].cells[first]:
            continue
        text = rows[0].cells[first]
        is_figure = _FIGURE.fullmatch(text) if figures is None else first in figures
        if not is_figure:
            _fill(rows, [first], text)
        elif refuse_figures:
            columns = [at for at in figures or [first] if first <= at <= area.last_column and at < len(rows[0].cells)]
            if len(rows) * len(columns) > 1:
                _fill(rows, columns, f"{text} in the merged cells {area}")
    return records


def _fill(rows: Sequence[Record], columns: Sequence[int], text: str) -> None:
    for row in rows:
        for at in columns:
            row.cells[at] = text
