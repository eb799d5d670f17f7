"""A failure in one plain line, and a tidy end when the command is told to stop."""

import errno
import signal
import threading
import traceback
from collections.abc import Iterator
from contextlib import contextmanager

import click

# How a library that cannot be loaded for want of memory is reported, on Linux and on Windows.
_NO_ROOM_TO_LOAD = ("failed to map segment", "cannot allocate memory", "paging file is too small")


class _Terminated(BaseException):
    """No Exception, so that nothing takes it for a fault in one file and goes on to the next."""


@contextmanager
def tidy_termination() -> Iterator[None]:
    """SIGTERM still ends the process, but first unwinds the block, which removes its half-written outputs."""
    if threading.current_thread() is not threading.main_thread() or signal.getsignal(signal.SIGTERM) != signal.SIG_DFL:
        yield
        return

    def unwind(*_: object) -> None:
        # A second signal ends it at once.
        signal.signal(signal.SIGTERM, signal.SIG_DFL)
        raise _Terminated

    signal.signal(signal.SIGTERM, unwind)
    try:
        yield
    except _Terminated:
        signal.raise_signal(signal.SIGTERM)
    finally:
        signal.signal(signal.SIGTERM, signal.SIG_DFL)


def debugging() -> bool:
    return bool(click.get_current_context().meta.get("debug"))


def explain_failure(error: BaseException) -> str:
    """What to tell the user, after "tieout: ". With --debug this first prints the traceback."""
    if debugging():
        traceback.print_exception(error)
    # These two come before the imports, which need time and memory.
    if isinstance(error, KeyboardInterrupt):
        return "interrupted."
    if _is_out_of_memory(error):
        return "there was not enough memory."

    from ..specs import TieoutError
    from ..templates.text import visible

    if isinstance(error, TieoutError):
        return visible(str(error))
    if isinstance(error, OSError):
        return visible(f"{error.filename or 'output'}: {error.strerror or error}.")
    return visible(f"failed with {error!r}. Run it again with --debug, and report what that prints.")


def _is_out_of_memory(error: BaseException) -> bool:
    if isinstance(error, ImportError):
        return any(words in str(error).lower() for words in _NO_ROOM_TO_LOAD)
    if isinstance(error, OSError):
        return error.errno == errno.ENOMEM
    return isinstance(error, MemoryError)
