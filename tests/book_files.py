"""Invented workbooks of each kind, written part by part so that a test can say exactly what is in one."""

import io
import struct
import zipfile
from pathlib import Path
from tempfile import TemporaryDirectory

from tieout.parsers.containers.loading import load
from tieout.parsers.containers.sources import Opener, Source

USUAL = ("schemas.openxmlformats.org/spreadsheetml/2006", "schemas.openxmlformats.org/officeDocument/2006")
STRICT = ("purl.oclc.org/ooxml/spreadsheetml", "purl.oclc.org/ooxml/officeDocument")


def document_at(path):
    with Opener() as opener:
        return load(Source(str(path)), opener)


def rows_in(data, name="book.xlsx"):
    """The cells of each record, by its line."""
    with TemporaryDirectory() as folder:
        Path(folder, name).write_bytes(data)
        return {record.line: record.cells for record in document_at(Path(folder, name)).records()}


def package(parts, suffix, namespaces=USUAL):
    """`parts` are the workbook, its one sheet, its styles and its shared strings."""

    def links(*targets):
        link = '<Relationship Id="{0}" Type="http://{2}/relationships/{0}" Target="{1}"/>'
        return f"<Relationships>{''.join(link.format(*each, namespaces[1]) for each in targets)}</Relationships>"

    kinds = ("workbook", "worksheet", "styles", "sharedStrings")
    data = io.BytesIO()
    with zipfile.ZipFile(data, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("[Content_Types].xml", "<Types/>")
        archive.writestr("_rels/.rels", links(("officeDocument", f"xl/workbook.{suffix}")))
        archive.writestr(f"xl/_rels/workbook.{suffix}.rels", links(*((each, f"{each}.{suffix}") for each in kinds[1:])))
        for kind, part in zip(kinds, parts, strict=True):
            archive.writestr(f"xl/{kind}.{suffix}", part)
    return data.getvalue()


def xlsx_of(rows, *, number_format="General", settings="", after="", strings="", namespaces=USUAL, change=str):
    """Style 1 has the `number_format`, and `change` is applied to the sheet's XML."""
    names = f'xmlns="http://{namespaces[0]}/main" xmlns:r="http://{namespaces[1]}/relationships"'
    parts = (
        f'<workbook {names}>{settings}<sheets><sheet name="One" sheetId="1" r:id="worksheet"/></sheets></workbook>',
        change(f"<worksheet {names}><sheetData>{rows}</sheetData>{after}</worksheet>"),
        f"<styleSheet {names}><numFmts><numFmt numFmtId='164' formatCode='{number_format}'/></numFmts>"
        "<cellXfs><xf numFmtId='0'/><xf numFmtId='164'/></cellXfs></styleSheet>",
        f'<sst {names} uniqueCount="4000000000">{strings}</sst>',
    )
    return package(parts, "xml", namespaces)


def record(kind, body=b""):
    """One record of an .xlsb part, of under 128 bytes."""
    return bytes([kind] if kind < 128 else [kind & 127 | 128, kind >> 7]) + bytes([len(body)]) + body


def wide(text):
    return struct.pack("<I", len(text)) + text.encode("utf-16-le")


def xlsb_of(cells, merged, settings=b""):
    """`cells` are the type, style and value of each in row 2. Style 1 is a percentage, and style 2 a date."""
    row = [record(kind, struct.pack("<II", at, style) + value) for at, (kind, style, value) in enumerate(cells)]
    styles = [record(47, struct.pack("<HH12x", 0, number)) for number in (0, 164, 14)]
    parts = (
        record(156, bytes(8) + wide("worksheet") + wide("One")) + settings,
        b"".join([record(0, struct.pack("<I21x", 1)), *row, record(146), record(176, struct.pack("<4I", *merged))]),
        b"".join([record(44, struct.pack("<H", 164) + wide("0.0%")), styles[2], record(617, bytes(4)), *styles]),
        record(19, b"\0" + wide("Mill")),
    )
    return package(parts, "bin")
