"""The options that the public functions share, and their conversion to what the validators take."""

import os
from collections.abc import Iterable, Mapping
from concurrent.futures import Executor
from datetime import date, datetime
from decimal import Decimal
from typing import Any, TypedDict

from .parsers.cells import CellError, read_date
from .parsers.containers.sources import Source
from .parsers.own.settings import OwnSettings, read_settings
from .specs import TieoutError
from .validators.runs.settings import Settings, read_amount
from .workspace.workers import Progress, Workers

OnePath = str | os.PathLike[str]
Paths = OnePath | Iterable[OnePath]
Amount = Decimal | float | str
OwnSettingsGiven = OnePath | Mapping[str, Any] | tuple[OnePath | None, Mapping[str, Any]] | None


class Options(TypedDict, total=False):
    """Those that start with an underscore are the command line's, and not public."""

    specs: Paths | None
    parameters: Mapping[str, Amount] | None
    include_inferred: bool
    customer: str | None
    own_settings: OwnSettingsGiven
    jobs: int | None
    executor: Executor | None
    _debug: bool
    _progress: Progress | None
    _not_reports: Paths
    _invoices: tuple[Source, ...]


def listed(paths: Paths | None) -> list[str]:
    if paths is None:
        return []
    if isinstance(paths, str | os.PathLike):
        return [os.fspath(paths)]
    return [os.fspath(path) for path in paths]


def read_options(options: Options) -> tuple[Settings, Workers]:
    unknown = options.keys() - Options.__optional_keys__
    if unknown:
        raise TypeError(f"unexpected keyword argument '{min(unknown)}'")
    parameters = options.get("parameters") or {}
    settings = Settings(
        specs=tuple(listed(options.get("specs"))),
        parameters={name: read_amount(value, name) for name, value in parameters.items()},
        include_inferred=options.get("include_inferred", False),
        customer=options.get("customer"),
        debug=options.get("_debug", False),
        not_reports=tuple(listed(options.get("_not_reports"))),
        invoices=options.get("_invoices", ()),
        zones=read_own_settings(options).zones,
    )
    workers = Workers(options.get("jobs", 1), executor=options.get("executor"), progress=options.get("_progress"))
    return settings, workers


def read_own_settings(options: Options) -> OwnSettings:
    """A TOML file, a mapping with its keys, or a pair of the two, of which the mapping wins."""
    given = options.get("own_settings")
    if isinstance(given, Mapping):
        return read_settings(None, given)
    path, overrides = given if isinstance(given, tuple) else (given, {})
    return read_settings(None if path is None else os.fspath(path), overrides)


def read_day(day: date | str | None, name: str) -> date | None:
    if isinstance(day, datetime):
        return day.date()
    if not isinstance(day, str):
        return day
    try:
        return read_date(day)
    except CellError as fault:
        raise TieoutError(f"{name}: '{day}' {fault}.") from None
