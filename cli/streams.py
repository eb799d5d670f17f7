"""Standard output and standard error, whose troubles must not become a command's."""

from __future__ import annotations

import codecs
import errno
import io
import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager, redirect_stderr, redirect_stdout, suppress
from typing import Any, BinaryIO, TextIO

# Writing to a pipe that nobody reads any more. Windows reports that as EINVAL.
_READER_GONE = (errno.EPIPE, errno.EINVAL, errno.ECONNRESET)
_SPELL_OUT = "tieout-spell-out"
_SIGNS = {"\u2260": "!=", "\u2264": "<=", "\u2265": ">=", "\u00d7": "*", "\u00f7": "/", "\u2212": "-"}


def _spell_out(error: UnicodeError) -> tuple[str, int]:
    """For a character that the encoding lacks: its sign in ASCII, or else its code. A "?" would change the meaning."""
    assert isinstance(error, UnicodeEncodeError)
    character = error.object[error.start]
    return _SIGNS.get(character, ascii(character)[1:-1]), error.start + 1


codecs.register_error(_SPELL_OUT, _spell_out)


class _Outlet(io.RawIOBase):
    """Passes bytes on to a pipe or a file. It never raises: after a failure it drops whatever else comes."""

    def __init__(self, target: BinaryIO, failures: list[OSError]) -> None:
        self._target = target
        self._failures = failures
        self._is_dropping = False

    def writable(self) -> bool:
        return True

    def write(self, data: Any) -> int:
        if not self._is_dropping:
            try:
                # An unbuffered target may take only a part, and is then called again with the rest.
                taken = self._target.write(data)
                self._target.flush()
            except OSError as error:
                self._give_up(error)
            else:
                return taken
        return len(data)

    def _give_up(self, error: OSError) -> None:
        self._is_dropping = True
        if error.errno not in _READER_GONE:
            self._failures.append(error)
        # Python flushes the target once more as it exits, and would change the exit code if that failed.
        with suppress(OSError), open(os.devnull, "wb") as nowhere:  # noqa: PTH123
            os.dup2(nowhere.fileno(), self._target.fileno())


def _guarded(stream: TextIO | None, failures: list[OSError]) -> TextIO:
    if stream is None:
        # It was closed before the command began.
        return io.TextIOWrapper(io.BytesIO(), "utf-8", _SPELL_OUT)
    if not isinstance(stream, io.TextIOWrapper):
        return stream
    if stream.isatty():
        stream.reconfigure(errors=_SPELL_OUT)
        return stream
    outlet = io.BufferedWriter(_Outlet(stream.buffer, failures))
    return io.TextIOWrapper(outlet, stream.encoding, _SPELL_OUT, line_buffering=True)


@contextmanager
def guarded_streams() -> Iterator[None]:
    """Within the block, printing cannot fail, so a command always gets to write its files.

    A reader that has seen enough, such as `head`, changes nothing. Any other failure of standard output, such as a
    full disk, is reported at the end, with exit code 2.
    """
    failures: list[OSError] = []
    with redirect_stdout(_guarded(sys.stdout, failures)), redirect_stderr(_guarded(sys.stderr, [])):
        try:
            yield
        finally:
            sys.stdout.flush()
            for error in failures:
                sys.stderr.write(f"tieout: standard output cannot be written: {error.strerror or error}.\n")
            sys.stderr.flush()
            if failures:
                sys.exit(2)
