"""`estimate`: energy dollars from the customer's positions and public prices, and how the bill compares."""

from ...parsers.containers.sources import Source
from ...parsers.own.settings import OwnSettings
from ...parsers.report import Identity
from ...specs import Library, Spec, TieoutError
from ...validators.billing.entries import Settlements
from ...validators.findings.finding import Finding
from ...validators.findings.result import CommandResult, FileSummary, Tally
from ...validators.runs.settings import Settings, open_library
from ...validators.shadow.own_files import unused_settings
from ...workspace.survey import InputPaths, bundle, of_customer, survey, without
from ...workspace.workers import Workers, work_through
from ..invoices.command import InvoiceOptions, read_totals, tie_to_ledger
from ..invoices.files import InvoiceFiles
from .amounts import EstimateInputs, estimate_amounts
from .billed import BilledComparison
from .files import estimate_spec, markets_of, mistaken_for_prices, price_files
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
    prices = price_files(files | own, library)
    if not prices:
        first = next(iter(tally.close("estimate", CommandResult).findings), None)
        unread = f" {first.file}: {first.message}" if first else ""
        raise TieoutError(f"none of the files is a public price file that Tieout knows.{unread}")
    spec = estimate_spec(markets_of(prices, library), library)
    # One folder may hold the positions, the prices and the reports.
    mistaken = mistaken_for_prices(own, spec, own_settings, library)
    positions = [source for source, each in own.items() if source in mistaken or not _is_report(source, each, library)]
    if not positions and not lacks_own_files:
        raise TieoutError("none of your own files holds positions: each is a price file or a report.")
    prices = without(prices, mistaken)
    others = without(files, [*positions, *invoice_files.sources])
    reports = _of_market(
        {source: each for source, each in others.items() if source not in prices}, spec, library, tally
    )

    work_through(read_totals, bundle(reports), settings, library, workers, tally)
    customers = {run.customer for run in tally.run_totals}
    inputs = EstimateInputs(spec, prices, positions, own_settings, customers)
    amounts = [] if lacks_own_files else estimate_amounts(inputs, settings, library, workers, tally)
    tally.findings += unused_settings(own_settings)

    comparison = BilledComparison(spec, amounts)
    against = list(comparison.with_reports(Settlements(tally.run_totals)))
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


def _of_market(files: dict[Source, Identity], spec: Spec, library: Library, tally: Tally) -> dict[Source, Identity]:
    """Another market's reports may have line items of the same name, but are not this one's bill."""
    others = [source for source, each in files.items() if markets_of({source: each}, library) - {spec.market.name}]
    message = f"Skipped: it is no report of {spec.market.name}, whose prices these are."
    tally.findings += [Finding("skipped", "note", source.path, message) for source in others]
    return {source: identity for source, identity in files.items() if source not in others}


def _is_report(source: Source, identity: Identity, library: Library) -> bool:
    return identity.report in library and (not source.named or bool(price_files({source: identity}, library)))
