"""What a request must have before it is filed, and what it must not give away."""

from collections.abc import Iterator

from ...parsers.containers.sources import Opener
from ...parsers.problems import InputError
from ...parsers.reader import load, read_report
from ...specs import Library
from ...validators.findings.result import FileSummary, source_of
from .model import Claim, Contact


def missing_fields(claim: Claim, contact: Contact) -> list[str]:
    """What the market requires and the request lacks, in the market's words."""
    procedure = claim.procedure
    if procedure is None:
        return []
    totals = {statement.total_item for statement in claim.statements}
    on_reports = any(error.report for error in claim.errors)
    given = {
        "company": contact.company.strip() or claim.customer_name,
        "name": contact.name.strip(),
        "email": contact.email.strip(),
        "phone": contact.phone.strip(),
        "days": claim.days or claim.invoice_date,
        "line_item": on_reports and claim.by_line_item.keys() - totals,
        "period": claim.days or claim.invoice_date,
        "amount": claim.amount,
        "dispute_type": procedure.dispute_type,
        "reasons": claim.errors,
    }
    return [words for field, words in procedure.requires.items() if not given[field]]


def missing_in_words(claim: Claim, contact: Contact) -> str | None:
    missing = missing_fields(claim, contact)
    if not missing:
        return None
    return f"{claim.market.name} rejects a request that is not complete. Still to give: {'; '.join(missing)}."


def private_details(claim: Claim, library: Library) -> Iterator[str]:
    """A warning for each source whose copy in the packet has details that no output shows."""
    for file in claim.files:
        if _holds_private(file, library):
            yield f"The packet's copy of {file.path} holds bank details. Take it out before you pass the packet on."


def _holds_private(file: FileSummary, library: Library) -> bool:
    source = source_of(file)
    if source is None or file.report is None or file.report not in library:
        return False
    form = library.spec(file.report).xml
    if form is None or not form.private:
        return False
    try:
        with Opener() as opener:
            return read_report(load(source, opener), library).holds_private
    except InputError:
        return True
