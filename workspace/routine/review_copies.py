"""The folder beside review.csv in which each recording first leaves its rows, in a file that nobody else writes."""

import json
import os
import secrets
import sys
import time
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager, suppress
from datetime import UTC, datetime
from pathlib import Path

from ...parsers.containers.disk import is_system_file
from ...parsers.problems import InputError
from .review_rows import COLUMNS, Cells, Row, copied_row

COPIES = "review-copies"

_LONGEST_WAIT_SECONDS = 10


def read_copies(root: Path) -> tuple[list[Row], list[InputError]]:
    """Every row that has been recorded, and the faults of copies that cannot be read."""
    rows: list[Row] = []
    faults: list[InputError] = []
    try:
        paths = sorted((root / COPIES).iterdir(), key=lambda path: path.name)
    except (FileNotFoundError, NotADirectoryError):
        return rows, faults
    except OSError as error:
        return rows, [InputError(COPIES, f"the folder cannot be read: {error.strerror}.")]
    for path in paths:
        if path.suffix != ".json" or is_system_file(path.name):
            continue
        try:
            rows += [copied_row(_cells(entry)) for entry in json.loads(path.read_bytes())]
        except OSError as error:
            faults.append(InputError(f"{COPIES}/{path.name}", f"it cannot be read: {error.strerror}."))
        except (ValueError, ArithmeticError, LookupError, TypeError, RecursionError):
            cause = "it is damaged. Restore it, or delete it if review.csv has its decisions."
            faults.append(InputError(f"{COPIES}/{path.name}", cause))
    return rows, faults


def _cells(entry: dict[str, str]) -> Cells:
    # Unlike `text.strip()`, this raises TypeError for what is not text.
    return Cells._make(str.strip(entry[column]) for column in COLUMNS)


def write_copy(root: Path, rows: Sequence[Row]) -> None:
    """The file gets its name only when it is whole. Raises OSError."""
    entries = (json.dumps(dict(zip(COLUMNS, row.cells(), strict=True)), ensure_ascii=False) for row in rows)
    path = root / COPIES / f"{datetime.now(UTC):%Y%m%d-%H%M%S}-{secrets.token_hex(6)}.json"
    partial = path.with_suffix(".part")
    path.parent.mkdir(exist_ok=True)
    try:
        with partial.open("xb") as stream:
            stream.write(("[\n" + ",\n".join(entries) + "\n]\n").encode())
            stream.flush()
            os.fsync(stream.fileno())
        partial.replace(path)
    finally:
        with suppress(OSError):
            partial.unlink()


@contextmanager
def taking_turns(root: Path) -> Iterator[None]:
    """Keep other recordings waiting, where the drive allows it. The system frees the lock of a killed process.

    This only keeps review.csv tidy. Without it a row may be written twice, which counts once.
    """
    with ExitStack() as stack:
        with suppress(OSError):
            (root / COPIES).mkdir(exist_ok=True)
            lock = stack.enter_context((root / COPIES / ".lock").open("ab"))
            deadline = time.monotonic() + _LONGEST_WAIT_SECONDS
            while not _try_lock(lock.fileno()) and time.monotonic() < deadline:
                time.sleep(0.02)
        yield


def _try_lock(descriptor: int) -> bool:
    try:
        if sys.platform == "win32":
            import msvcrt

            msvcrt.locking(descriptor, msvcrt.LK_NBLCK, 1)
        else:
            import fcntl

            fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except (BlockingIOError, PermissionError):
        return False
    return True
