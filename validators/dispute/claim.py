"""What a dispute asks for: the errors that count, their dollars, and the files that prove them."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import date
from decimal import Decimal

from ...specs import Library, Market, TieoutError, library_of
from ...specs.formula import Term
from ...specs.markets import no_market
from ..invoice.model import Tie, TieOut
from ..results.finding import Finding, Location, Operand, dollars, evidence_of
from ..results.result import CommandResult, FileSummary, market_of
from ..runs.settings import Settings
from ..shadow.model import Shadow

_CLAIMABLE = ("mismatch", "own_differs")


@dataclass(frozen=True)
class MovedCell:
    """A billed cell that the errors move. `sign` turns its change into dollars owed to the customer."""

    cell: Finding
    sign: int


@dataclass(frozen=True)
class Claim:
    """`errors` are largest first. The amounts of `entries` and `ties` add up to `amount`, as do the errors'."""

    customer: str
    customer_name: str
    errors: Sequence[Finding]
    entries: Sequence[MovedCell]
    ties: Mapping[Location, Tie]
    files: Sequence[FileSummary]

    @property
    def market(self) -> Market:
        return next((market_of(file) for file in self.files if file.report), no_market())

    def deadline(self, issued: date | None) -> date | None:
        procedure = self.market.dispute
        return procedure.deadline.after(issued) if issued and procedure and procedure.deadline else None

    @property
    def amount(self) -> Decimal:
        return sum((_worth(error) for error in self.errors), dollars(0))

    @property
    def for_customer(self) -> Decimal:
        return sum((max(_worth(error), dollars(0)) for error in self.errors), dollars(0))

    @property
    def for_iso(self) -> Decimal:
        return self.for_customer - self.amount

    @property
    def estimated(self) -> Decimal:
        return sum((_worth(error) for error in self.errors if error.estimated), dollars(0))

    @property
    def by_line_item(self) -> dict[str, Decimal]:
        totals: dict[str, Decimal] = defaultdict(lambda: dollars(0))
        invoiced = (error for error in self.errors if error.location in self.ties)
        for finding in (*(entry.cell for entry in self.entries), *invoiced):
            totals[finding.line_item or ""] += _worth(finding)
        return dict(sorted(totals.items()))

    @property
    def days(self) -> list[date]:
        billed = (each.date for tie in self.ties.values() for each, _ in tie.parts)
        return sorted({*billed, *(error.date for error in self.errors if error.date)})


def make_claim(results: Sequence[CommandResult], settings: Settings) -> Claim:
    """Errors in a version that has been superseded are not claimed, nor are those of inferred rules unless asked."""
    if any(isinstance(result, Shadow) and result.unlisted for result in results):
        raise TieoutError("a request states every difference, so make it from a shadow settlement with no thresholds.")
    library = library_of(settings.specs)
    files = {file.path: file for result in results for file in result.files}
    errors = [
        finding
        for result in results
        for finding in result.findings
        if finding.code in _CLAIMABLE
        and not finding.knock_on
        and (finding.severity == "error" or settings.include_inferred)
        and (finding.impact or files[finding.file].status != "superseded")
        and _is_billed_from(files[finding.file], library)
    ]
    errors.sort(key=lambda error: -abs(_worth(error)))
    lines = {
        (result.invoice, tie.line.line): tie for result in results if isinstance(result, TieOut) for tie in result.ties
    }
    ties = {error.location: lines[error.file, error.line or 0] for error in errors if (error.file, error.line) in lines}
    cells = [cell for result in results for cell in result.moved_cells]
    cited = {finding.file for finding in (*errors, *cells)} | {
        each.file for tie in ties.values() for each, _ in tie.parts
    }
    cited |= {operand.file for finding in (*errors, *cells) for operand in _operands(finding).values() if operand.file}
    cited |= {file.path for file in files.values() if file.status == "own_data"}
    evidence = [files[path] for path in sorted(cited)]
    customers = {file.customer: file.customer_name for file in evidence if file.customer}
    if len(customers) > 1:
        raise TieoutError(
            f"a request is for one customer, but these are for {', '.join(sorted(customers))}: use --customer."
        )
    customer, name = next(iter(customers.items()), ("", ""))
    return Claim(customer, name, errors, [MovedCell(cell, _sign(cell, library)) for cell in cells], ties, evidence)


def cautions(results: Sequence[CommandResult], claim: Claim, issued: date | None) -> list[Finding]:
    """What the claim's author should see before filing it: chiefly the errors and warnings that are not in it."""
    claimed = {(error.location, error.code) for error in claim.errors}
    superseded = {file.path for result in results for file in result.files if file.status == "superseded"}
    found = [
        each
        for result in results
        for each in result.findings
        if (each.severity != "note" or each.code == "through_inferred") and not each.knock_on
    ]
    for file in claim.files:
        if issued and file.customer and file.version and file.version.date() > issued:
            message = f"This version was issued after the invoice of {issued}, so it was billed on a later one."
            found.insert(0, Finding("later_run", "warning", file.path, message))
    current = (each for each in found if each.file not in superseded and (each.location, each.code) not in claimed)
    return list({(each.location, each.message): each for each in current}.values())


def _is_billed_from(file: FileSummary, library: Library) -> bool:
    """A public file or a calculation may be wrong, but no invoice rests on it."""
    if file.customer or file.status == "invoice":
        return True
    return file.report in library and bool(library.spec(file.report or "").line_items)


def _worth(finding: Finding) -> Decimal:
    return finding.impact or dollars(0)


def _operands(finding: Finding) -> Mapping[Term, Operand]:
    evidence = evidence_of(finding)
    return evidence.working.operands if evidence and evidence.working else {}


def _sign(cell: Finding, library: Library) -> int:
    items = library.spec(cell.report or "").line_items
    return next(item.sign for item in items if (item.name, item.section) == (cell.line_item, cell.section))
