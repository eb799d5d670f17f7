"""Digests of what a result rests on: the input files, the user's specs and Tieout itself."""

import hashlib
import os
import sys
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import TypeVar

from ...parsers.containers.sources import FileAnswers, Source
from ...specs import Library, TieoutError, library_of
from ...specs.files import read_spec_files
from ..settings import Settings

T = TypeVar("T")

_CODE_FOLDERS = ("specs", "parsers", "validators", "books", "workspace")
_DISTRIBUTIONS = ("tieout", "msgspec", "numpy", "pyarrow", "python-calamine", "tzdata", "xlrd")
_CHUNK = 1 << 20
# No path has this character.
ROOT_MARK = "\0"


class FileDigests:
    """The files on disk that the survey found. `states` are as on `Source`, and from before anything was read.

    Contents are always read. A size and a time stamp can stay the same through an edit, and so prove nothing.
    """

    def __init__(self) -> None:
        self.states: dict[str, tuple[int, ...]] = {}
        self._digests: dict[str, str | None] = {}

    def noting(self, answers: FileAnswers) -> FileAnswers:
        """`answers`, which also adds each file that it is asked about."""

        def noted(source: Source, question: object, work_out: Callable[[], T]) -> T:
            self.states.setdefault(source.file, source.state)
            return answers(source, question, work_out)

        return noted

    def of(self, file: str) -> str | None:
        """Its SHA-256 when that was first asked for. None if it could not be read."""
        if file not in self._digests:
            self._digests[file] = file_digest(file)
        return self._digests[file]

    def by_path(self, root: str) -> dict[str, str]:
        """By each file's path as findings show it. One that cannot be read is left out."""
        digests = {Source(file, root=root).path: self.of(file) for file in self.states}
        return {path: digest for path in sorted(digests) if (digest := digests[path])}


def file_digest(file: str) -> str | None:
    digest = hashlib.sha256()
    try:
        with open(file, "rb", buffering=0) as stream:  # noqa: PTH123
            while chunk := stream.read(_CHUNK):
                digest.update(chunk)
    except OSError:
        return None
    return digest.hexdigest()


def from_root(file: str, root: str) -> str:
    """A file's path in a form that stays the same when the folder `root` is moved."""
    if root and file.startswith(root + os.sep):
        return ROOT_MARK + file.removeprefix(root)
    return file


def specs_digest(settings: Settings, library: Library) -> str | None:
    """Of the user's specs and markets. None if they are no longer those that `library` was made from."""
    with suppress(TieoutError, OSError):
        files = read_spec_files(settings.specs)
        if library_of(settings.specs) is library:
            texts = [(from_root(str(file.absolute), settings.root), file.text) for file in files]
            return hashlib.sha256(ascii(texts).encode()).hexdigest()
    return None


@cache
def product_digest() -> str:
    """Of the code, the built-in specs and the libraries that read and reckon. A version number alone may not change."""
    digest = hashlib.sha256(ascii([sys.version_info[:2], os.sep, *map(_version_of, _DISTRIBUTIONS)]).encode())
    home = Path(__file__).parents[2]
    for top in _CODE_FOLDERS:
        for folder, subfolders, names in os.walk(home / top):
            subfolders[:] = sorted(set(subfolders) - {"__pycache__"})
            for name in sorted(names):
                digest.update(f"{name} {file_digest(f'{folder}{os.sep}{name}')}".encode())
    return digest.hexdigest()


def _version_of(distribution: str) -> str:
    from importlib import metadata

    try:
        return metadata.version(distribution)
    except metadata.PackageNotFoundError:
        return ""
