"""Making descriptions of a document's rows."""

import re
from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from datetime import date
from functools import reduce

from ...specs.headers import header_key
from ..problems import InputError, quoted
from .marks import CHANGE_HEADING, COLUMN_HEADING, FILE_NAME, HEADING_LINE, LEFT_BLANK, NO_DESCRIPTION, TITLE, rejoined
from .model import DescribedChange, DescribedColumn, DescribedSection, Description, TableRow

_REVISION = re.compile(r"[\s\u2013\u2014-]*\bRev(?:ision)?\.?\s*(\d[\w.]*)", re.IGNORECASE)
_DATE = re.compile(r"(\d{1,2})[./-](\d{1,2})[./-](\d{4}|\d\d)\b")
_SECTION_TITLE = re.compile(r"[A-Z0-9][^:]{0,90}(?<![.,])")


@dataclass
class _Gathered:
    """One report's rows. Its heading is repeated on each page, and only the first is kept."""

    report: str = ""
    heading: list[str] = field(default_factory=list)
    columns: list[TableRow] = field(default_factory=list)
    changes: list[TableRow] = field(default_factory=list)


def assemble(path: str, rows: Iterable[TableRow]) -> list[Description]:
    """Raises InputError if the rows describe no report."""
    descriptions = [_description(path, gathered) for gathered in _by_report(rows) if gathered.report]
    if not descriptions or not all(any(section.columns for section in one.sections) for one in descriptions):
        raise InputError(path, NO_DESCRIPTION)
    return descriptions


def _by_report(rows: Iterable[TableRow]) -> list[_Gathered]:
    reports = [_Gathered()]
    heading: list[str] = []
    in_changes = False
    for row in rows:
        whole = f"{row.left} {row.right or ''}".strip()
        is_column_heading, is_change_heading = COLUMN_HEADING.fullmatch(whole), CHANGE_HEADING.fullmatch(whole)
        if row.right is None and not is_change_heading and not is_column_heading and (heading or _opens_heading(row)):
            heading += row.left.splitlines()
            continue
        if heading:
            _take_heading(reports, heading)
            heading = []
        if is_column_heading or is_change_heading:
            in_changes = bool(is_change_heading)
        else:
            (reports[-1].changes if in_changes else reports[-1].columns).append(row)
    return reports


def _opens_heading(row: TableRow) -> bool:
    return bool(TITLE.match(row.left)) or any(map(FILE_NAME.match, row.left.splitlines()))


def _take_heading(reports: list[_Gathered], heading: list[str]) -> None:
    names = [match["report"] for mark in (FILE_NAME, TITLE) for line in heading if (match := mark.match(line))]
    report = names[0].replace(" ", "")
    if reports[-1].report not in ("", report):
        reports.append(_Gathered())
    if not reports[-1].report:
        reports[-1].report, reports[-1].heading = report, heading


def _description(path: str, gathered: _Gathered) -> Description:
    lines = gathered.heading
    title_ends = next((at for at, line in enumerate(lines) if FILE_NAME.match(line) or HEADING_LINE.match(line)), 1)
    named = TITLE.search(reduce(rejoined, lines[:title_ends], ""))
    title = named["title"] if named else ""
    revision = _REVISION.search(title)
    availability = re.search(r"Availability\s*:\s*(.*)", " ".join(lines), re.IGNORECASE)
    sections, gaps = _sections(_whole_rows(gathered.columns))
    return Description(
        path=path,
        report=gathered.report,
        title=_REVISION.sub("", title).strip(),
        revision=revision[1] if revision else "",
        availability=availability[1] if availability else "",
        sections=tuple(sections),
        changes=tuple(map(_change, _whole_changes(gathered.changes))),
        heading=tuple(lines[title_ends:]),
        gaps=tuple(gaps),
    )


def _whole_rows(rows: list[TableRow]) -> list[TableRow]:
    """A row that runs over a page is one again."""
    whole: list[TableRow] = []
    page = None
    for row in rows:
        if whole and whole[-1].right is not None and row.right is not None and _runs_on(whole[-1], row, page):
            before = whole[-1]
            whole[-1] = replace(before, left=rejoined(before.left, row.left), right=_more(before.right, row.right))
        else:
            whole.append(row)
        page = row.page
    return whole


def _runs_on(before: TableRow, row: TableRow, page_before: int | None) -> bool:
    if not row.left:
        return True
    if row.page == page_before:
        return False
    is_mid_sentence = (row.right or "")[:1].islower() and not (before.right or "").endswith(".")
    return not row.right or is_mid_sentence or before.left.endswith((" for", " of", " and", "-"))


def _more(text: str | None, rest: str) -> str:
    if not text or text.endswith((".", ":")) or rest.startswith("\u2022") or " | " in rest.partition("\n")[0]:
        return f"{text or ''}\n{rest}".strip()
    return rejoined(text, rest)


def _sections(rows: list[TableRow]) -> tuple[list[DescribedSection], list[str]]:
    sections: list[DescribedSection] = []
    gaps = []
    for row in rows:
        place = f"page {row.page}" if row.page else f"line {row.line}"
        title, _, note = row.left.partition("\n")
        is_under_title = bool(sections) and not sections[-1].columns
        if row.right is None or LEFT_BLANK.search(row.left):
            is_title = _SECTION_TITLE.fullmatch(title) and not LEFT_BLANK.search(title)
            if is_title:
                sections.append(DescribedSection(title, (), note.replace("\n", " ")))
            elif is_under_title:
                sections[-1] = replace(sections[-1], note=f"{sections[-1].note} {row.left}".strip())
            elif sections:
                gaps.append(f"{place}: {quoted(title)} is neither a column nor a section, so columns may be missing.")
            continue
        header = reduce(rejoined, row.left.splitlines(), "")
        if not header:
            continue
        if not sections:
            sections.append(DescribedSection("", ()))
        if any(header_key(column.header) == header_key(header) for column in sections[-1].columns):
            if gaps:
                gaps.append(f"{place}: {quoted(header)} comes again, so a section's title and first columns are lost.")
                sections.append(DescribedSection("", ()))
            elif header.casefold() == sections[-1].columns[0].header.casefold():
                sections.append(DescribedSection("", ()))
        column = DescribedColumn(header, row.right, row.page)
        sections[-1] = replace(sections[-1], columns=(*sections[-1].columns, column))
    return sections, gaps


def _whole_changes(rows: list[TableRow]) -> list[TableRow]:
    """Text with no date beside it belongs with the row above, or in pasted text with the row below."""
    whole: list[TableRow] = []
    for row in rows:
        if whole and not row.right and row.page:
            whole[-1] = replace(whole[-1], left=_more(whole[-1].left, row.left))
        elif whole and whole[-1].right is None and row.line:
            whole[-1] = replace(row, left=_more(whole[-1].left, row.left))
        else:
            whole.append(row)
    return whole


def _change(row: TableRow) -> DescribedChange:
    return DescribedChange(row.left, read_date(row.right or ""), row.page)


def read_date(text: str) -> date | None:
    """The first date in the text, which has its month first."""
    written = _DATE.search(text)
    if written is None:
        return None
    month, day, year = map(int, written.groups())
    try:
        return date(year if year > 99 else 2000 + year, month, day)
    except ValueError:
        return None
