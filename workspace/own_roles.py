"""Telling the user's meter data from their positions, which needs the market that the public prices are of."""

from dataclasses import dataclass, field

from ..books.estimates.files import estimate_spec, markets_of, mistaken_for_prices, price_files
from ..books.estimates.positions import PositionReader
from ..parsers.containers.sources import Opener, Source
from ..parsers.report import Files
from ..specs import Library, Spec, TieoutError
from ..validators.findings.finding import Finding
from .settings import Settings
from .survey import Survey


@dataclass(frozen=True)
class OwnRoles:
    """`meters` are settled against the reports. `positions` are settled on `prices`, by the estimate's `spec`."""

    meters: Files = field(default_factory=dict)
    positions: list[Source] = field(default_factory=list)
    prices: Files = field(default_factory=dict)
    spec: Spec | None = None


def own_roles(survey: Survey, settings: Settings, library: Library) -> OwnRoles:
    """Where the own files are said to be positions, raises TieoutError unless they can be estimated."""
    prices = price_files(survey.reports | survey.own, library)
    if settings.own_kind == "positions":
        return _all_positions(survey, prices, settings, library)
    markets = markets_of(prices, library)
    if len(markets) > 1:
        markets &= markets_of({source: file for source, file in survey.reports.items() if file.customer}, library)
    try:
        spec = estimate_spec(markets, library)
    except TieoutError:
        return OwnRoles(meters=survey.own)
    prices = _less_positions(prices, survey, spec, settings, library)
    reader = PositionReader(spec, settings.own_settings)
    # A meter upload could be either. Beside the customer's reports it is what they are compared with.
    has_reports = any(file.customer for file in survey.reports.values())
    undecided = [source for source, file in survey.own.items() if not (has_reports and file.content == "meters")]
    with Opener() as opener:
        positions = [source for source in undecided if source not in prices and reader.holds_positions(source, opener)]
    if not positions:
        return OwnRoles(meters=survey.own)
    meters = {source: file for source, file in survey.own.items() if source not in positions and source not in prices}
    if meters:
        own_prices = ((source, file) for source, file in survey.own.items() if source in prices)
        meters |= {source: file for source, file in own_prices if library.spec(file.report or "").supplies}
    of_market = {source: file for source, file in prices.items() if markets_of({source: file}, library) == markets}
    return OwnRoles(meters, positions, of_market, spec)


def _all_positions(survey: Survey, prices: Files, settings: Settings, library: Library) -> OwnRoles:
    if not prices:
        refusals = (finding for finding in survey.tally.findings if isinstance(finding, Finding))
        unread = next((f" {finding.file}: {finding.message}" for finding in refusals), "")
        raise TieoutError(f"none of the files is a public price file that Tieout knows.{unread}")
    spec = estimate_spec(markets_of(prices, library), library)
    prices = _less_positions(prices, survey, spec, settings, library)
    # One folder may hold the positions, the prices and the reports.
    reports = [source for source, file in survey.own.items() if file.report in library and not source.named]
    mistaken = price_files(survey.own, library).keys() - prices.keys()
    positions = [source for source in survey.own if source in mistaken or source not in (*prices, *reports)]
    if not positions and not survey.own_absent:
        raise TieoutError("none of your own files holds positions: each is a price file or a report.")
    return OwnRoles(positions=positions, prices=prices, spec=spec)


def _less_positions(prices: Files, survey: Survey, spec: Spec, settings: Settings, library: Library) -> Files:
    mistaken = mistaken_for_prices(survey.own, spec, settings.own_settings, library)
    return {source: file for source, file in prices.items() if source not in mistaken}


def billing_reports(survey: Survey, roles: OwnRoles, library: Library) -> Files:
    """The reports that an estimate is held against. Another market's may have line items of the same name."""
    assert roles.spec is not None
    market = {roles.spec.market.name}
    reports = ((source, file) for source, file in survey.reports.items() if source not in roles.prices)
    return {source: file for source, file in reports if markets_of({source: file}, library) <= market}
