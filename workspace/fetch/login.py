"""Reaching a server, making sure that it is the one the user pinned, and only then logging in.

paramiko's Transport is used bare, so no agent, default key, ~/.ssh/config or proxy takes part.
"""

import base64
import hashlib
import logging
import os
import socket
import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

import paramiko

from ..routine.settings_file import FILE_NAME, Server

PASSWORD_VARIABLE = "TIEOUT_SFTP_PASSWORD"
KEYRING_SERVICE = "tieout"
SECONDS_TO_ANSWER = 60.0
_RSA_ALGORITHMS = ["rsa-sha2-512", "rsa-sha2-256", "ssh-rsa"]

# With no handler, Python would print paramiko's tracebacks, which quote the server.
logging.getLogger("paramiko").addHandler(logging.NullHandler())


class ServerGivenUp(Exception):
    """Nothing more is asked of this server in this fetch."""


class LoginRefused(ServerGivenUp):
    """A credential was sent and not accepted. Another try could lock the account."""


@contextmanager
def time_limit(transport: Any) -> Iterator[None]:
    """Closes the connection and raises TimeoutError if the block lasts too long.

    Some of paramiko's waits have no limit, and the others start afresh with each byte.
    """
    expired = threading.Event()

    def expire() -> None:
        expired.set()
        transport.close()

    timer = threading.Timer(SECONDS_TO_ANSWER, expire)
    timer.daemon = True
    timer.start()
    try:
        yield
    except Exception:
        if not expired.is_set():
            raise
    finally:
        timer.cancel()
    if expired.is_set():
        raise TimeoutError(f"no answer in {SECONDS_TO_ANSWER:g} seconds")


class Login:
    """The way in to one server. It holds the password, so every cause that is shown goes through `cause_of`."""

    def __init__(self, server: Server, root: Path) -> None:
        self._server = server
        self._root = root
        self._password: str | None = None
        self._unwanted_algorithms: list[str] = []

    def connect(self) -> Any:
        """A paramiko Transport that is logged in. Any error but ServerGivenUp came before a credential was sent."""
        transport = self._pinned_server()
        try:
            self._log_in(transport)
        except BaseException:
            transport.close()
            raise
        return transport

    def cause_of(self, error: BaseException) -> str:
        """The error's words, less the password, which a server might repeat."""
        words = getattr(error, "strerror", None) or str(error) or "the connection was closed"
        if self._password:
            words = words.replace(self._password, "***")
        return words.rstrip(".: ")

    def _pinned_server(self) -> Any:
        """A server shows one of its host keys on each connection, so each kind is asked for in turn."""
        pinned = (self._server.fingerprint or "").strip().removeprefix("SHA256:").rstrip("=")
        shown: list[str] = []
        unwanted = list(self._unwanted_algorithms)
        while True:
            try:
                transport = self._handshake(unwanted)
            except paramiko.ssh_exception.IncompatiblePeer as error:
                if not shown:
                    raise ServerGivenUp(f"it has no cipher or kind of key that Tieout accepts ({error}).") from None
                break
            except Exception as error:
                if not shown:
                    raise
                # The pinned key may be one of those not yet seen, so this is no reason to call it an impostor.
                raise ConnectionError(
                    f"it shows {' and '.join(shown)}, which is not the fingerprint in {FILE_NAME}, and hung up when "
                    f"asked for another key ({self.cause_of(error)})"
                ) from None
            key = transport.get_remote_server_key()
            digest = base64.b64encode(hashlib.sha256(key.asbytes()).digest()).decode().rstrip("=")
            if digest == pinned:
                self._unwanted_algorithms = unwanted
                return transport
            transport.close()
            if not pinned:
                raise ServerGivenUp(
                    f"its fingerprint is SHA256:{digest} ({key.get_name()}), and {FILE_NAME} gives none. Confirm it "
                    f'with those who run the server, then add under [[sftp]]: fingerprint = "SHA256:{digest}"'
                )
            if key.get_name() in unwanted:
                break
            shown.append(f"SHA256:{digest} ({key.get_name()})")
            unwanted += _RSA_ALGORITHMS if key.get_name() == "ssh-rsa" else [key.get_name()]
        raise ServerGivenUp(
            f"the fingerprint in {FILE_NAME} is not this server's, which shows {' and '.join(shown)}. No login was "
            "tried. It may be an impostor: ask those who run the server before you change the fingerprint."
        )

    def _handshake(self, unwanted_algorithms: list[str]) -> Any:
        line = socket.create_connection((self._server.host, self._server.port), SECONDS_TO_ANSWER)
        line.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        # A certificate's fingerprint changes whenever it is renewed, so the key itself is asked for.
        certificates = [f"{name}-cert-v01@openssh.com" for name in paramiko.Transport._preferred_keys]
        transport = paramiko.Transport(line, disabled_algorithms={"keys": unwanted_algorithms + certificates})
        transport.banner_timeout = transport.handshake_timeout = transport.auth_timeout = SECONDS_TO_ANSWER
        try:
            with time_limit(transport):
                transport.start_client()
        except BaseException:
            transport.close()
            line.close()
            raise
        return transport

    def _log_in(self, transport: Any) -> None:
        user, key_file = self._server.user, self._server.key_file
        key, has_passphrase = self._private_key(key_file) if key_file else (None, False)
        password = None if key_file else self._secret("password")
        try:
            with time_limit(transport):
                if key is None:
                    transport.auth_password(user, password)
                elif "password" in transport.auth_publickey(user, key) and not has_passphrase:
                    # This server wants both. A key's passphrase is never sent as the password.
                    transport.auth_password(user, self._secret("password"))
            if transport.is_authenticated():
                return
            cause = "the server wants a further proof"
        except ServerGivenUp:
            raise
        except Exception as error:
            cause = self.cause_of(error)
        raise LoginRefused(
            f"the login with {'the key ' + key_file if key_file else 'a password'} was not accepted ({cause}). "
            "It was tried only once, since more tries may lock the account."
        )

    def _private_key(self, key_file: str) -> tuple[Any, bool]:
        """The key, and whether it has a passphrase."""
        path = self._root / os.path.expanduser(key_file)  # noqa: PTH111
        try:
            path.read_bytes()
        except OSError as error:
            raise ServerGivenUp(f"the key_file {path} cannot be read: {error.strerror}.") from None
        with suppress(paramiko.PasswordRequiredException):
            if (key := _read_key(path, None)) is None:
                raise ServerGivenUp(
                    f"the key_file {path} is no private key in OpenSSH's form. Name the file without .pub, or export "
                    "a .ppk from PuTTYgen as an OpenSSH key."
                )
            return key, False
        if (key := _read_key(path, self._secret(f"passphrase for {key_file}"))) is None:
            raise ServerGivenUp(f"the passphrase does not open the key_file {path}.")
        return key, True

    def _secret(self, what: str) -> str:
        account = f"{self._server.user}@{self._server.host}"
        self._password = self._password or os.environ.get(PASSWORD_VARIABLE) or _from_keyring(account)
        if not self._password:
            raise ServerGivenUp(
                f"there is no {what}. Set {PASSWORD_VARIABLE}, or store it in the system's keyring with: "
                f"keyring set {KEYRING_SERVICE} {account}"
            )
        return self._password


def _read_key(path: Path, passphrase: str | None) -> Any:
    """None if it is no key that the passphrase opens. Raises PasswordRequiredException if it needs one."""
    for kind in (paramiko.Ed25519Key, paramiko.ECDSAKey, paramiko.RSAKey):
        try:
            return kind.from_private_key_file(str(path), passphrase)
        except paramiko.PasswordRequiredException:
            raise
        except Exception:
            continue
    return None


def _from_keyring(account: str) -> str | None:
    """None also where there is no keyring, or where a locked one waits for someone who is not there."""
    answers: list[str | None] = []

    def ask() -> None:
        with suppress(Exception):
            import keyring

            answers.append(keyring.get_password(KEYRING_SERVICE, account))

    asking = threading.Thread(target=ask, daemon=True)
    asking.start()
    asking.join(SECONDS_TO_ANSWER)
    return answers[0] if answers else None
