"""The one value that holds a command's inputs and every setting, and the options from which it is built.

Every layer may read it, and `--help` loads it, so it imports the rest of Tieout only when a value is to be read.
"""

from __future__ import annotations

import os
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field, fields, replace
from datetime import date, datetime
from decimal import Decimal
from typing import TYPE_CHECKING, Any, Literal

if TYPE_CHECKING:
    from concurrent.futures import Executor

    from ..parsers.own.settings import OwnSettings
    from ..specs import Library

OnePath = str | os.PathLike[str]
Paths = OnePath | Iterable[OnePath]
Amount = Decimal | float | str
Progress = Callable[[int, int], None]


def listed(paths: Paths | None) -> tuple[str, ...]:
    if paths is None:
        return ()
    if isinstance(paths, str | os.PathLike):
        return (os.fspath(paths),)
    return tuple(os.fspath(path) for path in paths)


def read_amount(value: Amount, name: str) -> Decimal:
    """A number that the user gave as the option `name`."""
    from ..parsers.cells import CellError, Notation, read_number
    from ..parsers.report import exact
    from ..specs import TieoutError

    try:
        return exact(read_number(str(value), Notation()))
    except CellError as fault:
        raise TieoutError(f"{name}: '{value}' {fault}.") from None


def read_day(day: date | str | None, name: str) -> date | None:
    from ..parsers.cells import CellError, read_date
    from ..specs import TieoutError

    if isinstance(day, datetime):
        return day.date()
    if not isinstance(day, str):
        return day
    try:
        return read_date(day)
    except CellError as fault:
        raise TieoutError(f"{name}: '{day}' {fault}.") from None


def _read_parameters(given: Mapping[str, Amount] | None) -> dict[str, Decimal]:
    return {name: read_amount(value, name) for name, value in (given or {}).items()}


def _read_own_settings(given: Any = None) -> OwnSettings:
    """A TOML file, a mapping with its keys, or a pair of the two, of which the mapping wins."""
    from ..parsers.own.settings import read_settings

    if isinstance(given, Mapping):
        return read_settings(None, given)
    path, overrides = given if isinstance(given, tuple) else (given, {})
    return read_settings(None if path is None else os.fspath(path), overrides)


@dataclass(frozen=True)
class Option:
    """A setting that every command takes: as a keyword with its field's name and, given a `flag`, on the command line.

    `read` turns what the user gave into the field's value. With no `metavar` the flag takes no value.
    """

    flag: str | None = None
    metavar: str | None = None
    help: str = ""
    read: Callable[[Any], Any] | None = None
    repeats: bool = False
    is_count: bool = False


def _shared(*arguments: Any, **keywords: Any) -> dict[str, Option]:
    return {"option": Option(*arguments, **keywords)}


@dataclass(frozen=True)
class Settings:
    """What the user asked of a command. To add an option that all commands share, add a field with `_shared`.

    A file behind `paths` gets its role from its content. Behind `invoices` and `own`, one that does not say what it is
    gets that role. `own_kind` says what the own files hold, or is None if each file is to show it.
    """

    paths: tuple[str, ...] = ()
    invoices: tuple[str, ...] = ()
    own: tuple[str, ...] = ()
    own_kind: Literal["meters", "positions"] | None = "meters"
    requests: tuple[str, ...] = ()

    parameters: Mapping[str, Decimal] = field(
        default_factory=dict,
        metadata=_shared("--param", "NAME=VALUE", "A figure that a spec needs.", _read_parameters, repeats=True),
    )
    own_settings: OwnSettings = field(
        default_factory=_read_own_settings,
        metadata=_shared(
            "--own-settings", "FILE", "A TOML file with your zones, and the form of your own data.", _read_own_settings
        ),
    )
    include_inferred: bool = field(
        default=False, metadata=_shared("--include-inferred", help="Count the dollars of inferred rules too.")
    )
    specs: tuple[str, ...] = field(
        default=(), metadata=_shared("--specs", "DIR", "A folder of your own specs.", listed, repeats=True)
    )
    customer: str | None = field(default=None, metadata=_shared("--customer", "ID", "Only this customer's reports."))
    jobs: int | None = field(
        default=1, metadata=_shared("--jobs", "N", "Processes to use. Default: all cores.", is_count=True)
    )
    executor: Executor | None = field(default=None, metadata=_shared())

    invoice_date: date | None = None
    invoice_sign: Literal["charge", "credit"] | None = None
    # Differences from own data under these are counted, but not listed.
    min_dollars: Decimal = Decimal(0)
    min_quantity: Decimal = Decimal(0)
    # The reports whose specs were learned from these very files.
    learned: frozenset[str] = frozenset()
    # For a workspace: its folder, which paths are shown from, and where work may be kept for the next run.
    root: str = ""
    cache: str | None = None
    # What was issued after this day is left out.
    as_of: date | None = None
    debug: bool = False
    progress: Progress | None = None

    @property
    def zones(self) -> Mapping[str, str]:
        """The user's map from assets or metering domains to zones."""
        return self.own_settings.zones

    def for_workers(self) -> Settings:
        """Without what cannot cross to another process, or need not."""
        return replace(self, paths=(), invoices=(), own=(), executor=None, progress=None)


SHARED_OPTIONS: dict[str, Option] = {
    setting.name: setting.metadata["option"] for setting in fields(Settings) if setting.metadata
}


def read_settings(options: Mapping[str, Any], **of_command: Any) -> Settings:
    """Settings from the shared `options`, as the user gave them, and the fields that one command sets.

    Raises TypeError for an unknown option, as a call would, and TieoutError for a value that cannot be read.
    """
    values = dict(of_command)
    for name, given in options.items():
        if name not in SHARED_OPTIONS:
            raise TypeError(f"unexpected keyword argument '{name}'")
        read = SHARED_OPTIONS[name].read
        values[name] = read(given) if read else given
    return Settings(**values)


def open_library(settings: Settings) -> Library:
    """The command's specs. A parameter that none of them has is a slip, which must not pass unnoticed."""
    from ..specs import library_of

    library = library_of(settings.specs)
    require_known_parameters(settings.parameters, library)
    return library


def require_known_parameters(parameters: Mapping[str, Decimal], library: Library) -> None:
    from ..specs import TieoutError
    from ..specs.errors import suggest

    if parameters:
        known = {name for report in library.reports for name in library.toml(report).get("parameters", ())}
        for name in sorted(parameters.keys() - known):
            raise TieoutError(f"no spec has a parameter '{name}'{suggest(name, known)}")
