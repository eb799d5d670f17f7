"""The dispute command."""

import sys
from datetime import datetime
from typing import Any

import click

from .app import example, say
from .options import api_options, invoice_options, own_options, paths_argument, run_options
from .repeats import CarefulCommand


@click.command(
    cls=CarefulCommand,
    epilog=example("dispute downloads --out request --invoice-date 2025-11-10 --contact contact.toml"),
)
@paths_argument
@click.option("--out", required=True, metavar="FOLDER", help="A new folder for the packet.")
@click.option("--own", multiple=True, metavar="FILE", help="Dispute the differences from your own data. May repeat.")
@click.option("--invoice", multiple=True, metavar="PATH", help="Dispute the lines that do not tie. May repeat.")
@click.option("--with-check", is_flag=True, help="With --own or --invoice, dispute the errors of check too.")
@click.option("--leave-out", multiple=True, metavar="FILE:LINE", help="An error not to claim. May repeat.")
@click.option("--invoice-number", default="", metavar="TEXT", help="The invoice that the request is about.")
@invoice_options
@own_options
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
    invoice: tuple[str, ...],
    invoice_date: datetime | None,
    **given: Any,
) -> None:
    """Write a request for each customer and invoice, with its evidence.

    It is made from the errors that check finds or, with --own or --invoice, from those of shadow or invoice. The
    ISO's invoices among the reports are tied too. Nothing is sent, and no packet is overwritten.
    """
    from .. import _commands as api
    from .._dispute import write_dispute
    from ..books.requests.contact import CONTACT_KEYS, read_contact
    from ..books.requests.model import Contact
    from ..specs import library_of
    from ..templates.dispute_text import dispute_summary
    from ..templates.files import require_new_folder
    from ..workspace.survey import invoices_among

    require_new_folder(out)
    contact = read_contact(given["contact"]) | {key: given[key] for key in CONTACT_KEYS if given[key]}
    issued = invoice_date.date() if invoice_date else None
    results = []
    with api_options(given, own) as options:
        options["_not_reports"] = [*own, *invoice]
        options["_invoices"] = invoices_among(paths, library_of(given["specs"]))
        if given["with_check"] or not (own or invoice):
            results.append(api.check(paths, **options))
        if own:
            results.append(api.shadow(paths, own, **options))
        if invoice or options["_invoices"]:
            sign = given["invoice_sign"]
            results.append(api.invoice(invoice, paths, invoice_date=issued, invoice_sign=sign, **options))
    found = write_dispute(
        results,
        out,
        contact=contact,
        invoice_number=given["invoice_number"],
        invoice_date=issued,
        leave_out=given["leave_out"],
    )
    incomplete = found.in_doubt or any(result.exit_code == 2 for result in results)
    say(dispute_summary(found, out, Contact(**contact), incomplete=incomplete))
    sys.exit(2 if incomplete else 0)
