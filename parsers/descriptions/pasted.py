"""The rows of a table that was pasted as text, with tabs or bars between its cells."""

import html
import re
from dataclasses import replace

from ..problems import InputError, quoted
from .marks import BULLET, CHANGE_HEADING, COLUMN_HEADING, FILE_NAME, HEADING_LINE, NO_DESCRIPTION, TITLE, tidied
from .model import TableRow

_MOST_LINES = 20_000
_MOST_LETTERS_IN_LINE = 20_000
_RULED = re.compile(r"[\s|:+=-]*")
# A footer marks the page as public, after the initials of whoever published it.
_FOOTER = re.compile(r"(?-i:[A-Z][A-Z-]{2,11}) Public|(?:Page )?\d+ of \d+|DESCRIPTION", re.IGNORECASE)
_BREAK = re.compile(r"</?(?:p|br|ul|ol|tr|table)\b[^>]*>|</li>", re.IGNORECASE)
_STYLE = re.compile(r"</?(?:b|i|u|em|strong|sub|sup|thead|tbody|td|th)\b[^>]*>|\*\*", re.IGNORECASE)
_CODES_HEADING = re.compile(r"(?:reason|code)s? description", re.IGNORECASE)
_SECTION = re.compile(r"[A-Z0-9][^.:]{0,70}\bSection\b[^.:]{0,30}")
_SHORT_TITLE = re.compile(r"[A-Z0-9][\w/&-]*(?: (?:[A-Z0-9][\w/&-]*|and|of|by|for|[\u2013-])){0,6}")
_USE_THE_PDF = "Import the PDF itself, or put a tab between each column's name and its description."


def has_column_heading(text: str) -> bool:
    """Whether a line heads a description's table, and another shows the name of the report's file."""
    lines = [_plain(line) for line in text.splitlines() if len(line) < 300]
    return any(map(COLUMN_HEADING.fullmatch, lines)) and any(FILE_NAME.search(line) for line in lines)


def pasted_rows(path: str, text: str) -> list[TableRow]:
    """Raises InputError where only a guess could tell a column's name from what is said of it."""
    lines = text.splitlines()
    is_too_long = len(lines) > _MOST_LINES or any(len(line) > _MOST_LETTERS_IN_LINE for line in lines)
    if is_too_long or "\0" in text or not has_column_heading(text):
        raise InputError(path, NO_DESCRIPTION)
    if not any("\t" in line.strip() or "|" in line for line in lines if COLUMN_HEADING.fullmatch(_plain(line))):
        raise InputError(path, f"its table has lost its cells, as when copied from a PDF viewer. {_USE_THE_PDF}")
    rows: list[TableRow] = []
    follows_gap = False
    for number, line in enumerate(lines, 1):
        if _RULED.fullmatch(line) or _FOOTER.fullmatch(line.strip()):
            follows_gap = True
            continue
        row = _row(line, number)
        is_in_cell = bool(rows) and rows[-1].right is not None and not _is_heading(rows[-1])
        if is_in_cell and "|" not in line and _goes_on(path, rows[-1], row, follows_gap):
            said = " | ".join(filter(None, (row.left, row.right)))
            rows[-1] = replace(rows[-1], right=f"{rows[-1].right}\n{said}")
        else:
            rows.append(row)
        follows_gap = False
    return rows


def _plain(cell: str) -> str:
    cell = re.sub(r"<li>", "\u2022 ", re.sub(r"</t[dh]>\s*<t[dh]>", " | ", cell))
    return tidied(html.unescape(_STYLE.sub("", _BREAK.sub("\n", cell))).replace("\\_", "_").lstrip("# "))


def _row(line: str, number: int) -> TableRow:
    if BULLET.match(line.strip()):
        return TableRow(_plain(line), None, line=number)
    if line.lstrip().startswith("|") or ("|" in line and "\t" not in line):
        cells = line.strip().removeprefix("|").removesuffix("|").split("|")
    else:
        cells = line.split("\t")
    left, *others = map(_plain, cells)
    return TableRow(left, " | ".join(filter(None, others)) or None, line=number)


def _is_heading(row: TableRow) -> bool:
    whole = f"{row.left} {row.right or ''}".strip()
    return bool(COLUMN_HEADING.fullmatch(whole) or CHANGE_HEADING.fullmatch(whole))


def _goes_on(path: str, before: TableRow, row: TableRow, follows_gap: bool) -> bool:
    """Whether a line is more of the cell before. Word writes a cell's paragraphs and inner rows as lines."""
    if _is_heading(row) or any(mark.match(row.left) for mark in (TITLE, FILE_NAME, HEADING_LINE)):
        return False
    announces = (before.right or "").endswith(":")
    if row.right is not None:
        if row.left.isdigit() or _CODES_HEADING.fullmatch(f"{row.left} {row.right}"):
            return True
        if announces:
            raise InputError(
                path, f"{quoted(row.left)} may be a column, or a table in a cell. {_USE_THE_PDF}", row.line
            )
        return False
    if follows_gap or _SECTION.fullmatch(row.left) or row.left in ("CALCULATION", "ALLOCATION"):
        return False
    if _SHORT_TITLE.fullmatch(row.left) and not announces:
        cause = f"{quoted(row.left)} may be a section, or part of the row above. If a section, put an empty line above."
        raise InputError(path, cause, row.line)
    return True
