"""The rows of the tables in a PDF."""

import io
import logging
import time
from collections.abc import Iterator, Sequence
from itertools import groupby
from typing import Any

from ..problems import InputError
from .marks import BULLET, COLUMN_HEADING, NO_DESCRIPTION, rejoined, tidied
from .model import TableRow

MOST_PAGES = 100
MOST_SECONDS = 120
# Finding a table's cells takes time by the square of its lines. A page of a description has some hundreds.
_MOST_LINES_DRAWN = 12_000
_OPENING_PAGES = 2
# In points. A shaded cell is drawn with a margin, which looks like a narrow cell of its own.
_MARGIN = 15
_WORD_GAP = 1.5

Box = tuple[float, float, float, float]
Letter = dict[str, Any]


def pdf_rows(path: str, data: bytes) -> list[TableRow]:
    """The rows of each page's outer tables. A table inside a cell becomes lines of that cell, as `code | meaning`."""
    import pdfplumber

    logging.getLogger("pdfminer").setLevel(logging.ERROR)
    try:
        with pdfplumber.open(io.BytesIO(data)) as document:
            return _document_rows(path, document.pages)
    except (InputError, MemoryError):
        raise
    except Exception as error:
        # The library raises errors of many kinds on a damaged file.
        raise InputError(path, "this PDF cannot be read: it is damaged, or needs a password.") from error


def _document_rows(path: str, pages: Sequence[Any]) -> list[TableRow]:
    if len(pages) > MOST_PAGES:
        raise InputError(path, f"it has {len(pages):,} pages, and a description may have {MOST_PAGES} at most.")
    if not any(page.chars for page in pages[:_OPENING_PAGES]):
        raise InputError(path, "it holds no text, so it is probably a scan. Download the ISO's own PDF.")
    deadline = time.monotonic() + MOST_SECONDS
    rows: list[TableRow] = []
    for page in pages:
        if time.monotonic() > deadline:
            raise InputError(path, f"it was not read within {MOST_SECONDS} seconds.")
        if page.images and not page.chars:
            raise InputError(path, f"page {page.page_number} holds no text, so it is probably a scan.")
        if len(page.edges) > _MOST_LINES_DRAWN:
            raise InputError(path, f"page {page.page_number} is a drawing, so this is not the description of a report.")
        rows += _page_rows(page)
        page.close()
        is_opening_over = page.page_number == min(_OPENING_PAGES, len(pages))
        if is_opening_over and not any(COLUMN_HEADING.fullmatch(f"{row.left} {row.right or ''}") for row in rows):
            raise InputError(path, NO_DESCRIPTION)
    return rows


def _page_rows(page: Any) -> Iterator[TableRow]:
    tables = page.find_tables()
    cells = [cell for table in tables for cell in table.cells]
    outer = [table for table in tables if not any(_holds(other.bbox, table.bbox) for other in tables if other != table)]
    letters = [letter for letter in page.chars if letter["upright"]]
    outer.sort(key=lambda table: table.bbox[1])
    if outer:
        # A heading may stand above the table, and not in it.
        above = _text(letters, (0, 0, page.width, outer[0].bbox[1]), by_line=True)
        if "<" in above:
            yield TableRow(above, None, page.page_number)
    for table in outer:
        left, _, right, _ = table.bbox
        for top, bottom in sorted({(cell[1], cell[3]) for cell in table.cells if cell[0] < left + 2}):
            band = (left, top, right, bottom)
            row = _row(_within(letters, band), band, [cell for cell in cells if _holds(band, cell)], page.page_number)
            if row.left or row.right:
                yield row


def _row(letters: list[Letter], band: Box, cells: list[Box], page: int) -> TableRow:
    left, top, right, bottom = band
    divider = min((cell[2] for cell in cells if left + _MARGIN < cell[2] < right - _MARGIN), default=None)
    if divider is None:
        return TableRow(_text(letters, band, by_line=True), None, page)
    inner = [cell for cell in cells if cell[0] >= divider - 1 and cell[2] - cell[0] > _MARGIN]
    said = _cell_text(letters, (divider, top, right, bottom), inner)
    return TableRow(_text(letters, (left, top, divider, bottom)), said, page)


def _cell_text(letters: list[Letter], box: Box, inner: list[Box]) -> str:
    left, top, right, bottom = box
    parts = []
    for _, alongside in groupby(sorted(inner, key=lambda cell: (round(cell[1]), cell[0])), lambda cell: round(cell[1])):
        row = list(alongside)
        if len(row) < 2 or row[0][1] < top - 1:
            continue
        parts.append(_text(letters, (left, top, right, row[0][1])))
        top = max(cell[3] for cell in row)
        texts = (_text(letters, (cell[0], cell[1], cell[2], top)).replace("\n", " ") for cell in row)
        parts.append(" | ".join(filter(None, texts)))
    parts.append(_text(letters, (left, top, right, bottom)))
    return tidied("\n".join(parts))


def _text(letters: list[Letter], box: Box, *, by_line: bool = False) -> str:
    """The text in a box, with a line break only where its writer made one, unless `by_line`."""
    from pdfplumber.utils.clustering import cluster_objects
    from pdfplumber.utils.text import extract_words

    words = extract_words(_within(letters, box), x_tolerance=_WORD_GAP)
    text, before = "", None
    for line in cluster_objects(words, "bottom", 4):
        line.sort(key=lambda word: word["x0"])
        written = " ".join(word["text"] for word in line)
        if before is None or by_line or _starts_paragraph(line[0], before, box):
            text += f"\n{written}"
        else:
            text = rejoined(text, written)
        before = line[-1]
    return tidied(text)


def _starts_paragraph(word: Letter, before: Letter, box: Box) -> bool:
    is_set_apart = word["top"] - before["bottom"] > 0.6 * (word["bottom"] - word["top"])
    would_have_fitted = before["x1"] + (word["x1"] - word["x0"]) + _MARGIN < box[2]
    return bool(BULLET.match(word["text"]) or is_set_apart or would_have_fitted)


def _within(letters: list[Letter], box: Box) -> list[Letter]:
    left, top, right, bottom = box
    return [
        letter
        for letter in letters
        if left <= (letter["x0"] + letter["x1"]) / 2 < right and top <= (letter["top"] + letter["bottom"]) / 2 < bottom
    ]


def _holds(outer: Box, inner: Box) -> bool:
    return (
        outer[0] - 1 <= inner[0] and outer[1] - 1 <= inner[1] and inner[2] <= outer[2] + 1 and inner[3] <= outer[3] + 1
    )
