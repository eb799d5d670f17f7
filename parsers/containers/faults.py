"""Why a file could not be read. A passing fault, such as a lock, is the computer's and not the file's."""

import lzma
import struct
import tarfile
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar

from ..problems import InputError

_DAMAGE = (
    zipfile.BadZipFile,
    tarfile.TarError,
    zlib.error,
    lzma.LZMAError,
    struct.error,
    EOFError,
    ValueError,
    OverflowError,
)
_FAULTS: ContextVar[list[InputError] | None] = ContextVar("passing_faults", default=None)


def out_of_memory(path: str) -> InputError:
    return _passing_fault(path, "there was not enough memory to read it. Close other programs, or split the file.")


@contextmanager
def plain_errors(path: str) -> Iterator[None]:
    try:
        yield
    except (*_DAMAGE, OSError) as error:
        # gzip and bz2 report damage as an OSError with no number.
        if isinstance(error, OSError) and error.errno is not None:
            raise _passing_fault(path, f"it cannot be read: {error.strerror or error}.") from None
        raise InputError(path, f"the archive is corrupt or cut off ({error}). Download it again.") from None
    except RuntimeError:
        raise InputError(path, "the archive is encrypted or packed in an unusual way. Unpack it.") from None
    except MemoryError:
        raise out_of_memory(path) from None


def _passing_fault(path: str, cause: str) -> InputError:
    fault, watched = InputError(path, cause), _FAULTS.get()
    if watched is not None:
        watched.append(fault)
    return fault


@contextmanager
def watching_for_passing_faults() -> Iterator[list[InputError]]:
    """The list gains each one that is met inside the block, even one that is caught and never reported."""
    faults: list[InputError] = []
    token = _FAULTS.set(faults)
    try:
        yield faults
    finally:
        _FAULTS.reset(token)
