"""What downloads/ already has of the servers' files, and adding to it without overwriting anything."""

from __future__ import annotations

import hashlib
import os
import secrets
import time
from collections import defaultdict
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import TYPE_CHECKING

import msgspec

from ...parsers.containers.disk import files_under, is_file
from ..routine.folder import DOWNLOADS
from .log import read_log
from .names import DRAFT_PREFIX, folded, folder_of_versions, last_version, make_folders, safe_name, version_path

if TYPE_CHECKING:
    from .remote import RemoteFile

# Hidden, so that no run reads it.
SET_ASIDE = ".replaced"
_SECONDS_UNTIL_STALE = 24 * 3600


class Receipt(msgspec.Struct, frozen=True):
    """The log's record that a server's file, as it then was, is at `path` under downloads/."""

    server: str
    remote: str
    size: int | None
    modified: int | None
    sha256: str
    path: str


class Downloads:
    """The log says what was fetched, but it is believed only of a file that is still here with the same content."""

    def __init__(self, root: Path) -> None:
        self.top = root / DOWNLOADS
        self.top.mkdir(exist_ok=True)
        self._latest: dict[tuple[str, str], Receipt] = {}
        self._by_path: dict[str, Receipt] = {}
        for line in read_log(root):
            with suppress(msgspec.ValidationError):
                self._remember(msgspec.convert(line.details, Receipt))
        self._by_name: defaultdict[str, list[Path]] = defaultdict(list)
        for path in map(Path, sorted(files_under(str(self.top))[0])):
            self._by_name[path.name].append(path)

    def clear_drafts(self, *, is_only_fetch: bool) -> None:
        """Those that a killed fetch left. If another fetch may be at work, only the old ones."""
        for draft in self.top.glob(f"{DRAFT_PREFIX}*"):
            with suppress(OSError):
                if is_only_fetch or time.time() - draft.lstat().st_mtime > _SECONDS_UNTIL_STALE:
                    draft.unlink()

    @contextmanager
    def draft(self) -> Iterator[Path]:
        """A path to download to, which runs pass over."""
        draft = self.top / f"{DRAFT_PREFIX}{secrets.token_hex(8)}"
        try:
            yield draft
        finally:
            with suppress(OSError):
                draft.unlink()

    def has(self, server: str, file: RemoteFile) -> bool:
        """False if only the file's content could tell."""
        receipt = self._latest.get((server, file.path))
        if receipt is None or file.size is None or file.modified is None:
            return False
        return (receipt.size, receipt.modified) == (file.size, file.modified) and self._copy_of(receipt) is not None

    def keep(self, server: str, file: RemoteFile, draft: Path) -> tuple[str, Receipt]:
        """Give a whole draft its name, unless its content is here. Returns the event for the log, and its details.

        The event is `fetched`, `changed` (kept beside an earlier version), `restored` (it was deleted or damaged
        here) or `had`.
        """
        sha256 = _sha256(draft)
        if sha256 is None:
            raise OSError("the download could not be read back")
        names = tuple(map(safe_name, file.names))
        earlier = self._latest.get((server, file.path))
        earlier_copy = self._copy_of(earlier) if earlier else None
        if earlier_copy:
            # The user may have moved it, and a later version must sort after it.
            names = (*folder_of_versions(earlier_copy.relative_to(self.top).parts), names[-1])
        is_as_before = earlier is not None and earlier.sha256 == sha256

        if is_as_before and earlier_copy:
            event, path = "had", earlier_copy
        elif earlier and is_as_before:
            event, path = "restored", self._restore(earlier, names, draft)
        elif twin := self._twin(names, sha256):
            event, path = "had", twin
        else:
            event, path = "changed" if earlier else "fetched", self._add(names, draft)
        if event != "had" and file.modified is not None:
            with suppress(OSError):
                os.utime(path, (time.time(), file.modified))
        receipt = Receipt(server, file.path, file.size, file.modified, sha256, self._relative(path))
        self._remember(receipt)
        return event, receipt

    def _remember(self, receipt: Receipt) -> None:
        self._latest[receipt.server, receipt.remote] = receipt
        self._by_path[folded(receipt.path)] = receipt

    def _relative(self, path: Path) -> str:
        return path.relative_to(self.top).as_posix()

    def _logged_path(self, receipt: Receipt) -> Path:
        """Anyone may have edited the log, so its paths are no more trusted than a server's."""
        return self.top.joinpath(*map(safe_name, receipt.path.split("/")))

    def _copy_of(self, receipt: Receipt) -> Path | None:
        """Where it was put, or wherever under downloads/ the user has moved it."""
        path = self._logged_path(receipt)
        return path if _sha256(path) == receipt.sha256 else self._users_copy(path.name, receipt.sha256)

    def _users_copy(self, name: str, sha256: str) -> Path | None:
        for path in self._by_name[name]:
            if folded(self._relative(path)) not in self._by_path and _sha256(path) == sha256:
                return path
        return None

    def _twin(self, names: tuple[str, ...], sha256: str) -> Path | None:
        """A copy that the log does not know: the user put it here, or a fetch was killed before it could log it."""
        if copy := self._users_copy(names[-1], sha256):
            return copy
        folder = make_folders(self.top, names[:-1])
        newest = version_path(folder, names[-1], last_version(folder, names[-1]) or 1)
        return newest if _sha256(newest) == sha256 else None

    def _add(self, names: tuple[str, ...], draft: Path, top: Path | None = None) -> Path:
        folder = make_folders(top or self.top, names[:-1])
        number = last_version(folder, names[-1])
        while True:
            number += 1
            path = version_path(folder, names[-1], number)
            with suppress(FileExistsError):
                if number > 1:
                    path.parent.mkdir()
                _rename_to_free_name(draft, path)
                return path

    def _restore(self, receipt: Receipt, names: tuple[str, ...], draft: Path) -> Path:
        """Back in its place. What lies there damaged may be the user's edit, so it is set aside and not deleted."""
        path = self._logged_path(receipt)
        place = path.relative_to(self.top).parts
        is_its_place = bool(place) and self._by_path[folded(receipt.path)].sha256 == receipt.sha256
        if not is_its_place or make_folders(self.top, place[:-1]) != path.parent:
            return self._add(names, draft)
        if is_file(str(path)) and not path.is_symlink():
            self._add(place, path, make_folders(self.top, (SET_ASIDE,)))
        try:
            _rename_to_free_name(draft, path)
        except FileExistsError:
            return self._add(names, draft)
        return path


def _sha256(path: Path) -> str | None:
    if not is_file(str(path)):
        return None
    try:
        with path.open("rb") as content:
            return hashlib.file_digest(content, "sha256").hexdigest()
    except OSError:
        return None


def _rename_to_free_name(source: Path, target: Path) -> None:
    """Raises FileExistsError where a plain rename would overwrite, which it does everywhere but on Windows."""
    if os.name == "nt":
        source.rename(target)
        return
    try:
        os.link(source, target)
    except OSError:
        if os.path.lexists(target):
            raise FileExistsError(target) from None
        # Some shared drives have no hard links.
        source.rename(target)
    else:
        source.unlink()
    with suppress(OSError):
        folder = os.open(target.parent, os.O_RDONLY)
        try:
            os.fsync(folder)
        finally:
            os.close(folder)
