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

    `named` is set when the user asked for this very file, so that it may not be skipped.
    """

    file: str
    members: tuple[tuple[int, str], ...] = ()
    sheet: str | None = None
    named: bool = True
    size: int = 0

    @property
    def path(self) -> str:
        return "!".join([self.file, *(name for _, name in self.members), *filter(None, [self.sheet])])

    @property
    def name(self) -> str:
        """The file's own name, without folders."""
        return PurePosixPath(self.members[-1][1].replace("\\", "/")).name if self.members else Path(self.file).name

    @property
    def may_be_skipped(self) -> bool:
        """Whether nothing but its contents could say that it is a report."""
        return not self.named and (self.sheet is not None or not self.name.lower().endswith(_DATA_SUFFIXES))


class Opener:
    """Reads sources, keeping the archives that they are in open. Nothing is ever unpacked to disk."""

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
                data = _gunzip(data, source) if most is None else zlib.decompressobj(wbits=31).decompress(data, most)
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
                check_packing(entry.compress_size, entry.file_size, source.path)
            with archive.open(entry) as member:
                # One byte more than it claims, so that its checksum is reached and no more is unpacked.
                return member.read(most or entry.file_size + 1)

    def archive(self, source: Source) -> zipfile.ZipFile:
        key, depth = (source.file, source.members), len(source.members)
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
    if unpacked > limits.UNPACKED_BYTES:
        raise InputError(path, f"it unpacks to more than the limit of {limits.UNPACKED_BYTES:,} bytes.")
    if unpacked > max(limits.RATIO_FREE_BYTES, packed * limits.PACKING_RATIO):
        raise InputError(path, f"it unpacks to more than the limit of {limits.PACKING_RATIO} times its packed size.")


def _gunzip(packed: bytes, source: Source) -> bytes:
    # Measured first and kept second, so that a refusal costs no memory.
    size = 0
    with gzip.open(io.BytesIO(packed)) as stream:
        while chunk := stream.read(_CHUNK):
            size += len(chunk)
            check_packing(len(packed), size, source.path)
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
    """Every file behind `paths`, each once, or why a path gave none."""
    seen: dict[str, None] = {}
    given = [found for path in paths for found in expand(os.fspath(path))]
    # Files that were asked for by name go first, so that a folder that holds them cannot have them skipped.
    for path in sorted(given, key=lambda each: Path(each).is_dir()):
        for found in _on_disk(path):
            if isinstance(found, InputError):
                yield found
            elif (real := os.path.realpath(found.file)) not in seen:
                seen[real] = None
                yield from _inside(found, opener)


def expand(path: str) -> list[str]:
    """Windows shells leave wildcards to the program."""
    if os.path.lexists(path) or not any(sign in path for sign in "*?["):
        return [path]
    return sorted(glob.glob(path, recursive=True)) or [path]  # noqa: PTH207


def _on_disk(path: str) -> Iterator[Source | InputError]:
    if not Path(path).is_dir():
        yield _file(path, named=True)
        return
    faults: list[OSError] = []
    files: list[str] = []
    visited = set()
    for folder, subfolders, names in os.walk(path, onerror=faults.append, followlinks=True):
        visited.add(os.path.realpath(folder))
        subfolders[:] = [
            name for name in subfolders if name[0] != "." and os.path.realpath(Path(folder, name)) not in visited
        ]
        files += [str(Path(folder, name)) for name in names if not _is_litter(name)]
    yield from (InputError(str(fault.filename), f"it cannot be read: {fault.strerror}.") for fault in faults)
    if not files:
        yield InputError(path, "the folder is empty.")
    yield from (_file(file, named=False) for file in sorted(files))


def _file(path: str, *, named: bool) -> Source | InputError:
    if not path or not Path(path).exists():
        return InputError(path, "there is no such file or folder.")
    if not Path(path).is_file():
        return InputError(path, "it is not an ordinary file.")
    return Source(path, named=named, size=Path(path).stat().st_size)


def _is_litter(name: str) -> bool:
    """Excel's lock files and the system's own, which carry the names of reports but none of their contents."""
    return name.startswith(("~$", "._", ".~lock.")) or name in (".DS_Store", "Thumbs.db", "desktop.ini")


def _inside(source: Source, opener: Opener) -> Iterator[Source | InputError]:
    """The source itself, or the files in it if it is a zip archive and not an office document."""
    try:
        if not opener.read(source, 512).startswith(ZIP_MAGIC):
            yield source
            return
        entries = opener.archive(source).infolist()
        if any(entry.filename in ("[Content_Types].xml", "mimetype") for entry in entries):
            yield source
            return
        if len(source.members) >= limits.ARCHIVE_DEPTH:
            raise InputError(source.path, f"archives are nested more than {limits.ARCHIVE_DEPTH} deep.")
        if len(entries) > limits.ARCHIVE_MEMBERS:
            raise InputError(source.path, f"the archive holds more than {limits.ARCHIVE_MEMBERS:,} files.")
        packed = min(source.size, sum(entry.compress_size for entry in entries))
        if sum(entry.file_size for entry in entries) > max(limits.RATIO_FREE_BYTES, packed * limits.PACKING_RATIO):
            check_packing(packed, sum(entry.file_size for entry in entries), source.path)
        members = [
            Source(source.file, (*source.members, (index, entry.filename)), named=False, size=entry.file_size)
            for index, entry in enumerate(entries)
            if not entry.filename.endswith("/")
        ]
        members = sorted((each for each in members if not _is_litter(each.name)), key=lambda each: each.path)
        if not members:
            raise InputError(source.path, "the archive is empty.")
    except InputError as error:
        yield error
        return
    for member in members:
        yield from _inside(member, opener)
