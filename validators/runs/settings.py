"""What the user asked of a command."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from decimal import Decimal

from ...parsers.cells import CellError, Notation, read_number
from ...parsers.containers.sources import Source
from ...parsers.report import exact
from ...specs import Library, TieoutError, library_of
from ...specs.errors import suggest


@dataclass(frozen=True)
class Settings:
    """What the user asked of a command. It travels to worker processes, so it holds only plain values.

    `not_reports` are the user's other inputs, such as an invoice, which may lie in the folder of reports. `zones`
    is their map from assets or metering domains to zones.
    """

    specs: tuple[str, ...] = ()
    parameters: Mapping[str, Decimal] = field(default_factory=dict)
    include_inferred: bool = False
    customer: str | None = None
    debug: bool = False
    not_reports: tuple[str, ...] = ()
    # The ISO's invoices that were found among the reports, for a command that ties them.
    invoices: tuple[Source, ...] = ()
    # The reports whose specs were learned from these very files.
    learned: frozenset[str] = frozenset()
    zones: Mapping[str, str] = field(default_factory=dict)


def read_amount(value: Decimal | float | str, name: str) -> Decimal:
    """A number that the user gave as an option."""
    try:
        return exact(read_number(str(value), Notation()))
    except CellError as fault:
        raise TieoutError(f"{name}: '{value}' {fault}.") from None


def open_library(settings: Settings) -> Library:
    """The command's specs. A parameter that none of them has is a slip, which must not pass unnoticed."""
    library = library_of(settings.specs)
    if settings.parameters:
        known = {name for report in library.reports for name in library.toml(report).get("parameters", ())}
        for name in sorted(settings.parameters.keys() - known):
            raise TieoutError(f"no spec has a parameter '{name}'{suggest(name, known)}")
    return library
