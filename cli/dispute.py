"""The dispute command."""

import sys
from dataclasses import replace
from typing import Any, NoReturn

import click

from .app import example, say
from .options import (
    invoice_options,
    own_options,
    settings_of,
    shared_options,
)
from .repeats import CarefulCommand
from .routine import routine_of, shown_path, workspace_options

# With no path, the workspace's tieout.toml has every other setting.
_IN_WORKSPACE = ("workspace", "as_of", "jobs", "name", "company", "email", "phone", "contact")


@click.command(
    cls=CarefulCommand,
    epilog=example("dispute", "dispute downloads --out request --invoice-date 2025-11-10 --contact contact.toml"),
)
@click.argument("paths", nargs=-1, metavar="[PATH]...")
@click.option("--out", metavar="FOLDER", help="A new folder for the packet. It is needed with a PATH.")
@click.option("--own", multiple=True, metavar="FILE", help="Dispute the differences from your own data. May repeat.")
@click.option("--invoice", multiple=True, metavar="PATH", help="Dispute the lines that do not tie. May repeat.")
@click.option("--with-check", is_flag=True, help="With --own or --invoice, dispute the errors of check too.")
@click.option(
    "--leave-out", multiple=True, metavar="ID", help="An error not to claim: its ID, or FILE:LINE. May repeat."
)
@click.option("--invoice-number", default="", metavar="TEXT", help="The invoice that the request is about.")
@invoice_options
@own_options
@click.option("--contact", metavar="FILE", help="A TOML file with name, company, email and phone.")
@click.option("--name", help="The contact's name.")
@click.option("--company", help="The customer's name, if not as in the reports.")
@click.option("--email", help="The contact's email address.")
@click.option("--phone", help="The contact's phone number.")
@workspace_options
@shared_options
def dispute(
    paths: tuple[str, ...],
    out: str | None,
    own: tuple[str, ...],
    invoice: tuple[str, ...],
    **given: Any,
) -> None:
    """Write a request for each customer and invoice, with its evidence.

    With no PATH, it is made from the workspace's open errors that reach the threshold, goes into requests/, and marks
    those errors as disputed. Otherwise it is made from the errors that check finds or, with --own or --invoice, from
    those of shadow or invoice. Nothing is sent, and no packet is overwritten.
    """
    if not paths:
        _in_workspace(given | {"out": out, "own": own, "invoice": invoice})
    if out is None:
        raise click.UsageError("Missing option '--out'.")
    if given["workspace"] or given["as_of"]:
        raise click.UsageError("--workspace and --as-of are for a workspace, so give no PATH.")

    from .._dispute import write_dispute
    from ..books.requests.command import DisputeOptions
    from ..books.requests.contact import CONTACT_KEYS, read_contact
    from ..books.requests.model import Contact
    from ..templates.dispute_text import dispute_summary
    from ..templates.files import require_new_folder
    from ..workspace.questions.dispute import grounds
    from ..workspace.workspace import Workspace

    require_new_folder(out)
    contact = read_contact(given["contact"]) | {key: given[key] for key in CONTACT_KEYS if given[key]}
    with settings_of(given, paths=paths, invoices=invoice, own=own) as settings:
        results = grounds(Workspace(settings), with_check=given["with_check"] or not (own or invoice))
    options = DisputeOptions(given["invoice_number"], settings.invoice_date, given["leave_out"])
    made = write_dispute(results, options, settings, contact, out)
    incomplete = made.in_doubt or any(result.exit_code() == 2 for result in results)
    say(dispute_summary(made, out, Contact(**contact), incomplete=incomplete))
    sys.exit(2 if incomplete else 0)


def _in_workspace(given: dict[str, Any]) -> NoReturn:
    from ..books.requests.contact import CONTACT_KEYS, read_contact
    from ..books.requests.model import Contact
    from ..templates.dispute_text import dispute_summary

    for option in click.get_current_context().command.params:
        if given.get(option.name or "") and option.name not in _IN_WORKSPACE:
            raise click.UsageError(f"{option.opts[0]} needs a PATH. In a workspace, tieout.toml has the settings.")
    stated = read_contact(given["contact"]) | {key: given[key] for key in CONTACT_KEYS if given[key]}
    with routine_of(given) as routine:
        contact = Contact(**{**routine.folder.stated.contact, **stated})
        made, packet = routine.request(contact)
        incomplete = made.in_doubt or bool(routine.result.damaged)
        say(dispute_summary(replace(made, cautions=()), shown_path(packet), contact, incomplete=incomplete))
    if made.claims:
        say(
            [
                "The errors that are claimed are now marked as disputed. Once you have filed a request, record that:",
                '  tieout review FOLDER --status disputed --note "Sent" --case NUMBER --filed DATE',
            ]
        )
    sys.exit(2 if incomplete else 0)
