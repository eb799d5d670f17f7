"""The dispute command."""

import sys
from datetime import datetime
from typing import Any

import click

from .app import example, say
from .options import api_options, invoice_date_option, paths_argument, run_options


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
    from .. import _commands as api
    from .._dispute import write_dispute
    from ..templates.files import require_new_folder
    from ..templates.packet import dispute_summary
    from ..validators.dispute.contact import CONTACT_KEYS, read_contact

    require_new_folder(out)
    contact = read_contact(given["contact"]) | {key: given[key] for key in CONTACT_KEYS if given[key]}
    issued = invoice_date.date() if invoice_date else None
    results = []
    with api_options(given) as options:
        options["_not_reports"] = [*own, *filter(None, [invoice])]
        if own:
            results.append(api.shadow(paths, own, **options))
        if invoice:
            results.append(api.invoice(invoice, paths, invoice_date=issued, **options))
        if not results:
            results.append(api.check(paths, **options))
    number = given["invoice_number"]
    claim, others = write_dispute(results, out, contact=contact, invoice_number=number, invoice_date=issued)
    incomplete = any(result.exit_code == 2 for result in results)
    say(dispute_summary(claim, others, out, claim.deadline(issued), incomplete=incomplete))
    sys.exit(2 if incomplete else 0)
