"""The zip archive of parts that an .xlsx or .xlsb workbook is."""

from __future__ import annotations

import io
import posixpath
import zipfile
from typing import IO, NamedTuple
from urllib.parse import unquote
from xml.etree import ElementTree

from .book import WorkbookError


class Link(NamedTuple):
    """`kind` is the last word of a relationship's type, which is the same in Strict Open XML."""

    kind: str
    part: str


class Package:
    """Parts are named by their path in the archive, in any case. A missing one raises KeyError."""

    def __init__(self, data: bytes) -> None:
        self._archive = zipfile.ZipFile(io.BytesIO(data))
        self._entries = {entry.filename.replace("\\", "/").lower(): entry for entry in self._archive.infolist()}
        if not any(name.startswith("xl/") for name in self._entries):
            raise WorkbookError("it is not an .xlsx workbook. Save it as .xlsx or CSV.", foreign=True)
        self.unpacked_size = sum(entry.file_size for entry in self._archive.infolist())

    def main_part(self) -> str:
        """The name of the workbook's own part."""
        if "_rels/.rels" not in self._entries:
            return "xl/workbook.xml"
        return self.linked("", "officeDocument") or "xl/workbook.xml"

    def links(self, part: str) -> dict[str, Link]:
        """The parts that `part` refers to, by the ID that it uses."""
        folder, name = posixpath.split(part)
        links = {}
        for element in self.tree(posixpath.join(folder, "_rels", f"{name}.rels")):
            target = posixpath.normpath(posixpath.join("/", folder, element.get("Target", "").replace("\\", "/")))
            links[element.get("Id", "")] = Link(element.get("Type", "").rpartition("/")[2], target.lstrip("/"))
        return links

    def linked(self, part: str, kind: str) -> str | None:
        """The one part of a `kind` that `part` refers to. A writer may leave out the link to one in the usual place."""
        folder, suffix = posixpath.dirname(part), posixpath.splitext(part)[1]
        names = [link.part for link in self.links(part).values() if link.kind == kind] + [f"{folder}/{kind}{suffix}"]
        return next((name for name in names if name.lower() in self._entries), None)

    def size(self, part: str) -> int:
        return self._entry(part).file_size

    def open(self, part: str) -> IO[bytes]:
        return self._archive.open(self._entry(part))

    def read(self, part: str) -> bytes:
        with self.open(part) as stream:
            return stream.read(self.size(part) + 1)

    def tree(self, part: str) -> ElementTree.Element:
        return ElementTree.fromstring(self.read(part), plain_xml_parser())

    def _entry(self, part: str) -> zipfile.ZipInfo:
        entry = self._entries.get(part.lower()) or self._entries[unquote(part).lower()]
        if entry.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
            # The other methods cannot be unpacked a little at a time.
            raise WorkbookError("the workbook is packed in an unusual way. Open and save it in Excel.")
        return entry


class _NoDocumentType(ElementTree.TreeBuilder):
    def doctype(self, *_: object) -> None:
        raise WorkbookError("the workbook's XML declares a document type, which no spreadsheet writes.")


def plain_xml_parser() -> ElementTree.XMLParser:
    """A parser that refuses a document type, and with it the entities that could expand without end."""
    return ElementTree.XMLParser(target=_NoDocumentType())
