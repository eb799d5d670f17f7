"""What the opening comments of an ISO New England MIS file say that it is."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import UTC, date, datetime, timedelta

from ...specs import Library
from ..cells import CellError, read_date, read_moment
from ..containers.records import Record
from ..problems import InputError, Problem, quoted
from ..report import Identity

FILE_NAME = re.compile(r"([A-Z][A-Z0-9_]*?)_(\d{1,9})_(\d{8})(?:\d\d)?_(\d{14})", re.IGNORECASE | re.ASCII)
DATE_LINE = re.compile(r"Date:\s*(\S+)\s+and\s+Version:\s*(.*?)\s*(?:(?:GMT|UTC).*)?$", re.IGNORECASE)
_REPORT_FOR = re.compile(r"Report for:\s*(\S+)(?:\s+-\s+(\S+))?", re.IGNORECASE)
_GENERATED = re.compile(r"Report generated:\s*(.*?)\s*E([SD])T$", re.IGNORECASE)
_CUSTOMER_NAME = re.compile(r"^Customer Name:\s*", re.IGNORECASE)
_VENDOR_COLUMNS = 4


@dataclass(frozen=True)
class Heading:
    identity: Identity
    title: str = ""
    customer_name: str = ""
    date_line: int | None = None
    problems: tuple[Problem, ...] = ()


def record_type(record: Record, offset: int) -> str:
    return record.cells[offset].upper() if offset < len(record.cells) else ""


def comment(record: Record, offset: int) -> str:
    """A comment's text. In a file without quotes, its commas have split it."""
    return ", ".join(filter(None, record.cells[offset + 1 :]))


def type_offset(head: Sequence[Record]) -> int | None:
    """Which cell holds the record type, or None if this is not an MIS file. One vendor puts four cells first."""
    for offset in (0, _VENDOR_COLUMNS):
        types = [record_type(record, offset) for record in head]
        typed = [kind for kind in types if kind in ("C", "H", "D", "T", "S", "E")]
        opens = len(typed) * 2 > len(types) and typed[0] in "CH" and ("H" in typed or set(typed) <= set("CSET"))
        if opens or any(
            DATE_LINE.match(comment(record, offset)) for record in head if record_type(record, offset) == "C"
        ):
            return offset
    return None


def read_heading(head: Sequence[Record], offset: int, path: str, disk_name: str, library: Library) -> Heading:
    comments: list[tuple[int, str]] = []
    for record in head:
        kind = record_type(record, offset)
        if kind in ("H", "D"):
            break
        if kind == "E":
            comments.clear()
        elif kind == "C":
            comments.append((record.line, comment(record, offset)))
    texts = [text for _, text in comments]
    at, inside = next(((at, found) for at, text in enumerate(texts) if (found := FILE_NAME.match(text))), (0, None))
    on_disk = FILE_NAME.search(disk_name)
    named = _named(inside or on_disk)
    if inside is None and (public := library.recognise([*texts, disk_name])):
        named = Identity(public)
    problems: list[Problem] = []
    identity = named
    for line, text in comments:
        try:
            identity = _dated(identity, text)
        except CellError as fault:
            raise InputError(path, f"{quoted(text)} has a date that {fault}.", line) from None
        if inside and DATE_LINE.match(text) and identity.date != named.date:
            message = (
                f"The date is {identity.date}, but the file name above it says {named.date}. {identity.date} was used."
            )
            problems.append(Problem("date_mismatch", "warning", line, message))
    if inside and (on_disk is None or _named(on_disk) != named):
        other = on_disk and on_disk[1].upper() != named.report
        message = (
            f"The file is named as {on_disk[1].upper()}, but holds" if on_disk and other else "The name on disk is not"
        )
        message += f" {inside[0]}, as the name inside it says. The inside was trusted."
        problems.append(Problem("name_mismatch", "note", comments[at][0], message))
    after = texts[at + 1] if inside and at + 1 < len(texts) and not DATE_LINE.match(texts[at + 1]) else ""
    title = texts[at - 1] if inside and at else next(iter(texts), "")
    date_line = next((line for line, text in comments if DATE_LINE.match(text)), None)
    return Heading(identity, title, _CUSTOMER_NAME.sub("", after), date_line, tuple(problems))


def _named(found: re.Match[str] | None) -> Identity:
    if found is None:
        return Identity()
    try:
        day, version = read_date(found[3]), datetime.strptime(found[4], "%Y%m%d%H%M%S").replace(tzinfo=UTC)
    except ValueError:
        return Identity(found[1].upper(), found[2].zfill(9))
    return Identity(found[1].upper(), found[2].zfill(9), day, version)


def _dated(identity: Identity, text: str) -> Identity:
    day: date | None = identity.date
    version = identity.version
    if found := DATE_LINE.match(text):
        day, version = read_date(found[1]), read_moment(found[2]).replace(tzinfo=UTC)
    elif found := _REPORT_FOR.match(text):
        day = read_date(found[1]) if found[2] in (None, found[1]) else None
    elif found := _GENERATED.match(text):
        version = read_moment(found[1]).replace(tzinfo=UTC) + timedelta(hours=5 if found[2].upper() == "S" else 4)
    return Identity(identity.report, identity.customer, day, version)
