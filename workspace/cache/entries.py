"""An entry's content: values to bytes and back, and whether what was just worked out may be kept."""

import hashlib
from collections.abc import Mapping
from typing import Any

import msgspec

from ...parsers.containers.sources import Source, is_as_found
from ...specs import Library
from ..settings import Settings
from .codec import Decoder, Encoder, NotStorableError
from .digests import file_digest
from .spec_parts import SpecParts
from .store import Store

# What the encoders raise for a value that they cannot hold: also a huge integer, a name that is no Unicode, a cycle.
NOT_STORABLE = (NotStorableError, OverflowError, UnicodeError, RecursionError, MemoryError)
_SMALL_ARCHIVE_BYTES = 1 << 22


class Entries:
    """The entries of one workspace's cache, as one process sees them."""

    def __init__(self, settings: Settings, library: Library) -> None:
        assert settings.cache is not None
        self.store = Store(settings.cache)
        self._root = settings.root
        self._parts = SpecParts(library)

    def key(self, *values: object) -> str | None:
        """None if one of the values cannot be held."""
        try:
            data = Encoder(self._parts, self._root, for_key=True)(values)
            return hashlib.sha256(msgspec.msgpack.encode(data)).hexdigest()
        except NOT_STORABLE:
            return None

    def encoded(self, value: object) -> bytes | None:
        """None for a value that cannot be held."""
        try:
            content = msgspec.msgpack.encode(Encoder(self._parts, self._root)(value))
            # A message that spells out where the folder is holds only while it stays there.
            bound_to = self._root if self._root and self._root.encode() in content else None
            return msgspec.msgpack.encode([bound_to, msgspec.Raw(content)])
        except NOT_STORABLE:
            return None

    def decoded(self, content: bytes | None, states: Mapping[str, tuple[int, ...]]) -> tuple[Any] | None:
        """The value alone in a tuple, since it may be None itself. `states` are as on `FileDigests`."""
        if content is None:
            return None
        try:
            bound_to, data = msgspec.msgpack.decode(content)
            if bound_to in (None, self._root):
                return (Decoder(self._parts, self._root, states)(data),)
        except Exception:
            # Whatever is wrong with an entry, the work is done again.
            return None
        return None


def still_holds(source: Source, digest: str) -> bool:
    """Whether what has just been read from a file is what had this digest.

    A large archive is read a few members at a time, and hashing it after each would take longer than the work.
    """
    if not is_as_found(source):
        return False
    _, _, size, *_ = source.state
    is_read_in_parts = bool(source.members or source.sheet) or size != source.size
    return (is_read_in_parts and size > _SMALL_ARCHIVE_BYTES) or file_digest(source.file) == digest
