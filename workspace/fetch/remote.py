"""Listing and reading a server's files, over a connection that is made again when it drops. Nothing is written."""

import stat
import time
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any, TypeVar

import paramiko
from paramiko import sftp as protocol

from ..routine.settings_file import Server
from .login import Login, ServerGivenUp, time_limit

# Seconds before the second, third and fourth try.
PAUSES = (1.0, 3.0, 9.0)
# The most that every server must send at once.
_CHUNK = 32768
_MOST_NAMES = 1_000_000
_Answer = TypeVar("_Answer")


class NotFetched(Exception):
    """A fault with one file or folder on the server."""


class PassingFault(NotFetched):
    """One that another try may cure."""


@dataclass(frozen=True)
class RemoteFile:
    """A name in a server's folder. `names` lead to it from the `folder` of tieout.toml.

    A server need not give the `size`, the time it was `modified` (seconds since 1970) or the `mode`.
    """

    path: str
    names: tuple[str, ...]
    size: int | None = None
    modified: int | None = None
    mode: int | None = None

    @property
    def shown(self) -> str:
        return _bytes("/".join(self.names) or self.path).decode(errors="replace")

    @property
    def is_folder(self) -> bool:
        return stat.S_ISDIR(self.mode or 0)

    @property
    def is_plain_file(self) -> bool:
        return stat.S_IFMT(self.mode or 0) in (0, stat.S_IFREG)


class Remote:
    """One server. It connects when first asked for something, and raises ServerGivenUp if it cannot."""

    def __init__(self, server: Server, root: Path) -> None:
        self._login = Login(server, root)
        self._transport: Any = None
        self._client: Any = None

    def close(self) -> None:
        if self._transport is not None:
            self._transport.close()
        self._transport = self._client = None

    def patiently(self, step: Callable[..., _Answer], *arguments: Any) -> _Answer:
        """Take the step, and again after each pause for as long as it raises PassingFault."""
        for pause in PAUSES:
            try:
                return step(*arguments)
            except PassingFault:
                time.sleep(pause)
        try:
            return step(*arguments)
        except PassingFault as fault:
            raise NotFetched(f"{fault} (tried {len(PAUSES) + 1} times)") from None

    def real_path(self, path: str) -> str:
        """With its links resolved."""
        answer = self._request(protocol.CMD_REALPATH, _bytes(path))
        if answer is None or answer.get_int() != 1:
            raise NotFetched("the server does not say where it is")
        return _text(answer.get_string())

    def listing(self, folder: RemoteFile) -> list[RemoteFile]:
        """paramiko's own listing would lose the whole folder to one name that is not UTF-8."""
        handle = self._open(protocol.CMD_OPENDIR, _bytes(folder.path))
        files: dict[str, RemoteFile] = {}
        heard = 0
        while (answer := self._request(protocol.CMD_READDIR, handle)) is not None:
            count = answer.get_int()
            heard += count or _MOST_NAMES // 100
            if heard > _MOST_NAMES:
                self.close()
                raise NotFetched("its list of files does not end")
            for _ in range(count):
                name = _text(answer.get_string())
                answer.get_string()
                path = f"{folder.path.rstrip('/')}/{name}"
                files[name] = _described(path, (*folder.names, name), answer)
        self._request(protocol.CMD_CLOSE, handle)
        return [file for name, file in sorted(files.items()) if name not in ("", ".", "..")]

    def as_it_is_now(self, file: RemoteFile) -> RemoteFile:
        """A link is described, and not followed."""
        answer = self._request(protocol.CMD_LSTAT, _bytes(file.path))
        if answer is None:
            raise NotFetched("the server does not describe it")
        return _described(file.path, file.names, answer)

    def chunks(self, file: RemoteFile) -> Iterator[bytes]:
        """Its content. This stops once it is past the file's size, since a file may grow as fast as it is read."""
        handle = self._open(protocol.CMD_OPEN, _bytes(file.path), protocol.SFTP_FLAG_READ, paramiko.SFTPAttributes())
        client, offset = self._client, 0
        try:
            while file.size is None or offset <= file.size:
                answer = self._request(protocol.CMD_READ, handle, protocol.int64(offset), _CHUNK)
                if answer is None or not (chunk := answer.get_string()):
                    break
                offset += len(chunk)
                yield chunk
        except GeneratorExit:
            # The disk is full, or the user has interrupted. Hanging up frees the handle without another wait.
            self.close()
            raise
        finally:
            if self._client is client:
                self._request(protocol.CMD_CLOSE, handle)

    def _open(self, command: int, *arguments: Any) -> bytes:
        answer = self._request(command, *arguments)
        if answer is None:
            raise NotFetched("the server did not open it")
        return bytes(answer.get_binary())

    def _request(self, command: int, *arguments: Any) -> Any:
        """The server's answer, or None at the end of a file or a listing."""
        if self._client is None:
            try:
                self.patiently(self._connect)
            except NotFetched as fault:
                raise ServerGivenUp(f"no connection could be made: {fault}.") from None
        try:
            with time_limit(self._transport):
                return self._client._request(command, *arguments)[1]
        except FileNotFoundError:
            raise NotFetched("it is not on the server") from None
        except PermissionError:
            raise NotFetched("the server does not let this user read it") from None
        except Exception as error:
            # paramiko raises EOFError for a broken connection too, but only the server's own answer has words.
            if isinstance(error, EOFError) and error.args:
                return None
            self.close()
            raise PassingFault(self._login.cause_of(error)) from None

    def _connect(self) -> None:
        try:
            self._transport = self._login.connect()
            with time_limit(self._transport):
                self._client = paramiko.SFTPClient.from_transport(self._transport)
        except ServerGivenUp:
            raise
        except Exception as error:
            self.close()
            raise PassingFault(self._login.cause_of(error)) from None


def _described(path: str, names: tuple[str, ...], answer: Any) -> RemoteFile:
    attributes = paramiko.SFTPAttributes._from_msg(answer)
    return RemoteFile(path, names, attributes.st_size, attributes.st_mtime, attributes.st_mode)


def _text(name: bytes) -> str:
    return name.decode(errors="surrogateescape")


def _bytes(name: str) -> bytes:
    return name.encode(errors="surrogateescape")
