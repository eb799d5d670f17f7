"""Setting cells in a user's own .xlsx workbook.

A library that loads and saves a workbook drops what it has no model for, such as shapes, slicers and the saved values
of formulas. So only the XML of the sheets that change is touched here, and every other part is copied as it is.
"""

import io
import posixpath
import re
import zipfile
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from decimal import Decimal
from urllib.parse import unquote
from xml.dom import minidom
from xml.dom.minidom import Document, Element

from xlsxwriter.utility import xl_cell_to_rowcol

from ..parsers.containers.records import MergedRange, Sheet, cell_name
from ..parsers.containers.workbooks.book import WorkbookError
from ..parsers.containers.workbooks.package import Package
from ..parsers.layouts.worksheet import CellPosition
from ..parsers.problems import quoted

_CONTENT_TYPES = "[Content_Types].xml"
_PLAIN_WORKBOOK = "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet.main+xml"
_MACRO_WORKBOOK = "application/vnd.ms-excel.sheet.macroEnabled.main+xml"
_FORMULA = re.compile(rb"<(?:\w+:)?f[ >]")
# The first three only look like tags inside.
_TAG_WITH_BREAK = re.compile(rb"<(?:!\[CDATA\[.*?\]\]>|!--.*?-->|\?.*?\?>|(?P<tag>[^>\n\t]*+[\n\t][^>]*>))", re.DOTALL)
# What a workbook may hold besides its cells, by the names of its parts.
_EXTRAS = {
    "pictures": "/media/",
    "charts": "/charts/",
    "shapes": "/drawings/drawing",
    "comments": "comment",
    "pivot tables": "/pivottables/",
    "macros": "vbaproject",
}


@dataclass(frozen=True)
class Refusal:
    """A cell that was left as it was. `why` completes a sentence that starts with its `address`, such as B22."""

    place: CellPosition
    address: str
    why: str


def editable_book(data: bytes) -> "EditableBook | None":
    """None for a workbook that is no archive of XML parts, such as an .xls or .xlsb file."""
    if not data.startswith(b"PK") or not Package(data).main_part().lower().endswith(".xml"):
        return None
    return EditableBook(data)


class EditableBook:
    """A workbook's parts. Change them with the methods, and take the result from `to_bytes`.

    It must have been read as a workbook already, since the limits on size are not checked again.
    """

    def __init__(self, data: bytes) -> None:
        package = Package(data)
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            self._parts = {
                name.replace("\\", "/"): package.read(name.replace("\\", "/")) for name in archive.namelist()
            }
        self._workbook = package.main_part()
        self._sheets = _sheet_parts(package, self._workbook)

    @property
    def allows_macros(self) -> bool:
        return b"macroenabled" in self._parts.get(_CONTENT_TYPES, b"").lower()

    @property
    def has_formulas(self) -> bool:
        return any(_FORMULA.search(self._parts[self._stored(part)]) for part in self._sheets.values())

    def extras(self) -> list[str]:
        """The kinds of thing that it holds besides cells and their formats, in words."""
        names = " ".join(self._parts).lower()
        extras = [kind for kind, mark in _EXTRAS.items() if mark in names]
        has_shape = any(b":sp " in data for name, data in self._parts.items() if "/drawings/" in name)
        if "shapes" in extras and not has_shape:
            # Pictures and charts are anchored in drawings too.
            extras.remove("shapes")
        return extras

    def set_cells(self, values: Mapping[CellPosition, Decimal | str], sheets: Iterable[Sheet]) -> list[Refusal]:
        """Put each value in its cell, which keeps its format. Text is only ever text, and '' empties the cell.

        `sheets` are as they were read. Returns the cells that cannot take a value: those that a merge hides, and
        those that hold a formula.
        """
        refusals: list[Refusal] = []
        for sheet in sheets:
            on_sheet = {place: value for place, value in values.items() if place[0] == sheet.name}
            if on_sheet and sheet.name not in self._sheets:
                raise WorkbookError(f"the sheet {quoted(sheet.name)} cannot be written to under that name. Rename it.")
            if on_sheet:
                editor = _SheetEditor(self._xml(self._sheets[sheet.name]), sheet.merged)
                refusals += filter(None, (editor.set_cell(place, value) for place, value in on_sheet.items()))
                self._save(self._sheets[sheet.name], editor.xml)
        return refusals

    def recalculate_on_opening(self) -> None:
        """Excel recalculates a workbook that does not say which release last calculated it."""
        xml = self._xml(self._workbook)
        for settings in _elements(xml, "calcPr"):
            if settings.hasAttribute("calcId"):
                settings.removeAttribute("calcId")
                self._save(self._workbook, xml)

    def set_kind(self, *, macros: bool) -> None:
        """Make it an .xlsm or an .xlsx file: Excel will not open one whose contents and ending disagree."""
        wanted = _MACRO_WORKBOOK if macros else _PLAIN_WORKBOOK
        if _CONTENT_TYPES not in self._parts:
            return
        if not macros:
            self._drop_macros()
        xml = self._xml(_CONTENT_TYPES)
        for entry in _elements(xml, "Override"):
            is_workbook = entry.getAttribute("PartName").lstrip("/") == self._workbook
            if is_workbook and entry.getAttribute("ContentType") != wanted:
                entry.setAttribute("ContentType", wanted)
                self._save(_CONTENT_TYPES, xml)

    def to_bytes(self) -> bytes:
        buffer = io.BytesIO()
        with zipfile.ZipFile(buffer, "w") as archive:
            for name, data in self._parts.items():
                # With no date, so that the same input gives the same bytes.
                archive.writestr(zipfile.ZipInfo(name), data, zipfile.ZIP_DEFLATED)
        return buffer.getvalue()

    def _drop_macros(self) -> None:
        if "macros" not in self.extras():
            return
        self._parts = {name: data for name, data in self._parts.items() if "vbaproject" not in name.lower()}
        for part in (_CONTENT_TYPES, _links_part(self._workbook)):
            xml = self._xml(part)
            for entry in _elements(xml, "*")[1:]:
                if "vbaproject" in entry.toxml().lower():
                    _remove(entry)
            self._save(part, xml)

    def _xml(self, part: str) -> Document:
        # Unlike ElementTree, minidom keeps namespace prefixes, which Excel's attributes refer to by name.
        return minidom.parseString(self._parts[self._stored(part)])

    def _save(self, part: str, xml: Document) -> None:
        self._parts[self._stored(part)] = _with_breaks_escaped(xml.toxml("UTF-8", standalone=True))

    def _stored(self, part: str) -> str:
        """A link may name its part in another case, or with escapes."""
        spellings = (part.lower(), unquote(part).lower())
        return next(name for name in self._parts if name.lower() in spellings)


def _with_breaks_escaped(xml: bytes) -> bytes:
    """A parser takes a bare line break or tab in an attribute for a space, and a bare return for a line break.

    minidom leaves the first two bare before Python 3.13, and a return in text always.
    """

    def escaped(markup: re.Match[bytes]) -> bytes:
        if not markup["tag"]:
            return markup[0]
        return markup[0].replace(b"\n", b"&#10;").replace(b"\t", b"&#9;")

    return _TAG_WITH_BREAK.sub(escaped, xml).replace(b"\r", b"&#13;")


class _SheetEditor:
    """One sheet's XML. Lines count from 1, and positions from 0."""

    def __init__(self, xml: Document, merged: Iterable[MergedRange]) -> None:
        self.xml = xml
        self._merged = list(merged)
        self._arrays = [_area(formula) for formula in _elements(xml, "f") if formula.getAttribute("t") == "array"]
        self._columns = _elements(xml, "col")
        self._rows: dict[int, Element] = {}
        line = 0
        for row in _elements(_elements(xml, "sheetData")[0], "row"):
            line = int(row.getAttribute("r") or line + 1)
            self._rows[line] = row

    def set_cell(self, place: CellPosition, value: Decimal | str) -> Refusal | None:
        _, line, position = place
        address = cell_name(line, position)
        for area in self._merged:
            if _covers(area, line, position) and (line, position) != (area.first_line, area.first_column):
                return Refusal(place, address, f"is hidden by the merged cells {area}. Unmerge them")
        cell = self._cell(line, position)
        if _elements(cell, "f") or any(_covers(area, line, position) for area in self._arrays):
            return Refusal(place, address, "holds a formula of yours. Delete it")
        cell.setAttribute("r", address)
        self._write(cell, value)
        return None

    def _cell(self, line: int, position: int) -> Element:
        """The cell's element. A blank may have none, and then gets one with its row's or its column's format."""
        row = self._rows[line]
        following = None
        for at, cell in _cells_of(row):
            if at == position:
                return cell
            if at > position:
                following = cell
                break
        cell = self._new("c", like=row)
        for column in self._columns:
            is_its_column = int(column.getAttribute("min")) <= position + 1 <= int(column.getAttribute("max"))
            if is_its_column and column.hasAttribute("style"):
                cell.setAttribute("s", column.getAttribute("style"))
        if row.getAttribute("customFormat") in ("1", "true") and row.hasAttribute("s"):
            cell.setAttribute("s", row.getAttribute("s"))
        if row.hasAttribute("spans"):
            row.removeAttribute("spans")
        row.insertBefore(cell, following)
        return cell

    def _write(self, cell: Element, value: Decimal | str) -> None:
        for child in list(cell.childNodes):
            cell.removeChild(child)
        if cell.hasAttribute("t"):
            cell.removeAttribute("t")
        if isinstance(value, Decimal):
            number = cell.appendChild(self._new("v", like=cell))
            number.appendChild(self.xml.createTextNode(f"{value:f}"))
        elif value:
            cell.setAttribute("t", "inlineStr")
            text = cell.appendChild(self._new("is", like=cell)).appendChild(self._new("t", like=cell))
            text.appendChild(self.xml.createTextNode(value))

    def _new(self, name: str, *, like: Element) -> Element:
        if like.prefix:
            name = f"{like.prefix}:{name}"
        return self.xml.createElementNS(like.namespaceURI, name)


def _elements(within: Document | Element, name: str) -> list[Element]:
    """In any namespace, since Strict Open XML has its own."""
    return list(within.getElementsByTagNameNS("*", name))


def _remove(element: Element) -> None:
    assert isinstance(element.parentNode, Element)
    element.parentNode.removeChild(element)


def _sheet_parts(package: Package, workbook: str) -> dict[str, str]:
    """The part that holds each sheet of cells, by the sheet's name."""
    links = package.links(workbook)
    parts = {}
    for sheet in package.tree(workbook).iterfind("{*}sheets/{*}sheet"):
        for key, value in sheet.items():
            if key.endswith("}id") and value in links and links[value].kind == "worksheet":
                parts[sheet.attrib["name"]] = links[value].part
    return parts


def _links_part(part: str) -> str:
    folder, name = posixpath.split(part)
    return posixpath.join(folder, "_rels", f"{name}.rels")


def _cells_of(row: Element) -> Iterator[tuple[int, Element]]:
    """Each cell with its position. One that gives no address follows the one before it."""
    position = -1
    for cell in _elements(row, "c"):
        position += 1
        if cell.hasAttribute("r"):
            _, position = xl_cell_to_rowcol(cell.getAttribute("r"))
        yield position, cell


def _area(formula: Element) -> MergedRange:
    """The cells that an array formula fills."""
    first, _, last = formula.getAttribute("ref").partition(":")
    top, left = xl_cell_to_rowcol(first)
    bottom, right = xl_cell_to_rowcol(last or first)
    return MergedRange(top + 1, bottom + 1, left, right)


def _covers(area: MergedRange, line: int, position: int) -> bool:
    return area.first_line <= line <= area.last_line and area.first_column <= position <= area.last_column
