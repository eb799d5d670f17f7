"""Writing outputs completely or not at all, and never over an input."""

import errno
import os
import re
import secrets
import shutil
from collections.abc import Collection, Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import BinaryIO

from ..parsers.containers.sources import expand
from ..specs import TieoutError

_REPORT = re.compile(rb'(?:\xef\xbb\xbf)?"?C"?[,;\t]')


class OutputError(TieoutError):
    """An output that cannot be written."""


@contextmanager
def _plain_errors(path: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        message = f"{path}: it cannot be written: {error.strerror or error}."
        if error.errno in (errno.EACCES, errno.EBUSY):
            message += " If it is open in Excel or another program, close it."
        raise OutputError(message) from None


def _draft_path(target: Path) -> Path:
    target.parent.mkdir(parents=True, exist_ok=True)
    return target.with_name(f"~${secrets.token_hex(4)}.tmp")


@contextmanager
def new_file(path: str | os.PathLike[str], *, replace: bool = True) -> Iterator[BinaryIO]:
    """A binary stream to a file that takes its name only once the `with` block ends without an error.

    Any OSError in the block becomes an OutputError about `path`, so read inputs before it. This does not know which
    files are inputs: call `refuse_inputs` first.
    """
    given = Path(path)
    with _plain_errors(given):
        if given.exists() and not given.is_file():
            # A device or a pipe cannot be replaced, and a folder raises the right error.
            with given.open("wb") as stream:
                yield stream
            return
        if given.exists() and not replace:
            raise OutputError(f"{given} exists already. Choose another name, or pass --force to replace it.")
        if given.exists() and not os.access(given, os.W_OK):
            raise PermissionError(errno.EACCES, os.strerror(errno.EACCES))
        target = given.resolve()
        draft = _draft_path(target)
        try:
            with draft.open("xb") as stream:
                yield stream
            if target.exists():
                shutil.copymode(target, draft)
            draft.replace(target)
        finally:
            draft.unlink(missing_ok=True)


def require_new_folder(path: str | os.PathLike[str]) -> None:
    """Raise OutputError unless `path` is free or an empty folder. Call it before slow work, to fail early."""
    given = Path(path)
    with _plain_errors(given):
        if given.exists() and (not given.is_dir() or any(given.iterdir())):
            raise OutputError(f"{given} exists already, and is never overwritten. Choose a new folder.")


@contextmanager
def new_folder(path: str | os.PathLike[str]) -> Iterator[Path]:
    """A folder to fill, whose contents reach `path` only once the `with` block ends without an error.

    The folder that is yielded has a temporary name, which must not be written into any output.
    """
    require_new_folder(path)
    with _plain_errors(Path(path)):
        target = Path(path).resolve()
        draft = _draft_path(target)
        draft.mkdir()
        try:
            yield draft
            if target.exists():
                # The empty folder stays: someone's shell may be in it.
                for entry in list(draft.iterdir()):
                    entry.rename(target / entry.name)
            else:
                draft.rename(target)
        finally:
            shutil.rmtree(draft, ignore_errors=True)


def refuse_inputs(outputs: Iterable[str], inputs: Iterable[str], skipped: Collection[str] = ()) -> None:
    """Raise OutputError if writing `outputs` would destroy an input, a report or another of the outputs.

    `inputs` are as the user gave them: files, folders, wildcards or members of archives. Every file in an input
    folder counts as an input unless it is in `skipped`, as the output of an earlier command would be.
    """
    targets = [Path(output) for output in outputs if _is_file_output(output)]
    if len({target.resolve() for target in targets}) < len(targets):
        raise OutputError("two outputs have the same path.")
    input_paths = _paths_on_disk(inputs)
    skipped_paths = {Path(path).resolve() for path in skipped}
    for target in filter(Path.exists, targets):
        with _plain_errors(target), target.open("rb") as file:
            is_report = _REPORT.match(file.read(64))
        if _is_input(target, input_paths, skipped_paths):
            raise OutputError(f"{target} is also an input, so nothing was written. Choose another output path.")
        if is_report:
            # Most likely the output's name was forgotten, and a wildcard supplied it.
            raise OutputError(f"{target} is an ISO's report, so nothing was written. Choose another output path.")


def _is_file_output(output: str) -> bool:
    """Standard output, devices and pipes hold nothing that could be lost."""
    if output == "-":
        return False
    return Path(output).is_file() or not Path(output).exists()


def _paths_on_disk(inputs: Iterable[str]) -> list[Path]:
    paths: list[Path] = []
    for given in inputs:
        archive, _, _ = given.partition("!")
        paths += map(Path, [*expand(given), archive])
    return paths


def _is_input(target: Path, input_paths: Iterable[Path], skipped_paths: Collection[Path]) -> bool:
    resolved = target.resolve()
    for path in filter(Path.exists, input_paths):
        if path.resolve() in resolved.parents and resolved not in skipped_paths:
            return True
        if target.samefile(path):
            return True
    return False
