"""`ledger`: everything that is known of each month, in one result."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace

from ...parsers.own.settings import OwnSettings
from ...specs.headers import id_key
from ...validators.billing.entries import Settlements
from ...validators.check.command import check
from ...validators.findings.batch import Batch
from ...validators.findings.dollars import ZERO, Account, Dollars
from ...validators.findings.finding import Finding, Location, dollars_of, evidence_of
from ...validators.findings.result import CommandResult, Tally
from ...validators.findings.run_totals import RunTotals
from ...validators.runs.settings import Settings, open_library
from ...validators.shadow.command import shadow
from ...validators.shadow.settlement import ShadowSettlement
from ...workspace.survey import InputPaths, invoices_among
from ...workspace.workers import Workers
from ..invoices.command import InvoiceOptions, tie_to_ledger
from ..invoices.files import InvoiceFiles
from ..invoices.model import InvoiceId, Tie
from ..requests.overlaps import overlaps
from .calendar import calendar
from .estimates import estimate_unsettled
from .model import Ledger, LedgerEntry
from .months import month_rows
from .requests import Credits, read_requests


def overview(
    paths: InputPaths,
    invoices: InvoiceOptions,
    own: Sequence[str],
    own_settings: OwnSettings,
    requests: Sequence[str],
    settings: Settings,
    workers: Workers,
) -> Ledger:
    """Check the reports, tie any invoices, settle on any own data, and follow up any earlier requests.

    The findings are those of `check`, `invoice` and `shadow` together, with each dollar counted once. Own files
    that hold positions give an estimate of the days that are not settled yet, if there are public prices too.
    """
    library = open_library(settings)
    invoice_files = InvoiceFiles(invoices.paths, invoices.issued, library, invoices_among(paths, library))
    settings = replace(settings, not_reports=(*own, *requests), invoices=tuple(invoice_files.sources))
    checked = check(paths, settings, workers)
    tied = tie_to_ledger(invoice_files, invoices.sign, Tally(run_totals=list(checked.run_totals)), settings, library)
    results = [checked, tied]
    settlements = Settlements(_as_invoiced(checked.run_totals, tied.ties))
    unsettled = None
    if own:
        unsettled = estimate_unsettled(paths, own, own_settings, (settlements, tied.ties), settings, library, workers)
    if own and (unsettled is None or unsettled.other_data):
        leaving = unsettled.not_for_shadow if unsettled else ()
        results.append(shadow(paths, own, own_settings, ShadowSettlement(), settings, workers, leaving))

    tally = _merged(results)
    if unsettled is None:
        tally.findings += list(_if_positions(tally.findings))
    estimates = unsettled.unless_unread(results) if unsettled else ()
    if unsettled is not None:
        tally.findings = [each for each in tally.findings if not unsettled.makes_moot(each)]
        # What an estimate lacks is no error in a bill, so it must not count among the findings that are not priced.
        _add(replace(unsettled.result, amounts={}), tally, said=set())
    claims = read_requests(requests, tally)
    if settings.customer:
        claims = {
            path: each for path, each in claims.items() if id_key(each.customer or "") == id_key(settings.customer)
        }
    credits = Credits(settlements, results) if claims else None
    merged = tally.close(
        "ledger",
        Ledger,
        entries=tuple(_entries(settlements, tied.billed_on)),
        months=tuple(month_rows(settlements, tied.billed_on, tied.ties, tally.amounts, estimates)),
        calendar=tuple(calendar(checked.files, settlements, library)),
        requests=tuple(credits.track(path, claim) for path, claim in claims.items() if credits),
        ties=tied.ties,
        estimates=estimates,
    )
    return replace(merged, rules=checked.rules, rounding_net=checked.rounding_net)


def _if_positions(findings: Sequence[Finding | Batch]) -> Iterator[Finding]:
    for each in findings:
        if isinstance(each, Finding) and (each.code, each.severity) == ("own_column", "error"):
            message = "If these are positions to estimate, give their market's public prices too."
            yield Finding("not_estimated", "note", each.file, message)


def _as_invoiced(runs: Sequence[RunTotals], ties: Sequence[Tie]) -> Iterator[RunTotals]:
    """Where a run's reports disagree, the one that an invoice ties to is the one that was billed, and so goes first."""
    entries = (entry for tie in ties if tie.warning == "other_report" for entry, _ in tie.parts)
    billed = {(total.file, entry.run.line_item) for entry in entries for total in entry.sources}
    for run in runs:
        first = [total for total in run.totals if (total.file, run.line_item) in billed]
        if first:
            yield replace(run, totals=(*first, *(total for total in run.totals if total not in first)))
        else:
            yield run


def _merged(results: Sequence[CommandResult]) -> Tally:
    """Each result repeats what is wrong with the reports' structure, which is kept once."""
    tally = Tally(run_totals=list(results[0].run_totals))
    said: set[tuple[Location, str]] = set()
    for result in results:
        _add(result, tally, said)
    for each in overlaps(results):
        _take_back(each.finding, tally)
        message = f"The dollars of the finding on {each.finding.column} are not in the totals: {each.reason}."
        tally.findings.append(Finding("counted_elsewhere", "warning", each.finding.file, message, each.finding.line))
    return tally


def _add(result: CommandResult, tally: Tally, said: set[tuple[Location, str]]) -> None:
    known = {file.path for file in tally.files}
    tally.files += [file for file in result.files if file.path not in known]
    for item in result.findings.items:
        if not isinstance(item, Finding):
            tally.findings.append(item)
        elif item.code != "see_check" and (item.location, item.message) not in said:
            said.add((item.location, item.message))
            tally.findings.append(item)
    tally.moved_cells += [item for item in result.moved_cells.items if not isinstance(item, Finding)]
    for account, worth in result.amounts.items():
        tally.add_dollars(account, worth)


def _take_back(finding: Finding, tally: Tally) -> None:
    evidence = evidence_of(finding)
    for item, amount in (evidence.by_line_item if evidence else {}).items():
        tally.add_dollars(Account(finding.customer, finding.date, item), Dollars(established=-amount))
    other_kinds = replace(dollars_of(finding), established=ZERO)
    tally.add_dollars(Account(finding.customer, finding.date, finding.line_item or ""), -other_kinds)


def _entries(settlements: Settlements, billed_on: Mapping[tuple[Account, int], InvoiceId]) -> Iterator[LedgerEntry]:
    for account, history in settlements.histories.items():
        for place, entry in enumerate(history):
            invoice = billed_on.get((account, place))
            yield LedgerEntry(
                customer=account.customer,
                date=entry.date,
                line_item=account.line_item,
                version=entry.run.version,
                amount=entry.amount,
                change=entry.change,
                invoice=invoice.name if invoice else None,
                whole=entry.whole,
                file=entry.run.file,
                remark=entry.remark,
            )
