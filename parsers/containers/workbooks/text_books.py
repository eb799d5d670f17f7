"""The two kinds of text that web sites hand out as .xls files: Excel 2003's XML, and a page of HTML tables."""

from __future__ import annotations

import re
from collections.abc import Sequence
from html.parser import HTMLParser
from xml.etree.ElementTree import Element, fromstring

from ... import limits
from ..records import MergedRange, Sheet
from .book import Grid, OpenWorkbook, WorkbookError, check_cell_count
from .cell_text import UNCALCULATED, Shown, number_text, shown_by, stamp_text
from .package import plain_xml_parser
from .web_figures import in_full

_SS = "{urn:schemas-microsoft-com:office:spreadsheet}"
_NAMED_FORMATS: dict[str, Shown] = {
    "Percent": "percent",
    **dict.fromkeys(("Short Date", "Medium Date", "Long Date"), "date"),
    **dict.fromkeys(("General Date", "Short Time", "Medium Time", "Long Time"), "date and time"),
    **dict.fromkeys(("General Number", "Currency", "Euro Currency", "Fixed", "Scientific"), "number"),
    **dict.fromkeys(("Yes/No", "True/False", "On/Off"), "number"),
}
_SHEET_START = re.compile(r"<(?:\w+:)?Worksheet\b")
_LINE_TAGS = {"p", "div", "br", "caption", "table", "li", "h1", "h2", "h3", "h4", "h5", "h6"}
_UNSHOWN_TAGS = {"script", "style", "title", "xml"}


class Xml2003Book(OpenWorkbook):
    def __init__(self, text: str) -> None:
        super().__init__()
        if text.count("</Data>") > limits.SHEET_CELLS:
            check_cell_count(max(sheet.count("</Data>") for sheet in _SHEET_START.split(text)))
        root = fromstring(text.lstrip(), plain_xml_parser())
        self._sheets = {sheet.attrib[f"{_SS}Name"]: sheet for sheet in root.iterfind(f"{_SS}Worksheet")}
        self.names = list(self._sheets)
        self.hidden = {name for name, sheet in self._sheets.items() if "Hidden" in sheet.findtext("*/{*}Visible", "")}
        self._shown: dict[str | None, Shown] = {}
        for style in root.iterfind(f"{_SS}Styles/{_SS}Style"):
            shown = self._shown.get(style.get(f"{_SS}Parent"), "number")
            for number_format in style.iterfind(f"{_SS}NumberFormat"):
                code = number_format.get(f"{_SS}Format", "")
                shown = _NAMED_FORMATS.get(code) or shown_by(code)
            self._shown[style.attrib[f"{_SS}ID"]] = shown

    def _read(self, names: Sequence[str]) -> list[Sheet]:
        return [self._sheet(name) for name in names]

    def _sheet(self, name: str) -> Sheet:
        """A row, column or cell is the next one unless it gives its index."""
        grid = Grid(name)
        column_styles = _column_styles(self._sheets[name])
        line = 0
        for row in self._sheets[name].iterfind(f"{_SS}Table/{_SS}Row"):
            line = _whole(row, "Index", line + 1)
            column = 0
            for cell in row.iterfind(f"{_SS}Cell"):
                column = _whole(cell, "Index", column + 1)
                style = cell.get(f"{_SS}StyleID") or row.get(f"{_SS}StyleID") or column_styles.get(column)
                grid.add_cell(line, column - 1, _xml_text(cell, self._shown.get(style, "number")))
                across, down = _whole(cell, "MergeAcross", 0), _whole(cell, "MergeDown", 0)
                if across or down:
                    grid.merged.append(MergedRange(line, line + down, column - 1, column - 1 + across))
                column += across
            line += _whole(row, "Span", 0)
        return grid.sheet()


def _whole(element: Element, attribute: str, otherwise: int) -> int:
    return int(element.get(_SS + attribute) or otherwise)


def _column_styles(sheet: Element) -> dict[int, str | None]:
    styles: dict[int, str | None] = {}
    last = 0
    for column in sheet.iterfind(f"{_SS}Table/{_SS}Column"):
        first = _whole(column, "Index", last + 1)
        last = first + _whole(column, "Span", 0)
        styles |= dict.fromkeys(range(max(first, 0), min(last, limits.COLUMNS) + 1), column.get(f"{_SS}StyleID"))
    return styles


def _xml_text(cell: Element, shown: Shown) -> str:
    data = cell.find(f"{_SS}Data")
    kind = None if data is None else data.get(f"{_SS}Type")
    text = "" if data is None else "".join(data.itertext()).strip()
    if not text:
        return UNCALCULATED if cell.get(f"{_SS}Formula") and kind != "String" else ""
    if kind == "Number":
        return _figure(text, shown)
    if kind == "DateTime":
        return stamp_text(text, shown)
    if kind == "Boolean":
        return "FALSE" if text == "0" else "TRUE"
    return text


def _figure(text: str, shown: Shown) -> str:
    try:
        return number_text(float(text), shown)
    except ValueError:
        return text


class WebTableBook(OpenWorkbook):
    """One sheet, with a line for each row of the page's tables and for each line of text between them."""

    def __init__(self, text: str) -> None:
        super().__init__()
        check_cell_count(text.count("<td") + text.count("<TD"))
        page = _Page()
        page.feed(text)
        page.close()
        self._sheet = page.sheet()
        self.names = [self._sheet.name]

    def _read(self, names: Sequence[str]) -> list[Sheet]:
        return [self._sheet]


class _Page(HTMLParser):
    """A cell or a row ends where the next begins, since their end tags may be left out."""

    def __init__(self) -> None:
        super().__init__()
        self._grid = Grid("Sheet1")
        self._line = self._column = self._open_tables = 0
        self._text: list[str] = []
        self._cell: dict[str, str | None] | None = None
        self._unshown: str | None = None
        # For each column, the last line that a cell from above covers.
        self._covered: dict[int, int] = {}

    def sheet(self) -> Sheet:
        if self._open_tables > 0:
            raise WorkbookError("its table never ends, so the download was probably cut off. Download it again.")
        self._end_text()
        return self._grid.sheet()

    def handle_starttag(self, tag: str, attrs: list[tuple[str, str | None]]) -> None:
        if tag in _UNSHOWN_TAGS:
            self._unshown = self._unshown or tag
        elif tag == "tr":
            self._end_text()
            self._line, self._column = self._line + 1, 0
        elif tag in ("td", "th"):
            self._end_text()
            self._cell = dict(attrs)
        elif tag == "table":
            self._end_text()
            self._open_tables += 1
            self._covered.clear()
        else:
            self._break_line(tag)

    def handle_endtag(self, tag: str) -> None:
        if tag == self._unshown:
            self._unshown = None
        elif tag in ("td", "th", "tr", "table"):
            self._end_text()
            self._open_tables -= tag == "table"
        else:
            self._break_line(tag)

    def handle_data(self, data: str) -> None:
        if not self._unshown:
            self._text.append(data)

    def _break_line(self, tag: str) -> None:
        if tag in _LINE_TAGS:
            self._text.append(" ")
            if self._cell is None:
                self._end_text()

    def _end_text(self) -> None:
        text = " ".join("".join(self._text).split())
        cell, self._cell, self._text = self._cell, None, []
        if cell is not None:
            self._add_cell(cell, text)
        elif text:
            self._line += 1
            self._grid.add_cell(self._line, 0, text)

    def _add_cell(self, cell: dict[str, str | None], text: str) -> None:
        while self._covered.get(self._column, 0) >= self._line > 0:
            self._column += 1
        line, column = max(self._line, 1), self._column
        self._grid.add_cell(line, column, in_full(text, cell))
        down, across = _span(cell.get("rowspan")), min(_span(cell.get("colspan")), limits.COLUMNS)
        if down > 1 or across > 1:
            self._grid.merged.append(MergedRange(line, line + down - 1, column, column + across - 1))
        if down > 1 and column < limits.COLUMNS:
            self._covered |= dict.fromkeys(range(column, column + across), line + down - 1)
        self._column += across


def _span(text: str | None) -> int:
    return max(int(text), 1) if text and text.isdecimal() else 1
