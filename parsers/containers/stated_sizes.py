"""What a packed file or a zip archive says of its own size, so that one past a limit is refused without being read."""

import io
import struct
import zlib
from collections.abc import Iterator
from typing import IO

from .. import limits

_SAMPLE_BYTES = 1 << 20
_MOST_SAMPLED = 1 << 25
_XZ_FOOTER = struct.Struct("<4xI2x2s")
# Zip64's end record and its locator, which stand just before the usual end record.
_ZIP64_END = struct.Struct("<4s28xQ16x4s16x")
_LONGEST_ZIP_END = 22 + 0xFFFF


def stated_unpacked_size(file: IO[bytes], size: int) -> int:
    """The least that a gzip or xz file of `size` bytes says it unpacks to, or else 0. It is left at its start."""
    head = file.read(6)
    stated = 0
    if head.startswith(b"\x1f\x8b"):
        stated = _of_gzip(file, size)
    elif head == b"\xfd7zXZ\x00":
        stated = _of_xz(file, size)
    file.seek(0)
    return stated


def _of_gzip(file: IO[bytes], size: int) -> int:
    """A file that is cut off ends in any four bytes, so they count only as far as its start bears them out."""
    stated = int.from_bytes(_tail(file, 4), "little")
    if stated <= limits.UNPACKED_BYTES:
        return 0
    file.seek(0)
    sample, unpacker = file.read(_SAMPLE_BYTES), zlib.decompressobj(wbits=31)
    unpacked = len(unpacker.decompress(sample, _MOST_SAMPLED))
    used = len(sample) - len(unpacker.unconsumed_tail) - len(unpacker.unused_data)
    return min(stated, size * unpacked // max(used, 1))


def _of_xz(file: IO[bytes], size: int) -> int:
    """The index before the footer has a zero, the count of blocks, and each block's packed and unpacked size."""
    words, magic = _XZ_FOOTER.unpack(_tail(file, _XZ_FOOTER.size).rjust(_XZ_FOOTER.size))
    length = 4 * (words + 1)
    if magic != b"YZ" or length > min(size, _SAMPLE_BYTES):
        return 0
    index = _tail(file, length + _XZ_FOOTER.size)[:length]
    if zlib.crc32(index[:-4]) != int.from_bytes(index[-4:], "little"):
        return 0
    return sum(list(_xz_numbers(index[:-4]))[3::2])


def _xz_numbers(data: bytes) -> Iterator[int]:
    number = shift = 0
    for byte in data:
        number |= (byte & 0x7F) << shift
        shift = min(shift + 7, 63)
        if byte < 0x80:
            yield number
            number = shift = 0


def stated_member_count(archive: IO[bytes]) -> int:
    """The entries that a zip archive says it has. 0 unless it is a Zip64 archive, as one of over 65,535 must be."""
    tail = _tail(archive, _ZIP64_END.size + _LONGEST_ZIP_END)
    start = tail.rfind(b"PK\x05\x06") - _ZIP64_END.size
    if start < 0:
        return 0
    magic, count, locator = _ZIP64_END.unpack_from(tail, start)
    return int(count) if (magic, locator) == (b"PK\x06\x06", b"PK\x06\x07") else 0


def _tail(file: IO[bytes], length: int) -> bytes:
    file.seek(max(file.seek(0, io.SEEK_END) - length, 0))
    return file.read()
