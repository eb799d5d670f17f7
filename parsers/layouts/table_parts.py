"""Telling whose rows a table has, for which day and in which version, and splitting it where it has several."""

from contextlib import suppress
from dataclasses import dataclass, field, replace
from datetime import UTC, date, datetime
from functools import lru_cache

from ...specs import Spec
from ..cells import CellError, read_date, unwrap
from ..clock import clock_of, moment_at
from ..containers.document import Document
from ..containers.records import Record
from ..containers.sources import Source
from ..matching import match_headers
from ..problems import InputError, Problem, quoted
from ..report import Identity
from ..rows import table_rows
from ..sheet_table import SheetTable
from ..times.moments import read_stamp

TableParts = tuple[dict[Identity, list[Record]], list[Problem]]


@dataclass(frozen=True)
class TablePart(Source):
    """The rows of a table that are for one customer, day and version."""

    identity: Identity = field(default_factory=Identity)

    @property
    def path(self) -> str:
        version = self.identity.version and f"{self.identity.version:%Y%m%d%H%M%S}"
        labels = [str(label) for label in (self.identity.customer, self.identity.date, version) if label]
        return f"{super().path}!{'_'.join(labels)}"


def part_of(source: Source, identity: Identity, *, count: int) -> TablePart:
    """One of a file's `count` parts. Its share of the size keeps the parts in one worker's task."""
    return TablePart(
        source.file,
        source.members,
        source.sheet,
        source.named,
        source.size // count,
        identity,
        state=source.state,
        root=source.root,
    )


def rows_by_identity(sheet: SheetTable, spec: Spec) -> TableParts:
    """The table's rows by customer, day and version, and a note of any that were passed over.

    Raises InputError where a customer, day or version cannot be read.
    """
    document, header, source = sheet.document, sheet.header, sheet.document.source
    whole_file = replace(document, source=Source(source.file, source.members, source.sheet, root=source.root))
    return _kept_split(whole_file, header.line, tuple(header.cells), spec)


@lru_cache(maxsize=1)
def _kept_split(document: Document, line: int, cells: tuple[str, ...], spec: Spec) -> TableParts:
    """Kept, because each part of a file asks in turn."""
    return _split(SheetTable(document, Record(line, list(cells))), spec)


def _split(sheet: SheetTable, spec: Spec) -> TableParts:
    document, header = sheet.document, sheet.header
    positions = _positions(document, header, spec)
    from_name = _fields_in_name(document, spec)
    _check_name(document, spec, {meaning: text for meaning, text in from_name.items() if meaning not in positions})
    if spec.identity is not None and spec.identity.day_in_title:
        from_name["day"] = _day_in_title(sheet)
    identities: dict[tuple[str, ...], Identity] = {}
    parts: dict[Identity, list[Record]] = {}
    (section,) = spec.sections.values()
    records, notes = table_rows(sheet, section, spec)
    for record in records:
        texts = tuple(record.cells[at] if at < len(record.cells) else "" for at in positions.values())
        if texts not in identities:
            fields = from_name | dict(zip(positions, texts, strict=True))
            identities[texts] = _identity(fields, spec, document.path, record.line)
        parts.setdefault(identities[texts], []).append(record)
    return parts or {_identity(from_name, spec, document.path, None): []}, notes


def _day_in_title(sheet: SheetTable) -> str:
    """The first cell above the header that is a date, or ends in one."""
    for cell in (cell for record in sheet.titles for cell in record.cells):
        for text in (cell, cell.rpartition(" ")[2]):
            with suppress(CellError):
                return read_date(text).isoformat()
    raise InputError(sheet.document.path, "no row above its header gives the day that it is for.", sheet.header.line)


def created_in_title(sheet: SheetTable, spec: Spec) -> float | None:
    """The date and time that follow the spec's words above the header, as an instant. None if there are none."""
    if spec.identity is None or not spec.identity.created_after:
        return None
    for record in sheet.titles:
        after = " ".join(record.cells).partition(spec.identity.created_after)[2]
        with suppress(CellError):
            return _version(" ".join(after.split()[:2]), spec).timestamp()
    return None


def day_in_name(document: Document, spec: Spec) -> date | None:
    """None if the file's name gives no day that can be read."""
    try:
        return read_date(_fields_in_name(document, spec).get("day", ""))
    except CellError:
        return None


def _check_name(document: Document, spec: Spec, fields: dict[str, str]) -> None:
    """So that a fault in the file's name is not blamed on its first row."""
    for meaning, text in fields.items():
        try:
            _with_field(Identity(), meaning, text, spec)
        except CellError as fault:
            raise InputError(document.path, f"the {meaning} in its name, {quoted(text)}, {fault}.") from None


def _fields_in_name(document: Document, spec: Spec) -> dict[str, str]:
    assert spec.identity is not None
    if spec.identity.file_name is None:
        return {}
    match = spec.identity.file_name.fullmatch(document.source.unpacked_name)
    if match is None:
        cause = f"its name does not fit the file_name in {spec.path}, which tells its customer, day or version."
        raise InputError(document.path, cause)
    return match.groupdict()


def _positions(document: Document, header: Record, spec: Spec) -> dict[str, int]:
    """Where in a row the customer, the day and the version are, for those that are columns."""
    assert spec.identity is not None
    (section,) = spec.sections.values()
    names = match_headers(header.cells, section, spec.movable_words)
    columns = {"customer": spec.identity.customer, "day": section.day, "version": spec.identity.version}
    positions = {}
    for meaning, name in columns.items():
        if name is None:
            continue
        if name not in names:
            cause = f"it lacks the column {quoted(section.columns[name].header)}, which gives the {meaning}."
            raise InputError(document.path, cause, header.line)
        positions[meaning] = names.index(name)
    return positions


def _identity(fields: dict[str, str], spec: Spec, path: str, line: int | None) -> Identity:
    identity = Identity(spec.report)
    for meaning, text in fields.items():
        try:
            identity = _with_field(identity, meaning, text, spec)
        except CellError as fault:
            cause = f"the {meaning} {quoted(text)} {fault}, so the row belongs to no report."
            raise InputError(path, cause, line) from None
    return identity


def _with_field(identity: Identity, meaning: str, text: str, spec: Spec) -> Identity:
    if not text:
        raise CellError("is blank")
    if meaning == "customer":
        return replace(identity, customer=spec.market.customer_id(unwrap(text)))
    if meaning == "day":
        return replace(identity, date=read_date(text))
    return replace(identity, version=_version(text, spec))


def _version(text: str, spec: Spec) -> datetime:
    """In UTC. A stamp that gives no zone is on the market's clock."""
    stamp = read_stamp(text)
    if stamp.tzinfo is None:
        return moment_at(clock_of(spec.market, spec).instant(stamp))
    return stamp.astimezone(UTC)
