"""Telling the user's meter data from their positions, which needs the market that the public prices are of."""

from contextlib import suppress
from dataclasses import dataclass, field, replace

from ..books.estimates.files import estimate_spec, markets_of, mistaken_for_prices, price_files, term_specs
from ..books.estimates.positions import PositionReader
from ..books.estimates.term_files import term_tables_among
from ..parsers.containers.sources import Opener, Source
from ..parsers.report import Files
from ..specs import Library, Spec, TieoutError
from ..validators.findings.finding import Finding
from .settings import Settings
from .survey import Survey


@dataclass(frozen=True)
class OwnRoles:
    """`meters` are settled against the reports. `positions` are settled on `prices`, by the estimate's `spec`.

    `term_tables` are settled by the `term_specs`, on the same prices.
    """

    meters: Files = field(default_factory=dict)
    positions: list[Source] = field(default_factory=list)
    prices: Files = field(default_factory=dict)
    spec: Spec | None = None
    term_tables: list[Source] = field(default_factory=list)
    term_specs: list[Spec] = field(default_factory=list)

    @property
    def specs(self) -> tuple[Spec, ...]:
        return (self.spec, *self.term_specs) if self.spec else tuple(self.term_specs)


def own_roles(survey: Survey, settings: Settings, library: Library) -> OwnRoles:
    """Where the own files are said to be positions, raises TieoutError unless they can be estimated."""
    prices = price_files(survey.reports | survey.own, library)
    reports = {source: file for source, file in survey.reports.items() if file.customer}
    specs = term_specs(markets_of(reports, library) | markets_of(prices, library), library)
    unknown = [source for source, file in survey.own.items() if file.report not in library and file.content != "meters"]
    tables = term_tables_among(unknown, specs, settings.own_settings)
    if not tables:
        return _meters_and_positions(survey, settings, library)

    markets = {spec.market.name for spec in tables.values()}
    if settings.own_kind == "positions":
        markets |= markets_of(prices, library)
    if len(markets) > 1:
        raise TieoutError(f"the files are of {' and '.join(sorted(markets))}. Estimate one market at a time.")
    rest = replace(survey, own={source: file for source, file in survey.own.items() if source not in tables})
    roles = OwnRoles()
    columns = (
        column for spec in tables.values() for part in spec.sections.values() for column in part.columns.values()
    )
    # Own prices that no table needs are still there to be held against the reports.
    are_for_reports = bool(reports) and settings.own_kind is None and not any(column.price for column in columns)
    if are_for_reports or _has_own_data(rest, prices, settings, library):
        roles = _meters_and_positions(rest, settings, library)
    if roles.spec is not None and roles.spec.market.name not in markets:
        raise TieoutError(f"the positions are of {roles.spec.market.name}, and {next(iter(tables)).path} is not.")
    if roles.spec is None:
        of_market = {source: file for source, file in prices.items() if markets_of({source: file}, library) == markets}
        roles = replace(roles, prices=of_market)
        with suppress(TieoutError):
            roles = replace(roles, spec=estimate_spec(markets, library))
    return replace(roles, term_tables=list(tables), term_specs=term_specs(markets, library))


def _has_own_data(survey: Survey, prices: Files, settings: Settings, library: Library) -> bool:
    """Whether any own file is neither prices nor, in a folder of positions, a report."""
    for source, file in survey.own.items():
        lies_beside = settings.own_kind == "positions" and file.report in library and not source.named
        if source not in prices and not lies_beside:
            return True
    with suppress(TieoutError):
        spec = estimate_spec(markets_of(prices, library), library)
        return bool(mistaken_for_prices(survey.own, spec, settings.own_settings, library))
    return False


def _meters_and_positions(survey: Survey, settings: Settings, library: Library) -> OwnRoles:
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
    if not prices and not settings.paths:
        raise TieoutError(
            "give the public price files too. Only a table of FTRs, capacity or the month's fees can do without them, "
            "and not every one of your files has the headers of one: docs/reference/term-tables.md lists them."
        )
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
    market = {roles.specs[0].market.name}
    reports = ((source, file) for source, file in survey.reports.items() if source not in roles.prices)
    return {source: file for source, file in reports if markets_of({source: file}, library) <= market}
