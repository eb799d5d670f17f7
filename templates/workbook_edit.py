"""Setting cells in a user's own .xlsx workbook.

A library that loads and saves a workbook drops what it has no model for, such as shapes, slicers and the saved values
of formulas. So only the XML of the sheets that change is touched here, and every other part is copied as it is.
"""

import io
import posixpath
import re
import zipfile
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from decimal import Decimal
from xml.dom import minidom
from xml.dom.minidom import Document, Element

from xlsxwriter.utility import xl_cell_to_rowcol, xl_rowcol_to_cell

from ..parsers.layouts.worksheet import CellPosition

_CONTENT_TYPES = "[Content_Types].xml"
_PLAIN_WORKBOOK = "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet.main+xml"
_MACRO_WORKBOOK = "application/vnd.ms-excel.sheet.macroEnabled.main+xml"
_FORMULA = re.compile(rb"<(?:\w+:)?f[ >]")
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


class Package:
    """A workbook's parts, by name. Change them with the methods, and take the result from `to_bytes`.

    It must have been read as a workbook already, since the limits on size are not checked again.
    """

    def __init__(self, data: bytes) -> None:
        self._parts: dict[str, bytes] = {}
        if zipfile.is_zipfile(io.BytesIO(data)) and data.startswith(b"PK"):
            with zipfile.ZipFile(io.BytesIO(data)) as archive:
                self._parts = {name: archive.read(name) for name in archive.namelist()}
        self._workbook = next((part for kind, part in self._links("").values() if kind == "officeDocument"), "")

    @property
    def is_editable(self) -> bool:
        """Whether it is made of XML, which .xls and .xlsb are not."""
        return self._workbook.lower().endswith(".xml")

    @property
    def allows_macros(self) -> bool:
        return self.is_editable and b"macroenabled" in self._parts.get(_CONTENT_TYPES, b"").lower()

    @property
    def has_formulas(self) -> bool:
        sheets = (part for kind, part in self._links(self._workbook).values() if kind == "worksheet")
        return any(_FORMULA.search(self._parts.get(part, b"")) for part in sheets)

    def extras(self) -> list[str]:
        """The kinds of thing that it holds besides cells and their formats, in words."""
        names = " ".join(self._parts).lower()
        found = [kind for kind, mark in _EXTRAS.items() if mark in names]
        has_shape = any(b":sp " in data for name, data in self._parts.items() if "/drawings/" in name)
        if "shapes" in found and not has_shape:
            # Pictures and charts are anchored in drawings too.
            found.remove("shapes")
        return found

    def set_cells(self, values: Mapping[CellPosition, Decimal | str]) -> list[Refusal]:
        """Put each value in its cell, which keeps its format. Text is only ever text, and '' empties the cell.

        Returns the cells that cannot take a value: those that a merge hides, and those that hold a formula.
        """
        refusals: list[Refusal] = []
        links = self._links(self._workbook)
        for entry in _elements(self._xml(self._workbook), "sheet"):
            on_sheet = {place: value for place, value in values.items() if place[0] == entry.getAttribute("name")}
            if not on_sheet:
                continue
            link = next(value for key, value in entry.attributes.items() if key.endswith(":id"))
            _, part = links[link]
            sheet = _Sheet(self._xml(part))
            refusals += filter(None, (sheet.set_cell(place, value) for place, value in on_sheet.items()))
            self._save(part, sheet.xml)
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
        return minidom.parseString(self._parts[part])

    def _save(self, part: str, xml: Document) -> None:
        self._parts[part] = xml.toxml("UTF-8", standalone=True)

    def _links(self, part: str) -> dict[str, tuple[str, str]]:
        """By ID, the kind and name of each part that `part` refers to. The package itself is ''."""
        if _links_part(part) not in self._parts:
            return {}
        stored = {name.lower(): name for name in self._parts}
        links = {}
        for link in _elements(self._xml(_links_part(part)), "Relationship"):
            path = posixpath.join("/", posixpath.dirname(part), link.getAttribute("Target"))
            name = posixpath.normpath(path).lstrip("/")
            kind = posixpath.basename(link.getAttribute("Type"))
            links[link.getAttribute("Id")] = (kind, stored.get(name.lower(), name))
        return links


class _Sheet:
    """One sheet's XML. Lines count from 1, and positions from 0."""

    def __init__(self, xml: Document) -> None:
        self.xml = xml
        self._merged = [each.getAttribute("ref") for each in _elements(xml, "mergeCell")]
        self._arrays = [each.getAttribute("ref") for each in _elements(xml, "f") if each.getAttribute("t") == "array"]
        self._columns = _elements(xml, "col")
        self._rows: dict[int, Element] = {}
        line = 0
        for row in _elements(_elements(xml, "sheetData")[0], "row"):
            line = int(row.getAttribute("r") or line + 1)
            self._rows[line] = row

    def set_cell(self, place: CellPosition, value: Decimal | str) -> Refusal | None:
        _, line, position = place
        address = xl_rowcol_to_cell(line - 1, position)
        for area in self._merged:
            if _covers(area, line, position) and not area.startswith(f"{address}:") and area != address:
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


def _covers(area: str, line: int, position: int) -> bool:
    first, _, last = area.partition(":")
    top, left = xl_cell_to_rowcol(first)
    bottom, right = xl_cell_to_rowcol(last or first)
    return bool(top <= line - 1 <= bottom and left <= position <= right)
