"""The one way from results to a packet, for the API and the command line alike."""

from collections.abc import Mapping, Sequence
from datetime import date

from ._options import OnePath
from ._results import Result
from .books.requests.command import DisputeOptions, make_dispute
from .books.requests.contact import read_contact
from .books.requests.model import Contact, Dispute
from .specs import TieoutError
from .templates.packet import write_packet


def write_dispute(
    results: Sequence[Result],
    out: OnePath,
    *,
    contact: OnePath | Mapping[str, str] | None,
    invoice_number: str,
    invoice_date: date | None,
    leave_out: Sequence[str],
) -> Dispute:
    """The claims that were written to `out`, and what was left out. With no claims, nothing is written."""
    if len({result._settings.include_inferred for result in results}) != 1:
        raise TieoutError("give one or more results, all made with include_inferred or all without.")
    author = Contact(**read_contact(contact))
    options = DisputeOptions(invoice_number=invoice_number, invoice_date=invoice_date, leave_out=tuple(leave_out))
    dispute = make_dispute([result._result for result in results], options, results[0]._settings)
    if dispute.claims:
        write_packet(dispute.claims, author, out)
    return dispute
