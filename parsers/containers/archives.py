"""Archives of several files. A zip is read as it is, a tar as a zip of the same files, and any other is refused."""

from __future__ import annotations

import copy
import io
import posixpath
import shutil
import struct
import tarfile
import warnings
import zipfile
from collections.abc import Iterator
from typing import IO, Self

from .. import limits
from ..problems import InputError
from .packing import check_packing

CONTENT_TYPES = "[Content_Types].xml"

# What marks an office document, and how the names of its main parts start: Microsoft's, OpenDocument and Apple's.
_DOCUMENT_MARKS = (CONTENT_TYPES, "mimetype", "Index/Document.iwa")
_DOCUMENT_PARTS = (
    *("xl/", "word/document", "ppt/presentation", "visio/document", "fixeddoc", "report/layout"),
    *("content.xml", "meta-inf/", "index/document.iwa"),
)
_OTHER_ARCHIVES = {
    b"7z\xbc\xaf\x27\x1c": "a 7-Zip archive",
    b"Rar!\x1a\x07": "a RAR archive",
    b"\x28\xb5\x2f\xfd": "a Zstandard file",
    b"\x04\x22\x4d\x18": "an LZ4 file",
    b"\x5d\x00\x00": "an LZMA file",
    b"LZIP\x01": "an lzip file",
    b"\x1f\x9d": "a .Z file",
    b"MSCF\x00": "a cabinet archive",
    b"PK\x07\x08": "one part of a split zip archive",
}
_ENCRYPTED_SUFFIXES = (".gpg", ".pgp", ".age")
_LOCAL_HEADER = struct.Struct("<4s2xH6xIII")
_SIZES_FOLLOW = 0x08
_IN_ZIP64_FIELD = 0xFFFFFFFF


def is_tar(head: bytes) -> bool:
    """Whether a file starts with a tar header. The oldest kind, V7, has no mark, and is known by its checksum."""
    if b"\0" not in head[:257]:
        return False
    if head[257:263] in (b"ustar\x00", b"ustar "):
        return True
    try:
        tarfile.TarInfo.frombuf(head[: tarfile.BLOCKSIZE], "utf-8", "replace")
    except tarfile.HeaderError:
        return False
    return True


def is_office_document(names: list[str], *, is_named_as_one: bool) -> bool:
    """Whether a zip with these entries is one document. A mark alone is not enough: .NET puts one in any archive."""
    marks = [name for name in names if name in _DOCUMENT_MARKS]
    if not marks:
        return False
    has_parts = any(name.replace("\\", "/").lower().startswith(_DOCUMENT_PARTS) for name in names)
    return has_parts or is_named_as_one or marks == names


def refuse_other_archive(head: bytes, name: str, path: str) -> None:
    """Raise InputError for an archive that cannot be opened. It may hold reports, so it is never skipped."""
    for magic, kind in _OTHER_ARCHIVES.items():
        if head.startswith(magic):
            raise InputError(path, f"it is {kind}, which Tieout cannot open. Unpack it, or pack its files as a .zip.")
    if head.startswith(b"-----BEGIN PGP MESSAGE") or (
        name.lower().endswith(_ENCRYPTED_SUFFIXES) and not head.isascii()
    ):
        raise InputError(path, "it is encrypted, so Tieout cannot open it. Decrypt it first.")


def check_member_count(count: int, path: str) -> None:
    if count > limits.ARCHIVE_MEMBERS:
        raise InputError(path, f"the archive holds more than {limits.ARCHIVE_MEMBERS:,} files.")


def current_entry(archive: zipfile.ZipFile, index: int) -> zipfile.ZipInfo:
    """An entry with the size and checksum that stand before its data, where the archive's directory has older ones.

    A program that rewrites a member may leave the directory stale. The data must still match its checksum.
    """
    entry = archive.infolist()[index]
    assert archive.fp is not None
    archive.fp.seek(entry.header_offset)
    magic, flags, checksum, packed, size = _LOCAL_HEADER.unpack(archive.fp.read(_LOCAL_HEADER.size))
    is_stated = (
        magic == b"PK\x03\x04" and not flags & _SIZES_FOLLOW and packed and _IN_ZIP64_FIELD not in (packed, size)
    )
    if is_stated and checksum not in (0, entry.CRC):
        entry = copy.copy(entry)
        entry.CRC, entry.compress_size, entry.file_size = checksum, packed, size
    return entry


def tar_as_zip(stream: IO[bytes], size: int, path: str) -> bytes:
    """The files of a tar archive that is stored in `size` bytes, packed one by one.

    Reports are read by day, not in the archive's order, and a packed tar can only be read from its start.
    """
    repacked = io.BytesIO()
    total = 0
    with (
        tarfile.open(fileobj=stream, mode="r|", tarinfo=_WholeHeader, encoding="utf-8", errors="replace") as tar,
        zipfile.ZipFile(repacked, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive,
        # Of a name that is in the archive twice, both files are read.
        warnings.catch_warnings(action="ignore"),
    ):
        for count, member in enumerate(tar, 1):
            check_member_count(count, path)
            name = member.name.removeprefix("./")
            if member.isfile() and (contents := tar.extractfile(member)):
                total += member.size
                check_packing(packed=size, unpacked=total, path=path)
                with archive.open(name, "w") as packed:
                    shutil.copyfileobj(contents, packed)
        for name in _links_that_lead_out(tar.getmembers()):
            # Kept as an empty file, so that a report that is only linked to is missed aloud.
            archive.writestr(name, b"")
        # This also reaches the checksum of a packed tar, which is at its very end.
        while rest := tar.fileobj.read(tarfile.RECORDSIZE):
            if rest.strip(b"\0"):
                cause = "more follows the archive's end, as when two are joined. Give each alone, or unpack it."
                raise InputError(path, cause)
    return repacked.getvalue()


def _links_that_lead_out(members: list[tarfile.TarInfo]) -> Iterator[str]:
    """The names of the links to what the archive lacks. Any other link is a second name for what is read anyway."""
    held = {posixpath.normpath(member.name) for member in members if member.isfile() or member.isdir()}
    for member in members:
        if member.issym() or member.islnk():
            folder = posixpath.dirname(member.name) if member.issym() else ""
            if posixpath.normpath(posixpath.join(folder, member.linkname)) not in held:
                yield member.name.removeprefix("./")


class _WholeHeader(tarfile.TarInfo):
    """`tarfile` takes a damaged or missing header for the archive's end, which would lose the files after it."""

    @classmethod
    def fromtarfile(cls, tar: tarfile.TarFile) -> Self:
        try:
            return super().fromtarfile(tar)
        except tarfile.HeaderError as error:
            if isinstance(error, tarfile.EOFHeaderError):  # type: ignore[attr-defined]
                raise
            raise tarfile.ReadError(str(error)) from None
