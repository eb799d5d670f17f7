"""From the paths that a user gives to the files behind them: folders, wildcards, .gz and .zip."""

from __future__ import annotations

import glob
import gzip
import io
import os
import zipfile
import zlib
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from pathlib import Path, PurePosixPath

from .. import limits
from ..problems import InputError

ZIP_MAGIC = (b"PK\x03\x04", b"PK\x05\x06")
_GZIP_MAGIC = b"\x1f\x8b"
_DATA_SUFFIXES = (".csv", ".tsv", ".xlsx", ".xlsm", ".xls", ".gz", ".zip")
_DAMAGE = (zipfile.BadZipFile, gzip.BadGzipFile, zlib.error, EOFError, ValueError, OverflowError)
_CHUNK = 1 << 22


@dataclass(frozen=True)
class Source:
    """A file on disk, or one reached through `members` of archives. `sheet` picks one sheet of a workbook.

    Each of `members` is an entry's position in its archive and its name, from the outermost archive inwards.
    `named` is set when the user asked for this very file, so that it may not be skipped.
    """

    file: str
    members: tuple[tuple[int, str], ...] = ()
    sheet: str | None = None
    named: bool = True
    size: int = 0

    @property
    def path(self) -> str:
        """As findings show it: `downloads.zip!book.xlsx!Sheet1`. It may be no path on disk."""
        parts = [self.file, *(name for _, name in self.members)]
        if self.sheet:
            parts.append(self.sheet)
        return "!".join(parts)

    @property
    def name(self) -> str:
        """The file's own name, without folders."""
        if not self.members:
            return Path(self.file).name
        _, member = self.members[-1]
        return PurePosixPath(member.replace("\\", "/")).name

    @property
    def may_be_skipped(self) -> bool:
        """Whether nothing but its contents could say that it is a report."""
        return not self.named and (self.sheet is not None or not self.name.lower().endswith(_DATA_SUFFIXES))


class Opener:
    """Reads sources, keeping the archives that they are in open. Nothing is ever unpacked to disk.

    Use it in a `with` block. Only the latest archive at each depth stays open, so read an archive's members together.
    A file that cannot be read, or is over a limit, raises InputError.
    """

    def __init__(self) -> None:
        self._open: list[tuple[tuple[object, ...], zipfile.ZipFile]] = []

    def __enter__(self) -> Opener:
        return self

    def __exit__(self, *_: object) -> None:
        self._close_from(0)

    def read(self, source: Source, most: int | None = None) -> bytes:
        """The file's bytes, unpacked; only the first `most` if that is given."""
        with _plain_errors(source):
            data = self.stored(source, most and most * 2)
            for _ in range(limits.ARCHIVE_DEPTH):
                if not data.startswith(_GZIP_MAGIC):
                    return data[:most]
                data = _gunzip(data, source, most)
        raise InputError(source.path, f"archives are nested more than {limits.ARCHIVE_DEPTH} deep.")

    def stored(self, source: Source, most: int | None = None) -> bytes:
        """The file's bytes as they lie on disk or in their archive."""
        with _plain_errors(source):
            if not source.members:
                if Path(source.file).stat().st_size > limits.FILE_BYTES and most is None:
                    raise InputError(source.path, f"the file is larger than the limit of {limits.FILE_BYTES:,} bytes.")
                with Path(source.file).open("rb") as file:
                    return file.read(most)
            archive = self.archive(replace(source, members=source.members[:-1], sheet=None))
            entry = archive.infolist()[source.members[-1][0]]
            if entry.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
                # The other methods cannot be unpacked a little at a time.
                raise NotImplementedError
            if most is None:
                check_packing(packed=entry.compress_size, unpacked=entry.file_size, path=source.path)
            with archive.open(entry) as member:
                # One byte more than it claims, so that its checksum is reached and no more is unpacked.
                return member.read(most or entry.file_size + 1)

    def archive(self, source: Source) -> zipfile.ZipFile:
        """The source opened as a zip archive. The opener closes it."""
        key = (source.file, source.members)
        depth = len(source.members)
        if depth >= len(self._open) or self._open[depth][0] != key:
            on_disk = not source.members and self.stored(source, 4).startswith(ZIP_MAGIC)
            with _plain_errors(source):
                archive = zipfile.ZipFile(source.file if on_disk else io.BytesIO(self.read(source)))
            self._close_from(depth)
            self._open.append((key, archive))
        return self._open[depth][1]

    def _close_from(self, depth: int) -> None:
        while len(self._open) > depth:
            self._open.pop()[1].close()


def check_packing(packed: int, unpacked: int, path: str) -> None:
    """Raise InputError if `packed` bytes unpack to so many that they could exhaust the memory."""
    if unpacked > limits.UNPACKED_BYTES:
        raise InputError(path, f"it unpacks to more than the limit of {limits.UNPACKED_BYTES:,} bytes.")
    if unpacked > max(limits.RATIO_FREE_BYTES, packed * limits.PACKING_RATIO):
        raise InputError(path, f"it unpacks to more than the limit of {limits.PACKING_RATIO} times its packed size.")


def _gunzip(packed: bytes, source: Source, most: int | None) -> bytes:
    if most is not None:
        # `packed` is then only the start of the file, which the gzip module would refuse as cut off.
        return zlib.decompressobj(wbits=31).decompress(packed, most)
    # Measured first and kept second, so that a refusal costs no memory.
    size = 0
    with gzip.open(io.BytesIO(packed)) as stream:
        while chunk := stream.read(_CHUNK):
            size += len(chunk)
            check_packing(packed=len(packed), unpacked=size, path=source.path)
        stream.seek(0)
        return stream.read()


@contextmanager
def _plain_errors(source: Source) -> Iterator[None]:
    try:
        yield
    except _DAMAGE as error:
        raise InputError(source.path, f"the archive is corrupt or cut off ({error}). Download it again.") from None
    except RuntimeError:
        raise InputError(source.path, "the archive is encrypted or packed in an unusual way. Unpack it.") from None
    except OSError as error:
        raise InputError(source.path, f"it cannot be read: {error.strerror or error}.") from None


def find_sources(paths: Iterable[str | os.PathLike[str]], opener: Opener) -> Iterator[Source | InputError]:
    """Every file behind `paths`, each once. A path may be a file, a folder, a wildcard or an archive.

    A path that gives no file is yielded as an InputError, not raised, so that the others are still read.
    """
    seen: set[str] = set()
    given = [found for path in paths for found in expand(os.fspath(path))]
    # Files that were asked for by name go first, so that a folder that holds them cannot have them skipped.
    for path in sorted(given, key=lambda each: Path(each).is_dir()):
        outer = _outer_file(path)
        if outer is not None:
            yield from _named_within(path, outer, opener)
            continue
        for found in _on_disk(path):
            if isinstance(found, InputError):
                yield found
                continue
            real_path = os.path.realpath(found.file)
            if real_path not in seen:
                seen.add(real_path)
                yield from _inside(found, opener)


def _outer_file(path: str) -> str | None:
    """The file on disk, of a path such as `downloads.zip!book.xlsx!Sheet1`."""
    if os.path.lexists(path):
        return None
    return next((path[:at] for at, sign in enumerate(path) if sign == "!" and Path(path[:at]).is_file()), None)


def _named_within(path: str, outer: str, opener: Opener) -> Iterator[Source | InputError]:
    for found in find_sources([outer], opener):
        if isinstance(found, InputError) or found.path == path:
            yield found if isinstance(found, InputError) else replace(found, named=True)
            return
        if path.startswith(f"{found.path}!") and found.name.lower().endswith((".xlsx", ".xlsm")):
            yield replace(found, sheet=path[len(found.path) + 1 :], named=True)
            return
    yield InputError(path, f"{outer} holds nothing of that name.")


def expand(path: str) -> list[str]:
    """The paths that a wildcard matches, since Windows shells leave that to the program.

    A path that exists, or that matches nothing, is returned as it is.
    """
    if os.path.lexists(path) or not any(sign in path for sign in "*?["):
        return [path]
    return sorted(glob.glob(path, recursive=True)) or [path]  # noqa: PTH207


def _on_disk(path: str) -> Iterator[Source | InputError]:
    if not Path(path).is_dir():
        yield _file(path, named=True)
        return
    files, faults = _walk(path)
    for fault in faults:
        yield InputError(str(fault.filename), f"it cannot be read: {fault.strerror}.")
    if not files:
        yield InputError(path, "the folder is empty.")
    for file in sorted(files):
        yield _file(file, named=False)


def _walk(top: str) -> tuple[list[str], list[OSError]]:
    """The files under a folder, but not those in hidden folders, and the errors of folders that cannot be listed."""
    files: list[str] = []
    faults: list[OSError] = []
    # Links are followed, and one may lead back to a folder above it.
    visited = set()
    for folder, subfolders, names in os.walk(top, onerror=faults.append, followlinks=True):
        visited.add(os.path.realpath(folder))
        subfolders[:] = [
            name for name in subfolders if name[0] != "." and os.path.realpath(Path(folder, name)) not in visited
        ]
        files += [str(Path(folder, name)) for name in names if not _is_system_file(name)]
    return files, faults


def _file(path: str, *, named: bool) -> Source | InputError:
    if not path or not Path(path).exists():
        return InputError(path, "there is no such file or folder.")
    if not Path(path).is_file():
        return InputError(path, "it is not an ordinary file.")
    return Source(path, named=named, size=Path(path).stat().st_size)


def _is_system_file(name: str) -> bool:
    """Excel's lock files and the system's own, which carry the names of reports but none of their contents."""
    return name.startswith(("~$", "._", ".~lock.")) or name in (".DS_Store", "Thumbs.db", "desktop.ini")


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
    """The files in a zip archive. None for any other file, and for an office document, which is a zip too."""
    if not opener.read(source, 512).startswith(ZIP_MAGIC):
        return None
    entries = opener.archive(source).infolist()
    if any(entry.filename in ("[Content_Types].xml", "mimetype") for entry in entries):
        return None
    _check_limits(source, entries)
    members = []
    for index, entry in enumerate(entries):
        member = Source(source.file, (*source.members, (index, entry.filename)), named=False, size=entry.file_size)
        if not entry.filename.endswith("/") and not _is_system_file(member.name):
            members.append(member)
    if not members:
        raise InputError(source.path, "the archive is empty.")
    return sorted(members, key=lambda member: member.path)


def _check_limits(archive: Source, entries: list[zipfile.ZipInfo]) -> None:
    if len(archive.members) >= limits.ARCHIVE_DEPTH:
        raise InputError(archive.path, f"archives are nested more than {limits.ARCHIVE_DEPTH} deep.")
    if len(entries) > limits.ARCHIVE_MEMBERS:
        raise InputError(archive.path, f"the archive holds more than {limits.ARCHIVE_MEMBERS:,} files.")
    # Entries can overlap, and so claim more packed bytes than the archive has.
    packed = min(archive.size, sum(entry.compress_size for entry in entries))
    unpacked = sum(entry.file_size for entry in entries)
    # Size alone is no reason to refuse an archive, since its members are read one at a time.
    if unpacked > max(limits.RATIO_FREE_BYTES, packed * limits.PACKING_RATIO):
        check_packing(packed=packed, unpacked=unpacked, path=archive.path)
