"""Telling prices from positions, and finding the spec for their market."""

from collections.abc import Collection, Mapping

from ...parsers.containers.sources import Opener, Source
from ...parsers.own.settings import OwnSettings
from ...parsers.report import Identity
from ...specs import Library, Spec, TieoutError
from ...specs.estimates import is_of_terms
from .positions import PositionReader


def price_files(files: Mapping[Source, Identity], library: Library) -> dict[Source, Identity]:
    known = {source: identity for source, identity in files.items() if identity.report in library}
    return {source: identity for source, identity in known.items() if library.spec(identity.report or "").prices}


def markets_of(files: Mapping[Source, Identity], library: Library) -> set[str]:
    reports = {identity.report for identity in files.values() if identity.report and identity.report in library}
    return {library.spec(report).market.name for report in reports}


def estimate_spec(markets: Collection[str], library: Library) -> Spec:
    """The calculation for the one market. The user's own comes before the built-in one."""
    if len(markets) > 1:
        raise TieoutError(f"the prices are of {' and '.join(sorted(markets))}. Estimate one market at a time.")
    specs = [spec for spec in library.with_layout("estimate") if spec.market.name in markets and not is_of_terms(spec)]
    specs = [spec for spec in specs if spec.report in library.own_reports] or specs
    if not specs:
        market = next(iter(markets), "") or "the market of these prices"
        raise TieoutError(f"no spec says how to estimate {market}. docs/reference/estimates.md shows how to write one.")
    if len(specs) > 1:
        raise TieoutError(f"{' and '.join(spec.path for spec in specs)} each say how to estimate one market.")
    return specs[0]


def term_specs(markets: Collection[str], library: Library) -> list[Spec]:
    """The estimates from term tables, of these markets or, with none, of any."""
    specs = filter(is_of_terms, library.with_layout("estimate"))
    return [spec for spec in specs if not markets or spec.market.name in markets]


def mistaken_for_prices(
    own: Mapping[Source, Identity], spec: Spec, settings: OwnSettings, library: Library
) -> list[Source]:
    """Positions that borrow a price file's columns of time and place are recognised as one, but name a quantity."""
    reader = PositionReader(spec, settings)
    with Opener() as opener:
        return [source for source in price_files(own, library) if reader.names_a_quantity(source, opener)]
