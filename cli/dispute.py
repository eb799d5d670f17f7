"""The dispute command."""

import sys
from datetime import datetime
from typing import Any

import click

from .app import example, say
from .options import invoice_date_option, paths_argument, run_options, settings_of, workers_of


@click.command(epilog=example("dispute downloads --out request --invoice-date 2025-11-10 --contact contact.toml"))
@paths_argument
@click.option("--out", required=True, metavar="FOLDER", help="A new folder for the packet.")
@click.option("--own", multiple=True, metavar="FILE", help="Dispute the differences from your own data. May repeat.")
@click.option("--invoice", metavar="FILE", help="Dispute the invoice lines that do not tie.")
@click.option("--invoice-number", default="", metavar="TEXT", help="The invoice that the request is about.")
@invoice_date_option
@click.option("--contact", metavar="FILE", help="A TOML file with name, company, email and phone.")
@click.option("--name", help="The contact's name.")
@click.option("--company", help="The customer's name, if not as in the reports.")
@click.option("--email", help="The contact's email address.")
@click.option("--phone", help="The contact's phone number.")
@run_options
def dispute(
    paths: tuple[str, ...],
    out: str,
    own: tuple[str, ...],
    invoice: str | None,
    invoice_date: datetime | None,
    **given: Any,
) -> None:
    """Write a request for a billing adjustment, with its evidence.

    It is made from the errors that check finds or, with --own or --invoice, from those of shadow or invoice. Nothing
    is sent, and no packet is overwritten.
    """
    from ..templates.files import require_new_folder
    from ..templates.packet import dispute_summary, write_packet
    from ..validators.dispute.claim import cautions, gather_results, make_claim
    from ..validators.dispute.contact import CONTACT_KEYS, Details, read_contact

    require_new_folder(out)
    contact = read_contact(given["contact"]) | {key: given[key] for key in CONTACT_KEYS if given[key]}
    issued, settings = invoice_date.date() if invoice_date else None, settings_of(given)
    details = Details(**contact, invoice_number=given["invoice_number"], invoice_date=issued)
    with workers_of(given) as workers:
        results = gather_results(paths, own, invoice, issued, settings, workers)
    claim = make_claim(results, settings)
    others = cautions(results, claim, issued)
    if claim.errors:
        write_packet(claim, details, others, out)
    incomplete = any(result.exit_code() == 2 for result in results)
    say(dispute_summary(claim, others, out, details.deadline, incomplete=incomplete))
    sys.exit(2 if incomplete else 0)
