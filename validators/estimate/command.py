"""`estimate`: energy dollars from the customer's positions and public prices, and how the bill compares."""

from collections.abc import Collection, Mapping

from ...parsers.containers.sources import Source
from ...parsers.own.settings import OwnSettings
from ...parsers.report import Identity
from ...specs import Library, Spec, TieoutError
from ..invoice.command import InvoiceOptions, read_totals, tie_to_ledger
from ..invoice.files import InvoiceFiles
from ..ledger.entries import Ledger
from ..results.finding import Finding
from ..results.result import CommandResult, FileSummary, Tally
from ..runs.settings import Settings, open_library
from ..runs.survey import InputPaths, bundle, of_customer, survey, without
from ..runs.workers import Workers, work_through
from ..shadow.own_files import unused_settings
from .amounts import EstimateInputs, estimate_amounts
from .billed import BilledComparison
from .model import Estimate


def estimate(
    paths: InputPaths,
    own_paths: InputPaths,
    own_settings: OwnSettings,
    invoices: InvoiceOptions,
    settings: Settings,
    workers: Workers,
) -> Estimate:
    """Settle the positions behind `own_paths` on the price files behind `paths`.

    Any reports among `paths`, and any `invoices`, are what was billed. Raises TieoutError unless the prices are of
    one market that has an estimate's spec.
    """
    library = open_library(settings)
    invoice_files = InvoiceFiles(invoices.paths, invoices.issued, library)
    own, tally = survey(own_paths, library)
    lacks_own_files = bool(tally.files)
    files, missing = survey(paths, library)
    tally.absorb(missing)
    if any(identity.customer for identity in files.values()):
        files = of_customer(files, settings.customer)
    # One folder may hold the positions, the prices and the reports.
    positions = [source for source, identity in own.items() if not _is_report(source, identity, library)]
    prices = price_files(files | own, library)
    reports = without(files, [*positions, *invoice_files.sources])
    reports = {source: identity for source, identity in reports.items() if source not in prices}
    if not prices:
        unread = "".join(
            f" {item.file}: {item.message}" for item in tally.close("estimate", CommandResult).findings[:1]
        )
        raise TieoutError(f"none of the files is a public price file that Tieout knows.{unread}")
    spec = estimate_spec(markets_of(prices, library), library)

    for source in [
        source for source, each in reports.items() if markets_of({source: each}, library) - {spec.market.name}
    ]:
        message = f"Skipped: it is no report of {spec.market.name}, whose prices these are."
        tally.findings.append(Finding("skipped", "note", source.path, message))
        del reports[source]
    work_through(read_totals, bundle(reports), settings, library, workers, tally)
    customers = {run.customer for run in tally.run_totals}
    inputs = EstimateInputs(spec, prices, positions, own_settings, customers)
    amounts = [] if lacks_own_files else estimate_amounts(inputs, settings, library, workers, tally)
    tally.findings += unused_settings(own_settings)

    comparison = BilledComparison(spec, amounts)
    against = list(comparison.with_reports(Ledger(tally.run_totals)))
    tally.absorb(invoice_files.tally)
    if invoice_files.files:
        tied = tie_to_ledger(invoice_files, invoices.sign, Tally(run_totals=list(tally.run_totals)), settings, library)
        tally.files += [
            FileSummary(file.path, "invoice", rows=file.rows) for file in tied.files if file.status == "invoice"
        ]
        against += comparison.with_invoices(tied.ties)
    for finding in comparison.findings:
        tally.add_priced(finding)
    return tally.close("estimate", Estimate, spec=spec, estimated=tuple(amounts), against_billed=tuple(against))


def _is_report(source: Source, identity: Identity, library: Library) -> bool:
    return identity.report in library and (not source.named or bool(price_files({source: identity}, library)))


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
    specs = [spec for spec in library.with_layout("estimate") if spec.market.name in markets]
    specs = [spec for spec in specs if spec.report in library.own_reports] or specs
    if not specs:
        market = next(iter(markets), "") or "the market of these prices"
        raise TieoutError(
            f"no spec says how to estimate {market}. The manual's page on estimates shows how to write one."
        )
    if len(specs) > 1:
        raise TieoutError(f"{' and '.join(spec.path for spec in specs)} each say how to estimate one market.")
    return specs[0]
