"""The MIS layout: comment, header, data and trailer records, in sections that have no titles."""

import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import replace

import numpy as np

from ...specs import Library, Spec
from ...specs.headers import header_key
from ...specs.units import is_units_row
from .. import limits
from ..blocks import Block, LineSpan, NotPlainError
from ..containers.document import Document, split_records
from ..containers.records import Record
from ..containers.sources import Source
from ..matching import likeness, match_blocks
from ..merged_cells import unmerged
from ..problems import InputError, Problem, Severity, plural, quoted, row_holding
from ..report import Identity, ReportFile
from ..rows import figure_positions
from ..sections import read_table, unknown_section
from .mis_heading import Dialect, Heading, find_dialect, read_heading
from .opening import Opening

_COUNT = re.compile(r"(\d{1,12}(?:, ?\d{3}){0,3})(?:\s*lines?\b.*)?", re.IGNORECASE | re.ASCII)
_MOST_SPANS = 500
_PIECE_BYTES = 1 << 20
_POOR_FIT, _GOOD_FIT = 1.3, 1.85


def recognise(opening: Opening) -> bool:
    return find_dialect(opening.head, opening.library) is not None or _moved_header(opening.head) is not None


def _moved_header(head: Sequence[Record]) -> Record | None:
    """The header of a file whose columns were put in another order, with its comments' too."""
    at = next((at for at, record in enumerate(head) if "H" in record.cells), 0)
    if not any("C" in record.cells for record in head[:at]):
        return None
    column, below = head[at].cells.index("H"), head[at + 1 :]
    typed = sum(record.cells[column : column + 1] in (["H"], ["D"], ["T"]) for record in below)
    is_header = not any(cell[:1].isdigit() for cell in head[at].cells)
    return head[at] if column and is_header and 2 * typed > len(below) else None


def refuse_reordered(opening: Opening) -> None:
    """Raises InputError for a file that would be in this layout, but for the column of its record types."""
    if find_dialect(opening.head, opening.library) is None and (header := _moved_header(opening.head)):
        raise _types_moved(opening.document.path, header, 0)


def _types_moved(path: str, header: Record, offset: int) -> InputError:
    cause = f"the record type (H) is in column {header.cells.index('H') + 1}, so no row was read. "
    cause += f"Move the record types back to column {offset + 1}, or give the file as it was downloaded."
    return InputError(path, cause, header.line)


def identify(opening: Opening, load: Callable[[], Document]) -> dict[Source, Identity]:
    return {opening.document.source: read_heading(opening, _dialect(opening)).identity}


def read(opening: Opening) -> ReportFile:
    """Stretches of plain data lines go to pyarrow as bytes. Anything irregular is read again record by record."""
    document, library, dialect = opening.document, opening.library, _dialect(opening)
    heading = read_heading(opening, dialect)
    name = heading.identity.report
    spec = library.spec(name) if name is not None and name in library else None
    report = _read_as(spec, document, heading, dialect)
    if spec is not None and library.family_of(spec.report) and _fits_nowhere(report):
        # Only its name is like the family's.
        report = _read_as(None, document, heading, dialect)
    elif spec is not None and library.family_of(spec.report) and not library.parent_of(spec.report):
        _allow_closing_section(report)
    _refuse_misnamed(report, library)
    return report


def _allow_closing_section(report: ReportFile) -> None:
    """A family's report may end with a section of further information, which has no fixed columns."""
    last = next(reversed(report.tables), None)
    for at, problem in enumerate(report.problems):
        if problem.code == "unknown_section" and problem.section == last:
            report.problems[at] = replace(problem, severity="note")


def _read_as(spec: Spec | None, document: Document, heading: Heading, dialect: Dialect) -> ReportFile:
    if dialect.offset == 0 and not document.sheets:
        with suppress(NotPlainError):
            return _assemble(document, heading, spec, _line_spans(document), dialect)
    return _assemble(document, heading, spec, document.records(), dialect)


def _fits_nowhere(report: ReportFile) -> bool:
    return bool(report.tables) and not any(table.known for table in report.tables.values())


def _dialect(opening: Opening) -> Dialect:
    dialect = find_dialect(opening.head, opening.library)
    if dialect is None:
        refuse_reordered(opening)
    assert dialect is not None
    return dialect


def _refuse_misnamed(report: ReportFile, library: Library) -> None:
    """A file whose first section is nothing like its own spec's may be another report."""
    first = next(iter(report.tables.values()), None)
    if report.spec is None or first is None:
        return
    headers = list(first.headers.values())

    def fit(name: str) -> float:
        outline = library.outline(name)
        movable = tuple(outline.keys.movable_words)
        return max(likeness(headers, section, movable) for section in outline.sections.values())

    if fit(report.spec.report) >= _POOR_FIT:
        return
    other = max(library.reports_in("mis"), key=fit)
    if fit(other) > _GOOD_FIT:
        cause = f"it is named {report.spec.report} inside, but its columns are those of {other}."
        raise InputError(report.path, cause, first.header_line)


def _line_spans(document: Document) -> Iterator[Record | LineSpan]:
    """The file with each stretch of data lines left as bytes, for pyarrow to read."""
    data = document.data
    start, line, spans = 0, 1, 0
    for other_start, other_line in _other_lines(data, document.delimiter):
        if other_line > line:
            end = other_start - 1
            spans += 1
            if spans > _MOST_SPANS or data.count(b'"', data.rfind(b"\n", 0, end) + 1, end) % 2:
                raise NotPlainError
            yield LineSpan(start, end, line, count=other_line - line)
        end = data.find(b"\n", other_start)
        if end < 0:
            end = len(data)
        for record in split_records(data[other_start:end], document.delimiter, document.path, other_line):
            if record.unclosed:
                raise NotPlainError
            yield record
        start, line = end + 1, other_line + 1


def _other_lines(data: bytes, delimiter: str) -> Iterator[tuple[int, int]]:
    """The first byte and the number of each line that does not start as data does, and of one past the last line."""
    view = np.frombuffer(data, np.uint8)
    prefixes = [f"{record_type}{delimiter}".encode() for record_type in ('"D"', "D")]
    lines = 0
    # A piece at a time, so that it takes little memory.
    for at in range(0, len(data), _PIECE_BYTES):
        starts = np.flatnonzero(view[at : at + _PIECE_BYTES] == ord("\n")) + (at + 1)
        if at == 0:
            starts = np.concatenate([[0], starts])
        is_data = np.zeros(len(starts), bool)
        for prefix in prefixes:
            matches = [view.take(starts + offset, mode="clip") == byte for offset, byte in enumerate(prefix)]
            is_data |= np.logical_and.reduce(matches)
        for place in np.flatnonzero(~is_data).tolist():
            yield int(starts[place]), lines + place + 1
        lines += len(starts)
    yield len(data) + 1, lines + 1


class _FileParts:
    """A file's blocks and trailer, gathered record by record."""

    def __init__(self, report: ReportFile, document: Document, dialect: Dialect) -> None:
        self.report, self.document, self.dialect = report, document, dialect
        self.offset = dialect.offset
        self.blocks: list[Block] = []
        self.trailer: Record | None = None
        self.moved_header: Record | None = None
        self.last_line = 1
        self.data_rows = 0
        self.strays = 0
        self.short_of_trailer = False
        self.damaged: list[Block] = []

    def add(self, item: Record | LineSpan) -> bool:
        """False when the rest of the file belongs to something else."""
        kind = "D" if isinstance(item, LineSpan) else self.dialect.record_type(item)
        if self._starts_another(item, kind):
            message = "A second report, or more rows, follow the first report. They were not read: split the file here."
            self.report.problems.append(Problem("second_report", "error", item.line, message))
            self.report.cut_off = True
            return False
        self.last_line = item.line
        if isinstance(item, LineSpan) or kind == "D":
            self._add_data(item)
        elif kind == "H":
            self._add_header(item)
        elif kind == "T":
            self.trailer = item
        elif kind not in ("C", "S", "E") and self.trailer is None:
            self._add_stray(item)
        return True

    def _starts_another(self, item: Record | LineSpan, kind: str) -> bool:
        if kind == "C" and self.blocks and isinstance(item, Record):
            return self.dialect.is_heading(item)
        return self.trailer is not None and kind in ("H", "D", "T")

    def _add_data(self, item: Record | LineSpan) -> None:
        if not self.blocks:
            raise InputError(self.report.path, "a data row comes before any header row.", item.line)
        if isinstance(item, LineSpan):
            self.blocks[-1].spans.append(item)
            self.data_rows += item.count
            self.last_line = item.line + item.count - 1
        else:
            self.blocks[-1].records.append(item)
            self.data_rows += 1

    def _add_header(self, record: Record) -> None:
        cells = record.cells[self.offset + 1 :]
        if self._is_units_row(cells):
            self.blocks[-1].units = cells
        elif len(self.blocks) == limits.SECTIONS:
            raise InputError(self.report.path, f"there are over {limits.SECTIONS:,} sections, the limit.", record.line)
        else:
            self.blocks.append(Block(self.document, record.line, cells, skip=self.offset + 1))

    def _is_units_row(self, cells: list[str]) -> bool:
        if not self.blocks:
            return False
        last = self.blocks[-1]
        if last.units is not None or len(last):
            return False
        return is_units_row(cells) or len(cells) == len(last.headers)

    def _add_stray(self, record: Record) -> None:
        if not self.blocks:
            if self.moved_header is None and "H" in record.cells:
                self.moved_header = record
            return
        start = quoted(next(filter(None, record.cells[self.offset :]), ""))
        message = f"The row starts with {start}, not with a record type (C, H, D or T), and was not read."
        self.report.problems.append(
            Problem("bad_record", "error", record.line, message, about=row_holding(record.cells))
        )
        if sum(map(bool, record.cells)) > 1:
            self.strays += 1
            self.damaged.append(self.blocks[-1])

    def refuse_moved_types(self) -> None:
        """A file whose columns were put in another order, record types and all, would seem to be cut off."""
        if self.moved_header is not None and not self.blocks:
            raise _types_moved(self.report.path, self.moved_header, self.offset)

    def check_trailer(self) -> None:
        report, rows = self.report, plural(self.data_rows, "data row")
        if self.trailer is None:
            if not report.cut_off:
                message = f"There is no trailer after {rows}, so the download was probably cut off. Download it again."
                report.problems.append(Problem("missing_trailer", "error", self.last_line, message))
            report.cut_off = True
            self.damaged += self.blocks[-1:]
            return
        text = self.dialect.comment(self.trailer)
        match = _COUNT.fullmatch(text)
        stated = int(re.sub(r"\D", "", match[1])) if match else None
        if stated is None:
            message = f"The trailer {quoted(text)} gives no count. The file has {rows}."
        elif not self.data_rows <= stated <= self.data_rows + self.strays:
            self.short_of_trailer = stated > self.data_rows
            message = f"The trailer counts {stated} data rows, but the file has {self.data_rows}."
        else:
            return
        report.problems.append(Problem("trailer_count", "error", self.trailer.line, message))


def _assemble(
    document: Document, heading: Heading, spec: Spec | None, items: Iterable[Record | LineSpan], dialect: Dialect
) -> ReportFile:
    report = ReportFile(
        document.source,
        heading.identity,
        spec,
        problems=list(heading.problems),
        title=heading.title,
        customer_name=heading.customer_name,
        date_line=heading.date_line,
        heading_market=dialect.market,
    )
    parts = _FileParts(report, document, dialect)
    for item in items:
        if not parts.add(item):
            break
    parts.refuse_moved_types()
    parts.check_trailer()
    if report.cut_off and parts.trailer is None:
        _doubt_last_row(document, parts)
    _read_sections(report, parts)
    if spec is not None and not report.cut_off:
        _note_missing_sections(report, spec)
    return report


def _read_sections(report: ReportFile, parts: _FileParts) -> None:
    spec, notation = report.spec, parts.document.notation()
    blocks = _join_repeats(parts, spec)
    sections = match_blocks(blocks, spec) if spec else {}
    for at, block in enumerate(blocks):
        section = sections.get(at) or unknown_section(f"section_{at + 1}")
        if parts.document.sheets:
            figures = [block.skip + at for at in figure_positions(block.headers, section, spec)]
            block.records = unmerged(parts.document, block.records, figures, refuse_figures=True)
        table = read_table(report, block, section, notation)
        table.partial = any(block is damaged for damaged in parts.damaged)
        table.short_of_trailer = parts.short_of_trailer
        if spec and not table.known:
            message = f"This section, with {plural(len(table), 'row')}, is not in the spec and was not checked."
            severity: Severity = "warning" if len(table) else "note"
            report.problems.append(Problem("unknown_section", severity, block.line, message, table.name))


def _note_missing_sections(report: ReportFile, spec: Spec) -> None:
    for section in spec.sections.values():
        if section.name not in report.tables and not section.optional:
            message = f"The {section.title.lower()} section is missing."
            report.problems.append(Problem("missing_section", "error", None, message, section.name))


def _doubt_last_row(document: Document, parts: _FileParts) -> None:
    """A download that stops in the middle of a line may have stopped in the middle of a figure."""
    if document.sheets or document.data.endswith((b"\n", b"\r")) or not parts.blocks:
        return
    block = parts.blocks[-1]
    if block.spans:
        raise NotPlainError
    if block.records and block.records[-1].line == parts.last_line:
        block.cut_line = parts.last_line


def _join_repeats(parts: _FileParts, spec: Spec | None) -> list[Block]:
    """A header that is repeated, as at the top of a page, continues its section unless the spec has two such."""
    joined: list[Block] = []
    alike: dict[tuple[str, ...], list[Block]] = {}
    for block in parts.blocks:
        earlier = alike.setdefault(tuple(map(header_key, block.headers)), [])
        if earlier and spec:
            fits = [likeness(block.headers, section, spec.movable_words) for section in spec.sections.values()]
            if len(earlier) >= fits.count(max(fits)):
                earlier[-1].records += block.records
                earlier[-1].spans += block.spans
                parts.damaged += [earlier[-1] for damaged in parts.damaged if damaged is block]
                continue
        earlier.append(block)
        joined.append(block)
    return joined
