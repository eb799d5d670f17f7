"""The one way from results to a packet, for the API and the command line alike."""

from collections.abc import Mapping, Sequence
from datetime import date

from ._options import OnePath
from ._results import DiffResult, Result
from .specs import TieoutError
from .templates.packet import write_packet
from .validators.dispute.claim import Claim, cautions, make_claim
from .validators.dispute.contact import Details, read_contact
from .validators.invoice.model import TieOut
from .validators.results.finding import Finding


def write_dispute(
    results: Sequence[Result],
    out: OnePath,
    *,
    contact: OnePath | Mapping[str, str] | None,
    invoice_number: str,
    invoice_date: date | None,
) -> tuple[Claim, list[Finding]]:
    """The claim, and what to look into before filing it. With no errors in the claim, nothing is written."""
    if any(isinstance(result, DiffResult) for result in results):
        raise TieoutError("a dispute is made from the result of check, shadow or invoice, not of diff.")
    found = [result._result for result in results]
    issued = invoice_date or next((each.invoice_date for each in found if isinstance(each, TieOut)), None)
    details = Details(**read_contact(contact), invoice_number=invoice_number, invoice_date=issued)
    claim = make_claim(found, results[0]._settings)
    others = cautions(found, claim, issued)
    if claim.errors:
        write_packet(claim, details, others, out)
    return claim, others
