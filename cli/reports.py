"""The commands that end in a report: check, diff, shadow, invoice and ledger."""

from contextlib import ExitStack
from tempfile import TemporaryDirectory
from typing import Any

import click

from ..workspace.settings import read_amount
from .app import example
from .options import (
    deliver,
    invoice_options,
    output_options,
    own_options,
    paths_argument,
    settings_of,
    shared_options,
)
from .repeats import CarefulCommand


@click.command(cls=CarefulCommand, epilog=example("check downloads --html report.html"))
@paths_argument
@click.option("--learn", is_flag=True, help="Hold files that have no spec against their own patterns.")
@output_options
@shared_options
def check(paths: tuple[str, ...], learn: bool, **given: Any) -> None:
    """Check the structure and recompute every derived column.

    A PATH is a file, a folder or an archive. Reports of one customer and day are also checked against each other.
    """
    from ..workspace.questions import check as question
    from ..workspace.workspace import Workspace

    with settings_of(given, paths=paths) as settings, ExitStack() as stack:
        if learn:
            from .._learn import with_learned_specs

            settings = with_learned_specs(settings, stack.enter_context(TemporaryDirectory(prefix="tieout-learned-")))
        result = question.check(Workspace(settings))
    deliver(result, settings, given)


@click.command(
    cls=CarefulCommand,
    epilog=example("diff old.csv new.csv --html changes.html", "diff downloads --xlsx adjustments.xlsx"),
)
@click.argument("paths", nargs=-1, required=True, metavar="OLD NEW | FOLDER")
@click.option("--key", multiple=True, metavar="COLUMN", help="For a report with no spec: a key column. May repeat.")
@output_options
@shared_options
def diff(paths: tuple[str, ...], key: tuple[str, ...], **given: Any) -> None:
    """Show what a resettlement changed, why, and by how much.

    Give two versions of a report, or a folder or archive that holds each report's successive versions.
    """
    from ..workspace.questions.diff import diff_files, diff_folder
    from ..workspace.workspace import Workspace

    are_two_files = len(paths) == 2 and all(map(_is_one_file, paths))
    compare = diff_files if are_two_files else diff_folder
    with settings_of(given, paths=paths) as settings:
        result = compare(Workspace(settings), key)
    deliver(result, settings, given)


def _is_one_file(path: str) -> bool:
    from ..parsers.containers.disk import expand, is_folder

    first, *others = expand(path)
    return not others and not is_folder(first)


@click.command(cls=CarefulCommand, epilog=example("shadow downloads --own meters.csv --html shadow.html"))
@paths_argument
@click.option(
    "--own", multiple=True, required=True, metavar="FILE", help="Your own table, or a public price file. May repeat."
)
@own_options
@click.option("--min-dollars", default="0", metavar="N", help="Do not list differences worth less. The total has them.")
@click.option(
    "--min-quantity", default="0", metavar="N", help="Do not list differences of fewer MWh. The total has them."
)
@output_options
@shared_options
def shadow(paths: tuple[str, ...], own: tuple[str, ...], min_dollars: str, min_quantity: str, **given: Any) -> None:
    """Settle again on your own quantities or prices.

    An own table has a time, the asset or location, and the inputs to replace. Most meter files are read as they are.
    """
    from ..workspace.questions import shadow as question
    from ..workspace.workspace import Workspace

    dollars, quantity = read_amount(min_dollars, "--min-dollars"), read_amount(min_quantity, "--min-quantity")
    with settings_of(given, paths=paths, own=own, min_dollars=dollars, min_quantity=quantity) as settings:
        result = question.shadow(Workspace(settings))
    deliver(result, settings, given)


@click.command(
    cls=CarefulCommand, epilog=example("invoice invoice.csv downloads --invoice-date 2025-11-10 --html invoice.html")
)
@click.argument("invoice")
@paths_argument
@invoice_options
@output_options
@shared_options
def invoice(invoice: str, paths: tuple[str, ...], **given: Any) -> None:
    """Tie an invoice's lines to the reports.

    INVOICE is a table with Line Item, From, To and Amount, or a folder of them. Runs issued after an invoice's date
    are not held against it.
    """
    from ..workspace.questions import invoice as question
    from ..workspace.workspace import Workspace

    with settings_of(given, paths=paths, invoices=(invoice,)) as settings:
        result = question.invoice(Workspace(settings))
    deliver(result, settings, given)


@click.command(
    cls=CarefulCommand, epilog=example("ledger downloads --invoice invoices --requests requests --html ledger.html")
)
@paths_argument
@click.option("--invoice", multiple=True, metavar="PATH", help="An invoice, or a folder of them. May repeat.")
@click.option("--own", multiple=True, metavar="PATH", help="Your own data, or a folder of it. May repeat.")
@click.option("--requests", multiple=True, metavar="PATH", help="Earlier requests to follow up. May repeat.")
@invoice_options
@own_options
@output_options
@shared_options
def ledger(
    paths: tuple[str, ...], invoice: tuple[str, ...], own: tuple[str, ...], requests: tuple[str, ...], **given: Any
) -> None:
    """Show each month: settled, resettled, invoiced, still to be invoiced and in error."""
    from ..parsers.containers.disk import expand
    from ..workspace.questions import ledger as question
    from ..workspace.workspace import Workspace

    earlier = tuple(path for pattern in requests for path in expand(pattern))
    with settings_of(given, paths=paths, invoices=invoice, own=own, own_kind=None, requests=earlier) as settings:
        result = question.ledger(Workspace(settings))
    deliver(result, settings, given)
