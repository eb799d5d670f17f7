"""Writing outputs completely or not at all, and never over an input."""

import errno
import io
import os
import platform
import re
import shutil
import time
import zlib
from collections.abc import Callable, Collection, Iterable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from functools import partial
from pathlib import Path
from typing import BinaryIO

from ..parsers.containers.disk import expand, is_file
from ..specs import TieoutError

_REPORT = re.compile(rb'(?:\xef\xbb\xbf)?"?C"?[,;\t]')
# On Windows these are devices, whatever suffix follows.
_RESERVED = re.compile(r"(?:con|prn|aux|nul|com[\d¹²³]|lpt[\d¹²³]) *(?:\.|$)", re.IGNORECASE)
_DRAFT = re.compile(r"~\$(?P<computer>\w{8})-(?P<process>\d{1,9})-\w{8}\.tmp")
_SECONDS_UNTIL_STALE = 3600
_LONGEST_NAME = 120
# Linux puts this folder on a volume that is otherwise empty.
_OF_NEW_VOLUME = "lost+found"
# Windows' codes for access denied, a sharing violation and a lock violation; and for a name that it does not allow.
_HELD = (5, 32, 33)
_BAD_NAME = (87, 123)
# Seconds between tries, while a virus scanner or an indexer has a file open.
_WAITS = (0.05, 0.1, 0.2, 0.4, 0.8, 1.6)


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
        elif _windows_code(error) in _BAD_NAME:
            message += ' Windows allows none of < > : " | ? * in a name.'
        raise OutputError(message) from None


def _windows_code(error: OSError) -> int | None:
    return getattr(error, "winerror", None)


def _patiently(action: Callable[[], object]) -> None:
    """Rename or remove a file. On Windows that fails while another program has it open, as a scanner does a new one."""
    for wait in _WAITS:
        try:
            action()
        except OSError as error:
            if _windows_code(error) not in _HELD:
                raise
            time.sleep(wait)
        else:
            return
    action()


def safe_name(text: str) -> str:
    """A file's name that every system allows, from text that is only a label: it never says where anything goes."""
    label = re.sub(r"[^\w.() -]", "_", text)[-_LONGEST_NAME:].strip(". ") or "file"
    if _RESERVED.match(label):
        return f"_{label}"
    return label


def _draft_path(target: Path) -> Path:
    target.parent.mkdir(parents=True, exist_ok=True)
    return target.with_name(f"~${_computer()}-{os.getpid()}-{os.urandom(4).hex()}.tmp")


def _computer() -> str:
    return f"{zlib.crc32(platform.node().encode()):08x}"


def clear_drafts(folder: Path) -> None:
    """Remove what killed commands left half written. On a shared drive, a draft may be another's work in hand."""
    for draft in folder.glob("~$*.tmp"):
        with suppress(OSError):
            name = _DRAFT.fullmatch(draft.name)
            if name is None:
                continue
            is_old = time.time() - draft.lstat().st_mtime > _SECONDS_UNTIL_STALE
            if not is_old and not (name["computer"] == _computer() and _has_ended(int(name["process"]))):
                continue
            if draft.is_dir():
                shutil.rmtree(draft)
            else:
                draft.unlink()


def _has_ended(process: int) -> bool:
    """False where that cannot be asked: on Windows, the question would end the process."""
    if os.name != "posix":
        return False
    try:
        os.kill(process, 0)
    except ProcessLookupError:
        return True
    return False


@contextmanager
def new_file(path: str | os.PathLike[str], *, replace: bool = True) -> Iterator[BinaryIO]:
    """A binary stream to a file that takes its name only once the `with` block ends without an error.

    Any OSError in the block becomes an OutputError about `path`, so read inputs before it. This does not know which
    files are inputs: call `refuse_inputs` first.
    """
    given = Path(path)
    with _plain_errors(given):
        if given.exists() and not given.is_file():
            # A device or a pipe cannot be replaced, and its reader may stop early. A folder raises the right error.
            with suppress(BrokenPipeError), given.open("wb") as stream:
                yield stream
            return
        if given.exists() and not replace:
            raise OutputError(f"{given} exists already. Choose another name, or pass --force to replace it.")
        if given.exists():
            _require_unprotected(given)
        target = given.resolve()
        if target.exists() and not os.access(target.parent, os.W_OK):
            # No draft can lie beside it, so it is written over, but only once all of it is ready.
            ready = io.BytesIO()
            yield ready
            target.write_bytes(ready.getbuffer())
            return
        draft = _draft_path(target)
        try:
            with draft.open("xb") as stream:
                yield stream
            _put_in_place(draft, target)
        finally:
            # A draft that cannot be removed must not hide why the output failed.
            with suppress(OSError):
                _patiently(draft.unlink)


def _put_in_place(draft: Path, target: Path) -> None:
    if target.exists():
        shutil.copymode(target, draft)
    try:
        _patiently(partial(draft.replace, target))
    except OSError as error:
        if error.errno not in (errno.EBUSY, errno.EXDEV):
            raise
        # The file is a mount point, as when a container is given that one file.
        shutil.copyfile(draft, target)


def _require_unprotected(path: Path) -> None:
    """A rename would replace a file that is read-only, or that `refuse_inputs` could not look into."""
    if not os.access(path, os.W_OK):
        raise PermissionError(errno.EACCES, os.strerror(errno.EACCES))
    path.open("rb").close()


def require_new_folder(path: str | os.PathLike[str]) -> None:
    """Raise OutputError unless `path` is free or an empty folder. Call it before slow work, to fail early."""
    given = Path(path)
    with _plain_errors(given):
        if given.exists() and (not given.is_dir() or any(entry.name != _OF_NEW_VOLUME for entry in given.iterdir())):
            raise OutputError(f"{given} exists already, and is never overwritten. Choose a new folder.")


@contextmanager
def new_folder(path: str | os.PathLike[str]) -> Iterator[Path]:
    """A folder to fill, whose contents reach `path` only once the `with` block ends without an error.

    The folder that is yielded has a temporary name, which must not be written into any output.
    """
    require_new_folder(path)
    with _plain_errors(Path(path)):
        target = Path(path).resolve()
        draft = _draft_folder(target)
        try:
            yield draft
            if target.exists():
                # The empty folder stays: someone's shell may be in it.
                _move_contents(draft, target)
            else:
                _patiently(partial(draft.rename, target))
        finally:
            shutil.rmtree(draft, ignore_errors=True)


def _draft_folder(target: Path) -> Path:
    """A new folder from which files can be renamed to `target`.

    It lies beside the target where it can, so that a command that is killed leaves the target empty. It stays inside
    a target that is a mount point, or whose parent cannot be written to. Only a trial shows every such case.
    """
    beside = _draft_path(target)
    if not target.exists():
        beside.mkdir()
        return beside
    inside = target / beside.name
    inside.mkdir()
    try:
        return inside.rename(beside)
    except OSError:
        return inside


def _move_contents(draft: Path, target: Path) -> None:
    """All of them or none, since half a packet would pass for a whole one."""
    with ExitStack() as undo:
        for entry in sorted(draft.iterdir()):
            moved = target / entry.name
            _patiently(partial(entry.rename, moved))
            undo.callback(_patiently, partial(moved.rename, entry))
        undo.pop_all()


def refuse_inputs(outputs: Iterable[str], inputs: Iterable[str], skipped: Collection[str] = ()) -> None:
    """Raise OutputError if writing `outputs` would destroy an input, a report or another of the outputs.

    `inputs` are as the user gave them: files, folders, wildcards or members of archives. Every file in an input
    folder counts as an input unless it is in `skipped`, as the output of an earlier command would be.
    """
    targets = [Path(output) for output in outputs if _is_file_output(output)]
    if len({os.path.realpath(target) for target in targets}) < len(targets):
        raise OutputError("two outputs have the same path.")
    input_paths = _paths_on_disk(inputs)
    skipped_paths = {Path(os.path.realpath(path)) for path in skipped}
    for target in filter(os.path.exists, targets):
        if _is_input(target, input_paths, skipped_paths):
            raise OutputError(f"{target} is also an input, so nothing was written. Choose another output path.")
        if _is_report(target):
            # Most likely the output's name was forgotten, and a wildcard supplied it.
            raise OutputError(f"{target} is an ISO's report, so nothing was written. Choose another output path.")


def _is_report(path: Path) -> bool:
    try:
        with path.open("rb") as file:
            return _REPORT.match(file.read(64)) is not None
    except OSError:
        # As when Excel has it open. `new_file` will fail on it too, without stopping the other outputs.
        return False


def _is_file_output(output: str) -> bool:
    """Standard output, devices and pipes hold nothing that could be lost."""
    if output == "-":
        return False
    return is_file(output) or not os.path.exists(output)  # noqa: PTH110


def _paths_on_disk(inputs: Iterable[str]) -> list[Path]:
    paths: list[Path] = []
    for given in inputs:
        # A folder's name may have a "!" too.
        archives = [given[:at] for at, sign in enumerate(given) if sign == "!"]
        paths += map(Path, [*expand(given), *filter(os.path.isfile, archives)])
    return paths


def _is_input(target: Path, input_paths: Iterable[Path], skipped_paths: Collection[Path]) -> bool:
    resolved = target.resolve()
    for path in filter(os.path.exists, input_paths):
        if path.resolve() in resolved.parents and resolved not in skipped_paths:
            return True
        if target.samefile(path):
            return True
    return False
