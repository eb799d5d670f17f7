"""tieout.toml: every setting of a workspace. docs/reference/workspace.md gives the meaning of each key."""

import re
import tomllib
from collections.abc import Mapping
from dataclasses import dataclass
from decimal import Decimal
from pathlib import Path
from typing import Annotated, Literal

import msgspec

from ...books.close.journal import ChartOfAccounts
from ...books.requests.contact import read_contact
from ...parsers.own.settings import OwnSettings, read_settings
from ...specs import Library, TieoutError
from ...specs.keys import Toml, parse_toml, read_keys
from ...specs.line_links import LineLink, links_in
from ..settings import read_amount, require_known_parameters

FILE_NAME = "tieout.toml"
_FORMAT = 1
_SECRET_KEYS = ("password", "passphrase")
_Paths = str | tuple[str, ...]


class Server(msgspec.Struct, frozen=True, kw_only=True):
    """One `[[sftp]]` table. A relative `key_file` is from the workspace's folder."""

    host: Annotated[str, msgspec.Meta(min_length=1)]
    user: Annotated[str, msgspec.Meta(min_length=1)]
    port: Annotated[int, msgspec.Meta(ge=1, le=65535)] = 22
    key_file: str | None = None
    fingerprint: str | None = None
    folder: str = "."


class FurtherFolders(msgspec.Struct, frozen=True, kw_only=True):
    """Inputs that lie outside the workspace's own folders."""

    downloads: _Paths = ()
    invoices: _Paths = ()
    own: _Paths = ()
    specs: _Paths = ()


class _Keys(msgspec.Struct, kw_only=True):
    format: int = _FORMAT
    threshold: int | float | str = 0
    customer: str | int | None = None
    include_inferred: bool = False
    invoice_sign: Literal["charge", "credit"] | None = None
    jobs: Annotated[int, msgspec.Meta(ge=1)] | None = None
    folders: Toml = {}
    own: Toml = {}
    zones: dict[str, str | int] = {}
    rates: Toml = {}
    parameters: dict[str, int | float | str] = {}
    contact: dict[str, str | int] = {}
    sftp: list[Toml] = []
    links: Toml = {}
    accounts: Toml = {}


@dataclass(frozen=True)
class StatedSettings:
    """What tieout.toml says. Errors worth less than `threshold` dollars fail nothing."""

    threshold: Decimal
    customer: str | None
    include_inferred: bool
    invoice_sign: Literal["charge", "credit"] | None
    jobs: int | None
    folders: FurtherFolders
    own: OwnSettings
    parameters: Mapping[str, Decimal]
    contact: Mapping[str, str]
    servers: tuple[Server, ...]
    links: tuple[LineLink, ...]
    accounts: ChartOfAccounts


def settings_in(text: str, path: Path, library: Library | None = None) -> StatedSettings:
    """The settings in the `text` of the file at `path`. Given the `library`, the parameters' names are checked too.

    Raises TieoutError, with the line, for a key or a value that cannot be obeyed.
    """
    toml = parse_toml(text, path)
    try:
        return _interpreted(toml, library)
    except TieoutError as fault:
        cause = str(fault).removeprefix(f"{FILE_NAME}: ")
        raise TieoutError(f"{path}:{_line_of(str(fault), text, library)}: {cause}") from None


def _line_of(fault: str, text: str, library: Library | None) -> int:
    """The line from which the file has this fault. The TOML reader keeps no lines, so it is given ever more of them."""
    lines = text.split("\n")
    whole_up_to = 0
    for count in range(1, len(lines) + 1):
        try:
            _interpreted(tomllib.loads("\n".join([*lines[:count], ""])), library)
        except tomllib.TOMLDecodeError:
            # It ends inside a value of several lines.
            continue
        except TieoutError as earlier:
            if str(earlier) == fault:
                break
        whole_up_to = count
    return whole_up_to + 1


def _interpreted(toml: Toml, library: Library | None) -> StatedSettings:
    if toml.get("format", _FORMAT) != _FORMAT:
        raise TieoutError(f"format {toml['format']} is not known; this release reads format {_FORMAT}.")
    _refuse_secrets(toml)
    keys = read_keys(toml, _Keys, FILE_NAME)
    threshold = read_amount(str(keys.threshold), "threshold")
    if threshold < 0:
        raise TieoutError("the threshold is a size in dollars, and cannot be negative.")
    own = dict(keys.own)
    for name, table in (("zones", keys.zones), ("rates", keys.rates)):
        if table:
            if name in own:
                raise TieoutError(f"give your {name} under [{name}] or under [own.{name}], and not both.")
            own[name] = table
    parameters = {name: read_amount(str(value), name) for name, value in keys.parameters.items()}
    if library is not None:
        require_known_parameters(parameters, library)
    return StatedSettings(
        threshold=threshold,
        customer=None if keys.customer is None else str(keys.customer),
        include_inferred=keys.include_inferred,
        invoice_sign=keys.invoice_sign,
        jobs=keys.jobs,
        folders=read_keys(keys.folders, FurtherFolders, "[folders]"),
        own=read_settings(None, own, place=FILE_NAME),
        parameters=parameters,
        contact=read_contact({key: str(value) for key, value in keys.contact.items()}),
        servers=tuple(map(_server, keys.sftp)),
        accounts=read_keys(keys.accounts, ChartOfAccounts, "[accounts]"),
        links=tuple(links_in(toml, FILE_NAME)),
    )


def _refuse_secrets(toml: Toml) -> None:
    """The message must not repeat the value."""
    servers = toml.get("sftp")
    for table in (toml, *(servers if isinstance(servers, list) else [servers])):
        if isinstance(table, dict) and any(key.casefold() in _SECRET_KEYS for key in table):
            raise TieoutError(
                "a password may not be in this file. Take it out, and put it in the system's keyring or in "
                "TIEOUT_SFTP_PASSWORD."
            )


def _server(table: Toml) -> Server:
    server = read_keys(table, Server, "[[sftp]]")
    if re.search(r"[@/\s]", server.host):
        raise TieoutError("[[sftp]]: 'host' is only the server's name, with no sftp://, user or folder.")
    return server
