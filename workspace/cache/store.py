"""The cache's files. Nothing here raises: what cannot be read is absent, and what cannot be written is not kept."""

import hashlib
import os
import re
import time
import zlib
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

_DAY_SECONDS = 86_400
_UNUSED_DAYS = 35
_CHECKSUM_BYTES = 32
_OWN_FILE = re.compile(r"[0-9a-f]{64}(\.[0-9a-f]{16}\.partial)?")


@dataclass(frozen=True)
class Store:
    """One file for each entry, named by its key, which is a SHA-256 in hexadecimal."""

    folder: str

    def read(self, key: str) -> bytes | None:
        path = Path(self.folder, key)
        try:
            with path.open("rb") as file:
                checksum, packed = file.read(_CHECKSUM_BYTES), file.read()
                last_used = os.fstat(file.fileno()).st_mtime
            if checksum != _checksum(key, packed):
                return None
            content = zlib.decompress(packed)
        except (OSError, MemoryError, zlib.error):
            return None
        if time.time() - last_used > _DAY_SECONDS:
            with suppress(OSError):
                os.utime(path)
        return content

    def write(self, key: str, content: bytes) -> None:
        """An entry takes its name only when whole. One that a power cut spoils later fails its checksum."""
        partial = Path(self.folder, f"{key}.{os.urandom(8).hex()}.partial")
        try:
            packed = zlib.compress(content, 1)
            partial.parent.mkdir(parents=True, exist_ok=True)
            with partial.open("xb") as file:
                file.write(_checksum(key, packed) + packed)
            partial.replace(partial.with_name(key))
        except (OSError, MemoryError):
            with suppress(OSError):
                partial.unlink()

    def remove_unused(self) -> None:
        """Entries that no run has read for weeks, and what a killed run left half written. No other file is touched."""
        now = time.time()
        with suppress(OSError), os.scandir(self.folder) as files:
            for file in files:
                if name := _OWN_FILE.fullmatch(file.name):
                    days = 1 if name[1] else _UNUSED_DAYS
                    with suppress(OSError):
                        if now - file.stat(follow_symlinks=False).st_mtime > days * _DAY_SECONDS:
                            Path(file).unlink()


def _checksum(key: str, packed: bytes) -> bytes:
    """With the key, so that an entry under another's name is refused."""
    return hashlib.sha256(key.encode() + packed).digest()
