"""Starting workers early, so that they load while the command itself does and while it finds its files.

This module must stay quick to import: it runs before NumPy is loaded.
"""

import os
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from importlib import import_module
from itertools import islice

# So many files are worth several processes, however small they are.
MANY_FILES = 160
_FILES_FOR_EACH_WORKER = 40


def cores() -> int:
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


@contextmanager
def head_start(paths: Iterable[str], jobs: int | None) -> Iterator[None]:
    """If the folders among `paths` hold many files, have up to `jobs` workers ready for the work inside the block.

    It changes no result. Workers that are not needed after all are stopped when the block ends.
    """
    count = _workers_wanted(paths, jobs or cores())
    if count < 2:
        yield
        return
    from .processes import spare_workers

    with spare_workers(count, prepare=_load):
        yield


def _workers_wanted(paths: Iterable[str], jobs: int) -> int:
    files = (name for path in paths for _, _, names in os.walk(path) for name in names)
    count = len(list(islice(files, max(MANY_FILES, jobs * _FILES_FOR_EACH_WORKER))))
    if count < MANY_FILES:
        return 0
    return min(jobs, count // _FILES_FOR_EACH_WORKER)


def _load() -> None:
    import_module(".tasks", __package__)
    import_module("pyarrow.csv")
