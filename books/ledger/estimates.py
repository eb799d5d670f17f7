"""Estimates for the days that no report or invoice has settled yet."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from ...parsers.containers.sources import Opener, Source
from ...parsers.own.settings import OwnSettings
from ...specs import Library, Spec, TieoutError
from ...validators.billing.entries import Settlements
from ...validators.findings.batch import Batch
from ...validators.findings.dollars import Account
from ...validators.findings.finding import Finding
from ...validators.findings.result import CommandResult
from ...validators.runs.settings import Settings
from ...workspace.survey import InputPaths, find_reports, survey, without
from ...workspace.workers import Workers
from ..estimates.amounts import EstimateInputs, estimate_amounts
from ..estimates.files import estimate_spec, markets_of, mistaken_for_prices, price_files
from ..estimates.model import EstimatedAmount
from ..estimates.positions import PositionReader
from ..invoices.groups import days_between
from ..invoices.model import Tie


@dataclass(frozen=True)
class UnsettledDays:
    """`result` has the files and findings behind the `amounts`. `not_for_shadow` are the own files that only they use.

    `other_data` are the paths of the own files that are neither positions nor prices.
    """

    amounts: tuple[EstimatedAmount, ...]
    result: CommandResult
    not_for_shadow: tuple[Source, ...]
    other_data: frozenset[str]

    def makes_moot(self, finding: Finding | Batch) -> bool:
        """Prices that were given to be settled on need not have a figure to check."""
        is_unchecked = isinstance(finding, Finding) and finding.code == "not_checked"
        return is_unchecked and any(file.path == finding.file for file in self.result.files)

    def unless_unread(self, results: Sequence[CommandResult]) -> tuple[EstimatedAmount, ...]:
        """The amounts, or none if an own file could not be read: it may hold more of the positions."""
        unread = {file.path for result in results for file in result.unread}
        return () if unread & self.other_data else self.amounts


def estimate_unsettled(
    paths: InputPaths,
    own_paths: InputPaths,
    own_settings: OwnSettings,
    billed: tuple[Settlements, Sequence[Tie]],
    settings: Settings,
    library: Library,
    workers: Workers,
) -> UnsettledDays | None:
    """None unless the own files hold positions, and either they or `paths` hold one market's public prices."""
    own, tally = survey(own_paths, library)
    absent = [file.path for file in tally.files]
    settlements, ties = billed
    prices = price_files(find_reports(paths, settings, library)[0] | own, library)
    markets = markets_of(prices, library)
    if len(markets) > 1:
        markets &= {entry.run.market.name for entry in settlements}
    try:
        spec = estimate_spec(markets, library)
    except TieoutError:
        return None
    prices = without(prices, mistaken_for_prices(own, spec, own_settings, library))
    reader = PositionReader(spec, own_settings)
    with Opener() as opener:
        positions = [source for source in own if source not in prices and reader.holds_positions(source, opener)]
    if not positions:
        return None
    customers = {entry.run.customer for entry in settlements if entry.run.market.name == spec.market.name}
    customers = customers or {tie.invoice.customer for tie in ties}
    settled = set(_settled(spec, settlements, ties))
    of_market = {source: each for source, each in prices.items() if markets_of({source: each}, library) == markets}
    inputs = EstimateInputs(spec, of_market, positions, own_settings, customers, settled)
    amounts = estimate_amounts(inputs, settings, library, workers, tally)
    own_prices = [source for source in own if source in prices]
    return UnsettledDays(
        amounts=tuple(amounts),
        result=tally.close("estimate", CommandResult),
        not_for_shadow=(
            *positions,
            *(each for each in own_prices if not library.spec(own[each].report or "").supplies),
        ),
        other_data=frozenset({*absent, *(each.path for each in own if each not in positions and each not in prices)}),
    )


def _settled(spec: Spec, settlements: Settlements, ties: Sequence[Tie]) -> Iterator[Account]:
    """What a report or an invoice bills. A statement settles all that it could have, with a line for it or not."""

    def items(line_item: str | None, statement_kind: str) -> tuple[str, ...]:
        together = spec.billed_on(statement_kind) if statement_kind else None
        return (line_item or "", *(together.line_items if together else ()))

    for entry in settlements:
        kind = entry.run.statement.kind if entry.run.statement else ""
        yield from (Account(entry.run.customer, entry.date, item) for item in items(entry.run.line_item, kind))
    for tie in ties:
        for item in items(tie.line_item, tie.line.kind if tie.line.statement else ""):
            yield from (Account(tie.invoice.customer, day, item) for day in days_between(tie.first, tie.last))
