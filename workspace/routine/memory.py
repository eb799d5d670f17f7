"""What the run before had, in plain text in log/. It is not in the cache, since deleting that must change nothing."""

import hashlib
import json
from collections.abc import Iterator, Mapping
from contextlib import suppress
from pathlib import Path

import msgspec

from ...books.review.model import Memory, Remembered
from .folder import LOG

FILE_NAME = "last-run.json"
_FORMAT = 1


class _Stored(msgspec.Struct, kw_only=True):
    format: int = _FORMAT
    files: dict[str, str] = {}
    findings: list[str] = []
    errors: list[Remembered] = []


def memory_path(root: Path) -> Path:
    return root / LOG / FILE_NAME


def read_memory(root: Path) -> Memory:
    """With no record that can be read, everything is new."""
    with suppress(OSError, ValueError, msgspec.ValidationError, RecursionError):
        stored = msgspec.convert(json.loads(memory_path(root).read_bytes()), _Stored)
        if stored.format == _FORMAT:
            return Memory(frozenset(stored.findings), stored.files, {error.id: error for error in stored.errors})
    return Memory()


def memory_text(memory: Memory) -> bytes:
    """The standard encoder, since a file's name need not be valid Unicode."""
    stored = _Stored(files=dict(memory.files), findings=sorted(memory.ids), errors=list(memory.errors.values()))
    return json.dumps(msgspec.to_builtins(stored), indent=1).encode() + b"\n"


def checksum_of(digests: Mapping[str, str]) -> str:
    """The SHA-256 of the list that `sha256sum` would print for these files, in the order of their paths."""
    return hashlib.sha256(b"".join(sum_lines(digests))).hexdigest()


def sum_lines(digests: Mapping[str, str]) -> Iterator[bytes]:
    portable = {path.replace("\\", "/"): digest for path, digest in digests.items()}
    for path in sorted(portable):
        yield f"{portable[path]}  {path}\n".encode(errors="surrogateescape")
