"""Paths on disk: wildcards, the files under a folder, and questions that never raise."""

import glob
import os
from functools import cache
from pathlib import Path


def is_file(path: str) -> bool:
    """False for a path that cannot be looked at, for which pathlib raises up to Python 3.13."""
    return os.path.isfile(path)  # noqa: PTH113


def is_folder(path: str) -> bool:
    """False for a path that cannot be looked at, as with `is_file`."""
    return os.path.isdir(path or ".")  # noqa: PTH112


class RealPaths:
    """os.path.realpath for many files, which looks at each folder once. Keep it no longer than one search."""

    def __init__(self) -> None:
        self._of_folder = cache(os.path.realpath)

    def __call__(self, file: str) -> str:
        folder, name = os.path.split(file)
        # Windows has other spellings of a name too, such as another case.
        if os.name == "nt" or os.path.islink(file):  # noqa: PTH114
            return os.path.realpath(file)
        return os.path.join(self._of_folder(folder), name)  # noqa: PTH118


def expand(path: str) -> list[str]:
    """The paths that a wildcard matches, since Windows shells leave that to the program.

    A path that exists, or that matches nothing, is returned as it is. Brackets are a set of characters only where
    they are no folder's name and, so taken, match something.
    """
    if os.path.lexists(path) or not any(sign in path for sign in "*?["):
        return [path]
    for pattern in (_with_literal_folders(path), path.replace("[", "[[]")):
        if matches := glob.glob(pattern, recursive=True):  # noqa: PTH207
            return sorted(matches)
    return [path]


def _with_literal_folders(pattern: str) -> str:
    """The pattern with the folders at its start that exist taken as they are spelled, as in `Reports [2025]/*`."""
    for end in range(len(pattern) - 1, 0, -1):
        if pattern[end] in (os.sep, os.altsep) and os.path.lexists(pattern[:end]):
            return glob.escape(pattern[:end]) + pattern[end:]
    return pattern


def files_under(top: str) -> tuple[list[str], list[OSError]]:
    """The files under a folder, and the errors of folders that cannot be listed.

    Hidden folders are left out, and so is the half-written output of a command that was killed.
    """
    files: list[str] = []
    faults: list[OSError] = []
    # Links are followed, and one may lead back to a folder above it.
    visited = set()
    for folder, subfolders, names in os.walk(top, onerror=faults.append, followlinks=True):
        visited.add(os.path.realpath(folder))
        subfolders[:] = [
            name
            for name in subfolders
            if not name.startswith((".", "~$")) and os.path.realpath(Path(folder, name)) not in visited
        ]
        prefix = str(Path(folder, "_")).removesuffix("_")
        files += [prefix + name for name in names if not is_system_file(name)]
    return files, faults


def is_system_file(name: str) -> bool:
    """Excel's lock files and the system's own, which carry the names of reports but none of their contents."""
    return name.startswith(("~$", "._", ".~lock.")) or name in (".DS_Store", "Thumbs.db", "desktop.ini")
