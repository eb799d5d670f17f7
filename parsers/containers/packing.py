"""Undoing gzip, bzip2 and xz a little at a time, within the limits on size."""

from __future__ import annotations

import bz2
import gzip
import io
import lzma
from collections.abc import Callable
from typing import IO, Any

from .. import limits
from ..problems import InputError

ZIP_MAGIC = (b"PK\x03\x04", b"PK\x05\x06")
PACKED_SUFFIXES = (".gz", ".bz2", ".xz")
MAGIC_BYTES = 10

_PACKED_CHUNK = 1 << 16
_BZIP2_MAGIC = tuple(b"BZh%d%b" % (level, block) for level in range(1, 10) for block in (b"1AY&SY", b"\x17rE8P\x90"))
_UNPACKERS: dict[tuple[bytes, ...], Callable[[Any], Any]] = {
    (b"\x1f\x8b",): gzip.open,
    _BZIP2_MAGIC: lambda stream: _JoinedStreams(stream, bz2.BZ2Decompressor),
    (b"\xfd7zXZ\x00",): lambda stream: _JoinedStreams(stream, lzma.LZMADecompressor),
}


def check_packing(packed: int, unpacked: int, path: str) -> None:
    """Raise InputError if `packed` bytes unpack to so many that they could exhaust the memory."""
    if unpacked > limits.UNPACKED_BYTES:
        raise InputError(path, f"it unpacks to more than the limit of {limits.UNPACKED_BYTES:,} bytes.")
    if unpacked > max(limits.RATIO_FREE_BYTES, packed * limits.PACKING_RATIO):
        raise InputError(path, f"it unpacks to more than the limit of {limits.PACKING_RATIO} times its packed size.")


def nested_too_deep(path: str) -> InputError:
    return InputError(path, f"archives are nested more than {limits.ARCHIVE_DEPTH} deep.")


def is_packed(head: bytes) -> bool:
    return any(map(head.startswith, _UNPACKERS))


def unpacked(stream: IO[bytes], size: int, path: str) -> IO[bytes]:
    """What is inside a buffered stream of `size` bytes, however many times it was packed. The caller closes `stream`.

    Reading the result raises InputError as soon as it passes a limit.
    """
    for _ in range(limits.ARCHIVE_DEPTH + 1):
        head = stream.peek(MAGIC_BYTES)  # type: ignore[attr-defined]
        unpack = next((unpack for magic, unpack in _UNPACKERS.items() if head.startswith(magic)), None)
        if unpack is None:
            return stream
        stream = io.BufferedReader(_Measured(unpack(stream), size, path))
    raise nested_too_deep(path)


class _JoinedStreams:
    """A bzip2 or xz file, which may be several packed streams in a row, with zeros between them.

    `bz2.open` and `lzma.open` take a later stream that is damaged or padded for the file's end, and lose the rest.
    """

    def __init__(self, stream: IO[bytes], new: Callable[[], bz2.BZ2Decompressor | lzma.LZMADecompressor]) -> None:
        self._stream, self._new = stream, new
        self._unpacker = new()

    def read(self, size: int) -> bytes:
        """`size` bytes, or fewer at the file's end."""
        parts = []
        while size and (packed := self._next_input()) is not None:
            parts.append(self._unpacker.decompress(packed, size))
            size -= len(parts[-1])
        return b"".join(parts)

    def _next_input(self) -> bytes | None:
        """None after the last stream."""
        if self._unpacker.eof:
            packed = self._unpacker.unused_data
            while not packed.strip(b"\0"):
                packed = self._stream.read(_PACKED_CHUNK)
                if not packed:
                    return None
            self._unpacker = self._new()
            return packed.lstrip(b"\0")
        if not self._unpacker.needs_input:
            return b""
        packed = self._stream.read(_PACKED_CHUNK)
        if not packed:
            raise EOFError("it ends in the middle of its data")
        return packed


class _Measured(io.RawIOBase):
    """An unpacker's output, counted, since no packed file states its true size."""

    def __init__(self, stream: IO[bytes], packed: int, path: str) -> None:
        self._stream, self._packed, self._path = stream, packed, path
        self._count = 0

    def readable(self) -> bool:
        return True

    def readinto(self, buffer: Any) -> int:
        data = self._stream.read(len(buffer))
        self._count += len(data)
        check_packing(packed=self._packed, unpacked=self._count, path=self._path)
        buffer[: len(data)] = data
        return len(data)
