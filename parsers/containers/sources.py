"""From the paths that a user gives to the files behind them: folders, wildcards, packed files and archives."""

from __future__ import annotations

import errno
import io
import os
import stat
import tarfile
import zipfile
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from functools import lru_cache, partial
from pathlib import Path, PurePosixPath
from typing import IO, Protocol, TypeVar

from .. import limits
from ..problems import InputError
from .archives import (
    CONTENT_TYPES,
    check_member_count,
    current_entry,
    is_office_document,
    is_tar,
    refuse_other_archive,
    tar_as_zip,
)
from .disk import RealPaths, expand, files_under, is_file, is_folder, is_system_file
from .faults import out_of_memory as out_of_memory
from .faults import plain_errors
from .packing import MAGIC_BYTES, PACKED_SUFFIXES, check_packing, is_packed, nested_too_deep, unpacked
from .packing import ZIP_MAGIC as ZIP_MAGIC
from .stated_sizes import stated_member_count, stated_unpacked_size
from .workbooks.book import OpenWorkbook

T = TypeVar("T")

# The last three cannot be read. They may hold reports all the same, so they are refused and not skipped.
_WORKBOOK_SUFFIXES = (".xlsx", ".xlsm", ".xlsb", ".xls", ".ods", ".fods", ".numbers")
_ARCHIVE_SUFFIXES = (".zip", ".zipx", ".tar", ".tgz", ".tbz", ".tbz2", ".txz", ".7z", ".rar", ".zst")
_DATA_SUFFIXES = (".csv", ".tsv", ".parquet", *_ARCHIVE_SUFFIXES, *_WORKBOOK_SUFFIXES, *PACKED_SUFFIXES)
# Windows calls a name invalid if it has a wildcard that matched nothing.
_ABSENT = (errno.ENOENT, errno.ENOTDIR, errno.EINVAL)
_CHUNK = 1 << 22
_UNMEASURED_BYTES = 1 << 26


@dataclass(frozen=True)
class Source:
    """A file on disk, or one reached through `members` of archives. `sheet` picks one sheet of a workbook.

    Each of `members` is an entry's position in its archive and its name, from the outermost archive inwards.
    `named` is set when the user asked for this very file, so that it may not be skipped. `state` is that of the file on
    disk when it was found, before anything was read from it.
    """

    file: str
    members: tuple[tuple[int, str], ...] = ()
    sheet: str | None = None
    named: bool = True
    size: int = 0
    state: tuple[int, ...] = field(default=(), compare=False, repr=False, kw_only=True)
    # A workspace's folder, which `path` leaves out so that results are the same wherever the folder is.
    root: str = field(default="", compare=False, repr=False, kw_only=True)

    @property
    def path(self) -> str:
        """As findings show it: `downloads.zip!book.xlsx!Sheet1`. It may be no path on disk."""
        parts = [_within(self.root, self.file), *(name for _, name in self.members)]
        if self.sheet:
            parts.append(self.sheet)
        return "!".join(parts)

    @property
    def name(self) -> str:
        """The file's own name, without folders."""
        if not self.members:
            return os.path.basename(self.file)  # noqa: PTH119
        _, member = self.members[-1]
        return PurePosixPath(member.replace("\\", "/")).name

    @property
    def unpacked_name(self) -> str:
        """The name without a last `.gz`, `.bz2` or `.xz`."""
        stem, dot, suffix = self.name.rpartition(".")
        return stem if dot + suffix.lower() in PACKED_SUFFIXES else self.name

    @property
    def may_be_skipped(self) -> bool:
        """Whether nothing but its contents could say that it is a report."""
        return not self.named and (self.sheet is not None or not self.name.lower().endswith(_DATA_SUFFIXES))


class FileAnswers(Protocol):
    """Gives what `work_out` does, perhaps from an earlier run. That may rest only on the source, the specs and the
    `question`, which is a plain value.
    """

    def __call__(self, source: Source, question: object, work_out: Callable[[], T]) -> T: ...


def afresh(source: Source, question: object, work_out: Callable[[], T]) -> T:
    """The `FileAnswers` that keep nothing."""
    return work_out()


class Opener:
    """Reads sources, keeping the archives that they are in open. Nothing is ever unpacked to disk.

    Use it in a `with` block. Only the latest archive at each depth stays open, so read an archive's members together.
    A file that cannot be read, or is over a limit, raises InputError. `books` are the workbooks that are being read
    sheet by sheet.
    """

    def __init__(self) -> None:
        self._open: list[tuple[tuple[object, ...], zipfile.ZipFile]] = []
        self.books: dict[tuple[object, ...], OpenWorkbook] = {}

    def __enter__(self) -> Opener:
        return self

    def __exit__(self, *_: object) -> None:
        self._close_from(0)
        self.books.clear()

    def read(self, source: Source, most: int | None = None) -> bytes:
        """The file's bytes, unpacked; only the first `most` if that is given."""
        with self._stored_stream(source, whole=most is None) as (stream, size):
            if most is not None:
                return unpacked(stream, size, source.path).read(most)
            if not is_packed(stream.peek(MAGIC_BYTES)):  # type: ignore[attr-defined]
                return _read_stored(stream, size)
            contents = unpacked(stream, size, source.path)
            chunks = []
            while chunk := contents.read(_CHUNK):
                chunks.append(chunk)
                if len(chunks) * _CHUNK > _UNMEASURED_BYTES:
                    break
            else:
                return b"".join(chunks)
            # A large file is measured first and kept second, so that a refusal costs no memory.
            length = sum(map(len, chunks)) + sum(map(len, iter(lambda: contents.read(_CHUNK), b"")))
        return self.read(source, length)

    @contextmanager
    def stream(self, source: Source) -> Iterator[IO[bytes]]:
        """The file's bytes, unpacked, to be read a little at a time."""
        with self._stored_stream(source, whole=True) as (stream, size):
            yield unpacked(stream, size, source.path)

    def stored(self, source: Source, most: int | None = None) -> bytes:
        """The file's bytes as they lie on disk or in their archive."""
        with self._stored_stream(source, whole=most is None) as (stream, size):
            return stream.read(most) if most else _read_stored(stream, size)

    def stored_as_found(self, source: Source) -> bytes:
        """As `stored`, but raises InputError if the file has been written to or replaced since it was found."""
        data = self.stored(source)
        with plain_errors(source.path):
            has_changed = source.state and source.state != _state_of(source.file)
        if has_changed:
            raise InputError(source.file, "it has changed since it was checked. Check it again.")
        return data

    @contextmanager
    def _stored_stream(self, source: Source, *, whole: bool) -> Iterator[tuple[IO[bytes], int]]:
        """The stored bytes and their number. The limits on size apply only if the `whole` is to be read."""
        with plain_errors(source.path):
            if not source.members:
                size = Path(source.file).stat().st_size
                if whole and size > limits.FILE_BYTES:
                    raise InputError(source.path, f"the file is larger than the limit of {limits.FILE_BYTES:,} bytes.")
                with Path(source.file).open("rb") as file:
                    if whole:
                        check_packing(packed=size, unpacked=stated_unpacked_size(file, size), path=source.path)
                    yield file, size
                return
            archive = self.archive(Source(source.file, source.members[:-1], root=source.root))
            entry = current_entry(archive, source.members[-1][0])
            if entry.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
                # The other methods cannot be unpacked a little at a time.
                raise NotImplementedError
            if whole:
                check_packing(packed=entry.compress_size, unpacked=entry.file_size, path=source.path)
            with archive.open(entry) as member:
                yield member, entry.file_size

    def archive(self, source: Source) -> zipfile.ZipFile:
        """A zip or tar archive, opened as a zip. The opener closes it."""
        key = (source.file, source.members)
        depth = len(source.members)
        if depth >= len(self._open) or self._open[depth][0] != key:
            with plain_errors(source.path):
                archive = zipfile.ZipFile(self._as_zip(source))
            self._close_from(depth)
            self._open.append((key, archive))
        return self._open[depth][1]

    def _as_zip(self, source: Source) -> str | IO[bytes]:
        if not source.members and self.stored(source, 4).startswith(ZIP_MAGIC):
            with Path(source.file).open("rb") as file:
                check_member_count(stated_member_count(file), source.path)
            return source.file
        if not is_tar(self.read(source, tarfile.BLOCKSIZE)):
            held = io.BytesIO(self.read(source))
            check_member_count(stated_member_count(held), source.path)
            return held
        return io.BytesIO(_repacked(source.file, source.members, _state_of(source.file)))

    def _close_from(self, depth: int) -> None:
        while len(self._open) > depth:
            self._open.pop()[1].close()


def _state_of(file: str) -> tuple[int, ...]:
    return _state(os.stat(file))  # noqa: PTH116


def _state(status: os.stat_result) -> tuple[int, ...]:
    return status.st_dev, status.st_ino, status.st_size, status.st_mtime_ns, status.st_ctime_ns


def is_as_found(source: Source) -> bool:
    """False also if the file's state was not noted, or cannot be looked at now."""
    try:
        return source.state == _state_of(source.file)
    except OSError:
        return False


def _read_stored(stream: IO[bytes], size: int) -> bytes:
    # One byte more than a zip's member claims, so that its checksum is reached and no more is unpacked.
    return stream.read(size + 1)


@lru_cache(maxsize=16)
def _repacked(file: str, members: tuple[tuple[int, str], ...], version: tuple[int, ...]) -> bytes:
    """Kept for as long as the file has this `version`, since every few days of a long run have a new opener."""
    source = Source(file, members)
    with Opener() as opener, opener._stored_stream(source, whole=True) as (stream, size):
        return tar_as_zip(unpacked(stream, size, source.path), size, source.path)


def _within(root: str, path: str) -> str:
    return path.removeprefix(root + os.sep) if root else path


def find_sources(
    paths: Iterable[str | os.PathLike[str]], opener: Opener, root: str = "", answers: FileAnswers = afresh
) -> Iterator[Source | InputError]:
    """Every file behind `paths`, each once. A path may be a file, a folder, a wildcard or an archive.

    A path that gives no file is yielded as an InputError, not raised, so that the others are still read. `root` is
    as on `Source`. `answers` is asked of each file on disk what is in it.
    """
    for entry in _behind(paths, opener, root, answers):
        if isinstance(entry, InputError):
            yield InputError(_within(root, entry.path), entry.cause, entry.line, code=entry.code, foreign=entry.foreign)
        else:
            yield entry


def _behind(
    paths: Iterable[str | os.PathLike[str]], opener: Opener, root: str, answers: FileAnswers
) -> Iterator[Source | InputError]:
    seen: set[str] = set()
    real_path_of = RealPaths()
    given = [expanded for path in paths for expanded in expand(os.fspath(path))]
    # Files that were asked for by name go first, so that a folder that holds them cannot have them skipped.
    for path in sorted(given, key=is_folder):
        outer = _outer_file(path)
        if outer is not None:
            yield from _named_within(path, outer, opener, root, answers)
            continue
        for entry in _on_disk(path, root):
            if isinstance(entry, InputError):
                yield entry
                continue
            real_path = real_path_of(entry.file)
            if real_path not in seen:
                seen.add(real_path)
                yield from answers(entry, "members", partial(_unless_alone, entry, opener)) or [entry]


def _outer_file(path: str) -> str | None:
    """The file on disk, of a path such as `downloads.zip!book.xlsx!Sheet1`."""
    if os.path.lexists(path):
        return None
    return next((path[:at] for at, sign in enumerate(path) if sign == "!" and is_file(path[:at])), None)


def _named_within(
    path: str, outer: str, opener: Opener, root: str, answers: FileAnswers
) -> Iterator[Source | InputError]:
    """The member or sheet that `path` names, or the files of an archive or folder that it names within `outer`."""
    wanted: list[Source | InputError] = []
    path = _within(root, path)
    for entry in find_sources([outer], opener, root, answers):
        leads_to_it = path.startswith(f"{entry.path}!")
        if entry.path.startswith((f"{path}!", f"{path.rstrip('/')}/")):
            wanted.append(entry)
        elif isinstance(entry, InputError):
            if leads_to_it or entry.path == path:
                wanted.append(entry)
        elif entry.path == path:
            wanted.append(replace(entry, named=True))
        elif leads_to_it and entry.unpacked_name.lower().endswith((*_WORKBOOK_SUFFIXES, ".xml")):
            wanted.append(replace(entry, sheet=path[len(entry.path) + 1 :], named=True))
    yield from wanted or [InputError(path, f"there is nothing of that name in {outer}.")]


def _on_disk(path: str, root: str) -> Iterator[Source | InputError]:
    if not is_folder(path):
        yield _file(path, root, named=True)
        return
    files, faults = files_under(path)
    for fault in faults:
        yield InputError(str(fault.filename), f"it cannot be read: {fault.strerror}.")
    if not files and not faults:
        yield InputError(path, "the folder is empty.")
    for file in sorted(files):
        yield _file(file, root, named=False)


def _file(path: str, root: str, *, named: bool) -> Source | InputError:
    try:
        status = os.stat(path)  # noqa: PTH116
    except (OSError, ValueError) as error:
        if isinstance(error, OSError) and error.errno not in _ABSENT:
            return InputError(path, f"it cannot be read: {error.strerror}.")
        return InputError(path, "there is no such file or folder.")
    if not stat.S_ISREG(status.st_mode):
        return InputError(path, "it is not an ordinary file.")
    return Source(path, named=named, size=status.st_size, state=_state(status), root=root)


def _unless_alone(source: Source, opener: Opener) -> list[Source | InputError]:
    """What `_inside` gives, or nothing if that is only the source itself."""
    entries = list(_inside(source, opener))
    return [] if entries == [source] else entries


def _inside(source: Source, opener: Opener) -> Iterator[Source | InputError]:
    """The source itself, or the files in it if it is an archive."""
    try:
        members = _members(source, opener)
    except InputError as error:
        yield error
        return
    if members is None:
        yield source
        return
    for member in members:
        yield from _inside(member, opener)


def _members(source: Source, opener: Opener) -> list[Source] | None:
    """The files in an archive. None for any other file, and for an office document, which is a zip too."""
    head = opener.read(source, tarfile.BLOCKSIZE)
    is_zip = head.startswith(ZIP_MAGIC)
    if not is_zip and not is_tar(head):
        refuse_other_archive(head, source.name, source.path)
        return None
    entries = opener.archive(source).infolist()
    is_named_as_workbook = source.unpacked_name.lower().endswith(_WORKBOOK_SUFFIXES)
    if is_zip and is_office_document([entry.filename for entry in entries], is_named_as_one=is_named_as_workbook):
        return None
    _check_limits(source, entries)
    members = []
    for index, entry in enumerate(entries):
        member = replace(source, members=(*source.members, (index, entry.filename)), named=False, size=entry.file_size)
        is_packaging = entry.filename.endswith(("/", "\\")) or entry.filename == CONTENT_TYPES
        if not is_packaging and not is_system_file(member.name):
            members.append(member)
    if not members:
        raise InputError(source.path, "the archive is empty.")
    return sorted(members, key=lambda member: member.path)


def _check_limits(archive: Source, entries: list[zipfile.ZipInfo]) -> None:
    if len(archive.members) >= limits.ARCHIVE_DEPTH:
        raise nested_too_deep(archive.path)
    check_member_count(len(entries), archive.path)
    # Entries can overlap, and so claim more packed bytes than the archive has.
    packed = min(archive.size, sum(entry.compress_size for entry in entries))
    total = sum(entry.file_size for entry in entries)
    # Size alone is no reason to refuse an archive, since its members are read one at a time.
    if total > max(limits.RATIO_FREE_BYTES, packed * limits.PACKING_RATIO):
        check_packing(packed=packed, unpacked=total, path=archive.path)
