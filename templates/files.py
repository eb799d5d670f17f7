"""Writing outputs whole or not at all, and never over an input."""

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
        advice = (
            " If it is open in Excel or another program, close it."
            if error.errno in (errno.EACCES, errno.EBUSY)
            else ""
        )
        raise OutputError(f"{path}: it cannot be written: {error.strerror or error}.{advice}") from None


def _beside(target: Path) -> Path:
    target.parent.mkdir(parents=True, exist_ok=True)
    return target.with_name(f"~${secrets.token_hex(4)}.tmp")


@contextmanager
def new_file(path: str | os.PathLike[str], *, replace: bool = True) -> Iterator[BinaryIO]:
    """A file that takes its name only once it is complete."""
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
        draft = _beside(target)
        try:
            with draft.open("xb") as stream:
                yield stream
            if target.exists():
                shutil.copymode(target, draft)
            draft.replace(target)
        finally:
            draft.unlink(missing_ok=True)


def require_new_folder(path: str | os.PathLike[str]) -> None:
    given = Path(path)
    with _plain_errors(given):
        if given.exists() and (not given.is_dir() or any(given.iterdir())):
            raise OutputError(f"{given} exists already, and is never overwritten. Choose a new folder.")


@contextmanager
def new_folder(path: str | os.PathLike[str]) -> Iterator[Path]:
    """A folder to fill, which takes its name only once it is complete."""
    require_new_folder(path)
    with _plain_errors(Path(path)):
        target = Path(path).resolve()
        draft = _beside(target)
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
    """An output may not be an input, a file in an input folder that was not `skipped`, or another output."""
    targets = [
        Path(output) for output in outputs if output != "-" and (Path(output).is_file() or not Path(output).exists())
    ]
    if len({target.resolve() for target in targets}) < len(targets):
        raise OutputError("two outputs have the same path.")
    given = [Path(found) for path in inputs for found in (*expand(path), path.partition("!")[0])]
    passed_over = {Path(path).resolve() for path in skipped}
    for target in filter(Path.exists, targets):
        with _plain_errors(target), target.open("rb") as file:
            is_report = _REPORT.match(file.read(64))
        for path in filter(Path.exists, given):
            inside = path.resolve() in target.resolve().parents and target.resolve() not in passed_over
            if inside or target.samefile(path):
                raise OutputError(f"{target} is also an input, so nothing was written. Choose another output path.")
        if is_report:
            # Most likely the output's name was forgotten, and a wildcard supplied it.
            raise OutputError(f"{target} is an ISO's report, so nothing was written. Choose another output path.")
