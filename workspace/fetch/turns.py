"""One fetch at a time in a workspace. The system frees the lock of a fetch that is killed."""

import errno
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from ...specs import TieoutError
from ..routine.folder import LOG

SECONDS_TO_WAIT = 600.0


@contextmanager
def turn_to_fetch(root: Path) -> Iterator[bool]:
    """Waits for any other fetch to end. Gives False on a drive that has no locks, where another may be at work."""
    (root / LOG).mkdir(exist_ok=True)
    give_up = time.monotonic() + SECONDS_TO_WAIT
    with (root / LOG / ".fetch.lock").open("ab") as lock:
        while True:
            try:
                _lock(lock.fileno())
            except OSError as error:
                if error.errno not in (errno.EACCES, errno.EAGAIN):
                    is_locked = False
                    break
            else:
                is_locked = True
                break
            if time.monotonic() > give_up:
                raise TieoutError(f"another fetch is still at work in {root}. Try again when it has ended.")
            time.sleep(0.2)
        yield is_locked


def _lock(descriptor: int) -> None:
    if sys.platform == "win32":
        import msvcrt

        msvcrt.locking(descriptor, msvcrt.LK_NBLCK, 1)
    else:
        import fcntl

        fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)
