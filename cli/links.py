"""The command that confirms links."""

import click

from .app import debug_option, example, say


@click.command(epilog=example('specs confirm "Regulation"', "specs confirm"))
@click.argument("lines", nargs=-1, metavar="[LINE]...")
@click.option("--workspace", metavar="FOLDER", help="The workspace, if you are not in it.")
@debug_option
def confirm(lines: tuple[str, ...], workspace: str | None) -> None:
    """Confirm which report an invoice line bills, as 'tieout run' found. With no LINE, confirm all.

    The links go into tieout.toml. From then on, a line that differs from its report is an error.
    """
    from .._links import confirm_links
    from ..workspace.routine.folder import find_folder

    confirmed = confirm_links(find_folder(workspace), lines)
    say([f"Confirmed: {link.line} is {link.text}" for link in confirmed] or ["No link is waiting to be confirmed."])
