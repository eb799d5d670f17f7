"""The one way from results to a packet, for the API and the command line alike."""

from collections.abc import Mapping, Sequence
from pathlib import Path

from .books.ledger.model import Ledger
from .books.requests.command import DisputeOptions, make_dispute
from .books.requests.contact import read_contact
from .books.requests.model import Contact, Dispute
from .books.requests.stored import requests_beside
from .templates.packet import write_packet
from .validators.findings.result import CommandResult
from .workspace.settings import OnePath, Settings


def write_dispute(
    results: Sequence[CommandResult],
    options: DisputeOptions,
    settings: Settings,
    contact: OnePath | Mapping[str, str] | None,
    out: OnePath,
) -> Dispute:
    """The claims that were written to `out`, and what was left out. With no claims, nothing is written."""
    author = Contact(**read_contact(contact))
    grounds: list[CommandResult] = []
    for result in results:
        grounds += result.grounds if isinstance(result, Ledger) else [result]
    earlier = requests_beside(Path(out)) if options.invoice_date else {}
    dispute = make_dispute(grounds, options, settings, earlier)
    if dispute.claims:
        write_packet(dispute.claims, author, out)
    return dispute
