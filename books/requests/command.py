"""`dispute`: from the errors of check, shadow and invoice to one claim for each customer and invoice."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import date
from typing import NamedTuple

from ...specs import Library, Market, TieoutError, library_of
from ...specs.market import RequestKind
from ...specs.markets import no_market
from ...validators.findings.codes import CODES
from ...validators.findings.finding import Finding, Location, evidence_of
from ...validators.findings.result import CommandResult, FileSummary, market_of
from ...validators.shadow.model import Shadow
from ...workspace.settings import Settings
from ..invoices.groups import days_between
from ..invoices.model import InvoiceId, TieOut
from .billed_on import BilledOn
from .cautions import cautions_for, holiday_doubts, other_findings
from .claim_file import ClaimFile
from .meter_data import MeterTotals, is_meter_data
from .model import Claim, Dispute, LeftOut, MovedCell, billed_elsewhere, claimed, claimed_by_line_item, part_in
from .overlaps import kept_apart, overlaps
from .refunds import Refunds
from .requirements import private_details
from .statements import Statements, kind_of
from .stored import AlreadyAsked


@dataclass(frozen=True)
class DisputeOptions:
    """The invoice that the user names, and the findings to `leave_out`, each as an id, FILE:LINE or FILE.

    In a workspace, `held_back` says by id why an error is not to be claimed, and no dollar is asked for twice.
    """

    invoice_number: str = ""
    invoice_date: date | None = None
    leave_out: tuple[str, ...] = ()
    held_back: Mapping[str, str] | None = None


class _Addressee(NamedTuple):
    market: str
    customer: str | None
    invoice: InvoiceId | None
    is_meter_data: bool
    kind: RequestKind | None = None
    subject: tuple[str, ...] = ()


def make_dispute(
    results: Sequence[CommandResult], options: DisputeOptions, settings: Settings, earlier: Mapping[str, ClaimFile]
) -> Dispute:
    """The claims for results of check, shadow and invoice on the same reports, at most one result of each.

    Every error is in exactly one claim or is left out with its reason. Errors in a version that has been superseded
    are neither: the later version speaks for them, unless they are in the change that a statement billed.
    Where the market has a procedure of its own for meter data, such
    differences make a second claim on their invoice. Where no invoice file says which invoice billed an error, the
    `earlier` requests do, by their paths.
    """
    _refuse_unfit(results)
    results = kept_apart(results)
    library = library_of(settings.specs)
    files = {file.path: file for result in results for file in result.files}
    statements = Statements(results)
    candidates = list(_candidates(results, files, statements, library))
    unwanted = _named_by_user(candidates, options.leave_out)
    counted_twice = {(overlap.finding.file, overlap.finding.id): overlap.reason for overlap in overlaps(results)}
    billed_on = BilledOn(results, files, options.invoice_date)
    errors: dict[_Addressee, list[Finding]] = {}
    owed, left_out = _less_refunds(candidates, Refunds(results))
    held_back = _held_back(candidates, options.held_back or {})
    for error, invoice in _less_asked(_with_invoices(owed, billed_on, statements), earlier, options, statements):
        if reason := held_back.get(error.repeat_of or error.location):
            left_out.append(LeftOut(error, reason))
        elif isinstance(invoice, str):
            left_out.append(LeftOut(error, invoice))
        elif invoice and invoice.version and options.invoice_date not in (None, invoice.date):
            left_out.append(LeftOut(error, f"it is on the invoice of {invoice.date}"))
        elif error.location in unwanted or error.repeat_of in unwanted:
            left_out.append(LeftOut(error, "you left it out"))
        elif reason := counted_twice.get((error.file, error.id)) or _why_not_claimable(error, settings):
            left_out.append(LeftOut(error, reason))
        else:
            market = _market(error, invoice, files, results)
            addressee = _Addressee(market.name, error.customer, invoice, is_meter_data(error, library))
            for outcome in _by_procedure(error, addressee, market, statements):
                if isinstance(outcome, LeftOut):
                    left_out.append(outcome)
                else:
                    errors.setdefault(outcome[0], []).append(outcome[1])
    if options.invoice_number and len({(party.market, party.customer, party.invoice) for party in errors}) > 1:
        raise TieoutError(
            f"--invoice-number names one invoice, but there are {len(errors)} requests. "
            "Choose a customer with --customer, or give each invoice its Invoice Number."
        )
    others = other_findings(results, candidates)
    meter_totals = MeterTotals((candidate for candidate in candidates if is_meter_data(candidate, library)), library)
    claims = []
    for addressee in sorted(errors, key=lambda party: (_order(party), party.is_meter_data, party.subject)):
        claim = _claim(addressee, errors[addressee], results, files, options, library)
        claim = _with_statements(claim, statements, files)
        warnings = [*holiday_doubts(claim), *_warnings(claim, meter_totals), *statements.warnings(claim)]
        claim = replace(claim, warnings=[*warnings, *private_details(claim, library)])
        last_issued = billed_on.last_issued.get(addressee.customer)
        claims.append(replace(claim, cautions=cautions_for(claim, others, left_out, results, last_issued)))
    in_doubt = any(isinstance(result, Shadow) and result.in_doubt for result in results)
    return Dispute(claims, left_out, others, in_doubt)


def _less_refunds(errors: Sequence[Finding], refunds: Refunds) -> tuple[list[Finding], list[LeftOut]]:
    """What is still owed, and the errors that are history, with their repeats in subaccounts."""
    restated = [refunds.restated(error) for error in errors]
    history = {error.location for error in restated if error.severity == "note"}
    owed, left_out = [], []
    for error in restated:
        if error.severity == "note" or error.repeat_of in history:
            left_out.append(LeftOut(error, "it has been repaid"))
        else:
            owed.append(error)
    return owed, left_out


def _held_back(candidates: Sequence[Finding], reasons: Mapping[str, str]) -> dict[Location, str]:
    if not reasons:
        return {}
    return {error.location: reasons[error.id] for error in candidates if not error.repeat_of and error.id in reasons}


def _less_asked(
    errors: Iterable[tuple[Finding, InvoiceId | str | None]],
    earlier: Mapping[str, ClaimFile],
    options: DisputeOptions,
    statements: Statements,
) -> Iterator[tuple[Finding, InvoiceId | str | None]]:
    """Outside a workspace, earlier requests count only where no invoice says which one billed an error."""
    in_workspace = options.held_back is not None
    asked = AlreadyAsked(
        {path: claim for path, claim in earlier.items() if in_workspace or _is_before(claim, options.invoice_date)}
    )
    for error, invoice in errors:
        is_on_none = invoice is None and error.file not in statements.by_file
        if is_on_none or (in_workspace and not isinstance(invoice, str)):
            rest, why_not = asked.rest_of(error)
            yield rest, why_not or invoice
        else:
            yield error, invoice


def _is_before(claim: ClaimFile, invoice_date: date | None) -> bool:
    """A request on the same invoice is a draft of this one."""
    return claim.invoice_date is not None and invoice_date is not None and claim.invoice_date < invoice_date


def _with_statements(claim: Claim, statements: Statements, files: Mapping[str, FileSummary]) -> Claim:
    """The statement of the run before is evidence too, since a change is counted from it."""
    paths = sorted({error.file for error in claim.errors} & statements.by_file.keys())
    disputed = [statements.by_file[path] for path in paths]
    cited = {file.path for file in claim.files} | {
        statement.file_before for statement in disputed if statement.file_before
    }
    return replace(claim, statements=disputed, files=[files[path] for path in sorted(cited)])


def _with_invoices(
    errors: Sequence[Finding], billed_on: BilledOn, statements: Statements
) -> Iterator[tuple[Finding, InvoiceId | str | None]]:
    """As `BilledOn.parts`, but a statement is disputed by itself, whichever invoice billed it."""
    first_sheets: dict[tuple[object, ...], InvoiceId] = {}
    for error in errors:
        if error.file in statements.by_file:
            yield error, None
            continue
        for part, invoice in billed_on.parts(error):
            if isinstance(invoice, InvoiceId) and invoice.number:
                # One invoice may run over several sheets.
                invoice = first_sheets.setdefault((invoice.number, invoice.date, invoice.customer), invoice)
            yield part, invoice


def _by_procedure(
    error: Finding, addressee: _Addressee, market: Market, statements: Statements
) -> Iterator[tuple[_Addressee, Finding] | LeftOut]:
    """The parts of an error that the market lets be disputed, each with the request that it must go in."""
    procedure = market.meter_dispute if addressee.is_meter_data else market.dispute
    if procedure is None:
        yield addressee, error
        return
    if "amount" in procedure.requires and not claimed(error):
        yield LeftOut(error, f"{market.name} requires an amount, and it has none")
        return
    statement = statements.by_file.get(error.file)
    kind = kind_of(procedure, statement) if statement or error.report is None else None
    if statement and kind and kind.only_change:
        changed = statements.part_in_change(error)
        if isinstance(changed, str):
            yield LeftOut(error, changed)
            return
        error = changed
    parts = [error]
    if "line_item" in procedure.one_request_for and len(claimed_by_line_item(error)) > 1:
        parts = [part_in(error, {item: amount}) for item, amount in claimed_by_line_item(error).items()]
    for part in parts:
        subjects = {"line_item": part.line_item or "", "month": f"{part.date:%Y-%m}" if part.date else ""}
        subject = tuple(subjects[aspect] for aspect in procedure.one_request_for)
        yield addressee._replace(kind=kind, subject=subject), part


def _warnings(claim: Claim, meter_totals: MeterTotals) -> list[str]:
    procedure = claim.market.meter_dispute
    if not claim.is_meter_data or procedure is None or procedure.threshold is None:
        return []
    return list(meter_totals.warnings(claim.errors, procedure.threshold))


def _refuse_unfit(results: Sequence[CommandResult]) -> None:
    commands = [result.command for result in results]
    if not results or not set(commands) <= {"check", "shadow", "invoice"}:
        raise TieoutError("a dispute is made from the result of check, shadow, invoice or ledger, and of no other.")
    if len(set(commands)) < len(commands):
        raise TieoutError("give one result of each kind, or a dollar could be claimed twice.")
    if any(isinstance(result, Shadow) and result.unlisted for result in results):
        raise TieoutError("a request states every difference, so make it from a shadow settlement with no thresholds.")
    if len({frozenset(run.file for run in result.run_totals) for result in results if result.run_totals}) > 1:
        raise TieoutError("the results are of different reports. Make them all from the same paths.")


def _candidates(
    results: Sequence[CommandResult], files: Mapping[str, FileSummary], statements: Statements, library: Library
) -> Iterator[Finding]:
    """The causes, in the latest versions, that a request could be about."""
    for result in results:
        for finding in result.findings:
            if not CODES[finding.code].claimable or finding.knock_on or finding.severity == "note":
                continue
            file = files[finding.file]
            stands = file.status != "superseded" or statements.outlives_its_run(finding)
            if stands and _is_billed_from(file, library):
                yield finding


def _is_billed_from(file: FileSummary, library: Library) -> bool:
    """A public file or a calculation may be wrong, but no invoice rests on it."""
    if file.status == "invoice":
        return True
    if file.report is None or file.report not in library:
        return bool(file.customer)
    spec = library.spec(file.report)
    # What `check` finds in an invoice has no dollars: `invoice` gives those.
    return not spec.is_invoice and bool(file.customer or spec.line_items)


def _named_by_user(candidates: Sequence[Finding], patterns: Sequence[str]) -> set[Location]:
    """A pattern that names nothing is a slip, and the finding that it meant would be claimed."""
    named = set()
    for pattern in patterns:
        ending = "/" + pattern.replace("\\", "/").removeprefix("./")
        meant = {
            error.location
            for error in candidates
            if error.id == pattern or any(text.endswith(ending) for text in _names_of(error))
        }
        if not meant:
            raise TieoutError(
                f"--leave-out {pattern}: no error is there. Give its id, or its place as printed, as FILE:LINE."
            )
        named |= meant
    return named


def _names_of(finding: Finding) -> tuple[str, str]:
    path = "/" + finding.file.replace("\\", "/")
    return path, f"{path}:{finding.line}"


def _why_not_claimable(error: Finding, settings: Settings) -> str | None:
    """An error that is sure but has no figure may still be put to the ISO, to correct and resettle."""
    evidence = evidence_of(error)
    if error.why_not_priced and (evidence is None or evidence.in_doubt):
        return "it is in doubt"
    if error.severity != "error" and not settings.include_inferred:
        return "it is not confirmed; to claim it, pass --include-inferred"
    if evidence is None:
        return "it does not change the amount to pay"
    return None


def _market(
    error: Finding, invoice: InvoiceId | None, files: Mapping[str, FileSummary], results: Sequence[CommandResult]
) -> Market:
    """An invoice's is that of the reports of its customer."""
    if invoice is None:
        return market_of(files[error.file])
    ties = (tie for result in results if isinstance(result, TieOut) for tie in result.ties if tie.invoice == invoice)
    billed = (entry.run.market for tie in ties for entry, _ in tie.parts)
    of_customer = (market_of(file) for file in files.values() if file.report and file.customer == invoice.customer)
    return next(billed, None) or next(of_customer, no_market())


def _order(addressee: _Addressee) -> tuple[str, str, date, str]:
    invoice = addressee.invoice
    if invoice is None:
        return addressee.market, addressee.customer or "", date.min, ""
    return addressee.market, addressee.customer or "", invoice.date or date.min, invoice.name


def _claim(
    addressee: _Addressee,
    errors: list[Finding],
    results: Sequence[CommandResult],
    files: Mapping[str, FileSummary],
    options: DisputeOptions,
    library: Library,
) -> Claim:
    invoice = addressee.invoice
    cells = list(_moved_by(errors, results))
    cited = {path for finding in (*errors, *cells) for path in _files_cited(finding)}
    if invoice is not None:
        cited.add(invoice.path)
    if any(_reads_own_figures(error, library) for error in errors):
        cited |= {file.path for file in files.values() if file.status == "own_data"}
    names = (file.customer_name for file in files.values() if file.report and file.customer == addressee.customer)
    return Claim(
        market=_market(errors[0], invoice, files, results),
        customer=addressee.customer or "",
        customer_name=next(names, ""),
        invoice_number=options.invoice_number or (invoice and invoice.number) or "",
        invoice_date=(invoice and invoice.date) or options.invoice_date,
        invoice_file=invoice.path if invoice else None,
        errors=sorted(errors, key=lambda error: -abs(claimed(error))),
        moved_cells=[MovedCell(cell, _sign(cell, library)) for cell in cells],
        files=[files[path] for path in sorted(cited)],
        days=sorted({day for error in errors for day in _days_of(error)}),
        is_meter_data=addressee.is_meter_data,
        kind=addressee.kind,
        subject=addressee.subject,
    )


def _moved_by(errors: Sequence[Finding], results: Sequence[CommandResult]) -> Iterator[Finding]:
    for error in errors:
        if not claimed(error):
            continue
        for result in results:
            is_its_result = (result.command == "shadow") == (error.code == "own_differs") or len(results) == 1
            if is_its_result:
                cells = result.moved_cells.at(result.moved_cells.caused_by(error.location))
                yield from _as_claimed(error, cells)


def _as_claimed(error: Finding, cells: Iterable[Finding]) -> Iterator[Finding]:
    evidence = evidence_of(error)
    elsewhere = dict(billed_elsewhere(error))
    other_items = elsewhere.keys() - claimed_by_line_item(error).keys()
    for cell in cells:
        # XML may have all its rows on one line.
        is_another_error = cell.location == error.location and cell.key != error.key
        if cell.line_item in other_items or is_another_error:
            continue
        if evidence and evidence.in_earlier_run:
            cell = replace(cell, impact=error.impact)
        elif cell.line_item in elsewhere:
            cell = replace(cell, impact=claimed(cell) - elsewhere.pop(cell.line_item))
        yield cell


def _files_cited(finding: Finding) -> Iterator[str]:
    yield finding.file
    evidence = evidence_of(finding)
    if evidence is None:
        return
    yield from (addend.file for addend in evidence.addends if addend.file)
    yield from (version.file for version in evidence.other_sizes)
    if evidence.own:
        yield evidence.own.file
    if evidence.working:
        yield from (operand.file for operand in evidence.working.operands.values() if operand.file)


def _reads_own_figures(error: Finding, library: Library) -> bool:
    """Whether its rule uses a figure that only the customer has."""
    evidence = evidence_of(error)
    if evidence is None or evidence.working is None:
        return False
    sections = library.spec(error.report or "").sections
    reads = (address for address in evidence.working.rule.reads if address.report is None)
    return any(sections[address.section].columns[address.column].own for address in reads)


def _days_of(error: Finding) -> list[date]:
    if error.section == "invoice" and error.key.get("From") and error.key.get("To"):
        return days_between(date.fromisoformat(error.key["From"]), date.fromisoformat(error.key["To"]))
    return [error.date] if error.date else []


def _sign(cell: Finding, library: Library) -> int:
    items = library.spec(cell.report or "").line_items
    in_section = (item for item in items if item.section == cell.section)
    return next(item.sign for item in in_section if item.named_by or item.name == cell.line_item)
