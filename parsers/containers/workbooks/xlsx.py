"""An .xlsx or .xlsm workbook, in ordinary or Strict Open XML. calamine reads the values."""

from __future__ import annotations

import io
import re
import zipfile
from collections.abc import Iterable, Iterator, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import suppress
from xml.etree.ElementTree import Element

from python_calamine import CalamineSheet, CalamineWorkbook

from ..records import Sheet
from .book import Grid, OpenWorkbook, WorkbookError
from .cell_text import FIGURE, UNCALCULATED, Shown, built_in_format, shown_by
from .package import Package
from .sheet_xml import CellRules, SheetXml, as_utf8, check_size

_BATCH_BYTES = 1 << 21
_MOST_TEXTS = 200_000
_STRINGS_ROOT = re.compile(rb"<([\w.-]+:|)sst\b[^>]*?(/?)>")
_ESCAPE = re.compile(r"_x(00[01][0-9A-F]|005F)_", re.IGNORECASE)
_RELATIONSHIPS = "http://schemas.openxmlformats.org/officeDocument/2006/relationships"


class XlsxBook(OpenWorkbook):
    def __init__(self, package: Package, main: str) -> None:
        super().__init__()
        self._package = package
        workbook, links = package.tree(main), package.links(main)
        self._parts: dict[str, str] = {}
        for sheet in workbook.iterfind("{*}sheets/{*}sheet"):
            name = _unescaped(sheet.attrib["name"])
            link = links.get(next((value for key, value in sheet.items() if key.endswith("}id")), ""))
            if link is None and sheet.get("state", "visible") == "visible":
                raise WorkbookError(f"the workbook is corrupt (the sheet {name} is missing).")
            if link is not None and link.kind == "worksheet":
                self._parts[name] = link.part
                if sheet.get("state", "visible") != "visible":
                    self.hidden.add(name)
        self.names = list(self._parts)
        styles = package.linked(main, "styles")
        self._rules = CellRules(
            shown=_shown_by_style(package.tree(styles)) if styles else {},
            from_1904=_is_set(workbook, "workbookPr", "date1904"),
            recalculates=_is_set(workbook, "calcPr", "fullCalcOnLoad"),
        )
        self._strings = _shared_strings(package, main)
        self._unread = dict.fromkeys(name for name in self.names if name not in self.hidden)
        self._read_ahead: dict[str, Sheet] = {}

    def heads(self, names: Sequence[str]) -> list[Sheet]:
        return self._parse(names, head=True)

    def _read(self, names: Sequence[str]) -> list[Sheet]:
        wanted = [name for name in names if name not in self._read_ahead]
        for name in wanted:
            self._unread.pop(name, None)
        if others := self._to_read_with(wanted):
            # A fault in another sheet is told when that sheet is asked for.
            with suppress(Exception):
                self._read_ahead |= {sheet.name: sheet for sheet in self._parse(wanted + others, head=False)}
                wanted = []
        self._read_ahead |= {sheet.name: sheet for sheet in self._parse(wanted, head=False)}
        return [self._read_ahead.pop(name) for name in names]

    def _to_read_with(self, names: Sequence[str]) -> list[str]:
        """Each reading goes through the strings that all sheets share, so small sheets are read several at a time."""
        size = sum(self._package.size(self._parts[name]) for name in names)
        others = []
        while names and self._unread and size < 4 * len(self._strings):
            others.append(next(iter(self._unread)))
            del self._unread[others[-1]]
            size += self._package.size(self._parts[others[-1]])
        return others

    def _parse(self, names: Sequence[str], *, head: bool) -> list[Sheet]:
        if not head:
            for name in names:
                with self._package.open(self._parts[name]) as stream:
                    check_size(stream, self._package.size(self._parts[name]))
        grids = [Grid(name) for name in names]
        passes: list[SheetXml] = []

        def pieces() -> Iterator[tuple[Grid, bytes]]:
            for grid in grids:
                with self._package.open(self._parts[grid.name]) as stream:
                    passes.append(SheetXml(stream, self._rules))
                    yield from ((grid, rows) for rows in passes[-1].pieces(head=head))

        _fill(_batches(pieces(), max(_BATCH_BYTES, 4 * len(self._strings))), self._strings)
        for grid, xml in zip(grids, passes, strict=True):
            grid.merged = xml.merged
            for area in xml.uncalculated:
                grid.overwrite(area, UNCALCULATED)
        return [grid.sheet() for grid in grids]


def _is_set(workbook: Element, tag: str, attribute: str) -> bool:
    return any(element.get(attribute) in ("1", "true") for element in workbook.iterfind("{*}" + tag))


def _shown_by_style(styles: Element) -> dict[int, Shown]:
    formats = {entry.get("numFmtId"): entry.get("formatCode", "") for entry in styles.iterfind("{*}numFmts/{*}numFmt")}
    shown_by_style: dict[int, Shown] = {}
    for at, style in enumerate(styles.iterfind("{*}cellXfs/{*}xf")):
        number = style.get("numFmtId") or "0"
        shown = shown_by(formats[number]) if number in formats else built_in_format(int(number))
        if shown != "number":
            shown_by_style[at] = shown
    return shown_by_style


def _shared_strings(package: Package, main: str) -> bytes:
    """The part less the count that it states, for which calamine would set aside memory."""
    part = package.linked(main, "sharedStrings")
    if part is None:
        return b"<sst></sst>"
    with package.open(part) as stream:
        text = as_utf8(stream).read(4 * package.size(part) + 1)
    root = _STRINGS_ROOT.search(text)
    if root is None or root[2]:
        return b"<sst></sst>"
    return b"<%bsst>%b" % (root[1], text[root.end() :])


def _batches(pieces: Iterable[tuple[Grid, bytes]], most_bytes: int) -> Iterator[list[tuple[Grid, bytes]]]:
    batch, size = [], 0
    for grid, rows in pieces:
        batch.append((grid, rows))
        size += len(rows)
        if size >= most_bytes or len(batch) >= 1000:
            yield batch
            batch, size = [], 0
    if batch:
        yield batch


def _fill(batches: Iterable[Sequence[tuple[Grid, bytes]]], strings: bytes) -> None:
    """Add each piece's rows to its grid. calamine reads the next batch meanwhile, on another thread."""
    texts = _Texts()
    ahead: list[tuple[list[Grid], Future[list[CalamineSheet]]]] = []
    with ThreadPoolExecutor(1) as thread:
        for batch in batches:
            workbook = _bare_workbook([rows for _, rows in batch], strings)
            ahead.append(([grid for grid, _ in batch], thread.submit(_values, workbook)))
            if len(ahead) > 1:
                _add_rows(*ahead.pop(0), texts)
        for grids, values in ahead:
            _add_rows(grids, values, texts)


def _values(workbook: io.BytesIO) -> list[CalamineSheet]:
    with CalamineWorkbook.from_filelike(workbook) as book:
        return [book.get_sheet_by_name(name) for name in book.sheet_names]


def _add_rows(grids: Sequence[Grid], pieces: Future[list[CalamineSheet]], texts: _Texts) -> None:
    for grid, piece in zip(grids, pieces.result(), strict=True):
        if piece.start is None:
            continue
        margin = [""] * piece.start[1]
        for line, values in enumerate(piece.to_python(), piece.start[0] + 1):
            grid.add_row(line, [*margin, *map(texts.__getitem__, values)])
    if len(texts) > _MOST_TEXTS:
        texts.clear()


def _bare_workbook(pieces: Sequence[bytes], strings: bytes) -> io.BytesIO:
    """A workbook with a sheet for each piece, and nothing else for calamine to stumble on."""
    numbers = range(len(pieces))
    sheets = "".join(f'<sheet name="{at}" sheetId="{at + 1}" r:id="p{at}"/>' for at in numbers)
    link = '<Relationship Id="p{0}" Type="{1}/{2}" Target="{3}"/>'
    links = "".join(link.format(at, _RELATIONSHIPS, "worksheet", f"worksheets/{at}.xml") for at in numbers)
    main = link.format("", _RELATIONSHIPS, "officeDocument", "xl/workbook.xml")
    data = io.BytesIO()
    with zipfile.ZipFile(data, "w") as archive:
        archive.writestr("_rels/.rels", f"<Relationships>{main}</Relationships>")
        archive.writestr(
            "xl/workbook.xml", f'<workbook xmlns:r="{_RELATIONSHIPS}"><sheets>{sheets}</sheets></workbook>'
        )
        archive.writestr("xl/_rels/workbook.xml.rels", f"<Relationships>{links}</Relationships>")
        archive.writestr("xl/sharedStrings.xml", strings)
        for at, rows in enumerate(pieces):
            archive.writestr(f"xl/worksheets/{at}.xml", b"<worksheet><sheetData>%b</sheetData></worksheet>" % rows)
    data.seek(0)
    return data


class _Texts(dict[object, str]):
    """The text of each number or string, worked out once. Most of a report's cells repeat another."""

    def __missing__(self, value: object) -> str:
        if type(value) is float:
            text = format(value + 0.0, FIGURE)
        else:
            text = _unescaped(str(value)).strip()
        self[value] = text
        return text


def _unescaped(text: str) -> str:
    """Excel writes a control character by its code: a carriage return is `_x000D_`."""
    if "_" not in text:
        return text
    return _ESCAPE.sub(lambda code: chr(int(code[1], 16)), text)
