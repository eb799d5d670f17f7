"""What the opening comments of an MIS file say that it is. Their wording is the market's, from its market.toml."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import UTC, datetime, timedelta
from typing import NamedTuple

from ...specs import Library, Market
from ...specs.market import HeadingKeys
from ..cells import CellError, read_date
from ..containers.records import Record
from ..problems import InputError, Problem, quoted
from ..report import Identity
from ..times.moments import read_stamp
from .opening import Opening

_RECORD_TYPES = ("C", "H", "D", "T", "S", "E")


@dataclass(frozen=True)
class Dialect:
    """One market's way of writing the layout. `offset` is the cell that holds each record's type."""

    market: Market
    keys: HeadingKeys
    offset: int

    def record_type(self, record: Record) -> str:
        return record.cells[self.offset].upper() if self.offset < len(record.cells) else ""

    def comment(self, record: Record) -> str:
        """A comment's text. In a file without quotes, its commas have split it."""
        return ", ".join(filter(None, record.cells[self.offset + 1 :]))

    def file_name(self, text: str) -> re.Match[str] | None:
        return re.match(self.keys.file_name, text, re.IGNORECASE)

    def date_line(self, text: str) -> re.Match[str] | None:
        return re.match(self.keys.date_line, text, re.IGNORECASE)

    def is_heading(self, record: Record) -> bool:
        """Whether a record is one of the comments that say which report a file is."""
        text = self.comment(record)
        return self.record_type(record) == "C" and bool(self.file_name(text) or self.date_line(text))


@dataclass(frozen=True)
class Heading:
    identity: Identity
    title: str
    customer_name: str
    date_line: int | None
    problems: tuple[Problem, ...]


class _Comment(NamedTuple):
    line: int
    text: str


def find_dialect(head: Sequence[Record], library: Library) -> Dialect | None:
    """The market whose comments the file has, or else the first with this layout. None if it is no MIS file."""
    # A report that was pasted into a sheet need not start in column A.
    margin = min((next(at for at, cell in enumerate(record.cells) if cell) for record in head), default=0)
    dialects = [
        Dialect(market, market.mis, start + offset)
        for market in library.markets
        if market.mis is not None
        for start in sorted({0, margin})
        for offset in market.mis.leading_columns
    ]
    for dialect in dialects:
        comments = (dialect.comment(record) for record in head if dialect.record_type(record) == "C")
        if any(map(dialect.date_line, comments)):
            return dialect
    return next((dialect for dialect in dialects if _has_typed_records(head, dialect)), None)


def _has_typed_records(head: Sequence[Record], dialect: Dialect) -> bool:
    types = [kind for kind in map(dialect.record_type, head) if kind in _RECORD_TYPES]
    if len(types) * 2 <= len(head) or types[0] not in ("C", "H"):
        return False
    # A report may have no sections, but data with no header is something else.
    return "H" in types or "D" not in types


def read_heading(opening: Opening, dialect: Dialect) -> Heading:
    """A file's identity, title and customer, from its comments and its name on disk.

    Where they disagree, the date line is trusted over the name inside the file, and that over the name on disk.
    Raises InputError for a date that cannot be read.
    """
    comments = _opening_comments(opening.head, dialect)
    texts = [comment.text for comment in comments]
    disk_name = opening.document.source.name
    on_disk = re.search(dialect.keys.file_name, disk_name, re.IGNORECASE)
    date_line = next((comment.line for comment in comments if dialect.date_line(comment.text)), None)
    name_at = next((at for at, text in enumerate(texts) if dialect.file_name(text)), None)

    if name_at is None:
        public_report = opening.library.recognise([*texts, disk_name])
        named = Identity(public_report) if public_report else _from_file_name(on_disk, dialect.market)
        identity = _with_dates(named, comments, dialect, opening.document.path)
        if public_report and opening.library.toml(public_report).get("period") == "hours":
            # A day's files are its parts, and not versions of each other.
            identity = replace(identity, version=None)
        identity = _with_parent(identity, opening.library)
        return Heading(identity, title=next(iter(texts), ""), customer_name="", date_line=date_line, problems=())

    inside = dialect.file_name(texts[name_at])
    assert inside is not None
    named = _from_file_name(inside, dialect.market)
    named_on_disk = _from_file_name(on_disk, dialect.market)
    if replace(named_on_disk, subaccount=None) == named:
        # Only the name on disk may say which subaccount the file is for.
        named = named_on_disk
    identity = _with_dates(named, comments, dialect, opening.document.path)
    problems = []
    if date_line is not None and identity.date != named.date:
        message = f"The date is {identity.date}, but the file name above it says {named.date}. "
        problems.append(Problem("date_mismatch", "warning", date_line, f"{message}{identity.date} was used."))
    if named_on_disk != named:
        problems.append(_name_mismatch(inside[0], named, named_on_disk, comments[name_at].line))
    return Heading(
        _with_parent(identity, opening.library),
        title=texts[max(name_at - 1, 0)],
        customer_name=_customer_name(texts[name_at + 1 :], dialect),
        date_line=date_line,
        problems=tuple(problems),
    )


def _with_parent(identity: Identity, library: Library) -> Identity:
    """Such a file is kept apart from the customer's, even if its name does not say which subaccount it is for."""
    parent = library.parent_of(identity.report or "")
    if parent is None:
        return identity
    return replace(identity, parent=parent, subaccount=identity.subaccount or "unnamed")


def _opening_comments(head: Sequence[Record], dialect: Dialect) -> list[_Comment]:
    comments: list[_Comment] = []
    for record in head:
        kind = dialect.record_type(record)
        if kind in ("H", "D"):
            break
        if kind == "E":
            # The end of a security notice, whose comments say nothing of the report.
            comments.clear()
        elif kind == "C":
            comments.append(_Comment(record.line, dialect.comment(record)))
    return comments


def _from_file_name(name: re.Match[str] | None, market: Market) -> Identity:
    if name is None:
        return Identity()
    undated = Identity(
        name["report"].upper(), market.customer_id(name["customer"]), subaccount=name.groupdict().get("subaccount")
    )
    try:
        return replace(undated, date=read_date(name["day"]), version=_version(name["version"]))
    except CellError:
        return undated


def _with_dates(identity: Identity, comments: Sequence[_Comment], dialect: Dialect, path: str) -> Identity:
    for comment in comments:
        for pattern in (dialect.keys.date_line, *dialect.keys.other_lines):
            match = re.match(pattern, comment.text, re.IGNORECASE)
            if match is None:
                continue
            try:
                identity = _with_fields(identity, match.groupdict(), dialect.keys)
            except CellError as fault:
                raise InputError(path, f"{quoted(comment.text)} has a date that {fault}.", comment.line) from None
    return identity


def _with_fields(identity: Identity, fields: dict[str, str | None], keys: HeadingKeys) -> Identity:
    day, version = fields.get("day"), fields.get("version")
    if day is not None:
        is_one_day = fields.get("last_day") in (None, day)
        identity = replace(identity, date=read_date(day) if is_one_day else None)
    if version is not None:
        ahead_of_utc = timedelta(hours=keys.zones.get((fields.get("zone") or "").upper(), 0))
        identity = replace(identity, version=_version(version, ahead_of_utc))
    return identity


def _version(text: str, ahead_of_utc: timedelta = timedelta()) -> datetime:
    """In UTC. An offset in the stamp itself wins."""
    stamp = read_stamp(text)
    if stamp.tzinfo is None:
        return stamp.replace(tzinfo=UTC) - ahead_of_utc
    return stamp.astimezone(UTC)


def _name_mismatch(name: str, inside: Identity, on_disk: Identity, line: int) -> Problem:
    opening = "The name on disk is not"
    if on_disk.report not in (None, inside.report):
        opening = f"The file is named as {on_disk.report}, but holds"
    message = f"{opening} {name}, as the name inside it says. The inside was trusted."
    return Problem("name_mismatch", "note", line, message)


def _customer_name(after_file_name: Sequence[str], dialect: Dialect) -> str:
    if not after_file_name or dialect.date_line(after_file_name[0]):
        return ""
    return re.sub(rf"^{re.escape(dialect.keys.customer_label)}\s*", "", after_file_name[0], flags=re.IGNORECASE)
