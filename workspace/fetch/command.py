"""A fetch: each server's folder is listed, and what is new is brought into downloads/, oldest first."""

import os
import time
import zipfile
from contextlib import closing
from datetime import date
from pathlib import Path

import msgspec

from ...specs import TieoutError
from ..routine.folder import DOWNLOADS, WorkspaceFolder
from ..routine.settings_file import FILE_NAME, Server
from ..settings import Progress
from .downloads import Downloads
from .log import LOG_FILE, append_to_log
from .login import LoginRefused, ServerGivenUp
from .remote import NotFetched, PassingFault, Remote, RemoteFile
from .result import FetchResult
from .turns import turn_to_fetch

# A recent file must stay as it is for this long. Recent is a whole day, since a server's clock may be hours out.
SECONDS_AT_REST = 2.0
_SECONDS_RECENT = 24 * 3600
_SECONDS_TO_UPLOAD = 600
_DEEPEST = 32
_GROWING = "it is still being written on the server"


def fetch_files(folder: WorkspaceFolder, as_of: date | None = None, progress: Progress | None = None) -> FetchResult:
    """Fetch from every `[[sftp]]` server what it dates `as_of` or earlier.

    A fault with a server or a file is in the result's `failures`. Raises TieoutError if no server is named.
    """
    if not folder.stated.servers:
        raise TieoutError(f"{folder.root / FILE_NAME} names no server. Add [[sftp]], with its host and user.")
    with turn_to_fetch(folder.root) as is_only_fetch:
        downloads = Downloads(folder.root)
        downloads.clear_drafts(is_only_fetch=is_only_fetch)
        return _Fetch(folder.root, downloads, as_of, progress).from_all(folder.stated.servers)


class _Fetch:
    def __init__(self, root: Path, downloads: Downloads, as_of: date | None, progress: Progress | None) -> None:
        self._root = root
        self._downloads = downloads
        self._as_of = as_of
        self._progress = progress or (lambda done, total: None)
        self._result = FetchResult()
        self._server = ""
        self._listed_at = 0.0
        self._files_done = 0

    def from_all(self, servers: tuple[Server, ...]) -> FetchResult:
        self._log("started", **({"real_day": str(date.today())} if self._as_of else {}))
        refused = set()
        for server in servers:
            self._server = f"{server.user}@{server.host}:{server.port}"
            if (self._server, server.key_file) in refused:
                self._fail(f"{server.folder} was not fetched, since this login has just been refused.")
                continue
            try:
                with closing(Remote(server, self._root)) as remote:
                    self._from_server(remote, server.folder or ".")
            except ServerGivenUp as fault:
                self._fail(str(fault))
                if isinstance(fault, LoginRefused):
                    refused.add((self._server, server.key_file))
        result = self._result
        self._log("ended", fetched=len(result.fetched), failed=len(result.failures), whole=not result.failures)
        return result

    def _from_server(self, remote: Remote, folder: str) -> None:
        try:
            top = remote.patiently(remote.real_path, folder)
        except NotFetched as fault:
            self._fail(f"the folder {folder} was not listed: {fault}.")
            return
        files = [file for file in self._files_under(remote, top) if not self._is_later(file)]
        self._listed_at = time.monotonic()
        self._log("listed", server=self._server, folder=folder, files=len(files))
        # The oldest are the next that the server will delete.
        files.sort(key=lambda file: (file.modified or 0, file.names))
        total = self._files_done + len(files)
        for file in files:
            self._progress(self._files_done, total)
            try:
                if self._downloads.has(self._server, file):
                    self._result.skipped += 1
                else:
                    self._bring(remote, file)
            except NotFetched as fault:
                self._fail(f"{file.shown} was not fetched: {fault}.")
            except OSError as error:
                self._fail(f"{file.shown} could not be saved in {DOWNLOADS}: {error.strerror or error}.")
            self._files_done += 1
        self._progress(total, total)

    def _files_under(self, remote: Remote, top: str) -> list[RemoteFile]:
        files = []
        folders = [RemoteFile(top, ())]
        while folders:
            folder = folders.pop()
            try:
                if len(folder.names) > _DEEPEST:
                    raise NotFetched(f"it is more than {_DEEPEST} folders deep")
                # Some servers list a link as the folder that it leads to.
                if folder.names and remote.patiently(remote.real_path, folder.path).rstrip("/") != folder.path:
                    self._pass_over(folder)
                    continue
                listing = remote.patiently(remote.listing, folder)
            except NotFetched as fault:
                self._fail(f"the folder {folder.shown} was not listed: {fault}.")
                continue
            for file in listing:
                if "/" in file.names[-1]:
                    self._fail(f"{file.shown} was not fetched: its name holds a slash, and so leads elsewhere.")
                elif file.is_folder:
                    folders.append(file)
                elif file.is_plain_file:
                    files.append(file)
                else:
                    self._pass_over(file)
        return files

    def _is_later(self, file: RemoteFile) -> bool:
        return self._as_of is not None and date.fromtimestamp(file.modified or 0) > self._as_of

    def _bring(self, remote: Remote, listed: RemoteFile) -> None:
        last_seen, seen_at = listed, self._listed_at

        def download(draft: Path) -> RemoteFile:
            nonlocal last_seen, seen_at
            if _age(last_seen) < _SECONDS_RECENT:
                time.sleep(max(0, seen_at + SECONDS_AT_REST - time.monotonic()))
            file = remote.as_it_is_now(listed)
            if not file.is_plain_file:
                return file
            if (file.size, file.modified) == (last_seen.size, last_seen.modified):
                size = _copy(remote, file, draft)
                after = remote.as_it_is_now(listed)
                if after == file:
                    _require_whole(file, draft, size)
                    return file
                file = after
            last_seen, seen_at = file, time.monotonic()
            raise PassingFault(_GROWING)

        with self._downloads.draft() as draft:
            file = remote.patiently(download, draft)
            if file.is_folder and listed.mode is None:
                raise NotFetched("it is a folder that the server lists as a file; give it an [[sftp]] of its own")
            if not file.is_plain_file:
                self._pass_over(file)
                return
            event, receipt = self._downloads.keep(self._server, file, draft)
        self._log(event, **msgspec.structs.asdict(receipt))
        self._count(event, f"{DOWNLOADS}/{receipt.path}")

    def _count(self, event: str, path: str) -> None:
        if event == "had":
            self._result.skipped += 1
            return
        self._result.fetched.append(path)
        if event == "changed":
            self._result.changed.append(path)
        elif event == "restored":
            self._result.restored.append(path)

    def _pass_over(self, file: RemoteFile) -> None:
        self._result.passed_over.append(f"{self._server}: {file.shown} was passed over: it is a link, or no file.")
        self._log("passed", server=self._server, remote=file.path)

    def _fail(self, cause: str) -> None:
        self._result.failures.append(f"{self._server}: {cause}")
        self._log("failed", server=self._server, cause=cause)

    def _log(self, event: str, **details: object) -> None:
        """The files matter more than the log, so the fetch goes on without it."""
        try:
            append_to_log(self._root, self._as_of, event, **details)
        except OSError as error:
            failure = f"{LOG_FILE} could not be written: {error.strerror or error}."
            if failure not in self._result.failures:
                self._result.failures.append(failure)


def _age(file: RemoteFile) -> float:
    return 0 if file.modified is None else time.time() - file.modified


def _copy(remote: Remote, file: RemoteFile, draft: Path) -> int:
    """Returns the number of bytes, all of which have reached the disk."""
    with draft.open("wb") as copy:
        for chunk in remote.chunks(file):
            copy.write(chunk)
        copy.flush()
        os.fsync(copy.fileno())
        return copy.tell()


def _require_whole(file: RemoteFile, draft: Path, size: int) -> None:
    if file.size not in (None, size):
        raise PassingFault(f"the server gives its size as {file.size:,} bytes, and sent {size:,}")
    if file.modified is not None and abs(_age(file)) < _SECONDS_TO_UPLOAD:
        # An upload may stall for longer than the rest that was waited for. A zip shows it, by lacking its end.
        with draft.open("rb") as copy:
            is_cut_zip = copy.read(4) == b"PK\x03\x04" and not zipfile.is_zipfile(copy)
        if is_cut_zip or (size == 0 and file.names[-1].lower().endswith((".zip", ".gz"))):
            raise PassingFault(_GROWING)
